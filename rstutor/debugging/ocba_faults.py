"""The first fault in a run of OCBA, whichever way it rounds."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rstutor._arrays import Floats, as_intp, floats, ints
from rstutor._text import count, listing, num
from rstutor.debugging.decisions import Decision, in_words, outcome_of
from rstutor.debugging.fault import Fault
from rstutor.debugging.logged_numbers import are_same_shares
from rstutor.debugging.ocba_rounds import Rounds
from rstutor.engine.procedure import header_fields
from rstutor.explanations.registry import formula_of
from rstutor.formulas.apportionment import apportion
from rstutor.procedures.ocba import OCBA
from rstutor.trace import events as ev
from rstutor.trace.log import EventLog


def ocba_fault(log: EventLog, ocba: OCBA, rounds: Rounds, selects_worst: bool) -> Fault | None:
    point = rounds.first_wrong_round()
    for at, start, shares in _logged_shares(log, rounds.first):
        is_earlier = point is None or start < point
        if is_earlier and not are_same_shares(shares, rounds.shares(start)):
            given = listing([num(share) for share in shares / shares.sum()])
            return _wrong_round(log, ocba, rounds, start, at, f"gives the shares {given}")
    if point is not None:
        return _wrong_round(log, ocba, rounds, point, *_what_follows(log, ocba, rounds, point))
    selected, y = log._store.end.selected, rounds.estimates(rounds.last).y
    best = int(y.argmax() if selects_worst else y.argmin())
    if selected is None or y[selected] == y[best]:
        return None
    everyone = np.arange(len(y))
    right = ev.Selected(best, everyone, log._store.end.means(everyone))
    expected, found = (f"selects system {log.header.name(i)}" for i in (best, selected))
    return _fault(log, ocba, rounds.last, right, len(log) - 1, expected, found)


def _logged_shares(log: EventLog, first_stage: int) -> Iterator[tuple[int, int, Floats]]:
    """The position, point and shares of each event that gives every system a share."""
    point, k = 0, log.header.n_systems
    for at, e in enumerate(log):
        point += len(e.values) if isinstance(e, ev.Sampled) else 0
        if not isinstance(e, ev.Allocated) or point < first_stage:
            continue
        if len(set(e.systems)) == len(e.shares) == k:
            yield at, point, e.shares[e.systems.argsort()]


def _what_follows(log: EventLog, ocba: OCBA, rounds: Rounds, point: int) -> tuple[int, str]:
    """The first event that acts after this point, and what the log does from there."""
    spent = 0
    for at, e in enumerate(log):
        spent += len(e.values) if isinstance(e, ev.Sampled) else 0
        if isinstance(e, ev.Allocated) and spent >= point:
            return at, in_words(Decision(e.kind, spent, outcome_of(e)), log.header, [])
        if spent > point:
            systems = rounds.order[point : point + ocba.increment]
            counts = enumerate(np.bincount(as_intp(systems)).tolist())
            each = [f"{n:,} of system {log.header.name(i)}" for i, n in counts if n]
            return at, f"takes {listing(each)} as its next {count(len(systems), 'observation')}"
    return len(log) - 1, f"stops after {count(point, 'observation')}, with budget={ocba.budget}"


def _wrong_round(
    log: EventLog, ocba: OCBA, rounds: Rounds, point: int, at: int, found: str
) -> Fault:
    (y, _, T), shares = rounds.estimates(point), rounds.shares(point)
    everyone = np.arange(len(y))
    if point >= ocba.budget:
        right: ev.Event = ev.Selected(int(y.argmin()))
        return _fault(log, ocba, point, right, at, "stops, because its budget is spent", found)
    total = min(point + ocba.increment, ocba.budget)
    more = apportion(shares, T, total, remainder_to=int(y.argmin()))
    right = ev.Allocated(everyone, more, shares, total, "ocba")
    allocates = in_words(Decision(right.kind, point, outcome_of(right)), log.header, [])
    expected = f"{allocates}, or rounds the shares {listing([*map(num, shares)])} in another way"
    return _fault(log, ocba, point, right, at, expected, found)


def _fault(
    log: EventLog, ocba: OCBA, point: int, right: ev.Event, at: int, expected: str, found: str
) -> Fault:
    """The correct side is the log's own first observations, followed by the correct decision."""
    events, left = [], point
    for e in log:
        if isinstance(e, ev.Sampled) and left:
            counts = np.diff(np.minimum(e.counts.cumsum(), left), prepend=0)
            some, values = counts > 0, floats(e.values[:left])
            events.append(ev.Sampled(ints(e.systems[some]), ints(counts[some]), values))
            left -= len(values)
    header = replace(log.header, **header_fields(ocba))
    correct = EventLog(header, [ev.StageStarted("OCBA"), *events, right], log._store.truth)
    return Fault(at, expected, found, formula_of(right), correct, len(correct) - 1)
