"""Estimate how often a procedure is correct, and how many observations it takes."""

import math
from typing import Any

import numpy as np

from rstutor import _checks as check
from rstutor import _keywords
from rstutor._arrays import Floats
from rstutor._text import ShownAsTable, Table, count, num
from rstutor.engine.affordability import check_affordable
from rstutor.engine.procedure import (
    Procedure,
    check_fit,
    check_procedure_type,
    core_of,
    header_fields,
)
from rstutor.engine.run import Run
from rstutor.engine.runner import MAX_SAMPLES
from rstutor.engine.workers import check_workers
from rstutor.problems.base import Problem, check_problem
from rstutor.problems.streams import replication_seed
from rstutor.studies.guarantee_checks import ROUNDING, GuaranteeCheck, check_study
from rstutor.studies.macroreplications import STAGE, Outcomes, Plan, replicate
from rstutor.studies.metrics import (
    METRICS,
    Estimate,
    Top,
    Unavailable,
    cost_estimate,
    mean_estimate,
    proportion,
)


class Evaluation(ShownAsTable):
    """The performance measures of a procedure, estimated from the runs that finished.

    Each performance measure is an `Estimate`. `evaluate` lists them all.

    Attributes
    ----------
    replications : int
        The number of macroreplications that finished.
    failures : dict of int to str
        The error of each macroreplication that failed, by its number.
    partial : bool
        Whether Ctrl-C stopped the study early.
    cautions : dict of str to float
        Each kind of warning (`Note`), as worded in the first run that had it, with the fraction of
        runs that had it.
    """

    def __init__(self, plan: Plan, outcomes: Outcomes, top: float, delta: float | None) -> None:
        self._plan, self._columns = plan, outcomes.columns()
        m = getattr(core_of(plan.procedure), "m", 1)
        self._top = Top(top, plan.problem.n_systems, m)
        self._delta = delta
        self.procedure, self.seed = plan.procedure, plan.seed
        self.replications = outcomes.finished
        self.failures = dict(sorted(outcomes.failures.items()))
        self.partial, self._n_at_sample_limit = outcomes.interrupted, outcomes.n_at_sample_limit
        runs = self.replications + len(self.failures)
        self.cautions = {text: n / runs for text, n in outcomes.cautions.values()}

    @property
    def p_best(self) -> Estimate:
        """The probability of correct selection. A system that ties with the best is correct."""
        return proportion(self._column("rank") == 1)

    @property
    def p_within_delta(self) -> Estimate:
        """The probability that the selected system's true mean is at most δ from the best."""
        costs = self._column("opportunity_cost")
        if self._delta is None:
            raise Unavailable("P(within δ) needs a δ, and the procedure has none; pass delta=.")
        return proportion(costs <= self._delta * (1 + ROUNDING))

    @property
    def p_top(self) -> Estimate:
        """The probability of selecting one of the best `top` fraction of systems, rounded up."""
        return proportion(self._column("rank") <= self._top.places)

    @property
    def p_top_m(self) -> Estimate:
        """The probability that the subset is exactly the m best, for a procedure with an `m`."""
        if len(self._column("rank")) and "is_top_m" not in self._columns:
            raise Unavailable("p_top_m needs a procedure with an m, like OCBAm; use p_best.")
        return proportion(self._column("is_top_m") == 1)

    @property
    def bounds(self) -> dict[str, tuple[float, float]]:
        """The range in which each main performance measure could lie if failed runs counted."""
        failed = len(self.failures) / max(1, self.replications + len(self.failures))
        metrics, bounds = metrics_of(self), {}
        for name in metrics:
            known = metrics[name].value * (1 - failed)
            if name.startswith("p_"):
                bounds[name] = known, known + failed
            elif name == "opportunity_cost":
                bounds[name] = known, known + failed * self._plan.problem._widest_gap()
            elif name == "total_samples":
                at_limit = failed * self._n_at_sample_limit / max(1, len(self.failures))
                low = known + at_limit * self._plan.max_samples
                bounds[name] = low, (math.inf if failed else known)
        return bounds

    @property
    def opportunity_cost(self) -> Estimate:
        """E(OC): the mean difference between the true means of the selected and best systems."""
        return cost_estimate(self._column("opportunity_cost"), self._plan.problem)

    @property
    def total_samples(self) -> Estimate:
        """The mean number of observations in a run."""
        return mean_estimate(self._column("total_samples"))

    @property
    def samples_by_stage(self) -> dict[str, Estimate]:
        """The mean number of observations in each stage, by the name of the stage."""
        names = [name for name in self._columns if name.startswith(STAGE)]
        return {name.removeprefix(STAGE): mean_estimate(self._column(name)) for name in names}

    @property
    def sum_t(self) -> Estimate:
        """Σ T_i: the observations held by the systems in G when the stopping rule was met."""
        sums = self._column("sum_t")
        if np.isnan(sums).any():
            raise Unavailable("Σ T_i needs a stopping rule like FourStage's; use total_samples.")
        return mean_estimate(sums)

    @property
    def sum_n(self) -> Estimate:
        """Σ N_i: the observations held by the systems in contention at the end."""
        return mean_estimate(self._column("sum_n"))

    @property
    def subset_size(self) -> Estimate:
        """The mean number of systems in contention at the end."""
        return mean_estimate(self._column("subset_size"))

    @property
    def p_subset_holds_best(self) -> Estimate:
        """The probability that the best system is still in contention at the end."""
        return proportion(self._column("holds_best") == 1)

    @property
    def guarantee(self) -> GuaranteeCheck:
        """Whether the procedure's guarantee `applies` to this problem, and was `kept`."""
        plan, successes = self._plan, self._columns.get("success", np.empty(0)) == 1
        return check_study(plan.procedure, plan.problem, plan.crn, successes, len(self.failures))

    @property
    def wrong(self) -> list[int]:
        """The macroreplications that missed the best system, largest opportunity cost first."""
        costs = self._column("opportunity_cost")
        order = np.argsort(-costs, kind="stable")[: np.count_nonzero(costs)]
        return [int(number) for number in self._column("replication")[order]]

    def records(self) -> list[dict[str, Any]]:
        """One row for each macroreplication, ready for `pandas.DataFrame`.

        Returns
        -------
        list of dict
            Each has its `replication`, which `replay` takes, its `seed`, the system `selected`,
            `total_samples`, the samples in each stage, and an `error` if it failed. With true means
            it also has `true_rank` and `opportunity_cost`. A failed run's measures are None.
        """
        names = {"selected": "selected", "total_samples": "total_samples"}
        names |= {name: name for name in self._columns if name.startswith(STAGE)}
        if self._plan.problem._knows_truth:
            names |= {"true_rank": "rank", "opportunity_cost": "opportunity_cost"}
        row_of = {int(n): row for row, n in enumerate(self._columns.get("replication", ()))}
        rows = []
        for number in sorted([*row_of, *self.failures]):
            record: dict[str, Any] = {"replication": number}
            record |= {"seed": replication_seed(self.seed, number), **dict.fromkeys(names)}
            for name, column in names.items() if number in row_of else ():
                value = self._columns[column][row_of[number]]
                record[name] = float(value) if name == "opportunity_cost" else int(value)
            rows.append(record | {"error": self.failures.get(number)})
        return rows

    def replay(self, replication: int) -> Run:
        """Run one macroreplication again, and this time keep its log.

        Parameters
        ----------
        replication : int
            The number of the macroreplication, counting from 0.

        Returns
        -------
        Run
            The same run as in the study.
        """
        done = self.replications + len(self.failures)
        if check.whole("replication", replication, 0) >= done:
            raise ValueError(f"There is no macroreplication {replication}; use 0 to {done - 1}.")
        return self._plan.run(int(replication))

    def _column(self, name: str) -> Floats:
        if not self.replications:
            raise Unavailable(" ".join(["No macroreplication finished.", *remarks_on(self)]))
        if name not in self._columns:
            raise Unavailable(
                "This performance measure needs the problem's true means, which are unknown, so "
                "only costs can be reported. If you know them, build the problem with true_means=."
            )
        return self._columns[name]

    def _table(self) -> Table:
        rows = []
        for name, estimate in metrics_of(self).items():
            if self._top.is_informative(name):
                rows.append([self._top.label(name), repr(estimate)])
            if name == "total_samples":
                rows += [[f"  in {stage}", repr(n)] for stage, n in self.samples_by_stage.items()]
        notes = remarks_on(self)
        if not self._plan.problem._knows_truth:
            notes.append("The true means are unknown, so only costs are reported.")
        elif (
            self._delta and np.isclose(self._columns.get("opportunity_cost", 0), self._delta).any()
        ):
            notes.append("For P(within δ), a system exactly δ behind the best counts as within δ.")
        notes += [*trivial_delta_remark(self), *self.guarantee._lines]
        size = count(self.replications, "macroreplication")
        title = f"{self.procedure!r}: {size}, seed {self.seed}"
        return Table(title, ["Performance measure", "Value [95% interval]"], rows, notes)


