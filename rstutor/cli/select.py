"""`rstutor select`: choose among systems whose replications are in files."""

import argparse
import json
import sys
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from rstutor._console import join_command
from rstutor._files import check_picture, check_writable, write_atomically
from rstutor._text import csv_text, printable
from rstutor.analysis.advice import Advice, advise
from rstutor.analysis.intervals import Intervals, differences_of
from rstutor.analysis.report import report
from rstutor.cli.errors import LaidOutError
from rstutor.cli.table_questions import read_by_asking
from rstutor.tables.ambiguity import AmbiguityError, as_flags
from rstutor.tables.files import files_in, read_files
from rstutor.tables.options import Options, flags
from rstutor.tables.reading import Reading

_READING = {
    "layout": (
        "LAYOUT",
        "wide (a column for each system), long (a row for each value), rows (a row for each "
        "system) or summary",
    ),
    "system": (
        "COLUMN",
        "a column that names the systems; repeat it for each factor, or with --layout wide for "
        "each system",
    ),
    "value": (
        "COLUMN",
        "the column of the response; with --layout rows or wide, a pattern like 'wait *'",
    ),
    "replication": ("COLUMN|none", "the column that numbers or names the replications"),
    "where": ("COLUMN=VALUE", "keep only the rows with this value; may be repeated"),
    "reduce": ("last|mean", "how to reduce several rows of a replication to one value"),
    "ignore": ("COLUMN", "a column that is neither a system nor a factor; may be repeated"),
    "std": ("COLUMN", "the column of standard deviations in a summary"),
    "count": ("COLUMN|N", "the number of replications for each row of a summary"),
    "ci_level": ("LEVEL", "the --std column has half-widths or limits at this level, like 0.95"),
    "header": ("ROW|none", "the row that names the columns, counting from 1; may be repeated"),
    "decimal": (".|,", "the decimal mark"),
    "sheet": ("NAME", "the sheet of a workbook; repeat it, or give '*', for a sheet per system"),
    "encoding": ("NAME", "the encoding of a text file, such as cp1251"),
}
_REPEATABLE = ("system", "where", "ignore", "header", "sheet")
_OUTPUTS = {
    "log": "save the log, for rs.Player",
    "html": "save a web page that steps through the run",
    "csv": "save a table of all systems",
    "plot": "save a plot of the intervals, as png, svg or pdf",
}


class _Once(argparse.Action):
    """Store an option's value, and refuse a second value in place of it."""

    def __call__(self, parser: Any, given: Any, value: Any, flag: str | None = None) -> None:
        earlier = vars(given).setdefault("_first_values", {}).setdefault(self.dest, value)
        if earlier is not value and earlier != value:
            parser.error(f"{flag} is given twice, as {earlier!r} and {value!r}. Give only one")
        setattr(given, self.dest, value)


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "select",
        help="choose the best system from replications in CSV, TSV or xlsx files",
        description="Screen out the clearly worse systems, and give confidence intervals for "
        "the differences. With --delta, also say how many more replications each survivor needs, "
        "and select the best once the file has them.",
    )
    parser.register("action", None, _Once)
    add = parser.add_argument
    add(
        "files", nargs="+", metavar="FILE", help="one file, or one for each system, or their folder"
    )
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--minimize", action="store_true", help="smaller values are better")
    goal.add_argument("--maximize", action="store_true", help="larger values are better")
    add(
        "--delta",
        type=float,
        metavar="D",
        help="the indifference-zone parameter: the smallest difference worth detecting",
    )
    add("--alpha", type=float, default=0.05, metavar="A", help="error probability (default: 0.05)")
    add(
        "--t0",
        action="append",
        metavar="[NAME=]N",
        help="first-stage sample size, for all systems or for one (default: all replications)",
    )
    add("--crn", action="store_true", help="the systems used common random numbers")
    compared = parser.add_mutually_exclusive_group()
    compared.add_argument("--pairs", action="store_true", help="add intervals for all pairs")
    compared.add_argument("--standard", metavar="NAME", help="add intervals against this system")
    add("--json", action="store_true", help="print the result as JSON")
    for name, purpose in _OUTPUTS.items():
        add(f"--{name}", metavar="FILE", help=purpose)
    reading = parser.add_argument_group(
        "reading the file",
        "These are needed only if a message asks for them. A COLUMN is a heading or a letter.",
    )
    for name, (metavar, purpose) in _READING.items():
        reading.add_argument(
            f"--{name.replace('_', '-')}",
            action="append" if name in _REPEATABLE else _Once,
            type=float if name == "ci_level" else str,
            metavar=metavar,
            help=purpose,
        )
    parser.set_defaults(run=_select)


