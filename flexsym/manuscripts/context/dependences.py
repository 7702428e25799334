"""The names of which the words say that they depend on a variable."""

from __future__ import annotations

import re
from collections.abc import Iterator

from flexsym.manuscripts.statements.manuscript import Sentence

_NAME = r"(?<!of )\$(\d+),? (?:which )?"
_VARIABLE = r"(?:[a-z]+ ){0,3}\$(\d+)"
_FUNCTION = re.compile(_NAME + r"(?:depends on|(?:is|as|be) an? (?:\w+ ){0,3}function of) " + _VARIABLE)
_MOVES = (
    r"(?:(?:\w+ly )?(?:var(?:y|ies)|changes?|r[ia]ses?|falls?|grows?|declines?|[id][ne]creases?|moves?|evolves?)"
    r"(?: \w+ly)?|is (?:\w+ly )?(?:[id][ne]creasing|changing|growing|falling|rising))"
)
_MOVING = re.compile(rf"{_NAME}{_MOVES} (?:with|in) {_VARIABLE}")
_TIMED = r"time[- ](?:varying|dependent)"
_MOVING_IN_TIME = re.compile(
    rf"{_NAME}(?:(?:{_MOVES} (?:with|in|over|through)|depends on|is a function of) time\b|is {_TIMED})"
    rf"|{_TIMED} (?:[a-z]+ ){{0,3}}\$(\d+)"
)
_UNREAL = re.compile(r"\b(?:not|no|nor|neither|would|could|might|were|unless|future|extension)\b")


def _symbols(sentence: Sentence, found: re.Match[str]) -> list[str]:
    places = (int(k) for k in found.groups() if k is not None)
    return [node.value for k in places for node in sentence.maths[k].nodes if node.op == "sym"]


def _pairs(pattern: re.Pattern[str], sentence: Sentence) -> Iterator[tuple[str, str]]:
    for found in pattern.finditer(sentence.words):
        named = _symbols(sentence, found)
        if len(named) == 2 and named[0] != named[1]:
            yield named[0], named[1]


def stated_functions(sentences: list[Sentence]) -> Iterator[tuple[str, str]]:
    """Each name that is said to be a function, with its variable."""
    for sentence in sentences:
        yield from _pairs(_FUNCTION, sentence)


def stated_movements(sentences: list[Sentence]) -> Iterator[tuple[str, str]]:
    """Each name that is said to move, with its variable. Such a remark may hold in one model of several."""
    for sentence in (sentence for sentence in sentences if not _UNREAL.search(sentence.words)):
        yield from _pairs(_FUNCTION, sentence)
        yield from _pairs(_MOVING, sentence)
        for found in _MOVING_IN_TIME.finditer(sentence.words):
            yield from ((name, "t") for name in _symbols(sentence, found))
