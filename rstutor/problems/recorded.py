"""A problem whose replications were made outside rstutor."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from rstutor import _keywords
from rstutor._arrays import Floats, Ints, floats, ints
from rstutor._files import PathLike
from rstutor._text import printable
from rstutor.problems.base import BulkStream, Problem, Stream
from rstutor.tables.assumption_checks import warnings_on
from rstutor.tables.files import read_files
from rstutor.tables.inference.layout import read
from rstutor.tables.options import Options
from rstutor.tables.readers.dataframe import as_table
from rstutor.tables.reading import Reading


class RecordedProblem(Problem):
    """Systems whose replications have already been made.

    A procedure takes each system's replications in order. If it needs more than there are, it
    raises `NeedMoreData`, which says how many are missing. Print the problem to see how the data
    were read. To read a file, use `from_file`.

    The options after `maximize` are needed only if the data can be read in more than one way. The
    error then shows the columns, and how to give their roles. A column is given by its heading or
    by its spreadsheet letter.

    Parameters
    ----------
    data : array-like, dict, data frame or list of dict
        A 2-D array with one column per system, a dict from names to values, a data frame, a dict
        from names to data frames, or a list of records. A system with fewer values than the others
        may be padded at the end with NaN.
    maximize : bool, default=False
        Whether a larger mean is better.
    layout : {"wide", "long", "rows", "summary"}, default=None
        The layout of the table. "wide" has one column per system, "long" has one row per value, and
        "rows" has one row per system. "summary" has one row per system with its mean, its standard
        deviation (or variance, or standard error) and its number of replications.
    system : str or list of str, default=None
        The column that names the systems, or several factors that define them together. For the
        "wide" layout, the columns of the systems.
    replication : str, default=None
        The column that numbers or names the replications, or "none" if there is no such column.
    value : str, default=None
        The column of the response, or of its means in a summary. For the "rows" and "wide" layouts,
        a pattern that matches the headings of the response's columns, such as "wait *".
    where : dict, default=None
        Keep only the rows in which each of these columns has the given value, or one of a given
        list of values.
    reduce : {"last", "mean"}, default=None
        If a replication has several rows, whether to take the last one or their mean.
    ignore : str or list of str, default=None
        Columns to leave out, because they are neither systems nor factors.
    std : str, default=None
        The column of standard deviations in a summary.
    count : str or int, default=None
        The column of the numbers of replications in a summary, or one number for all systems.
    ci_level : float, default=None
        If the `std` column holds half-widths or limits of t intervals, their level, such as 0.95.

    Attributes
    ----------
    n_systems : int
        The number of systems.
    names : list of str
        The name of each system.

    Raises
    ------
    ValueError
        If the data cannot be read, or can be read in more than one way.

    Examples
    --------
    >>> problem = rs.RecordedProblem({"base": [10.4, 9.7, 10.1], "fast": [7.1, 7.9, 7.4]})
    >>> problem
    <RecordedProblem: 2 systems, 3 replications each, in wide layout; smaller is better>
    >>> run = rs.SubsetSelection(t0=3).run(problem)
    >>> [problem.names[i] for i in run.subset]
    ['fast']
    """

    def __init__(
        self,
        data: Any,
        maximize: bool = False,
        *,
        layout: str | None = None,
        system: str | Iterable[str] | None = None,
        replication: str | None = None,
        value: str | None = None,
        where: dict[str, Any] | None = None,
        reduce: str | None = None,
        ignore: str | Iterable[str] | None = None,
        std: str | None = None,
        count: int | str | None = None,
        ci_level: float | None = None,
    ) -> None:
        if not isinstance(data, Reading):
            more: Any = {"where": where, "reduce": reduce, "ignore": ignore, "std": std}
            options = Options(
                layout, system, replication, value, count=count, ci_level=ci_level, **more
            )
            data = read(partial(as_table, data), options)
        super().__init__(len(data.systems), maximize, data.systems)
        self._reading: Reading = data

    @classmethod
    @_keywords.checked
    def from_file(
        cls,
        path: PathLike | Iterable[PathLike],
        maximize: bool = False,
        *,
        layout: str | None = None,
        system: str | Iterable[str] | None = None,
        replication: str | None = None,
        value: str | None = None,
        header: int | str | Iterable[int] | None = None,
        decimal: str | None = None,
        sheet: str | Iterable[str] | None = None,
        encoding: str | None = None,
        where: dict[str, Any] | None = None,
        reduce: str | None = None,
        ignore: str | Iterable[str] | None = None,
        std: str | None = None,
        count: int | str | None = None,
        ci_level: float | None = None,
    ) -> RecordedProblem:
        """Read replications from a CSV, TSV or xlsx file, or from one file per system.

        Print the result to see how it was read. The options after `maximize` are needed only if a
        file can be read in more than one way. The error then shows the columns, and how to give
        their roles. A column is given by its heading or by its spreadsheet letter.

        Parameters
        ----------
        path : path or list of paths
            One file for all the systems, or one file per system, given as a list or a folder.
        maximize : bool, default=False
            Whether a larger mean is better.
        layout : {"wide", "long", "rows", "summary"}, default=None
            The layout of the table. "wide" has one column per system, "long" has one row per value,
            and "rows" has one row per system. "summary" has one row per system with its mean, its
            standard deviation (or variance, or standard error) and its number of replications.
        system : str or list of str, default=None
            The column that names the systems, or several factors that define them together. For the
            "wide" layout, the columns of the systems.
        replication : str, default=None
            The column that numbers or names the replications, or "none" if there is no such column.
        value : str, default=None
            The column of the response, or of its means in a summary. For the "rows" and "wide"
            layouts, a pattern that matches the headings of the response's columns, like "wait *".
        header : int, list of int or "none", default=None
            The number of the row that names the columns, counting from 1, or "none" if there is no
            such row. The headings in several rows are joined.
        decimal : {".", ","}, default=None
            The decimal mark.
        sheet : str or list of str, default=None
            The name of the sheet to read from a workbook. If each system has its own sheet, give
            all their names, or "*" for every sheet that has numbers.
        encoding : str, default=None
            The encoding of a text file, such as "cp1251".
        where : dict, default=None
            Keep only the rows in which each of these columns has the given value, or one of a given
            list of values.
        reduce : {"last", "mean"}, default=None
            If a replication has several rows, whether to take the last one or their mean.
        ignore : str or list of str, default=None
            Columns to leave out, because they are neither systems nor factors.
        std : str, default=None
            The column of standard deviations in a summary.
        count : str or int, default=None
            The column of the numbers of replications in a summary, or one number for all systems.
        ci_level : float, default=None
            If the `std` column holds half-widths or limits of t intervals, their level, like 0.95.

        Returns
        -------
        RecordedProblem
            The systems and replications that were read.

        Raises
        ------
        ValueError
            If a file cannot be read as a table of replications, or can be read in more than one
            way.

        Examples
        --------
        >>> with open("runs.csv", "w") as file:
        ...     print("base,fast", "10.4,7.1", "9.7,7.9", "10.1,7.4", sep="\\n", file=file)
        >>> rs.RecordedProblem.from_file("runs.csv").names
        ['base', 'fast']
        """
        given = (layout, system, replication, value, header, decimal, sheet, encoding, where)
        return cls(
            read_files(path, Options(*given, reduce, ignore, std, count, ci_level)), maximize
        )

    def _stream(self, seed: int, crn: bool) -> Stream:
        return _RecordedStream(self._reading, crn)

    def _available(self) -> Ints:
        return ints([len(values) for values in self._reading.systems.values()])

    def _check_resumable(self, observed: dict[int, list[float]], crn: bool) -> None:
        columns = list(values_in(self._reading, crn).values())
        for system, earlier in observed.items():
            now = columns[system][: len(earlier)]
            if now != earlier:
                j = next((j for j, value in enumerate(now) if value != earlier[j]), len(now))
                found = repr(now[j]) if j < len(now) else "missing"
                raise ValueError(
                    f"Cannot resume: replication {j + 1} of system {(self.names or [])[system]} is "
                    f"{earlier[j]!r} in the log, but {found} in the data. Keep the old ones "
                    "as they were and add the new ones after them, or run without resume=."
                )

    def __repr__(self) -> str:
        counts, *remarks = self._reading.explained()
        notes = [f"Note: {warning}" for warning in warnings_on(self._reading, crn=False)]
        goal = "larger" if self.maximize else "smaller"
        return printable(
            "\n".join([f"<RecordedProblem: {counts}; {goal} is better>", *remarks, *notes])
        )


def values_in(reading: Reading, crn: bool) -> dict[str, list[float]]:
    """Return each system's values, in paired order if they share common random numbers."""
    return reading.paired() if crn else reading.systems


class _RecordedStream(BulkStream):
    may_warn = True

    def __init__(self, reading: Reading, crn: bool) -> None:
        self._columns = [floats(values) for values in values_in(reading, crn).values()]
        self._is_summary, self._warnings = reading.is_summary, warnings_on(reading, crn)

    def draw(self, systems: Ints, starts: Ints, counts: Ints) -> Floats:
        requests = list(zip(systems.tolist(), starts.tolist(), counts.tolist()))
        if self._is_summary and any(n != len(self._columns[i]) for i, _, n in requests):
            raise ValueError(
                "A summary can only be used whole, but this procedure takes only some of its "
                "replications. Use rs.CleanUp(delta=...), or give the replications themselves."
            )
        return np.concatenate([self._columns[i][start : start + n] for i, start, n in requests])

    def new_warnings(self) -> list[str]:
        warnings, self._warnings = self._warnings, []
        return warnings
