"""Ordinal optimization."""

from collections.abc import Iterator
from functools import partial
from typing import Any, ClassVar

from rstutor import _checks as check
from rstutor.procedures.base import Procedure
from rstutor.procedures.simulator import Simulator
from rstutor.procedures.stages import ordinal_stage
from rstutor.trace.events import Event

SUBSET_RULES: dict[str, Any] = dict.fromkeys("gk", partial(check.whole, least=1))


class OrdinalOptimization(Procedure):
    """Settle for a good system: draw g at random, sample each t0 times, and keep the best k.

    Assumes nothing about the distributions. The g systems include one of the best s with the
    probability that `alignment_probability` gives; whether it is among the k kept depends on noise.

    References
    ----------
    Ho, Sreenivas and Vakili (1992), Ordinal optimization of DEDS.
    """

    g: int = 50
    k: int = 10
    t0: int = 10

    pseudocode = (
        ("Draw G, g systems, at random", "Ordinal optimization"),
        ("Take t0 observations of each", "Ordinal optimization", "sampled", "note"),
        ("Rank G by sample mean; keep its best k", "Ordinal optimization", "ranked"),
        ("Select the best mean", "", "selected"),
    )
    _rules: ClassVar[dict[str, Any]] = SUBSET_RULES

    def __post_init__(self) -> None:
        super().__post_init__()
        check_shortlist(self.g, self.k)

    def stages(self, sim: Simulator) -> Iterator[Event]:
        yield from ordinal_stage(sim, self.g, self.k, self.t0)
        yield self.select(sim, sim.contenders)

    def _check_fit(self, n_systems: int) -> None:
        check_draw(self.g, n_systems)


def check_shortlist(g: int, k: int) -> None:
    if k > g:
        raise ValueError(f"k={k} keeps more systems than the g={g} drawn; use k={g} or less.")


def check_draw(g: int, n_systems: int) -> None:
    if g > n_systems:
        raise ValueError(
            f"g={g} is more systems than the problem's {n_systems}; "
            f"use g={n_systems} or less, with k no larger than g."
        )
