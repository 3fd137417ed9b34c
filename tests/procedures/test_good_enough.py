import re

import numpy as np
import pytest
from support import Z, slack

import rstutor as rs


@pytest.mark.slow
def test_it_reaches_the_top_five_percent_of_the_queues_nine_times_in_ten():
    result = rs.evaluate(rs.GoodEnough(budget=4500), rs.MM1Problem(), 300, 2)
    assert result.total_samples.high == 4500
    assert result.p_top.value >= 0.91 - slack(0.91, 300)


@pytest.mark.slow
@pytest.mark.parametrize(("family", "up"), [(rs.NormalProblem, True), (rs.SkewedProblem, False)])
def test_it_beats_the_four_stages_at_equal_cost(family, up):
    problem = family(np.random.default_rng(1).random(400), 1, up)
    theirs = rs.evaluate(rs.FourStage(t0=20, budget=1000, min_rounds=1, delta=1), problem, 150, 1)
    ours = rs.evaluate(rs.GoodEnough(budget=int(theirs.total_samples.value)), problem, 150, 1)
    costs = [result.opportunity_cost for result in (ours, theirs)]
    error = np.hypot(*((cost.high - cost.value) / 1.96 for cost in costs))
    assert costs[0].value + Z * error < costs[1].value


def test_each_round_is_the_rule_worked_plainly():
    log = rs.GoodEnough(budget=600, m=3).run(rs.MM1Problem(10**9), 1).log
    seen, left = {}, 600
    for event in log:
        if isinstance(event, rs.Sampled):
            for i, values in zip(
                event.systems.tolist(), np.split(event.values, event.counts.cumsum())
            ):
                seen.setdefault(i, []).extend(values)
            left -= len(event.values)
        elif isinstance(event, rs.Allocated | rs.ScreenedOut):
            squares = sum(np.var(x) * len(x) for x in seen.values())
            s = (squares / max(1, sum(len(x) - 1 for x in seen.values()))) ** 0.5
            z = left / 550 if left else -1
            ranked = sorted(seen, key=lambda i: np.mean(seen[i]) - z * s / len(seen[i]) ** 0.5)
            chosen = event.systems[event.counts > 0] if left else event.kept
            assert chosen.tolist() == ranked[: len(chosen)]
    assert (len(seen), left, len(log[-1].subset)) == (50, 0, 3)


@pytest.mark.parametrize(("n", "budget", "m"), [(1, 6, 1), (2, 1000, 2), (1000, 6, 1), (30, 77, 7)])
def test_it_spends_exactly_its_budget_and_returns_m(n, budget, m):
    run = rs.GoodEnough(budget=budget, m=m).run(rs.NormalProblem.evenly_spaced(n), 1)
    assert (run.total_samples, len(run.subset), rs.audit(run.log).ok) == (budget, m, True)


def notes_in(run):
    return [event.text for event in run.log if isinstance(event, rs.Note)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "budget"),
    [
        (rs.BernoulliProblem(np.linspace(0.01, 0.2, 1000)), 4500),
        (rs.NormalProblem([0, 0.5, 0.5, 0.5, 0.5], [2, 1.5, 1, 0.5, 0.5]), 250),
    ],
)
def test_where_it_does_badly_it_warns_and_the_procedure_that_it_names_does_better(problem, budget):
    ours = rs.evaluate(rs.GoodEnough(budget=budget), problem, 100, 1)
    ((warning, share),) = ours.cautions.items()
    named = eval(re.search(r"rs\.\w+\(.*?\)", warning)[0])
    assert share > 0.9
    assert rs.evaluate(named, problem, 200, 1).p_top.value > ours.p_top.high


@pytest.mark.parametrize("problem", [rs.MM1Problem(), rs.NormalProblem.slippage(5, 0.5)])
def test_it_does_not_warn_where_its_assumptions_hold(problem):
    runs = [rs.GoodEnough(budget=1000).run(problem, seed) for seed in range(10)]
    assert not any(map(notes_in, runs))


def test_halving_can_start_from_a_random_subset():
    run = rs.SuccessiveHalving(budget=300, g=10).run(rs.MM1Problem(10**9), 1)
    assert (run.total_samples, len(run.log.state_at(-1).systems)) == (300, 10)
    assert rs.audit(run.log).ok


def test_the_audit_names_a_choice_by_the_mean_alone():
    class Trusting(rs.GoodEnough):
        def screen(self, sim, systems):
            return rs.ScreenedOut(systems[sim.losses(systems).argsort()[self.m :]])

    verdicts = (rs.audit(Trusting(budget=300, m=5).run(rs.MM1Problem(), s).log) for s in range(20))
    assert "sample mean alone" in next(v for v in verdicts if not v.ok).mistake
