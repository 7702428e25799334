"""A name that is out of place: nothing introduces it, and one much like it is in use.

The less alike the two names are, the more of their surroundings must be the same.
"""

from __future__ import annotations

from collections.abc import Iterator

from flexsym.manuscripts.proofreading.concordance import COUNTERS, USUAL, Concordance, Spot, is_bound, twins
from flexsym.manuscripts.proofreading.transcripts import Token, is_letter
from flexsym.manuscripts.proofreading.typos import Typo

_FIRST = 4  # places of a stray that are looked at
_ANYWHERE, _BESIDE, _ALIKE, _CLOSE, _COPIED = 0, 1, 2, 3, 4  # the likeness that the surroundings of two names must have

Guess = tuple[Token, int]  # a name that may have been meant, and the likeness that it needs


def _changed_pieces(stray: Token, usual: Token) -> list[tuple[str, str]]:
    """Where their subscripts differ, if those are as long and all else is the same."""
    if len(stray.script) != len(usual.script) or stray._replace(script=usual.script) != usual:
        return []
    return [pair for pair in zip(stray.script, usual.script, strict=True) if pair[0] != pair[1]]


def _is_listed_with(usual: Token, spot: Spot, book: Concordance) -> bool:
    """Whether both names stand in one list, which introduces them."""
    row = book.rows[spot.formula]
    return usual in row and "," in (row[spot.token - 1].stem, row[spot.token + 1].stem)


def _by_its_stem(stray: Token, spot: Spot, book: Concordance) -> Iterator[Guess]:
    """The names with the same subscript and marks, and another letter."""
    lone = book.letters[stray.stem] == book.uses[stray] and not book.pieces[stray.stem]
    if stray in book.mentioned or (book.uses[stray] > 1 and not lone):
        return
    for twin in twins(stray.stem):
        usual = stray._replace(stem=twin)
        if lone and stray.script:
            yield usual, _ANYWHERE if usual in book.mentioned and book.spots[usual][0] < spot else _BESIDE
        else:
            yield usual, _ALIKE if lone else _CLOSE
    forms = book.forms[stray.stem]
    if stray.script and len(forms) <= 2 and all(book.uses[form] == 1 for form in forms):
        yield from ((rival, _COPIED) for rival in book.rivals(spot) if rival._replace(stem=stray.stem) == stray)


def _by_its_subscript(stray: Token, spot: Spot, book: Concordance) -> Iterator[Guess]:
    """The names whose subscript differs in one letter, or in the order of two."""
    for usual in book.variants(stray):
        changed = _changed_pieces(stray, usual)
        if len(changed) == 2 and changed[0] == changed[1][::-1] and all(map(is_letter, stray.script)):
            yield usual, _ANYWHERE if len(stray.script) > 2 else _COPIED
        if len(changed) != 1 or not is_letter(typed := changed[0][0]) or is_bound(typed, book.rows[spot.formula]):
            continue
        meant, foreign = changed[0][1], book.pieces[typed] == 1  # no other name has it in a subscript
        if book.uses[stray] > 1 and (stray in book.mentioned or book.pieces[typed] > 2):
            continue
        if meant in twins(typed):
            last = typed.isupper() and book.letters[typed]  # the last value of an index, as T is of t
            if not last and (foreign or typed not in COUNTERS or not book.letters[meant]):
                yield usual, _ANYWHERE if foreign else _ALIKE
        elif stray in book.mentioned:
            if foreign and len(stray.script) > 1 and not book.letters[typed] and book.nearby(usual, spot, 1):
                yield usual, _ANYWHERE
        elif typed not in COUNTERS and book.pieces[typed] <= 2 and not book.letters[typed]:
            yield usual, _BESIDE if foreign else _ALIKE
        elif book.uses[stray] == 1 and foreign and typed not in COUNTERS:
            echoed = Token("name", typed) in book.rows[spot.formula] and usual in book.introduced  # as q in i_q(q)
            yield usual, _ANYWHERE if echoed and book.fit(usual, spot) >= _CLOSE else _ALIKE
        elif book.uses[stray] == 1 and is_letter(meant):
            yield usual, _COPIED + 1


def stray_names(book: Concordance) -> Iterator[Typo]:
    for stray, spots in book.spots.items():
        if book.uses[stray] > 2 or stray in book.introduced:
            continue
        for spot in spots[:_FIRST]:
            if any(token.stem == r"\dots" for token in book.rows[spot.formula]):
                continue
            guesses = [*_by_its_stem(stray, spot, book), *_by_its_subscript(stray, spot, book)]
            guesses = [(usual, needed) for usual, needed in guesses if book.uses[usual] >= (USUAL if needed else 2)]
            guesses = [(usual, needed) for usual, needed in guesses if not _is_listed_with(usual, spot, book)]
            fits = {usual: book.fit(usual, spot) for usual, _ in guesses}
            if meant := [usual for usual, needed in guesses if fits[usual] >= needed]:
                usual = max(meant, key=fits.__getitem__)
                often = f"which {book.uses[usual]} formulas have"
                yield book.typo(spot, f"{stray} is never introduced, and may be meant for {usual}, {often}")
