"""The page on which the instructor reads all the answers to a question, and marks them."""

import json
import re
from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby
from pathlib import Path

from rstutor._files import write_atomically
from rstutor._text import count, printable
from rstutor.course.authoring.parts import Mark
from rstutor.course.grading.free_responses import Response
from rstutor.course.grading.reports import Grade, points_text
from rstutor.course.marking.marks_file import COLUMNS, code_of, responses_in
from rstutor.views.bundle import course_page


def write_page(grades: Sequence[Grade], title: str, path: Path) -> None:
    sections = []
    for name, group in groupby(responses_in(grades), lambda each: each[1].name):
        answers = list(group)
        sections.append(f"<h2>{name}: {count(len(answers), 'answer')}</h2>")
        sections.append(f'<p class="question">{_shown(answers[0][1].question)}</p>')
        is_shared = len({response.question for _, response, _ in answers}) == 1
        if not is_shared:
            sections.append('<p class="quiet">The numbers in it differ between students.</p>')
        sections += [_answer(*each) for each in answers]
    body = f"""<header><span id="progress" role="status"></span>
<button id="blanks">Give 0 to blank answers</button>
<button id="save" data-columns="{escape(json.dumps(COLUMNS))}">Save marks.csv</button></header>
<p>This browser keeps what you type. When you have finished, save the marks, and run
<code>rstutor assignment merge</code> with this page's folder and the saved file.</p>
{"".join(sections)}"""
    write_atomically(path, [course_page(f"Marking: {title}", body, "marking.js")])


def _answer(grade: Grade, response: Response, mark: Mark) -> str:
    student, points = _shown(grade.student), points_text(mark.points)
    score, comment = ("", "") if mark.is_unmarked else (points_text(mark.score), mark.comment)
    blocks = "".join(_blocks(response)) or '<p class="quiet blank">The answer is blank.</p>'
    guide = f'<p class="guide">{_shown(response.guide)}</p>' if response.guide else ""
    return f"""<article data-question="{response.name}" data-student="{student}"
data-code="{code_of(grade, response)}">
<div><h3>{student} <span class="quiet">{_shown(grade.file)}</span></h3>{blocks}</div>
<div><label>Score <input type="number" min="0" max="{points}" step="any" value="{score}">
out of {points}</label>
<label>Comment <textarea rows="2">{_shown(comment)}</textarea></label>{guide}</div></article>"""


def _blocks(response: Response) -> Iterator[str]:
    for kind, text in response.blocks:
        if kind.startswith("image/"):
            data = re.sub(r"[^A-Za-z0-9+/=]", "", text)
            yield f'<img alt="A picture in the answer" src="data:{escape(kind)};base64,{data}">'
        else:
            yield f'<div class="{escape(kind)}">{_shown(text)}</div>'


def _shown(text: str) -> str:
    return escape(printable(text))
