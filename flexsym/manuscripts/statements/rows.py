"""Cut a display into rows, each with its label, its number and its comments."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from flexsym.manuscripts.document.blocks import Comment, Display
from flexsym.manuscripts.document.markup import BRACED, INTERTEXT, comment_in
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.statements.layout import ABOVE, BRACE, SIGN, plain
from flexsym.manuscripts.statements.lexemes import (
    BLANK,
    DEFINING,
    NAME,
    TEXT,
    Lexeme,
    lex,
    relations,
    stripped,
    trimmed,
)

_NEAR = 80  # characters in which the neighbour of a term is sought
_DIGITS = r"(?:[A-Z]\s?[.-]?\s?)?[0-9]+(?:\s?[.-]?\s?[0-9]+)*+\s?[a-z]?'*|\*+"
_NUMBER = (
    rf"(?:(?:\\left\s*)?\(\s*(?:{TEXT}\{{\s*)?({_DIGITS})\s*\}}?\s*(?:\\right\s*)?\)|{TEXT}\{{\s*\(({_DIGITS})\)\s*\}})"
)
_GAP = r"(?:\\q?quad|\\l?eqno|\\hfill|(?:\\[lc]?dots\s*)+|\.{3,}+|\\hspace\*?\{[^{}]*\}|(?:\\[; ]|~)\s?(?:\\[; ]|~))"
_MARKS = re.compile(
    rf"\\label\s*\{{(?P<label>[^{{}}]*)\}}|\\tag\*?\s*\{{(?P<tag>{BRACED})\}}"
    rf"|^\s*+{_NUMBER}\s*(?:{_GAP}|(?=\\text\s*\{{ ))"
    rf"|(?:{_GAP}|[.,;]\s)\s*+{_NUMBER}(?=[\s.,]*+(?:$|\\\\|\\end|\\label))"
    rf"|&\s*+{TEXT}\{{\s*\(({_DIGITS})\)\s*\}}(?=\s*+(?:$|&|\\\\|\\end))"
)
_COMMENT = re.compile(r"(?<!\\)(?:\\\\)*(%[^\n]*)")
_ANNOTATION = re.compile(rf"{ABOVE}\{{({BRACED})\}}\s*\{{?\s*{SIGN}")
_IMPOSING = re.compile(r"[!?=<>]|\\[lg]eq?\b|\b(?:set|d|want)\b")
_ENDING = re.compile(rf"(?:\\end\s*\{{[^{{}}]*\}}|\\right\s*\.|\\no(?:number|tag)|{TEXT}(?=\{{\s*\.)|[{{}}])")
_OPERATION = re.compile(r"[\w})]\s*[-+/]\s*[\w\\(]|frac")
_COUNT = re.compile(r"[A-Za-z]\s*[-+]\s*\w")  # of terms, or a date
_NO_FORMULA = re.compile(rf"{TEXT}|(?<![\\A-Za-z])[A-Za-z]{{4}}|[=<>,]|\\(?:times|substack|[lg]eq?\b|to\b)|arrow|dots")


@dataclass
class Row:
    text: Text  # the whole display, in which the lexemes count
    lexemes: Sequence[Lexeme]
    label: str = ""
    number: str = ""
    comments: list[Comment] = field(default_factory=list)  # that stand before it
    intertext: list[Text] = field(default_factory=list)  # that stands before it
    annotations: list[Text] = field(default_factory=list)  # over its relation signs
    braces: list[Text] = field(default_factory=list)  # the equations that the labels of its braces state
    beside: int = 0  # what starts after this place stands beside all the rows
    doubtful: bool = False  # an annotation may change what it says

    @property
    def indented(self) -> bool:
        return next((one.kind for one in self.lexemes if one.kind != "space"), "") in ("column", "gap")

    @property
    def closed(self) -> bool:
        """Whether it ends with a comma or a full stop."""
        return next((one.kind for one in reversed(self.lexemes) if one.kind not in BLANK), "") in ("comma", "stop")


def _uncommented(string: str) -> str:
    return _COMMENT.sub(lambda line: line[0][: -len(line[1])].ljust(len(line[0])), string)


def ends_sentence(display: str) -> bool:
    """Whether a display ends with a full stop."""
    bare = _MARKS.sub(lambda mark: "." if re.match(r"\.\s", mark[0]) else "", _uncommented(display))
    return next((one.kind for one in reversed(lex(_ENDING.sub("", bare)[-80:])) if one.kind not in BLANK), "") == "stop"


def _brace_matters(written: str) -> bool:
    """Whether a brace under some terms gives their value, or may stand for a bracket."""
    for found in BRACE.finditer(written):
        summed = any(one.word in ("+", "-") and not one.depth for one in lex(found[1]))
        before = stripped(lex(written[max(found.start() - _NEAR, 0) : found.start()]))[-1:]
        after = stripped(lex(written[found.end() : found.end() + _NEAR].partition(r"\label")[0]))[:1]
        starts = all(one.kind in ("relation", "implies", "open", "begin") or one.word == "+" for one in before)
        ends = all(one.kind in ("relation", "implies", "close", "end") or one.word in ("+", "-") for one in after)
        if (summed and not (starts and ends)) or "=" in (found[2] or "") or _brace_matters(found[1]):
            return True
    return False


def _brace_equations(written: Text) -> Iterator[Text]:
    r"""What each brace equates, if its label starts with an equals sign or is a formula. A name comes first.

    >>> row = Text.at(r"\underbrace{a + b}_{= c} \overbrace{d}^{2/x}", 0, 1)
    >>> print(*(text.string for text in _brace_equations(row)))
    c=a + b d=2/x
    """
    for found in BRACE.finditer(written.string):
        terms = written[slice(*found.span(1))]
        yield from _brace_equations(terms)
        if not (found[2] or "").startswith("{") or not terms.string.strip() or relations(terms.string):
            continue
        label = trimmed(written[found.start(2) + 1 : found.end(2) - 1])
        sign = next((one for one in relations(label.string) if not one.start and one.word in ("=", *DEFINING)), None)
        value = trimmed(label[sign.end :]) if sign else label
        tells = _OPERATION.search(value.string) and not _COUNT.fullmatch(value.string) and "dots" not in terms.string
        if not value.string or _NO_FORMULA.search(value.string) or not (sign or tells):
            continue
        equals = label[: sign.end] if sign else label[:1].standing_for("=")
        terms = trimmed(plain(terms)[0])
        yield Text.join_tex([value, equals, terms] if re.fullmatch(NAME, value.string) else [terms, equals, value])


def _marks(written: str) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
    """The labels and the typed numbers, each with its place."""
    labels, numbers = [], []
    for mark in _MARKS.finditer(written):
        typed = next(filter(None, mark.groups()), "").strip()
        if mark["label"] is not None:
            labels.append((mark.start(), typed))
        else:
            numbers.append((mark.start(), re.sub(rf"{TEXT}|[\s${{}}()]|\^(?=[{{']|\\prime)", "", typed)))
    return labels, numbers


def _share(marks: list[tuple[int, str]], ends: list[int], outer_ends: list[int]) -> list[str]:
    """Each row's mark. Rows that are stacked inside one numbered row share its only mark."""
    own = [""] * len(ends)
    shared: dict[int, list[str]] = {}
    for place, mark in marks:
        row = min(bisect_left(ends, place), len(ends) - 1)
        own[row] = own[row] or mark
        shared.setdefault(bisect_left(outer_ends, place), []).append(mark)
    around = (shared.get(bisect_left(outer_ends, end), []) for end in ends)
    return [mark or (marks[0] if len(marks) == 1 else "") for mark, marks in zip(own, around, strict=True)]


