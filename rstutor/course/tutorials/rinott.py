"""The answers and hints of tutorial 6."""

from typing import Any

import numpy as np

import rstutor as rs
from rstutor.course.feedback.exercises import check_exercise


def exercise_1(sizes: Any, run: rs.Run) -> None:
    h, variances = rs.rinott_constant(5, 0.95, 10), run.log.state_at(1).variances(range(5))
    check_exercise(
        lambda: sizes,
        [len(run.observations(i)) for i in range(5)],
        mistakes={
            "rounding down": np.floor(h**2 * variances / 0.25),
            "not rounding": h**2 * variances / 0.25,
            "giving only the second stage": np.ceil(h**2 * variances / 0.25) - 10,
            "squaring a variance": np.ceil((h * variances / 0.5) ** 2),
        },
        labels=list("01234"),
        hint="The variances are already s², so do not square them. Use np.ceil to round up.",
    )


def exercise_2(expected_total: Any) -> None:
    h = {t0: rs.rinott_constant(5, 0.95, t0) for t0 in (5, 10)}
    sigmas = np.array([1, 1.5, 2, 1, 1.5])
    check_exercise(
        lambda: expected_total,
        h[5] ** 2 * np.sum(sigmas**2) / 0.25,
        relative=0.01,
        mistakes={
            "σ in place of σ²": h[5] ** 2 * sigmas.sum() / 0.25,
            "the h of t0 = 10": h[10] ** 2 * np.sum(sigmas**2) / 0.25,
        },
        hint="Take h for t0 = 5 from the list above, and add up the five variances.",
    )


def exercise_3(good_t0: Any, problem: Any) -> None:
    rows: Any = rs.sweep(
        rs.Rinott(delta=0.2), problem, 100, seed=1, t0=[10, 40, 160, 640], progress=False
    )
    check_exercise(
        lambda: good_t0,
        min(rows, key=lambda row: row.result.total_samples.value).settings["t0"],
        mistakes={"keeping the t0 that suited δ = 0.5": 40},
        hint="A larger first-stage sample wastes no observations as long as t0 is below every N_i.",
    )
