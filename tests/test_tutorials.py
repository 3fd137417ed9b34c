"""Each tutorial runs once, untouched. Its claims and exercises are then tried in that kernel."""

import inspect
import re
from functools import cache
from pathlib import Path

import matplotlib.font_manager  # noqa: F401 (a kernel that builds the font cache says so on stderr)
import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell
from tutorial_solutions import SILLY, SILLY_FOR, SOLUTIONS

import rstutor as rs
from rstutor.cli.lab import tutorials
from rstutor.course import check_exercise
from rstutor.course.handouts.installation import install_cell
from rstutor.course.tutorials import check

pytestmark = pytest.mark.filterwarnings("ignore:Proactor event loop")  # zmq's, on Windows
NOTEBOOKS = {path.stem: path for path in tutorials()}

# ---- What the prose says. `nb` holds the notebook's variables.


def claims_01(nb):
    from scipy import stats

    explorer = nb.rs.T0Explorer()
    assert "t0 = 40 is the cheapest of those tried, at 420" in repr(explorer)
    explorer.delta = 0.25
    assert int(repr(explorer).split(" is the cheapest")[0].split()[-1]) > 40
    h = [nb.rs.rinott_constant(5, 0.95, t0) for t0 in (3, 5, 30, 10**5)]
    assert np.round(h, 2).tolist() == [8.65, 4.74, 3.30, 3.16]
    assert stats.t.ppf(0.975, [2, 4, 29, 10**5]).round(2).tolist() == [4.30, 2.78, 2.05, 1.96]

    def p_right(t0, h):
        """The explorer's problem, simulated without rstutor."""
        rng, variances = np.random.default_rng(1), np.array([1, 1.5, 1, 2, 1.2]) ** 2
        s2 = variances * rng.chisquare(t0 - 1, (50_000, 5)) / (t0 - 1)
        N = np.maximum(t0, np.ceil(h**2 * s2 / 0.5**2))
        return np.mean(rng.normal([0, 0.5, 0.5, 0.5, 0.5], np.sqrt(variances / N)).argmin(1) == 0)

    assert p_right(5, h[3]) == pytest.approx(0.88, abs=0.01)
    assert p_right(3, h[3]) < 0.8 < 0.95 < min(p_right(3, h[0]), p_right(5, h[1]))

    rivals = [nb.rs.EqualAllocation(budget=40), nb.rs.OCBA(t0=5, budget=40, increment=2)]
    equal, ocba = (nb.rs.evaluate(each, nb.lunch, 400, 1, progress=False).p_best for each in rivals)
    assert [equal.value, ocba.value] == pytest.approx([0.82, 0.85], abs=0.006)
    assert all(each.run(nb.lunch, seed=1).selected != 1 for each in rivals)
    assert nb.lunch.names[nb.run.selected] == "Kiosk"
    assert nb.lunch.true_rank(nb.run.selected) == 1
    assert nb.lunch.names[nb.run.log.state_at(1).means(range(4)).argmin()] == "Pizzeria"
    assert nb.run.log[3].kind == "rinott_size_computed"
    counts = [len(nb.run.observations(name)) for name in ("Pizzeria", "Canteen")]
    assert (*counts, nb.run.total_samples) == (228, 10, 320)
    assert nb.result.p_best.value == 0.985
    assert nb.result.total_samples.value == pytest.approx(200, abs=5)


