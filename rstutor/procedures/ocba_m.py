"""OCBA for choosing the best m systems."""

from functools import partial
from typing import Any, ClassVar

from rstutor import _checks as check
from rstutor._arrays import Ints, ints
from rstutor.formulas.allocation import equal_shares, exact_extras, ocba_m_boundary, ocba_m_shares
from rstutor.procedures.ocba import OCBA
from rstutor.procedures.simulator import Simulator
from rstutor.procedures.stages import FIRST_STAGE, rank
from rstutor.trace.events import Allocated, Selected


class OCBAm(OCBA):
    """Spend exactly `budget` samples on finding the best `m` systems, which `run.subset` holds.

    Assumes independent normal observations, and guarantees no probability of correct selection.
    Samples go to the noisy systems near the line between the m-th mean and the next.

    References
    ----------
    Chen, He, Fu and Lee (2008), Efficient simulation budget allocation for selecting an optimal
    subset.
    """

    m: int

    pseudocode = (
        FIRST_STAGE,
        ("While budget is left, raise the total by Δ:", "OCBA"),
        ("  put c after the m-th mean; T_i ∝ (s_i / (ȳ_i − c))²", "OCBA", "allocated"),
        ("  sample each system up to its target", "OCBA", "sampled"),
        ("Select the m best means", "", "selected"),
    )
    _rules: ClassVar[dict[str, Any]] = {"m": partial(check.whole, least=1)}

    def allocate(self, sim: Simulator, systems: Ints, total: int) -> Allocated:
        losses, variances, counts = sim.losses(systems), sim.variances(systems), sim.counts(systems)
        if self.m == len(systems):  # all are chosen, so there is no line to sharpen
            shares, rule, constants = equal_shares(self.m), "equal", {}
        else:
            c = ocba_m_boundary(losses, variances, counts, self.m)
            shares, rule = ocba_m_shares(losses, variances, c), "ocba_m"
            constants = {"c": -c if sim.maximize else c, "m": self.m}
        extras = exact_extras(shares, counts, total, int((shares * total - counts).argmax()))
        return Allocated(systems, extras, shares, total, rule, constants)

    def select(self, sim: Simulator, systems: Any) -> Selected:
        return super().select(sim, rank(sim, ints(systems), self.m).systems[: self.m])

    def _check_fit(self, n_systems: int) -> None:
        super()._check_fit(n_systems)
        if self.m > n_systems:
            raise ValueError(f"m={self.m} is more than the {n_systems} systems; use a smaller m.")
