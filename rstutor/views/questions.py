"""Questions to put to a learner just before a decision."""

from dataclasses import dataclass

from rstutor._text import listing, num
from rstutor.trace import events as ev
from rstutor.trace.rules import formula_of
from rstutor.views.timeline import Moment, Timeline
from rstutor.views.worked import size_givens, size_subject

_GIVENS = {"t": "t", "h2": "h²", "r": "r", "delta": "δ"}


@dataclass(frozen=True)
class Question:
    """With `choices`, the answer is among those systems: `several` of them, or one.

    `right` holds the systems, any that tie, or else the one number.
    """

    prompt: str
    right: frozenset[int]
    answer: str
    choices: tuple[int, ...] = ()
    several: bool = False

    def is_right(self, guess: set[int]) -> bool:
        return guess == self.right if self.several else bool(guess & self.right)


def askable(timeline: Timeline) -> list[int]:
    """The positions of the decisions worth predicting."""
    return [at for at, event in enumerate(timeline.log) if at and _worth_asking(event)]


def _worth_asking(event: ev.Event) -> bool:
    if isinstance(event, ev.Allocated):
        return event.rule != "equal" and bool((event.counts > 0).any())
    if isinstance(event, ev.SizeComputed):
        return len(event.sizes) > 0 and bool((event.variances >= 0).all()) and event.delta > 0
    return isinstance(event, ev.ScreenedOut)


def question_about(moment: Moment) -> Question:
    """The question that the event at this moment answers."""
    event, header = moment.event, moment.timeline.header
    if isinstance(event, ev.SizeComputed):
        at = size_subject(event, moment)
        (h, s, delta, least), size = size_givens(event, moment, at), int(event.sizes[at])
        return Question(
            f"How large is N for system {moment.name(event.systems[at])}? Here h = {h}, s = {s}, "
            f"δ = {delta} and T = {least}.",
            frozenset([size]),
            f"N is {size:,}",
        )
    choices = tuple(moment.timeline.at(moment.position - 1).state.contenders.tolist())
    if isinstance(event, ev.Allocated):
        most = event.systems[event.counts == event.counts.max()].tolist()
        prompt = "Which system gets the most new samples? Look at the means and the variances."
        answer = f"the most go to {header.list_names(most)}"
        return Question(prompt, frozenset(most), answer, choices or tuple(event.systems.tolist()))
    out = ev.systems_of(event).tolist()
    numbers = getattr(event, "constants", {})
    givens = [f"{name} = {num(numbers[key])}" for key, name in _GIVENS.items() if key in numbers]
    rule = f" The rule: {formula_of(event)}, with {listing(givens)}." if givens else ""
    prompt = f"Who is screened out? Choose none, one, or several with Ctrl or ⌘.{rule}"
    answer = f"out go {header.list_names(out, 12)}" if out else "nobody is screened out"
    return Question(prompt, frozenset(out), answer, choices or tuple(out), several=True)