def claims_02(nb):
    import json

    assert nb.routes.names[nb.first_stage.selected] == "E"
    assert nb.routes.true_rank(2) == 1
    assert sorted(nb.routes.true_means - 20) == [0, 1, 1.5, 4, 7]
    counts = {name: len(nb.theirs.observations(name)) for name in "ABCDE"}
    assert (counts["D"], sorted(counts, key=counts.get)[-2:]) == (5, ["E", "C"])
    assert nb.theirs.selected == 2
    game = nb.rs.SelectionGame(nb.routes, budget=100, seed=nb.SEED)._content["frames"][0]
    assert all(f'" {n}"' in json.dumps(game["overview"][2]) for n in counts.values())  # OCBA's
    for name in "ABCDE":
        assert list(nb.first_stage.observations(name)) == list(nb.theirs.observations(name)[:5])
    equal, ocba = (row.result for row in nb.contest)
    assert 0.7 < equal.p_best.value < equal.p_best.high < 0.75 < ocba.p_best.low < 0.8
    assert ocba.p_best.high > 0.8
    assert ocba.opportunity_cost.high < equal.opportunity_cost.low < 1 / 3
    assert equal.opportunity_cost.high > 1 / 3
    assert np.mean([equal.replay(number).selected in (0, 4) for number in equal.wrong]) > 0.98
    assert abs(nb.first_mean) < 3 * 4 / np.sqrt(5 * 500)
    assert nb.winner_mean < -3


def claims_03(nb):
    assert nb.naive.selected != 999
    assert [round(nb.alignment[n], 2) for n in (1000, 10**6)] == [0.93, 0.92]
    assert nb.wrong_order[25] / nb.wrong_order[400] > 1e10
    assert {i for i in nb.run.log[1].systems if i >= 950} - set(nb.run.subset)
    assert nb.run.selected < 950
    assert nb.fractions["drawn"] > nb.fractions["kept"] > 0.75
    assert round(nb.fractions["selected"], 1) == 0.3
    few, middle, many = (row.result.p_top for row in nb.splits)
    assert middle.low > max(few.high, many.high)


def claims_04(nb):
    rounds = [event for event in nb.run.log if event.kind == "allocated"]
    assert len(rounds) == 5
    assert rounds[0].counts.argmax() == nb.means.argmin() == 0
    assert nb.first_round.kind == "allocated"
    assert list(nb.below_target) == [True, True, False, True, False]
    assert np.round([90 * nb.shares[0], nb.pool, nb.targets[0]], 2).tolist() == [
        31.67,
        70.88,
        24.94,
    ]
    new = np.maximum(np.floor(nb.targets) - 10, 0)
    new[0] += 40 - new.sum()  # the leader gets what is left over
    assert list(new) == list(rounds[0].counts)
    assert nb.counts["D"] > 5 * nb.counts["C"]
    assert nb.counts["C"] == nb.counts["E"] == 10
    p_best = {row.settings["procedure"]: row.result.p_best for row in nb.race}
    assert p_best["OCBA(budget=400)"].low > p_best["EqualAllocation(budget=800)"].high
    tiny, middle, whole = (row.result.p_best for row in nb.by_t0)
    assert middle.low > max(tiny.high, whole.high)
    first, second = nb.miss.observations(0)
    assert min(first, second) > nb.ten.true_mean(0) + 3
    assert abs(first - second) < 2


def claims_05(nb):
    assert nb.means[3] > nb.means[2]
    assert (2 in nb.run.subset, 3 in nb.run.subset) == (False, True)
    assert (nb.variances.argmin(), nb.variances.argmax()) == (2, 3)
    sizes = [row.result.subset_size.value for row in nb.by_t0]
    assert sizes == sorted(sizes, reverse=True)
    assert (round(sizes[0]), round(sizes[-1])) == (9, 2)
    assert all(row.result.p_subset_holds_best.low > 0.97 for row in nb.by_t0)
    assert nb.without_delta.subset_size.value > 9.5
    assert round(nb.without_delta.p_subset_holds_best.value, 2) == 0.98
    assert nb.with_delta.p_subset_holds_best.high < 0.15
    assert nb.with_delta.subset_size.value == nb.with_delta.p_within_delta.value == 1


