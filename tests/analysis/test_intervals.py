"""Intervals, and CleanUp: against worked values and scipy, and by simulation."""

import numpy as np
import pytest
from made_up_data import covers
from scipy import stats
from support import HOSTILE, every_procedure, name_of, only, slack, uneven_problem

import rstutor as rs

#: The expected values for these data come from a separate plain computation.
DATA = {
    "A": [10, 12, 9, 11, 13, 11],
    "B": [12, 14, 11, 13, 15, 12, 10, 13],
    "C": [15, 17, 14, 16, 18, 15, 17],
    "D": [13, 14, 13, 14, 15, 13, 14, 13, 14],
}
ALPHA, RUNS = 0.2, 500
STDS, COUNTS = np.array([3, 2, 1, 0.5]), [5, 9, 6, 14]


def ends(interval):
    return pytest.approx((interval.low, interval.high), abs=6e-4)


def test_welch_and_paired_t():
    alone = rs.difference_intervals(DATA, bonferroni=False)
    assert ends(alone["A", "B"]) == (-3.2699, 0.2699)
    assert ends(rs.difference_intervals(DATA)["A", "B"]) == (-4.0683, 1.0683)
    paired = rs.difference_intervals(DATA, crn=True, bonferroni=False)
    assert ends(paired["A", "B"]) == (-2.2618, -1.4049)
    if hasattr(test := stats.ttest_ind(DATA["C"], DATA["B"], equal_var=False), "df"):
        against = rs.difference_intervals(DATA, standard="B")
        assert ends(against["C"]) == tuple(test.confidence_interval(1 - 0.05 / 3))
        assert [row.verdict for row in against] == [
            "too close to tell",
            "B is better",
            "too close to tell",
        ]


def test_mcb_bounds_in_both_directions():
    expected = {"A": (-3.741, 0.741), "B": (-0.741, 3.741), "C": (0, 7.222), "D": (0, 4.444)}
    mirrored = rs.RecordedProblem({k: -np.array(x) for k, x in DATA.items()}, maximize=True)
    for name, (low, high) in expected.items():
        assert ends(rs.mcb_intervals(DATA)[name]) == (low, high)
        assert ends(rs.mcb_intervals(mirrored)[name]) == (-high, -low)
    assert [row.verdict for row in rs.mcb_intervals(mirrored)] == ["could be the best"] * 2 + [
        "not the best"
    ] * 2


def test_constant_systems_that_tie_are_not_ruled_out():
    rows = rs.mcb_intervals({"a": [0.1] * 3, "b": [0.1] * 7, "c": [2, 2]})
    assert [(row.low, row.high) for row in rows] == [(0, 0), (0, 0), (0, 1.9)]


def test_clean_up_uses_every_replication_and_resumes_with_its_first_counts():
    with pytest.raises(rs.NeedMoreData) as caught:
        rs.CleanUp(delta=1).run(rs.RecordedProblem(DATA))
    log, sizes = caught.value.log, only(caught.value.log, rs.SizeComputed)
    assert (sizes.systems.tolist(), sizes.sizes.tolist()) == ([0, 1], [46, 60])
    assert sizes.h == pytest.approx(4.7942, abs=1e-4)
    screening = only(log, rs.ScreenedOut)
    assert screening.kept_allowances[1] == pytest.approx(2.6975, abs=1e-4)
    assert screening.allowances[1] == pytest.approx(2.1560, abs=1e-4)
    rng = np.random.default_rng(1)
    more = {name: [*values, *rng.normal(values[0], 1, 60)] for name, values in DATA.items()}
    run = rs.CleanUp(delta=1).run(rs.RecordedProblem(more), resume=log)
    assert [len(run.observations(name)) for name in DATA] == [46, 60, 7, 9]
    assert rs.audit(run.log).ok


def sampled(means, seed, up, rho=0.0):
    rng = np.random.default_rng(seed)
    noise = rho**0.5 * rng.normal(size=14) + (1 - rho) ** 0.5 * rng.normal(size=(4, 14))
    values = means[:, None] + STDS[:, None] * noise
    return rs.RecordedProblem({str(i): values[i, :n] for i, n in enumerate(COUNTS)}, up)


def after(procedure):
    return lambda m, seed, up: rs.mcb_intervals(procedure.run(rs.NormalProblem(m, STDS, up), seed))


