"""`rstutor assignment`: list, hand out, practise and grade assignments."""

import shutil
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rstutor._console import split_command
from rstutor._text import Table, count, printable
from rstutor.cli.lab import add_install_option

if TYPE_CHECKING:
    from rstutor.course.grading.grader import Grader
    from rstutor.course.grading.subprocess_runner import Limits
    from rstutor.course.handouts.roster import Roster


def add_to(commands: Any) -> None:
    parser = commands.add_parser("assignment", help="hand out, practise and grade assignments")
    actions = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def action(name: str, run: Any, summary: str, named: bool = True) -> ArgumentParser:
        added: ArgumentParser = actions.add_parser(name, help=summary, description=summary)
        added.set_defaults(run=run)
        if named:
            added.add_argument(
                "assignment", help="the name of a built-in assignment, or the path of a .py file"
            )
        return added

    action("list", _list, "list the built-in assignments", named=False)

    secret = action("secret", _secret, "create a secret for a course", named=False)
    secret.add_argument("file", help="the new file in which to store the secret")

    new = action("new", _new, "write handouts, a practice sheet or an nbgrader notebook")
    _add_class_options(
        new, "one student's id; with --practice or --nbgrader, any word, to get different numbers"
    )
    kind = new.add_mutually_exclusive_group()
    kind.add_argument(
        "--practice",
        action="store_true",
        help="write a practice sheet, which gives feedback immediately and needs no secret",
    )
    kind.add_argument(
        "--nbgrader", action="store_true", help="write one nbgrader source notebook for the class"
    )
    new.add_argument(
        "--format",
        choices=["ipynb", "py"],
        default="ipynb",
        help="a notebook or a script (default: ipynb)",
    )
    new.add_argument(
        "--out",
        type=Path,
        default=Path(),
        metavar="FOLDER",
        help="the folder to write to (default: the current folder)",
    )

    add_install_option(new)

    check = action("check", _check, "mark a practice sheet, or check that a handout can be graded")
    check.add_argument("file", type=Path, help="the practice sheet or handout, with your answers")
    _add_limits(check)

    grade = action("grade", _grade, "grade submissions by running them, without a sandbox")
    grade.add_argument(
        "submissions",
        type=Path,
        help="a folder or zip file of .ipynb and .py files, or a single such file",
    )
    _add_class_options(grade, "grade the submission as this student's, whatever its file name")
    grade.add_argument(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="a new or empty folder for the results (default: NAME-grades)",
    )
    grade.add_argument(
        "--column",
        metavar="HEADING",
        help="the column of the Canvas or Moodle gradebook that receives the grades",
    )
    _add_limits(grade)

    gradescope = action("gradescope", _gradescope, "write a Gradescope autograder as a zip file")
    _add_class_options(gradescope)
    gradescope.add_argument(
        "--out", type=Path, metavar="FILE", help="the file to write (default: NAME-autograder.zip)"
    )
    _add_limits(gradescope, megabytes=600, python=False)


def _add_class_options(parser: ArgumentParser, student_help: str = "") -> None:
    """Add the options that identify the students and the course secret."""
    students = parser.add_mutually_exclusive_group()
    if student_help:
        students.add_argument("--student", metavar="ID", help=student_help)
    students.add_argument(
        "--roster", metavar="FILE", help="a table of student ids, or a Canvas or Moodle gradebook"
    )
    parser.add_argument("--id-column", metavar="HEADING", help="the roster's column of ids")
    secret = parser.add_mutually_exclusive_group()
    secret.add_argument(
        "--secret-file",
        metavar="FILE",
        help="the file that contains the course secret (or set the variable RSTUTOR_SECRET)",
    )
    secret.add_argument(
        "--secret", help="the secret itself; other users of this computer may be able to see it"
    )


def _add_limits(parser: ArgumentParser, megabytes: int = 2048, python: bool = True) -> None:
    parser.add_argument(
        "--seconds", type=float, default=60, help="the time limit for each file (default: 60)"
    )
    parser.add_argument(
        "--megabytes",
        type=int,
        default=megabytes,
        help="the memory limit for each file, on Linux (default: %(default)s)",
    )
    if python:
        parser.add_argument(
            "--python",
            metavar="COMMAND",
            help="the command that starts Python for each file, for example in a sandbox",
        )


def _list(_: Namespace) -> int:
    from rstutor.course.authoring.sheets import BUILT_IN, Assignment

    print(Table("", ["Name", "Title"], [[n, Assignment(n).title] for n in BUILT_IN]).text())
    return 0


def _secret(options: Namespace) -> int:
    from rstutor.course.handouts.secret import write_secret

    write_secret(options.file)
    advice = "Keep a copy, because grading needs it. Do not let students see it."
    print(printable(f"Wrote {options.file}. {advice}"))
    return 0


