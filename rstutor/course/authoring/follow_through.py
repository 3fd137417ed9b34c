"""Follow-through marks: a slip costs points once, and later answers that rely on it do not.

A later answer is also accepted if it follows from the student's own earlier answer, or if it
repeats a known mistake that has already cost points. An earlier answer must be a slip and not a
guess, or else an easy number would earn the later points.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from rstutor._text import listing
from rstutor.course.authoring.answer_parsing import UnreadableAnswer
from rstutor.course.authoring.parts import Mark
from rstutor.course.authoring.questions import Question, as_plain

#: A number that is within this factor of the right one counts as a slip.
_NEAR = 1.5


class _Earlier(NamedTuple):
    """`values` are the answer as given, and the unrounded value of each mistake that it fits."""

    values: list[Any]
    mistakes: set[str]
    is_right: bool
    is_slip: bool


def mark_questions(questions: Sequence[Question], answers: Mapping[str, Any]) -> dict[str, Mark]:
    marks: dict[str, Mark] = {}
    earlier: dict[str, _Earlier] = {}
    #: Each known mistake that has cost points, and the question in which it did.
    paid_for: dict[str, str] = {}
    for question in questions:
        given, sources = answers.get(question.name), question._follows_from
        followed = [
            (f"It follows from your {listing(sources)}", x) for x in _follow(question, earlier)
        ]
        are_slips = all(earlier[name].is_slip for name in sources if name in earlier)
        accepted = (followed if are_slips else []) + [
            (f"It repeats the mistake in your {paid_for[name]}", value)
            for name, value in question._mistakes
            if name in paid_for
        ]
        mark = question._mark(given, accepted)
        if not are_slips and question._mark(given, followed).score > mark.score:
            doubt = (
                f"The answer to {question.name} follows from that to {listing(sources)}, which is "
                "too far off to earn follow-through points automatically."
            )
            mark = replace(mark, doubt=doubt)
        marks[question.name] = mark
        if found := _assess(question, given, [value for _, value in accepted]):
            earlier[question.name] = found
            if mark.has_lost_points:
                paid_for = dict.fromkeys(found.mistakes, question.name) | paid_for
    return marks


def _follow(question: Question, earlier: Mapping[str, _Earlier]) -> Iterator[Any]:
    """The answers that follow from the student's own, if any of those is wrong."""
    sources = [earlier.get(name) for name in question._follows_from]
    known = [source for source in sources if source]
    if question._follows and len(known) == len(sources) and not all(s.is_right for s in known):
        for values in product(*(source.values for source in known)):
            # A wrong number may be one for which the formula has no value.
            with suppress(ArithmeticError, ValueError, LookupError), np.errstate(all="ignore"):
                yield as_plain(question._follows(*values))


def _assess(question: Question, given: Any, accepted: list[Any]) -> _Earlier | None:
    """None if nothing can follow from the answer: it is unreadable, or one number repeated."""
    try:
        value = question._form.read(given)
    except UnreadableAnswer:
        return None
    is_right = all(question._agreement(value, question._answer))
    fitting = [(name, x) for name, x in question._mistakes if all(question._agreement(value, x))]
    is_slip = bool(fitting) or any(
        _is_near(question, value, x) for x in (question._answer, *accepted)
    )
    entries = question._entries(value)
    if not (is_right or fitting) and len(entries) > 2 and len(set(entries)) == 1:
        return None
    return _Earlier([value, *(x for _, x in fitting)], {n for n, _ in fitting}, is_right, is_slip)


def _is_near(question: Question, given: Any, expected: Any) -> bool:
    """Whether at least half of the entries are right, or all of them are nearly right."""
    right = question._agreement(given, expected)
    if 2 * sum(right) >= len(right):
        return True
    return question._is_comparable(expected) and all(
        isinstance(a, int | float)
        and isinstance(b, int | float)
        and b
        and 1 / _NEAR < a / b < _NEAR
        for a, b, is_right in zip(question._entries(given), question._entries(expected), right)
        if not is_right
    )
