"""Slips of the fingers in LaTeX, each of which shows against how the manuscript spells the same thing elsewhere."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

from flexsym.core.names import GREEK
from flexsym.manuscripts.document.markup import BRACED
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.proofreading.typos import Typo, Written
from flexsym.manuscripts.statements.lexemes import TEXT
from flexsym.syntax.tokens import MAX_REMEMBERED

_GREEK = "|".join(sorted(GREEK - {"ell"}, key=lambda name: (-len(name), name)))
_LETTER = rf"(?:\\(?:{_GREEK})|(?<![A-Za-z\\])[A-Za-z])"
_SUBSCRIPT = r"(?:\{[^{}]*\}|\w)"
_WORDS = re.compile(rf"{TEXT}\{{{BRACED}\}}|\{{\s*\\(?:rm|it)\b[^{{}}]*\}}|\\(?:begin|end|label)\s*\{{[^{{}}]*\}}")
_COMMAND = re.compile(r"\\([A-Za-z]+)")
_BARE = re.compile(rf"(?<![A-Za-z\\])({_GREEK})(?![A-Za-z])(_{_SUBSCRIPT})?")
_SUBSCRIPTED = re.compile(rf"({_LETTER})\}}?_({_SUBSCRIPT})")
_DATED = re.compile(rf"({_LETTER}) ?([a-z] ?[-+] ?[0-9])")
_COUNTING = re.compile(r"\\(?:sum|prod)(?:\\limits)?_\{ ?([a-z]) ?=")
_NOT_COUNTING = re.compile(rf"\\(?:sum|prod)(?:\\limits)?_\{{ ?(([a-z]) ?[-+] ?[01]) ?\}} ?\^({_SUBSCRIPT})")
_NOT_EVALUATED = re.compile(rf"(?:\||vert ?)_\{{ ?(({_LETTER}) ?- ?\2(?:\^|_)[^{{}}=]*)\}}")  # |_{k - k^*}
_ORDER = r"\^\{?2\}?"
_SECOND_DERIVATIVE = re.compile(rf"frac ?\{{ ?(?:\\partial|d) ?{_ORDER}")
_ORDER_ON_THE_NAME = re.compile(
    rf"frac ?\{{ ?((\\partial) ?(?:\\[A-Za-z]+|[A-Za-z]) ?{_ORDER}) ?\}} ?\{{ ?\2[^{{}}]*(?:\2|{_ORDER})"
)
_NAME = rf"{_LETTER}(?:[_^]{_SUBSCRIPT})*"
_HALF_A_DERIVATIVE = re.compile(
    rf"frac ?\{{ ?(?:(?!d){_NAME} ?\}} ?\{{ ?\\partial ?{_NAME}|\\partial ?{_NAME} ?\}} ?\{{ ?(?!d){_NAME}) ?\}}"
)
_RARER = 4  # times as often as a slip, the right spelling must stand


@lru_cache(maxsize=MAX_REMEMBERED)
def without_words(source: str) -> str:
    """With a quotation mark in the place of each stretch of words, and with single spaces."""
    return " ".join(_WORDS.sub('"', source).split())


@lru_cache(maxsize=MAX_REMEMBERED)
def _spellings(source: str) -> frozenset[tuple[str, str]]:
    """The things that a formula spells, each with its kind."""
    maths = without_words(source)
    found = {("command", name) for name in _COMMAND.findall(maths)}
    found |= {("bare", name) for name, _ in _BARE.findall(maths)}
    for name, script in _SUBSCRIPTED.findall(maths):
        found |= {("subscripted", name), ("subscripted", f"{name}_{script}".replace(" ", ""))}
    found |= {("counter", letter) for letter in _COUNTING.findall(maths)}
    return frozenset(found | ({("second derivative", "")} if _SECOND_DERIVATIVE.search(maths) else set()))


def _is_mistyped(typed: str, meant: str) -> bool:
    """Whether one letter inside it was left out, or two neighbours were exchanged."""
    lost = {meant[:k] + meant[k + 1 :] for k in range(1, len(meant) - 1)}
    exchanged = {meant[:k] + meant[k + 1] + meant[k] + meant[k + 2 :] for k in range(1, len(meant) - 1)}
    return len(meant) > 4 and typed in lost | exchanged


class Spelling:
    def __init__(self, formulas: list[Written]) -> None:
        self.counts: Counter[tuple[str, str]] = Counter()  # the formulas that have each spelling
        for formula in formulas:
            self.counts.update(frozenset().union(*(_spellings(link.text.string) for link in formula.links)))
        commands = sorted(name for kind, name in self.counts if kind == "command")
        self.meant = {
            typed: letter
            for letter in filter(GREEK.__contains__, commands)
            for typed in commands
            if typed not in GREEK and _is_mistyped(typed, letter) and self._is_rarer(("command", typed), letter)
        }

    def _is_rarer(self, spelling: tuple[str, str], command: str) -> bool:
        return _RARER * self.counts[spelling] <= self.counts["command", command]

    def _greek_letters(self, maths: str) -> Iterator[str]:
        for name, script in _BARE.findall(maths):
            may_be_a_product = len(name) == 2 and not self.counts["subscripted", f"\\{name}{script}".replace(" ", "")]
            if self._is_rarer(("bare", name), name) and not (may_be_a_product and script):
                yield f"{name} has no backslash, and the manuscript has \\{name} elsewhere"
        for name in _COMMAND.findall(maths):
            if name in self.meant:
                yield f"\\{name} may be meant for \\{self.meant[name]}"

    def _scripts(self, maths: str) -> Iterator[str]:
        for limit, letter, upper in _NOT_COUNTING.findall(maths):
            if (
                self.counts["counter", letter]
                and letter not in upper
                and not re.search(rf"_\{{?{letter}\}}? ?=", maths)
            ):
                yield f"the lower limit {limit} has no equals sign"
        for place, _ in _NOT_EVALUATED.findall(maths):
            yield f"it is evaluated at {place}, which has a minus sign for an equals sign"

    def _derivatives(self, maths: str) -> Iterator[str]:
        for top, _ in _ORDER_ON_THE_NAME.findall(maths):
            if self.counts["second derivative", ""]:
                yield f"in {top} the order of the derivative stands on the name, as a square"
        for fraction in _HALF_A_DERIVATIVE.findall(maths):
            yield f"\\{fraction} has \\partial on only one side of its bar"

    def _lost_underscores(self, text: Text) -> Iterator[str]:
        """As in A{t+1}. Such braces print as nothing, so only the gaps that they have left show them."""
        for found in _DATED.finditer(text.string):
            name, date, start = found[1], found[2], found.start(2)
            braced = text.starts[start] == text.ends[found.end(1) - 1] + 1 and text.string[start - 1] != " "
            if braced and self.counts["subscripted", name]:
                yield f"{name}{{{date}}} is typeset with no subscript, and may be meant for {name}_{{{date}}}"

    def slip_in(self, text: Text) -> str:
        maths = without_words(text.string)
        slips = self._greek_letters(maths), self._scripts(maths), self._derivatives(maths), self._lost_underscores(text)
        return next(chain(*slips), "")


def misspellings(formulas: list[Written]) -> Iterator[Typo]:
    spelling = Spelling(formulas)
    for link in (link for formula in formulas for link in formula.links):
        if reason := spelling.slip_in(link.text):
            yield Typo(link, reason, blatant=True)
