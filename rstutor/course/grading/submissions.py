"""Reading the files that students handed in, without running them."""

import json
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from rstutor._files import text_of
from rstutor.course.grading.collecting import File, UnreadableFile, files_in
from rstutor.course.handouts.stamps import Stamp
from rstutor.course.lms.uploads import Upload, uploads_of

_SUFFIXES = (".ipynb", ".py")


@dataclass(frozen=True, eq=False)
class Submission:
    """One file that was handed in.

    It has either `cells`, the code in each of its cells, or a `read_error` that says why it could
    not be read. A file that was downloaded from an LMS also has an `upload`.
    """

    file: File
    upload: Upload | None = None
    cells: list[str] = field(default_factory=list)
    read_error: str = ""
    is_script: bool = False

    @property
    def name(self) -> str:
        return self.file.name

    @property
    def original_name(self) -> str:
        """The path of the file, without the prefix that an LMS added."""
        return self.upload.original_name if self.upload else self.name

    @property
    def is_code(self) -> bool:
        return self.name.lower().endswith(_SUFFIXES)

    @cached_property
    def stamp(self) -> Stamp | None:
        return Stamp.find("\n".join(self.cells))


def find_submissions(place: Path) -> list[Submission]:
    files = files_in(place)
    return list(map(read_submission, files, uploads_of([file.name for file in files])))


def read_submission(file: File, upload: Upload | None = None) -> Submission:
    try:
        if not file.name.lower().endswith(_SUFFIXES):
            raise UnreadableFile(
                "The file is not an .ipynb or .py file, or a small zip file that contains one."
            )
        text = text_of(file.read())
        # A notebook is recognised by its JSON even if it was saved with the suffix .py.
        is_script = file.name.lower().endswith(".py") and not re.match(r'\s*\{\s*"', text)
        cells = _script_cells(text) if is_script else _notebook_cells(text)
        return Submission(file, upload, cells, is_script=is_script)
    except UnreadableFile as error:
        return Submission(file, upload, read_error=str(error))
    except (ValueError, TypeError, KeyError, RecursionError):
        message = "The file is not a valid notebook. Save it again from Jupyter."
        return Submission(file, upload, read_error=message)


def _notebook_cells(text: str) -> list[str]:
    cells = json.loads(text)["cells"]
    return ["".join(cell["source"]) if cell["cell_type"] == "code" else "" for cell in cells]


def _script_cells(text: str) -> list[str]:
    """Split a script at each `# %%` line.

    Each cell is padded with blank lines, so that an error reports its line number in the file.
    """
    cells, lines = [], 0
    for cell in filter(None, re.split(r"(?m)^(?=# %%)", text, maxsplit=1000)):
        cells.append("\n" * lines + cell)
        lines = min(lines + cell.count("\n"), 10_000)
    return cells
