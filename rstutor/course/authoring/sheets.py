"""Assignments and sheets.

An *assignment* is a Python file that defines a function `build(draw)`. A *sheet* is the version
that this function builds for one student, including the right answers. If the file has been revised
since some handouts were made, its list `EARLIER_BUILDS` has the functions that made those.
"""

import re
import runpy
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from inspect import cleandoc
from pathlib import Path
from typing import Any, TypeAlias

from rstutor._files import PathLike
from rstutor._text import listing
from rstutor.course.authoring.cells import CodeCell, FreeResponse
from rstutor.course.authoring.draws import Draw, Redraw, derive
from rstutor.course.authoring.follow_through import mark_questions
from rstutor.course.authoring.old_imports import allow_old_imports
from rstutor.course.authoring.parts import Mark, Part
from rstutor.course.authoring.questions import Question
from rstutor.course.authoring.stage_marks import Case
from rstutor.course.authoring.student_runs import SOLUTIONS
from rstutor.course.authoring.tasks import Task
from rstutor.course.authoring.values import as_data

#: The assignments that come with rstutor, in teaching order.
BUILT_IN = (
    "ordinal-odds",
    "ocba-round",
    "screening",
    "rinott-sizes",
    "explore-t0",
    "choose-t0",
    "implement-nsgs",
    "find-the-bug",
)
_MAX_DRAWS = 5000

Item: TypeAlias = str | CodeCell | Part


class Assignment:
    """An assignment, loaded by its name if it is built in, and otherwise by its path."""

    def __init__(self, which: PathLike) -> None:
        if which in BUILT_IN:
            self.path = SOLUTIONS / f"{which}.py".replace("-", "_")
        elif Path(which).suffix == ".py" and Path(which).is_file():
            self.path = Path(which).resolve()
        else:
            raise ValueError(
                f"There is no assignment {str(which)!r}. Give the path of a .py file, or one of "
                f"these names: {', '.join(BUILT_IN)}."
            )
        self.name = self.path.stem.replace("_", "-")
        #: The name or absolute path with which a notebook can load the assignment again.
        self.address = str(which if which in BUILT_IN else self.path)
        allow_old_imports()
        with self.locating_errors():
            namespace = runpy.run_path(str(self.path))
        if not callable(namespace.get("build")):
            raise ValueError(f"{which} is not an assignment. It must define build(draw).")
        self._builds = [*namespace.get("EARLIER_BUILDS", ()), namespace["build"]]
        docstring = namespace.get("__doc__") or self.name
        #: The title also identifies the assignment's column in the gradebook of an LMS.
        self.title = docstring.strip().split("\n")[0].rstrip(".")

    def sheet(self, key: bytes) -> "Sheet":
        """The sheet that a new handout gets."""
        return self._built(self._builds[-1], key)

    def versions(self, key: bytes) -> Iterator["Sheet"]:
        """Every sheet that was ever handed out for this key, the latest first."""
        return (self._built(build, key) for build in reversed(self._builds))

    def version(self, key: bytes, fingerprint: str) -> "Sheet":
        """The sheet that has this fingerprint, or otherwise the latest."""
        sheets = self.versions(key) if fingerprint else ()
        found = (sheet for sheet in sheets if sheet.fingerprint == fingerprint)
        return next(found, None) or self.sheet(key)

    def _built(self, build: Callable[[Draw], Any], key: bytes) -> "Sheet":
        """Draw again whenever a `draw.require` fails."""
        draw = Draw(derive(key, "numbers"))
        with self.locating_errors():
            for _ in range(_MAX_DRAWS):
                try:
                    return Sheet(self, key, _check_items(build(draw)))
                except Redraw:
                    continue
            raise ValueError(
                f"all {_MAX_DRAWS:,} attempts failed a draw.require(), so a condition is too strict"
            )

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Turn an error in the assignment's file into a short message with its line number."""
        try:
            yield
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(self.path)]
            location = f"{self.path.name}, line {lines[-1]}" if lines else self.path.name
            raise ValueError(
                f"{location}: {type(error).__name__}: {str(error).rstrip('.')}. "
                "Fix the assignment's file."
            ) from error


