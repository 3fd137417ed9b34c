"""The autograder for Gradescope: writing its zip file, and the program that runs inside it."""

import json
import os
import subprocess
import sys
from importlib.metadata import requires
from pathlib import Path
from typing import Any

from rstutor._files import text_of, write_zip
from rstutor.course.authoring.draws import sheet_key
from rstutor.course.authoring.sheets import BUILT_IN, Assignment
from rstutor.course.grading.grader import Grader
from rstutor.course.grading.reports import Grade, write_results
from rstutor.course.grading.submissions import Submission, find_submissions
from rstutor.course.grading.subprocess_runner import Limits
from rstutor.course.handouts.roster import Roster, is_id
from rstutor.course.lms.private_files import PrivateFiles, private_files

_HERE = Path(__file__).parent
_PACKAGE = _HERE.parents[1]
_SAMPLE_SIZE = 100
#: Runs a command as the unprivileged user "nobody".
_AS_NOBODY = ("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "--no-new-privs")


def write_autograder(grader: Grader, roster: Roster, path: Path) -> list[str]:
    """Write the autograder's zip file, and return the names of the instructor's files in it.

    It includes this copy of rstutor, so that it grades as the instructor's own machine would.
    """
    if path.exists():
        raise ValueError(f"{path} exists, and is never overwritten. Give another name with --out.")
    assignment, limits = grader.assignment, grader.limits
    grader.sheet("check").check_solution()
    is_built_in = assignment.address in BUILT_IN
    own = PrivateFiles({}, assignment.address, "", [])
    if not is_built_in:
        # Which files it reads may depend on the numbers that it draws.
        students = roster.ids or [f"student {n}" for n in range(_SAMPLE_SIZE)]
        keys = [sheet_key(grader.secret, assignment.name, student) for student in students]
        own = private_files(assignment, keys)
    emails = {roster.cell(s, "email", "email address").casefold(): s for s in roster.ids}
    settings = {
        "assignment": own.assignment,
        "folder": own.folder,
        "secret": grader.secret,
        "seconds": limits.seconds,
        "megabytes": limits.megabytes,
        "ids": {email: student for email, student in emails.items() if email},
    }
    needed = [line for line in requires("rstutor") or () if "extra ==" not in line]
    files: dict[str, str | bytes] = {
        name: text_of((_HERE / "scripts" / name).read_bytes())
        for name in ("setup.sh", "run_autograder")
    }
    files["requirements.txt"] = "\n".join([*needed, *own.packages]) + "\n"
    files["private/settings.json"] = json.dumps(settings, indent=1)
    files |= {f"private/own/{name}": content for name, content in own.contents.items()}
    for file in sorted(_PACKAGE.rglob("*")):
        inside = file.relative_to(_PACKAGE.parent)
        if file.is_file() and not ("__pycache__" in inside.parts or file.suffix == ".ipynb"):
            files[f"package/{inside.as_posix()}"] = file.read_bytes()
    write_zip(path, files)
    return list(own.contents)


def main(home: Path) -> None:
    """Grade the files in the folder `submission` under `home`.

    If this fails, Gradescope uses the fallback results that `run_autograder` has already written.
    """
    private = home / "source" / "private"
    settings = json.loads((private / "settings.json").read_text("utf-8"))
    which = settings["assignment"]
    if which not in BUILT_IN:
        which, folder = private / "own" / which, private / "own" / settings["folder"]
        folder.mkdir(parents=True, exist_ok=True)
        os.chdir(folder)
        sys.path[0] = str(folder)
    assignment = Assignment(which)
    limits = Limits(settings["seconds"], settings["megabytes"], _python_command())
    grader = Grader(assignment, settings["secret"], limits)
    submissions = find_submissions(home / "submission")
    users = json.loads((home / "submission_metadata.json").read_text("utf-8")).get("users") or []
    if any(submission.is_code for submission in submissions):
        grade = grader.grade_one(submissions, _student(users, settings["ids"], submissions))[0]
    else:
        grade = Grade("", "", "unreadable", "Upload your handout, which is an .ipynb or .py file.")
    write_results(grade, home / "results" / "results.json")


def _student(users: list[dict[str, Any]], ids: dict[str, str], files: list[Submission]) -> str:
    """Return the id of the student who uploaded the files.

    `ids` maps email addresses to ids. An instructor's test run has no uploader, so it uses the id
    in the stamp.
    """
    stamped = [file.stamp.student for file in files if file.stamp and is_id(file.stamp.student)]
    if not users:
        return stamped[0] if stamped else "unknown"
    possible: list[str] = []
    for user in users:
        email = str(user.get("email") or "").casefold()
        if email in ids:
            possible.append(ids[email])
        else:
            possible += filter(is_id, [email, str(user.get("sid") or ""), email.partition("@")[0]])
    for student in stamped:
        if student.casefold() in map(str.casefold, possible):
            return student
    return possible[0] if possible else "unknown"


def _python_command() -> tuple[str, ...]:
    """If possible, start Python as a user who can neither read the secret nor write the results."""
    package = {"PYTHONPATH": str(_PACKAGE.parent)}
    probe = [*_AS_NOBODY, sys.executable, "-c", "import rstutor"]
    try:
        subprocess.run(probe, env=os.environ | package, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        print("The submission runs as the same user as the grader, so it could read the secret.")
        return (sys.executable,)
    return (*_AS_NOBODY, sys.executable)


if __name__ == "__main__":
    main(Path.cwd())
