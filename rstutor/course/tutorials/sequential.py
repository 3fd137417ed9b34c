"""The answers and hints of tutorial 8."""

from typing import Any

import numpy as np

import rstutor as rs
from rstutor.course.feedback.exercises import check_exercise


def exercise_1(allowance_and_end: Any) -> None:
    check_exercise(
        lambda: allowance_and_end,
        [10 * 8.2 / (2 * 0.6 * 40) - 0.3, np.ceil(10 * 8.2 / 0.6**2)],
        tolerance=0.006,
        labels=["W", "r"],
        hint="For the second answer, set h²S²/(2δr) − δ/2 equal to zero, solve for "
        "r, and round up.",
    )


def exercise_2(variance_factor: Any, pairs: Any) -> None:
    def variance_of_differences(crn: bool) -> Any:
        x, y = pairs[crn]
        return np.var(x - y, ddof=1)

    factor = variance_of_differences(crn=False) / variance_of_differences(crn=True)
    check_exercise(
        lambda: variance_factor,
        factor,
        relative=0.03,
        mistakes={"using standard deviations": factor**0.5, "inverting the ratio": 1 / factor},
        hint="With x, y = pairs[False], take np.var(x - y, ddof=1). "
        "Do the same with CRN, and divide.",
    )


def exercise_3(rival_correlation: Any, sampled: rs.Run) -> None:
    check_exercise(
        lambda: rival_correlation,
        np.corrcoef(sampled.observations("(20, 80)"), sampled.observations("(20, 40)"))[0, 1],
        tolerance=0.01,
        hint='Use np.corrcoef on sampled.observations("(20, 80)") and the same for "(20, 40)".',
    )


def exercise_4(backfire_factor: Any) -> None:
    check_exercise(
        lambda: backfire_factor,
        (9 + 9 + 2 * 0.5 * 9) / (9 + 9),
        tolerance=0.005,
        mistakes={"ignoring the sign of ρ": 0.5, "giving the variance itself": 27},
        hint="Use the formula for the variance twice: with ρ = −0.5, and with ρ = 0.",
    )
