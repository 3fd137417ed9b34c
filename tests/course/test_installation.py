"""The cell that installs rstutor on a hosted notebook, and the option that fills it in."""

import json
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from rstutor.cli.main import main
from rstutor.course.handouts.installation import install_cell

ADDRESS = "git+https://example.org/course/rstutor.git@v1"


def first_cell(path):
    return "".join(json.loads(Path(path).read_text("utf-8"))["cells"][0]["source"])


def test_the_cell_does_nothing_where_rstutor_is_installed(capsys, monkeypatch):
    monkeypatch.setattr(subprocess, "run", pytest.fail)
    exec(install_cell(ADDRESS), {})
    assert capsys.readouterr() == ("", "")


@pytest.mark.slow
def test_in_a_bare_python_the_cell_explains_itself_and_then_installs_the_wheel(tmp_path):
    venv.create(tmp_path / "bare", with_pip=True)
    python = tmp_path / "bare" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    (tmp_path / "rstutor").mkdir()  # a clone beside the notebook is not an installation

    def run(code):
        offline = "import os; os.environ.update(PIP_NO_INDEX='1', PIP_NO_DEPS='1')\n"
        command = [python, "-E", "-c", offline + code]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    for source in ("", "rstutor"):
        assert "Do not install it by its name alone" in run(install_cell(source)).stderr
    assert "upload the wheel file" in run(install_cell("rstutor-9-py3-none-any.whl")).stderr

    build = ["wheel", Path(__file__).parents[2], "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([sys.executable, "-m", "pip", *build, "-qw", tmp_path / "dist"], check=True)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    assert main(["lab", str(tmp_path), "--copy-only", "--install-from", str(wheel)]) == 0
    cell = first_cell(tmp_path / "01-tour.ipynb")
    assert str(tmp_path) not in cell
    assert run(cell).stdout == "rstutor is now installed.\n"
    assert run(cell).stdout == ""


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["ipynb", "py"])
def test_a_handout_with_the_cell_is_still_graded(tmp_path, suffix, capsys):
    who = ["rinott-sizes", "--student", "ada", "--secret", "a secret that is long enough"]
    options = ["--out", str(tmp_path / "in"), "--format", suffix, "--install-from", ADDRESS]
    assert main(["assignment", "new", *who, *options]) == 0
    (handout,) = (tmp_path / "in").iterdir()
    assert ADDRESS in handout.read_text("utf-8")
    main(["assignment", "grade", who[0], str(handout), *who[1:], "--out", str(tmp_path / "out")])
    feedback = next((tmp_path / "out" / "students").rglob("*.txt")).read_text("utf-8")
    assert "Error" not in feedback
    assert "skipped" not in feedback


@pytest.mark.parametrize(
    ("source", "remedy"),
    [
        ("rstutor", "pip wheel"),
        ("rstutor==1.0", "pip wheel"),
        ("https://example.org/course/rstutor", "git+https://example.org/course/rstutor"),
        ("missing.whl", "Check the path"),
    ],
)
def test_a_source_that_cannot_work_is_refused(tmp_path, source, remedy, capsys):
    assert main(["lab", str(tmp_path / "new"), "--copy-only", "--install-from", source]) == 2
    assert remedy in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


def test_an_address_stays_text_and_earlier_copies_are_kept(tmp_path, capsys):
    address = 'https://example.org/"+exit()+"\\/rstutor.whl'
    assert main(["lab", str(tmp_path), "--copy-only", "--install-from", address]) == 0
    exec(first_cell(tmp_path / "04-ocba.ipynb"), variables := {})
    assert variables["RSTUTOR_SOURCE"] == address
    main(["lab", str(tmp_path), "--copy-only", "--install-from", ADDRESS])
    assert "without --install-from" in capsys.readouterr().out
    assert ADDRESS not in first_cell(tmp_path / "04-ocba.ipynb")
