"""The parts from which a lesson's exercises and derivations are built. They need ipywidgets."""

from __future__ import annotations

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


class Interactive:
    """Controls in a running notebook. A stored one, and one without ipywidgets, shows the Markdown in their place."""

    def _repr_markdown_(self) -> str:
        raise NotImplementedError

    def _panel(self) -> Any:
        raise NotImplementedError

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        if find_spec("ipywidgets") is None:
            return {}
        return {WIDGET_VIEW: self._panel()._repr_mimebundle_()[WIDGET_VIEW]}


class Passage:
    """Markdown with formulas, which can be rewritten."""

    def __init__(self, css_class: str, markdown: str = "") -> None:
        from ipywidgets import Output

        self.widget = Output().add_class(css_class)
        self.write(markdown)

    def write(self, markdown: str) -> None:
        output = {"output_type": "display_data", "data": {"text/markdown": markdown}, "metadata": {}}
        self.widget.outputs = (output,) if markdown else ()


def button(words: str, action: Callable[[], None]) -> Any:
    from ipywidgets import Button

    made = Button(description=words, layout={"width": "auto"})
    made.on_click(lambda _: action())
    return made


def answer_row(reply: Passage, submit: Callable[[str], None], *buttons: Any) -> Any:
    """A box whose text goes to `submit` on Enter or on a click, and then further buttons. No Python reads that text."""
    from ipywidgets import HBox, Text

    box = Text(placeholder=r"Your answer, such as a*b/2 or \frac{a b}{2}", layout={"flex": "1 1 22em"})

    def send() -> None:
        if not box.value.strip():
            reply.write("Type your answer in the box first.")
            return
        reply.write("Checking…")
        submit(box.value)

    def on_message(_: Any, content: dict[str, Any], buffers: Any) -> None:
        if content.get("event") == "submit":
            send()

    box.on_msg(on_message)
    return HBox([box, button("Check", send), *buttons], layout={"flex_flow": "row wrap"})


def framed(css_class: str, *parts: Any) -> Any:
    from ipywidgets import VBox

    return VBox(parts, layout={"border_left": "3px solid #0072b2", "padding": "0.3em 0.8em"}).add_class(css_class)
