"""Systems with normal observations, which is what the guarantees assume."""

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from scipy import special

from rstutor import _checks as check
from rstutor._arrays import Floats, Ints
from rstutor.problems.base import fingerprint, numbers
from rstutor.problems.streams import UniformProblem

_Self = TypeVar("_Self", bound="NormalProblem")


class NormalProblem(UniformProblem):
    """Systems with the given true means and standard deviations.

    `stds` is one number for all systems or one for each. `names` are optional labels.
    """

    def __init__(
        self, means: Any, stds: Any, maximize: bool = False, *, names: Iterable[Any] | None = None
    ) -> None:
        means = numbers("means", means)
        super().__init__(len(means), maximize, names, means)
        self._stds = numbers("stds", stds, len(means))
        if self._stds.min() < 0:
            raise ValueError(f"stds holds {self._stds.min()}, which is negative; use 0 or more.")

    @classmethod
    def slippage(
        cls: type[_Self], n_systems: int, delta: float, stds: Any = 1.0, maximize: bool = False
    ) -> _Self:
        """The hardest case for a guarantee: the last system leads all the others by `delta`."""
        means = np.zeros(check.whole("n_systems", n_systems, 1))
        means[-1] = check.positive("delta", delta) * (1 if maximize else -1)
        return cls(means, stds, maximize)

    @classmethod
    def evenly_spaced(
        cls: type[_Self],
        n_systems: int,
        spacing: float = 1.0,
        stds: Any = 1.0,
        maximize: bool = False,
    ) -> _Self:
        """Means of 1, 2, …, n_systems times `spacing`."""
        steps = np.arange(1, check.whole("n_systems", n_systems, 1) + 1)
        return cls(steps * check.positive("spacing", spacing), stds, maximize)

    def true_variance(self, systems: Any) -> Floats:
        variances: Floats = self._stds[systems] ** 2
        return variances

    def _observe(self, systems: Ints, uniforms: Floats) -> Floats:
        return self.true_mean(systems) + self._stds[systems] * self._noise(uniforms[:, 0])

    def _noise(self, uniforms: Floats) -> Floats:
        """Noise with mean 0 and variance 1."""
        normals: Floats = special.ndtri(uniforms)
        return normals

    def _settings(self) -> dict[str, Any]:
        return {"parameters": fingerprint(self._means, self._stds)}
