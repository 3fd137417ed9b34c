"""Writing a sheet to a file: a student's notebook or script, or a source notebook for nbgrader."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import indent
from typing import Any, NamedTuple

from rstutor._files import portable, write_atomically
from rstutor.course.authoring.cells import FreeResponse
from rstutor.course.authoring.draws import PRACTICE, sheet_key
from rstutor.course.authoring.parts import Part
from rstutor.course.authoring.sheets import Assignment, Sheet, markdown_of
from rstutor.course.authoring.tasks import Task
from rstutor.course.handouts.installation import install_cell
from rstutor.course.handouts.stamps import Stamp

_IMPORT = "import rstutor as rs"


@dataclass(frozen=True)
class _Cell:
    kind: str
    source: str
    nbgrader: dict[str, Any] = field(default_factory=dict)


class Handout(NamedTuple):
    student: str
    #: The name and the contents of its file.
    name: str
    text: str


def make_handouts(
    assignment: Assignment, students: list[str], secret: str, suffix: str, source: str = ""
) -> Iterator[Handout]:
    """With a `source`, the first cell installs rstutor from there where it is missing."""
    for student in students:
        sheet = assignment.sheet(sheet_key(secret, assignment.name, student))
        if student == students[0]:
            sheet.check_solution()
        sheet.warn_of_missing_tolerances()
        cells = [*_installing(source), *_handout(sheet, student, secret)]
        text = _script(cells) if suffix == "py" else _notebook(cells)
        yield Handout(student, portable(f"{student}-{assignment.name}.{suffix}"), text)


def write_nbgrader(
    assignment: Assignment, group: str, secret: str, folder: Path, source: str = ""
) -> tuple[Path, bool]:
    """Write the source notebook where nbgrader expects it, inside the course's `folder`."""
    # The hidden tests contain the key of the sheet. The prefix keeps this key different from that
    # of a student whose id is the same as the name of the group.
    sheet = assignment.sheet(sheet_key(secret, assignment.name, f"nbgrader/{group}"))
    sheet.check_solution()
    sheet.warn_of_missing_tolerances()
    advice = "In each cell that you complete, delete the last line, which raises an error."
    cells = [_Cell("markdown", f"{_title(sheet)} {advice}"), _Cell("code", _IMPORT)]
    cells += _body(sheet, lambda part: _graded_cells(sheet, part))
    path = folder / "source" / assignment.name / f"{assignment.name}.ipynb"
    return write_new(path, _notebook([*_installing(source), *cells]))


def _installing(source: str) -> list[_Cell]:
    return [_Cell("code", install_cell(source))] if source else []


def write_new(path: Path, text: str) -> tuple[Path, bool]:
    """Write a file unless it exists. Return its path, and whether it is new."""
    if path.exists() or path.is_symlink():
        return path, False
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, [text])
    return path, True


def _handout(sheet: Sheet, student: str, secret: str) -> Iterator[_Cell]:
    practice = secret == PRACTICE
    setup = f"# Do not change the next line.\n{Stamp.of(sheet, student, secret)}\n{_IMPORT}"
    if practice:
        # The folders above the instructor's file are no business of the students.
        file = Path(sheet.assignment.address).name
        setup += f"\nfrom rstutor.course import Checker\n\ncheck = {_checker(sheet, file)}"
        advice = "This is a practice sheet. Each `check` cell gives you feedback immediately."
    else:
        setup += "\nfrom rstutor.course import check_form"
        advice = (
            f"The numbers in this handout are only for `{student}`. Fill in the answers, and hand "
            "in this file. The grader runs it from top to bottom, with a time limit, so restart "
            "the kernel and run all cells before you hand it in. Each `check_form` cell then shows "
            "how your answer will be read, but not whether it is right."
        )

    def answer(part: Part) -> Iterator[_Cell]:
        yield _Cell(_kind_of_answer(part), part._scheme().starter)
        if isinstance(part, FreeResponse):
            return
        yield from _example(part)
        feedback = f"check({part.name}={part.name})"
        yield _Cell("code", feedback if practice else part._scheme().form_check)

    yield _Cell("markdown", f"{_title(sheet)} {advice}")
    yield _Cell("code", setup)
    yield from _body(sheet, answer)


def _kind_of_answer(part: Part) -> str:
    return "markdown" if isinstance(part, FreeResponse) and not part._is_code else "code"


