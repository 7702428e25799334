"""Sliders that redraw a figure."""

import html
from collections.abc import Callable
from math import log10
from typing import Any

from flexsym.core.errors import FlexsymError, InputError

Range = tuple[float, float, float] | tuple[float, float, float, str]


def explore(draw: Callable[..., tuple[Any, str]], **ranges: Range) -> Any:
    """A slider for each `name=(low, start, high)`. `draw(**values)` returns a figure and a line of text.

    A fourth item is the slider's label, such as `"holding cost h (dollars per unit per year)"`.
    A range that spans more than a factor of 50 gets a logarithmic slider.

    >>> from flexsym import figure
    >>> def draw(h):
    ...     picture, axes = figure()
    ...     axes.plot([1, 2, 4], [8 / Q + h * Q for Q in (1, 2, 4)])
    ...     return picture, f"h is {h}"
    >>> explore(draw, h=(0.1, 0.5, 2))
    Run this notebook to move the sliders for h.
    """
    try:
        import ipywidgets as widgets
    except ImportError:
        raise InputError('sliders need ipywidgets: install flexsym with its "notebooks" extra') from None

    sliders = {}
    labels = {name: given[3] for name, given in ranges.items() if len(given) == 4}
    for name, given in ranges.items():
        low, start, high = given[:3]
        kind, ends = (
            (widgets.FloatLogSlider, (log10(low), log10(high)))
            if 0 < 50 * low < high
            else (widgets.FloatSlider, (low, high))
        )
        step = (ends[1] - ends[0]) / 100
        sliders[name] = kind(
            value=start,
            min=ends[0],
            max=ends[1],
            step=step,
            description=labels.get(name, name),
            readout_format=".3g",
            continuous_update=False,
        )
        if labels:
            longest = max(len(label) for label in labels.values())
            sliders[name].style.description_width = f"{longest}ch"
            sliders[name].layout = {"width": f"{longest + 45}ch", "max_width": "100%"}
    image, caption = (
        widgets.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"}),
        widgets.HTML(),
    )

    def redraw(change: Any = None) -> None:
        try:
            picture, text = draw(**{name: slider.value for name, slider in sliders.items()})
            image.value = picture._repr_png_()
        except FlexsymError as error:
            text = str(error)
        caption.value = f'<span class="flexsym-result">{html.escape(text)}</span>'

    class Panel(widgets.VBox):  # type: ignore[misc]
        def __repr__(self) -> str:
            return f"Run this notebook to move the sliders for {', '.join(sliders)}."

    redraw()
    for slider in sliders.values():
        slider.observe(redraw, "value")
    return Panel([*sliders.values(), caption, image])
