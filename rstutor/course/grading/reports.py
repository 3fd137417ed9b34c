"""Grades as text, as a CSV gradebook, and as Gradescope's results.json."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from textwrap import indent
from typing import Any

from rstutor._files import portable, write_atomically
from rstutor._text import csv_text, printable
from rstutor.course.authoring.parts import Mark
from rstutor.course.grading.free_responses import Response
from rstutor.course.lms.uploads import Upload

GRADED, STOPPED, MISSING, REVIEW = "graded", "stopped", "missing", "needs review"
UNMARKED = "unmarked"


@dataclass(frozen=True)
class Grade:
    """One row of the gradebook. Without `marks` its score is blank, which differs from zero."""

    student: str
    file: str
    status: str
    note: str = ""
    marks: Sequence[Mark] = ()
    #: Messages about errors, and about lines that were skipped, while the submission ran.
    messages: Sequence[str] = ()
    upload: Upload | None = None
    #: The answers that the instructor marks.
    responses: Sequence[Response] = ()

    @property
    def score(self) -> float:
        return round(sum(mark.score for mark in self.marks), 2)

    @property
    def points(self) -> float:
        return sum(mark.points for mark in self.marks)

    @property
    def has_lost_points(self) -> bool:
        return any(mark.has_lost_points for mark in self.marks)

    @property
    def unmarked_points(self) -> float:
        return sum(mark.points for mark in self.marks if mark.is_unmarked)

    @property
    def shown_status(self) -> str:
        return UNMARKED if self.status == GRADED and self.unmarked_points else self.status

    @property
    def total(self) -> str:
        if not self.marks:
            return "not graded"
        total = f"{points_text(self.score)}/{points_text(self.points - self.unmarked_points)}"
        return f"{total} so far" if self.unmarked_points else total

    @property
    def needs_attention(self) -> bool:
        if self.status == STOPPED:
            return self.has_lost_points
        return self.status not in (GRADED, MISSING)

    @property
    def is_final(self) -> bool:
        """Whether the grade can be sent to the LMS without the instructor's review."""
        return not (self.needs_attention or self.unmarked_points or self.status == MISSING)

    @property
    def remarks(self) -> str:
        return printable("\n".join(filter(None, [self.note, *self.messages])))

    def feedback(self, title: str) -> str:
        heading = printable(f"{title}\n{self.student}: {self.total}")
        return "\n\n".join(filter(None, [heading, self.remarks, marks_text(self.marks)])) + "\n"


def points_text(points: float) -> str:
    return f"{round(points, 2):g}"


def marks_text(marks: Iterable[Mark]) -> str:
    blocks = []
    for mark in marks:
        heading = f"{mark.name}: {points_text(mark.score)}/{points_text(mark.points)}"
        if mark.is_unmarked:
            heading = f"{mark.name}: not marked yet, out of {points_text(mark.points)}"
        blocks.append(printable(f"{heading}\n{indent(mark.comment, '  ')}"))
    return "\n\n".join(blocks)


def write_reports(grades: Sequence[Grade], title: str, folder: Path) -> None:
    for grade in grades:
        if grade.student:
            student_folder = folder / "students" / portable(grade.student)
            student_folder.mkdir(parents=True, exist_ok=True)
            write_atomically(student_folder / "feedback.txt", [grade.feedback(title)])
            write_results(grade, student_folder / "results.json")
    folder.mkdir(parents=True, exist_ok=True)
    # The byte-order mark makes Excel read the file as UTF-8.
    write_atomically(folder / "gradebook.csv", [csv_text(_rows(grades))], "utf-8-sig")


def _rows(grades: Sequence[Grade]) -> Iterable[list[Any]]:
    columns = list(dict.fromkeys(mark.name for grade in grades for mark in grade.marks))
    yield ["student", "score", "out of", "status", *columns, "file", "note"]
    for grade in grades:
        scores = {m.name: points_text(m.score) for m in grade.marks if not m.is_unmarked}
        score = points_text(grade.score) if grade.marks and not grade.unmarked_points else ""
        points = points_text(grade.points) if grade.marks else ""
        marks, texts = (
            (scores.get(c, "") for c in columns),
            map(printable, (grade.file, grade.note)),
        )
        yield [grade.student, score, points, grade.shown_status, *marks, *texts]


def write_results(grade: Grade, path: Path) -> None:
    """Write a grade in the format of Gradescope's results.json.

    Everything that shows whether an answer is right stays hidden until the due date. Otherwise a
    student could find the answers by handing in guesses.
    """
    tests: list[dict[str, Any]] = [
        {
            "name": mark.name,
            "score": round(mark.score, 2),
            "max_score": mark.points,
            "output": printable(mark.comment),
        }
        for mark in grade.marks
        if not mark.is_unmarked
    ]
    if grade.marks and grade.needs_attention:
        advice = f"{grade.note} If this cost you points, ask for a regrade."
        tests.append({"name": "Needs the instructor's review", "output": printable(advice)})
    hidden = {"visibility": "after_due_date", "output_format": "text"}
    results = {
        "score": grade.score,
        "output": printable("\n".join(_immediate_feedback(grade))),
        "output_format": "text",
        "tests": [test | hidden for test in tests],
        "extra_data": {"status": grade.shown_status},
    }
    write_atomically(path, [json.dumps(results, indent=2), "\n"])


def _immediate_feedback(grade: Grade) -> list[str]:
    """The lines that a student may see before the due date."""
    if not grade.marks:
        return [f"Not graded. {grade.note}"]
    lines = []
    if grade.status == STOPPED:
        lines.append("The submission did not run to its end.")
    lines += grade.messages
    lines += [
        f"{m.name}: {m.comment} It is not in this score." for m in grade.marks if m.is_unmarked
    ]
    lines += [f"{m.name}: {m.comment}" for m in grade.marks if m.is_unreadable or m.is_blank]
    return lines
