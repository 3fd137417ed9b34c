"""A zeroth stage: a pilot sample that is taken only to choose t0."""

import math
from collections.abc import Iterator

from rstutor import _checks as check
from rstutor._arrays import Ints
from rstutor.engine.declarations import setting
from rstutor.engine.guarantee import Guarantee, declared_guarantee
from rstutor.engine.procedure import Procedure, Wrapper, check_fit
from rstutor.engine.settings import changed, check_has, n_drawn
from rstutor.engine.simulator import Simulator
from rstutor.formulas.variances import plausible_variances
from rstutor.procedures.four_stage import FourStage
from rstutor.procedures.four_stage_per_system import with_t0_per_system
from rstutor.procedures.kn_plus_plus import KNPlusPlus
from rstutor.procedures.ordinal_optimization import OrdinalOptimization
from rstutor.procedures.rinott import Rinott
from rstutor.procedures.rinott_per_system import rinott_per_system
from rstutor.procedures.subset_selection import SubsetSelection
from rstutor.procedures.zeroth_stage_cost import SAMPLES, by_formula, by_simulation
from rstutor.procedures.zeroth_stage_total import by_total
from rstutor.trace import events as ev


class ZerothStage(Wrapper):
    """Take a small pilot sample, predict the cost of each t0, and run a procedure with the best.

    The pilot counts towards the cost, and is then set aside. So the chosen t0 is independent of
    the observations that the procedure uses.

    Parameters
    ----------
    procedure : Procedure
        The procedure to run. Its own t0 is used if no prediction can be made. For `KNPlusPlus` it
        is also the smallest t0 considered.
    pilot : int, default 5
        The number of pilot observations of each system, or of g random systems if the procedure
        draws g.
    per_system : bool, default False
        Whether a noisier system gets a larger first stage. Only for `Rinott` and `FourStage`.
    total : int, optional
        For a procedure with a budget: what the whole run may spend on average, including the pilot.
        The t0 is then the one with the lowest predicted opportunity cost for that total, and the
        procedure's own budget is not used.

    Notes
    -----
    Result: that of `procedure`. The `T0Chosen` event holds the predictions and the chosen t0.

    Guarantee: that of `procedure`.

    Assumptions: those of `procedure`. The prediction also assumes independent systems. If that is
    wrong, the run may cost more, but its guarantee is not affected.

    References
    ----------
    This is rstutor's own method. The idea of a zeroth stage is proposed in Almomani, M. H. and
    Abdul Rahman, R. An adequate choice of initial sample size for selection approach.

    Examples
    --------
    >>> problem = rs.NormalProblem(means=[3.0, 1.0, 1.5, 4.0], stds=[1.0, 2.0, 1.0, 1.5])
    >>> run = rs.ZerothStage(rs.Rinott(delta=0.5)).run(problem, seed=1)
    >>> [event.t0 for event in run.log if isinstance(event, rs.T0Chosen)]
    [32]
    """

    pilot: int = setting(check.first_stage_size, default=5)
    per_system: bool = setting(check.flag, default=False)
    total: int | None = setting(check.at_least_one, default=None, omit_if_none=True)

    pseudocode = (
        ("Take a small pilot sample", "Pilot"),
        ("Choose the t0 with the best prediction", "Pilot", "t0_chosen"),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_has(self.procedure, "t0")
        name = type(self.procedure).__name__
        if isinstance(self.procedure, SubsetSelection | OrdinalOptimization):
            raise ValueError(
                f"{name} has only a first stage, so a smaller t0 is always cheaper and a larger "
                "one is always better. Use the largest t0 that you can afford, with no pilot."
            )
        if self.per_system and type(self.procedure) not in (Rinott, FourStage):
            raise ValueError(
                f"per_system=True is only for Rinott and FourStage; leave it off for {name}."
            )
        if self.total is not None and not hasattr(self.procedure, "budget"):
            raise ValueError(
                f"{name} has no budget, because δ and the variances set its cost. Leave out total, "
                "and it gets the cheapest t0."
            )

    @property
    def guarantee(self) -> Guarantee | None:
        """The guarantee of the procedure that it runs, if that declares one."""
        return declared_guarantee(self.procedure)

    def stages(self, sim: Simulator) -> Iterator[ev.Event]:
        yield ev.StageStarted("Pilot", "Learn enough about the variances to choose t0.")
        g = n_drawn(self.procedure)
        if g is None:
            piloted = sim.systems
        else:
            drawn = sim.draw(g)
            yield drawn
            piloted = drawn.systems
        yield sim.sample(piloted, self.pilot)

        choice, procedure = self._choose(sim, piloted)
        yield choice
        yield from self._warnings(sim, choice)
        if isinstance(procedure, Rinott) and self.per_system:
            yield from rinott_per_system(sim, procedure, choice.sizes)
        else:
            yield from procedure.stages(sim)

    def _choose(self, sim: Simulator, piloted: Ints) -> tuple[ev.T0Chosen, Procedure]:
        """The choice of t0, and the procedure with that t0."""
        procedure = self.procedure
        if isinstance(procedure, FourStage) and self.per_system:
            procedure = with_t0_per_system(procedure)
        if self.total is not None:
            left = self.total - sim.total_samples
            if isinstance(procedure, FourStage):
                return by_total(procedure, sim, piloted, left)
            procedure = changed(procedure, t0=2, budget=left)
        if type(procedure) is Rinott:
            variances = plausible_variances(sim.variances(piloted), self.pilot - 1)
            choice = by_formula(variances, procedure.alpha, procedure.delta, self.per_system)
        else:
            # The guarantee of KN++ is asymptotic, and fails after too short a first stage.
            smallest = max(procedure.t0, 10) if isinstance(procedure, KNPlusPlus) else 2
            choice = by_simulation(procedure, sim, piloted, smallest)
        return choice, changed(procedure, t0=choice.t0)

    def _warnings(self, sim: Simulator, choice: ev.T0Chosen) -> Iterator[ev.Note]:
        if not len(choice.candidates) and self.total is None:
            yield ev.Note("Trial runs were too long to finish, so the procedure keeps its own t0.")
        if sim.crn:
            yield ev.Note(
                "The prediction assumes independent systems, so it may choose too large a t0."
            )
        if choice.objective == SAMPLES and self.total is not None:
            yield ev.Note(_why_cheapest(choice, sim.total_samples, self.total))
        elif choice.objective == SAMPLES and hasattr(self.procedure, "budget"):
            yield ev.Note(
                "The cheapest t0 leaves little budget for OCBA, which may worsen the selection. "
                "Give total= to get the best t0 for a given cost."
            )

    def _check_fit(self, n_systems: int) -> None:
        procedure, piloted = changed(self.procedure, t0=2), n_drawn(self.procedure) or n_systems
        if self.total is not None:
            least = (self.pilot + 2) * piloted
            if self.total < least:
                raise ValueError(
                    f"total={self.total} cannot pay for the pilot and two more observations of "
                    f"{piloted} systems. Use total={least} or more."
                )
            procedure = changed(procedure, budget=self.total - self.pilot * piloted)
        check_fit(procedure, n_systems, is_new=False)


def _why_cheapest(choice: ev.T0Chosen, pilot: int, total: int) -> str:
    """Say why no plan was chosen for the total, in a way that agrees with the predicted costs."""
    predicted = pilot + choice.costs.min(initial=math.inf)
    if predicted > total:
        return (
            f"No t0 is expected to keep to total={total}, so the cheapest is taken. The pilot "
            "gives only a rough prediction, so the run may cost more or less. Raise total, or "
            "widen δ."
        )
    return (
        f"The pilot gave no reliable plan that uses up total={total}, so the cheapest t0 is taken. "
        f"It is expected to cost about {predicted:,.0f} in all. Raise total, or widen δ."
    )
