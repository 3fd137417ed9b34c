"""Marking code: credit by stage, planted bugs, and logs that are not what was asked for."""

import json
import re
from dataclasses import replace

import pytest

import rstutor as rs
from rstutor.course.assignments.find_the_bug import BUGS, CORRECT


def define(code, name):
    namespace = {"rs": rs, "__name__": "submission"}
    exec(code, namespace)
    return namespace[name]


@pytest.fixture
def sheet(course):
    return course.sheet("implement-nsgs", "s1")


def marks_of(sheet, right="", wrong=""):
    code = sheet.parts["MyNSGS"]._scheme().solution
    assert right in code
    return sheet.mark_here("MyNSGS", define(code.replace(right, wrong), "MyNSGS"))


FUNCTION = """
import numpy as np
from scipy import stats

@rs.procedure
def MyNSGS(simulate, k, n0, delta, alpha):
    X = [simulate(i, n0) for i in range(k)]
    y, s2 = np.mean(X, axis=1), np.var(X, axis=1, ddof=1)
    W = stats.t.ppf((1 - SHARE * alpha) ** (1 / (k - 1)), n0 - 1) * np.sqrt((s2[:, None] + s2) / n0)
    kept = [i for i in range(k) if (y[i] - y <= np.maximum(0, W[i] - delta)).all()]
    h = rs.rinott_constant(k, 1 - (1 - SHARE) * alpha, n0)
    for i in kept if len(kept) > 1 else []:
        X[i] = np.append(X[i], simulate(i, max(0, np.ceil(h**2 * s2[i] / delta**2) - n0)))
    return min(kept, key=lambda i: X[i].mean())
"""


@pytest.mark.slow
@pytest.mark.parametrize(("rounding", "scores"), [("ceil", [1, 4, 4, 1]), ("floor", [1, 4, 0, 1])])
def test_a_plain_function_is_marked_like_a_class(sheet, rounding, scores):
    share = re.search(r"error probability ([\d.]+)·α", sheet.parts["MyNSGS"].text)[1]
    code = FUNCTION.replace("SHARE", share).replace("ceil", rounding)
    assert [mark.score for mark in sheet.mark_here("MyNSGS", define(code, "MyNSGS"))] == scores


@pytest.mark.slow
@pytest.mark.parametrize(
    ("right", "wrong", "scores", "said"),
    [
        ("", "", [1, 4, 4, 1], "Right"),
        (
            "yield sim.sample(everyone, t0)",
            "yield from (sim.sample([i], t0) for i in everyone)",
            [1, 4, 4, 1],
            "Right",
        ),
        ("sample(everyone, t0)", "sample(everyone, t0 + 1)", [0, 0, 0, 1], "more observations"),
        ("y[:, None] - y <=", "y - y[:, None] <=", [1, 0, 4, 1], "wrong direction"),
        ("(k - 1)), t0 - 1)", "(k - 1)), t0)", [1, 0, 4, 1], "t0 degrees of freedom"),
        ("np.ceil", "np.floor", [1, 4, 0, 1], "floor in place of ceiling"),
        (
            "np.maximum(0, W - self.delta)",
            "W - self.delta + 9 * np.eye(k)",
            [1, 0, 4, 1],
            "screens",
        ),
        ("N = np.maximum(t0, ", "N = np.maximum(0, ", [1, 4, 0, 1], "sets N"),
        ("kept.sum() > 1", "False", [1, 4, 0, 1], "sets N"),
        ("N - t0)", "N)", [1, 4, 0, 1], "Wrong in 20 of 20"),
        ("h = rs.", "h = 1 / 0 * rs.", [1, 4, 0, 0], "ZeroDivisionError"),
        ("self.select(sim, everyone[kept])", "rs.Selected(everyone[kept][0])", [1, 4, 4, 0], "sel"),
        ("yield self.select(sim, everyone[kept])", "", [1, 4, 4, 0], "without selecting"),
    ],
)
def test_a_fault_costs_its_own_stage(sheet, right, wrong, scores, said):
    marks = marks_of(sheet, right, wrong)
    assert [mark.score for mark in marks] == scores
    assert said in next((m for m in marks if not m.score), marks[0]).comment


SLIPS = {
    "no square root": ("np.sqrt((s2[:, None] + s2) / t0)", "(s2[:, None] + s2) / t0", "Screening"),
    "Bonferroni": ("alpha) ** (1 / (k - 1))", "alpha / (k - 1))", "Screening"),
    "k for k − 1": ("(1 / (k - 1))", "(1 / k)", "Screening"),
    "s for s²": ("h**2 * s2[", "h**2 * np.sqrt(s2)[", "Rinott"),
    "h not squared": ("h**2 *", "h *", "Rinott"),
}


@pytest.mark.slow
@pytest.mark.parametrize("slip", SLIPS)
def test_the_same_slip_costs_every_student_its_own_stage_and_no_other(course, slip):
    right, wrong, stage = SLIPS[slip]
    for n in range(4):
        marks = marks_of(course.sheet("implement-nsgs", f"s{n}"), right, wrong)
        assert [mark.name for mark in marks if not mark.score] == [f"MyNSGS: {stage}"], n


