"""Each layout gives back the known values from which its table was made."""

from statistics import fmean

import numpy as np
import pytest

import rstutor as rs
from rstutor.tables.ambiguity import AmbiguityError
from rstutor.tables.files import read_bytes, read_files
from rstutor.tables.options import Options

from .tool_exports import (
    BY_FACTORS,
    EXPECTED,
    FACTORS,
    FORMATS,
    PAIRS,
    RUNS,
    SEEN,
    TOOLS,
    WAIT,
    A,
    B,
    N,
    error_from,
    read,
    saved,
    steps,
    suggestion,
)


@pytest.mark.parametrize("file_format", FORMATS)
@pytest.mark.parametrize("tool", TOOLS)
def test_a_tools_export_is_read_or_asked_about_and_no_suggestion_misreads_it(tool, file_format):
    rows, wanted = TOOLS[tool]
    data = saved(rows, *file_format)
    if wanted:
        with pytest.raises(AmbiguityError) as caught:
            read_bytes(data, Options())
        assert "First values" in str(caught.value)
        if suggested := caught.value.suggestion:
            assert sorted(read_bytes(data, suggested.options).systems.values()) == sorted(EXPECTED)
    systems = read_bytes(data, Options(**wanted)).systems
    assert sorted(systems.values()) == sorted(EXPECTED)
    assert "system" not in wanted or systems == BY_FACTORS


@pytest.mark.parametrize("tool", [tool for tool in TOOLS if "system" in TOOLS[tool][1]])
def test_a_factor_that_is_not_mentioned_is_never_pooled(tool):
    rows, wanted = TOOLS[tool]
    partly = wanted | {"system": "doors", "value": "wait"}
    assert "'hurry'" in str(error_from(rows, **partly))
    assert {"system": ("doors", "hurry")} in error_from(rows, **partly).choices.values()
    one_level = read(rows, **partly, where={"hurry": 0.3}).systems
    assert one_level == {str(d): WAIT[d, 0.3] for d in (2, 4, 6)}


@pytest.mark.parametrize("seed", range(20))
def test_a_factor_is_not_pooled_when_rows_are_shuffled_and_some_are_missing(seed):
    header, *rows = TOOLS["script"][0]
    rows = [rows[i] for i in np.random.default_rng(seed).permutation(len(rows))[2:]]
    assert "'hurry'" in str(error_from([header, *rows], system="doors", value="wait"))


def test_a_response_with_few_levels_is_not_a_factor():
    rng = np.random.default_rng(1)
    for _ in range(50):
        rows = [[f"d{d} h{h}", j, rng.integers(2), x] for d, h, j, x in RUNS]
        assert [
            *read([["plan", "rep", "late", "wait"], *rows], value="wait").systems.values()
        ] == EXPECTED


def test_the_mean_of_a_replications_rows():
    systems = read(TOOLS["BehaviorSpace steps"][0], **FACTORS, reduce="mean").systems
    means = [[fmean(y for _, y in steps(x)) for x in values] for values in EXPECTED]
    assert np.array(list(systems.values())) == pytest.approx(np.array(means))


COLUMNS = np.random.default_rng(2).normal([5, 20, 750, 5.5, 6], [1, 3, 20, 1, 1], (12, 5)).round(2)


@pytest.mark.parametrize(
    ("names", "columns", "outcome"),
    [
        (["mean_delay", "longest_delay", "calls"], [0, 1, 2], "nothing to compare"),
        (["wait", "cost"], [0, 3], "nothing to compare"),
        (["wait", "answered"], [0, 1], "nothing to compare"),
        (["train", "test"], [0, 3], "nothing to compare"),
        (["train_acc", "val_acc", "gap"], [0, 3, 4], "nothing to compare"),
        (["ci_lower", "ci_upper"], [0, 3], "nothing to compare"),
        (["Actual", "Predicted"], [0, 3], "nothing to compare"),
        (["p50", "p95", "p99"], [0, 3, 4], "nothing to compare"),
        (["control", "test"], [0, 3], "reads"),
        (["Test A", "Test B"], [0, 3], "reads"),
        (["train", "bus", "car"], [0, 3, 4], "reads"),
        (["p10", "p25", "p40", "p50"], [0, 3, 4, 4], "reads"),
        (["Dauer", "Anrufe"], [0, 2], "Nothing shows"),
        ([], [0, 1, 2], "Nothing shows"),
        ([], [0, 3, 4], "reads"),
        (["north", "south", "ring"], [0, 3, 4], "reads"),
        (["shortest_queue", "random", "cyclic"], [0, 3, 4], "reads"),
        (["wait A", "wait B"], [0, 2], "reads"),
        (["one server", "two servers"], [2, 0], "reads"),
        (["baseline", "proposed"], [2, 0], "reads"),
        (["A", "B", "C"], [0, 1, 2], "reads"),
        (
            ["Shortest processing time", "Earliest due date", "Longest wait first"],
            [0, 3, 4],
            "reads",
        ),
        (["shortest wait", "longest wait"], [0, 1], "nothing to compare"),
        (["Min-Min", "Max-Min"], [0, 3], "reads"),
        (["Round Robin", "Shortest Queue", "Random"], [0, 1, 2], "reads"),
    ],
)
def test_a_table_is_wide_only_on_evidence(names, columns, outcome):
    rows, expected = [names, *COLUMNS[:, columns].tolist()], COLUMNS[:, columns].T.tolist()
    if outcome != "reads":
        assert outcome in str(error_from(rows))
        assert suggestion(rows) is None
    assert (
        list(read(rows, layout=None if outcome == "reads" else "wide").systems.values()) == expected
    )


