"""The whole search: try many problems, shrink a failing one, name the mistake, locate the line."""

import io
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from typing import Any

import numpy as np

from rstutor._frozen import fields_of
from rstutor._progress import progress_bar
from rstutor.debugging.audit import Audit, judge, report_of
from rstutor.debugging.mistakes import Reproduction, mistakes_in, only_name
from rstutor.debugging.search.functions import Line, inner_codes
from rstutor.debugging.search.memory import limited_memory
from rstutor.debugging.search.repairs import MOST_LINES, Locator
from rstutor.debugging.search.trial import Outcome, Trial
from rstutor.debugging.search.trials import TRIALS, Trials
from rstutor.engine.functions.procedure import FunctionProcedure
from rstutor.engine.procedure import Procedure
from rstutor.trace.errors import RunError
from rstutor.trace.log import EventLog

#: A named mistake must reproduce this many failing runs, or all of them, and as many passing ones.
_RUNS_TO_REPRODUCE = 10
#: More failing runs than this add little, so the remaining problems are kept for checking edits.
_ENOUGH_FAILURES = 30


class Search:
    """Each step stores what it finds at once, so that Ctrl-C loses nothing."""

    def __init__(self, trials: Trials, seconds: float, progress: bool | None) -> None:
        self.trials, self._seconds, self._progress = trials, seconds, progress
        self.outcomes: dict[Trial, Outcome] = {}
        self._untried: list[Trial] = []
        self.smallest: tuple[Trial, Outcome] | None = None
        self.mistake: str | None = None
        self.locator: Locator | None = None
        self.is_interrupted = self.is_out_of_time = self.has_other_direction = False
        #: On how many runs the named mistake was tested.
        self.n_reproduced = 0
        #: The smallest failing run with its code recorded, and the audit of it.
        self.log: EventLog | None = None
        self.audit: Audit | None = None

    @property
    def failing(self) -> list[Trial]:
        return [trial for trial, outcome in self.outcomes.items() if outcome.fails]

    @property
    def passing(self) -> list[Trial]:
        return [trial for trial, outcome in self.outcomes.items() if not outcome.fails]

    @property
    def lines(self) -> list[Line]:
        """The lines with evidence of their own, and then those that they rely on."""
        suspects = self.suspects
        is_crash = suspects and suspects == self.crash_lines
        inputs = self.locator.inputs if self.locator and suspects else []
        if is_crash and self.locator and not self.locator.repairs:
            inputs = suspects[0].inputs()
        return list(dict.fromkeys([*suspects, *inputs]))[:MOST_LINES]

    @property
    def suspects(self) -> list[Line]:
        if self.locator is None:
            return []
        repaired = [repair.line for repair in self.locator.repairs]
        near = [] if self.has_other_direction else self.locator.near_misses
        return repaired or self.crash_lines or (near if len(near) <= MOST_LINES else [])

    @property
    def crash_lines(self) -> list[Line]:
        """The line at which the smallest failing run raises an exception, if it does."""
        if not (self.smallest and self.locator and (crash := self.smallest[1].crash)):
            return []
        code, number = crash
        owners = (f for f in self.locator.functions if code in (f.code, *inner_codes(f.code)))
        return [Line(function, number) for function in owners]

    def run(self) -> None:
        try:
            self._try_problems()
            if self.smallest:
                self._shrink()
                self._record()
                self._name()
                self._locate()
        except KeyboardInterrupt:
            self.is_interrupted = True

    def _try_problems(self) -> None:
        until, trials = time.monotonic() + 2 * self._seconds, iter(self.trials)
        with progress_bar(TRIALS, "problems", self._progress) as bar:
            for trial in trials:
                self.outcomes[trial] = outcome = self._attempt(trial)
                self._keep_if_smaller(trial, outcome)
                bar.update()
                self.is_out_of_time = time.monotonic() > until or outcome.is_too_slow
                if self.is_out_of_time or len(self.failing) >= _ENOUGH_FAILURES:
                    self._untried = list(trials) if self.failing else []
                    break
        if not self.outcomes:
            raise ValueError(
                f"{self.trials.reference!r} cannot run on any of the trial problems. Pass "
                "n_systems=, or a reference whose settings suit a small problem."
            )

    def _attempt(self, trial: Trial) -> Outcome:
        with quietly():
            return trial.attempt(self._seconds)

    def _keep_if_smaller(self, trial: Trial, outcome: Outcome) -> bool:
        """A run with a wrong decision is easier to learn from than one that does not finish."""

        def key(trial: Trial, outcome: Outcome) -> tuple[Any, ...]:
            k, needed = trial.size
            taken = outcome.log._store.end.total_samples if outcome.log else 0
            return outcome.fault is None, k, max(needed, taken)

        if outcome.fails and (self.smallest is None or key(trial, outcome) < key(*self.smallest)):
            self.smallest = trial, outcome
            self.log = outcome.log
            return True
        return False

    def _shrink(self) -> None:
        until = time.monotonic() + self._seconds / 4
        while self.smallest and not self.smallest[1].is_too_slow:
            smaller = (t for t in self.trials.smaller(self.smallest[0]) if time.monotonic() < until)
            if not any(self._keep_if_smaller(trial, self._attempt(trial)) for trial in smaller):
                return

    def _record(self) -> None:
        assert self.smallest is not None
        trial, outcome = self.smallest
        if outcome.seconds < self._seconds / 2:
            try:
                with quietly():
                    self.log = trial.run(debug=True)
            except KeyboardInterrupt:
                raise
            except (RunError, SystemExit) as error:
                self.log = getattr(error, "log", self.log)
        fault, remarks = judge(self.log, trial.reference) if self.log else (None, [])
        if self.log and fault:
            self.audit = report_of(self.log, fault, None, remarks)

    def _name(self) -> None:
        """The mistake must reproduce failing runs, and must leave passing runs as they are."""
        faulty = [trial for trial, outcome in self.outcomes.items() if outcome.fault]
        mistakes = []
        for trial in faulty[:3]:
            assert trial.correct is not None
            mistakes += mistakes_in(trial.correct)
        tested = [*faulty[:_RUNS_TO_REPRODUCE], *self.passing[:_RUNS_TO_REPRODUCE]]
        for trial in tested:
            log = self.outcomes[trial].log
            assert log is not None
            mistakes = Reproduction(log, trial.reference).that_fit(mistakes)
        self.mistake, self.n_reproduced = only_name(mistakes), len(tested)

    def _locate(self) -> None:
        assert self.smallest is not None
        self.has_other_direction = self._passes_in_the_other_direction()
        # An edit may make a loop endless, so each run gets a few times what a correct one needs.
        finished = [o for o in self.outcomes.values() if o.log and not o.error]
        rates = [o.seconds / (20 + o.log._store.end.total_samples) for o in finished if o.log]
        rate = float(np.quantile(rates, 0.9)) if rates else 1e-4

        def seconds_for(trial: Trial) -> float:
            return min(self._seconds, 0.03 + 5 * rate * (20 + trial.size[1]))

        failing = list(dict.fromkeys([self.smallest[0], *self.failing]))
        with progress_bar(0, "edits", self._progress) as bar, quietly():
            passing = self.passing + self._untried
            self.locator = Locator(failing, passing, seconds_for, self._samples_rightly())
            with limited_memory():
                seconds = self._seconds / 4 if self.has_other_direction else 2 * self._seconds
                self.locator.search(time.monotonic() + seconds, bar.update)

    def _samples_rightly(self) -> bool:
        faults = (self.outcomes[trial].fault for trial in self.failing)
        return all(fault and fault.found.startswith("selects") for fault in faults)

    def _passes_in_the_other_direction(self) -> bool:
        """A correct function fails if `rs.procedure` was not told which mean it seeks."""
        first = self.failing[0].procedure
        if not isinstance(first, FunctionProcedure) or first._direction is not None:
            return False
        mirrored = type(type(first).__name__, (type(first),), {"_maximizes": not first._maximizes})

        def passes(trial: Trial) -> bool:
            other: Procedure = mirrored(**fields_of(trial.procedure))
            return not self._attempt(replace(trial, procedure=other)).fails

        return all(map(passes, [*self.outcomes, *self._untried]))


@contextmanager
def quietly() -> Iterator[None]:
    """Hundreds of runs must not print, or warn, hundreds of times."""
    with redirect_stdout(io.StringIO()), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield
