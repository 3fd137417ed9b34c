"""How many systems a blind draw needs."""

import math

import rstutor as rs
from rstutor.course import Draw, Question

COMPLEMENT = "the probability of fewer, not subtracted from 1"
EXACTLY = "the probability of exactly that number"


def build(draw: Draw) -> list[str | Question]:
    n, g = 100 * draw.whole(8, 40), draw.whole(20, 70)
    s, wanted = draw.whole(n // 80, n // 20), draw.choice([0.9, 0.95, 0.98, 0.99])
    one, two, three = (rs.alignment_probability(n, g, s, r, exact=False) for r in (1, 2, 3))
    enough = rs.smallest_g(n, s, wanted, exact=False)
    draw.require(0.2 < math.log(1 - wanted) / math.log(1 - s / n) % 1 < 0.8)
    questions = [
        Question(
            "at_least_one",
            "What is the probability that G contains at least one good system? "
            "Give three decimal places.",
            one,
            points=3,
            probability=True,
            tolerance=0.002,
            mistakes={
                COMPLEMENT: 1 - one,
                EXACTLY: one - two,
                "the expected number of good systems, which is not a probability": g * s / n,
                "a percentage instead of a probability": 100 * one,
            },
        ),
        Question(
            "at_least_two",
            "What is the probability that G contains at least two good systems? "
            "Give three decimal places.",
            two,
            points=3,
            probability=True,
            tolerance=0.002,
            mistakes={
                COMPLEMENT: 1 - two,
                EXACTLY: two - three,
                "the probability of more than two": three,
                "the square of the probability of at least one": one**2,
            },
            follows=lambda at_least_one: at_least_one - (one - two),
        ),
        Question(
            "smallest_g",
            "What is the smallest g for which G contains at least one good system "
            f"with probability {wanted} or more?",
            enough,
            points=4,
            mistakes={
                "rounding down instead of up": enough - 1,
                "using the expected number g·s/n as the probability": math.ceil(wanted * n / s),
            },
        ),
    ]
    draw.require(all(question.separates() for question in questions))
    setting = f"""
        There are n = {n} systems, and the best s = {s} of them count as good. Ordinal optimization
        draws a random subset G of g = {g} systems. Use the binomial approximation in every
        question: each system drawn is good with probability s/n, independently of the others.
        """
    return [setting, *questions]
