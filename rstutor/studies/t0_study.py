"""One procedure at several values of t0, on the same random numbers."""

from functools import cache, cached_property
from typing import Any

import numpy as np

from rstutor import _checks as check
from rstutor._arrays import ints
from rstutor.engine.procedure import Procedure, check_procedure_type, header_for, start
from rstutor.engine.run import Run
from rstutor.engine.settings import changed, check_has, n_drawn
from rstutor.problems.base import Problem, check_problem
from rstutor.problems.streams import replication_seed
from rstutor.procedures.rinott import Rinott
from rstutor.studies.four_stage_effects import is_four_stage
from rstutor.studies.reruns import Criterion, Reruns, criterion_for, rerun
from rstutor.studies.rinott_arrays import can_use_arrays, rinott_reruns
from rstutor.studies.sweeps import as_list
from rstutor.studies.t0_effects import Case, case_of
from rstutor.trace.errors import RunError, SampleLimitError
from rstutor.trace.events import SizeComputed

USUAL_SIZES = (5, 10, 20, 40, 80)


class T0Study:
    """`sizes` are the values of t0 that can run. `refused` gives the reason for each of the others.

    `reruns` has the runs on other seeds, for each t0 at which they all finish.
    """

    def __init__(
        self, procedure: Procedure, problem: Problem, t0: Any, seed: int, replications: int
    ) -> None:
        check_procedure_type(procedure)
        check_problem(problem)
        check_has(procedure, "t0")
        self.procedure, self.problem, self.seed = procedure, problem, seed
        self.header = header_for(procedure, problem, seed, False)
        #: Recorded data are the same whatever the seed.
        self.can_rerun = problem._available() is None
        replications = check.macroreplications(replications, least=0)
        self.replications = replications if self.can_rerun else 0
        self.true_variance = cache(self._true_variance)
        self.case = cache(self._case)

        asked = self._usual_sizes() if t0 is USUAL_SIZES else as_list(t0)
        asked = sorted({check.first_stage_size("t0", size) for size in asked})
        if not asked:
            raise ValueError("t0 is empty; list the sizes to try, like t0=[5, 10, 20].")
        reasons = {size: self.case(size, seed).reason for size in asked}
        self.refused = {size: reason for size, reason in reasons.items() if reason}
        self.sizes = [size for size in asked if size not in self.refused]

    @cached_property
    def criterion(self) -> Criterion | None:
        return criterion_for(self.procedure, self.problem)

    @cached_property
    def seeds(self) -> list[int]:
        return [replication_seed(self.seed, number) for number in range(self.replications)]

    @cached_property
    def reruns(self) -> dict[int, Reruns]:
        procedure, problem, criterion = self.procedure, self.problem, self.criterion
        if not self.replications or is_four_stage(procedure):  # that has a study of its own
            return {}
        if criterion and can_use_arrays(procedure, problem, self.sizes):
            return rinott_reruns(
                procedure, problem, self.sizes, self.seed, self.replications, criterion
            )
        found = {
            t0: rerun(changed(procedure, t0=t0), problem, self.seeds, criterion)
            for t0 in self.sizes
        }
        return {t0: reruns for t0, reruns in found.items() if reruns}

    def run(self, t0: int, seed: int) -> Run | None:
        """The whole run behind a case, or None if it cannot finish."""
        log = self.case(t0, seed).log
        if log is None:
            return None
        if log._store.end.selected is not None:
            return Run(log, log.state_at(-1))
        try:
            return changed(self.procedure, t0=t0).run(self.problem, resume=log)
        except SampleLimitError:
            return None

    def _usual_sizes(self) -> list[int]:
        budget = getattr(self.procedure, "budget", None)
        n_systems = n_drawn(self.procedure) or self.problem.n_systems
        if not (isinstance(budget, int) and isinstance(n_systems, int)):
            return list(USUAL_SIZES)
        largest = max(2, budget // n_systems)
        if largest >= USUAL_SIZES[-1]:
            return list(USUAL_SIZES)
        # The budget rules out some of the usual sizes, so add two that it allows.
        return [*USUAL_SIZES, largest, max(2, round(0.58 * largest))]

    def _true_variance(self, system: int) -> float:
        variance = self.problem.true_variance(ints([system]))
        return np.nan if variance is None else float(variance[0])

    def _case(self, t0: int, seed: int) -> Case:
        try:
            procedure = changed(self.procedure, t0=t0)
            # Rinott's cost is known before its second stage, which can be huge at a small t0.
            if type(procedure) is Rinott and self.can_rerun:
                runner = start(procedure, self.problem, seed)
                next(event for event in runner if isinstance(event, SizeComputed))
                return case_of(runner.log, t0, keep_log=True)
            return case_of(procedure.run(self.problem, seed).log, t0, keep_log=True)
        except KeyboardInterrupt:
            raise
        except (ValueError, RunError) as error:
            return Case(t0, str(error))
