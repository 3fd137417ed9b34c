"""On data that people bring: false alarms, what the checks catch, and asking again."""

import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np
from measuring import head, row, slow

import rstutor as rs

sys.path.insert(0, str(Path(__file__).parents[1]))
from made_up_data import CHECKS, CLEAN, FAULTY, SHAPES, alarms

TABLES, RUNS = 1000, 4000


def false_alarms():
    rng, worst = np.random.default_rng(1), Counter()
    for kind, make in CLEAN.items():
        for shape in SHAPES:
            times = Counter(check for _ in range(TABLES) for check in alarms(make(rng, shape)))
            for check, n in times.items():
                if not (check == "correlation" and "common" in kind):
                    worst[check] = max(worst[check] or (0, ""), (n, f"{kind}, {shape}"))
    head("Check", "False alarms at worst", "On", "Caught, 5 systems × 20")
    for check in CHECKS:
        n, where = worst[check] or (0, "")
        caught = sum(check in alarms(FAULTY[check](rng)) for _ in range(TABLES))
        row(check, f"{n / TABLES:.1%}", where, f"{caught / TABLES:.0%}")


def asking_again():
    """Two systems, 0.01σ apart. An error is being left with the worse one alone."""
    rng, errors = np.random.default_rng(1), Counter()
    for _ in range(RUNS):
        problem = rs.RecordedProblem(dict(zip("ab", rng.normal([[0], [0.01]], 1, (2, 100)))))
        subsets = (rs.SubsetSelection(t0=n).run(problem).subset for n in range(10, 101, 10))
        first = next(subsets)
        errors["Once, after 10 replications"] += first == (1,)
        decided = first if len(first) == 1 else next((s for s in subsets if len(s) == 1), ())
        errors["After every 10, up to 100, until one wins"] += decided == (1,)
    head("Asking", "The best is screened out")
    for way, n in errors.items():
        row(way, f"{n / RUNS:.1%}")


def workers():
    head("A simulator of 50 ms", "Observations", "One worker", "Two", "Times as fast")
    problem = rs.SimulationProblem(slow, 6)
    for name, procedure in {
        "Rinott, with the workers' start": rs.Rinott(delta=0.5),
        "Rinott": rs.Rinott(delta=0.5),
        "KN, a round at a time": rs.KN(delta=0.4),
    }.items():
        times = []
        for n_jobs in (1, 2):
            start = time.perf_counter()
            run = procedure.run(problem, 1, n_jobs=n_jobs)
            times.append(time.perf_counter() - start)
        row(name, run.total_samples, *(f"{t:.1f} s" for t in times), f"{times[0] / times[1]:.2f}")


if __name__ == "__main__":
    for part in (false_alarms, asking_again, workers):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            part()