def claims_06(nb):
    most = np.argmax([len(nb.run.observations(i)) for i in range(5)])
    assert most == nb.variances.argmax() != nb.first_stage.means(range(5)).argmin()
    one, two, slippage = nb.covered.values()
    assert set(one.wrong) < set(two.wrong) < set(slippage.wrong)
    assert slippage.p_best.low < 0.96
    assert slippage.p_best.value >= 0.95
    assert len({result.total_samples.value for result in nb.covered.values()}) == 1
    far, near, tied = nb.by_lead.values()
    assert far.p_best.value == far.p_within_delta.value > 0.95 > near.p_best.high
    assert round(tied.p_best.value, 1) == 0.5
    assert all(result.p_within_delta.low > 0.95 for result in nb.by_lead.values())
    declared = {name: getattr(getattr(nb.rs, name), "guarantee", None) for name in nb.rs.__all__}
    good = {name for name, it in declared.items() if getattr(it, "kind", "") == "good selection"}
    assert good == {"Rinott", "ClarkYang", "GSP"}
    assert 0.6 < np.mean(nb.estimates[3] < 1) < 2 / 3
    for t0, s2 in nb.estimates.items():
        assert abs(s2.mean() - 1) < 3 * np.sqrt(2 / (t0 - 1) / len(s2))
    assert (nb.constants[3] / nb.constants[40]) ** 2 > 5
    assert nb.constants[40] / nb.constants[1000] < 1.05
    costs = [row.result.total_samples.value for row in nb.by_t0]
    assert list(np.sign(np.diff(costs))) == [-1, -1, -1, -1, 1, 1]  # lowest at t0 = 40
    assert costs[-1] < 1.02 * 5 * 160
    assert all(row.result.p_best.value >= 0.95 for row in nb.by_t0)
    assert all(row.result.p_within_delta.value == 1 for row in nb.by_t0)


def claims_07(nb):
    run = nb.four_stage_run
    assert run.log.state_at(-1).samples_by_stage["OCBA"] > 0.9 * run.total_samples > 0.9 * 5000
    assert [run.log[at].kind for at in (8, 10)] == ["allocated", "ranked"]
    assert run.selected == 998

    def study(t0, **settings):
        return nb.rs.evaluate(nb.rs.FourStage(t0=t0, **settings), nb.queues, 100, 1, progress=False)

    five, ten = study(5), study(10)
    assert five.total_samples.value == pytest.approx(8200, rel=0.05)
    assert ten.total_samples.value == pytest.approx(4800, rel=0.1)
    assert ten.p_top.low < 0.5 < ten.p_top.high
    least = [study(t0, budget=50 * t0, min_rounds=1).total_samples.value for t0 in (5, 10, 20)]
    assert least[0] == pytest.approx(least[1], rel=0.1)
    assert least[2] > 1.5 * least[1]

    systems = np.arange(1000)
    sampled = nb.rs.EqualAllocation(budget=300_000).run(nb.queues, 1).log.state_at(-1)
    variances = np.polyval(np.polyfit(systems, sampled.variances(systems), 2), systems)

    def variance_ratios(problem):
        """The mean s²/σ² of the ten systems kept, before the OCBA rounds and after them."""
        ratios = []
        for seed in range(200):
            log = nb.rs.FourStage().run(problem, seed).log
            ranked = [at for at, event in enumerate(log) if event.kind == "ranked"]
            for at in (ranked[0], ranked[-1]):
                kept = np.array(log[at].systems[:10])
                ratios.append(np.mean(log.state_at(at).variances(kept) / variances[kept]))
        return np.reshape(ratios, (-1, 2)).mean(axis=0)

    normal = nb.rs.NormalProblem(nb.queues.true_means, np.sqrt(variances))
    assert variance_ratios(nb.queues) == pytest.approx([0.75, 0.7], abs=0.03)
    assert variance_ratios(normal) == pytest.approx([1, 0.9], abs=0.03)

    assert [np.sum(cost <= 0.05) for cost in nb.costs.values()] == [667, 1000]
    assert all(16 * cost[950] < 0.05 for cost in nb.costs.values())
    bounds = {measure: 0.78 * cost[950] + 0.22 * cost[0] for measure, cost in nb.costs.items()}
    assert bounds["queue"] < 0.0086 < 0.0090 < bounds["system"]
    assert [row.result is None for row in nb.table[:5]] == [False, False, True, True, True]
    small, large = nb.table[5].result, nb.table[9].result
    assert large.p_top.low > small.p_top.high
    assert round(large.total_samples.value / small.total_samples.value) == 9
    assert large.opportunity_cost.high < small.opportunity_cost.low
    records = nb.table.records()[5:]
    assert (np.diff([record["sum_t"] for record in records]) > 0).all()
    assert all(3 * record["sum_n"] < record["published_sum_n"] for record in records)
    noisy, middle, precise = nb.by_customers.values()
    assert noisy.p_top.value < middle.p_top.value < precise.p_top.value < 0.84
    assert noisy.sum_n.value == pytest.approx(3920, rel=0.2)
    assert precise.sum_n.high < middle.sum_n.high < 500
    assert nb.run.log[2].kind == "t0_chosen"
    tiny, usual, best, _, piloted = (row.result.total_samples for row in nb.contest)
    assert piloted.high < usual.low
    assert round(piloted.value / best.value, 2) == 1.08
    assert tiny.value > 2 * best.value
    *four, _, good = (row.result for row in nb.equal_cost)
    assert all(abs(row.result.total_samples.value - 4500) < 250 for row in nb.equal_cost)
    assert all(0.5 < result.p_top.value < 0.6 for result in four)
    assert four[2].opportunity_cost.value < four[0].opportunity_cost.value
    assert good.p_top.low < 0.9 < good.p_top.high
    assert nb.top_five["FourStage, t0 = 10"] < 0.25 < 0.5 < nb.top_five["GoodEnough"]
    ends = [nb.rs.FourStage().run(nb.queues, seed).log.state_at(-1) for seed in range(20)]
    total = sum(sum(end.samples_by_stage.values()) for end in ends)
    assert sum(10 * len(end.systems) for end in ends) > 0.5 * total
    assert sum(end.samples_by_stage.get("Rinott", 0) for end in ends) < 0.05 * total
    assert nb.planned.log[3].kind == "t0_chosen"


