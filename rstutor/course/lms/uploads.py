"""Parsing the names that Canvas and Moodle give to students' files.

Canvas:  lastfirst_LATE_4711_90210_work.ipynb, where 4711 is the user and 90210 is the file.
         With anonymous grading it is LATE_anon_Qq9kk_90210_work.ipynb.
Moodle:  First Last_4711_assignsubmission_file/work.ipynb, where 4711 is the participant.
         Older versions end the folder's name with "_", and any version may omit the "/".
         For a group's submission, the name and the number are those of the group.

A download from either holds only each student's current submission, so its files are not attempts.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from rstutor.course.handouts.roster import Roster

CANVAS, MOODLE = "Canvas", "Moodle"
LATE = "The work was handed in late."
_CANVAS_FILE = r"(?:(?P<file>\d{1,18})_|(?=(?:text|link)\.html$))(?P<own>.+)"
_PATTERNS = (
    (MOODLE, r"(?P<person>[^/]*?)(?:_(?P<number>\d+))?_assignsubmission_[a-z]+_?/?(?P<own>.*)"),
    (CANVAS, rf"(?P<person>)(?P<late>LATE_)?(?P<number>anon_[A-Za-z\d]{{5}})_{_CANVAS_FILE}"),
    (CANVAS, rf"(?P<person>[^/]+?)(?P<late>_LATE|_late)?_(?P<number>\d+)_{_CANVAS_FILE}"),
)


class Upload(NamedTuple):
    """What an LMS recorded in the name of a file."""

    #: Either CANVAS or MOODLE.
    lms: str
    #: The name and the account number of the person who uploaded the file.
    person: str
    number: str
    #: Canvas gives each file a number of its own. This is 0 if there is no such number.
    file_number: int
    is_late: bool
    #: The name that the LMS gave to the file, or to its folder.
    lms_name: str
    #: The name that the student gave to the file.
    original_name: str
    #: Whether `person` and `number` are those of a group in Moodle.
    is_from_group: bool = False

    @property
    def account(self) -> tuple[str, str]:
        return self.lms, self.number


def uploads_of(paths: Sequence[str]) -> list[Upload | None]:
    """Parse each path. The result is None for a path that did not come from an LMS."""
    uploads = list(map(_parse_path, paths))
    # A name such as s1_2026_12_work.py matches the pattern of Canvas by accident. Canvas never
    # gives two files the same number, so a repeated number shows that the names are not from it.
    canvas = [u for u in uploads if u and u.lms == CANVAS and u.file_number]
    if len({u.file_number for u in canvas}) < len({u.lms_name for u in canvas}):
        return [None if u and u.lms == CANVAS else u for u in uploads]
    return uploads


def _parse_path(path: str) -> Upload | None:
    for lms, pattern in _PATTERNS:
        if match := re.search(rf"(?:^|(?<=/)){pattern}", path):
            groups = match.groupdict()
            return Upload(
                lms=lms,
                person=match["person"],
                number=match["number"] or "",
                file_number=int(groups.get("file") or 0),
                is_late=bool(groups.get("late")),
                lms_name=match[0].partition("/")[0],
                original_name=match["own"],
            )
    return None


def lms_of(roster: Roster) -> str | None:
    """The LMS that exported the roster, if any."""
    if roster.has("id", "section") and (roster.has("student") or roster.has("lastname")):
        return CANVAS if roster.points or roster.has("sis login id") else None
    if roster.has("identifier", "grade") or roster.has("last downloaded from this course"):
        return MOODLE
    return None


def moodle_status_note(student: str, roster: Roster) -> str:
    """Say if Moodle's worksheet lists the work as a draft or as late. File names do not show it."""
    if lms_of(roster) != MOODLE or student not in roster.rows:
        return ""
    status = roster.cell(student, "status").casefold()
    if status.startswith("draft"):
        return "Moodle lists the work as a draft."
    return LATE if re.search(r"\blate\b", status) else ""


def accounts_in(roster: Roster) -> dict[tuple[str, str], str]:
    """Map each LMS account to the id of its student, if the roster has the account numbers."""
    lms = lms_of(roster)
    if lms is None:
        return {}
    column = "id" if lms == CANVAS else "identifier"
    numbers = {re.sub(r"\D", "", roster.cell(student, column)): student for student in roster.ids}
    return {(lms, number): student for number, student in numbers.items() if number}
