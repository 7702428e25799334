"""A name whose pieces are all there, but not on their usual levels: k^{t-1}, kt and k_t-1 for a subscript of k."""

from __future__ import annotations

import re
from collections.abc import Iterator

from flexsym.manuscripts.proofreading.concordance import COUNTERS, EDGE, USUAL, Concordance, Spot
from flexsym.manuscripts.proofreading.transcripts import Token, spelled
from flexsym.manuscripts.proofreading.typos import Typo

_LONGEST = 3  # tokens that may have fallen out of a subscript
_DATE = re.compile(r"([a-z])(?:[-+][0-9])?")


def _uses(name: Token, book: Concordance) -> int:
    """Those of a sequence at all its dates count together."""
    date = _DATE.fullmatch("".join(name.script))
    if date is None:
        return book.uses[name]
    members = (other for other in book.forms[name.stem][:12] if other._replace(script=name.script) == name)
    return sum(book.uses[other] for other in members if other.script[:1] == (date[1],))


def _stands_alone(row: tuple[Token, ...], start: int, end: int) -> bool:
    """As the argument of a function, or as the first side of a formula."""
    called = start > 1 and row[start - 2].kind == "name" and row[start - 1].stem + row[end].stem == "()"
    return called or (start == 1 and row[end] == EDGE and end + 1 < len(row))


def _raised(name: Token, spot: Spot, book: Concordance) -> Iterator[tuple[int, Token]]:
    """Alone or as an argument, k^t is the usual name for the sequence's history."""
    row = book.rows[spot.formula]
    before, power = row[spot.token - 1], row[spot.token + 1]
    if power.kind != "power" or name.script or book.uses[name] > 1 or not _DATE.fullmatch("".join(power.script)):
        return
    if before.kind != "sign" or before.stem in "+-" or row[spot.token + 2].stem in "+-":
        yield 2, name._replace(script=power.script)


def _lowered(name: Token, spot: Spot, book: Concordance) -> Iterator[tuple[int, Token]]:
    row = book.rows[spot.formula]
    for end in range(min(spot.token + 1 + _LONGEST, len(row) - 1), spot.token + 1, -1):
        fallen = row[spot.token + 1 : end]
        if any(token.script or token.accents or token.kind == "power" for token in fallen):
            continue
        meant = name._replace(script=name.script + tuple(token.stem for token in fallen))
        meant = meant._replace(marks=name.marks + fallen[-1].marks)
        if fallen[0].kind == "name":
            lone = book.uses[fallen[0]] == 1 or (book.uses[name] == 1 and bool(name.script or fallen[1:]))
            if lone and row[end].kind != "name":
                yield end - spot.token, meant
        elif meant.script == ("t", "+", "1") and book.uses[meant] and _stands_alone(row, spot.token, end):
            yield end - spot.token, meant


def _nested(name: Token, book: Concordance) -> Token | None:
    """The name that its subscript starts as, if that has a script of its own, as in F_{K^A}, and nothing else does."""
    if book.uses[name] > 1 or len(name.script) != 3 or name.script[1] not in "_^" or name.script[2] in "'*":
        return None
    first, sign, second = name.script
    if sign == "_":
        return name._replace(script=(first, ",", second)) if first == second in COUNTERS else None
    plain = name._replace(script=(first,))
    labelled = (book.rows[n][k + 1].kind == "power" for n, k in book.spots.get(plain, [])[:12])
    inner = (book.rows[n][k + 1].script == (second,) for n, k in book.spots.get(Token("name", first), [])[:40])
    return plain if any(labelled) and not any(inner) else None


def slipped_scripts(book: Concordance) -> Iterator[Typo]:
    for name, spots in book.spots.items():
        if (plain := _nested(name, book)) is not None:
            yield book.typo(spots[0], f"the subscript of {name} has a script of its own, which may belong to {plain}")
        if not name.script and not book.variants(name):
            continue
        for spot in spots:
            for length, meant in (*_raised(name, spot, book), *_lowered(name, spot, book)):
                if _uses(meant, book) >= USUAL:
                    typed = spelled(book.rows[spot.formula][spot.token : spot.token + length])
                    yield book.typo(spot, f"{typed} may be meant for the one name {meant}")
