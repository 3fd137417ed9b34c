"""The vocabulary of the plots. A panel is a function from a moment to marks."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from rstutor._arrays import Floats


@dataclass(frozen=True, eq=False)
class Layer:
    """One way of drawing, with its entry in the legend.

    A `truth` layer shows only once the truth is revealed. `fit` says how far the axes stretch to
    hold it: to all of it, to most of it, or not at all.
    """

    kind: Literal["points", "lines", "bars", "stripe", "ticks", "text", "message"]
    label: str = ""
    style: dict[str, Any] = field(default_factory=dict)
    truth: bool = False
    fit: Literal["all", "most", "none"] = "all"


@dataclass(frozen=True)
class Marks:
    """Data for a layer. Bars rise from `base` to `y`. NaN breaks a line, and hides a mark."""

    layer: Layer
    x: Any = ()
    y: Any = ()
    base: Any = 0.0
    texts: Sequence[str] = ()
    width: float = 0.8

    def shown(self) -> tuple[Floats, Floats, Floats]:
        x, y, base = np.broadcast_arrays(
            *(np.array(v, float, ndmin=1) for v in (self.x, self.y, self.base))
        )
        y = np.where(np.isnan(x), np.nan, y)
        if self.layer.kind == "lines":
            return x, y, base
        keep = np.isfinite(y) & np.isfinite(base) & ((y != base) | (self.layer.kind != "bars"))
        return x[keep], y[keep], base[keep]


@dataclass(frozen=True)
class Panel:
    """A plot. With `seats`, its x axis has that many places, which `names` may label."""

    title: str
    y_label: str
    marks: Callable[[Any], Iterable[Marks]]
    x_label: str = ""
    seats: int = 0
    names: Callable[[Any], tuple[str, ...]] | None = None
    from_zero: bool = False
    #: Whether y is a count, which has no fractions.
    counts: bool = False
    #: A square-root scale keeps small values readable beside a few large ones.
    scale: Literal["linear", "√", "log"] = "linear"
    #: Its share of the column's height.
    weight: float = 1
    headroom: float = 0.06
    #: Passed to matplotlib's `Axes.set`, over what is worked out from the marks.
    axes: dict[str, Any] = field(default_factory=dict)


def segments(layer: Layer, x0: Any, y0: Any, x1: Any, y1: Any) -> Marks:
    """Separate straight lines, as one broken line."""
    x0, y0, x1, y1 = np.broadcast_arrays(*(np.array(v, float, ndmin=1) for v in (x0, y0, x1, y1)))
    gap = np.full(len(x0), np.nan)
    return Marks(
        layer, np.column_stack([x0, x1, gap]).ravel(), np.column_stack([y0, y1, gap]).ravel()
    )


def only(condition: Any, values: Any) -> Floats:
    return np.where(condition, values, np.nan)


def points(label: str, color: str, marker: str, size: float = 5, **options: Any) -> Layer:
    style = {"color": color, "marker": marker, "markersize": size}
    hollow = {"markerfacecolor": "none", "markeredgewidth": 1.2} if options.pop("hollow", 0) else {}
    return Layer("points", label, style | hollow, **options)


def lines(label: str, color: str, width: float = 1.2, dashes: str = "-", **options: Any) -> Layer:
    return Layer(
        "lines", label, {"color": color, "linewidth": width, "linestyle": dashes}, **options
    )


def bars(label: str, fill: str, edge: str = "none", **options: Any) -> Layer:
    return Layer("bars", label, {"facecolor": fill, "edgecolor": edge, "linewidth": 0.9}, **options)


def ticks(label: str, color: str, **options: Any) -> Layer:
    """A short level line across each seat."""
    return Layer("ticks", label, {"color": color, "linewidth": 1.6}, **options)


def message(text: str) -> Marks:
    """Words in the middle of a panel that has nothing to plot."""
    return Marks(_MESSAGE, texts=[text])


_MESSAGE = Layer("message", fit="none")
