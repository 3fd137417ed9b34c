"""Known mistakes: what each would have decided in place of a correct decision."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from rstutor._arrays import Floats
from rstutor.formulas import allocation, screening
from rstutor.formulas.constants import rinott_constant
from rstutor.formulas.paired import PairedVariances
from rstutor.formulas.sizes import ideal_sizes, required_sizes
from rstutor.procedures.stages import screened_out
from rstutor.trace import events as ev
from rstutor.trace.decisions import outcome_of
from rstutor.trace.log import EventLog
from rstutor.trace.state import State

PRINTED_RULE = "the paper's printed screening rule, which keeps only the worst system"
OVER_N = "a variance divided by n and not by n − 1"
SQUARED = "s² in place of s"
NOT_HALVED = "α not halved"
HALVED = "α halved once too often"
WRONG_K = "h for the wrong number of systems"
WRONG_K_IN_T = "t for the wrong number of systems"
WRONG_NU = "t0 degrees of freedom and not t0 − 1"
FLOOR = "floor in place of ceiling: rounding down and not up"
NOT_SQUARED = "a ratio left unsquared"
NO_DELTA = "δ left out of the allowance"
DIRECTION = "the wrong direction: larger and smaller swapped"

Variants: TypeAlias = Iterator[tuple[str, ev.Event]]


def mistaken_versions(log: EventLog, position: int) -> Variants:
    """Each mistake that applies to the correct decision `log[position]`, and what it gives."""
    event, state = log[position], log.state_at(position - 1) if position else State()
    sign = -1 if log.header.maximize else 1
    if isinstance(event, ev.SizeComputed):
        yield from _sizes(event, state, _other_ks(log, len(event.systems)))
    elif isinstance(event, ev.ScreenedOut) and event.rule == "t":
        yield from _t_screenings(event, state, sign, _other_ks(log, len(state.contenders)))
    elif isinstance(event, ev.ScreenedOut) and event.rule == "triangle":
        yield from _triangles(event, state, sign, log)
    elif isinstance(event, ev.Allocated) and event.rule in ("ocba", "ocba_rounded"):
        yield from _allocations(event, state, sign)
    elif isinstance(event, ev.Ranked):
        yield DIRECTION, ev.Ranked(event.systems[::-1], event.means[::-1], event.keep)
    elif isinstance(event, ev.Selected) and len(event.means):
        yield DIRECTION, ev.Selected(event.subset[(sign * event.means).argmax()])


def name_mistake(
    correct: EventLog, position: int, outcome: dict[int | None, Any], found: ev.Event
) -> str | None:
    """The known mistake that gives this outcome. If several do, the numbers logged decide."""
    fits = [pair for pair in mistaken_versions(correct, position) if outcome_of(pair[1]) == outcome]
    exact = [name for name, version in fits if _same_numbers(version, found)]
    return "; or ".join(dict.fromkeys(exact or [name for name, _ in fits])) or None


def _same_numbers(version: ev.Event, found: ev.Event) -> bool:
    for name in ("h", "variances", "allowances", "kept_allowances", "shares"):
        mine, theirs = (np.sort(np.ravel(getattr(e, name, ()))) for e in (version, found))
        if len(mine) == len(theirs) and not np.allclose(mine, theirs, rtol=1e-4, atol=0):
            return False
    return True


def _other_ks(log: EventLog, here: int) -> list[int]:
    """The numbers of systems that are easily confused."""
    settings = [log.header.settings.get(name) for name in ("g", "k")]
    sizes = {log.header.n_systems, here, *(size for size in settings if isinstance(size, int))}
    return sorted({size + slip for size in sizes for slip in (-1, 0, 1) if size + slip > 1})


def _biased(variances: Floats, counts: Any) -> Floats:
    biased: Floats = variances * (counts - 1) / np.maximum(counts, 1)
    return biased


def _sizes(event: ev.SizeComputed, state: State, other_ks: list[int]) -> Variants:
    def version(variances: Floats = event.variances, h: float = event.h) -> ev.SizeComputed:
        sizes = required_sizes(variances, h, event.delta, event.minimums)
        return replace(event, variances=variances, h=h, sizes=sizes)

    def sized(sizes: Any) -> ev.SizeComputed:
        return replace(event, sizes=np.maximum(event.minimums, sizes))

    ideal = ideal_sizes(event.variances, event.h, event.delta)
    yield FLOOR, sized(np.floor(ideal))
    yield NOT_SQUARED, sized(np.ceil(np.sqrt(ideal)))
    yield SQUARED, sized(version(np.minimum(event.variances, 1e100) ** 2).sizes)
    yield OVER_N, version(_biased(event.variances, np.maximum(state.counts(event.systems), 1)))
    if isinstance(event, ev.RinottSizeComputed) and "t0" in event.constants:
        k, t0 = int(event.constants["k"]), int(event.constants["t0"])
        alpha = 1 - event.constants["confidence"]
        if alpha < 0.5:
            yield NOT_HALVED, version(h=rinott_constant(k, 1 - 2 * alpha, t0))
        yield HALVED, version(h=rinott_constant(k, 1 - alpha / 2, t0))
        yield WRONG_NU, version(h=rinott_constant(k, 1 - alpha, t0 + 1))
        for other in other_ks:
            yield WRONG_K, version(h=rinott_constant(other, 1 - alpha, t0))


def _t_screenings(event: ev.ScreenedOut, state: State, sign: int, other_ks: list[int]) -> Variants:
    systems, numbers = state.contenders, event.constants
    losses, counts = sign * state.means(systems), state.counts(systems)
    right = {"losses": losses, "variances": state.variances(systems), **numbers}

    def version(**changes: Any) -> ev.Event:
        v: dict[str, Any] = right | changes
        t = screening.screening_quantile(v["alpha"], int(v["k"]), int(v["nu"]))
        allowed = screening.t_allowances(
            screening.independent_errors(v["variances"], counts), t, v["delta"]
        )
        return screened_out(systems, screening.closest_rivals(v["losses"], allowed), "t", {})

    # As printed: keep i if ȳ_i ≥ ȳ_j − min(0, W_ij − δ) for every other j.
    errors, kept = screening.independent_errors(state.variances(systems), counts), []
    for i in range(len(systems)):
        slack = np.minimum(0, numbers["t"] * np.sqrt(errors(slice(i, i + 1))[0]) - numbers["delta"])
        kept.append(np.delete(losses[i] >= losses - slack, i).all())
    yield PRINTED_RULE, ev.ScreenedOut(systems[~np.array(kept)])
    yield DIRECTION, version(losses=-losses)
    yield OVER_N, version(variances=_biased(state.variances(systems), counts))
    yield NOT_HALVED, version(alpha=min(2 * numbers["alpha"], 0.999))
    yield HALVED, version(alpha=numbers["alpha"] / 2)
    yield NO_DELTA, version(delta=0)
    yield WRONG_NU, version(nu=numbers["nu"] + 1)
    for other in other_ks:
        yield WRONG_K_IN_T, version(k=other)


def _triangles(event: ev.ScreenedOut, state: State, sign: int, log: EventLog) -> Variants:
    systems, (h2, delta, r) = (
        state.contenders,
        map(event.constants.__getitem__, ("h2", "delta", "r")),
    )
    n = int(r if log.header.reference == "KNPlusPlus" else log.header.settings.get("t0", r))
    pairs = PairedVariances(np.array([log.observations(i)[:n] for i in systems.tolist()]))
    losses = sign * state.means(systems)
    for name, seen, scale in ((DIRECTION, -losses, 1), (OVER_N, losses, (n - 1) / n)):
        allowed = screening.triangle_allowances(pairs, h2 * scale, delta, int(r))
        yield name, screened_out(systems, screening.closest_rivals(seen, allowed), "triangle", {})


def _allocations(event: ev.Allocated, state: State, sign: int) -> Variants:
    systems = event.systems
    losses, counts, variances = (
        sign * state.means(systems),
        state.counts(systems),
        state.variances(systems),
    )

    def version(shares: Floats, best: Any = losses.argmin()) -> ev.Event:  # noqa: B008
        if event.rule == "ocba":
            extras = allocation.exact_extras(shares, counts, event.budget, int(best))
        else:
            extras = allocation.rounded_extras(shares, counts, event.budget)
        return ev.Allocated(systems, extras, shares)

    yield DIRECTION, version(allocation.ocba_shares(-losses, variances), losses.argmax())
    yield OVER_N, version(allocation.ocba_shares(losses, _biased(variances, counts)))
    yield (
        SQUARED,
        version(allocation.ocba_shares(losses, (variances / (variances.max() or 1)) ** 2)),
    )
    yield (
        NOT_SQUARED,
        version(allocation.ocba_shares(np.sqrt(losses - losses.min()), np.sqrt(variances))),
    )
