"""What is not a system or a replication is left out or asked about, and nothing else is."""

import io
from statistics import fmean, median, stdev

import numpy as np
import pytest
from scipy import stats
from support import slack

import rstutor as rs
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.assumption_checks import warnings_on
from rstutor.tables.files import read_bytes
from rstutor.tables.options import Options

from .sample_files import workbook
from .tool_exports import PAIRS, A, B, error_from, read, suggestion

BOTH = {"old": A, "new": B}
LONG = [[name, x] for name, values in BOTH.items() for x in values]


@pytest.mark.parametrize(
    "formula",
    [
        lambda a, b: a - b,
        lambda a, b: b - a,
        lambda a, b: abs(a - b),
        lambda a, b: (a - b) ** 2,
        lambda a, b: 100 * a / b,
        lambda a, b: 100 * (b - a) / a,
        lambda a, b: (a + b) / 2,
        lambda a, b: np.maximum(a, b),
        lambda a, _: a.cumsum() / np.arange(1, 11),
    ],
)
@pytest.mark.parametrize("digits", [1, 3])
def test_a_column_that_was_calculated_before_rounding_is_left_out(formula, digits):
    a, b = np.random.default_rng(1).normal([[40], [38]], 3, (2, 10))
    columns = np.round([a, b, formula(a, b)], digits).tolist()
    reading = read([["old", "new", "z"], *zip(*columns)])
    assert reading.systems == {"old": columns[0], "new": columns[1]}
    assert "Left out, because it is not a system: 'z' is the" in reading.remarks[0]


def test_a_difference_is_left_out_of_any_layout_unless_it_is_named():
    D = [round(a - b, 2) for a, b in PAIRS]
    assert read([["plan", "wait"], *LONG, *(["gap", d] for d in D)]).systems == BOTH
    assert read([["old", *A], ["new", *B], ["gap", *D]], layout="rows").systems == BOTH
    long = [["plan", "wait", "day"], *([*row, "mon"] for row in [*LONG, *(["gap", d] for d in D)])]
    assert read(long, where={"day": "mon"}).systems == BOTH
    assert len(read(long, system="plan", where={"plan": ["old", "new", "gap"]}).systems) == 3
    wide = [["old", "new", "gap"], *zip(A, B, D)]
    assert read(wide, layout="wide").systems == BOTH
    short = [[*row, extra] for row, extra in zip(wide, ["few", 40.5, 39.5, *[""] * 8])]
    assert read(short).systems == BOTH | {"few": [40.5, 39.5]}
    assert read(wide, layout="wide", system=["new", "gap"]).systems == {"new": B, "gap": D}


@pytest.mark.parametrize(
    ("names", "columns", "cause"),
    [
        (["old", "new", "old vs new"], [A, B, B[::-1]], "is made of 'old' and 'new'"),
        (["x", "y", "z"], [A, B, np.add(A, B).round(2)], "'z' is the sum of 'x' and 'y'"),
        (["z", "x", "y"], [np.subtract(A, B).round(2), A, B], "one of them may not be"),
        (["old", "saved", "new"], [[12, 14, 13], [3, 4, 2], [9, 10, 11]], "one of them may not be"),
        (["old", "new", "Difference"], [A, B, np.subtract(A, B[::-1])], "fits no formula"),
        (["old", "new", "old wins"], [A, B, np.less(A, B) * 1], "is made of 'old'"),
        (["gap", "old", "new"], [np.subtract(A, B).round(2), A, B], "one of them may not be"),
    ],
)
def test_a_column_that_may_be_derived_is_asked_about(names, columns, cause):
    rows = [names, *np.transpose(columns).tolist()]
    assert cause in str(error_from(rows))
    assert list(read(rows, layout="wide").systems) == names


def test_a_column_with_a_telling_name_is_left_out_wherever_it_stands():
    assert read([["Diff", *BOTH], *([round(a - b, 2), a, b] for a, b in PAIRS)]).systems == BOTH
    assert read([["Avg", *BOTH], *([(a + b) / 2, a, b] for a, b in PAIRS)]).systems == BOTH


def test_combined_treatments_and_perfectly_correlated_systems_are_systems():
    names = ["nurse", "doctor", "nurse + doctor"]
    assert list(read([names, *zip(A, B, B[::-1])]).systems) == names
    assert len(read([list("xyz"), *([a, a + 2, a + 1] for a in A)]).systems) == 3


