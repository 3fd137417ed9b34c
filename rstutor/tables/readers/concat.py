"""Concatenate several tables, and add a column that names the source of each row."""

from collections import Counter
from collections.abc import Iterable

from rstutor.tables.options import NONE, option
from rstutor.tables.readers.cells import Cell, Column, Table, check_size, label


def stacked(tables: Iterable[tuple[str, Table]], heading: str = "file") -> Table:
    """Concatenate tables by their headings. A column that a table lacks is empty in its rows."""
    cells: dict[tuple[str, int], list[Cell]] = {}
    sources: list[Cell] = []
    places: list[str] = []
    remarks: dict[str, None] = {}
    filled, separator = 0, ","
    for name, table in tables:
        own = dict(zip(_keys(table), table.columns))
        height = len(places) + len(table.rows)
        filled += sum(len(column.filled) for column in own.values())
        check_size(height, height * len(cells.keys() | own.keys()), filled)
        if cells and not cells.keys() & own.keys():
            raise ValueError(
                f"{name!r} has no heading in common with {sources[0]!r}. Give the response the "
                f"same heading in every {heading}, or match the columns by position with "
                f"{option('header', NONE)}."
            )
        for key in cells | own:
            added = own[key].cells if key in own else [""] * len(table.rows)
            if key not in cells:
                cells[key] = [""] * len(places)
            cells[key].extend(added)
        sources += [label(name)] * len(table.rows)
        places += [f"{row} of {name!r:.40}" for row in table.columns[0].rows]
        if len(remarks) < 4:
            remarks |= dict.fromkeys(table.remarks)
        if separator == ",":
            separator = table.separator
    while (heading, 0) in cells:
        heading += " name"
    cells[heading, 0] = sources
    columns = [Column(i, key[0], cells[key], places) for i, key in enumerate(cells)]
    return Table(columns, list(remarks), separator, is_stacked=True)


def _keys(table: Table) -> Iterable[tuple[str, int]]:
    """Yield each column's heading, with the number of earlier columns that share it."""
    seen: Counter[str] = Counter()
    for column in table.columns:
        yield column.heading, seen[column.heading]
        seen[column.heading] += 1
