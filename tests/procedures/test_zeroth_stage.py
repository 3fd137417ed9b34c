import numpy as np
import pytest
from support import Z, uneven_problem

import rstutor as rs

RINOTT = rs.Rinott(delta=1)


def best_fixed_cost(stds):
    """By plain simulation of the χ² variances, with δ = 1."""
    rng = np.random.default_rng(1)
    costs = []
    for t0 in np.geomspace(10, 5000, 30).astype(int):
        s2 = stds**2 * rng.chisquare(t0 - 1, (2000, 10)) / (t0 - 1)
        costs.append(
            np.maximum(t0, np.ceil(rs.rinott_constant(10, 0.95, t0) ** 2 * s2)).sum(1).mean()
        )
    return min(costs)


@pytest.mark.slow
@pytest.mark.parametrize("ratio", [4, 10])
@pytest.mark.parametrize("spread", [1, 4])
def test_the_zeroth_stage_costs_within_7_percent_of_the_best_fixed_t0(ratio, spread):
    stds = ratio * np.geomspace(spread**-0.5, spread**0.5, 10)
    result = rs.evaluate(rs.ZerothStage(RINOTT), rs.NormalProblem.slippage(10, 1, stds), 300, 1)
    error = (result.total_samples.high - result.total_samples.value) / 1.96
    assert result.total_samples.value - Z * error < 1.07 * best_fixed_cost(stds)


def test_the_pilot_is_paid_for_and_set_aside():
    run = rs.ZerothStage(RINOTT, pilot=4).run(uneven_problem(), 1)
    choice, sizes = run.log[2], run.log[-3]
    assert choice.t0 == choice.candidates[choice.costs.argmin()]
    assert sizes.variances[1] == pytest.approx(run.observations(1)[4 : 4 + choice.t0].var(ddof=1))
    assert run.total_samples == 6 * 4 + sizes.sizes.sum()
    assert run.log[-1].means[1] == pytest.approx(run.observations(1)[4:].mean())


def test_per_system_gives_noisier_systems_a_longer_first_stage():
    problem = rs.NormalProblem.slippage(4, 1, [1, 1, 30, 30])
    log = rs.ZerothStage(RINOTT, per_system=True).run(problem, 1).log
    assert log[2].sizes[:2].max() < log[2].sizes[2:].min()
    assert log[4].counts.tolist() == log[2].sizes.tolist()


@pytest.mark.parametrize(
    ("procedure", "problem", "most", "objective"),
    [
        (rs.FourStage(g=10, k=3, budget=170), rs.MM1Problem(10**9), 17, "samples"),
        (rs.OCBA(budget=90), uneven_problem(), 15, "opportunity cost"),
        (rs.KN(delta=1), uneven_problem(), 320, "samples"),
    ],
)
def test_other_procedures_are_predicted_by_simulation_within_the_budget(
    procedure, problem, most, objective
):
    log = rs.ZerothStage(procedure).run(problem, 1).log
    choice = next(event for event in log if isinstance(event, rs.T0Chosen))
    assert len(choice.candidates) > 1
    assert choice.candidates.max() <= most
    assert objective in choice.objective
    assert rs.audit(log).ok


def test_a_zeroth_stage_refuses_what_it_cannot_help():
    with pytest.raises(TypeError, match="no setting t0"):
        rs.ZerothStage(rs.EqualAllocation(budget=9))
    with pytest.raises(ValueError, match="only a first stage"):
        rs.ZerothStage(rs.SubsetSelection())
    with pytest.raises(ValueError, match="only for Rinott and FourStage"):
        rs.ZerothStage(rs.KN(delta=1), per_system=True)


@pytest.mark.slow
def test_a_zeroth_stage_gives_up_on_trials_that_are_too_long():
    steps = rs.ZerothStage(rs.KN(t0=7, delta=1e-4)).steps(rs.NormalProblem([0, 0, 0, 0], 1), 1)
    choice = next(event for event in steps if isinstance(event, rs.T0Chosen))
    assert (choice.t0, "too long" in next(steps).text) == (7, True)


