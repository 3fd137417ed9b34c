"""Choosing t0 when observations have a price."""

from typing import Any

import numpy as np
from scipy import special

import rstutor as rs
from rstutor.course import Draw, Question, table
from rstutor.procedures.rinott import ideal_sizes
from rstutor.procedures.zeroth_stage_cost import expected_sizes

MOST_ATTEMPTS = 1000


class Pricing:
    """The systems and the prices, and what each candidate for t0 costs."""

    def __init__(
        self,
        alpha: float,
        delta: float,
        stds: list[float],
        prices: list[int],
        candidates: list[int],
        rounds_up: bool = False,
    ) -> None:
        self.rounds_up = rounds_up
        self.alpha, self.delta, self.stds, self.prices = alpha, delta, stds, prices
        k, (first_price, second_price) = len(stds), prices
        self.candidates, t0, variances = candidates, np.array(candidates), np.array(stds) ** 2
        self.h = [round(rs.rinott_constant(k, 1 - alpha, size), 3) for size in candidates]
        pairs = list(zip(self.h, candidates))
        self.totals = np.array([expected_sizes(variances, h, delta, n).sum() for h, n in pairs])
        # For each t0 and system: a, which is N_i if the sample variance equals the true variance.
        a, size = np.array([ideal_sizes(variances, h, delta) for h in self.h]), t0[:, None]
        if rounds_up:  # this adds half an observation, on average, if there is a second stage
            self.totals += special.chdtrc(size - 1, size * (size - 1) / a).sum(axis=1) / 2
        first_stage = first_price * k * t0

        def cost_of(totals: Any) -> Any:
            return first_stage + second_price * (totals - k * t0)

        self.cost = cost_of(self.totals)
        self.mistakes = [
            ("the number of observations instead of their cost", self.totals),
            ("leaving out the cost of the first stage", self.cost - first_stage),
            ("paying for the first stage again in the second", self.cost + second_price * k * t0),
            *(
                ("assuming that s_i is exactly σ_i", cost_of(np.maximum(N, size).sum(axis=1)))
                for N in (a, np.ceil(a))
            ),
        ]

    @property
    def lead(self) -> float:
        """How much more the second cheapest candidate costs, as a fraction of the cheapest."""
        cheapest, next_cheapest = np.sort(self.cost)[:2]
        return float(next_cheapest / cheapest - 1)

    @property
    def has_other_optimum_in_observations(self) -> bool:
        return bool(self.totals.argmin() != self.cost.argmin())

    def items(self, percent: int) -> list[str | Question]:
        for_rounding = " + (1 − F_ν(c))/2" if self.rounds_up else ""
        costs = Question(
            "costs",
            f"""
            Give the expected cost for each t0, in the order of the table, to within {percent}%. The
            expected number of observations of system i, in both stages together, is

            E[N_i] ≈ t0·F_ν(c) + a·(1 − F_(ν+2)(c)){for_rounding},

            where a = (h·σ_i/δ)², ν = t0 − 1, c = t0·ν/a, and F_ν is `scipy.stats.chi2(ν).cdf`.
            """,
            self.cost,
            points=6,
            labels=[str(size) for size in self.candidates],
            relative=percent / 100,
            mistakes=self.mistakes,
        )

        def cheapest(costs: Any) -> int:
            return self.candidates[int(np.argmin(costs))]

        best = Question(
            "best_t0",
            "Which of these values of t0 has the lowest expected cost?",
            cheapest(self.cost),
            points=4,
            mistakes={"minimising the number of observations, not the cost": cheapest(self.totals)},
            follows=cheapest,
        )
        return [
            f"""
            Rinott's procedure will compare {len(self.stds)} systems, with indifference-zone
            parameter δ = {self.delta} and error probability α = {self.alpha}. The observations are
            normally distributed, with true standard deviations σ = {self.stds}.
            The procedure does not know these values, and estimates them from its first stage.

            The first stage runs overnight, and costs **{self.prices[0]} cents** per observation.
            The second stage runs while the client waits, and costs **{self.prices[1]} cents** per
            observation. Give all costs in cents. The table shows Rinott's constant h for each
            first-stage sample size under consideration.
            """,
            table(["t0", *self.candidates], [["h", *(f"{h:.3f}" for h in self.h)]]),
            costs,
            best,
        ]


def build(draw: Draw) -> list[str | Question]:
    """The cheapest candidate has a random position, and each mistake changes half the costs."""
    position = draw.whole(1, 5)  # not 0, because a smaller t0 must take fewer observations
    for _ in range(MOST_ATTEMPTS):  # to start again with a new position would favour some of them
        k, alpha, delta = draw.whole(4, 6), draw.choice([0.05, 0.1]), draw.number(1, 1.4, 1)
        stds = [draw.number(1, 2.4, 1) for _ in range(k)]
        prices = [first := draw.whole(2, 5), first + draw.whole(2, 9)]
        middle = draw.whole(14, 40)
        candidates = [round(middle * 1.4 ** (at - position)) for at in range(6)]
        pricing = Pricing(alpha, delta, stds, prices, candidates, rounds_up=True)
        errors = [abs(wrong / pricing.cost - 1) for _, wrong in pricing.mistakes]
        are_mistakes_visible = all((error > 0.015).sum() >= 3 for error in errors)
        is_clear = pricing.cost.argmin() == position and pricing.lead > 0.025
        if are_mistakes_visible and is_clear and pricing.has_other_optimum_in_observations:
            return pricing.items(1)
    draw.require(False)
    return []


def first_build(draw: Draw) -> list[str | Question]:
    """The numbers of the handouts that were made before `build` replaced this function."""
    k, alpha, delta = draw.whole(4, 6), draw.choice([0.05, 0.1]), draw.number(0.5, 1.4, 1)
    stds = [draw.number(1, 4, 1) for _ in range(k)]
    prices = [draw.whole(2, 5), draw.whole(3, 12)]
    draw.require(prices[1] > prices[0])
    smallest = draw.whole(5, 9)
    pricing = Pricing(alpha, delta, stds, prices, [smallest * 2**n for n in range(6)])
    draw.require(pricing.lead > 0.07 and pricing.totals.min() > 50 * k)
    draw.require(pricing.has_other_optimum_in_observations and pricing.cost.argmin() < 5)
    return pricing.items(3)


EARLIER_BUILDS = [first_build]
