"""Systems whose observations are far from normal."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from rstutor import _checks as check
from rstutor._arrays import Floats
from rstutor.problems.normal import NormalProblem


class SkewedProblem(NormalProblem):
    """Like `NormalProblem`, but the noise is lognormal, with a long right tail.

    The noise exp(shape·Z) is shifted and scaled to mean 0 and variance 1, so the means and
    standard deviations given are exactly the true ones. A larger `shape` is more skewed.
    """

    def __init__(
        self,
        means: Any,
        stds: Any,
        maximize: bool = False,
        *,
        shape: float = 1.5,
        names: Iterable[Any] | None = None,
    ) -> None:
        super().__init__(means, stds, maximize, names=names)
        self.shape = check.number("shape", shape)
        if not 0.001 <= self.shape <= 5:
            raise ValueError(f"shape={shape!r} is not allowed; use 0.001 to 5.")

    def _noise(self, uniforms: Floats) -> Floats:
        # L = exp(shape·Z − shape²/2) has mean 1 and variance exp(shape²) − 1.
        centred = np.expm1(self.shape * super()._noise(uniforms) - self.shape**2 / 2)
        noise: Floats = centred / np.sqrt(np.expm1(self.shape**2))
        return noise

    def _settings(self) -> dict[str, Any]:
        return super()._settings() | {"shape": self.shape}
