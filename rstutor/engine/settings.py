"""Reading, changing and checking a procedure's settings."""

from dataclasses import replace
from typing import Any, TypeVar

from rstutor._arrays import Ints, ints
from rstutor._frozen import fields_of
from rstutor._keywords import hint
from rstutor._text import listing
from rstutor.engine.procedure import Procedure, Wrapper
from rstutor.engine.simulator import Simulator

_P = TypeVar("_P", bound=Procedure)
_DEFAULT_T0 = 10


def setting_names(procedure: Procedure) -> list[str]:
    inner = fields_of(procedure.procedure) if isinstance(procedure, Wrapper) else ()
    return [*fields_of(procedure), *(name for name in inner if name != "t0")]


def check_has(procedure: Procedure, *names: str) -> None:
    known = setting_names(procedure)
    for name in names:
        if name not in known:
            raise TypeError(
                f"{type(procedure).__name__} has no setting {name}{hint(name, known)}. "
                f"Its settings are {listing(known, 20)}."
            )


def changed(procedure: _P, /, **settings: Any) -> _P:
    """A copy with other settings. A wrapper passes any that are not its own to what it wraps."""
    if isinstance(procedure, Wrapper):
        own = {name: settings.pop(name) for name in fields_of(procedure) if name in settings}
        outer = replace(procedure, **own)
        return replace(outer, procedure=changed(outer.procedure, **settings))
    check_has(procedure, *settings)
    return replace(procedure, **settings)


def n_drawn(procedure: Any) -> int | None:
    """The size g of its random subset, or None if it samples every system."""
    return getattr(procedure, "g", None)


def first_sizes(sim: Simulator, t0: Any) -> Ints:
    """Each system's t0, from any form that `first_stage_sizes` allows."""
    header, k = sim._header, len(sim.systems)
    if t0 is None:
        recorded = sim._sampler.recorded_counts()
        t0 = _DEFAULT_T0 if recorded is None else recorded
    if isinstance(t0, dict):
        by_index = {header.index(name): size for name, size in t0.items()}
        t0 = [by_index[i] for i in sorted(by_index)]
    sizes = ints([t0] * k if isinstance(t0, int) else t0)
    if len(sizes) != k:
        raise ValueError(f"t0 has {len(sizes)} counts for {k} systems; give one for each.")
    if sizes.min() < 2:
        raise ValueError(
            f"System {header.name(int(sizes.argmin()))} has only one replication, and a variance "
            "needs two. Run more, or leave it out."
        )
    return sizes


def check_budget(budget: int, n_systems: int, each: int, name: str = "t0") -> None:
    """A budget must at least pay for the first stage."""
    if budget < (least := n_systems * each):
        fewer = budget // n_systems
        alternative = f", or {name}={fewer} or less" if name and fewer >= 2 else ""
        first = f"{name}={each}" if name else f"{each}"
        raise ValueError(
            f"budget={budget} cannot pay for {n_systems} systems × {first} observations. "
            f"Use the minimum, budget={least}, or more{alternative}."
        )


def check_number_kept(g: int, kept: int, name: str = "k") -> None:
    if kept > g:
        raise ValueError(
            f"{name}={kept} keeps more systems than the g={g} drawn; use {name}={g} or less."
        )


def check_subset(m: int, n_systems: int) -> None:
    if m > n_systems:
        raise ValueError(f"m={m} is more than the {n_systems} systems; use a smaller m.")


def check_draw(g: int, n_systems: int, kept: str = "k") -> None:
    if g > n_systems:
        raise ValueError(
            f"g={g} is more systems than the problem's {n_systems}; "
            f"use g={n_systems} or less, with {kept} no larger than g."
        )
