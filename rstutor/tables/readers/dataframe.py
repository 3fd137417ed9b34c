"""Convert arrays, dicts, records and data frames to tables."""

import math
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from rstutor.tables.inference.headings import (
    MEAN,
    REPLICATION,
    SUMMARY,
    SYSTEM,
    is_called,
    mentions,
)
from rstutor.tables.options import Options
from rstutor.tables.readers.cells import Cell, Column, Table, check_size, label
from rstutor.tables.readers.concat import stacked


def as_table(data: Any, options: Options) -> Table:
    """Convert a Python object to a table. The headings of an array are its column indices."""
    if _is_frame(data):
        return Table(_columns(_frame_columns(data, options)), [])
    if isinstance(data, Mapping) and data and all(map(_is_frame, data.values())):
        return stacked(((str(k), as_table(v, options)) for k, v in data.items()), "frame")
    if isinstance(data, Mapping):
        return Table(_columns(list(data.items())), [], trust_names=True)
    if isinstance(data, list | tuple) and data and all(isinstance(row, Mapping) for row in data):
        keys = dict.fromkeys(key for row in data for key in row)
        check_size(len(data), len(data) * len(keys))
        return Table(_columns([(key, [row.get(key) for row in data]) for key in keys]), [])
    return Table(_columns(list(enumerate(_array(data).T))), [])


def _is_frame(data: Any) -> bool:
    return hasattr(data, "columns") and hasattr(data, "__getitem__")


def _columns(named: list[tuple[Any, Any]]) -> list[Column]:
    for name, values in named:
        if isinstance(values, str | bytes | set | Mapping) or not np.iterable(values):
            raise TypeError(f"The data of {name!r} is {values!r:.40}; give a list of numbers.")
    lists = [values if hasattr(values, "__len__") else list(values) for _, values in named]
    height = max(map(len, lists), default=0)
    check_size(height, height * len(lists), sum(map(len, lists)))
    rows = list(range(1, height + 1))
    columns = []
    for i, ((name, _), values) in enumerate(zip(named, lists)):
        cells = [as_cell(value) for value in values]
        padding = [""] * (height - len(values))
        columns.append(Column(i, _heading(name), [*cells, *padding], rows))
    return columns


def _heading(name: Any) -> str:
    """Return a heading as text. In a pandas summary it may be a pair, such as ('wait', 'mean')."""
    is_pair = False
    if isinstance(name, tuple):
        statistic = str(name[-1])  # empty for a column that was grouped by, as in ('clerks', '')
        is_pair = not statistic or is_called(SUMMARY, statistic)
    return label(" ".join(map(str, name)) if is_pair else str(name))


def as_cell(value: Any) -> Cell:
    if isinstance(value, bool | np.bool_):
        return float(value)
    if isinstance(value, float | int | Real | Decimal):
        try:
            return "" if math.isnan(value) else float(value)
        except OverflowError:
            return math.inf
    return "" if value is None or value is np.ma.masked else str(value).strip()


def _frame_columns(frame: Any, options: Options) -> list[tuple[Any, Any]]:
    # items() also works where two columns share a name.
    named = (
        list(frame.items()) if hasattr(frame, "items") else [(c, frame[c]) for c in frame.columns]
    )
    if options.layout == "wide" and options.value:  # so that a pattern fits a MultiIndex
        named = [(" ".join(map(str, c)) if isinstance(c, tuple) else c, x) for c, x in named]
    axis_name = str(getattr(frame.columns, "name", ""))
    if is_called(REPLICATION, axis_name):
        named = [(f"{axis_name} {name}", values) for name, values in named]
    index: Any = getattr(frame, "index", None)
    if hasattr(index, "get_level_values") and _is_informative(index, named, options):
        levels = [(name or "", index.get_level_values(at)) for at, name in enumerate(index.names)]
        return [level for level in levels if level[0] not in list(frame.columns)] + named
    return named


def _is_informative(index: Any, named: list[tuple[Any, Any]], options: Options) -> bool:
    """Return whether an index may hold systems or factors, and not only row numbers or dates."""
    names = [str(name) for name in index.names if name is not None]
    wanted = (*options.system, options.replication, *(column for column, _ in options.where))
    by_row = options.layout == "rows" or options.describes_summary
    by_row = by_row or any(mentions(MEAN, h) for h in map(_heading, dict(named)))
    if any(is_called(SYSTEM, name) or name in wanted for name in names):
        return True
    if index.dtype.kind in "OUT":  # objects or text
        return True
    if not names:
        return False
    return bool(by_row or (index.has_duplicates and not is_called(REPLICATION, names[0])))


def _array(data: Any) -> Any:
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        raise TypeError(f"To read a file, use RecordedProblem.from_file({str(data)!r:.80}).")
    array = data if isinstance(data, np.ma.MaskedArray) else np.asarray(data, dtype=_dtype(data))
    if array.ndim != 2:
        raise TypeError(
            f"data={data!r:.60} is not a table. Pass a 2-D array with a column for each system, a "
            "data frame, or a dict from names to values, whose lengths may differ."
        )
    check_size(len(array), max(array.size, array.shape[1] * 100))
    return array


def _dtype(data: Any) -> Any:
    """Keep lists as objects, so that one text cell does not turn all the others into text."""
    return None if isinstance(data, np.ndarray) else object
