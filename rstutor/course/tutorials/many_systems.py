"""The answers and hints of tutorial 11."""

from typing import Any

import rstutor as rs
from rstutor.course.feedback.exercises import check_exercise


def exercise_1(n_pairs: Any) -> None:
    check_exercise(
        lambda: n_pairs,
        10_000 * 9_999 // 2,
        mistakes={
            "counting each pair twice": 10_000 * 9_999,
            "counting only the pairs that include the best system": 9_999,
        },
        hint="Each system has 9,999 rivals. Take care to count each pair only once.",
    )


def exercise_2(matches: Any) -> None:
    check_exercise(
        lambda: matches,
        [1024 - 1, 10],
        mistakes={"counting only the first round": [512, 1]},
        labels=["in total", "by the winner"],
        hint="Every match eliminates one system, and every round eliminates half of "
        "those that remain.",
    )


def exercise_3(t0_factor: Any, bell: Any, runs: Any) -> None:
    with_t0_10 = rs.GSP(t0=10, delta=0.5).run(bell, seed=1)
    factor = with_t0_10.total_samples / runs["GSP"].total_samples
    check_exercise(
        lambda: t0_factor,
        factor,
        relative=0.05,
        mistakes={"inverting the ratio": 1 / factor},
        hint="Run rs.GSP(t0=10, delta=0.5) on bell. "
        'Divide its total_samples by that of runs["GSP"].',
    )
