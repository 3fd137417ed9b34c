"""What a pilot buys, against the best fixed t0 in hindsight."""

import numpy as np
from measuring import head, row
from scipy import stats

import rstutor as rs

RINOTT = rs.Rinott(delta=1)


def exact_cost(stds, t0):
    """E Σ max(t0, ⌈(h·s/δ)²⌉), rounding included: t0 plus the sum of P(N > n) from n = t0."""
    total = 0.0
    for std, systems in zip(*np.unique(stds, return_counts=True)):
        ideal = stats.chi2(t0 - 1, scale=(rs.rinott_constant(10, 0.95, t0) * std) ** 2 / (t0 - 1))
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


def main():
    head("σ/δ", "σ", "Best fixed t0", "t0 = 10", "t0 = 20", "Pilot", "P(CS)", "Per system", "P(CS)")
    for ratio in (1, 4, 10, 30):
        for spread in (1, 4):
            against_hindsight(ratio, spread)
    head("Procedure", "All samples", "P(top 5%)", "E(OC)")
    procedures = {f"FourStage, t0 = {t0}": rs.FourStage(t0=t0) for t0 in (10, 20, 26)}
    procedures["ZerothStage(FourStage)"] = rs.ZerothStage(rs.FourStage())
    for line in rs.compare(procedures, rs.MM1Problem(), 400, 1, n_jobs=-1):
        result = line.result
        row(line.settings["procedure"], result.total_samples, result.p_top, result.opportunity_cost)


if __name__ == "__main__":
    main()
