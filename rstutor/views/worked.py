"""Each event's formula, with this run's numbers filled in for one system."""

import math
from functools import singledispatch
from typing import Any

import numpy as np

from rstutor._text import digits_to_tell, num
from rstutor.formulas.allocation import belief_steps, distances_to_best_other
from rstutor.trace import events as ev
from rstutor.trace.rules import formula_of
from rstutor.views.timeline import Moment


def worked(moment: Moment) -> list[str]:
    """A few lines. They are about the system being followed, or else the most telling one."""
    try:
        with np.errstate(all="ignore"):
            return _work(moment.event, moment)
    except (LookupError, ValueError, ArithmeticError):
        # A user's procedure may leave out numbers that the built-in ones give.
        return list(filter(None, [formula_of(moment.event)]))


def _pick(moment: Moment, systems: Any, interest: Any) -> int:
    listed = systems.tolist()
    return listed.index(moment.system) if moment.system in listed else int(np.argmax(interest))


@singledispatch
def _work(event: ev.Event, moment: Moment) -> list[str]:
    return []


@_work.register
def _(event: ev.Sampled, moment: Moment) -> list[str]:
    i, state = int(event.systems[_pick(moment, event.systems, event.counts)]), moment.state
    n, mean, variance = int(state.counts(i)), float(state.means(i)), float(state.variances(i))
    lines = [f"System {moment.name(i)}: ȳ = Σy / T = {num(mean * n, 4)} / {n:,} = {num(mean, 4)}"]
    if n > 1:
        lines += [
            f"s² = Σ(y − ȳ)² / (T − 1) = {num(variance * (n - 1))} / {n - 1:,} = {num(variance)}"
        ]
    return lines


@_work.register
def _(event: ev.Ranked, moment: Moment) -> list[str]:
    kept = event.means[: event.keep]
    return [f"the {len(kept)} best sample means run from {num(kept[0], 4)} to {num(kept[-1], 4)}"]


@_work.register
def _(event: ev.BudgetChecked, moment: Moment) -> list[str]:
    sign = "≥" if event.spent >= event.budget else "<"
    return [f"Σ T_i = {event.spent:,} {sign} B = {event.budget:,}"]


@_work.register
def _(event: ev.Allocated, moment: Moment) -> list[str]:
    at = _pick(moment, event.systems, event.counts)
    if event.rule == "knowledge_gradient":
        return _gradient(event, moment, at)
    if event.rule == "equal":
        total, k = event.counts.sum(), len(event.systems)
        return [f"{formula_of(event)} = {total:,} / {k:,} = {num(total / k, 4)}"]
    share, has = event.shares[at], moment.state.counts(event.systems)[at]
    target = f"{num(share)} × {event.budget:,} = {num(share * event.budget)}"
    scaled = ", once the round is scaled to fit" if event.rule in ("ocba", "ocba_m") else ""
    return [
        f"System {moment.name(event.systems[at])}: {_share_from(event, moment, at)} {num(share)}",
        f"target = share × total = {target}; it has {has:,} and gets {event.counts[at]:,}{scaled}",
    ]


def _share_from(event: ev.Allocated, moment: Moment, at: int) -> str:
    means = moment.state.means(event.systems)
    best = means.max() if moment.timeline.header.maximize else means.min()
    s = moment.state.variances(event.systems)[at] ** 0.5
    gap = abs(means[at] - event.constants.get("c", best))
    if not event.rule or (gap == 0 and event.rule == "ocba_m"):
        return "share ="
    if gap == 0:
        return "it leads, so T_best = s_best·√Σ(T_i / s_i)² gives it a share of"
    symbols = "(s / |ȳ − c|)²" if event.rule == "ocba_m" else "(s / gap)²"
    return f"{symbols} = ({num(s)} / {num(gap)})² = {num((s / gap) ** 2)}, which is a share of"


def _gradient(event: ev.Allocated, moment: Moment, at: int) -> list[str]:
    i, state, everyone = int(event.systems[at]), moment.state, moment.state.systems
    losses = state.means(everyone) * (-1 if moment.timeline.header.maximize else 1)
    distance = distances_to_best_other(losses)[everyone.searchsorted(i)]
    step, score = belief_steps(state.variances(i), state.counts(i)), event.scores[at]
    value = num(math.exp(score)) if not -math.inf < score < -700 else f"exp({num(score)})"
    return [
        f"System {moment.name(i)}: σ̃ = s / √(T(T + 1)) = {num(float(step))}, "
        f"ζ = −gap / σ̃ = −{num(distance)} / {num(float(step))} = {num(-distance / step)}",
        f"{formula_of(event)} = {value}",
    ]