def test_columns_of_replications_are_not_read_as_systems():
    for names in ([f"Rep {j}" for j in range(N)], range(1, N + 1)):
        rows = [["plan", *names], *([f"p{i}", *x] for i, x in enumerate(EXPECTED))]
        assert list(read(rows, **suggestion(rows)).systems.values()) == EXPECTED


def summaries(*headings, spread=lambda s: s):
    return [
        ["plan", *headings],
        *(
            [f"p{i}", fmean(x), spread(np.std(x, ddof=1).item()), N][: 1 + len(headings)]
            for i, x in enumerate(EXPECTED)
        ),
    ]


@pytest.mark.parametrize("file_format", FORMATS)
@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (summaries("Mean", "Sample Std Dev", "Replications"), {}),
        (summaries("avg wait", "wait variance", "n", spread=lambda s: s * s), {}),
        (summaries("mean", "std err", "count", spread=lambda s: s / N**0.5), {}),
        (summaries("mean", "stddev"), {"count": N}),
        (summaries("m", "s", "k"), {"value": "m", "std": "s", "count": "k"}),
    ],
)
def test_summaries_give_the_intervals_that_the_replications_give(rows, options, file_format):
    problem = rs.RecordedProblem(read_bytes(saved(rows, *file_format), Options(**options)))
    whole = {f"p{i}": x for i, x in enumerate(EXPECTED)}
    for mine, right in zip(rs.mcb_intervals(problem), rs.mcb_intervals(whole), strict=True):
        assert mine == pytest.approx(right)
    with pytest.raises(ValueError, match="used whole"):
        rs.KN(t0=3, delta=1).run(problem)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (summaries("mean", "stddev"), "no column gives the number of replications"),
        (summaries("Average", "Half Width", "n"), "confidence level"),
        (
            [["Name", "Reps", "Time", "WIP"], ["a", 15, 3.5, 9.1], ["b", 15, 3.1, 7.2]],
            "no standard deviation",
        ),
        ([["plan", "mean", "sd", "n"], ["a", 1.5, -1, 5], ["b", 2.5, 1, 5]], "row 2, .* negative"),
        ([["plan", "mean", "sd", "n"], ["a", 1.5, 1, 5], ["b", 2.5, 1, 1]], "row 3, .* 2 or more"),
        (
            [["plan", "mean", "sd", "n"], ["a", 1.5, 1, 10**9], ["b", 2.5, 1, 5]],
            "which is the limit",
        ),
        ([["plan", "seed", "wait"], *[["a", 42, 1.5], ["b", 42, 2.5]] * 4], "all copies"),
        (
            [
                ["rep", "name", "value"],
                *([j, n, j / 2] for j in range(4) for n in ("delay", "cost")),
            ],
            "different responses",
        ),
    ],
)
def test_an_unreadable_table_gives_the_cause_and_no_suggestion(rows, message):
    with pytest.raises(ValueError, match=message):
        read(rows)
    assert suggestion(rows) is None


