"""A manuscript's formulas in order, each with what it demands of the units, and how far it can be held to that."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from flexsym.kernel.terms import ONE, ZERO, Node, mentioned
from flexsym.manuscripts.statements.manuscript import DISPLAY, Link, Sentence, Statement
from flexsym.manuscripts.units.balances import Balance, Unknowns, balances_of

MAX_COEFFICIENT = 12  # a larger number in a formula, or a decimal, is taken for a datum
_SUPPOSING = re.compile(
    r"\b(?:assum|suppos|let\b|defin|normali[sz]|without loss|specif|posit\b|postulat|impos|require|consider|"
    r"if\b|when\b|special case|example|e\.g\.|say\b|calibrat|constraint|subject to)",
    re.IGNORECASE,
)
_RESCALING = re.compile(r"\b(?:per\b|average|annual|divid|multipl|rescal|redefin|abuse)", re.IGNORECASE)


@dataclass(eq=False)
class Formula:
    balances: list[Balance]
    symbols: frozenset[int]
    new: frozenset[int]  # the symbols that no formula before it has, other than its left side
    valued: frozenset[int]  # the symbols that the text has given a number, which may have been put in here
    link: Link | None = None  # None for one that cannot be blamed: inline maths, a side condition, an unsure reading
    statement: Statement | None = None
    is_supposed: bool = False  # the text assumes it, so it may say something new about the units
    may_rescale: bool = False  # its two sides may differ by a factor, with no slip


def _has_data(node: Node) -> bool:
    numbers = (abs(part.value) for part in node.walk() if part.op == "num")
    return any(number > MAX_COEFFICIENT or number.denominator > 2 for number in numbers)


def _is_given(statement: Statement, node: Node) -> bool:
    """An expectation is worked out from a distribution, which the text gives in words and which may fix a scale."""
    is_worked_out = len({side.has("opaque") for side in node.args}) > 1
    return statement.defining or bool(statement.conditions) or is_worked_out


def _may_rescale(statement: Statement) -> bool:
    """A chain that ends in 0 may drop a factor, and "the cost per year" may keep the name of the cost per cycle."""
    ends_in_zero = any(reading.args[-1:] == (ZERO,) for reading in statement.links[-1].readings)
    return ends_in_zero or bool(_RESCALING.search(statement.before.rpartition(DISPLAY)[2]))


def _relations(sentence: Sentence) -> Iterator[tuple[Node, Link | None, Statement | None]]:
    for inline in sentence.maths:
        yield from ((node, None, None) for node in inline.nodes if node.is_relation)
    for statement in sentence.statements:
        yield from ((node, None, None) for node in (*statement.conditions, *statement.asides) if node.is_relation)
        is_sure = statement.display is not None and not (statement.unsure or statement.given or statement.remarked)
        for link in statement.links:
            for reading in link.readings[:1]:
                yield reading, link if is_sure and len(link.readings) == 1 else None, statement


def sequences_in(sentences: list[Sentence]) -> set[str]:
    nodes = (node for sentence in sentences for node, _, _ in _relations(sentence) if node.has("index"))
    return {part.value for node in nodes for part in node.walk() if part.op == "index"}


def formulas_in(sentences: list[Sentence], unknowns: Unknowns) -> Iterator[Formula]:
    """Ranges such as `0 < r < 1`, values such as `D = 1400`, and formulas with data put in are left out."""
    seen: set[int] = set()
    ones: frozenset[int] = frozenset()  # the symbols that are set to 1, which may be for good
    valued = ones
    for sentence in sentences:
        if sentence.kind == "heading":
            valued = ones
        is_supposed = bool(_SUPPOSING.search(sentence.words))
        for node, link, statement in _relations(sentence):
            constants = [side for side in node.args if node.is_relation and not mentioned(side)]
            is_zero = all(side == ZERO for side in constants)
            if not is_zero and node.op == "=" and node.args[0].op in ("sym", "apply", "index"):
                number = unknowns.of(node.args[0].value)
                valued |= {number}
                if constants[0] == ONE:
                    ones |= {number}
                continue
            if _has_data(node) or (not is_zero and node.op != "="):
                continue
            balances = balances_of(node, unknowns)
            symbols = frozenset(map(unknowns.of, sorted(mentioned(node))))
            left = node.args[0] if node.is_relation else node
            own = {unknowns.of(left.value)} if left.op in ("sym", "apply", "index") else set()
            if balances:
                is_given = statement is not None and _is_given(statement, node)
                may_rescale = statement is not None and _may_rescale(statement)
                new = frozenset(symbols - seen - own)
                yield Formula(balances, symbols, new, valued, link, statement, is_supposed or is_given, may_rescale)
                seen |= symbols
