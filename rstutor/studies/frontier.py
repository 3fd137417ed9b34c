"""The quality of selection against the number of observations, on the paper's M/M/1 queues."""

from collections.abc import Iterator
from functools import partial

from rstutor.engine.allocation import sample_as_allocated
from rstutor.engine.procedure import Procedure
from rstutor.engine.settings import changed
from rstutor.engine.simulator import Simulator
from rstutor.problems.mm1 import MM1Problem
from rstutor.procedures.equal_allocation import EqualAllocation
from rstutor.procedures.four_stage import FourStage
from rstutor.procedures.good_enough import GoodEnough
from rstutor.procedures.ocba import OCBA
from rstutor.procedures.successive_halving import SuccessiveHalving
from rstutor.procedures.zeroth_stage import ZerothStage
from rstutor.studies.sweeps import Comparison, Sweep, run_cases
from rstutor.trace.events import Event

TOTALS = (2000, 4500, 9000)
#: For each t0, the pairs of budget B and min_rounds whose costs come nearest to those totals.
_FOUR_STAGE = {
    5: [(500, 0), (900, 0), (1400, 0)],
    10: [(850, 0), (1300, 0), (1750, 0)],
    20: [(1000, 1), (1000, 2), (1000, 6)],
    40: [(2000, 0), (2000, 1), (2000, 3)],
    90: [(4500, 0), (4500, 1)],
}


class OCBAOnSubset(OCBA):
    """OCBA on g systems that are drawn at random."""

    g: int

    def stages(self, sim: Simulator) -> Iterator[Event]:
        drawn = sim.draw(self.g)
        yield drawn
        yield sim.sample(drawn.systems, self.t0)
        total = self.g * self.t0
        while total < self.budget:
            total = min(total + self.increment, self.budget)
            yield from sample_as_allocated(sim, self.allocate(sim, drawn.systems, total))
        yield self.select(sim, drawn.systems)

    def _check_fit(self, n_systems: int) -> None:
        super()._check_fit(self.g)


def halving_on_subset(budget: int) -> Procedure:
    """This g and the next were the best of a few that were tried on the queues, at 4,500."""
    return SuccessiveHalving(budget=budget, g=budget // 25)


def ocba_on_subset(budget: int) -> Procedure:
    return OCBAOnSubset(budget=budget, g=budget // 40, t0=6, increment=budget // 75)


def frontier(replications: int, seed: int, n_jobs: int) -> Sweep:
    """Evaluate several procedures, each at several costs.

    Each row has a `procedure` and a `setting`. The plot joins the rows of each procedure by a line.
    """
    lines: dict[str, dict[str, Procedure]] = {}
    for t0, budgets in _FOUR_STAGE.items():
        points: dict[str, Procedure] = {}
        for B, rounds in budgets:
            setting = f"B = {B}, min_rounds = {rounds}" if rounds else f"B = {B}"
            points[setting] = FourStage(t0=t0, budget=B, min_rounds=rounds)
        lines[f"FourStage, t0 = {t0}"] = points
    lines["ZerothStage"] = {f"total = {n}": ZerothStage(FourStage(), total=n) for n in TOTALS}
    lines["EqualAllocation"] = {f"budget = {n}": EqualAllocation(budget=n) for n in TOTALS}
    lines["Halving on a subset"] = {f"budget = {n}": halving_on_subset(n) for n in TOTALS}
    lines["OCBA on a subset"] = {f"budget = {n}": ocba_on_subset(n) for n in TOTALS}
    lines["GoodEnough"] = {f"budget = {n}": GoodEnough(budget=n) for n in TOTALS}
    cases = [
        ({"procedure": name, "setting": setting}, partial(changed, procedure))
        for name, points in lines.items()
        for setting, procedure in points.items()
    ]
    options = {"n_jobs": n_jobs}
    name = "Quality against cost"
    return run_cases(Comparison, name, cases, MM1Problem(), replications, seed, options)
