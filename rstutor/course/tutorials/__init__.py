"""What the tutorials keep out of a learner's sight: answers, hints and the games' true means."""

import inspect
from importlib import import_module
from typing import Any

from rstutor.course.tutorials.games import lunch, routes

__all__ = ["check", "lunch", "routes"]

_TUTORIALS = (
    "tour",
    "noise",
    "ordinal_optimization",
    "ocba",
    "screening",
    "rinott",
    "table_one",
    "sequential",
    "own_simulator",
    "debugging",
    "many_systems",
)


def check(exercise: str, answer: Any, *given: Any) -> None:
    """Print whether an answer to one of the tutorials' exercises is right, or else a hint.

    Parameters
    ----------
    exercise : str
        The numbers of the tutorial and of the exercise, as in ``"3.1"``.
    answer : object
        Your answer.
    *given : object
        The notebook's own results that the exercise is about, if it has any.

    Examples
    --------
    >>> from rstutor.course.tutorials import check
    >>> check("11.1", 10_000 * 9_999 // 2)
    ✓ Right.
    """
    tutorial, _, number = str(exercise).partition(".")
    name = {str(n): name for n, name in enumerate(_TUTORIALS, 1)}.get(tutorial)
    key = name and getattr(import_module(f"{__name__}.{name}"), f"exercise_{number}", None)
    if not key:
        raise ValueError(f'There is no exercise {exercise!r}. Exercise 1 of tutorial 3 is "3.1".')
    names = list(inspect.signature(key).parameters)
    if len(names) != 1 + len(given):
        raise TypeError(f'Check this exercise with check("{exercise}", {", ".join(names)}).')
    key(answer, *given)
