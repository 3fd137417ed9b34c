"""Many runs of a procedure at one t0: what they cost, and how often they are right."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rstutor._arrays import Floats, Ints, Mask, floats, ints
from rstutor._frozen import fields_of
from rstutor.engine.procedure import Procedure
from rstutor.engine.run import Run
from rstutor.engine.settings import n_drawn
from rstutor.engine.simulator import Simulator
from rstutor.problems.base import Problem
from rstutor.procedures.rinott import Rinott, required_sizes, rinott_limit
from rstutor.studies.guarantee_checks import ROUNDING, Target, gaps_to_best, is_success, target_of
from rstutor.studies.metrics import Top
from rstutor.studies.t0_effects import Case, Split, case_of, split
from rstutor.trace.errors import RunError
from rstutor.trace.events import SizeComputed


class Runs(NamedTuple):
    """Each run's total number of observations, and whether it was right, if that is known."""

    totals: Floats
    right: Mask | None


@dataclass(frozen=True)
class Reruns:
    runs: Runs
    #: The first few runs in detail.
    cases: list[Case]
    #: For Rinott's procedure: the same runs with h at its limit, as if each s² were σ².
    trusting: Runs | None = None
    #: For each run, the lowest s²/σ² of any system.
    lowest_ratios: Floats | None = None
    #: If every system gets an N_i, the mean of each part of their sum.
    parts: Split | None = None


class Criterion(NamedTuple):
    """What counts as right, and the probability that is guaranteed for it, if any.

    `success` is as in `Target`, or "top": the selection is among the best 5% of the systems.
    """

    success: str
    target: Target | None = None

    def is_met(self, run: Run, procedure: Procedure, problem: Problem) -> bool:
        if self.success == "top":
            return problem.true_rank(run.selected) <= Top(TOP, problem.n_systems).places
        return is_success(self.success, run, procedure, problem)


TOP = 0.05


def criterion_for(procedure: Procedure, problem: Problem) -> Criterion | None:
    if not problem._knows_truth:
        return None
    target = target_of(procedure, problem)
    if target is None:
        if n_drawn(procedure) and Top(TOP, problem.n_systems).places > 1:
            return Criterion("top")
        m = getattr(procedure, "m", 1)
        return Criterion("best m" if isinstance(m, int) and m > 1 else "best")
    if target.success == "good":
        gaps = gaps_to_best(problem)
        is_good = gaps < vars(procedure)["delta"] * (1 - ROUNDING)
        if not gaps[is_good].any():
            return Criterion("best", target)  # only the best is good
        if is_good.all():
            return Criterion("best")  # no selection could break the guarantee
    return Criterion(target.success, target)


class _TrustingRinott(Rinott):
    """Rinott's procedure with the h that would be correct if the variances were known."""

    def sizes(self, sim: Simulator, systems: Ints) -> SizeComputed:
        h, s2 = rinott_limit(len(systems), 1 - self.alpha), sim.variances(systems)
        N = required_sizes(s2, h, self.delta, sim.counts(systems))
        return SizeComputed(systems, s2, h, self.delta, N)


def rerun(
    procedure: Any, problem: Problem, seeds: list[int], criterion: Criterion | None
) -> Reruns | None:
    """None if a run fails, since averages over the other runs would then be biased."""

    def each(procedure: Any) -> tuple[Runs, list[Case]]:
        cases, right = [], []
        for seed in seeds:
            run = procedure.run(problem, seed)
            cases.append(case_of(run.log, procedure.t0, keep_log=False))
            right.append(criterion is not None and criterion.is_met(run, procedure, problem))
        totals = floats([case.total for case in cases])
        return Runs(totals, np.array(right) if criterion else None), cases

    try:
        runs, cases = each(procedure)
        trusting = None
        if type(procedure) is Rinott and criterion:
            trusting, _ = each(_TrustingRinott(**fields_of(procedure)))
    except KeyboardInterrupt:
        raise
    except (ValueError, RunError):
        return None

    systems = cases[0].finalists
    all_sized = all(
        case.h_limit and list(case.outcomes) == case.finalists == systems for case in cases
    )
    variances = problem.true_variance(ints(systems)) if all_sized else None
    if variances is None:
        return Reruns(runs, cases, trusting)
    _, s2, N, _ = np.array([list(case.outcomes.values()) for case in cases]).transpose(2, 0, 1)
    return Reruns(
        runs, cases, trusting, lowest_ratios(s2, variances), mean_parts(cases[0], s2, N, variances)
    )


def lowest_ratios(s2: Floats, variances: Floats) -> Floats | None:
    varies = variances > 0
    return (s2[:, varies] / variances[varies]).min(axis=1) if varies.any() else None


def mean_parts(case: Case, s2: Floats, N: Any, variances: Floats) -> Split:
    """`s2` and `N` have one row per run."""
    return Split(*(float(np.sum(part, axis=-1).mean()) for part in split(case, s2, N, variances)))
