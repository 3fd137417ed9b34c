"""Deciding which of a variable's values is the student's answer.

Notebooks reuse names, change arrays in place and hold cells that only try something out. So the
answer is the value that the student was last shown by a check. Another value never costs points
unnoticed: it is either marked, or reported to the instructor.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from rstutor.course.authoring.follow_through import mark_questions
from rstutor.course.authoring.parts import Mark
from rstutor.course.authoring.sheets import Sheet
from rstutor.course.authoring.values import format_answer

#: The result of each test case, by the name of its task and its number.
Runs: TypeAlias = dict[tuple[str, int], Any]
#: A variable may take thousands of values, and the first and last few are the ones that matter.
_MOST_TRIED = 30


@dataclass
class Values:
    """The values of one variable, in order: after each statement, and at each of its checks."""

    held: list[Any] = field(default_factory=list)
    checked: list[Any] = field(default_factory=list)

    @property
    def answer(self) -> Any:
        return _last_given(self.checked) if self.was_checked else self.final

    @property
    def was_checked(self) -> bool:
        return _last_given(self.checked) is not None

    @property
    def final(self) -> Any:
        """The handout's own `= None` does not erase an answer that was given above it."""
        return _last_given(self.held)

    def remark(self, name: str) -> str:
        """What the student should know, if the answer is not simply the variable's last value."""
        answer, last = format_answer(self.answer), self.held[-1] if self.held else None
        if self.answer == last or not self.held:
            return ""
        if self.was_checked:
            return (
                f"{name} is read as {answer}, its value at its check. It changes later in the file."
            )
        return f"{name} is read as {answer}, its value before the file sets it to None again."


def _last_given(values: list[Any]) -> Any:
    return next((value for value in reversed(values) if value is not None), None)


def mark_answers(sheet: Sheet, values: Mapping[str, Values]) -> dict[str, Mark]:
    """Mark the questions. A last value that is better than the checked one earns its points."""
    answers = {name: each.answer for name, each in values.items()}

    def total(**changes: Any) -> float:
        marks = mark_questions(sheet.questions, answers | changes)
        return sum(mark.score for mark in marks.values())

    doubts, remarks = {}, {}
    for name in (question.name for question in sheet.questions if question.name in values):
        own, score = values[name], total()
        shown, remarks[name] = format_answer(own.answer), own.remark(name)
        if own.final != own.answer and (with_final := total(**{name: own.final})) > score:
            answers[name], remarks[name], score = own.final, "", with_final
            doubts[name] = (
                f"{name} was {shown} at its check, but its last value, {format_answer(own.final)}, "
                "is better and was marked."
            )
        others = [*own.checked, *own.held]
        for other in [*others[:_MOST_TRIED], *others[_MOST_TRIED:][-_MOST_TRIED:]]:
            if other != answers[name] and total(**{name: other}) > score:
                doubts[name] = (
                    f"{name} was marked as {format_answer(answers[name])}, but elsewhere in the "
                    "file it has a value that would earn more points."
                )
                break
    return {
        name: replace(
            mark,
            comment=f"{mark.comment} {remarks.get(name, '')}".strip(),
            doubt=doubts.get(name, mark.doubt),
        )
        for name, mark in mark_questions(sheet.questions, answers).items()
    }


def mark_task(sheet: Sheet, name: str, versions: list[Runs]) -> list[Mark]:
    """Mark the runs of each version of the code. Nobody can guess code, so the best one counts."""
    marked = [sheet.mark_runs(name, runs) for runs in reversed(versions or [{}])]
    best = max(marked, key=lambda marks: sum(mark.score for mark in marks))
    if best is marked[0]:
        return best
    remark = f"{name} changes later in the file. An earlier version is better, and was marked."
    return [replace(best[0], comment=f"{best[0].comment}\n{remark}"), *best[1:]]
