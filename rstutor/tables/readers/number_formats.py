"""Parse cells as numbers, with either a decimal point or a decimal comma."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from rstutor._arrays import LARGEST_VALUE, Floats
from rstutor._text import shortened
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.options import option
from rstutor.tables.readers.cells import BOOLEANS, Cell, Column, is_missing, is_number


def _numeral(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}'’\s]\d{{3}})+)"
    return re.compile(rf"[-+−]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_NUMERALS = {".": _numeral(".", ","), ",": _numeral(",", ".")}
_WITH_UNIT = re.compile(r"([$€£¥]?)\s?([-+−]?\d[\d.,]*)\s?([^\d\s.,][^\d\s]{0,11}|)")
_OTHER = {".": ",", ",": "."}
#: Both 1.234 and 1,234 can mean a little over one, or over a thousand, depending on the locale.
_AMBIGUOUS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")


def parse(cell: Cell, decimal: str) -> float | None:
    if not isinstance(cell, str):
        return cell
    if not _NUMERALS[decimal].fullmatch(cell):
        return None
    plain = cell.replace(_OTHER[decimal], "").replace(",", ".")
    try:
        return float(plain)
    except ValueError:  # a typeset minus, or spaces between thousands
        return float(re.sub(r"['’\s]", "", plain).replace("−", "-"))


def roughly(cell: Cell) -> float | None:
    """Parse a cell before the decimal mark is known. Use the result only to infer the layout."""
    number = parse(cell, ".")
    return parse(cell, ",") if number is None else number


def rough_array(cells: Sequence[Cell]) -> Floats:
    """Parse cells with the decimal mark that fits most of them. Other cells become NaN."""
    sample = cells[:: 1 + len(cells) // 200]
    mark = min(_OTHER, key=lambda mark: [parse(cell, mark) for cell in sample].count(None))
    return np.array([parse(cell, mark) for cell in cells], dtype=float)


def rounding_error(values: Floats) -> float:
    """Return half a unit in the last decimal place to which these finite values are written."""
    places = max(-int(Decimal(f"{x:.10g}").as_tuple().exponent) for x in values[:50].tolist())
    return 0.5 * 10.0 ** -max(0, places)


def decimal_mark(columns: list[Column], separator: str) -> str:
    """Infer the decimal mark from the values. Raise an error if both marks are possible."""
    if separator == "," and not any("," in str(cell) for c in columns for cell in c.cells):
        return "."
    votes = {".": 0, ",": 0}
    ambiguous: dict[str, tuple[Column, int]] = {}
    grouped = hundreds = False
    for column, i, cell in _written_numbers(columns):
        point, comma = cell.rfind("."), cell.rfind(",")
        mark = "." if point > comma else ","
        if point == comma:
            hundreds = hundreds or len(cell.lstrip("-+−")) == 3
        elif _AMBIGUOUS.fullmatch(cell):
            ambiguous.setdefault(mark, (column, i))
        elif cell.count(mark) > 1:  # 1,234,567
            votes[_OTHER[mark]] += 1
            grouped = True
        else:
            votes[mark] += 1
            grouped = grouped or min(point, comma) >= 0
    if any(votes.values()):
        mark = max(votes, key=votes.__getitem__)
        example = None if grouped else ambiguous.get(_OTHER[mark])
    else:
        mark = "," if separator == ";" and "," in ambiguous else "."
        example = ambiguous.get(_OTHER[mark])
        if hundreds and separator != ",":  # 987 beside 1.234
            example = example or ambiguous.get(mark)
    if example:
        column, i = example
        raise AmbiguityError(
            f"In {column.place(i)}, {column.cells[i]!r} could contain either a decimal mark or a "
            f"thousands separator. Name the decimal mark: {option('decimal', '.')} or "
            f"{option('decimal', ',')}.",
            {f"The decimal mark is {mark!r}": {"decimal": mark} for mark in _OTHER},
        )
    return mark


def _written_numbers(columns: list[Column]) -> Iterator[tuple[Column, int, str]]:
    for column in columns:
        for i, cell in enumerate(column.cells):
            if cell and isinstance(cell, str) and is_number(cell):
                yield column, i, cell


def values_of(column: Column, order: Sequence[int], decimal: str) -> list[float]:
    """Return one system's replications, from these cells of a column."""
    cells = [column.cells[i] for i in order]
    try:
        return numbers_in(cells, lambda j: column.place(order[j]), decimal)
    except ValueError as error:
        if column.is_text:  # the fault is not in one cell, so the column may have the wrong role
            raise AmbiguityError(str(error)) from None
        raise


def without_unit(columns: list[Column], remarks: list[str]) -> list[Column]:
    """Remove a unit or a currency sign, but only if every value has the same one."""
    if not all(column.is_text for column in columns):
        return columns
    found = {cell: _WITH_UNIT.fullmatch(str(cell)) for c in columns for cell in c.filled}
    units = {match and (match[1] + match[3]).strip() for match in found.values()}
    if len(units) > 1 or not all(units):
        return columns
    remarks.append(f"The values are in {units.pop()!r}.")
    bare: dict[Cell, Cell] = {cell: match[2] for cell, match in found.items() if match}
    return [replace(c, cells=[bare.get(cell, cell) for cell in c.cells]) for c in columns]


def numbers_in(cells: list[Cell], place: Callable[[int], str], decimal: str) -> list[float]:
    """Parse cells as numbers. Missing values are allowed only at the end, and are dropped."""
    end = len(cells)
    while end and is_missing(cells[end - 1]):
        end -= 1
    values = []
    for j, cell in enumerate(cells[:end]):
        value = parse(cell, decimal)
        if value is None:
            value = BOOLEANS.get(str(cell).lower())
        if value is None or not abs(value) < LARGEST_VALUE:
            raise ValueError(f"In {place(j)}, {_describe_error(cell, value, decimal)}")
        values.append(value)
    return values


def _describe_error(cell: Cell, value: float | None, decimal: str) -> str:
    shown = repr(shortened(cell, 40) if isinstance(cell, str) else cell)
    if is_missing(cell):
        return (
            f"the value is missing{f' ({shown})' if cell else ''}, though the system has later "
            "replications. Fill it in, or move the later ones up."
        )
    if value is not None:
        size = "infinite" if math.isinf(value) else "too large"
        return f"{shown} is {size}. Values must be below 1e100 in size; correct it."
    if str(cell).startswith("="):
        return (
            f"the formula {shown} has no saved result. Open the file in a spreadsheet program and "
            "save it again."
        )
    if parse(cell, _OTHER[decimal]) is not None:
        return (
            f"{shown} is not a number with the decimal mark {decimal!r}. Use one mark for all "
            f"values, or use {option('decimal', _OTHER[decimal])}."
        )
    return f"{shown} is not a number. Correct it, leaving out any unit, or delete its row."
