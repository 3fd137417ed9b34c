"""Returning grades and feedback to the LMS from which the roster or the submissions came."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rstutor._text import count
from rstutor.course.authoring.sheets import Assignment
from rstutor.course.grading.reports import MISSING, Grade
from rstutor.course.handouts.roster import Roster
from rstutor.course.lms import canvas, moodle
from rstutor.course.lms.columns import find_column
from rstutor.course.lms.uploads import CANVAS, MOODLE, lms_of

_WRITERS = {CANVAS: canvas, MOODLE: moodle}
_EXPORTS = {CANVAS: "exported gradebook", MOODLE: "grading worksheet, downloaded in English,"}


@dataclass(frozen=True)
class GradeReturn:
    """Where grades go in the LMS: into `column`, or if that is None, under the heading `title`."""

    roster: Roster
    title: str
    column: str | None

    @classmethod
    def plan(cls, roster: Roster, assignment: Assignment, given: str | None) -> "GradeReturn":
        """Choose the column first, so that an error is reported before the slow grading starts."""
        lms = lms_of(roster)
        columns = _WRITERS[lms].grade_columns(roster) if lms else []
        if given and not columns:
            raise ValueError(
                "--column names a column of the gradebook that Canvas or Moodle exports. "
                "Pass that file as --roster, or omit --column."
            )
        return cls(roster, assignment.title, find_column(columns, assignment, given))

    def write(self, grades: Sequence[Grade], folder: Path) -> list[str]:
        """Write the files for the LMS, with only the final grades. Return instructions for each."""
        final = [grade for grade in grades if grade.is_final]
        listed = [grade for grade in final if grade.student in self.roster.rows]
        notes = []
        for lms, writer in _WRITERS.items():
            uploads = [grade for grade in final if grade.upload and grade.upload.lms == lms]
            if lms_of(self.roster) == lms and listed:
                notes.append(
                    writer.write_grades(listed, self.roster, self.column, self.title, folder)
                )
            elif uploads:
                notes.append(
                    f"To get a file of grades to import, pass {lms}'s {_EXPORTS[lms]} as --roster."
                )
            if uploads:
                notes.append(writer.write_feedback(uploads, self.title, folder))
        students = [grade for grade in grades if grade.student]
        left_out = sum(grade.needs_attention or grade.status == MISSING for grade in students)
        if left_out and (notes or lms_of(self.roster)):
            notes.append(
                f"Nothing is returned to the LMS for {count(left_out, 'student')} whose work is "
                "missing or needs your review. Enter those grades by hand."
            )
        return notes
