"""Figures in one style. They never touch pyplot's global state, so they work without a screen."""

from __future__ import annotations

import io
from typing import Any

from matplotlib.figure import Figure

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"]  # apart for colour-blind eyes


class Picture(Figure):
    def _repr_png_(self) -> bytes:
        """With a palette, which keeps a stored notebook small."""
        from PIL import Image

        drawn, small = io.BytesIO(), io.BytesIO()
        self.savefig(drawn, format="png")
        Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(small, "png", optimize=True)
        return small.getvalue()

    def __repr__(self) -> str:
        titles = "; ".join(filter(None, (axes.get_title() for axes in self.axes)))
        return f"<figure: {titles or self.get_suptitle()}>"


def figure(
    columns: int = 1, rows: int = 1, size: tuple[float, float] | None = None, **options: Any
) -> tuple[Figure, Any]:
    """A matplotlib figure that shows itself in a notebook, and its axes. `options` go to `subplots`.

    >>> picture, axes = figure()
    >>> lines = axes.plot([1, 2, 4], [8.5, 5, 4])
    >>> len(picture.axes)
    1
    """
    picture = Picture(
        size or (6.4 if columns == 1 else 9.0, 3.6 if rows == 1 else 2.6 * rows), dpi=90, layout="constrained"
    )
    grid = picture.subplots(rows, columns, **options)
    for axes in picture.axes:
        axes.set_prop_cycle(color=COLOURS)
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    return picture, grid
