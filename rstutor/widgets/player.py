"""The player: step through a log, with words, formulas and plots."""

from bisect import bisect_left
from functools import partial
from typing import Any

import ipywidgets as w
import traitlets
from matplotlib.figure import Figure

from rstutor._text import as_html
from rstutor.problems.base import Problem
from rstutor.procedures.run import Run
from rstutor.studies.audit import Audit
from rstutor.trace.diff import Difference, diff
from rstutor.trace.log import EventLog
from rstutor.views.markup import words_html
from rstutor.views.scene import Scenes
from rstutor.views.timeline import Moment, Timeline, following, previous
from rstutor.widgets.base import Shell, show
from rstutor.widgets.quiz import Quiz

_SPEEDS = [("slow", 2000), ("medium", 800), ("fast", 200)]
_MOST_STAGES, _MOST_CHOICES = 10, 2000
_FOLLOWED = "the system followed"


class _Pane:
    """One log's words and picture."""

    def __init__(self, shell: Shell, timeline: Timeline, narrow: bool) -> None:
        self.timeline, self._narrow = timeline, narrow
        self.scenes = Scenes(timeline, narrow)
        self.scenes.warm_up()
        self.words, self.picture = shell._own(w.HTML(), "rs-text"), shell._picture()

    def show(self, moment: Moment) -> None:
        self.words.value = words_html(moment, with_code=not self._narrow)
        self.picture.value = self.scenes.board(moment).png(moment)


