"""Find the table in the rows of a file: below any title, and above any summary."""

from collections import Counter
from itertools import pairwise, zip_longest
from typing import Any

from rstutor._text import listing
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.inference import cell_patterns
from rstutor.tables.inference.headings import REPLICATION, SEED, SUMMARY, SYSTEM, is_called
from rstutor.tables.options import NONE, Options, option
from rstutor.tables.readers.cells import (
    Cell,
    Column,
    Row,
    check_size,
    is_missing,
    is_number,
    label,
)
from rstutor.tables.readers.numeric_header import check_first_row

_TOP = 200  # enough rows to recognise the structure of a table
_MAX_COLUMNS = 16_384  # as in a spreadsheet


def find_table(rows: list[Row], options: Options, remarks: list[str]) -> list[Column]:
    """Return the columns of the table, with their headings if it has a header."""
    if not rows:
        raise ValueError("The file is empty. Export the replications again.")
    width = max(len(row.cells) for row in rows)
    if width > _MAX_COLUMNS:
        raise ValueError(f"A row has over {_MAX_COLUMNS:,} cells, the limit. Use fewer systems.")
    check_size(len(rows), len(rows) * width)
    names, body = _split(rows, options.header)
    wanted = {str(value) for _, value in options.where}
    body = _without_summary([row for row in body if not _repeats_header(names, row)], wanted)
    if not body:
        raise ValueError(
            "There are no rows of numbers. Put each number in a cell of its own, without a unit, "
            "and with commas, semicolons or tabs between the cells. If a folder holds other files "
            "besides the results, name only the results, as in runs/*.csv."
        )
    used = {row.number for row in [*body, names] if row}.union(options.header)
    skipped = [f"{r.number} ({label(r.filled[0])!r:.30})" for r in rows if r.number not in used]
    if skipped:
        rows_word = "row" if len(skipped) == 1 else "rows"
        remarks.append(f"Skipped as title or summary: {rows_word} {listing(skipped, 4)}.")
    numbers = [row.number for row in body]
    grid = zip_longest(names.cells if names else [], *(row.cells for row in body), fillvalue="")
    columns = [Column(i, label(top), cells, numbers) for i, (top, *cells) in enumerate(grid)]
    return [column for column in columns if column.heading or column.filled]


def _split(rows: list[Row], header: tuple[int | str, ...]) -> tuple[Row | None, list[Row]]:
    """Return the header row, if there is one, and the rows of data."""
    if header and header != (NONE,):
        given = [row for row in rows if row.number in header]
        if empty := [number for number in header if number not in [row.number for row in given]]:
            raise ValueError(
                f"Row {empty[0]} is empty, so {option('header', empty[0])} cannot be used."
            )
        below = [row for row in rows if row.number > given[-1].number]
        if len(given) == 1:
            return given[0], _skip_units(below)
        return _joined(given, below[0] if below else None), _skip_units(below)
    if not header and (at := _end_of_preamble(rows)):
        return rows[at], _skip_units(rows[at + 1 :])
    start = _first_data_row(rows)
    if header or start == len(rows):
        return None, rows[start:]
    if _is_numeric_header(rows[start], rows[start + 1 : _TOP]):
        return rows[start], rows[start + 1 :]
    is_one_column = all(len(row.filled) == 1 for row in rows[start:_TOP])
    if names := _names_above(rows[:start], rows[start], is_one_column):
        return names, _skip_units([row for row in rows if row.number > names.number])
    check_first_row(rows[start], rows[start + 1 : _TOP])
    return None, rows[start:]


def _joined(header: list[Row], below: Row | None) -> Row:
    """Join the rows of a header. An upper heading also covers the empty cells to its right."""
    headings: list[Cell] = []
    above = [""] * len(header)
    for cells in zip_longest(*(row.cells for row in header), fillvalue=""):
        own = [label(cell) for cell in cells]
        first = next((at for at, text in enumerate(own) if text), 0)
        above = above[:first] + own[first:]
        headings.append(" ".join(filter(None, above)))
    # pandas writes the names of its index on a row of their own, below the header.
    if below and is_text_row(below):
        names = below.filled
        if below.cells[: len(names)] == names and 2 * len(names) < len(headings):
            headings[: len(names)] = names
    return Row(header[-1].number, headings)


def _end_of_preamble(rows: list[Row]) -> int:
    """Return the index of the header if a small table of model details is above it, or else 0."""
    found, widest = 0, 0
    for at, (row, below) in enumerate(pairwise(rows[:_TOP])):
        if _is_record(row) and _is_record(below):
            break
        names_roles = any(
            is_called(role, cell) for role in (REPLICATION, SYSTEM, SEED) for cell in row.filled
        )
        has_units = names_roles and not all(map(is_text_row, rows[at + 1 : at + 3]))
        is_header = (
            is_text_row(row) and _count_names(row) > 1 and (has_units or not is_text_row(below))
        )
        is_header = is_header and (names_roles or not found or found < at - 1)
        if is_header and widest and (names_roles or len(row.filled) > widest):
            found = at
        if _is_record(row):
            widest = max(widest, len(row.filled))
    return found


