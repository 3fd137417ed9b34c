"""What all procedures have in common."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from dataclasses import field, fields, replace
from typing import Any, ClassVar, TypeVar

from rstutor import _checks as check
from rstutor._arrays import ints
from rstutor._files import PathLike
from rstutor._frozen import Frozen, dataclass_transform
from rstutor._text import call, listing
from rstutor.problems.base import Problem
from rstutor.procedures.run import Run
from rstutor.procedures.runner import MAX_SAMPLES, Runner, check_same_run
from rstutor.procedures.simulator import Simulator
from rstutor.trace.events import Event, Note, Selected
from rstutor.trace.header import Header
from rstutor.trace.log import EventLog
from rstutor.trace.plain import plain

_Self = TypeVar("_Self", bound="Procedure")

#: The built-in procedures by name: the only classes that a log file can call for.
BUILT_IN: dict[str, type[Procedure]] = {}

#: A word means the same in every procedure, so it is checked in one place.
_RULES: dict[str, Callable[[str, Any], Any]] = {
    "t0": check.first_stage_size,
    "delta": check.positive,
    "alpha": check.probability,
    "budget": lambda name, value: check.whole(name, value, 1),
    "increment": lambda name, value: check.whole(name, value, 1),
}


@dataclass_transform(
    frozen_default=True, eq_default=False, kw_only_default=True, field_specifiers=(field,)
)
class Procedure(Frozen):
    """A way of choosing the best system. Subclass it to write your own.

    Annotated class attributes are the settings, passed by keyword. `stages` is the algorithm::

        class Naive(rs.Procedure):
            t0: int = 10

            def stages(self, sim):
                yield sim.sample(sim.systems, self.t0)
                yield self.select(sim, sim.systems)

    `pseudocode` is optional. Each line is its text, the stage in which the player lights it, and
    any kinds of event that it is limited to.
    """

    pseudocode: ClassVar[tuple[tuple[str, ...], ...]] = ()
    _keywords_only: ClassVar[bool] = True
    #: Checks for the settings that only this class has.
    _rules: ClassVar[dict[str, Callable[[str, Any], Any]]] = {}
    _needs_independence: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if (
            cls.__module__.startswith(("rstutor.procedures.", "rstutor.studies."))
            and cls.pseudocode
        ):
            BUILT_IN[cls.__name__] = cls

    def __post_init__(self) -> None:
        rules = _RULES | self._rules
        for setting in fields(self):
            name, value = setting.name, getattr(self, setting.name)
            if name in rules and not (value is None and setting.default is None):
                optional = name == "delta" and setting.default == 0
                vars(self)[name] = (check.non_negative if optional else rules[name])(name, value)

    def stages(self, sim: Simulator) -> Iterator[Event]:
        """The algorithm: yield its events, ending with a `Selected`."""
        raise TypeError(f"{type(self).__name__} has no algorithm; give it a stages(self, sim).")

    def select(self, sim: Simulator, systems: Any) -> Selected:
        """The system with the best sample mean. Of tied ones, the lowest index."""
        systems = ints(sorted(ints(systems).tolist()))
        if len(systems) == 0:
            raise ValueError("There is no system left to select; did a screening drop them all?")
        if not sim.counts(systems).all():
            raise ValueError("select() got a system with no observations; sample it first.")
        return Selected(int(systems[sim.losses(systems).argmin()]), systems, sim.means(systems))

    def run(
        self,
        problem: Problem,
        seed: int | None = None,
        *,
        max_samples: int = MAX_SAMPLES,
        crn: bool | None = None,
        resume: EventLog | PathLike | None = None,
        log_file: PathLike | None = None,
        progress: bool | None = None,
    ) -> Run:
        """Run to the end.

        Parameters
        ----------
        seed : fixes every random number. Without it, one is drawn and recorded in the log.
        max_samples : a step that would pass this raises `SampleLimitError` before sampling.
        crn : give every system the same random numbers. Off unless a resumed log had it on.
        resume : the log of an unfinished run, or its file. Its observations are not made again.
        log_file : write the log here as the run goes, so that it survives being killed.
        progress : show a bar for a slow simulator. By default, only if a person is watching.
        """
        runner = self._runner(problem, seed, max_samples, crn, resume, log_file, progress)
        for _ in runner:
            pass
        return Run(runner.log, runner.sim._state)

    def steps(
        self,
        problem: Problem,
        seed: int | None = None,
        *,
        max_samples: int = MAX_SAMPLES,
        crn: bool | None = None,
        resume: EventLog | PathLike | None = None,
    ) -> Iterator[Event]:
        """The events of `run`, each computed only when it is asked for."""
        return iter(self._runner(problem, seed, max_samples, crn, resume))

    def _runner(
        self,
        problem: Problem,
        seed: int | None,
        max_samples: int = MAX_SAMPLES,
        crn: bool | None = None,
        resume: EventLog | PathLike | None = None,
        log_file: PathLike | None = None,
        progress: bool | None = False,
    ) -> Runner:
        check_problem(problem)
        self._check_fit(problem.n_systems)
        max_samples = check.whole("max_samples", max_samples, 1)
        if isinstance(resume, str | os.PathLike):
            resume = EventLog.load(resume)
        if resume is not None:
            check.instance("resume", resume, EventLog, "error.log or a log's file name")
            seed = resume.header.seed if seed is None else seed
            crn = resume.header.crn if crn is None else crn
        header = self._header(problem, check.seed_or_new(seed), check.flag("crn", crn or False))
        if resume is not None:
            check_same_run(header, resume.header)
            problem._check_resumable(resume._by_system())
        return Runner(self._events, problem, header, max_samples, resume, log_file, progress)

    def _events(self, sim: Simulator) -> Iterator[Event]:
        if sim.crn and self._needs_independence:
            return self._with_caution(sim)
        return self.stages(sim)

    def _with_caution(self, sim: Simulator) -> Iterator[Event]:
        yield Note(
            f"{type(self).__name__}'s guarantee is proved for independent systems, so common "
            "random numbers void it. KN and SubsetSelection can make use of them."
        )
        yield from self.stages(sim)

    def _check_fit(self, n_systems: int) -> None:
        """Refuse settings that cannot work with this many systems."""

    def _header(self, problem: Problem, seed: int, crn: bool) -> Header:
        return Header(
            **self._header_fields(),
            problem=type(problem).__name__,
            problem_settings=plain(problem._settings()),
            n_systems=problem.n_systems,
            maximize=problem.maximize,
            names=problem.names,
            seed=seed,
            crn=crn,
        )

    def _header_fields(self) -> dict[str, Any]:
        """What a log's header says of the procedure."""
        described = self._described()
        return {
            "procedure": described["name"],
            "settings": described["settings"],
            "reference": described["reference"],
            "pseudocode": self._pseudocode(),
        }

    def _pseudocode(self) -> list[list[str]]:
        return [
            [line] if isinstance(line, str) else list(map(str, line)) for line in self.pseudocode
        ]

    def _described(self) -> dict[str, Any]:
        family = (cls.__name__ for cls in type(self).__mro__ if BUILT_IN.get(cls.__name__) is cls)
        settings = {
            name: value._described() if isinstance(value, Procedure) else plain(value)
            for name, value in self._fields().items()
        }
        return {"name": type(self).__name__, "reference": next(family, None), "settings": settings}

    def _changed(self: _Self, **settings: Any) -> _Self:
        """A copy with other settings."""
        self._check_has(*settings)
        return replace(self, **settings)

    def _setting_names(self) -> list[str]:
        return list(self._fields())

    def _check_has(self, *names: str) -> None:
        for name in names:
            if name not in self._setting_names():
                raise TypeError(
                    f"{type(self).__name__} has no setting {name}; "
                    f"its settings are {listing(self._setting_names(), 20)}."
                )

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(type(self))

    def __repr__(self) -> str:
        return call(type(self).__name__, self._fields())


class IndifferenceZone(Procedure):
    """The settings of procedures that find the best, if it leads by δ, with probability 1 − α."""

    t0: int = 10
    delta: float
    alpha: float = 0.05


def check_problem(problem: Any) -> None:
    check.instance("problem", problem, Problem, "rs.MM1Problem() or rs.NormalProblem(means, stds)")


def check_procedure_type(procedure: Any) -> None:
    check.instance("procedure", procedure, Procedure, "rs.FourStage() or rs.Rinott(delta=0.1)")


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
