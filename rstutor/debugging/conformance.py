"""The checks that any procedure must pass, whatever its algorithm."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from rstutor._arrays import Floats, Ints
from rstutor.debugging.consistency import first_contradiction
from rstutor.debugging.deadline import deadline
from rstutor.debugging.diff import first_divergence
from rstutor.engine.functions.procedure import FunctionProcedure
from rstutor.engine.procedure import Procedure, check_fit
from rstutor.engine.run import Run
from rstutor.engine.settings import changed, n_drawn
from rstutor.problems.base import Problem
from rstutor.problems.bernoulli import BernoulliProblem
from rstutor.problems.normal import NormalProblem
from rstutor.procedures.kn import KN
from rstutor.procedures.sobel_huyett import SobelHuyett
from rstutor.trace.log import EventLog

_SEEDS = (1, 2, 3)


def basic_checks(procedure: Procedure, n_systems: int | None, seconds: float) -> dict[str, str]:
    """For each check, why it failed, or nothing."""
    settings = getattr(procedure, "procedure", procedure)
    if getattr(settings, "standard", None) is not None and isinstance(settings, KN):
        procedure = changed(procedure, standard=0)  # the trial problems have systems of their own
    n = n_systems or n_drawn(settings) or 5
    check_fit(procedure, n)
    trial = (_CoinTrial if isinstance(settings, SobelHuyett) else _Trial)(
        procedure, n, getattr(settings, "delta", 0) or 1.0, seconds
    )
    checks: dict[str, Callable[[], str]] = {
        "ends with a selection": trial.ends,
        "same seed, same log": trial.repeats,
        "respects both directions": trial.directions,
        "keeps to its budget": trial.budget,
        "log agrees with itself": trial.consistent,
        "log saves and loads": trial.saves,
    }
    findings = {}
    for name, attempt in checks.items():
        try:
            findings[name] = attempt()
        except KeyboardInterrupt:
            raise
        except Exception as error:
            findings[name] = str(error) or type(error).__name__
        if findings["ends with a selection"]:
            break  # the other checks all need a finished run
    return findings


class _Mirrored(NormalProblem):
    """With negated means, its observations are exactly those of a NormalProblem, negated."""

    def _noise(self, uniforms: Floats) -> Floats:
        return -super()._noise(uniforms)


class _Trial:
    """Each check returns what went wrong, or nothing."""

    def __init__(self, procedure: Procedure, n: int, scale: float, seconds: float) -> None:
        self._procedure, self._seconds = procedure, seconds
        self._means = scale * np.roll(np.arange(n) - n / 2, n // 2)
        self._stds = scale * np.linspace(1, 3, n)
        self._problem = self._usual()
        self._runs: list[Run] = []

    def ends(self) -> str:
        self._runs = [self._run(self._problem, seed) for seed in _SEEDS]
        return ""

    def repeats(self) -> str:
        if all(self._run(self._problem, run.seed).log == run.log for run in self._runs):
            return ""
        advice = "Take random choices from sim.rng, and keep no state."
        if isinstance(self._procedure, FunctionProcedure):
            advice = "Give any random generator a seed, and keep no state between calls."
        return f"two runs with one seed differ. {advice}"

    def directions(self) -> str:
        advice = "Compare sim.losses(systems), where smaller is always better."
        if isinstance(self._procedure, FunctionProcedure):
            advice = "Tell rs.procedure which mean it seeks, with maximize=True or False."
            if self._procedure._direction:
                advice = f"Let every comparison depend on {self._procedure._direction}."
        for maximize in (False, True):
            easy = self._easy(maximize)
            run = self._run(easy, 1)
            if easy.true_rank(run.selected) > min(
                map(easy.true_rank, run.log.state_at(-1).systems)
            ):
                return f"it misses an obvious best system when maximize={maximize}. {advice}"
        mirror = self._mirror()
        for run in self._runs:
            if divergence := first_divergence(run.log, self._run(mirror, run.seed).log):
                at = divergence.a.position
                return f"maximising −X and minimising X differ at event {at}. {advice}"
        return ""

    def budget(self) -> str:
        budget = getattr(self._procedure, "budget", None)
        # A procedure that logs a stopping rule treats its budget as a threshold, not as a cap.
        capped = [r for r in self._runs if all(e.kind != "budget_checked" for e in r.log)]
        most = max((run.total_samples for run in capped), default=0)
        return (
            f"it took {most:,} samples, with budget={budget}." if budget and most > budget else ""
        )

    def consistent(self) -> str:
        faults = filter(None, (first_contradiction(run.log) for run in self._runs))
        return next((f"at event {position} it {does}." for position, does in faults), "")

    def saves(self) -> str:
        with tempfile.TemporaryDirectory() as folder:
            log, path = self._runs[0].log, Path(folder) / "log.jsonl"
            log.save(path)
            same = EventLog.load(path) == log
        return "" if same else "the loaded log differs. Give events numbers, text and lists."

    def _usual(self) -> Problem:
        return NormalProblem(self._means, self._stds)

    def _easy(self, maximize: bool) -> Problem:
        return NormalProblem(1000 * self._means, self._stds, maximize)

    def _mirror(self) -> Problem:
        return _Mirrored(-self._means, self._stds, maximize=True)

    def _run(self, problem: Problem, seed: int) -> Run:
        with deadline(self._procedure, self._seconds):
            return self._procedure.run(problem, seed, max_samples=10**6, progress=False)


class _Flipped(BernoulliProblem):
    """With the probabilities 1 − p, it fails exactly when a BernoulliProblem succeeds."""

    def _observe(self, systems: Ints, uniforms: Floats) -> Floats:
        return super()._observe(systems, 1 - uniforms)


class _CoinTrial(_Trial):
    """For a procedure that takes only outputs of 0 or 1."""

    def _usual(self) -> Problem:
        ranks = self._means.argsort().argsort() + 1
        return BernoulliProblem(ranks / (len(ranks) + 1))

    def _easy(self, maximize: bool) -> Problem:
        is_best = self._means == self._means.min()
        return BernoulliProblem(is_best if maximize else ~is_best, maximize)

    def _mirror(self) -> Problem:
        return _Flipped(1 - self._problem.true_mean(slice(None)), maximize=True)
