"""The answers and hints of tutorial 10."""

from typing import Any

import numpy as np

import rstutor as rs
from rstutor.course.feedback.exercises import check_exercise


def exercise_1(correct_s2: Any, recorded: rs.Run) -> None:
    first = recorded.observations(0)[:10]
    check_exercise(
        lambda: correct_s2,
        np.var(first, ddof=1),
        relative=0.01,
        mistakes={"giving s2 without correcting it": np.var(first)},
        hint="The code divided the sum of squares by 10. It should have divided it by 9.",
    )


def _judge_runs(procedure_class: Any) -> str | None:
    cases: list[dict[str, Any]] = [{"t0": 10, "delta": 0.5}, {"t0": 6, "delta": 1, "alpha": 0.1}]
    for seed, settings in enumerate(cases):
        for maximize in (False, True):
            problem = rs.NormalProblem([0, 1, -1, 0.5], [2, 0.1, 1, 3], maximize)
            yours = procedure_class(**settings).run(problem, seed)
            verdict = rs.audit(yours.log, against=rs.Rinott)
            if not verdict.ok:
                runs = yours, rs.Rinott(**settings).run(problem, seed)
                found, expected = (run.log.state_at(-1).counts(range(4)) for run in runs)
                return f"{verdict}\nWith {settings}, your N are {found}. Rinott's are {expected}."
    return None


def exercise_2(fixed_rinott: Any) -> None:
    check_exercise(
        lambda: fixed_rinott,
        lambda function: _judge_runs(rs.procedure(function)),
        hint="Only the line that sets s2 must change. np.var divides by n - ddof.",
    )


def _judge_class(procedure_class: Any) -> str | None:
    if procedure_class.stages.__module__.startswith("rstutor"):
        return "That is the built-in procedure. Write the method stages yourself."
    return _judge_runs(procedure_class)


def exercise_3(MyRinott: Any) -> None:
    check_exercise(
        lambda: MyRinott,
        _judge_class,
        hint="The second stage takes N - t0 more. Round up with np.ceil(...).astype(int).",
    )
