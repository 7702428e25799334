r"""Leibniz's notation for a derivative: `\frac{\partial^2 f}{\partial x \partial y}`, and `dC/dQ`."""

from dataclasses import dataclass, replace

from flexsym.core import names
from flexsym.syntax.cursor import Cursor
from flexsym.syntax.glyphs import END, FONTS, Glyph, closing, group, holds, made, spelled

_DELTAS = [r"\delta", r"\delta"]
_TAKE_ARGUMENT = ("_", "^", *FONTS, *("\\" + accent for accent in names.ACCENTS))


@dataclass
class Quotient:
    """A fraction that is written like a derivative."""

    operand: list[Glyph]  # none, for an operator such as d/dx
    variables: list[str]  # once for each time; none if the orders are letters, or do not add up
    sure: bool  # its d is upright or curly, and so no variable
    order: tuple[str, list[Glyph]] | None = None  # the one variable and its order, if that is not a digit
    time: str = ""  # with which each variable is called, as in `\partial c(t)`


def _unbraced(items: list[Glyph]) -> list[Glyph]:
    """Without the braces that are no argument, as equation editors leave them."""
    found: list[Glyph] = []
    for before, item in zip([END, *items], items, strict=False):
        if item.text == "{}" and before.text not in _TAKE_ARGUMENT:
            found += _unbraced(item.inside)
        else:
            found.append(item)
    return found


def _order(cursor: Cursor) -> str:
    if cursor.peek().text != "^":
        return "1"
    cursor.take()
    return spelled(cursor.argument()) or "1"  # a macro may leave the order empty


def _bracketed_name(cursor: Cursor) -> tuple[str, Glyph | None] | None:
    """Take `(N^d)` or `(N^d)^2`. The exponent is that inside, or else that outside."""
    end = closing(cursor.items, cursor.at)
    inner = cursor.inner(cursor.items[cursor.at + 1 : end])
    found = inner.name() if end is not None else None
    if end is None or found is None or inner.peek() is not END:
        return None
    cursor.at = end + 1
    return found[0], cursor.scripts().get("^", found[1]) if not found[1] else found[1]


def _differential(cursor: Cursor) -> tuple[str, str] | None:
    """Take one factor of the denominator: its variable, and its order."""
    if not cursor.dee():
        return None
    order = _order(cursor)
    if cursor.peek().text == "(" and cursor.peek(-1).text == r"\partial" and cursor.vocabulary.manuscript:
        found = _bracketed_name(cursor)
    else:
        found = cursor.name() if cursor.peek().text != "{}" else None
    if found is None:
        return None
    return found[0], spelled(found[1]) if found[1] else order


def _time(cursor: Cursor) -> str:
    """Take the `(t)` after a variable, and give its letter."""
    if [cursor.peek().text, cursor.peek(2).text] != ["(", ")"] or cursor.peek(1).text not in ("t", "s", r"\tau"):
        return ""
    cursor.at += 3
    return spelled(cursor.peek(-2))


def _without_order(cursor: Cursor, operand: list[Glyph], order: int) -> list[Glyph]:
    r"""Manuscripts often raise the name for the d, as in `\partial f^2/\partial x^2`. Nothing, if this one does not."""
    inner = Cursor(cursor.attempt, operand)
    found = inner.name() if cursor.vocabulary.manuscript and inner.peek().text != "{}" else None
    if not found or not found[1] or spelled(found[1]) != str(order):
        return []
    if inner.peek() is not END and closing(operand, inner.at) != len(operand) - 1:
        return []
    if any(word in ("1", str(order)) for _, word in cursor.vocabulary.labels):  # as firm 2's profit and price
        return []
    places = [k for k, item in enumerate(operand[: inner.at - 1]) if item.text == "^"]
    if len(places) != 1 or spelled(operand[places[0] + 1]) != str(order):
        return []
    return [*operand[: places[0]], *operand[places[0] + 2 :]]


