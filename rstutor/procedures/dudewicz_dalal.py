"""Dudewicz and Dalal's two-stage procedure."""

from collections.abc import Iterator

import numpy as np

from rstutor._arrays import Ints
from rstutor.formulas.constants import dudewicz_dalal_constant
from rstutor.formulas.sizes import first_stage_weights
from rstutor.procedures.base import IndifferenceZone
from rstutor.procedures.simulator import Simulator
from rstutor.procedures.stages import FIRST_STAGE, first_stage, second_stage, size_fields
from rstutor.trace.events import Event, MeansWeighted, Selected, SizeComputed


class DudewiczDalal(IndifferenceZone):
    """Like Rinott, but it compares weighted means, which allows a slightly smaller h.

    Assumes independent normal observations; variances may differ. If the best system leads by at
    least δ, it is selected with probability at least 1 − α: exactly that, if it leads all by δ.

    References
    ----------
    Dudewicz and Dalal (1975), Allocation of observations in ranking and selection with unequal
    variances.
    """

    pseudocode = (
        FIRST_STAGE,
        ("N_i = max(t0 + 1, ⌈(h·s_i/δ)²⌉)", "Second stage"),
        ("Take N_i − t0 more of each system", "Second stage", "sampled"),
        ("Weight the two stages' means", "Second stage", "means_weighted"),
        ("Select the best weighted mean", "", "selected"),
    )
    _needs_independence = True

    def stages(self, sim: Simulator) -> Iterator[Event]:
        systems = sim.systems
        yield from first_stage(sim, self.t0, self.delta)
        first, N = sim.means(systems), self.sizes(sim, systems)
        yield from second_stage(sim, N, "Second stage")
        second = first + (sim.means(systems) - first) * N.sizes / (N.sizes - self.t0)
        W = first_stage_weights(N.variances, N.h, self.delta, self.t0, N.sizes)
        weighted = second + W * (first - second)
        yield MeansWeighted(systems, W, first, second, weighted)
        yield Selected(int(np.argmin(-weighted if sim.maximize else weighted)), systems, weighted)

    def sizes(self, sim: Simulator, systems: Ints) -> SizeComputed:
        h = dudewicz_dalal_constant(len(systems), 1 - self.alpha, self.t0)
        return SizeComputed(
            *size_fields(systems, sim.variances(systems), h, self.delta, sim.counts(systems) + 1),
            {"k": len(systems), "confidence": 1 - self.alpha, "t0": self.t0},
        )
