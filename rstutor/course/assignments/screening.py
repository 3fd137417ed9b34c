"""A screening, by hand."""

from typing import Any

import numpy as np

import rstutor as rs
from rstutor.course import Draw, Question, table, work_out
from rstutor.explanations import mistakes as known
from rstutor.procedures.nsgs import screening_quantile

NAMES = "ABCDE"


def build(draw: Draw) -> list[str | Question]:
    t0, alpha, delta = draw.whole(5, 9), draw.choice([0.05, 0.1]), draw.number(0.4, 1, 1)
    means = [draw.number(20, 27, 1) for _ in NAMES]
    variances = [draw.number(1, 6, 1) for _ in NAMES]
    draw.require(len(set(means)) == len(NAMES))
    procedure = rs.NSGS(t0=t0, delta=delta, alpha=alpha)
    worked = work_out(procedure, rs.ScreenedOut, means, variances)
    right, best, worst = worked.event, int(np.argmin(means)), int(np.argmax(means))
    margins = np.append(right.gaps - right.allowances, right.kept_gaps - right.kept_allowances)
    draw.require(2 <= len(right.kept) <= 3 and np.count_nonzero(abs(margins) < 0.1) == 1)

    def allowance_of_worst(event: Any) -> float | None:
        """The allowance of the worst system against the best, if the event records it."""
        pairs = [*zip(event.systems, event.by), *zip(event.kept, event.kept_by)]
        allowances = dict(zip(pairs, [*event.allowances, *event.kept_allowances]))
        return allowances.get((worst, best))

    def t(error: float, nu: int) -> float:
        return round(screening_quantile(error, len(NAMES), nu), 3)

    draw.require(allowance_of_worst(right))
    allowance = Question(
        "allowance",
        f"What is the allowance of {NAMES[worst]} against {NAMES[best]}? Give two decimal places.",
        allowance_of_worst(right),
        points=4,
        tolerance=0.015,
        mistakes=worked.mistakes(allowance_of_worst),
    )

    def survivors_given(allowance: float) -> set[str]:
        """With the value of t that this allowance implies."""
        errors = np.sqrt(np.add.outer(variances, variances) / t0)
        W = (allowance + delta) / errors[worst, best] * errors
        is_kept = (np.subtract.outer(means, means) <= np.maximum(0, W - delta)).all(axis=1)
        return {name for name, kept in zip(NAMES, is_kept) if kept}

    survivors = Question(
        "survivors",
        "Which systems survive the screening?",
        {NAMES[i] for i in right.kept},
        points=6,
        labels=NAMES,
        mistakes=worked.mistakes(lambda e: set(NAMES) - {NAMES[i] for i in e.systems}),
        follows=survivors_given,
    )
    draw.require(allowance.separates(known.NO_DELTA, known.NOT_HALVED, known.WRONG_NU))
    draw.require(survivors.separates(known.DIRECTION, known.NO_DELTA))
    draw.require(survivors.separates(known.PRINTED_RULE))
    errors = (alpha, alpha / 2, alpha / 4)
    return [
        f"""
        The NSGS procedure has taken t0 = {t0} first-stage observations of each of k = 5 systems.
        The indifference-zone parameter is δ = {delta}, and the error probability is α = {alpha}.
        A **smaller** mean is better.
        """,
        table(["System", "Sample mean ȳ", "Sample variance s²"], zip(NAMES, means, variances)),
        """
        System i survives if, for every other system j, the difference ȳ_i − ȳ_j is at most the
        *allowance* max(0, W_ij − δ), where W_ij = t·√(s_i²/t0 + s_j²/t0). Screening uses half of α
        as its error probability. For an error probability e, t is the (1 − e)^(1/(k−1)) quantile
        of Student's t distribution. Its degrees of freedom ν are those of a sample variance. The
        next table gives t:
        """,
        table(
            ["ν", *(f"e = {error}" for error in errors)],
            [[nu, *(f"{t(error, nu):.3f}" for error in errors)] for nu in (t0 - 1, t0)],
        ),
        allowance,
        survivors,
    ]
