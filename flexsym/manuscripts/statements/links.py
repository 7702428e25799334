"""Read a chain link by link, and the relations in side conditions and inline maths."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from flexsym.core.errors import InputError, ReadError
from flexsym.core.names import is_starred
from flexsym.kernel.terms import RELATIONS, ZERO, Node, conjuncts
from flexsym.manuscripts.document.sources import Sources, Text
from flexsym.manuscripts.statements.chains import Chain
from flexsym.manuscripts.statements.enumerations import as_bounds
from flexsym.manuscripts.statements.lexemes import (
    DEFINING,
    MEMBER,
    NAME,
    SPACE,
    lex,
    relations,
    sides_of,
    spanned,
    trimmed,
)
from flexsym.manuscripts.statements.manuscript import Link, Statement
from flexsym.manuscripts.statements.notation import Notation, Reader
from flexsym.manuscripts.statements.remarks import is_bracketed_remark
from flexsym.manuscripts.statements.splitting import components
from flexsym.syntax.claims import split_list

_LIST = re.compile(rf"{NAME}{SPACE}*,")  # a, b > 0
_DESCRIBING = re.compile(r"\\(?:(?:back|thick)?sim$|propto|notin|subset|succ|prec)")
_DISTRIBUTED = re.compile(r"\\(?:back|thick)?sim\b")  # says how a name is drawn, and restricts nothing
_DECLARED = re.compile(  # a name in a set that has a name, or with a named law
    rf"(?P<names>{NAME}(?:\s*,\s*{NAME})*+)\s*(?:\\in\s*(?:{NAME}|\\mathbb\s*\{{?\w\}}?(?:\^(?:\w|\{{[^{{}}]*\}}))?)"
    r"|\{?\\sim\}?\s*(?:\\[a-z]+\s*)?\{?(?:\\mathcal )?[A-Za-z]+\}?\s*(?:\\left)?[(\[].*[)\]])"
)
_INTERVAL = re.compile(r"\s*(?:\\left)?([\[(])([^,]+),([^,]+?)(?:\\right)?([\])])")
_RESULT = re.compile(r"[-\s]*[0-9](?:[0-9.,]|\{,\}|\\,(?=[0-9]))*")
_TENDS = re.compile(r"(.+?)(?:\\(?:to|rightarrow|longrightarrow|downarrow|uparrow)(?![A-Za-z])|→)(.+)", re.DOTALL)


def _reason(error: InputError, source: str) -> str:
    if not isinstance(error, ReadError):
        return str(error)
    rest = source[error.position :][:30].strip()
    return f"{error.reason}, at `{rest}`" if rest and error.source else error.reason


def _relations_between(text: Text, left: tuple[int, int], right: tuple[int, int]) -> list[Text]:
    """The link of two sides. A chain that ends in an interval states both its bounds."""
    sign, side = text[left[1] : right[0]], text[slice(*left)]
    interval = _INTERVAL.fullmatch(text.string, *right) if sign.string.strip() in MEMBER else None
    if not interval:
        return [text[left[0] : right[1]]]
    above = sign.standing_for(r" \ge " if interval[1] == "[" else " > ")
    below = sign.standing_for(r" \le " if interval[4] == "]" else " < ")
    bounds = [(above, text[slice(*interval.span(2))]), (below, text[slice(*interval.span(3))])]
    finite = [(relation, bound) for relation, bound in bounds if "infty" not in bound.string]
    return [Text.join([side, relation, bound]) for relation, bound in finite or bounds]


def _as_an_equation(chain: Chain) -> Chain | None:
    """A display that says to what finite value a formula tends. A colon makes the arrow that of a map."""
    text, signs = chain.text, relations(chain.text.string)
    arrows = [sign for sign in signs if sign.kind == "arrow"]
    if chain.display is None or arrows != signs[-1:] or not arrows or re.search(r":|\\colon|\\infty", text.string):
        return None
    start, end = arrows[0].start, arrows[0].end
    sign = text[start:end].standing_for("=".center(end - start))
    return replace(chain, text=Text.join([text[:start], sign, text[end:]]))


def _with_its_optimum_first(relation: Node) -> Node:
    """A formula that ends in `= Q^*` gives that optimum, just as one that begins so."""
    if relation.op != "=" or relation.args[1].op != "sym" or not is_starred(relation.args[1].value):
        return relation
    left, right = relation.args
    is_a_formula = left.op in ("add", "mul", "div", "pow", "sqrt") and not left.has("diff", "at")
    return replace(relation, args=(right, left)) if is_a_formula and right.value not in left.free else relation


class LinkReader:
    def __init__(self, sources: Sources, notation: Notation) -> None:
        self.sources, self.notation = sources, notation
        self.known: dict[str, list[Node]] = {}  # the same inline maths comes again and again

    def forget(self) -> None:
        """The notation has changed."""
        self.known.clear()

    def nodes(self, text: Text) -> list[Node]:
        """One expression, or the relations that the text states; none if it cannot be read."""
        text = trimmed(text)
        lexemes = lex(text.string)
        if is_bracketed_remark(lexemes):  # as in "the share $s$ $(0 < s < 1)$"
            text = trimmed(spanned(text, lexemes[1:-1]))
        source = text.string
        if source not in self.known:
            self.known[source] = []
            with suppress(InputError):
                self.known[source] = [node for part in components(text) for node in self._nodes(part.string)]
        return list(self.known[source])

    def _nodes(self, source: str) -> list[Node]:
        signs = relations(source)
        if any(sign.kind == "relation" for sign in signs):
            return self.assumptions(source)
        read = self.notation.reader(source)
        if r"\lim" not in source and (tends := _TENDS.fullmatch(source)):
            value = re.sub(r"\^\s*(?:[-+]|\{\s*[-+]\s*\})\s*$", "", tends[2])
            return [Node("to", (read(tends[1])[0], read(value)[0]))]
        return read(source)[:1]

    def relations_in(self, texts: Iterable[Text]) -> list[Node]:
        return [node for text in texts for node in self.nodes(text) if node.is_statement]

    def statement(self, chain: Chain, assumed: list[Node]) -> Statement:
        statement = Statement([], self.notation.reader(chain.text.string), chain.display, chain.joint, goal=chain.goal)
        statement.assumed, statement.asides = assumed, self.relations_in(chain.asides)
        statement.unsure, statement.remarked = chain.unsure, chain.remarked
        chosen = (node.args[0] if node.is_statement else node for text in chain.chosen for node in self.nodes(text))
        statement.decisions = [node.value for node in chosen if node.op == "sym"]
        statement.defining = bool(chain.signs) and chain.signs[0] in DEFINING
        for condition in chain.conditions:
            found = self.relations_in([condition])
            statement.conditions += found
            statement.unsure |= not found and not _DISTRIBUTED.search(condition.string)
        if (equation := _as_an_equation(chain)) is not None:
            chain, statement.tending = equation, True
        statement.links, statement.given = self.links(chain, statement.read)
        if len(statement.links) > 1 and (bare := self.without_unit(chain, statement.links[-1])):
            statement.links, statement.given = self.links(bare, statement.read)
            statement.remarked = True
        return statement

    def without_unit(self, chain: Chain, last: Link) -> Chain | None:
        """A calculation up to its result, if letters follow that which stand for nothing in the manuscript."""
        left, right = last.readings[0].args if last.readings and len(last.readings[0].args) == 2 else (ZERO, ZERO)
        if left.free or not right.free or not right.free <= self.notation.units:
            return None
        number = _RESULT.match(chain.text.string, sides_of(chain.text.string)[-1][0])
        return replace(chain, text=chain.text[: number.end()]) if number else None

    def links(self, chain: Chain, read: Reader) -> tuple[list[Link], bool]:
        """The chain's links, and whether they are only given."""
        text, sides = chain.text, sides_of(chain.text.string)
        if chain.fault or not sides or (chain.unfinished and len(sides) == 1):
            return [self.link(replace(chain, fault=chain.fault or "the formula ends too soon"), read, text)], False
        if len(sides) == 1:
            return [self.link(chain, read, text[slice(*sides[0])])], True
        first = text.string[sides[0][1] : sides[1][0]].strip()
        if chain.display is not None and (declared := _DECLARED.fullmatch(text.string)):
            link = self.link(chain, self.assumptions, text)
            if (first not in MEMBER or not link.readings) and (subjects := self.subjects(declared["names"])):
                return [replace(link, readings=[subject], fault="") for subject in subjects], True
        if first in MEMBER or _LIST.match(text.string) or as_bounds(text.string) != text.string:
            link = self.link(chain, self.assumptions, text)
            return [replace(link, readings=[fact]) for fact in link.readings] or [link], True
        links = []
        for k, (left, right) in enumerate(zip(sides, sides[1:], strict=False)):
            sign = right[0] - len(text.string[left[1] : right[0]].lstrip())
            for part in _relations_between(text, left, right):
                link = self.link(chain, read, part, sign, sign if k else 0)
                if any(reading.op not in RELATIONS for reading in link.readings):
                    link.readings, link.fault = [], "this is not one relation between two sides"
                links.append(link)
        if len(links) == 1:
            links[0].readings = list(map(_with_its_optimum_first, links[0].readings))
        if chain.display is None and len(links) == 1 and links[0].readings:  # it is asked for as an Inline next
            self.known.setdefault(text.string, links[0].readings[:1])
        return links, chain.given or chain.goal == "subject to" or bool(_DESCRIBING.match(first))

    def subjects(self, listed: str) -> list[Node]:
        """Names that are only declared, each as a bare symbol; none if one is anything else."""
        with suppress(InputError):
            found = [self.notation.reader(name)(name)[0] for name in split_list(listed)]
            return found if all(node.op in ("sym", "index") for node in found) else []
        return []

    def assumptions(self, source: str) -> list[Node]:
        return [part for node in self.notation.assumptions(as_bounds(source)) for part in conjuncts(node)]

    def link(self, chain: Chain, read: Reader, text: Text, sign: int = 0, place: int = 0) -> Link:
        """`sign` is where its relation stands in the chain, and `place` is where it is reported."""
        link = Link(text, [], chain.text.starts[place], fault=chain.fault)
        mark = chain.mark_at(sign)
        link.number = mark.number
        link.label = mark.label or mark.number or f"line-{self.sources.place(chain.text.starts[mark.start])[1]}"
        if not chain.fault:
            try:
                link.readings = read(text.string)
            except InputError as error:
                link.fault = _reason(error, text.string)
        return link
