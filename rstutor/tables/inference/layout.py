"""Find the layout of a table and read it, or else say why it is unclear."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from rstutor._text import listing
from rstutor.tables.ambiguity import AmbiguityError, Suggestion
from rstutor.tables.inference import cell_patterns, suggestions
from rstutor.tables.inference.factors import is_bookkeeping, is_designed
from rstutor.tables.inference.headings import SYSTEM, VALUE, is_called, lists_responses
from rstutor.tables.inference.roles import Roles
from rstutor.tables.inference.system_columns import check_not_long
from rstutor.tables.layouts.filters import filtered
from rstutor.tables.layouts.long import read_long
from rstutor.tables.layouts.rows import check_not_rows_layout, read_rows
from rstutor.tables.layouts.summary import is_summarised, read_summaries, transpose_if_needed
from rstutor.tables.layouts.wide import read_wide
from rstutor.tables.options import Options
from rstutor.tables.readers.cells import Column, Table, label, list_columns
from rstutor.tables.reading import Reading


def read(load: Callable[[Options], Table], options: Options) -> Reading:
    """Load a table and read it. If it is unclear, add its columns to the error."""
    table = None
    try:
        table = load(options)
        return read_table(table, options)
    except AmbiguityError as ambiguity:
        with suppress(ValueError):
            if table is None:  # the header or the sheet is in doubt, so show the first choice
                options = replace(options, **next(iter(ambiguity.choices.values()), {}))
                table = load(options)
            ambiguity.columns = table.columns
            if evident := suggestions.evident_options(table, options):
                meaning = suggestions.meaning(read_table(table, evident))
                ambiguity.suggestion = Suggestion(evident, meaning)
        raise


def read_table(table: Table, options: Options) -> Reading:
    if not any(column.filled for column in table.columns):
        raise ValueError("There are no replications. Give numbers for at least two systems.")
    roles = Roles(transpose_if_needed(filtered(table, options), options), options)
    if options.layout == "rows":
        return read_rows(roles)
    if options.layout is None and not options.describes_summary:
        check_not_rows_layout(roles)
    if options.describes_summary or (options.layout is None and is_summarised(roles)):
        return read_summaries(roles)
    roles.find_replication()
    if options.layout == "wide":
        return read_wide(roles)
    roles.systems = roles.systems or [roles.take(column) for column in _system_column(roles)]
    return read_long(roles) if roles.systems else read_wide(roles)


def _system_column(roles: Roles) -> list[Column]:
    """Return a list of the one column that clearly names the systems, or [] for a wide table."""
    if roles.table.is_stacked and roles.table.columns[-1] in roles.free:
        return roles.table.columns[-1:]
    texts = [
        c for c in roles.free if c.is_text and cell_patterns.has_groups(c) and not is_bookkeeping(c)
    ]
    texts = [c for c in texts if not (c.is_boolean and c is roles.free[-1])] or texts
    is_long = roles.repeats_numbers or any(is_called(VALUE, c.heading) for c in roles.free)
    named = [
        column
        for column in roles.free
        if is_called(SYSTEM, column.heading)
        and (column in texts or is_long or is_designed(column, [roles.table.rows]))
    ]
    found = [column for column in named if column.varies] or texts or named
    if len(found) > 1:
        raise AmbiguityError(f"The systems could be named in any or all of {list_columns(found)}.")
    if found and lists_responses(found[0]):
        held = listing([repr(label(cell)) for cell in dict.fromkeys(found[0].filled)], 4)
        raise AmbiguityError(
            f"The names in {found[0]} look like different responses, and not like systems: {held}."
        )
    if not found:
        check_not_long(roles)
    return found
