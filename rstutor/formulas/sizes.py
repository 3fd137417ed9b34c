"""Sample sizes of the two-stage procedures."""

import numpy as np
from scipy import special

from rstutor._arrays import Floats, Ints

#: Sizes stop here so that they stay whole numbers; `max_samples` refuses them long before.
LARGEST_SIZE = 10**15


def ideal_sizes(variances: Floats, h: float, delta: float) -> Floats:
    """(h·s_i/δ)², before any rounding."""
    with np.errstate(over="ignore"):
        return np.minimum((h * np.sqrt(variances) / delta) ** 2, LARGEST_SIZE)


def required_sizes(variances: Floats, h: float, delta: float, minimums: Ints) -> Ints:
    """N_i = max(T_i, ⌈(h·s_i/δ)²⌉), where T_i is the least that system i will have anyway."""
    return np.maximum(minimums, np.ceil(ideal_sizes(variances, h, delta)).astype(np.int64))


def expected_sizes(variances: Floats, h: float, delta: float, t0: int | Ints) -> Floats:
    """E[max(t0, (h·s_i/δ)²)] for normal data with the true variances given.

    With a = (hσ/δ)², c = t0·ν/a and F the χ² distribution function, it is

        t0·F_ν(c) + a·(1 − F_(ν+2)(c)).
    """
    nu = t0 - 1
    a = np.maximum(ideal_sizes(variances, h, delta), 1e-100)
    c = t0 * nu / a
    sizes: Floats = t0 * special.chdtr(nu, c) + a * special.chdtrc(nu + 2, c)
    return sizes


def first_stage_weights(variances: Floats, h: float, delta: float, t0: int, sizes: Ints) -> Floats:
    """Dudewicz and Dalal's weight W_i on the first-stage mean.

    It solves W²/t0 + (1 − W)²/(N − t0) = (δ/(h·s))², which makes the weighted mean's error
    exactly δ/h times a t variable. Where s = 0 there is no solution, and the plain mean is used.
    """
    ideal = ideal_sizes(variances, h, delta)
    ideal = np.where(ideal > 1e-100, ideal, sizes)
    spare = np.maximum(0, 1 - sizes / t0 * (1 - (sizes - t0) / ideal))
    weights: Floats = t0 / sizes * (1 + np.sqrt(spare))
    return weights


def variance_band(nu: int | Ints, coverage: float = 0.95) -> tuple[Floats, Floats]:
    """The central range of s²/σ² for normal data: χ² quantiles divided by ν."""
    tail = (1 - coverage) / 2
    return special.chdtri(nu, 1 - tail) / nu, special.chdtri(nu, tail) / nu


def pooled_variances(variances: Floats, nu: int) -> Floats:
    """Sample variances pulled towards each other by as much as noise explains their spread.

    log s² scatters around log σ² with the known variance ψ′(ν/2). What spread is left over is
    real, and each system keeps that share of its distance from the centre. The sum is preserved.
    """
    noisy = variances > 0
    if not noisy.any():
        return variances
    logs, pooled = np.log(variances[noisy]), np.zeros_like(variances)
    pooled[noisy] = np.exp(_real_share(variances, nu) * (logs - logs.mean()))
    scaled: Floats = pooled * variances.sum() / pooled.sum()
    return scaled


def plausible_variances(variances: Floats, nu: int, rows: int = 9) -> Floats:
    """Equally likely values of each true variance, a row each, around the pooled ones.

    Planning over them, and not on one guess, guards against a first stage that overshoots.
    """
    doubt = special.polygamma(1, nu / 2) * (_real_share(variances, nu) + 1 / len(variances))
    factors = np.exp(np.sqrt(doubt) * special.ndtri((np.arange(rows) + 0.5) / rows))
    return np.outer(factors / factors.mean(), pooled_variances(variances, nu))


def _real_share(variances: Floats, nu: int) -> float:
    logs, noise = np.log(variances[variances > 0]), special.polygamma(1, nu / 2)
    return float(1 - noise / max(noise, logs.var(ddof=1))) if len(logs) > 1 else 0.0
