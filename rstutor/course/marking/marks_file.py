"""The file of the instructor's marks, which the marking page saves or a spreadsheet edits."""

import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from rstutor._files import write_atomically
from rstutor._text import csv_text
from rstutor.course.authoring.parts import Mark
from rstutor.course.grading.free_responses import Response
from rstutor.course.grading.reports import Grade, points_text
from rstutor.course.handouts.roster import find_table, heading, texts_in
from rstutor.tables.files import grids_in

COLUMNS = ("question", "student", "score", "out of", "comment", "answer code")


def code_of(grade: Grade, response: Response) -> str:
    """It ties a mark to one student's answer, even if a spreadsheet changes the id 007 to 7."""
    written = [text for kind, text in response.blocks if kind in ("text", "code")]
    text = json.dumps([grade.student, response.name, response.question, written])
    return "a" + hashlib.sha256(text.encode()).hexdigest()[:11]


def responses_in(grades: Sequence[Grade]) -> Iterator[tuple[Grade, Response, Mark]]:
    """All the answers to the first question, then all those to the second, and so on."""
    for name in dict.fromkeys(each.name for grade in grades for each in grade.responses):
        for grade in grades:
            marks = {mark.name: mark for mark in grade.marks}
            yield from ((grade, r, marks[name]) for r in grade.responses if r.name == name)


def write_blank(grades: Sequence[Grade], path: Path) -> None:
    rows = (
        [response.name, grade.student, "", points_text(mark.points), "", code_of(grade, response)]
        for grade, response, mark in responses_in(grades)
    )
    write_atomically(path, [csv_text([COLUMNS, *rows])], "utf-8-sig")


def merged(grades: Sequence[Grade], path: Path) -> tuple[list[Grade], int]:
    """The grades with the file's marks, and the number of those. A blank score changes nothing."""
    known = {code_of(grade, r): (grade.student, mark) for grade, r, mark in responses_in(grades)}
    by_names = {(who.casefold(), mark.name): code for code, (who, mark) in known.items()}
    new: dict[tuple[str, str], Mark] = {}
    for line, row in _rows(path):
        if not row["score"]:
            continue
        names = row["student"].casefold(), row["question"]
        code = row.get("answer code") or by_names.get(names, "")
        try:
            if code not in known or by_names.get(names, code) != code:
                raise ValueError(_why_unknown(row, names in by_names))
            student, mark = known[code]
            if (student, mark.name) in new:
                raise ValueError(
                    f"{student}'s {mark.name} is marked twice. Delete one of the lines"
                )
            comment = _as_typed(row.get("comment", "")) or "Marked by your instructor."
            score = _score(row["score"], mark.points)
            new[student, mark.name] = Mark(mark.name, score, mark.points, comment)
        except ValueError as error:
            raise ValueError(f"{path}, line {line}: {error}. Nothing was changed.") from None
    marked = [
        replace(grade, marks=[new.get((grade.student, m.name), m) for m in grade.marks])
        for grade in grades
    ]
    return marked, len(new)


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    found = find_table(grids_in(path, []), ["score"])
    names = (
        [heading(text) for text in texts_in(found[0][0], len(found[0][0].cells))] if found else []
    )
    if not found or not {"question", "student"} <= set(names):
        raise ValueError(
            f"{path} needs the columns question, student and score. Give the file that the marking "
            "page saves, or fill in marks.csv."
        )
    if repeated := [name for name in COLUMNS if names.count(name) > 1]:
        raise ValueError(f"{path} has two columns headed {repeated[0]!r}. Delete one.")
    for row in found[0][1:]:
        yield row.number, dict(zip(names, map(str.strip, texts_in(row, len(names)))))


def _why_unknown(row: dict[str, str], has_answer: bool) -> str:
    whose = f"{row['question']!r:.60} by {row['student']!r:.90}"
    if has_answer:
        return (
            f"this mark was given to another answer than that to {whose} in this folder. Mark the "
            "answer again, or clear the line's answer code to use the mark anyway"
        )
    return f"there is no answer to {whose} in this folder. Check the names, or delete the line"


def _score(text: str, points: float) -> float:
    try:
        score = float(text.replace(",", "."))
    except ValueError:
        score = math.nan
    if not 0 <= score <= points:
        raise ValueError(f"the score {text!r:.40} is not a number from 0 to {points_text(points)}")
    return score


def _as_typed(comment: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return comment[1:] if comment[:2] in ("'=", "'+", "'-", "'@") else comment
