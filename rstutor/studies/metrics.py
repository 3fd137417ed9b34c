"""The performance measures of a study: their names, and their confidence intervals."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rstutor._arrays import Floats
from rstutor._text import num
from rstutor.formulas.intervals import bounded_mean_interval, half_widths, wilson_interval
from rstutor.problems.base import Problem

#: With fewer wrong selections than this, they say little about how costly the next could be.
_FEW_MISSES = 10
_MOST_LISTED = 10**6

#: The attribute name of each performance measure, and its label in tables and plots.
METRICS = {
    "p_best": "P(best)",
    "p_within_delta": "P(within δ)",
    "p_top": "P(top m%)",
    "p_top_m": "P(exactly the best m)",
    "opportunity_cost": "E(OC)",
    "total_samples": "All samples",
    "sum_t": "Σ T_i",
    "sum_n": "Σ N_i",
    "subset_size": "Subset size",
    "p_subset_holds_best": "P(best in subset)",
}


@dataclass(frozen=True)
class Estimate:
    """A `value` with its 95% confidence interval, from `low` to `high`."""

    value: float
    low: float
    high: float

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        if self.low == self.high:  # that is a fact about these runs, and not an interval
            return f"{num(self.value)} in every run"
        return f"{num(self.value)} [{num(self.low)}, {num(self.high)}]"


@dataclass(frozen=True)
class Top:
    """The best `share` of the systems, which count as good selections."""

    share: float
    n_systems: int
    #: The number of systems that the procedure selects.
    m: Any = 1

    @property
    def places(self) -> int:
        return max(1, math.ceil(round(self.share * self.n_systems, 6)))

    def is_informative(self, metric: str) -> bool:
        """Return False if a measure would only repeat P(best), so that tables can leave it out."""
        if metric == "p_top":
            return self.places != 1
        if metric == "p_top_m":
            return bool(self.m != 1)
        return True

    def label(self, metric: str) -> str:
        return METRICS[metric].replace("m%", f"{num(100 * self.share)}%")


class Unavailable(ValueError):
    """Raised for a performance measure that this study cannot estimate."""


def mean_estimate(values: Floats) -> Estimate:
    """Estimate the mean of values that cannot be negative, with Student's t interval."""
    mean, n = float(values.mean()), len(values)
    half = float(half_widths(values.var(ddof=1), np.array(n))) if n > 1 else math.inf
    return Estimate(mean, max(0.0, mean - half), mean + half)


def cost_estimate(costs: Floats, problem: Problem) -> Estimate:
    """Estimate E(OC), allowing for a wrong selection that is worse than any in these runs.

    After few wrong selections, that is the worst system. After many, it is the first system that
    costs at least twice as much as any of them, if there is one.
    """
    worst = problem._widest_gap()
    if np.count_nonzero(costs) >= _FEW_MISSES:
        twice = 2 * float(costs.max())
        if problem.n_systems <= _MOST_LISTED:
            gaps = np.abs(problem.true_mean(np.arange(problem.n_systems)) - problem._best_mean())
            twice = float(gaps[gaps >= twice].min(initial=worst))
        worst = min(worst, twice)
    return Estimate(float(costs.mean()), *bounded_mean_interval(costs, worst))


def proportion(successes: Any) -> Estimate:
    """Estimate a probability from an array of booleans, with Wilson's interval."""
    hits, n = int(successes.sum()), len(successes)
    return Estimate(hits / n, *wilson_interval(hits, n))