@_work.register
def _(event: ev.ScreenedOut, moment: Moment) -> list[str]:
    if event.rule == "halving":
        return [
            f"{formula_of(event)} = ⌈{len(event.kept) + len(event.systems)}/2⌉ = {len(event.kept)}"
        ]
    out = bool(len(event.systems)) and moment.system not in event.kept.tolist()
    systems, by, gaps, allowances, paired = (
        (event.systems, event.by, event.gaps, event.allowances, event.variances)
        if out
        else (
            event.kept,
            event.kept_by,
            event.kept_gaps,
            event.kept_allowances,
            event.kept_variances,
        )
    )
    at = _pick(moment, systems, np.where(by != systems, gaps - allowances, -np.inf))
    i, j, state, c = int(systems[at]), int(by[at]), moment.state, event.constants
    if i == j:
        return [f"System {moment.name(i)} trails nobody, so nothing can screen it out."]
    digits = digits_to_tell(gaps[at], allowances[at])
    gap, allowance = num(gaps[at], digits), num(allowances[at], digits)
    if event.rule == "t":
        terms = " + ".join(f"{num(float(state.variances(x)))}/{state.counts(x)}" for x in (i, j))
        filled = f"{num(c['t'])} × √({terms}) − {num(c['delta'])}"
    elif event.rule == "paired_t":
        filled = f"{num(c['t'])} × √({num(paired[at])}/{state.counts(i)}) − {num(c['delta'])}"
    elif event.rule == "triangle":
        delta, r = num(c["delta"]), int(c["r"])
        filled = f"({delta}/{2 * r}) × ({num(c['h2'])} × {num(paired[at])}/{delta}² − {r})"
    else:
        filled = ""
    steps = [f"{formula_of(event)} = max(0, {filled}) = {allowance}"] if filled else []
    sign, fate = ">" if gaps[at] > allowances[at] else "≤", "is out" if out else "stays"
    return [
        *steps,
        f"System {moment.name(i)} trails {moment.name(j)} by {gap} {sign} {allowance}, "
        f"so it {fate}",
    ]


@_work.register
def _(event: ev.SizeComputed, moment: Moment) -> list[str]:
    at = size_subject(event, moment)
    h, s, delta, least = size_givens(event, moment, at)
    lines = [
        f"System {moment.name(event.systems[at])}: {formula_of(event)} = "
        f"max({least}, ⌈({h} × {s} / {delta})²⌉) = {event.sizes[at]:,}"
    ]
    if "k" in (c := event.constants):
        first = f" and t0 = {c['t0']:.0f}" if "t0" in c else ""
        lines += [f"h is for {c['k']:.0f} systems at confidence {c['confidence']:.6g}{first}"]
    return lines


def size_subject(event: ev.SizeComputed, moment: Moment) -> int:
    return _pick(moment, event.systems, event.sizes - moment.state.counts(event.systems))


def size_givens(event: ev.SizeComputed, moment: Moment, at: int) -> tuple[str, str, str, int]:
    """h, s, δ and T, with as many digits as a learner's calculator needs to arrive at N."""
    exact = (event.h, math.sqrt(event.variances[at]), event.delta)
    least = event.minimums[at] if len(event.minimums) else moment.state.counts(event.systems)[at]
    for digits in range(3, 12):
        h, s, delta = (f"{value:.{digits}g}" for value in exact)
        if max(least, math.ceil((float(h) * float(s) / float(delta)) ** 2)) == event.sizes[at]:
            return h, s, delta, int(least)
    return num(exact[0], 4), num(exact[1], 4), num(exact[2], 4), int(least)


@_work.register
def _(event: ev.MeansWeighted, moment: Moment) -> list[str]:
    at = _pick(moment, event.systems, event.weights)
    w, first, second = event.weights[at], event.first_means[at], event.second_means[at]
    return [
        f"System {moment.name(event.systems[at])}: {formula_of(event)} = "
        f"{num(w)} × {num(first, 4)} + {num(1 - w)} × {num(second, 4)} = {num(event.means[at], 4)}"
    ]


@_work.register
def _(event: ev.T0Chosen, moment: Moment) -> list[str]:
    at = event.candidates.tolist().index(event.t0)
    near = range(max(0, at - 1), min(len(event.costs), at + 2))
    costs = ", ".join(f"{num(event.costs[i])} at t0 = {event.candidates[i]}" for i in near)
    return [f"{event.objective}: {costs}"]


@_work.register
def _(event: ev.Selected, moment: Moment) -> list[str]:
    if len(event.means) < 2:
        return []
    order = np.argsort(
        -event.means if moment.timeline.header.maximize else event.means, kind="stable"
    )
    first, second = order[0], order[1]
    digits = max(4, digits_to_tell(event.means[first], event.means[second]) - 1)
    best, runner_up = (
        f"{num(event.means[i], digits)} (system {moment.name(event.subset[i])})"
        for i in (first, second)
    )
    return [f"best mean = {best}; next = {runner_up}"]
