"""What rstutor's widgets share. It works on ipywidgets 7.7 and on 8."""

import base64
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as w

from rstutor.views.markup import CSS, box_html


class Shell(w.VBox):  # type: ignore[misc]
    """A box that shows its own errors, leaves a picture for static viewers, and closes whole."""

    def __init__(self, css_class: str) -> None:
        super().__init__(layout=w.Layout(max_width="980px"))
        self.add_class(css_class)
        self._owned: list[Any] = []
        self._styles = self._own(w.HTML(f"<style>{CSS}</style>", layout=w.Layout(display="none")))
        self._error = self._own(w.HTML(layout=w.Layout(display="none")), "rs-failure")

    def _own(self, widget: Any, css_class: str = "") -> Any:
        """Take charge of closing a widget. The class lets a browser find it."""
        self._owned.append(widget)
        return widget.add_class(css_class) if css_class else widget

    def _row(self, *widgets: Any) -> Any:
        return self._own(
            w.HBox(widgets, layout=w.Layout(flex_flow="row wrap", align_items="center"))
        )

    def _picture(self) -> Any:
        layout = w.Layout(width="100%", max_width="960px", height="auto", margin="0")
        return self._own(w.Image(format="png", layout=layout), "rs-figure")

    def _button(self, text: str, tip: str, css_class: str, action: Callable[[], object]) -> Any:
        button = w.Button(description=text, tooltip=tip, layout=w.Layout(width="auto"))
        button.on_click(self._callback(lambda _: action()))
        return self._own(button, css_class)

    def _checkbox(self, text: str, css_class: str, trait: str) -> Any:
        box = w.Checkbox(getattr(self, trait), description=text, indent=False)
        box.layout.width, box.layout.margin = "auto", "2px 8px"
        return self._bind(self._own(box, css_class), trait)

    def _bind(self, control: Any, trait: str) -> Any:
        """Keep a control's value and one of this widget's traits the same."""
        control.observe(self._callback(lambda change: setattr(self, trait, change.new)), "value")
        self.observe(lambda _: setattr(control, "value", getattr(self, trait)), trait)
        return control

    def _callback(self, action: Callable[[Any], object]) -> Callable[[Any], None]:
        def guarded(argument: Any) -> None:
            with self._showing_errors():
                action(argument)

        return guarded

    @contextmanager
    def _showing_errors(self) -> Iterator[None]:
        """The notebook swallows an error in a callback, so show it here."""
        try:
            show(self._error, "")
            yield
        except Exception as error:
            show(self._error, box_html(f"{type(error).__name__}: {error}", error=True))

    def _still(self) -> bytes:
        raise NotImplementedError

    def _view_to_display(self) -> Any:
        return self

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        view = {
            "version_major": 2,
            "version_minor": 0,
            "model_id": self._view_to_display().model_id,
        }
        return {
            "text/plain": repr(self),
            "image/png": base64.b64encode(self._still()).decode(),
            "application/vnd.jupyter.widget-view+json": view,
        }

    def _ipython_display_(self, **_: Any) -> None:
        from IPython.display import display

        display(self._repr_mimebundle_(), raw=True)  # type: ignore[no-untyped-call]

    def close(self) -> None:
        """Remove the widget, and free its figures."""
        owned, self._owned = getattr(self, "_owned", []), []
        for widget in owned:
            for part in (widget.layout, getattr(widget, "style", None), widget):
                if isinstance(part, w.Widget):
                    part.close()
        if owned:
            self.layout.close()
        super().close()


def show(html: Any, content: str) -> None:
    """Fill an HTML widget, which takes no room while it is empty."""
    html.value, html.layout.display = content, None if content else "none"
