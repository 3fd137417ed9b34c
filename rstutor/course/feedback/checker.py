"""Marking answers inside a notebook, for practice sheets and for nbgrader's hidden tests."""

import io
import logging
import sys
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from dataclasses import replace
from pathlib import Path
from typing import Any

from rstutor._text import listing
from rstutor.course.authoring.parts import Mark
from rstutor.course.authoring.sheets import Assignment
from rstutor.course.authoring.values import as_data
from rstutor.course.grading.reports import marks_text

_SOLUTIONS_IMPORTED = "The model solutions were imported. Remove the import and restart the kernel."


class Checker:
    """Marks the answers to one version of an assignment, inside a notebook.

    You do not normally create a `Checker` yourself: ``rstutor assignment new`` writes the call
    into practice sheets and into nbgrader's hidden tests. Call the checker with answers as keyword
    arguments to print feedback on them.

    Parameters
    ----------
    assignment : str
        The name of a built-in assignment, or the path of an assignment's file.
    key : str
        The key that determines the numbers in this version, in hexadecimal.
    numbers : str, optional
        The code that identifies the numbers, if the assignment has been revised. Without it, the
        assignment's first version is used.

    Examples
    --------
    >>> from rstutor.course import Checker
    >>> check = Checker("ordinal-odds", "00")
    >>> check(smallest_g=1)
    smallest_g: 0/4
      1 is wrong. It does not fit any known mistake.
    """

    def __init__(self, assignment: str, key: str, *, numbers: str | None = None) -> None:
        if assignment.endswith(".py") and not Path(assignment).is_file():
            raise ValueError(
                f"This sheet needs the file {assignment}. Ask your instructor for it, and put it "
                "in the same folder as the sheet."
            )
        loaded, secret = Assignment(assignment), bytes.fromhex(key)
        self._sheet = loaded.version(secret, numbers) if numbers else [*loaded.versions(secret)][-1]
        #: The latest answer to each question, for follow-through marks.
        self._answers: dict[str, Any] = {}

    def __call__(self, **answers: Any) -> None:
        """Print feedback on the answers given as keywords, as in ``check(sizes=sizes)``."""
        for line in marks_text(self._marks(answers)).splitlines():
            print(textwrap.fill(line, 100, subsequent_indent="  "))

    def score(self, mark: str, /, **answers: Any) -> float:
        """Print the feedback for one mark, and return the points earned.

        Parameters
        ----------
        mark : str
            The name of a question or a task. For a task that is marked stage by stage, add the
            stage, as in ``"MyNSGS: Screening"``.
        **answers : object
            The student's answer, with the name of its question or task as the keyword. For
            follow-through marks, give the answers to the earlier questions too.

        Returns
        -------
        float
            The points earned, which are more than zero.

        Raises
        ------
        AssertionError
            If no points were earned, so that nbgrader counts the test as failed.
        """
        with _without_stderr():
            (result,) = (m for m in self._marks(answers) if m.name == mark)
        if not result.score:
            raise AssertionError(marks_text([result]))
        print(marks_text([result]))
        return result.score

    def _marks(self, answers: dict[str, Any]) -> list[Mark]:
        parts = self._sheet.parts
        if not answers or answers.keys() - parts.keys():
            first = next(iter(parts))
            raise TypeError(
                f"Give each answer by its name, as in check({first}={first}). "
                f"The names on this sheet are: {listing(list(parts), 20)}."
            )
        sheet = self._sheet
        self._answers |= {
            q.name: as_data(answers[q.name]) for q in sheet.questions if q.name in answers
        }
        marks = [m for name, x in answers.items() for m in sheet.mark_here(name, x, self._answers)]
        module = f"rstutor.course.assignments.{self._sheet.assignment.path.stem}"
        if module in sys.modules:
            return [replace(mark, score=0, comment=_SOLUTIONS_IMPORTED) for mark in marks]
        return marks


@contextmanager
def _without_stderr() -> Iterator[None]:
    """nbgrader gives no points for a cell that writes to stderr, even if it is only a warning."""
    level = logging.root.manager.disable
    logging.disable()
    try:
        with redirect_stderr(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(level)
