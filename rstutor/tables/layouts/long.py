"""The long layout: one row per value, with columns that say which system it belongs to."""

import re
from dataclasses import replace
from statistics import fmean

from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference import cell_patterns
from rstutor.tables.inference.derived import derived_among
from rstutor.tables.inference.factors import (
    Groups,
    factors_among,
    is_balanced,
    is_crossed,
    rises_or_falls,
    split_by,
    varies_within,
)
from rstutor.tables.inference.headings import ENTITY, STEP, VALUE, is_called, response_words_in
from rstutor.tables.inference.roles import Roles
from rstutor.tables.layouts import grouping, pooling
from rstutor.tables.options import NONE, option
from rstutor.tables.readers.cells import Column, is_missing, label, list_columns
from rstutor.tables.readers.number_formats import decimal_mark, parse, values_of, without_unit
from rstutor.tables.reading import Reading, check_count

_UNALIGNED = (
    "With common random numbers the systems are paired by replication, but their replication "
    "numbers differ. Give all systems the same numbers or names, add a column of seeds, or leave "
    "out crn."
)


def read_long(roles: Roles) -> Reading:
    by_system = grouping.rows_by_system(roles.systems, [])
    check_count(len(by_system))
    groups, warnings = list(by_system.values()), roles.warnings
    if roles.replication is None and roles.options.replication is None:
        roles.replication = _counter(roles, groups)
        warnings += _check_counter(roles.replication)
    value = roles.value = roles.value or _value_column(roles)
    grouping.rows_by_system(roles.systems, [value])  # raises if a value has no system
    if step := roles.find_step():
        mark = roles.options.decimal or decimal_mark([step], roles.table.separator)
        parsed = [parse(cell, mark) for cell in step.cells]
        times = [cell if x is None else x for cell, x in zip(step.cells, parsed)]
        step = replace(roles.take(step), cells=times)
    within_run = [step, *roles.ignored] if step else roles.ignored
    groups = grouping.without_copies(roles, groups, within_run, [value])
    numbers = roles.replication and grouping.numbered(roles, roles.replication)
    _check_nothing_is_pooled(roles, groups, numbers, step)

    runs = {name: _runs(roles, name, rows, numbers, step) for name, rows in zip(by_system, groups)}
    roles.ignore(roles.free)
    roles.remarks.append(_remark(roles, value, step))
    (roles.value,) = without_unit([value], roles.remarks)
    decimal = roles.decimal([roles.value])
    systems = {name: _values(roles, [*own.values()], step, decimal) for name, own in runs.items()}
    empty = next((name for name, values in systems.items() if not values), None)
    if empty and roles.table.is_stacked:
        raise AmbiguityError(
            f"System {empty!r:.40} has no values in {value}. If the response has another heading "
            f"for each system, use {option('header', NONE)} to match the columns by position."
        )
    longest = max((list(own) for own in runs.values()), key=len)
    aligned = all(list(own) == longest[: len(own)] for own in runs.values())
    if aligned:
        for name in derived_among(roles, systems):
            del systems[name], runs[name]
        check_count(len(systems))
    warnings += pooling.single_customers(roles, groups)
    why_unpaired = pooling.pairing_conflict(roles, groups) if aligned else _UNALIGNED
    seeds = {}
    if roles.seed:
        for name, own in runs.items():
            labels = [label(roles.seed.cells[rows[0]]) for rows in own.values()]
            seeds[name] = labels[: len(systems[name])]
    return Reading("long", systems, why_unpaired, roles.explained(), value.heading, seeds, warnings)


def _counter(roles: Roles, groups: Groups) -> Column | None:
    """Find replication numbers without a usual heading, leaving a column for the values."""
    numeric = [column for column in roles.free if column.is_numeric or column.is_boolean]
    needed_for_values = 1 if roles.value is None else 0
    if len(numeric) <= needed_for_values or (roles.options.reduce and roles.seed):
        return None
    for column in numeric[:10]:
        if cell_patterns.numbers_each_group(column, groups):
            return roles.take(column)
        if cell_patterns.is_numbering(cell_patterns.whole_numbers(column.cells)):
            return roles.take(column)
    return None


def _check_counter(counter: Column | None) -> list[str]:
    """Warn that a column was assumed to number replications, or raise if its heading disagrees."""
    if counter is None or not counter.heading:
        return []
    heading = counter.heading.lower()
    is_step_or_plural = re.fullmatch(rf"{STEP.pattern}|t|epoch|generation|\w{{3,}}s", heading)
    if is_step_or_plural or response_words_in(heading):
        raise AmbiguityError(
            f"The rows of each system differ in {counter}, which looks like a factor or the steps "
            "of one run. Such rows are not replications: make several runs of each system. If the "
            f"column does hold replication numbers, use {option('replication', counter.name)}."
        )
    if is_called(ENTITY, heading):  # `single_customers` warns of this
        return []
    return [
        f"The values in {counter} count 1, 2, 3, so they were read as replication numbers. If they "
        "are the levels of a factor, or the steps or customers of one run, the rows are not "
        f"replications. To confirm that they are, use {option('replication', counter.name)}."
    ]