@pytest.mark.slow
@pytest.mark.parametrize("first", [lambda j: j + 1, lambda j: f"day {'abcdefghijklmnopqrst'[j]}"])
@pytest.mark.parametrize("digits", [0, 1, 3])
def test_real_rows_and_columns_are_hardly_ever_left_out(first, digits):
    rng, n, lost = np.random.default_rng(digits), 300, 0
    for _ in range(n):
        k, size = rng.integers(2, 6), rng.integers(4, 20)
        values = rng.normal(rng.choice([3, 50]), 2, (size, k)).round(digits).tolist()
        rows = [["day", *"vwxyz"[:k]], *([first(j), *row] for j, row in enumerate(values))]
        systems = read(rows, layout="wide", replication="day").systems
        lost += sum(map(len, systems.values())) < k * size
    assert lost / n <= 0.002 + slack(0.002, n)


def limits(values):
    return np.round(stats.t.interval(0.95, 9, fmean(values), stats.sem(values)), 3).tolist()


def statistics(values):
    return [round(f(values), 2) for f in (fmean, stdev, median)]


@pytest.mark.parametrize(
    "rows",
    [
        [["Rep", "old", "new"], *zip(range(1, 11), A, B), *zip("ØσM", *map(statistics, (A, B)))],
        [["Rep", "old", "new"], *zip("ØσM", *map(statistics, (A, B))), *zip(range(1, 11), A, B)],
        [["Rep", *BOTH], *zip(range(10), A, B), *zip("LU", *map(limits, (A, B)))],
        [["old", "new", "what"], *PAIRS, *zip(statistics(A), statistics(B), "ØσM")],
        [
            ["name", "time"],
            *LONG[:10],
            *zip(["old_a", "old_b", "old_c"], statistics(A)),
            *LONG[10:],
            *zip(["new_a", "new_b", "new_c"], statistics(B)),
        ],
        [["plan", "time"], *LONG, ["old: Snitt", fmean(A)], ["new: Snitt", fmean(B)]],
    ],
)
def test_summary_rows_are_known_by_their_numbers(rows):
    reading = read(rows)
    assert reading.systems == BOTH
    assert any("Skipped as summaries" in remark for remark in reading.remarks)


def test_a_row_is_not_a_summary_just_because_its_label_is_odd():
    days = [f"day {letter}" for letter in "abcdefghij"]
    rows = [["day", "old", "new"], *zip(days, A, B)]
    assert read([*rows, ["both", sum(A), sum(B)]], replication="day").systems == BOTH
    assert len(read([*rows, ["both", 44.1, 37.2]], replication="day").systems["old"]) == 11
    numbered = [["Rep", "old", "new"], *zip(range(1, 11), A, B), ["rerun", 44.1, 37.2]]
    assert "'rerun' is not a replication number" in str(error_from(numbered))


def test_replications_with_names_are_paired_by_name_and_never_by_row():
    names, order = [f"case {letter}" for letter in "abcdefghij"], [3, 1, 4, 0, 5, 9, 2, 6, 8, 7]
    rows = [["solver", "instance", "cost"], *(["old", n, a] for n, a in zip(names, A))]
    rows += [["new", names[j], B[j]] for j in order]
    assert read(rows, replication="instance").paired() == BOTH
    with pytest.raises(ValueError, match="--replication instance"):
        read(rows, ignore="instance").paired()
    with pytest.raises(ValueError, match="the same numbers or names"):
        read([*rows[:-1], ["new", "other", 1.5]], replication="instance").paired()


@pytest.mark.parametrize(
    ("label", "heading", "warns"),
    [
        (lambda j: f"Parcel{7 * j % 23}", "what", True),
        (lambda j: 1.5 * j**1.1, "arrived", True),
        (lambda j: j % 10 + 1, "customer", True),
        (lambda j: 7 * j % 23 + 0.5, "cost", False),
    ],
)
def test_rows_that_may_be_single_customers_get_a_warning(label, heading, warns):
    rows = [["plan", heading, "wait"], *([name, label(j), x] for j, (name, x) in enumerate(LONG))]
    said = " ".join(warnings_on(read(rows, value="wait"), crn=False))
    assert ("single customers" in said) == warns


