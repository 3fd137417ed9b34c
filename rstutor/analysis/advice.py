"""Find which recorded systems survive screening, and how many more replications they need."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from rstutor._text import count, listing
from rstutor.analysis.evidence import Evidence, before_second_stage, evidence_in, first_stage_of
from rstutor.analysis.intervals import Intervals, mcb_of
from rstutor.engine.procedure import Procedure
from rstutor.problems.recorded import RecordedProblem
from rstutor.procedures.clean_up import CleanUp
from rstutor.procedures.nsgs import NSGS
from rstutor.procedures.subset_selection import SubsetSelection
from rstutor.tables.assumption_checks import is_violation, warnings_on
from rstutor.tables.reading import Reading
from rstutor.trace.errors import NeedMoreData
from rstutor.trace.events import Note, ScreenedOut, Selected
from rstutor.trace.log import EventLog

#: Runs need no sample limit here: however many replications the file lacks, they are only counted.
_NO_LIMIT = 10**30


@dataclass
class SystemResult:
    """The results for one system. The field names are the columns of the CSV output."""

    name: str
    survives: bool
    mean: float
    std: float
    replications: int
    used: int
    additional: int
    screened_out_by: str | None
    mcb_low: float | None
    mcb_high: float | None


@dataclass(frozen=True)
class Advice:
    log: EventLog
    reading: Reading
    #: Each system's first-stage size.
    t0: dict[str, int]
    first_stage: Evidence
    mcb: Intervals
    systems: list[SystemResult]
    notes: list[str]

    @property
    def survivors(self) -> list[SystemResult]:
        return [system for system in self.systems if system.survives]

    @property
    def additional(self) -> dict[str, int]:
        return {system.name: system.additional for system in self.survivors if system.additional}

    def record(self, next_command: str | None) -> dict[str, Any]:
        """Return the advice as plain data, for the JSON output and the report."""
        header, survivors = self.log.header, self.survivors
        decided = not self.additional and (header.settings["delta"] or len(survivors) == 1)
        return {
            "procedure": header.procedure,
            "settings": header.settings | {"maximize": header.maximize, "crn": header.crn},
            "read": self.reading.explained(),
            "measure": self.reading.response or None,
            "mcb": self.mcb._table().title,
            "survivors": [system.name for system in survivors],
            "additional": self.additional,
            "selected": survivors[0].name if decided else None,
            "next_command": next_command,
            "notes": self.notes,
            "systems": [vars(system) for system in self.systems],
        }


def advise(
    table: Reading,
    maximize: bool,
    delta: float | None,
    alpha: float,
    t0: Mapping[str | None, int],
    crn: bool,
) -> Advice:
    """Screen the systems. With a `delta`, also run the second stage as far as the data allow.

    `t0` holds the first-stage sample sizes that were given, by system name. The key None gives the
    size for all other systems.
    """
    problem = RecordedProblem(table, maximize)
    sizes = {name: len(values) for name, values in table.systems.items()}
    first = _first_stage_sizes(sizes, t0, crn)
    procedure = _procedure(first, delta, alpha)
    try:
        log, additional = procedure.run(problem, seed=0, crn=crn, max_samples=_NO_LIMIT).log, {}
    except NeedMoreData as shortage:
        log, additional = shortage.log, shortage.additional
    end = log[-1]
    if isinstance(end, Selected):  # if systems tie, select the first, as the report does
        first_best = end.subset[(-end.means if maximize else end.means).argmin()]
        log = EventLog(log.header, [*log[:-1], replace(end, system=int(first_best))])
    first_stage = first_stage_of(log, alpha)
    is_constant = any(values.min() == values.max() for values in first_stage.samples.values())
    is_in_doubt = is_constant or any(map(is_violation, warnings_on(table, crn)))
    first_stage = replace(first_stage, is_in_doubt=is_in_doubt)
    evidence = before_second_stage(first_stage) if additional else evidence_in(log, alpha, None)
    mcb = mcb_of(replace(evidence, is_in_doubt=is_in_doubt))
    systems = _systems(log, sizes, additional, mcb)
    return Advice(log, table, first, first_stage, mcb, systems, _notes(log, systems, not t0))


def _procedure(t0: dict[str, int], delta: float | None, alpha: float) -> Procedure:
    if len(set(t0.values())) > 1:
        if delta is None:
            return SubsetSelection(t0=t0, alpha=alpha)
        return CleanUp(t0=t0, alpha=alpha, delta=delta)
    n = min(t0.values())
    if delta is None:
        return SubsetSelection(t0=n, alpha=alpha)
    return NSGS(t0=n, alpha=alpha, delta=delta)


def _first_stage_sizes(
    sizes: dict[str, int], given: Mapping[str | None, int], crn: bool
) -> dict[str, int]:
    unknown = given.keys() - {None, *sizes}
    if unknown:
        raise ValueError(
            f"--t0 names {unknown.pop()!r}, which is not a system; use "
            f"{listing([*map(repr, sizes)])}."
        )
    first = {name: given.get(name, given.get(None, size)) for name, size in sizes.items()}
    for name in sorted(sizes, key=sizes.__getitem__):
        has = f"System {name!r} has only {count(sizes[name], 'replication')}"
        if sizes[name] < 2:
            raise ValueError(f"{has}, and a variance needs two. Run more, or delete it.")
        if first[name] > sizes[name]:
            raise ValueError(
                f"{has}, fewer than --t0 {first[name]}. Run more, or use --t0 {sizes[name]}."
            )
    return dict.fromkeys(first, min(first.values())) if crn else first


def _systems(
    log: EventLog, sizes: dict[str, int], additional: dict[str, int], mcb: Intervals
) -> list[SystemResult]:
    """Return every system's results: survivors first, each group from best mean to worst."""
    state, name = log.state_at(-1), log.header.name
    screening = next(event for event in log if isinstance(event, ScreenedOut))
    eliminated_by = dict(zip(screening.systems.tolist(), map(name, screening.by.tolist())))
    every, bounds = state.systems, {row.system: row for row in mcb}
    statistics = zip(state.means(every), state.variances(every), state.counts(every))
    systems = [
        SystemResult(
            name=name(i),
            survives=i not in eliminated_by,
            mean=float(mean),
            std=float(variance) ** 0.5,
            replications=sizes[name(i)],
            used=int(used),
            additional=additional.get(name(i), 0),
            screened_out_by=eliminated_by.get(i),
            mcb_low=bounds[name(i)].low if name(i) in bounds else None,
            mcb_high=bounds[name(i)].high if name(i) in bounds else None,
        )
        for i, (mean, variance, used) in enumerate(statistics)
    ]
    sign = -1 if log.header.maximize else 1
    return sorted(systems, key=lambda s: (not s.survives, sign * s.mean))