def _value_column(roles: Roles) -> Column:
    step = roles.find_step()
    filled = [column for column in roles.free if column.filled and column is not step]
    found = (
        [column for column in filled if is_called(VALUE, column.heading) and column.is_numeric]
        or [column for column in filled if column.is_numeric]
        or [column for column in filled if column.is_boolean]
        or filled
    )
    if not found:
        raise AmbiguityError("No column is left for the response.")
    if len(found) > 1:
        raise AmbiguityError(
            f"If the systems are named in {list_columns(roles.systems)}, the response could be any "
            f"of {list_columns(found)}. Choose it with value= (--value)."
        )
    return roles.take(found[0])


def _check_nothing_is_pooled(
    roles: Roles, groups: list[list[int]], numbers: Column | None, step: Column | None
) -> None:
    """Raise an error if the rows of one system differ in a factor, and so are not replications."""
    assert roles.value is not None
    columns = [column for column in roles.free if column.varies]
    if not columns:
        return
    numbers = numbers or (roles.seed if step else None)
    is_numbered = False
    if numbers:
        runs = [[*grouping.rows_by_number(rows, numbers).values()] for rows in groups]
        every = [rows for own in runs for rows in own]
        same_step = [same for rows in every for same in _by_step(rows, step) if len(same) > 1]
        for agents in (column for column in roles.ignored if is_called(ENTITY, column.heading)):
            same_step = split_by(agents, same_step)
        varying = [column for column in columns if varies_within(column, same_step)]
        if found := factors_among(varying, groups, columns):
            raise pooling.pooling_error(roles, found)
        # A factor stays the same throughout a replication.
        columns = [column for column in columns if not varies_within(column, every)]
        groups = [[rows[0] for rows in own] for own in runs]
        is_numbered = cell_patterns.numbers_each_group(numbers, groups)
    # Factors are usually to the left of the response. But if the replication numbers restart in
    # each system, its rows probably belong together, and only a clear design shows a factor.
    is_sweep = not roles.seed and rises_or_falls(roles.value, groups)
    suspects = [
        column
        for column in ([] if is_numbered else columns)
        if column.index < roles.value.index
        or is_balanced(column, groups)
        or (is_sweep and is_crossed(column, groups) and rises_or_falls(column, groups))
    ]
    if found := factors_among(columns, groups, suspects):
        raise pooling.pooling_error(roles, found)


def _by_step(rows: list[int], step: Column | None) -> list[list[int]]:
    """Group rows by their time step, from the first step to the last."""
    found: dict[float, list[int]] = {}
    for i in rows:
        time = step.cells[i] if step else 0.0
        if not isinstance(time, float):
            raise ValueError(f"In {step and step.place(i)}, the step is not a number. Correct it.")
        found.setdefault(time, []).append(i)
    return [found[time] for time in sorted(found)]


def _runs(
    roles: Roles, name: str, rows: list[int], numbers: Column | None, step: Column | None
) -> dict[float, list[int]]:
    """Return one system's replications in order, each with its rows."""
    reduce = roles.options.reduce
    numbers = numbers or (roles.seed if reduce or step else None)
    if numbers is None:
        if reduce:
            raise AmbiguityError(
                "reduce needs to know which rows are one replication. Name the column that "
                f"numbers them, as in {option('replication', 'run')}."
            )
        return {j: [i] for j, i in enumerate(rows)}
    runs = grouping.rows_by_number(rows, numbers)
    fault = grouping.repeated_number(runs, roles.replication or numbers, f" of system {name!r:.40}")
    if fault and not reduce:
        raise AmbiguityError(
            f"{fault} If a replication has a row for each step or customer, reduce them to one "
            f"value with {option('reduce', 'last')} or {option('reduce', 'mean')}.",
            pooling.REDUCTIONS,
        )
    return runs if roles.replication else dict(enumerate(sorted(runs.values())))


def _values(roles: Roles, runs: list[list[int]], step: Column | None, decimal: str) -> list[float]:
    """Return one value per replication. Several rows at the last step are averaged."""
    value = roles.value
    assert value is not None
    if not roles.options.reduce:
        return values_of(value, [rows[0] for rows in runs], decimal)
    if roles.options.reduce == "last":
        runs = [_by_step(rows, step)[-1] if step else rows[-1:] for rows in runs]
    runs = [[i for i in rows if not is_missing(value.cells[i])] or rows for rows in runs]
    n = len(values_of(value, [rows[0] for rows in runs], decimal))  # this raises if there is a gap
    return [fmean(values_of(value, rows, decimal)) for rows in runs[:n]]


def _remark(roles: Roles, value: Column, step: Column | None) -> str:
    numbers = f", replication numbers in {roles.replication}," if roles.replication else ""
    remark = f"Systems are in {list_columns(roles.systems, 9)}{numbers} and values in {value}."
    if roles.options.reduce == "last":
        order = f", in the order of {step}," if step else ""
        remark += f" The last row of each replication{order} is used."
    elif roles.options.reduce == "mean":
        remark += " Each replication is the mean of its rows."
    return remark
