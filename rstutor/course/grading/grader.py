"""Grading a class: check who owns each file, and choose the file that counts for each student."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from rstutor._progress import progress_bar
from rstutor._text import count, listing
from rstutor.course.authoring.draws import PRACTICE
from rstutor.course.authoring.parts import Mark
from rstutor.course.grading.attribution import Owners
from rstutor.course.grading.collecting import UnreadableFile
from rstutor.course.grading.file_grader import FileGrader
from rstutor.course.grading.reports import MISSING, REVIEW, Grade
from rstutor.course.grading.submissions import Submission
from rstutor.course.grading.worker import MAX_OUTPUT_BYTES
from rstutor.course.handouts.roster import Roster
from rstutor.course.handouts.stamps import course_of
from rstutor.course.lms.groups import is_outside_group, with_groups_split
from rstutor.course.lms.uploads import LATE, moodle_status_note

#: How many of a student's other files are also run, to see whether one would earn more points.
_MAX_ALTERNATIVES = 5


class Grader(FileGrader):
    def grade_class(self, submissions: list[Submission], roster: Roster) -> list[Grade]:
        """Return a grade for every student, and a row for every file that was not used."""
        self._check_secret(submissions)
        submissions = with_groups_split(submissions, roster)
        owners = Owners(self.assignment.name, roster, submissions)
        spellings = {student.casefold(): student for student in roster.ids}
        files: dict[str, list[Submission]] = defaultdict(list)
        for submission in submissions:
            owner = owners.of(submission)
            if is_outside_group(roster.find(owner) or "", submission.upload, roster):
                owner = ""
            files[spellings.setdefault(owner.casefold(), owner)].append(submission)
        grades: list[Grade] = []
        with progress_bar(len(spellings), "students") as bar:
            for student in filter(None, spellings.values()):
                grade, *unused = self._grade_student(student, files[student], roster, owners)
                if files[student]:
                    note = f"{grade.note} {moodle_status_note(student, roster)}"
                    grade = replace(grade, note=note.strip())
                grades += [grade, *unused]
                bar.update()
        return grades + [_row_without_owner(submission) for submission in files[""]]

    def grade_one(self, submissions: list[Submission], student: str) -> list[Grade]:
        """Grade one student, who owns all these files whatever their names are."""
        roster = Roster.of(student)
        owners = Owners(self.assignment.name, roster, submissions)
        return list(self._grade_student(student, submissions, roster, owners, owns_all=True))

    def _check_secret(self, submissions: list[Submission]) -> None:
        courses = {submission.stamp.course for submission in submissions if submission.stamp}
        if courses - {course_of(PRACTICE)} and course_of(self.secret) not in courses:
            raise ValueError(
                "None of these handouts was made with this secret, so nothing was graded. "
                "Use the secret that you gave to `rstutor assignment new`."
            )

    def _grade_student(
        self,
        student: str,
        files: list[Submission],
        roster: Roster,
        owners: Owners,
        owns_all: bool = False,
    ) -> Iterator[Grade]:
        """Yield the student's grade, and then a row for each code file that was not used."""
        if not files:
            columns = self.sheet(student).columns
            marks = [Mark(name, 0, points, "No answer.") for name, points in columns.items()]
            yield Grade(student, "", MISSING, "Nothing was handed in.", marks)
            return

        # Prefer the student's own valid handout, then any handout, and then any code file.
        def priority(file: Submission) -> tuple[bool, ...]:
            is_valid = file.stamp is not None and not self.reason_to_reject(file, student)
            return is_valid, file.stamp is not None, file.is_code

        highest = max(map(priority, files))
        candidates = [file for file in files if priority(file) == highest]
        latest = owners.latest(candidates)
        if len({file.upload.account for file in latest if file.upload}) > 1:
            note = f"Different people handed in this student's handout: {_names(latest)}."
            yield Grade(student, latest[0].name, "shared handout", note)
            return
        named = [file for file in latest if owners.label(file).casefold() == student.casefold()]
        tied = named or latest
        main, are_one_upload = tied[0], all(file.upload and file.stamp for file in candidates)
        if len(tied) > 1 and not are_one_upload:
            note = f"It is not clear which file to grade: {_names(tied)}. Keep only one."
            yield Grade(student, main.name, "several files", note)
            return

        earlier = set(candidates) - set(latest)
        supporting = [f for f in files if _is_supporting(f, main, owns_all) and f not in earlier]

        def grade_of(file: Submission) -> Grade:
            grade = self.grade_file(file, student, roster, _contents(supporting, file))
            return replace(grade, upload=file.upload)

        if are_one_upload:
            grade = _best_of(
                [*map(grade_of, candidates[-_MAX_ALTERNATIVES - 1 :])], len(candidates)
            )
            used = {*candidates, *supporting}
        else:
            # A later attempt counts even if it is worse than an earlier one. But a file that is
            # incomplete, or that has a different name, may have been handed in by accident.
            grade, used = grade_of(main), {main, *earlier, *supporting}
            replaced = {main}
            if grade.score and not any(mark.is_blank for mark in grade.marks):
                replaced |= {file for file in earlier if owners.label(file) == owners.label(main)}
            alternatives = [file for file in candidates if file not in replaced]
            grade = _flag_if_beaten(grade, map(grade_of, alternatives[-_MAX_ALTERNATIVES:]))

        notes = [grade.note]
        if main.upload and main.upload.is_late:
            notes.append(LATE)
        if earlier:
            notes.append(f"This is the latest of {count(len(earlier) + 1, 'attempt')}.")
        yield replace(grade, note=" ".join(filter(None, notes)))
        for other in files:
            if other.is_code and other not in used:
                note = f"This file came from {student}, but {grade.file} was used instead."
                note = f"{note} {_note_on_stamp(other, student)}"
                yield Grade("", other.name, "extra file", note.strip())


