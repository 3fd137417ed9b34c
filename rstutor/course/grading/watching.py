"""Inside a submission's process: reporting its answers as they change and as they are checked."""

import base64
import io
import json
import sys
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict
from typing import Any

from rstutor.course.authoring.answer_parsing import Form
from rstutor.course.authoring.student_runs import Trial, is_procedure
from rstutor.course.authoring.values import OTHER, as_data

#: A task's code is run at its first checks, at the end, and as it was before it was last replaced.
#: These are the numbers under which those versions are reported, so the latest has the highest.
_REPLACED, _CHECKED, LAST_VERSION = (0, 1), (2, 3), 4
_MOST_FIGURES = 6


class Watcher:
    """`time_limit` gives a context that is interrupted after a number of seconds."""

    def __init__(
        self,
        questions: list[str],
        trials: dict[str, list[Trial]],
        namespace: dict[str, Any],
        send: Callable[..., None],
        time_limit: Callable[[float], AbstractContextManager[None]],
        seconds: float,
    ) -> None:
        self._questions, self._trials, self._namespace = questions, trials, namespace
        self._send, self._time_limit, self._seconds = send, time_limit, seconds
        self._sent: dict[str, str] = {}
        #: For each task: every code that it has been, and the code that awaits a run.
        self._history: dict[str, list[Any]] = {name: [] for name in trials}
        self._waiting: dict[str, Any] = {}
        #: For each task, the code and the other variables at each run of its test cases.
        self._tried: dict[str, list[tuple[Any, dict[str, Any]]]] = {name: [] for name in trials}
        self._is_slow = False

    def checked(self, name: str, answer: Any, form: Form | None = None) -> None:
        if name in self._trials:
            self._waiting[name] = answer
        else:
            self._send("checked", name, json.loads(_as_json(answer)), form and asdict(form))

    def after_statement(self) -> None:
        """Report at once, in case the process does not finish."""
        for name in self._questions:
            answer = _as_json(self._namespace.get(name))
            if answer != self._sent.get(name, "null"):
                self._send("answer", name, json.loads(answer))
                self._sent[name] = answer
        for name, history in self._history.items():
            code = self._namespace.get(name)
            if is_procedure(code) and not (history and code is history[-1]):
                history.append(code)
        while self._waiting:
            name, code = self._waiting.popitem()
            unused = _CHECKED[len(self._tried[name]) :]
            if is_procedure(code) and unused and not self._is_slow:
                self._run(name, code, unused[0])

    def finish(self) -> None:
        """Run each task's last code, unless it was run with the same variables at its check."""
        for name, tried in self._tried.items():
            code, variables = self._namespace.get(name), self._variables()
            was_last = tried and code is tried[-1][0]
            if not (was_last and (self._is_slow or _are_same(variables, tried[-1][1]))):
                self._run(name, code, LAST_VERSION)
        # The handout's starter code may have replaced a solution that was written above it.
        for name, history in self._history.items():
            untried = [code for code in history if not self._was_tried(name, code)]
            for version, code in zip(_REPLACED, untried[-len(_REPLACED) :]):
                if not self._is_slow:
                    self._run(name, code, version)

    def figures(self, cell: int, is_wanted: bool) -> None:
        """Close the cell's figures, as a notebook does. Report them if the cell is an answer."""
        if (pyplot := sys.modules.get("matplotlib.pyplot")) is None:
            return
        with suppress(Exception), self._time_limit(self._seconds):
            for number in pyplot.get_fignums()[:_MOST_FIGURES] if is_wanted else ():
                picture = io.BytesIO()
                pyplot.figure(number).savefig(picture, format="png", dpi=80, bbox_inches="tight")
                self._send("figure", cell, base64.b64encode(picture.getvalue()).decode())
            pyplot.close("all")

    def _was_tried(self, name: str, code: Any) -> bool:
        return any(code is other for other, _ in self._tried[name])

    def _variables(self) -> dict[str, Any]:
        """The variables that code may use, and the members of the classes among them."""
        own = _public(self._namespace.items(), self._questions)
        classes = [
            (name, x) for name, x in own.items() if name in self._trials and isinstance(x, type)
        ]
        return own | {f"{name}.{key}": x for name, cls in classes for key, x in vars(cls).items()}

    def _run(self, name: str, code: Any, version: int) -> None:
        trials, seconds = self._trials[name], self._seconds
        self._tried[name].append((code, self._variables()))
        for number, trial in enumerate(trials):
            with self._time_limit(seconds):
                result = trial.run(code)
            self._send("run", name, version, number, result)
            if result.get("error", "").startswith(TimeoutError.__name__):
                self._is_slow = True
                seconds = self._seconds / len(trials) / 2  # leave time for the other runs


def _public(variables: Iterable[tuple[str, Any]], left_out: list[str]) -> dict[str, Any]:
    """Without those that IPython keeps, whose names start with an underscore."""
    return {name: x for name, x in variables if not name.startswith("_") and name not in left_out}


def _are_same(a: dict[str, Any], b: dict[str, Any]) -> bool:
    return a.keys() == b.keys() and all(a[name] is b[name] for name in a)


def _as_json(value: Any) -> str:
    with suppress(Exception):
        text = json.dumps(as_data(value))
        if len(text) < 50_000:
            return text
    return json.dumps({OTHER: f"this {type(value).__name__}"})
