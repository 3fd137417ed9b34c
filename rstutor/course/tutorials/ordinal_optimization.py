"""The answers and hints of tutorial 3."""

from typing import Any

from scipy import stats

import rstutor as rs
from rstutor.course.feedback.exercises import check_exercise


def exercise_1(g_needed: Any) -> None:
    g = rs.smallest_g(10**6, 10**4, 0.99, exact=False)
    check_exercise(
        lambda: g_needed,
        g,
        mistakes={"rounding down": g - 1},
        hint="You need 0.99**g ≤ 0.01. Take logarithms, and round up.",
    )


def exercise_2(p_three: Any) -> None:
    check_exercise(
        lambda: p_three,
        rs.alignment_probability(1000, 50, 50, r=3),
        tolerance=0.0006,
        mistakes={
            "exactly three": stats.hypergeom.pmf(3, 1000, 50, 50),
            "more than three": rs.alignment_probability(1000, 50, 50, r=4),
            "the binomial approximation": rs.alignment_probability(1000, 50, 50, r=3, exact=False),
        },
        probability=True,
        hint="The argument r is the minimum number of good systems that G must contain.",
    )


def exercise_3(drawn_and_kept: Any, run: Any) -> None:
    check_exercise(
        lambda: drawn_and_kept,
        [len([i for i in group if i >= 950]) for group in (run.log[1].systems, run.subset)],
        labels=["drawn", "kept"],
        hint="In each of the two lists, count the systems that are numbered 950 or more.",
    )


def exercise_4(p_without_noise: Any) -> None:
    check_exercise(
        lambda: p_without_noise,
        rs.alignment_probability(1000, 5, 50),
        tolerance=0.007,
        mistakes={"adding 5% five times": 0.25},
        probability=True,
        hint="Without noise, the best system in G is always the one selected.",
    )
