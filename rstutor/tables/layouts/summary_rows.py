"""Drop the rows that summarise other rows, whatever their labels are.

An odd label only makes a row a candidate. Its numbers must show that it is a summary.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from rstutor._arrays import LARGEST_VALUE, Floats
from rstutor.formulas.intervals import half_widths
from rstutor.tables.inference.cell_patterns import has_groups, replication_number
from rstutor.tables.inference.factors import split_by
from rstutor.tables.inference.headings import REPLICATION, SUMMARY, is_called
from rstutor.tables.readers.cells import Cell, Column, Table, is_missing, is_number, list_rows
from rstutor.tables.readers.number_formats import rough_array, rounding_error

_MAX_COLUMNS, _MAX_SUMMARIES = 30, 20
#: The last rows of a longer table are not tested unless they have an odd label.
_MAX_ROWS = 10_000
#: The probability for a number that fits a statistic, but is too coarsely rounded to prove it.
_NO_EVIDENCE = 0.999


class _Standard(NamedTuple):
    """How strong the evidence must be. It depends on how much the label already says."""

    #: The share of the columns that must show the statistic, and their least number.
    share: float
    columns: int
    #: The tolerance beyond rounding, as a share of the range of the values.
    slack: float
    #: The largest probability that replications would fit as well by chance.
    by_chance: float


_NO_REPLICATION = _Standard(0, 1, 0.03, 1)  # a label like 'Mean', or no replication number
_AMONG_NUMBERS = _Standard(0.5, 1, 0, 0.2)  # another word in place of a replication number
_ODD_LABEL = _Standard(0.5, 1, 0, 1e-3)
_LAST_ROWS = _Standard(0.5, 2, 0, 1e-4)  # all labels differ, so several starts are tried
_NO_LABEL = _Standard(1, 1, 0, 1e-3)


def without_summary_rows(table: Table) -> Table:
    numbers: list[Floats] = []
    for rows, standard in _candidates(table):
        if len(table.rows) - len(rows) < 2:
            continue
        numeric = [
            c for c in table.columns if c.is_numeric and not is_called(REPLICATION, c.heading)
        ]
        numbers = numbers or [rough_array(column.cells) for column in numeric[:_MAX_COLUMNS]]
        if _by_chance(table, numbers, set(rows), standard) < standard.by_chance:
            kept = sorted(set(table.rows).difference(rows))
            skipped = list_rows(table.columns[0], rows)
            # A column that holds only the labels of these rows goes with them.
            columns = [
                c for c in table.columns if not c.is_text or any(c.cells[i] != "" for i in kept)
            ]
            remark = f"Skipped as summaries of other rows: {skipped}."
            return replace(table, columns=columns).keeping(kept, remark)
    return table


def _candidates(table: Table) -> Iterator[tuple[list[int], _Standard]]:
    for column in table.columns[:50]:
        for labels, standard in _odd_labels(column):
            if labels:
                yield [i for i, cell in enumerate(column.cells) if cell in labels], standard
    n, first = len(table.rows), table.columns[0]
    if n <= _MAX_ROWS and first.is_text and len(set(first.cells)) == n:
        for start in range(n - 1, max(2, n - 9), -1):
            yield list(range(start, n)), _LAST_ROWS
    elif 5 <= n <= _MAX_ROWS and not first.is_text:
        yield [n - 2, n - 1], _NO_LABEL  # a row of means alone stays, with a warning


def _odd_labels(column: Column) -> Iterator[tuple[set[Cell], _Standard]]:
    """Yield sets of labels that break the pattern of a column."""
    is_numbering = is_called(REPLICATION, column.heading)
    if len(column.cells) > _MAX_ROWS and not (column.is_text or is_numbering):
        return
    times = Counter(column.cells)
    words = {c for c in times if isinstance(c, str) and not (is_missing(c) or is_number(c))}
    words = {cell for cell in words if replication_number(cell) is None}
    blank: set[Cell] = {""} if "" in times and is_numbering and column.filled else set()
    numbers = (cell for cell in times if replication_number(cell) is not None)
    runs = {(cell, len(list(rows)) > 1) for cell, rows in groupby(column.cells)}
    in_blocks = {cell for cell, is_block in runs if is_block}
    has_numbers = next(numbers, None) is not None
    if has_numbers and is_numbering:
        yield {*words, *blank}, _AMONG_NUMBERS
    elif has_numbers and column.index == 0:
        yield set[Cell](words) - in_blocks, _ODD_LABEL
    known = {cell for cell in words if is_called(SUMMARY, cell)}
    if not column.is_text:
        yield {*known, *blank}, _NO_REPLICATION
        return
    if in_blocks or any(times[cell] > 1 for cell in known):
        yield (known - in_blocks - {column.cells[0]}) | blank, _NO_REPLICATION
    if column.cells[0] in in_blocks and len(runs) == len(times):  # the rows are not shuffled
        yield times.keys() - in_blocks, _ODD_LABEL
    elif times[column.cells[0]] > 1:
        yield {cell for cell in times if times[cell] == 1}, _ODD_LABEL


def _by_chance(table: Table, numbers: list[Floats], odd: set[int], standard: _Standard) -> float:
    """Return the probability that replications would look as much like summaries as these rows.

    It is 1 unless each run of odd rows has a statistic of the rows beside it, or of a system.
    """
    runs = [list(rows) for _, rows in groupby(table.rows, odd.__contains__)]
    data = [i for i in table.rows if i not in odd]
    probability = 1.0
    for at, run in enumerate(runs):
        if run[0] not in odd:
            continue
        groups = runs[at - 1 : at] + (runs[at + 1 : at + 2] if 0 in odd else [])
        if run is runs[-1]:
            texts = [c for c in table.columns if c.is_text and has_groups(c)][:2]
            groups += [data, *(rows for c in texts for rows in split_by(c, [data])[:5])]
        first, *others = (
            min(_nearness(numbers, i, rows, standard) for rows in groups)
            for i in run[:_MAX_SUMMARIES]
        )
        nearest = min(others, default=1)
        if standard in (_NO_REPLICATION, _AMONG_NUMBERS):
            first = min(first, nearest)
        # Otherwise the run must start with a statistic, or it could start with data.
        if first == 1 or (standard is _NO_LABEL and nearest == 1):
            return 1
        probability *= first * min(1, nearest * max(1, len(others)))
    return probability


def _nearness(numbers: list[Floats], row: int, group: list[int], standard: _Standard) -> float:
    """Return the probability that a replication would be as near to a statistic as this row is.

    It is 1 unless enough of the columns show the same statistic of the group.
    """
    columns: list[list[float]] = []
    previous: Floats | float = 0.0
    is_constant = False
    for column in numbers:
        cells = column[[*group, row]]
        cells = np.where(np.abs(cells) < LARGEST_VALUE, cells, np.nan)
        x, values = cells[-1], cells[:-1][~np.isnan(cells[:-1])]
        is_counter = len(values) > 2 and (np.diff(values) == 1).all()
        is_constant = is_constant or bool(len(values) > 1 and (values == x).all())
        if np.isnan(x) or len(values) < 2 or not values.std() > 1e-100 or is_counter:
            continue
        n, mean, s = len(values), values.mean(), values.std(ddof=1)
        statistics = np.array([mean, n * mean, s, values.std(), s**2, values.var(), s / n**0.5])
        errors = [1, n, 1, 1, 2 * s, 2 * s, 1]  # how far rounding the values can move each one
        if standard is _AMONG_NUMBERS:
            half = float(half_widths(np.array(s**2), np.array(n)))
            more = [half, mean - half, mean + half, values.min(), values.max(), np.median(values)]
            statistics, errors = np.append(statistics, more), [*errors, 2, 3, 3, 1, 1, 1]
        # The statistic may have been calculated before the values were rounded.
        own, theirs = rounding_error(cells[-1:]), rounding_error(values)
        allowed = own + theirs * np.array(errors)
        # Under common random numbers, only what a column adds to the one before is new evidence.
        density = max(_density(cells, theirs), _density(cells - previous, theirs))
        misses = np.abs(statistics - x)
        near = 2 * density * np.where(misses <= own, np.minimum(2 * own, allowed), allowed)
        near[near > 0.1], previous = _NO_EVIDENCE, cells
        fits = misses <= allowed + standard.slack * np.ptp(values)
        columns.append(np.where(fits, near, 1).tolist())
    if is_constant and not columns:
        return _NO_EVIDENCE
    needed = max(standard.columns, standard.share * len(columns))
    shown = ([p for p in each if p < 1] for each in zip(*columns))
    chances = [math.comb(len(columns), len(p)) * math.prod(p) for p in shown if len(p) >= needed]
    return min(_NO_EVIDENCE, *chances) if chances else 1


def _density(cells: Floats, least_scale: float) -> float:
    """Return the density of the last number among the others: Cauchy, to allow for outliers."""
    others = cells[:-1][~np.isnan(cells[:-1])]
    if not len(others):
        return 0
    scale = max(others.std(), least_scale)
    return float(scale / (np.pi * (scale**2 + (cells[-1] - others.mean()) ** 2)))
