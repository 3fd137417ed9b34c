"""Stopping a user's procedure that runs for too long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from rstutor.engine.procedure import Procedure, core_of
from rstutor.engine.recording.user_code import is_user_file, own_files

_GRACE = 0.1


class TooSlow(BaseException):
    """It is not an Exception, so that an `except Exception` in the procedure does not catch it."""


@contextmanager
def deadline(procedure: Procedure, seconds: float) -> Iterator[Callable[[], None]]:
    """Raise `TimeoutError` after that time. Each line of the user's code is watched.

    Python has only one tracer. If the block sets its own, that must call the function it is given.
    """
    end, files = time.monotonic() + seconds, own_files(core_of(procedure))
    tracer = sys.gettrace()

    def is_watched(frame: FrameType) -> bool:
        file = frame.f_code.co_filename
        return frame is not outside and (file in files or is_user_file(file))

    def on_call(frame: FrameType, event: str, _: Any) -> Any:
        if is_watched(frame):
            return on_line
        caller = frame.f_back  # a loop inside a library shows only by the calls that it makes
        if time.monotonic() > end + _GRACE and event == "call" and caller and is_watched(caller):
            stop_if_late()
        return None

    def on_line(frame: FrameType, event: str, _: Any) -> Any:
        if event == "line":
            stop_if_late()
        return on_line

    def stop_if_late() -> None:
        if time.monotonic() > end:
            sys.setprofile(watch_again)
            raise TooSlow

    def watch_again(frame: Any, event: str, _: Any) -> None:
        """Python stops tracing when we raise, and a bare `except:` may let the code go on."""
        sys.settrace(on_call)
        while frame and frame is not outside:
            frame.f_trace, frame = on_line if is_watched(frame) else None, frame.f_back

    outside = sys._getframe(2)
    sys.settrace(on_call)
    try:
        yield stop_if_late
        if sys.getprofile() is watch_again:  # it ended only because it caught our exception
            raise TooSlow
    except TooSlow:
        raise TimeoutError(f"still running after {seconds:g} seconds; is a loop endless?") from None
    finally:
        if sys.getprofile() is watch_again:
            sys.setprofile(None)
        sys.settrace(tracer)
