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
from matplotlib.transforms import ScaledTranslation

from rstutor._style import GREY, INK
from rstutor._text import printable
from rstutor.views.marks import Layer, Marks, segments

_LETTER_WIDTH = 6.4  # of a small label's average letter, in pixels
_LONGEST_NAME, _ROOM_TO_WRAP = 14, 9  # in letters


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
            artist.set_path(_rectangles(x, base, y, max(marks.width, self._seats / 400)))
        elif layer.kind == "ticks":
            half = max(0.5 if self._seats > 20 else 0.42, self._seats / 400)
            level = segments(layer, x - half, y, x + half, y)
            artist.set_data(level.x, level.y)
        else:
            artist.set_data(x, y)
        return [artist]

    def name_labels(self, names: tuple[str, ...]) -> list[Artist]:
        """Names under the seats: level if they fit, upright if not, and thinned out if many."""
        pitch = self._axes.bbox.width / self._seats
        crowded = pitch < 10.5 and sum(map(bool, names)) > 20
        apart = np.ceil(20 / pitch) if crowded else 9.5 / pitch  # in seats
        shown: list[tuple[float, str]] = []
        for seat, name in enumerate(names):
            x = max(seat, shown[-1][0] + apart) if shown else seat
            if name and x - seat <= (0 if crowded else 6 / pitch):  # a few may shuffle along
                shown.append((x, name))
        transform = self._axes.get_xaxis_transform()
        texts = self._texts(None, len(shown), transform=transform, va="top", clip_on=False)
        labels, upright = _fitted([name for _, name in shown], pitch)
        for text, (x, _), label in zip(texts, shown, labels):
            text.set(x=x, y=-4 / self._axes.bbox.height, text=label, rotation=90 * upright)
        return list(texts)

    def _captions(self, marks: Marks) -> list[Artist]:
        labels, upright = _fitted(marks.texts, self._axes.bbox.width / (self._seats or 1))
        texts = self._texts(marks.layer, len(marks.texts), va="bottom", **marks.layer.style)
        lifted = self._axes.transData + ScaledTranslation(
            0, 0.04, self._axes.figure.dpi_scale_trans
        )
        for text, x, y, words in zip(texts, marks.x, marks.y, labels):
            text.set(x=x, y=y, transform=lifted, text=words, rotation=90 * upright)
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
            if style.get("facecolor") == "white" and self._seats > 120:  # too thin for an outline
                style |= {"facecolor": style["edgecolor"], "alpha": 0.4}
            patch = PathPatch(Path(np.empty((0, 2))), animated=True, zorder=2, **style)
            patch.set_snap(self._seats <= 200)
            patch.set_linewidth(patch.get_linewidth() * (self._seats <= 120))
            return self._axes.add_artist(patch)
        if layer.kind == "points":
            style |= {"linestyle": "none"}
            style["markersize"] *= 1 if style["marker"] == "*" else self._shrink
        elif self._seats:
            style["linewidth"] *= self._shrink
        return self._axes.add_artist(Line2D([], [], animated=True, solid_capstyle="butt", **style))


def legend_handle(layer: Layer) -> Artist:
    if layer.kind == "bars":
        return Patch(**layer.style)
    style: dict[str, Any] = {"linestyle": "none"} if layer.kind == "points" else {}
    handle = Line2D([], [], **style, **layer.style)
    handle.set_markersize(min(8, handle.get_markersize()))
    return handle


def shorten(name: str, letters: int = _LONGEST_NAME) -> str:
    name = printable(name).replace("\n", " ")
    return name if len(name) <= letters else name[: letters - 1] + "…"


def _fitted(names: Any, room: float) -> tuple[list[str], bool]:
    """Labels for places this many pixels wide, and whether they must stand upright."""
    letters = int((room - 4) / _LETTER_WIDTH)
    if letters >= _ROOM_TO_WRAP:
        two_lines = (textwrap.wrap(shorten(name, 99), letters) or [""] for name in names)
        return [f"{a}\n{shorten(' '.join(b), letters)}".strip() for a, *b in two_lines], False
    labels = [shorten(name) for name in names]
    return labels, max(map(len, labels), default=0) > letters


def names_height(names: Any, room: float) -> float:
    labels, upright = _fitted(names, room)
    if upright:
        return _LETTER_WIDTH * max(map(len, labels))
    return 22 if any("\n" in label for label in labels) else 10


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
