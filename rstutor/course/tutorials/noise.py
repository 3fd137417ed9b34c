"""The answers and hints of tutorial 2."""

from typing import Any

import numpy as np
from scipy import stats

import rstutor as rs
from rstutor.course.feedback.exercises import check_exercise


def exercise_1(errors_behind: Any, first_stage: rs.Run) -> None:
    state = first_stage.log.state_at(-1)
    gaps = state.means(range(4)) - state.means(4)
    own, leader = state.variances(range(4)), state.variances(4)
    check_exercise(
        lambda: errors_behind,
        gaps / np.sqrt((own + leader) / 5),
        tolerance=0.015,
        mistakes={
            "forgetting that the leader's mean is noisy too": gaps / np.sqrt(own / 5),
            "not dividing the variances by 5": gaps / np.sqrt(own + leader),
            "adding the two standard errors": gaps / (np.sqrt(own / 5) + np.sqrt(leader / 5)),
        },
        labels=list("ABCD"),
        hint="Subtract E's mean from the route's mean, and divide by the standard "
        "error of that gap.",
    )


def exercise_2(p_correct: Any) -> None:
    check_exercise(
        lambda: p_correct,
        stats.norm.cdf(np.sqrt(20 / 2) / 4),
        tolerance=0.006,
        mistakes={"forgetting that both means are noisy": stats.norm.cdf(np.sqrt(20) / 4)},
        probability=True,
        hint="Put d = 1, σ = 4 and n = 20 into the formula.",
    )


def exercise_3(trips_needed: Any) -> None:
    def trips(z: float) -> list[int]:
        return [int(np.ceil(2 * (z * 4 / d) ** 2)) for d in (1, 0.5)]

    check_exercise(
        lambda: trips_needed,
        trips(stats.norm.ppf(0.95)),
        mistakes={"the two-sided quantile 1.96": trips(stats.norm.ppf(0.975))},
        labels=["d = 1", "d = 0.5"],
        hint="Set the argument of Φ to stats.norm.ppf(0.95), solve for n, and round up.",
    )
