"""Decide whether the columns of a table are systems, so that it has the wide layout."""

from itertools import pairwise

from rstutor._text import listing
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference import cell_patterns, headings
from rstutor.tables.inference.factors import factors_among, split_by, varies_within
from rstutor.tables.inference.roles import Roles
from rstutor.tables.options import option
from rstutor.tables.readers.cells import list_columns

_IF_WIDE = f"If each column really is a system, use {option('layout', 'wide')}."
#: Limits on `widest_gap`, up to which the values of columns count as similar in magnitude.
_MAX_GAP, _STRICT_MAX_GAP = 2.5, 1.2


def check_not_long(roles: Roles) -> None:
    """Raise an error if the table may be long, although no column clearly names the systems."""
    options, rows = roles.options, roles.table.rows
    if options.layout or options.value or options.reduce:
        raise AmbiguityError("No column clearly names the systems.")
    # With seeds, the rows may be copies, which are dropped later.
    if roles.replication and cell_patterns.has_groups(roles.replication) and not roles.seed:
        raise AmbiguityError(
            f"The values in {roles.replication} repeat, but no column clearly names the systems."
        )
    if roles.table.trust_names and not any(
        headings.names_a_response(c.heading) for c in roles.free
    ):
        return
    numeric = [column for column in roles.free[:40] if column.is_numeric]
    gap = cell_patterns.widest_gap([cell_patterns.sample_numbers(c.cells) for c in numeric])
    if len(rows) < 16 and gap <= 1 and not any(map(cell_patterns.has_fractions, numeric)):
        return  # in a short table of counts, one column can look like a factor by chance
    factors = factors_among(numeric, [rows])
    if factors and any(varies_within(c, split_by(factors[0], [rows])) for c in numeric):
        raise AmbiguityError(
            f"The values in {list_columns(factors)} come in blocks or in a repeating cycle, like "
            "the levels of a factor. But no column clearly names the systems."
        )


def check_evidence(roles: Roles, systems: dict[str, list[float]]) -> None:
    """Raise an error unless there is evidence that the columns are systems.

    Unequal numbers of values are evidence, because the responses of one system would have equal
    numbers. So are headings that look like names of systems, and values of similar magnitude.
    """
    names = list(systems) if roles.has_header else []
    gap = cell_patterns.widest_gap(list(systems.values()))
    are_responses = headings.name_different_responses(names)
    if roles.table.trust_names and not (are_responses and gap > _MAX_GAP):
        return
    if len(set(map(len, systems.values()))) > 1 and not are_responses:
        return
    _check_first_column(roles, systems)
    unusual = headings.unlike_systems(names) if names else list(systems)
    has_response_name = any(map(headings.names_a_response, unusual))
    kinds = {all(x.is_integer() for x in values) for values in systems.values()}
    # The limit is stricter if a heading is like 'wait', or if only some columns are whole numbers.
    is_strict = has_response_name or (names and len(kinds) > 1)
    if are_responses or (unusual and gap > (_STRICT_MAX_GAP if is_strict else _MAX_GAP)):
        reason = "their values differ so much that they"
        if are_responses:
            reason = f"headings such as {listing([f'{name!r:.40}' for name in names], 4)}"
        raise AmbiguityError(
            f"Nothing shows that {list_columns(roles.free)} are systems: {reason} may stand for "
            f"different responses. If they do, there is nothing to compare. {_IF_WIDE}"
        )


def _check_first_column(roles: Roles, systems: dict[str, list[float]]) -> None:
    """Raise an error if the first column only increases, as a factor does in a sweep."""
    first, *others = systems.values()
    steps = {round(b - a, 9) for a, b in pairwise(first)}
    is_even = len(steps) == 1 and len(first) >= 5
    increases = min(steps, default=0) > 0
    if roles.has_header and len(others) > 1 and increases and (is_even or len(first) >= 7):
        raise AmbiguityError(
            f"The values in {roles.free[0]} only increase, like the levels of a factor. Rows with "
            "different levels are not replications: run each level several times. If the column "
            f"only labels the runs, use {option('ignore', roles.name_of(roles.free[0]))}. "
            f"{_IF_WIDE}"
        )
