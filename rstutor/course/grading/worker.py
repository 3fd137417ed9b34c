"""The process in which one submission runs.

It reads its job from standard input, and writes answers and logs to standard output as lines of
JSON. It never receives the secret or a right answer, and it does not compute a score.
"""

import json
import os
import pickle
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import rstutor.course
from rstutor.course.authoring.answer_parsing import Form
from rstutor.course.authoring.student_runs import SOLUTIONS, Trial, describe, is_environment_error
from rstutor.course.feedback import form_check
from rstutor.course.grading.watching import Watcher

#: The largest number of bytes that a submission may return, or write to any one file.
MAX_OUTPUT_BYTES = 50 * 2**20
FOLDER_VARIABLES = ("HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP")


@dataclass(frozen=True)
class Job:
    """The code to run, the variables and test cases to report on, and the limits."""

    cells: list[str]
    #: The files that were handed in with the code, by their paths relative to it.
    files: dict[str, bytes]
    questions: list[str]
    trials: dict[str, list[Trial]]
    seconds: float
    megabytes: int
    #: The numbers of the cells that answer a free response.
    answer_cells: list[int]


def main() -> None:
    from rstutor.course.grading.shell import Callbacks, GradingShell

    # Only the grader sends pickled data. Replies are JSON, which is safe for the grader to read.
    job: Job = pickle.load(sys.stdin.buffer)
    channel = os.fdopen(os.dup(1), "w", encoding="ascii")

    def send(*message: Any) -> None:
        print(json.dumps(message), file=channel, flush=True)

    def report_error(error: BaseException) -> None:
        send("error", describe(error), is_environment_error(error))

    @contextmanager
    def around_statement() -> Iterator[None]:
        try:
            with _time_limit(job.seconds / 4):
                yield
        except BaseException as error:
            report_error(error)
        watcher.after_statement()

    def on_check(name: str, answer: Any, form: Form | None, message: str, is_problem: bool) -> None:
        watcher.checked(name, answer, form)
        send("form", name, message, is_problem)

    def practice_check(**answers: Any) -> None:
        for name, answer in answers.items():
            watcher.checked(name, answer)

    _prepare_folder(job.files)
    callbacks = Callbacks(around_statement, report_error, lambda line: send("skipped", line))
    shell = GradingShell.start(callbacks)
    # Discard whatever the submission prints, and give it no keyboard input.
    for stream in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    sys.stdin = open(os.devnull)  # noqa: SIM115
    watcher = Watcher(job.questions, job.trials, shell.user_ns, send, _time_limit, job.seconds / 4)
    form_check.LISTENERS.append(on_check)
    # A practice sheet's `Checker` would open the model solutions, and the grader needs no marks.
    rstutor.course.Checker = lambda *_, **__: practice_check  # type: ignore[misc,assignment]
    _block_solutions(lambda: send("looked"))
    _set_limits(job)
    send("started")
    for number, source in enumerate(job.cells, 1):
        shell.run_numbered(number, source)
        if job.answer_cells:
            watcher.figures(number, is_wanted=number in job.answer_cells)
    watcher.finish()
    send("finished")
    os._exit(0)  # without waiting for threads that the submission started


def _prepare_folder(files: dict[str, bytes]) -> None:
    """Make sure that the working folder is writable, and write the supporting files to it."""
    if not os.access(".", os.W_OK | os.X_OK):  # for example, when running as another user
        folder = tempfile.mkdtemp()
        os.chdir(folder)
        os.environ.update(dict.fromkeys(FOLDER_VARIABLES, folder))
    for name, data in files.items():
        with suppress(OSError, ValueError):  # the submission reports a missing file if it needs it
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(data)


def _block_solutions(report_attempt: Callable[[], None]) -> None:
    """Prevent importing or opening the built-in assignments, which contain model solutions."""

    def watch(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str | bytes | os.PathLike):
            path = Path(os.path.realpath(os.fsdecode(arguments[0])))
            is_blocked = SOLUTIONS in path.parents
        else:
            is_blocked = event == "import" and arguments[0].startswith("rstutor.course.assignments")
        if is_blocked:
            report_attempt()
            raise RuntimeError("a submission may not read the model solutions")

    sys.addaudithook(watch)


def _set_limits(job: Job) -> None:
    if sys.platform != "win32":
        import resource

        for kind, limit in (
            (resource.RLIMIT_AS, job.megabytes * 2**20),
            (resource.RLIMIT_FSIZE, MAX_OUTPUT_BYTES),
            (resource.RLIMIT_CORE, 0),
            (resource.RLIMIT_CPU, int(job.seconds) + 60),  # in case the grader itself is killed
        ):
            with suppress(ValueError, OSError):  # a lower limit is set, or macOS lacks this one
                resource.setrlimit(kind, (limit, limit))


@contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Interrupt one slow step, so that the steps after it can still earn their points."""

    def interrupt(*_: Any) -> None:
        raise TimeoutError(f"it ran for more than {seconds:.3g} s, its share of the time limit")

    if sys.platform == "win32":  # Windows has no SIGALRM, so a timer thread raises SIGINT instead
        signal.signal(signal.SIGINT, interrupt)
        timer = threading.Timer(seconds, signal.raise_signal, [signal.SIGINT])
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
    else:
        signal.signal(signal.SIGALRM, interrupt)
        signal.setitimer(signal.ITIMER_REAL, seconds)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
