"""Which names the words let have either sign, and which take only the values 0 and 1."""

from __future__ import annotations

import re
from collections.abc import Iterator

from flexsym.kernel.terms import Node
from flexsym.manuscripts.algebra.quantities import family, quantities
from flexsym.manuscripts.statements.manuscript import Sentence

_IN_THE_REALS = re.compile(r"\\in\s*\{?\\(?:mathbb|Bbb)\s*\{?\s*R\s*\}*\s*$")
_IN_WORDS = re.compile(
    r"\breal(?: numbers?)? \$(\d+)(?! *[-+<>])"
    r"|\$(\d+) (?:(?:may|can) (?:also )?(?:be negative|be positive or|have either sign)"
    r"|(?:is|be) (?:an?y? )?(?:real number|\w+ (?:with|of) (?:mean zero|zero mean)))"
)
_BINARY_SET = re.compile(r"\\in\s*(?:\\left)?\\\{\s*0\s*,\s*1\s*(?:\\right)?\\\}")
_BINARY_IN_WORDS = re.compile(
    r"\b(?:binary|indicator|dummy) (?:(?:decision )?variables? )?\$(\d+)"
    r"|\$(\d+),? (?:is|be|are) (?:an? |the )?(?:binary|indicator|dummy)\b"
)


def _described(sentence: Sentence, words: re.Pattern[str], membership: re.Pattern[str]) -> Iterator[Node]:
    """The inline maths that these words speak of, or that states this membership."""
    said = {int(found[1] or found[2]) for found in words.finditer(sentence.words)}
    for k, inline in enumerate(sentence.maths):
        if k in said or membership.search(inline.text.string):
            yield from inline.nodes


def _real_in(sentence: Sentence) -> Iterator[str]:
    yield from (node.value for node in _described(sentence, _IN_WORDS, _IN_THE_REALS) if node.op == "sym")
    yield from (law.args[0].value for law in sentence.laws if law.op == "drawn" and law.value == "normal")


def real_names(sentences: list[Sentence]) -> set[str]:
    return {name for sentence in sentences for name in _real_in(sentence)}


def _binary_in(sentence: Sentence) -> Iterator[Node]:
    yield from _described(sentence, _BINARY_IN_WORDS, _BINARY_SET)
    for link in (link for statement in sentence.statements for link in statement.links):
        if _BINARY_SET.search(link.text.string):
            yield from link.readings[:1]


def binary_names(sentences: list[Sentence]) -> set[str]:
    return {family(name) for sentence in sentences for node in _binary_in(sentence) for name in quantities(node)}
