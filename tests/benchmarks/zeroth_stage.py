"""What a pilot buys, against the best fixed t0 in hindsight."""

import sys

import numpy as np
from measuring import head, row
from scipy import stats

import rstutor as rs
from rstutor.engine.settings import changed

RINOTT = rs.Rinott(delta=1)


def exact_cost(stds, t0, alpha=0.05):
    """E Σ max(t0, ⌈(h·s/δ)²⌉), rounding included: t0 plus the sum of P(N > n) from n = t0."""
    total, h = 0.0, rs.rinott_constant(len(stds), 1 - alpha, t0)
    for std, systems in zip(*np.unique(stds, return_counts=True)):
        ideal = stats.chi2(t0 - 1, scale=(h * std) ** 2 / (t0 - 1))
        total += systems * (t0 + ideal.sf(np.arange(t0, ideal.isf(1e-7))).sum())
    return total


def against_hindsight(ratio, spread):
    stds = ratio * np.geomspace(spread**-0.5, spread**0.5, 10)
    sizes = np.unique(np.geomspace(5, 30 * ratio**2, 90).astype(int)).tolist()
    best, t0 = min((exact_cost(stds, t0), t0) for t0 in sizes)
    cells = [f"{exact_cost(stds, fixed) / best - 1:+.0%}" for fixed in (10, 20)]
    problem = rs.NormalProblem.slippage(10, 1, stds)  # the best system is the noisiest
    for per_system in (False, True):
        result = rs.evaluate(
            rs.ZerothStage(RINOTT, per_system=per_system), problem, 2000, 1, n_jobs=-1
        )
        cost = result.total_samples
        cells += [
            f"{cost.value / best - 1:+.1%} ± {(cost.high - cost.value) / best:.1%}",
            result.p_best,
        ]
    row(ratio, "equal" if spread == 1 else "fourfold", f"{best:,.0f} at {t0}", *cells)


def rinott():
    head("σ/δ", "σ", "Best fixed t0", "t0 = 10", "t0 = 20", "Pilot", "P(CS)", "Per system", "P(CS)")
    for ratio in (1, 4, 10, 30):
        for spread in (1, 4):
            against_hindsight(ratio, spread)


def few_systems():
    head("Systems", "α", "Best fixed t0", "t0 = 10", "Pilot")
    for k, alpha in ((2, 0.05), (2, 0.2), (5, 0.05), (10, 0.2)):
        stds = np.full(k, 4.0)
        best, t0 = min((exact_cost(stds, t0, alpha), t0) for t0 in range(2, 200))
        piloted = rs.ZerothStage(rs.Rinott(delta=1, alpha=alpha))
        problem = rs.NormalProblem.slippage(k, 1, stds)
        cost = rs.evaluate(piloted, problem, 2000, 1, n_jobs=-1).total_samples
        extra = f"{cost.value / best - 1:+.1%} ± {(cost.high - cost.value) / best:.1%}"
        usual = f"{exact_cost(stds, 10, alpha) / best - 1:+.0%}"
        row(k, alpha, f"{best:,.0f} at {t0}", usual, extra)


def plans(cost):
    """Fixed choices of t0 and of OCBA rounds that cost about so much, where δ is wide."""
    sizes = {rounds: round(cost / (50 + 74 * rounds**0.95)) for rounds in (0, 1, 3, 8)}
    return {
        f"t0 = {t0}, {rounds} rounds": rs.FourStage(t0=t0, budget=50 * t0, min_rounds=rounds)
        for rounds, t0 in sizes.items()
        if t0 >= 12
    }


def lines(label, problem, total, runs, procedures, delta=0.05):
    for name, procedure in procedures.items():
        procedure = changed(procedure, delta=delta)
        result = rs.evaluate(procedure, problem, runs, 1, n_jobs=-1)
        if isinstance(procedure, rs.ZerothStage):
            chosen = [result.replay(n).log[3].t0 for n in range(9)]
            name += f" (median t0 = {int(np.median(chosen))})"
        cost = f"{result.total_samples.value:,.0f}"
        row(label, total, name, cost, result.p_top, result.opportunity_cost)


def piloted(total, *ways):
    names = {False: "Zeroth stage", True: "The same, per system"}
    return {names[way]: rs.ZerothStage(rs.FourStage(), total=total, per_system=way) for way in ways}


def queues():
    head("Problem", "Total", "Choice", "Spent", "P(top 5%)", "E(OC)")
    lines("Queues", rs.MM1Problem(), 4500, 2000, piloted(4500, False, True) | plans(4500))


def others():
    head("Problem", "Total", "Choice", "Spent", "P(top 5%)", "E(OC)")
    rng = np.random.default_rng(1)
    even, bell = rng.uniform(0, 12**0.5, 1000), rng.normal(0, 1, 1000)
    for label, problem, total, ways in (
        ("Even, σ = 1", rs.NormalProblem(even, 1), 4500, [False]),
        ("Even, σ = 8", rs.NormalProblem(even, 8), 4500, [False]),
        ("Even, σ = 8", rs.NormalProblem(even, 8), 12000, [False]),
        ("Even, σ = 1 or 6", rs.NormalProblem(even, [1, 6] * 500), 4500, [False, True]),
        ("Bell, σ = 3", rs.NormalProblem(bell, 3), 4500, [False]),
    ):
        procedures = piloted(total, *ways) | plans(total)
        lines(label, problem, total, 600, procedures, delta=float(problem.true_variance(1)) ** 0.5)


def kn_plus_plus():
    head("Systems", "σ/δ", "P(CS) of ZerothStage(KNPlusPlus), promised 0.95")
    for k, ratio in ((2, 2), (5, 2)):
        problem = rs.NormalProblem.slippage(k, 1, ratio)
        zeroth = rs.ZerothStage(rs.KNPlusPlus(delta=1))
        row(k, ratio, rs.evaluate(zeroth, problem, 1500, 1, n_jobs=-1).p_best)


if __name__ == "__main__":
    for part in (rinott, few_systems, queues, others, kn_plus_plus):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            part()
