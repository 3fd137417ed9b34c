"""Cells, rows, columns and tables, and the limits on their sizes."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

from rstutor._text import listing

#: A number, or text without surrounding spaces. The text may itself be a number. An empty cell is
#: "".
Cell: TypeAlias = str | float

MAX_BYTES = 64_000_000
MAX_ROWS = 1_100_000
MAX_CELLS = 10_000_000  # includes empty cells, which are common after a second stage
MAX_FILLED = 3 * MAX_ROWS  # system, replication and value, on every row
MAX_SYSTEMS = 10_000
MAX_NAME = 500

_NUMERAL = re.compile(r"[-+−]?(?:\d+(?:[.,'’\s]\d+)*\.?|[.,]\d+)(?:[eE][-+]?\d+)?")
BOOLEANS = {"true": 1.0, "false": 0.0}
_MISSING = frozenset({"", "nan", "na", "n/a", "#n/a", "<na>", "null"})


class Row(NamedTuple):
    """A row that is not empty, with its number as a spreadsheet shows it."""

    number: int
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(eq=False)
class Column:
    """A column of data. `rows` gives the original row of each cell, for use in messages."""

    index: int
    heading: str
    cells: list[Cell]
    rows: Sequence[int | str]

    @property
    def letter(self) -> str:
        """The column's letter in a spreadsheet: A, B, …, Z, AA, AB, …"""
        letters, n = "", self.index + 1
        while n:
            n, last = divmod(n - 1, 26)
            letters = chr(ord("A") + last) + letters
        return letters

    @property
    def name(self) -> str:
        return self.heading or self.letter

    def name_among(self, columns: list["Column"]) -> str:
        """Return the name by which an option can refer to the column: its heading or its letter."""
        alike = sum(other.heading == self.heading for other in columns)
        return self.name if alike == 1 and "=" not in self.name else self.letter

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != "" and not is_missing(cell)]

    @cached_property
    def is_text(self) -> bool:
        sample = self.filled[:: 1 + len(self.filled) // 1000]
        return 2 * sum(map(is_number, sample)) < len(sample)

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.filled) and not self.is_text

    @cached_property
    def is_boolean(self) -> bool:
        return self.is_text and all(str(cell).lower() in BOOLEANS for cell in set(self.filled))

    @cached_property
    def varies(self) -> bool:
        return len(set(self.cells)) > 1

    @property
    def is_distinct(self) -> bool:
        """Whether every row has a different value."""
        return len(set(self.filled)) == len(self.cells)

    def place(self, i: int) -> str:
        return f"row {self.rows[i]}, {self}"

    def __str__(self) -> str:
        return f"column {self.letter}" + (f" ({self.heading!r:.40})" if self.heading else "")


@dataclass(frozen=True)
class Table:
    """Columns of equal length, with remarks on how they were found."""

    columns: list[Column]
    remarks: list[str]
    #: The character that separated the cells of a text file.
    separator: str = ","
    #: Whether the user has implied that each column is a system, as the keys of a dict do.
    trust_names: bool = False
    #: Whether several tables were concatenated. The last column then names each row's source.
    is_stacked: bool = False

    @property
    def rows(self) -> range:
        return range(len(self.columns[0].cells) if self.columns else 0)

    def keeping(self, rows: list[int], remark: str) -> "Table":
        """Return a table with only these rows, and with one more remark."""
        places = [self.columns[0].rows[i] for i in rows]
        columns = [replace(c, cells=[c.cells[i] for i in rows], rows=places) for c in self.columns]
        columns = [column for column in columns if column.heading or column.filled]
        return replace(self, columns=columns, remarks=[*self.remarks, remark])


def is_number(cell: Cell) -> bool:
    """Return whether a cell looks like a number, with either decimal mark."""
    return not isinstance(cell, str) or (len(cell) < 400 and bool(_NUMERAL.fullmatch(cell)))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def label(cell: Cell) -> str:
    """Return a cell as a name, normalised so that names which look the same are equal."""
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    return " ".join(unicodedata.normalize("NFC", cell[: MAX_NAME + 1]).split())


def list_columns(columns: list[Column], most: int = 4) -> str:
    return listing([str(column) for column in columns], most)


def list_rows(column: Column, rows: list[int]) -> str:
    noun = "rows" if len(rows) > 1 else "row"
    return f"{noun} {listing([str(column.rows[i]) for i in rows], 4)}"


def check_size(rows: int, cells: int, filled: int = 0) -> None:
    for n, most, what in (
        (rows, MAX_ROWS, "rows"),
        (cells, MAX_CELLS, "cells, counting empty ones"),
        (filled, MAX_FILLED, "filled cells"),
    ):
        if n > most:
            raise ValueError(
                f"The table has more than {most:,} {what}, which is the limit. Keep only the "
                "replications of one response, and delete any stray cells far from them. If most "
                "columns are short, use the three columns system, replication and value."
            )
