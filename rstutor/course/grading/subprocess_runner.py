"""Running a submission in its own process. This guards against accidents, but is not a sandbox."""

import json
import os
import pickle
import re
import signal
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO, Any

from joblib import wrap_non_picklable_objects

from rstutor import _checks as check
from rstutor._text import listing
from rstutor.course.authoring.sheets import Sheet
from rstutor.course.grading.answers import Runs, Values
from rstutor.course.grading.submissions import Submission
from rstutor.course.grading.watching import LAST_VERSION
from rstutor.course.grading.worker import FOLDER_VARIABLES, MAX_OUTPUT_BYTES, Job

_START = ("-c", "from rstutor.course.grading.worker import main; main()")
_SECONDS_TO_START = 120
_CHECKED = re.compile(r"""check_form\([^#]{0,2000}?\bname=['"](\w+)""")
_INHERITED = ("PATH", "LANG", "LC_ALL", "LD_LIBRARY_PATH", "SYSTEMROOT", "WINDIR", "PATHEXT")


@dataclass(frozen=True)
class Limits:
    """The time and memory that one submission may use.

    `python` is the command that starts Python. It may start Python inside a sandbox.
    """

    seconds: float = 60
    megabytes: int = 2048
    python: tuple[str, ...] = (sys.executable,)

    def __post_init__(self) -> None:
        if check.positive("seconds", self.seconds) > 86_400:
            raise ValueError(f"seconds={self.seconds:g} is more than a day. Use 86400 or less.")
        check.whole("megabytes", self.megabytes, 512, "numpy and scipy need this much memory")


@dataclass
class Outcome:
    """Everything that the process of a submission reported."""

    values: dict[str, Values] = field(default_factory=lambda: defaultdict(Values))
    #: For each task and each version of its code, the result of each test case.
    runs: dict[str, dict[int, Runs]] = field(default_factory=lambda: defaultdict(dict))
    #: The figures that each cell drew, as PNG files in base 64.
    figures: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    errors: list[str] = field(default_factory=list)
    #: Why the process stopped early. It is empty if the process finished.
    stopped: str = ""
    #: Errors that the grading environment may have caused, such as a missing package.
    environment_errors: list[str] = field(default_factory=list)
    #: The installation and shell commands that were not run.
    skipped: list[str] = field(default_factory=list)
    #: For each answer: the message of its last `check_form`, and whether that reports a problem.
    form_checks: dict[str, tuple[str, bool]] = field(default_factory=dict)
    #: For each question that `check_form` has checked, the fields of its `Form`.
    forms: dict[str, dict[str, Any]] = field(default_factory=dict)
    tried_to_read_solutions: bool = False

    @property
    def messages(self) -> list[str]:
        """What the student should be told about the run, whatever its score."""
        messages = []
        if self.skipped:
            lines = listing([f"`{line}`" for line in dict.fromkeys(self.skipped)])
            messages.append(
                f"The grader does not run installation or shell commands, so it skipped {lines}."
            )
        errors = [f"While running the file: {error}" for error in dict.fromkeys(self.errors)]
        return messages + errors[:10]


def run_submission(
    submission: Submission,
    supporting_files: dict[str, bytes],
    sheet: Sheet | None,
    limits: Limits,
    answer_cells: Sequence[int] = (),
) -> Outcome:
    """Run a submission. Without a sheet, no test cases are run."""
    cells, trials = submission.cells, {}
    questions = list(dict.fromkeys(_CHECKED.findall("\n".join(cells))))
    if sheet:
        trials = {name: [case.trial for case in cases] for name, cases in sheet.cases.items()}
        questions = [question.name for question in sheet.questions]
    seconds, megabytes = limits.seconds, limits.megabytes
    job = Job(cells, supporting_files, questions, trials, seconds, megabytes, list(answer_cells))
    return _run(job, limits)


