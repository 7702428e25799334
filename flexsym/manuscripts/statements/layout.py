"""Take out of a display what is only layout. The length stays, so that places still count."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice, pairwise

from flexsym.manuscripts.document.markup import BRACED, DISPLAYS, INTERTEXT
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.statements.lexemes import BLANK, DOTS, JUNK, TEXT, UNMARKED, Lexeme, lex, relations
from flexsym.syntax.tokens import MAX_REMEMBERED

ABOVE = r"\\(?:stackrel|overset|underset)\s*"
SIGN = r"(?:=|\\[lg]eq?|<|>|\\approx|\\Rightarrow|\\Longrightarrow|\\implies|\\iff|\\Leftrightarrow)"
BRACE = re.compile(rf"\\(?:under|over)brace\s*\{{({BRACED})\}}(?:\s*[_^]\s*(\{{{BRACED}\}}|{TEXT}\{{{BRACED}\}}|\w))?")

_Edit = tuple[int, int, str]  # a span, and what takes its place

_LENGTH = r"\[\s*-?\s*[0-9.]*\s*(?:pt|mm|cm|em|ex|in|bp|mu|\\[a-z]+(?:skip|amount)|\\jot)\s*\]"
_IDLE = re.compile(
    rf"\\(?:begin|end)\s*\{{(?:{DISPLAYS}|subequations)\}}|(?<!\\)\\\$|{INTERTEXT.pattern}"
    r"|\\(?:nonumber|notag|(?:display|text)style|qedhere|qed|(?:black)?square|Box|checkmark|allowdisplaybreaks"
    r"|displaybreak|lefteqn|MoveEqLeft|shove(?:left|right)|hline|small|footnotesize|tiny|scriptsize|[lL]arge|normalsize)(?![A-Za-z])"
    r"|\\(?:rule|setlength)\s*\{[^{}]*\}\s*\{[^{}]*\}"
    rf"|\\footnotemark\b|\\(?:footnote|[hv]?phantom|vspace\*?|noalign)\s*\{{{BRACED}\}}"
)
_NO_WORDS = rf"{TEXT}\{{(?:\s|~|\\[ ,;]|\\q?quad|\\hspace\{{[^{{}}]*\}})*+\}}"
_NARROW = re.compile(  # a space too small to part two formulas
    r"\\hspace\*?\s*\{\s*(?:-[^{}]*|[0-6](?:\.\d*)?\s*(?:pt|mu)|[0-2](?:\.\d*)?\s*mm"
    r"|0?\.[0-6]\d*\s*(?:em|ex)|0?\.[0-2]\d*\s*cm|0?\.0\d*\s*in)\s*\}"
)
_PER = re.compile(  # the stroke in `5/\text{year}`, which divides nothing
    rf"(?<=[0-9])/(?=\s*{TEXT}\{{\s*(?:unit|item|order|year|yr|month|week|day|hour|hr|period|kg)s?\b)"
)
_AFTER_WORD = "|".join(rf"(?<=\b{word})" for word in UNMARKED.split("|"))  # there the blank sets the word off
_DEFINED = rf"{ABOVE}\{{[^=]{{0,20}}?(?:\b(?:def|df)|\\Delta|\\triangle)[^=]{{0,9}}?\}}\s*\{{\s*=\s*\}}|=:|\\eqqcolon\b"
_REPLACED = [
    (re.compile(r"\\(?:cr|newline)(?![A-Za-z])"), r"\\"),
    (re.compile(rf"(?<=\\\\)(?:\*?\s*{_LENGTH}|\*)"), ""),
    (_IDLE, ""),
    (re.compile(r"\\(?:halmos|Halmos|QED|endproof|eop|qedsymbol)(?![A-Za-z])"), ""),
    (re.compile(r"\\hfill(?=\s*(?:\\\\|\\end))"), ""),
    (re.compile(rf"{_NO_WORDS}(?=\s*(?:{UNMARKED})\b)|(?:{_AFTER_WORD}){_NO_WORDS}"), "~"),
    (re.compile(_NO_WORDS), ""),
    (_NARROW, r"\,"),
    (_PER, "~"),
    (re.compile(r"\\xrightarrow\s*\{\s*\}"), r"\to "),
    (re.compile(rf"{ABOVE}\{{{BRACED}\}}\s*\{{\s*\\(?:to|rightarrow|longrightarrow)\s*\}}"), r"\to "),
    (re.compile(rf"=[\s&]*{DOTS}[\s&]*(?==)"), ""),  # steps that are left out
    (re.compile(r"(?:<=+>|(?<![<=])==?>)(?=(?:[^\\=<>]|\\[^\\]){1,200}=(?!>))"), "⇒"),  # typed, before an equation
    (re.compile(r"(?<![_^{])--?>"), "→"),
    (re.compile(_DEFINED), ":="),
]
_WRAPPERS = [  # only the first group stays
    rf"{ABOVE}\{{{BRACED}\}}\s*\{{\s*({SIGN})\s*\}}",
    rf"{ABOVE}\{{{BRACED}\}}\s*({SIGN})(?![A-Za-z])",
    rf"\\math(?:rel|op|bin)\s*\{{\s*({SIGN}|)\s*\}}",
    rf"(?<![\w^_}}])\{{\s*({SIGN})\s*\}}",
    rf"{ABOVE}\{{\s*\\(?:text|substack)(?!\s*\{{\s*[Mm](?:in|ax)){BRACED}\}}\s*(\{{{BRACED}\}})",
    r"\\begin\s*\{array\}\s*\{\s*\w\s*\}((?:(?!\\\\|&|\\begin).)*?)\\end\s*\{array\}",
    rf"\\multicolumn\s*\{{[0-9]+\}}\s*\{{[^{{}}]*\}}\s*\{{({BRACED})\}}",
    BRACE.pattern,
    BRACE.pattern,  # a brace under a brace
    BRACE.pattern,
]
_UNWRAPPED = [re.compile(pattern) for pattern in _WRAPPERS]
_SHIFTED = re.compile(r"\\(?:raise|lower)\s*[0-9.]+\s*ex\s*\\hbox\s*\{\$([^$]+)\$\}")
_JOINT = re.compile(r"(?<![\^_{])(?P<last>[-+])[\s}]*\\\\|\\\\[\s&{]*(?:\\q?quad\s*)*(?P<first>[-+]|\\times|\\cdot\b)")
_MAX_STACKS = 100
_STACKS = "split|aligned|alignedat|gathered|multlined|lgathered"
_OPENING = re.compile(
    r"(?P<left>\\left\s*(?:\\\{|\\lbrace|\.)\s*)?\\begin\s*\{"
    rf"(?P<name>{_STACKS}|array|matrix|[dr]?cases\*?)\}}(?:\s*\[[tbc]\])?"
)
_COLUMNS = re.compile(rf"\s*\{{{BRACED}\}}")
_BOX = re.compile(rf"\\(?P<kind>A?boxed|mathbf|boldsymbol|bm|underline|ensuremath)\s*\{{(?P<body>{BRACED})\}}")
_WORKED = re.compile(r"[-+(]|\\frac|^[0-9.]{2,}$")  # bold type stresses such a side, and makes no vector of it
_CASE = re.compile(r"\{\s*(?:if|for|when)\s*\}|\{\s*(?:otherwise|else)\b")
_RIGHT = re.compile(r"\\right\s*(?:\.|\\\}|\\rbrace)")


def _edited(text: Text, edits: Iterable[_Edit]) -> Text:
    """Each new string is padded to the length of the old, and stands for all of it in the source."""
    parts, reached = [], 0
    for start, end, new in sorted(edits):
        if reached <= start < end:
            old, padded = text[start:end], new.ljust(end - start)
            parts += [text[reached:start], old.standing_for(padded) if new else old.spelled(padded)]
            reached = end
    return Text.join([*parts, text[reached:]]) if parts else text


def _replaced(text: Text, pattern: re.Pattern[str], new: str) -> Text:
    return _edited(text, [(*found.span(), new) for found in pattern.finditer(text.string)])


def _first_group(found: re.Match[str]) -> str:
    """In its place, between blanks."""
    return found[1].rjust(found.end(1) - found.start()).ljust(len(found[0]))


def _environments(string: str) -> Iterator[tuple[re.Match[str], int, int, int]]:
    """Each environment that stacks rows: its opening, where its body starts and ends, and where it ends."""
    for opening in _OPENING.finditer(string):
        columns = _COLUMNS.match(string, opening.end()) if opening["name"] in ("array", "alignedat") else None
        depth = 1
        for mark in re.compile(rf"\\(begin|end)\s*\{{{re.escape(opening['name'])}\}}").finditer(string, opening.end()):
            depth += 1 if mark[1] == "begin" else -1
            if not depth:
                yield opening, (columns or opening).end(), mark.start(), mark.end()
                break


def _is_operand(before: str, after: str) -> bool:
    """Whether what stands between these is part of a formula, and no system of formulas."""
    last = next((one for one in reversed(lex(before[-60:])) if one.kind not in ("space", "thin", "column")), None)
    first = next((one for one in lex(after[:60]) if one.kind not in BLANK or one.kind == "break"), None)
    if last and last.kind in ("relation", "operator", "open", "other") and last.word != ":":
        return not re.fullmatch(r"\\m(?:in|ax)", last.word)
    return first is not None and first.kind in ("relation", "operator", "close")


def _columns(string: str, start: int, stop: int) -> Iterator[_Edit]:
    """What leaves each row of a piecewise formula with one `&` between its value and its condition."""
    rows: list[list[Lexeme]] = [[]]
    for one in lex(string[start:stop]):
        if one.kind == "break" and not one.braces:
            rows.append([])
        elif not one.depth:
            rows[-1].append(one)
    for row in rows:
        solid = [one.start for one in row if one.kind not in JUNK]
        inside = [one for one in row if solid and solid[0] < one.start <= solid[-1]]
        cuts = [one for kind in ("column", "gap", "comma", "wide") for one in inside if one.kind == kind]
        for last, one in zip(row, row[1:], strict=False):
            if one.kind == "words" and solid[0] < one.start and _CASE.search(one.word):
                cuts.append(last if last.kind in BLANK else one)
        for one in row:
            if cuts and one is cuts[0]:
                yield start + one.start, start + one.end, "&"
            elif one.kind == "column":
                yield start + one.start, start + one.end, ""


def _is_one_expression(opening: str, body: str) -> bool:
    """Whether rows only break a long sum. Those of a vector may start with a minus sign too, but are centred."""
    rows = [row for row in body.split(r"\\") if row.strip()]
    joints = [_JOINT.search(rf"{row[-30:]}\\{following[:30]}") for row, following in pairwise(rows)]
    signs = {joint["last"] or joint["first"] for joint in joints if joint}
    if not joints or not all(joints) or relations(body) or re.search(r"[^\s\\]\s*&|\\begin", body):
        return False
    return signs != {"-"} or bool(re.search(rf"{_STACKS}|l\}}+$", opening))


def _in_one_row(string: str, start: int, stop: int) -> Iterator[_Edit]:
    for one in lex(string[start:stop]):
        if one.kind in ("break", "column") and not one.braces:
            yield start + one.start, start + one.end, ""


def _unstacked(text: Text) -> tuple[Text, int]:
    """Without the environments that only stack formulas, and where the last of those ended.

    A brace that follows a relation is a piecewise formula, and becomes `cases`.
    """
    last = len(text)
    for opening, start, stop, end in islice(_environments(text.string), _MAX_STACKS):
        string = text.string
        right = _RIGHT.search(string, end) if opening["left"] else None
        closing = [(stop, end, "")]
        if right:
            closing.append((*right.span(), ""))
        braced = "cases" in opening["name"] or bool(opening["left"] and "." not in opening["left"])
        if _is_one_expression(string[opening.start() : start], string[start:stop]):
            is_closed = right and not right[0].endswith(".")
            ends = (
                [(opening.end("left"), start, ""), closing[0]]
                if is_closed
                else [(opening.start(), start, ""), *closing]
            )
            text = _edited(text, [*ends, *_in_one_row(string, start, stop)])
        elif not _is_operand(string[: opening.start()], string[closing[-1][1] :]):
            text, last = _edited(text, [(opening.start(), start, ""), *closing]), end
        elif braced and (not right or right[0].endswith(".") or r"\text" in string[start:stop]):
            after = closing[-1][1] if not string[end : closing[-1][0]].strip(" \n.,") else end
            ends = [(opening.start(), start, r"\begin{cases}"), (stop, after, r"\end{cases}")]
            text = _edited(text, [*ends, *closing[1:], *_columns(string, start, stop)])
        elif not opening["left"] and re.fullmatch(_STACKS, opening["name"]):
            text, last = _edited(text, [(opening.start(), start, ""), *closing]), end
    return text, last


def _around_cells(string: str) -> Iterator[_Edit]:
    """The braces around a whole cell, as converters write them."""
    solid = [one for one in lex(string) if one.kind not in ("space", "thin") and not one.braces]
    edges = [True, *(one.kind in JUNK for one in solid), True]
    for k, (one, other) in enumerate(zip(solid, solid[1:], strict=False)):
        whole = (one.word, other.word) == ("{", "}") and edges[k] and edges[k + 3] and not one.depth
        if whole and not re.search(r"\\(?:over|choose|atop)\b", string[one.end : other.start]):
            yield from ((one.start, one.end, ""), (other.start, other.end, ""))


def _boxes(string: str) -> Iterator[_Edit]:
    """The boxes around a formula or a whole side, and bold type for a whole formula."""
    for box in _BOX.finditer(string):
        before, after = string[: box.start()].rstrip(), string[box.end() :].lstrip(" \n.,")
        side = before[-1:] in "=&" and (after[:2] in ("", r"\\") or after.startswith(("=", "&")))
        side = side and ("boxed" in box["kind"] or bool(_WORKED.search(box["body"])))
        if side or relations(box["body"]):
            yield from ((box.start(), box.start("body"), ""), (box.end("body"), box.end(), ""))


def _slanted_sides(string: str) -> Iterator[_Edit]:
    """Brackets for the raised and the lowered side of a slanted fraction, as MathType writes it."""
    for side in _SHIFTED.finditer(string):
        yield from ((side.start(), side.start(1), "("), (side.end(1), side.end(), ")"))


@lru_cache(maxsize=MAX_REMEMBERED)
def _plain(string: str) -> tuple[Text, int]:
    """The places of the result count in the string."""
    text = Text(string, range(len(string)), range(1, len(string) + 1))
    text = _edited(text, _slanted_sides(string))
    for pattern, new in _REPLACED:
        text = _replaced(text, pattern, new)
    for pattern in _UNWRAPPED:
        text = text.spelled(pattern.sub(_first_group, text.string))
    text, beside = _unstacked(_edited(text, _boxes(text.string)))
    text = _edited(text, _boxes(text.string))
    return _edited(text, _around_cells(text.string)), beside


def plain(text: Text) -> tuple[Text, int]:
    """The display without its layout, and where the words start that stand beside all its stacked rows."""
    if not re.search(r"[\\{:>.]", text.string):
        return text, len(text)
    found, beside = _plain(text.string)
    if found.string == text.string:
        return text, beside
    starts, ends = [text.starts[k] for k in found.starts], [text.ends[k - 1] for k in found.ends]
    return Text(found.string, starts, ends), beside
