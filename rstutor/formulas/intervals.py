"""95% confidence intervals."""

import numpy as np
from scipy import special

from rstutor._arrays import Floats, Ints

_QUANTILE = 0.975


def half_widths(variances: Floats, counts: Ints) -> Floats:
    """t·s/√T for each mean. NaN where there are fewer than two observations."""
    counts = np.maximum(counts, 2)
    widths: Floats = special.stdtrit(counts - 1, _QUANTILE) * np.sqrt(variances / counts)
    return widths


def bounded_mean_interval(values: Floats, largest: float) -> tuple[float, float]:
    """An interval for the mean of values from 0 to `largest`, which holds if most of them are 0.

    Each end is a quantile of a randomly weighted mean of the values and one more, which is as low
    or as high as possible (Gaffke's bound). A beta distribution with the same mean and variance
    stands in for that mean. For values of only 0 and 1, this is the Clopper-Pearson interval.
    """

    def end(extra: float, level: float) -> float:
        x = np.append(np.minimum(values / largest, 1), extra)
        mean, variance = x.mean(), x.var() / (len(x) + 1)
        if not variance > 0:
            return largest * extra
        size = mean * (1 - mean) / variance - 1
        return largest * float(special.betaincinv(mean * size, (1 - mean) * size, level))

    return (end(0, 1 - _QUANTILE), end(1, _QUANTILE)) if largest else (0.0, 0.0)


def wilson_interval(successes: int, n: int) -> tuple[float, float]:
    """Wilson's score interval for a probability. It has a positive width even at 0 and at 1."""
    z, p = float(special.ndtri(_QUANTILE)), successes / n
    centre = (p + z * z / (2 * n)) / (1 + z * z / n)
    half = z * (p * (1 - p) / n + z * z / (4 * n * n)) ** 0.5 / (1 + z * z / n)
    return (0.0 if p == 0 else centre - half), (1.0 if p == 1 else centre + half)
