"""The steps that procedures are built from. Each formula meets the simulator once, here."""

from collections.abc import Generator, Iterator

import numpy as np

from rstutor._arrays import Floats, Ints, ints
from rstutor._text import num
from rstutor.formulas import screening
from rstutor.formulas.constants import rinott_constant
from rstutor.formulas.paired import PairedVariances
from rstutor.formulas.sizes import required_sizes
from rstutor.procedures.simulator import Simulator
from rstutor.trace import events as ev

FIRST_STAGE = ("Take t0 observations of each system", "First stage")


def first_stage(
    sim: Simulator, t0: int | Ints, delta: float = 0
) -> Generator[ev.Event, None, Floats]:
    """The opening of most procedures: t0 observations of every system. Returns them."""
    yield ev.StageStarted("First stage", "Get a first mean and variance for every system.")
    return (yield from first_look(sim, sim.systems, t0, delta))


def first_look(
    sim: Simulator, systems: Ints, t0: int | Ints, delta: float = 0
) -> Generator[ev.Event, None, Floats]:
    """Sample systems for the first time, and point out anything that will mislead."""
    systems = ints(systems)
    yield (sampled := sim.sample(systems, t0))
    if len(constant := systems[sim.variances(systems) == 0]):
        yield ev.Note(
            f"Zero sample variance: {sim._log.header.list_names(constant)}. Such a system is "
            "treated as known exactly. If its output can vary, use a larger t0."
        )
    means = sim.means(systems).tolist() if delta else []
    if len(means) > 1 and delta > (spread := max(means) - min(means)):
        yield ev.Note(
            f"δ = {num(delta)} is wider than the whole range of the sample means, {num(spread)}. "
            "Almost any choice would be within δ of the best; a smaller δ asks for more."
        )
    return sampled.values


def ordinal_stage(
    sim: Simulator, g: int, k: int, t0: int, delta: float = 0
) -> Generator[ev.Event, None, ev.Ranked]:
    """Ordinal optimization: draw g systems blindly, and keep the k that look best."""
    yield ev.StageStarted(
        "Ordinal optimization", "Look at a random subset G: it very likely holds a good system."
    )
    yield (drawn := sim.draw(g))
    yield from first_look(sim, drawn.systems, t0, delta)
    yield (ranking := rank(sim, drawn.systems, k))
    return ranking


def rank(sim: Simulator, systems: Ints, keep: int) -> ev.Ranked:
    """Order systems by sample mean, best first. Of tied ones, the lower index comes first."""
    order = np.lexsort((systems, sim.losses(systems)))
    return ev.Ranked(systems[order], sim.means(systems)[order], keep)


def spend(sim: Simulator, allocation: ev.Allocated) -> Iterator[ev.Event]:
    yield allocation
    yield sim.sample(allocation.systems, allocation.counts)


def screening_stage(decision: ev.ScreenedOut, sim: Simulator) -> Generator[ev.Event, None, Ints]:
    """Announce a screening, and return its survivors."""
    yield ev.StageStarted("Screening", "Drop each system that trails by more than its allowance.")
    yield decision
    return sim.contenders


def t_screen(
    sim: Simulator,
    systems: Ints,
    *,
    alpha: float,
    k: int,
    nu: int,
    delta: float,
    paired: bool = False,
) -> ev.ScreenedOut:
    """Keep i if ȳ_i ≤ ȳ_j + max(0, W_ij − δ) for every j, with t set for k systems."""
    t = screening.screening_quantile(alpha, k, nu, paired)
    pairs = paired_variances(sim, systems) if paired else None
    errors = (
        (lambda rows: pairs(rows) / pairs.n)
        if pairs
        else screening.independent_errors(sim.variances(systems), sim.counts(systems))
    )
    rivals = screening.closest_rivals(sim.losses(systems), screening.t_allowances(errors, t, delta))
    constants = {"t": t, "delta": delta, "alpha": alpha, "k": k, "nu": nu}
    return screened_out(systems, rivals, "paired_t" if paired else "t", constants, pairs)


def paired_variances(sim: Simulator, systems: Ints) -> PairedVariances:
    """The variances of paired differences, over as many observations as all the systems have."""
    n = int(sim.counts(systems).min())
    return PairedVariances(np.array([sim.observations(i)[:n] for i in systems.tolist()]))


def screened_out(
    systems: Ints,
    rivals: screening.Rivals,
    rule: str,
    constants: dict[str, float],
    pairs: PairedVariances | None = None,
) -> ev.ScreenedOut:
    """The event for a screening: a system is out if its gap passes its allowance."""
    beaten = rivals.gaps > rivals.allowances
    out, kept = beaten.nonzero()[0], (~beaten).nonzero()[0]
    by, variances = systems[rivals.by], pairs.with_partners(rivals.by) if pairs else np.empty(0)
    return ev.ScreenedOut._unchecked(
        systems=systems[out],
        by=by[out],
        gaps=rivals.gaps[out],
        allowances=rivals.allowances[out],
        variances=variances[out] if pairs else variances,
        kept=systems[kept],
        kept_by=by[kept],
        kept_gaps=rivals.gaps[kept],
        kept_allowances=rivals.allowances[kept],
        kept_variances=variances[kept] if pairs else variances,
        rule=rule,
        constants={name: float(value) for name, value in constants.items()},
    )


def rinott_sizes(
    sim: Simulator, systems: Ints, *, k: int, confidence: float, t0: int, delta: float
) -> ev.RinottSizeComputed:
    """N_i = max(T_i, ⌈(h·s_i/δ)²⌉), with Rinott's h for k systems."""
    h = rinott_constant(k, confidence, t0)
    constants = {"k": k, "confidence": confidence, "t0": t0}
    return ev.RinottSizeComputed(
        *size_fields(systems, sim.variances(systems), h, delta, sim.counts(systems)), constants
    )


def size_fields(
    systems: Ints, variances: Floats, h: float, delta: float, minimums: Ints
) -> tuple[Ints, Floats, float, float, Ints, Ints]:
    """The fields of a `SizeComputed`, in order."""
    return systems, variances, h, delta, required_sizes(variances, h, delta, minimums), minimums


def second_stage(
    sim: Simulator, sizes: ev.SizeComputed, name: str = "Rinott"
) -> Iterator[ev.Event]:
    """Bring each system up to its N_i."""
    yield ev.StageStarted(name, "Sample each system enough to find the best to within δ.")
    yield sizes
    yield sim.sample(sizes.systems, np.maximum(0, sizes.sizes - sim.counts(sizes.systems)))
