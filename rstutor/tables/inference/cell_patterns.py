"""Patterns in the cells of a column that suggest its role."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from rstutor.tables.inference.headings import RUN
from rstutor.tables.readers.cells import Cell, Column, label
from rstutor.tables.readers.number_formats import roughly

_NUMBERED_RUN = re.compile(rf"(?:{RUN}|r)[\s_#.]*(\d{{1,15}})", re.IGNORECASE)
_MEASUREMENT = re.compile(r"[=#].*|[$€£¥]?\s?[-+−]?[\d.,:]+\s?[^\d\s.,:]*|[-+]?inf")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\b.*")


@lru_cache(maxsize=2**16)
def replication_number(cell: Cell) -> float | None:
    """Return the replication number in a cell such as 3 or 'Rep 3', or None if it has none."""
    if isinstance(cell, str) and (numbered := _NUMBERED_RUN.fullmatch(cell)):
        return float(numbered[1])
    if isinstance(cell, str) and re.fullmatch(r"\d{1,3}\.\d{3}", cell) and cell[-3:] != "000":
        return float(cell.replace(".", ""))
    number = roughly(cell)
    return number if number is not None and number.is_integer() else None


def whole_numbers(cells: Sequence[Cell]) -> list[float]:
    """Return the cells as whole numbers, or an empty list if any cell is not a whole number."""
    numbers = []
    for cell in cells:
        number = roughly(cell)
        if number is None or not number.is_integer():
            return []
        numbers.append(number)
    return numbers


def is_numbering(numbers: Sequence[float]) -> bool:
    """Return whether the numbers are 0, 1, 2, … or 1, 2, 3, …"""
    return len(numbers) > 1 and numbers[0] in (0, 1) and _consecutive(numbers)


def may_be_replication_numbers(column: Column) -> bool:
    """Return whether a column could hold replication numbers, perhaps shuffled or with gaps."""
    numbers = whole_numbers(column.filled)
    if len(numbers) < 3:
        return False
    shuffled = len(numbers) >= 6 and is_numbering(sorted(numbers))
    rising = len(numbers) >= 8 and all(a < b for a, b in pairwise(numbers))
    later = len(numbers) >= 5 and _consecutive(numbers)
    return is_numbering(numbers) or (column.index == 0 and (shuffled or rising or later))


def numbers_each_group(column: Column, groups: Sequence[Sequence[int]]) -> bool:
    """Return whether a column numbers the rows of each group, as replication numbers do."""
    each = (whole_numbers([column.cells[i] for i in rows]) for rows in groups)
    return len(groups) > 1 and all(is_numbering(sorted(numbers)) for numbers in each)


def has_groups(column: Column) -> bool:
    """Return whether a column has at least two levels, which occur twice or more on average."""
    return 2 <= len(set(column.filled)) <= len(column.filled) / 2


def has_dates(column: Column) -> bool:
    return column.is_text and all(_DATE.fullmatch(label(cell)) for cell in column.filled[:100])


def widest_gap(ranges: Sequence[Sequence[float]]) -> float:
    """Return the largest ratio by which sets of numbers are separated in magnitude.

    The sets are sorted by magnitude, and the smallest magnitude in each set is divided by the
    largest in the sets before it. The result is 1 if there is no gap between the sets.
    """
    magnitudes = [[abs(x) for x in numbers] for numbers in ranges]
    spans = sorted((min(sizes), max(sizes)) for sizes in magnitudes if any(sizes))
    widest, reach = 1.0, spans[0][1] if spans else 1.0
    for low, high in spans:
        widest, reach = max(widest, low / reach), max(reach, high)
    return widest


def sample_numbers(cells: Sequence[Cell]) -> list[float]:
    """Return the numbers in an evenly spaced sample of at most 200 cells."""
    return [x for x in map(roughly, cells[:: 1 + len(cells) // 200]) if x is not None]


def has_fractions(column: Column) -> bool:
    return any((roughly(cell) or 0) % 1 for cell in column.filled[:100])


def has_numbered_runs(column: Column) -> bool:
    return bool(column.filled) and all(_NUMBERED_RUN.fullmatch(str(c)) for c in column.filled)


def has_malformed_numbers(column: Column) -> bool:
    """Return whether a text column holds malformed numbers, like '12 min', '$4.50' or '#DIV/0!'."""
    return any(_MEASUREMENT.fullmatch(label(cell)) for cell in column.filled[:100])


def ends_in_summary(lists: list[list[float]], least: int = 4) -> bool:
    """Return whether the last value of each list is the mean or the sum of the values before it.

    Lists whose earlier values are all equal are ignored. At least two lists must remain, each with
    `least` earlier values or more. The tolerance is 1% of their range.
    """
    varied = [values for values in lists if len(set(values[:-1])) > 1]
    if len(varied) < 2 or min(map(len, varied)) <= least:
        return False
    errors = []
    for *rest, last in varied:
        total, spread = sum(rest), max(rest) - min(rest)
        errors.append(min(abs(last - total / len(rest)), abs(last - total)) / spread)
    return max(errors) < 0.01


def _consecutive(numbers: Sequence[float]) -> bool:
    return all(b - a == 1 for a, b in pairwise(numbers))
