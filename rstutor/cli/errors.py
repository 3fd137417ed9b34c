"""Print errors and warnings for the user."""

import sys
from typing import Any

from rstutor._text import printable


class LaidOutError(ValueError):
    """An input error whose lines are printed as they are, because it has a table or a command."""


def print_error(message: object, *_: Any, **__: Any) -> None:
    """Print a message, on one line unless it is laid out.

    Further arguments are ignored, so that this function can replace `warnings.showwarning`.
    """
    text = str(message)
    if not isinstance(message, LaidOutError):
        text = " ".join(text.splitlines())
    print(printable(f"rstutor: {text}"), file=sys.stderr)
