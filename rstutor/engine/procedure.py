"""What all procedures have in common."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import field, fields
from itertools import chain
from typing import Any, ClassVar

from rstutor import _checks as check
from rstutor import _keywords
from rstutor._arrays import Floats, Ints, ints
from rstutor._files import PathLike
from rstutor._frozen import Frozen, dataclass_transform
from rstutor._text import call
from rstutor.engine.affordability import check_affordable
from rstutor.engine.declarations import (
    COMMON_CHECKS,
    Check,
    check_declarations,
    check_guarantee,
    is_built_in,
    setting,
)
from rstutor.engine.guarantee import declared_guarantee
from rstutor.engine.recording.recorder import Recorder
from rstutor.engine.run import Run
from rstutor.engine.runner import MAX_SAMPLES, Runner, check_same_run
from rstutor.engine.simulator import Simulator
from rstutor.problems.base import Problem, check_problem
from rstutor.trace.events import Event, Note, Selected
from rstutor.trace.header import Header
from rstutor.trace.json_values import plain
from rstutor.trace.log import EventLog
from rstutor.trace.state import State

#: The built-in procedures by name: the only classes that a log file can call for.
BUILT_IN: dict[str, type[Procedure]] = {}


@dataclass_transform(
    frozen_default=True, eq_default=False, kw_only_default=True, field_specifiers=(field, setting)
)
class Procedure(Frozen):
    """The base class of all selection procedures. Subclass it to write your own.

    Annotated class attributes become the settings, which are passed by keyword. The method `stages`
    is the algorithm.

    Attributes
    ----------
    pseudocode : tuple of tuple of str
        Optional lines for the player to show. Each line is its text, then the stage in which it is
        highlighted, and then any kinds of event to which it is limited.
    guarantee : Guarantee
        What the procedure guarantees. It is optional for a procedure of your own.

    Examples
    --------
    >>> class Naive(rs.Procedure):
    ...     t0: int = 10
    ...
    ...     def stages(self, sim):
    ...         yield sim.sample(sim.systems, self.t0)
    ...         yield self.select(sim, sim.systems)
    >>> problem = rs.NormalProblem(means=[3.0, 1.0, 1.5, 4.0], stds=[1.0, 2.0, 1.0, 1.5])
    >>> Naive(t0=30).run(problem, seed=1).selected
    1
    """

    pseudocode: ClassVar[tuple[tuple[str, ...], ...]] = ()
    _keywords_only: ClassVar[bool] = True
    #: The check of each setting, by name. A subclass inherits them.
    _checks: ClassVar[dict[str, Check]] = COMMON_CHECKS

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.__init__ = _keywords.checked(cls.__init__)  # type: ignore[method-assign]
        if is_built_in(cls) and not cls.__name__.startswith("_"):
            declared = {f.name: f.metadata["check"] for f in fields(cls) if "check" in f.metadata}
            cls._checks = cls._checks | declared
            check_declarations(cls)
            BUILT_IN[cls.__name__] = cls
        check_guarantee(cls)

    def __post_init__(self) -> None:
        for each in fields(self):
            name, value = each.name, getattr(self, each.name)
            if name not in self._checks or (value is None and each.default is None):
                continue
            # A δ that is 0 by default, as in subset selection, may be 0.
            allows_zero = name == "delta" and each.default == 0
            checked = check.non_negative if allows_zero else self._checks[name]
            vars(self)[name] = checked(name, value)

    def stages(self, sim: Simulator) -> Iterator[Event]:
        """The algorithm. It samples through `sim` and yields its events, ending with `Selected`."""
        raise TypeError(f"{type(self).__name__} has no algorithm; give it a stages(self, sim).")

    def select(self, sim: Simulator, systems: Any) -> Selected:
        """Select the system with the best sample mean, breaking a tie at random.

        Parameters
        ----------
        sim : Simulator
            The simulator that `stages` received.
        systems : list of int
            The systems to choose from. Each must have been sampled.

        Returns
        -------
        Selected
            The event to yield as the last one of the run.
        """
        systems = ints(sorted(ints(systems).tolist()))
        if len(systems) == 0:
            raise ValueError("There is no system left to select; did a screening drop them all?")
        if 0 in sim.counts(systems).tolist():
            raise ValueError("select() got a system with no observations; sample it first.")
        return select_by(sim, systems, sim.means(systems))

    @_keywords.checked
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
        n_jobs: int = 1,
        debug: bool = False,
    ) -> Run:
        """Run the procedure on a problem, to the end.

        Parameters
        ----------
        problem : problem
            The systems to compare, such as a `NormalProblem` or a `SimulationProblem`.
        seed : int, optional
            It fixes every random number. By default a new seed is drawn, and recorded in the log.
        max_samples : int, default 10,000,000
            A step that would exceed this number of observations raises `SampleLimitError` instead.
            A budget beyond it raises that error at once, unless you lower the limit to stop early.
        crn : bool, optional
            Whether to use common random numbers. By default they are off, unless a resumed log had
            them on.
        resume : EventLog, str or path, optional
            The log of an unfinished run, or its file. Its observations are not simulated again.
        log_file : str or path, optional
            A file to write the log to during the run, so that it survives a crash.
        progress : bool, optional
            Whether to show a progress bar for a slow simulator. By default it is shown in a
            terminal or a notebook.
        n_jobs : int, default 1
            The number of joblib workers for your own simulator; -1 uses every core. The log is the
            same for any number. Built-in problems ignore it, since they are faster without workers.
        debug : bool, default False
            Whether the log also records the procedure's source, each line that it runs, and its
            variables. The player then shows them. The run is much slower.

        Returns
        -------
        Run
            The selected system, the cost and the log.

        Raises
        ------
        RunError
            If the run cannot finish. The error's `log` holds everything that was observed.
        """
        runner = start(
            self, problem, seed, max_samples, crn, resume, log_file, progress, n_jobs, debug
        )
        for _ in runner:
            pass
        return Run(runner.log, State(runner.log._store.end))

    @_keywords.checked
    def steps(
        self,
        problem: Problem,
        seed: int | None = None,
        *,
        max_samples: int = MAX_SAMPLES,
        crn: bool | None = None,
        resume: EventLog | PathLike | None = None,
    ) -> Iterator[Event]:
        """Run the procedure one event at a time.

        Parameters
        ----------
        problem : problem
            The systems to compare.
        seed : int, optional
            It fixes every random number.
        max_samples : int, default 10,000,000
            The largest number of observations allowed.
        crn : bool, optional
            Whether to use common random numbers.
        resume : EventLog, str or path, optional
            The log of an unfinished run, or its file.

        Returns
        -------
        iterator of Event
            The events that `run` would log. Each is computed only when you ask for it.
        """
        return iter(start(self, problem, seed, max_samples, crn, resume, to_the_end=False))

    def _check_fit(self, n_systems: int) -> None:
        """Raise an error if the settings cannot work with this many systems."""

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(type(self))

    def __repr__(self) -> str:
        return call(type(self).__name__, _stated(self))


def _check_wrapped(name: str, value: Any) -> Any:
    check_procedure_type(value)
    return value


class Wrapper(Procedure):
    """A procedure that runs another. It exposes the other's settings, but chooses its t0."""

    procedure: Procedure = field(kw_only=False, metadata={"check": _check_wrapped})


