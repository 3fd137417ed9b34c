"""The answers and hints of tutorial 7."""

from typing import Any

import numpy as np

import rstutor as rs
from rstutor.course.feedback.exercises import check_exercise


def exercise_1(rounds_and_queues: Any, four_stage_run: rs.Run) -> None:
    log = four_stage_run.log
    check_exercise(
        lambda: rounds_and_queues,
        [sum(event.kind == "allocated" for event in log), len(log.state_at(-1).systems)],
        labels=["rounds", "queues"],
        hint="For the rounds, see the last budget check before Screening. "
        "For the queues, use len().",
    )


def exercise_2(largest_t0: Any) -> None:
    check_exercise(
        lambda: largest_t0,
        1300 // 50,
        hint="The first stage alone takes t0 observations of each of the g systems.",
    )


def exercise_3(z: Any) -> None:
    check_exercise(
        lambda: z,
        0.09 / np.sqrt((0.84 * 0.16 + 0.75 * 0.25) / 100),
        tolerance=0.06,
        mistakes={"using the variance of only one row": 0.09 / np.sqrt(0.84 * 0.16 / 100)},
        hint="The standard error is the square root of the sum of the two variances.",
    )


def exercise_4(largest_cost: Any, costs: Any) -> None:
    check_exercise(
        lambda: largest_cost,
        0.78 * costs["queue"][950] + 0.22 * costs["queue"][0],
        tolerance=0.00006,
        mistakes={
            "using time in the system": 0.78 * costs["system"][950] + 0.22 * costs["system"][0],
            "giving the top 5% an opportunity cost of zero": 0.22 * costs["queue"][0],
        },
        hint="Suppose that 78% of runs select the worst of the top 5%, and the rest "
        "the worst of all.",
    )


def exercise_5(best_pilot: Any, piloted: Any, problem: Any) -> None:
    rows: Any = rs.sweep(piloted, problem, 500, seed=1, pilot=[2, 5, 10, 20], progress=False)
    check_exercise(
        lambda: best_pilot,
        min(rows, key=lambda row: row.result.total_samples.value).settings["pilot"],
        hint="Try rs.sweep(piloted, problem, replications=500, seed=1, pilot=[2, 5, 10, 20]).",
    )
