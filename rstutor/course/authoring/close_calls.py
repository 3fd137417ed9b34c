"""Moving a test case's means, so that even a small error in screening changes a decision."""

import numpy as np

from rstutor.problems.base import Problem
from rstutor.problems.normal import NormalProblem
from rstutor.trace.events import ScreenedOut
from rstutor.trace.log import EventLog

#: A gap differs from its allowance by this share of it. Rounding t to three decimals does less.
_MARGIN = 5e-4


def with_close_calls(problem: Problem, correct: EventLog) -> Problem:
    """Let one system only just survive the first screening, and another only just fail.

    To move a system's mean moves all its observations alike, so no allowance changes.
    """
    event = next((event for event in correct if isinstance(event, ScreenedOut)), None)
    if type(problem) is not NormalProblem or event is None:
        raise ValueError("close_calls=True needs a NormalProblem, and a procedure that screens.")
    systems, rivals = np.append(event.systems, event.kept), np.append(event.by, event.kept_by)
    gaps = np.append(event.gaps, event.kept_gaps)
    allowances = np.append(event.allowances, event.kept_allowances)
    margins = _MARGIN * (allowances + correct.header.settings.get("delta", 0))
    movable = np.flatnonzero(~np.isin(systems, rivals) & (allowances > 2 * margins))
    nearest = movable[np.abs(gaps - allowances)[movable].argsort()]
    everyone = np.arange(problem.n_systems)
    means, worse = problem.true_mean(everyone).copy(), -1 if problem.maximize else 1
    for at, side in zip(nearest, (-1, 1)):
        means[systems[at]] += worse * (allowances[at] + side * margins[at] - gaps[at])
    return NormalProblem(means, problem._stds, problem.maximize, names=correct.header.names)
