import csv
import json
from pathlib import Path

import nbformat
import pytest

from rstutor.cli.main import main
from rstutor.course.authoring.draws import sheet_key
from rstutor.course.authoring.sheets import Assignment


class Course:
    """Runs an instructor's commands in an empty folder."""

    secret = "the secret of the test course"

    def run(self, *arguments):
        return main(["assignment", *map(str, arguments)])

    def sheet(self, name, student):
        assignment = Assignment(name)
        return assignment.sheet(sheet_key(self.secret, assignment.name, student))

    def handout(self, name, student, form="py", folder="in"):
        assert self.run("new", name, "--student", student, "--format", form, "--out", folder) == 0
        return Path(folder, f"{student}-{Assignment(name).name}.{form}")

    def solved(self, name, student, form="py", before="", after="", without=()):
        parts = self.sheet(name, student).parts.values()
        solution = "\n".join(part._scheme().solution for part in parts if part.name not in without)
        return self.add(self.handout(name, student, form), before, solution, after)

    def filled_in(self, name, student, edit=lambda cells: None):
        """A notebook with each answer in its own cell. `edit` may change the list of cells."""
        book = nbformat.read(path := self.handout(name, student, "ipynb"), 4)
        schemes = [part._scheme() for part in self.sheet(name, student).parts.values()]
        for cell in book.cells:
            cell.source = next(
                (s.solution for s in schemes if s.solution and s.starter == cell.source),
                cell.source,
            )
        edit(book.cells)
        nbformat.write(book, path)
        return path

    def add(self, path, *cells):
        text = path.read_text("utf-8")
        if path.suffix == ".py":
            text += "".join(f"\n# %%\n{cell}\n" for cell in cells)
        else:
            book = json.loads(text)
            book["cells"] += [{"cell_type": "code", "source": cell} for cell in cells]
            text = json.dumps(book)
        path.write_text(text, "utf-8")
        return path

    def grade(self, name, *options, folder="in"):
        """Return the exit code, and the gradebook's rows by student (or by file if no student)."""
        code = self.run("grade", name, folder, "--out", "out", *options)
        with open("out/gradebook.csv", encoding="utf-8-sig", newline="") as file:
            return code, {row["student"] or row["file"]: row for row in csv.DictReader(file)}

    def feedback(self, student):
        return Path("out/students", student, "feedback.txt").read_text("utf-8")


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RSTUTOR_SECRET", Course.secret)
    return Course()
