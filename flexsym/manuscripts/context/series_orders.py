"""The order to which the words say that a series is taken."""

from __future__ import annotations

import re

from flexsym.manuscripts.statements.manuscript import Sentence

_NUMBERS = {
    "first": 1, "1st": 1, "one": 1, "1": 1, "linear": 1,
    "second": 2, "2nd": 2, "two": 2, "2": 2, "quadratic": 2,
    "third": 3, "3rd": 3, "three": 3, "3": 3, "cubic": 3,
    "fourth": 4, "4th": 4, "four": 4, "4": 4, "quartic": 4,
}  # fmt: skip
_NUMBER = rf"({'|'.join(_NUMBERS)})\b"
_SERIES = r"(?:taylor|approx|expans|series|maclaurin|polynomial)"
_LEAVING_OUT = r"(?:neglect|ignor|dropp?|omit|discard)\w*"
_FIRST_LEFT_OUT = re.compile(
    rf"\b{_LEAVING_OUT}(?: (?:the|all|terms|powers|of|order|degree))* {_NUMBER}"
    r"[- ](?:order |power |degree )?(?:terms )?(?:and|or) (?:all )?(?:higher|above|more)"
)
_LAST_KEPT = re.compile(
    rf"\b(?:to|through) (?:the )?{_NUMBER}[- ](?:order|degree|power)(?! cond| diff| lin)"
    rf"|\b{_NUMBER}[- ](?:order |degree )(?:terms only|{_SERIES})"
    rf"|\b(linear|quadratic|cubic) (?:approx|expans)"
    rf"|\b(?:to|{_SERIES}\w* of) (?:order|degree) {_NUMBER}"
    rf"|\b(?:up to|beyond|higher than|above|after) (?:the )?{_NUMBER}[- ](?:order|degree|power|(?<=ic )term)"
)
_UP_TO_A_POWER = re.compile(r"\bterms (?:up to|through|beyond|higher than) (?:order )?\$(\d+)")


def stated_order(words: str, sentence: Sentence) -> int:
    """The highest power that is kept, by some of a sentence's words; or 0 if they do not say.

    >>> [stated_order(words, Sentence("", 0)) for words in ("To 2nd order", "Ignoring cubic and higher terms", "So")]
    [2, 2, 0]
    """
    words = words.lower()
    if found := _FIRST_LEFT_OUT.search(words):
        return _NUMBERS[found[1]] - 1
    if found := _LAST_KEPT.search(words):
        return _NUMBERS[next(filter(None, found.groups()))]
    if re.search(r"(?<!log-)(?<!log)lineari[sz]", words):
        return 1
    found = _UP_TO_A_POWER.search(words)
    for node in sentence.maths[int(found[1])].nodes if found else ():
        if node.op == "pow" and node.args[1].op == "num" and node.args[1].value in _NUMBERS.values():
            return int(node.args[1].value)
    return 0
