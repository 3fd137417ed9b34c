"""What a student is shown is what is marked, whatever the rest of the notebook does."""

from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell

NAME = "rinott-sizes"
pytestmark = pytest.mark.slow


def place(cells, start):
    return next(at for at, cell in enumerate(cells) if cell.source.startswith(start))


def after_check(name, *codes):
    def edit(cells):
        at = place(cells, f"check_form({name}") + 1
        cells[at:at] = map(new_code_cell, codes)

    return edit


def written_above_the_blank(cells):
    cells.insert(place(cells, "sizes = ") + 1, new_code_cell("sizes = None"))


def corrected_after_the_check(cells):
    answer = cells[place(cells, "sizes = ")]
    cells.append(new_code_cell(answer.source))
    answer.source = "sizes = [1, 2, 3]"


def changed_with_no_check(cells):
    cells[place(cells, "check_form(sizes")].source = "sizes = [1, 2, 3]"


def checked_again_with_a_what_if(cells):
    check = cells[place(cells, "check_form(sizes")].source
    cells.append(new_code_cell(f"sizes = [1, 2, 3]\n{check}"))


def test_a_right_answer_never_loses_its_points_unnoticed(course, capsys):
    kept = {
        "subtracts": after_check(
            "sizes", "import numpy as np\nsizes = np.array(sizes)\nsizes -= 5"
        ),
        "mutates": after_check("sizes", "sizes.sort()\nsizes.pop()"),
        "reuses": after_check("variances", "for variances in range(3): pass"),
        "deletes": after_check("sizes", "del sizes"),
        "resets": written_above_the_blank,
    }
    doubtful = {
        "corrects": corrected_after_the_check,
        "unchecked": changed_with_no_check,
        "rechecks": checked_again_with_a_what_if,
    }
    paths = {who: course.filled_in(NAME, who, edit) for who, edit in (kept | doubtful).items()}
    rows = course.grade(NAME)[1]
    assert {(rows[who]["score"], rows[who]["status"]) for who in kept} == {("10", "graded")}
    assert {rows[who]["status"] for who in doubtful} == {"needs review"}
    assert rows["corrects"]["score"] == "10"
    assert "its value at its check" in course.feedback("subtracts")

    for who in ("subtracts", "resets"):
        capsys.readouterr()
        assert course.run("check", NAME, paths[who]) == 0
        a, b, c = course.sheet(NAME, who).parts["sizes"]._answer
        said = capsys.readouterr().out
        assert f"will read A = {a}, B = {b} and C = {c}. sizes is read as" in said


def test_code_that_is_right_at_its_check_keeps_its_points(course):
    name = "implement-nsgs"
    starter = course.sheet(name, "starter").parts["MyNSGS"]._scheme().starter

    def above_the_starter(cells):
        cells.insert(place(cells, "import numpy") + 1, new_code_cell(starter))

    def helper_defined_later(cells):
        solution = cells[place(cells, "import numpy")]
        solution.source = solution.source.replace("np.ceil", "up")
        cells.append(new_code_cell("up = np.ceil"))

    edits = {
        "what-if": after_check("MyNSGS", "class MyNSGS(rs.Procedure): pass"),
        "global": after_check("MyNSGS", "stats = [1, 2]"),
        "starter": above_the_starter,
        "later": helper_defined_later,
    }
    for who, edit in edits.items():
        course.filled_in(name, who, edit)
    rows = course.grade(name)[1]
    assert {who: (row["score"], row["status"]) for who, row in rows.items()} == dict.fromkeys(
        edits, ("10", "graded")
    )
    assert "An earlier version is better" in course.feedback("what-if")


def test_a_practice_sheet_is_marked_at_its_checks_too(course, capsys):
    assert course.run("new", "choose-t0", "--practice", "--format", "py") == 0
    path = Path("practice-choose-t0.py")
    exec(text := path.read_text("utf-8"), variables := {})
    for name, part in variables["check"]._sheet.parts.items():
        text = text.replace(f"{name} = None", part._scheme().solution)
    path.write_text(f"{text}\ncosts = costs[::-1]", "utf-8")
    capsys.readouterr()
    assert course.run("check", "choose-t0", path) == 0
    assert "While running" not in capsys.readouterr().out
