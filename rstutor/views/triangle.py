"""KN's triangle, and the paths that leave it.

Each pair of systems has a triangle of its own size, set by the variance of their differences.
Here every path is scaled by its own triangle, so that one drawing serves them all.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rstutor._arrays import Floats
from rstutor._style import BLUE, GREY, INK, ORANGE, PALE, PURPLE, RED
from rstutor.trace import events as ev
from rstutor.views.marks import Layer, Marks, Panel, lines, points
from rstutor.views.timeline import Moment, Timeline, spread_out

_EDGE, _MIDDLE = lines("allowance", INK, 1.4), lines("", PALE, 0.8, ":")
_INSIDE, _LEFT = lines("in contention", BLUE, 1), lines("out", PALE, 1)
_LEAVING, _FOLLOWED = lines("leaves now", ORANGE, 2.2), lines("followed", PURPLE, 2.2)
_HEAD, _EXIT = points("", BLUE, "o", 3.5), points("", GREY, "x", 5)
_NAME = Layer("text", style={"color": RED}, fit="none")
_MOST_PATHS, _MOST_POINTS, _HIGHEST = 12, 120, 1.5


@dataclass(frozen=True)
class _Path:
    """A system's summed gap to the rival that beats it, or was last closest to doing so."""

    system: int
    leaves_at: float
    x: Floats
    y: Floats


def _paths(timeline: Timeline) -> dict[int, tuple[float, int, float, float]]:
    """For each system: when it leaves, its rival, and its triangle's length and half-height."""
    found = {}
    for at in timeline.by_kind.get("screened_out", []):
        e = timeline.log[at]
        if (
            isinstance(e, ev.ScreenedOut)
            and e.rule == "triangle"
            and {"h2", "delta"} <= {*e.constants}
        ):
            h2, delta = np.float64(e.constants["h2"]), np.float64(e.constants["delta"])
            last = at == timeline.by_kind["screened_out"][-1]
            groups = [(np.inf, e.kept, e.kept_by, e.kept_variances)] * last
            for when, systems, by, variances in [*groups, (at, e.systems, e.by, e.variances)]:
                for i, rival, variance in zip(systems.tolist(), by.tolist(), variances.tolist()):
                    if i != rival:
                        found[i] = (
                            when,
                            rival,
                            h2 * variance / delta**2,
                            h2 * variance / (2 * delta),
                        )
    return dict(sorted(found.items(), key=lambda item: item[1][0]))


def _path(timeline: Timeline, system: int) -> _Path:
    if ("path", system) not in timeline.memo:
        when, rival, length, height = timeline.memo["paths"][system]
        end = timeline.log.state_at(-1)
        mine, theirs = (
            timeline.log.observations(i)[int(end._taken(i) - end.counts(i)) :]
            for i in (system, rival)
        )
        n, sign = min(len(mine), len(theirs)), -1 if timeline.header.maximize else 1
        gaps = sign * np.cumsum(mine[:n] - theirs[:n])
        x, y = np.arange(n + 1) / length, np.append(0, gaps) / height
        timeline.memo["path", system] = _Path(
            system, when, np.minimum(x, 1.08), y.clip(-_HIGHEST, _HIGHEST)
        )
    return timeline.memo["path", system]  # type: ignore[no-any-return]


def _triangle(m: Moment) -> Iterator[Marks]:
    timeline = m.timeline
    if "paths" not in timeline.memo:
        timeline.memo["paths"] = _paths(timeline)
    order = list(paths := timeline.memo["paths"])
    gone = bisect_right(order, m.position, key=lambda system: paths[system][0])
    shown = order[max(0, gone - _MOST_PATHS) : gone] + spread_out(order[gone:], _MOST_PATHS)
    drawn: dict[Layer, list[Floats]] = {
        layer: [] for layer in (_LEFT, _INSIDE, _FOLLOWED, _LEAVING)
    }
    ends: dict[Layer, list[Floats]] = {_HEAD: [], _EXIT: []}
    leaving: list[tuple[int, float, float]] = []
    if m.system in paths and m.system not in shown:
        shown.append(m.system)
    for system in shown:
        path = _path(timeline, system)
        steps = spread_out(range(min(int(m.state.counts(system)) + 1, len(path.x))), _MOST_POINTS)
        line = np.column_stack([path.x[steps], path.y[steps]])
        layer = (
            _LEAVING
            if path.leaves_at == m.position
            else _LEFT
            if path.leaves_at < m.position
            else _INSIDE
        )
        drawn[_FOLLOWED if system == m.system else layer] += [line, np.full((1, 2), np.nan)]
        ends[_HEAD if layer is _INSIDE else _EXIT].append(line[-1:])
        leaving += [(system, line[-1, 0], line[-1, 1])] if layer is _LEAVING else []
    yield Marks(_MIDDLE, [0, 1], 0)
    for layer, parts in (drawn | ends).items():
        yield Marks(layer, *np.concatenate(parts or [np.empty((0, 2))]).T)
    yield Marks(_EDGE, [0, 1, 0], [1, 0, -1])
    if len(leaving) == 1:
        ((system, x, y),) = leaving
        yield Marks(_NAME, [x], [y + 0.05], texts=[m.name(system)])


TRIANGLE = Panel(
    "A system is out when its path crosses the top of the triangle",
    "summed gap (scaled)",
    _triangle,
    "observations, as a share of the most that the pair could need",
    weight=2,
    axes={"xlim": (0, 1.1), "ylim": (-1.1, 1.85), "yticks": [-1, 0, 1]},
)
