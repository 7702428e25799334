"""Numbers as people and spreadsheets write them. A number that can be read in two ways is never guessed."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

from flexsym.core.errors import InputError

STYLES = ("point", "comma")  # the decimal sign
_MONEY = r"(?:[$€£¥₹]|US\$|R\$|USD|EUR|GBP|CHF|kr\.?|zł)"
_FRAME = re.compile(
    rf"([-+]?)\s*{_MONEY}?\s*([-+]?)\s*([0-9.,'’_ ]*[0-9][.,]?)(?:[eE]([-+]?[0-9]{{1,4}}))?\s*(?:{_MONEY}|(%))?(-?)"
)


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?P<g>[{group}'’_ ])[0-9]{{3}}(?:(?P=g)[0-9]{{3}})*"
    whole += rf"|[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"  # as in India
    return re.compile(
        rf"(?P<whole>{whole})(?:[{decimal}](?P<part>[0-9]*|[0-9]{{3}}(?: [0-9]{{3}})*(?: [0-9]{{1,3}})))?"
    )


_DIGITS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


@lru_cache(maxsize=4096)
def meanings(text: str) -> dict[str, float]:
    """The value under each decimal sign with which the text is a number.

    >>> meanings("1,000"), meanings("15,5 %")
    ({'point': 1000.0, 'comma': 1.0}, {'comma': 0.155})
    """
    text = unicodedata.normalize("NFKC", text) if not re.search("[²³¹⁰-₟¼-¾]", text) else text
    text = (
        re.sub(r'^="(.*)"$|^\'', r"\1", re.sub("[\u200b-\u200f\ufeff]", "", text).strip())
        .replace("−", "-")
        .replace("–", "-")
    )
    text = re.sub(r"^\((.*)\)$", r"-\1", text)
    if text.count("/") == 1:
        above, below = map(meanings, text.split("/"))
        return {style: above[style] / below[style] for style in above if below.get(style)}
    found = _FRAME.fullmatch(text) if len(text) < 200 else None
    if not found or len(sign := found[1] + found[2] + found[6]) > 1:
        return {}
    values = {}
    for style, pattern in _DIGITS.items():
        digits = pattern.fullmatch(found[3])
        if digits and not (found[4] and re.search(r"\D", digits["whole"])):
            whole, part = (re.sub(r"\D", "", digits[name] or "") for name in ("whole", "part"))
            exponent = int(found[4] or 0)
            if found[5]:  # a percentage
                exponent -= 2
            values[style] = float(f"{sign}{whole}.{part}e{exponent}")
    return values


def percent(value: float) -> float:
    """A hundredth, by moving the decimal point, so that 0.7 gives the float 0.007."""
    return float(Decimal(repr(value)).scaleb(-2))


def shown_style(text: str) -> str | None:
    """The decimal sign that a cell gives away, if it does."""
    found = meanings(text) if "," in text or "." in text else {}
    return next(iter(found)) if len(found) == 1 else None


def cell_value(text: str, style: str | None, forced: bool) -> float:
    """`style` is what the rest of the table shows, or with `forced`, what the user said."""
    found = meanings(text)
    if not found:
        raise InputError(f"{text.strip()[:40]!r} is not a number" if text.strip() else "the cell is empty")
    if style in found:
        return found[style]
    if forced:
        raise InputError(f"{text.strip()!r} is not a number with a decimal {style}")
    if len(set(found.values())) > 1:
        options = " or ".join(f"{value:.12g} (--decimal {style})" for style, value in found.items())
        raise InputError(f"{text.strip()!r} is ambiguous: it may be {options}")
    return next(iter(found.values()))
