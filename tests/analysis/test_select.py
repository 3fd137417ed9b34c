"""`rstutor select`, from the first step to the answer."""

import csv
import json
import os
import shlex
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import rstutor as rs
from rstutor._console import split_command
from rstutor.cli.main import main

DATA = np.random.default_rng(3).normal([10, 10.2, 15], 1, size=(400, 3))
RELEASED = Path(__file__).parents[1] / "data" / "release-1" / "select.json"
NAMES = ["base", "=fast", "slow"]


def words_of(command):
    return split_command(command) if os.name == "nt" else shlex.split(command)


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def select(capsys):
    def run(*arguments, code=0):
        assert main(["select", *arguments]) == code
        out, err = capsys.readouterr()
        assert not (out if code else err)
        return json.loads(out) if "--json" in arguments else out + err

    return run


def write(sizes=(10, 10, 10), path="runs.csv", names=NAMES, data=DATA):
    columns = [column[:n].tolist() for column, n in zip(data.T, sizes)]
    with Path(path).open("w", newline="") as file:
        csv.writer(file).writerows([names, *zip_longest(*columns)])
    return path


@pytest.mark.parametrize(("goal", "sign"), [("--minimize", 1), ("--maximize", -1)])
def test_screening_agrees_with_the_formula(select, goal, sign):
    data = np.random.default_rng(1).normal(np.linspace(0, 3, 12), 1, size=(15, 12))
    names = [f"s{i}" for i in range(12)]
    means, errors = sign * data.mean(axis=0), data.var(axis=0, ddof=1) / 15
    allowed = stats.t.ppf(0.9 ** (1 / 11), 14) * np.sqrt(errors[:, None] + errors)
    kept = [names[i] for i in means.argsort() if (means[i] <= means + allowed[i]).all()]
    result = select(write([15] * 12, names=names, data=data), goal, "--alpha", "0.1", "--json")
    assert 1 < len(kept) < 12
    assert (result["survivors"], result["additional"], result["selected"]) == (kept, {}, None)


def test_the_printed_command_is_the_second_step(select):
    path, names = "my 'first' runs.csv", ["1", "2", "3"]
    first = [write(path=path, names=names), "--minimize", "--delta", "0.5", "--header", "1"]
    command = words_of(select(*first).splitlines()[-1])
    assert command[:3] == ["rstutor", "select", path]
    sizes = [10 + select(*first, "--json")["additional"].get(name, 0) for name in names]
    assert sizes[2] == 10 < min(sizes[:2])

    write([sizes[0] - 1, sizes[1], 12], path, names)
    assert select(*command[2:], "--json")["additional"] == {"1": 1}

    write([*sizes[:2], 12], path, names)
    best = names[np.argmin([DATA[: sizes[i], i].mean() for i in (0, 1)])]
    result = select(*command[2:], "--json")
    assert (result["selected"], result["additional"], result["next_command"]) == (best, {}, None)
    report = select(*command[2:])
    assert f"Selected: {best}\n" in report
    assert "2 replications in the file went unused, from 3" in report


def test_a_huge_second_stage_is_counted(select):
    data = DATA[:, :2] - DATA[:10, :2].mean(axis=0)
    result = select(write(names=NAMES[:2], data=data), "--minimize", "--delta", "1e-4", "--json")
    size = (rs.rinott_constant(2, 0.975, 10) * data[:10, 0].std(ddof=1) / 1e-4) ** 2
    assert size > 10**8
    assert result["additional"]["base"] == pytest.approx(size - 10, abs=1)


@pytest.mark.slow
def test_many_systems_fit_a_screen(select):
    data = np.random.default_rng(2).poisson(0.3, size=(10, 1051))
    path = write([10] * 1051, names=[f"s{i}" for i in range(1051)], data=data)
    report = select(path, "--minimize", "--delta", "0.1", "--crn", "--csv", "all.csv")
    assert len(report.splitlines()) <= 30
    for part in ("1,051 systems, 10 replications", "Zero sample variance", "common", "exact tie"):
        assert part in report
    assert len(Path("all.csv").read_bytes().splitlines()) == 1052


def test_the_outputs_of_a_first_step(select):
    outputs = ["--log", "run.jsonl", "--csv", "out.csv", "--json"]
    result = select(write(), "--minimize", "--delta", "0.5", *outputs)
    assert rs.EventLog.load("run.jsonl").observations("slow").tolist() == DATA[:10, 2].tolist()
    with Path("out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    assert int(rows["'=fast"]["additional"]) == result["additional"]["=fast"]
    assert float(rows["slow"]["std"]) == pytest.approx(DATA[:10, 2].std(ddof=1))
    assert rows["slow"]["survives"] == "False"


def test_the_page(select):
    select(write(), "--minimize", "--delta", "0.5", "--html", "run.html")
    assert "NSGS" in Path("run.html").read_text(encoding="utf-8")


def test_control_characters_in_names_are_escaped(select):
    report = select(write(names=["a", "b", "\x1b[2Jc"]), "--maximize")
    assert "Selected: \\x1b[2Jc" in report
    assert "\x1b" not in report


@pytest.mark.parametrize("flag", ["--log", "--csv", "--html"])
def test_the_data_are_never_overwritten(select, flag):
    before = Path(write()).read_bytes()
    os.link("runs.csv", "alias.csv")
    for target in ("./runs.csv", "alias.csv"):
        assert "would overwrite" in select("runs.csv", "--minimize", flag, target, code=2)
    assert Path("runs.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("runs.csv", "--minimize --maximize"),
        ("absent.csv --minimize", "absent.csv"),
        ("single.csv --minimize", "'slow' has only 1 replication"),
        ("runs.csv --minimize --t0 11", "--t0 10"),
        ("runs.csv --minimize --delta 0", "delta=0"),
        ("runs.csv --minimize --alpha 5", "alpha=5"),
        ("runs.csv --minimize --header yes", "--header 1"),
        ("runs.csv --minimize --log out --csv out", "the output of --log"),
    ],
)
def test_bad_input_is_one_line(select, arguments, message):
    write()
    write((5, 5, 1), "single.csv")
    (line,) = select(*arguments.split(), code=2).splitlines()
    assert message in line


