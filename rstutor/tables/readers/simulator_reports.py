"""Read three kinds of report whose data are not rows under a header.

Each is converted to a header and one row per replication, or per step of a replication.
"""

import re
from itertools import groupby, pairwise

from rstutor.tables.inference.cell_patterns import whole_numbers
from rstutor.tables.inference.headings import REPLICATION, is_called
from rstutor.tables.readers.cells import Cell, Row, check_size, is_number
from rstutor.tables.readers.header import is_text_row

_SECTION = re.compile(
    r"(?im)^[^\w\n]{0,200}(?:(?:summary|results) for )?replication #?(\d{1,9})(?: of \d+)?[^\w\n]*$"
)
_CLOSING = re.compile(r"(?i)summary for \d+ replications|(?:across|over) (?:all )?replications")
_GAP = re.compile(r"\s{2,}|\t")
_SINGLE_SPACED = re.compile(r"([^:]{30,500}?) (-?\d*[.,]\d\S*)(?: \S+)?")
_TOP = 200


def sections(text: str, remarks: list[str]) -> list[Row] | None:
    """Convert a report like Arena's, with one section per replication and one line per response.

    The value of a response is the first number after its name. For other text, the result is None.
    """
    _, *parts = _SECTION.split(text)
    found = [(number, _named_values(part)) for number, part in zip(parts[::2], parts[1::2])]
    names = list(dict.fromkeys(name for _, values in found for name in values))
    if not names:
        return None
    check_size(len(found), len(found) * len(names), sum(len(values) for _, values in found))
    remarks.append("Each section of the report is a replication, and each named line is a column.")
    rows = [[number, *(values.get(name, "") for name in names)] for number, values in found]
    return _numbered([["Replication", *names], *rows])


def _named_values(section: str) -> dict[str, Cell]:
    values: dict[str, Cell] = {}
    for line in _CLOSING.split(section)[0].split("\n"):
        name, value, *_ = [*_GAP.split(line.strip()), ""]
        # A long name or a long number may leave only one space between the columns.
        match = _SINGLE_SPACED.fullmatch(name)
        if match and is_number(match[2]):
            name, value = match[1], match[2]
        value = value.partition(" ")[0]
        if is_number(value) and not is_number(name):
            values[f"{name} (again)" if name in values else name] = value
    return values


def runs_side_by_side(rows: list[Row], remarks: list[str]) -> list[Row] | None:
    """Convert a report with a few columns per run, like a BehaviorSpace spreadsheet.

    One row numbers the runs, and the rows below it give each run's factors. The last row of text
    names the responses, and each row below that is a step. For other tables, the result is None.
    """
    top = next((at for at, row in enumerate(rows[:_TOP]) if _numbers_runs(row)), None)
    if top is None:
        return None
    title, *numbers = rows[top].cells
    check_size(len(rows), len(rows) * len(numbers))
    rest = [[*row.cells, *[""] * (1 + len(numbers) - len(row.cells))] for row in rows[top + 1 :]]
    start = next((at for at, cells in enumerate(rest) if cells[0] == ""), 0)
    if not start or not is_text_row(rows[top + start]) or any(cells[0] for cells in rest[start:]):
        return None
    runs = [
        list(at)
        for run, at in groupby(range(1, len(numbers) + 1), rows[top].cells.__getitem__)
        if run != ""
    ]
    responses = [rest[start - 1][at] for at in runs[0]]
    if any([rest[start - 1][at] for at in run] != responses for run in runs):
        return None
    # Rows of statistics have their labels in brackets, or a number under every response.
    factors = [
        cells
        for cells in rest[: start - 1]
        if not str(cells[0]).startswith("[") and not any(cells[at] for at in runs[0][1:])
    ]
    height = len(runs) * (len(rest) - start)
    size = height * (1 + len(factors) + len(responses))
    check_size(height, size, size)
    table = [[title, *(cells[0] for cells in factors), *responses]]
    for run in runs:
        own = [numbers[run[0] - 1], *(cells[run[0]] for cells in factors)]
        steps = ([cells[at] for at in run] for cells in rest[start:])
        table += [own + step for step in steps if step.count("") < len(step)]
    remarks.append(
        "The runs were side by side. They were placed one below another, and the rows were "
        "renumbered."
    )
    return _numbered(table)


def titled_blocks(rows: list[Row], remarks: list[str]) -> list[Row] | None:
    """Convert small tables of numbers that stand one below another, each under its own title.

    They must have the same header, and start with the same replication number. The titles become a
    column. For other tables, the result is None.
    """
    starts = [
        at
        for at, (title, header) in enumerate(pairwise(rows[:-1] if len(rows) < 50_000 else []))
        if len(title.filled) == 1 < len(header.filled)
        and is_text_row(title)
        and is_text_row(header)
    ]
    beginnings = {(*rows[at + 1].cells, rows[at + 2].filled[0]) for at in starts}
    if (
        len(starts) < 2
        or len(beginnings) > 1
        or not all(map(is_number, rows[starts[0] + 2].filled))
    ):
        return None
    header = rows[starts[0] + 1]
    width = max(len(row.cells) for row in rows)
    table = [Row(header.number, _with_last(header, width, "title"))]
    for at, end in pairwise([*starts, len(rows)]):
        title = rows[at].filled[0]
        table += [Row(row.number, _with_last(row, width, title)) for row in rows[at + 2 : end]]
    remarks.append("The title above each block of rows was put in a column.")
    return table


def _with_last(row: Row, width: int, cell: Cell) -> list[Cell]:
    return [*row.cells, *[""] * (width - len(row.cells)), cell]


def _numbers_runs(row: Row) -> bool:
    return is_called(REPLICATION, row.cells[0]) and len(whole_numbers(row.filled[1:])) > 1


def _numbered(table: list[list[Cell]]) -> list[Row]:
    return [Row(number, cells) for number, cells in enumerate(table, 1)]
