"""Where each name of a manuscript stands, in what company, and whether anything introduces it."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from itertools import takewhile
from typing import NamedTuple

from flexsym.manuscripts.proofreading.transcripts import RELATIONS, Token, is_letter, nesting, sides
from flexsym.manuscripts.proofreading.typos import Typo, Written

EDGE = Token("sign", "=")  # stands for every relation sign, and for either end of a formula
USUAL = 3  # formulas in which a name must stand, to be the one that was meant
COUNTERS = frozenset("ijklmnst")
_NEAREST = 12  # places on either side that are compared with a name's
_REACH = 12  # tokens on either side
_GLYPHS = [
    *((r"\epsilon", r"\varepsilon"), (r"\phi", r"\varphi"), (r"\theta", r"\vartheta"), (r"\rho", r"\varrho")),
    *((r"\nu", "v"), (r"\omega", "w"), (r"\ell", "l"), (r"\rho", "p"), (r"\kappa", "k"), (r"\mu", "u")),
    *((r"\alpha", "a"), (r"\eta", "n"), (r"\chi", "x"), ("o", "0"), ("O", "0")),
]


class Spot(NamedTuple):
    formula: int
    token: int  # in its row


def is_bound(piece: str, row: tuple[Token, ...]) -> bool:
    """Whether it stands first under a sum or the like."""
    return any(first.stem == "_{" and second.stem == piece for first, second in zip(row, row[1:], strict=False))


def twins(piece: str) -> list[str]:
    r"""What is typed with the same key, or looks much like it.

    >>> print(*twins("w"), *twins(r"\pi"))
    W \omega \Pi
    """
    alike = [other for pair in _GLYPHS if piece in pair for other in pair if other != piece]
    if not is_letter(piece):
        return alike
    return [piece.swapcase() if len(piece) == 1 else piece[:2].swapcase() + piece[2:], *alike]


def subjects(tokens: tuple[Token, ...]) -> list[Token]:
    """The names with which a formula starts, if its first side has nothing else but their arguments."""
    outside, depth = [], 0
    for token in sides(tokens)[0]:
        depth += nesting(token)
        if not depth and not nesting(token) and token.kind != "power" and token.stem not in (",", r"\dots"):
            outside.append(token)
    return outside if all(token.kind == "name" for token in outside) else []


def _around(spots: list[Spot], spot: Spot) -> list[Spot]:
    at = bisect_left(spots, spot)
    return [other for other in spots[max(at - _NEAREST, 0) : at + _NEAREST] if other != spot]


class Concordance:
    def __init__(self, formulas: list[Written]) -> None:
        self.formulas = formulas
        self.rows = [(EDGE, *(EDGE if t.stem in RELATIONS else t for t in one.tokens), EDGE) for one in formulas]
        self.uses: Counter[Token] = Counter()  # the formulas that have each name
        self.letters: Counter[str] = Counter()  # the formulas that have each as a stem, or in a superscript
        self.spots: dict[Token, list[Spot]] = defaultdict(list)
        self.introduced: set[Token] = set()  # by an equation or a condition
        self.mentioned: set[Token] = set()  # alone, among words
        self._between: dict[tuple[Token, Token], list[Spot]] = defaultdict(list)  # by the tokens on either side
        for n, (formula, row) in enumerate(zip(formulas, self.rows, strict=True)):
            self.uses.update({token for token in row if token.kind == "name"})
            self.letters.update({piece for t in row for piece in (t.script if t.kind == "power" else [t.stem])})
            (self.introduced if EDGE in row[1:-1] else self.mentioned).update(subjects(formula.tokens))
            for k, token in enumerate(row):
                if token.kind == "name":
                    self.spots[token].append(Spot(n, k))
                    self._between[row[k - 1], row[k + 1]].append(Spot(n, k))
        self.pieces = Counter(piece for name in self.spots for piece in set(name.script))  # the names that have each
        self.forms: dict[str, list[Token]] = defaultdict(list)  # of each stem, the commonest first
        for name in sorted(self.spots, key=lambda name: -self.uses[name]):
            self.forms[name.stem].append(name)

    def variants(self, name: Token) -> list[Token]:
        """The commonest other names that have its stem."""
        return [other for other in self.forms[name.stem][:_NEAREST] if other != name]

    def likeness(self, one: Spot, other: Spot) -> int:
        """How many names and numbers stand in the stretch around them that is the same."""
        first, second = self.rows[one.formula], self.rows[other.formula]
        same = 0
        for step in (-1, 1):
            ends = [spot.token + step * (_REACH + 1) for spot in (one, other)]
            ours = first[one.token + step : ends[0] if ends[0] >= 0 else None : step]
            theirs = second[other.token + step : ends[1] if ends[1] >= 0 else None : step]
            pairs = takewhile(lambda pair: pair[0] == pair[1], zip(ours, theirs, strict=False))
            same += sum(token.kind != "sign" for token, _ in pairs)
        return same

    def fit(self, name: Token, spot: Spot) -> int:
        """The best likeness between a spot and the nearest places of a name."""
        return max((self.likeness(spot, other) for other in _around(self.spots.get(name, []), spot)), default=0)

    def nearby(self, name: Token, spot: Spot, sentences: int) -> list[Spot]:
        """Its other places within so many sentences."""
        place = self.formulas[spot.formula].place
        others = _around(self.spots.get(name, []), spot)
        return [other for other in others if abs(self.formulas[other.formula].place - place) <= sentences]

    def rivals(self, spot: Spot) -> list[Token]:
        """The names that stand between the same two tokens elsewhere."""
        row = self.rows[spot.formula]
        others = _around(self._between[row[spot.token - 1], row[spot.token + 1]], spot)
        return list(dict.fromkeys(self.rows[other.formula][other.token] for other in others))

    def typo(self, spot: Spot, reason: str) -> Typo:
        return Typo(self.formulas[spot.formula].link_at(spot.token - 1), reason)
