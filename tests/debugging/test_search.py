"""`check_procedure` with a reference: it searches, shrinks and locates."""

import re
import sys

import pytest
from homework import in_a_cell, solutions, with_bug

import rstutor as rs
from rstutor.debugging.search import repairs, variables
from rstutor.debugging.search.functions import Edit, functions_of
from rstutor.debugging.search.memory import limited_memory

pytestmark = pytest.mark.slow

RINOTT = """import math, statistics
import rstutor as rs

def size(h, s2, delta):
    return math.ceil(h**2 * s2 / delta**2)

def rinott(simulate, k, n0=10, delta=1, alpha=0.05):
    h, means = rs.rinott_constant(k, 1 - alpha, n0), []
    for i in range(k):
        x = [simulate(i) for _ in range(n0)]
        N = max(n0, size(h, statistics.variance(x), delta))
        x += [simulate(i) for _ in range(N - n0)]
        means.append(sum(x) / len(x))
    print("finished")
    return means.index(min(means))
"""


def planted(right, wrong):
    return in_a_cell(RINOTT.replace(right, wrong))["rinott"]


@pytest.mark.parametrize("name", list(solutions())[::3])
def test_correct_homework_raises_no_alarm(name):
    cls, reference = solutions()[name]
    report = rs.check_procedure(cls, against=reference)
    assert report.ok, report
    assert (report.log, report.lines, report.fix) == (None, [], None)
    with pytest.raises(ValueError, match="no failing run"):
        rs.Player(report)


def test_a_bug_in_a_helper_is_named_shrunk_located_and_fixed(capsys):
    function = planted("delta**2", "delta")  # the default δ of 1 hides it
    code = function.__globals__["size"].__code__
    report = rs.check_procedure(function, against=rs.Rinott)
    assert (report.ok, report.mistake, report.lines[0]) == (False, "δ not squared", 5)
    assert report.log.header.n_systems == 2
    assert report.log.state_at(-1).total_samples < 40
    assert rs.Player(report).position == rs.audit(report.log, against=rs.Rinott).position
    assert "delta ** 2" in report.fix
    assert "delta ** 2" not in repr(report)
    assert function.__globals__["size"].__code__ is code
    assert capsys.readouterr().out == ""


def test_an_edit_cannot_compute_a_huge_power():
    function = in_a_cell("def f(n):\n    return 10 * n\n")["f"]
    (editable,) = functions_of([function.__code__])
    edit = Edit(editable.tree.body[0].value, "10 ** n")
    with editable.running(editable.compiled(edit)), pytest.raises(OverflowError):
        function(10**12)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits memory")
def test_an_edit_cannot_take_all_memory():
    with limited_memory(), pytest.raises(MemoryError):
        bytes(2**31)
    assert len(bytes(2**30 + 2**28)) > 2**30


def test_a_bug_that_crashes_is_located():
    report = rs.check_procedure(planted("len(x))", "len(y))"), against=rs.Rinott)
    assert (report.lines[0], report.mistake) == (13, None)
    assert "NameError" in repr(report)
    assert report.log[-1].kind == "run_failed"


def test_a_correct_function_with_the_other_direction_gets_that_advice():
    report = rs.check_procedure(planted("min(means)", "max(means)"), against=rs.Rinott)
    assert "rs.procedure(rinott, maximize=True)" in repr(report)
    assert report.lines[0] == 15  # in case it was meant to seek the smallest


def test_an_instance_fixes_the_settings_so_a_hard_coded_h_passes():
    h = round(rs.rinott_constant(4, 0.95, 10), 3)
    function = planted("rs.rinott_constant(k, 1 - alpha, n0)", str(h))
    assert rs.check_procedure(function, against=rs.Rinott(delta=1), n_systems=4).ok


def test_code_without_source_is_checked_but_not_located():
    namespace = {}
    exec(RINOTT.replace("math.ceil", "math.floor"), namespace)
    report = rs.check_procedure(namespace["rinott"], against=rs.Rinott)
    assert ("floor" in report.mistake, report.lines) == (True, [])
    assert "no current source" in repr(report)


def test_ctrl_c_keeps_what_was_found_and_restores_the_code(monkeypatch):
    def interrupted(self):
        raise KeyboardInterrupt

    monkeypatch.setattr(repairs.Locator, "_trials_passed", interrupted)
    function = planted("math.ceil", "math.floor")
    codes = function.__code__, function.__globals__["size"].__code__
    report = rs.check_procedure(function, against=rs.Rinott)
    assert ("floor" in report.mistake, "Ctrl-C" in repr(report), report.fix) == (True, True, None)
    assert report.log is not None
    assert (function.__code__, function.__globals__["size"].__code__) == codes


def test_a_bare_except_does_not_defeat_the_time_limit(monkeypatch):
    monkeypatch.setattr(variables, "_MOST_SECONDS", 0.1)
    endless = "while True:\n        try: len(means)\n        except: pass"
    report = rs.check_procedure(
        planted('print("finished")', endless), against=rs.Rinott, seconds=0.3
    )
    assert "does not finish in time on 1" in report.failures["agrees with Rinott"]
    assert "decides differently" not in repr(report)
    assert "If the code is only slow" in repr(report)


def test_an_endless_loop_inside_a_library_is_stopped(monkeypatch):
    monkeypatch.setattr(variables, "_MOST_SECONDS", 0.1)
    function = planted('print("finished")', "import numpy; sum(numpy.r_)")
    assert "in time" in repr(rs.check_procedure(function, against=rs.Rinott, seconds=0.3))


def test_a_search_that_was_cut_short_does_not_call_the_bug_large(monkeypatch):
    search = repairs.Locator.search
    monkeypatch.setattr(repairs.Locator, "search", lambda self, _, bar: search(self, 0, bar))
    report = rs.check_procedure(planted("math.ceil", "math.floor"), against=rs.Rinott)
    assert "no time for the others" in repr(report)
    assert "larger change" not in repr(report)


def test_the_smallest_run_is_written_with_the_functions_own_name_for_t0():
    function = planted("math.ceil", "math.floor")
    (said,) = re.findall(
        r"found is (.*) on (.*), with seed (\d+)",
        repr(report := rs.check_procedure(function, against=rs.Rinott)),
    )
    procedure, problem, seed = (eval(x, {"rs": rs, "rinott": rs.procedure(function)}) for x in said)
    assert "n0=" in said[0]
    assert rs.diff(procedure.run(problem, seed).log, report.log).ok


def test_returning_every_system_is_not_a_selection():
    function = planted("means.index(min(means))", "list(range(k))")
    report = rs.check_procedure(function, against=rs.Rinott, seconds=1)
    assert "returns 2 systems, but the correct procedure returns 1" in repr(report)


def test_returning_a_position_among_the_survivors_is_a_fault_of_the_selection():
    cls, reference, line = with_bug(
        "nsgs_numpy", "int(I[np.argmin(final)])", "int(np.argmin(final))"
    )
    report = rs.check_procedure(cls, against=reference, seconds=60)
    assert report.lines[0] == line
    assert re.search(r"it selects system \d, but the correct run selects system", repr(report))


def test_a_last_round_that_passes_the_budget_gets_a_remark():
    cls, reference, _ = with_bug("ocba_numpy", "min(increment, budget - counts.sum())", "increment")
    report = rs.check_procedure(cls, against=reference)
    assert report.ok
    assert "more than its budget, by at most 30 observations" in repr(report)