def _select(given: argparse.Namespace) -> int:
    _check_outputs(given)
    t0 = _first_stage(given.t0 or [])
    table, options = _read(given, _options(given))
    advice = advise(table, given.maximize, given.delta, given.alpha, t0, given.crn)
    compares = given.pairs or given.standard is not None
    differences = differences_of(advice.first_stage, given.standard) if compares else None
    next_command = None
    if advice.additional and not table.is_summary:
        next_command = _command(
            given,
            options,
            {"alpha": given.alpha, "t0": _t0_words(advice.t0), "standard": given.standard},
        )
    _save(given, advice, differences)
    if given.json:
        more = {"differences": differences.records()} if differences else {}
        print(json.dumps(advice.record(next_command) | more, indent=2))
    else:
        print(report(advice, next_command, differences))
    return 0


def _read(given: argparse.Namespace, options: Options) -> tuple[Reading, Options]:
    """Read the files. If they are unclear, ask in a terminal, and otherwise say what to add."""
    kept = {name: getattr(given, name) for name in ("t0", "standard", *_OUTPUTS)}
    if given.alpha != 0.05:
        kept["alpha"] = given.alpha

    def command(options: Options) -> str:
        return _command(given, options, kept, "json")

    try:
        return read_files(given.files, options), options
    except AmbiguityError as ambiguity:
        error = LaidOutError(ambiguity.explained(as_flags, command))
    if given.json or not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise error
    try:
        table, options = read_by_asking(partial(read_files, given.files), options)
    except EOFError:
        print()
        raise error from None
    print(printable(f"\nTo skip these questions next time, run:\n  {command(options)}\n"))
    return table, options


def _options(given: argparse.Namespace) -> Options:
    reading = {name: getattr(given, name) for name in _READING}
    reading["header"] = [int(row) if row.isdecimal() else row for row in given.header or ()]
    if given.count and given.count.isdecimal():
        reading["count"] = int(given.count)
    for condition in given.where or ():
        if "=" not in condition:
            raise ValueError(f"--where {condition} has no value. Write it like --where doors=4.")
    reading["where"] = [tuple(condition.split("=", 1)) for condition in given.where or ()]
    return Options(**reading)


def _first_stage(words: list[str]) -> dict[str | None, int]:
    sizes: dict[str | None, int] = {}
    for word in words:
        name, _, size = word.rpartition("=")
        try:
            earlier = sizes.setdefault(name or None, int(size))
        except ValueError:
            raise ValueError(
                f"--t0 {word} is not a whole number. Write --t0 10, or --t0 NAME=10."
            ) from None
        if earlier != int(size):
            raise ValueError(f"--t0 {word} contradicts an earlier --t0. Give only one of them.")
    return sizes


def _t0_words(t0: dict[str, int]) -> list[str]:
    """Return the values for --t0: the most common size, then NAME=N for each exception."""
    ((usual, _),) = Counter(t0.values()).most_common(1)
    return [str(usual), *(f"{name}={size}" for name, size in t0.items() if size != usual)]


def _command(
    given: argparse.Namespace, options: Options, more: dict[str, Any], *switches: str
) -> str:
    """Return a `rstutor select` command for the same files, with these options."""
    files = [f"./{file}" if file.startswith("-") else file for file in given.files]
    words = ["rstutor", "select", *files, "--maximize" if given.maximize else "--minimize"]
    words += flags({"delta": given.delta} | more)
    words += [f"--{name}" for name in ("crn", "pairs", *switches) if getattr(given, name)]
    words += flags(options.given())
    return join_command(words)


def _check_outputs(given: argparse.Namespace) -> None:
    """Reject an output that would overwrite the data or another output, or be read as data."""
    taken = {path.resolve(): "the file of replications" for path in files_in(given.files)}
    for name in _OUTPUTS:
        if (path := getattr(given, name)) is None:
            continue
        target = (check_picture if name == "plot" else check_writable)(path)
        for other, use in taken.items():
            if target == other or (target.exists() and other.exists() and target.samefile(other)):
                raise ValueError(f"--{name} {path} would overwrite {use}. Name another file.")
        if name == "csv" and any(target.parent == Path(file).resolve() for file in given.files):
            raise ValueError(
                f"--csv {path} would be read as a system next time. Put it in another folder."
            )
        taken[target] = f"the output of --{name}"


def _save(given: argparse.Namespace, advice: Advice, differences: Intervals | None) -> None:
    if given.log:
        advice.log.save(given.log)
    if given.csv:
        rows = [list(vars(advice.systems[0])), *(vars(each).values() for each in advice.systems)]
        write_atomically(
            given.csv, [csv_text(rows)], "utf-8-sig"
        )  # Excel needs the byte-order mark
    if given.plot:
        (differences or advice.mcb).plot().savefig(given.plot, dpi=150)
    if given.html:
        from rstutor.views.page import save_html

        save_html(advice.log, given.html)