def metrics_of(result: Evaluation) -> dict[str, Estimate]:
    """Return every performance measure that this study can estimate, by name."""
    metrics = {}
    for name in METRICS:
        try:
            metrics[name] = getattr(result, name)
        except Unavailable:
            continue
    return metrics


def trivial_delta_remark(result: Evaluation) -> list[str]:
    problem, delta = result._plan.problem, result._delta
    if delta and problem._knows_truth and problem._widest_gap() <= delta * (1 + ROUNDING):
        return [
            f"Every system is within δ = {num(delta)} of the best, so P(within δ) is 1 for any "
            "selection at all."
        ]
    return []


def remarks_on(result: Evaluation) -> list[str]:
    """Describe any interruption, failed runs and warnings, to be printed below a table."""
    remarks = []
    if result.partial:
        remarks.append(f"Partial: interrupted after {count(result.replications, 'finished run')}.")
    if result.failures:
        first, reason = next(iter(result.failures.items()))
        remarks.append(
            f"{count(len(result.failures), 'macroreplication')} failed, and the estimates leave "
            f"them out. The first was number {first}: {reason}"
        )
    if result.failures and result.replications:
        ranges = []
        for name, (low, high) in result.bounds.items():
            if result._top.is_informative(name):
                upper = f"to {num(high)}" if high < math.inf else "or more"
                ranges.append(f"{result._top.label(name)} {num(low)} {upper}")
        remarks.append(f"With those runs counted, the estimates could be: {'; '.join(ranges)}.")
    for text, share in result.cautions.items():
        remarks.append(f"In {num(100 * share)}% of runs, a note like this: {text}")
    return remarks


