"""How often intervals hold, in the worst case that a search finds. It takes about five minutes.

Each kind of interval is tried on random cases. The worst quarter get four times as many runs, and
so on. The last case is then measured on new random numbers, so that its figure is not biased.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from measuring import head, row

import rstutor as rs
from rstutor.analysis.evidence import Evidence
from rstutor.analysis.intervals import differences_of, mcb_of
from rstutor.studies.metrics import cost_estimate

sys.path.insert(0, str(Path(__file__).parents[1]))
from made_up_data import covers

CASES, FIRST_RUNS, LAST_RUNS = 64, 300, 10_000


class Case(NamedTuple):
    means: np.ndarray
    stds: np.ndarray
    counts: list
    delta: float
    correlation: float

    def __str__(self):
        stds = f"σ from {self.stds.min():.2g} to {self.stds.max():.2g}"
        return f"{len(self.means)} systems, {stds}, {min(self.counts)} to {max(self.counts)} each"


def random_case(rng, counts, are_equal):
    """The gaps and δ are multiples of a standard error, because that is where intervals fail."""
    k = rng.choice([2, 2, 3, 5, 8])
    stds = np.geomspace(1, rng.choice([1, 1, 3, 10]), k)[:: rng.choice([1, -1])]
    n = np.repeat(rng.choice(counts), k) if are_equal else rng.choice(counts, k)
    if rng.random() < 0.5 and not are_equal:  # one system has many replications, the rest few
        n = np.where(np.arange(k) == rng.integers(k), max(counts), min(counts))
    error = np.sqrt(2 * np.mean(stds**2 / n))
    gaps = np.arange(k) if rng.random() < 0.5 else np.arange(k) > 0
    means = gaps * error * rng.choice([0.02, 0.02, 0.3, 1, 3])
    delta = error * rng.choice([0.4, 0.7, 1, 1.5, 2.5])
    return Case(means, stds, n.tolist(), delta, rng.choice([0.3, 0.6, 0.9]))


def recorded(case, seed, crn):
    rng, rho, n = np.random.default_rng(seed), case.correlation * crn, max(case.counts)
    noise = rho**0.5 * rng.normal(size=n) + (1 - rho) ** 0.5 * rng.normal(size=(len(case.means), n))
    values = case.means[:, None] + case.stds[:, None] * noise
    return Evidence({str(i): values[i, :n] for i, n in enumerate(case.counts)}, False, crn, 0.05)


def after(cls, case, seed, crn=False):
    t0 = case.counts if cls is rs.CleanUp else case.counts[0]
    problem = rs.NormalProblem(case.means, case.stds, correlation=case.correlation)
    return rs.mcb_intervals(cls(t0=t0, delta=case.delta).run(problem, seed, crn=crn))


def welch(case, seed):
    return differences_of(recorded(case, seed, False), None if len(case.means) < 5 else 0)


ANY, STAGED = [2, 3, 5, 10, 30], [5, 10, 30]
#: The intervals, the numbers of replications to try, and whether they are equal for all systems.
WAYS = {
    "Against the best": (lambda c, s: mcb_of(recorded(c, s, False)), ANY, False),
    "Against the best, paired": (lambda c, s: mcb_of(recorded(c, s, True)), ANY, True),
    "After Rinott": (lambda c, s: after(rs.Rinott, c, s), STAGED, True),
    "After Dudewicz–Dalal": (lambda c, s: after(rs.DudewiczDalal, c, s), STAGED, True),
    "After Clark–Yang": (lambda c, s: after(rs.ClarkYang, c, s, True), STAGED, True),
    "After NSGS": (lambda c, s: after(rs.NSGS, c, s), STAGED, True),
    "After CleanUp": (lambda c, s: after(rs.CleanUp, c, s), STAGED, False),
    "Differences, paired": (lambda c, s: differences_of(recorded(c, s, True), None), ANY, True),
    "Welch, at least 3 of each": (welch, [3, 5, 20], False),
    "Welch, at least 5 of each": (welch, [5, 10, 50], False),
    "Welch, at least 10 of each": (welch, [10, 20, 100], False),
}


def coverage(name, case, seeds):
    return np.mean([covers(WAYS[name][0](case, seed), case.means) for seed in seeds])


def worst_case(name):
    rng, runs = np.random.default_rng(1), FIRST_RUNS
    cases = [random_case(rng, *WAYS[name][1:]) for _ in range(CASES)]
    while len(cases) > 1:
        cases.sort(key=lambda case: coverage(name, case, rng.integers(2**31, size=runs).tolist()))
        cases, runs = cases[: len(cases) // 4], 4 * runs
    return name, f"{coverage(name, cases[0], range(LAST_RUNS)):.3f}", cases[0]


def intervals():
    head("Intervals", "Worst coverage found", "In this case")
    for cells in Parallel(-1, return_as="generator")(map(delayed(worst_case), WAYS)):
        row(*cells)


def opportunity_cost():
    """Studies are drawn directly, from known probabilities of selecting each system."""
    rng, results = np.random.default_rng(1), []
    for _ in range(300):
        k, n = rng.choice([2, 3, 5, 20, 200]), rng.choice([20, 100, 1000])
        gaps = np.r_[0, np.sort(rng.lognormal(0, rng.choice([0.01, 1, 2]), k - 1))]
        weights = np.exp(-gaps[1:] / rng.choice(gaps[1:]))
        missed = 10 ** rng.uniform(-3.5, -0.1)
        p = np.r_[1 - missed, missed * weights / weights.sum()]
        problem = rs.NormalProblem(gaps, 1)
        estimates = (cost_estimate(rng.choice(gaps, n, p=p), problem) for _ in range(1000))
        results.append(np.mean([e.low <= p @ gaps <= e.high for e in estimates]))
    head("E(OC) in 300 cases", "Median coverage", "Lowest")
    row("1,000 studies each", f"{np.median(results):.3f}", f"{min(results):.3f}")


if __name__ == "__main__":
    for part in (intervals, opportunity_cost):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            part()
