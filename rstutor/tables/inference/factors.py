"""Distinguish the factors of an experiment from its responses.

A factor has a few levels, which the experimenter arranged in blocks or in a repeating cycle. A
response may also have few distinct values, but they occur in random order.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import TypeAlias

from rstutor.formulas.randomness_tests import balance_p_value, blocks_p_value
from rstutor.tables.inference.cell_patterns import has_dates, has_groups, sample_numbers
from rstutor.tables.inference.headings import BOOKKEEPING, is_called
from rstutor.tables.readers.cells import Cell, Column

#: The rows of a table, in groups. Each group is assumed to be one system.
Groups: TypeAlias = Sequence[Sequence[int]]


def split_by(column: Column, groups: Groups) -> list[list[int]]:
    """Split each group of rows into one group per level of a column."""
    found: dict[tuple[int, Cell], list[int]] = {}
    for number, rows in enumerate(groups):
        for i in rows:
            found.setdefault((number, column.cells[i]), []).append(i)
    return list(found.values())


def varies_within(column: Column, groups: Groups) -> bool:
    cells = column.cells
    return column.varies and any(cells[i] != cells[rows[0]] for rows in groups for i in rows)


def factors_among(
    columns: Iterable[Column], groups: Groups, suspects: Iterable[Column] = ()
) -> list[Column]:
    """Return the factors that split the groups further, from left to right.

    A column in `suspects` is already suspected of being a factor, so it needs only to have few
    levels, or to be crossed with the groups.
    """
    found, suspects = [], set(suspects)
    for column in columns:
        if is_bookkeeping(column) or not has_groups(column) or not varies_within(column, groups):
            continue
        is_plausible = column in suspects and (
            has_few_levels(column, groups) or is_crossed(column, groups)
        )
        if is_plausible or is_designed(column, groups):
            found.append(column)
            groups = split_by(column, groups)
    return found


def is_bookkeeping(column: Column) -> bool:
    return is_called(BOOKKEEPING, column.heading) or has_dates(column)


def has_few_levels(column: Column, groups: Groups) -> bool:
    least = 2 if column.is_text else 3
    return min(Counter(column.cells[i] for rows in groups for i in rows).values()) >= least


def is_balanced(column: Column, groups: Groups) -> bool:
    """Return whether the levels occur equally often, as they do in a shuffled design."""
    return balance_p_value(_sequences(column, groups)) < 0.05


def is_crossed(column: Column, groups: Groups) -> bool:
    """Return whether every group has each level exactly once, as in an unreplicated design."""
    levels = [sorted(map(str, cells)) for cells in _sequences(column, groups)]
    if len(levels) < 2:
        return False
    first, *others = levels
    return len(set(first)) == len(first) and all(other == first for other in others)


def rises_or_falls(column: Column, groups: Groups) -> bool:
    """Return whether the numbers in a column only rise, or only fall, within each group."""
    each = (sample_numbers(cells) for cells in _sequences(column, groups))
    return all(len(x) > 2 and x in (sorted(x), sorted(x, reverse=True)) for x in each)


def is_designed(column: Column, groups: Groups) -> bool:
    """Return whether the levels come in blocks or cycles that are unlikely to be random."""
    sequences = _sequences(column, groups)
    levels = Counter(cell for cells in sequences for cell in cells)
    if 2 * sum(len(set(cells)) for cells in sequences) > levels.total() or not levels:
        return False
    enough = levels.total() >= (10 if levels.keys() <= {0, 1, "0", "1"} else 6)
    is_regular = enough and min(levels.values()) > 1 and all(map(_is_regular, sequences))
    return is_regular or (has_few_levels(column, groups) and blocks_p_value(sequences) < 1e-4)


def _sequences(column: Column, groups: Groups) -> list[list[Cell]]:
    """Return the column's cells in each group in which they vary."""
    each = ([column.cells[i] for i in rows] for rows in groups)
    return [cells for cells in each if len(set(cells)) > 1]


def _is_regular(cells: list[Cell]) -> bool:
    """Return whether cells follow a pattern like 1, 1, 2, 2 or 1, 2, 1, 2, which may repeat."""
    levels, sizes = zip(*((level, len(list(same))) for level, same in groupby(cells)))
    k = len(set(levels))
    return len(set(sizes)) == 1 and levels[k:] == levels[:-k] and len(levels) % k == 0
