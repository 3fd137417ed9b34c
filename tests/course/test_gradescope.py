"""The autograder's own scripts, run in a mock of Gradescope's folders."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Gradescope runs Linux")
NAME = "implement-nsgs"


@pytest.fixture
def hand_in(course, tmp_path):
    return autograder(course, tmp_path, NAME)


def autograder(course, tmp_path, which):
    """Build the autograder. By default it uses this Python, so that nothing is downloaded."""
    Path("roster.csv").write_text("id,email\ns1,One@example.org\ns2,two@example.org\n")
    assert course.run("gradescope", which, "--roster", "roster.csv") == 0
    home = tmp_path / "autograder"
    with zipfile.ZipFile(f"{Path(which).stem}-autograder.zip") as archive:
        archive.extractall(home / "source")
        assert archive.getinfo("run_autograder").external_attr >> 16 & 0o111
    shutil.copy(home / "source/run_autograder", home)
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path)}
    if os.environ.get("RSTUTOR_TEST_SETUP"):
        subprocess.run(["bash", home / "source/setup.sh"], check=True, capture_output=True)
    else:
        environment["PATH"] = f"{sysconfig.get_path('scripts')}:{environment['PATH']}"

    def run(*files, email="one@example.org"):
        for folder in ("submission", "results"):
            shutil.rmtree(home / folder, ignore_errors=True)
            (home / folder).mkdir()
        for file in files:
            shutil.copy(file, home / "submission")
        users = [{"email": email, "id": 1, "name": "A Student"}] if email else []
        (home / "submission_metadata.json").write_text(json.dumps({"users": users}))
        subprocess.run(["bash", "run_autograder"], cwd=home, env=environment, check=True)
        return json.loads((home / "results/results.json").read_text())

    return run


@pytest.mark.slow
def test_every_upload_gets_its_results(course, hand_in):
    plots = "import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.savefig('plot.png')"
    good = course.solved(NAME, "s1", "ipynb", before=plots, after="hoard = bytearray(768 * 2**20)")
    results = hand_in(good)
    assert results["score"] == sum(test["score"] for test in results["tests"]) == 10
    # The handout's example fails too, since it comes before the solution.
    assert (results["output"].count("While running"), results["output"].count("memory")) == (2, 1)

    course.run("new", NAME, "--student", "s1", "--out", "old", "--secret", "another long secret")
    Path("essay.pdf").write_bytes(b"%PDF")
    Path("cut.ipynb").write_text("{")
    for files, email, expected in [
        ([good], "two@example.org", "handout of 's1'"),
        ([f"old/s1-{NAME}.ipynb"], "one@example.org", "another secret"),
        ([f"old/s1-{NAME}.ipynb"], None, "another secret"),
        (["cut.ipynb"], "one@example.org", "not a valid notebook"),
        (["essay.pdf"], "one@example.org", "Upload your handout"),
        ([], "one@example.org", "Upload your handout"),
    ]:
        results = hand_in(*files, email=email)
        assert results["score"] == 0
        assert results["output"].startswith("Not graded.")
        assert expected in results["output"]

    Path("autograder/source/private/settings.json").unlink()
    assert "the autograder itself failed" in hand_in(good)["output"]


PRIVATE = """import sys
from pathlib import Path
from rstutor.course import FreeResponse, Question

sys.path.insert(0, str(Path(__file__).parent))
import private_helper

def build(draw):
    beside = int((Path(__file__).parent / "data" / f"{draw.whole(1, 2)}.txt").read_text())
    total = beside + int(open(WHERE).read()) + private_helper.ONE
    return [Question("total", f"Type {total}.", total), FreeResponse("why", "Why?")]
"""


@pytest.mark.slow
def test_a_private_assignment_takes_the_files_that_it_reads(course, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    Path("course/data").mkdir(parents=True)
    files = {"course/data/1.txt": "10", "course/data/2.txt": "20", "here.txt": "300"}
    for name, text in (files | {"course/private_helper.py": "ONE = 1"}).items():
        Path(name).write_text(text)
    Path("course/own.py").write_text(PRIVATE.replace("WHERE", repr(str(tmp_path / "here.txt"))))
    assert course.run("gradescope", "course/own.py") == 2
    assert "here.txt by a path that Gradescope does not have" in capsys.readouterr().err

    Path("course/own.py").write_text(PRIVATE.replace("WHERE", "'here.txt'"))
    handout, hand_in = (
        course.solved("course/own.py", "s1"),
        autograder(course, tmp_path, "course/own.py"),
    )
    assert "leaves out why" in capsys.readouterr().out
    shutil.rmtree("course")
    Path("here.txt").unlink()
    results = hand_in(handout)
    assert [(test["score"], test["max_score"]) for test in results["tests"]] == [(1, 1)]
    assert "why: Your instructor marks this answer" in results["output"]
