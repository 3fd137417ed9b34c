"""Reading xlsx workbooks: sheets, formulas and limits."""

import sys
import tracemalloc

import pytest

from .sample_files import ROWS, A, B, edited, read, workbook


def test_the_sheet_with_numbers_is_found():
    rows = [["Title"], [], ["Rep", "x", "y"], *zip(range(1, 6), A, map(str, B))]
    reading = read(workbook(Notes=[["Made in", 2024]], Data=[*rows, ["Mean", "=AVERAGE(B4:B8)"]]))
    assert reading.systems == {"x": A, "y": B}
    assert "'Data'" in reading.remarks[0]


def test_two_sheets_with_numbers_need_a_choice():
    data = workbook(First=ROWS[:4], Second=ROWS)
    with pytest.raises(ValueError, match="'First' and 'Second'.*--sheet"):
        read(data)
    assert read(data, sheet="Second").systems == {"x": A, "y": B}
    with pytest.raises(ValueError, match="no sheet 'Third'"):
        read(data, sheet="Third")


def test_a_formula_counts_only_with_its_result():
    data = workbook(Data=[*ROWS, [2.5, "=1+2"]])
    with pytest.raises(ValueError, match="row 7, column B .* no saved result"):
        read(data)
    calculated = edited(data, lambda xml: xml.replace(b"</f>", b"</f><v>3</v>"))
    assert read(calculated).systems["y"] == [*B, 3]


@pytest.mark.parametrize("claim", [b"A1:XFD1048576", b"A1:A1"])
def test_the_size_that_a_sheet_claims_is_ignored(claim):
    data = edited(workbook(Data=ROWS), lambda xml: xml.replace(b"A1:B6", claim))
    assert read(data).systems == {"x": A, "y": B}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + b" " * 33_000_000, "too large"),
        (lambda xml: xml.replace(b'<row r="6"', b'<row r="4000000000"'), "1,100,000 rows"),
        (lambda xml: xml.replace(b"</row>", b"<c/>" * 200_000 + b"</row>", 1), "too large"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "entities"),
    ],
)
def test_a_small_workbook_cannot_take_much_memory(change, message):
    data = edited(workbook(Data=ROWS), change)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            read(data)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


def test_without_openpyxl(monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match="needs openpyxl. Run .* or save the sheet as CSV"):
        read(b"PK\x03\x04")
