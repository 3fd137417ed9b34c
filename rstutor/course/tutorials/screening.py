"""The answers and hints of tutorial 5."""

from typing import Any

from scipy import stats

import rstutor as rs
from rstutor.course.feedback.exercises import check_exercise


def exercise_1(t: Any) -> None:
    check_exercise(
        lambda: t,
        stats.t.ppf(0.95 ** (1 / 4), 9),
        tolerance=0.006,
        mistakes={
            "allowing for only one comparison": stats.t.ppf(0.95, 9),
            "k in place of k − 1": stats.t.ppf(0.95 ** (1 / 5), 9),
            "t0 degrees of freedom": stats.t.ppf(0.95 ** (1 / 4), 10),
        },
        hint="There are k − 1 = 4 comparisons and t0 − 1 = 9 degrees of freedom.",
    )


def exercise_2(survivors: Any, run: rs.Run) -> None:
    names = [run.log.header.name(i) for i in range(run.log.header.n_systems)]
    kept = {names[i] for i in run.subset}
    check_exercise(
        lambda: survivors,
        kept,
        mistakes={"listing the eliminated systems": set(names) - kept},
        labels=names,
        hint="For example, compare C's gap to the leader with t * sqrt((s²_C + s²_leader) / 10).",
    )


def _judge_screen(function: Any) -> str | None:
    problem = rs.NormalProblem([1, 0, 0.5, 2, 1.5, 0.2], [0.2, 3, 0.2, 1, 0.5, 1])
    for seed in range(20):
        for delta in (0, 0.4, 3):
            run = rs.SubsetSelection(t0=6, alpha=0.1, delta=delta).run(problem, seed)
            state = run.log.state_at(-1)
            kept = function(state.means(range(6)), state.variances(range(6)), 6, 0.1, delta)
            kept = sorted(int(i) for i in kept)
            if kept != list(run.subset):
                return f"With δ = {delta} it keeps {kept}, but it should keep {list(run.subset)}."
    return None


def exercise_3(screen: Any) -> None:
    check_exercise(
        lambda: screen,
        _judge_screen,
        hint="Compare i with every j, not only the leader, and never let an allowance go below 0.",
    )