def claims_08(nb):
    assert nb.run.selected == 0
    assert nb.counts == sorted(nb.counts, reverse=True)
    assert nb.counts[1] > 3 * nb.counts[2]
    rinott, nsgs, kn = (row.result.total_samples.value for row in nb.contest)
    assert rinott > nsgs > kn == pytest.approx(rinott / 3, rel=0.1)
    assert all(row.result.p_best.low > 0.95 for row in nb.contest)
    apart, shared = (np.corrcoef(nb.pairs[crn])[0, 1] for crn in (False, True))
    assert abs(apart) < 0.15 < 0.9 < shared
    assert np.std(nb.pairs[True], axis=1) == pytest.approx(np.std(nb.pairs[False], axis=1), rel=0.1)
    assert nb.spent["Rinott", True].low < nb.spent["Rinott", False].value
    assert nb.spent["Rinott", True].high > nb.spent["Rinott", False].value
    assert round(nb.spent["KN", True].value / nb.spent["KN", False].value, 1) == 0.5
    assert [round(nb.p_equal[crn].value, 2) for crn in (False, True)] == [0.82, 0.87]
    assert nb.p_equal[False].high < nb.p_equal[True].low
    cost = {rho: result.total_samples.value for rho, result in nb.by_correlation.items()}
    assert [round(cost[rho] / cost[0], 1) for rho in (0.3, 0.6)] == [0.7, 0.4]
    assert 0.1 * cost[0] < 120 < cost[0.9] < 125
    assert all(result.p_best.value >= 0.95 for result in nb.by_correlation.values())
    assert [nb.shop.names[i] for i in nb.shop.true_means.argsort()[:2]] == ["(20, 80)", "(20, 40)"]


