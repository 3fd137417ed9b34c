"""Moodle's group submissions, in which a folder's number is a group's and not a participant's."""

import re
from collections import defaultdict
from dataclasses import replace

from rstutor.course.grading.submissions import Submission
from rstutor.course.handouts.roster import Roster
from rstutor.course.lms.uploads import MOODLE, Upload, accounts_in


def with_groups_split(submissions: list[Submission], roster: Roster) -> list[Submission]:
    """Give each member of a group an account of their own, so that the stamps decide the owners."""
    accounts = accounts_in(roster)
    groups = {_words(roster.cell(student, "group")) for student in roster.ids} - {frozenset[str]()}
    stamped: dict[tuple[str, str], set[str]] = defaultdict(set)
    for each in submissions:
        if each.upload and each.stamp:
            stamped[each.upload.account].add(each.stamp.student.casefold())

    def is_from_group(upload: Upload) -> bool:
        if upload.lms != MOODLE:
            return False
        if not upload.number or _words(upload.person) in groups:
            return True
        # The folder is not a participant's if it has nothing of that participant's name or work.
        student = accounts.get(upload.account, "")
        name = _words(roster.name(student)) if student else frozenset[str]()
        is_stranger = bool(name) and name.isdisjoint(_words(upload.person))
        is_anonymous = upload.person == "Participant"
        return (
            is_stranger and not is_anonymous and student.casefold() not in stamped[upload.account]
        )

    def split(submission: Submission) -> Submission:
        upload = submission.upload
        if upload is None or not is_from_group(upload):
            return submission
        members = stamped[upload.account]
        member = submission.stamp.student.casefold() if submission.stamp else ""
        member = member or (min(members) if len(members) == 1 else "")
        own = upload._replace(number=f"group {upload.number} {member}", is_from_group=True)
        return replace(submission, upload=own)

    return list(map(split, submissions))


def is_outside_group(student: str, upload: Upload | None, roster: Roster) -> bool:
    """Whether the worksheet shows that the student is not in the group that handed in the file."""
    if not (upload and upload.is_from_group and student in roster.rows and roster.has("group")):
        return False
    return _words(roster.cell(student, "group")) != _words(upload.person)


def _words(name: str) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W_]+", name.casefold()))
