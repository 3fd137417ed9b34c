"""Assign roles to the columns of a table: first from the options, then from their headings."""

import re

from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference import cell_patterns
from rstutor.tables.inference.headings import REPLICATION, SEED, STEP, TIME, UNNAMED, is_called
from rstutor.tables.options import NONE, Options, option
from rstutor.tables.readers.cells import Column, Table, label, list_columns
from rstutor.tables.readers.number_formats import decimal_mark


def find_column(columns: list[Column], role: str, wanted: str) -> Column:
    """Find a column by its heading, or else by its spreadsheet letter."""
    wanted = label(wanted)
    found = (
        [c for c in columns if c.heading == wanted]
        or [c for c in columns if c.heading.lower() == wanted.lower()]
        or [c for c in columns if c.letter == wanted.upper()]
    )
    if len(found) != 1:
        given = option(role, ((wanted, "…"),) if role == "where" else wanted)
        raise AmbiguityError(f"{given} does not identify exactly one column.")
    return found[0]


class Roles:
    """One attempt at reading a table. `free` holds the columns that have no role yet."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self.free, self.remarks = list(table.columns), list(table.remarks)
        #: Doubts about the reading that the options do not remove.
        self.warnings: list[str] = []
        original = table.columns[:-1] if table.is_stacked else table.columns
        self.has_header = any(column.heading for column in original)
        self.systems = [self.chosen("system", name) for name in options.system]
        self.ignored = [self.chosen("ignore", name) for name in options.ignore]
        self.unused = list(self.ignored)
        named = options.replication not in (None, NONE)
        self.replication = self.chosen("replication", str(options.replication)) if named else None
        by_pattern = options.layout in ("rows", "wide")
        self.value = (
            self.chosen("value", options.value) if options.value and not by_pattern else None
        )
        for name, _ in options.where:
            column = find_column(table.columns, "where", name)
            if column in self.free and not column.varies:
                self.take(column)
        seeds = [c for c in table.columns if c.filled and is_called(SEED, c.heading)]
        self.seed = next((c for c in seeds if c in self.free or c is self.replication), None)
        if self.seed and self.seed in self.free:
            self.take(self.seed)
        self.row_labels = self._row_labels()
        #: Other columns that look like replication numbers, such as 'run' beside 'iteration'.
        self.other_numbers: list[Column] = []

    def chosen(self, role: str, wanted: str) -> Column:
        """Take the column that an option names for a role."""
        column = find_column(self.table.columns, role, wanted)
        if column not in self.free:
            raise AmbiguityError(f"{option(role, wanted)} names {column}, which has another role.")
        return self.take(column)

    def matching(self, pattern: str) -> dict[Column, str]:
        """Return the free columns whose headings fit a pattern, each with the part that is *."""
        fits = re.compile("(.*)".join(map(re.escape, pattern.split("*", 3))), re.IGNORECASE)
        matches = {column: fits.fullmatch(column.name) for column in self.free}
        found = {c: " ".join(match.groups()).strip() for c, match in matches.items() if match}
        if len(found) < 2:
            raise AmbiguityError(
                f"{option('value', pattern)} matches fewer than two headings. Write * for the part "
                "in which they differ."
            )
        return found

    def take(self, column: Column) -> Column:
        """Mark a column as having a role, and return it."""
        self.free.remove(column)
        return column

    def ignore(self, columns: list[Column]) -> None:
        unwanted = set(columns)
        self.free = [column for column in self.free if column not in unwanted]
        self.unused += [column for column in columns if column.filled]

    def name_of(self, column: Column) -> str:
        return column.name_among(self.table.columns)

    def names_of(self, columns: list[Column]) -> tuple[str, ...]:
        return tuple(map(self.name_of, columns))

    def find_replication(self) -> None:
        named = [
            column
            for column in self.free
            if column.filled
            and (is_called(REPLICATION, column.heading) or cell_patterns.has_numbered_runs(column))
            and not (self.table.trust_names and cell_patterns.has_fractions(column))
        ]
        if named and self.options.replication is None:
            # Prefer the longer heading, which is more specific: 'replication' rather than 'id'.
            self.replication = self.take(max(named, key=lambda c: (c.varies, len(c.heading))))
        if self.replication:
            self.other_numbers = [column for column in named if column in self.free]
            self.ignore(self.other_numbers)

    def find_step(self) -> Column | None:
        """Return the column of time steps, if replications have rows for several steps."""
        numbers = [c for c in (self.replication, self.seed, *self.other_numbers) if c]
        if not numbers or any(column.is_distinct for column in numbers):
            return None
        for role in [STEP, TIME] if self.options.reduce else [STEP]:
            for c in self.free:
                if is_called(role, c.heading) and c.is_numeric and cell_patterns.has_groups(c):
                    return c
        return None

    @property
    def repeats_numbers(self) -> bool:
        """Whether some replication number is on several rows."""
        filled = self.replication.filled if self.replication else []
        return len(set(filled)) < len(filled)

    def decimal(self, columns: list[Column]) -> str:
        mark = self.options.decimal or decimal_mark(columns, self.table.separator)
        if mark == ",":
            self.remarks.append("The decimal mark is a comma.")
        return mark

    def explained(self) -> list[str]:
        """Return all the remarks on how the table was read. Call this after reading it."""
        unused = sorted(self.unused, key=lambda column: column.index)
        remarks = list(self.remarks)
        if self.seed:
            remarks.append(f"The seeds are in {self.seed}.")
        if unused:
            remarks.append(f"Not used: {list_columns(unused)}.")
        return remarks

    def _row_labels(self) -> Column | None:
        """Take the index that a data frame writes before its columns, if there is one."""
        first = self.table.columns[0]
        unnamed = self.has_header and first in self.free and is_called(UNNAMED, first.heading)
        return self.take(first) if unnamed and cell_patterns.whole_numbers(first.filled) else None
