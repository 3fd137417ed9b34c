"""Putting a name to a fault. That mistake, and no other, must reproduce the whole run."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from rstutor._arrays import Floats, Ints
from rstutor.debugging.comparison import first_fault
from rstutor.debugging.decisions import DECIDING
from rstutor.debugging.ocba_faults import ocba_fault
from rstutor.debugging.ocba_rounds import Rounds, observed_in
from rstutor.debugging.replay import replay
from rstutor.engine.procedure import Procedure
from rstutor.explanations.allocation.ocba import OCBAAllocation, miscoded_inputs, mistaken_inputs
from rstutor.explanations.context import Step
from rstutor.explanations.mistakes import DIRECTION, N_MORE, Variants
from rstutor.explanations.registry import explanation_of
from rstutor.explanations.selection.best_mean import BestMean
from rstutor.procedures.ocba import OCBA, ocba_shares
from rstutor.trace import events as ev
from rstutor.trace.log import EventLog


class Mistake(NamedTuple):
    """A mistake in one rule, or in every rule that knows it if `rule` is None.

    A rule may have several versions under one name, such as h for k − 1 and for k + 1 systems.
    """

    name: str
    version: int
    rule: type | None


def mistaken_versions(log: EventLog, position: int) -> Variants:
    """Each mistake that applies to the correct decision `log[position]`, and what it gives."""
    if rule := explanation_of(log[position]):
        yield from rule.mistakes(Step(log, position))


def only_name(mistakes: list[Mistake]) -> str | None:
    names = {mistake.name for mistake in mistakes}
    return names.pop() if len(names) == 1 else None


def mistakes_in(correct: EventLog) -> list[Mistake]:
    """The known mistakes of the rules that decide something in this log."""
    firsts: dict[type, int] = {}
    for at, event in enumerate(correct):
        if isinstance(event, DECIDING) and (rule := explanation_of(event)):
            firsts.setdefault(type(rule), at)
    found = [
        Mistake(name, version, rule)
        for rule, at in firsts.items()
        for name, version in _versions(Step(correct, at))
    ]
    return found + [each._replace(rule=None) for each in found if each.version == 0]


def _versions(step: Step) -> dict[tuple[str, int], ev.Event]:
    rule, seen, versions = explanation_of(step.event), Counter[str](), {}
    with np.errstate(all="ignore"), step.tolerating_gaps():
        for name, event in chain(rule.mistakes(step), rule.coding_mistakes(step)) if rule else ():
            versions[name, seen[name]] = event
            seen[name] += 1
    return versions


class Reproduction:
    """Tries mistakes on one log, by making them throughout the reference's run."""

    def __init__(self, log: EventLog, reference: Procedure) -> None:
        self._log, self._reference = log, reference
        #: Different mistakes pass through the same states, until their decisions differ.
        self._known: dict[Any, dict[tuple[str, int], ev.Event]] = {}

    def that_fit(self, mistakes: list[Mistake]) -> list[Mistake]:
        return [mistake for mistake in dict.fromkeys(mistakes) if self._fits(mistake)]

    def _fits(self, mistake: Mistake) -> bool:
        log, reference = self._log, self._reference
        if type(reference) is OCBA and (rounds := _rounds(log, reference, mistake)).has_first_stage:
            is_reversed = mistake.name == DIRECTION and mistake.rule in (None, BestMean)
            return ocba_fault(log, reference, rounds, is_reversed) is None
        if mistake.name == N_MORE:  # such code often logs the right N, and then takes too many
            log = EventLog(log.header, (e for e in log if not isinstance(e, ev.SizeComputed)))

        def revise(event: ev.Event, so_far: EventLog) -> ev.Event | None:
            if mistake.rule not in (None, type(explanation_of(event))):
                return None
            return self._versions_after(so_far, event).get((mistake.name, mistake.version))

        try:
            mistaken = replay(reference, log, revise, screens_always=True)
        except ValueError:  # the mistake leads to a decision that cannot be carried out
            return False
        return first_fault(log, mistaken) is None

    def _versions_after(self, log: EventLog, event: ev.Event) -> dict[tuple[str, int], ev.Event]:
        state = log._store.end
        systems = state.contenders
        key = event.kind, systems.tobytes(), state.counts(systems).tobytes(), state.total_samples
        if key not in self._known:
            log._store.events.append(event)  # a step needs its event in the log, for a moment
            try:
                self._known[key] = _versions(Step(log, -1, before=state))
            finally:
                log._store.events.pop()
        return self._known[key]


def _rounds(log: EventLog, ocba: OCBA, mistake: Mistake) -> Rounds:
    def shares(y: Floats, s2: Floats, T: Ints, first_s2: Floats) -> Floats:
        inputs: Iterator[Any] = chain(
            mistaken_inputs(y, s2, T), miscoded_inputs(y, s2, T, first_s2)
        )
        if mistake.rule in (None, OCBAAllocation):
            y, s2 = next((rest for name, *rest in inputs if name == mistake.name), (y, s2))
        return ocba_shares(y, s2)

    return Rounds(observed_in(log), ocba, shares)
