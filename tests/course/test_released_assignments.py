"""Handouts from a release, and instructors' copies of its built-in assignments, keep working."""

import shutil
from pathlib import Path

import pytest

from rstutor.course import Checker

DATA = Path(__file__).parent / "data"
COPIES = sorted(DATA.glob("*-assignments/*.py"))
HANDED_IN = sorted(DATA.glob("release-2-solved/*.py"))


@pytest.mark.parametrize("path", COPIES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_copy_of_a_released_assignment_gives_the_same_sheet(course, path):
    copy, built_in = (course.sheet(which, "s1") for which in (path, path.stem.replace("_", "-")))
    *_, built_in = built_in.assignment.versions(built_in.key)
    assert copy.fingerprint == built_in.fingerprint
    for name, part in built_in.parts.items():
        assert copy.parts[name]._scheme().solution == part._scheme().solution


@pytest.mark.slow
@pytest.mark.parametrize("path", HANDED_IN, ids=lambda path: path.stem)
def test_a_handout_solved_with_a_release_still_earns_full_marks(course, path):
    Path("in").mkdir()
    shutil.copy(path, "in")
    _, rows = course.grade(path.stem.removeprefix("s1-"))
    assert rows["s1"]["status"] == "graded"
    assert float(rows["s1"]["score"]) == float(rows["s1"]["out of"]) > 0


def test_a_released_practice_sheet_is_checked_against_the_numbers_that_it_shows(course, capsys):
    released = course.sheet(DATA / "release-2-assignments" / "choose_t0.py", "s1")
    Checker("choose-t0", released.key.hex())(costs=released.parts["costs"]._answer)
    assert "costs: 6/6" in capsys.readouterr().out


def test_saved_results_of_format_1_take_marks(course):
    shutil.copytree(DATA / "results-1", "out")
    Path("marks.csv").write_text("student,question,score\ns1,explanation,3")
    assert course.run("merge", "out", "marks.csv") == 0
    assert "s1: 9/10" in course.feedback("s1")