WAYS = {
    "best": lambda *case: rs.mcb_intervals(sampled(*case), ALPHA),
    "best, paired": lambda *case: rs.mcb_intervals(sampled(*case, 0.7), ALPHA, crn=True),
    "pairs": lambda *case: rs.difference_intervals(sampled(*case), ALPHA),
    "standard, paired": lambda *case: rs.difference_intervals(
        sampled(*case, 0.7), ALPHA, standard=1, crn=True
    ),
    "Rinott": after(rs.Rinott(delta=1, alpha=ALPHA)),
    "DudewiczDalal": after(rs.DudewiczDalal(delta=1, alpha=ALPHA)),
    "NSGS": after(rs.NSGS(delta=1, alpha=ALPHA)),
    "ClarkYang": lambda means, seed, up: rs.mcb_intervals(
        rs.ClarkYang(delta=1, alpha=ALPHA).run(
            rs.NormalProblem(means, [3, 1, 2, 0.5], up), seed, crn=True
        )
    ),
    "CleanUp": after(rs.CleanUp(t0=COUNTS, delta=1, alpha=ALPHA)),
}


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("lead", "up"), [(-0.1, False), (3, True)])
def test_intervals_hold_together_as_often_as_promised(way, lead, up):
    means = np.array([lead, 0, 0, 0.0])
    held = [covers(WAYS[way](means, seed, up), means, max if up else min) for seed in range(RUNS)]
    assert 1 > np.mean(held) >= 1 - ALPHA - slack(ALPHA, RUNS)


@pytest.mark.parametrize("cls", [rs.NSGS, rs.CleanUp])
def test_a_lone_survivors_intervals_leave_half_of_alpha_for_the_second_stage(cls):
    run = cls(t0=30, delta=0.1).run(rs.NormalProblem([0, 3], 1), 1)
    a, b = run.observations(0), run.observations(1)
    half = stats.t.ppf(0.975, 29) * np.hypot(stats.sem(a), stats.sem(b))
    assert ends(rs.mcb_intervals(run)["1"]) == (0, b.mean() - a.mean() + half)


def test_welchs_intervals_never_claim_more_than_an_approximation():
    few, many = ({"a": np.sin(range(20)), "b": np.cos(range(n))} for n in (3, 10))
    assert "as few as 3 replications" in repr(rs.difference_intervals(few))
    assert "as few as" not in repr(rs.difference_intervals(many))
    assert "approximately 95%" in repr(rs.difference_intervals(many))
    assert "approximate" not in repr(rs.difference_intervals(few, crn=True))


@pytest.mark.parametrize("procedure", every_procedure(6, delta=1), ids=name_of)
def test_a_run_has_intervals_only_where_they_are_valid(procedure):
    run, name = procedure.run(uneven_problem(), 1), type(procedure).__name__
    fixed = name in ("EqualAllocation", "SubsetSelection", "Bechhofer", "OrdinalOptimization")
    two_stage = name in ("Rinott", "DudewiczDalal", "NSGS", "CleanUp", "ClarkYang", "ZerothStage")
    for intervals, is_valid in (
        (rs.mcb_intervals, fixed or two_stage),
        (rs.difference_intervals, fixed),
    ):
        if is_valid:
            assert all(row.low <= row.estimate <= row.high for row in intervals(run))
        else:
            with pytest.raises(ValueError, match="biases them|fixed beforehand|for a subset"):
                intervals(run)


def test_after_rinott_they_are_the_gaps_give_or_take_delta():
    run = rs.Rinott(delta=0.5).run(rs.NormalProblem([0, 0.2, 3], 1), 1)
    a, b, c = (run.observations(i).mean() for i in range(3))
    assert ends(rs.mcb_intervals(run)["1"]) == (b - a - 0.5, b - a + 0.5)
    assert ends(rs.mcb_intervals(run)["2"]) == (0, c - min(a, b) + 0.5)
    with pytest.raises(ValueError, match="sized for alpha=0.05"):
        rs.mcb_intervals(run, 0.01)


def test_the_plot_draws_each_interval_and_names_stay_text():
    intervals = rs.mcb_intervals(dict(zip(HOSTILE[:4], DATA.values())))
    (axes,) = (figure := intervals.plot()).axes
    assert [tuple(line.get_xdata()) for line in axes.lines[1::2]] == [row[3:5] for row in intervals]
    assert "$x$ and $y$" in [label.get_text() for label in axes.get_yticklabels()]
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert "<img" not in intervals._repr_html_()


def test_leaders_that_tie_exactly_could_still_be_the_best():
    rows = rs.mcb_intervals({"a": [0] * 6, "b": [0] * 6, "c": [0, 0, 1, 0, 2, 0]})
    assert [row.verdict for row in rows] == ["could be the best"] * 3


def test_a_number_as_the_standard_is_a_name_before_it_is_an_index():
    data = dict(zip((1, 2, 3), DATA.values()))
    assert {row.other for row in rs.difference_intervals(data, standard=1)} == {"1"}


def test_a_users_procedure_is_not_taken_for_ours_by_its_name():
    class Rinott(rs.Procedure):
        t0: int = 10
        delta: float = 0.01

        def stages(self, sim):
            yield sim.sample(sim.systems, self.t0)
            yield self.select(sim, sim.systems)

    for procedure in (Rinott(), rs.ZerothStage(Rinott())):
        with pytest.raises(ValueError, match="is your own"):
            rs.mcb_intervals(procedure.run(uneven_problem(), 1))
