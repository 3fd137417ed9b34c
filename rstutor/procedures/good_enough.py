"""A good system out of very many, for a fixed budget."""

from collections.abc import Iterator

import numpy as np

from rstutor import _checks as check
from rstutor._arrays import Floats, Ints
from rstutor.engine.allocation import sample_as_allocated
from rstutor.engine.declarations import setting
from rstutor.engine.guarantee import NO_GUARANTEE
from rstutor.engine.procedure import Procedure
from rstutor.engine.settings import check_subset
from rstutor.engine.simulator import Simulator
from rstutor.formulas.variances import pooled_std
from rstutor.procedures.good_enough_warnings import warn_of_ties, warn_of_unequal_variances
from rstutor.trace.events import Allocated, Event, ScreenedOut, StageStarted

#: An allocation also lists this many systems that just missed, to show where the line fell.
_RUNNERS_UP = 5


class GoodEnough(Procedure):
    """Sample many systems a little, and spend the rest of the budget on fewer and fewer of them.

    Each round goes to the systems with the best optimistic bounds, ȳ_i − z·s/√T_i, so a system that
    was unlucky at first can come back. The factor z falls from 1 to 0 as the budget runs out. The
    final choice uses pessimistic bounds, so that a few lucky observations are not enough to win.

    Parameters
    ----------
    budget : int
        The total number of observations to take.
    m : int, default 1
        The number of systems to return.

    Notes
    -----
    Result: `run.subset` holds m systems, and `run.selected` is the one with the best sample mean.

    Guarantee: none. It does not look for the very best system, which it may never draw.

    Assumptions: there are many systems with similar variances, because one pooled s is used for
    all, and single observations differ between systems. A run warns if its data show a rare event,
    or a few systems with unequal variances, and names a safer procedure.

    References
    ----------
    This is rstutor's own method, so it has no published source. Its constants were chosen by
    simulation, on the M/M/1 queues and on normal and skewed problems. It is related to the greedy
    procedures, which sample the best mean so far, of:

    Li, Z., Fan, W. and Hong, L. J. (2025). The (surprising) sample optimality of greedy procedures
    for large-scale ranking and selection. Management Science 71, 1238-1259. arXiv:2303.02951.

    Examples
    --------
    >>> run = rs.GoodEnough(budget=4500, m=3).run(rs.MM1Problem(), seed=1)
    >>> len(run.subset), run.total_samples
    (3, 4500)
    """

    budget: int
    m: int = setting(check.at_least_one, default=1)

    guarantee = NO_GUARANTEE
    pseudocode = (
        ("Draw one system for every 12 of the budget", "Glance"),
        ("Take a few observations of each", "Glance", "sampled"),
        ("While budget is left:", "Thinning"),
        ("  z = the fraction that is left; b shrinks to m", "Thinning"),
        ("  find the b best optimistic bounds, ȳ − z·s/√T", "Thinning", "allocated"),
        ("  increase each of their samples by half", "Thinning", "sampled"),
        ("Keep the m best pessimistic bounds, ȳ + s/√T", "Choice"),
        ("Select the best sample mean of those", "", "selected"),
    )

    def stages(self, sim: Simulator) -> Iterator[Event]:
        yield StageStarted(
            "Glance", "Sample many systems a little, so that some good ones are seen."
        )
        g = min(sim.n_systems, max(self.budget // 12, 2 * self.m))
        drawn = sim.draw(g)
        yield drawn
        G, t0 = drawn.systems, max(1, self.budget // (12 * g))
        yield sim.sample(G, t0)
        yield from warn_of_ties(sim, G, self.budget)

        yield StageStarted("Thinning", "Spend the rest on fewer and fewer promising systems.")
        rest = left = self.budget - g * t0
        while left > 0:
            allocation = self.allocate(sim, G, left, z=left / rest)
            yield from sample_as_allocated(sim, allocation)
            left -= int(allocation.counts.sum())
        yield from warn_of_unequal_variances(sim, self.budget)

        yield StageStarted("Choice", "Prefer a good mean that rests on many observations.")
        yield self.screen(sim, G)
        yield self.select(sim, sim.contenders)

    def allocate(self, sim: Simulator, systems: Ints, left: int, z: float) -> Allocated:
        """Sample the b best optimistic bounds. As z falls, b falls from a twelfth of G to m."""
        widest = min(len(systems), max(len(systems) // 12, 20, 2 * self.m))
        b = round(self.m * (widest / self.m) ** z)
        most = max(1, self.budget // (100 * self.m))

        T = sim.counts(systems)
        s = pooled_std(sim.variances(systems), T)
        bounds = optimistic_bounds(sim.losses(systems), T, s, z)
        listed = sim._ties.order(systems, bounds, to_sample=True)[: b + _RUNNERS_UP]
        more = half_as_many_again(T[listed], b, most, left)
        constants = {"b": b, "z": z, "s": s, "most": most, "left": left}
        return Allocated(
            systems[listed], more, rule="optimism", constants=constants, scores=bounds[listed]
        )

    def screen(self, sim: Simulator, systems: Ints) -> ScreenedOut:
        """Keep the m best pessimistic bounds, ȳ_i + s/√T_i."""
        T = sim.counts(systems)
        s = pooled_std(sim.variances(systems), T)
        bounds = optimistic_bounds(sim.losses(systems), T, s, z=-1)
        ranked = systems[sim._ties.order(systems, bounds)]
        return ScreenedOut(
            ranked[self.m :], kept=ranked[: self.m], rule="safest", constants={"s": s}
        )

    def _check_fit(self, n_systems: int) -> None:
        check_subset(self.m, n_systems)
        if self.budget < 6 * self.m:
            raise ValueError(
                f"budget={self.budget} is too small for m={self.m}; "
                f"use budget={6 * self.m} or more."
            )


def optimistic_bounds(y: Floats, T: Ints, s: float, z: float) -> Floats:
    """ȳ_i − z·s/√T_i. s is pooled, because one or two observations say little about a variance."""
    bounds: Floats = y - z * s / np.sqrt(T)
    return bounds


def half_as_many_again(T: Ints, b: int, most: int, left: int) -> Ints:
    """⌈T_i/2⌉ more for each of the first b systems, but at most `most`, while any are `left`."""
    wanted = np.minimum((T + 1) // 2, most)
    wanted[b:] = 0
    more: Ints = np.diff(np.minimum(wanted.cumsum(), left), prepend=0)
    return more
