"""The options that say how to read a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rstutor import _checks as check
from rstutor._console import join_command

#: The value of `header` or `replication` which says that the table has no such row or column.
NONE = "none"
#: The value of `sheet` that stands for every sheet with numbers. No sheet can have this name.
EVERY_SHEET = "*"

_CHOICES = {
    "layout": ("wide", "long", "rows", "summary"),
    "decimal": (".", ","),
    "reduce": ("last", "mean"),
}


@dataclass(frozen=True)
class Options:
    """How to read a table. An option that is None is inferred from the table.

    `RecordedProblem.from_file` describes each option.
    """

    layout: str | None = None
    #: `system`, `header`, `sheet` and `ignore` may have several values, and are stored as tuples.
    system: Any = None
    replication: str | None = None
    value: str | None = None
    header: Any = None
    decimal: str | None = None
    sheet: Any = None
    encoding: str | None = None
    #: Stored as a tuple of (column, value) pairs.
    where: Any = None
    reduce: str | None = None
    ignore: Any = None
    std: str | None = None
    count: int | str | None = None
    ci_level: float | None = None

    def __post_init__(self) -> None:
        for name in ("system", "header", "sheet", "ignore"):
            vars(self)[name] = _as_tuple(getattr(self, name))
        vars(self).update(where=_conditions(self.where))
        for name, given in vars(self).items():
            if name not in ("header", "where", "count", "ci_level"):
                for each in given if name in ("system", "sheet", "ignore") else [given]:
                    if each is not None:
                        check.instance(name, each, str, "a name in quotes")
            if name in _CHOICES and given is not None and given not in _CHOICES[name]:
                choices = " or ".join(map(repr, _CHOICES[name]))
                raise ValueError(f"{name}={given!r} is not allowed; use {choices}.")
        if self.header != (NONE,) and any(type(row) is not int or row < 1 for row in self.header):
            raise ValueError(
                f"{keywords({'header': self.header})} is not allowed. Give the number of the "
                f"header row, counting from 1, as in {option('header', 1)}, or "
                f"{option('header', NONE)}."
            )
        if not isinstance(self.count, str | None):
            vars(self).update(count=check.first_stage_size("count", self.count))
        if self.ci_level is not None:
            vars(self).update(ci_level=check.probability("ci_level", self.ci_level))
        self._check_compatible()

    def _check_compatible(self) -> None:
        if self.layout == "wide" and self.system and self.value:
            raise ValueError(
                "In the wide layout, system and value both choose the columns of the systems, so "
                "give only one of them. If the table is long, drop layout='wide'."
            )
        if self.describes_summary and self.layout not in (None, "summary"):
            raise ValueError(
                f"std, count and ci_level are for summaries; drop layout={self.layout!r}."
            )
        if self.reduce and (self.layout not in (None, "long") or self.describes_summary):
            raise ValueError("reduce is for a long table, with several rows per replication.")

    @property
    def describes_summary(self) -> bool:
        return bool(self.layout == "summary" or self.std or self.count or self.ci_level)

    def given(self) -> dict[str, Any]:
        """Return the options that were set, by name."""
        return {name: value for name, value in vars(self).items() if value not in (None, ())}


def option(name: str, value: Any) -> str:
    """Format an option both as a Python keyword and as a command-line flag."""
    return f"{keywords({name: value})} ({join_command(flags({name: value}))})"


def keywords(given: dict[str, Any]) -> str:
    """Format options as Python keyword arguments."""
    parts = []
    for name, value in given.items():
        if name == "where":
            value = {key: _one_or_list(tuple(v for k, v in value if k == key)) for key, _ in value}
        elif isinstance(value, tuple):
            value = _one_or_list(value)
        parts.append(f"{name}={value!r}")
    return ", ".join(parts)


def _one_or_list(values: tuple[Any, ...]) -> Any:
    return list(values) if len(values) > 1 else values[0]


def flags(given: dict[str, Any]) -> list[str]:
    """Format options as the words of a command line."""
    words = []
    for name, values in given.items():
        for value in _as_tuple(values):
            text = "=".join(map(str, value)) if name == "where" else str(value)
            flag = f"--{name.replace('_', '-')}"
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return words


def _as_tuple(given: Any) -> tuple[Any, ...]:
    if given is None:
        return ()
    return tuple(given) if np.iterable(given) and not isinstance(given, str) else (given,)


def _conditions(where: Any) -> tuple[tuple[str, Any], ...]:
    if isinstance(where, Mapping):
        return tuple((str(key), each) for key, value in where.items() for each in _as_tuple(value))
    if not all(isinstance(each, tuple) and len(each) == 2 for each in _as_tuple(where)):
        raise TypeError(f"where={where!r:.60} is not allowed; pass a dict, like {{'doors': 4}}.")
    return _as_tuple(where)
