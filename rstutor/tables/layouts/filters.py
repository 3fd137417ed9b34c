"""Prepare the rows: drop summaries, complete the labels, and apply the `where` option."""

from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

from rstutor._text import listing
from rstutor.tables.inference.roles import find_column
from rstutor.tables.layouts.summary_rows import without_summary_rows
from rstutor.tables.options import NONE, Options, option
from rstutor.tables.readers.cells import Cell, Column, Table, label, list_columns
from rstutor.tables.readers.dataframe import as_cell
from rstutor.tables.readers.number_formats import parse


def filtered(table: Table, options: Options) -> Table:
    table = without_summary_rows(table)
    # A column of occasional notes looks like labels that span rows, so an option must name it.
    named = [*options.system, *(name for name, _ in options.where), options.replication or NONE]
    spanning = {name.lower() for c in _spanning_labels(table) for name in (c.heading, c.letter)}
    if options.layout != "wide" and spanning & {name.lower() for name in named}:
        table = filled_down(table)
    wanted: dict[int, list[Any]] = {}
    for name, value in options.where:
        wanted.setdefault(find_column(table.columns, "where", name).index, []).append(value)
    for index, values in wanted.items():
        column = next((c for c in table.columns if c.index == index), None)
        table = _where(table, column, values) if column else table
    return table


def filled_down(table: Table) -> Table:
    """Repeat each label that is written only on its group's first row, as in a merged cell."""
    spanning = _spanning_labels(table)
    if not spanning:
        return table
    filled = [replace(c, cells=list(accumulate(c.cells, _or_above))) for c in spanning]
    remark = f"An empty cell in {list_columns(spanning)} has the label above it."
    columns = filled + table.columns[len(filled) :]
    return replace(table, columns=columns, remarks=[*table.remarks, remark])


def _or_above(above: Cell, cell: Cell) -> Cell:
    return above if cell == "" else cell


def _spanning_labels(table: Table) -> list[Column]:
    """Return the first columns whose labels each span several rows, nested from left to right."""
    found, outer = [], {0}
    for column in table.columns[:-1]:
        if "" not in column.cells:
            break
        starts = [i for i, cell in enumerate(column.cells) if cell != ""]
        spans = [end - start for start, end in pairwise([*starts, len(column.cells)])]
        if not outer <= set(starts) or min(spans) < 2:
            break
        found.append(column)
        outer = set(starts)
    return found


def _where(table: Table, column: Column, values: list[Any]) -> Table:
    """Keep the rows that have any of these values."""
    levels, kept = dict.fromkeys(column.cells), set[Cell]()
    for value in values:
        exact = [cell for cell in levels if label(cell) == label(str(value))]
        found = [cell for cell in levels if _is_same(cell, value, loosely=not exact)]
        if not found:
            raise ValueError(
                f"{option('where', ((column.name, value),))} keeps no row: {column} has "
                f"{listing([repr(label(cell)) for cell in levels])}. Use one of those."
            )
        kept.update(exact, found)
    rows = [i for i, cell in enumerate(column.cells) if cell in kept]
    shown = " or ".join(map(str, values))
    return table.keeping(rows, f"Kept the {len(rows):,} rows in which {column} is {shown:.60}.")


def _is_same(cell: Cell, value: Any, loosely: bool) -> bool:
    """Return whether a cell equals a value. Numbers are compared as numbers, so 0.30 equals 0.3.

    If `loosely` is true, case is ignored and a decimal comma is allowed: TRUE equals True, and 0,3
    equals 0.3.
    """
    if loosely and label(cell).lower() == label(str(value)).lower():
        return True
    number = parse(as_cell(value), ".")
    marks = [".", ","] if loosely else ["."]
    is_equal = number is not None and any(parse(cell, mark) == number for mark in marks)
    return is_equal or label(cell) == label(str(value))
