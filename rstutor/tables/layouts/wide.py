"""The wide layout: one column per system, and one row per replication."""

from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference import cell_patterns
from rstutor.tables.inference.derived import derived_among, row_summaries
from rstutor.tables.inference.factors import factors_among
from rstutor.tables.inference.headings import SYSTEM, is_called
from rstutor.tables.inference.roles import Roles
from rstutor.tables.inference.system_columns import check_evidence
from rstutor.tables.layouts import grouping, pooling
from rstutor.tables.options import NONE, option
from rstutor.tables.readers.cells import Column, label, list_columns, list_rows
from rstutor.tables.readers.number_formats import roughly, values_of, without_unit
from rstutor.tables.reading import Reading, check_count

_TWO_ROWS = f"If the header has two rows, name both, as in {option('header', (1, 2))}."


def read_wide(roles: Roles) -> Reading:
    pattern, names = roles.options.value, {}
    if roles.systems or pattern:
        names = roles.matching(pattern) if pattern else {c: c.name for c in roles.systems}
        _leave_out(roles, [column for column in roles.free if column not in names])
        roles.free = list(names)
    else:
        _find_systems(roles)
    _check_headings(roles)
    rows = [i for i in roles.table.rows if any(column.cells[i] != "" for column in roles.free)]
    rows = rows if names else _without_zero_border(roles, rows)
    check_count(len(roles.free))
    (rows,) = grouping.without_copies(roles, [rows], [], roles.free)
    if not roles.has_header:
        roles.remarks.append("There is no header, so systems are named by their column letters.")
    if numbers := roles.replication or roles.row_labels:
        roles.remarks.append(f"The replication numbers are in {numbers}.")
    if roles.replication:
        numbered = grouping.rows_by_number(rows, grouping.numbered(roles, roles.replication))
        if fault := grouping.repeated_number(numbered, roles.replication, ""):
            raise AmbiguityError(fault)
        rows = [i for (i,) in numbered.values()]
    columns = without_unit(roles.free, roles.remarks)
    decimal = roles.decimal(columns)
    systems = {
        names.get(old) or c.name: values_of(c, rows, decimal) for old, c in zip(roles.free, columns)
    }
    if roles.options.layout is None and all(systems.values()):
        check_evidence(roles, systems)
    warnings = [*roles.warnings, *pooling.single_customers(roles, [rows])]
    factors = factors_among(roles.free[:3], [rows])
    if factors and roles.options.layout:
        warnings.append(
            f"The values in {factors[0]} come in blocks or in a repeating cycle, like the levels "
            "of a factor. If it is a factor, keep one of its levels with where= (--where)."
        )
    cells = [label(roles.seed.cells[i]) for i in rows] if roles.seed else []
    seeds = {name: cells[: len(values)] for name, values in systems.items() if cells}
    return Reading("wide", systems, "", roles.explained(), pattern or "", seeds, warnings)


def _find_systems(roles: Roles) -> None:
    """Leave only the columns of the systems in `roles.free`."""
    if not roles.table.trust_names:
        texts = [c for c in roles.free if c.is_text and not cell_patterns.has_malformed_numbers(c)]
        _check_row_labels(roles, texts)
        _leave_out(roles, texts)
        if roles.replication is None and roles.options.replication is None:
            roles.replication = _unnamed_replication(roles)
        roles.ignore(row_summaries(roles.free))
    if roles.has_header and roles.free:
        for name in derived_among(roles, {column.name: column.cells for column in roles.free}):
            roles.free = [column for column in roles.free if column.name != name]


def _leave_out(roles: Roles, columns: list[Column]) -> None:
    if factors := factors_among(columns, [roles.table.rows]):
        raise pooling.pooling_error(roles, factors)
    roles.ignore(columns)


def _check_row_labels(roles: Roles, texts: list[Column]) -> None:
    first = roles.table.columns[0]
    could_be_names = first in texts or (
        first in roles.free
        and is_called(SYSTEM, first.heading)
        and cell_patterns.may_be_replication_numbers(first)
    )
    if could_be_names and first.is_distinct and not (roles.replication or roles.options.layout):
        raise AmbiguityError(
            f"Each row has its own label in {first}, such as {label(first.cells[0])!r:.40}, so the "
            f"rows could be systems or replications. If they are replications, use "
            f"{option('layout', 'wide')}. If they are systems, each needs several replications of "
            "one response, or else a summary: a mean, the number of replications, and a standard "
            "deviation or confidence limits."
        )


def _unnamed_replication(roles: Roles) -> Column | None:
    """Find a column that counts 1, 2, 3 under no heading, or under an unfamiliar one."""
    free = roles.free
    for column in free:
        numbers = cell_patterns.whole_numbers(column.filled)
        is_index = column is roles.table.columns[0] and not roles.has_header and len(free) > 2
        if (
            is_index
            and cell_patterns.is_numbering(numbers)
            and (len(numbers) > 4 or any(map(cell_patterns.has_fractions, free)))
        ):
            return roles.take(column)
        # With many short columns of counts, one may hold 1, 2, 3 by chance.
        is_suspect = len(numbers) >= 8 or (column in free[:1] + free[-1:] and not roles.row_labels)
        if is_suspect and cell_patterns.may_be_replication_numbers(column):
            raise AmbiguityError(
                f"The values in {column} are {', '.join(map(label, numbers[:3]))}, …, like "
                "replication numbers, though they could also number systems or time steps. If they "
                "number replications, use "
                f"{option('replication', roles.name_of(column))}. If they are the results of a "
                f"system, use {option('replication', NONE)}."
            )
    return None


def _without_zero_border(roles: Roles, rows: list[int]) -> list[int]:
    """Drop an outer row and column of zeros, which an array has if it was filled from index 1."""
    if len(rows) < 3 or len(roles.free) < 3:
        return rows
    edge_rows = [i for i in (rows[0], rows[-1]) if _are_zeros(roles.free, [i])]
    edges = [c for c in (roles.free[0], roles.free[-1]) if edge_rows and _are_zeros([c], rows)]
    if not edges:
        return rows
    inner = [i for i in rows if i not in edge_rows]
    cells = [roughly(c.cells[i]) for c in roles.free if c not in edges for i in inner]
    # Estimate the probability of a whole row of zeros from their frequency in the other cells.
    p_zero = (cells.count(0) + 0.5) / (len(cells) + 1)
    if p_zero ** (len(roles.free) - len(edges)) > 0.005:
        return rows
    roles.free = [column for column in roles.free if column not in edges]
    roles.remarks.append(
        f"A border of zeros was left out: {list_rows(edges[0], edge_rows)} and "
        f"{list_columns(edges)}."
    )
    return inner


def _are_zeros(columns: list[Column], rows: list[int]) -> bool:
    return all(roughly(column.cells[i]) == 0 for column in columns for i in rows)


def _check_headings(roles: Roles) -> None:
    seen: dict[str, Column] = {}
    for column in roles.free:
        if roles.has_header and not column.heading and column not in roles.systems:
            row = column.rows[column.cells.index(column.filled[0])] if column.filled else 1
            raise AmbiguityError(
                f"Row {row} has a value in {column}, which has no heading. Add one, or look "
                "for a comma that splits a number in two. If the table has no header, use "
                f"{option('header', NONE)}. {_TWO_ROWS}"
            )
        earlier = seen.setdefault(column.name, column)
        if earlier is not column:
            raise AmbiguityError(
                f"Both {earlier} and {column} have the same name; rename one of them. {_TWO_ROWS}"
            )
