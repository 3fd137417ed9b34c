"""Rinott's sample sizes, by hand."""

from math import ceil
from statistics import mean, pvariance, variance

import rstutor as rs
from rstutor.course import Draw, Question, table, work_out
from rstutor.explanations import mistakes as known


def build(draw: Draw) -> list[str | Question]:
    t0, alpha, delta = draw.whole(5, 6), draw.choice([0.05, 0.1]), draw.number(0.8, 1.5, 1)
    low_variance = draw.whole(0, 2)  # this system will need no second stage
    spreads = [0.5 if system == low_variance else 3 for system in range(3)]
    data = [[draw.number(12 - spread, 12 + spread, 1) for _ in range(t0)] for spread in spreads]
    s2 = [variance(row) for row in data]

    def h(confidence: float, size: int) -> float:
        return round(rs.rinott_constant(3, confidence, size), 3)

    ideal = sorted((h(1 - alpha, t0) / delta) ** 2 * v for v in s2)
    draw.require(min(s2) > 0.05 and ideal[0] < t0 - 1 and ideal[1] > 15 and ideal[2] < 90)
    draw.require(all(0.25 < size % 1 < 0.75 for size in ideal[1:]))
    procedure = rs.Rinott(t0=t0, delta=delta, alpha=alpha)
    worked = work_out(procedure, rs.RinottSizeComputed, [mean(row) for row in data], s2)
    right = worked.event.sizes
    variances = Question(
        "variances",
        "Give the sample variances s² of A, B and C, to three decimal places.",
        s2,
        points=3,
        labels="ABC",
        tolerance=0.005,
        mistakes={
            known.OVER_N: [pvariance(row) for row in data],
            "s instead of s²": [v**0.5 for v in s2],
        },
    )
    sizes = Question(
        "sizes",
        "Give the required sample sizes N_i = max(t0, ⌈(h·s_i/δ)²⌉) for A, B and C.",
        right,
        points=6,
        labels="ABC",
        mistakes=[
            *worked.mistakes(lambda event: event.sizes),
            ("the second-stage sample size N_i − t0 instead of N_i", right - t0),
        ],
        follows=lambda variances: [
            max(t0, ceil((h(1 - alpha, t0) / delta) ** 2 * variance)) for variance in variances
        ],
    )
    more = Question(
        "second_stage",
        "How many observations does the second stage take in total?",
        sum(right - t0),
        mistakes=[
            *worked.mistakes(lambda event: sum(event.sizes - t0)),
            ("counting the first stage again", sum(right)),
        ],
        follows=lambda sizes: sum(sizes) - 3 * t0,
    )
    common = (known.FLOOR, known.NOT_SQUARED, known.SQUARED, known.OVER_N, known.HALVED)
    draw.require(variances.separates() and sizes.separates(*common, known.WRONG_NU))
    confidences = (1 - alpha, 1 - alpha / 2)
    return [
        f"""
        Rinott's procedure must select the best of three systems with probability at least 1 − α,
        where α = {alpha}, whenever the best system leads the others by at least the
        indifference-zone parameter δ = {delta}. Its first stage took t0 = {t0} observations of each
        system:
        """,
        table(["System", *range(1, t0 + 1)], [[name, *row] for name, row in zip("ABC", data)]),
        """
        The next table gives Rinott's constant h for three systems, where ν is the number of degrees
        of freedom of a sample variance:
        """,
        table(
            ["ν", *(f"Confidence {c:g}" for c in confidences)],
            [[size - 1, *(f"{h(c, size):.3f}" for c in confidences)] for size in (t0, t0 + 1)],
        ),
        variances,
        sizes,
        more,
    ]
