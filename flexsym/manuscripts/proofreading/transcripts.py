"""A formula as a row of tokens, in which whatever typesets alike is spelled alike. It may be an unread one."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from flexsym.core.names import GREEK, greek_name
from flexsym.manuscripts.statements.lexemes import lex
from flexsym.syntax.tokens import MAX_REMEMBERED

_SILENT = re.compile(r"\\(?:left|right|middle|[bB]igg?[lrm]?|(?:no)?limits|(?:display|text|script)style|nonumber)$")
_SIZE = re.compile(r"^\\(?:left|right|[bB]igg?[lr]?)\s*(?=[^A-Za-z])")
_ACCENTS = re.compile(
    r"\\(?:(?:wide)?(?:hat|tilde|check)|bar|(?:over|under)line|d?dot|vec|breve|math(?:bf|cal|bb|scr|frak|sf)|symbf|boldsymbol|bm)$"
)
_SYNONYMS = {
    **dict.fromkeys((r"\dfrac", r"\tfrac", r"\cfrac"), r"\frac"),
    **dict.fromkeys((r"\leq", r"\leqslant", "≤", "<="), r"\le"),
    **dict.fromkeys((r"\geq", r"\geqslant", "≥", ">="), r"\ge"),
    **dict.fromkeys((r"\ldots", r"\cdots", "...", "..", "…"), r"\dots"),
    **dict.fromkeys((r"\ast", r"\star"), "*"),
    **{r"\overline": r"\bar", r"\widehat": r"\hat", r"\widetilde": r"\tilde", r"\prime": "'", r"\neq": r"\ne"},
    **{r"\times": r"\cdot", "×": r"\cdot", "·": r"\cdot", r"\coloneqq": ":=", "∞": r"\infty", "∂": r"\partial"},
    **{r"\rightarrow": r"\to", r"\mid": "|", r"\vert": "|", "−": "-", r"\ln": r"\log"},
}
_WORD = re.compile(r"[a-z]{4,}|[A-Z][a-z]{3,}|if|for|and|max|min|log|ln|exp|lim|[Vv]ar|[Cc]ov|Pr|sup|inf|sin|cos")
RELATIONS = frozenset(["=", "<", ">", ":=", r"\le", r"\ge", r"\ne", r"\equiv", r"\approx", r"\in", r"\sim", r"\to"])
_SHORT = 4  # pieces in a superscript that is one token


class Piece(NamedTuple):
    string: str
    start: int
    end: int


class Token(NamedTuple):
    """A name with its accents, subscript and marks; a short superscript; a number; a word; or any other sign."""

    kind: str  # "name", "power", "number", "word" or "sign"
    stem: str
    script: tuple[str, ...] = ()  # a name's subscript, or the pieces of a superscript
    accents: tuple[str, ...] = ()
    marks: str = ""  # primes and stars

    def __str__(self) -> str:
        script = (
            _joined(self.script)
            if re.fullmatch(r".|\\[A-Za-z]+", _joined(self.script))
            else f"{{{_joined(self.script)}}}"
        )
        if self.kind == "power":
            return f"^{script}"
        text = self.stem
        for accent in reversed(self.accents):
            text = f"{accent}{{{text}}}"
        primes, stars = "'" * self.marks.count("'"), "*" * self.marks.count("*")
        return text + primes + (f"_{script}" if self.script else "") + (f"^{stars}" if stars else "")


class Placed(NamedTuple):
    token: Token
    start: int
    end: int


class Call(NamedTuple):
    name: Token
    arguments: tuple[tuple[Token, ...], ...]
    start: int
    end: int


def spelled(tokens: Iterable[Token]) -> str:
    """As LaTeX."""
    return _joined(tuple(map(str, tokens)))


def nesting(token: Token) -> int:
    """1 if it opens a group, a bracket or an environment, and -1 if it closes one."""
    if token.kind != "sign":
        return 0
    if token.stem.startswith((r"\begin", r"\end")):
        return 1 if token.stem.startswith(r"\begin") else -1
    return (token.stem[-1] in "{([") - (token.stem[-1] in "})]")


def split_at(tokens: Sequence[Token], signs: Container[str]) -> list[tuple[Token, ...]]:
    """At each of the signs that stands outside every bracket."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += nesting(token)
        if not depth and token.kind == "sign" and token.stem in signs:
            parts.append([])
        else:
            parts[-1].append(token)
    return list(map(tuple, parts))


@lru_cache(maxsize=MAX_REMEMBERED)
def calls(tokens: tuple[Token, ...]) -> tuple[Call, ...]:
    """Each name that a round bracket follows, perhaps after a superscript. It may be only a factor."""
    found, opened = [], []
    for k, token in enumerate(tokens):
        if nesting(token) > 0:
            opened.append(k)
        elif nesting(token) < 0 and opened:
            bracket = opened.pop()
            start = bracket - 2 if bracket > 1 and tokens[bracket - 1].kind == "power" else bracket - 1
            if start >= 0 and tokens[start].kind == "name" and tokens[bracket].stem + token.stem == "()":
                found.append(Call(tokens[start], tuple(split_at(tokens[bracket + 1 : k], (",", ";"))), start, k + 1))
    return tuple(found)


def is_letter(string: str) -> bool:
    return (len(string) == 1 and string.isalpha()) or (string[:1] == "\\" and string[1:] in GREEK)


def _joined(strings: tuple[str, ...]) -> str:
    return re.sub(
        r"(\\[A-Za-z]+\0(?=[A-Za-z]))|\0", lambda found: (found[1] or "").replace("\0", " "), "\0".join(strings)
    )


