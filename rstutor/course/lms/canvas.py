"""Grades and feedback in the formats that Canvas imports."""

import io
import json
import zipfile
from collections.abc import Sequence
from pathlib import Path
from textwrap import indent

from rstutor._files import write_atomically, write_zip
from rstutor._text import csv_text, listing
from rstutor.course.grading.reports import Grade, points_text
from rstutor.course.handouts.roster import Roster, heading
from rstutor.course.lms.columns import changes_warning, parse_maximum, scale_note, scaled

#: The columns that identify a student, in the order in which Canvas expects them.
_ID_COLUMNS = ["student", "lastname", "firstname", "id", "sis user id", "sis login id"]
_ID_COLUMNS += ["integration id", "root account", "section"]


def grade_columns(roster: Roster) -> list[str]:
    """The columns that can receive grades: all except identifying ones and read-only totals."""
    maxima = roster.points or [""] * len(roster.header)
    return [
        name
        for name, maximum in zip(roster.header, maxima)
        if heading(name) not in _ID_COLUMNS and "read only" not in maximum
    ]


def write_grades(
    grades: Sequence[Grade], roster: Roster, column: str | None, title: str, folder: Path
) -> str:
    """Write the file to import into the gradebook, and return instructions for the instructor.

    Students who are not in `grades` get no row, because a blank cell would erase their grade.
    Nor do those who are excused, because a score would cancel that.
    """
    excused = [
        g.student for g in grades if roster.cell(g.student, heading(column or "")).upper() == "EX"
    ]
    id_columns = [name for key in _ID_COLUMNS for name in roster.header if heading(name) == key]
    points = grades[0].points
    maximum: float | None = points
    grades = [grade for grade in grades if grade.student not in excused]
    if column:
        maximum = parse_maximum(dict(zip(roster.header, roster.points)).get(column, ""))
    rows = [[*id_columns, column or title]]
    if maximum:
        blanks = [""] * (len(id_columns) - 1)
        rows.append(["    Points Possible", *blanks, points_text(maximum)])
    for grade in grades:
        identity = [roster.cell(grade.student, heading(name)) for name in id_columns]
        rows.append([*identity, scaled(grade, maximum)])
    path = folder / "canvas-grades.csv"
    write_atomically(path, [csv_text(rows)])
    where = f"the column {column!r}" if column else f"a new column, {title!r} (see --column)"
    notes = scale_note(maximum, points)
    if column:
        notes += changes_warning(grades, roster, column, maximum)
    if excused:
        notes += f" It leaves out {listing(excused, 12)}, whom Canvas lists as excused (EX)."
    return f"Import {path} into the Canvas gradebook. It fills {where}. {notes}"


def write_feedback(grades: Sequence[Grade], title: str, folder: Path) -> str:
    """Write a zip file of feedback, and return instructions for the instructor.

    Each feedback file needs the name that Canvas gave to the submission. Canvas then shows it to
    the student under the name of the student's own file.
    """
    files = {
        grade.upload.lms_name: _feedback_file(grade.upload.lms_name, grade.feedback(title))
        for grade in grades
        if grade.upload
    }
    path = folder / "canvas-feedback.zip"
    write_zip(path, files)
    return f"Upload {path} with Re-Upload Submissions, on the assignment's page."


def _feedback_file(name: str, text: str) -> str | bytes:
    """Wrap the text in a notebook, a zip file or a script, to match the suffix of `name`."""
    if name.lower().endswith(".ipynb"):
        cell = {"cell_type": "raw", "metadata": {}, "source": text}
        return json.dumps({"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4})
    if name.lower().endswith(".zip"):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            archive.writestr("feedback.txt", text)
        return packed.getvalue()
    return indent(text, "# ")