def _is_record(row: Row) -> bool:
    """Return whether a row belongs to a table, unlike a title or a detail such as 'Seed, 42'."""
    return not is_text_row(row) and (len(row.filled) > 2 or is_number(row.filled[0]))


def _repeats_header(names: Row | None, row: Row) -> bool:
    """Return whether a row repeats the header, as happens when files are concatenated."""
    return names is not None and row.cells == names.cells and is_text_row(row)


def is_text_row(row: Row) -> bool:
    """Return whether a row has no numbers, and is not a replication whose values all failed."""
    if any(map(is_number, row.cells)):
        return False
    failed = [is_missing(cell) or str(cell)[0] in "#=" for cell in row.filled]
    return not (len(failed) > 1 and all(failed))


def _leading_labels(rows: list[Row]) -> Counter[Cell]:
    """Count how often each label starts a row of numbers, as the name of a system does."""
    return Counter(row.filled[0] for row in rows[:_TOP] if not is_text_row(row))


def _skip_units(rows: list[Row]) -> list[Row]:
    """Return the rows below a header, without any that only give units."""
    leading = _leading_labels(rows)
    for i, row in enumerate(rows[:3]):
        if not is_text_row(row) or leading[row.filled[0]]:
            return rows[i:]
    return rows[3:]


def _first_data_row(rows: list[Row]) -> int:
    top, leading = rows[:_TOP], _leading_labels(rows)
    words = [is_text_row(row) for row in top]
    sizes = [len(row.filled) for row in top]
    for i, row in enumerate(top):
        first = row.filled[0]
        allowed_repeats = 0 if words[i] else 1  # a row of numbers is itself counted in `leading`
        if is_number(first) or is_missing(first) or leading[first] > allowed_repeats:
            return i
        if not words[i]:
            # Details such as "Seed, 42" have a header below them, or are narrower than the table.
            headed = any(w and n >= sizes[i] for w, n in zip(words[i:], sizes[i:]))
            narrow = (
                sizes[i] == 2 < max(sizes[i:]) and cell_patterns.replication_number(first) is None
            )
            if not (narrow or (headed and sizes[i] == 2)):
                return i
    return len(top)


def _names_above(above: list[Row], first: Row, is_one_column: bool) -> Row | None:
    """Return the row that names the columns, among the rows of text above the data."""
    found = [
        row
        for row in above
        if is_text_row(row)
        and (len(row.filled) > 1 or (is_one_column and row is above[-1]))
        and (len(row.filled) >= len(first.filled) - 1 or row.number == first.number - 1)
    ]
    if not found:
        return None
    stacked = [row for i, row in enumerate(found) if found[-1].number - row.number < len(found) - i]
    best = max(map(_count_names, stacked))
    best_rows = [row for row in stacked if _count_names(row) == best]
    if len(best_rows) > 1:
        both = best_rows[0].number, best_rows[1].number
        choices: dict[str, dict[str, Any]] = {
            f"Rows {both[0]} and {both[1]} together have the headings": {"header": both}
        }
        raise AmbiguityError(
            f"Rows {both[0]} and {both[1]} could each name the columns. Choose one, as in "
            f"{option('header', both[0])}, or join them with {option('header', both)}.",
            choices | {f"Only row {row} has the headings": {"header": row} for row in both},
        )
    return best_rows[0]


def _count_names(row: Row) -> int:
    """Count the distinct names in a row. Headings differ, whereas units and group names repeat."""
    return len({cell for cell in row.filled if str(cell)[0] not in "(["})


def _is_numeric_header(row: Row, below: list[Row]) -> bool:
    """Return whether a row with numbers is clearly a header: 'Rep, 10, 20' or 'Plan, 1, 2, 3'."""
    if any(is_called(REPLICATION, cell) for cell in row.filled):
        return True
    first, *rest = row.filled
    counting = (
        len(rest) > 2
        and not is_number(first)
        and cell_patterns.is_numbering(cell_patterns.whole_numbers(rest))
    )
    if (counting or is_called(SYSTEM, first)) and all(other.filled[0] != first for other in below):
        return True
    edge = row.cells.index(row.filled[0]) - 1
    index = [other.cells[edge] for other in below if 0 <= edge < len(other.cells)]
    numbers = cell_patterns.whole_numbers(index)
    return cell_patterns.is_numbering(numbers) and len(numbers) > 2


def _without_summary(body: list[Row], wanted: set[str]) -> list[Row]:
    """Drop the rows at the bottom that are labelled 'Mean', 'Total' and so on, unless wanted."""
    end = len(body)
    for at in reversed(range(max(0, end - 20), end)):
        row = body[at]
        texts = [(i, cell) for i, cell in enumerate(row.cells) if cell and not is_number(cell)]
        labels = [(i, cell) for i, cell in texts if is_called(SUMMARY, cell)]
        if not labels or labels[0][1] in wanted:
            break
        # A label that is repeated in its column is the name of a system.
        i, text = labels[0]
        if sum(i < len(other.cells) and other.cells[i] == text for other in body) > 1:
            break
        end = at
    return body[:end] or body  # if every row has such a label, keep them all
