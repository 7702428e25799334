"""Decide whether a comma, a gap or a column ends the formula before it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum, auto

from flexsym.manuscripts.document.markup import BRACED
from flexsym.manuscripts.statements.enumerations import COUNTING
from flexsym.manuscripts.statements.lexemes import BLANK, DOTS, JUNK, NAME, TEXT, WEDGES, Lexeme, stripped
from flexsym.manuscripts.statements.problems import GOAL
from flexsym.manuscripts.statements.remarks import is_bracketed_remark, said_at

_RANGE = re.compile(rf"0\s*(?:<|\\leq?(?:slant)?(?![A-Za-z]))\s*{NAME}\s*(?:<|\\le)")
_CAPTION = re.compile(rf"[(\[]\s*(?:{TEXT})?[\w\s{{}}.\\']{{1,14}}[)\]]|\\bullet|\w{{1,3}}[.)]")
_ITEM = re.compile(r"\((?:i{1,3}|iv|vi{0,3}|[a-d])\)")  # of a list
_AWAITING = re.compile(  # an operator whose operand is still to come
    rf"\\(?:max|min|sup|inf|lim|sum|prod|int)(?:\\limits)?(?:\s*[_^]\s*(?:\{{{BRACED}\}}|\\[A-Za-z]+|\w))*+$"
)
_MAX_LIMITS = 80  # characters of such an operator with its limits
_STARTS_ANEW = re.compile(rf"(?!d){NAME}\s*=")


class Parting(Enum):
    NONE = auto()
    UNLIKELY = auto()  # the formula goes on, but may not
    LIKELY = auto()  # the formula ends, but may not
    CERTAIN = auto()
    CAPTION = auto()  # what came before only names the formula that follows


def _bracket_at(lexemes: Sequence[Lexeme], k: int) -> Sequence[Lexeme]:
    """The brackets that open at lexeme k with what they hold, if nothing but a gap or a comma follows them."""
    end = next((j for j in range(k + 1, len(lexemes)) if not lexemes[j].depth), k) + 1
    after = next((one for one in lexemes[end:] if one.kind != "space"), None)
    return lexemes[k:end] if lexemes[k].kind == "open" and (after is None or after.kind in JUNK) else ()


class Gap:
    """The lexeme k of a row, which is a comma or a space of some width, with what stands around it."""

    def __init__(self, string: str, lexemes: Sequence[Lexeme], start: int, k: int, last_sign: int) -> None:
        """The open formula starts at lexeme `start`, and the row's last relation at the place `last_sign`."""
        self.string, self.lexemes, self.start, self.k, self.last_sign = string, lexemes, start, k, last_sign
        self.next = next((j for j in range(k + 1, len(lexemes)) if lexemes[j].kind not in BLANK), k)
        self.kind, self.following = lexemes[k].kind, lexemes[self.next]
        self.more = self.following.start <= last_sign  # a relation is still to come

    def before(self) -> str:
        lexemes = stripped(self.lexemes[self.start : self.k])
        return self.string[lexemes[0].start : lexemes[-1].end] if lexemes else ""

    def after_relation(self, last: Lexeme) -> Parting:
        """`last` ends what may be a whole formula."""
        one, following = self.lexemes[self.k], self.following
        if self.kind == "comma":
            in_number = re.fullmatch("[0-9],[0-9]", self.string[one.start - 1 : one.end + 1])
            return Parting.NONE if in_number and not _RANGE.match(self.string, one.end) else Parting.CERTAIN
        if following.kind == "relation":  # the next column may carry on a chain of its own
            columns = sum(other.kind == "column" for other in self.lexemes[self.k : self.next])
            return Parting.CERTAIN if self.kind == "column" and columns > 1 else Parting.NONE
        if following.kind == "operator":
            return self.before_operator(last)
        if following.kind in JUNK | {"implies"} or following.word in WEDGES:
            return Parting.NONE
        if following.kind == "words" and (self.kind == "space" or said_at(self.lexemes, self.next, True) is not None):
            return Parting.NONE  # a remark makes its own cut
        if _RANGE.match(self.string, following.start):
            return Parting.CERTAIN
        if self.kind == "space":
            return Parting.NONE
        return self.before_operand(last)

    def before_operator(self, last: Lexeme) -> Parting:
        """Only a minus sign may start another formula."""
        if not self.more or self.following.word not in ("-", "−") or self.kind not in ("gap", "column"):
            return Parting.NONE
        aligned = re.search(r"&\s*=", self.string[self.following.end : self.last_sign + 1])
        return Parting.CERTAIN if aligned or last.kind == "stop" else Parting.UNLIKELY

    def before_operand(self, last: Lexeme) -> Parting:
        bracket, start = _bracket_at(self.lexemes, self.next), self.following.start
        if _AWAITING.search(self.string, max(last.end - _MAX_LIMITS, 0), last.end):
            return Parting.NONE
        if last.kind == "stop" or COUNTING.match(self.string, start):
            return Parting.CERTAIN
        if self.kind in ("gap", "column"):
            factor = not (self.more or bracket or self.following.word.startswith((r"\forall", r"\eqref", r"\ref")))
            return Parting.UNLIKELY if factor else Parting.CERTAIN
        if is_bracketed_remark(bracket) and last.word not in ("P", "E", r"\Pr"):
            return Parting.CERTAIN
        if self.kind == "wide":
            spaces = len(re.findall(r"\\[;: \n]|~", self.lexemes[self.k].word))
            if spaces > 2 and _STARTS_ANEW.match(self.string, start):
                return Parting.CERTAIN
            return Parting.LIKELY if self.more else Parting.NONE
        anew = self.lexemes[self.k].word not in (r"\,", r"\!") and _STARTS_ANEW.match(self.string, start)
        return Parting.UNLIKELY if anew else Parting.NONE

    def before_relation(self, last: Lexeme, quantified: bool) -> Parting:
        r"""No relation stands before the gap. `quantified` says that `\forall` or the like opens the row."""
        if self.kind == "space" or self.following.kind in ("relation", "operator", "arrow", "comma"):
            return Parting.NONE
        if self.kind == "comma" and re.fullmatch(DOTS, last.word) and self.before() == last.word:
            return Parting.CERTAIN
        if quantified and self.string.startswith("=", self.last_sign) and re.fullmatch(NAME, self.before()):
            return Parting.CERTAIN
        if self.kind == "thin" and self.lexemes[self.k].word != r"\," and self.more and _ITEM.fullmatch(self.before()):
            return Parting.CAPTION
        if self.kind not in ("gap", "column", "wide"):
            return Parting.NONE
        before = self.before()
        if goal := GOAL.match(before):
            apart = self.more or is_bracketed_remark(_bracket_at(self.lexemes, self.next))
            return Parting.CERTAIN if goal.end() < len(before) and apart and self.kind == "gap" else Parting.NONE
        named = bool(re.fullmatch(NAME, before))
        if last.kind == "comma":
            listed = all(re.fullmatch(rf"[\s&]*{NAME}[\s&]*", item) for item in before.split(","))
            return Parting.NONE if listed or not self.more else Parting.CERTAIN
        if _CAPTION.fullmatch(before) or (named and self.kind == "column" and self.more):
            return Parting.CAPTION
        return Parting.UNLIKELY if self.more and self.following.kind != "words" else Parting.NONE
