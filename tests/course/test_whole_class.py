"""Each assignment over a class of 200: a slip costs once, and a wrong method or a guess costs."""

import math
import re
import statistics
from collections import Counter, defaultdict
from functools import cache

import pytest

import rstutor as rs
from rstutor.course import Checker, Question
from rstutor.course.authoring.draws import sheet_key
from rstutor.course.authoring.follow_through import mark_questions
from rstutor.course.authoring.sheets import BUILT_IN, Assignment

WITH_NUMBERS = [name for name in BUILT_IN if name not in ("implement-nsgs", "find-the-bug")]
pytestmark = pytest.mark.slow


@cache
def sheets(name):
    assignment = Assignment(name)
    return [assignment.sheet(sheet_key("a secret", name, f"s{n}")) for n in range(200)]


def right_answers(sheet):
    return {question.name: question._answer for question in sheet.questions}


def lost(sheet, answers):
    marks = mark_questions(sheet.questions, right_answers(sheet) | answers).values()
    return {mark.name: mark.points - mark.score for mark in marks if mark.has_lost_points}


def methods(sheet):
    """The answers that each known mistake gives, if it is made throughout."""
    found = defaultdict(dict)
    for question in sheet.questions:
        versions = Counter()
        for name, value in question._mistakes:
            found[name, versions[name]][question.name] = value
            versions[name] += 1
    return {mistake: each for mistake, each in found.items() if None not in each.values()}


@pytest.mark.parametrize("name", WITH_NUMBERS)
def test_a_listed_mistake_costs_every_student_points_in_one_question(name):
    free = Counter()
    for sheet in sheets(name):
        assert lost(sheet, {}) == {}
        for mistake, answers in methods(sheet).items():
            assert len(lost(sheet, answers)) <= 1, (mistake, answers)
            free[mistake] += not lost(sheet, answers)
    # These are the right calculation here: the factor cancels, or every system is in contention.
    harmless = ("divided by n", "wrong number of systems")
    assert all(
        n == 0 or (n == 200 and any(x in m for x in harmless)) for (m, _), n in free.items()
    ), free


def test_taking_s_to_be_sigma_costs_at_least_half_of_the_costs():
    for sheet in sheets("choose-t0"):
        assert lost(sheet, methods(sheet)["assuming that s_i is exactly σ_i", 0])["costs"] >= 3


@pytest.mark.parametrize("name", WITH_NUMBERS)
def test_a_classmates_answers_as_a_fixed_guess_earn_little(name):
    everyone = sheets(name)
    points = sum(question.points for question in everyone[0].questions)
    for guess in map(right_answers, everyone[:20]):
        scores = [points - sum(lost(sheet, guess).values()) for sheet in everyone[20:]]
        assert statistics.fmean(scores) < 0.25 * points
        assert sum(score == points for score in scores) <= 1


@pytest.mark.parametrize(
    ("name", "part"), [("choose-t0", "best_t0"), ("explore-t0", "cheapest_t0")]
)
def test_no_position_in_the_list_is_a_good_guess_for_the_best_t0(name, part):
    def position(sheet):
        if name == "choose-t0":
            return sheet.parts["costs"]._form.labels.index(str(sheet.parts[part]._answer))
        return eval(re.search(r"t0=(\[.*\])", sheet.items[1].source)[1]).index(
            sheet.parts[part]._answer
        )

    # With four or five equally likely positions, 70 of 200 is over three standard errors too many.
    assert max(Counter(map(position, sheets(name))).values()) < 70


def test_dividing_by_n_costs_only_the_variances_and_a_guess_earns_nothing_later():
    for sheet in sheets("rinott-sizes"):
        t0 = int(re.search(r"t0 = (\d+)", sheet.items[0])[1])
        delta = float(re.search(r"δ = ([\d.]+\d)", sheet.items[0])[1])
        h = float(sheet.items[3].splitlines()[2].split("|")[2])
        for factor in ((t0 - 1) / t0, 1.23):  # a known mistake, and one that is not
            s2 = [round(v * factor, 3) for v in sheet.parts["variances"]._answer]
            N = [max(t0, math.ceil((h / delta) ** 2 * v)) for v in s2]
            answers = {"variances": s2, "sizes": N, "second_stage": sum(N) - 3 * t0}
            assert list(lost(sheet, answers)) == ["variances"]
        guess = {"variances": [0, 0, 0], "sizes": [t0] * 3, "second_stage": 0}
        assert lost(sheet, guess)["sizes"] == 4  # one system does need only t0


def test_work_that_follows_from_a_far_off_answer_is_left_to_the_instructor():
    sheet = sheets("rinott-sizes")[0]
    s2 = [5 * v for v in sheet.parts["variances"]._answer]
    answers = {"variances": s2, "sizes": sheet.parts["sizes"]._follows(s2)}
    mark = mark_questions(sheet.questions, answers)["sizes"]
    assert mark.score < mark.points
    assert "follows from that to variances" in mark.doubt


def test_a_practice_sheet_gives_follow_through_marks_too(capsys):
    sheet = sheets("rinott-sizes")[0]
    check, sizes = (
        Checker("rinott-sizes", sheet.key.hex()),
        [n + 1 for n in sheet.parts["sizes"]._answer],
    )
    check(sizes=sizes)
    check(second_stage=sheet.parts["second_stage"]._answer + 3)
    assert "second_stage: 1/1" in (said := capsys.readouterr().out)
    assert "follows from your sizes" in said


def test_the_answers_of_explore_t0_are_what_its_explorer_and_player_show(opened):
    for sheet in sheets("explore-t0")[:3]:
        *setup, shown = sheet.items[1].source.splitlines()
        exec("\n".join(setup), variables := {"rs": rs})
        page = opened(eval(shown, variables))
        system, small, large = re.search(
            r"system (\w) at t0 = (\d+) and at t0 = (\d+)", sheet.parts["variances"].text
        ).groups()
        row = "ABCDE".index(system)
        read = {"variances": [], "sizes": []}
        for at in ("3", "0"):
            page.locator(".rs-t0").fill(at)
            for name, panel in ("variances", 1), ("sizes", 2):
                words = (
                    page.locator(".rs-panel").nth(panel).locator(".rs-words").all_text_contents()
                )
                read[name].insert(0, [word for word in words if not word.startswith("to ")][row])
        page.click(".rs-view-correct")
        said = page.locator(".rs-sentence").first.text_content()
        assert f"from {small} observations" in said
        assert int(large) > int(small)
        read["right_if_trusted"] = re.search(r"and (\d+%) of", said)[1]
        page.click(".rs-view-cost")
        read["cheapest_t0"] = re.search(
            r"t0 = (\d+) is the cheapest", page.text_content(".rs-talk")
        )[1]
        assert lost(sheet, read) == {}


def test_the_author_hears_of_a_question_that_needs_every_digit(course, tmp_path, capsys):
    code = "from rstutor.course import Question\ndef build(draw): return [Question('x', '?', {})]"
    for n, (answer, warns) in enumerate(
        {"2 / 3": True, "2.5": False, "2 / 3, tolerance=0.01": False}.items()
    ):
        (tmp_path / f"own{n}.py").write_text(code.format(answer))
        assert course.run("new", f"own{n}.py", "--student", "s1") == 0
        assert ("every rounded answer" in capsys.readouterr().err) == warns
    assert Question("x", "?", [1, 0.125])._needs_every_digit