def select_by(sim: Simulator, systems: Ints, means: Floats) -> Selected:
    """Select the system with the best of these means, breaking a tie at random."""
    losses = -means if sim.maximize else means
    return Selected(sim._ties.best(systems, losses), systems, means)


def core_of(procedure: Procedure) -> Procedure:
    """The procedure that makes the decisions: the wrapped one, if this is a wrapper."""
    return procedure.procedure if isinstance(procedure, Wrapper) else procedure


def check_procedure_type(procedure: Any) -> None:
    check.instance("procedure", procedure, Procedure, "rs.FourStage() or rs.Rinott(delta=0.1)")


def check_fit(procedure: Procedure, n_systems: int, is_new: bool = True) -> None:
    """Check the settings against the problem's size. A resumed or audited run may have any α."""
    procedure._check_fit(n_systems)
    core = core_of(procedure)
    alpha: Any = getattr(core, "alpha", None)
    has_our_alpha = any("alpha" in cls.__dataclass_fields__ for cls in _built_in_bases(core))
    if not (is_new and has_our_alpha and isinstance(alpha, float) and n_systems > 1):
        return
    if alpha >= 1 - 1 / n_systems - 1e-12:
        raise ValueError(
            f"alpha={alpha:g} asks for a correct selection with probability {1 - alpha:g}, which a "
            f"random guess among {n_systems} systems already achieves. alpha is the probability of "
            "error, like 0.05."
        )


