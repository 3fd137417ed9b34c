"""`rs.procedure`: a procedure class made from a plain function."""

import inspect
import sys
from collections.abc import Callable, Iterator
from dataclasses import MISSING, field
from functools import partial, wraps
from typing import Any, ClassVar

from rstutor import _checks as check
from rstutor._frozen import fields_of
from rstutor.engine.functions.calls import Calls
from rstutor.engine.functions.steps import events_from, systems_returned
from rstutor.engine.functions.watchdog import Stuck, stopped_if_stuck
from rstutor.engine.procedure import Procedure
from rstutor.engine.recording.user_code import place_of
from rstutor.engine.simulator import Simulator
from rstutor.trace.errors import RunError
from rstutor.trace.events import Event

#: What textbooks call t0.
OTHER_NAMES_OF_T0 = ("n0", "n_0", "t_0")
_DIRECTIONS = ("maximize", "minimize")
_SIGNATURE = "def my_procedure(simulate, k, n0=10, delta=0.5)"


class FunctionProcedure(Procedure):
    """The function runs to its end first. Its calls are then logged as steps."""

    _function: ClassVar[Any]
    #: The function's parameter for each setting.
    _parameters: ClassVar[dict[str, str]]
    #: The function's parameter for the direction, if it has one, and otherwise its own direction.
    _direction: ClassVar[str | None]
    _maximizes: ClassVar[bool]
    _seconds: ClassVar[float]

    def stages(self, sim: Simulator) -> Iterator[Event]:
        name = type(self).__name__
        is_reversed = self._is_reversed(sim)
        calls = Calls(sim, -1 if is_reversed else 1, sys._getframe())
        seeks = "largest" if self._maximizes else "smallest"
        goal = f"{name} seeks the {seeks} mean, so it gets each observation with its sign changed."
        events = partial(
            events_from, sim, calls, getattr(self, "t0", None), goal if is_reversed else ""
        )
        if sim._recorder:
            sim._recorder.count_observations_in(calls.values)
        try:
            with stopped_if_stuck(calls, self._seconds):
                returned = self._call(calls.simulate, sim)
        except BaseException as error:
            if calls.values:
                yield from events(None)
            if isinstance(error, Stuck):
                raise RunError(
                    f"{name} computed for {self._seconds:g} seconds without taking an observation"
                    f"{place_of(error)}. Is a loop endless, because it allocates nothing? If the "
                    "code is only slow, pass a larger seconds= to rs.procedure."
                ) from error
            raise
        yield from events(returned)

    def _is_reversed(self, sim: Simulator) -> bool:
        return self._direction is None and self._maximizes != sim.maximize

    def _call(self, simulate: Callable[..., Any], sim: Simulator) -> list[int]:
        result = self._function(simulate, sim.n_systems, **self._arguments(sim))
        return systems_returned(result, type(self).__name__, sim.n_systems)

    def _arguments(self, sim: Simulator) -> dict[str, Any]:
        settings = fields_of(self)
        # Many books call OCBA's increment Δ, so a whole delta must still work in range().
        if isinstance(settings.get("delta"), float) and settings["delta"].is_integer():
            settings["delta"] = int(settings["delta"])
        arguments = {keyword: settings[name] for name, keyword in self._parameters.items()}
        if self._direction:
            arguments[self._direction] = sim.maximize == (self._direction == "maximize")
        return arguments


def procedure(
    function: Callable[..., Any] | None = None, *, maximize: bool = False, seconds: float = 20
) -> Any:
    """Turn a plain function into a procedure class. It also works as a decorator.

    Parameters
    ----------
    function : callable
        A function like ``f(simulate, k, n0=10, delta=0.5)`` that returns the index of the selected
        system, from 0 to k − 1. ``simulate(i)`` gives one observation of system i, and
        ``simulate(i, n)`` an array of n. The other parameters become the settings, and `n0` becomes
        `t0`. It may return a list of indices, for a subset, or a tuple that starts with its result.
    maximize : bool, default False
        Whether the function seeks the largest mean. On a problem with the other direction, it gets
        each observation with its sign changed. A function that has a parameter named `maximize` is
        told the problem's direction instead.
    seconds : float, default 20
        A function that computes for this long without taking an observation is stopped.

    Returns
    -------
    type
        A subclass of `Procedure`, with the function's name.

    Examples
    --------
    >>> def naive(simulate, k, n0=10):
    ...     means = [simulate(i, n0).mean() for i in range(k)]
    ...     return means.index(min(means))
    >>> Naive = rs.procedure(naive)
    >>> Naive(n0=30).run(rs.NormalProblem(means=[3.0, 1.0, 4.0], stds=1.0), seed=1).selected
    1
    """
    maximize, seconds = check.flag("maximize", maximize), check.positive("seconds", seconds)
    if function is None:
        return partial(procedure, maximize=maximize, seconds=seconds)
    name, parameters = getattr(function, "__name__", "procedure"), _settings_of(function)
    direction = next((each for each in _DIRECTIONS if each in parameters), None)
    parameters.pop(direction or "", None)
    alias = next((n for n in OTHER_NAMES_OF_T0 if n in parameters and "t0" not in parameters), None)
    keywords = {"t0" if keyword == alias else keyword: keyword for keyword in parameters}
    namespace = {
        "__module__": getattr(function, "__module__", None) or "__main__",
        "__doc__": function.__doc__,
        "__annotations__": dict.fromkeys(keywords, Any),
        **{setting: _field(parameters[keyword]) for setting, keyword in keywords.items()},
        "_function": staticmethod(function),
        "_parameters": keywords,
        "_direction": direction,
        "_maximizes": maximize,
        "_seconds": seconds,
    }
    cls: Any = type(name if name.isidentifier() else "procedure", (FunctionProcedure,), namespace)
    if alias:
        cls.__init__ = _also_taking(alias, cls.__init__)
    return cls


def _settings_of(function: Any) -> dict[str, inspect.Parameter]:
    """The parameters after `simulate` and `k`."""
    if isinstance(function, type | Procedure) or not callable(function):
        raise TypeError(
            f"rs.procedure takes a function like `{_SIGNATURE}`, but got {function!r:.60}."
        )
    if inspect.isgeneratorfunction(function):
        raise TypeError(
            f"{function.__name__} has a yield. Return the selected system, or subclass "
            "rs.Procedure to yield events."
        )
    every = inspect.signature(function).parameters.values()
    named = [each for each in every if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    if len(named) < 2 or named[1].kind == named[1].KEYWORD_ONLY:
        raise TypeError(
            f"The function must take simulate and the number of systems first, like `{_SIGNATURE}`."
        )
    for each in named[2:]:
        if hasattr(FunctionProcedure, each.name) or each.name == "self":
            raise TypeError(f"A setting cannot be named {each.name}; rename that parameter.")
    return {each.name: each for each in named[2:]}


def _field(parameter: inspect.Parameter) -> Any:
    default = MISSING if parameter.default is parameter.empty else parameter.default
    if type(default).__hash__ is None:  # a dataclass refuses a list or an array as a default
        return field(default_factory=lambda: default)
    return field(default=default)


def _also_taking(alias: str, init: Callable[..., None]) -> Callable[..., None]:
    @wraps(init)
    def with_alias(self: Any, *arguments: Any, **settings: Any) -> None:
        if alias in settings and "t0" in settings:
            raise TypeError(f"{alias} and t0 are the same setting; give only one of them.")
        if alias in settings:
            settings["t0"] = settings.pop(alias)
        init(self, *arguments, **settings)

    return with_alias
