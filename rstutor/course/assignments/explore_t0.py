"""Exploring what the first-stage sample size does."""

import math
from typing import Any

import numpy as np

import rstutor as rs
from rstutor.course import CodeCell, Draw, FreeResponse, Question
from rstutor.procedures.zeroth_stage_cost import expected_sizes
from rstutor.studies.t0_study import T0Study

NAMES = "ABCDE"
MOST_ATTEMPTS = 200


def build(draw: Draw) -> list[str | CodeCell | Question | FreeResponse]:
    small, second, position = draw.whole(3, 4), draw.number(5.6, 7.4), draw.whole(2, 5)
    sizes = [small, *(round(second * 1.6**n) for n in range(5))]
    large, delta = sizes[3], draw.choice([0.5, 1.0, 2.0])
    h = {t0: rs.rinott_constant(5, 0.95, t0) for t0 in sizes}
    for _ in range(MOST_ATTEMPTS):  # choose the noise so that the cheapest t0 is at that position
        scale = delta * math.sqrt(sizes[position]) * draw.number(0.2, 0.5)
        stds = [round(scale * draw.number(0.75, 1.35), 2) for _ in NAMES]
        cost = np.array([expected_sizes(np.square(stds), h[n], delta, n).sum() for n in sizes])
        if is_clear := cost.argmin() == position and np.sort(cost)[1] > 1.035 * cost.min():
            break
    draw.require(is_clear)
    best, seed = draw.whole(0, 4), draw.whole(100, 999)
    means = [10 + (0 if i == best else 1.02 * delta) for i in range(5)]
    problem, procedure = rs.NormalProblem(means, stds, names=NAMES), rs.Rinott(delta=delta)

    runs = [
        rs.Rinott(t0=t0, delta=delta).run(problem, seed, progress=False) for t0 in (small, large)
    ]
    system = draw.whole(0, 4)
    name, variance = NAMES[system], stds[system] ** 2
    s2 = [run.observations(system)[:t0].var(ddof=1) for run, t0 in zip(runs, (small, large))]
    N = [len(run.observations(system)) for run in runs]
    draw.require(abs(math.log(s2[0] / variance)) > 0.5 and N[0] > small)
    reruns: Any = T0Study(procedure, problem, sizes, seed, 1).reruns[small]
    trusting, rinott = reruns.trusting.right.mean(), reruns.runs.right.mean()
    cheapest, second_stage = sizes[cost.argmin()], runs[0].total_samples - 5 * small

    questions = [
        Question(
            "variances",
            f"In the first tab, find the sample variance s² of system {name} at t0 = {small} and "
            f"at t0 = {large}. Give both in a list, with the digits that the explorer shows.",
            s2,
            relative=0.006,
            mistakes={"the true variance σ²": [variance] * 2, "s instead of s²": np.sqrt(s2)},
        ),
        Question(
            "sizes",
            f"What is its sample size N at t0 = {small} and at t0 = {large}?",
            N,
            mistakes={"the second stage alone": [N[0] - small, N[1] - large]},
        ),
        Question(
            "right_if_trusted",
            f"In the second tab, at t0 = {small}: in what fraction of the runs is the selection "
            "right if each s² is trusted as σ²? Give two decimal places.",
            trusting,
            probability=True,
            tolerance=0.011,
            mistakes={"the fraction with Rinott's h": rinott, "the fraction wrong": 1 - trusting},
        ),
        Question(
            "cheapest_t0",
            "In the third tab, which t0 has the lowest mean cost?",
            cheapest,
            points=2,
        ),
    ]
    in_the_player = Question(
        "second_stage",
        "How many observations does the second stage of this run take, from all systems together?",
        second_stage,
        mistakes={"counting the first stage too": runs[0].total_samples},
    )
    draw.require(all(question.separates() for question in questions[:2]))
    explanation = FreeResponse(
        "explanation",
        f"""
        A colleague says: "The first stage is only a warm-up, so t0 = {small} must be the cheapest.
        It is less reliable, of course." Reply in about eight sentences, with numbers from your own
        problem. Say what a small t0 does to s², to N, to the cost, and to the probability of being
        right. Also say why the largest t0 is not always the best.
        """,
        points=4,
        guide=(
            "Give one point for each of these.\n"
            f"1. At a small t0, s² is noisy. For {name} it is {s2[0]:.3g} at t0 = {small} and "
            f"{s2[1]:.3g} at t0 = {large}, with σ² = {variance:.3g}.\n"
            f"2. h is larger to allow for that, {h[small]:.2f} against {h[large]:.2f}, and N grows "
            f"with h². The mean cost is about {cost[0]:,.0f}, against {cost.min():,.0f} at "
            f"t0 = {cheapest}.\n"
            f"3. It is not less reliable: Rinott is right in {rinott:.1%} of runs. Only trusting "
            f"s² is less reliable, with {trusting:.1%}.\n"
            "4. A t0 above the N_i wastes observations, because each system gets at least t0."
        ),
    )
    return [
        """
        Rinott's procedure compares five systems, and the problem below is your own. Run the cell,
        and answer the questions by moving the explorer's slider. Do not press "Another seed", or
        change δ, α or the noise, until you have the answers. To start again, run the cell again.
        """,
        CodeCell(
            f"problem = rs.NormalProblem(means={means}, stds={stds}, names={NAMES!r})\n"
            f"rs.T0Explorer(rs.Rinott(delta={delta}), problem, t0={sizes}, seed={seed})"
        ),
        *questions,
        f"The player below shows the run with t0 = {small}. Step through it with the button Next.",
        CodeCell(f"rs.Player(rs.Rinott(t0={small}, delta={delta}).run(problem, seed={seed}))"),
        in_the_player,
        explanation,
    ]
