"""`rstutor assignment check`, with which a student tests a file before handing it in."""

from pathlib import Path

from rstutor._text import printable
from rstutor.course.authoring.answer_parsing import Form
from rstutor.course.authoring.draws import PRACTICE
from rstutor.course.authoring.sheets import Assignment
from rstutor.course.feedback.form_check import check_value
from rstutor.course.grading.collecting import on_disk
from rstutor.course.grading.grader import Grader
from rstutor.course.grading.submissions import Submission, read_submission
from rstutor.course.grading.subprocess_runner import Limits, Outcome, run_submission
from rstutor.course.handouts.roster import Roster
from rstutor.course.handouts.stamps import course_of


def check_file(which: str, path: Path, limits: Limits) -> tuple[str, bool]:
    """Return a report on the file, and whether the file passed.

    A practice sheet is marked. For a graded handout, only the form of the answers is checked.
    """
    if not path.is_file():
        raise ValueError(f"{path} is not a file. Give the path of your practice sheet or handout.")
    submission = read_submission(on_disk(path.resolve(), path.name))
    if submission.read_error:
        raise ValueError(f"Cannot check {path}. {submission.read_error}")
    if submission.stamp is None:
        raise ValueError(
            f"{path} has no `# rstutor-handout` line. Copy that line from your original handout."
        )
    if submission.stamp.course != course_of(PRACTICE):
        return _check_form(submission, limits)
    grader, student = Grader(Assignment(which), PRACTICE, limits), submission.stamp.student
    grade = grader.grade_file(submission, student, Roster(), {})
    if not grade.marks:
        raise ValueError(f"Cannot check {path} as {grader.assignment.name}. {grade.note}")
    return grade.feedback(grader.assignment.title), not grade.has_lost_points


def _check_form(submission: Submission, limits: Limits) -> tuple[str, bool]:
    outcome = run_submission(submission, {}, None, limits)
    lines = [
        "This is a graded handout, so this report does not say whether an answer is right.",
        "The file was run as the grader runs it, but without any other files in its folder.",
        "",
        *filter(None, [outcome.stopped, *outcome.messages]),
    ]
    checks = {name: _as_it_will_be_marked(name, outcome) for name in outcome.form_checks}
    lines += [f"{name}: {message}" if name else message for name, (message, _) in checks.items()]
    if not checks:
        lines.append("No `check_form` cell ran, so the answers could not be checked.")
    has_bad_answer = any(is_problem for _, is_problem in checks.values())
    passed = not (outcome.stopped or outcome.errors or has_bad_answer)
    return printable("\n".join(lines)) + "\n", passed


def _as_it_will_be_marked(name: str, outcome: Outcome) -> tuple[str, bool]:
    """The grader may take the answer from elsewhere in the file, if it is blank at its check."""
    if not name or name not in outcome.forms:
        return outcome.form_checks[name]
    values = outcome.values[name]
    message, is_problem = check_value(values.answer, Form(**outcome.forms[name]))
    return f"{message} {values.remark(name)}".strip(), is_problem
