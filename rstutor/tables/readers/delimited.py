"""Read CSV and other delimited text as rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from rstutor.tables.options import option
from rstutor.tables.readers.cells import Cell, Row, check_size, is_number

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;,|"  # in order of preference: the comma may be a decimal mark
_DECLARATION = re.compile(r'"?sep=([\t;,|])"?[\t;,| ]*(?=\n)', re.IGNORECASE)
_END = "\ufeffend"  # marks the end of the text; no decoded file contains it


def decode(data: bytes, encoding: str | None, remarks: list[str]) -> str:
    text = _decode(data, encoding, remarks).replace("\ufeff", "")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("．", ".")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"Line {line} is not text: it holds a NUL. Save the file as CSV or xlsx.")
    if re.match(r'\s*(?:\[\s*)?\{\s*"', text):
        raise ValueError(
            "This is JSON, and not a table. Save it as CSV, with the columns system and value, or "
            "load it in Python and pass rs.RecordedProblem a dict from names to values."
        )
    check_size(text.count("\n"), 0)
    return text


def read_text(text: str, decimal: str | None) -> tuple[list[Row], str]:
    """Return the rows of a text file, and the separator between their cells."""
    text = re.sub(r"(?m)^```\w*$", "", text)  # the Markdown fence around a pasted table
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() :]
    elif _is_one_column(text, decimal):
        separator = ";"
    else:
        separator = _separator(text)
    if separator == " ":
        text = text.replace("\t", " ").replace(" ± ", " ")
    check_size(0, text.count(separator))
    rows = list(split_rows(text, separator))
    if separator == " ":
        _check_no_gaps(rows)
    is_quoted = bool(re.match(r'".*\n"', text))
    # With commas and no quotes, the extra cell may come from a decimal comma.
    if (is_quoted or separator != ",") and _has_row_names(rows, separator == " ", is_quoted):
        rows[0].cells.insert(0, "")
    return _unwrapped(rows, separator), separator


def _unwrapped(rows: list[Row], separator: str) -> list[Row]:
    """Split the lines that a spreadsheet quoted whole, because it expected another separator."""
    if any(len(row.cells) > 1 for row in rows):
        return rows
    lines = [str(row.cells[0]) for row in rows]
    if 2 * sum(separator in line and not is_number(line) for line in lines) <= len(lines):
        return rows
    return list(split_rows("\n".join(lines), separator))


def _has_row_names(rows: list[Row], is_spaced: bool, is_quoted: bool) -> bool:
    """Return whether the header lacks a cell above the row names, as in R's `write.table`."""
    header, *body = rows[:200] or [Row(0, [])]
    if len(body) < 2 or any(len(row.cells) != len(header.cells) + 1 for row in body):
        return False
    names = [row.cells[0] for row in body]
    are_counted = names == [str(n) for n in range(1, len(body) + 1)]
    ends_in_values = is_number(body[0].cells[-1]) or (is_quoted and header.cells[0] != "")
    are_names = are_counted or ((is_spaced or is_quoted) and len(set(names)) == len(names))
    return are_names and ends_in_values and not all(map(is_number, header.cells))


def _decode(data: bytes, encoding: str | None, remarks: list[str]) -> str:
    if encoding := encoding or _wide_encoding(data):
        try:
            return data.decode(encoding)
        except (LookupError, UnicodeError) as error:
            raise ValueError(
                f"The file cannot be read as {encoding} ({error}). Save it as UTF-8, or name its "
                f"encoding, as in {option('encoding', 'cp1252')}."
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeError):
        return data.decode()
    remarks.append(
        "Text that is not UTF-8 was read as Western European. If names look wrong, give the code "
        f"page, as in {option('encoding', 'cp1251')}."
    )
    text = data.decode(errors="surrogateescape")
    invalid_bytes = len(data) - len(data.decode(errors="ignore").encode())
    if invalid_bytes < len(data) - len(text):  # mostly UTF-8, with a few invalid bytes
        return text.translate({0xDC00 + b: _decode_line(bytes([b])) for b in range(128, 256)})
    check_size(max(data.count(b"\n"), data.count(b"\r")), 0)
    return "".join(map(_decode_line, data.splitlines(keepends=True)))


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a byte-order mark, UTF-16 is recognised by the zero byte in each digit and separator.
    start = data[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return None


def _decode_line(line: bytes) -> str:
    """Decode one line. Lines may differ in encoding if two programs wrote the two stages."""
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeError):
            return line.decode(encoding)
    return line.decode("latin-1")


