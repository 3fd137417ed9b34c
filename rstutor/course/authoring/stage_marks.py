"""Judging each stage of a student's run, given what the student's earlier stages did."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from rstutor._arrays import Ints, ints
from rstutor._frozen import fields_of
from rstutor.course.authoring.student_runs import Trial
from rstutor.debugging.audit import Audit, audit
from rstutor.debugging.decisions import is_inferred
from rstutor.debugging.diff import diff
from rstutor.engine.procedure import Procedure
from rstutor.engine.simulator import Simulator
from rstutor.trace.errors import RunError
from rstutor.trace.events import Event, MeansWeighted, ScreenedOut, Selected, SizeComputed
from rstutor.trace.log import EventLog

#: For marking, the `Selected` event of a procedure counts as a final stage with this name.
SELECTION = "Selection"
_MOST_SAMPLES = 1_000_000


@dataclass(frozen=True)
class Case:
    """One test case. Only `trial` is sent to the process that runs the student's code.

    `reference` is the correct procedure, and `correct` is the log of its run.
    """

    trial: Trial
    reference: Procedure
    correct: EventLog

    def stages(self) -> dict[str, int]:
        """The stages of the correct run, each with the position of its last event."""
        ends = {self.stage_at(position): position for position in range(len(self.correct))}
        return {stage: end for stage, end in ends.items() if stage}

    def stage_at(self, position: int) -> str:
        if isinstance(self.correct[position], Selected):
            return SELECTION
        return self.correct.state_at(position).stage

    @property
    def screenings(self) -> list[int]:
        return [at for at, event in enumerate(self.correct) if isinstance(event, ScreenedOut)]


class Failure(NamedTuple):
    reason: str
    #: The log only suggests this failure, and a later stage's sampling may explain it instead.
    is_inferred: bool = False


@dataclass(frozen=True)
class Verdict:
    """The stages that one run did correctly, and those in which it failed."""

    passed: set[str]
    failures: dict[str, Failure] = field(default_factory=dict)
    has_finished: bool = True


def judge_run(case: Case, log: EventLog, error: str, stages: list[str]) -> Verdict:
    """`error` says why the run stopped early, if it did."""
    verdict = _up_to_first_failure(case, log, error, stages)
    passed, failures = verdict.passed, verdict.failures
    has_screened_wrongly = any(case.stage_at(at) in failures for at in case.screenings)
    survivors = _survivors(case, log, has_screened_wrongly)
    if has_screened_wrongly and (later := _with_survivors(case, survivors)):
        # The screening has been judged, so its events would only raise the same fault again.
        unscreened = EventLog(log.header, (e for e in log if not isinstance(e, ScreenedOut)))
        second = _up_to_first_failure(later, unscreened, error, stages)
        after = later.screenings[0]
        open_stages = {name for name, end in later.stages().items() if end > after} - {SELECTION}
        passed |= second.passed & open_stages - set(failures)
        failures = {s: f for s, f in second.failures.items() if s in open_stages} | failures
    is_judged = SELECTION in passed or SELECTION in failures
    if verdict.has_finished and not is_judged and _selects_best_mean(case):
        if reason := _wrong_selection(log, survivors):
            failures[SELECTION] = Failure(reason)
        else:
            passed.add(SELECTION)
    return Verdict(passed, failures, verdict.has_finished)


def _up_to_first_failure(case: Case, log: EventLog, error: str, stages: list[str]) -> Verdict:
    report, has_finished = audit(log, against=case.reference), log._store.end.selected is not None
    if report.ok and has_finished:
        return Verdict(set(case.stages()))
    # The error is at the first step of the correct run that the student's log does not match.
    correct_part = EventLog(log.header, log[: report.position])
    divergences = [diff(part, case.correct).other_position for part in (log, correct_part)]
    position = min((at for at in divergences if at is not None), default=len(case.correct) - 1)
    expected = _expected_event(report)
    if isinstance(expected, SizeComputed):
        # A log need not state its screening, so a part of it may seem to end before that.
        sizings = (at for at, event in enumerate(case.correct) if isinstance(event, SizeComputed))
        position = max(position, next(sizings, position))
    elif isinstance(expected, Selected) and report.found.startswith("selects"):
        position = len(case.correct) - 1
    passed = {stage for stage, end in case.stages().items() if end < position}
    failed = case.stage_at(position)
    if report.position is None:
        return Verdict(passed, {failed: Failure(f"The run stopped early: {error}.")}, False)
    # A run that continues when it should select has an error in the stage before selection.
    if failed == SELECTION in stages and not isinstance(log[report.position], Selected):
        failed = stages[stages.index(SELECTION) - 1]
    failure = Failure(repr(report), is_inferred=report.found.startswith("never samples"))
    return Verdict(passed - {failed}, {failed or stages[0]: failure}, has_finished)


def _expected_event(report: Audit) -> Event | None:
    return next((log[at] for log, at in report._sides[1:] if log), None)


def _survivors(case: Case, log: EventLog, has_screened_wrongly: bool) -> Ints:
    """The systems that the student's run keeps: as it says, or else as its sampling shows."""
    end, correct = log._store.end, case.correct._store
    systems = np.sort(end.systems)
    counts = end.counts(systems)
    if len(case.screenings) > 1:
        return ints(systems[counts == counts.max(initial=0)])
    if not has_screened_wrongly:
        return correct.end.contenders
    goes_on = counts > correct.statistics_at(case.screenings[0]).counts(systems)
    stated = [e.systems for e in log if isinstance(e, ScreenedOut) and not is_inferred(e)]
    is_kept = ~np.isin(systems, np.concatenate([ints([]), *stated]))
    return ints(systems[is_kept if stated and is_kept[goes_on].all() else goes_on])


def _with_survivors(case: Case, survivors: Ints) -> Case | None:
    """The case whose correct procedure screens as the student did, and then goes on correctly."""
    if len(case.screenings) > 1 or len(survivors) < 2:
        return None
    correct: Any = type(case.reference)

    def stages(self: Procedure, sim: Simulator) -> Iterator[Event]:
        for event in correct.stages(self, sim):
            if isinstance(event, ScreenedOut):  # the procedure goes on by what it finds in there
                own = ScreenedOut(np.setdiff1d(sim.contenders, survivors), kept=survivors)
                vars(event).update(vars(own))
            yield event

    reference = type(correct.__name__, (correct,), {"stages": stages})(**fields_of(case.reference))
    trial = case.trial
    try:
        run = reference.run(trial.problem, trial.seed, max_samples=_MOST_SAMPLES, progress=False)
    except RunError as error:
        if isinstance(error, KeyboardInterrupt):
            raise
        return None
    return Case(trial, reference, run.log)


def _selects_best_mean(case: Case) -> bool:
    is_weighted = any(isinstance(event, MeansWeighted) for event in case.correct)
    return not is_weighted and not _wrong_selection(
        case.correct, case.correct._store.end.contenders
    )


def _wrong_selection(log: EventLog, survivors: Ints) -> str:
    end, name = log._store.end, log.header.name
    sign = -1 if log.header.maximize else 1
    if end.selected is None or not len(survivors):
        return ""
    best = int(survivors[(sign * end.means(survivors)).argmin()])
    if sign * end.means(end.selected) <= sign * end.means(best):
        return ""
    return (
        f"It selects system {name(end.selected)}, but of the systems that it kept, system "
        f"{name(best)} has the best mean."
    )
