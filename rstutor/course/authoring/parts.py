"""What questions, tasks and free responses have in common. They are the *parts* of a sheet."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Mark:
    """The points earned for one question, or for one stage of a task."""

    name: str
    score: float
    points: float
    comment: str
    #: The student gave no answer.
    is_blank: bool = False
    #: The student gave an answer that could not be read.
    is_unreadable: bool = False
    #: The answer is wrong as written, but would be right if it were read as a percentage.
    is_ambiguous: bool = False
    #: The instructor has still to mark it, so its score of 0 means nothing.
    is_unmarked: bool = False
    #: A sentence that says why the score may be too low or too high.
    doubt: str = ""

    @property
    def has_lost_points(self) -> bool:
        return self.score < self.points and not self.is_unmarked


class Scheme(NamedTuple):
    """The marking scheme of a part: all that the handout writer and the grader need from it."""

    #: The code that the student completes.
    starter: str
    #: The code of the model solution.
    solution: str
    #: Code with which the student can try the answer out. It may be empty.
    example: str
    #: Code that checks the form of the answer, and does not reveal the right answer.
    form_check: str
    #: The points available for each mark, by the name of its column in the gradebook.
    columns: dict[str, float]
    #: Takes the key of a sheet, and returns the test cases for the student's code.
    cases: Callable[[bytes], list[Any]]
    #: Takes the answer, the test cases and the result of each case, and returns the marks.
    mark: Callable[[Any, list[Any], list[Any]], list[Mark]]


class Part:
    """The base class of `Question`, `Task` and `FreeResponse`."""

    name: str
    text: str
    points: float

    def _scheme(self) -> Scheme:
        raise NotImplementedError
