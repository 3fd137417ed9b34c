"""Read an xlsx workbook as rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from rstutor._installing import require
from rstutor._text import listing, plural
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.options import EVERY_SHEET, option
from rstutor.tables.readers.cells import MAX_ROWS, Cell, Row, check_size, is_number
from rstutor.tables.readers.dataframe import as_cell

_MAX_UNPACKED = 32_000_000
_MAX_PARTS = 1000
_MAX_TAGS = 2_500_000  # each number takes four XML tags
_MAX_OTHER_TAGS = 300_000  # styles and the like, which cost far more than cells
_MAX_ROW_TAGS = 100_000  # the parser holds a whole row at once
_MAX_SHEETS = 100
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_SHEET = re.compile(rb"<(?:\w+:)?sheet\s")


class _WorkbookError(ValueError):
    """An error that this module raises on purpose, unlike the parser's errors on a damaged file."""


def read_workbook(data: bytes, wanted: tuple[str, ...], remarks: list[str]) -> dict[str, list[Row]]:
    """Return the rows of each wanted sheet, or else of the only sheet that holds numbers."""
    require("Reading xlsx", "openpyxl", otherwise=", or save the sheet as CSV")
    from openpyxl import load_workbook

    with _parsing():
        unpacked = _unpack(data)
        values = load_workbook(io.BytesIO(unpacked), read_only=True, data_only=True)
        titles = _choose(values.worksheets, wanted)
        if len(values.worksheets) > 1:
            sheets = f"{plural(len(titles), 'sheet')} {listing(list(map(repr, titles)))}"
            others = [repr(title) for title in values.sheetnames if title not in titles]
            unused = f", and not on {listing(others)}" if others else ""
            remarks.append(f"The table is on the {sheets}{unused}.")
        formulas = values
        if _FORMULA.search(unpacked):
            formulas = load_workbook(io.BytesIO(unpacked), read_only=True)
        found, cells = {}, 0
        for title in titles:
            found[title] = list(
                _rows(values[title], None if formulas is values else formulas[title])
            )
            cells += sum(len(row.cells) for row in found[title])
            _check_size(0, cells)
        return found


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that are not read
            yield
    except AmbiguityError:
        raise
    except _WorkbookError as error:
        raise ValueError(str(error)) from None
    except Exception as error:
        raise ValueError(
            f"The file is not a valid xlsx workbook ({error!s:.80}). Save it again as xlsx or CSV."
        ) from error


def _unpack(data: bytes) -> bytes:
    """Return the same archive without compression, so that no part can exceed its declared size."""
    too_large = _WorkbookError(
        f"The workbook is too large: the limit is {_MAX_UNPACKED // 10**6} MB unpacked, about "
        f"600,000 numbers and {_MAX_SHEETS} sheets. Save the sheet as CSV."
    )
    buffer, tags, other_tags = io.BytesIO(), 0, 0
    with zipfile.ZipFile(io.BytesIO(data)) as packed, zipfile.ZipFile(buffer, "w") as plain:
        parts = packed.infolist()
        if len(parts) > _MAX_PARTS or sum(part.file_size for part in parts) > _MAX_UNPACKED:
            raise too_large
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("unknown compression")
            with packed.open(part) as file:
                content = file.read(part.file_size)
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise zipfile.BadZipFile("it declares XML entities")
            tags += content.count(b"<")
            if not re.search(r"worksheets/|sharedStrings|calcChain|media/", part.filename):
                other_tags += content.count(b"<")
            sheets = len(_SHEET.findall(content))
            if tags > _MAX_TAGS or other_tags > _MAX_OTHER_TAGS or sheets > _MAX_SHEETS:
                raise too_large
            if b"sheetData" in content and _widest_row(content) > _MAX_ROW_TAGS:
                raise too_large
            plain.writestr(part.filename, content)
    return buffer.getvalue()


def _widest_row(sheet: bytes) -> int:
    return max(row.count(b"<") for row in sheet.split(b"row>", MAX_ROWS))


def _choose(sheets: list[Any], wanted: tuple[str, ...]) -> list[str]:
    titles: list[str] = [sheet.title for sheet in sheets]
    if not titles:
        raise _WorkbookError("The workbook has no sheet that can be read. Save it again.")
    if wanted and wanted != (EVERY_SHEET,):
        if missing := [title for title in wanted if title not in titles]:
            raise _WorkbookError(
                f"There is no sheet {missing[0]!r}; use {listing(list(map(repr, titles)))}."
            )
        return list(dict.fromkeys(wanted))
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    least = 2 if wanted else 4  # two replications, of one system or of two
    found = [s.title for s in visible if len(visible) == 1 or _has_numbers(s, least)] or titles
    if len(found) > 1 and not wanted:
        raise AmbiguityError(
            f"The replications could be on any of the sheets {listing([*map(repr, found)])}. "
            f"Choose one, as in {option('sheet', found[0])}. If each system has its own sheet, "
            f"name each of those sheets, or use {option('sheet', EVERY_SHEET)} for all of them.",
            {
                f"Use {listing([*map(repr, each)])}": {"sheet": each}
                for each in [found, *zip(found)]
            },
        )
    return found


def _has_numbers(sheet: Any, least: int) -> bool:
    """Return whether a sheet has at least this many numbers."""
    sheet.reset_dimensions()
    top = islice(sheet.iter_rows(max_col=100, values_only=True), 200)
    return sum(is_number(as_cell(value)) for row in top for value in row) >= least


def _check_size(rows: int, cells: int) -> None:
    try:
        check_size(rows, cells)
    except ValueError as error:
        raise _WorkbookError(str(error)) from None


def _rows(values: Any, formulas: Any) -> Iterator[Row]:
    values.reset_dimensions()  # the size that a sheet declares may be too large or too small
    if formulas is not None:
        formulas.reset_dimensions()
        formulas = formulas.iter_rows()
    total = 0
    for number, row in enumerate(values.iter_rows(), 1):
        sources = row if formulas is None else next(formulas)
        if not row and number <= MAX_ROWS:
            continue
        total += len(row)
        _check_size(number, total)
        cells = ["" if s.value is None else _cell(c, s) for c, s in zip(row, sources)]
        if cells.count("") < len(cells):
            yield Row(number, cells)


def _cell(saved: Any, source: Any) -> Cell:
    """Return a cell's value, or its formula if that was never calculated and would look empty."""
    if saved.value is None and source.data_type == "f" and saved.data_type != "str":
        return source.value if isinstance(source.value, str) else "={…}"
    return as_cell(saved.value)
