"""What cannot finish is refused before it starts, and what is within the limits works."""

import numpy as np
import pytest

import rstutor as rs

PROBLEM = rs.NormalProblem([1, 2, 3], 1)


@pytest.mark.parametrize(
    "procedure",
    [
        rs.OCBA(budget=10**12),
        rs.KnowledgeGradient(budget=10**7 + 1),
        rs.ZerothStage(rs.OCBA(budget=10**12)),
        rs.ZerothStage(rs.OCBA(budget=100), total=10**12),
    ],
    ids=repr,
)
def test_a_budget_beyond_max_samples(procedure):
    with pytest.raises(rs.SampleLimitError, match="max_samples=10,000,000") as caught:
        procedure.run(PROBLEM, 1)
    assert len(caught.value.log) == 0
    with pytest.raises(rs.SampleLimitError):
        rs.evaluate(procedure, PROBLEM)


def test_a_huge_budget_can_still_be_stepped_through_or_stopped_early():
    procedure = rs.OCBA(budget=10**12)
    assert isinstance(next(procedure.steps(PROBLEM, 1)), rs.StageStarted)
    with pytest.raises(rs.SampleLimitError) as caught:
        procedure.run(PROBLEM, 1, max_samples=100)
    assert caught.value.log.state_at(-1).total_samples > 0
    small, huge = rs.sweep(procedure, PROBLEM, budget=[60, 10**12], replications=2, seed=1)
    assert small.result.replications == 2
    assert "max_samples" in huge.reason


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: rs.evaluate(rs.KN(delta=1), PROBLEM, 10**11),
        lambda: rs.sweep(rs.KN(delta=1), PROBLEM, t0=[5], replications=10**11),
        lambda: rs.NormalProblem.slippage(10**10, 1),
        lambda: rs.NormalProblem.evenly_spaced(10**10),
        lambda: rs.NormalProblem(range(10**10), 1),
        lambda: rs.BernoulliProblem(np.broadcast_to(0.5, 10**10)),
    ],
)
def test_too_many_runs_or_systems(attempt):
    with pytest.raises(ValueError, match="the limit is 100,000,000"):
        attempt()


@pytest.mark.slow
def test_a_million_rows_of_two_columns_are_read(tmp_path):
    values = np.random.default_rng(1).normal(10, 1, (1_000_000, 2))
    np.savetxt(tmp_path / "big.csv", values, delimiter=",", header="a,b", comments="")
    systems = rs.RecordedProblem.from_file(tmp_path / "big.csv")._reading.systems
    assert np.array_equal([systems["a"], systems["b"]], values.T)
