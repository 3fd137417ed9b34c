"""Detecting that a student may have lost points through no fault of their own."""

from collections.abc import Sequence

from rstutor._text import listing
from rstutor.course.authoring.parts import Mark
from rstutor.course.grading.subprocess_runner import Outcome


def reasons_to_review(marks: Sequence[Mark], outcome: Outcome) -> list[str]:
    """Return the reasons why the instructor should check this score, as sentences."""
    reasons = [mark.doubt for mark in marks if mark.doubt]
    if outcome.tried_to_read_solutions:
        reasons.append("The submission tried to read the model solutions.")
    lost = [mark for mark in marks if mark.has_lost_points]
    if not lost:
        return reasons
    if unreadable := [mark.name for mark in lost if mark.is_unreadable]:
        reasons.append(f"The answer to {listing(unreadable)} could not be read.")
    if ambiguous := [mark.name for mark in lost if mark.is_ambiguous]:
        reasons.append(f"The answer to {listing(ambiguous)} is right if it is a percentage.")

    # A task has a mark for each stage, such as "MyNSGS: Screening". Name the task only once.
    blank = list(dict.fromkeys(mark.name.partition(":")[0] for mark in lost if mark.is_blank))
    name_errors = [error for error in outcome.errors if error.startswith(NameError.__name__)]
    # Starter code raises NotImplementedError, which shows only that the student left it blank.
    errors = [error for error in outcome.errors if "NotImplementedError" not in error]
    if outcome.environment_errors:
        first = outcome.environment_errors[0]
        reasons.append(f"The code may work on the student's own machine: {first}.")
    elif name_errors:
        reasons.append(f"The code may work if its cells run in another order: {name_errors[0]}.")
    elif blank and errors:
        reasons.append(f"An error may have left {listing(blank)} unanswered: {errors[0]}.")
    elif blank and outcome.skipped:
        reasons.append(f"A skipped line may have left {listing(blank)} unanswered.")
    return reasons
