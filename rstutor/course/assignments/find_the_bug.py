"""Find and mend a planted bug."""

import rstutor as rs
from rstutor.course import Draw, Question, Task

CORRECT = """
import numpy as np
from scipy import stats


class Suspect(rs.Procedure):
    t0: int
    delta: float
    alpha: float

    def stages(self, sim):
        yield sim.sample(sim.systems, self.t0)
        yield self.screen(sim, sim.systems)
        survivors = sim.contenders
        if len(survivors) > 1:
            yield (plan := self.sizes(sim, survivors))
            yield sim.sample(survivors, plan.sizes - self.t0)
        yield self.select(sim, survivors)

    def screen(self, sim, systems):
        y, s2 = sim.losses(systems), sim.variances(systems)
        t = stats.t.ppf((1 - self.alpha / 2) ** (1 / (len(systems) - 1)), self.t0 - 1)
        W = t * np.sqrt((s2[:, None] + s2) / self.t0)
        beaten = y[:, None] - y > np.maximum(0, W - self.delta)
        return rs.ScreenedOut(systems[beaten.any(axis=1)])

    def sizes(self, sim, systems):
        s2 = sim.variances(systems)
        h = rs.rinott_constant(sim.n_systems, 1 - self.alpha / 2, self.t0)
        N = np.maximum(self.t0, np.ceil(h**2 * s2 / self.delta**2))
        return rs.RinottSizeComputed(systems, s2, h, self.delta, N)

    def select(self, sim, systems):
        return rs.Selected(systems[sim.losses(systems).argmin()], systems)
"""
#: For each bug: the method that contains it, the correct code, and the code that replaces it.
BUGS = [
    ("screen", "y, s2 = sim.losses", "y, s2 = sim.means"),
    ("screen", "(1 - self.alpha / 2) **", "(1 - self.alpha) **"),
    ("screen", "W - self.delta", "W"),
    ("screen", "y[:, None] - y >", "y - y[:, None] >"),
    ("screen", "s2) / self.t0)", "s2) / (self.t0 - 1))"),
    ("sizes", "(sim.n_systems,", "(len(systems),"),
    ("sizes", "1 - self.alpha / 2, self.t0)", "1 - self.alpha, self.t0)"),
    ("sizes", "np.ceil", "np.floor"),
    ("sizes", "h**2 * s2 /", "h**2 * s2**2 /"),
    ("sizes", "/ 2, self.t0)", "/ 2, self.t0 + 1)"),
    ("stages", "plan.sizes - self.t0", "plan.sizes"),
    ("select", "[sim.losses(systems).argmin", "[sim.means(systems).argmin"),
]
EXAMPLE = """
def first_failed_audit():
    for seed in range(40):
        problem = rs.NormalProblem.evenly_spaced(30, spacing=0.25, maximize=seed % 2 == 1)
        run = Suspect(t0=6, delta=0.8, alpha=0.1).run(problem, seed=seed)
        report = rs.audit(run.log, against=rs.NSGS)
        if not report.ok:
            break
    return report


# In a notebook, rs.Player(first_failed_audit()) opens the run at the first wrong decision.
print(first_failed_audit())
"""


def case(unseen: Draw) -> tuple[rs.Procedure, rs.NormalProblem]:
    k = unseen.whole(25, 40)
    means = [unseen.number(-4, 4) for _ in range(k)]
    stds = [unseen.number(0.6, 1.6) for _ in range(k)]
    reference = rs.NSGS(t0=unseen.whole(5, 8), delta=unseen.number(0.7, 1.1), alpha=0.1)
    return reference, rs.NormalProblem(means, stds, maximize=unseen.choice([False, True]))


def build(draw: Draw) -> list[str | Question | Task]:
    method, right, wrong = draw.choice(BUGS)
    task = Task(
        "Suspect",
        """
        `Suspect` should make exactly the same decisions as `rs.NSGS`, whether a smaller or a larger
        mean is better. It contains one bug, which may differ from those of your classmates. Fix the
        bug in the cell below.

        The grader runs your class on problems and seeds that you have not seen, and awards the
        points only if every decision is right. A class earns no points if it inherits from a
        built-in procedure, or calls such a procedure or its steps.
        """,
        starter=CORRECT.replace(right, wrong),
        solution=CORRECT,
        example=EXAMPLE,
        case=case,
        points=8,
        runs=20,
        close_calls=True,
    )
    text = 'Which method contained the bug: `"stages"`, `"screen"`, `"sizes"` or `"select"`?'
    methods = ["stages", "screen", "sizes", "select"]
    return [task, Question("faulty_method", text, method, points=2, labels=methods)]
