"""The commands that list assignments, and that write secrets, handouts and answer keys."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from rstutor._files import portable, write_atomically, write_zip
from rstutor._text import Table, count, printable
from rstutor.cli.assignment.options import roster_of
from rstutor.course.authoring.draws import PRACTICE
from rstutor.course.authoring.sheets import BUILT_IN, Assignment
from rstutor.course.handouts.answer_keys import answer_key
from rstutor.course.handouts.class_page import class_page
from rstutor.course.handouts.documents import Handout, make_handouts, write_nbgrader, write_new
from rstutor.course.handouts.installation import source_for_students
from rstutor.course.handouts.roster import Roster
from rstutor.course.handouts.secret import find_secret, write_secret
from rstutor.course.lms.moodle import handout_folders
from rstutor.course.lms.uploads import CANVAS, lms_of


def run_list(_: Namespace) -> int:
    print(Table("", ["Name", "Title"], [[n, Assignment(n).title] for n in BUILT_IN]).text())
    return 0


def run_secret(options: Namespace) -> int:
    write_secret(options.file)
    advice = "Keep a copy, because grading needs it. Do not let students see it."
    print(printable(f"Wrote {options.file}. {advice}"))
    return 0


def run_new(options: Namespace) -> int:
    assignment, roster = Assignment(options.assignment), roster_of(options)
    _check_choices(options, roster)
    secret = PRACTICE if options.practice else find_secret(options.secret_file, options.secret)
    given = options.install_from
    source = "" if given is None else source_for_students(given, options.out)
    handouts = make_handouts(assignment, roster.ids or [PRACTICE], secret, options.format, source)
    if options.nbgrader:
        group = roster.ids[0] if roster.ids else ""
        _report([write_nbgrader(assignment, group, secret, options.out, source)])
    elif options.deliver == "page":
        _write_page(handouts, assignment, roster, options.out)
    elif options.deliver == "moodle":
        _write_for_moodle(handouts, assignment, roster, options.out)
    else:
        _report(write_new(options.out / handout.name, handout.text) for handout in handouts)
    if source and "://" not in source:
        print(printable(f"Students must upload {source} beside their handout."))
    if options.practice and assignment.address not in BUILT_IN:
        name = assignment.path.name
        print(printable(f"The sheet needs {name} in its folder. That file shows all the answers."))
    return 0


def _check_choices(options: Namespace, roster: Roster) -> None:
    if options.nbgrader and (options.roster or options.format == "py"):
        raise ValueError(
            "--nbgrader writes one notebook for the whole class. Omit --roster and --format."
        )
    if options.deliver != "files" and (options.nbgrader or options.practice or not roster.ids):
        raise ValueError(
            f"--deliver {options.deliver} is for graded handouts. Give --roster, and omit "
            "--practice and --nbgrader."
        )
    if not (roster.ids or options.practice or options.nbgrader):
        raise ValueError(
            "Say who the handouts are for, with --student ID, --roster FILE or --practice."
        )


def _report(written: Iterable[tuple[Path, bool]]) -> None:
    for path, is_new in written:
        print(printable(f"Wrote {path}" if is_new else f"Kept {path}, which already exists"))


def _write_page(handouts: Iterable[Handout], work: Assignment, roster: Roster, out: Path) -> None:
    path = _new_file(out / f"{work.name}.html")
    write_atomically(path, [class_page(handouts, work.title, roster.id_heading)])
    who = f"Each of the {count(len(roster.ids), 'student')} types their {roster.id_heading}"
    print(printable(f"Wrote {path}. Post this one file. {who} into it, and gets their handout."))
    if lms_of(roster) == CANVAS and roster.id_heading == "ID":
        print('Students do not know that number. You may prefer --id-column "SIS Login ID".')


def _write_for_moodle(
    handouts: Iterable[Handout], work: Assignment, roster: Roster, out: Path
) -> None:
    folders, path = handout_folders(roster), _new_file(out / f"{work.name}-moodle.zip")
    write_zip(path, {f"{folders[each.student]}/{each.name}": each.text for each in handouts})
    print(printable(f"Wrote {path}. Upload it with Moodle's action for feedback files in a zip."))
    print("Each student then finds their handout among the assignment's feedback files.")


def _new_file(path: Path) -> Path:
    if path.exists() or path.is_symlink():
        raise ValueError(
            f"{path} exists, and is never overwritten. Delete it, or give --out another folder."
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def run_key(options: Namespace) -> int:
    assignment, students = Assignment(options.assignment), roster_of(options).ids
    if not students:
        raise ValueError("Say whose keys to write, with --student ID or --roster FILE.")
    secret = find_secret(options.secret_file, options.secret)
    out = options.out or Path(f"{assignment.name}-keys")
    _report(
        write_new(
            out / portable(f"{student}-{assignment.name}-key.md"),
            answer_key(assignment, student, secret),
        )
        for student in students
    )
    print("These files hold the answers, so keep them apart from the handouts.")
    return 0