def arena(values):
    section = """
                    Summary for Replication {j} of 5
Replication ended at time      : 600.0 Minutes
Identifier              Average   Half Width  Minimum
_____________________________________________________
Desk 1.Waiting Time     {x} (Insuf)    .00000
System.NumberOut        {j}9.000
"""
    closing = "  Output Summary for 5 Replications\nDesk 1.Waiting Time     99.9   1.5\n"
    return "".join(section.format(j=j, x=x) for j, x in enumerate(values, 1)) + closing


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (lambda x: saved([["rep", "wait", "seen"], *zip(range(N), x, SEEN)]), {"value": "wait"}),
        (lambda x: saved([["wait"], *zip(x)], ";", ","), {}),
        (lambda x: saved(zip(x)), {}),
        (lambda x: arena(x).encode("utf-16"), {"value": "Desk 1.Waiting Time"}),
        (lambda x: arena([str(y).replace(".", ",") for y in x]).encode(), {"value": "B"}),
    ],
)
def test_a_file_for_each_system(tmp_path, content, options):
    systems = {f"plan {i}": values for i, values in enumerate(EXPECTED)}
    for name, values in systems.items():
        (tmp_path / f"{name}.txt").write_bytes(content(values))
    (tmp_path / ".hidden.txt").write_text("junk")
    for given in (tmp_path, sorted(tmp_path.glob("plan*"))):
        assert read_files(given, Options(**options)).systems == systems


@pytest.mark.slow
def test_several_files_name_the_one_at_fault_and_share_the_limits(tmp_path):
    for name, text in {"a": "wait\n1.5\n2.5", "b": "wait\n1.5\nx\n3", "c": "cost\n1\n2"}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "d").write_text("1.25\n" * 600_000)
    (tmp_path / "e").write_text("1.25\n" * 600_000)
    (tmp_path / "f").write_text(" " * 63_000_000)
    faults = {"ab": "row 3 of 'b'", "ac": "no heading in common", "aa": "twice"}
    for names, message in (faults | {"de": "1,100,000 rows", "df": "together are over 64"}).items():
        with pytest.raises(ValueError, match=message):
            read_files([tmp_path / name for name in names], Options())


def test_pairing_goes_by_seed_and_not_by_row():
    rows = [
        ["plan", "seed", "cost"],
        *zip("aaabbb", [7, 3, 5, 5, 7, 3], [1.7, 1.3, 1.5, 2.5, 2.7, 2.3]),
    ]
    problem = rs.RecordedProblem(read(rows))
    assert "share seeds" in repr(problem)
    run = rs.SubsetSelection(t0=3).run(problem, crn=True)
    assert run.observations("b").tolist() == [2.7, 2.3, 2.5]
    assert rs.SubsetSelection(t0=3).run(problem).observations("b").tolist() == [2.5, 2.7, 2.3]


def test_an_unreplicated_design_is_not_pooled_into_replications():
    rows = [["doors", "hurry", "wait"], *([d, h, x[0]] for (d, h), x in WAIT.items())]
    assert suggestion(rows) is suggestion(rows, system="doors", value="wait") is None


@pytest.mark.parametrize(
    "rows",
    [
        [["A", "B", "Difference"], *([a, b, round(a - b, 2)] for a, b in PAIRS)],
        [["A", "B", "Best"], *([a, b, min(a, b)] for a, b in PAIRS)],
        [["A", "B", "Random stream"], *([a, b, 7 * j % 11] for j, (a, b) in enumerate(PAIRS))],
        [["A", "B"], *PAIRS, [fmean(A), fmean(B)], [np.std(A, ddof=1), np.std(B, ddof=1)]],
    ],
)
def test_derived_rows_and_columns_are_left_out(rows):
    assert read(rows).systems == {"A": A, "B": B}


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (
            [["lambda", "A", "B"], *([35 + j, *p] for j, p in enumerate(PAIRS))],
            {"replication": "none"},
            "only increase",
        ),
        (
            [["Customers", "A", "B"], *([300 + 7 * j % 11, *p] for j, p in enumerate(PAIRS))],
            {},
            "Nothing shows",
        ),
        (
            [["load", "A", "B"], *(["lo" if j < 5 else "hi", *p] for j, p in enumerate(PAIRS))],
            {"layout": "wide"},
            "pooled",
        ),
        (
            [["plan", "servers", "cost"], *zip("aaabbb", [1, 2, 3] * 2, A)],
            {},
            "looks like a factor",
        ),
    ],
)
def test_a_factor_beside_the_systems_is_neither_a_system_nor_pooled(rows, options, message):
    assert message in str(error_from(rows, **options))


def test_true_and_false_are_outcomes():
    rows = [["plan", "game", "won"], *zip("aaabbb", [1, 2, 3] * 2, [True, False, True] * 2)]
    assert read(rows).systems == {"a": [1, 0, 1], "b": [1, 0, 1]}
