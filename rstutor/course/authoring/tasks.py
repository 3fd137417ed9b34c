"""Programming tasks: the student writes a procedure, and the grader audits the logs of its runs."""

from collections.abc import Callable, Mapping, Sequence
from textwrap import dedent
from typing import Any

import numpy as np

from rstutor import _checks as check
from rstutor._frozen import fields_of
from rstutor.course.authoring.close_calls import with_close_calls
from rstutor.course.authoring.draws import Draw, derive
from rstutor.course.authoring.parts import Mark, Part, Scheme
from rstutor.course.authoring.questions import check_name
from rstutor.course.authoring.stage_marks import SELECTION, Case, Failure, Verdict, judge_run
from rstutor.course.authoring.student_runs import NOT_DEFINED, PROCEDURE, Trial, log_from_text
from rstutor.engine.procedure import Procedure
from rstutor.problems.base import Problem
from rstutor.trace.log import EventLog

_SET_BY_THE_GRADER = ("seed", "crn", "problem", "problem_settings", "n_systems", "maximize")


class _CannotMark(Exception):
    """The runs cannot be marked, so the whole task earns no points."""


class Task(Part):
    """A part of an assignment that the student answers by writing a procedure.

    The grader runs the student's class, or plain function, on test cases that the student has not
    seen, and audits each log against a correct procedure.

    Parameters
    ----------
    name : str
        The name of the class that the student must define.
    text : str
        The description of the task, in Markdown.
    starter : str
        The code that the handout gives the student to complete.
    solution : str
        The model solution. It must earn full marks, or the assignment cannot be handed out.
    case : callable
        Creates one test case. It takes a `Draw` whose numbers appear in no handout, and returns a
        correct procedure and a problem. The student's class is created with the settings of that
        procedure.
    points : float or dict, default 1
        A number is awarded only if every run is correct. A dict gives the points for each stage of
        the correct procedure, in order, followed by ``"Selection"``. A stage earns its points if
        no run goes wrong in it and at least one run completes it. The stages after a single
        screening, and the selection, are judged given what the student's earlier stages did.
    runs : int, default 12
        The number of test cases.
    example : str, optional
        Code for the handout, with which the student can try the class out.
    from_scratch : bool, default True
        Whether to give no points to a class that inherits from a built-in procedure, or that calls
        such a procedure or its steps.
    close_calls : bool, default False
        Whether to move two means of each `NormalProblem`, so that their gaps in the first screening
        are within 0.05% of their allowances. Even a small error in that rule is then found for
        every student, and so is a quantile that was rounded to two decimal places.

    Attributes
    ----------
    name, text : str
        As given.
    points : float
        The total number of points available.

    Examples
    --------
    >>> from rstutor.course import Task
    >>> def case(unseen):
    ...     problem = rs.NormalProblem([0, unseen.number(0.5, 2)], 1.0)
    ...     return rs.Rinott(t0=unseen.whole(5, 15), delta=0.5), problem
    >>> task = Task(
    ...     "MyRinott",
    ...     "Define a subclass of `rs.Rinott`.",
    ...     starter="MyRinott = None",
    ...     solution="class MyRinott(rs.Rinott): pass",
    ...     case=case,
    ...     points={"First stage": 1, "Rinott": 3, "Selection": 1},
    ...     from_scratch=False,
    ... )
    >>> print(f"{task.name} is worth {task.points:g} points.")
    MyRinott is worth 5 points.
    """

    def __init__(
        self,
        name: str,
        text: str,
        *,
        starter: str,
        solution: str,
        case: Callable[[Draw], tuple[Procedure, Problem]],
        points: float | Mapping[str, float] = 1,
        runs: int = 12,
        example: str = "",
        from_scratch: bool = True,
        close_calls: bool = False,
    ) -> None:
        self.name, self.text = check_name(name), text
        self._starter, self._solution, self._example = (
            dedent(code).strip() for code in (starter, solution, example)
        )
        # The empty name stands for the whole task, when it is not marked stage by stage.
        by_stage = points if isinstance(points, Mapping) else {"": points}
        self._points = {stage: check.positive("points", n) for stage, n in by_stage.items()}
        self.points = sum(self._points.values())
        self._case, self._runs = case, check.whole("runs", runs, 1)
        self._from_scratch = check.flag("from_scratch", from_scratch)
        self._has_close_calls = check.flag("close_calls", close_calls)

    def _scheme(self) -> Scheme:
        code = (self._starter, self._solution, self._example)
        kind = f"own {PROCEDURE}" if self._from_scratch else PROCEDURE
        form_check = f"check_form({self.name}, {kind!r}, name={self.name!r})"
        return Scheme(*code, form_check, self._columns, self._cases, self._mark)

    @property
    def _columns(self) -> dict[str, float]:
        return {self._column(stage): points for stage, points in self._points.items()}

    @property
    def _setting_names(self) -> list[str]:
        return list(fields_of(self._case(Draw(b""))[0]))

    def _column(self, stage: str) -> str:
        return f"{self.name}: {stage}" if stage else self.name

    def _cases(self, key: bytes) -> list[Case]:
        cases = []
        for number in range(self._runs):
            unseen = Draw(derive(key, "case", self.name, number))
            seed = unseen.whole(0, 2**48)
            reference, problem = self._case(unseen)
            run = reference.run(problem, seed, progress=False)
            if self._has_close_calls:
                problem = with_close_calls(problem, run.log)
                run = reference.run(problem, seed, progress=False)
            # A wrong screening may keep many more systems, and the run must still finish.
            trial = Trial(fields_of(reference), problem, seed, 10 * run.total_samples + 1000)
            cases.append(Case(trial, reference, run.log))
        stages = list(dict.fromkeys(stage for case in cases for stage in case.stages()))
        if "" not in self._points and set(stages) != set(self._points):
            raise ValueError(f"{self.name} needs points for exactly these stages: {stages}.")
        return cases

    def _mark(self, _: Any, cases: Sequence[Case], results: Sequence[Any]) -> list[Mark]:
        try:
            verdicts = [self._judge(case, result) for case, result in zip(cases, results)]
        except _CannotMark as error:
            comment = str(error)
            is_blank = NOT_DEFINED in comment
            return [
                Mark(name, 0, points, comment, is_blank) for name, points in self._columns.items()
            ]
        return [self._mark_stage(stage, verdicts) for stage in self._points]

    def _mark_stage(self, stage: str, verdicts: list[Verdict]) -> Mark:
        name, points = self._column(stage), self._points[stage]
        failures = self._failures_in(stage, verdicts)
        passes = [verdict for verdict in verdicts if stage in verdict.passed or not stage]
        if failures:
            comment = (
                f"Wrong in {len(failures)} of {len(verdicts)} runs. In the first of these:\n"
                f"{failures[0].reason}"
            )
            return Mark(name, 0, points, comment)
        if passes:
            stages = list(self._points)
            follows = any(self._failures_in(s, verdicts) for s in stages[: stages.index(stage)])
            given = ", given what the earlier stages did" if follows else ""
            comment = f"Right in every run that reached this point ({len(passes)}){given}."
            return Mark(name, points, points, comment)
        doubt = f"{name} may be right, but an earlier error kept it from being judged."
        has_finished = any(verdict.has_finished for verdict in verdicts)
        comment = "No run reached this stage in a state that can be judged."
        return Mark(name, 0, points, comment, doubt=doubt if has_finished else "")

    def _failures_in(self, stage: str, verdicts: list[Verdict]) -> list[Failure]:
        if not stage:
            return [next(iter(each.failures.values())) for each in verdicts if each.failures]
        failures = [verdict.failures[stage] for verdict in verdicts if stage in verdict.failures]
        # Too small a second stage looks like an elimination, in a log that states neither.
        stages = list(self._points)
        later = set(stages[stages.index(stage) + 1 :]) - {SELECTION}
        if all(failure.is_inferred for failure in failures):
            return [] if any(later & verdict.failures.keys() for verdict in verdicts) else failures
        return failures

    def _judge(self, case: Case, result: Any) -> Verdict:
        log = self._verified_log(case, result)
        return judge_run(
            case, log, result.get("error", "it selected no system"), list(self._points)
        )

    def _verified_log(self, case: Case, result: Any) -> EventLog:
        """Return the student's log, after checking that it comes from the requested run.

        An audit does not check this: it accepts the settings and observations in the log.
        """
        if not isinstance(result, dict):
            raise _CannotMark("The submission stopped before all its runs were finished.")
        if "log" not in result:
            raise _CannotMark(f"{self.name} could not be run: {result.get('error')!s:.400}.")
        try:
            log = log_from_text(result["log"])
        except (ValueError, AttributeError):
            raise _CannotMark("The log of a run cannot be read.") from None
        header, expected = log.header, case.correct.header
        built_in = header.reference or result.get("borrowed")
        if self._from_scratch and built_in:
            raise _CannotMark(
                f"The class uses the built-in {built_in!s:.100}. Write the steps yourself."
            )
        changed = [n for n in _SET_BY_THE_GRADER if getattr(header, n) != getattr(expected, n)]
        changed += [n for n, value in expected.settings.items() if header.settings.get(n) != value]
        if changed:
            raise _CannotMark(
                f"The log is not from the run that the grader requested: {changed[0]} differs."
            )
        if not _has_true_observations(log, case.trial):
            raise _CannotMark("The log contains observations that the problem did not give.")
        return log


def _has_true_observations(log: EventLog, trial: Trial) -> bool:
    """Whether the observations are within the limit, and are those that the trial's seed gives."""
    observed, stream = log._store.by_system(), trial.problem._stream(trial.seed, False)
    return sum(map(len, observed.values())) <= trial.max_samples and all(
        np.allclose(values, stream.each(system, 0, len(values)), rtol=1e-9, atol=1e-12)
        for system, values in observed.items()
    )
