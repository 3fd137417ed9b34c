"""Tools for writing assignments and for checking answers in a notebook.

The names in `__all__` are public. To hand out and grade assignments, use the
`rstutor assignment` command.
"""

from rstutor.course.authoring.cells import CodeCell, FreeResponse
from rstutor.course.authoring.draws import Draw
from rstutor.course.authoring.questions import Question
from rstutor.course.authoring.tasks import Task
from rstutor.course.authoring.worked_examples import table, work_out
from rstutor.course.feedback.checker import Checker
from rstutor.course.feedback.exercises import check_exercise
from rstutor.course.feedback.form_check import check_form

__all__ = [
    "Checker",
    "CodeCell",
    "Draw",
    "FreeResponse",
    "Question",
    "Task",
    "check_exercise",
    "check_form",
    "table",
    "work_out",
]
