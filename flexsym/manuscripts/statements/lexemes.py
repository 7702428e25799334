"""The signs that give a formula its shape: relations, operators, brackets and gaps."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from flexsym.manuscripts.document.markup import BRACED
from flexsym.manuscripts.document.sources import Text
from flexsym.syntax.tokens import MAX_REMEMBERED

TEXT = r"\\(?:text(?:rm|it|bf|sf|sc|up|normal)?|mbox|hbox|emph|math(?:rm|it)|operatorname\*?)\s*"
DOTS = r"(?:\\[lcd]?dots[bc]?(?![A-Za-z])|\.\s*\.(?:\s*\.)?|…)"
SPACE = r"(?:\s|\\[,;:! \n]|~)"
_ACCENTED = r"\\(?:bar|hat|tilde|overline|underline|math(?:bf|cal|it|rm))\s*\{\s*\\?[A-Za-z]++\s*\}"
NAME = rf"(?:{_ACCENTED}|\\?[A-Za-z]++)(?:\s*[_^]\s*(?:\{{[^{{}}]*\}}|\\?[A-Za-z]++|[0-9*+-])|')*+"
UNMARKED = "for|if|at|where|and|or|with|when|otherwise"  # words that authors type as maths, with no \text
DEFINING = (":=", "≡", r"\equiv", r"\coloneqq", r"\triangleq")
WEDGES = (r"\land", r"\wedge", "∧")
MEMBER = (r"\in", "∈")
_EQUATING = ("=", *DEFINING, r"\doteq", "≈", r"\approx", r"\simeq", r"\cong")

_KINDS = {
    "space": r"\s+|\{\s*\}",
    "words": rf"{TEXT}\{{{BRACED}\}}|\{{\s*\\(?:rm|it)\b[^{{}}]*\}}",
    "break": r"\\\\",
    "gap": r"\\q?quad(?![A-Za-z])|\\hspace\*?\s*\{[^{}]*\}|\\hfill\b",
    "wide": r"(?:\\[;: \n]\s*|~\s*){2,}|(?:\\,\s*){3,}",
    "thin": r"\\[,;:! \n]|~|\\(?:en|thin|med|thick)?space\b",
    "relation": r"<=|>=|:=|\\not\s*(?:=|\\in\b)|[=<>≤≥≠≈≡∈]|\\(?:[lg]eq?(?:slant|q)?|neq?|[lg]t|approx|simeq|cong|equiv"
    r"|coloneqq|triangleq|doteq|in|notin|(?:back|thick)?sim|propto|subset(?:eq)?|succ(?:eq|sim)?|prec(?:eq|sim)?|gg|ll|gtrless|lessgtr"
    r"|gtreqq?less|lesseqq?gtr|lesssim|gtrsim)(?![A-Za-z])",
    "implies": r"\\(?:Rightarrow|Longrightarrow|implies|iff|Leftrightarrow|Longleftrightarrow|therefore|Downarrow"
    r"|Updownarrow|leadsto|leftrightarrow|longleftrightarrow)(?![A-Za-z])|[⇒⇔⟹⟺∴]"
    rf"|\\x(?:[Rr]ight|Longright|Leftright)arrow\s*\{{{BRACED}\}}",
    "arrow": r"\\(?:to|rightarrow|longrightarrow)(?![A-Za-z])|→",
    "operator": r"(?!(?<=[A-Za-z])\*\s*(?:[,;]|\.?\s*$|\\q?quad))"  # not the star of a typed Q*
    r"[-+*/−×·]|\\(?:times|cdot|pm|mp|div)(?![A-Za-z])",
    "begin": r"\{|\\begin\s*\{[^{}]*\}",
    "end": r"\}|\\end\s*\{[^{}]*\}",
    "open": r"(?:\\(?:left|[bB]igg?l?)\s*)?(?:[(\[]|\\\{|\\l(?:brace|brack|angle|floor|ceil)\b)",
    "close": r"(?:\\(?:right|[bB]igg?r?)\s*)?(?:[)\]]|\\\}|\\r(?:brace|brack|angle|floor|ceil)\b)",
    "column": "&",
    "comma": "[,;]",
    "other": r"s\.\s?t\.|[\^_]\s*(?:[-+*]|\\pm\b)|\\(?:left|right|[bB]igg?[lr]?)\s*\.|\.{2,}"
    r"|[0-9]*\.[0-9]+|[0-9]+|[A-Za-z]+|\\[A-Za-z]+|\\.|[^.]",
    "stop": r"\.",
}
_LEXEME = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()), re.DOTALL)
BLANK = frozenset({"space", "break", "gap", "wide", "thin", "column"})
JUNK = BLANK | {"comma", "stop"}  # at either end of a formula


class Lexeme(NamedTuple):
    kind: str
    word: str
    start: int
    end: int
    braces: int  # how many groups and environments stand around it
    depth: int  # the same, with brackets


def _depths(kinds: list[str], opener: str, closer: str) -> list[int]:
    """How many pairs stand around each lexeme. A bracket that has no partner does not count."""
    steps, opened = [0] * len(kinds), []
    for k, kind in enumerate(kinds):
        if kind == opener:
            opened.append(k)
        elif kind == closer and opened:
            steps[opened.pop() + 1] += 1
            steps[k] -= 1
    return list(accumulate(steps))


@lru_cache(maxsize=MAX_REMEMBERED)
def lex(string: str) -> tuple[Lexeme, ...]:
    found = list(_LEXEME.finditer(string))
    kinds = [one.lastgroup or "" for one in found]
    depths = zip(found, kinds, _depths(kinds, "begin", "end"), _depths(kinds, "open", "close"), strict=True)
    return tuple(Lexeme(kind, one[0], *one.span(), braces, braces + more) for one, kind, braces, more in depths)


def signs_among(lexemes: Sequence[Lexeme]) -> list[Lexeme]:
    """The relation signs that stand outside every brace and bracket."""
    return [one for one in lexemes if one.kind in ("relation", "arrow") and not one.depth]


def relations(string: str) -> list[Lexeme]:
    return signs_among(lex(string))


def equates(signs: list[str]) -> bool:
    return any(sign in _EQUATING for sign in signs)


def stripped(lexemes: Sequence[Lexeme]) -> Sequence[Lexeme]:
    """Without gaps and punctuation at either end."""
    start, end = 0, len(lexemes)
    while start < end and lexemes[start].kind in JUNK:
        start += 1
    while start < end and lexemes[end - 1].kind in JUNK:
        end -= 1
    return lexemes[start:end]


def spanned(text: Text, lexemes: Sequence[Lexeme]) -> Text:
    return text[lexemes[0].start : lexemes[-1].end] if lexemes else Text()


def trimmed(text: Text) -> Text:
    return spanned(text, stripped(lex(text.string)))


def sides_of(string: str) -> list[tuple[int, int]]:
    """The spans between relation signs, less the empty ones."""
    sides: list[list[Lexeme]] = [[]]
    for one in lex(string):
        if one.kind in ("relation", "arrow") and not one.depth:
            sides.append([])
        else:
            sides[-1].append(one)
    return [(side[0].start, side[-1].end) for side in map(stripped, sides) if side]


def in_dollars(text: Text) -> Text:
    """Maths as it stands in a remark."""
    return Text.join([text[:1].standing_for("$"), text, text[-1:].standing_for("$")])


def inline_maths(prose: Text) -> list[Text]:
    """The relations between dollar signs in a remark."""
    spans = [found.span(found.lastindex or 0) for found in re.finditer(r"\$([^$]+)\$|\\\((.+?)\\\)", prose.string)]
    return [prose[start:end] for start, end in spans if relations(prose.string[start:end])]
