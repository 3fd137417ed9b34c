"""Converting executed notebooks to web pages. Each page is a single self-contained file."""

import json
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

from nbconvert import HTMLExporter
from nbformat.v4 import new_notebook
from pygments.formatters import HtmlFormatter

from rstutor.book.capture import EXERCISE, VIEW
from rstutor.book.prose import Prose
from rstutor.views.bundle import script, stylesheet

INDEX = "index.html"
#: Every page contains this text. An existing file is overwritten only if it contains it too.
GENERATOR_TAG = 'content="rstutor book"'
_WIDGET = "application/vnd.jupyter.widget-view+json"
_PICTURES = ["image/svg+xml", "image/png", "image/jpeg", "image/gif"]
_KINDS = [VIEW, EXERCISE, _WIDGET, *_PICTURES, "text/html", "text/markdown", "text/latex"]


@dataclass(frozen=True)
class Chapter:
    """One notebook of the book. `page` is the name of its HTML file."""

    path: Path
    notebook: Any
    page: str

    @property
    def title(self) -> str:
        """The first top-level heading as plain text, or otherwise the name of the file."""
        for cell in self.notebook.cells:
            if cell.cell_type != "markdown":
                continue
            if heading := re.search(r"(?m)^# +(.+)", cell.source):
                return re.sub(r"[$`*]|_(?=\d)", "", heading[1]).strip()
        return self.path.stem.strip()


def index_page(title: str, chapters: Sequence[Chapter]) -> str:
    return _render(new_notebook(), Prose(Path(), {}), title=title, contents=chapters)


def chapter_page(title: str, chapters: Sequence[Chapter], at: int) -> str:
    chapter = chapters[at]
    _prepare_cells(chapter.notebook.cells, chapter.path.name)
    return _render(
        chapter.notebook,
        Prose(chapter.path, {each.path.name: each.page for each in chapters}),
        title=chapter.title,
        book=title,
        before=chapters[max(0, at - 1) : at],
        after=chapters[at + 1 : at + 2],
    )


def _prepare_cells(cells: list[Any], name: str) -> None:
    """Hide what is useful only in a notebook: progress bars, and the code of each exercise."""
    for above, cell in zip([None, *cells], cells):
        if cell.metadata.get("jupyter", {}).get("source_hidden"):
            _tag(cell, "remove-input")
        if cell.cell_type != "code":
            continue
        cell.outputs = [output for output in cell.outputs if not _is_progress(output)]
        checks = [output for output in cell.outputs if EXERCISE in output.get("data", ())]
        if not checks:
            continue
        cell.outputs = checks
        _tag(cell, "remove-input")  # the code may contain the answer
        exercise = checks[0].data[EXERCISE]
        if _needs_every_digit(exercise):
            warnings.warn(
                f"An exercise in {name} accepts its answer only if every digit is right. "
                "Add tolerance= to its check_exercise call.",
                stacklevel=1,
            )
        # The answer box replaces a cell such as `error = None`, and is labelled with its variable.
        if above and "right" in exercise:
            blank = re.fullmatch(r"(\w+) = None *(?:# *(.*))?", above.source.strip())
            if blank:
                exercise["name"] = blank[1]
                _tag(above, "remove-cell")


def _needs_every_digit(exercise: dict[str, Any]) -> bool:
    """Whether the exercise would reject its own answer, rounded to six decimal places."""
    ranges = [entry for entry in exercise.get("right", ()) if not isinstance(entry, str)]
    return any(high - low < 1e-7 and not low <= round(low, 6) <= high for low, high in ranges)


def _tag(cell: Any, tag: str) -> None:
    cell.metadata.tags = sorted({*cell.metadata.tags, tag})


def _is_progress(output: Any) -> bool:
    data = output.get("data", {})
    return _WIDGET in data and bool(re.search(r"%\||\[00:00", data.get("text/plain", "")))


def _render(notebook: Any, prose: Prose, **variables: Any) -> str:
    def asset(name: str) -> str:
        return (files("rstutor.book") / name).read_text("utf-8")

    dark = HtmlFormatter(style="github-dark").get_style_defs(".highlight")
    styles = [
        HtmlFormatter(style="xcode").get_style_defs(".highlight"),
        f"@media (prefers-color-scheme: dark) {{{dark}}}",
        asset("book.css"),
        stylesheet(),
    ]
    exporter = HTMLExporter(template_name="basic", raw_template=asset("page.html.j2"))
    exporter.display_data_priority = [*_KINDS, "text/plain"]
    exporter.register_filter("prose", prose.render_cell)
    exporter.register_filter("mathematics", prose.multiline_math)
    exporter.register_filter("as_json", lambda data: json.dumps(data).replace("<", "\\u003c"))
    variables |= {
        "generator_tag": GENERATOR_TAG,
        "css": "\n".join(styles),
        "script": script("book.js"),
        "kinds": exporter.display_data_priority,
        "view": VIEW,
        "exercise": EXERCISE,
        "widget": _WIDGET,
    }
    html, _ = exporter.from_notebook_node(notebook, {"page": variables})
    return str(html)
