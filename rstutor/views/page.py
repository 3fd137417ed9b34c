"""A run as one HTML page that plays offline."""

import base64
import io
import json
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np
from PIL import Image

from rstutor import _checks as check
from rstutor._files import PathLike, check_writable, write_atomically
from rstutor._text import as_html
from rstutor.problems.base import Problem
from rstutor.trace import events as ev
from rstutor.trace.log import EventLog
from rstutor.views.markup import CSS, words_html
from rstutor.views.scene import Scenes
from rstutor.views.timeline import Timeline, spread_out


def save_html(
    log: EventLog,
    path: PathLike,
    *,
    truth: bool = True,
    max_frames: int = 130,
    problem: Problem | None = None,
) -> None:
    """Write a self-contained page that steps through the log with the arrow keys.

    If the true means are known, the page can reveal them; ``truth=False`` leaves that out. Of a
    log longer than `max_frames` it shows that many events, decisions first, and says so.
    """
    check_writable(path)
    timeline = Timeline(log, problem)
    if not truth:
        timeline.truth = None
    scenes = Scenes(timeline)
    positions = _frames_to_keep(timeline, check.whole("max_frames", max_frames, 2))
    frames = [_frame(timeline, scenes, position) for position in positions]
    n = len(timeline.log)
    shortened = f"This page shows {len(frames):,} of the run's {n:,} events." * (len(frames) < n)
    page = Template(files(__package__).joinpath("page.html").read_text("utf-8")).substitute(
        title=escape(timeline.header.title),
        heading=as_html(timeline.header.title),
        shortened=shortened,
        css=CSS,
        frames=json.dumps(frames).replace("<", "\\u003c"),  # so that no text can end the script
    )
    write_atomically(path, [page])


def _frames_to_keep(timeline: Timeline, most: int) -> list[int]:
    everything = range(len(timeline.log))
    starts = [span.positions[0] for span in timeline.spans]
    decisions = [at for at in everything if not isinstance(timeline.log[at], ev.Sampled)]
    kept = {0, everything[-1]}
    for group, share in ((starts, 0.5), (decisions, 0.7), (everything, 1)):
        waiting = [at for at in group if at not in kept]
        kept.update(spread_out(waiting, int(share * (most - len(kept)))))
    return sorted(kept)


def _frame(timeline: Timeline, scenes: Scenes, position: int) -> dict[str, Any]:
    hidden = timeline.at(position)
    picture = scenes.board(hidden).image(hidden)
    frame = {
        "stage": timeline.span_at(position).name,
        "words": words_html(hidden),
        "picture": _data_url(picture),
    }
    if timeline.truth is not None:
        shown = timeline.at(position, reveal=True)
        frame["truth"] = _data_url(_changes(picture, scenes.board(shown).image(shown)))
        if (words := words_html(shown)) != frame["words"]:
            frame["truthWords"] = words
    return frame


def _changes(before: Image.Image, after: Image.Image) -> Image.Image:
    """What to lay over `before` to get `after`. It is mostly transparent, and so it is small."""
    old, new = np.asarray(before), np.asarray(after.convert("RGBA"))
    return Image.fromarray(new * (old != new[..., :3]).any(axis=2, keepdims=True))


def _data_url(image: Image.Image) -> str:
    buffer = io.BytesIO()
    coarse = image.point(lambda level: round(level / 17) * 17)  # 16 levels compress far better
    coarse.save(buffer, "webp", lossless=True, quality=20, method=2)
    return "data:image/webp;base64," + base64.b64encode(buffer.getvalue()).decode()
