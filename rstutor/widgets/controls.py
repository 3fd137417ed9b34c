"""The player's controls. Each reads the player's `position`, and asks `go` to change it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as w

from rstutor.views.timeline import Timeline, following, previous
from rstutor.widgets.base import Shell

_SPEEDS = [("slow", 2000), ("medium", 800), ("fast", 200)]
_MOST_STAGES, _MOST_CHOICES = 10, 2000
_FOLLOWED, _NOBODY = "the system followed", -1


class Transport:
    """Buttons, play, speed and the scrubber."""

    def __init__(self, player: Shell, timeline: Timeline, go: Callable[[int], None]) -> None:
        self._player, self._go, self._last = player, go, len(timeline.log) - 1
        starts, last = [span.positions[0] for span in timeline.spans], self._last

        def button(text: str, tip: str, name: str, target: Callable[[int], int]) -> Any:
            return player._button(text, tip, f"rs-{name}", lambda: go(target(player.position)))

        self._buttons = [
            button("First", "The first event", "first", lambda at: 0),
            button("« Stage", "Back a stage", "previous-stage", lambda at: previous(starts, at, 0)),
            button("‹ Back", "One event back", "back", lambda at: at - 1),
            button("Next ›", "One event on", "next", lambda at: at + 1),
            button("Stage »", "On a stage", "next-stage", lambda at: following(starts, at, last)),
            button("Last", "The last event", "last", lambda at: last),
        ]
        speed = w.Dropdown(options=_SPEEDS, value=800, layout=w.Layout(width="90px"))
        slider = w.IntSlider(player.position, 0, last, readout=False)
        slider.layout.flex = "1 1 140px"
        self._speed = player._own(speed, "rs-speed")
        self._scrubber = player._bind(player._own(slider, "rs-scrubber"), "position")
        self._plays: list[Any] = []
        self._paused = False

    def new_row(self) -> Any:
        """The controls, with a Play of their own: one that is shown twice stalls."""
        player = self._player
        play = w.Play(value=player.position, max=self._last, interval=self._speed.value)
        play.show_repeat = False
        play.observe(player._callback(self._on_tick), "value")
        self._speed.observe(lambda change: setattr(play, "interval", change.new), "value")
        self._plays.append(player._own(play, "rs-play"))
        return player._row(*self._buttons, play, self._speed, self._scrubber)

    def _on_tick(self, change: Any) -> None:
        if self._paused and change.new > self._player.position:
            self.update(pause=True)  # a tick that was on its way must not skip a question
        else:
            self._go(change.new)

    def update(self, pause: bool) -> None:
        self._paused = pause
        for play in self._plays:
            play.value = self._player.position
            if pause:  # ipywidgets 7 has only the private name
                setattr(play, "playing" if play.has_trait("playing") else "_playing", False)


class StageStrip:
    """A button for each stage, with the current one lit."""

    def __init__(self, player: Shell, timeline: Timeline, go: Callable[[int], None]) -> None:
        self._buttons = {}
        for i, (name, start) in enumerate(list(timeline.stage_starts.items())[:_MOST_STAGES], 1):
            button = player._button(f"{i}. {name}", "Go there", "rs-stage", partial(go, start))
            button.layout.flex = "1 1 auto"
            self._buttons[name] = button
        self.row = player._row(*self._buttons.values())

    def update(self, stage: str) -> None:
        for name, button in self._buttons.items():
            button.button_style = "primary" if name == stage else ""


class Tools:
    """Find, Follow, Reveal and Predict."""

    def __init__(self, player: Shell, timeline: Timeline, go: Callable[[int], None]) -> None:
        self._player, self._timeline, self._go = player, timeline, go
        kinds = [(kind.replace("_", " "), kind) for kind in timeline.by_kind]
        self._wanted = self._dropdown("Find", [*kinds, (_FOLLOWED, _FOLLOWED)], "rs-find")
        self._follow = self._dropdown("Follow", self._followable(), "rs-follow")
        self._show_followed(None)
        self._follow.observe(player._callback(self._on_follow), "value")
        player.observe(self._show_followed, "system")
        label = "Truth unknown" if timeline.truth is None else "Reveal the truth"
        reveal = player._checkbox(label, "rs-reveal", "reveal")
        reveal.disabled = timeline.truth is None
        self.row = player._row(
            self._wanted,
            player._button("‹", "The one before", "rs-find-back", partial(self._find, previous)),
            player._button("›", "The next one", "rs-find-next", partial(self._find, following)),
            self._follow,
            reveal,
            player._checkbox("Predict", "rs-predict", "predict"),
        )

    def _find(self, nearest: Callable[[list[int], int, int], int]) -> None:
        system, here = self._player.system, self._player.position
        if self._wanted.value != _FOLLOWED:
            self._go(nearest(self._timeline.by_kind[self._wanted.value], here, here))
        elif system is None:
            raise ValueError("Choose a system to follow first.")
        else:
            self._go(nearest(self._timeline.touching(system), here, here))

    def _dropdown(self, text: str, options: list[tuple[str, Any]], css_class: str) -> Any:
        dropdown = w.Dropdown(options=options, description=text, layout=w.Layout(width="230px"))
        dropdown.style.description_width = "52px"
        return self._player._own(dropdown, css_class)

    def _followable(self) -> list[tuple[str, int]]:
        systems = {*self._timeline.systems[:_MOST_CHOICES].tolist(), self._player.system} - {None}
        return [("nobody", _NOBODY), *((self._timeline.header.name(i), i) for i in sorted(systems))]

    def _on_follow(self, change: Any) -> None:
        self._player.system = None if change.new == _NOBODY else change.new

    def _show_followed(self, _: Any) -> None:
        wanted = _NOBODY if self._player.system is None else self._player.system
        if all(value != wanted for _, value in self._follow.options):
            self._follow.options = self._followable()
        self._follow.value = wanted
