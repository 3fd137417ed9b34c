"""The final selection, which `Procedure.select` makes."""

import numpy as np

from rstutor._arrays import ints
from rstutor._text import count, digits_to_tell, num
from rstutor.explanations import mistakes as known
from rstutor.explanations.base import Answer, Explanation, Numbers, Row
from rstutor.explanations.context import Step
from rstutor.explanations.guarantees import aims_at_subset
from rstutor.explanations.panels import Panels, only
from rstutor.explanations.plots import Plots, Series
from rstutor.trace.events import MeansWeighted, Selected


class BestMean(Explanation):
    event_class = Selected
    formula = "select the best mean among the systems in contention"
    worked = "best mean = {best} (system {first}); next = {next} (system {second})"

    def numbers(self, step: Step) -> Numbers:
        e: Selected = step.event
        values = {}
        if len(e.means) > 1:
            first, second = np.lexsort((e.subset != e.system, step.signed(e.means)))[:2]
            digits = max(4, digits_to_tell(e.means[first], e.means[second]) - 1)
            values = {"best": num(e.means[first], digits), "first": step.name(e.subset[first])}
            values |= {"next": num(e.means[second], digits), "second": step.name(e.subset[second])}
        return Numbers(ints([e.system]), values, e.system)

    def working(self, row: Row) -> str:
        return self.fill(self.worked, row) if "best" in row else ""

    def describe(self, step: Step) -> str:
        spent = count(step.statistics.total_samples, "observation")
        e, name = step.event, step.name(step.event.system)
        if len(e.subset) and aims_at_subset(step.header):
            said = f"The result is a subset, {step.names(np.sort(e.subset))}, after {spent}."
            reason = self._reason(step) if len(e.subset) > 1 else ""
            return f"{said} First among them is system {name}{reason}." if reason else said
        return f"We select system {name}{self._reason(step)}, after {spent}."

    def _reason(self, step: Step) -> str:
        """Nothing, unless the event's own numbers show that it is the best of its subset."""
        e: Selected = step.event
        if e.subset.tolist() == [e.system] and len(step.contenders) == 1:
            return ", the only one left"
        if len(e.subset) < 2 or e.system not in e.subset:
            return ""
        sample_means = step.statistics.means(e.subset)
        means = e.means if len(e.means) else sample_means
        best = e.subset[step.signed(means) == step.signed(means).min()]
        if e.system not in best:
            return ""
        if np.allclose(means, sample_means, rtol=1e-12, atol=0):
            mean = "sample mean"
        else:
            mean = "weighted mean" if step.latest(MeansWeighted) else "estimate"
        if len(best) > 1:
            return f", one of {len(best):,} that tie for the best {mean}"
        return f", which has the best {mean} of the {len(e.subset):,} in contention"

    def answer(self, step: Step) -> Answer:
        return Answer("one", {step.event.system: 1}, f"we select {step.names(step.event.system)}")

    def mistakes(self, step: Step) -> known.Variants:
        e: Selected = step.event
        if len(e.means):
            yield known.DIRECTION, Selected(e.subset[step.signed(e.means).argmax()])

    def coding_mistakes(self, step: Step) -> known.Variants:
        e, t0 = step.event, step.setting("t0")
        if not (len(e.means) and isinstance(t0, int)):
            return
        seen = [step.store.observations(i, step.statistics) for i in e.subset.tolist()]
        for name, means in {
            "selecting by the first-stage means": [np.mean(x[:t0]) for x in seen],
            "selecting without the first stage": [np.mean(x[t0:] or x) for x in seen],
        }.items():
            yield name, Selected(e.subset[step.signed(np.array(means)).argmin()])

    def plot(self, panels: Panels, numbers: Numbers) -> Plots:
        e: Selected = panels.step.event
        means = panels.by_row(e.subset, e.means) if len(e.means) else panels.y
        chosen = only(panels.systems == e.system, means)
        weighted = ~np.isclose(means, panels.y, rtol=1e-9, atol=0)
        marks = [
            Series("other estimate", only(weighted, means), "the mean that is compared"),
            Series("chosen", chosen, "selected", texts=["selected"] * len(chosen)),
        ]
        return [panels.means(*marks), panels.counts()]