def quotient(cursor: Cursor, above: Glyph, below: Glyph) -> Quotient | None:
    """The parts of a fraction, if it is written like a derivative."""
    parts = above.parts
    while parts and parts[0].text == "{}" and spelled(parts[0]).startswith(("d", "partial")):
        parts = [*parts[0].inside, *parts[1:]]
    if cursor.vocabulary.manuscript and parts[1:] and [item.text for item in (parts[0], *below.parts[:1])] == _DELTAS:
        parts = [*made("d", parts[0]), *parts[1:]]  # typed for a curly d, since a common factor would cancel
        below = group([*made("d", below.parts[0]), *below.parts[1:]])
    top = cursor.inner(parts)
    kind = top.dee()
    if not kind:
        return None
    written = top.peek(1).parts if top.peek().text == "^" else []
    order, bottom = _order(top), cursor.inner(_unbraced(below.parts))
    found, times = [], set()
    while bottom.peek() is not END:
        differential = _differential(bottom)
        if differential is None:
            return None
        found.append(differential)
        times.add(_time(bottom) if kind == "sure" and cursor.vocabulary.manuscript else "")
    if len(times) != 1:
        return None
    variables = []
    if all(len(count) == 1 and count.isdigit() for _, count in found):
        variables = [name for name, count in found for _ in range(int(count))]
    operand = top.items[top.at :]
    if order == "1" and len(variables) > 1 and (plain := _without_order(cursor, operand, len(variables))):
        return Quotient(plain, variables, kind == "sure")
    if not variables and len(found) == 1 and found[0][1] == order:
        return Quotient(operand, [], kind == "sure", (found[0][0], written))
    return Quotient(operand, variables if str(len(variables)) == order else [], kind == "sure", time=times.pop())


def _unbrace_slashed(cursor: Cursor) -> Cursor:
    r"""What comes next, with `{\partial T}/{\partial k}` as `\partial T/\partial k`."""
    items = cursor.items[cursor.at :]
    slash = next(place for place, item in enumerate(items) if item.text == "/")
    for place in (slash + 1, 0):
        inside = items[place].inside if place < len(items) and (place or slash == 1) else []
        inner = Cursor(cursor.attempt, inside)
        if inner.dee() and inner.peek() is not END and not holds(inside, "+", "-", "/"):
            items = [*items[:place], *inside, *items[place + 1 :]]
    return Cursor(cursor.attempt, items)


def stack_slashed(cursor: Cursor) -> bool:
    r"""If a derivative with a slash comes next, write it with `\frac` instead."""
    if not any(item.text == "/" for item in cursor.items[cursor.at + 1 : cursor.at + 40]):
        return False
    ahead = _unbrace_slashed(cursor)
    if not ahead.dee():
        return False
    order = _order(ahead)
    if ahead.name() is None and ahead.peek().text == "{}":
        ahead.take()
    if ahead.peek().text in ("(", "["):
        ahead.at = (closing(ahead.items, ahead.at) or ahead.at) + 1
    slash = ahead.at
    if ahead.peek().text != "/" or not order.isdigit() or len(order) > 1:
        return False
    ahead.take()
    left = int(order)
    while left > 0:
        if ahead.peek(1).text == "{}" and ahead.peek().text in ("d", r"\partial"):
            ahead.at += 2
            left -= 1
            continue
        differential = _differential(ahead)
        if differential is None or not differential[1].isdigit():
            return False
        left -= int(differential[1])
    above, below = group(ahead.items[:slash]), group(ahead.items[slash + 1 : ahead.at] or [END])
    found = quotient(cursor, above, below)
    if found is None or not found.variables:
        return False
    taken = [item for item in cursor.items[cursor.at :] if item.start < below.end]
    if taken[-1].inside and taken[-1].inside[-1].end > below.end:  # the braces below hold more
        return False
    above, below = replace(above, start=taken[0].start), replace(below, end=taken[-1].end)
    cursor.put(len(taken), [Glyph(r"\frac", above.start, above.start), above, below])
    return True
