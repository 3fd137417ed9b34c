"""A student's answer key, for the instructor."""

from collections.abc import Iterator
from typing import Any

from rstutor._text import num
from rstutor.course.authoring.cells import FreeResponse
from rstutor.course.authoring.draws import sheet_key
from rstutor.course.authoring.parts import Part
from rstutor.course.authoring.questions import Question
from rstutor.course.authoring.sheets import Assignment, markdown_of
from rstutor.course.handouts.documents import heading_of


def answer_key(assignment: Assignment, student: str, secret: str) -> str:
    """In Markdown. It covers each version of the assignment that has other numbers."""
    sheets = {
        sheet.fingerprint: sheet
        for sheet in reversed([*assignment.versions(sheet_key(secret, assignment.name, student))])
    }
    blocks = [f"# Answer key for `{student}`: {assignment.title}"]
    for age, (numbers, sheet) in enumerate(reversed(sheets.items())):
        earlier = "an earlier handout" if age else "the handout"
        blocks.append(f'## For {earlier} whose stamp has "numbers": "{numbers}"')
        for item in sheet.items:
            if isinstance(item, Part):
                blocks += [heading_of(item), markdown_of(item), *_answer(item)]
            else:
                blocks.append(markdown_of(item) if isinstance(item, str) else _code(item.source))
    return "\n\n".join(blocks) + "\n"


def _answer(part: Part) -> Iterator[str]:
    if isinstance(part, FreeResponse):
        yield f"**How to mark it.** {part._guide}" if part._guide else "**You mark this answer.**"
    elif isinstance(part, Question):
        limits = [num(part._tolerance)] if part._tolerance else []
        limits += [f"{num(100 * part._relative)}%"] if part._relative else []
        within = f", to within {' or '.join(limits)}" if limits else ""
        yield f"**Answer: {_shown(part._answer)}**{within}"
        wrong = [
            f"- {_shown(value)} comes from this mistake: {name}"
            for name, value in part._mistakes
            if part._is_comparable(value) and not all(part._agreement(value, part._answer))
        ]
        yield from ["\n".join(dict.fromkeys(wrong))] if wrong else []
    else:
        yield from ("**A solution:**", _code(part._scheme().solution))


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _code(source: str) -> str:
    return f"```python\n{source}\n```"