def _pieces(source: str) -> list[Piece]:
    """Single letters, numbers, commands and signs, less all that only spaces or sizes them."""
    found = []
    for lexeme in lex(source):
        word, start = _SIZE.sub("", lexeme.word).strip(), lexeme.start
        if lexeme.kind in ("space", "thin", "wide", "gap") or _SILENT.match(word) or (word == "." != lexeme.word):
            continue
        if lexeme.kind == "words":
            word = re.sub(r"^\\[a-z]+\*?\s*\{|^\{\s*\\(?:rm|it)\b|\}$", "", word).strip() or "."
            found.append(Piece(word, start, lexeme.end))
        elif (word.isalpha() and not _WORD.fullmatch(word)) or word[:1] in ("^", "_"):
            letters = [(k, one) for k, one in enumerate(word) if one != " "] if "\\" not in word else [(0, word)]
            for k, one in letters:
                greek = None if one.isascii() else greek_name(one)
                found.append(Piece(f"\\{greek}" if greek else one, start + k, start + k + len(one)))
        elif word:
            found.append(Piece(_SYNONYMS.get(word, word), start, lexeme.end))
    return found


class _Scanner:
    def __init__(self, pieces: list[Piece]) -> None:
        self.pieces, self.at = pieces, 0
        self.found: list[Placed] = []

    def peek(self) -> str:
        return self.pieces[self.at].string if self.at < len(self.pieces) else ""

    def argument(self) -> list[Piece]:
        """What one pair of braces holds, or else the next piece. Of a bare number, TeX takes one digit."""
        start, first = self.at, self.peek()
        if first.isdigit() and len(first) > 1:
            _, begin, end = self.pieces[start]
            self.pieces[start : start + 1] = Piece(first[0], begin, begin + 1), Piece(first[1:], begin + 1, end)
        if first != "{":
            self.at += bool(first)
            for _ in range(2 if first == r"\frac" else bool(_ACCENTS.match(first))):
                self.argument()
            return self.pieces[start : self.at]
        depth = 0
        while self.peek() and (depth := depth + {"{": 1, "}": -1}.get(self.peek(), 0)):
            self.at += 1
        inside, self.at = self.pieces[start + 1 : self.at], min(self.at + 1, len(self.pieces))
        return inside

    def add(self, token: Token, start: int) -> None:
        self.found.append(Placed(token, start, self.pieces[self.at - 1].end))

    def group(self, opener: str, inside: list[Piece], start: int) -> None:
        self.found.append(Placed(Token("sign", opener), start, start))
        self.found += _Scanner(inside).tokens()
        end = self.pieces[self.at - 1].end
        self.found.append(Placed(Token("sign", "}"), end, end))

    def owner(self) -> int | None:
        """Where the name stands to which a script here belongs, if it belongs to one."""
        for k in (-1, -2)[: len(self.found)]:
            if self.found[k].token.kind != "power":
                return k if self.found[k].token.kind == "name" else None
        return None

    def decorate(self, k: int, script: tuple[str, ...] = (), marks: str = "") -> None:
        token, start, _ = self.found[k]
        token = token._replace(script=token.script + script, marks="".join(sorted(token.marks + marks)))
        self.found[k] = Placed(token, start, self.pieces[self.at - 1].end)

    def script(self, sign: str, start: int) -> None:
        inside, owner = self.argument(), self.owner()
        strings = tuple(piece.string for piece in inside if piece.string not in "{}")
        if owner is not None and sign == "_" and strings:
            self.decorate(owner, script=strings)
        elif owner is not None and strings and all(string in "'*" for string in strings):
            self.decorate(owner, marks="".join(strings))
        elif sign == "^" and 0 < len(strings) <= _SHORT and not {"_", "^", r"\frac"} & set(strings):
            self.add(Token("power", "^", strings), start)
        else:
            self.group(sign + "{", inside, start)

    def accented(self, accent: str, start: int) -> None:
        inside = _Scanner(self.argument()).tokens()
        if inside and inside[0].token.kind == "name" and all(one.token.kind == "power" for one in inside[1:]):
            self.add(inside[0].token._replace(accents=(accent, *inside[0].token.accents)), start)
            self.found += inside[1:]
        else:
            self.add(Token("word", accent + "{" + "".join(str(one.token) for one in inside) + "}"), start)

    def step(self) -> None:
        string, start, _ = self.pieces[self.at]
        if string == "{":
            self.found += _Scanner(self.argument()).tokens()
            return
        self.at += 1
        if string in ("^", "_"):
            self.script(string, start)
        elif string == "'" and (owner := self.owner()) is not None:
            self.decorate(owner, marks="'")
        elif _ACCENTS.match(string):
            self.accented(string, start)
        elif string in (r"\frac", r"\sqrt", r"\binom") and self.peek() != "[":
            self.group(string + "{", self.argument(), start)
            if string != r"\sqrt":
                self.group("{", self.argument(), self.found[-1].end)
        elif is_letter(string):
            self.add(Token("name", string), start)
        elif string[-1].isdigit() and string[0] != "\\":
            self.add(Token("number", string), start)
        elif string != r"\cdot" or not self.found or self.found[-1].token.stem in "(,;[|":  # else it only multiplies
            self.add(Token("word" if string[0].isalpha() else "sign", string), start)

    def tokens(self) -> list[Placed]:
        while self.at < len(self.pieces):
            self.step()
        return self.found


@lru_cache(maxsize=MAX_REMEMBERED)
def transcript(source: str) -> tuple[Placed, ...]:
    r"""
    >>> print(*(one.token for one in transcript(r"\dfrac{\bar{x}^2_{t}}2 \cdot \left( y^{*} \right)")))
    \frac{ \bar{x}_t ^2 } { 2 } ( y^* )
    """
    return tuple(_Scanner(_pieces(source)).tokens())
