"""Choosing the problems on which a procedure is tried, and making a failing one smaller."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from rstutor._frozen import fields_of
from rstutor.debugging.reference import own_names, translated, with_settings
from rstutor.debugging.search.trial import Trial
from rstutor.engine.functions.procedure import FunctionProcedure
from rstutor.engine.procedure import Procedure
from rstutor.engine.settings import n_drawn
from rstutor.procedures.ocba import OCBA

TRIALS = 240


class Trials:
    """If `against` is a class, the settings vary too. `n_systems` fixes the number of systems."""

    def __init__(self, procedure: Procedure, against: Any, n_systems: int | None) -> None:
        self._procedure, self._n_systems = procedure, n_systems
        self._is_fixed, self.assumptions = isinstance(against, Procedure), ""
        if not self._is_fixed:
            against, self.assumptions = with_settings(against, fields_of(procedure))
        self._names = own_names(type(against), fields_of(procedure))
        self.reference: Procedure = against
        self._base = self._with(Trial(procedure, against), fields_of(against))

    @property
    def usual(self) -> Procedure:
        """The user's procedure, with the reference's settings."""
        return self._base.procedure

    def __iter__(self) -> Iterator[Trial]:
        """Small, cheap problems: most faults show there, and so do those that need a close race."""
        rng = np.random.default_rng(0)
        for seed in range(1, TRIALS + 1):
            k = self._n_systems or self._least_k + int(rng.choice([0, 1, 1, 2, 3, 4, 6, 10]))
            trial = self._base
            if not self._is_fixed:
                trial = self._with(trial, self._random_settings(rng, k))
            unit = getattr(trial.reference, "delta", 0) or float(rng.choice([0.3, 2]))
            # A tiny t0 makes h large, so we lower the noise to keep the run short.
            noise = rng.choice([0.3, 0.6, 1]) * min(1, (getattr(trial.reference, "t0", 0) or 8) / 8)
            stds = unit * noise * np.exp(rng.uniform(-1, 1, k))
            spread, centre = rng.choice([0.1, 0.5, 1, 2]), rng.choice([-5, 0, 0, 5])
            means = unit * (centre + spread * rng.uniform(-1, 1, k))
            trial = replace(trial, means=_short(means), stds=_short(stds), seed=seed)
            trial = replace(trial, maximize=self._direction(bool(rng.integers(2))))
            if trial.correct:
                yield trial

    def smaller(self, trial: Trial) -> Iterator[Trial]:
        """The same trial with a system fewer, less noise, or a smaller first stage or budget."""
        k, settings, candidates = len(trial.means), fields_of(trial.reference), []
        for i in range(k) if self._n_systems is None and k > self._least_k else ():
            means, stds = (each[:i] + each[i + 1 :] for each in (trial.means, trial.stds))
            candidates.append(replace(trial, means=means, stds=stds))
        quieter = replace(trial, stds=_short(0.6 * np.array(trial.stds)))
        candidates.append(quieter)
        if not self._is_fixed and settings.get("t0", 0) and settings["t0"] > 3:
            candidates += [self._with(each, {"t0": 3}) for each in (trial, quieter)]
        if not self._is_fixed and isinstance(trial.reference, OCBA):
            budget = k * settings["t0"] + settings["increment"]
            candidates.append(self._with(trial, {"budget": budget}))
        for seed in (trial.seed, 1, 2, 3):
            for candidate in (replace(each, seed=seed) for each in candidates):
                if candidate.correct and candidate.size < trial.size:
                    yield candidate

    def _direction(self, drawn: bool) -> bool:
        """For a function with one direction, the other is only a change of sign."""
        function = self._procedure
        has_one = isinstance(function, FunctionProcedure) and function._direction is None
        return function._maximizes if has_one else drawn  # type: ignore[attr-defined]

    @property
    def _least_k(self) -> int:
        return max(n_drawn(self.reference) or 2, getattr(self.reference, "m", 1) + 1)

    def _random_settings(self, rng: np.random.Generator, k: int) -> dict[str, Any]:
        choices: dict[str, list[Any]] = {
            "t0": [3, 4, 5, 6, 8, 12],
            "delta": [0.3, 0.7, 1.5, 3.0],
            "alpha": [0.05, 0.1, 0.2],
            "increment": [6, 10, 30, 60],
        }
        settings = fields_of(self.reference)
        if n_drawn(self.reference):  # its budget and its number of systems depend on each other
            return {}
        settings |= {n: rng.choice(choices[n]).item() for n in choices if n in self._names}
        if "budget" in settings:
            first_stage, increment = k * settings.get("t0", 2), settings.get("increment", 10)
            rounds = rng.choice([1, 2, 3, 4, 5, 1.5, 2.5])  # the last round may be a short one
            settings["budget"] = first_stage + int(increment * rounds)
        return settings

    def _with(self, trial: Trial, settings: dict[str, Any]) -> Trial:
        """Change the settings that the user's procedure has, in it and in the reference."""
        shared = {name: value for name, value in settings.items() if name in self._names}
        own = {self._names[name]: translated(self._names[name], x) for name, x in shared.items()}
        procedure, reference = replace(trial.procedure, **own), replace(trial.reference, **shared)
        return replace(trial, procedure=procedure, reference=reference)


def _short(values: Any) -> list[float]:
    """Numbers that are easy to type again."""
    return [float(f"{value:.4g}") for value in values.tolist()]
