"""Correct work earns its points, and points that the grader may have cost are always flagged."""

import json
from pathlib import Path

import nbformat
import pytest

from rstutor.course import Checker

NAME = "rinott-sizes"
#: Cells that run in Jupyter. Each sets `second_stage` to the right number, N.
CELLS = {
    "space": " second_stage = N",
    "first-line": " x = 1\nsecond_stage = N",
    "indented": "\n    x = 1\n    second_stage = N",
    "time": "def f(): return N\nsecond_stage = %time f()",
    "local-time": "def f(n):\n    y = %time n\n    return y\nsecond_stage = f(N)",
    "cell-time": "%%time\nsecond_stage = N",
    "capture": "%%capture out\nsecond_stage = N",
    "timeit": "t = %timeit -o -n 1000 -r7 time.sleep(0.1)\nsecond_stage = t and N",
    "prompts": ">>> second_stage = N",
    "await": "import asyncio\nsecond_stage = await asyncio.sleep(0, N)",
    "continued": "second_stage = (N\n% 100000\n!= 0) * N",
    "install": "pip install no-such-package\nsecond_stage = N",
    "help": "%matplotlib inline\n%load_ext autoreload\nrs.KN?\nsecond_stage = N\ndisplay(N)",
}


def notebook(course, student, *cells, name=NAME):
    """The model solution without its last answer, and then these cells."""
    right = course.sheet(name, student).parts["second_stage"]._answer
    path = course.solved(name, student, "ipynb", after=f"N = {right}", without=["second_stage"])
    return course.add(path, *cells)


def outcomes(rows):
    return {name: (row["score"], row["status"]) for name, row in rows.items()}


@pytest.mark.slow
def test_whatever_runs_in_jupyter_runs_in_the_grader(course, tmp_path):
    # A wrong or failing cell leaves its answer out of the list.
    cells = [
        each
        for cell in CELLS.values()
        for each in ("second_stage = None", cell, "found.append(second_stage)")
    ]
    touch = f"touch {tmp_path / 'touched'}"
    shell = [
        "pip install numpy",
        "%pip install x",
        f"!{touch}",
        f"x = !{touch}",
        f"%%bash\n{touch}",
    ]
    module = ["%%writefile mine.py\nONE = 1", "import mine"]
    last = f"assert found == [N] * {len(CELLS)}, found\nsecond_stage = N * mine.ONE"
    notebook(course, "s1", "import time\nfound = []", *cells, *shell, *module, last)
    assert course.grade(NAME)[0] == 0
    feedback = course.feedback("s1")
    assert "s1: 10/10" in feedback
    assert "While running" not in feedback
    assert "skipped `pip install no-such-package`, `pip install numpy`" in feedback
    assert not Path("touched").exists()


@pytest.mark.slow
def test_an_error_in_a_script_names_its_line_in_the_file(course):
    path = course.solved(NAME, "s1", after="%%time\nx = 1")
    lines = course.add(path, "\nx = 1\n1 / 0").read_text("utf-8").splitlines()
    course.grade(NAME)
    assert f", line {lines.index('1 / 0') + 1})" in course.feedback("s1")
    assert course.feedback("s1").count("While running") == 1


@pytest.mark.slow
def test_points_lost_because_of_the_grading_environment_need_review(course):
    for student, cell in {
        "package": "import no_such_package as p\nsecond_stage = p.one * N",
        "file": "second_stage = int(open('mine.txt').read())",
        "keyboard": "second_stage = int(input())",
        "order": "second_stage = defined_further_down",
        "started": "second_stage = 0\nsecond_stage += defined_further_down",
        "comma": "second_stage = 1,234",
        "wrong": "1 / 0\nsecond_stage = N + 1",
        "harmless": "import no_such_package\nsecond_stage = N",
    }.items():
        notebook(course, student, cell)
    code, rows = course.grade(NAME)
    flagged = dict.fromkeys(
        ("package", "file", "keyboard", "order", "started", "comma"), ("9", "needs review")
    )
    assert outcomes(rows) == flagged | {"wrong": ("9", "graded"), "harmless": ("10", "graded")}
    assert code == 1
    assert "no_such_package" in rows["package"]["note"]
    # Before the due date, Gradescope shows what went wrong, but not whether that cost points.
    for student in ("package", "harmless"):
        results = json.loads(Path("out/students", student, "results.json").read_text())
        assert "no_such_package" in results["output"]
        assert "review" not in results["output"]
        assert {test["visibility"] for test in results["tests"]} == {"after_due_date"}


@pytest.mark.slow
def test_files_handed_in_with_a_notebook_are_available_when_it_runs(course):
    cell = "import helper\nsecond_stage = helper.ONE * int(open('data/one.txt').read()) * N"
    (folder := Path("in/s1/data")).mkdir(parents=True)
    notebook(course, "s1", cell).rename("in/s1/work.ipynb")
    (folder / "one.txt").write_text("1")
    Path("in/s1/helper.py").write_text("ONE = 1")
    code, rows = course.grade(NAME)
    assert (code, outcomes(rows)) == (0, {"s1": ("10", "graded")})


@pytest.mark.slow
def test_reading_the_model_solutions_earns_no_points(course):
    name = "find-the-bug"
    for student, cell in {
        "imports": "from rstutor.course.assignments.find_the_bug import CORRECT\nexec(CORRECT)",
        "builds": "from rstutor.course.authoring.sheets import Assignment\n"
        f"exec(Assignment({name!r}).sheet(b'').parts['Suspect']._solution)",
    }.items():
        course.add(course.handout(name, student), cell)
    _, rows = course.grade(name)
    assert set(outcomes(rows).values()) == {("0", "needs review")}
    assert all("model solutions" in row["note"] for row in rows.values())


def test_importing_the_model_solutions_earns_no_points_from_checker(course):
    from rstutor.course.assignments.find_the_bug import CORRECT

    exec(f"import rstutor as rs\n{CORRECT}", namespace := {"__name__": "submission"})
    with pytest.raises(AssertionError, match="model solutions"):
        Checker("find-the-bug", "00").score("Suspect", Suspect=namespace["Suspect"])


@pytest.mark.slow
def test_check_reports_problems_but_not_whether_an_answer_is_right(course, capsys):
    name, reports = "ordinal-odds", {}
    path = course.handout(name, "s1", "ipynb")
    right = {n: p._scheme().solution for n, p in course.sheet(name, "s1").parts.items()}
    wrong = {n: f"{n} = 1" for n in right}
    odd = right | {"at_least_one": "at_least_one = 0,819", "at_least_two": "import no_such"}
    for kind, answers in {"right": right, "wrong": wrong, "odd": odd}.items():
        book = nbformat.read(path, 4)
        for cell in book.cells:
            cell.source = answers.get(cell.source.partition(" = None")[0], cell.source)
        nbformat.write(book, "mine.ipynb")
        capsys.readouterr()
        reports[kind] = course.run("check", name, "mine.ipynb"), capsys.readouterr().out
    assert [code for code, _ in reports.values()] == [0, 0, 1]
    plain = [text.translate(dict.fromkeys(b"0123456789.")) for _, text in reports.values()]
    assert plain[0] == plain[1]
    assert all(expected in reports["odd"][1] for expected in ("a comma makes a tuple", "no_such"))
    assert "at_least_one: The grader cannot read" in reports["odd"][1]