def _graded_cells(sheet: Sheet, part: Part) -> Iterator[_Cell]:
    """The nbgrader cells for one part: the answer, any example, and a hidden test for each mark."""
    scheme = part._scheme()
    if isinstance(part, FreeResponse):  # nbgrader calls this a manually graded answer
        metadata = _nbgrader_metadata(part.name, solution=True, grade=True, points=part.points)
        yield _Cell(_kind_of_answer(part), part._guide if not part._is_code else "", metadata)
        return
    questions = [question.name for question in sheet.questions]
    earlier = questions[: questions.index(part.name)] if part.name in questions else []
    answers = [f"{name}=globals().get({name!r})" for name in earlier] + [f"{part.name}={part.name}"]
    checker = _checker(sheet, sheet.assignment.address)
    source = f"{scheme.starter}\n### BEGIN SOLUTION\n{scheme.solution}\n### END SOLUTION"
    yield _Cell("code", source, _nbgrader_metadata(part.name, solution=True))
    yield from _example(part)
    for number, (name, points) in enumerate(scheme.columns.items(), 1):
        source = (
            f"# Hidden tests of {name}.\n### BEGIN HIDDEN TESTS\n"
            "from rstutor.course import Checker\n\n"
            f"{checker}.score({name!r}, {', '.join(answers)})\n### END HIDDEN TESTS"
        )
        cell_id = f"{part.name}-test-{number}"
        metadata = _nbgrader_metadata(cell_id, grade=True, locked=True, points=points)
        yield _Cell("code", source, metadata)


def _nbgrader_metadata(cell_id: str, **settings: Any) -> dict[str, Any]:
    defaults = dict.fromkeys(("grade", "solution", "locked", "task"), False)
    return {"schema_version": 3, "grade_id": cell_id} | defaults | settings


def _checker(sheet: Sheet, address: str) -> str:
    return f"Checker({address!r}, {sheet.key.hex()!r}, numbers={sheet.fingerprint!r})"


def _title(sheet: Sheet) -> str:
    total = sum(sheet.columns.values())
    return f"# {sheet.assignment.title}\n\nThis assignment is worth {_points(total)}."


def _points(points: float) -> str:
    return "1 point" if points == 1 else f"{points:g} points"


def heading_of(part: Part) -> str:
    return f"### `{part.name}` ({_points(part.points)})"


def _body(sheet: Sheet, answer: Callable[[Part], Iterator[_Cell]]) -> Iterator[_Cell]:
    for item in sheet.items:
        if isinstance(item, Part):
            text = f"{heading_of(item)}\n\n{markdown_of(item)}"
            yield _Cell("markdown", text + _about_functions(item))
            yield from answer(item)
        else:
            yield _Cell("markdown" if isinstance(item, str) else "code", markdown_of(item))


def _about_functions(part: Part) -> str:
    if not (isinstance(part, Task) and part._from_scratch):
        return ""
    settings = ", ".join(["simulate", "k", *part._setting_names])
    return (
        f"\n\nIn place of a class, you may write a plain function, `def {part.name}({settings})`, "
        "with `@rs.procedure` on the line above it. `simulate(i, n)` gives n observations of "
        "system i. Return the index of the selected system, where a smaller mean is better."
    )


def _example(part: Part) -> Iterator[_Cell]:
    if example := part._scheme().example:
        yield _Cell("code", example)


def _script(cells: list[_Cell]) -> str:
    """Format cells as a script with `# %%` separators, which most editors can run cell by cell."""
    blocks = []
    for cell in cells:
        if cell.kind == "code":
            blocks.append(f"# %%\n{cell.source}")
        else:
            # Every line starts with "#", but only a line with text has a space after it.
            comment = indent(indent(cell.source, " "), "#", lambda _: True)
            blocks.append(f"# %% [markdown]\n{comment}")
    return "\n\n".join(blocks) + "\n"


def _notebook(cells: list[_Cell]) -> str:
    records = []
    for number, cell in enumerate(cells):
        record: dict[str, Any] = {
            "id": f"cell-{number}",
            "cell_type": cell.kind,
            "metadata": {"nbgrader": cell.nbgrader} if cell.nbgrader else {},
            "source": cell.source.splitlines(keepends=True),
        }
        if cell.kind == "code":
            record |= {"execution_count": None, "outputs": []}
        records.append(record)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = {
        "cells": records,
        "metadata": {"kernelspec": kernel},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
