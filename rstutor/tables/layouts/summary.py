"""The summary layout: each system's mean, standard deviation and number of replications."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from rstutor._arrays import Floats
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference import cell_patterns, headings
from rstutor.tables.inference.derived import row_summaries
from rstutor.tables.inference.headings import (
    COUNT,
    MEAN,
    STD,
    SUMMARY,
    is_called,
    mentions,
)
from rstutor.tables.inference.roles import Roles
from rstutor.tables.layouts.rows import one_row_each
from rstutor.tables.layouts.spreads import (
    HALF_WIDTH,
    SPREADS,
    holds_limits,
    standard_deviations,
    warn_if_vague,
)
from rstutor.tables.options import Options, option
from rstutor.tables.readers.cells import Column, Table, check_size, label, list_columns
from rstutor.tables.readers.number_formats import parse, values_of
from rstutor.tables.reading import Reading

_STATISTICS = (MEAN, *SPREADS, HALF_WIDTH)
_UNPAIRED = (
    "Common random numbers need paired replications, which summary statistics do not provide. Give "
    "the replications themselves, or leave out crn."
)


def transpose_if_needed(table: Table, options: Options) -> Table:
    """Transpose a table if it has one row per statistic and one column per system."""
    first, *others = table.columns
    labels = [label(cell) for cell in first.cells[:20]]
    known = all(
        is_called(SUMMARY, text)
        or is_called(COUNT, text)
        or text.endswith("%")
        or mentions(STD, text)
        for text in labels
    )
    known = known and any(mentions(MEAN, text) for text in labels)
    is_named = options.std in labels and options.std not in [c.heading for c in table.columns]
    if not ((known or is_named) and first.is_distinct) or table.is_stacked:
        return table
    places = [f"{column.letter} of the columns" for column in others]
    columns = [Column(0, "system", [column.name for column in others], places)]
    columns += [
        Column(i + 1, text, [c.cells[i] for c in others], places) for i, text in enumerate(labels)
    ]
    return replace(
        table, columns=columns, remarks=[*table.remarks, "Rows and columns were swapped."]
    )


def is_summarised(roles: Roles) -> bool:
    """Return whether each row has a distinct label, and a spread or a number of replications."""
    numeric, counts = [c for c in roles.free if c.is_numeric], _counts(roles)
    numbers = (c for c in numeric if is_called(headings.REPLICATION, c.heading) and c not in counts)
    if roles.replication or roles.seed or any(numbers) or row_summaries(numeric):
        return False
    labels = _labels(roles)
    if len(set(zip(*(column.cells for column in labels)))) < max(2, len(roles.table.rows)):
        return False
    means = _mentioning([MEAN], roles) or [*filter(None, [roles.value])]
    has_constant_count = any(not c.varies and len(c.heading) > 1 for c in counts)
    counted = has_constant_count and any(c.is_text for c in labels)
    return bool(means and _mentioning([*SPREADS, HALF_WIDTH], roles)) or counted


def read_summaries(roles: Roles) -> Reading:
    labels, options = _labels(roles), roles.options
    spread = roles.chosen("std", options.std) if options.std else None
    counter = roles.chosen("count", options.count) if isinstance(options.count, str) else None
    offered = _mentioning([HALF_WIDTH] if options.ci_level else SPREADS, roles)
    offered = offered or _mentioning([HALF_WIDTH], roles)
    if spread is None and not offered:
        raise AmbiguityError(
            "Each row summarises a system, but gives no standard deviation or variance, and means "
            "alone cannot show which differences are noise. Export each replication's result, or "
            "use std= (--std) to name a column of standard deviations, of half-widths, or of "
            "confidence limits."
        )
    mean = roles.value or _mean(roles)
    spread = spread or _matching_statistic(mean, offered, "std", roles)
    if options.count is None:
        counts = _counts(roles)
        if not counts:
            raise AmbiguityError(
                "Each row summarises a system, but no column gives the number of replications. Use "
                "count= (--count) to name that column, or to give the number if it is the same for "
                "all systems."
            )
        counter = _matching_statistic(mean, counts, "count", roles)
    columns = [mean, spread, *filter(None, [counter])]
    rows = one_row_each(roles, labels, columns)
    roles.ignore([column for column in roles.free if column not in (*labels, *columns)])
    decimal, order = roles.decimal(columns), list(rows.values())
    means, spreads, *sizes = (_all_of(column, order, decimal) for column in columns)
    n = sizes[0] if counter else np.full(len(order), float(options.count or 0))
    _check(counter, order, (n >= 2) & (n % 1 == 0), "a count must be a whole number of 2 or more")
    check_size(0, 0, int(n.sum()))
    others = ([parse(c.cells[i], decimal) for i in order] for c in roles.unused[:50])
    is_limit = holds_limits(spread, spreads, means, [np.array(x, float) for x in others])
    spreads = abs(spreads - means) if is_limit else spreads
    _check(spread, order, spreads >= 0, "a measure of spread cannot be negative")
    stds, what = standard_deviations(spread, spreads, n, is_limit, options.ci_level)
    warnings = [] if options.ci_level else list(warn_if_vague(spread))
    roles.remarks.append(
        f"Each row summarises the system in {list_columns(labels, 9)}. Means are in {mean}, {what} "
        f"in {spread}, and counts {f'in {counter}' if counter else 'as given'}."
    )
    systems = dict(zip(rows, map(_artificial_values, means, stds, n)))
    return Reading("summary", systems, _UNPAIRED, roles.explained(), mean.heading, {}, warnings)


def _artificial_values(mean: float, std: float, n: float) -> list[float]:
    """Return n values with exactly this mean and standard deviation, for a procedure to use."""
    z = special.ndtri((np.arange(n) + 0.5) / n)
    values: list[float] = (mean + std * (z - z.mean()) / z.std(ddof=1)).tolist()
    return values


def _mentioning(words: Sequence[re.Pattern[str]], roles: Roles) -> list[Column]:
    return [c for c in roles.free if c.is_numeric and any(mentions(w, c.heading) for w in words)]


def _counts(roles: Roles) -> list[Column]:
    """Return the columns that could hold the number of replications.

    A column headed 'Reps' is excluded if it numbers the replications 1, 2, 3, and so on.
    """
    found = []
    for column in roles.free:
        last_word = headings.words_of(column.heading)[-1:]
        if any(is_called(COUNT, text) for text in (column.heading, *last_word)):
            numbers = cell_patterns.whole_numbers(column.filled)
            if numbers and not cell_patterns.is_numbering(numbers):
                found.append(column)
    return found


def _labels(roles: Roles) -> list[Column]:
    """Return the columns that name the systems.

    This is a column of distinct names, or else the columns that vary to the left of the statistics.
    """
    named = [
        c for c in roles.free if c.is_text and c.is_distinct and not cell_patterns.has_dates(c)
    ]
    statistics = [*_mentioning(_STATISTICS, roles), *filter(None, [roles.value])]
    first = min((column.index for column in statistics), default=0)
    left = [c for c in roles.free if c.index < first and c.varies]
    left = [c for c in left if c not in _counts(roles)[-1:]]
    return roles.systems or named[:1] or left or [*filter(None, [roles.row_labels])]


def _mean(roles: Roles) -> Column:
    found = _mentioning([MEAN], roles)
    if len(found) != 1:
        raise AmbiguityError(
            "Each row summarises a system. Choose the column of means with value= (--value)."
        )
    return roles.take(found[0])


def _matching_statistic(mean: Column, found: list[Column], role: str, roles: Roles) -> Column:
    """Return the statistic of the same response as the mean, such as 'wait sd' for 'wait mean'."""

    def response(column: Column) -> str:
        text = " ".join(headings.words_of(column.heading))
        for word in _STATISTICS:
            text = word.sub("", text)
        return " ".join(word for word in text.split() if not COUNT.fullmatch(word))

    same = [column for column in found if response(column) == response(mean)]
    same = [column for column in same if mentions(STD, column.heading)] or same
    # A heading such as 'sd', which names no response, matches only if there is no other mean.
    plain = [
        c for c in found if not response(c) and (role == "count" or not _mentioning([MEAN], roles))
    ]
    matching = same or plain
    if len(matching) != 1:
        raise AmbiguityError(
            f"It is not clear whether {'one of ' if found[1:] else ''}{list_columns(found)} goes "
            f"with the means in {mean}. Name the column that does, "
            f"as in {option(role, roles.name_of(found[0]))}."
        )
    return matching[0]


def _all_of(column: Column, order: list[int], decimal: str) -> Floats:
    values = values_of(column, order, decimal)
    _check(column, order, np.arange(len(order)) < len(values), "the value is missing")
    return np.array(values)


def _check(column: Column | None, order: list[int], is_valid: Any, fault: str) -> None:
    if column and not is_valid.all():
        raise ValueError(f"In {column.place(order[is_valid.argmin()])}, {fault}. Correct it.")