def _best_of(grades: list[Grade], n_files: int) -> Grade:
    """Of files that were handed in together, none is known to be the final one."""
    best = max(reversed(grades), key=lambda grade: (grade.score, len(_written(grade))))
    rivals = [
        grade
        for grade in grades
        if (grade.score or _written(grade))
        and (grade.score != best.score or _written(grade) not in ("", _written(best)))
    ]
    if not rivals and n_files == len(grades):
        return best
    others = listing([f"{grade.file} ({grade.total})" for grade in rivals])
    note = f"Of {count(n_files, 'file')} handed in together, the best of {len(grades)} was used."
    note += f" These differ from it: {others}." if rivals else ""
    return replace(best, status=REVIEW, note=f"{best.note} {note}".strip())


def _written(grade: Grade) -> str:
    blocks = (block for response in grade.responses for block in response.blocks)
    return "\n".join(text for kind, text in blocks if kind in ("text", "code"))


def _names(files: list[Submission]) -> str:
    return listing([file.name for file in files])


def _flag_if_beaten(grade: Grade, alternatives: Iterator[Grade]) -> Grade:
    """Ask for the instructor's review if another of the student's files would earn more points."""
    if grade.has_lost_points:
        for other in alternatives:
            if other.score > grade.score:
                note = f"{grade.note} {other.file} was not used, but would earn {other.total}."
                return replace(grade, status=REVIEW, note=note.strip())
    return grade


def _row_without_owner(submission: Submission) -> Grade:
    if not submission.upload:
        note = "The name of this file contains no student's id. Rename it."
        return Grade("", submission.name, "no owner", note)
    if submission.stamp:
        or_else = ", or is not in this group" if submission.upload.is_from_group else ""
        note = f"{_note_on_stamp(submission, '')} That student also handed in a file{or_else}."
        return Grade("", submission.name, "other id", note)
    note = (
        "This file has no stamp that identifies its student. "
        f"Pass the gradebook that {submission.upload.lms} exports as --roster."
    )
    return Grade("", submission.name, "no owner", note)


def _note_on_stamp(submission: Submission, student: str) -> str:
    """Say whose handout a file is, if it was not made for `student`."""
    stamp = submission.stamp
    if stamp and stamp.student.casefold() != student.casefold():
        return f"It is the handout of {stamp.student!r:.90}."
    return ""


def _is_supporting(file: Submission, main: Submission, owns_all: bool) -> bool:
    """Whether a file is data or a module that was handed in together with the main file."""
    if file is main or file.stamp or file.name.lower().endswith(".ipynb"):
        return False
    return owns_all or file.upload is not None or "/" in file.name or not file.is_code


def _contents(files: list[Submission], main: Submission) -> dict[str, bytes]:
    """Read supporting files, smallest first, up to the size limit.

    The keys are their paths, relative to the folder of the main file.
    """
    folder = main.original_name.rpartition("/")[0] + "/"
    contents, total_size = {}, 0
    for submission in sorted(files, key=lambda submission: submission.file.size):
        total_size += submission.file.size
        if total_size > MAX_OUTPUT_BYTES:
            break
        with suppress(UnreadableFile):
            contents[submission.original_name.removeprefix(folder)] = submission.file.read()
    return contents
