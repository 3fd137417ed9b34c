"""Panels on one figure, drawn fast.

Axes, titles and legends are drawn once and kept as pixels. A frame restores those pixels and
draws only its marks on top, which is many times cheaper than drawing a figure.
"""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from PIL import Image

from rstutor._style import Picture, add_legend, tidy
from rstutor._text import num
from rstutor.views.artists import Painter, legend_handle, names_height
from rstutor.views.marks import Layer, Marks, Panel

_LEFT, _RIGHT, _TITLE, _LEGEND_LINE = 68, 14, 21, 14  # margins, in pixels


@dataclass(frozen=True)
class Column:
    """Panels stacked in a rectangle, given in pixels from the top left."""

    panels: Sequence[Panel]
    left: float
    width: float
    top: float
    height: float


class Board:
    """`samples` are moments typical of those to be shown. They fix the axes and the legends."""

    def __init__(
        self, columns: Sequence[Column], samples: Sequence[Any], reveal: bool = True
    ) -> None:
        self._width = max(column.left + column.width for column in columns)
        self._height = max(column.top + column.height for column in columns)
        self.figure = Picture(self._width / 100, self._height / 100)
        self._reveal = reveal
        self._placed: list[tuple[Panel, Painter]] = []
        with _quietly():
            for column in columns:
                self._lay_out(column, samples)
        self._bare: Any = None
        self._named: tuple[Any, Any] = (None, None)

    def image(self, moment: Any) -> Image.Image:
        canvas: Any = self.figure.canvas
        with _quietly():
            if self._bare is None:
                canvas.draw()
                self._bare = canvas.copy_from_bbox(self.figure.bbox)
            names = [panel.names and panel.names(moment) for panel, _ in self._placed]
            if names == self._named[0]:
                canvas.restore_region(self._named[1])
            else:  # text is slow to draw, so it joins the background while it stays the same
                canvas.restore_region(self._bare)
                self._draw(self._name_labels(moment))
                self._named = (names, canvas.copy_from_bbox(self.figure.bbox))
            self._draw(self._marks(moment))
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

    def png(self, moment: Any) -> bytes:
        buffer = io.BytesIO()
        self.image(moment).save(buffer, "png", compress_level=1)
        return buffer.getvalue()

    def still(self, moment: Any) -> Picture:
        """The figure with this moment as its ordinary content. The board is then used up."""
        with _quietly():
            for order, artist in enumerate([*self._name_labels(moment), *self._marks(moment)]):
                artist.set(animated=False, zorder=2 + order / 1000)
        return self.figure

    def _draw(self, artists: Iterator[Artist]) -> None:
        for artist in artists:
            self.figure.draw_artist(artist)

    def _name_labels(self, moment: Any) -> Iterator[Artist]:
        for panel, painter in self._placed:
            yield from painter.name_labels(panel.names(moment)) if panel.names else ()

    def _marks(self, moment: Any) -> Iterator[Artist]:
        for panel, painter in self._placed:
            for marks in panel.marks(moment):
                if self._reveal or not marks.layer.truth:
                    yield from painter.artists(marks)

    def _lay_out(self, column: Column, samples: Sequence[Any]) -> None:
        width = column.width - _LEFT - _RIGHT
        seen = [[marks for s in samples for marks in p.marks(s)] for p in column.panels]
        legends = [_legend_layers(marks) for marks in seen]
        across = [_legend_columns(layers, width + 12) for layers in legends]
        above = [_TITLE + _LEGEND_LINE * -(-len(layers) // n) for layers, n in zip(legends, across)]
        below = [_footer(panel, samples, width) for panel in column.panels]
        unit = (column.height - sum(above) - sum(below)) / sum(p.weight for p in column.panels)
        top = column.top
        for i, panel in enumerate(column.panels):
            height = unit * panel.weight
            top += above[i] + height
            x, y = (column.left + _LEFT) / self._width, 1 - top / self._height
            axes = self.figure.add_axes((x, y, width / self._width, height / self._height))
            _set_up(axes, panel, seen[i], above[i], below[i])
            if layers := [layer for layer in legends[i] if self._reveal or not layer.truth]:
                handles, labels = list(map(legend_handle, layers)), [each.label for each in layers]
                place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.2}
                add_legend(axes, handles, labels, ncols=across[i], labelspacing=0.2, **place)
            self._placed.append((panel, Painter(axes, panel.seats)))
            top += below[i]


@contextmanager
def _quietly() -> Iterator[None]:
    """A missing glyph or an unknown value is visible in the picture, and needs no stderr."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", "(Glyph|Matplotlib currently does not support)")
        yield


def _legend_layers(seen: list[Marks]) -> list[Layer]:
    drawn = (m.layer for m in seen if m.layer.label and np.isfinite(m.shown()[1]).any())
    return sorted(dict.fromkeys(drawn), key=lambda layer: layer.truth)


def _legend_columns(layers: list[Layer], room: float) -> int:
    """As many columns as fit."""
    widths = [31 + 6 * len(layer.label) for layer in layers]
    for n in range(len(widths), 1, -1):
        if sum(max(part) for part in np.array_split(widths, n)) <= room:
            return n
    return 1


def _footer(panel: Panel, samples: Sequence[Any], width: float) -> float:
    if not panel.seats:
        return 40
    if panel.names is None:
        return 24 if "xticks" in panel.axes else 7
    names = {name for sample in samples for name in panel.names(sample)}
    return 24 + names_height(names, width / panel.seats)


def _set_up(axes: Axes, panel: Panel, seen: list[Marks], above: float, below: float) -> None:
    tidy(axes, panel.title, panel.x_label, panel.y_label, title_pad=0.72 * (above - 16))
    _set_up_y(axes, panel, seen)
    if panel.seats:
        axes.set(xlim=(-0.7 - panel.seats / 200, panel.seats * 1.005 - 0.3), xticks=[])
        axes.xaxis.set_label_coords(0.5, -(below - 15) / axes.bbox.height)
    elif panel.axes.get("xscale") != "log":
        low, high = _extent(seen, 0, from_zero=False)
        axes.set_xlim(low - (high - low) * 0.03, high + (high - low) * 0.03)
        axes.xaxis.set_major_locator(_round_ticks(axes.bbox.width / 40, integer=True))
    axes.set(**panel.axes)
    if "xticklabels" not in panel.axes:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _short(value, 3)))
    axes.xaxis.set_minor_locator(NullLocator())


def _set_up_y(axes: Axes, panel: Panel, seen: list[Marks]) -> None:
    low, high = _extent(seen, 1, panel.from_zero)
    axes.yaxis.set_label_coords(-52 / axes.bbox.width, 0.5)
    if panel.scale == "√" and low <= 0 < high:
        top = high * (1 + panel.headroom) ** 2
        axes.set_yscale("function", functions=(_signed_root, lambda y: y * np.abs(y)))
        shares = (-0.5, -0.1, 0, 0.1, 0.5) if low < 0 else (0, 0.06, 0.28, 0.66)
        ticks = [float(f"{top * share:.0e}") for share in shares]
        axes.set(
            yticks=np.unique(np.round(ticks)) if panel.counts else ticks,
            ylim=(1.1 * low - top / 2000, top),
        )
    elif panel.scale == "log" and 0 < 4 * low < high:
        axes.set(yscale="log", ylim=(low / 1.25, high * 1.25))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        axes.yaxis.set_minor_locator(NullLocator())
    else:
        axes.yaxis.set_major_locator(_round_ticks(min(7, axes.bbox.height / 24), panel.counts))
        below = (high - low) * (0.06 if low else 0.02)
        axes.set_ylim(low - below, high + (high - low) * panel.headroom)
    if axes.get_yscale() != "linear":
        axes.set_ylabel(f"{panel.y_label} ({panel.scale} scale)")
    digits = 3 + max(0, int(np.log10(max(abs(low), abs(high)) / (high - low))))
    if digits <= 6:
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _short(value, digits)))
    else:  # the ticks would be too long, so they count from a round number
        base = float(f"{low:.{digits - 4}e}")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _short(value - base, 3)))
        axes.set_ylabel(f"{panel.y_label} − {base:.12g}")


def _signed_root(y: Any) -> Any:
    return np.sign(y) * np.sqrt(np.abs(y))


def _round_ticks(room_for: float, integer: bool = False) -> MaxNLocator:
    return MaxNLocator(max(2, int(room_for)), steps=[1, 2, 5, 10], integer=integer)


def _short(value: float, digits: int) -> str:
    plain = num(round(value, 14) if abs(value) > 1e-9 else value, digits)
    return (
        plain if len(plain) <= 7 else f"{value:.{digits}g}".replace("e+0", "e").replace("e-0", "e-")
    )


def _extent(seen: list[Marks], axis: int, from_zero: bool) -> tuple[float, float]:
    ends: dict[str, list[float]] = {"all": [0.0] if from_zero else [], "most": [], "none": []}
    for marks in seen:
        values = marks.shown()[axis]
        if len(values := values[np.abs(values) < 1e250]):
            trim = 0.04 if marks.layer.fit == "most" else 0
            ends[marks.layer.fit] += np.quantile(values, [trim, 1 - trim]).tolist()
    low, high = min(ends["all"], default=0.0), max(ends["all"], default=1.0)
    reach = 2 * (high - low) or np.inf  # huge intervals must not flatten everything else
    loose = np.clip(ends["most"], low - reach, high + reach).tolist()
    low, high = min([low, *loose]), max([high, *loose])
    if high - low > 1e-12 * max(abs(low), abs(high), 1e-200):
        return low, high
    room = abs(low) / 10 or 1.0
    return low - room * (not from_zero), high + room
