"""`rstutor select`: choose among systems whose replications are in a file."""

import argparse
import json
import os
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rstutor._files import check_writable, write_atomically
from rstutor._text import Table, count, csv_text, digits_to_tell, listing, num, printable
from rstutor.problems.recorded import RecordedProblem
from rstutor.procedures.base import Procedure
from rstutor.procedures.nsgs import NSGS
from rstutor.procedures.subset import SubsetSelection
from rstutor.trace.errors import NeedMoreData
from rstutor.trace.events import Note, ScreenedOut
from rstutor.trace.log import EventLog

_READING = {
    "layout": ("wide|long", "a column for each system, or a row for each value"),
    "system": ("COLUMN", "the column of system names in a long table"),
    "value": ("COLUMN", "the column of values in a long table"),
    "replication": ("COLUMN|none", "the column of replication numbers"),
    "header": ("ROW|none", "the row that names the columns, counting from 1"),
    "decimal": (".|,", "the decimal mark"),
    "sheet": ("NAME", "the sheet of a workbook"),
    "encoding": ("NAME", "the encoding of a text file, such as cp1251"),
}
_OUTPUTS = {
    "log": "save the log, for rs.Player",
    "html": "save a page that steps through the run",
    "csv": "save a table of all systems",
}
_SHOWN = 12
_NO_LIMIT = 10**30  # the file is the limit, and what it lacks is to be counted, not refused


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "select",
        help="choose the best system from replications in a CSV, TSV or xlsx file",
        description="Screen out the clearly worse systems. With --delta, also say how many more "
        "replications each survivor needs, and name the best once the file has them.",
    )
    parser.add_argument("file", metavar="FILE")
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--minimize", action="store_true", help="smaller values are better")
    goal.add_argument("--maximize", action="store_true", help="larger values are better")
    add = parser.add_argument
    add("--delta", type=float, metavar="D", help="the smallest difference worth detecting")
    add("--alpha", type=float, default=0.05, metavar="A", help="the chance of error (0.05)")
    add("--t0", type=int, metavar="N", help="first-stage replications (the fewest of any system)")
    add("--crn", action="store_true", help="the systems shared common random numbers")
    add("--json", action="store_true", help="print the result as JSON")
    for name, purpose in _OUTPUTS.items():
        add(f"--{name}", metavar="FILE", help=purpose)
    reading = parser.add_argument_group(
        "reading the file", "Needed only if a message asks. A COLUMN is a heading or a letter."
    )
    for name, (metavar, purpose) in _READING.items():
        reading.add_argument(f"--{name}", metavar=metavar, help=purpose)
    parser.set_defaults(run=_select)


@dataclass
class _System:
    """One row of the result."""

    name: str
    survives: bool
    mean: float
    std: float
    replications: int
    used: int
    additional: int
    screened_out_by: str | None


def _select(options: argparse.Namespace) -> int:
    _check_outputs(options)
    reading = {name: getattr(options, name) for name in _READING}
    if (options.header or "").isdecimal():
        reading["header"] = int(options.header)
    problem = RecordedProblem.from_file(options.file, options.maximize, **reading)
    t0 = _first_stage_size(problem, options.t0)
    procedure: Procedure = (
        SubsetSelection(t0=t0, alpha=options.alpha)
        if options.delta is None
        else NSGS(t0=t0, alpha=options.alpha, delta=options.delta)
    )
    try:
        log = procedure.run(problem, seed=0, crn=options.crn, max_samples=_NO_LIMIT).log
        additional = {}
    except NeedMoreData as shortage:
        log, additional = shortage.log, shortage.additional

    systems = _systems(problem, log, additional)
    survivors = [system for system in systems if system.survives]
    decided = not additional and (options.delta is not None or len(survivors) == 1)
    result = {
        "procedure": type(procedure).__name__,
        "settings": log.header.settings | {"maximize": options.maximize, "crn": options.crn},
        "read": problem._account(),
        "survivors": [system.name for system in survivors],
        "additional": {system.name: system.additional for system in survivors if system.additional},
        "selected": survivors[0].name if decided else None,
        "next_command": _next_command(options, t0) if additional else None,
        "notes": _notes(log, systems, t0, options.t0 is None),
        "systems": [vars(system) for system in systems],
    }
    _save(options, log, systems)
    print(json.dumps(result, indent=2) if options.json else _report(result, survivors))
    return 0


def _first_stage_size(problem: RecordedProblem, wanted: int | None) -> int:
    sizes = problem._available()
    least, name = int(sizes.min()), (problem.names or [])[sizes.argmin()]
    has = f"System {name!r} has only {count(least, 'replication')}"
    if least < 2:
        raise ValueError(f"{has}, and a variance needs two. Run more, or delete it.")
    if wanted is not None and wanted > least:
        raise ValueError(f"{has}, fewer than --t0 {wanted}. Run more, or use --t0 {least}.")
    return least if wanted is None else wanted


def _systems(problem: RecordedProblem, log: EventLog, additional: dict[str, int]) -> list[_System]:
    """Every system: the survivors first, and the better means first among those."""
    state, name, sizes = log.state_at(-1), log.header.name, problem._available()
    screening = next(event for event in log if isinstance(event, ScreenedOut))
    beaten_by = dict(zip(screening.systems.tolist(), map(name, screening.by.tolist())))
    every = state.systems
    statistics = zip(state.means(every), state.variances(every), state.counts(every))
    systems = [
        _System(
            name=name(i),
            survives=i not in beaten_by,
            mean=float(mean),
            std=float(variance) ** 0.5,
            replications=int(sizes[i]),
            used=int(used),
            additional=additional.get(name(i), 0),
            screened_out_by=beaten_by.get(i),
        )
        for i, (mean, variance, used) in enumerate(statistics)
    ]
    return sorted(systems, key=lambda s: (not s.survives, -s.mean if problem.maximize else s.mean))


