"""The answers and hints of tutorial 9."""

from typing import Any

import numpy as np

from rstutor.course.feedback.exercises import check_exercise


def _judge_profit(function: Any) -> str | None:
    for loaves in (30, 43, 55):
        first = function(loaves, np.random.default_rng(1))
        again = function(loaves, np.random.default_rng(1))
        if first != again and not np.isnan(first):
            return "The same seed gave two results, so some random numbers do not come from rng."
        demand = np.random.default_rng(1).poisson(40, size=7)
        expected = np.mean(2.2 * np.minimum(demand, loaves) - 0.2 * loaves)
        if first is None or not np.isclose(first, expected, rtol=0, atol=1e-6):
            return f"For {loaves} loaves and the demands {demand}, your function returns {first}."
    return None


def exercise_1(profit_with_feed: Any) -> None:
    check_exercise(
        lambda: profit_with_feed,
        _judge_profit,
        hint="Start from profit(). "
        "The numbers of unsold loaves are np.maximum(loaves - demand, 0).",
    )


def exercise_2(completed: Any, plans: Any, plan_cost: Any, data: Any, missing: Any) -> None:
    def fits_plan(values: list[float], plan: Any) -> bool:
        """Whether the mean of the values is within five standard errors of a new sample's mean."""
        fresh = np.random.default_rng(0)
        reference = [plan_cost(plan, fresh) for _ in range(30)]
        standard_error = np.std(reference, ddof=1) * np.sqrt(1 / len(values) + 1 / len(reference))
        return bool(abs(np.mean(values) - np.mean(reference)) < 5 * standard_error)

    def judge_data(completed: Any) -> str | None:
        for name, plan in plans.items():
            values = list(completed.get(name, []))
            new = values[10:]
            if values[:10] != data[name][:10]:
                return f"The list for {name} must start with its first ten replications, unchanged."
            if len(new) < missing.get(name, 0):
                return f"The plan {name} has {len(values)} replications, which is too few."
            if len(set(new)) < len(new) / 2:
                return f"The new replications of {name} repeat. Each one needs new random numbers."
            if new and not fits_plan(new, plan):
                return f"The new replications of {name} do not seem to come from that plan."
        return None

    check_exercise(
        lambda: completed,
        judge_data,
        hint="For each name, call plan_cost(plans[name], rng) another missing.get(name, 0) times.",
    )


def _judge_batched(function: Any) -> str | None:
    for size in (1, 4, 25):
        simulator = function(lambda system, rng: system + rng.random(), size)
        if not callable(simulator):
            return "batched must return a function."
        found = simulator(7, np.random.default_rng(size))
        expected = 7 + np.random.default_rng(size).random(size).mean()
        if not np.isclose(found, expected, rtol=0, atol=1e-9):
            return f"With size={size}, the result is not the mean of {size} calls that use rng."
    return None


def exercise_3(batched: Any) -> None:
    check_exercise(
        lambda: batched,
        _judge_batched,
        hint="Define an inner function of (system, rng) that passes the same rng to every call.",
    )
