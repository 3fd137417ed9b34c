"""The check in a graded handout. It shows how an answer will be read, not whether it is right."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

from rstutor._text import listing, printable
from rstutor.course.authoring.answer_parsing import KINDS, Form, UnreadableAnswer
from rstutor.course.authoring.student_runs import NOT_DEFINED, PROCEDURE, is_procedure
from rstutor.course.authoring.values import SET, as_data, format_answer
from rstutor.engine.functions.procedure import procedure as from_function
from rstutor.engine.procedure import BUILT_IN

#: Functions to call after each check. Each receives the answer's name, the answer, its form (None
#: for a task), the message, and whether the message reports a problem.
LISTENERS: list[Callable[[str, Any, Form | None, str, bool], None]] = []


def check_form(
    answer: Any,
    kind: str,
    *,
    length: int | None = None,
    is_set: bool = False,
    labels: Sequence[str] = (),
    name: str = "",
) -> None:
    """Print how the grader will read an answer, without saying whether it is right.

    The grader marks the answer as it is at its last check, even if the variable changes later.

    You do not normally call this yourself: ``rstutor assignment new`` writes a call below each
    question and task of a graded handout.

    Parameters
    ----------
    answer : object
        The student's answer.
    kind : str
        The kind of value that is expected. For a question, it is ``"number"``, ``"whole number"``,
        ``"probability"``, ``"word"``, ``"letter"``, ``"True or False"`` or ``"number or word"``.
        For a task, it is ``"procedure"``, or ``"own procedure"`` if the class must not inherit
        from a built-in procedure.
    length : int, optional
        The number of entries, if the answer is a list.
    is_set : bool, default False
        Whether the answer is a set.
    labels : sequence of str, optional
        For a list, the names of its entries. For a word or a set, the words to choose from.
    name : str, optional
        The name of the answer's variable, for the report of ``rstutor assignment check``.

    Examples
    --------
    >>> from rstutor.course import check_form
    >>> check_form("75%", "probability")
    The grader will read 0.75. This does not say whether the answer is right.
    """
    if kind not in (*KINDS, PROCEDURE, f"own {PROCEDURE}"):
        raise ValueError(
            f"kind={kind!r} is unknown. If you edited this call, undo the edit. "
            "Otherwise, upgrade rstutor."
        )
    form = Form(kind, length, is_set, labels) if kind in KINDS else None
    if form:
        message, is_problem = check_value(as_data(answer), form)
    else:
        message, is_problem = _check_class(answer, from_scratch=kind != PROCEDURE)
    if is_problem:
        print(printable(message))
    else:
        print(printable(f"{message} This does not say whether the answer is right."))
    for listener in LISTENERS:
        listener(name, answer, form, message, is_problem)


def check_value(given: Any, form: Form) -> tuple[str, bool]:
    """Return a message about the answer to a question, and whether it reports a problem."""
    if given is None:
        return f"There is no answer yet. It should be {form}.", True
    try:
        value = form.read(given)
    except UnreadableAnswer as reason:
        return f"The grader cannot read this answer: {reason}", True
    if warning := form.warning(value):
        return f"Check this answer: {warning}", True
    if form.labels and form.length:
        entries = [f"{label} = {format_answer(v)}" for label, v in zip(form.labels, value)]
        as_read = listing(entries, 20)
    else:
        as_read = format_answer({SET: value} if form.is_set else value)
    return f"The grader will read {as_read}.", False


def _check_class(answer: Any, from_scratch: bool) -> tuple[str, bool]:
    """Return a message about the answer to a task, and whether it reports a problem."""
    if not is_procedure(answer):
        return f"The grader cannot run this answer: {NOT_DEFINED}.", True
    if inspect.isfunction(answer):
        return _check_function(answer)
    parents = [cls.__name__ for cls in BUILT_IN.values() if issubclass(answer, cls)]
    if parents and from_scratch:
        return f"This class inherits from the built-in {parents[0]}, so it earns no points.", True
    return f"The grader will run {answer.__name__}.", False


def _check_function(function: Any) -> tuple[str, bool]:
    try:
        is_told_direction = from_function(function)._direction
    except TypeError as error:
        return f"The grader cannot run this answer. {error}", True
    direction = (
        ", and take it to seek the smallest mean. If it seeks the largest, write "
        "@rs.procedure(maximize=True) on the line above it"
    )
    return (
        f"The grader will run {function.__name__}{'' if is_told_direction else direction}.",
        False,
    )
