"""The one answer that every unclear table gets: the cause, the columns, and how to assign them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rstutor._console import join_command
from rstutor._text import Table, listing, printable, shortened
from rstutor.tables.options import Options, flags, keywords
from rstutor.tables.readers.cells import Column, label

_MAX_DESCRIBED, _MAX_NAMED = 40, 200

#: What each layout looks like, and the options that assign its columns.
LAYOUTS: dict[str, tuple[str, dict[str, Any]]] = {
    "long": (
        "A column says which system each row belongs to",
        {"system": "COLUMN", "value": "COLUMN", "replication": "COLUMN"},
    ),
    "wide": (
        "Each system has its own column",
        {"layout": "wide", "system": ("COLUMN", "COLUMN"), "replication": "COLUMN"},
    ),
    "rows": (
        "Each system has one row of replications",
        {"layout": "rows", "system": "COLUMN", "value": "PATTERN"},
    ),
    "summary": (
        "Each row has a system's mean and standard deviation",
        {"system": "COLUMN", "value": "COLUMN", "std": "COLUMN", "count": "COLUMN"},
    ),
}


@dataclass(frozen=True)
class Suggestion:
    """Options for which the table itself gives evidence, with what they mean in words."""

    options: Options
    meaning: str


class AmbiguityError(ValueError):
    """Raised when the table and the options do not settle how to read it.

    If the cause is a question with a few answers, `choices` gives the options that each answer
    sets. They have not been tried, and are shown only to a user who is asked the question.
    """

    def __init__(self, cause: str, choices: dict[str, dict[str, Any]] | None = None) -> None:
        super().__init__(cause)
        self.cause, self.choices = cause, choices or {}
        #: `inference.layout.read` sets these two, because it has the whole table.
        self.columns: list[Column] = []
        self.suggestion: Suggestion | None = None

    def __str__(self) -> str:
        return self.explained(keywords, lambda options: keywords(options.given()))

    def explained(
        self, spelled: Callable[[dict[str, Any]], str], command: Callable[[Options], str]
    ) -> str:
        """Return the whole answer. The two functions write options for Python or for a shell."""
        parts = [self.cause, describe(self.columns), _how_to_assign(spelled)]
        if self.suggestion:
            whole = command(self.suggestion.options)
            parts.append(f"{self.suggestion.meaning}\nIf that is right, use:\n  {whole}")
        return printable("\n\n".join(filter(None, parts)))


def as_flags(given: dict[str, Any]) -> str:
    return join_command(flags(given))


def describe(columns: list[Column]) -> str:
    """Return a table that gives each column's kind, number of distinct values and first values."""
    rows = [
        [c.letter, shortened(c.heading, 60), _kind(c), f"{len(set(c.filled)):,}", _first_values(c)]
        for c in columns[:_MAX_DESCRIBED]
    ]
    rest = [f"{c.letter} {c.heading!r:.60}" for c in columns[_MAX_DESCRIBED:]]
    notes = [f"The other columns are {listing(rest, _MAX_NAMED)}."] if rest else []
    header = ["Column", "Heading", "Kind", "Distinct", "First values"]
    return Table("", header, rows, notes).text()


def _kind(column: Column) -> str:
    if not column.filled:
        return "empty"
    if column.is_text:
        return "true or false" if column.is_boolean else "text"
    is_whole = all(re.fullmatch(r"[-+−]?\d+", label(cell)) for cell in column.filled[:1000])
    return "whole numbers" if is_whole else "numbers"


def _first_values(column: Column) -> str:
    cells = [f"{x:.10g}" if isinstance(x, float) else label(x) for x in column.cells[:4]]
    return "; ".join(shortened(cell, 20) or "(empty)" for cell in cells)


def _how_to_assign(spelled: Callable[[dict[str, Any]], str]) -> str:
    lines = [
        "Name the systems (system), the response (value) and the replications (replication), in "
        "the way that fits your table:"
    ]
    for looks, options in LAYOUTS.values():
        lines += [f"  {looks}:", f"    {spelled(options)}"]
    lines.append(
        "A COLUMN is a heading or a letter, and a PATTERN is like 'Rep *'. If several factors "
        "define a system, name them all. Leave out replication if there is no such column. To use "
        f"only some rows, add {spelled({'where': (('COLUMN', 'VALUE'),)})}. If the headings above "
        f"are wrong, give their row or rows, as in {spelled({'header': (1, 2)})}."
    )
    return "\n".join(lines)
