"""`rstutor table1`: the paper's experiments, beside its figures."""

from argparse import Namespace
from typing import Any

from rstutor._files import check_writable
from rstutor.studies.table1 import table1


def add_to(commands: Any) -> None:
    parser = commands.add_parser("table1", help="rebuild the paper's Table I")
    add = parser.add_argument
    add("--replications", type=int, default=100, help="runs for each row (%(default)s)")
    add("--measure", choices=("system", "queue"), default="system", help="time in (%(default)s)")
    add("--customers", type=int, default=50, help="averaged in one observation (%(default)s)")
    add("--seed", type=int, default=1, help="random seed (%(default)s)")
    add("--jobs", type=int, default=1, help="workers, or -1 for every core (%(default)s)")
    add("--csv", metavar="FILE", help="also write every figure as CSV")
    parser.set_defaults(run=_run)


def _run(options: Namespace) -> int:
    if options.csv:
        check_writable(options.csv)
    table = table1(
        options.replications,
        options.seed,
        measure=options.measure,
        customers=options.customers,
        n_jobs=options.jobs,
    )
    print(table)
    if options.csv:
        table.to_csv(options.csv)
    return 130 if table.partial else 0
