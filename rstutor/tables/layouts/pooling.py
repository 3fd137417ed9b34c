"""Check that the rows of one system really are replications of it."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference import cell_patterns
from rstutor.tables.inference.factors import Groups, is_bookkeeping
from rstutor.tables.inference.headings import ENTITY, STEP, TIME, is_called, words_of
from rstutor.tables.inference.roles import Roles
from rstutor.tables.options import option
from rstutor.tables.readers.cells import Column, label, list_columns

_MAX_LEVELS = 20
_WITHIN_A_RUN = (
    ENTITY,
    STEP,
    re.compile(r"t|(?:sim(?:ulation)?)?(?:time|clock|second|minute|hour)"),
)
REDUCTIONS = {
    "Use the last row of each replication": {"reduce": "last"},
    "Use the mean of each replication's rows": {"reduce": "mean"},
}
_SINGLE_CUSTOMERS = (
    "the rows may be single customers, parts or time steps. Those of one run are not independent "
    "replications, and then no guarantee holds. Make several runs of each system, and give one "
    "result per run."
)


def pooling_error(roles: Roles, factors: list[Column]) -> AmbiguityError:
    """Return the error for columns whose levels would be pooled as replications of one system."""
    options, name = roles.options, roles.name_of(factors[0])
    levels = [label(cell) for cell in dict.fromkeys(factors[0].filled)][:_MAX_LEVELS]
    ignored = {"ignore": (*options.ignore, name)}
    remedies = [f"To keep one level, use {option('where', ((name, levels[0]),))}."]
    choices: dict[str, dict[str, Any]] = {}
    if options.layout != "wide" and roles.systems:
        systems = roles.names_of(sorted([*roles.systems, factors[0]], key=lambda c: c.index))
        remedies.append(f"To make its levels separate systems, use {option('system', systems)}.")
        choices[f"Make each level of {name!r} a separate system"] = {"system": systems}
        if roles.replication is None and roles.seed is None:
            remedies.append(f"If it names the replications, use {option('replication', name)}.")
            choices[f"{name!r} names the replications"] = {"replication": name}
        elif not options.reduce:
            # A column of times is kept, because it says which row is the last.
            is_time = is_called(TIME, factors[0].heading)
            remedies.append(
                f"If it counts the steps or agents of a run, {'' if is_time else 'ignore it and '}"
                "add reduce= (--reduce)."
            )
            for words, change in REDUCTIONS.items():
                choices[words] = change if is_time else ignored | change
    remedies.append(f"If it is not a factor, use {option('ignore', name)}.")
    choices[f"Ignore {name!r}, because it is not a factor"] = ignored
    for level in levels:
        choices[f"Keep only {name} = {level}"] = {"where": (*options.where, (name, level))}
    first = f" Start with {name!r}." if factors[1:] else ""
    return AmbiguityError(
        f"The rows of one system differ in {list_columns(factors)}, and different levels of a "
        f"factor or different responses must not be pooled.{first} {' '.join(remedies)}",
        choices,
    )


def single_customers(roles: Roles, groups: Groups) -> Iterator[str]:
    """Warn if each row may be a customer within a run, rather than a whole run."""
    if roles.replication and any(is_called(x, roles.replication.heading) for x in _WITHIN_A_RUN):
        yield f"Because of the heading of {roles.replication}, {_SINGLE_CUSTOMERS}"
    if roles.replication or (roles.seed and roles.seed.varies):
        return
    for column in roles.unused:
        if not is_bookkeeping(column) and _follows_a_run(column, groups):
            confirmation = option("replication", roles.name_of(column))
            yield (
                f"Each row has its own label or time in {column}, so {_SINGLE_CUSTOMERS} If each "
                f"row is a whole run, confirm this with {confirmation}."
            )
            return


def _follows_a_run(column: Column, groups: Groups) -> bool:
    """Return whether a column identifies each row, as 'Parcel17' does, or is a running clock."""
    each = [[column.cells[i] for i in rows[:200]] for rows in groups[:20]]
    if any(len(set(cells)) < 0.8 * len(cells) for cells in each):
        return False
    if is_called(ENTITY, column.heading) or words_of(column.heading)[-1:] == ["id"]:
        return True
    if column.is_text:
        stems = {re.sub(r"\d+$", "", label(cell)) for cells in each for cell in cells}
        return len(stems) == 1 and not cell_patterns.has_numbered_runs(column)
    times = [cell_patterns.sample_numbers(cells) for cells in each]
    return sum(map(len, times)) >= 12 and all(a <= b for own in times for a, b in pairwise(own))


def pairing_conflict(roles: Roles, groups: Groups) -> str:
    """Return an error message if an unused column shows that pairing by row would be wrong."""
    for column in roles.unused if roles.replication is None else []:
        first, *others = ([column.cells[i] for i in rows] for rows in groups)
        are_shared = len(set(first)) == len(first) > 2 and all(
            set(cells) <= set(first) or set(cells) >= set(first) for cells in others
        )
        if are_shared and any(a != b for cells in others for a, b in zip(first, cells)):
            return (
                f"The systems have the same labels in {column}, but in different orders, so "
                "pairing by row would mix them up. To pair them by that column, use "
                f"{option('replication', roles.name_of(column))}, and do not ignore it."
            )
    return ""
