r"""Which undefined commands are symbols, as `\rho` may be `\r` in a chapter whose preamble is not at hand."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from flexsym.core.errors import ReadError
from flexsym.kernel.terms import RELATIONS
from flexsym.manuscripts.statements.lexemes import lex
from flexsym.manuscripts.statements.usage import Formula, Sample
from flexsym.syntax.glyphs import CLOSERS, OPENERS, Glyph
from flexsym.syntax.latex import UNKNOWN
from flexsym.syntax.readings import read
from flexsym.syntax.tokens import MAX_REMEMBERED, Vocabulary

_OPERAND, _APPLIED = "operand", "applied"
_BEFORE = ("", "+", "-", "*", "/", *RELATIONS, *OPENERS)
_AFTER = ("", "+", "-", "*", "/", *RELATIONS, *CLOSERS)
_NO_SYMBOLS = re.compile(  # numbers, sets and signs
    r"half|third|quarter|one|two|zero|inf|^e$|^ee$|euler|^ii?$|empty|nothing|arrow|dots|mark|square|^top$|^bot$|dag"
    r"|circ|bullet|triangle|^pm$|^mp$|time|plus|minus|^cup$|^cap$|dollar|percent|quest",
    re.IGNORECASE,
)


def _after(texts: list[str], place: int) -> str:
    """What follows the name at this place, past its scripts and a `(t)`."""
    place += 1
    while texts[place : place + 1] in (["_"], ["^"]):
        place += 2
    if texts[place : place + 3] == ["(", "t", ")"]:
        place += 3
    return texts[place] if place < len(texts) else ""


def _places(items: list[Glyph], in_fraction: bool) -> Iterator[tuple[str, str]]:
    """The commands that are a whole operand, and those that have an argument."""
    texts = [item.text for item in items]
    for k, item in enumerate(items):
        if item.inside:
            yield from _places(item.inside, r"\frac" in texts[max(k - 2, 0) : k])
        elif item.text[0] == "\\" and item.text[1:].isalpha():
            before, after = texts[k - 1] if k else "", _after(texts, k)
            if texts[k + 1 : k + 2] == ["{}"]:
                yield item.text, _APPLIED
            elif before in _BEFORE and after in _AFTER and (in_fraction or before or after):
                yield item.text, _OPERAND


@lru_cache(maxsize=MAX_REMEMBERED)
def _commands(formula: Formula) -> frozenset[tuple[str, str]]:
    return frozenset(_places(formula.items, False))


def _is_unknown(command: str) -> bool:
    if _NO_SYMBOLS.search(command[1:]) or lex(command)[0].kind != "other":
        return False
    try:
        read(command, True, Vocabulary(manuscript=True))
    except ReadError as error:
        return error.reason == f"{command} {UNKNOWN}"
    return False


def symbol_commands(samples: list[Sample]) -> frozenset[str]:
    """Those that stand somewhere between two signs, as only a symbol can, and nowhere before braces."""
    places = {place for sample in samples for place in _commands(sample.formula)}
    operands = {command for command, role in places if role == _OPERAND and (command, _APPLIED) not in places}
    return frozenset(filter(_is_unknown, operands))