@pytest.mark.slow
@pytest.mark.parametrize(
    ("right", "wrong", "scores"),
    [
        ("", "", [1, 4, 4, 1]),
        ("np.sqrt((s2[:, None] + s2) / n0)", "(s2[:, None] + s2) / n0", [1, 0, 4, 1]),
        ("h**2 *", "h *", [1, 4, 0, 1]),
        ("X[i].mean())", "y[i])", [1, 4, 4, 0]),
        (
            "min(kept, key=lambda i: X[i].mean())",
            "np.argmin([X[i].mean() for i in kept])",
            [1, 4, 4, 0],
        ),
    ],
)
def test_a_function_with_no_decorator_is_judged_by_what_it_samples(course, right, wrong, scores):
    for student in ("s1", "s2", "s3"):
        sheet = course.sheet("implement-nsgs", student)
        share = re.search(r"error probability ([\d.]+)·α", sheet.parts["MyNSGS"].text)[1]
        code = FUNCTION.replace("SHARE", share).replace("@rs.procedure", "").replace(right, wrong)
        assert [mark.score for mark in sheet.mark_here("MyNSGS", define(code, "MyNSGS"))] == scores


def test_a_quantile_rounded_to_three_decimals_is_still_right(sheet):
    assert all(mark.score for mark in marks_of(sheet, "W = t *", "W = round(t, 3) *"))


def test_a_stage_that_could_not_be_judged_is_reported(sheet):
    marks = marks_of(sheet, "sample(everyone, t0)", "sample(everyone, t0 + 1)")
    assert [bool(mark.doubt) for mark in marks] == [False, True, True, False]


def test_a_classmates_solution_does_not_fit(course, sheet):
    theirs = course.sheet("implement-nsgs", "s2").parts["MyNSGS"]._scheme().solution
    assert sum(m.score for m in sheet.mark_here("MyNSGS", define(theirs, "MyNSGS"))) == 2


@pytest.mark.parametrize(
    "code",
    [
        "Suspect = rs.NSGS",
        "class Suspect(rs.NSGS): pass",
        CORRECT + "    def stages(self, sim): yield from rs.NSGS(**vars(self)).stages(sim)",
        CORRECT + "    screen = rs.NSGS.screen",
    ],
)
def test_the_built_in_procedure_earns_nothing(course, code):
    (mark,) = course.sheet("find-the-bug", "s1").mark_here("Suspect", define(code, "Suspect"))
    assert mark.score == 0
    assert "built-in" in mark.comment


@pytest.mark.slow
def test_every_planted_bug_is_caught_and_lies_in_the_method_named(course):
    sheet = course.sheet("find-the-bug", "s1")
    assert sheet.mark_here("Suspect", define(CORRECT, "Suspect"))[0].score == 8
    for method, right, wrong in BUGS:
        before, _ = CORRECT.split(right)
        assert before.rpartition("def ")[2].startswith(method)
        (mark,) = sheet.mark_here("Suspect", define(CORRECT.replace(right, wrong), "Suspect"))
        assert mark.score == 0, wrong


def test_the_bug_varies_by_student(course):
    starters = {
        course.sheet("find-the-bug", f"s{n}").parts["Suspect"]._scheme().starter for n in range(99)
    }
    assert len(starters) == len(BUGS)


def test_students_have_seeds_of_their_own_that_no_handout_shows(course, sheet):
    sheets = (sheet, course.sheet("implement-nsgs", "s2"))
    seeds = {case.trial.seed for each in sheets for case in each.cases["MyNSGS"]}
    assert len(seeds) == 40
    handout = course.handout("implement-nsgs", "s1").read_text("utf-8")
    for hidden in (*map(str, seeds), sheet.key.hex()[:8], course.secret, "np.ceil"):
        assert hidden not in handout


def with_header(result, **changes):
    header, rest = result["log"].split("\n", 1)
    return {"log": f"{json.dumps(json.loads(header) | changes)}\n{rest}"}


def test_a_log_must_be_of_the_run_that_was_set(sheet):
    cls = define(sheet.parts["MyNSGS"]._scheme().solution, "MyNSGS")
    trials = [case.trial for case in sheet.cases["MyNSGS"]]
    honest, first = {("MyNSGS", n): trial.run(cls) for n, trial in enumerate(trials)}, trials[0]
    assert sum(mark.score for mark in sheet.mark_runs("MyNSGS", honest)) == 10
    other_seed = replace(first, seed=1).run(cls)
    for result, said in [
        (other_seed, "seed differs"),
        (with_header(other_seed, seed=first.seed), "observations that the problem did not give"),
        (replace(first, settings=first.settings | {"delta": 9.0}).run(cls), "delta differs"),
        (replace(first, problem=trials[1].problem).run(cls), "problem_settings differs"),
        ({"log": "nonsense"}, "cannot be read"),
        ({"log": 7}, "cannot be read"),
        (None, "stopped before all its runs"),
    ]:
        marks = sheet.mark_runs("MyNSGS", honest | {("MyNSGS", 0): result})
        assert {mark.score for mark in marks} == {0}
        assert said in marks[0].comment