def test_a_sweep_reaches_the_procedure_inside_a_zeroth_stage():
    table = rs.sweep(rs.ZerothStage(RINOTT), uneven_problem(), 3, 1, delta=[0.5, 2], pilot=4)
    assert table[0].result.procedure == rs.ZerothStage(rs.Rinott(delta=0.5), pilot=4)


def choice_in(log):
    return next(event for event in log if isinstance(event, rs.T0Chosen))


SMALL = rs.FourStage(g=12, k=3, budget=200, increment=5, delta=50)


@pytest.mark.slow
def test_a_total_is_kept_to_and_the_choice_moves_with_it_and_with_the_noise():
    def runs(noise, total):
        problem = rs.NormalProblem(np.linspace(0, 3.46, 240), noise)
        return [rs.ZerothStage(SMALL, total=total).run(problem, seed) for seed in range(3)]

    quiet, noisy, rich = runs(0.2, 500), runs(20, 500), runs(0.2, 2000)
    for these, total in ((quiet, 500), (rich, 2000)):
        assert np.mean([run.total_samples for run in these]) == pytest.approx(total, rel=0.1)
    t0 = [np.median([choice_in(run.log).t0 for run in these]) for these in (quiet, noisy, rich)]
    assert t0[0] < min(t0[1:])
    assert all(rs.audit(run.log).ok for run in quiet[:2])


def test_a_total_becomes_the_budget_of_a_procedure_that_spends_exactly_that():
    run = rs.ZerothStage(rs.OCBA(budget=10**6), total=120).run(uneven_problem(), 1)
    assert run.total_samples == 120
    with pytest.raises(ValueError, match="no budget"):
        rs.ZerothStage(RINOTT, total=500)
    with pytest.raises(ValueError, match="total=350 or more"):
        rs.ZerothStage(rs.FourStage(), total=300).run(rs.MM1Problem())


@pytest.mark.slow
def test_it_does_not_say_that_no_t0_fits_when_its_own_predictions_do():
    run = rs.ZerothStage(rs.FourStage(), total=1500).run(rs.MM1Problem(), 1)
    predicted = 250 + next(e for e in run.log if isinstance(e, rs.T0Chosen)).costs.min()
    assert predicted < 1500
    assert f"expected to cost about {predicted:,.0f}" in repr(run)
    assert "No t0" not in repr(run)


def test_a_total_that_delta_puts_out_of_reach_is_said_to_be():
    narrow = (rs.FourStage(g=6, k=3, budget=B, delta=0.3) for B in (60, 9000))
    runs = [rs.ZerothStage(each, total=150).run(uneven_problem(), 1) for each in narrow]
    assert "No t0 is expected to keep" in repr(runs[0])
    assert runs[0].total_samples == runs[1].total_samples


@pytest.mark.slow
def test_in_the_four_stages_a_noisier_system_gets_a_longer_look_newcomers_too():
    problem = rs.NormalProblem(np.linspace(0, 3, 200), [0.2, 1] * 100)
    log = rs.ZerothStage(SMALL, total=900, per_system=True).run(problem, 1).log
    t0 = choice_in(log).t0
    looks = [(at, e) for at, e in enumerate(log) if getattr(e, "rule", "") == "longer_look"]
    assert len(looks) > 1
    counts = np.concatenate([log.state_at(at + 1).counts(e.systems) for at, e in looks])
    noisy = np.concatenate([e.systems for _, e in looks]) % 2 == 1
    assert counts.min() == (t0 + 1) // 2
    assert counts[noisy].mean() > 2 * counts[~noisy].mean()
    screening = next(event for event in log if isinstance(event, rs.ScreenedOut))
    assert screening.constants["nu"] == (t0 + 1) // 2 - 1
    assert rs.audit(log).ok
    assert rs.draw_frame(log, looks[1][0]).axes


def test_kn_plus_plus_is_never_given_a_shorter_first_stage_than_it_asked_for():
    problem = rs.NormalProblem.slippage(3, 1)
    for asked, least in ((3, 10), (25, 25)):
        log = rs.ZerothStage(rs.KNPlusPlus(t0=asked, delta=1)).run(problem, 1).log
        assert choice_in(log).candidates.min() == least
