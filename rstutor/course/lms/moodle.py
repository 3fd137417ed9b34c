"""Grades and feedback in the formats that Moodle imports."""

import re
from collections.abc import Sequence
from html import escape, unescape
from pathlib import Path

from rstutor._files import write_atomically, write_zip
from rstutor._text import csv_text, listing
from rstutor.course.grading.reports import Grade
from rstutor.course.handouts.roster import Roster, heading
from rstutor.course.lms.columns import changes_warning, parse_maximum, scale_note, scaled
from rstutor.course.lms.uploads import accounts_in

_FILE = "moodle-grades.csv"
#: With these around it, the next upload replaces only the part of a comment that rstutor wrote.
_OPENING, _CLOSING = "[Feedback from rstutor]", "[End of this feedback]"
_LINE_BREAK = re.compile(r"<br */?>|</p>")
_TAG = re.compile(r"</?(?:p|div|span|b|i|strong|em)(?: [^<>]*)?>")


def grade_columns(roster: Roster) -> list[str]:
    """The columns of an exported gradebook that can receive grades."""
    return [name for name in roster.header if name.endswith(" (Real)") and "total" not in name]


def write_grades(
    grades: Sequence[Grade], roster: Roster, column: str | None, title: str, folder: Path
) -> str:
    """Write a grading worksheet or a gradebook file, to match the roster. Return instructions."""
    if roster.has("identifier"):
        return _write_worksheet(grades, roster, title, folder / _FILE)
    keys = [name for name in roster.header if heading(name) in ("email address", "id number")]
    comments = (column or "").replace("(Real)", "(Feedback)")
    rows = [[*keys, column or title, "Feedback"]]
    for grade in grades:
        cells = (roster.cell(grade.student, heading(key)) for key in keys)
        own = roster.cell(grade.student, heading(comments))
        rows.append([*cells, scaled(grade, None), _comment(grade, title, own)])
    write_atomically(folder / _FILE, [csv_text(rows)])
    notes = scale_note(None, grades[0].points)
    if column:
        notes += changes_warning(grades, roster, column, None)
    if not roster.has(heading(comments)):
        notes += " If you map its column Feedback, that replaces any comment that Moodle has."
    return f"Import {folder / _FILE} into the Moodle gradebook. {notes}"


def _write_worksheet(grades: Sequence[Grade], roster: Roster, title: str, path: Path) -> str:
    """Write a grading worksheet, and return instructions for the instructor.

    The "Last modified (grade)" times are copied from the roster. Moodle uses them to avoid
    overwriting a grade that has changed since the roster was downloaded.
    """
    rows = [["Identifier", "Full name", "Grade", "Last modified (grade)", "Feedback comments"]]
    maxima = (parse_maximum(roster.cell(student, "maximum grade")) for student in roster.ids)
    maximum = next(filter(None, maxima), None)
    for grade in grades:
        identifier = roster.cell(grade.student, "identifier")
        name = roster.cell(grade.student, "full name")
        modified = roster.cell(grade.student, "last modified (grade)")
        if modified == "-":
            modified = ""
        comment = _comment(grade, title, roster.cell(grade.student, "feedback comments"))
        rows.append([identifier, name, scaled(grade, maximum), modified, comment])
    write_atomically(path, [csv_text(rows)])
    notes = scale_note(maximum, grades[0].points)
    notes += changes_warning(grades, roster, "grade", maximum)
    statuses = (roster.cell(grade.student, "status").casefold() for grade in grades if grade.upload)
    is_old = any(status.startswith("no submission") for status in statuses)
    age = "Your worksheet is older than some submissions, so download it again. " if is_old else ""
    return (
        f"Upload {path} as the grading worksheet, with Moodle in English. {notes} {age}Moodle "
        "skips each student whose grade or feedback has changed since you downloaded the worksheet."
    )


def write_feedback(grades: Sequence[Grade], title: str, folder: Path) -> str:
    """Write a zip file of feedback, and return instructions for the instructor."""
    if any(grade.upload and grade.upload.is_from_group for grade in grades):
        return "There are no feedback files, because Moodle might give a group's to someone else."
    files = {
        f"{_folder(grade.upload.person, grade.upload.number)}/feedback.txt": grade.feedback(title)
        for grade in grades
        if grade.upload
    }
    path = folder / "moodle-feedback.zip"
    write_zip(path, files)
    return f"After the grades, you may upload {path} as the assignment's feedback files."


def handout_folders(roster: Roster) -> dict[str, str]:
    """For each student, the folder of a zip file whose contents Moodle gives them as feedback."""
    if not roster.has("identifier", "grade"):
        raise ValueError(
            "A zip file for Moodle needs each participant's number. Give the assignment's grading "
            "worksheet, downloaded in English, as --roster."
        )
    numbers = {student: number for (_, number), student in accounts_in(roster).items()}
    if missing := [student for student in roster.ids if student not in numbers]:
        raise ValueError(
            f"The worksheet has no Identifier for {listing(missing)}. Download it again."
        )
    return {student: _folder(roster.name(student), numbers[student]) for student in roster.ids}


def _folder(person: str, number: str) -> str:
    """Moodle splits the name at each underscore, and reads only the number."""
    name = re.sub(r"[^\w -]|_", " ", person).strip() or "Participant"
    return f"{name}_{number}_assignsubmission_file_"


def _comment(grade: Grade, title: str, existing: str) -> str:
    """The feedback as HTML, after any comment of the instructor's, which it would replace."""
    # Moodle may export a comment as HTML or as plain text.
    text = unescape(_TAG.sub("", _LINE_BREAK.sub("\n", existing)))
    own = re.sub(f"(?s){re.escape(_OPENING)}.*?{re.escape(_CLOSING)}", "", text).strip()
    text = f"{own}\n\n{_OPENING}\n{grade.feedback(title).strip()}\n{_CLOSING}".strip()
    # Backslashes are encoded too, because Moodle's CSV reader treats them as escape characters.
    return escape(text).replace("\\", "&#92;").replace("\n", "<br>")
