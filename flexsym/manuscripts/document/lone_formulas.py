"""Inline equations that make up a whole paragraph, and so do the work of displays."""

from __future__ import annotations

import re

from flexsym.manuscripts.document.blocks import Display, Maths, Span, Theorem, Words
from flexsym.manuscripts.document.sources import Text

_NUMBER_BEFORE = re.compile(r"\(((?:[A-Z][.-]?)?\d{1,3}(?:[.-]\d{1,3})*[a-z]?'*)\)\s*")
_BETWEEN = re.compile(r"\s*[,;]?\s*(?:and\s*)?")
_GOES_ON = re.compile(r"\s*(?:[-+=]|\\(?:left|cdot|times|approx)(?![A-Za-z]))")
_WORKED_OUT = re.compile(r"=.*(?:=|\\[dt]?frac|\\sqrt|\\sum|\\int)", re.DOTALL)


def _formulas(spans: list[Span]) -> list[Text]:
    """The equations, if nothing else stands there. One may be cut into several pieces of maths."""
    found: list[Text] = []
    parted = True  # from the maths before
    for span in spans:
        if isinstance(span, Words) and _BETWEEN.fullmatch(span.string.rstrip(".")):
            parted = bool(span.string.strip())
        elif not isinstance(span, Maths):
            return []
        elif not parted and ("=" not in span.text.string or _GOES_ON.match(span.text.string)):
            found[-1] = Text.join([found[-1], found[-1][-1:].standing_for(" "), span.text])
        else:
            found.append(span.text)
            parted = False
    return found if all("=" in text.string for text in found) else []


def lone_displays(spans: list[Span], item: bool, theorem: Theorem | None) -> list[Display]:
    """The displays that a paragraph amounts to; none if it has words.

    An item of a list is more often a datum or a line of notation, so it must work something out.
    """
    opening = spans[0] if spans else None
    number = _NUMBER_BEFORE.fullmatch(opening.string) if isinstance(opening, Words) else None
    rest = spans[1:] if number else spans
    if not rest or not isinstance(rest[0], Maths):
        return []
    texts = _formulas(rest)
    if item and not (len(texts) == 1 and _WORKED_OUT.search(texts[0].string)):
        return []
    if len(texts) > 1 and not number and not any(_WORKED_OUT.search(text.string) for text in texts):
        return []  # a list of data
    return [Display(text, number[1] if number and k == 0 else "", theorem=theorem) for k, text in enumerate(texts)]