def test_a_released_command_gives_the_released_result(select):
    """The record is the released command's own output."""
    write((40, 45, 12))
    for line, then in json.loads(RELEASED.read_text()).items():
        now = select(*line.split())
        for key in ("procedure", "settings", "survivors", "additional", "selected", "next_command"):
            assert now[key] == then[key], (line, key)
        for system, released in zip(now["systems"], then["systems"], strict=True):
            assert {key: system[key] for key in released} == pytest.approx(released)


def test_unequal_counts_are_all_used_in_both_steps(select):
    first = select(write((30, 20, 3)), "--minimize", "--delta", "0.8", "--json")
    assert first["procedure"] == "CleanUp"
    assert {s["name"]: s["used"] for s in first["systems"]} == dict(zip(NAMES, (30, 20, 3)))
    sizes = [n + first["additional"].get(name, 0) for name, n in zip(NAMES, (30, 20, 3))]
    write(sizes[::-1], names=NAMES[::-1], data=DATA[:, ::-1])
    second = select(*words_of(first["next_command"])[2:], "--json")
    assert sorted(second["survivors"]) == sorted(first["survivors"])
    assert {s["name"]: s["used"] for s in second["systems"]} == dict(zip(NAMES, sizes))
    best, other = second["systems"][:2]
    assert second["selected"] == best["name"]
    assert best["mcb_low"] == pytest.approx(best["mean"] - other["mean"] - 0.8)


def test_a_suggested_command_is_whole_and_says_what_it_would_read(select):
    designs = [(1, 0.5), (1, 2), (3, 0.5), (3, 2)]
    rows = [f"{a},{b},{j + 1},{DATA[j, 0] + a * b:.2f}" for a, b in designs for j in range(5)]
    Path("my runs.csv").write_text("\n".join(["it's a,-b,rep,wait time", *rows]))
    *lines, command = select("my runs.csv", "--minimize", "--delta", "2", code=2).splitlines()
    assert f"  it's a=1, -b=0.5 would start with {DATA[0, 0] + 0.5:.2f}, " in "\n".join(lines)
    result = select(*words_of(command)[2:], "--json")
    assert (result["measure"], len(result["systems"])) == ("wait time", 4)
    assert result["settings"]["delta"] == 2


@pytest.mark.parametrize(
    "twice",
    ["--value base --value slow", "--delta 1 --delta 2", "--t0 5 --t0 6", "--log a --log b"],
)
def test_an_option_never_replaces_itself(select, twice):
    assert "Give only one" in select(write(), "--minimize", *twice.split(), code=2)


@pytest.mark.parametrize("delta", [[], ["--delta", "3"]])
def test_no_guarantee_follows_a_warning_that_voids_it(select, delta):
    assert "For normal data" in select(write(), "--minimize", *delta)
    for faulty in (np.sort(DATA[:10], axis=0), DATA * [1, 1, 0] + [0, 0, 12.5]):
        report = select(write(data=faulty), "--minimize", "--layout", "wide", *delta)
        assert "No guarantee can be given" in report
        assert "For normal data" not in report
        assert "hold together" not in report


def test_a_summary_keeps_its_guarantee_and_a_vague_spread_loses_it(select):
    for heading, is_stated in (("sd", True), ("±", False)):
        Path("s.csv").write_text(f"plan,mean,{heading},n\na,1,0.5,9\nb,2,0.5,9", "utf-8")
        assert ("For normal data" in select("s.csv", "--minimize", "--std", "C")) == is_stated


def test_the_first_of_two_steps_has_half_of_alpha(select):
    first = select(write(), "--minimize", "--delta", "0.5", "--json")
    alone = select("runs.csv", "--minimize", "--alpha", "0.025", "--json")
    assert first["additional"]
    assert [s["mcb_high"] for s in first["systems"]] == [s["mcb_high"] for s in alone["systems"]]


def test_the_report_opens_with_the_reading_and_gives_intervals_and_assumptions(select):
    Path("runs").mkdir()
    for name, values in zip(NAMES, DATA.T):
        np.savetxt(f"runs/{name}.csv", values[:10], header="wait", comments="")
    report = select("runs", "--minimize", "--standard", "base", "--plot", "a.svg", "--csv", "a.csv")
    assert report.splitlines()[:2] == [
        "Read 3 systems, 10 replications each, in long layout. Response: wait.",
        "Systems: =fast (10); base (10); slow (10).",
    ]
    for part in ("slow minus base", "base is better", "assumes independent", "repeat the test"):
        assert part in report
    right = rs.mcb_intervals(dict(zip(NAMES, DATA[:10].T)))["slow"]
    with Path("a.csv").open(encoding="utf-8-sig") as file:
        assert float(list(csv.DictReader(file))[-1]["mcb_high"]) == pytest.approx(right.high)
    assert f"[0, {right.high:.3g}]" in report
    assert "<svg" in Path("a.svg").read_text("utf-8")
    assert "read as a system" in select("runs", "--minimize", "--csv", "runs/out.csv", code=2)