def _notes(log: EventLog, systems: list[SystemResult], t0_is_default: bool) -> list[str]:
    notes = [event.text for event in log if isinstance(event, Note)]
    if t0_is_default and len({system.replications for system in systems}) > 1:
        if log.header.crn:
            used = "For pairing, every system is cut to the smallest number"
        else:
            used = (
                "Each system is screened with all its replications, which is valid only if their "
                "numbers were not chosen by looking at these results"
            )
        notes.append(
            f"The numbers of replications differ. {used}. If this is the second step, give the "
            "--t0 of the first step."
        )
    # While more replications are needed, those of the survivors may still be used.
    waiting = any(system.additional for system in systems)
    with_unused = [s for s in systems if s.replications > s.used and not (waiting and s.survives)]
    if with_unused:
        unused = count(
            sum(system.replications - system.used for system in with_unused), "replication"
        )
        notes.append(
            f"{unused} in the file went unused, from {listing([s.name for s in with_unused])}. The "
            "procedure takes each system's replications in order, and only as many as it needs."
        )
    tied = [s.name for s in systems if s.survives and s.mean == systems[0].mean]
    if len(tied) > 1:
        notes.append(
            f"The best mean is an exact tie between {listing(tied)}, which are listed in the order "
            "in which they were read."
        )
    return notes
