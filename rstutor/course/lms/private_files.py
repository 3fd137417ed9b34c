"""Finding the files and packages that an instructor's own assignment needs, by running it."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib.metadata import packages_distributions
from importlib.util import source_from_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from rstutor.course.authoring.sheets import Assignment
from rstutor.engine.recording.user_code import PACKAGE, is_user_file


class PrivateFiles(NamedTuple):
    """The paths are relative to one folder, in which the files keep their places."""

    contents: dict[str, bytes]
    assignment: str
    #: The folder in which the assignment has to run.
    folder: str
    packages: list[str]


def private_files(assignment: Assignment, keys: Sequence[bytes]) -> PrivateFiles:
    """Raise ValueError unless the sheets for these keys can be built from a copy of the files."""
    here = Path.cwd().resolve()
    found = _trace(assignment.path, here, keys)
    paths = {assignment.path, *map(Path, found["files"])}
    folder = here if found["uses_folder"] else assignment.path.parent
    top = Path(os.path.commonpath([folder, *(path.parent for path in paths)]))
    contents = {path.relative_to(top).as_posix(): path.read_bytes() for path in sorted(paths)}
    inside = (path.relative_to(top).as_posix() for path in (assignment.path, folder))
    files = PrivateFiles(contents, next(inside), next(inside), found["packages"])
    with TemporaryDirectory() as temporary:
        copy = Path(temporary).resolve()
        for name, content in contents.items():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            (copy / name).write_bytes(content)
        (copy / files.folder).mkdir(parents=True, exist_ok=True)
        again = _trace(copy / files.assignment, copy / files.folder, keys)
    if outside := [name for name in again["files"] if copy not in Path(name).parents]:
        raise ValueError(
            f"{assignment.path.name} reads {outside[0]} by a path that Gradescope does not have. "
            "Put that file beside the assignment, and open it as Path(__file__).with_name(NAME)."
        )
    return files


def _trace(assignment: Path, folder: Path, keys: Sequence[bytes]) -> dict[str, Any]:
    """In a new process, since this one has already imported whatever the assignment imports."""
    paths = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        [sys.executable, "-B", "-m", "rstutor.course.lms.private_files", str(assignment)],
        input="\n".join(key.hex() for key in keys).encode(),
        capture_output=True,
        cwd=folder,
        env=os.environ | {"PYTHONPATH": paths},
    )
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ValueError(f"The assignment would not run in Gradescope: {reason}")
    found: dict[str, Any] = json.loads(done.stdout.splitlines()[-1])
    return found


def _report(path: str, keys: list[bytes]) -> dict[str, Any]:
    opened: list[str] = []

    def watch(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str | bytes | os.PathLike):
            is_reading = not (arguments[2] or 0) & (os.O_WRONLY | os.O_RDWR)
            opened.extend([os.fsdecode(arguments[0])] if is_reading else [])

    before = set(sys.modules)
    sys.addaudithook(watch)
    with redirect_stdout(sys.stderr):
        assignment = Assignment(path)
        for key in keys:
            sheet, *_ = assignment.versions(key)
        sheet.check_solution()
    names = [source_from_cache(name) if "__pycache__" in name else name for name in list(opened)]
    own = [name for name in names if Path(name).is_file() and _is_own(Path(name).resolve())]
    imported = {name.partition(".")[0] for name in set(sys.modules) - before}
    known = packages_distributions()
    packages = {each for name in imported - {"rstutor"} for each in known.get(name, ())}
    here, home = Path.cwd().resolve(), assignment.path.parent
    return {
        "files": sorted({str(Path(name).resolve()) for name in own}),
        # Python imports a module from the current folder by its absolute path.
        "uses_folder": any(
            not Path(name).is_absolute()
            or (name.endswith(".py") and Path(name).parent == here != home)
            for name in own
        ),
        "packages": sorted(packages),
    }


def _is_own(path: Path) -> bool:
    """False for the files of Python, of its packages and of the system, such as time zones."""
    is_cache = "matplotlib" in path.parent.name
    is_system = path.parts[1] in (
        "usr",
        "etc",
        "proc",
        "sys",
        "dev",
        "System",
        "Library",
        "Windows",
    )
    return is_user_file(str(path)) and not (is_cache or is_system)


if __name__ == "__main__":
    print(
        json.dumps(_report(sys.argv[1], [bytes.fromhex(key) for key in sys.stdin.read().split()]))
    )