def _check_items(items: Any) -> list[Item]:
    if not isinstance(items, list) or not all(isinstance(item, Item) for item in items):
        raise TypeError(
            "build(draw) must return a list of strings, Questions, Tasks, FreeResponses and "
            "CodeCells"
        )
    names = [item.name for item in items if isinstance(item, Part)]
    earlier: set[str] = set()
    for question in (item for item in items if isinstance(item, Question)):
        if unknown := [name for name in question._follows_from if name not in earlier]:
            raise ValueError(
                f"{question.name} follows from {listing(unknown)}, which is not an earlier Question"
            )
        earlier.add(question.name)
    if not names or len(set(names)) < len(names):
        raise ValueError(
            "build(draw) must return at least one Question or Task, and each needs a different "
            f"name. The names returned are: {listing(names)}"
        )
    return items


def markdown_of(item: Item) -> str:
    if isinstance(item, CodeCell):
        return item.source
    return cleandoc(item if isinstance(item, str) else item.text)


@dataclass(frozen=True)
class Sheet:
    """One student's version of an assignment, with its answers."""

    assignment: Assignment
    key: bytes
    items: list[Item]

    @property
    def parts(self) -> dict[str, Part]:
        return {item.name: item for item in self.items if isinstance(item, Part)}

    @property
    def questions(self) -> list[Question]:
        return [item for item in self.items if isinstance(item, Question)]

    @property
    def free_responses(self) -> list[FreeResponse]:
        return [item for item in self.items if isinstance(item, FreeResponse)]

    @property
    def columns(self) -> dict[str, float]:
        """The points available for each mark, by the name of its column in the gradebook."""
        columns: dict[str, float] = {}
        for part in self.parts.values():
            columns |= part._scheme().columns
        return columns

    @cached_property
    def cases(self) -> dict[str, list[Case]]:
        """The test cases of each task, by the name of the task."""
        tasks = {name: part for name, part in self.parts.items() if isinstance(part, Task)}
        with self.assignment.locating_errors():
            return {name: task._scheme().cases(self.key) for name, task in tasks.items()}

    @property
    def fingerprint(self) -> str:
        """A hash of the starter code, and of the numbers in the text in their order.

        Changing the wording or the answers does not change it. Every digit counts as part of a
        number, even the 0 in "t0".
        """
        numbers = re.findall(r"\d+(?:\.\d+)?", " ".join(map(markdown_of, self.items)))
        code = [item._scheme().starter for item in self.items if isinstance(item, Task)]
        return derive(self.key, "fingerprint", *numbers, *code).hex()[:12]

    def mark_runs(self, name: str, runs: Mapping[tuple[str, int], Any]) -> list[Mark]:
        """Mark a task from the result of each of its test cases."""
        cases = self.cases.get(name, [])
        results = [runs.get((name, i)) for i in range(len(cases))]
        return self.parts[name]._scheme().mark(None, cases, results)

    def mark_here(self, name: str, value: Any, others: Mapping[str, Any] = {}) -> list[Mark]:
        """Mark one part. If it is a task, the student's code runs in the current process."""
        if isinstance(self.parts[name], Question):
            answers = {key: as_data(each) for key, each in {**others, name: value}.items()}
            return [mark_questions(self.questions, answers)[name]]
        trials = (case.trial for case in self.cases.get(name, []))
        return self.mark_runs(name, {(name, i): trial.run(value) for i, trial in enumerate(trials)})

    def warn_of_missing_tolerances(self) -> None:
        for question in self.questions:
            if question._needs_every_digit:
                warnings.warn(
                    f"The answer to {question.name} has many decimal places, but no tolerance, so "
                    "every rounded answer will be marked wrong. Give its Question a tolerance=. "
                    "You can do that without making the handouts again.",
                    stacklevel=1,
                )

    def check_solution(self) -> None:
        """Raise ValueError unless the model solution of every task earns full marks."""
        for name in self.cases:
            namespace: dict[str, Any] = {"__name__": __name__}
            with self.assignment.locating_errors():
                exec(f"import rstutor as rs\n{self.parts[name]._scheme().solution}", namespace)
                for mark in self.mark_here(name, namespace.get(name)):
                    if mark.score < mark.points:
                        raise ValueError(f"the solution fails {mark.name}. {mark.comment}")
