"""One round of OCBA, by hand."""

import numpy as np

import rstutor as rs
from rstutor.course import Draw, Question, table, work_out
from rstutor.explanations.mistakes import DIRECTION, NOT_SQUARED, SQUARED
from rstutor.formulas.apportionment import apportion


def build(draw: Draw) -> list[str | Question]:
    t0, increment, maximize = draw.whole(8, 12), draw.whole(40, 80), draw.choice([False, True])
    means = [draw.number(10, 14, 1) for _ in "ABCD"]
    stds = [draw.number(1, 3, 1) for _ in "ABCD"]
    draw.require(np.diff(sorted(means)).min() > 0.25)
    total = 4 * t0 + increment
    procedure = rs.OCBA(t0=t0, budget=total, increment=increment)
    worked = work_out(procedure, rs.Allocated, means, [s**2 for s in stds], maximize)

    # Require that exactly one system gets no more observations, and that no target is close to t0
    # or to a whole number.
    right = worked.event.shares
    free = np.sort(right)[1:]
    targets = free / free.sum() * (total - t0)
    draw.require(right.min() * total < t0 - 1 and targets.min() > t0 + 1)
    draw.require(np.all(abs(targets % 1 - 0.5) < 0.3))
    shares = Question(
        "shares",
        """
        Let b be the system with the best sample mean. Every other system i has the weight
        w_i = (s_i/(ȳ_i − ȳ_b))². System b has the weight w_b = s_b·√(Σ w_i²/s_i²), where the sum is
        over the other systems. The *share* of a system is its weight divided by the sum of all the
        weights. Give the shares of A, B, C and D, to three decimal places.
        """,
        right,
        points=6,
        labels="ABCD",
        tolerance=0.003,
        mistakes=worked.mistakes(lambda event: event.shares),
    )
    best = int(np.argmax(means) if maximize else np.argmin(means))
    extras = Question(
        "extras",
        f"""
        This round raises the total to {total} observations. The target sample size of a system is
        that total multiplied by its share. A system that already has more observations than its
        target gets no more. The other systems divide the rest of the total in proportion to their
        shares. Round these new targets down, and give any remaining observations to b. How many
        *additional* observations do A, B, C and D get?
        """,
        worked.event.counts,
        points=4,
        labels="ABCD",
        mistakes=[
            *worked.mistakes(lambda event: event.counts),
            ("the targets instead of the additional observations", worked.event.counts + t0),
        ],
        follows=lambda shares: apportion(
            np.array(shares) / sum(shares), np.full(4, t0), total, best
        ),
    )
    draw.require(all(q.separates(DIRECTION, SQUARED, NOT_SQUARED) for q in (shares, extras)))
    better = "larger" if maximize else "smaller"
    return [
        f"Each system has t0 = {t0} observations. A **{better}** mean is better.",
        table(["System", "Sample mean ȳ", "Standard deviation s"], zip("ABCD", means, stds)),
        shares,
        extras,
    ]
