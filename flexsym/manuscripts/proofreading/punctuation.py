"""Signs that cannot stand as they are typed: one that lacks its operand, or a script that lacks its braces."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from flexsym.manuscripts.proofreading.spelling import without_words
from flexsym.manuscripts.proofreading.typos import Typo, Written
from flexsym.syntax.tokens import MAX_REMEMBERED

_LETTER = r"(?:\\[A-Za-z]+|[A-Za-z])"
_DOUBLED = r"(?<![_^])(?<![_^]\{)\+ ?[+=](?! ?\})|(?<![_^{])- ?=|= ?=|(?<!\\), ?[,;](?! ?[,;)])"
_FAULTS = {
    _DOUBLED: "a term is missing between the signs {}",
    rf"{_LETTER}_(?: ?=|$)": "{} has no subscript after its underscore",
    r"[_^](?:[0-9]\.?[0-9]+|-[0-9]+|\([^()]*\))|e\^-\w": "in {} only the first character is typeset as a script",
    r"\\(?:exp|log|ln) ?\{[^{}()|\[]*(?<![_^])[-+][^{}()]*\}": "{} is typeset with no bracket around its argument",
    r"\]_(?:\w|\{[^{}]*\}) ?\^\{?([a-z])\b(?=.*\bd ?\1\b)": "the limit in {} is the variable of integration",
    r"[A-Za-z]\*\{\w+\}": "the star in {} may be meant for an underscore",
    rf"\\(?:sum|prod)(?:\\limits)?_(?:\w|\{{\w\}}) ?\^\{{{_LETTER} ?=[^{{}}]*\}}": "the limits of {} are exchanged",
}
_PATTERNS = [(re.compile(pattern), words) for pattern, words in _FAULTS.items()]


@lru_cache(maxsize=MAX_REMEMBERED)
def _fault_in(source: str) -> str:
    for pattern, words in _PATTERNS:
        if found := pattern.search(without_words(source)):
            return words.format(found[0])
    return ""


def misplaced_signs(formulas: list[Written]) -> Iterator[Typo]:
    for link in (link for formula in formulas for link in formula.links):
        if reason := _fault_in(link.text.string):
            yield Typo(link, reason, blatant=True)