def start(
    procedure: Procedure,
    problem: Problem,
    seed: int | None,
    max_samples: int = MAX_SAMPLES,
    crn: bool | None = None,
    resume: EventLog | PathLike | None = None,
    log_file: PathLike | None = None,
    progress: bool | None = False,
    n_jobs: int = 1,
    debug: bool = False,
    to_the_end: bool = True,
) -> Runner:
    """Check the arguments of `Procedure.run`, and set the run up."""
    check_problem(problem)
    check_fit(procedure, problem.n_systems, is_new=resume is None)
    max_samples = check.whole("max_samples", max_samples, 1)
    if isinstance(resume, str | os.PathLike):
        resume = EventLog.load(resume)
    if resume is not None:
        check.instance("resume", resume, EventLog, "error.log or a log's file name")
        seed = resume.header.seed if seed is None else seed
        crn = resume.header.crn if crn is None else crn
    seed, crn = check.seed_or_new(seed), check.flag("crn", crn or False)
    header = header_for(procedure, problem, seed, crn)
    if resume is not None:
        check_same_run(header, resume.header)
        problem._check_resumable(resume._store.by_system(), crn)

    def stages(sim: Simulator) -> Iterator[Event]:
        if to_the_end and problem._available() is None:  # recorded data would run out first
            check_affordable(header_fields(procedure), max_samples)
        return events_of(procedure, sim)

    n_jobs = check.jobs(n_jobs)
    recorder = Recorder(core_of(procedure)) if check.flag("debug", debug) else None
    runner = Runner(
        stages, problem, header, max_samples, resume, log_file, progress, n_jobs, recorder
    )
    runner.log._store.is_built_in = all(
        is_built_in(type(each)) for each in (procedure, core_of(procedure))
    )
    return runner


def events_of(procedure: Procedure, sim: Simulator) -> Iterator[Event]:
    """The procedure's stages, after a warning if common random numbers invalidate its guarantee."""
    guarantee = declared_guarantee(core_of(procedure))
    if not (sim.crn and guarantee and "independent" in guarantee.assumes):
        return procedure.stages(sim)
    effect = (
        "its formulas do not hold" if guarantee.kind == "none" else "its guarantee is not proved"
    )
    warning = Note(
        f"{type(procedure).__name__} assumes independent systems, so {effect} under common random "
        "numbers. KN and SubsetSelection are designed to use them."
    )
    return chain([warning], procedure.stages(sim))


def header_for(procedure: Procedure, problem: Problem, seed: int, crn: bool) -> Header:
    return Header(
        **header_fields(procedure),
        problem=type(problem).__name__,
        problem_settings=plain(problem._settings()),
        n_systems=problem.n_systems,
        maximize=problem.maximize,
        names=problem.names,
        seed=seed,
        crn=crn,
        guarantee=_own_guarantee(core_of(procedure)),
    )


def _own_guarantee(procedure: Procedure) -> dict[str, Any] | None:
    """What a user's class declares. A built-in procedure's guarantee follows from its name."""
    guarantee = declared_guarantee(procedure)
    owner = next((cls for cls in type(procedure).__mro__ if "guarantee" in vars(cls)), None)
    if guarantee is None or owner is None or is_built_in(owner):
        return None
    return {"kind": guarantee.kind, "assumes": list(guarantee.assumes)}


def procedure_from(cls: type[Procedure], settings: dict[str, Any]) -> Procedure:
    """A procedure of this class, with those of a log's settings that it takes."""
    given = {f.name: settings[f.name] for f in fields(cls) if f.name in settings}
    inner = given.get("procedure")
    if isinstance(inner, dict) and str(inner.get("reference")) in BUILT_IN:
        wrapped = BUILT_IN[inner["reference"]]
        given["procedure"] = procedure_from(wrapped, dict(inner.get("settings", {})))
    return cls(**given)


def header_fields(procedure: Procedure) -> dict[str, Any]:
    """The fields of a log's header that describe the procedure."""
    described = _described(procedure)
    return {"procedure": described.pop("name"), **described, "pseudocode": _pseudocode(procedure)}


def _described(procedure: Procedure) -> dict[str, Any]:
    settings = {
        name: _described(value) if isinstance(value, Procedure) else plain(value)
        for name, value in _stated(procedure).items()
    }
    reference = next((cls.__name__ for cls in _built_in_bases(procedure)), None)
    return {"name": type(procedure).__name__, "reference": reference, "settings": settings}


def _built_in_bases(procedure: Procedure) -> Iterator[type[Procedure]]:
    """The built-in procedures that it is or derives from, the nearest first."""
    return (cls for cls in type(procedure).__mro__ if BUILT_IN.get(cls.__name__) is cls)


def _stated(procedure: Procedure) -> dict[str, Any]:
    """Its settings, without those that are omitted while they are None."""
    stated = {}
    for each in fields(procedure):
        value = getattr(procedure, each.name)
        if value is not None or not each.metadata.get("omit_if_none"):
            stated[each.name] = value
    return stated


def _pseudocode(procedure: Procedure) -> list[list[str]]:
    own = [[line] if isinstance(line, str) else [*map(str, line)] for line in procedure.pseudocode]
    return own + (_pseudocode(procedure.procedure) if isinstance(procedure, Wrapper) else [])
