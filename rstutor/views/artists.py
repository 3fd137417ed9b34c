"""Marks as matplotlib artists: few of them, made once, and given new data for each frame."""

import textwrap
from functools import cache
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.text import Text

from rstutor._style import GREY, INK
from rstutor._text import printable
from rstutor.views.marks import Layer, Marks, segments

LETTER_WIDTH = 6.4  # of a small label's average letter, in pixels
_LONGEST_NAME = 18


class Painter:
    """Owns the artists of one axes."""

    def __init__(self, axes: Axes, seats: int) -> None:
        self._axes, self._seats = axes, seats
        self._pools: dict[Layer | None, list[Any]] = {}
        self._shrink = 1.0 if seats <= 80 else max(0.35, (80 / seats) ** 0.5)

    def artists(self, marks: Marks) -> list[Artist]:
        layer = marks.layer
        if layer.kind == "message":
            width = int(self._axes.bbox.width / 7.5)
            (text,) = self._texts(layer, 1, transform=self._axes.transAxes, va="center", size=8.5)
            text.set(x=0.5, y=0.5, text=textwrap.fill(marks.texts[0], width), color=GREY)
            return [text]
        if layer.kind == "text":
            return self._captions(marks)
        x, y, base = marks.shown()
        if layer not in self._pools:
            self._pools[layer] = [self._new(layer)]
        (artist,) = self._pools[layer]
        if layer.kind in ("bars", "stripe"):
            artist.set_path(_rectangles(x, base, y, marks.width))
        elif layer.kind == "ticks":
            half = max(0.5 if self._seats > 20 else 0.42, self._seats / 400)
            level = segments(layer, x - half, y, x + half, y)
            artist.set_data(level.x, level.y)
        else:
            artist.set_data(x, y)
        return [artist]

    def name_labels(self, names: tuple[str, ...]) -> list[Artist]:
        """Names under the seats: level if they fit, upright if not, and thinned out if many."""
        every = int(np.ceil(10.5 * self._seats / self._axes.bbox.width))
        every = every if every == 1 else 2 * every
        shown = list(enumerate(names))[::every]
        upright = not fits_level(names, self._axes.bbox.width * every / self._seats)
        transform = self._axes.get_xaxis_transform()
        texts = self._texts(None, len(shown), transform=transform, va="top", clip_on=False)
        for text, (x, name) in zip(texts, shown):
            text.set(x=x, y=-4 / self._axes.bbox.height, text=shorten(name), rotation=90 * upright)
        return list(texts)

    def _captions(self, marks: Marks) -> list[Artist]:
        upright = self._seats and not fits_level(marks.texts, self._axes.bbox.width / self._seats)
        texts = self._texts(marks.layer, len(marks.texts), va="bottom", **marks.layer.style)
        lift = 3 * np.ptp(self._axes.get_ylim()) / self._axes.bbox.height
        for text, x, y, words in zip(texts, marks.x, marks.y, marks.texts):
            text.set(x=x, y=y + lift, text=shorten(words), rotation=90 * bool(upright))
        return list(texts)

    def _texts(self, key: Layer | None, n: int, **style: Any) -> list[Text]:
        pool = self._pools.setdefault(key, [])
        look: dict[str, Any] = {"ha": "center", "size": 7.5, "color": INK, "family": _fonts()}
        while len(pool) < n:
            pool.append(
                self._axes.text(0, 0, "", parse_math=False, animated=True, **(look | style))
            )
        return pool[:n]

    def _new(self, layer: Layer) -> Artist:
        style = dict(layer.style)
        if layer.kind == "stripe":  # from the bottom of the axes to the top
            style["transform"] = self._axes.get_xaxis_transform()
        if layer.kind in ("bars", "stripe"):
            patch = PathPatch(Path(np.empty((0, 2))), animated=True, zorder=2, **style)
            patch.set_snap(self._seats <= 200)
            return self._axes.add_artist(patch)
        if layer.kind == "points":
            style |= {"linestyle": "none"}
            style["markersize"] *= 1 if style["marker"] == "*" else self._shrink
        elif self._seats:
            style["linewidth"] *= self._shrink if layer.kind == "lines" else 1
        return self._axes.add_artist(Line2D([], [], animated=True, solid_capstyle="butt", **style))


def legend_handle(layer: Layer) -> Artist:
    if layer.kind == "bars":
        return Patch(**layer.style)
    style: dict[str, Any] = {"linestyle": "none"} if layer.kind == "points" else {}
    return Line2D([], [], **style, **layer.style)


def shorten(name: str) -> str:
    name = printable(name).replace("\n", " ")
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def label_length(names: Any) -> float:
    return LETTER_WIDTH * max((len(shorten(name)) for name in names), default=0)


def fits_level(names: Any, room: float) -> bool:
    return label_length(names) + 4 <= room


def _rectangles(x: Any, bottom: Any, top: Any, width: float) -> Path:
    """All the bars as one path, which draws many times faster than a patch each."""
    left, right = x - width / 2, x + width / 2
    corners = np.column_stack([left, bottom, left, top, right, top, right, bottom, left, bottom])
    codes = np.tile([Path.MOVETO, Path.LINETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY], len(x))
    return Path(corners.reshape(-1, 2), codes)


@cache
def _fonts() -> list[str]:
    """Matplotlib's own font, then any installed ones that cover more scripts."""
    wider = {"Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "Malgun Gothic"}
    return [
        "DejaVu Sans",
        *sorted(wider & {font.name for font in font_manager.fontManager.ttflist}),
    ]
