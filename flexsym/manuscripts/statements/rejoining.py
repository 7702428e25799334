"""Join the pieces of an inline equation that its author typed apart, as in `$x = 2 + 3$ $= 5$`."""

from __future__ import annotations

import re

from flexsym.manuscripts.document.blocks import Maths, Span, Words
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.statements.lexemes import sides_of

_SIGN = r"(?:[=<>+]|\\(?:approx|equiv|[lg]eq?)(?![A-Za-z]))"
_OPENS = re.compile(rf"\s*{_SIGN}\s*\S")
_HANGS = re.compile(rf"[^\s^_]\s*{_SIGN}\s*$")
_AWAITS_VALUE = re.compile(r"(?:(?<![<>:!])=|\\approx)\s*$")
_RESULT = re.compile(  # a number that ends the equation, with no percent sign, multiple or operator after it
    r"(?P<sign> ?=)? ?(?P<number>[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]+)?|[0-9]+(?:\.[0-9]+)?)"
    r"(?=[.,;](?: |$)| (?!per ?cent|[mb]illion|thousand|times|plus|minus)[a-z]{3})"
)
_ARITHMETIC = re.compile(r"(?:\\[dt]?frac|\\sqrt|\\times|\\cdot|\\left|\\right|\\[,;! ]|[-+*/^(){}\[\],.0-9\s])+")


def _ends_in_arithmetic(maths: str) -> bool:
    sides = sides_of(maths)
    last = maths[slice(*sides[-1])] if sides else ""
    return bool(_ARITHMETIC.fullmatch(last) and re.search(r"[0-9)}]\s*[-+*/^(]|\\[a-z]", last))


def _with_result(maths: Maths, words: Words) -> list[Span]:
    """`$2 + 3 =$ 5` and `$2 + 3$ = 5` are equations. What a name equals is left to the worked examples."""
    found, text = _RESULT.match(words.string), maths.text
    if not found or not _ends_in_arithmetic(text.string):
        return [maths, words]
    if _HANGS.search(text.string) if found["sign"] else not _AWAITS_VALUE.search(text.string):
        return [maths, words]
    start = words.offset - (len(words.string) - len(words.string.lstrip()))
    result = Text(found[0], range(start, start + found.end()), range(start + 1, start + found.end() + 1))
    return [Maths(Text.join([text, result])), Words(words.string[found.end() :], start + found.end())]


def _goes_on(first: str, second: str) -> bool:
    """Whether one sign stands between two pieces of maths, and something on each side of it."""
    return bool(sides_of(first) and sides_of(second)) and bool(_HANGS.search(first)) != bool(_OPENS.match(second))


def rejoined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for span in spans:
        spaced = bool(joined) and isinstance(joined[-1], Words) and not joined[-1].string.strip()
        place = len(joined) - (2 if spaced else 1)
        last = joined[place] if place >= 0 else None
        if not isinstance(last, Maths):
            joined.append(span)
        elif isinstance(span, Maths) and _goes_on(last.text.string, span.text.string):
            joined[place:] = [Maths(Text.join([last.text, last.text[-1:].spelled(" "), span.text]))]
        elif isinstance(span, Words):
            joined[place:] = _with_result(last, span)
        else:
            joined.append(span)
    return joined
