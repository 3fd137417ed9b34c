"""The log of a run: a header and a sequence of events."""

from __future__ import annotations

import operator
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import overload

from rstutor._arrays import Floats, floats
from rstutor._files import PathLike
from rstutor._text import count
from rstutor.trace import logfile
from rstutor.trace.events import Event, Sampled, T0Chosen, indices_in
from rstutor.trace.header import Header, Truth
from rstutor.trace.state import State
from rstutor.trace.story import tell_story


class EventLog(Sequence[Event]):
    """The events of one run, in order. A *position* is an index into it.

    Two logs are equal when their headers and events are. A log made in this Python session also
    remembers its problem's true means, where known; a saved one does not.
    """

    def __init__(
        self, header: Header, events: Iterable[Event] = (), truth: Truth | None = None
    ) -> None:
        self.header = header
        self._events = list(events)
        self._truth = truth
        self._values: dict[int, list[float]] = {}
        self._indexed = 0
        # (how many events it has applied, state), so that seeking never replays far.
        self._checkpoints: list[tuple[int, State]] = [(0, State())]

    def __len__(self) -> int:
        return len(self._events)

    @overload
    def __getitem__(self, index: int) -> Event: ...
    @overload
    def __getitem__(self, index: slice) -> list[Event]: ...
    def __getitem__(self, index: int | slice) -> Event | list[Event]:
        return self._events[index]

    def __iter__(self) -> Iterator[Event]:
        return iter(self._events)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, EventLog):
            return NotImplemented
        return self.header == other.header and self._events == other._events

    def __repr__(self) -> str:
        return f"<EventLog of {count(len(self), 'event')}: {self.header.title}>"

    def state_at(self, position: int) -> State:
        """The state just after the event `log[position]`. Use -1 for the end."""
        wanted = self._position(position) + 1
        nearest = bisect_right(self._checkpoints, wanted, key=lambda pair: pair[0]) - 1
        applied, saved = self._checkpoints[nearest]
        state, work, extending = saved._copy(), 0, nearest == len(self._checkpoints) - 1
        for index in range(applied, wanted):
            event = self._events[index]
            state._apply(event)
            # A copy is made only when the work since the last one outweighs it.
            work += 100 + (len(event.values) if isinstance(event, Sampled) else 0)
            if extending and work > 20_000 + 10 * len(state._row_of):
                self._checkpoints.append((index + 1, state._copy()))
                work = 0
        return state

    def observations(self, system: int | str) -> Floats:
        """Every observation of a system, given by index or name, in the order taken."""
        return floats(self._by_system().get(self.header.index(system), []))

    def explain(self, system: int | str) -> str:
        """One system's story: its observations, its running mean, and why it left or won."""
        index = self.header.index(system)
        return tell_story(self.header, self._concerning(index), index)

    def save(self, path: PathLike) -> None:
        """Write the log as JSON Lines. An existing file is replaced whole or not at all."""
        logfile.write(path, self.header, self._events)

    @classmethod
    def load(cls, path: PathLike) -> EventLog:
        """Read a saved log. Nothing that the file names is imported or run."""
        return cls(*logfile.read(path))

    def _position(self, position: int) -> int:
        if not -len(self) <= operator.index(position) < len(self):
            raise IndexError(
                f"position={position} is outside this log of {count(len(self), 'event')}; "
                f"use 0 to {len(self) - 1}, or -1 for the end."
            )
        return int(position) % len(self)

    def _final_state(self) -> State:
        return self.state_at(-1) if self._events else State()

    def _concerning(self, system: int) -> list[tuple[int, Event]]:
        return [
            (at, event)
            for at, event in enumerate(self)
            if system in indices_in(event) or isinstance(event, T0Chosen)
        ]

    def _by_system(self) -> dict[int, list[float]]:
        """All observations by system, brought up to date with any events added since."""
        for event in self._events[self._indexed :]:
            if isinstance(event, Sampled):
                values, start = event.values.tolist(), 0
                for system, n in zip(event.systems.tolist(), event.counts.tolist()):
                    self._values.setdefault(system, []).extend(values[start : start + n])
                    start += n
        self._indexed = len(self._events)
        return self._values
