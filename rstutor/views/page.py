"""A player or an explorer as one HTML page that works offline."""

import json
from html import escape
from string import Template
from typing import Any, NamedTuple

from rstutor import _checks as check
from rstutor._files import PathLike, check_writable, write_atomically
from rstutor._text import printable
from rstutor.problems.base import Problem
from rstutor.views.bundle import asset, pack, script, stylesheet
from rstutor.views.player.replay import MOST_FRAMES, Replay


class Page(NamedTuple):
    """`state` is what the browser's code would get from a widget."""

    title: str
    state: dict[str, Any]


class Savable:
    """A widget that can be saved as a page, as it now stands."""

    def _page(self, truth: bool, max_frames: int, problem: Problem | None) -> Page:
        raise NotImplementedError


def save_html(
    log: Any,
    path: PathLike,
    *,
    truth: bool = True,
    max_frames: int = MOST_FRAMES,
    problem: Problem | None = None,
) -> None:
    """Save a player, an explorer or a game as one HTML page that needs no network and no Python.

    Parameters
    ----------
    log : EventLog, Run, report or widget
        What to save: a log, a run, a report that `Player` accepts, or any of the widgets.
    path : str or path
        The file to write.
    truth : bool, default True
        Whether the page contains the true means and variances.
    max_frames : int, default 2000
        The largest number of events in the page. Of a longer log, decisions are kept first, and the
        page says that it is shortened.
    problem : problem, optional
        The problem of a loaded log, which supplies its true means.

    Examples
    --------
    >>> problem = rs.NormalProblem(means=[3.0, 1.0, 1.5, 4.0], stds=[1.0, 2.0, 1.0, 1.5])
    >>> rs.save_html(rs.Rinott(delta=0.5).run(problem, seed=1), "rinott.html")
    """
    check_writable(path)
    write_atomically(path, [_html(_checked_page(log, truth, max_frames, problem))])


def show_html(
    log: Any, *, truth: bool = True, max_frames: int = MOST_FRAMES, problem: Problem | None = None
) -> object:
    """Show a player, an explorer or a game in a notebook in which widgets do not work.

    It shows the page that `save_html` would write, and needs no extension, file or network. The
    page cannot talk to Python, so it does not change or follow a widget's attributes.

    Parameters
    ----------
    log : EventLog, Run, report or widget
        What to show: a log, a run, a report that `Player` accepts, or any of the widgets.
    truth : bool, default True
        Whether the page contains the true means and variances.
    max_frames : int, default 2000
        The largest number of events in the page.
    problem : problem, optional
        The problem of a loaded log, which supplies its true means.

    Returns
    -------
    object
        The page. As with a widget, end a cell with it, or pass it to `display`.

    Examples
    --------
    >>> problem = rs.NormalProblem(means=[3.0, 1.0, 1.5, 4.0], stds=[1.0, 2.0, 1.0, 1.5])
    >>> rs.show_html(rs.Rinott(delta=0.5).run(problem, seed=1))
    <A page that only a notebook can show. To write it to a file, use rs.save_html.>
    """
    return _Framed(_checked_page(log, truth, max_frames, problem))


class _Framed:
    """A page inside a frame, which keeps its script and styles apart from the notebook's."""

    def __init__(self, page: Page) -> None:
        self.page = page

    def _repr_html_(self) -> str:
        title, html = escape(printable(self.page.title)), escape(_html(self.page))
        size = "width:100%;height:640px;border:0"
        return f'<iframe title="{title}" style="{size}" srcdoc="{html}"></iframe>'

    def __repr__(self) -> str:
        return "<A page that only a notebook can show. To write it to a file, use rs.save_html.>"


def _checked_page(log: Any, truth: bool, max_frames: int, problem: Problem | None) -> Page:
    truth, max_frames = check.flag("truth", truth), check.whole("max_frames", max_frames, 2)
    return page_of(log, truth, max_frames, problem)


def _html(page: Page) -> str:
    return Template(asset("page.html")).substitute(
        title=escape(printable(page.title)),
        css=stylesheet(),
        state=json.dumps(page.state).replace("<", "\\u003c"),  # so that no text can end the script
        script=script(),
    )


def page_of(
    log: Any, truth: bool = True, max_frames: int = MOST_FRAMES, problem: Problem | None = None
) -> Page:
    if isinstance(log, Savable):
        return log._page(truth, max_frames, problem)
    return player_page(Replay(log, problem, truth), max_frames)


def player_page(replay: Replay, max_frames: int, **state: Any) -> Page:
    positions = replay.keep(max_frames)
    subject = "" if replay.subject is None else str(replay.subject)
    usual: dict[str, Any] = {"position": replay.opening, "system": subject, "reveal": False}
    state = usual | {"predict": False} | state
    state["position"] = min(positions, key=lambda at: abs(at - state["position"]))
    followed = int(state["system"]) if state["system"] else None
    content = pack(replay.content(positions, followed))
    return Page(replay.timeline.header.title, state | {"content": content})
