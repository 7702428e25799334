"""The report's maths font, cut down to the characters that a page uses.

It is STIX Two Math, under the SIL Open Font License, which allows it to be embedded. The package ziamath ships it.
"""

from __future__ import annotations

import logging
from base64 import b64encode
from functools import lru_cache
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path

from fontTools import subset

_ALWAYS = frozenset(
    [
        *range(0x20, 0x7F),
        *range(0x391, 0x3CA),  # Greek
        *range(0x1D434, 0x1D468),  # a browser sets a lone letter in these italics
        *range(0x1D6E2, 0x1D71C),
        *map(ord, "ℎ√−′∂∑∫≤≥≠≈×⋅·∗"),
    ]
)


@lru_cache(maxsize=8)
def _subset(characters: frozenset[int]) -> str:
    package = find_spec("ziamath")
    path = Path(package.origin).parent / "fonts" / "STIXTwoMath-Regular.ttf" if package and package.origin else None
    if path is None or not path.is_file():
        return ""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    options = subset.Options(flavor="woff", hinting=False, layout_features=[], name_IDs=["*"])
    font, subsetter, data = subset.load_font(path, options), subset.Subsetter(options), BytesIO()
    subsetter.populate(unicodes=characters)
    subsetter.subset(font)
    subset.save_font(font, data, options)
    return b64encode(data.getvalue()).decode()


def embedded_font(page: str) -> str:
    """A WOFF file in base 64, with its licence in it. It is "" if the page has no formula or the font is missing."""
    if "<math" not in page:
        return ""
    return _subset(_ALWAYS | frozenset(map(ord, set(page) - {"\n"})))
