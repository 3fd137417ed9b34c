"""Items of a sheet that no program marks: a code cell, and a question for the instructor."""

from inspect import cleandoc
from textwrap import dedent

from rstutor import _checks as check
from rstutor.course.authoring.parts import Mark, Part, Scheme
from rstutor.course.authoring.questions import check_name


class CodeCell:
    """A cell of code that the handout gives to the student, such as one that opens an explorer.

    The grader runs it like any other cell, but displays nothing.

    Parameters
    ----------
    source : str
        The code. `rstutor` is already imported as `rs`.

    Examples
    --------
    >>> from rstutor.course import CodeCell
    >>> CodeCell("rs.T0Explorer()").source
    'rs.T0Explorer()'
    """

    def __init__(self, source: str) -> None:
        check.instance("source", source, str, '"rs.T0Explorer()"')
        self.source = dedent(source).strip()


class FreeResponse(Part):
    """A question that the instructor marks, such as an explanation or a plot.

    The answer is everything that the student puts between this question and the next item.

    Parameters
    ----------
    name : str
        The name of its column in the gradebook, in the form of a variable name.
    text : str
        The question, in Markdown.
    points : float, default 1
        The number of points available.
    code : bool, default False
        Whether the answer cell is a code cell, as for a plot. Otherwise it is a Markdown cell.
    guide : str, optional
        How to mark it. Only the marking page and the answer key show this.

    Examples
    --------
    >>> from rstutor.course import FreeResponse
    >>> FreeResponse("why", "Why does h fall as t0 grows?", points=4).points
    4.0
    """

    def __init__(
        self, name: str, text: str, *, points: float = 1, code: bool = False, guide: str = ""
    ) -> None:
        self.name, self.text = check_name(name), text
        self.points = check.positive("points", points)
        self._is_code, self._guide = check.flag("code", code), cleandoc(guide)

    def _scheme(self) -> Scheme:
        starter = "# Write your code here." if self._is_code else "*Write your answer here.*"
        comment = "Your instructor marks this answer."
        mark = Mark(self.name, 0, self.points, comment, is_unmarked=True)
        return Scheme(
            starter, "", "", "", {self.name: self.points}, lambda _: [], lambda *_: [mark]
        )
