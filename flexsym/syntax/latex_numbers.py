r"""A number as LaTeX writes it: `0.5`, `45\,000`, `1{,}200`, `15\%`, and in a manuscript `0{,}33` and `1e-3`."""

import re
from collections.abc import Callable
from fractions import Fraction

from flexsym.syntax.cursor import Cursor
from flexsym.syntax.glyphs import spelled
from flexsym.syntax.tokens import exact_number

_DIGITS = frozenset("0123456789")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]00")
_POWER_OF_TEN = re.compile(r"[eE]([-+]?[0-9]{1,3})(?![0-9.^_])")


def starts_numeral(cursor: Cursor) -> bool:
    return cursor.peek(1 if cursor.peek().text == "." else 0).text in _DIGITS


def _take_comma(cursor: Cursor, digits: str, groups_digits: Callable[[], bool]) -> str:
    """Take a comma that parts thousands, or a decimal comma. Gives the digits so far."""
    comma = cursor.peek()
    if spelled(comma) != "," or cursor.peek(1).gap == "blank":
        return digits
    following = "".join(cursor.peek(k).text[:1] or " " for k in range(1, 5))
    if re.fullmatch(r"[1-9]\d*,\d{3}\D", f"{digits},{following}") and groups_digits():
        cursor.take()
    elif cursor.vocabulary.manuscript and comma.text == "{}" and following[0].isdigit() and digits.isdigit():
        cursor.take()
        return digits + "."
    return digits


def _take_power_of_ten(cursor: Cursor, digits: str) -> str:
    """`2e-1` is left as a difference, and `1e-3`, `2.5e-3` and `2e3` are numbers."""
    letter = cursor.peek().text
    if not cursor.vocabulary.manuscript or letter not in ("e", "E") or cursor.vocabulary.is_variable(letter):
        return digits
    power = _POWER_OF_TEN.match(cursor.ahead(6))
    if not power or cursor.peek().gap or not (power[1].isdigit() or digits == "1" or "." in digits):
        return digits
    cursor.at += len(power[0])
    return digits + power[0]


def take_numeral(cursor: Cursor, groups_digits: Callable[[], bool]) -> Fraction:
    """`groups_digits` says whether a comma at the cursor may part thousands, and not the items of a list."""
    start, digits = cursor.peek().start, ""
    while (glyph := cursor.peek()).text in _DIGITS or (glyph.text == "." and "." not in digits):
        parted = digits and glyph.gap and "." not in digits + glyph.text
        if parted and not re.match(r"\d{3}(?!\d)", cursor.ahead(4)):
            cursor.refuse("two numbers stand side by side: group digits in threes, or write a product", glyph)
        digits = _take_comma(cursor, digits + cursor.take().text, groups_digits)
    value = exact_number(_take_power_of_ten(cursor, digits), cursor.source, start)
    if cursor.vocabulary.manuscript and _THOUSANDS.fullmatch(digits) and cursor.attempt.either("thousands"):
        value *= 1000
    period = spelled(cursor.peek(1))
    if "." in digits and cursor.peek().text == r"\bar" and re.fullmatch("[0-9]{1,20}", period):  # 0.1\overline{6}
        value += Fraction(int(period), 10 ** len(period) - 1) / 10 ** len(digits.partition(".")[2])
        cursor.at += 2
    if cursor.peek().text != r"\%":
        return value
    cursor.take()
    return value / 100
