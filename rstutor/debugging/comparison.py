"""Finding the first decision in which a log departs from a correct procedure."""

from dataclasses import replace
from typing import Any

import numpy as np

from rstutor._text import plural
from rstutor.debugging.decisions import Decision, decisions_of, in_words, is_inferred, outcome_of
from rstutor.debugging.diff import Divergence, Side, first_divergence
from rstutor.debugging.fault import Fault
from rstutor.debugging.logged_numbers import wrong_number
from rstutor.explanations.registry import explanation_of
from rstutor.trace import events as ev
from rstutor.trace.log import EventLog


def first_fault(log: EventLog, correct: EventLog) -> Fault | None:
    """`correct` is the reference's run on the log's own observations."""
    divergence, number = first_divergence(log, correct), wrong_number(log, correct)
    if divergence is None or divergence.a.ended:
        return number
    fault = (
        _only_selects_wrongly(log, correct)
        or _silently_eliminated(log, correct, divergence)
        or _wrong_sizes_taken(log, correct, divergence)
        or _wrong_decision(log, correct, divergence)
    )
    return number if number and number.position < fault.position else fault


def _wrong_decision(log: EventLog, correct: EventLog, divergence: Divergence) -> Fault:
    found, expected = divergence.a, divergence.b
    rule = explanation_of(correct[expected.position]) if expected.decision else None
    return Fault(
        found.position,
        "takes more observations first" if expected.ended else expected.does,
        found.does,
        rule.formula if rule else "",
        correct,
        expected.position,
        divergence.rows(log, correct),
        rule.caveat if rule else "",
        divergence.system,
    )


def _only_selects_wrongly(log: EventLog, correct: EventLog) -> Fault | None:
    """If it samples rightly and states no other decision, its log shows no earlier fault."""
    ends = log._store.end, correct._store.end
    selected = [end.selected for end in ends]
    if None in selected or selected[0] == selected[1] or len(decisions_of(log)) > 1:
        return None
    systems = np.union1d(*(end.systems for end in ends))
    if (ends[0].counts(systems) != ends[1].counts(systems)).any():
        return None
    sides = (
        Side(len(each) - 1, in_words(last := decisions_of(each)[-1], log.header, []), last)
        for each in (log, correct)
    )
    return _wrong_decision(log, correct, Divergence(next(sides), next(sides), selected[0]))


def _silently_eliminated(log: EventLog, correct: EventLog, divergence: Divergence) -> Fault | None:
    """A log that never states an elimination shows it by never sampling the system again."""
    screenings = [at for at, event in enumerate(correct) if isinstance(event, ev.ScreenedOut)]
    if not (divergence.b.ended and screenings):
        return None
    at, end = screenings[-1], log._store.end
    then = correct._store.statistics_at(at)
    if _screens_at(log, then.total_samples):
        return None
    kept = then.contenders
    stopped = end.counts(kept) == then.counts(kept)
    for sizes in (event for event in correct[at:] if isinstance(event, ev.SizeComputed)):
        T, taken = then.counts(sizes.systems), end.counts(sizes.systems)
        if ((taken > T) & (taken != sizes.sizes)).any():
            return None  # its sizes are wrong, which may explain this too
        # Rounding down explains one missing observation as well as an elimination does.
        stopped &= np.isin(kept, sizes.systems[sizes.sizes > T + 1])
    dropped = [i for i in kept[stopped].tolist() if i != end.selected]
    if not dropped:
        return None
    names = f"{plural(len(dropped), 'system')} {log.header.list_names(dropped)}"
    spent = np.cumsum([len(e.values) if isinstance(e, ev.Sampled) else 0 for e in log])
    position = min(int(spent.searchsorted(then.total_samples, "right")), divergence.a.position)
    found = Side(position, f"never samples {names} again, which amounts to an elimination")
    expected = Side(at, f"keeps {names} in contention", Decision(ev.ScreenedOut.kind, 0))
    return _wrong_decision(log, correct, Divergence(found, expected, dropped[0]))


def _screens_at(log: EventLog, samples: int) -> bool:
    for event in log:
        samples -= len(event.values) if isinstance(event, ev.Sampled) else 0
        if samples == 0 and isinstance(event, ev.ScreenedOut) and not is_inferred(event):
            return True
    return False


def _wrong_sizes_taken(log: EventLog, correct: EventLog, divergence: Divergence) -> Fault | None:
    """A log that never states its N_i shows them by how much it sampled."""
    so_far = range(divergence.b.position, -1, -1)
    stated = next((at for at in so_far if isinstance(correct[at], ev.SizeComputed)), None)
    later = range(divergence.a.position, len(log))
    ends = (at for at in later if isinstance(log[at], ev.ScreenedOut | ev.Selected))
    end = next((at for at in ends if not is_inferred(log[at])), None)
    if stated is None or end is None or any(isinstance(event, ev.SizeComputed) for event in log):
        return None
    right: Any = correct[stated]
    taken = replace(right, sizes=log._store.statistics_at(end).counts(right.systems))
    if not (wrong := right.systems[taken.sizes != right.sizes].tolist()):
        return None
    batches = (
        at for at, e in enumerate(log[:end]) if isinstance(e, ev.Sampled) and wrong[0] in e.systems
    )
    had = correct._store.statistics_at(stated).counts(wrong[0])
    has = log._store.statistics_at(end).counts(wrong[0])
    position = max(batches) if has > had else divergence.a.position  # never the first stage's
    decision = Decision("size_computed", 0, outcome_of(right))
    expected = Side(stated, in_words(decision, log.header, wrong), decision)
    found = in_words(Decision("size_computed", 0, outcome_of(taken)), log.header, wrong)
    sides = Side(position, f"samples as if it {found}"), expected
    fault = _wrong_decision(log, correct, Divergence(*sides, wrong[0]))
    rows = [[name, f"{has:,}" if name == "N" else own, right] for name, own, right in fault.rows]
    return fault._replace(rows=rows)
