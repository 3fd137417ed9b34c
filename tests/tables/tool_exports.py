"""Tables as other tools write them, made from known values, and functions to read them."""

import csv
import io
from itertools import product
from statistics import fmean

import numpy as np
import pytest

from rstutor.tables.files import read_bytes
from rstutor.tables.options import Options

DESIGNS, N = list(product([2, 4, 6], [0.1, 0.3])), 5
RNG = np.random.default_rng(5)
WAIT = {design: RNG.normal(40 + 3 * i, 2, N).round(2).tolist() for i, design in enumerate(DESIGNS)}
BY_FACTORS = {f"doors={d}, hurry={h}": values for (d, h), values in WAIT.items()}
EXPECTED = list(WAIT.values())
RUNS = [(*design, j, x) for design, values in WAIT.items() for j, x in enumerate(values)]
SEEN = RNG.integers(100, 200, len(RUNS)).tolist()
PREAMBLE = [
    ["BehaviorSpace results (NetLogo 6.4.0)", "Table version 2.0"],
    ["hall.nlogo"],
    ["03/14/2025 10:21:07:412 +0000"],
    ["min-pxcor", "max-pxcor", "min-pycor", "max-pycor"],
    [-16, 16, -16, 16],
]


def saved(rows, separator=",", decimal=".", encoding="utf-8"):
    cells = [[str(x).replace(".", decimal) if type(x) is float else x for x in row] for row in rows]
    csv.writer(buffer := io.StringIO(), delimiter=separator).writerows(cells)
    return buffer.getvalue().encode(encoding)


def read(rows, **options):
    return read_bytes(saved(rows), Options(**options))


def error_from(rows, **options):
    with pytest.raises(ValueError) as caught:
        read(rows, **options)
    return caught.value


def suggestion(rows, **options):
    found = getattr(error_from(rows, **options), "suggestion", None)
    return found and found.options.given()


def steps(x):
    """A run's rows, which end at x."""
    return [(0, 0.0), (1, round(x / 3, 2)), (2, x)]


def spreadsheet():
    rows = [["[run number]"], ["doors"], ["hurry"], ["[reporter]"], ["[max]"], ["[all run data]"]]
    rows += [[""], [""], [""]]
    for run, (d, h, _, x) in enumerate(RUNS, 1):
        names = ["[step]", "wait"]
        for row, cells in zip(
            rows, [[run, run], [d, ""], [h, ""], names, [2, x], names, *steps(x)]
        ):
            row += cells
    return PREAMBLE + rows


def jaamsim():
    rows = [["Scenario", "Replication", "[Doors].Value", "wait", "", "seen", ""]]
    for scenario, ((d, _), values) in enumerate(WAIT.items(), 1):
        rows += [[scenario, j, d, x, "", SEEN[j + scenario], ""] for j, x in enumerate(values, 1)]
        rows += [[scenario, "", d, round(fmean(values), 4), 0.82, 150.5, 3.1]]
    return rows


FACTORS = {"system": ("doors", "hurry")}
LAST = FACTORS | {"reduce": "last"}
#: The rows, and the options that they need. If they need none, there must be no error.
TOOLS = {
    "script": ([["doors", "hurry", "wait"], *([d, h, x] for d, h, _, x in RUNS)], FACTORS),
    "BehaviorSpace table": (
        [
            *PREAMBLE,
            ["[run number]", "doors", "hurry", "crowd", "[step]", "count seen", "wait"],
            *(
                [n, d, h, 200, 300, SEEN[n - 1], x]
                for n, (d, h, _, x) in [*enumerate(RUNS, 1)][::-1]
            ),
        ],
        FACTORS | {"value": "wait"},
    ),
    "BehaviorSpace steps": (
        [
            *PREAMBLE,
            ["[run number]", "doors", "hurry", "[step]", "wait"],
            *([n, d, h, *s] for n, (d, h, _, x) in enumerate(RUNS, 1) for s in steps(x)[::-1]),
        ],
        LAST,
    ),
    "BehaviorSpace spreadsheet": (spreadsheet(), LAST),
    "Mesa": (
        [
            ["", "RunId", "iteration", "Step", "doors", "hurry", "wait", "seen"],
            *([n, n, j, 9, d, h, x, SEEN[n]] for n, (d, h, j, x) in enumerate(RUNS)),
        ],
        FACTORS | {"value": "wait"},
    ),
    "Mesa with agents": (
        [
            ["RunId", "iteration", "Step", "doors", "hurry", "wait", "AgentID"],
            *(
                [n, j, step, d, h, y, agent]
                for n, (d, h, j, x) in enumerate(RUNS)
                for (step, y), agent in product(steps(x), (1, 2))
            ),
        ],
        LAST | {"value": "wait", "ignore": ("AgentID",)},
    ),
    "scikit-learn": (
        [
            ["", "mean_fit_time", "std_fit_time", "params"]
            + [f"split{j}_test_score" for j in range(N)]
            + ["mean_test_score", "std_test_score", "rank_test_score"],
            *(
                [i, 0.5 + i, 0.01, f"{{'depth': {i}}}", *x, fmean(x), 0.2, 6 - i]
                for i, x in enumerate(EXPECTED)
            ),
        ],
        {"layout": "rows"},
    ),
    "JaamSim": (jaamsim(), {"value": "wait"}),
    "a row for each response": (
        [
            ["scenario", "rep", "measure", "value"],
            *([f"d{d} h{h}", j, *m] for d, h, j, x in RUNS for m in (("wait", x), ("seen", 9 + j))),
        ],
        {"where": (("measure", "wait"),)},
    ),
    "means between the groups": (
        [
            ["plan", "wait"],
            *(
                row
                for i, x in enumerate(EXPECTED)
                for row in [*([f"p{i}", y] for y in x), ["Mean", round(fmean(x), 2)], ["SD", 2.0]]
            ),
        ],
        {},
    ),
    "joined end to end": (
        [
            row
            for i, x in enumerate(EXPECTED)
            for row in [["plan", "wait"], *([f"p{i}", y] for y in x)]
        ],
        {},
    ),
    "copies of each seed": (
        [["plan", "seed", "wait"], *([f"d{d} h{h}", 70 + j, x] for d, h, j, x in RUNS * 3)],
        {},
    ),
    "a border of zeros": ([[0.0] * 7, *([0.0, *row] for row in zip(*EXPECTED))], {}),
}
FORMATS = [
    (",", ".", "utf-8"),
    (";", ",", "cp1252"),
    ("\t", ",", "utf-16"),
    ("|", ".", "utf-8-sig"),
]


A, B = RNG.normal(40, 2, (2, 10)).round(2).tolist()
PAIRS = list(zip(A, B))
