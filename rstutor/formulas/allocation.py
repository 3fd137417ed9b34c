"""Where the next samples should go: OCBA, OCBA-m and the knowledge gradient.

Counts and queue waits often give tied means or a sample variance of zero, and the formulas then
divide by zero. The rule here is to take the limit: a zero counts as vanishingly small. So noisy
systems that tie for best share the round between them, and a constant system gets nothing
unless all are constant.
"""

import numpy as np
from scipy import special

from rstutor._arrays import Floats, Ints

_TINY_GAP, _TINY_VARIANCE = 1e-12, 1e-60


def ocba_shares(losses: Floats, variances: Floats) -> Floats:
    """The share of the budget that OCBA's Theorem 1 gives each system.

    With b the best-looking system and d_i each other system's distance from it,

        T_i ∝ (s_i/d_i)²    and    T_b = s_b·√(Σ T_i²/s_i²).

    References
    ----------
    Chen, Lin, Yücesan and Chick (2000), Simulation budget allocation for further enhancing the
    efficiency of ordinal optimization.
    """
    if len(losses) == 1 or not np.count_nonzero(variances):
        return equal_shares(len(losses))
    b = losses.argmin()
    d = _relative(losses - losses[b], _TINY_GAP)
    s2 = _relative(variances, _TINY_VARIANCE)
    weights = s2 / (d * d)
    weights[b] = 0
    weights[b] = np.sqrt(s2[b] * (weights @ (weights / s2)))
    shares: Floats = weights / weights.sum()
    return shares


def ocba_m_boundary(losses: Floats, variances: Floats, counts: Ints, m: int) -> float:
    """The line c between the m-th and (m+1)-th means. It lies nearer the better known one."""
    pair = np.argsort(losses, kind="stable")[m - 1 : m + 1]
    (inside, outside), (se_inside, se_outside) = (
        losses[pair],
        np.sqrt(variances[pair] / counts[pair]),
    )
    spread = se_inside + se_outside
    return float(inside + (outside - inside) * (se_inside / spread if spread else 0.5))


def ocba_m_shares(losses: Floats, variances: Floats, boundary: float) -> Floats:
    """T_i ∝ (s_i/(ȳ_i − c))², from Chen, He, Fu and Lee (2008)."""
    weights = _relative(variances, _TINY_VARIANCE)
    weights /= _relative(np.abs(losses - boundary), _TINY_GAP) ** 2
    shares: Floats = weights / weights.sum()
    return shares


def equal_shares(k: int) -> Floats:
    return np.full(k, 1 / k)


def equal_extras(k: int, total: int) -> Ints:
    """`total` samples dealt out like cards."""
    return total // k + (np.arange(k) < total % k)


def rounded_extras(shares: Floats, counts: Ints, total: int) -> Ints:
    """max(0, target − T_i), with each target rounded to the nearest whole number.

    Samples above a target cannot be taken back, so this usually spends more than `total`.
    """
    extras: Ints = np.maximum(0, np.floor(shares * total + 0.5).astype(np.int64) - counts)
    return extras


def exact_extras(shares: Floats, counts: Ints, total: int, favourite: int) -> Ints:
    """Extra samples that bring the sum of the counts to exactly `total` (Chen and Lee, 2010).

    A system above its target is frozen, and the others share what is left, until none is above.
    Targets are rounded down, and the remainder goes to the system at index `favourite`.
    """
    share, count = shares.tolist(), counts.tolist()  # the free systems soon become few
    increment = total - sum(count)
    free, scale = [i for i, part in enumerate(share) if part > 0], 0.0
    while free:
        scale = (increment + sum([count[i] for i in free])) / sum([share[i] for i in free])
        before, free = free, [i for i in free if share[i] * scale >= count[i]]
        if len(free) == len(before):
            break
    extras = [0] * len(share)
    for i in free:
        extras[i] = int(share[i] * scale) - count[i]
    extras[favourite] += increment - sum(extras)
    return np.array(extras, dtype=np.int64)


def log_knowledge_gradients(losses: Floats, variances: Floats, counts: Ints) -> Floats:
    """The logarithm of how much one more sample is expected to improve the final choice.

    With noise variance λ = s² and belief variance v = s²/T,

        σ̃ = v/√(v + λ),   ζ = −|ȳ_i − best other ȳ|/σ̃,   KG = σ̃·(ζΦ(ζ) + φ(ζ)).

    KG underflows for clear losers, hence the logarithm. It is −∞ for a constant system.

    References
    ----------
    Frazier, Powell and Dayanik (2008), A knowledge-gradient policy for sequential information
    collection.
    """
    sigma = belief_steps(variances, counts)
    noisy = sigma > 0
    z = np.minimum(distances_to_best_other(losses)[noisy] / sigma[noisy], 1e100)
    # ζΦ(ζ) + φ(ζ) = φ(z)·(1 − z·R(z)), with z = −ζ and Mills' ratio R. Far out, 1 − z·R ≈ 1/z².
    mills = np.sqrt(np.pi / 2) * special.erfcx(z / np.sqrt(2))
    bracket = np.where(z < 1e4, 1 - z * mills, 1 / (1 + z * z))
    logs = np.full(len(losses), -np.inf)
    logs[noisy] = np.log(sigma[noisy]) - z * z / 2 + np.log(bracket / np.sqrt(2 * np.pi))
    return logs


def belief_steps(variances: Floats, counts: Ints) -> Floats:
    """σ̃: the standard deviation of the change that one more sample makes to a mean."""
    return np.sqrt(variances / (counts * (counts + 1.0)))


def distances_to_best_other(losses: Floats) -> Floats:
    best = losses.argmin()
    distances: Floats = losses - losses[best]
    distances[best] = np.inf
    distances[best] = distances.min()
    return distances


def _relative(values: Floats, floor: float) -> Floats:
    """Values as fractions of the largest, and never quite zero. Shares depend only on ratios."""
    return np.maximum(values / (values[values.argmax()] or 1.0), floor)
