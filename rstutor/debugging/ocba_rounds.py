"""Checking a run of OCBA whose rounds differ from ours, or are not marked in its log.

Implementations round the shares differently, and some take more or less than the increment in a
round. A log need not even say where a round ends. So we ask whether its observations can be divided
into rounds that all follow one of the usual conventions.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from rstutor._arrays import Floats, Ints, as_intp, floats, ints
from rstutor.debugging.rounding import Rounding, roundings
from rstutor.procedures.ocba import OCBA, ocba_shares
from rstutor.trace.events import Sampled
from rstutor.trace.log import EventLog

#: Takes the losses, variances and counts, and the first stage's variances.
ShareFormula: TypeAlias = Callable[[Floats, Floats, Ints, Floats], Floats]


class Estimates(NamedTuple):
    y: Floats
    s2: Floats
    T: Ints


def correct_shares(y: Floats, s2: Floats, T: Ints, first_s2: Floats) -> Floats:
    return ocba_shares(y, s2)


class Observed(NamedTuple):
    """A run's observations in the order in which it took them, with smaller meaning better."""

    systems: Ints
    losses: Floats
    k: int
    is_finished: bool = True


def observed_in(log: EventLog) -> Observed:
    batches = [event for event in log if isinstance(event, Sampled)]
    systems = np.concatenate([ints([]), *(b.systems.repeat(as_intp(b.counts)) for b in batches)])
    values = np.concatenate([floats([]), *(batch.values for batch in batches)])
    losses = -values if log.header.maximize else values
    return Observed(systems, losses, log.header.n_systems, log._store.end.selected is not None)


class Rounds:
    """A *point* is a number of observations taken so far."""

    def __init__(self, run: Observed, ocba: OCBA, formula: ShareFormula = correct_shares) -> None:
        self._ocba, self._formula = ocba, formula
        self.order, self._losses, self._k, self._is_finished = run
        self.first, self.last = self._k * ocba.t0, len(self.order)
        self.estimates = cache(self._estimates)
        self.shares = cache(self._shares)
        self._ways = cache(self._roundings)

    @property
    def has_first_stage(self) -> bool:
        return self.last >= self.first and bool(
            (self._counts(0, self.first) == self._ocba.t0).all()
        )

    def first_wrong_round(self) -> int | None:
        """The furthest point that any convention explains, or None if one explains it all."""
        self._running = [self._running_estimates(i) for i in range(self._k)]
        names = self._ways(self.first, self.first + self._ocba.increment)
        furthest = self.first
        for name, follows_schedule in product(names, (False, True)):
            reached = self._follow(name, follows_schedule)
            if reached is None:
                return None
            furthest = max(furthest, reached)
        return furthest

    def _follow(self, name: str, follows_schedule: bool) -> int | None:
        """A round's total is an increment above either the last total or the observations taken."""
        budget, increment = self._ocba.budget, self._ocba.increment
        waiting, seen = [(self.first, self.first)], set()
        while waiting:
            point, total = state = waiting.pop()
            if state in seen:
                continue
            seen.add(state)
            total = (total if follows_schedule else point) + increment
            if point == self.last and (total > budget or point >= budget or not self._is_finished):
                return None
            if point < budget and total - increment < budget + increment:
                for end in self._ends(name, point, {total, min(total, budget)}):
                    waiting.append((end, total if follows_schedule else end))
        return max(point for point, _ in seen)

    def _ends(self, name: str, point: int, totals: set[int]) -> Iterator[int]:
        """The points at which a round that starts at this one may end."""
        y, s2, _ = self.estimates(point)
        if np.count_nonzero(y == y.min()) > 1 or not s2.all():
            # The formula divides by zero here, and the books do not say what to do then.
            yield from range(point + 1, min(self.last, point + 2 * self._ocba.increment) + 1)
            return
        for total in totals:
            if total <= point:
                yield point
                continue
            way = self._ways(point, total)[name]
            ends = range(point + way.sums.start, min(point + way.sums.stop, self.last + 1))
            yield from (end for end in ends if way.allows(self._counts(point, end)))
            if self._is_cut_short(way, point):
                yield self.last

    def _is_cut_short(self, way: Rounding, point: int) -> bool:
        """The budget, or an interruption, may end a run in the middle of a round."""
        may_stop = self.last == self._ocba.budget or not self._is_finished
        if not may_stop or self.last - point >= way.sums.stop - 1:
            return False
        most = np.minimum(way.most, way.least + self._k)
        return bool((self._counts(point, self.last) <= most).all())

    def _counts(self, start: int, stop: int) -> Ints:
        return np.bincount(as_intp(self.order[start:stop]), minlength=self._k)

    def _running_estimates(self, system: int) -> tuple[Floats, Floats]:
        """A system's loss and variance after each of its observations."""
        x = self._losses[self.order == system]
        n, shifted = np.arange(1, len(x) + 1), x - x[0]
        sums = shifted.cumsum()
        squares = np.maximum(0, (shifted**2).cumsum() - sums**2 / n)
        return (x[0] * n + sums) / n, squares / np.maximum(1, n - 1)

    def _estimates(self, point: int) -> Estimates:
        T = self._counts(0, point)
        y, s2 = np.array([(y[n - 1], s2[n - 1]) for (y, s2), n in zip(self._running, T)]).T
        return Estimates(y, s2, T)

    def _shares(self, point: int) -> Floats:
        return self._formula(*self.estimates(point), self.estimates(self.first).s2)

    def _roundings(self, point: int, total: int) -> dict[str, Rounding]:
        return roundings(self.shares(point), self.estimates(point).T, total)