def _notes(log: EventLog, systems: list[_System], t0: int, t0_is_default: bool) -> list[str]:
    notes = [event.text for event in log if isinstance(event, Note)]
    if t0_is_default and any(system.replications > t0 for system in systems):
        notes.append(
            f"t0 = {t0} is the fewest replications of any system. If this is a second step, give "
            "the --t0 of the first."
        )
    # A survivor that is still short will use all it has.
    waiting = any(system.additional for system in systems)
    spare = [s for s in systems if s.replications > s.used and not (waiting and s.survives)]
    if spare:
        unused = count(sum(system.replications - system.used for system in spare), "replication")
        notes.append(
            f"{unused} in the file went unused, of {listing([s.name for s in spare])}. The "
            "procedure takes each system's replications in order, and only as many as it needs."
        )
    tied = [s.name for s in systems if s.survives and s.mean == systems[0].mean]
    if len(tied) > 1:
        notes.append(f"The best mean is an exact tie between {listing(tied)}.")
    return notes


def _next_command(options: argparse.Namespace, t0: int) -> str:
    file = f"./{options.file}" if options.file.startswith("-") else options.file
    words = ["rstutor", "select", file, "--maximize" if options.maximize else "--minimize"]
    words += ["--delta", repr(options.delta), "--alpha", repr(options.alpha), "--t0", str(t0)]
    words += ["--crn"] if options.crn else []
    for name in _READING:
        if (value := getattr(options, name)) is not None:
            words += [f"--{name}={value}"] if value.startswith("-") else [f"--{name}", value]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _report(result: dict[str, Any], survivors: list[_System]) -> str:
    counts, *remarks = result["read"]
    settings, waiting = result["settings"], bool(result["additional"])
    shown = survivors
    if len(survivors) > _SHOWN:  # those that need more replications matter most
        shown = sorted(survivors, key=lambda system: not system.additional)[:_SHOWN]
    digits = max(4, digits_to_tell(shown[0].mean, shown[-1].mean))
    header = ["System", "Mean", "Std dev", "Replications used", "More to run"][: 4 + waiting]
    rows = [
        [s.name, num(s.mean, digits), num(s.std), f"{s.used:,}", f"{s.additional:,}"][: len(header)]
        for s in shown
    ]
    delta = f", delta = {settings['delta']:g}" if settings["delta"] else ""
    title = (
        f"{result['procedure']} (t0 = {settings['t0']}{delta}, alpha = {settings['alpha']:g}, "
        f"{'larger' if settings['maximize'] else 'smaller'} is better) "
        f"keeps {len(survivors):,} of {count(len(result['systems']), 'system')}:"
    )
    rest = len(survivors) - len(shown)
    short = len(result["additional"]) - sum(system.additional > 0 for system in shown)
    needs = f", {short or 'none'} of them short of replications" if waiting else ""
    more = [f"... and {rest:,} more{needs}; --csv FILE or --json lists all."] if rest else []
    paragraphs = [
        "\n".join([f"Read {counts}.", *remarks]),
        Table(title, header, rows, more).text(),
        "\n".join(f"Note: {note}" for note in result["notes"]),
        _conclusion(result),
    ]
    return printable("\n\n".join(filter(None, paragraphs)))


def _conclusion(result: dict[str, Any]) -> str:
    settings, additional = result["settings"], result["additional"]
    chance = f"with probability at least {1 - settings['alpha']:.12g}"
    if additional:
        return (
            f"Run {count(sum(additional.values()), 'more replication')} in all, with new random "
            "numbers (a wider --delta needs fewer).\nAdd them to the file after the old ones, "
            f"keep every system in it, and run:\n  {result['next_command']}"
        )
    if result["selected"] is None:
        return (
            f"For normal data, the survivors include the best system {chance}.\nTo choose one, "
            "add --delta D, the smallest difference that matters to you."
        )
    selected = f"Selected: {result['selected']}"
    if not settings["delta"]:
        return f"{selected}\nFor normal data, this screening keeps the best system {chance}."
    if settings["crn"]:  # a note has said that the guarantee is void
        return selected
    return (
        f"{selected}\nFor normal data, a best system that leads by {settings['delta']:g} is "
        f"selected {chance}."
    )


def _check_outputs(options: argparse.Namespace) -> None:
    """Refuse an output that would replace the data, or another output."""
    taken = {Path(options.file).resolve(): "the file of replications"}
    for name in _OUTPUTS:
        if (given := getattr(options, name)) is not None:
            target = check_writable(given)
            for other, use in taken.items():
                if target == other or (
                    target.exists() and other.exists() and target.samefile(other)
                ):
                    raise ValueError(f"--{name} {given} would overwrite {use}. Name another file.")
            taken[target] = f"the output of --{name}"


def _save(options: argparse.Namespace, log: EventLog, systems: list[_System]) -> None:
    if options.log:
        log.save(options.log)
    if options.csv:
        rows = [list(vars(systems[0])), *(vars(system).values() for system in systems)]
        write_atomically(options.csv, [csv_text(rows)], "utf-8-sig")  # Excel needs the mark
    if options.html:
        from rstutor.views.page import save_html

        save_html(log, options.html)
