"""The rows layout: one row per system, and one column per replication."""

import re
from itertools import takewhile

from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference import cell_patterns
from rstutor.tables.inference.derived import before_their_mean, derived_among
from rstutor.tables.inference.headings import (
    MEAN,
    REPLICATION,
    SUMMARY,
    SYSTEM,
    is_called,
    mentions,
    name_different_responses,
    numbered_runs,
)
from rstutor.tables.inference.roles import Roles
from rstutor.tables.layouts.grouping import rows_by_system
from rstutor.tables.options import option
from rstutor.tables.readers.cells import Column, list_columns
from rstutor.tables.readers.number_formats import numbers_in
from rstutor.tables.reading import Reading, check_count


def check_not_rows_layout(roles: Roles) -> None:
    """Raise an error if the headings number replications, as 'Rep 1' and 'split0_score' do."""
    patterns = numbered_runs(roles.free)
    runs = {column for each in patterns.values() for column in each}
    others = [column for column in roles.free if column not in runs]
    labels = roles.systems or [
        c for c in others if c.is_text and c.is_distinct and not cell_patterns.has_dates(c)
    ]
    numbered = roles.replication or any(
        is_called(REPLICATION, c.heading) or cell_patterns.has_numbered_runs(c) for c in others
    )
    # Headings that are only numbers may name systems, unless a column of text labels the rows.
    counting = cell_patterns.is_numbering(
        cell_patterns.whole_numbers([c.heading for c in patterns.get("*", [])])
    )
    are_runs = labels or (
        counting and any(c.is_text and not cell_patterns.has_dates(c) for c in others)
    )
    if not patterns or numbered or roles.value or (list(patterns) == ["*"] and not are_runs):
        return
    if roles.table.trust_names and not others:
        return
    raise AmbiguityError(
        f"The headings of {list_columns(next(iter(patterns.values())))} look like replications. If "
        f"each row is a system, use {option('layout', 'rows')}. If each column is a system, use "
        f"{option('layout', 'wide')}."
    )


def read_rows(roles: Roles) -> Reading:
    pattern, values = _value_columns(roles)
    # Later replications may have been added in columns that have no headings.
    later = [
        column for column in roles.free if roles.has_header and column.index > values[-1].index
    ]
    values += takewhile(lambda column: not column.heading, later)
    labels = roles.systems = roles.systems or _labels(roles, values)
    rows = one_row_each(roles, labels, values)
    roles.ignore([column for column in roles.free if column not in {*values, *labels}])
    where = f"named in {list_columns(labels, 9)}" if labels else "named by its number"
    roles.remarks.append(
        f"Each row is a system, {where}. Its values are in {list_columns(values)}."
    )
    decimal = roles.decimal(values)
    systems = {
        name: numbers_in([c.cells[i] for c in values], lambda j, i=i: values[j].place(i), decimal)  # type: ignore[misc]
        for name, i in rows.items()
    }
    for name in derived_among(roles, systems):
        del systems[name]
    check_count(len(systems))
    warnings = roles.warnings
    if re.match(r"(?i)split|fold", pattern):
        warnings.append(
            "The folds of a cross-validation share training data, so they are not independent, and "
            "the intervals are narrower than they should be."
        )
    return Reading("rows", systems, "", roles.explained(), pattern, warnings=warnings)


def one_row_each(roles: Roles, labels: list[Column], values: list[Column]) -> dict[str, int]:
    """Return the row of each system, by name. Raise an error if a system has several rows."""
    if not labels:
        check_count(len(roles.table.rows))
        return {f"row {values[0].rows[i]}": i for i in roles.table.rows}
    rows = rows_by_system(labels, values)
    for name, (first, *more) in rows.items():
        if more:
            raise AmbiguityError(
                f"Rows {values[0].rows[first]} and {values[0].rows[more[0]]} are both system "
                f"{name!r:.60}. Name every column that tells them apart with system= (--system), "
                "or keep some of them with where= (--where)."
            )
    check_count(len(rows))
    return {name: i for name, (i,) in rows.items()}


def _value_columns(roles: Roles) -> tuple[str, list[Column]]:
    """Return the pattern of the replications' headings, and their columns.

    These are the columns that match the `value` option, or else those with numbered headings, or
    else all the numeric columns.
    """
    pattern = roles.options.value
    if pattern is not None:
        return ("" if pattern == "*" else pattern), list(roles.matching(pattern))
    patterns = numbered_runs(roles.free)
    if len(patterns) > 1:
        raise AmbiguityError(
            "There are replications of several responses. Choose one, as in "
            f"{option('value', next(iter(patterns)))}.",
            {f"Use the columns {each!r}": {"value": each} for each in patterns},
        )
    if patterns:
        pattern, found = patterns.popitem()
        return ("" if pattern == "*" else pattern), found
    found = [c for c in roles.free if c.is_numeric and not is_called(SUMMARY, c.heading)]
    if (
        found
        and found[0] is roles.table.columns[0]
        and not roles.systems
        and (
            cell_patterns.may_be_replication_numbers(found[0])
            or cell_patterns.whole_numbers(found[0].cells) == [1, 2]
            or is_called(SYSTEM, found[0].heading)
        )
    ):
        found = found[1:]
    means = [column for column in roles.free if mentions(MEAN, column.heading)]
    if not set(found) <= set(means):
        found = [column for column in found if column not in means]
    are_bounds = len(found) == 2 and means and found[0] not in means
    if len(found) < 2 or are_bounds or name_different_responses([c.heading for c in found]):
        raise AmbiguityError(
            "No columns look like the replications of one response. A mean and its bounds are not "
            f"replications. Give the pattern of their headings, as in {option('value', 'wait *')}, "
            f"or use {option('value', '*')} for all the columns that have no other role."
        )
    return "", before_their_mean(found)


def _labels(roles: Roles, values: list[Column]) -> list[Column]:
    """Return the columns that name the systems.

    This is a column of distinct names, or else the columns that vary to the left of the values.
    """
    others = [c for c in roles.free if c not in values and c.varies]
    named = [column for column in others if column.is_text and column.is_distinct]
    left = [column for column in others if column.index < values[0].index]
    prefixed = [column for column in left if column.heading.startswith("param_")]
    return named[:1] or prefixed or left or [*filter(None, [roles.row_labels])]
