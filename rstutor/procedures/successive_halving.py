"""Successive halving."""

import math
from collections.abc import Iterator

import numpy as np

from rstutor import _checks as check
from rstutor._arrays import Ints
from rstutor.engine.allocation import sample_as_allocated
from rstutor.engine.declarations import setting
from rstutor.engine.guarantee import NO_GUARANTEE
from rstutor.engine.procedure import Procedure
from rstutor.engine.settings import check_budget
from rstutor.engine.simulator import Simulator
from rstutor.procedures.equal_allocation import divide_evenly
from rstutor.procedures.ordinal_optimization import rank
from rstutor.trace.events import Event, ScreenedOut, StageStarted


class SuccessiveHalving(Procedure):
    """Divide a fixed budget over ⌈log₂ k⌉ rounds, and eliminate the worse half after each round.

    Our sample means use all of a system's observations. The source, which calls the method
    Sequential Halving, uses only those of the current round.

    Parameters
    ----------
    budget : int
        The total number of observations to take.
    g : int, optional
        If there are too many systems for the budget, the number to draw at random. Only those are
        sampled. By default, all the systems are.

    Notes
    -----
    Result: `run.selected` is the last survivor.

    Guarantee: none.

    Assumptions: none about the distributions. It uses no variances.

    References
    ----------
    Karnin, Z., Koren, T. and Somekh, O. (2013). Almost optimal exploration in multi-armed bandits.
    Proceedings of the 30th International Conference on Machine Learning, PMLR 28, 1238-1246.

    Examples
    --------
    >>> problem = rs.NormalProblem(means=[3.0, 1.0, 1.5, 4.0], stds=[1.0, 2.0, 1.0, 1.5])
    >>> rs.SuccessiveHalving(budget=200).run(problem, seed=1).selected
    1
    """

    budget: int
    g: int | None = setting(check.at_least_one, default=None, omit_if_none=True)

    guarantee = NO_GUARANTEE
    pseudocode = (
        ("For each of ⌈log₂ k⌉ rounds:", "Halving"),
        ("  divide the round's budget among the survivors", "Halving", "allocated"),
        ("  sample each survivor", "Halving", "sampled"),
        ("  eliminate the worse half", "Halving", "screened_out"),
        ("Select the survivor", "", "selected"),
    )

    def stages(self, sim: Simulator) -> Iterator[Event]:
        yield StageStarted("Halving", "Halve the number of systems in each round.")
        if self.g is None:
            survivors = sim.systems
        else:
            drawn = sim.draw(self.g)
            yield drawn
            survivors = drawn.systems
        budget_left = self.budget
        for rounds_left in range(number_of_rounds(len(survivors)), 0, -1):
            n = budget_left // rounds_left
            yield from sample_as_allocated(sim, divide_evenly(sim, survivors, n))
            yield self.screen(sim, survivors)
            survivors = sim.contenders
            budget_left -= n
        yield self.select(sim, survivors)

    def screen(self, sim: Simulator, systems: Ints) -> ScreenedOut:
        """Keep the better half, rounded up. The gaps are measured from the last system kept."""
        half = math.ceil(len(systems) / 2)
        ranked = rank(sim, systems, half).systems
        kept, out = ranked[:half], ranked[half:]
        gaps = sim.losses(out) - sim.losses(kept[-1])
        return ScreenedOut(out, np.full(len(out), kept[-1]), gaps, kept=kept, rule="halving")

    def _check_fit(self, n_systems: int) -> None:
        k = self.g or n_systems
        if k > n_systems:
            raise ValueError(f"g={k} is more systems than the problem's {n_systems}; leave g out.")
        check_budget(self.budget, k, number_of_rounds(k), name="")


def number_of_rounds(k: int) -> int:
    return max(1, math.ceil(math.log2(k)))
