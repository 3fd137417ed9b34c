"""Systems with normally distributed observations, as most guarantees assume."""

from collections.abc import Iterable
from copy import copy
from typing import Any, TypeVar

import numpy as np
from scipy import special

from rstutor import _checks as check
from rstutor._arrays import Floats, Ints
from rstutor.problems.base import Stream, fingerprint, listable, numbers
from rstutor.problems.streams import CorrelatedStream, UniformProblem

_Self = TypeVar("_Self", bound="NormalProblem")


class NormalProblem(UniformProblem):
    """Systems with normally distributed observations.

    Parameters
    ----------
    means : array-like of float
        The true mean of each system.
    stds : float or array-like of float
        The standard deviation of one observation: one number for all systems, or one for each.
    maximize : bool, default=False
        Whether a larger mean is better.
    names : iterable, default=None
        A different name for each system. By default, systems are known by their indices.
    correlation : float, default=1
        The correlation between any two systems in a run with `crn=True`, from 0 to 1. Real common
        random numbers never reach 1, so use a value such as 0.6 to see a realistic gain. Without
        `crn=True` the systems are independent.

    Attributes
    ----------
    n_systems : int
        The number of systems.
    true_means : ndarray
        The means given.

    Examples
    --------
    >>> problem = rs.NormalProblem([3, 1, 2], stds=0.5, names=["a", "b", "c"])
    >>> problem
    <NormalProblem: 3 systems, smaller is better>
    >>> run = rs.KN(delta=0.5).run(problem, seed=1)
    >>> problem.names[run.selected]
    'b'
    """

    _distribution = "normal"

    def __init__(
        self,
        means: Any,
        stds: Any,
        maximize: bool = False,
        *,
        names: Iterable[Any] | None = None,
        correlation: float = 1,
    ) -> None:
        self._correlation = check.non_negative("correlation", correlation)
        if self._correlation > 1:
            raise ValueError(f"correlation={correlation!r} is not allowed; use 0 to 1.")
        means = numbers("means", means)
        super().__init__(len(means), maximize, names, means)
        self._stds = numbers("stds", stds, len(means))
        if self._stds.min() < 0:
            raise ValueError(f"stds holds {self._stds.min()}, which is negative; use 0 or more.")

    @classmethod
    def slippage(
        cls: type[_Self],
        n_systems: int,
        delta: float,
        stds: Any = 1.0,
        maximize: bool = False,
        *,
        correlation: float = 1,
    ) -> _Self:
        """Build the slippage configuration: the last system leads all the others by `delta`.

        For many procedures this is the least favourable configuration, which makes it the hardest
        test of their guarantee.

        Parameters
        ----------
        n_systems : int
            The number of systems.
        delta : float
            The amount by which the last system is better. All other systems have the mean 0.
        stds : float or array-like of float, default=1.0
            The standard deviation of one observation: one number for all systems, or one for each.
        maximize : bool, default=False
            Whether a larger mean is better.
        correlation : float, default=1
            The correlation between any two systems in a run with `crn=True`.

        Returns
        -------
        NormalProblem
            The problem with these means.

        Examples
        --------
        >>> rs.NormalProblem.slippage(3, delta=0.5).true_means.tolist()
        [0.0, 0.0, -0.5]
        """
        means = np.zeros(listable(n_systems))
        lead = check.positive("delta", delta)
        means[-1] = lead if maximize else -lead
        return cls._built(means, stds, maximize, correlation)

    @classmethod
    def evenly_spaced(
        cls: type[_Self],
        n_systems: int,
        spacing: float = 1.0,
        stds: Any = 1.0,
        maximize: bool = False,
        *,
        correlation: float = 1,
    ) -> _Self:
        """Build a problem whose true means are 1, 2, …, n_systems times `spacing`.

        Parameters
        ----------
        n_systems : int
            The number of systems.
        spacing : float, default=1.0
            The difference between the means of neighbouring systems.
        stds : float or array-like of float, default=1.0
            The standard deviation of one observation: one number for all systems, or one for each.
        maximize : bool, default=False
            Whether a larger mean is better. If so, the last system is the best; otherwise the first
            is.
        correlation : float, default=1
            The correlation between any two systems in a run with `crn=True`.

        Returns
        -------
        NormalProblem
            The problem with these means.

        Examples
        --------
        >>> rs.NormalProblem.evenly_spaced(3, spacing=0.5).true_means.tolist()
        [0.5, 1.0, 1.5]
        """
        steps = np.arange(1, listable(n_systems) + 1)
        return cls._built(steps * check.positive("spacing", spacing), stds, maximize, correlation)

    @classmethod
    def _built(
        cls: type[_Self], means: Any, stds: Any, maximize: bool, correlation: float
    ) -> _Self:
        if correlation == 1:  # a user's subclass may not take the keyword
            return cls(means, stds, maximize)
        return cls(means, stds, maximize, correlation=correlation)

    def _with_noise(self: _Self, factor: float) -> _Self:
        """A copy whose standard deviations are multiplied by this factor."""
        scaled = copy(self)
        scaled._stds = self._stds * factor
        return scaled

    def _stream(self, seed: int, crn: bool) -> Stream:
        if crn and self._correlation < 1:
            return CorrelatedStream(self._observe, seed, self._correlation)
        return super()._stream(seed, crn)

    def true_variance(self, systems: Any) -> Floats:
        variances: Floats = self._stds[systems] ** 2
        return variances

    def _observe(self, systems: Ints, uniforms: Floats) -> Floats:
        return self.true_mean(systems) + self._stds[systems] * self._noise(uniforms[:, 0])

    def _noise(self, uniforms: Floats) -> Floats:
        """Transform uniform random numbers into noise with mean 0 and variance 1."""
        normals: Floats = special.ndtri(uniforms)
        return normals

    def _settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {"parameters": fingerprint(self._means, self._stds)}
        if self._correlation < 1:
            settings["correlation"] = self._correlation
        return settings
