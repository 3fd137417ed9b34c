"""Choose the observations, from recorded data or a finished run, that give valid intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rstutor import _checks as check
from rstutor._arrays import Floats, floats
from rstutor.engine.procedure import BUILT_IN
from rstutor.engine.run import Run
from rstutor.problems.base import Problem
from rstutor.problems.recorded import RecordedProblem, values_in
from rstutor.procedures.bechhofer import Bechhofer
from rstutor.procedures.clark_yang import ClarkYang
from rstutor.procedures.clean_up import CleanUp
from rstutor.procedures.dudewicz_dalal import DudewiczDalal
from rstutor.procedures.equal_allocation import EqualAllocation
from rstutor.procedures.gsp import GSP
from rstutor.procedures.nsgs import NSGS
from rstutor.procedures.ordinal_optimization import OrdinalOptimization
from rstutor.procedures.rinott import Rinott
from rstutor.procedures.sobel_huyett import SobelHuyett
from rstutor.procedures.subset_selection import SubsetSelection
from rstutor.procedures.tamhane_bechhofer import TamhaneBechhofer
from rstutor.procedures.zeroth_stage import ZerothStage
from rstutor.tables.assumption_checks import is_violation, warnings_on
from rstutor.trace.events import Note, ScreenedOut, Selected
from rstutor.trace.log import EventLog

#: The procedures that fix every sample size in advance.
_FIXED = (EqualAllocation, SubsetSelection, Bechhofer, OrdinalOptimization)
#: The procedures that compute their second-stage sample sizes from δ.
_TWO_STAGE = (Rinott, DudewiczDalal, NSGS, CleanUp, ClarkYang)
_INSTEAD = (
    "Use rs.Rinott for intervals against the best, or rs.EqualAllocation with a new seed for any "
    "kind of interval."
)


@dataclass(frozen=True)
class Evidence:
    """The observations and settings from which confidence intervals are computed."""

    samples: dict[str, Floats]
    maximize: bool
    crn: bool
    alpha: float
    notes: Sequence[str] = ()
    #: After a second stage: its δ, and the means that it compared.
    delta: float = 0
    final_means: Sequence[float] = ()
    #: Words for the title that say which systems are compared, if some are left out.
    among: str = ""
    #: The share of α that these intervals may use. See `before_second_stage`.
    share: float = 1
    #: Whether the data appear to violate an assumption, as one of the notes then says.
    is_in_doubt: bool = False

    def __post_init__(self) -> None:
        if len(self.samples) < 2:
            raise ValueError("There is only one system, and a difference needs two. Add another.")
        for name, values in self.samples.items():
            if len(values) < 2:
                raise ValueError(
                    f"System {name!r} has only one replication, and a variance needs two. Run more."
                )


def before_second_stage(evidence: Evidence) -> Evidence:
    """Give first-stage intervals only α/2, as the screening of NSGS and CleanUp has.

    The data decide whether a user ends with these intervals or with those of the second stage,
    which has the other α/2. So the two error probabilities add up. Under common random numbers
    there are no second-stage intervals, and nothing is shared.
    """
    return evidence if evidence.crn else replace(evidence, share=0.5)


def evidence_in(
    source: Any, alpha: float | None, crn: bool | None, fixed_only: bool = False
) -> Evidence:
    """Return the evidence in a run, a log, a recorded problem or its data.

    If `fixed_only` is true, a run's sample sizes must have been fixed in advance.
    """
    alpha = None if alpha is None else check.probability("alpha", alpha)
    if isinstance(source, Run | EventLog):
        log = source.log if isinstance(source, Run) else source
        if crn not in (None, log.header.crn):
            raise ValueError(
                f"crn={crn!r} conflicts with the setting that this run recorded; leave it out."
            )
        return _of_run(log, alpha, fixed_only)
    if isinstance(source, Problem) and not isinstance(source, RecordedProblem):
        raise TypeError(f"{source!r} has no observations yet; pass a run on it. {_INSTEAD}")
    problem = source if isinstance(source, RecordedProblem) else RecordedProblem(source)
    reading, crn = problem._reading, check.flag("crn", crn or False)
    samples = {name: floats(values) for name, values in values_in(reading, crn).items()}
    notes = warnings_on(reading, crn)
    is_in_doubt = any(map(is_violation, notes))
    return Evidence(samples, problem.maximize, crn, alpha or 0.05, notes, is_in_doubt=is_in_doubt)


def first_stage_of(log: EventLog, alpha: float) -> Evidence:
    """Return the observations at the first screening, or at the end if there was no screening."""
    at = next((at for at, event in enumerate(log) if isinstance(event, ScreenedOut)), -1)
    store, header = log._store, log.header
    statistics = store.statistics_at(at)
    systems = [i for i in statistics.systems.tolist() if statistics.counts(i)]
    samples = {header.name(i): floats(store.observations(i, statistics)) for i in systems}
    among = " of those drawn" if len(systems) < header.n_systems else ""
    return Evidence(samples, header.maximize, header.crn, alpha, among=among)


def _of_run(log: EventLog, alpha: float | None, fixed_only: bool) -> Evidence:
    name, settings, end = log.header.procedure, log.header.settings, log[-1] if log else None
    if not isinstance(end, Selected):
        raise ValueError("This log ends before a selection. Resume it, and pass the finished run.")
    reference = log.header.reference
    if name == reference == ZerothStage.__name__:  # its pilot sample is not used
        inner = settings["procedure"]
        name, reference, settings = inner.get("name"), inner.get("reference"), inner.get("settings")
    procedure = BUILT_IN.get(name) if name == reference else None
    run_alpha = settings.get("alpha", 0.05)
    if procedure not in _FIXED + _TWO_STAGE:
        why = _why_no_intervals(procedure, settings)
        raise ValueError(f"No intervals are valid after {name}: it {why}. {_INSTEAD}")
    evidence = first_stage_of(log, alpha or run_alpha)
    evidence = replace(evidence, notes=[e.text for e in log if isinstance(e, Note)])
    if procedure in _FIXED:
        return evidence
    if fixed_only:
        raise ValueError(
            f"{name} sets its sample sizes from the variances, and these intervals need sizes that "
            "were fixed beforehand. Use rs.mcb_intervals(run), or a run of rs.EqualAllocation."
        )
    screened = any(isinstance(event, ScreenedOut) for event in log)
    if screened and (len(end.subset) == 1 or log.header.crn):
        return before_second_stage(evidence)
    if log.header.crn and procedure is not ClarkYang:
        raise ValueError(
            f"No intervals are valid after {name} with common random numbers. Use rs.ClarkYang."
        )
    if evidence.alpha != run_alpha:
        raise ValueError(
            f"alpha={alpha} cannot be used: the run's samples were sized for alpha={run_alpha}. "
            "Leave it out."
        )
    names = [log.header.name(i) for i in end.subset.tolist()]
    return replace(
        evidence,
        samples={name: evidence.samples[name] for name in names},
        delta=settings["delta"],
        final_means=end.means.tolist(),
        among=" survivor" if len(names) < log.header.n_systems else "",
    )


def _why_no_intervals(procedure: type | None, settings: Mapping[str, Any]) -> str:
    if procedure is None:
        return "is your own procedure, so rstutor does not know how it chose its sample sizes"
    if procedure is SobelHuyett:
        return "has outputs of 0 or 1, and these intervals are for normal outputs"
    if procedure in (TamhaneBechhofer, GSP):
        return "takes more observations only if sample means pass its screening, which biases them"
    if "m" in settings and "alpha" in settings:
        return "chooses its sample sizes for a subset, and not for the best system"
    return "uses the sample means to decide where to sample or when to stop, which biases them"
