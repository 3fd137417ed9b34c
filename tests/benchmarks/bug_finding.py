"""How often check_procedure finds a planted bug and its line, and how often it is wrong.

Name a folder of tests/data/homework. The method was adjusted to all of them except "unseen", which
is the default. If you adjust it to that one too, write new solutions and bugs.
"""

import statistics
import sys
import time
from pathlib import Path

from measuring import head, row

import rstutor as rs

sys.path.insert(0, str(Path(__file__).parents[1]))
from homework import bugs_of, solutions, source_of, with_bug


def main(homework="unseen"):
    source, bugs = source_of(homework), bugs_of(homework)
    head("Function", "Bug", "Caught", "Line", "Fix", "Name given", "Seconds")
    results = []
    for label, name, right, wrong in bugs:
        cls, reference, line = with_bug(name, right, wrong, source)
        start = time.perf_counter()
        report = rs.check_procedure(cls, against=reference, progress=False)
        seconds = time.perf_counter() - start
        found = "right" if line in report.lines else "wrong" if report.lines else "none"
        results.append((not report.ok, found, seconds))
        row(name, label, not report.ok, found, bool(report.fix), report.mistake, f"{seconds:.1f}")

    caught, found, seconds = zip(*results)
    correct = solutions(source).values()
    alarms = sum(not rs.check_procedure(cls, against=against).ok for cls, against in correct)
    head("Measure", "Result")
    row("False alarms", f"{alarms} of {len(correct)}")
    row("Bugs caught", f"{sum(caught)} of {len(bugs)}")
    row("The faulty line is among those given", found.count("right"))
    row("Only other lines are given", found.count("wrong"))
    row("Median and longest time", f"{statistics.median(seconds):.1f} s, {max(seconds):.0f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
