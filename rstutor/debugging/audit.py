"""Checking a log against a procedure that is known to be correct."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from rstutor import _checks as check
from rstutor._text import ShownAsTable, Table
from rstutor.debugging.comparison import first_fault
from rstutor.debugging.consistency import first_contradiction
from rstutor.debugging.fault import Fault
from rstutor.debugging.mistakes import Reproduction, mistakes_in, only_name
from rstutor.debugging.ocba_faults import ocba_fault
from rstutor.debugging.ocba_rounds import Rounds, observed_in
from rstutor.debugging.reference import reference_for
from rstutor.debugging.replay import replay
from rstutor.debugging.rounding import ROUNDED_SHARES, Tolerance
from rstutor.engine.procedure import Procedure
from rstutor.procedures.ocba import OCBA
from rstutor.trace.log import EventLog

_ONE_RUN = (
    "One run proves little, because many bugs change a decision only in a close race. "
    "rs.check_procedure(your_procedure, against=rs.{}) tries many problems."
)


@dataclass(frozen=True, repr=False, eq=False)
class Audit(ShownAsTable):
    """The verdict on a log. `rs.Player(audit)` opens it at the fault, beside the correct run.

    Attributes
    ----------
    ok : bool
        Whether no fault was found.
    position : int or None
        The first event at fault.
    expected, found, formula : str
        The correct decision, the log's decision, and the rule, in words.
    mistake : str or None
        The known mistake that reproduces the whole run, if exactly one does.
    """

    position: int | None = None
    expected: str = ""
    found: str = ""
    formula: str = ""
    mistake: str | None = None
    _scope: str = ""
    _remarks: Sequence[str] = ()
    _rows: Sequence[Sequence[str]] = ()
    #: The system that the two sides treat differently.
    _system: int | None = None
    #: The audited log, then the reference's, each with its position at the fault.
    _sides: list[tuple[EventLog, int]] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return self.position is None

    def _table(self) -> Table:
        if self.ok:
            return Table(f"No fault found. {self._scope}", [], [], self._remarks)
        lines = {
            "Expected: it {}.": self.expected,
            "Found: it {}.": self.found,
            "Formula: {}": self.formula,
            "One known mistake reproduces this whole run: {}. Another bug might do so too.": (
                self.mistake
            ),
        }
        notes = [line.format(text) for line, text in lines.items() if text]
        header = ["", "found", "expected"]
        return Table(
            f"Event {self.position} is wrong.", header, self._rows, [*notes, *self._remarks]
        )


def audit(log: EventLog, against: Procedure | type[Procedure] | None = None) -> Audit:
    """Replay a log's own observations through a reference, and find the first wrong decision.

    It judges what the procedure did, and not how it logged it. A system that is never sampled again
    counts as eliminated. OCBA's shares may be rounded in any usual way, and so may h.

    Parameters
    ----------
    log : EventLog
        The log to check.
    against : Procedure or its class, optional
        The reference. A class takes its settings from the log. The default is the built-in
        procedure that made the log, or from which the log's procedure derives. If there is none,
        the audit finds only where the log contradicts itself.

    Returns
    -------
    Audit
        Its `ok` says whether no fault was found. Otherwise it has the `position` of the first
        fault, what was `expected` and `found`, and perhaps the name of a known `mistake`.

    Examples
    --------
    >>> problem = rs.NormalProblem(means=[3.0, 1.0, 1.5, 4.0], stds=[1.0, 2.0, 1.0, 1.5])
    >>> log = rs.Rinott(delta=0.5, alpha=0.1).run(problem, seed=1).log
    >>> rs.audit(log).ok
    True
    >>> rs.audit(log, against=rs.Rinott(delta=0.5, alpha=0.05)).mistake
    'α not halved'
    """
    check.instance("log", log, EventLog, "run.log or rs.EventLog.load(path)")
    reference = reference_for(log.header, against)
    procedure = reference.procedure if reference else None
    fault, remarks = judge(log, procedure)
    remarks += [reference.assumptions] if reference and reference.assumptions else []
    if fault:
        mistake = None
        if procedure and (correct := fault.correct or _replayed(log, procedure)[0]):
            mistake = only_name(Reproduction(log, procedure).that_fit(mistakes_in(correct)))
        return report_of(log, fault, mistake, remarks)
    scope = f"Every decision agrees with {procedure!r}."
    if procedure is None:
        scope = "Only self-consistency was checked; name a procedure with against= to check more."
    elif log.header.procedure != log.header.reference:
        remarks.append(_ONE_RUN.format(type(procedure).__name__))
    if log._store.end.selected is None:
        scope += " The log ends before a selection."
    return Audit(_scope=scope, _remarks=remarks, _sides=[(log, 0)])


def judge(log: EventLog, reference: Procedure | None) -> tuple[Fault | None, list[str]]:
    """The log's first fault, and remarks on the differences that were accepted."""
    fault, remarks = None, list[str]()
    if reference is not None:
        correct, remarks = _replayed(log, reference)
        fault = first_fault(log, correct)
    if fault and type(reference) is OCBA:
        rounds = Rounds(observed_in(log), reference)
        if rounds.has_first_stage:
            fault = ocba_fault(log, reference, rounds, selects_worst=False)
            remarks = [] if fault else [ROUNDED_SHARES]
        if not fault and rounds.last > reference.budget:
            remarks.append(
                f"It takes {rounds.last:,} observations, with budget={reference.budget}."
            )
    if contradiction := first_contradiction(log):
        position, found = contradiction
        if fault is None or position < fault.position:
            fault = Fault(position, "follows its own earlier events", found)
    return fault, remarks


def _replayed(log: EventLog, reference: Procedure) -> tuple[EventLog, list[str]]:
    tolerance = Tolerance(log)
    return replay(reference, log, tolerance), list(tolerance.remarks)


def report_of(log: EventLog, fault: Fault, mistake: str | None, remarks: list[str]) -> Audit:
    sides = [(log, fault.position)]
    if fault.correct:
        sides.append((fault.correct, fault.correct_position))
    return Audit(
        fault.position,
        fault.expected,
        fault.found,
        fault.formula,
        mistake,
        _remarks=[*filter(None, [fault.caveat]), *remarks],
        _rows=fault.rows,
        _system=fault.system,
        _sides=sides,
    )