class Player(Shell):
    """Replays a log. Given two, or the result of `diff` or `audit`, it opens both at the fault.

    Attributes
    ----------
    position : the index of the event on show. Negative numbers count from the end.
    reveal : whether to show the true means and variances, where they are known.
    predict : whether to stop and ask before each decision.
    system : the system to follow, by index or name, or None.

    `problem` supplies the truth for a loaded log. Call `close()` to free the figures.
    """

    position: Any = traitlets.Any(0)
    system: Any = traitlets.Any(None)
    reveal = traitlets.Bool(False)
    predict = traitlets.Bool(False)

    def __init__(
        self,
        log: EventLog | Run | Difference | Audit,
        other: EventLog | None = None,
        *,
        position: int | None = None,
        reveal: bool = False,
        predict: bool = False,
        system: int | str | None = None,
        problem: Problem | None = None,
    ) -> None:
        report: Any = log if other is None else diff(log, other)  # type: ignore[arg-type]
        sides = report._sides if isinstance(report, Difference | Audit) else [(report, 0)]
        timelines = [Timeline(side, problem) for side, _ in sides if side or side is sides[0][0]]
        super().__init__("rs-player")
        self._timeline, self._parting = timelines[0], [at for _, at in sides]
        self.position = self._parting[0] if position is None else position
        self.reveal, self.predict, self.system = reveal, predict, system
        self._panes = [_Pane(self, timeline, len(timelines) > 1) for timeline in timelines]
        self._quiz = Quiz(self, self._timeline, lambda: self._go(self.position + 1))
        self._story = self._own(w.HTML(), "rs-story-box")
        self._plays: list[Any] = []
        self._displayed = False
        self._make_controls()
        self._body = [self._stage_strip(), *self._screens(report), self._tools(), self._story]
        if isinstance(report, Difference | Audit):
            self._body.append(
                self._own(w.HTML(f'<div class="rs-report">{report._repr_html_()}</div>'))
            )
        self.children = self._rows()
        self.observe(self._callback(self._refresh), ["position", "reveal", "predict", "system"])
        self._refresh(None)

    def figure(self) -> Figure:
        """The plots on show, as a matplotlib figure for a report."""
        moment = self._moment()
        return Scenes(self._timeline).board(moment).still(moment)

    def close(self) -> None:
        for pane in getattr(self, "_panes", []):
            pane.scenes.clear()
        super().close()

    def __repr__(self) -> str:
        return f"<Player at event {self.position} of {self._timeline.header.title}>"

    @traitlets.validate("position")
    def _check_position(self, proposal: Any) -> int:
        return self._timeline.log._position(proposal.value)

    @traitlets.validate("system")
    def _check_system(self, proposal: Any) -> int | None:
        return None if proposal.value is None else self._timeline.header.index(proposal.value)

    # ---- Showing a moment

    def _moment(self) -> Moment:
        return self._timeline.at(self.position, self.reveal, self.system)

    def _refresh(self, _: Any) -> None:
        moment = self._moment()
        self._panes[0].show(moment)
        for pane in self._panes[1:]:
            followed = self.system if (self.system or 0) < pane.timeline.header.n_systems else None
            pane.show(pane.timeline.at(self._counterpart(pane.timeline), self.reveal, followed))
        stage = self._timeline.span_at(self.position).name
        for name, button in self._stage_buttons.items():
            button.button_style = "primary" if name == stage else ""
        asking = self._quiz.update(moment, self.predict)
        for play in self._plays:
            play.value = self.position
            if asking:
                setattr(play, "playing" if play.has_trait("playing") else "_playing", False)
        story = (
            "" if self.system is None else as_html(self._timeline.story(self.system, self.position))
        )
        show(self._story, story and f'<div class="rs-story">{story}</div>')

    def _counterpart(self, other: Timeline) -> int:
        """The second log's position that goes with the first's: at the fault, or as far spent."""
        if self.position == self._parting[0]:
            return self._parting[1]
        if self.position == len(self._timeline.log) - 1:
            return len(other.log) - 1
        spent = self._timeline.spent[self.position]
        since = self.position - bisect_left(self._timeline.spent, spent)
        first, beyond = other.spent.searchsorted([spent, spent + 1])
        return int(min(first + since, max(first, beyond - 1), len(other.log) - 1))

    def _still(self) -> bytes:
        return bytes(self._panes[0].picture.value)

    # ---- Moving

    def _go(self, target: int) -> None:
        if self.predict and target > self.position:
            target = self._quiz.stop_before(self.position, target)
        self.position = max(0, min(target, len(self._timeline.log) - 1))

    def _jump(self, forwards: bool) -> None:
        wanted = self._jump_to.value
        if wanted == _FOLLOWED and self.system is None:
            raise ValueError("Choose a system to follow first.")
        positions = (
            self._timeline.touching(self.system)
            if wanted == _FOLLOWED
            else self._timeline.by_kind[wanted]
        )
        self._go((following if forwards else previous)(positions, self.position, self.position))

    # ---- Building the controls

    def _make_controls(self) -> None:
        last, starts = len(self._timeline.log) - 1, [s.positions[0] for s in self._timeline.spans]
        moves = [
            ("First", "The first event", "first", lambda: 0),
            (
                "« Stage",
                "The start of this stage, or of the one before",
                "previous-stage",
                lambda: previous(starts, self.position, 0),
            ),
            ("‹ Back", "One event back", "back", lambda: self.position - 1),
            ("Next ›", "One event on", "next", lambda: self.position + 1),
            (
                "Stage »",
                "The next stage",
                "next-stage",
                lambda: following(starts, self.position, last),
            ),
            ("Last", "The last event", "last", lambda: last),
        ]
        self._buttons = [
            self._button(text, tip, f"rs-{name}", lambda target=target: self._go(target()))  # type: ignore[misc]
            for text, tip, name, target in moves
        ]
        self._speed = self._own(
            w.Dropdown(options=_SPEEDS, value=800, layout=w.Layout(width="90px")), "rs-speed"
        )
        slider = w.IntSlider(
            self.position, 0, last, readout=False, layout=w.Layout(flex="1 1 140px")
        )
        self._scrubber = self._bind(self._own(slider, "rs-scrubber"), "position")

    def _rows(self) -> list[Any]:
        """The player's rows, with a Play control of their own: one that is shown twice stalls."""
        play = w.Play(
            value=self.position,
            max=self._scrubber.max,
            interval=self._speed.value,
            show_repeat=False,
        )
        play.observe(self._callback(lambda change: self._go(change.new)), "value")
        self._speed.observe(lambda change: setattr(play, "interval", change.new), "value")
        self._plays.append(self._own(play, "rs-play"))
        controls = self._row(*self._buttons, play, self._speed, self._scrubber)
        return [self._styles, controls, self._error, *self._body]

    def _view_to_display(self) -> Any:
        again, self._displayed = self._displayed, True
        return (
            self._own(w.VBox(self._rows(), layout=w.Layout(max_width="980px")), "rs-player")
            if again
            else self
        )

    def _stage_strip(self) -> Any:
        firsts: dict[str, int] = {}
        for span in self._timeline.spans:
            firsts.setdefault(span.name, span.positions[0])
        self._stage_buttons = {
            name: self._button(
                f"{i + 1}. {name}", "Go to this stage", "rs-stage", partial(self._go, start)
            )
            for i, (name, start) in enumerate(list(firsts.items())[:_MOST_STAGES])
        }
        for button in self._stage_buttons.values():
            button.layout.flex = "1 1 auto"
        return self._row(*self._stage_buttons.values())

    def _screens(self, report: object) -> list[Any]:
        if len(self._panes) == 1:
            return [self._panes[0].words, self._quiz.box, self._panes[0].picture]
        roles = ("Found", "Expected") if isinstance(report, Audit) else ("First", "Second")
        names = (as_html(pane.timeline.header.procedure) for pane in self._panes)
        titles = [self._own(w.HTML(f"<b>{role}: {name}</b>")) for role, name in zip(roles, names)]
        cells = [*titles, *(p.words for p in self._panes), *(p.picture for p in self._panes)]
        grid = w.GridBox(
            cells,
            layout=w.Layout(grid_template_columns="repeat(2, minmax(0, 1fr))", grid_gap="0 12px"),
        )
        return [self._quiz.box, self._own(grid)]

    def _tools(self) -> Any:
        timeline = self._timeline
        kinds = [(kind.replace("_", " "), kind) for kind in timeline.by_kind]
        self._jump_to = self._dropdown("Find", [*kinds, (_FOLLOWED, _FOLLOWED)], "rs-find")
        self._follow = self._dropdown("Follow", self._followable(), "rs-follow")
        self._follow.value = -1 if self.system is None else self.system
        self._follow.observe(self._callback(self._on_follow), "value")
        self.observe(self._show_followed, "system")
        reveal = self._checkbox(
            "Reveal the truth" if timeline.truth else "Truth unknown", "rs-reveal", "reveal"
        )
        reveal.disabled = timeline.truth is None
        return self._row(
            self._jump_to,
            self._button(
                "‹", "The previous such event", "rs-find-back", partial(self._jump, False)
            ),
            self._button("›", "The next such event", "rs-find-next", partial(self._jump, True)),
            self._follow,
            reveal,
            self._checkbox("Predict", "rs-predict", "predict"),
        )

    def _dropdown(self, text: str, options: list[tuple[str, Any]], css_class: str) -> Any:
        layout, style = w.Layout(width="230px"), {"description_width": "52px"}
        return self._own(
            w.Dropdown(options=options, description=text, layout=layout, style=style), css_class
        )

    def _followable(self) -> list[tuple[str, int]]:
        systems = {*self._timeline.systems[:_MOST_CHOICES].tolist(), self.system} - {None}
        return [("nobody", -1), *((self._timeline.header.name(i), i) for i in sorted(systems))]

    def _on_follow(self, change: Any) -> None:
        self.system = None if change.new == -1 else change.new

    def _show_followed(self, change: Any) -> None:
        wanted = -1 if change.new is None else change.new
        if all(value != wanted for _, value in self._follow.options):
            self._follow.options = self._followable()
        self._follow.value = wanted
