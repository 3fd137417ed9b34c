"""Tables of replications, clean and faulty, for the tests and the benchmark of the checks."""

import numpy as np

from rstutor.tables.assumption_checks import warnings_on
from rstutor.tables.reading import Reading

#: Each check, and the words by which its warning is known.
CHECKS = {
    "copies": "look like copies",
    "zeros": "start or end with zeros",
    "summary row": "equals the mean or sum",
    "drift": "drift up or down",
    "autocorrelation": "are autocorrelated",
    "correlation": "rise and fall together",
}
#: Replications and systems.
SHAPES = [(6, 2), (10, 3), (20, 5), (100, 3), (10, 60)]
CLEAN = {
    "normal": lambda rng, shape: rng.normal(50, 5, shape),
    "rounded": lambda rng, shape: rng.normal(50, 2, shape).round(1),
    "skewed": lambda rng, shape: rng.lognormal(0, 1.5, shape).round(3),
    "counts": lambda rng, shape: rng.poisson(3, shape),
    "0 or 1": lambda rng, shape: rng.random(shape) < 0.2,
    "often zero": lambda rng, shape: np.maximum(0, rng.normal(1, 1, shape)).round(2),
    "common random numbers": lambda rng, shape: (
        rng.normal(50, 2, (shape[0], 1)) + rng.normal(0, 0.3, shape)
    ).round(2),
}


def _noise(rng):
    return rng.normal(50, 5, (20, 5)).round(2)


def _ar(rng):
    x = rng.normal(size=(20, 5))
    for j in range(1, 20):
        x[j] = 0.7 * x[j - 1] + 0.51**0.5 * x[j]
    return x


FAULTY = {
    "copies": lambda rng: _noise(rng)[[*range(19), 4]],
    "zeros": lambda rng: _noise(rng) * (np.arange(20) > 0)[:, None],
    "summary row": lambda rng: np.vstack([x := _noise(rng)[:19], x.mean(axis=0).round(2)]),
    "drift": lambda rng: _noise(rng) + np.linspace(0, 10, 20)[:, None],
    "autocorrelation": _ar,
    "correlation": lambda rng: _noise(rng) + rng.normal(0, 5, (20, 1)),
}


def alarms(table):
    systems = {str(i): column for i, column in enumerate(np.asarray(table, float).T.tolist())}
    said = " ".join(warnings_on(Reading("wide", systems, "", []), crn=False))
    return [check for check, words in CHECKS.items() if words in said]


def covers(intervals, means, best=min):
    """Whether all hold. An interval against the best is against the others that are listed."""
    listed = {row.system for row in intervals}

    def truth(row):
        others = [row.other] if row.other else listed - {row.system}
        return means[int(row.system)] - best(means[int(name)] for name in others)

    return all(row.low <= truth(row) <= row.high for row in intervals)
