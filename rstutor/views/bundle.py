"""What goes to the browser: its code as one module, its styles, and data packed small."""

import base64
import gzip
import json
import posixpath
import re
from functools import cache
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from rstutor._text import printable
from rstutor.views.axes import FULL
from rstutor.views.layers import Data
from rstutor.views.styles import GLYPHS, PALETTE, STYLES

_FOLDER = files("rstutor.views") / "browser"
_IMPORT = re.compile(r"""^import [^;]*? from "([./\w]+\.js)";\n""", re.M)


def asset(name: str) -> str:
    return (_FOLDER / name).read_text("utf-8")


@cache
def script(entry: str = "main.js") -> str:
    """The modules joined into one, since a widget or a page cannot import files beside it."""
    joined: dict[str, str] = {}

    def add(name: str) -> None:
        source = asset(name)
        for relative in _IMPORT.findall(source):
            needed = posixpath.normpath(posixpath.join(posixpath.dirname(name), relative))
            if needed not in joined:
                add(needed)
        joined[name] = re.sub(r"^export (?!default)", "", _IMPORT.sub("", source), flags=re.M)

    add(entry)
    return "\n".join(joined.values())


@cache
def stylesheet() -> str:
    light, dark = (
        "".join(f"--rs-{name}:{pair[side]};" for name, pair in PALETTE.items()) for side in (0, 1)
    )
    return f".rs-app{{{light}}}\n.rs-app.rs-dark{{{dark}}}\n{asset('style.css')}"


def course_page(title: str, body: str, entry: str) -> str:
    """A plain page that works offline. `body` is HTML, and `entry` is its script in `course/`."""
    page = Template(asset("course/page.html"))
    return page.substitute(
        title=escape(printable(title)), body=body, script=script(f"course/{entry}")
    )


def pack(data: Data) -> str:
    """JSON, compressed, in letters that cannot end a script. A panel used twice is sent once."""
    panels: dict[int, tuple[int, Data]] = {}

    def number(panel: Data) -> int:
        return panels.setdefault(id(panel), (len(panels), panel))[0]

    def placed(place: Data) -> Data:
        variants = {who: number(panel) for who, panel in place.get("variants", {}).items()}
        return place | {"panel": number(place["panel"]), "variants": variants}

    def walk(value: Any) -> Any:
        """Scenes lie in frames, and frames in the content's parts."""
        if isinstance(value, list):
            return [walk(item) for item in value]
        if "panel" in value:
            return placed(value)
        return value | {key: walk(value[key]) for key in _NESTED if value.get(key)}

    look = {"full": FULL, "glyphs": GLYPHS, "styles": {k: v._asdict() for k, v in STYLES.items()}}
    whole = {
        "data": walk(data),
        "panels": [panel for _, panel in panels.values()],
        "look": look,
        "nested": _NESTED,
    }
    text = json.dumps(whole, separators=(",", ":"), allow_nan=False, check_circular=False)
    return base64.b64encode(gzip.compress(text.encode(), 3, mtime=0)).decode()


#: The keys under which scenes, or things that hold scenes, are kept.
_NESTED = (
    "first",
    "frames",
    "other",
    "main",
    "overview",
    "quantities",
    "split",
    "views",
    "wholeRun",
)
