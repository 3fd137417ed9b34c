"""Several evaluations on the same seeds: a sweep over settings, or a comparison of procedures."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from rstutor import _checks as check
from rstutor._files import PathLike, write_atomically
from rstutor._frozen import fields_of
from rstutor._text import ShownAsTable, Table, count, csv_text, listing
from rstutor.engine.procedure import Procedure, check_fit, check_procedure_type
from rstutor.engine.settings import changed, check_has, setting_names
from rstutor.problems.base import Problem, check_problem
from rstutor.studies.evaluation import (
    Evaluation,
    evaluate,
    metrics_of,
    remarks_on,
    trivial_delta_remark,
)
from rstutor.studies.metrics import METRICS, Unavailable
from rstutor.trace.errors import SampleLimitError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN = ("p_best", "p_within_delta", "p_top", "p_top_m", "opportunity_cost", "total_samples")


@dataclass(frozen=True)
class Row:
    """One row of a study: its `settings`, and its `result` or the `reason` why it has none."""

    settings: dict[str, Any]
    result: Evaluation | None = None
    reason: str = ""


class Sweep(ShownAsTable):
    """A sequence of `Row`s. `partial` says whether Ctrl-C stopped it early."""

    def __init__(self, title: str, rows: list[Row], partial: bool) -> None:
        self._title, self._rows, self.partial = title, rows, partial

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: int) -> Row:
        return self._rows[index]

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def records(self) -> list[dict[str, Any]]:
        """Return one flat dict per row, all with the same keys, as `pandas.DataFrame` accepts."""
        records = [_record(row) for row in self]
        keys = dict.fromkeys(key for record in records for key in record)
        return [keys | record for record in records]

    def to_csv(self, path: PathLike) -> None:
        """Write the records to a CSV file."""
        records = self.records()
        write_atomically(path, [csv_text([records[0], *(record.values() for record in records)])])

    def plot(self, *figures: str) -> "Figure":
        """Plot performance measures, such as "p_best", against the first setting that varies.

        Each line has a 95% confidence band.
        """
        from rstutor.studies.plots import plot_sweep

        usual = ("p_top" if self._has("sum_t") else "p_best", "total_samples")
        wanted = figures or [name for name in usual if self._has(name)] or ["total_samples"]
        return plot_sweep(self._rows_to_plot(wanted), list(wanted))

    def _has(self, metric: str) -> bool:
        return any(row.result and metric in metrics_of(row.result) for row in self)

    def _rows_to_plot(self, metrics: Iterable[str]) -> list[tuple[dict[str, Any], Evaluation]]:
        """Return the rows that ran. Raise an error if these measures are not available."""
        ran = [(row.settings, row.result) for row in self if row.result]
        if not ran:
            raise Unavailable(f"There is nothing to plot, since no row ran: {self[0].reason}")
        for name in metrics:
            if name not in METRICS:
                known = listing(list(METRICS), 20)
                raise ValueError(f"There is no performance measure {name!r}; use {known}.")
            getattr(ran[0][1], name)  # raises Unavailable, with the reason
        return ran

    def _table(self) -> Table:
        ran = [row.result for row in self if row.result]
        shown = [name for name in _SHOWN if self._has(name)]
        shown = [name for name in shown if any(result._top.is_informative(name) for result in ran)]
        labels = [ran[0]._top.label(name) for name in shown] or ["Result"]
        header = [*self[0].settings, *labels]
        lines, notes = [], []
        for row in self:
            settings = [str(value) for value in row.settings.values()]
            if row.result:
                metrics = metrics_of(row.result)
                cells = [str(metrics.get(name, "–")) for name in shown]
                notes += [f"{', '.join(settings)}: {remark}" for remark in remarks_on(row.result)]
                if "p_within_delta" in shown:
                    notes += [x for x in trivial_delta_remark(row.result) if x not in notes]
            else:
                cells = [row.reason]
            lines.append([*settings, *cells])
        notes.append("Brackets hold 95% confidence intervals.")
        return Table(self._title, header, lines, notes)


class Comparison(Sweep):
    def plot(self, *figures: str) -> "Figure":
        """Plot P(best), or the measures named, against the mean number of observations.

        For a probability, a point that is higher and further to the left is better.
        """
        from rstutor.studies.plots import plot_comparison

        wanted = list(figures or ["p_best"])
        return plot_comparison(self._rows_to_plot(wanted), wanted)


def sweep(
    procedure: Procedure,
    problem: Problem,
    replications: int = 1000,
    seed: int | None = None,
    **settings: Any,
) -> Sweep:
    """Evaluate a procedure for every combination of some of its settings, on the same seeds.

    Parameters
    ----------
    procedure : Procedure
        The procedure, which supplies the settings that are not varied.
    problem : Problem
        The problem to run it on.
    replications : int, default=1000
        The number of macroreplications for each combination.
    seed : int, default=None
        The seed of the study. By default, a new one is drawn.
    **settings : dict
        The values to try for each setting, such as ``t0=[10, 20]``. The other keywords of
        `evaluate`, such as `n_jobs`, are passed on to it. A keyword that is also a setting of the
        procedure, as `delta` may be, is treated as a setting.

    Returns
    -------
    Sweep
        A sequence with one row per combination, which prints as a table. Each row has its
        `settings`, and a `result` like that of `evaluate`. If a combination cannot run, its
        `result` is None and its `reason` says why. The sweep also has:

        - `records()`: one flat dict per row, as `pandas.DataFrame` accepts.
        - `to_csv(path)`: writes those records to a file.
        - `plot(*figures)`: plots performance measures, such as "p_best", against a setting.
        - `partial`: whether Ctrl-C stopped the study early.

    Examples
    --------
    >>> problem = rs.NormalProblem.slippage(3, delta=0.5)
    >>> table = rs.sweep(rs.EqualAllocation(budget=30), problem, 100, seed=1, budget=[15, 60])
    >>> [(row.settings["budget"], round(row.result.p_best.value, 2)) for row in table]
    [(15, 0.64), (60, 0.94)]
    """
    check_procedure_type(procedure)
    evaluate_keywords = inspect.signature(evaluate).parameters.keys() - setting_names(procedure)
    options = {name: settings.pop(name) for name in list(settings) if name in evaluate_keywords}
    check_has(procedure, *settings)
    values = {name: as_list(given) for name, given in settings.items()}
    if not values or not all(values.values()):
        raise ValueError("There is nothing to sweep; give a setting some values, like t0=[10, 20].")
    grid = [dict(zip(values, combination)) for combination in product(*values.values())]
    cases = [(row, partial(changed, procedure, **row)) for row in grid]
    return run_cases(Sweep, type(procedure).__name__, cases, problem, replications, seed, options)


def compare(
    procedures: Iterable[Procedure] | Mapping[str, Procedure],
    problem: Problem,
    replications: int = 1000,
    seed: int | None = None,
    **options: Any,
) -> Sweep:
    """Evaluate several procedures on the same problem and the same seeds.

    Parameters
    ----------
    procedures : list of Procedure, or dict of str to Procedure
        The procedures to compare. The keys of a dict name them. In a list, each is named by its
        class, and by any settings that distinguish it from others of that class.
    problem : Problem
        The problem to run them on.
    replications : int, default=1000
        The number of macroreplications for each procedure.
    seed : int, default=None
        The seed of the study. By default, a new one is drawn.
    **options : dict
        Other keywords of `evaluate`, such as `n_jobs` or `crn`, which are passed on to it.

    Returns
    -------
    Sweep
        One row per procedure, in the form that `sweep` returns. Its `plot()` shows the probability
        of correct selection, or the performance measures named, against the mean number of
        observations.

    Examples
    --------
    >>> problem = rs.NormalProblem.slippage(3, delta=0.5)
    >>> table = rs.compare([rs.Rinott(delta=0.5), rs.KN(delta=0.5)], problem, 20, seed=1)
    >>> [(row.settings["procedure"], round(row.result.total_samples.value)) for row in table]
    [('Rinott', 127), ('KN', 82)]
    """
    listed = as_list(procedures.values() if isinstance(procedures, Mapping) else procedures)
    if not listed:
        raise ValueError("There is nothing to compare; pass a list of procedures.")
    for procedure in listed:
        check_procedure_type(procedure)
    names = list(map(str, procedures)) if isinstance(procedures, Mapping) else _names(listed)
    cases = [({"procedure": name}, partial(changed, p)) for name, p in zip(names, listed)]
    return run_cases(Comparison, "Comparison", cases, problem, replications, seed, options)


def run_cases(
    kind: type[Sweep],
    name: str,
    cases: Iterable[tuple[dict[str, Any], Callable[[], Procedure]]],
    problem: Problem,
    replications: int,
    seed: int | None,
    options: dict[str, Any],
) -> Sweep:
    """Evaluate each case: a pair of a row's settings and a function that builds its procedure."""
    check_problem(problem)
    replications, seed = check.macroreplications(replications), check.seed_or_new(seed)
    rows, interrupted = [], False
    for settings, build in cases:
        try:
            if interrupted:
                raise ValueError("Not run: the study was interrupted.")
            procedure = build()
            check_fit(procedure, problem.n_systems)
        except (ValueError, TypeError) as error:
            rows.append(Row(settings, reason=str(error)))
            continue
        try:
            result = evaluate(procedure, problem, replications, seed, **options)
        except SampleLimitError as error:
            rows.append(Row(settings, reason=str(error)))
            continue
        interrupted = result.partial
        if result.replications:
            rows.append(Row(settings, result))
        else:
            rows.append(Row(settings, reason=" ".join(remarks_on(result))))
    size = f"{count(replications, 'macroreplication')} each, seed {seed}"
    return kind(f"{name} on {type(problem).__name__}: {size}", rows, interrupted)


