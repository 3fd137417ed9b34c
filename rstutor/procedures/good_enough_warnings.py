"""The two kinds of problem on which `GoodEnough` does badly, as they show in a run's own data.

`tests/benchmarks/good_enough.py` measures it against the procedures that these warnings name.
"""

from collections.abc import Iterator

import numpy as np

from rstutor._arrays import Ints
from rstutor._text import num
from rstutor.engine.simulator import Simulator
from rstutor.trace.events import Note

#: Successive halving does well with about this many observations for each system that it draws.
_PER_HALVED_SYSTEM = 35


def warn_of_ties(sim: Simulator, drawn: Ints, budget: int) -> Iterator[Note]:
    """Warn if nearly all the systems start with the best possible mean, as with rare failures."""
    losses = sim.losses(drawn)
    tied = int(np.count_nonzero(losses == losses.min()))
    if len(drawn) >= 20 and tied >= 0.8 * len(drawn):
        g = min(sim.n_systems, max(2, budget // _PER_HALVED_SYSTEM))
        yield Note(
            f"{tied:,} of the {len(drawn):,} systems drawn tie for the best mean, as they do if "
            "the output is a rare event. GoodEnough then spreads its budget too thinly, and may "
            f"select a poor system. rs.SuccessiveHalving(budget={budget}, g={g}) is safer."
        )


def warn_of_unequal_variances(sim: Simulator, budget: int) -> Iterator[Note]:
    """Warn if the variances clearly differ, and there are few enough systems to estimate each."""
    if budget < 20 * sim.n_systems:
        return
    most_sampled = sim.systems[np.argsort(-sim.counts(sim.systems), kind="stable")[:50]]
    samples = [sim.observations(i) for i in most_sampled.tolist() if sim.counts(i) >= 3]
    samples = [x for x in samples if len(np.unique(x)) > 2]  # OCBA is no remedy for 0 or 1
    stds = [float(x.std(ddof=1)) for x in samples]
    if len(stds) < 2 or max(stds) < 2 * min(stds):
        return
    from scipy.stats import levene  # slow to import

    with np.errstate(all="ignore"):
        p_value = levene(*samples, center="median").pvalue
    if p_value < 0.01:
        yield Note(
            f"The sample standard deviations range from {num(min(stds))} to {num(max(stds))}, but "
            "GoodEnough uses one pooled value. If the best system is a noisy one, it may be given "
            f"up too soon. rs.OCBALL(budget={budget}) is safer, because it uses each variance."
        )