def _is_one_column(text: str, decimal: str | None) -> bool:
    """Return whether lines such as 12,5 are single numbers with a decimal comma.

    They are two cells, unless there is only one heading or the `decimal` option is a comma.
    """
    first, *lines = text[:20_000].strip().split("\n")[:200]
    one_heading = "," not in first and not is_number(first)
    numbers = all(re.fullmatch(r"\s*(?:-?\d+(?:,\d+)?)?\s*", line) for line in lines)
    return (one_heading or decimal == ",") and numbers and bool(lines)


def _separator(text: str) -> str:
    """Return the separator that leaves the most digits in well-formed numbers."""
    start, digits = text[:500_000], {}
    for separator in _SEPARATORS:
        rows = []
        with suppress(csv.Error):
            for row in islice(_split(start, separator), 200):
                rows.append([cell.strip() for cell in row])
        if any(len(row) > 1 and any(map(is_number, row)) for row in rows):
            numbers = "".join(cell for row in rows for cell in row if is_number(cell))
            digits[separator] = sum(map(str.isdigit, numbers))
    spaced = [line.split() for line in start.split("\n", 200)[:200]]
    in_columns = sum(len(row) > 1 and all(map(is_number, row[1:])) for row in spaced)
    separated = sum(any(mark in cell for cell in row for mark in ";,|") for row in spaced)
    if in_columns > separated and "\t" not in digits:
        return " "
    if (not digits or re.match(r'"[^"\n]*" "', start)) and _is_spaced_evenly(start):
        return " "
    fallback = max(",;\t", key=start.count)
    return max(digits, key=digits.__getitem__, default=fallback)


def _is_spaced_evenly(text: str) -> bool:
    """Return whether spaces split every row below the first into equally many cells."""
    try:
        rows = [row for row in islice(_split(text, " "), 1, 200) if row]
    except csv.Error:
        return False
    lengths = {len(row) for row in rows}
    return len(lengths) == 1 and min(lengths) > 1 and any(map(is_number, rows[0]))


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines = (line.strip() if separator == " " else line for line in io.StringIO(text))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def split_rows(text: str, separator: str) -> Iterator[Row]:
    number = filled = 0
    try:
        # An unclosed quote silently takes in the rest of the file. The marker is then never seen.
        for number, fields in enumerate(_split(f"{text}\n{_END}", separator), 1):
            if fields == [_END]:
                return
            cells: list[Cell] = [field.strip() for field in fields]
            filled += len(cells) - cells.count("")
            check_size(0, 0, filled)
            if any(cells):
                yield Row(number, cells)
    except csv.Error:
        number += 1
    raise ValueError(
        f"Row {number} has a quote that is never closed, or an enormous cell. Fix that row."
    )


def _check_no_gaps(rows: list[Row]) -> None:
    """Check that rows separated by spaces have equal lengths.

    An empty cell is invisible in such a file, and the cells after it would move to the wrong
    columns.
    """
    data = [row for row in rows if all(map(is_number, row.cells[1:])) and is_number(row.cells[-1])]
    for row in data:
        if len(row.cells) != len(data[0].cells):
            raise ValueError(
                f"Rows {data[0].number} and {row.number} differ in length, and spaces cannot show "
                "which cells are empty. Separate the cells with commas or tabs."
            )