def test_a_parameter_to_the_right_of_the_response_is_not_pooled():
    rows = [["name", "score", "n"]]
    rows += [[name, n * x, n] for name, x in (("a", 0.9), ("b", 1.2)) for n in (10, 100, 1000)]
    assert "differ in column C ('n')" in str(error_from(rows, value="score"))


def test_a_half_width_is_converted_and_never_taken_for_a_standard_deviation():
    widths = [stats.t.ppf(0.95, 9) * stats.sem(x) for x in (A, B)]
    rows = [["plan", "mean", "Half Width"], *zip(BOTH, map(fmean, (A, B)), map(float, widths))]
    assert "not standard deviations" in str(error_from(rows, std="Half Width", count=10))
    systems = read(rows, count=10, ci_level=0.9).systems
    assert [stdev(x) for x in systems.values()] == pytest.approx([stdev(A), stdev(B)])


@pytest.mark.parametrize(
    ("heading", "spread", "more"),
    [
        ("sd of mean", 0.5, {}),
        ("Var of the mean", 0.25, {}),
        ("s^2", 4, {}),
        ("to", 10 + stats.t.ppf(0.975, 15) / 2, {"ci_level": 0.95}),
    ],
)
def test_each_kind_of_spread_gives_the_standard_deviation(heading, spread, more):
    rows = [
        ["plan", "m", heading, "from"],
        *([s, 10, float(spread), float(20 - spread)] for s in "ab"),
    ]
    rows = rows if more else [row[:3] for row in rows]
    assert stdev(read(rows, value="m", std="C", count=16, **more).systems["a"]) == pytest.approx(2)


def test_each_file_may_end_in_an_unlabelled_mean_and_standard_deviation(tmp_path):
    for name, values in BOTH.items():
        np.savetxt(tmp_path / f"{name}.txt", [*values, *statistics(values)[:2]], "%.2f")
    assert rs.RecordedProblem.from_file(tmp_path)._reading.systems == BOTH


def test_a_confidence_limit_is_known_by_its_numbers():
    rows = [["plan", "m", "from", "to"], *([s, fmean(x), *limits(x)] for s, x in BOTH.items())]
    options = {"value": "m", "std": "to", "count": 10}
    assert "look like limits" in str(error_from(rows, **options))
    systems = read(rows, **options, ci_level=0.95).systems
    assert [stdev(x) for x in systems.values()] == pytest.approx([stdev(A), stdev(B)], abs=0.002)


def test_a_unit_is_removed_only_if_every_value_has_it():
    dollars = [["Rep", *BOTH], *([j, f"${a}", f"${b}"] for j, (a, b) in enumerate(PAIRS))]
    assert read(dollars).systems == BOTH
    rows = [["plan", "rep", "time"], *([s, j, f"{x} ns/op"] for j, (s, x) in enumerate(LONG))]
    assert read(rows).systems == BOTH
    assert "is not a number" in str(error_from([*rows, ["new", 20, "41.5 ms/op"]]))


def test_blocks_under_titles():
    rows = []
    for name, values in BOTH.items():
        rows += [[name], ["Rep", "wait"], *enumerate(values, 1), ["Ø", fmean(values)], []]
    assert read(rows).systems == BOTH


def test_a_rows_mean_beside_its_replications_is_not_one_of_them():
    rows = [
        ["plan", *"abcdefghij", "Snitt"],
        *([s, *x, round(fmean(x), 3)] for s, x in BOTH.items()),
    ]
    assert read(rows, layout="rows").systems == BOTH


def test_a_last_system_with_the_name_of_a_summary_can_be_asked_for():
    rows = [["plan", *"abcdefghij"], ["None", *A], ["Some", *B], ["All", *A[::-1]]]
    assert list(read(rows, layout="rows").systems) == ["None", "Some"]
    assert read(rows, layout="rows", where={"plan": ["Some", "All"]}).systems["All"] == A[::-1]


def test_a_decimal_comma_that_splits_a_number_is_not_taken_for_row_names():
    with pytest.raises(AmbiguityError, match="comma that splits a number"):
        read_bytes(b"Rep,x,y\n1,12,5,7\n2,13,7,9\n3,11,2,8", Options())