def claims_09(nb):
    assert nb.bakery.names[nb.baked.selected] == "43"
    assert list(nb.designs)[nb.staffed.selected] == "4 agents"
    assert nb.recorded.names == list(nb.plans)
    assert sum(row.verdict == "could be the best" for row in nb.against_the_best) > 1
    most = max(nb.missing, key=nb.missing.get)
    assert most == max(nb.missing, key=lambda name: np.var(nb.data[name]))
    assert most != min(nb.data, key=lambda name: np.mean(nb.data[name]))
    assert len(nb.missing) == 4
    assert nb.skewed.p_best.high < 0.8 < 0.95 < nb.normal.p_best.low
    assert nb.typical_s < 1
    assert nb.with_batches.p_best.value > 0.95
    assert nb.with_batches.total_samples.value < 1.05 * 50
    assert 13 < 100 * nb.with_batches.total_samples.value / nb.skewed.total_samples.value < 14


def claims_10(nb):
    import linecache

    assert nb.six.true_rank(nb.run.selected) == 1
    assert nb.result.p_best.value == 0.955
    assert not nb.report.ok
    assert "divided by n " in nb.report.mistake
    assert nb.report.lines == [6]
    assert nb.report.fix.endswith("s2 = np.var(first[i], ddof=1)")
    assert "ddof" not in str(nb.report)
    assert nb.report.log.header.n_systems == 2
    assert "for system 0, but the correct run sets N" in str(nb.report)
    counts = [
        each(delta=0.5).run(nb.six, seed=1).log.state_at(-1).counts(range(6))
        for each in (nb.Buggy, nb.rs.Rinott)
    ]
    assert counts[0] / counts[1] == pytest.approx(0.9, abs=0.01)
    assert (counts[0][0], counts[1][0]) == (228, 254)
    assert (nb.noisy_audit.ok, nb.quiet_audit.ok) == (False, True)
    assert all(f"N = {n} for system 0" in str(nb.noisy_audit) for n in (228, 254))
    assert nb.quiet_run.total_samples == 6 * 10
    assert len(nb.misses) == 9
    assert "lost the final comparison" in str(nb.miss.diagnose())
    assert "system 2 was 3.2 standard errors better" in str(nb.miss.diagnose())
    assert nb.hopeful.p_best.low < 0.5 < nb.hopeful.p_best.high
    assert "below 0.95" in str(nb.hopeful.guarantee)

    source = "".join(linecache.getlines(nb.rinott.__code__.co_filename))
    fixed = {"__name__": "__main__", "np": np, "rs": nb.rs}
    exec(source.replace("np.var(first[i])", "np.var(first[i], ddof=1)"), fixed)
    assert nb.rs.check_procedure(fixed["rinott"], against=nb.rs.Rinott, progress=False).ok


def claims_11(nb):
    rinott, kn, knockout = map(np.array, nb.costs.values())
    assert rinott[-1] / rinott[0] > 2 > 1.6 > kn[-1] / kn[0] > 1.4
    assert (knockout > kn).all()
    assert knockout[-1] < min(1.1 * knockout[-2], 0.6 * rinott[-1])
    assert nb.tournament.selected == 0
    *_, final = (event for event in nb.tournament.log if event.kind == "allocated")
    assert sorted(final.systems) == [0, 1]
    spent = {name: run.total_samples for name, run in nb.runs.items()}
    assert min(spent, key=spent.get) == "KN"
    assert spent["Rinott"] > 3 * max(spent["GSP"], spent["Knockout"])
    assert round(spent["Rinott"] / spent["GSP"]) == 7
    waits = nb.synchronisations
    assert (waits["Rinott"], waits["GSP"]) == (2, 12)
    assert 200 < waits["KN"] < 1000 < 2000 < waits["Knockout"]
    assert nb.softened.p_top.value > 0.95 > 0.4 > nb.softened.p_best.value


# ---- Running the notebooks


def cell(id, source):
    return new_code_cell(source, id=id)


