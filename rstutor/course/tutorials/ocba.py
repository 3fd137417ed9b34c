"""The answers and hints of tutorial 4."""

from typing import Any

import numpy as np

import rstutor as rs
from rstutor.course.feedback.exercises import check_exercise


def exercise_1(shares_by_hand: Any) -> None:
    w = np.array([2 * np.sqrt(4**2 / 2**2 + 4**2 / 4**2), 4, 4])
    unsquared = np.array([2 * np.sqrt(2**2 / 2**2 + 2**2 / 4**2), 2, 2])
    check_exercise(
        lambda: shares_by_hand,
        w / w.sum(),
        tolerance=0.007,
        mistakes={
            "not dividing by the total": w,
            "s/d left unsquared": unsquared / unsquared.sum(),
        },
        hint="Find the two rivals' weights first, then the leader's, then divide by the total.",
    )


def _judge_shares(function: Any) -> str | None:
    """It compares the function with every round of two runs."""
    for true_means, true_stds in (
        ([1, 2, 3, 3, 5], [2, 2, 1, 5, 1]),
        ([3, -1, -2, 0], [1, 3, 0.5, 2]),
    ):
        log = rs.OCBA(budget=100).run(rs.NormalProblem(true_means, true_stds), seed=1).log
        for at, event in enumerate(log):
            if isinstance(event, rs.Allocated):
                state = log.state_at(at)
                means, stds = state.means(event.systems), np.sqrt(state.variances(event.systems))
                found = np.asarray(function(means.copy(), stds.copy()), dtype=float)
                if found.shape != means.shape or not np.allclose(found, event.shares, atol=1e-6):
                    given = f"means {means.round(2)} and stds {stds.round(2)}"
                    return f"For {given} it gives {found.round(3)}."
    return None


def exercise_2(ocba_shares: Any) -> None:
    check_exercise(
        lambda: ocba_shares,
        _judge_shares,
        hint="Use b = means.argmin(), and leave b out with rivals = np.arange(len(means)) != b.",
    )


def exercise_3(leader_shares: Any) -> None:
    check_exercise(
        lambda: leader_shares,
        [3 / (3 + s) for s in (1, 3)],
        tolerance=0.005,
        mistakes={"shares in proportion to the variances": [0.9, 0.5]},
        labels=["s = 3 and 1", "s = 3 and 3"],
        hint="With one rival, the sum has one term. Simplify w_b / w_i.",
    )


def exercise_4(starved: Any, small_t0: Any) -> None:
    check_exercise(
        lambda: starved,
        sum(len(small_t0.replay(number).observations(0)) == 2 for number in small_t0.wrong),
        mistakes={"counting every incorrect selection": len(small_t0.wrong)},
        hint="Replay each run in small_t0.wrong, and look at len(replayed.observations(0)).",
    )
