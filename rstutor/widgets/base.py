"""What rstutor's widgets share. It works on ipywidgets 7.7 and on 8."""

import base64
from collections.abc import Callable
from html import escape
from typing import Any

import anywidget
import ipywidgets
import traitlets

from rstutor._style import Picture
from rstutor.views.bundle import script, stylesheet
from rstutor.views.page import Savable

_IF_STILL = (
    "If this picture stays still, the widget did not load: allow its script if your editor asks, "
    "or show it with <code>rs.show_html(widget)</code>, which needs no extension."
)


class Screen(anywidget.AnyWidget):  # type: ignore[misc]
    """The part that lives in the browser. It gets scenes, and reports what the learner chose."""

    _esm, _css = script(), stylesheet()
    content = traitlets.Unicode().tag(sync=True)
    error = traitlets.Unicode().tag(sync=True)
    #: The class of the still picture that stands in until the screen has drawn itself.
    still = traitlets.Unicode().tag(sync=True)


class Shell(Savable, ipywidgets.VBox):  # type: ignore[misc]
    """A box around a screen. It shows its own errors, and leaves a still for static viewers."""

    def _show(self, screen: Screen) -> None:
        screen.still = f"rs-still-{screen.model_id}"
        self.children, self._screen = [screen], screen

    def _tie(self, name: str, to_screen: Callable[[Any], Any], back: Callable[[Any], Any]) -> None:
        """Keep one of this widget's attributes and the screen's the same."""

        def from_screen(change: Any) -> None:
            try:
                if to_screen(getattr(self, name)) != change.new:
                    setattr(self, name, back(change.new))
            finally:  # a value that was refused, or that has another spelling
                tell_screen(None)

        def tell_screen(_: Any) -> None:
            setattr(self._screen, name, to_screen(getattr(self, name)))

        tell_screen(None)
        self.observe(tell_screen, name)
        self._screen.observe(self._guarded(from_screen), name)

    def _guarded(self, action: Callable[[Any], object]) -> Callable[[Any], None]:
        """The notebook swallows an error in a callback, so show it on the screen."""

        def guarded(change: Any) -> None:
            self._screen.error = ""
            try:
                action(change)
            except Exception as error:
                self._screen.error = f"{type(error).__name__}: {error}"

        return guarded

    def _still(self) -> Picture:
        raise NotImplementedError

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        return {
            "text/plain": repr(self),
            "image/png": base64.b64encode(self._still()._repr_png_()).decode(),
            "application/vnd.jupyter.widget-view+json": view,
        }

    def _display_(self) -> Screen:
        """marimo asks for this. It can show an anywidget, but not the box around it."""
        return self._screen

    def _ipython_display_(self, **_: Any) -> None:
        """Show the widget, and then the still, which the widget hides once it works.

        In one output they would be alternatives, and a viewer that tries the widget and fails,
        such as a converted page with no network, would show neither. Colab turns on its support for
        custom widgets only if it sees a call of `display`.
        """
        from IPython.display import display

        live = self._repr_mimebundle_()
        png, text = live.pop("image/png"), live["text/plain"]
        html = (
            f'<p class="{self._screen.still}">{_IF_STILL}</p>'
            f'<img class="{self._screen.still}" alt="{escape(text)}" style="max-width:100%" '
            f'src="data:image/png;base64,{png}">'
        )
        for output in (
            live | {"text/plain": ""},
            {"text/plain": text, "image/png": png, "text/html": html},
        ):
            display(output, raw=True)

    def close(self) -> None:
        """Remove the widget, and free what it holds."""
        if self.comm is not None:
            for part in (*(child.layout for child in self.children), *self.children, self.layout):
                part.close()
        super().close()


def same(value: Any) -> Any:
    return value
