"""Grading one file: check its stamp, run it, and mark the results."""

import hashlib
from dataclasses import replace
from functools import lru_cache

import rstutor
from rstutor.course.authoring.draws import PRACTICE, sheet_key
from rstutor.course.authoring.sheets import Assignment, Sheet
from rstutor.course.grading.answers import mark_answers, mark_task
from rstutor.course.grading.free_responses import Responses
from rstutor.course.grading.reports import GRADED, REVIEW, STOPPED, Grade
from rstutor.course.grading.results_folder import ResultsFolder
from rstutor.course.grading.review import reasons_to_review
from rstutor.course.grading.submissions import Submission
from rstutor.course.grading.subprocess_runner import Limits, run_submission
from rstutor.course.handouts.roster import Roster
from rstutor.course.handouts.stamps import VERSION, course_of

_STAMP_MISSING = "The `# rstutor-handout` line is missing"


class FileGrader:
    def __init__(self, assignment: Assignment, secret: str, limits: Limits) -> None:
        self.assignment, self.secret, self.limits = assignment, secret, limits
        #: If it is set, each grade is kept there at once, and is used again after an interruption.
        self.results: ResultsFolder | None = None
        # A student may hand in many files, and to build a sheet takes time.
        self._version = lru_cache(maxsize=8)(assignment.version)

    def sheet(self, student: str, numbers: str = "") -> Sheet:
        """The student's sheet with this fingerprint, or else the one that they would get now."""
        return self._version(self._key(student), numbers)

    def _key(self, student: str) -> bytes:
        return sheet_key(self.secret, self.assignment.name, student)

    def grade_file(
        self, submission: Submission, student: str, roster: Roster, supporting: dict[str, bytes]
    ) -> Grade:
        """Grade one file. It runs in a folder that contains the `supporting` files."""
        if reason := self.reason_to_reject(submission, student):
            return Grade(student, submission.name, *reason)
        is_listed = student in roster.rows
        if submission.stamp:
            sheet = self.sheet(student, submission.stamp.numbers)
            grade = self._graded(submission, supporting, student, sheet)
            if is_listed or not roster.rows:
                return grade
            status, note = "not on roster", f"{student} is not on the roster."
        elif is_listed:
            sheets = self.assignment.versions(self._key(student))
            grades = (self._graded(submission, supporting, student, sheet) for sheet in sheets)
            grade, status = max(grades, key=lambda each: each.score), "no stamp"
            note = f"{_STAMP_MISSING}, so the id and the secret were not checked."
        else:
            note = f"{_STAMP_MISSING}. To grade the file anyway, list its student in --roster."
            return Grade(student, submission.name, "no stamp", note)
        return replace(grade, status=status, note=f"{note} {grade.note}".strip())

    def reason_to_reject(self, submission: Submission, student: str) -> tuple[str, str] | None:
        """If a score for this file would be meaningless, return a status and an explanation."""
        stamp = submission.stamp
        if submission.read_error:
            return "unreadable", submission.read_error
        if stamp is None:
            return None
        if stamp.version != VERSION:
            return "newer format", f"The handout has format {stamp.version}. Upgrade rstutor."
        if stamp.assignment != self.assignment.name:
            return "other assignment", f"This is a handout for {stamp.assignment!r:.80}."
        if stamp.course != course_of(self.secret):
            if stamp.course == course_of(PRACTICE):
                return "practice sheet", "This is a practice sheet. Hand in your own handout."
            return "other secret", "This handout was made with another secret."
        if stamp.student.casefold() != student.casefold():
            return "other id", (
                f"This is the handout of {stamp.student!r:.90}, but it was handed in by "
                f"{student!r}."
            )
        if stamp.numbers != self.sheet(student, stamp.numbers).fingerprint:
            return "other numbers", (
                "The numbers in this handout differ from those that its id gets now. Either the id "
                "was edited, or the assignment's file has changed since it was handed out."
            )
        return None

    def _graded(
        self, submission: Submission, supporting: dict[str, bytes], student: str, sheet: Sheet
    ) -> Grade:
        if self.results is None:
            return self._run(submission, supporting, student, sheet)
        solutions = [part._scheme().solution for part in sheet.parts.values()]
        setting = rstutor.__version__, self.assignment.path.read_bytes(), solutions, self.limits
        inputs = setting, student, sheet.key, submission.name, submission.file.read(), supporting
        key = hashlib.sha256(repr(inputs).encode(errors="replace")).hexdigest()[:32]
        if grade := self.results.kept(key):
            return grade
        grade = self._run(submission, supporting, student, sheet)
        # A full disk or a missing package may be behind any other status, and may have been mended.
        if grade.status == GRADED:
            self.results.keep(key, grade)
        return grade

    def _run(
        self, submission: Submission, supporting: dict[str, bytes], student: str, sheet: Sheet
    ) -> Grade:
        responses = Responses(submission, sheet)
        outcome = run_submission(submission, supporting, sheet, self.limits, responses.code_cells)
        try:
            answers, marks = mark_answers(sheet, outcome.values), []
            for name in sheet.parts:
                versions = [runs for _, runs in sorted(outcome.runs[name].items())]
                marks += [answers[name]] if name in answers else mark_task(sheet, name, versions)
        except Exception as error:  # one malformed log must not stop the grading of other students
            note = f"The results could not be marked: {type(error).__name__}: {error!s:.200}"
            return Grade(student, submission.name, "unmarkable", note)
        reasons = reasons_to_review(marks, outcome)
        if outcome.tried_to_read_solutions or any(mark.doubt for mark in marks):
            status = REVIEW
        elif outcome.stopped:
            status = STOPPED
        else:
            status = REVIEW if reasons else GRADED
        note = " ".join(filter(None, [outcome.stopped, *reasons]))
        grade = Grade(student, submission.name, status, note, marks, outcome.messages)
        return replace(grade, responses=responses.with_figures(outcome.figures))