def test_a_mean_and_its_bounds_are_not_replications():
    rows = [["Scenario", "Average (h)", "Low", "High"], [1, 40.2, 39.1, 41.3], [2, 44, 43, 45]]
    assert suggestion(rows) is None
    assert "bounds are not replications" in str(error_from(rows, layout="rows"))


def test_a_summary_with_a_row_for_each_statistic_under_any_labels():
    rows = [["", "old", "new"], *zip(["Snitt", "Spredning"], *map(statistics, (A, B)))]
    systems = read(rows, header=1, value="Snitt", std="Spredning", count=10).systems
    assert stdev(systems["new"]) == pytest.approx(stdev(B), abs=0.005)


@pytest.mark.parametrize(
    "text",
    [
        "plan wait\n" + "".join(f"{name} {x}\n" for name, x in LONG),
        '"plan" "wait"\n' + "".join(f'"{j}" "{s}" {x}\n' for j, (s, x) in enumerate(LONG, 1)),
        '"wait" "plan"\n' + "".join(f'"{j}" {x} "{s}"\n' for j, (s, x) in enumerate(LONG, 4)),
        "old new\n" + "".join(f"{j} {a} {b}\n" for j, (a, b) in enumerate(PAIRS, 1)),
        "old\tnew\n" + "".join(f"{j}\t{a}\t{b}\n" for j, (a, b) in enumerate(PAIRS, 1)),
        '"old" "new"\n' + "".join(f"{a} {b}\n".replace(".", ",") for a, b in PAIRS),
        '"plan,""wait"""\n' + "".join(f'"{name},""{x}"""\n' for name, x in LONG),
    ],
    ids=range(7),
)
def test_what_write_table_and_spreadsheets_write(text):
    assert read_bytes(text.encode(), Options()).systems == BOTH


def test_a_sheet_for_each_system():
    sheets = {name: [["Rep", "wait"], *enumerate(values, 1)] for name, values in BOTH.items()}
    data = workbook(Notes=[["none"]], **sheets)
    with pytest.raises(AmbiguityError) as caught:
        read_bytes(data, Options())
    for options in (caught.value.suggestion.options, Options(sheet="*")):
        assert read_bytes(data, options).systems == BOTH


@pytest.mark.parametrize("writer", ["to_csv", "to_excel"])
def test_a_multiindex_in_the_columns_or_in_the_rows(writer):
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("openpyxl")

    def saved(frame, **options):
        getattr(frame, writer)(buffer := io.BytesIO())
        return read_bytes(buffer.getvalue(), Options(**options)).systems

    columns = {("old", "wait"): A, ("old", "cost"): B, ("new", "wait"): B, ("new", "cost"): A}
    frame = pandas.DataFrame(columns).rename_axis(index="run", columns=["plan", "response"])
    wide = {"layout": "wide", "value": "* wait"}
    assert saved(frame, header=[1, 2], **wide) == BOTH
    assert rs.RecordedProblem(frame, **wide)._reading.systems == BOTH
    assert saved(frame.xs("wait", axis=1, level=1, drop_level=False), header=[1, 2]) == {
        "old wait": A,
        "new wait": B,
    }
    long = frame.unstack().rename("x").to_frame()
    assert saved(long, system="plan", where={"response": "wait"}) == BOTH
    with pytest.raises(AmbiguityError, match="differ in column B"):
        saved(long, system="plan")


@pytest.mark.parametrize(
    "rows",
    [
        [["time", "rep", "level"], *([t, j, A[t + j]] for t in range(3) for j in range(4))],
        [["rep", "t", "level"], *([j, t, A[t + j]] for j in range(3) for t in range(4))],
        [["sample_id", "iteration", "x"], *([s, j, A[s + j]] for s in range(3) for j in range(4))],
        [["what", "Rep 1", "Rep 2"], ["Walk-ins", 700, 720], ["Ward occ", 0.5, 0.6]],
    ],
)
def test_without_evidence_the_answer_has_the_columns_and_no_command(rows):
    error = error_from(rows)
    assert error.suggestion is None
    assert [line.split()[1] for line in str(error).split("\n\n")[1].splitlines()[2:3]] == rows[0][
        :1
    ]
    assert "system='COLUMN', value='COLUMN', replication='COLUMN'" in str(error)
