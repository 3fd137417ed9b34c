"""The t0 explorer's picture and words."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from rstutor._style import BLUE, GREEN, GREY, INK, ORANGE, PALE, PURPLE, RED, SKY
from rstutor._text import count, num
from rstutor.formulas.sizes import variance_band
from rstutor.studies.evaluation import Estimate
from rstutor.studies.t0_effects import Case
from rstutor.views.board import Board, Column
from rstutor.views.marks import Marks, Panel, bars, lines, message, only, points, segments, ticks
from rstutor.views.seat_panels import CHI_SQUARE_BAND, TRUE_VALUE
from rstutor.views.timeline import spread_out

_ESTIMATE, _STRAY = points("s²", BLUE, "o", 4), points("outside", RED, "^", 5)
_FIRST, _SECOND = bars("first stage", BLUE), bars("second stage", ORANGE, INK)
_BETWEEN, _KNOWN = bars("in between", SKY), ticks("if σ² were known", GREEN)
_FROM_H, _FROM_S2 = bars("from h", PURPLE, INK), bars("from s²", SKY)
_REST = bars("already taken", "white", GREY)
_CURVE, _DOT = lines("", BLUE), points("", BLUE, "o", 4)
_HERE, _ZERO = points("this t0", ORANGE, "o", 11, hollow=True), lines("", PALE, 0.8, fit="none")
_LIMIT, _CHEAPEST = lines("if σ² were known", GREEN, 1.2, "--"), points("cheapest", GREEN, "*", 13)
_INTERVAL = lines("", SKY, 2.5)
_WIDTH, _MOST_ABREAST = 960, 4


@dataclass(frozen=True)
class T0Picture:
    """The cases of one seed, and the mean cost of each t0 over `replications` other seeds."""

    cases: list[Case]
    costs: dict[int, Estimate]
    replications: int

    def one_at_a_time(self) -> Board:
        """A board whose moments are the cases."""
        variances, sizes, excess = self._system_panels(self.cases)
        h, cost = self._t0_panels()
        columns = [
            Column([variances], 0, 630, 0, 215),
            Column([h], 630, 330, 0, 215),
            Column([sizes], 0, 315, 215, 255),
            Column([excess], 315, 315, 215, 255),
            Column([cost], 630, 330, 215, 255),
        ]
        return Board(columns, self.cases)

    def side_by_side(self) -> Board:
        """A column for each t0, all on the same scales. Its moments only mark the current t0."""
        per_row = -(-len(self.cases) // -(-len(self.cases) // _MOST_ABREAST))
        width, height, columns = _WIDTH // per_row, 480, []
        for i, case in enumerate(self.cases):
            titles = [f"t0 = {case.t0}: {title}" for title in ("variances", "sizes", "excess")]
            panels = [
                _pinned(p, case, title) for p, title in zip(self._system_panels(self.cases), titles)
            ]
            panels[1] = replace(panels[1], names=None, x_label="")
            columns.append(
                Column(panels, i % per_row * width, width, i // per_row * height, height)
            )
        top, half = columns[-1].top + height, _WIDTH // 2
        columns += [Column([p], i * half, half, top, 220) for i, p in enumerate(self._t0_panels())]
        return Board(columns, self.cases)

    def words(self, case: Case) -> list[str]:
        if case.run is None:
            return [f"t0 = {case.t0} cannot run: {case.reason}"]
        run = case.run
        said = [
            f"With t0 = {case.t0}, this run takes {count(run.total_samples, 'sample')} and selects "
            f"system {run.log.header.name(run.selected)}."
        ]
        low, high = variance_band(case.t0 - 1)
        said.append(
            f"For normal data, 95% of the s² lie between {num(float(low), 2)} and {num(float(high), 2)} times σ²."
        )
        if (e := case.excess) and case.h and case.h_limit is not None:
            said.append(
                f"The N add up to {case.sizes.sum():,}, against {e.known.sum():,.0f} with known variances: "
                f"{e.from_h.sum():+,.0f} from h = {num(case.h)} in place of {num(case.h_limit)}, "
                f"{e.from_s2.sum():+,.0f} from s² in place of σ², and {e.rest.sum():+,.0f} from "
                "observations already taken and from rounding up."
            )
        if self.costs:
            best = min(self.costs, key=lambda t0: self.costs[t0].value)
            same = len({cost.value for cost in self.costs.values()}) == 1 < len(self.costs)
            verdict = "every t0 costs the same" if same else f"t0 = {best} is the cheapest of these"
            said.append(f"Over {count(self.replications, 'seed')}, {verdict}.")
        return said

    def _system_panels(self, cases: list[Case]) -> list[Panel]:
        first = max(1, *(len(case.looked_at) for case in cases))
        final = max(1, *(len(case.sized) for case in cases))
        seats: dict[str, Any] = {"x_label": "system", "from_zero": True}
        looked_at, sized = partial(_names, "looked_at"), partial(_names, "sized")
        return [
            Panel(
                "Variance estimates after the first stage",
                "s²",
                _variances,
                seats=first,
                names=looked_at,
                **seats,
            ),
            Panel("Sample sizes, N", "observations", _sizes, seats=final, names=sized, **seats),
            Panel(
                "N minus the known-σ² size",
                "observations",
                _excess,
                seats=final,
                names=sized,
                **seats,
            ),
        ]

    def _t0_panels(self) -> list[Panel]:
        t0 = [case.t0 for case in self.cases]
        axes = {"xscale": "log", "xticks": spread_out(t0, 8), "xlim": (t0[0] / 1.2, t0[-1] * 1.2)}
        title = f"Mean cost over {count(self.replications, 'seed')}"
        return [
            Panel("The constant h", "h", self._h, "t0 (log scale)", from_zero=True, axes=axes),
            Panel(
                title,
                "samples",
                self._cost,
                "t0 (log scale)",
                from_zero=True,
                headroom=0.1,
                axes=axes,
            ),
        ]

    def _h(self, here: Case) -> Iterator[Marks]:
        t0 = np.array([case.t0 for case in self.cases])
        h, limit = np.array([(case.h, case.h_limit) for case in self.cases], dtype=float).T
        if np.isnan(h).all():
            yield message("These runs use no constant h.")
        yield from (Marks(_LIMIT, t0, limit), Marks(_CURVE, t0, h), Marks(_DOT, t0, h))
        yield Marks(_HERE, t0, only(t0 == here.t0, h))

    def _cost(self, here: Case) -> Iterator[Marks]:
        if not self.costs:
            yield message("No costs were measured.")
            return
        t0 = np.array(list(self.costs))
        mean, low, high = np.array([(c.value, c.low, c.high) for c in self.costs.values()]).T
        yield from (
            segments(_INTERVAL, t0, low, t0, high),
            Marks(_CURVE, t0, mean),
            Marks(_DOT, t0, mean),
        )
        yield Marks(
            _CHEAPEST, t0, only((mean == mean.min()) & (len(mean) == 1 or np.ptp(mean) > 0), mean)
        )
        yield Marks(_HERE, t0, only(t0 == here.t0, mean))


def _names(which: str, case: Case) -> tuple[str, ...]:
    return tuple(map(case.run.log.header.name, getattr(case, which).tolist())) if case.run else ()


def _pinned(panel: Panel, case: Case, title: str) -> Panel:
    """A panel that always shows one case, on the scale that all the cases need."""
    names: Callable[[Any], tuple[str, ...]] | None = panel.names
    return replace(
        panel,
        title=title,
        marks=lambda _: panel.marks(case),
        names=names and (lambda _: names(case)),
        scaled_like=panel.marks,
    )


def _variances(case: Case) -> Iterator[Marks]:
    if case.run is None:
        yield message(case.reason)
        return
    x, stray = np.arange(len(case.looked_at)), np.False_
    if (truth := case.true_variances) is not None:
        low, high = (ratio * truth for ratio in variance_band(case.t0 - 1))
        stray = (case.variances < low) | (case.variances > high)
        yield from (Marks(CHI_SQUARE_BAND, x, high, low), Marks(TRUE_VALUE, x, truth))
    yield Marks(_ESTIMATE, x, only(~stray, case.variances))
    yield Marks(_STRAY, x, only(stray, case.variances))


def _sizes(case: Case) -> Iterator[Marks]:
    x = np.arange(len(case.sized))
    first = np.minimum(case.t0, case.before)
    yield Marks(_FIRST, x, first)
    yield Marks(_BETWEEN, x, case.before, first)
    yield Marks(_SECOND, x, np.maximum(case.sizes, case.before), case.before)
    if case.excess:
        yield Marks(_KNOWN, x, case.excess.known)


def _excess(case: Case) -> Iterator[Marks]:
    if case.excess is None:
        known = case.true_variances is not None
        if case.run is not None:
            yield message("This run computes no N." if known else "This needs the true variances.")
        return
    x, e = np.arange(len(case.sized)), case.excess
    yield Marks(_ZERO, [-1, len(x)], 0)
    # Gains stack upwards from zero. A variance that is too low takes samples away.
    above = e.from_h + np.maximum(e.from_s2, 0)
    yield Marks(_FROM_H, x, e.from_h)
    yield Marks(
        _FROM_S2, x, np.where(e.from_s2 > 0, above, e.from_s2), np.where(e.from_s2 > 0, e.from_h, 0)
    )
    yield Marks(_REST, x, only(e.rest > 1, above + e.rest), above)
