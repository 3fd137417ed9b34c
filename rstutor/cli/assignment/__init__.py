"""`rstutor assignment`: its commands and their options. The modules beside this one run them."""

from argparse import ArgumentParser, Namespace
from importlib import import_module
from pathlib import Path
from typing import Any

from rstutor.cli.lab import add_install_option


def add_to(commands: Any) -> None:
    parser = commands.add_parser("assignment", help="hand out, practise and grade assignments")
    actions = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def action(name: str, module: str, summary: str, named: bool = True) -> ArgumentParser:
        def run(options: Namespace) -> Any:  # imported late, so that other commands start quickly
            return getattr(import_module(f"{__name__}.{module}"), f"run_{name}")(options)

        added: ArgumentParser = actions.add_parser(name, help=summary, description=summary)
        added.set_defaults(run=run)
        if named:
            added.add_argument(
                "assignment", help="the name of a built-in assignment, or the path of a .py file"
            )
        return added

    action("list", "handing_out", "list the built-in assignments", named=False)

    secret = action("secret", "handing_out", "create a secret for a course", named=False)
    secret.add_argument("file", help="the new file in which to store the secret")

    new = action("new", "handing_out", "write handouts, a practice sheet or an nbgrader notebook")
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

    new.add_argument(
        "--deliver",
        choices=["files", "page", "moodle"],
        default="files",
        help="a file for each student (the default), one web page from which each student gets "
        "their own, or a zip file that Moodle hands out",
    )
    add_install_option(new)

    key = action("key", "handing_out", "write each student's answer key, for your own use")
    _add_class_options(key, "one student's id")
    key.add_argument(
        "--out", type=Path, metavar="FOLDER", help="the folder to write to (default: NAME-keys)"
    )

    check = action(
        "check", "grading", "mark a practice sheet, or check that a handout can be graded"
    )
    check.add_argument("file", type=Path, help="the practice sheet or handout, with your answers")
    _add_limits(check)

    grade = action("grade", "grading", "grade submissions by running them, without a sandbox")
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
        help="a new folder for the results, or one in which grading stopped (default: NAME-grades)",
    )
    grade.add_argument(
        "--column",
        metavar="HEADING",
        help="the column of the Canvas or Moodle gradebook that receives the grades",
    )
    _add_limits(grade)

    merge = action("merge", "grading", "add your own marks to the results of grade", named=False)
    merge.add_argument("folder", type=Path, help="the folder that grade wrote")
    merge.add_argument(
        "marks", type=Path, nargs="?", help="the file of marks (default: marks.csv in that folder)"
    )
    merge.add_argument("--roster", metavar="FILE", help="a newer export from Canvas or Moodle")

    gradescope = action("gradescope", "grading", "write a Gradescope autograder as a zip file")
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
