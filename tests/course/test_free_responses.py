"""Answers that the instructor marks: from the handout, through the marking page, to the upload."""

import csv
import json
import re
from pathlib import Path

import pytest
from jupyter_lab import LAPTOP
from nbformat.v4 import new_code_cell, new_markdown_cell
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

OWN = '''"""Our essay."""
from rstutor.course import CodeCell, FreeResponse, Question

def build(draw):
    return [
        CodeCell(f"n = {draw.whole(10, 99)}"),
        Question("two", "What is one and one?", 2, points=2),
        FreeResponse("why", "Why?", points=5, guide="Look for arithmetic."),
        "Now for a picture.",
        FreeResponse("plot", "Plot n.", points=3, code=True),
    ]
'''
HOSTILE = "<img src=x onerror='window.hacked=1'></div> because"
PLOT = "import matplotlib.pyplot as plt\nplt.plot([0, n])"
CANVAS = "Student,ID,SIS Login ID,Section,Our essay (1)\nPoints Possible,,,,20\n"
CANVAS += "A,1,007,S,\nB,2,bo,S,\nC,3,cy,S,\n"


@pytest.fixture
def graded(course):
    def writes(cells):
        cells[-4].source = HOSTILE
        cells[-1].source += f"\n{PLOT}"
        cells[-3:-3] = [new_markdown_cell("A second cell."), new_code_cell("print(n)")]

    Path("own.py").write_text(OWN)
    Path("roster.csv").write_text(CANVAS)
    course.filled_in("own.py", "007", writes)
    course.filled_in("own.py", "bo")
    script = course.solved("own.py", "cy")
    text = script.read_text().replace("*Write your answer here.*", "In a script.")
    script.write_text(text.replace("# Write your code here.", PLOT))
    return course.grade("own.py", "--roster", "roster.csv")


def gradebook():
    with open("out/gradebook.csv", encoding="utf-8-sig", newline="") as file:
        return {
            row["student"]: (row["score"], row["status"], row["why"])
            for row in csv.DictReader(file)
        }


def test_an_unmarked_part_never_goes_out_as_a_zero(course, graded):
    assert graded[0] == 1
    assert set(gradebook().values()) == {("", "unmarked", "")}
    assert not Path("out/canvas-grades.csv").exists()
    assert "bo: 2/2 so far" in course.feedback("bo")
    assert "why: not marked yet" in course.feedback("bo")
    results = json.loads(Path("out/students/bo/results.json").read_text())
    assert [test["name"] for test in results["tests"]] == ["two"]
    assert "arithmetic" not in course.handout("own.py", "di").read_text()


def test_marks_from_the_page_reach_the_gradebook_the_feedback_and_the_upload(
    course, graded, browser
):
    page = browser.new_page(viewport=LAPTOP, offline=True)
    page.goto(Path("out/marking.html").resolve().as_uri())
    why, plot = (page.locator(f"[data-question={name}]") for name in ("why", "plot"))
    expect(why).to_contain_text([HOSTILE + "A second cell.print(n)", "is blank", "In a script."])
    assert "picture" not in "".join(why.all_text_contents())
    assert (
        plot.locator("img").evaluate_all("all => all.map(img => img.naturalWidth > 0)")
        == [True] * 2
    )
    why.first.locator("input").fill("9")
    page.click("#save")  # too high, so nothing is saved
    why.first.locator("input").fill("4.5")
    why.first.locator("textarea").fill('= Good, "mostly";\nsee me')
    plot.first.locator("input").fill("3")
    page.reload()
    page.click("#blanks")
    expect(page.locator("#progress")).to_have_text("4 of 6 marked.")
    with page.expect_download() as saved:
        page.click("#save")
    assert page.evaluate("window.hacked") is None
    assert course.run("merge", "out", saved.value.path()) == 1
    page.close()
    assert gradebook() == {
        "007": ("9.5", "graded", "4.5"),
        "bo": ("2", "graded", "0"),
        "cy": ("", "unmarked", ""),
    }
    assert 'why: 4.5/5\n  = Good, "mostly";\n  see me' in course.feedback("007")
    assert Path("out/canvas-grades.csv").read_text().splitlines()[2:] == [
        "A,1,007,S,19",
        "B,2,bo,S,4",
    ]


def test_marks_from_a_spreadsheet_are_checked_and_edits_are_kept(course, graded, capsys):
    blank = Path("out/marks.csv").read_text("utf-8-sig")
    header, first, second, *_ = blank.splitlines()
    swapped = first.replace(",,", ",1,", 1)[:-12] + second[-12:]
    for lines, said in {
        blank: "has no scores",
        blank.replace("bo,,", "bo,6,", 1): "line 3: the score '6' is not a number from 0 to 5",
        blank.replace("bo,,", "bo,good,", 1): "'good' is not a number",
        f"{header}\n{swapped}": "given to another answer",
        "student,question,score\nbo,why,1\nBO,why,2": "marked twice",
        "student,question,score\nal,why,1": "there is no answer",
        "student,points\nbo,1": "needs the columns",
    }.items():
        Path("marks.csv").write_text(lines)
        capsys.readouterr()
        assert course.run("merge", "out", "marks.csv") == 2
        assert said in capsys.readouterr().err
    assert set(gradebook().values()) == {("", "unmarked", "")}

    # A spreadsheet in Germany drops the zeros of an id, and writes decimals with a comma.
    Path("out/marks.csv").write_text(
        re.sub(r"(007|bo|cy);;", r"\1;2,5;", blank.replace(",", ";")).replace("007", "7")
    )
    Path("out/students/bo/feedback.txt").write_text("My own words.")
    assert course.run("merge", "out") == 0
    assert set(gradebook().values()) == {("7", "graded", "2.5")}
    assert Path("out/students/bo/feedback-edited-1.txt").read_text() == "My own words."


def test_explore_t0_is_graded_with_its_widgets_in_it(course):
    course.filled_in("explore-t0", "s1")
    rows = course.grade("explore-t0", "--megabytes", 600)[1]
    assert (rows["s1"]["status"], rows["s1"]["note"]) == ("unmarked", "")
    assert "s1: 6/6 so far" in course.feedback("s1")
    assert "While running" not in course.feedback("s1")


def test_a_damaged_text_cell_does_not_stop_the_grading(course):
    Path("own.py").write_text(OWN)
    path = course.filled_in("own.py", "s1")
    notebook = json.loads(path.read_text("utf-8"))
    notebook["cells"].append({"cell_type": "markdown", "source": 5})
    path.write_text(json.dumps(notebook), "utf-8")
    assert course.grade("own.py")[1]["s1"]["two"] == "2"
