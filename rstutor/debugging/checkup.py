"""`check_procedure`, and its report."""

import inspect
from dataclasses import MISSING, fields
from typing import Any

from rstutor import _checks as check
from rstutor import _keywords
from rstutor._text import ShownAsTable, Table
from rstutor.debugging.conformance import basic_checks
from rstutor.debugging.reference import own_names, translated
from rstutor.debugging.search.findings import notes_on, reason_for_failure
from rstutor.debugging.search.search import Search, quietly
from rstutor.debugging.search.trials import Trials
from rstutor.engine.functions.procedure import procedure as from_function
from rstutor.engine.procedure import Procedure, check_procedure_type
from rstutor.trace.log import EventLog

#: Values for the settings that a class requires, since the search varies them anyway.
_STARTING_VALUES = {"t0": 10, "delta": 0.5, "alpha": 0.05, "budget": 200, "increment": 10}


class Checkup(ShownAsTable):
    """What `check_procedure` found. `rs.Player(report)` opens the smallest failing run.

    Attributes
    ----------
    ok : bool
        Whether every check passed.
    failures : dict of str to str
        The reason why each failed check failed.
    mistake : str or None
        The known mistake that reproduces the runs, if exactly one does.
    log : EventLog or None
        The smallest failing run, with its code and variables.
    lines : list of int
        The numbers of at most three suspect lines, the likeliest first.
    fix : str or None
        An edit with which every trial passes. Printing the report does not show it.
    """

    def __init__(self, name: str, findings: dict[str, str], search: Search | None) -> None:
        self._name, self._findings, self._search = name, dict(findings), search
        self.mistake: str | None = None
        self.log: EventLog | None = None
        self.lines: list[int] = []
        self.fix: str | None = None
        self._sides: list[tuple[EventLog, int]] = []
        self._system: int | None = None
        #: The name of each suspect line's function, and the line's number.
        self._suspects: list[tuple[str, int]] = []
        if search:
            self._take_from(search)
        self.failures = {check: reason for check, reason in self._findings.items() if reason}
        self.ok = not self.failures

    def _take_from(self, search: Search) -> None:
        reference = type(search.trials.reference).__name__
        self._findings[f"agrees with {reference}"] = reason_for_failure(search)
        self.mistake, self.log = search.mistake, search.log
        self.lines = [line.number for line in search.lines]
        self._suspects = [(line.function.code.co_name, line.number) for line in search.lines]
        if search.locator and search.locator.repairs:
            (function, number), edit, _ = search.locator.repairs[0]
            edited = function.edited_lines(edit)
            self.fix = f"Line {number}, in {function.code.co_name}, becomes:\n{edited}"
        if search.audit:
            self._sides, self._system = search.audit._sides, search.audit._system
        elif search.log:
            self._sides = [(search.log, len(search.log) - 1)]

    def _table(self) -> Table:
        rows = [
            [name, f"FAILED: {why}" if why else "passed"] for name, why in self._findings.items()
        ]
        title = f"{self._name} {'passes every check' if self.ok else 'needs work'}."
        notes = notes_on(self._search, self._name) if self._search else []
        return Table(title, ["Check", "Result"], rows, notes)


@_keywords.checked
def check_procedure(
    procedure: Any,
    *,
    n_systems: int | None = None,
    seconds: float = 10,
    against: Procedure | type[Procedure] | None = None,
    progress: bool | None = None,
) -> Checkup:
    """Try a procedure on small normal problems, and report what it gets wrong.

    With `against`, it also searches for a run that differs from the correct procedure's, shrinks
    that run, and looks for the faulty line. To find the line, it runs many edited copies of your
    code, so do not use it on code that writes files or has other side effects. Ctrl-C stops the
    search and keeps what it has found.

    Parameters
    ----------
    procedure : Procedure, its class, or a function
        The procedure to check. A function is as for `rs.procedure`. Without `against`, a class
        must work with its default settings.
    n_systems : int, optional
        The number of systems in every trial problem. By default it varies in the search, and is the
        procedure's `g`, or 5, in the other checks.
    seconds : float, default 10
        A run that takes longer than this counts as an endless loop. Trying problems and trying
        edits each stop after twice this time.
    against : Procedure or its class, optional
        The correct procedure. With a class, the settings vary from problem to problem. With an
        instance, they are always that instance's.
    progress : bool, optional
        Whether to show a progress bar. By default it is shown in a terminal or a notebook.

    Returns
    -------
    Checkup
        Its `ok` says whether every check passed, and `failures` gives the reason for each one that
        did not. After a search it may have a `mistake`, the smallest failing `log`, the suspect
        `lines`, and a `fix`.

    Examples
    --------
    >>> class AlwaysMinimizes(rs.Procedure):
    ...     def stages(self, sim):
    ...         yield sim.sample(sim.systems, 10)
    ...         yield rs.Selected(sim.means(sim.systems).argmin())
    >>> list(rs.check_procedure(AlwaysMinimizes).failures)
    ['respects both directions']
    """
    seconds = check.positive("seconds", seconds)
    n_systems = None if n_systems is None else check.whole("n_systems", n_systems, 1)
    if against is not None and not (isinstance(against, type) and issubclass(against, Procedure)):
        check.instance("against", against, Procedure, "rs.KN or rs.KN(delta=0.5)")
    procedure = from_function(procedure) if inspect.isfunction(procedure) else procedure
    if isinstance(procedure, type):
        procedure = procedure(**_required_settings(procedure, against))
    check_procedure_type(procedure)
    name = type(procedure).__name__
    if against is None:
        return Checkup(name, basic_checks(procedure, n_systems, seconds), None)
    search = Search(Trials(procedure, against, n_systems), seconds, progress)
    search.run()
    if search.failing or search.is_interrupted:
        return Checkup(name, {}, search)
    with quietly():
        findings = basic_checks(search.trials.usual, n_systems, seconds)
    return Checkup(name, findings, search)


def _required_settings(cls: Any, against: Any) -> dict[str, Any]:
    if against is None or not issubclass(cls, Procedure):
        return {}
    required = [f.name for f in fields(cls) if f.default is f.default_factory is MISSING]
    names = own_names(against if isinstance(against, type) else type(against), required)
    known = _STARTING_VALUES | (vars(against) if isinstance(against, Procedure) else {})
    return {own: translated(own, known[name]) for name, own in names.items() if name in known}