def added_cells(name, notebook):
    """The claims, and then each exercise's check after a wrong answer and after the solution."""
    claims = globals()[f"claims_{name[:2]}"]
    call = f"{claims.__name__}(types.SimpleNamespace(**globals()))"
    yield cell("claims", f"import types, pytest\n{inspect.getsource(claims)}\n{call}")
    sources = {c.id: c.source for c in notebook.cells}
    for n, (right, wrong) in enumerate(SOLUTIONS[name], 1):
        for kind, answer in (("wrong", wrong), ("right", right)):
            yield cell(f"{kind}-{n}", f"{answer}\n{sources[f'check-{n}']}")
        yield cell(f"silly-{n}", silly_cell(sources[f"check-{n}"]))


def silly_cell(check):
    """Prints each silly answer that the exercise accepts. Its key is worked out only once."""
    variable = re.search(r'", (\w+)', check)[1]
    return f"""
import contextlib, io, sys
from unittest import mock
from rstutor.course import check_exercise

def with_silly_answers(_, *key, **more):
    for source in {[*SILLY, *SILLY_FOR.get(variable, ())]!r}:
        with contextlib.redirect_stdout(io.StringIO()) as said:
            check_exercise(lambda: eval(source, globals()), *key, **more)
        if "Right" in said.getvalue():
            print(source)
    print(end="" if said.getvalue() else "nothing was checked")

with contextlib.ExitStack() as patches:
    for _name, _module in list(sys.modules.items()):
        if _name.startswith("rstutor.course.tutorials.") and hasattr(_module, "check_exercise"):
            patches.enter_context(mock.patch.object(_module, "check_exercise", with_silly_answers))
    {check}"""


@pytest.fixture(scope="module")
def outputs_of(tmp_path_factory):
    @cache
    def execute(name):
        notebook = nbformat.read(NOTEBOOKS[name], 4)
        notebook.cells += list(added_cells(name, notebook))
        resources = {"metadata": {"path": str(tmp_path_factory.mktemp(name))}}
        NotebookClient(notebook, timeout=600, allow_errors=True, resources=resources).execute()
        return {c.id: c.outputs for c in notebook.cells if c.cell_type == "code"}

    return execute


def printed(outputs):
    return "".join(output.get("text", "") for output in outputs)


def test_the_series_is_whole():
    assert list(NOTEBOOKS) == list(SOLUTIONS)


@pytest.mark.parametrize("name", SOLUTIONS)
def test_stored_notebook(name):
    notebook = nbformat.read(NOTEBOOKS[name], 4)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3"
    code = [c for c in notebook.cells if c.cell_type == "code"]
    assert not any(c.outputs or c.execution_count for c in code)
    checks = [c for c in code if c.source.startswith("check(")]
    assert [c.id for c in checks] == [f"check-{n + 1}" for n in range(len(SOLUTIONS[name]))]
    assert all(re.fullmatch(r'check\("\d+\.\d"(, \w+)+\)', c.source) for c in checks)
    assert notebook.cells[0].source == install_cell()
    # Some editors ignore folding, so no other cell may rely on it.
    assert not any("jupyter" in c.metadata for c in notebook.cells[1:])
    text = "\n".join(c.source for c in notebook.cells)
    assert "hint" not in "".join(c.source for c in code)
    assert all(part in text for part in ("**Goals**", "**Predict.**", "rs.Player("))
    assert not re.search(r"\w\._[a-z]", text)
    assert set(re.findall(r"\]\((.+?)\.ipynb\)", text)) <= NOTEBOOKS.keys()


def text_of(name):
    return "\n".join(c.source for c in nbformat.read(NOTEBOOKS[name], 4).cells)


def test_the_stated_times_are_those_of_the_instructors_guide():
    guide = Path(__file__).parents[1] / "docs/teaching/instructor-guide.md"
    rows = re.findall(r"^\| `(\d\d-[\w-]+)` \| (\d+) \|", guide.read_text("utf-8"), re.M)
    stated = [
        (name, minutes)
        for name in NOTEBOOKS
        for minutes in re.findall(r"\(about (\d+) minutes\)", text_of(name))
    ]
    assert stated == rows
    assert [name for name, _ in rows] == list(NOTEBOOKS)


