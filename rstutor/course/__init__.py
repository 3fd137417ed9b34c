"""Assignments: what an instructor's file is written with, and what a notebook is checked by.

The names in `__all__` are public. The `rstutor assignment` command does the rest.
"""

from rstutor.course.checker import Checker
from rstutor.course.draws import Draw
from rstutor.course.exercises import check_exercise
from rstutor.course.questions import Question
from rstutor.course.tasks import Task
from rstutor.course.worked import table, work_out

__all__ = ["Checker", "Draw", "Question", "Task", "check_exercise", "table", "work_out"]