@_keywords.checked
def evaluate(
    procedure: Procedure,
    problem: Problem,
    replications: int = 1000,
    seed: int | None = None,
    *,
    top: float = 0.05,
    delta: float | None = None,
    n_jobs: int = 1,
    crn: bool = False,
    max_samples: int = MAX_SAMPLES,
    progress: bool | None = None,
) -> Evaluation:
    """Estimate a procedure's performance by running it many times on independent random numbers.

    Parameters
    ----------
    procedure : Procedure
        The procedure to evaluate.
    problem : Problem
        The problem to run it on, which cannot be recorded data. If its true means are unknown, only
        sample sizes and subset sizes can be estimated.
    replications : int, default=1000
        The number of macroreplications, that is, of complete runs of the procedure. At most 10**8.
    seed : int, default=None
        The seed from which each run's seed is derived. By default, a new one is drawn.
    top : float, default=0.05
        The fraction of the systems that count as good for `p_top`.
    delta : float, default=None
        The distance δ for `p_within_delta`. By default, it is the procedure's own indifference-zone
        parameter.
    n_jobs : int, default=1
        The number of joblib workers, or -1 to use every core. It never changes the results.
    crn : bool, default=False
        Whether each run uses common random numbers.
    max_samples : int, default=10_000_000
        The largest number of observations that one run may take. A run that needs more fails.
    progress : bool, default=None
        Whether to show a progress bar. By default, one is shown only in a terminal or a notebook.

    Returns
    -------
    Evaluation
        The results, which print as a table. Each of these performance measures has a `value`, and a
        95% confidence interval from `low` to `high`:

        - `p_best`: the probability of selecting the best system, or one that ties with it.
        - `p_within_delta`: the probability of selecting a system at most δ from the best.
        - `p_top`: the probability of selecting one of the best `top` fraction of the systems.
        - `p_top_m`: the probability that the subset is exactly the m best systems.
        - `opportunity_cost`: the mean distance between the selected system and the best.
        - `p_subset_holds_best`: the probability that the best is in contention at the end.
        - `subset_size`: the mean number of systems in contention at the end.
        - `total_samples`: the mean number of observations. `samples_by_stage` splits it by stage.
        - `sum_t`, `sum_n`: Σ T_i and Σ N_i of the four-stage approach.

        Reading a measure that the study cannot estimate raises a ValueError. The other attributes
        are:

        - `guarantee`: whether the procedure's guarantee `applies` to this problem, and whether it
          was `kept`. Each is True, False, or None if the study cannot tell.
        - `procedure`, `seed`: the procedure and the seed that were used.
        - `replications`: the number of runs that finished. The estimates cover only these.
        - `failures`: the error of each run that failed, by its number.
        - `bounds`: the range in which each main measure could lie if failed runs counted.
        - `cautions`: each kind of warning, with the fraction of runs that had it.
        - `partial`: whether Ctrl-C stopped the study early.
        - `wrong`: the numbers of the runs that missed the best, largest opportunity cost first.
        - `replay(n)`: a method that repeats run n and returns it, with its log.

    Examples
    --------
    >>> problem = rs.NormalProblem.slippage(3, delta=0.5)
    >>> result = rs.evaluate(rs.EqualAllocation(budget=60), problem, replications=100, seed=1)
    >>> round(result.p_best.value, 2)
    0.94
    >>> result.total_samples.value
    60.0
    """
    check_procedure_type(procedure)
    check_problem(problem)
    check_fit(procedure, problem.n_systems)
    if problem._available() is not None:
        raise ValueError("Recorded data give the same run every time; use procedure.run(problem).")
    replications, top = check.macroreplications(replications), check.positive("top", top)
    if top > 1:
        raise ValueError(f"top={top:g} is more than all the systems; write 5% as top=0.05.")
    stream = problem._stream(0, False)
    n_jobs = check.jobs(n_jobs)
    check_workers(stream, n_jobs)
    if delta is None:
        inner = getattr(procedure, "procedure", procedure)  # ZerothStage wraps another procedure
        delta = getattr(inner, "delta", None) or None
    else:
        delta = check.non_negative("delta", delta)
    limit = check.whole("max_samples", max_samples, 1)
    check_affordable(header_fields(procedure), limit)
    plan = Plan(procedure, problem, check.seed_or_new(seed), check.flag("crn", crn), limit)
    return Evaluation(plan, replicate(plan, replications, n_jobs, progress), top, delta)
