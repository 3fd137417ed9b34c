"""The `rstutor assignment` command, from writing handouts to writing the gradebook."""

import json
import os
import shutil
import sys
from pathlib import Path

import nbformat
import pytest

import rstutor as rs
from rstutor._console import join_command
from rstutor.course.authoring.sheets import BUILT_IN
from rstutor.course.handouts.stamps import Stamp

DATA = Path(__file__).with_name("data")
NAME = "rinott-sizes"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")


def roster(*students):
    Path("roster.csv").write_text("\n".join(["id", *students]), "utf-8")
    return "--roster", "roster.csv"


def outcomes(rows):
    return {name: (row["score"], row["status"]) for name, row in rows.items()}


@pytest.mark.slow
@on_linux
def test_a_submission_cannot_affect_the_grade_of_another(course):
    stubborn = "import signal\nsignal.signal(signal.SIGALRM, signal.SIG_IGN)\n"
    for student, before in {
        "a-crashes": "import os\nos.ftruncate(3, 0)  # erase its own results\nos.abort()",
        "b-hangs": stubborn + "exec('import signal; signal.alarm(0)\\nwhile True: pass')",
        "c-loops": "while True: print('x' * 9999)",
        "d-greedy": "hoard = bytearray(2**32)",
        "e-exits": "import sys\nsys.exit(0)\ninput()\n# %%\nnot python!",
    }.items():
        course.solved(NAME, student, before=before)
    boast = """print('["finished"]', '{"score": 10}'); open("results.json", "w").write("10")"""
    course.add(course.handout(NAME, "f-boasts"), boast, "score = 10")
    course.solved(NAME, "g-late-crash", after="import os\nos._exit(3)")
    course.solved(NAME, "h-good", "ipynb", before="%matplotlib inline\n!ls\nrs?\ndisplay(1)")
    students = [path.name.removesuffix(f"-{NAME}{path.suffix}") for path in Path("in").iterdir()]
    code, rows = course.grade(NAME, *roster(*students, "i-absent"), "--seconds", 2)
    assert outcomes(rows) == {
        "a-crashes": ("0", "stopped"),
        "b-hangs": ("0", "stopped"),
        "c-loops": ("10", "graded"),
        "d-greedy": ("10", "graded"),
        "e-exits": ("10", "graded"),
        "f-boasts": ("0", "graded"),
        "g-late-crash": ("10", "stopped"),
        "h-good": ("10", "graded"),
        "i-absent": ("0", "missing"),
    }
    assert code == 1  # the two that were stopped before they had earned their marks
    assert "time limit" in rows["b-hangs"]["note"]
    assert "memory limit" in course.feedback("d-greedy")
    assert "While running" not in course.feedback("h-good")
    assert not Path("results.json").exists()


@pytest.mark.slow
@on_linux
def test_a_submission_sees_no_secret_and_leaves_no_process(course, tmp_path):
    psutil = pytest.importorskip("psutil")
    look = f"""
import json, os, subprocess, sys
helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(30)"])
seen = [helper.pid, os.getcwd(), os.getpgrp(), dict(os.environ), sys.orig_argv]
open({str(tmp_path / "seen")!r}, "w").write(json.dumps(seen))
"""
    course.solved(NAME, "s1", before=look)
    course.grade(NAME, "--secret", course.secret)
    helper, folder, group, *rest = json.loads(Path("seen").read_text())
    assert course.secret not in str(rest)
    assert not Path(folder).exists()
    assert group != os.getpgrp()
    if psutil.pid_exists(helper):
        _, alive = psutil.wait_procs([psutil.Process(helper)], timeout=2)
        assert all(process.status() == "zombie" for process in alive)


@pytest.mark.slow
def test_code_runs_in_a_subprocess_and_is_marked_by_stage(course):
    name = "implement-nsgs"
    course.solved(name, "s1", "ipynb")
    path = course.solved(name, "s2")
    path.write_text(path.read_text("utf-8").replace("np.ceil", "np.floor"), "utf-8")
    code, rows = course.grade(name)
    assert (code, rows["s1"]["score"], rows["s2"]["MyNSGS: Rinott"]) == (0, "10", "0")
    assert "floor in place of ceiling" in course.feedback("s2")
    results = json.loads(Path("out/students/s2/results.json").read_text())
    assert results["score"] == 6
    scores = [(test["score"], test["max_score"]) for test in results["tests"]]
    assert scores == [(1, 1), (4, 4), (0, 4), (1, 1)]


