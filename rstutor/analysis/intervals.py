"""How much better: confidence intervals against the best, and on differences."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rstutor import _checks as check
from rstutor import _keywords
from rstutor._text import ShownAsTable, Table, digits_to_tell, listing, num
from rstutor.analysis.evidence import Evidence, evidence_in
from rstutor.formulas import comparisons as formula
from rstutor.formulas.paired_variances import PairedVariances
from rstutor.procedures.clean_up import unequal_quantiles, unequal_widths
from rstutor.procedures.nsgs import screening_quantile

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PAIRED = 200
_MOST_SHOWN = 30
#: With fewer replications of some system, Welch's approximation can be far off.
_ENOUGH_FOR_WELCH = 10


class Interval(NamedTuple):
    """An interval on the mean of `system` minus that of `other`. None is the best of the others."""

    system: str
    other: str | None
    estimate: float
    low: float
    high: float
    verdict: str


class Intervals(ShownAsTable):
    """Intervals on differences of means. Index it by a system's name, or by two names.

    Each has `system`, `other`, `estimate`, `low`, `high` and `verdict`.
    """

    def __init__(self, rows: list[Interval], title: str, notes: Sequence[str]) -> None:
        self._rows, self._title, self._notes = rows, title, notes

    def __iter__(self) -> Iterator[Interval]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, names: str | tuple[str, str]) -> Interval:
        found = [row for row in self if names in (row.system, row[:2])]
        if len(found) != 1:
            known = listing([repr(row[:2] if row.other else row.system) for row in self], 4)
            raise KeyError(f"{names!r} does not pick out one interval; there are {known}.")
        return found[0]

    def records(self) -> list[dict[str, Any]]:
        """One dict per interval, in a form that `pandas.DataFrame` accepts."""
        return [row._asdict() for row in self]

    def plot(self) -> "Figure":
        """The intervals one under another, with a line at zero."""
        from rstutor.analysis.plot import plot_intervals

        return plot_intervals(self._rows, self._title)

    def _table(self) -> Table:
        rows = [[label_of(row), *written(row), row.verdict] for row in self._rows[:_MOST_SHOWN]]
        notes = [f"Note: {note}" for note in self._notes]
        if len(self) > _MOST_SHOWN:
            notes.insert(0, f"... and {len(self) - _MOST_SHOWN:,} more.")
        return Table(self._title, ["Difference", "Estimate", "Interval", "Verdict"], rows, notes)


def label_of(row: Interval) -> str:
    return row.system if row.other is None else f"{row.system} minus {row.other}"


def written(row: Interval) -> tuple[str, str]:
    digits = digits_to_tell(row.low, row.high)
    return num(row.estimate, digits), f"[{num(row.low, digits)}, {num(row.high, digits)}]"


@_keywords.checked
def mcb_intervals(source: Any, alpha: float | None = None, *, crn: bool | None = None) -> Intervals:
    """Multiple comparisons with the best: an interval on each mean minus the best other mean.

    For normal data the intervals hold together with probability 1 − α, whatever the means are.
    Every interval contains 0. One that ends at 0 settles whether its system is the best.

    Parameters
    ----------
    source : RecordedProblem, dict, DataFrame or Run
        Recorded data, or a finished run. A run whose sampling depended on its sample means, such as
        a run of KN or OCBA, is refused.
    alpha : float, optional
        The probability that at least one interval is wrong. The default is the run's α, or 0.05.
    crn : bool, optional
        Whether recorded data were made with common random numbers, and are to be paired.

    Returns
    -------
    Intervals
        A table of intervals, which you can index by a system's name. Each has `estimate`, `low`,
        `high` and `verdict`.

    References
    ----------
    Hsu, J. C. (1996). Multiple Comparisons: Theory and Methods. Chapman & Hall.

    Matejcik, F. J. and Nelson, B. L. (1995). Two-stage multiple comparisons with the best for
    computer simulation. Operations Research 43(4), 633-640.

    Examples
    --------
    >>> data = {"A": [10, 12, 9, 11, 13, 11], "B": [15, 17, 14, 16, 18, 15]}
    >>> rs.mcb_intervals(data)["A"].verdict
    'the best'
    """
    return mcb_of(evidence_in(source, alpha, crn))


def mcb_of(evidence: Evidence) -> Intervals:
    sign = -1 if evidence.maximize else 1
    losses, low, high = _bounds(evidence, sign)
    names, estimates, rows = (
        list(evidence.samples),
        sign * formula.differences_from_best_other(losses),
        [],
    )
    for i in np.argsort(losses, kind="stable").tolist():
        ends = sorted(float(sign * end[i]) + 0.0 for end in (low, high))
        is_ruled_out = (low[i] == 0 and losses[i] > losses.min()) or low[i] == high[i]
        if high[i] == 0:
            verdict = "ties for the best" if is_ruled_out else "the best"
        else:
            verdict = "not the best" if is_ruled_out else "could be the best"
        rows.append(Interval(names[i], None, float(estimates[i]), ends[0], ends[1], verdict))
    title = (
        f"Each mean minus the best other{evidence.among} ({'larger' if sign < 0 else 'smaller'} is "
        f"better); {_claim('all hold together', evidence)}"
    )
    return Intervals(rows, title, evidence.notes)


def _bounds(evidence: Evidence, sign: int) -> tuple[Any, Any, Any]:
    samples, alpha = list(evidence.samples.values()), evidence.alpha * evidence.share
    T = np.array([len(values) for values in samples])
    if evidence.delta:
        losses = sign * np.array(evidence.final_means)
        return losses, *formula.two_stage_mcb_bounds(losses, evidence.delta)
    if evidence.crn:
        n = int(T.min())
        table = np.array([values[:n] for values in samples])
        losses, S2 = sign * np.array([*map(formula.mean, table)]), PairedVariances(table)
        t = screening_quantile(alpha, len(T), n - 1, paired=True)
        return losses, *formula.mcb_bounds(losses, t * np.sqrt(S2.matrix / n))
    losses = sign * np.array([formula.mean(values) for values in samples])
    s2 = np.array([formula.variance(values) for values in samples])
    return losses, *formula.mcb_bounds(losses, unequal_widths(unequal_quantiles(alpha, T), s2, T))


@_keywords.checked
def difference_intervals(
    source: Any,
    alpha: float = 0.05,
    *,
    standard: int | str | None = None,
    crn: bool | None = None,
    bonferroni: bool = True,
) -> Intervals:
    """Confidence intervals on the difference of every pair, or of each system and a standard.

    They are paired-t intervals under common random numbers, and otherwise Welch's intervals, which
    are approximate. They can hold much less often than stated if a system has only a few
    replications, and a note then says so.

    Parameters
    ----------
    source : RecordedProblem, dict, DataFrame or Run
        Recorded data, or a finished run whose sample sizes were fixed beforehand.
    alpha : float, default 0.05
        The error probability of all the intervals together, or of each if `bonferroni` is False.
    standard : str or int, optional
        The name or index of the system to compare the others with. Choose it before you see the
        data. By default every pair is compared.
    crn : bool, optional
        Whether recorded data were made with common random numbers, and are to be paired.
    bonferroni : bool, default True
        Whether to divide α among the intervals, so that they hold together.

    Returns
    -------
    Intervals
        A table of intervals, which you can index by two names. Each has `estimate`, `low`, `high`
        and `verdict`.

    References
    ----------
    Welch, B. L. (1947). The generalization of 'Student's' problem when several different population
    variances are involved. Biometrika 34(1-2), 28-35.

    Examples
    --------
    >>> data = {"A": [10, 12, 9, 11, 13, 11], "B": [12, 14, 11, 13, 15, 12, 10, 13]}
    >>> interval = rs.difference_intervals(data)["A", "B"]
    >>> round(interval.low, 2), round(interval.high, 2), interval.verdict
    (-3.27, 0.27, 'too close to tell')
    """
    evidence = evidence_in(source, alpha, crn, fixed_only=True)
    return differences_of(evidence, standard, check.flag("bonferroni", bonferroni))


def differences_of(
    evidence: Evidence, standard: int | str | None, bonferroni: bool = True
) -> Intervals:
    samples, pairs = evidence.samples, _pairs(list(evidence.samples), standard)
    interval = formula.paired_t if evidence.crn else formula.welch
    alpha = evidence.alpha / len(pairs) if bonferroni else evidence.alpha
    rows = []
    for a, b in pairs:
        d, half = interval(samples[a], samples[b], alpha)
        better = a if (d > 0) == evidence.maximize else b
        verdict = f"{better} is better" if abs(d) > half else "too close to tell"
        rows.append(Interval(a, b, d, d - half, d + half, verdict))
    holds = "all hold together (Bonferroni)" if bonferroni and pairs[1:] else "each holds by itself"
    kind, about = ("Paired-t", "") if evidence.crn else ("Welch", "approximately ")
    title = f"{kind} intervals on the differences of means; {_claim(holds, evidence, about)}"
    notes, fewest = list(evidence.notes), min(map(len, samples.values()))
    if not evidence.crn and fewest < _ENOUGH_FOR_WELCH:
        notes.append(
            f"Welch's intervals are approximate, and with as few as {fewest} replications of a "
            "system they can hold less often than stated, above all if the counts are unequal. "
            f"Make {_ENOUGH_FOR_WELCH} or more of each, or use the intervals against the best, "
            "which hold for any counts."
        )
    return Intervals(rows, title, notes)


def _pairs(names: list[str], standard: int | str | None) -> list[tuple[str, str]]:
    if standard is None:
        if len(names) > MOST_PAIRED:
            raise ValueError(
                f"All pairs of {len(names):,} systems are too many; the limit is {MOST_PAIRED}. "
                "Compare them with one standard, or with the best."
            )
        return list(combinations(names, 2))
    is_index = isinstance(standard, int | np.integer) and str(standard) not in names
    standard = (
        names[int(standard)] if is_index and 0 <= int(standard) < len(names) else str(standard)
    )
    if standard not in names:
        raise ValueError(
            f"The standard {standard!r} is not a system; use {listing([*map(repr, names)])}."
        )
    return [(name, standard) for name in names if name != standard]


def _claim(holds: str, evidence: Evidence, about: str = "") -> str:
    level = f"{100 * (1 - evidence.alpha):.10g}%"
    if evidence.is_in_doubt:
        return f"the nominal confidence level is {level}, but the notes put it in doubt"
    return f"{holds} with {about}{level} confidence"
