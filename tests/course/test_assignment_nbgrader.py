"""The complete workflow with real nbgrader: generate, solve and autograde."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from rstutor.course.authoring.sheets import BUILT_IN

api = pytest.importorskip("nbgrader.api")

#: The scores that remain after `with_mistakes`. All other tests earn full marks.
REDUCED = {"sizes-test-1": 4, "MyNSGS-test-3": 0, "Suspect-test-1": 0}
#: Its parts have the same names as another assignment's, so it cannot share their notebook.
APART = "explore-t0"
JOINED = [name for name in BUILT_IN if name != APART]


def with_mistakes(code):
    if code.startswith("sizes"):
        return f"{code}\nsizes[sizes.index(max(sizes))] -= 1"
    if "class MyNSGS" in code:
        warns = "        np.float64(1) / 0, print('hm', file=__import__('sys').stderr)\n"
        return code.replace("np.ceil", "np.floor").replace("        y, s2", f"{warns}        y, s2")
    return code.replace("W - self.delta", "W")


def nbgrader(*arguments):
    private = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | dict.fromkeys(private, os.path.abspath(".jupyter"))
    del environment["RSTUTOR_SECRET"]
    # nbgrader calls `alembic` by name, so it needs the PATH of an activated environment.
    environment["PATH"] = os.path.dirname(sys.executable) + os.pathsep + environment["PATH"]
    command = [sys.executable, "-m", "nbgrader", *arguments, "--CourseDirectory.course_id=rs"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def hand_in(student, edit):
    """Copy the model solution into the released notebook, changing it with `edit`."""
    source, book = (nbformat.read(f"{at}/all/all.ipynb", 4) for at in ("source", "release"))
    for model, cell in zip(source.cells, book.cells):
        if edit and "### BEGIN SOLUTION" in model.source:
            cell.source = edit(model.source.split("SOLUTION\n")[1].removesuffix("### END SOLUTION"))
    (folder := Path("submitted", student, "all")).mkdir(parents=True)
    nbformat.write(book, folder / "all.ipynb")


@pytest.mark.slow
def test_generate_solve_and_autograde(course):
    books = []
    for name in JOINED:
        assert course.run("new", name, "--nbgrader") == 0
        books.append(nbformat.read(f"source/{name}/{name}.ipynb", 4))
    # Joined into one, the notebooks need one kernel per student instead of seven.
    joined = books[0]
    joined.cells = [cell for book in books for cell in book.cells]
    for number, cell in enumerate(joined.cells):
        cell.id = f"cell-{number}"
    Path("source/all").mkdir()
    nbformat.write(joined, "source/all/all.ipynb")
    nbgrader("generate_assignment", "all")

    source, released = (
        Path(at, "all/all.ipynb").read_text("utf-8") for at in ("source", "release")
    )
    shown = "\n".join(cell.source for cell in nbformat.reads(released, 4).cells)
    assert course.secret not in source
    for name in JOINED:
        sheet = course.sheet(name, "nbgrader/")
        assert sheet.key.hex() in source
        assert sheet.key.hex() not in released
        assert not any(part._scheme().solution in shown for part in sheet.parts.values())

    edits = {"model": str, "blank": None, "mistakes": with_mistakes}
    for student, edit in edits.items():
        hand_in(student, edit)
    nbgrader("autograde", "all")
    with api.Gradebook("sqlite:///gradebook.db", "rs") as gradebook:
        full = {c.name: c.max_score for c in gradebook.find_notebook("all", "all").grade_cells}
        scores = {
            student: {
                name: gradebook.find_grade(name, "all", "all", student).score for name in full
            }
            for student in edits
        }
    assert sum(full.values()) == 10 * len(JOINED)
    assert scores == {"model": full, "blank": dict.fromkeys(full, 0), "mistakes": full | REDUCED}


@pytest.mark.slow
def test_a_free_response_is_graded_by_hand_and_its_guide_is_not_released(course):
    assert course.run("new", APART, "--nbgrader") == 0
    nbgrader("generate_assignment", APART)
    released = Path("release", APART, f"{APART}.ipynb").read_text("utf-8")
    assert "Give one point" in Path("source", APART, f"{APART}.ipynb").read_text("utf-8")
    assert "Give one point" not in released
    assert "YOUR ANSWER HERE" in released
    assert "rs.T0Explorer(" in released
