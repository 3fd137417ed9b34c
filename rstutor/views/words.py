"""Each event as one plain sentence."""

from functools import singledispatch

import numpy as np

from rstutor._text import count, listing, num
from rstutor.trace import events as ev
from rstutor.views.timeline import Moment


def sentence(moment: Moment) -> str:
    return moment.event._own_sentence() or _say(moment.event, moment)


def _systems(moment: Moment, systems: object, most: int = 5) -> str:
    listed = np.asarray(systems).tolist()
    if len(listed) > 2 * most:
        return count(len(listed), "system")
    return f"system{'s' * (len(listed) != 1)} {moment.timeline.header.list_names(listed, most)}"


@singledispatch
def _say(event: ev.Event, moment: Moment) -> str:
    return event.describe()


@_say.register
def _(event: ev.StageStarted, moment: Moment) -> str:
    return f"{event.name} begins. {event.goal}".strip()


@_say.register
def _(event: ev.Note, moment: Moment) -> str:
    return f"Note: {event.text}"


@_say.register
def _(event: ev.Sampled, moment: Moment) -> str:
    who, counts = _systems(moment, event.systems), event.counts
    if len(event.values) == 1:
        return f"One more observation of {who} comes out at {num(event.values[0], 4)}."
    if len(set(counts.tolist())) == 1:
        each = f" each of {who}" if len(counts) > 1 else f" {who}"
        return f"We take {count(int(counts[0]), 'observation')} of{each}."
    return f"We take {count(len(event.values), 'observation')}, shared among {who}."


@_say.register
def _(event: ev.SubsetDrawn, moment: Moment) -> str:
    new, everyone = count(len(event.systems), "system"), moment.timeline.header.n_systems
    if not len(event.kept):
        return f"We draw {new} at random from all {everyone:,}; they form the subset G."
    return f"The best {len(event.kept)} stay in G, and we draw {new} at random to join them."


@_say.register
def _(event: ev.Ranked, moment: Moment) -> str:
    as_g_prime = " as G′" if "subset_drawn" in moment.timeline.by_kind else ""
    leader = f"; {_systems(moment, event.systems[:1])} leads" if len(event.systems) else ""
    return (
        f"We rank the {count(len(event.systems), 'system')} by sample mean and keep the best "
        f"{event.keep}{as_g_prime}{leader}."
    )


@_say.register
def _(event: ev.BudgetChecked, moment: Moment) -> str:
    held = f"The systems now in G hold {count(event.spent, 'observation')}"
    if event.stop:
        return f"{held}, which meets the budget of {event.budget:,}, so the rounds end."
    if event.spent >= event.budget:
        return f"{held}, which meets the budget, but min_rounds calls for another round."
    return f"{held}, short of the budget of {event.budget:,}, so round {event.rounds + 1} begins."


@_say.register
def _(event: ev.Allocated, moment: Moment) -> str:
    total = int(event.counts.sum())
    if total <= 0:
        return "Every system already has its share, so none gets more this round."
    top = int(event.counts.argmax())
    who, more = _systems(moment, event.systems[top : top + 1]), count(total, "more sample")
    if event.rule == "knowledge_gradient":
        return f"The next sample goes to {who}, where it is expected to improve the choice most."
    if event.rule == "equal":
        return f"We share {more} evenly among {_systems(moment, event.systems)}."
    means = moment.state.means(event.systems)
    leads = top == (means.argmax() if moment.timeline.header.maximize else means.argmin())
    why = {
        "ocba": "it leads, and every rival is compared with it"
        if leads
        else "it is close to the leader for how noisy it is",
        "ocba_m": "it is close to the line between chosen and not chosen, for how noisy it is",
    }.get(event.rule.removesuffix("_rounded"))
    reason = f", because {why}" if why else ""
    return f"We allocate {more}; {who} gets the most, {event.counts[top]:,}{reason}."


@_say.register
def _(event: ev.ScreenedOut, moment: Moment) -> str:
    left, n = len(moment.state.contenders), len(event.systems)
    if n == 0:
        return f"Nobody is screened out: no gap passes its allowance, so all {left:,} remain."
    who, remain = _systems(moment, event.systems), f"{left:,} remain{'s' * (left == 1)}"
    if event.rule == "halving":
        return f"We drop {who} for being in the worse half; {remain}."
    if not len(event.by):
        return f"We screen out {who}; {remain}."
    rivals = _systems(moment, np.unique(event.by), 3)
    how = "leave the triangle" if event.rule == "triangle" else "trail by more than the allowance"
    how = how.replace(" ", "s ", 1) if n == 1 else how
    return f"We screen out {who}, which {how}, beaten by {rivals}; {remain}."


@_say.register
def _(event: ev.SizeComputed, moment: Moment) -> str:
    if not len(event.sizes):
        return "No system needs more observations."
    more = event.sizes - moment.state.counts(event.systems)
    extra = sum(np.maximum(0, more).tolist())
    if extra == 0:
        return "Every system already has as many observations as its variance calls for."
    if np.ptp(event.sizes) == 0:
        return f"With h = {num(event.h)}, each system needs N = {event.sizes[0]:,} observations."
    hungriest = int(more.argmax())
    who = _systems(moment, event.systems[hungriest : hungriest + 1])
    return (
        f"Each system's variance sets the size N that it needs: "
        f"{count(extra, 'more observation')} in all, with {who} furthest short."
    )


@_say.register
def _(event: ev.MeansWeighted, moment: Moment) -> str:
    return "We weight each system's two stage means so that all become equally precise."


@_say.register
def _(event: ev.T0Chosen, moment: Moment) -> str:
    if not len(event.candidates):
        return f"We go on with t0 = {event.t0}, and set the pilot aside."
    sizes = sorted(set(event.sizes.tolist())) or [event.t0]
    own = ", by system," if len(sizes) > 1 else ""
    return (
        f"The pilot predicts that t0 = {listing([str(size) for size in sizes])}{own} gives the "
        f"lowest {event.objective}; it is now set aside, so that it cannot bias what follows."
    )


@_say.register
def _(event: ev.Selected, moment: Moment) -> str:
    n, truth = len(event.subset), moment.timeline.truth
    why = f", the best-looking of the {n:,} in contention" if n > 1 else ", the only one left" * n
    spent = count(moment.state.total_samples, "sample")
    said = f"We select system {moment.name(event.system)}{why}, after {spent}"
    if moment.reveal and truth is not None:
        everyone = moment.timeline.header.n_systems
        said += f"; its true rank is {truth.true_rank(event.system):,} of {everyone:,}"
    return f"{said}."
