"""The `simulate` that a plain function receives. It records each call."""

import sys
from types import FrameType
from typing import Any

import numpy as np

from rstutor._arrays import ints
from rstutor.engine.simulator import Simulator

_LEAST_AHEAD, _MOST_AHEAD = 32, 1024


class Calls:
    """`sign` is −1 if the function seeks the largest mean and the problem the smallest, or the
    reverse. `outside` is the frame that calls the function; without it, lines are not noted.
    """

    def __init__(self, sim: Simulator, sign: int, outside: FrameType | None) -> None:
        #: The system and the value of each observation, in the order of the calls.
        self.systems: list[int] = []
        self.values: list[float] = []
        #: The numbers of the observations that were asked for by another line than the one before.
        self.new_lines: set[int] = set()
        self.is_simulating = False
        self._sim, self._sampler, self._sign, self._outside = sim, sim._sampler, sign, outside
        self._taken: dict[int, int] = {}
        self._ahead: dict[int, list[float]] = {}
        self._last_place: list[int] = []

    def start_again(self) -> None:
        """Forget the calls, but keep the observations that were made ahead."""
        self.systems, self.values, self._taken = [], [], dict.fromkeys(self._taken, 0)

    def simulate(self, i: Any, n: Any = None) -> Any:
        """One observation of system i, or an array of n of them."""
        if type(i) is not int or not 0 <= i < self._sim.n_systems:
            i = self._checked_system(i)
        values = self._observe(i, 1 if n is None else _checked_count(n))
        if values and self._outside:
            self._note_place(sys._getframe(1))
        self.systems += [i] * len(values)
        self.values += values
        return self._sign * (values[0] if n is None else np.array(values))

    def _checked_system(self, i: Any) -> int:
        last = self._sim.n_systems - 1
        if not isinstance(i, int | np.integer) or not 0 <= i <= last:
            raise ValueError(
                f"simulate({i!r:.40}) names no system; pass one whole number from 0 to {last}."
            )
        return int(i)

    def _observe(self, system: int, n: int) -> list[float]:
        if n == 0:
            return []
        self._sim._afford(n, unlogged=len(self.values))
        if system not in self._taken:
            self._taken[system] = int(self._sim._statistics.taken(system))
        start, sampler = self._taken[system], self._sampler
        if sampler.may_read_ahead:
            values = self._read_ahead(system, start, n)
        else:
            request = ints([system]), ints([start]), ints([n])
            if sampler.available is not None:
                sampler.check_available(*request)
            self.is_simulating = True
            try:
                values = sampler.take(*request).values.tolist()
            finally:
                self.is_simulating = False
            sampler.unlogged = None
        self._taken[system] += n
        return values

    def _read_ahead(self, system: int, start: int, n: int) -> list[float]:
        """A built-in problem makes many observations almost as fast as one."""
        ahead = self._ahead.setdefault(system, [])
        if (lacking := start + n - len(ahead)) > 0:
            more = max(lacking, min(max(len(ahead), _LEAST_AHEAD), _MOST_AHEAD))
            ahead += self._sampler._in_bulk.each(system, len(ahead), more)
        return ahead[start : start + n]

    def _note_place(self, frame: FrameType | None) -> None:
        place = []
        while frame is not None and frame is not self._outside:
            place.append(frame.f_lasti)
            frame = frame.f_back
        if place != self._last_place:
            self.new_lines.add(len(self.values))
        self._last_place = place


def _checked_count(n: Any) -> int:
    if not isinstance(n, int | float | np.number) or not 0 <= n < np.inf or n != int(n):
        raise ValueError(
            f"simulate(i, {n!r:.40}) cannot take that many observations; pass a whole number that "
            "is not negative, like max(0, wanted - taken)."
        )
    return int(n)
