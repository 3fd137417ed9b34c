"""Deciding which student each file belongs to, and which of a student's files is the latest."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable
from pathlib import PurePosixPath

from rstutor.course.grading.submissions import Submission
from rstutor.course.handouts.roster import Roster, is_id
from rstutor.course.lms.uploads import accounts_in

#: A browser adds " (1)" to the name of a second download, and Canvas adds "-1" to a second upload.
_COPY_SUFFIX = re.compile(r"(?: ?\((\d{1,3})\)|-(\d{1,2}))$")

_LONGEST_ID = 100


class Owners:
    """Finds the owner of each file: the student who handed it in.

    The owner may differ from the student in the file's stamp, for whom the handout was made.
    """

    def __init__(self, assignment: str, roster: Roster, submissions: list[Submission]) -> None:
        self._assignment, self._roster = assignment, roster
        self._accounts = accounts_in(roster)
        self._by_name: dict[str, list[str]] = defaultdict(list)
        for student in roster.ids:
            for name in self._names_of(student):
                self._by_name[name].append(student)
        by_account: dict[tuple[str, str], list[Submission]] = defaultdict(list)
        for submission in submissions:
            if submission.upload:
                by_account[submission.upload.account].append(submission)

        # If most stamps contain their uploader's account number, these numbers are the ids.
        matches = [s.upload.number == s.stamp.student for s in submissions if s.upload and s.stamp]
        self._ids_are_account_numbers = len(matches) > 1 and 2 * sum(matches) > len(matches)
        #: The student behind each account that can be identified by its number or its name.
        self._identified: dict[tuple[str, str], str] = {}
        for account, files in by_account.items():
            if student := self._identify(files):
                self._identified[account] = student
        self._have_accounts = {student.casefold() for student in self._identified.values()}
        #: The student to whom each account's files claim to belong.
        self._claimed = {account: self._claim(files) for account, files in by_account.items()}

        #: The owners of the stamped files in each folder, for files that are not from an LMS.
        self._in_folder: dict[PurePosixPath, set[str]] = defaultdict(set)
        for submission in submissions:
            if submission.stamp and not submission.upload:
                folder = PurePosixPath(submission.name).parent
                self._in_folder[folder].add(self._by_path(submission))

    def of(self, submission: Submission) -> str:
        """Return the id of the file's owner, or an empty string if the owner is unknown."""
        if submission.upload is None:
            return self._by_path(submission)
        account = submission.upload.account
        if account in self._identified:
            return self._identified[account]
        claimed = self._claimed[account]
        return "" if claimed.casefold() in self._have_accounts else claimed

    def label(self, submission: Submission) -> str:
        """The name of the file's top folder, or otherwise its own name without the assignment's."""
        path = PurePosixPath(submission.original_name)
        return path.parts[0] if path.parent.name else self._stem(submission)

    def latest(self, files: list[Submission]) -> list[Submission]:
        """Return those of one student's files that no later attempt replaces."""
        last: dict[object, int] = {}
        for file in files:
            series = self._series(file)
            last[series] = max(last.get(series, 0), self._split_name(file)[1])
        return [file for file in files if self._split_name(file)[1] == last[self._series(file)]]

    def _series(self, submission: Submission) -> object:
        """A key that is equal for files that are successive attempts at the same work."""
        if submission.upload:  # an LMS gives only the files that were handed in together
            return submission
        path = PurePosixPath(submission.original_name)
        return path.suffix.lower(), path.parent, self._stem(submission)

    def _stem(self, submission: Submission) -> str:
        return self._split_name(submission)[0]

    def _split_name(self, submission: Submission) -> tuple[str, int]:
        """Split a name such as "s1-screening (2).py" into the stem "s1" and the copy number 2."""
        stem, ending = PurePosixPath(submission.original_name).stem, f"-{self._assignment}"
        stamped = submission.stamp.student if submission.stamp else None
        copy_number = 0
        while not stem.endswith(ending) and stem != stamped:
            suffix = _COPY_SUFFIX.search(stem)
            if not suffix:
                break
            if suffix[2] and ending not in stem and not submission.upload:
                break  # the number may be part of an id, as in "group-2"
            stem = stem[: suffix.start()]
            copy_number += int(suffix[1] or suffix[2])
        return stem.removesuffix(ending).replace("~", ""), copy_number

    def _identify(self, files: list[Submission]) -> str:
        """The student who uploaded these files, judged by the number or name of the account."""
        upload = files[0].upload
        assert upload is not None
        if upload.is_from_group:
            return ""
        if student := self._accounts.get(upload.account):
            return student
        if self._ids_are_account_numbers:
            return upload.number
        uploader = _sorted_letters(upload.person)
        for student in (file.stamp.student for file in files if file.stamp):
            if student == upload.number or (is_id(student) and uploader in self._names_of(student)):
                return student
        named = self._by_name.get(uploader, [])
        return named[0] if len(named) == 1 else ""

    def _names_of(self, student: str) -> set[str]:
        """The student's id and name on the roster, in the form in which names are compared."""
        listed = self._roster.find(student)
        names = (student.partition("@")[0], self._roster.name(listed) if listed else "")
        return set(map(_sorted_letters, names)) - {""}

    def _claim(self, files: list[Submission]) -> str:
        """The id in the stamp of the latest file, unless its name is that of another handout."""
        stamped_and_latest_first = sorted(files, key=lambda f: (not f.stamp, -_file_number(f)))
        for file in stamped_and_latest_first:
            named = None
            if f"-{self._assignment}" in file.original_name:
                named = self._roster.find(self._stem(file))
            if student := named or _stamped_id(file):
                return student
        return ""

    def _by_path(self, submission: Submission) -> str:
        """The owner of a file that is not from an LMS.

        An id in the path takes priority over the stamp, so that a copy of a classmate's file is
        not attributed to that classmate.
        """
        stamped = _stamped_id(submission)
        path = str(PurePosixPath(submission.name).parent / self._stem(submission))
        path = path.casefold().replace(f"-{self._assignment.casefold()}", "")
        if student := _first_id_in(path, self._roster.find):
            return student
        if stamped and _first_id_in(path, {stamped.casefold(): stamped}.get):
            return stamped
        if not submission.stamp and not submission.name.lower().endswith(".ipynb"):
            # A data file or a module belongs to the only student with a handout in its folder.
            for folder in list(PurePosixPath(submission.name).parents)[:-1]:
                students = self._in_folder.get(folder, set())
                if len(students) == 1:
                    return min(students)
        label = self.label(submission)
        if stamped and not is_id(label):
            return stamped
        is_named_like_a_handout = f"-{self._assignment}" in submission.name
        if stamped and self._roster.find(stamped) and not is_named_like_a_handout:
            return stamped
        return label if submission.is_code and is_id(label) else ""


def _stamped_id(submission: Submission) -> str:
    """The id in the file's stamp, or an empty string if it has no valid one."""
    stamp = submission.stamp
    return stamp.student if stamp and is_id(stamp.student) else ""


def _file_number(submission: Submission) -> int:
    return submission.upload.file_number if submission.upload else 0


def _first_id_in(path: str, look_up: Callable[[str], str | None]) -> str:
    """The id that occurs first in the path as a whole word. In a tie, the longest is chosen."""
    starts = [match.start() for match in re.finditer(r"(?<![^\W_])\w", path)]
    ends = [match.end() for match in re.finditer(r"\w(?![^\W_])", path)][::-1]
    for start in starts:
        for end in (end for end in ends if 0 < end - start <= _LONGEST_ID):
            if student := look_up(path[start:end]):
                return student
    return ""


def _sorted_letters(name: str) -> str:
    """A key that is the same for "Zoë Doe", "Doe, Zoe" and "doezoe"."""
    return "".join(sorted(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold()))))
