"""Finding a student's answers to the questions that the instructor marks."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rstutor._files import text_of
from rstutor.course.authoring.cells import FreeResponse
from rstutor.course.authoring.parts import Part
from rstutor.course.authoring.sheets import Sheet, markdown_of
from rstutor.course.grading.submissions import Submission

_PICTURES = ("image/png", "image/jpeg", "image/gif")
_LONGEST_OUTPUT = 3000


@dataclass(frozen=True)
class Response:
    """One answer, with its question. Each block is a kind and a text.

    The kinds are "text", "code", "output", "remark", and a picture's type (its text is base 64).
    """

    name: str
    question: str
    guide: str
    blocks: list[tuple[str, str]] = field(default_factory=list)


class _Cell(NamedTuple):
    number: int
    is_code: bool
    text: str
    outputs: list[tuple[str, str]]


class Responses:
    """An answer reaches from its question's heading to the next item of the sheet."""

    def __init__(self, submission: Submission, sheet: Sheet) -> None:
        self._sheet = sheet
        cells = list(_cells_of(submission)) if sheet.free_responses else []
        self._found = {part.name: self._answer_to(part, cells) for part in sheet.free_responses}

    @property
    def code_cells(self) -> list[int]:
        return [c.number for cells in self._found.values() for c in cells or () if c.is_code]

    def with_figures(self, figures: dict[int, list[str]]) -> list[Response]:
        """A figure that the grader drew is used if the file has none saved for that cell."""
        responses = []
        for part in self._sheet.free_responses:
            cells, blocks = self._found[part.name], []
            if cells is None:
                blocks.append(("remark", "The question is not in the file. Open the file to look."))
            for cell in cells or ():
                blocks += [("code" if cell.is_code else "text", cell.text)] if cell.text else []
                blocks += cell.outputs
                if not any(kind in _PICTURES for kind, _ in cell.outputs):
                    blocks += [(_PICTURES[0], each) for each in figures.get(cell.number, ())]
            responses.append(Response(part.name, markdown_of(part), part._guide, blocks))
        return responses

    def _answer_to(self, part: FreeResponse, cells: list[_Cell]) -> list[_Cell] | None:
        starts = (at for at, cell in enumerate(cells) if _heading_in(cell) == part.name)
        if (start := next(starts, None)) is None:
            return None
        later = self._sheet.items[self._sheet.items.index(part) + 1 :]
        names = {item.name for item in later if isinstance(item, Part)}
        openings = {_opening(markdown_of(item)) for item in later[:1] if not isinstance(item, Part)}
        # The student may have typed into the question's own cell, or kept the placeholder.
        given = {line.strip() for line in markdown_of(part).splitlines()}
        added = [line for line in cells[start].text.splitlines()[1:] if line.strip() not in given]
        answer = [cells[start]._replace(text="\n".join(added))]
        for cell in cells[start + 1 :]:
            if _heading_in(cell) in names or _opening(cell.text) in openings:
                break
            answer.append(cell)
        placeholder = part._scheme().starter
        return [cell._replace(text=cell.text.replace(placeholder, "").strip()) for cell in answer]


def _opening(text: str) -> str:
    return text.strip().partition("\n")[0]


def _heading_in(cell: _Cell) -> str:
    heading = re.match(r"#+ *`(\w+)` *\(", cell.text)
    return heading[1] if heading else ""


def _cells_of(submission: Submission) -> Iterator[_Cell]:
    if submission.is_script:
        for number, source in enumerate(submission.cells, 1):
            marker, _, rest = source.lstrip("\n").partition("\n")
            is_code = "[markdown]" not in marker
            yield _Cell(
                number, is_code, (rest if is_code else re.sub("(?m)^# ?", "", rest)).strip(), []
            )
        return
    for number, cell in enumerate(json.loads(text_of(submission.file.read()))["cells"], 1):
        outputs: list[tuple[str, str]] = []
        with suppress(TypeError, AttributeError, KeyError):  # a damaged output is left out
            outputs += _outputs_of(cell)
        lines = cell.get("source") or ""
        source = "".join(map(str, lines)) if isinstance(lines, list) else str(lines)
        yield _Cell(number, cell["cell_type"] == "code", source.strip(), outputs)


def _outputs_of(cell: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """What the cell printed and drew, and the pictures that were pasted into it."""
    outputs = cell.get("outputs") or ()
    for data in [*(cell.get("attachments") or {}).values(), *(o.get("data", o) for o in outputs)]:
        if kind := next((kind for kind in _PICTURES if kind in data), None):
            yield kind, "".join(data[kind])
        elif text := "".join(data.get("text") or data.get("text/plain") or ()):
            yield "output", text[:_LONGEST_OUTPUT]