def _new(options: Namespace) -> int:
    from rstutor.course.authoring.draws import PRACTICE
    from rstutor.course.authoring.sheets import Assignment
    from rstutor.course.handouts.documents import write_handouts, write_nbgrader
    from rstutor.course.handouts.installation import source_for_students
    from rstutor.course.handouts.secret import find_secret

    assignment, students = Assignment(options.assignment), _roster(options).ids
    if options.nbgrader and (options.roster or options.format == "py"):
        raise ValueError(
            "--nbgrader writes one notebook for the whole class. Omit --roster and --format."
        )
    if not (students or options.practice or options.nbgrader):
        raise ValueError(
            "Say who the handouts are for, with --student ID, --roster FILE or --practice."
        )
    secret = PRACTICE if options.practice else find_secret(options.secret_file, options.secret)
    given = options.install_from
    source = "" if given is None else source_for_students(given, options.out)
    written: Iterable[tuple[Path, bool]]
    if options.nbgrader:
        group = students[0] if students else ""
        written = [write_nbgrader(assignment, group, secret, options.out, source)]
    else:
        students = students or [PRACTICE]
        written = write_handouts(assignment, students, secret, options.out, options.format, source)
    for path, is_new in written:
        print(printable(f"Wrote {path}" if is_new else f"Kept {path}, which already exists"))
    if source and "://" not in source:
        print(printable(f"Students must upload {source} beside their handout."))
    return 0


def _check(options: Namespace) -> int:
    from rstutor.course.grading.self_check import check_file

    report, passed = check_file(options.assignment, options.file, _limits(options))
    print(report, end="")
    return 0 if passed else 1


def _grade(options: Namespace) -> int:
    from rstutor.course.grading.reports import check_unused, write_reports
    from rstutor.course.grading.submissions import find_submissions
    from rstutor.course.lms.returning import GradeReturn

    grader = _grader(options)
    assignment = grader.assignment
    out = options.out or _unused_folder(f"{assignment.name}-grades")
    check_unused(out)
    submissions = find_submissions(options.submissions)
    stamped = [
        (f.stamp.student, f.upload.number if f.upload else "") for f in submissions if f.stamp
    ]
    roster = _roster(options, stamped)
    if not (roster.ids or any(submission.is_code for submission in submissions)):
        raise ValueError(
            f"{options.submissions} contains no .ipynb or .py file. Give the folder of submissions."
        )
    grade_return = GradeReturn.plan(roster, assignment, options.column)
    if options.student:
        grades = grader.grade_one(submissions, roster.ids[0])
    else:
        grades = grader.grade_class(submissions, roster)
    write_reports(grades, assignment.title, out)
    rows = [
        [grade.student or grade.file, grade.total, grade.status, grade.note] for grade in grades
    ]
    notes = [f"Wrote {out / 'gradebook.csv'}, and feedback under {out / 'students'}."]
    notes += grade_return.write(grades, out)
    to_review = sum(grade.needs_attention for grade in grades)
    if to_review:
        notes.append(f"Review {count(to_review, 'submission')} before you release these grades.")
    print(Table(assignment.title, ["Student", "Score", "Status", "Note"], rows, notes).text())
    return 1 if to_review else 0


def _unused_folder(name: str) -> Path:
    """The first of NAME, NAME-2, NAME-3 and so on that does not exist."""
    folder, number = Path(name), 1
    while folder.exists():
        number += 1
        folder = Path(f"{name}-{number}")
    return folder


def _gradescope(options: Namespace) -> int:
    from rstutor.course.lms.gradescope import write_autograder

    grader, roster = _grader(options), _roster(options)
    out = options.out or Path(f"{grader.assignment.name}-autograder.zip")
    write_autograder(grader, roster, out)
    print(printable(f"Wrote {out}. It contains the secret, so do not let students see it."))
    if not (roster.has("email") or roster.has("email address")):
        print("Each handout's id must be its student's email address or SID in Gradescope.")
        print("To use other ids, give a --roster that also has a column with the heading email.")
    return 0


def _grader(options: Namespace) -> "Grader":
    from rstutor.course.authoring.sheets import Assignment
    from rstutor.course.grading.grader import Grader
    from rstutor.course.handouts.secret import find_secret

    assignment = Assignment(options.assignment)
    return Grader(assignment, find_secret(options.secret_file, options.secret), _limits(options))


def _roster(options: Namespace, stamped: Sequence[tuple[str, str]] = ()) -> "Roster":
    from rstutor.course.handouts.roster import Roster, check_id, read_roster

    if options.roster is not None:
        return read_roster(options.roster, options.id_column, stamped)
    student = getattr(options, "student", None)
    return Roster() if student is None else Roster.of(check_id(student))


def _limits(options: Namespace) -> "Limits":
    from rstutor.course.grading.subprocess_runner import Limits

    given = getattr(options, "python", None) or ""
    # The path of a program may contain spaces, so try the whole text before splitting it.
    command = [given] if shutil.which(given) else split_command(given)
    if not command:
        return Limits(options.seconds, options.megabytes)
    program = shutil.which(command[0])
    if not program:
        raise ValueError(
            f"--python starts with {command[0]}, which is not a program on this computer."
        )
    return Limits(options.seconds, options.megabytes, (str(Path(program).absolute()), *command[1:]))
