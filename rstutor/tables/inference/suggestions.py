"""Suggest options for an unclear table, but only if the table itself gives evidence for them.

Options that merely run look just like options that are right, so they are never suggested.
"""

from dataclasses import replace

from rstutor._text import num
from rstutor.tables.inference import cell_patterns, headings
from rstutor.tables.inference.factors import split_by
from rstutor.tables.inference.roles import Roles
from rstutor.tables.layouts.filters import filled_down
from rstutor.tables.layouts.summary_rows import without_summary_rows
from rstutor.tables.options import Options
from rstutor.tables.readers.cells import Column, Table, label
from rstutor.tables.reading import Reading


def evident_options(table: Table, options: Options) -> Options | None:
    if options.layout or options.system or options.where or options.describes_summary:
        return None
    roles = Roles(filled_down(without_summary_rows(table)), options)
    roles.find_replication()
    if table.is_stacked:  # sheets that each number their replications, under the same headings
        is_evident = roles.replication and not headings.lists_responses(table.columns[-1])
        return options if is_evident and options.sheet else None
    if factors := _numbered_blocks(roles):
        return replace(options, system=roles.names_of(factors))
    if len(headings.numbered_runs(roles.free)) == 1 and _names_systems(table.columns[0]):
        return replace(options, layout="rows")
    return None


def _numbered_blocks(roles: Roles) -> list[Column]:
    """Return the columns that change exactly where the replication numbers start again."""
    numbers = cell_patterns.whole_numbers(roles.replication.cells) if roles.replication else []
    starts = [i for i, number in enumerate(numbers) if number == numbers[0]]
    blocks = [range(start, end) for start, end in zip(starts, [*starts[1:], len(numbers)])]
    if roles.other_numbers or not (
        roles.replication and cell_patterns.numbers_each_group(roles.replication, blocks)
    ):
        return []
    factors = [c for c in roles.free if c.varies and len(split_by(c, blocks)) == len(blocks)]
    # The blocks might also be the steps of a run, or different responses.
    is_doubtful = any(
        headings.is_called(headings.TIME, c.heading)
        or headings.is_called(headings.STEP, c.heading)
        or headings.lists_responses(c)
        for c in factors
    )
    return [] if is_doubtful else factors


def _names_systems(column: Column) -> bool:
    names = [label(cell) for cell in column.filled[:100]]
    if not column.is_distinct or headings.lists_responses(column):
        return False
    is_named = headings.is_called(headings.SYSTEM, column.heading)
    return is_named or (column.is_text and not headings.unlike_systems(names))


def meaning(reading: Reading) -> str:
    """Describe a reading in words, with the first values of its first systems."""
    lines = [" ".join([f"The table looks like {reading.sizes}.", *reading.remarks])]
    for name, values in list(reading.systems.items())[:3]:
        lines.append(f"  {name:.60} would start with {', '.join(num(x, 6) for x in values[:3])}")
    return "\n".join(lines)
