"""The grader, the roster and the limits that the options of an assignment command describe."""

import shutil
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from rstutor._console import split_command
from rstutor.course.authoring.sheets import Assignment
from rstutor.course.grading.grader import Grader
from rstutor.course.grading.subprocess_runner import Limits
from rstutor.course.handouts.roster import Roster, check_id, read_roster
from rstutor.course.handouts.secret import find_secret


def grader_of(options: Namespace) -> Grader:
    assignment = Assignment(options.assignment)
    return Grader(assignment, find_secret(options.secret_file, options.secret), limits_of(options))


def roster_of(options: Namespace, stamped: Sequence[tuple[str, str]] = ()) -> Roster:
    if options.roster is not None:
        return read_roster(options.roster, options.id_column, stamped)
    student = getattr(options, "student", None)
    return Roster() if student is None else Roster.of(check_id(student))


def limits_of(options: Namespace) -> Limits:
    given = getattr(options, "python", None) or ""
    # The path of a program may contain spaces, so try the whole text before splitting it.
    command = [given] if shutil.which(given) else split_command(given)
    if not command:
        return Limits(options.seconds, options.megabytes)
    program = shutil.which(command[0])
    if not program:
        raise ValueError(
            f"--python starts with {command[0]}, which is not a program on this computer."
        )
    return Limits(options.seconds, options.megabytes, (str(Path(program).absolute()), *command[1:]))
