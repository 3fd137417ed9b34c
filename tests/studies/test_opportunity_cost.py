"""The interval for E(OC) holds when wrong selections are rare."""

import numpy as np
import pytest
from scipy import stats
from support import slack

import rstutor as rs
from rstutor.studies.metrics import cost_estimate


@pytest.mark.parametrize("misses", [0, 1, 9, 10, 150, 200])
def test_with_one_possible_cost_it_is_the_clopper_pearson_interval(misses):
    estimate = cost_estimate(0.5 * (np.arange(200) < misses), rs.NormalProblem.slippage(4, 0.5))
    exact = stats.binomtest(misses, 200).proportion_ci(method="exact")
    assert (estimate.low, estimate.high) == pytest.approx((0.5 * exact.low, 0.5 * exact.high))


@pytest.mark.parametrize("p", [(0.99, 0.008, 0.002), (0.5, 0.495, 0.005), (0.2, 0.4, 0.4)])
def test_it_covers_the_true_mean(p):
    gaps, rng = np.array([0, 0.01, 2]), np.random.default_rng(1)
    problem = rs.NormalProblem(gaps, 1)
    estimates = [cost_estimate(rng.choice(gaps, 200, p=p), problem) for _ in range(1000)]
    assert np.mean([e.low <= gaps @ p <= e.high for e in estimates]) >= 0.95 - slack(0.05, 1000)


@pytest.mark.parametrize("n", [1000, 10**9])
def test_with_many_misses_it_is_near_students_interval(n):
    result = rs.evaluate(rs.OrdinalOptimization(g=10, k=2, t0=2), rs.MM1Problem(n), 200, 1)
    costs = [row["opportunity_cost"] for row in result.records()]
    plain = stats.t.interval(0.95, 199, np.mean(costs), stats.sem(costs))
    estimate = result.opportunity_cost
    assert (estimate.low, estimate.high) == pytest.approx(plain, abs=stats.sem(costs))


def test_a_study_without_a_wrong_selection_claims_no_certainty():
    result = rs.evaluate(rs.EqualAllocation(budget=30), rs.NormalProblem([0, 5, 9], 1), 50, 1)
    assert result.opportunity_cost.value == 0
    assert result.opportunity_cost.high == pytest.approx(9 * (1 - 0.025 ** (1 / 50)))
    assert repr(result.total_samples) == "30 in every run"
