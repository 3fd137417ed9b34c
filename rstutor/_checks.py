"""Checks on settings. Each returns a plain Python value, or says what to pass instead."""

import math
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

#: A study keeps about 100 bytes of each run, so this many need about 10 GB of memory.
MAX_MACROREPLICATIONS = 10**8


def number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name}={value!r} is not a number; pass an int or a float.")
    if (isinstance(value, int) and abs(value) > 1e300) or not math.isfinite(value):
        raise ValueError(f"{name}={value!r} is not allowed; pass a finite number.")
    return float(value)


def whole(name: str, value: Any, least: int, why: str = "") -> int:
    if number(name, value) != math.floor(value) and not isinstance(value, Integral):
        raise ValueError(f"{name}={value!r} is not a whole number; round it.")
    if value < least:
        reason = f" ({why})" if why else ""
        raise ValueError(f"{name}={value!r} is too small{reason}; use {name}={least} or more.")
    return int(value)


def at_least_one(name: str, value: Any) -> int:
    return whole(name, value, 1)


def below_a_billion(name: str, value: Any) -> int:
    if at_least_one(name, value) >= 10**9:
        raise ValueError(f"{name}={value!r} is more than any run could use; stay below 10**9.")
    return int(value)


def macroreplications(value: Any, least: int = 1) -> int:
    n = whole("replications", value, least)
    if n > MAX_MACROREPLICATIONS:
        raise ValueError(
            f"replications={n:,} cannot finish; the limit is {MAX_MACROREPLICATIONS:,}. With "
            "10,000, a probability is already known to within 0.01."
        )
    return n


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise ValueError(f"{name}={value!r} is not allowed; use a number above 0.")
    return float(value)


def non_negative(name: str, value: Any) -> float:
    if number(name, value) < 0:
        raise ValueError(f"{name}={value!r} is negative; use 0 or more.")
    return float(value)


def probability(name: str, value: Any) -> float:
    if not 0 < number(name, value) < 1:
        raise ValueError(
            f"{name}={value!r} is not allowed; use a probability strictly between 0 and 1, "
            "written like 0.05 or 0.95."
        )
    if min(value, 1 - value) < 1e-12:
        raise ValueError(f"{name}={value!r} is too close to 0 or 1; stay 1e-12 or more away.")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name}={value!r} is not allowed; use True or False.")
    return bool(value)


def one_of(*options: str) -> Callable[[str, Any], str]:
    def checked(name: str, value: Any) -> str:
        if not (isinstance(value, str) and value in options):
            raise ValueError(f"{name}={value!r} is unknown; use {' or '.join(map(repr, options))}.")
        return value

    return checked


def system(name: str, value: Any) -> int | str:
    """A system's index or its name."""
    return value if isinstance(value, str) else whole(name, value, 0)


def first_stage_size(name: str, value: Any) -> int:
    return whole(name, value, 2, "a variance needs two observations")


def first_stage_sizes(name: str, value: Any) -> Any:
    """One size for all systems, one for each in a list or a dict by name, or None."""
    if isinstance(value, Mapping):
        return {str(system): first_stage_size(name, size) for system, size in value.items()}
    if np.iterable(value) and not isinstance(value, str):
        return tuple(first_stage_size(name, size) for size in value)
    return None if value is None else first_stage_size(name, value)


def jobs(value: Any) -> int:
    if whole("n_jobs", value, -1000) == 0:
        raise ValueError("n_jobs=0 has no workers; use 1 or more, or -1 for every core.")
    return int(value)


def seed_or_new(seed: Any) -> int:
    """The seed as given, or a fresh one that is short enough to type."""
    if seed is None:
        return int(np.random.default_rng().integers(10**9))
    return whole("seed", seed, 0)


def instance(name: str, value: Any, kind: type, example: str) -> None:
    if not isinstance(value, kind):
        found = f"the class {value.__name__}" if isinstance(value, type) else f"{value!r:.60}"
        raise TypeError(f"{name} must be something like {example}, but got {found}.")
