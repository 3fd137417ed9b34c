"""Implement screening followed by Rinott's second stage."""

from typing import Any

import rstutor as rs
from rstutor.course import Draw, Task

STARTER = """
import numpy as np
from scipy import stats


class MyNSGS(rs.Procedure):
    t0: int
    delta: float
    alpha: float

    def stages(self, sim):
"""
BODY = """\
        everyone, k, t0 = sim.systems, sim.n_systems, self.t0
        yield sim.sample(everyone, t0)
        y, s2 = sim.losses(everyone), sim.variances(everyone)
        t = stats.t.ppf((1 - {share} * self.alpha) ** (1 / (k - 1)), t0 - 1)
        W = t * np.sqrt((s2[:, None] + s2) / t0)
        kept = (y[:, None] - y <= np.maximum(0, W - self.delta)).all(axis=1)
        yield rs.ScreenedOut(everyone[~kept])
        if kept.sum() > 1:
            h = rs.rinott_constant(k, 1 - {rest} * self.alpha, t0)
            N = np.maximum(t0, np.ceil(h**2 * s2[kept] / self.delta**2))
            yield rs.RinottSizeComputed(everyone[kept], s2[kept], h, self.delta, N)
            yield sim.sample(everyone[kept], N - t0)
        yield self.select(sim, everyone[kept])
"""
TEXT = """
Write the method `stages` for k systems. Screening uses the error probability {share}·α, and the
second stage uses {rest}·α. Your procedure therefore differs from `rs.NSGS`, which splits α evenly.

1. **First stage.** Take t0 observations of every system.
2. **Screening.** Let t be the (1 − {share}·α)^(1/(k−1)) quantile of Student's t distribution with
   t0 − 1 degrees of freedom, and let W_ij = t·√(s_i²/t0 + s_j²/t0). Keep system i if
   ȳ_i − ȳ_j ≤ max(0, W_ij − δ) for every j. Yield `rs.ScreenedOut(eliminated)`, where `eliminated`
   lists the systems that you do not keep.
3. **Rinott.** If more than one system survives, let
   h = `rs.rinott_constant(k, 1 - {rest} * alpha, t0)`, where k is the original number of systems,
   and let N_i = max(t0, ⌈(h·s_i/δ)²⌉). Yield
   `rs.RinottSizeComputed(survivors, variances, h, delta, sizes)`. Then sample each survivor until
   it has N_i observations.
4. **Selection.** Yield `self.select(sim, survivors)`.

To take observations, write `yield sim.sample(systems, counts)`. `sim.systems` lists all the
systems, and `sim.variances(systems)` gives the sample variances s². `sim.losses(systems)` gives the
sample means ȳ, with their signs changed if a larger mean is better.

The grader runs your class on problems and seeds that you have not seen, both minimising and
maximising, and audits every decision. A class earns no points if it inherits from a built-in
procedure, or calls such a procedure or its steps.
"""
EXAMPLE = """
problem = rs.NormalProblem.evenly_spaced(8, spacing=0.4, stds=1.0)
print(MyNSGS(t0=8, delta=0.5, alpha=0.1).run(problem, seed=1))
"""


def build(draw: Draw) -> list[Task]:
    percent = draw.choice([*range(10, 36), *range(65, 91)])
    split = {"share": percent / 100, "rest": (100 - percent) / 100}

    class Uneven(rs.NSGS):
        def screen(self, sim: Any, systems: Any) -> Any:
            return self.with_error_share(split["share"]).screen(sim, systems)

        def sizes(self, sim: Any, systems: Any) -> Any:
            return self.with_error_share(split["rest"]).sizes(sim, systems)

        def with_error_share(self, share: float) -> rs.NSGS:
            """The standard NSGS procedure in which each stage has error probability share·α."""
            return rs.NSGS(t0=self.t0, delta=self.delta, alpha=2 * share * self.alpha)

    def case(unseen: Draw) -> tuple[rs.Procedure, rs.NormalProblem]:
        # With many systems and a small first-stage sample, some system is usually close to
        # elimination, so a small error in the screening rule changes a decision.
        k = unseen.whole(25, 40)
        means = [unseen.number(-4, 4) for _ in range(k)]
        stds = [unseen.number(0.6, 1.6) for _ in range(k)]
        reference = Uneven(t0=unseen.whole(5, 8), delta=unseen.number(0.7, 1.1), alpha=0.1)
        maximize = unseen.choice([False, True])
        if unseen.choice([False, True]):
            # Add four good systems. The two with low variance test the cases W < δ and
            # (h·s/δ)² < t0. The two with high variance need a second stage.
            stds += [0.1, 0.1, 1.6, 1.6]
            means += [unseen.number(3.7, 4) * (1 if maximize else -1) for _ in range(4)]
        return reference, rs.NormalProblem(means, stds, maximize=maximize)

    task = Task(
        "MyNSGS",
        TEXT.format(**split),
        starter=STARTER + "        raise NotImplementedError  # replace this line",
        solution=STARTER + BODY.format(**split),
        example=EXAMPLE,
        case=case,
        points={"First stage": 1, "Screening": 4, "Rinott": 4, "Selection": 1},
        runs=20,
        close_calls=True,
    )
    return [task]