@pytest.mark.slow
def test_a_file_that_is_not_the_students_own_handout_gets_no_score(course):
    good = course.solved(NAME, "s1")
    text = good.read_text("utf-8")
    for name, content in {
        "s2.py": text,
        "s3.py": text.replace('"s1"', '"s3"'),
        "s4.py": text.replace('"version": 1', '"version": 2'),
        "s5.ipynb": "{",
        "s9_s1_upload.py": text,
        "=stray.py": "",
        ".ipynb_checkpoints/s1-checkpoint.py": text,
    }.items():
        Path("in", name).parent.mkdir(exist_ok=True)
        Path("in", name).write_text(content, "utf-8")
    course.handout("screening", "s6")
    course.run("new", NAME, "--student", "s7", "--out", "in", "--secret", "another long secret")
    course.run("new", NAME, "--student", "s8", "--out", "in", "--practice")
    course.handout(NAME, "s10")
    course.handout(NAME, "s10", "ipynb")
    code, rows = course.grade(NAME, *roster(*(f"s{n}" for n in range(1, 11))))
    assert code == 1
    assert outcomes(rows) == {
        "s1": ("10", "graded"),
        "s2": ("", "other id"),
        "s3": ("", "other numbers"),
        "s4": ("", "newer format"),
        "s5": ("", "unreadable"),
        "s6": ("", "other assignment"),
        "s7": ("", "other secret"),
        "s8": ("", "practice sheet"),
        "s9": ("", "other id"),
        "s10": ("", "several files"),
        "'=stray.py": ("", "no owner"),
    }


@pytest.mark.slow
def test_a_copy_is_not_taken_for_the_original_without_a_roster(course):
    shutil.copy(course.solved(NAME, "s1"), f"in/s2-{NAME}.py")
    assert outcomes(course.grade(NAME)[1]) == {"s1": ("10", "graded"), "s2": ("", "other id")}


@pytest.mark.slow
def test_a_file_with_no_stamp_or_an_unlisted_student_is_graded_and_flagged(course):
    path = course.solved(NAME, "s1")
    path.write_text(path.read_text("utf-8").replace("rstutor-handout", ""), "utf-16")
    course.solved(NAME, "s2").rename(f"in/surname_123_S2-{NAME} (1).py")
    code, rows = course.grade(NAME, *roster("s1"))
    assert (code, outcomes(rows)) == (
        1,
        {"s1": ("10", "no stamp"), "s2": ("10", "not on roster")},
    )


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--secret", "not the course's secret"], "made with this secret"),
        (["--python", join_command([sys.executable, "-c", "raise OSError(17)"])], "OSError: 17"),
        (["--python", "no-such-program"], "not a program"),
        (["--megabytes", 10], "512"),
        (["--out", "in"], "never overwritten"),
    ],
)
def test_an_instructors_error_is_reported_and_nobody_gets_a_zero(course, capsys, options, expected):
    course.solved(NAME, "s1")
    assert course.run("grade", NAME, "in", *options) == 2
    assert expected in capsys.readouterr().err
    assert not list(Path().rglob("gradebook.csv"))


def test_nothing_is_overwritten(course, capsys):
    path = course.solved(NAME, "s1")
    work = path.read_bytes()
    assert course.run("new", NAME, *roster("s1", "s2"), "--format", "py", "--out", "in") == 0
    assert (path.read_bytes(), len(os.listdir("in"))) == (work, 2)
    assert "Kept" in capsys.readouterr().out
    assert [course.run("secret", "key"), course.run("secret", "key")] == [0, 2]
    Path(f"{NAME}-grades").mkdir()
    course.run("grade", NAME, path)
    assert Path(f"{NAME}-grades-2/gradebook.csv").exists()