def _breaks(string: str) -> list[Lexeme]:
    return [one for one in lex(string) if one.kind == "break" and not one.braces]


def rows_of(display: Display) -> list[Row]:
    """The last row is empty, and holds the comments that stand after all the others."""
    typed = display.text
    found = _COMMENT.finditer(typed.string)
    comments = [comment for line in found for comment in comment_in(line[1], typed.starts[line.start(1)])]
    written = typed.spelled(_uncommented(typed.string))
    labels, numbers = _marks(written.string)
    unmarked = _MARKS.sub(lambda mark: (mark[0][0] if mark[0][0] in ",;" else "").ljust(len(mark[0])), written.string)
    text, beside = plain(written.spelled(unmarked))
    rows, start = [], 0
    lexemes = lex(text.string)
    for k, one in enumerate([*lexemes, Lexeme("break", "", len(text), len(text), 0, 0)]):
        if one.kind == "break" and not one.braces:
            rows.append(Row(text, lexemes[start:k], beside=beside))
            start = k + 1
    ends = [*(one.start for one in _breaks(text.string)), len(text)]
    outer_ends = [*(one.start for one in _breaks(written.string)), len(text)] if len(ends) > 1 else ends
    numbers = sorted([*display.numbers, *numbers], key=lambda mark: mark not in display.numbers)
    marks = zip(_share(labels, ends, outer_ends), _share(numbers, ends, outer_ends), strict=True)
    for row, (label, number), start, end in zip(rows, marks, [0, *ends], ends, strict=False):
        row.label, row.number, source = label, number, written[start:end]
        if solid := stripped(row.lexemes):
            row.comments = [comment for comment in comments if comment.offset < text.starts[solid[0].start]]
            comments = comments[len(row.comments) :]
        row.intertext = [source[slice(*prose.span(1))] for prose in INTERTEXT.finditer(source.string)]
        row.annotations = [source[slice(*above.span(1))] for above in _ANNOTATION.finditer(source.string)]
        imposed = any(_IMPOSING.search(above.string) for above in row.annotations if "ref" not in above.string)
        row.braces = list(_brace_equations(source))
        row.doubtful = imposed or _brace_matters(source.string)
    _spread([row for row in rows if stripped(row.lexemes)], [row for row in rows if not stripped(row.lexemes)], display)
    return [*rows, Row(text, (), comments=comments)]


def _spread(rows: list[Row], empty: list[Row], display: Display) -> None:
    """A label or a number that belongs to the whole display goes to each row that has none."""
    label = next(filter(None, [display.label, *(row.label for row in empty)]), "")
    number = "" if any(row.number for row in rows) else next(filter(None, (row.number for row in empty)), "")
    if not number and re.fullmatch(_DIGITS, label):  # typed after the display, in Markdown
        number = label
    for row in rows:
        row.label, row.number = row.label or label, row.number or number
