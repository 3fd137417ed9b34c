"""Detect a first row that contains numbers but could be the header."""

import math
from itertools import pairwise

from rstutor._text import listing
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference import cell_patterns
from rstutor.tables.options import NONE, option
from rstutor.tables.readers.cells import Column, Row, is_missing, is_number, label
from rstutor.tables.readers.number_formats import roughly


def check_first_row(row: Row, below: list[Row]) -> None:
    """Raise an error if the first row may hold names, although it contains numbers."""
    firsts, columns = [], []
    for i, cell in enumerate(row.cells[:200]):
        cells = [other.cells[i] for other in below if i < len(other.cells) and other.cells[i] != ""]
        numbers = [x for x in map(roughly, cells) if x is not None and math.isfinite(x)]
        if is_missing(cell) or 2 * len(numbers) <= len(cells):
            continue
        first = roughly(cell)
        if first is None:
            raise AmbiguityError(
                f"In row {row.number}, {Column(i, '', [], [])}, {cell!r:.40} is not a number. "
                f"Correct it, or if that row has the headings, use {option('header', row.number)}.",
                {f"Row {row.number} has the headings": {"header": row.number}},
            )
        if not cell_patterns.is_numbering([first, *numbers]) and math.isfinite(first):
            firsts.append(first)
            columns.append(numbers)
    only_numbers = all(map(is_number, row.filled))
    if only_numbers and len(set(firsts)) == len(firsts) > 1 and _stands_out(firsts, columns):
        raise AmbiguityError(
            f"Row {row.number} ({listing([label(cell) for cell in row.filled], 4)}) could be "
            f"names of systems, or a replication. Use {option('header', row.number)} if it holds "
            f"names, and {option('header', NONE)} if it is a replication.",
            {
                f"Row {row.number} has the headings": {"header": row.number},
                f"Row {row.number} is a replication": {"header": NONE},
            },
        )


def _stands_out(firsts: list[float], columns: list[list[float]]) -> bool:
    """Return whether a row is more rounded than the rows below, far from them, or evenly spaced."""
    places = max(map(_decimal_places, firsts))
    finer = [_decimal_places(x) > places for column in columns for x in column]
    far = []
    for first, column in zip(firsts, columns):
        low, high = min(column), max(column)
        distance = max(low - first, first - high)
        far.append(len(column) >= 4 and high > low and distance > 2 * (high - low))
    even = _evenly_spaced(firsts) and not _evenly_spaced([column[0] for column in columns])
    long_enough = len(firsts) >= 4 or (len(firsts) == 3 and cell_patterns.is_numbering(firsts))
    return sum(finer) > 0.7 * len(finer) or sum(far) > len(far) / 2 or (even and long_enough)


def _decimal_places(number: float) -> int:
    return next((places for places in range(6) if round(number, places) == number), 6)


def _evenly_spaced(numbers: list[float]) -> bool:
    return all(math.isclose(b - a, numbers[1] - numbers[0]) for a, b in pairwise(numbers))
