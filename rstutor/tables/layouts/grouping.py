"""Group rows by system and by replication, and drop rows that are copies."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from rstutor._text import count
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference.cell_patterns import replication_number
from rstutor.tables.inference.roles import Roles
from rstutor.tables.options import NONE, option
from rstutor.tables.readers.cells import Cell, Column, is_missing, is_number, label, list_rows
from rstutor.tables.readers.number_formats import roughly


def rows_by_system(systems: list[Column], values: list[Column]) -> dict[str, list[int]]:
    """Return the rows of each system, with the systems in order of first appearance.

    Several columns give names such as 'doors=4, hurry=0.3'.
    """
    names: dict[tuple[Cell, ...], str] = {}
    rows: dict[str, list[int]] = {}
    for i, cells in enumerate(zip(*(column.cells for column in systems))):
        if cells not in names:
            parts = [f"{c.name}={_level(x)}" for c, x in zip(systems, cells) if x != ""]
            names[cells] = ", ".join(parts) if len(systems) > 1 else label(cells[0])
        if names[cells]:
            rows.setdefault(names[cells], []).append(i)
        elif any(column.cells[i] != "" for column in values):
            raise AmbiguityError(
                f"In {systems[0].place(i)}, the system is missing. Name it on every row. If only "
                "the first row of each group names it, give its column with system= (--system)."
            )
    return rows


def _level(cell: Cell) -> str:
    """Format a level with a decimal point, because commas separate the factors in a name."""
    text = label(cell)
    if is_number(cell) and text.count(",") == 1 and "." not in text:
        return text.replace(",", ".")
    return text


def numbered(roles: Roles, replication: Column) -> Column:
    """Replace the names of replications by numbers, in the order in which they first appear.

    Replications with the same name get the same number in every system, and so they are paired.
    """
    names = dict.fromkeys(map(label, replication.filled))
    n_numbers = sum(replication_number(name) is not None for name in names)
    if roles.options.replication is None or 2 * n_numbers >= len(names):
        return replication
    roles.remarks.append(f"The names in {replication} were numbered in order of appearance.")
    number = {name: float(j) for j, name in enumerate(names, 1)}
    return replace(replication, cells=[number.get(label(c), c) for c in replication.cells])


def rows_by_number(rows: Sequence[int], replication: Column) -> dict[float, list[int]]:
    """Return the rows of each replication, in order of replication number."""
    found: dict[float, list[int]] = {}
    for i in rows:
        cell = replication.cells[i]
        number = replication_number(cell)
        if number is None:
            raise AmbiguityError(
                f"In {replication.place(i)}, {label(cell)!r:.40} is not a replication number. "
                f"{_remedy(replication, i)}"
            )
        found.setdefault(number, []).append(i)
    return dict(sorted(found.items()))


def _remedy(replication: Column, i: int) -> str:
    if replication.is_text and not is_missing(replication.cells[i]):
        return (
            f"If the column names the replications, use {option('replication', replication.name)}. "
            f"If it is something else, use {option('replication', NONE)}."
        )
    if i == 0:
        return (
            f"If that row is part of the header, name its rows, as in {option('header', (1, 2))}."
        )
    return "Number that row, or delete it if it is not a replication."


def repeated_number(numbered: dict[float, list[int]], replication: Column, whose: str) -> str:
    """Return an error message if a replication number is on two rows, or else empty text."""
    for rows in numbered.values():
        if len(rows) > 1:
            first, second = (replication.rows[i] for i in rows[:2])
            name = label(replication.cells[rows[0]])
            return (
                f"Rows {first} and {second} are both replication {name:.40}{whose}. If one is "
                "a copy, delete it. If it is a new replication, continue the numbering from the "
                "old ones, and make sure that it used new random numbers."
            )
    return ""


def without_copies(
    roles: Roles, groups: list[list[int]], run: list[Column], values: list[Column]
) -> list[list[int]]:
    """Keep only the first of a group's rows that have the same seed and the same `run` columns.

    Nothing is dropped unless such rows always have equal values. They do not if, for example, the
    column holds the base seed of a whole study.
    """
    seed = roles.seed
    if seed is None:
        return groups
    key, outcome = _cells_of([seed, *run]), _cells_of(values)
    kept, copies = [], []
    for rows in groups:
        first: dict[Hashable, int] = {}
        for i in rows:
            identity = key(i) if seed.cells[i] != "" else i  # a row without a seed is never a copy
            earlier = first.setdefault(identity, i)
            if earlier != i:
                if [*map(_as_number, outcome(earlier))] != [*map(_as_number, outcome(i))]:
                    return groups
                copies.append(i)
        kept.append(list(first.values()))
    if copies and any(len({seed.cells[i] for i in rows}) == 1 < len(rows) for rows in groups):
        raise ValueError(
            f"A system's replications are all copies: they have one seed in {seed}, and the same "
            "result. Run each replication with its own seed."
        )
    if copies:
        roles.remarks.append(
            f"{count(len(copies), 'row')} had the same seed and result as an earlier row. Such "
            "copies are not new replications, and were left out: "
            f"{list_rows(seed, sorted(copies))}."
        )
    return kept


def _as_number(cell: Cell) -> Cell:
    """Convert a cell to a number if possible, so that 1.5 equals 1.50."""
    number = roughly(cell)
    return cell if number is None else number


def _cells_of(columns: list[Column]) -> Callable[[int], tuple[Cell, ...]]:
    return lambda i: tuple(column.cells[i] for column in columns)
