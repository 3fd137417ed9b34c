"""The commands that check and grade work, and that add the instructor's own marks."""

import errno
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rstutor._console import join_command
from rstutor._text import Table, count, listing, printable
from rstutor.cli.assignment.options import grader_of, limits_of, roster_of
from rstutor.cli.errors import print_error
from rstutor.course.grading.reports import Grade, write_reports
from rstutor.course.grading.results_folder import ResultsFolder
from rstutor.course.grading.self_check import check_file
from rstutor.course.grading.submissions import find_submissions
from rstutor.course.handouts.roster import read_roster
from rstutor.course.lms.gradescope import write_autograder
from rstutor.course.lms.returning import GradeReturn
from rstutor.course.marking.marks_file import merged, write_blank
from rstutor.course.marking.page import write_page

_MARKS, _PAGE = "marks.csv", "marking.html"


def run_check(options: Namespace) -> int:
    report, passed = check_file(options.assignment, options.file, limits_of(options))
    print(report, end="")
    return 0 if passed else 1


def run_grade(options: Namespace) -> int:
    grader = grader_of(options)
    name = grader.assignment.name
    results = ResultsFolder(options.out) if options.out else ResultsFolder.default_for(name)
    results.check_usable()
    submissions = find_submissions(options.submissions)
    stamped = [
        (f.stamp.student, f.upload.number if f.upload else "") for f in submissions if f.stamp
    ]
    roster = roster_of(options, stamped)
    if not (roster.ids or any(submission.is_code for submission in submissions)):
        raise ValueError(
            f"{options.submissions} contains no .ipynb or .py file. Give the folder of submissions."
        )
    grade_return = GradeReturn.plan(roster, grader.assignment, options.column)
    if results.n_kept:
        print(printable(f"Going on after the {count(results.n_kept, 'file')} in {results.path}."))
    grader.results = results
    try:
        if options.student:
            grades = grader.grade_one(submissions, roster.ids[0])
        else:
            grades = grader.grade_class(submissions, roster)
        return _publish(grades, grade_return, results)
    except (KeyboardInterrupt, OSError) as error:
        kept = f"The grades of {count(results.n_kept, 'file')} are kept in {results.path}."
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise ValueError(
                f"The disk is full. {kept} Free some space, and run the same command to go on."
            ) from None
        if results.is_unfinished:
            print_error(f"{kept} Run the same command to go on.")
        raise


def run_merge(options: Namespace) -> int:
    results = ResultsFolder(options.folder)
    grades, grade_return = results.load()
    path = options.marks or results.path / _MARKS
    if not any(grade.responses for grade in grades):
        raise ValueError(
            f"{results.path} has no answers for you to mark, so nothing can be merged."
        )
    if options.roster:
        roster = read_roster(options.roster, grade_return.roster.id_heading)
        grade_return = replace(grade_return, roster=roster)
    grades, n_marks = merged(grades, path)
    if not (n_marks or options.roster):
        raise ValueError(
            f"{path} has no scores. If you used the marking page, give the file that it saved, "
            "which is probably among your browser's downloads."
        )
    notes = [f"Merged {count(n_marks, 'mark')} from {path}."]
    notes += [
        f"You had edited a file, which is kept as {each}." for each in results.back_up_edits()
    ]
    return _publish(grades, grade_return, results, notes)


def _publish(
    grades: Sequence[Grade], plan: GradeReturn, results: ResultsFolder, said: Sequence[str] = ()
) -> int:
    """Write every report, print the grades, and return the exit status."""
    out = results.path
    results.begin()
    write_reports(grades, plan.title, out)
    notes = [*said, f"Wrote {out / 'gradebook.csv'}, and feedback under {out / 'students'}."]
    notes += plan.write(grades, out)
    if any(grade.responses for grade in grades):
        write_page(grades, plan.title, out / _PAGE)
        if not (out / _MARKS).exists():
            write_blank(grades, out / _MARKS)
    results.finish(grades, plan)
    if unmarked := sum(bool(grade.unmarked_points) for grade in grades):
        command = join_command(["rstutor", "assignment", "merge", str(out), "SAVED_FILE"])
        notes.append(
            f"No grade is final yet for {count(unmarked, 'student')} with an unmarked answer. Mark "
            f"the answers in {out / _PAGE}, save the marks, and run `{command}`."
        )
    if to_review := sum(grade.needs_attention for grade in grades):
        notes.append(f"Review {count(to_review, 'submission')} before you release these grades.")
    rows = [[g.student or g.file, g.total, g.shown_status, g.note] for g in grades]
    print(Table(plan.title, ["Student", "Score", "Status", "Note"], rows, notes).text())
    return 1 if to_review or unmarked else 0


def run_gradescope(options: Namespace) -> int:
    grader, roster = grader_of(options), roster_of(options)
    out = options.out or Path(f"{grader.assignment.name}-autograder.zip")
    own = write_autograder(grader, roster, out)
    print(printable(f"Wrote {out}. It contains the secret, so do not let students see it."))
    if own:
        print(printable(f"It also contains your {listing(own, 12)}."))
    if names := [part.name for part in grader.sheet("check").free_responses]:
        print(
            f"Its score leaves out {listing(names)}. Turn on manual grading in Gradescope, and add "
            "a question to the outline for each."
        )
    if not (roster.has("email") or roster.has("email address")):
        print("Each handout's id must be its student's email address or SID in Gradescope.")
        print("To use other ids, give a --roster that also has a column with the heading email.")
    return 0
