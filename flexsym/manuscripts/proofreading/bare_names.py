"""A bare name where all the formulas around it have that name with a subscript or an accent."""

from __future__ import annotations

from collections.abc import Iterator

from flexsym.manuscripts.proofreading.concordance import EDGE, Concordance, Spot, is_bound, subjects
from flexsym.manuscripts.proofreading.transcripts import Token, is_letter
from flexsym.manuscripts.proofreading.typos import Typo

_NEAR, _FAR = 4, 20  # sentences
_MANY = 4  # formulas near it that have the marked name
_ENOUGH = 5  # of those, and of names and numbers in like surroundings, together
_ACCENTS = (r"\hat", r"\tilde", r"\bar", r"\check")  # a lost dot is another quantity, and a lost font does no harm
_OPERATORS = ("d", r"\partial", r"\Delta")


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
        if marked in row and all(is_bound(piece, row) for piece in marked.script):
            return False  # the bare name may be the sum or the greatest of the marked ones
        if formulas >= _MANY and (likeness or marked in row) and not book.nearby(bare, spot, _FAR):
            return True
        enough = _ENOUGH - 1 if book.uses[bare] == 1 else _ENOUGH
        return fits_better and likeness + formulas >= enough
    if likeness and not fits_better:
        return False
    return likeness >= _ENOUGH or (row.count(marked) >= 2 and row.count(bare) == 1 and row[spot.token + 1].stem != "(")


def lost_marks(book: Concordance) -> Iterator[Typo]:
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
