"""Ordinal optimization: how likely a blind draw is to hold good systems."""

from bisect import bisect_left

from rstutor import _checks as check


def alignment_probability(n: int, g: int, s: int, r: int = 1, *, exact: bool = True) -> float:
    """The chance that g systems drawn at random from n include at least r of the best s.

    The count of good systems drawn is hypergeometric. With ``exact=False`` it is taken as
    binomial, as if systems were put back, which for r = 1 gives 1 − (1 − s/n)^g.

    References
    ----------
    Ho, Sreenivas and Vakili (1992), Ordinal optimization of DEDS.
    """
    from scipy import stats  # slow to import, and only needed here

    n, r = check.whole("n", n, 1), check.whole("r", r, 1)
    g, s = check.whole("g", g, 1), check.whole("s", s, 1)
    for name, size in (("g", g), ("s", s)):
        if size > n:
            raise ValueError(f"{name}={size} is more than the n={n} systems; use at most {n}.")
    if exact:
        return float(stats.hypergeom.sf(r - 1, n, s, g))
    return float(stats.binom.sf(r - 1, g, s / n))


def smallest_g(n: int, s: int, probability: float, r: int = 1, *, exact: bool = True) -> int:
    """The fewest systems to draw for `alignment_probability` to reach `probability`."""
    probability = check.probability("probability", probability)
    n = check.whole("n", n, 1)

    def enough(g: int) -> bool:
        return alignment_probability(n, g, s, r, exact=exact) >= probability

    high = 1
    while not enough(high):
        if high == n:
            raise ValueError(
                f"No draw from n={n} systems holds r={r} of the best s={s} with "
                f"probability={probability}; lower r or the probability, or raise s."
            )
        high = min(n, 2 * high)
    return 1 + bisect_left(range(1, high + 1), True, key=enough)
