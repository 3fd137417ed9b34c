"""However a file was saved, it gives the same systems as a clean one, or a helpful error."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.assumption_checks import warnings_on

from .sample_files import (
    BARE,
    LONG,
    ROWS,
    SHEET,
    SYSTEMS,
    WIDE,
    A,
    B,
    edited,
    european,
    lines,
    numbered,
    read,
    workbook,
)

FORMATS = {
    "clean": lambda text: text,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "two encodings": lambda text: text.encode().replace("é".encode(), b"\xe9", 1),
    "decomposed accent": lambda text: text.replace("é", "e\u0301", 1),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "empty rows": lambda text: text.replace("\n", "\n\n , ,\n"),
    "spaces": lambda text: text.replace(",", " \xa0, "),
    "offset": lines(lambda rows: [f",{row}," for row in rows]),
    "quoted": lines(lambda rows: ['"' + row.replace(",", '","') + '"' for row in rows]),
    "reversed rows": lines(lambda rows: rows[:1] + rows[:0:-1]),
    "reversed columns": lines(lambda rows: [",".join(row.split(",")[::-1]) for row in rows]),
    "decimal commas": european,
    "tabs and decimal commas": lambda text: european(text).replace(";", "\t"),
    "thousands commas": lambda text: text.replace("1234.5", '"1,234.5"'),
    "thousands points": lambda text: european(text).replace("1234,5", "1.234,5"),
    "thousands spaces": lambda text: european(text).replace("1234,5", "1\u202f234,5"),
    "typeset minus": lambda text: text.replace("-", "−"),
    "exponent": lambda text: text.replace("1234.5", "1.2345E+03"),
    "declared separator": lambda text: "sep=|\n" + text.replace(",", "|"),
    "title": lambda text: "Results, May\n\n" + text,
    "details": lambda text: "Model,Bank\nSeed,42\n" + text,
    "units": lines(lambda rows: [rows[0], ",(min),(min)", *rows[1:]]),
    "summary": lambda text: text + "\nMean,,7.5\nStd. dev.,,1.1\n",
    "padded with NA": lambda text: text.replace(",\n", ",NA\n"),
}


@pytest.mark.parametrize("text", [WIDE, LONG], ids=["wide", "long"])
@pytest.mark.parametrize("file_format", FORMATS)
def test_every_file_format_gives_the_same_systems(text, file_format):
    assert read(FORMATS[file_format](text)).systems == SYSTEMS


def test_names_may_start_like_errors_or_formulas():
    assert read("#1,x,=y\n" + numbered(BARE, B)).systems == {"#1": B, "x": A, "=y": B}


def test_a_stray_byte_does_not_split_a_name():
    data = LONG.replace("Café", "Déjà").encode().replace("é".encode(), b"\xe9", 1)
    assert read(data).systems["Déjà"] == SYSTEMS["Café"]


def test_guesses_are_reported_and_can_be_overruled():
    data = ("Title\n" + european(WIDE) + "Mean;1;2;3").replace("Café", "Кафе").encode("cp1251")
    remarks = " ".join(read(data).remarks)
    for part in ("--encoding", "1 ('Title')", "8 ('Mean')", "column A ('Rep')", "mark is a comma"):
        assert part in remarks
    assert "Кафе" in read(data, encoding="cp1251").systems


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (BARE, "AB"),
        (BARE.replace(",", "   "), "AB"),
        (european(BARE), "AB"),
        (numbered(BARE, range(5)), "BC"),
        (numbered(BARE, range(1, 6)), "BC"),
        (numbered(BARE, [f"Rep {j}" for j in range(1, 6)]), "BC"),
        (numbered("x,y\n" + BARE, ["", 0, 1, 2, 0, 1]), "xy"),
        (numbered("x,y\n" + BARE, ["Unnamed: 0", 0, 1, 2, 3, 4]), "xy"),
        (numbered("x,y\n" + BARE, ["Run #", 11, 12, 14, 15, 19]), "xy"),
        (numbered("x,y\n" + BARE, ["Seed", 71, 12, 94, 15, 19]), "xy"),
        (numbered("x,y\n" + BARE, ["Date"] + ["2024-01-31"] * 5), "xy"),
        (numbered("4,5\n" + BARE, ["Replication", 1, 2, 3, 4, 5]), "45"),
        (numbered("0,1\n" + BARE, ["", 0, 1, 2, 3, 4]), "01"),
        ("x,y,Mean\n" + "".join(f"{a},{b},{(a + b) / 2}\n" for a, b in zip(A, B)), "xy"),
    ],
)
def test_only_the_columns_of_systems_are_read_as_systems(text, names):
    assert read(text).systems == dict(zip(names, [A, B]))


@pytest.mark.parametrize("counts", [[3, 1, 4, 1, 5], [0, 0, 0, 0, 0], [1, 0, 0, 0, 0]])
def test_a_system_of_whole_numbers_is_kept(counts):
    assert read(numbered(BARE, counts)).systems == {"A": counts, "B": A, "C": B}


def test_systems_may_have_the_names_of_summaries_and_roles():
    wide = numbered("Alternative,Average\n" + BARE, ["Low", 7, 3, 9, 4, 4])
    assert list(read(wide).systems) == ["Low", "Alternative", "Average"]
    assert read(LONG.replace("Fast", "Max")).systems["Max"] == SYSTEMS["Fast"]


def long_rows(row, first="x", second="y"):
    pairs = [(first, A), (second, B)]
    return "".join(row.format(s=s, j=j, x=x) + "\n" for s, xs in pairs for j, x in enumerate(xs, 1))


@pytest.mark.parametrize(
    ("header", "row", "names"),
    [
        ("", "{s},{j},{x}", "xy"),
        ("", "{x},{s}", "xy"),
        ("Aufbau,Lauf,Zeit\n", "{s},{j},{x}", "xy"),
        ("Model,Scenario,Rep,Wait\n", "Bank,{s},{j},{x}", "xy"),
        ("Scenario,Rep,Wait\n", "{s},{j},{x}", "12"),
        ("system,value\n", "{s},{x}", "12"),
    ],
)
def test_long_tables(header, row, names):
    assert read(header + long_rows(row, *names)).systems == dict(zip(names, [A, B]))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("10,20\n" + BARE, {"header": 1}, {"10": A, "20": B}),
        ("4.25,9.75\n" + BARE, {"header": 1}, {"4.25": A, "9.75": B}),
        ("1,2\n" + BARE, {"header": "none"}, {"A": [1, *A], "B": [2, *B]}),
        ("base,2\n" + BARE, {"header": 1}, {"base": A, "2": B}),
        ("x,y\nwait,cost\n" + BARE, {"header": 1}, {"x": A, "y": B}),
        (
            numbered("x,y\n" + BARE, ["Day", 1, 2, 3, 4, 5]),
            {"replication": "Day"},
            {"x": A, "y": B},
        ),
        ("x,y\n1,5\n2,9\n3,4", {"replication": "none"}, {"x": [1, 2, 3], "y": [5, 9, 4]}),
        (numbered(BARE, range(21, 26)), {"replication": "A"}, {"B": A, "C": B}),
        (numbered(BARE, "vwxyz"), {"layout": "wide"}, {"B": A, "C": B}),
        (long_rows("{s},{j},{x}", 1, 2), {"system": "A"}, {"1": A, "2": B}),
        ("mu,wait\n" + long_rows("{s},{x}", 4.5, 5), {"system": "mu"}, {"4.5": A, "5": B}),
        ("name,cost,wait\n" + long_rows("{s},7,{x}"), {"value": "wait"}, {"x": A, "y": B}),
        ('x,y\n"1,250",7\n"2,500",9', {"decimal": "."}, {"x": [1250, 2500], "y": [7, 9]}),
        ("x;y\n1.250;7,5\n980;9", {"decimal": ","}, {"x": [1250, 980], "y": [7.5, 9]}),
        ("x;y\n1.250;700\n980;900", {"decimal": ","}, {"x": [1250, 980], "y": [700, 900]}),
    ],
)
def test_an_ambiguity_names_the_option_that_resolves_it(text, options, expected):
    ((name, value),) = options.items()
    with pytest.raises(ValueError) as caught:
        read(text)
    is_a_role = name in ("system", "value")  # no column is put forward for these on a guess
    assert (f"{name}='COLUMN'" if is_a_role else f"{name}={value!r} (--{name} {value})") in str(
        caught.value
    )
    assert read(text, **options).systems == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIDE.replace("11.25", ""), r"row 3, column B \('Base case'\), the value is missing"),
        (WIDE.replace("12.4", "#DIV/0!"), "row 6, column B .*'#DIV/0!' is not a number"),
        (WIDE.replace("12.4", "1_2"), "'1_2' is not a number"),
        (WIDE.replace("12.4", "1e999"), "row 6, .* infinite"),
        (WIDE.replace("12.4", '"12,4"'), "row 6, .* with the decimal mark '.'"),
        (WIDE.replace("12.4", '"12.4'), "Row 6 has a quote"),
        (WIDE.replace("\n4,", "\nMean,"), "row 5, .*'Mean' is not a replication number"),
        (WIDE.replace("\n4,", "\n3,"), "Rows 4 and 5 are both replication 3"),
        (WIDE.replace("Fast", "Café"), "column C .* and column D .* the same name"),
        (LONG + "Fast,2,0.75\n", "Rows 12 and 14 are both replication 2 of system 'Fast'"),
        (LONG + ",4,0.75\n", "row 14, .* the system is missing"),
        ("x,y\n" + BARE.replace(".", ","), "Row 2 .* column C, which has no heading"),
        ("x,y,z\n" + BARE.replace("\n", ",3 min\n"), "row 2, column C .*'3 min' is not"),
        ("x,y\n#REF!,#REF!\n" + BARE, "row 2, column A .*'#REF!' is not"),
        ("system,value\nx,error\n" + long_rows("{s},{x}"), "row 2, .*'error' is not"),
        ("x,y,z\n" + BARE, "'z' has no replications"),
        ("1.5 2.5 3.5\n1.25 2.25 3.25\n1.5     3.5\n", "Rows 1 and 3 differ in length"),
        ("x\n1.5\n2.5\n", "Found 1 system"),
        ("x,y\n", "no rows of numbers"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls file"),
        (b"PK\x03\x04 cut off", "not a valid xlsx"),
    ],
)
def test_an_error_says_where_the_fault_is(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_an_unlabelled_row_of_means_is_pointed_out():
    assert "was read as a replication" in warnings_on(read(BARE + "1.5,2.5\n"), False)[0]
    assert warnings_on(read(BARE + "1.5,2.6\n"), False) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"header": 0}, "counting from 1"),
        ({"header": 99}, "Row 99 is empty"),
        ({"layout": "tall"}, "'wide' or 'long'"),
        ({"system": "nothing"}, "does not identify"),
        ({"encoding": "klingon"}, "cannot be read as klingon"),
        ({"sheet": "Data"}, "no sheets"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        read(WIDE, **options)


@pytest.mark.parametrize(
    ("piece", "times", "message"),
    [
        (b"1234567,", 8_000_001, "over 64 MB"),
        (b"\n", 1_100_001, "1,100,000 rows"),
        (b",", 10_000_001, "10,000,000 cells"),
        (b"1.5,", 10_001, "limit is 10,000"),
        (b"1.5,", 20_000, "16,384 cells"),
    ],
)
def test_limits(piece, times, message):
    with pytest.raises(ValueError, match=message):
        read(piece * times)


def test_one_long_row_does_not_pad_all_the_others():
    with pytest.raises(ValueError, match="10,000,000 cells"):
        read("1," * 10_000 + "\n1,2" * 5_000)


def check_result_or_error(content, **options):
    """Check for a valid result, or for one of our errors rather than an accidental Python one."""
    try:
        systems = read(content, **options).systems
    except ValueError as error:
        raised = error
    else:
        assert len(systems) >= 2
        assert all(values and np.isfinite(values).all() for values in systems.values())
        return
    assert type(raised) is ValueError or isinstance(raised, AmbiguityError)
    assert str(raised).splitlines()[0].endswith(".")


fuzz = settings(max_examples=200, deadline=None, derandomize=True, database=None)
WORDS = ["", "", "0", "1", "2", "3", "1.5", "2,5", "1.234", "1e999", "9" * 400, "-", "NaN", '"']
WORDS += ["x", "y", "rep", "Rep 1", "system", "value", "seed", "Mean", "#REF!", "(s)", "٣", "\x1c"]
OPTIONS = {
    "header": st.sampled_from([1, 2, "none"]),
    "replication": st.sampled_from(["A", "B", "none"]),
    "system": st.sampled_from("ABx"),
    "value": st.sampled_from("BC"),
    "layout": st.sampled_from(["wide", "long"]),
}


@fuzz
@given(st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", WIDE.encode()]), st.binary())
def test_any_bytes(start, rest):
    check_result_or_error(start + rest)


@fuzz
@given(
    st.lists(st.lists(st.sampled_from(WORDS), max_size=4), max_size=8),
    st.sampled_from(",;\t "),
    st.fixed_dictionaries({}, optional=OPTIONS),
)
def test_any_cells(rows, separator, options):
    check_result_or_error("\n".join(map(separator.join, rows)), **options)


@pytest.mark.slow
@settings(fuzz, max_examples=50)
@given(st.sampled_from([SHEET, "xl/workbook.xml"]), st.integers(0, 900), st.binary(max_size=4))
def test_any_damage_to_a_workbook(part, at, junk):
    data = workbook(Data=ROWS)
    check_result_or_error(edited(data, lambda xml: xml[:at] + junk + xml[at + len(junk) :], part))
    check_result_or_error(data[: 5 * at] + junk + data[5 * at + len(junk) :])


@fuzz
@given(
    st.lists(st.lists(st.floats(-1e90, 1e90), min_size=2, max_size=6), min_size=2, max_size=4),
    st.sampled_from([str, european]),
)
def test_values_are_read_exactly(columns, save):
    systems = {f"s{i}": values for i, values in enumerate(columns)}
    rows = [f"{s},{j},{x!r}" for s, values in systems.items() for j, x in enumerate(values)]
    assert read(save("\n".join(["system,rep,value", *rows]))).systems == systems
