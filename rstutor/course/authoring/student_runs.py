"""Running a student's procedure. The result is plain data, which the grader judges."""

import inspect
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from types import FrameType
from typing import Any

from rstutor import procedures
from rstutor.engine import allocation, screening
from rstutor.engine.functions.procedure import procedure as from_function
from rstutor.engine.procedure import Procedure, start
from rstutor.formulas import apportionment, pairwise
from rstutor.problems.base import Problem
from rstutor.procedures.ordinal_optimization import alignment_probability, smallest_g
from rstutor.procedures.rinott import rinott_constant
from rstutor.trace.errors import RunError
from rstutor.trace.log import EventLog

#: The built-in procedures and their helpers hold the steps that a task asks a student to write.
_READY_MADE = (
    procedures.__name__,
    allocation.__name__,
    screening.__name__,
    apportionment.__name__,
    pairwise.__name__,
)
#: These are public formulas that a student may use, although they live beside the procedures.
_ALLOWED = {
    inspect.unwrap(f).__code__ for f in (rinott_constant, alignment_probability, smallest_g)
}
#: The start of the file name under which a submission's cells are compiled.
CELL = "cell "
#: The built-in assignments, which hold their model solutions.
SOLUTIONS = Path(__file__).resolve().parents[1] / "assignments"
PROCEDURE, NOT_DEFINED = (
    "procedure",
    "it is not defined as a function or a subclass of rs.Procedure",
)
#: Errors that may come from where the code runs: a package, a file, a keyboard, time or memory.
_ENVIRONMENT_ERRORS = (ImportError, OSError, EOFError, MemoryError)


@dataclass(frozen=True)
class Trial:
    """One run that the student's class is asked to make."""

    settings: dict[str, Any]
    problem: Problem
    seed: int
    max_samples: int

    def run(self, cls: Any) -> dict[str, str]:
        """The run's `log` as text, its `error`, and any ready-made step that it `borrowed`.

        `environment_error` repeats an error that may not be the student's fault.
        """
        if not is_procedure(cls):
            return {"error": NOT_DEFINED}
        result: dict[str, str] = {}
        runner = None
        try:
            with detect_builtin_use(result):
                cls = from_function(cls) if inspect.isfunction(cls) else cls
                runner = start(cls(**self.settings), self.problem, self.seed, self.max_samples)
                for _ in islice(runner, 2 * self.max_samples):
                    pass
        except (Exception, SystemExit) as error:
            cause = error.__cause__ if isinstance(error, RunError) else None
            result["error"] = describe(cause or error)
            if is_environment_error(error):
                result["environment_error"] = result["error"]
        return result | ({"log": _as_text(runner.log)} if runner else {})


def is_procedure(answer: Any) -> bool:
    return inspect.isfunction(answer) or (
        isinstance(answer, type) and issubclass(answer, Procedure)
    )


@contextmanager
def detect_builtin_use(result: dict[str, str]) -> Iterator[None]:
    """Record the first ready-made step that is called, as `result["borrowed"]`."""

    def watch(frame: FrameType, event: str, _: Any) -> None:
        if event == "call" and "borrowed" not in result:
            module = str(frame.f_globals.get("__name__"))
            if module.startswith(_READY_MADE) and not _is_allowed(frame):
                result["borrowed"] = f"{frame.f_code.co_name}() in {module}"

    before = sys.getprofile()
    sys.setprofile(watch)
    try:
        yield
    finally:
        sys.setprofile(before)


def _is_allowed(frame: FrameType) -> bool:
    """Whether this is a call of an allowed formula, or a call that such a formula makes."""
    return any(each.f_code in _ALLOWED for each, _ in traceback.walk_stack(frame))


def describe(error: BaseException) -> str:
    """An error in one line, with its place in the submission."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename.startswith(CELL)]
    place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    reason = "it passed the memory limit" if isinstance(error, MemoryError) else str(error)
    return f"{type(error).__name__}: {reason:.300}".rstrip(".: ") + place


def is_environment_error(error: BaseException) -> bool:
    return isinstance(error, _ENVIRONMENT_ERRORS) or isinstance(
        error.__cause__, _ENVIRONMENT_ERRORS
    )


def _as_text(log: EventLog) -> str:
    with TemporaryDirectory() as folder:
        log.save(path := Path(folder, "log"))
        return path.read_text("utf-8")


def log_from_text(text: str) -> EventLog:
    with TemporaryDirectory() as folder:
        (path := Path(folder, "log")).write_text(text.rstrip("\n") + "\n", "utf-8")
        return EventLog.load(path)
