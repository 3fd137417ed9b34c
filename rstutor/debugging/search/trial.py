"""One problem on which a procedure is tried, and the trying."""

import time
from dataclasses import dataclass, field
from functools import cached_property
from types import CodeType
from typing import NamedTuple

import numpy as np

from rstutor._text import count
from rstutor.debugging.audit import judge
from rstutor.debugging.deadline import deadline
from rstutor.debugging.fault import Fault
from rstutor.engine.functions.procedure import FunctionProcedure
from rstutor.engine.procedure import Procedure, check_fit
from rstutor.engine.recording.user_code import user_line_of
from rstutor.explanations.guarantees import aims_at_subset
from rstutor.problems.base import Problem
from rstutor.problems.bernoulli import BernoulliProblem
from rstutor.problems.normal import NormalProblem
from rstutor.procedures.sobel_huyett import SobelHuyett
from rstutor.trace.errors import RunError, SampleLimitError
from rstutor.trace.log import EventLog

#: A trial on which the correct procedure needs more observations than this is left out.
_MOST_SAMPLES = 5000


class Outcome(NamedTuple):
    """A run fails if it has a `fault`, or an `error` that no single decision shows."""

    log: EventLog | None
    fault: Fault | None
    error: str
    seconds: float
    #: Where the user's code raised an exception.
    crash: tuple[CodeType, int] | None = None
    is_too_slow: bool = False

    @property
    def fails(self) -> bool:
        return bool(self.fault or self.error)


@dataclass(frozen=True, eq=False)
class Trial:
    procedure: Procedure
    reference: Procedure
    means: list[float] = field(default_factory=list)
    stds: list[float] = field(default_factory=list)
    maximize: bool = False
    seed: int = 1

    @cached_property
    def problem(self) -> Problem:
        if isinstance(self.reference, SobelHuyett):  # it takes only outputs of 0 or 1
            ranks = np.argsort(self.means).argsort() + 1
            return BernoulliProblem(ranks / (len(ranks) + 1), self.maximize)
        return NormalProblem(self.means, self.stds, self.maximize)

    @cached_property
    def correct(self) -> EventLog | None:
        """The reference's own run. None if it cannot take this problem, or needs too long."""
        try:
            check_fit(self.procedure, len(self.means))
            return self.reference.run(self.problem, self.seed, max_samples=_MOST_SAMPLES).log
        except KeyboardInterrupt:
            raise
        except (ValueError, RunError):
            return None

    @property
    def size(self) -> tuple[int, int]:
        """The number of systems, and the number of observations that the correct run takes."""
        assert self.correct is not None
        return len(self.means), self.correct._store.end.total_samples

    def run(self, debug: bool = False) -> EventLog:
        limit = 30 * self.size[1] + 1000
        return self.procedure.run(self.problem, self.seed, max_samples=limit, debug=debug).log

    def attempt(self, seconds: float) -> Outcome:
        began = time.monotonic()
        try:
            with deadline(self.procedure, seconds):
                log = self.run()
        except KeyboardInterrupt:
            raise
        except (Exception, SystemExit) as error:
            return self._unfinished(error, time.monotonic() - began)
        spent = time.monotonic() - began
        fault = judge(log, self.reference)[0]
        return Outcome(log, fault, "" if fault else self._wrong_kind_of_result(log), spent)

    def _unfinished(self, error: BaseException, seconds: float) -> Outcome:
        log = getattr(error, "log", None)
        if isinstance(error, SampleLimitError):
            needed = count(self.size[1], "observation")
            said = f"We stopped it, because it wants over 30 times the {needed} that it needs."
            return Outcome(log, None, said, seconds)
        cause = error.__cause__ if isinstance(error, RunError) else error
        said = str(error) if isinstance(error, RunError) else f"{type(error).__name__}: {error}"
        is_too_slow = isinstance(error, TimeoutError)
        crash = user_line_of(cause) if isinstance(cause, Exception) and not is_too_slow else None
        return Outcome(log, None, said.rstrip(": "), seconds, crash, is_too_slow)

    def _wrong_kind_of_result(self, log: EventLog) -> str:
        """We pick the best of several systems that a function returns, so its log looks right."""
        if not isinstance(self.procedure, FunctionProcedure):
            return ""
        found, right = max(1, len(vars(log[-1])["subset"])), len(self.right_result)
        said = f"It returns {count(found, 'system')}, but the correct procedure returns {right}."
        return "" if found == right else said

    @cached_property
    def right_result(self) -> list[int]:
        assert self.correct is not None
        subset = vars(self.correct[-1])["subset"].tolist()
        is_subset = subset and aims_at_subset(self.correct.header)
        return sorted(subset) if is_subset else [vars(self.correct[-1])["system"]]

    def __str__(self) -> str:
        problem = f"rs.NormalProblem({self.means}, {self.stds}, maximize={self.maximize})"
        if isinstance(self.problem, BernoulliProblem):
            chances = self.problem.true_mean(slice(None)).tolist()
            problem = f"rs.BernoulliProblem({chances}, maximize={self.maximize})"
        procedure = repr(self.procedure)
        if alias := getattr(self.procedure, "_parameters", {}).get("t0"):
            procedure = procedure.replace("t0=", f"{alias}=", 1)
        return f"{procedure} on {problem}, with seed {self.seed}"
