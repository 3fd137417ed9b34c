"""Grading goes on after Ctrl-C or a full disk, and its cost follows the number of files."""

import errno
import sys
import zipfile
from pathlib import Path

import pytest

from rstutor.course.grading import file_grader, reports
from rstutor.course.grading.attribution import Owners
from rstutor.course.grading.submissions import find_submissions
from rstutor.course.handouts.roster import Roster

NAME = "ordinal-odds"


@pytest.mark.slow
@pytest.mark.parametrize("out", [["--out", "out"], []])
def test_finished_students_are_kept_and_a_changed_file_is_run_again(
    course, monkeypatch, capsys, out
):
    for student in ("s1", "s2", "s3"):
        course.solved(NAME, student)
    ran, run, write = [], file_grader.run_submission, reports.write_results

    def counting(submission, *arguments):
        ran.append(submission.name[:2])
        if len(ran) == 3:
            raise KeyboardInterrupt
        return run(submission, *arguments)

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(file_grader, "run_submission", counting)
    monkeypatch.setattr(reports, "write_results", full)
    command = "grade", NAME, "in", *out
    assert course.run(*command) == 130
    assert "grades of 2 files are kept" in capsys.readouterr().err
    Path(f"in/s2-{NAME}.py").unlink()
    course.handout(NAME, "s2")
    assert course.run(*command) == 2
    assert "The disk is full" in capsys.readouterr().err
    monkeypatch.setattr(reports, "write_results", write)
    assert course.run(*command) == 0
    assert ran == ["s1", "s2", "s3", "s2", "s3"]
    (gradebook,) = Path().glob("*/gradebook.csv")
    assert [line.split(",")[1] for line in gradebook.read_text("utf-8").splitlines()[1:]] == [
        "10",
        "0",
        "10",
    ]
    assert course.run("grade", NAME, "in", "--out", gradebook.parent) == 2


def calls_to_match(names, students):
    """The number of function calls, which does not depend on the machine as a time would."""
    with zipfile.ZipFile("all.zip", "w") as archive:
        for name in names:
            archive.writestr(name, "x = 1")
    calls = []
    sys.setprofile(lambda *_: calls.append(None))
    try:
        files = find_submissions(Path("all.zip"))
        owners = Owners(NAME, Roster.of(*students), files)
        found = [owners.of(file) for file in files]
    finally:
        sys.setprofile(None)
    assert set(found) == set(students)
    return len(calls)


@pytest.mark.parametrize(
    "pattern", ["{id}-ordinal-odds.py", "{id}_{n}_9{n}_work.py", "one/{id}.py"]
)
def test_matching_files_is_linear(course, pattern):
    def cost(n):
        ids = [
            "".join(chr(97 + int(digit)) * 10**at for at, digit in enumerate(f"{i:02}"))[:11]
            for i in range(n)
        ]
        names = [pattern.format(id=each, n=i) for i, each in enumerate(ids)]
        return calls_to_match(names, ["one"] if "/" in pattern else ids)

    cost(2)
    assert cost(90) < 11 * cost(9)
