"""A name that is out of place: nothing introduces it, and one much like it is in use.

The less alike the two names are, the more of their surroundings must be the same.
"""

from __future__ import annotations

from collections.abc import Iterator

from flexsym.manuscripts.proofreading.concordance import COUNTERS, EDGE, USUAL, Concordance, Spot, subjects, twins
from flexsym.manuscripts.proofreading.transcripts import Token, is_letter
from flexsym.manuscripts.proofreading.typos import Typo

_NEAR = 4  # sentences
_FAR = 20
_FIRST = 4  # places of a stray that are looked at
_ACCENTS = (r"\hat", r"\tilde", r"\bar", r"\check")  # a lost dot is another quantity, and a lost font does no harm
_OPERATORS = ("d", r"\partial", r"\Delta")


def _changed_pieces(stray: Token, usual: Token) -> list[tuple[str, str]]:
    """Where their subscripts differ, if those are as long and all else is the same."""
    if len(stray.script) != len(usual.script) or stray._replace(script=usual.script) != usual:
        return []
    return [pair for pair in zip(stray.script, usual.script, strict=True) if pair[0] != pair[1]]


def _is_bound(piece: str, row: tuple[Token, ...]) -> bool:
    """Whether it stands first under a sum or the like."""
    return any(first.stem == "_{" and second.stem == piece for first, second in zip(row, row[1:], strict=False))


def _by_its_stem(stray: Token, spot: Spot, book: Concordance) -> Iterator[tuple[Token, int]]:
    lone = book.letters[stray.stem] == book.uses[stray] and not book.pieces[stray.stem]
    if stray in book.mentioned or (book.uses[stray] > 1 and not lone):
        return
    for twin in twins(stray.stem):
        usual = stray._replace(stem=twin)
        if lone and stray.script:
            yield usual, 0 if usual in book.mentioned else 1
        else:
            yield usual, 2 if lone else 3
    if (
        stray.script
        and len(book.forms[stray.stem]) <= 2
        and all(book.uses[other] == 1 for other in book.forms[stray.stem])
    ):
        yield from ((rival, 4) for rival in book.rivals(spot) if rival._replace(stem=stray.stem) == stray)


def _by_its_subscript(stray: Token, spot: Spot, book: Concordance) -> Iterator[tuple[Token, int]]:
    for usual in book.variants(stray):
        changed = _changed_pieces(stray, usual)
        if len(changed) == 2 and changed[0] == changed[1][::-1] and all(map(is_letter, stray.script)):
            yield usual, 0 if len(stray.script) > 2 else 4
        if len(changed) != 1 or not is_letter(typed := changed[0][0]) or _is_bound(typed, book.rows[spot.formula]):
            continue
        meant, foreign = changed[0][1], book.pieces[typed] == 1
        if book.uses[stray] > 1 and (stray in book.mentioned or book.pieces[typed] > 2):
            continue
        if meant in twins(typed):
            last = typed.isupper() and book.letters[typed]  # the last value of an index, as T is of t
            if not last and (foreign or typed not in COUNTERS or not book.letters[meant]):
                yield usual, 0 if foreign else 2
        elif stray in book.mentioned:
            if foreign and len(stray.script) > 1 and not book.letters[typed] and book.nearby(usual, spot, 1):
                yield usual, 0
        elif typed not in COUNTERS and book.pieces[typed] <= 2 and not book.letters[typed]:
            yield usual, 1 if foreign else 2
        elif book.uses[stray] == 1 and foreign and typed not in COUNTERS:
            echoed = Token("name", typed) in book.rows[spot.formula] and usual in book.introduced  # as q in i_q(q)
            yield usual, 0 if echoed and book.fit(usual, spot) > 2 else 2
        elif book.uses[stray] == 1 and is_letter(meant):
            yield usual, 5


def _never_introduced(book: Concordance) -> Iterator[Typo]:
    """Each search gives names that may have been meant, with the likeness that their surroundings must have."""
    for stray, spots in book.spots.items():
        if book.uses[stray] > 2 or stray in book.introduced:
            continue
        for spot in spots[:_FIRST]:
            if any(token.stem == r"\dots" for token in book.rows[spot.formula]):
                continue
            guesses = [*_by_its_stem(stray, spot, book), *_by_its_subscript(stray, spot, book)]
            guesses = [(usual, needed) for usual, needed in guesses if book.uses[usual] >= (USUAL if needed else 2)]
            fits = {usual: book.fit(usual, spot) for usual, _ in guesses}
            if meant := [usual for usual, needed in guesses if fits[usual] >= needed]:
                usual = max(meant, key=fits.__getitem__)
                often = f"which {book.uses[usual]} formulas have"
                yield book.typo(spot, f"{stray} is never introduced, and may be meant for {usual}, {often}")


def _may_be_general(spot: Spot, book: Concordance) -> bool:
    """Whether a name stands where it often sheds its marks: as a variable, as a subject, or under a label."""
    row = book.rows[spot.formula]
    before, name, after = row[spot.token - 1 : spot.token + 2]
    if before.stem in _OPERATORS or (after.kind == "power" and is_letter(after.script[0])):
        return True
    if before.stem in ("(", "[", ",", ";", "|") and after.stem in (")", "]", ",", ";", "|"):
        return True
    return EDGE not in row[1:-1] or row.count(name) > 2 or name in subjects(book.formulas[spot.formula].tokens)


def _has_lost_a_mark(bare: Token, marked: Token, spot: Spot, book: Concordance) -> bool:
    places = book.nearby(marked, spot, _NEAR)
    likeness = max((book.likeness(spot, other) for other in places), default=0)
    row, formulas = book.rows[spot.formula], len({other.formula for other in places})
    fits_better = likeness > book.fit(bare, spot)
    if marked.script != bare.script:
        if not any(token.kind == "name" and token.script for token in row):
            return False  # the whole formula may be the general one
        if formulas >= 4 and (likeness or marked in row) and not book.nearby(bare, spot, _FAR):
            return True
        return fits_better and likeness + formulas + (book.uses[bare] == 1) >= 5
    if likeness and not fits_better:
        return False
    return likeness >= 5 or (row.count(marked) >= 2 and row.count(bare) == 1 and row[spot.token + 1].stem != "(")


def _lost_marks(book: Concordance) -> Iterator[Typo]:
    """A bare name where all the formulas around it have that name with a subscript or an accent."""
    for bare, spots in book.spots.items():
        marked = [
            other
            for other in (book.variants(bare) if not bare.accents else ())
            if other._replace(script=()) == bare
            or (other._replace(accents=()) == bare and other.accents[0] in _ACCENTS)
        ]
        for spot in spots if marked else ():
            if any(other.formula != spot.formula for other in book.nearby(bare, spot, _NEAR)):
                continue
            if not _may_be_general(spot, book):
                for usual in (other for other in marked if _has_lost_a_mark(bare, other, spot, book)):
                    yield book.typo(spot, f"{bare} stands in no formula near it, and may be meant for {usual}")
                    break


def stray_names(book: Concordance) -> Iterator[Typo]:
    yield from _never_introduced(book)
    yield from _lost_marks(book)