def _run(job: Job, limits: Limits) -> Outcome:
    with (
        TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        TemporaryFile() as job_file,
        TemporaryFile() as output,
        TemporaryFile() as stderr,
    ):
        # The wrapper can also pickle a simulator that is defined in the assignment's file.
        pickle.dump(wrap_non_picklable_objects(job, keep_wrapper=False), job_file)
        job_file.seek(0)
        child = subprocess.Popen(
            [*limits.python, *_START],
            stdin=job_file,
            stdout=output,
            stderr=stderr,
            cwd=folder,
            env=_environment(folder),
            start_new_session=True,
        )
        try:
            stopped = _wait(child, output, limits.seconds)
        finally:
            _kill_process_group(child)
        if not _size(output) and job.cells:
            # The process reported nothing. Try an empty job, which raises an error if the cause
            # is the grader's setup and not this submission.
            _run(replace(job, cells=[], files={}), limits)
        elif not _size(output):
            stderr.seek(0)
            lines = stderr.read().decode(errors="replace").strip().splitlines()
            reason = lines[-1] if lines else "it gave no reason"
            raise ValueError(
                f"Could not start rstutor with `{' '.join(limits.python)}`: {reason}. "
                "Nothing was graded. Check that command."
            )
        output.seek(0)
        return _parse_output(output.read(MAX_OUTPUT_BYTES), stopped)


def _environment(folder: str) -> dict[str, str]:
    """Only the variables that Python needs, so that the instructor's secrets are not passed on."""
    import_paths = [*sys.path[1:], str(Path(__file__).parents[3])]
    return (
        {name: os.environ[name] for name in _INHERITED if name in os.environ}
        | dict.fromkeys(FOLDER_VARIABLES, folder)
        | dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "PYTHONUTF8"), "1")
        | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, import_paths)), "MPLBACKEND": "Agg"}
    )


def _wait(child: "subprocess.Popen[bytes]", output: IO[bytes], seconds: float) -> str:
    """Wait until the child exits or reaches a limit, and return a sentence that says which.

    The time limit counts from the child's first output, so that start-up time is not included. The
    sentence is discarded later if the child reported that it finished.
    """
    deadline, started = time.monotonic() + _SECONDS_TO_START, False
    while child.poll() is None:
        if not started and _size(output):
            deadline, started = time.monotonic() + seconds, True
        if time.monotonic() > deadline:
            return f"The submission was stopped at the time limit of {seconds:g} s."
        if _size(output) >= MAX_OUTPUT_BYTES:
            return "The submission was stopped because it returned too much data."
        time.sleep(0.02)
    return f"The submission's process ended early, with exit code {child.returncode}."


def _size(file: IO[bytes]) -> int:
    return os.fstat(file.fileno()).st_size


def _kill_process_group(child: "subprocess.Popen[bytes]") -> None:
    """Kill the child and the processes that it started."""
    with suppress(OSError):
        if sys.platform != "win32":
            os.killpg(child.pid, signal.SIGKILL)
        elif child.poll() is None:
            subprocess.run(["taskkill", "/f", "/t", "/pid", str(child.pid)], capture_output=True)
    child.kill()
    child.wait()


def _parse_output(output: bytes, stopped: str) -> Outcome:
    """Read the worker's messages. Malformed lines are ignored: a submission can write anything."""
    outcome = Outcome(stopped=stopped)
    for line in output.split(b"\n", 100_000):
        with suppress(ValueError, RecursionError):
            match json.loads(line):
                case ["answer", str(name), value]:
                    outcome.values[name].held.append(value)
                case ["checked", str(name), value, form]:
                    outcome.values[name].checked.append(value)
                    if isinstance(form, dict):
                        outcome.forms[name] = form
                case ["figure", int(cell), str(picture)]:
                    outcome.figures[cell].append(picture)
                case ["run", str(name), int(version), int(number), result] if (
                    0 <= version <= LAST_VERSION
                ):
                    outcome.runs[name].setdefault(version, {})[name, number] = result
                    if isinstance(result, dict) and "environment_error" in result:
                        outcome.environment_errors.append(str(result["environment_error"])[:400])
                case ["error", str(error), bool(is_environment_error)]:
                    outcome.errors.append(error[:400])
                    if is_environment_error:
                        outcome.environment_errors.append(error[:400])
                case ["skipped", str(command)]:
                    outcome.skipped.append(command.strip()[:80])
                case ["form", str(name), str(message), bool(is_problem)]:
                    outcome.form_checks[name] = message[:600], is_problem
                case ["looked"]:
                    outcome.tried_to_read_solutions = True
                case ["finished"]:
                    outcome.stopped = ""
    return outcome
