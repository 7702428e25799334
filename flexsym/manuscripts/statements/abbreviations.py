"""Which runs of letters are one name, such as `TC`, and which are products, such as `AD`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache

from flexsym.core.errors import ReadError
from flexsym.manuscripts.statements.usage import ALONE, DIFFERENTIATED, LEFT, Formula, Sample
from flexsym.syntax.cursor import Cursor, is_letter
from flexsym.syntax.glyphs import BRACKETS, END, FONTS, Glyph, closing, divided, holds, spelled
from flexsym.syntax.leibniz import quotient
from flexsym.syntax.tokens import MAX_REMEMBERED, Attempt, Vocabulary

USUAL = frozenset([
    "TC", "TR", "TP", "TVC", "TFC", "TRC", "ETC", "ETP", "ATC", "AVC", "AFC", "AC", "MC", "MR", "MB", "MU", "MP",
    "MPK", "MPL", "MPC", "MPS", "MRP", "MRS", "MRT", "MRTS", "APL", "APK", "VC", "FC", "EOQ", "EPQ", "ROP", "NPV",
    "IRR", "GDP", "TFP", "WACC", "CS", "PS", "DWL", "CV", "EV", "WTP",
    "AR", "CF", "PV", "FV", "PMT", "SS", "SW", "LB", "UB", "lb", "ub",
])  # fmt: skip
_OFTEN_PRODUCTS = ("AR", "AC", "PV", "PS", "CF", "SW", "lb", "ub")
_DATED = ("mc", "mpk", "mpl", "mpn", "mrs")  # in small letters with a subscript, as macroeconomists write logarithms
_FUNCTION = re.compile(r"[Ll]n|[Ll]og|exp|min|max|sin|cos")
_STATISTIC = re.compile(r"(?:[Vv]ar|[Cc]ov|Corr|Prob|^Pr)$")
_SYLLABLES = re.compile(r"(?=[AEIOU]|[A-Z]?[a-z]*[aeiou])[A-Z]?[a-z]{2,}(?:[A-Z][a-z]{2,})*[A-Z]?")
_PLAIN_WORD = re.compile(r"(?=.{5})(?:[A-Z][hlrtpc]{0,2}[aeiou](?:[a-z](?<![^aeiouy]{4}))+)+[A-Z]?")  # such as Price
_ANY = Attempt("", True, Vocabulary(manuscript=True))
_CALLED, _DESCRIBED, _OWN_VARIABLE = "called", "described", "own variable"


def _runs(items: list[Glyph]) -> Iterator[tuple[str, str]]:
    """Each run of letters outside subscripts and text, with the glyph that follows it."""
    run = ""
    for before, item in zip([END, *items], [*items, END], strict=False):
        if run and (not is_letter(item) or item.gap == "thin"):
            yield run, item.text
            run = ""
        if before.text in ("_", *FONTS, r"\begin{array}", r"\mathbb", r"\cal"):
            continue
        if before.text == "^" and len(item.parts) == 1 and item.parts[0].text.isupper():  # likely a label
            continue
        if is_letter(item):
            run += item.text
        elif item.inside:
            yield from _runs(item.inside)


def _whole(items: list[Glyph]) -> tuple[str, bool] | None:
    """The run of letters that is all of these glyphs but for its scripts and arguments, and whether it is called."""
    if items[:1] and items[0].text == r"\Delta":
        items = items[1:]
    while len(items) == 1 and items[0].inside:
        items = items[0].inside
    if len(items) < 2 or not is_letter(items[0]) or not is_letter(items[1]):
        return None
    cursor, run = Cursor(_ANY, items), ""
    while is_letter(cursor.peek()) and not (run and cursor.peek().gap == "thin"):
        run += cursor.take().text
    with suppress(ReadError):
        while cursor.peek().text in ("_", "^", "'"):
            mark = cursor.take().text
            script = spelled(cursor.argument()) if mark != "'" else ""
            if mark == "^" and not re.fullmatch(r"[A-Za-z*']*|prime", script):
                return None
    called = cursor.peek().text in ("(", "[") and closing(cursor.items, cursor.at) == len(cursor.items) - 1
    if called and holds(cursor.items[cursor.at + 1 : -1], "+", "-") and not run.isupper():
        return None
    return (run, called) if (called or cursor.peek() is END) and len(run) > 1 else None


def _derivatives(items: list[Glyph]) -> Iterator[tuple[list[Glyph], list[str]]]:
    """What stands after the d above and below, with the variables if they are single letters."""
    for place, item in enumerate(items):
        if item.inside:
            yield from _derivatives(item.inside)
        elif item.text == r"\frac" and place + 2 < len(items):
            with suppress(ReadError):
                if found := quotient(Cursor(_ANY, []), items[place + 1], items[place + 2]):
                    yield found.operand, found.variables
            above, below = items[place + 1].parts, items[place + 2].parts
            if above[:1] and below[:1] and above[0].text == below[0].text and below[0].text in ("d", r"\partial"):
                yield above[1:], [item.text for item in below[1:]]
                if below[0].text != "d" or "".join(item.text for item in below[1:]).isupper():
                    yield below[1:], []


def _is_described(word: str, sample: Sample) -> bool:
    """Whether the words beside it have these initials, as in "the total profit $TP$"."""
    for before, after in sample.sentences:
        words = re.findall("[A-Za-z]+", before)[-len(word) - 3 :] + re.findall("[A-Za-z]+", after)[: len(word) + 4]
        if word in "".join(one[0].upper() for one in words if one.lower() not in ("the", "of", "is", "a", "and")):
            return True
    return False


def _ways(items: list[Glyph], role: str, variables: Iterable[str] = ()) -> Iterator[tuple[str, str]]:
    whole = _whole(items)
    if whole is None or _FUNCTION.match(whole[0]) or re.fullmatch("d[A-Za-z]|d[A-Z]+", whole[0]):
        return
    run, called = whole
    yield run, role
    if called:
        yield run, _CALLED
    if set(variables) & set(run):
        yield run, _OWN_VARIABLE


def _expected(side: list[Glyph]) -> list[Glyph]:
    """What the brackets hold, if the side is one expectation such as `E[TPU(y)]`."""
    start = next((k for k, item in enumerate(side) if item.text in BRACKETS), 0)
    is_expectation = "".join(map(spelled, side[:start])) in ("E", "mathbbE") and closing(side, start) == len(side) - 1
    return side[start + 1 : -1] if is_expectation else []


@lru_cache(maxsize=MAX_REMEMBERED)
def _standing(formula: Formula) -> list[tuple[str, str]]:
    """The runs that stand by themselves in one formula, each with a way in which it does."""
    role = ALONE if len(formula.sides) == 1 else LEFT
    found = [way for item in divided(formula.sides[0], ",") for way in _ways(item, role)]
    if role == LEFT and (inside := _expected(formula.sides[0])):
        ways = list(_ways(inside, role))
        found += ways if any(way == _CALLED and run.isupper() and len(run) > 2 for run, way in ways) else []
    for operand, variables in _derivatives(formula.items):
        found += _ways(operand, DIFFERENTIATED, variables)
    return found


@lru_cache(maxsize=MAX_REMEMBERED)
def _runs_in(formula: Formula) -> frozenset[tuple[str, str]]:
    return frozenset(_runs(formula.items))


def _candidates(samples: list[Sample]) -> dict[str, set[str]]:
    """The runs that stand by themselves somewhere, each with the ways in which it does."""
    found: dict[str, set[str]] = defaultdict(set)
    for sample in samples:
        for run, way in _standing(sample.formula):
            found[run].add(way)
            if way in (ALONE, LEFT) and _is_described(run, sample):
                found[run].add(_DESCRIBED)
    return found


def _is_long(run: str) -> bool:
    """Three small letters are often a product, as in `qex`."""
    return len(run) > 3 or (len(run) == 3 and run.istitle())


def _is_word(run: str, ways: set[str], variables: set[str], functions: set[str]) -> bool:
    new = set(run) - variables
    if run in USUAL:
        return bool(new) or (bool(ways) and run not in _OFTEN_PRODUCTS)
    if _PLAIN_WORD.fullmatch(run):
        return True
    if not ways:
        return _is_long(run) and len(new) > 1 and bool(_SYLLABLES.fullmatch(run))
    if {_CALLED, LEFT} <= ways and run.upper() in USUAL:  # mc(q) = ...
        return True
    if _CALLED in ways and run[-1] in functions and set(run[:-1]) <= variables:
        return False
    if DIFFERENTIATED in ways and (LEFT in ways or _OWN_VARIABLE not in ways) and (new or run.isupper()):
        return True
    if run.isupper():
        return bool(new) or _CALLED in ways or (_DESCRIBED in ways and LEFT in ways)
    if _SYLLABLES.fullmatch(run) and len(run) > 2 and run[0].isupper():
        return bool(new)
    return len(new) > 1 and (len(run) > 2 or LEFT in ways)


def words_of(samples: list[Sample]) -> tuple[frozenset[str], frozenset[str]]:
    """The names of several letters, and those of them whose letters are all variables too."""
    candidates = _candidates(samples)
    runs = {run for sample in samples for run in _runs_in(sample.formula)}
    statistics = {
        found[0] for run, following in runs if following in ("(", "[", r"\{") and (found := _STATISTIC.search(run))
    }
    dated = {run for run in _DATED if (run, "_") in runs and (len(run) > 2 or LEFT in candidates.get(run, ()))}
    for run, _ in runs:
        if run in USUAL or (_is_long(run) and _SYLLABLES.fullmatch(run) and not _FUNCTION.search(run)):
            candidates.setdefault(run, set())
    pattern = re.compile(
        "|".join([*sorted({*candidates, *statistics, *dated}, key=len, reverse=True), _FUNCTION.pattern])
    )
    variables: set[str] = set()
    functions: set[str] = set()
    for run, following in runs:
        rest = pattern.sub(" ", run)
        variables.update(rest[:-1] if following == "_" else rest)
        if following == "(":
            functions.add(rest[-1])
    if {"P", "r"} <= variables and _CALLED not in candidates.get("Pr", ()):
        statistics.discard("Pr")
    words = frozenset(run for run, ways in candidates.items() if _is_word(run, ways, variables, functions)) | dated
    return words | statistics, frozenset(word for word in words if set(word) <= variables)