def test_the_first_tutorial_opens_with_the_explorer():
    introduction, picture = nbformat.read(NOTEBOOKS["01-tour"], 4).cells[1:3]
    assert "\n" not in introduction.source  # with more, a laptop's screen cuts the explorer off
    assert len(re.sub(r"<.+?>|\*", "", introduction.source)) < 120
    assert picture.source.endswith("rs.T0Explorer()")


@pytest.mark.parametrize(
    ("term", "taught_in"),
    [
        ("macroreplication", 1),
        ("opportunity cost", 2),
        ("probability of correct selection", 2),
        ("queue", 3),
        ("top 5%", 3),
        (r"rs\.sweep", 4),
        ("survivor", 5),
        ("indifference.zone", 5),
        ("slippage", 5),
        ("least favourable", 5),
        ("good selection", 6),
        ("the paper", 7),
        ("four.?stage", 7),
        ("skewed", 7),
        ("common random numbers", 8),
    ],
)
def test_no_term_is_used_before_the_tutorial_that_teaches_it(term, taught_in):
    texts = [text_of(name).split("\nNext: ")[0] for name in NOTEBOOKS]
    assert next(n for n, text in enumerate(texts, 1) if re.search(term, text, re.I)) == taught_in


@pytest.mark.slow
@pytest.mark.parametrize("name", SOLUTIONS)
def test_notebook_runs_clean_and_bears_out_its_prose(name, outputs_of):
    faults = [
        f"{id}: {output.get('text') or chr(10).join(output.traceback)}"
        for id, outputs in outputs_of(name).items()
        for output in outputs
        if output.output_type == "error" or output.get("name") == "stderr"
    ]
    assert not faults, "\n".join(faults)


@pytest.mark.slow
@pytest.mark.parametrize("name", SOLUTIONS)
def test_exercises_mark_themselves(name, outputs_of):
    outputs = outputs_of(name)
    for n in range(1, len(SOLUTIONS[name]) + 1):
        assert printed(outputs[f"check-{n}"]).startswith("Not answered yet."), n
        assert re.fullmatch(r"Not yet\. .+\nHint: .+\n", printed(outputs[f"wrong-{n}"]), re.S), n
        assert printed(outputs[f"right-{n}"]) == "✓ Right.\n", n
        assert printed(outputs[f"silly-{n}"]) == "", n


# ---- The checker itself


class Unfinished(rs.Procedure):
    def stages(self, sim):
        yield sim.sample(sim.systems, 2)
        raise NotImplementedError


@pytest.mark.parametrize(
    ("attempt", "feedback"),
    [
        (lambda: np.float32(42.01), "✓ Right."),
        (lambda: None, "Not answered yet."),
        (lambda: Unfinished().run(rs.NormalProblem([0, 1], 1)), "Not answered yet."),
        (lambda: 41, "It fits a known mistake: rounding down.\nHint: Round up."),
        (lambda: 7, "Not yet. 7 is wrong.\nHint: Round up."),
        (lambda: "many", "'many' is not a whole number."),
        (lambda: np.float64(0) / 0, "Not yet."),
        (lambda: 1 / 0, "Your code stopped with ZeroDivisionError"),
    ],
)
def test_feedback(attempt, feedback, capsys):
    check_exercise(attempt, 42, tolerance=0.1, mistakes={"rounding down": 41}, hint="Round up.")
    out, err = capsys.readouterr()
    assert feedback in out
    assert "42" not in out
    assert not err


def test_a_check_that_was_edited_says_how_to_write_it():
    with pytest.raises(TypeError, match=r'check\("4.4", starved, small_t0\)'):
        check("4.4", 3)
    for exercise in ("4.9", "12.1", "four"):
        with pytest.raises(ValueError, match="There is no exercise"):
            check(exercise, 3)


def test_an_answer_in_place_of_a_function_is_refused():
    with pytest.raises(TypeError, match="lambda"):
        check_exercise(42, 42, hint="")