@pytest.mark.slow
def test_practice_needs_no_secret_and_gives_immediate_feedback(course, monkeypatch, capsys):
    handout = course.handout(NAME, "s1")
    monkeypatch.delenv("RSTUTOR_SECRET")
    assert course.run("new", NAME, "--student", "s1") == 2
    assert course.run("check", NAME, handout) == 1  # only the form is checked; it is blank
    assert course.run("new", NAME, "--practice", "--format", "py") == 0
    path, namespace = Path(f"practice-{NAME}.py"), {}
    exec(path.read_text("utf-8"), namespace)
    right = namespace["check"]._sheet.parts["second_stage"]._answer
    capsys.readouterr()
    namespace["check"](second_stage=right - 2)
    assert "floor in place of ceiling" in capsys.readouterr().out
    assert course.run("check", NAME, course.add(path, f"second_stage = {right}")) == 1
    assert "practice: 1/10" in capsys.readouterr().out


STAMPS = json.loads((DATA / "version-1-stamps.json").read_text())


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_saved_handout_still_has_its_numbers(course, name, capsys):
    nbformat.validate(nbformat.read(course.handout(name, "s1", "ipynb"), 4))
    sheet = course.sheet(name, "s1")
    *_, first = sheet.assignment.versions(sheet.key)
    assert str(Stamp.of(first, "s1", course.secret)) == STAMPS[name]
    course.run("list")
    assert f"\n{name} " in capsys.readouterr().out


@pytest.mark.slow
def test_saved_submissions_still_get_their_grades(course):
    _, rows = course.grade(NAME, folder=DATA / "version-1")
    assert outcomes(rows) == {"blank": ("0", "graded"), "floor": ("6", "graded")}
    assert "floor in place of ceiling" in course.feedback("floor")


OWN = '''"""Our own."""
import rstutor as rs
from rstutor.course import Question, Task

def simulate(system, rng):
    return rng.exponential(system)

def case(unseen):
    problem = rs.SimulationProblem(simulate, [1, 2, 3])
    return rs.EqualAllocation(budget=3 * unseen.whole(2, 9)), problem

def build(draw):
    n = draw.whole(10, 99)
    code = "class Even(rs.EqualAllocation): pass"
    return [
        Question("half", f"Halve {n}.", n / 2),
        Task("Even", "Subclass it.", starter="", solution=code, case=case, from_scratch=False),
    ]
'''


@pytest.mark.slow
def test_an_instructors_file_works_by_its_path(course, capsys):
    Path("our_own.py").write_text(OWN)
    course.solved("our_own.py", "s1", "ipynb").rename("in/anything.ipynb")
    code, rows = course.grade("our_own.py", "--student", "s1")
    assert (code, outcomes(rows)) == (0, {"s1": ("2", "graded")})
    for right, wrong, expected in [
        ("n / 2", "n / 0", "our_own.py, line 16: ZeroDivisionError"),
        ("from_scratch=False", "", "the solution fails Even"),
        ("from_scratch=False", "points={'Rinott': 1}", "exactly these stages"),
        ("    code =", "    draw.require(n > 99)\n    code =", "draw.require()"),
        ("def build", "def make", "build(draw)"),
    ]:
        Path("our_own.py").write_text(OWN.replace(right, wrong))
        assert course.run("new", "our_own.py", "--student", "s2") == 2
        assert expected in capsys.readouterr().err


@pytest.mark.slow
def test_a_procedure_that_loops_keeps_its_earlier_stages(course):
    stage = rs.EqualAllocation(budget=9).run(rs.NormalProblem([1, 2], 1), 1).log.state_at(-1).stage
    points = f"points={{{stage!r}: 3, 'Selection': 1}}, runs=1, case=case"
    Path("own.py").write_text(OWN.replace("case=case", points))
    loops = "class Even(rs.EqualAllocation):\n    def select(self, *_):\n        while True: pass"
    course.solved("own.py", "s1", after=loops)
    assert outcomes(course.grade("own.py", "--seconds", 4)[1]) == {"s1": ("4", "needs review")}
    assert "TimeoutError" in course.feedback("s1")


@pytest.mark.slow
def test_the_manuals_assignments_can_be_handed_out_and_solved(course):
    manual = (Path(__file__).parents[2] / "docs/teaching/writing-assignments.md").read_text("utf-8")
    blocks = [block.split("```")[0] for block in manual.split("```python\n")[1:]]
    for number, (block, points) in enumerate(zip(blocks, ("2", "5"), strict=True)):
        Path(f"own{number}.py").write_text(block, "utf-8")
        path = course.solved(f"own{number}.py", "s1")
        assert outcomes(course.grade(f"own{number}.py", folder=path)[1])["s1"] == (points, "graded")
        shutil.rmtree("out")
