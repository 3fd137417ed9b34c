"""The answers and hints of tutorial 1."""

from typing import Any

import numpy as np

import rstutor as rs
from rstutor.course.feedback.exercises import check_exercise
from rstutor.course.tutorials.games import lunch


def exercise_1(size_factor: Any) -> None:
    ratio = rs.rinott_constant(5, 0.95, 3) / rs.rinott_constant(5, 0.95, 30)
    check_exercise(
        lambda: size_factor,
        ratio**2,
        relative=0.03,
        mistakes={"forgetting to square": ratio, "inverting the ratio": ratio**-2},
        hint="In the formula for N, only h changes. "
        "Divide one h by the other, and square the result.",
    )


def exercise_2(more_needed: Any) -> None:
    n = int(np.ceil(rs.rinott_constant(4, 0.95, 10) ** 2 * 6))
    check_exercise(
        lambda: more_needed,
        n - 10,
        mistakes={"forgetting the 10 already taken": n, "rounding down": n - 11},
        hint="Event 3 gives h, and δ = 1. Find N, round it up, and subtract the first stage.",
    )


def exercise_3(new_total: Any) -> None:
    check_exercise(
        lambda: new_total,
        rs.Rinott(t0=10, delta=0.5).run(lunch, seed=1).total_samples,
        mistakes={"giving the estimate, which is four times the old total": 4 * 320},
        hint="Copy the two lines that made the run above, and change delta. Keep t0 and the seed.",
    )
