"""GoodEnough against simpler rivals, against the four stages, and where it does badly."""

import sys

import numpy as np
from measuring import head, row

import rstutor as rs
from rstutor.studies.frontier import halving_on_subset, ocba_on_subset

#: Its constants were chosen on other random numbers.
SEED = 20_261_221


def queues():
    head("Queues", "Procedure", "Runs", "P(top 5%)", "E(OC)")
    for n, runs, name, procedure in (
        (1000, 4000, "`GoodEnough`", rs.GoodEnough(budget=4500)),
        (1000, 4000, "Halving on 180 random systems", halving_on_subset(4500)),
        (1000, 4000, "OCBA on 112 random systems", ocba_on_subset(4500)),
        (10**9, 2000, "`GoodEnough`", rs.GoodEnough(budget=4500)),
    ):
        result = rs.evaluate(procedure, rs.MM1Problem(n), runs, SEED, n_jobs=-1)
        row(f"{n:,}", name, f"{runs:,}", result.p_top, result.opportunity_cost)


def weaknesses():
    head("Problem", "Budget", "`GoodEnough`", "Runs with a warning", "Rival", "Its result")
    stds, lead = [2, 1.5, 1, 0.5, 0.5], [0, 0.5, 0.5, 0.5, 0.5]
    rare = rs.BernoulliProblem(np.linspace(0.01, 0.2, 1000))
    for name, problem, rival in (
        ("Rare failures", rare, rs.SuccessiveHalving(budget=4500, g=128)),
        ("Five unequal variances", rs.NormalProblem(lead, stds), rs.OCBALL(budget=250)),
        ("Five skewed systems", rs.SkewedProblem(lead, 1.3), rs.OCBALL(budget=250)),
    ):
        ours, theirs = (
            rs.evaluate(procedure, problem, 1000, SEED, n_jobs=-1)
            for procedure in (rs.GoodEnough(budget=rival.budget), rival)
        )
        warned = f"{sum(ours.cautions.values()):.0%}"
        row(name, f"{rival.budget:,}", ours.p_top, warned, f"`{rival!r}`", theirs.p_top)


def four_stages():
    head("Systems", "True means", "Noise", "σ", "Cost", "E(OC), FourStage", "E(OC), GoodEnough")
    rng = np.random.default_rng(SEED)
    for n, shape, family, std, up in (
        (100, "even", rs.NormalProblem, 1, False),
        (100, "bell", rs.SkewedProblem, 8, False),
        (1000, "even", rs.SkewedProblem, 3, True),
        (1000, "bell", rs.NormalProblem, 10, True),
        (1000, "even", rs.SkewedProblem, 0.5, False),
        (100_000, "even", rs.NormalProblem, 5, False),
        (100_000, "bell", rs.SkewedProblem, 2, True),
    ):
        means = rng.normal(0, 1, n) if shape == "bell" else rng.uniform(0, 12**0.5, n)
        problem = family(means, std, up)
        theirs = rs.evaluate(rs.FourStage(delta=0.8 * std), problem, 300, SEED, n_jobs=-1)
        cost = int(theirs.total_samples.value)
        ours = rs.evaluate(rs.GoodEnough(budget=cost), problem, 300, SEED, n_jobs=-1)
        noise = (
            "normal" if family is rs.NormalProblem else f"skewed, {'good' if up else 'bad'} side"
        )
        row(
            f"{n:,}", shape, noise, std, f"{cost:,}", theirs.opportunity_cost, ours.opportunity_cost
        )


if __name__ == "__main__":
    for part in (queues, weaknesses, four_stages):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            part()
