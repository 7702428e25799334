"""A formula as a row of tokens, in which whatever typesets alike is spelled alike. It may be an unread one."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from flexsym.core.names import GREEK, greek_name
from flexsym.manuscripts.statements.lexemes import lex
from flexsym.syntax.tokens import MAX_NESTING, MAX_REMEMBERED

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
_AROUND_WORDS = re.compile(r"^\\[a-z]+\*?\s*\{|^\{\s*\\(?:rm|it)\b|\}$")
_COMMAND_AT_END = re.compile(r"\\[A-Za-z]+$")
_SHORT = 4  # pieces in a superscript that is one token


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


class Call(NamedTuple):
    name: Token
    arguments: tuple[tuple[Token, ...], ...]
    start: int
    end: int


def spelled(tokens: Iterable[Token]) -> str:
    """As LaTeX."""
    return _joined(map(str, tokens))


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
def sides(tokens: tuple[Token, ...]) -> tuple[tuple[Token, ...], ...]:
    return tuple(split_at(tokens, RELATIONS))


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


def _joined(pieces: Iterable[str]) -> str:
    """With a blank only where a command would run into a letter."""
    text = ""
    for piece in pieces:
        text += " " + piece if piece[0].isalpha() and _COMMAND_AT_END.search(text[-20:]) else piece
    return text


def _letter(character: str) -> str:
    greek = None if character.isascii() else greek_name(character)
    return f"\\{greek}" if greek else character


def _pieces(source: str) -> list[str]:
    """Single letters, numbers, commands and signs, less all that only spaces or sizes them."""
    found = []
    for lexeme in lex(source):
        word = _SIZE.sub("", lexeme.word).strip()
        blind = word == "." and lexeme.word != "."  # as \right. is
        if lexeme.kind in ("space", "thin", "wide", "gap") or _SILENT.match(word) or blind:
            continue
        if lexeme.kind == "words":
            found.append(_AROUND_WORDS.sub("", word).strip() or ".")
        elif word[:1] in ("^", "_"):
            found += filter(None, [word[0], word[1:].strip()])
        elif word.isalpha() and not _WORD.fullmatch(word):
            found += map(_letter, word)
        elif word:
            found.append(_SYNONYMS.get(word, word))
    return found


class _Scanner:
    def __init__(self, pieces: list[str]) -> None:
        self.pieces, self.at = pieces, 0
        self.found: list[Token] = []

    def peek(self) -> str:
        return self.pieces[self.at] if self.at < len(self.pieces) else ""

    def argument(self) -> list[str]:
        """What one pair of braces holds, or else the next piece. Of a bare number, TeX takes one digit."""
        start, first = self.at, self.peek()
        if first.isdigit() and len(first) > 1:
            self.pieces[start : start + 1] = first[0], first[1:]
        if first != "{":
            self.at += 1
            if first == r"\frac":
                self.argument()
            if first == r"\frac" or _ACCENTS.match(first):
                self.argument()
            return self.pieces[start : self.at]
        depth = 0
        while self.peek() and (depth := depth + {"{": 1, "}": -1}.get(self.peek(), 0)):
            self.at += 1
        self.at += 1
        return self.pieces[start + 1 : self.at - 1]

    def group(self, opener: str, inside: list[str]) -> None:
        self.found += [Token("sign", opener), *_Scanner(inside).tokens(), Token("sign", "}")]

    def owner(self) -> int | None:
        """Where the name stands to which a script here belongs, if it belongs to one."""
        for k in (-1, -2)[: len(self.found)]:
            if self.found[k].kind != "power":
                return k if self.found[k].kind == "name" else None
        return None

    def decorate(self, k: int, script: tuple[str, ...] = (), marks: str = "") -> None:
        name = self.found[k]
        self.found[k] = name._replace(script=name.script + script, marks="".join(sorted(name.marks + marks)))

    def script(self, sign: str) -> None:
        inside, owner = self.argument(), self.owner()
        pieces = tuple(piece for piece in inside if piece not in ("{", "}"))
        if owner is not None and sign == "_" and pieces:
            self.decorate(owner, script=pieces)
        elif owner is not None and pieces and all(piece in ("'", "*") for piece in pieces):
            self.decorate(owner, marks="".join(pieces))
        elif sign == "^" and 0 < len(pieces) <= _SHORT and not {"_", "^", r"\frac"}.intersection(pieces):
            self.found.append(Token("power", "^", pieces))
        else:
            self.group(sign + "{", inside)

    def accented(self, accent: str) -> None:
        inside = _Scanner(self.argument()).tokens()
        if inside and inside[0].kind == "name" and all(token.kind == "power" for token in inside[1:]):
            self.found += [inside[0]._replace(accents=(accent, *inside[0].accents)), *inside[1:]]
        else:
            self.found.append(Token("word", f"{accent}{{{spelled(inside)}}}"))

    def step(self) -> None:
        piece = self.peek()
        if piece == "{":
            self.found += _Scanner(self.argument()).tokens()
            return
        self.at += 1
        if is_letter(piece):
            self.found.append(Token("name", piece))
        elif piece in ("^", "_"):
            self.script(piece)
        elif piece == "'" and (owner := self.owner()) is not None:
            self.decorate(owner, marks="'")
        elif _ACCENTS.match(piece):
            self.accented(piece)
        elif piece in (r"\frac", r"\sqrt", r"\binom") and self.peek() != "[":
            self.group(piece + "{", self.argument())
            if piece != r"\sqrt":
                self.group("{", self.argument())
        elif piece[-1].isdigit() and piece[0] != "\\":
            self.found.append(Token("number", piece))
        elif piece != r"\cdot" or not self.found or self.found[-1].stem in "(,;[|":  # else it only multiplies
            self.found.append(Token("word" if piece[0].isalpha() else "sign", piece))

    def tokens(self) -> list[Token]:
        while self.at < len(self.pieces):
            self.step()
        return self.found


def transcript(source: str) -> tuple[Token, ...]:
    r"""It is empty if the formula nests deeper than any that is read.

    >>> print(*transcript(r"\dfrac{\bar{x}^2_{t}}2 \cdot \left( y^{*} \right)"))
    \frac{ \bar{x}_t ^2 } { 2 } ( y^* )
    """
    if any(lexeme.braces > MAX_NESTING for lexeme in lex(source)):
        return ()
    try:
        return tuple(_Scanner(_pieces(source)).tokens())
    except RecursionError:  # commands may nest without braces
        return ()