def as_list(given: Any) -> list[Any]:
    """Return one value or several as a list, with numpy values converted to Python ones."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    return [v.tolist() if isinstance(v, np.generic | np.ndarray) else v for v in given]


def _names(procedures: list[Procedure]) -> list[str]:
    """Name each procedure by its class, and by the settings that differ within that class."""
    names = []
    for procedure in procedures:
        same_class = [fields_of(other) for other in procedures if type(other) is type(procedure)]
        differences = [
            f"{setting}={value}"
            for setting, value in fields_of(procedure).items()
            if any(other[setting] != value for other in same_class)
        ]
        name = type(procedure).__name__
        names.append(f"{name}({', '.join(differences)})" if differences else name)
    return names


def _record(row: Row) -> dict[str, Any]:
    record = row.settings | {"reason": row.reason}
    result = row.result
    if result is None:
        return record
    record |= {"replications": result.replications, "failed": len(result.failures)}
    record |= {"partial": result.partial, "seed": result.seed}
    stages = {
        f"samples_in_{n.lower().replace(' ', '_')}": e for n, e in result.samples_by_stage.items()
    }
    for name, estimate in (metrics_of(result) | stages).items():
        record |= {name: estimate.value, f"{name}_low": estimate.low, f"{name}_high": estimate.high}
    if result.failures:
        for name, (low, high) in result.bounds.items():
            record |= {f"{name}_at_least": low, f"{name}_at_most": high}
    return record
