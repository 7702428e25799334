"""All that bears on one statement."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from flexsym.kernel.terms import INFINITY, ZERO, Node
from flexsym.manuscripts.algebra.insertion import Ends
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family, substituted
from flexsym.manuscripts.algebra.unknowns import isolated
from flexsym.manuscripts.context.cues import Cues
from flexsym.manuscripts.context.facts import Fact, Standing, ends_of
from flexsym.manuscripts.context.haste import Haste
from flexsym.manuscripts.context.inquiries import AHEAD, note, query
from flexsym.manuscripts.context.ledger import BOUNDS, Ledger, Range
from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.filtering.probes import Fit, Points
from flexsym.manuscripts.statements.manuscript import DISPLAY, Sentence, Statement

_NEW_CASE = re.compile(r"\b(?:if|when|for|case|whereas|while|otherwise)\b", re.IGNORECASE)


def allows_negative_values(fact: Node) -> bool:
    """`x real`, `x < 0` and `x > -1` do. `x < 1`, `x >= 0` and `n integer` leave x and n positive."""
    if not fact.is_statement:
        return True
    if fact.op not in ("<", "<=", ">", ">="):
        return False
    small, big = fact.args if "<" in fact.op else fact.args[::-1]
    return (small.op in QUANTITIES and (big == ZERO or big.op == "neg")) or (big.op == "sym" and small.op == "neg")


@dataclass(eq=False)
class FormulaScope:
    ledger: Ledger
    points: Points
    statement: Statement
    sentence: Sentence
    cues: Cues
    local: list[Fact] = field(default_factory=list)  # stated beside it, or in the "where" that follows it
    _ahead: list[Fact] = field(default_factory=list)
    _solving: set[Statement] = field(default_factory=set)
    haste: Haste | None = None

    @property
    def symbols(self) -> Symbols:
        return self.ledger.symbols

    @property
    def ahead(self) -> list[Fact]:
        """The next displayed equations, which are never assumed."""
        note(AHEAD)
        return self._ahead

    @property
    def solving(self) -> set[Statement]:
        """Those of them that the text presents as its consequence."""
        note(AHEAD)
        return self._solving

    @cached_property
    def cited(self) -> list[Fact]:
        return [fact for statement in self.cues.cited for fact in self.ledger.of_statement.get(statement, ())]

    @cached_property
    def conditions(self) -> tuple[Node, ...]:
        """The inequalities that stand beside it, or before it in its sentence.

        In "if a < b, ■ and if a > b, ■" the second case replaces the first.
        """
        inline: list[Node] = []
        for clause in self.statement.before.split(DISPLAY):
            places = set(map(int, re.findall(r"\$(\d+)", clause)))
            shown = [node for k, item in enumerate(self.sentence.maths) if k in places for node in item.nodes]
            if _NEW_CASE.search(clause):
                compared = {frozenset(node.args) for node in shown if node.is_statement}
                inline = [node for node in inline if frozenset(node.args) not in compared]
            inline += [node for node in shown if node.op in BOUNDS]
        return tuple(map(self.symbols.canonical, (*inline, *(c for c in self.statement.conditions if c.op != "="))))

    @cached_property
    def ends(self) -> dict[str, Ends]:
        """The range that it is stated for, by variable."""
        found = {name: ends_of(name, self.conditions) for c in self.conditions for name in sorted(c.free)}
        return {name: ends for name, ends in found.items() if name in self.symbols.variables and None not in ends}

    @property
    def tendencies(self) -> list[tuple[str, Node]]:
        """What the text lets tend to a value. A special value may be meant as a limit, where it cannot be put in."""
        found = [node for inline in self.sentence.maths for node in inline.nodes]
        found += [*self.statement.conditions, *self.ledger.tendencies()]
        found = [node for node in found if node.op == "to" or (node.op == "=" and node.args[1] in (ZERO, INFINITY))]
        return list(dict.fromkeys((node.args[0].value, node.args[1]) for node in found if node.args[0].op == "sym"))

    def _is_twin(self, fact: Fact) -> bool:
        return fact.statement is not None and fact.statement is self.statement.twin

    def _usable(self, facts: Iterable[Fact]) -> list[Fact]:
        return [fact for fact in dict.fromkeys(facts) if self.ledger.in_force(fact) and not self._is_twin(fact)]

    @query
    def definitions(self, name: str) -> list[Fact]:
        """Its own first, then the cited ones, then the latest."""
        own = [f for f in (*self.local, *self.cited) if f.definition is not None and family(f.definition.head) == name]
        return self._usable([*own, *reversed(self.ledger.definitions.get(name, ()))])

    @query
    def mentions(self, name: str) -> list[Fact]:
        own = [fact for fact in (*self.local, *self.cited) if name in families(fact.relation)]
        return self._usable([*own, *reversed(self.ledger.mentions.get(name, ()))])

    @query
    def is_defined(self, name: str) -> bool:
        return bool(self.definitions(name))

    @query
    def latest(self) -> Fact | None:
        """Of the displayed facts."""
        return self.ledger.recent[-1] if self.ledger.recent else None

    def has_left(self, fact: Fact) -> bool:
        """Whether it was worked out for a special case, from which the text has gone on or gone back."""
        back = self.ledger.position - fact.position > 1 or "in general" in self.statement.before.lower()
        return fact.special and back and fact not in self.cited

    @query
    def general(self, name: str) -> Fact | None:
        """The definition that is in force for a name, leaving aside optima, special values and derivatives."""
        facts = self.definitions(name)
        passed = list(filter(self.has_left, facts))
        for fact in [*(fact for fact in facts if fact not in passed), *passed]:
            assert fact.definition is not None
            head = fact.definition.head
            whole = head.op == "sym" or (fact.definition.parameters and head.value == name)
            if whole and not fact.particular and not fact.unwritten and fact.standing != Standing.FAULTY:
                return fact
        return None

    @query
    def reach(self, name: str) -> frozenset[str]:
        """Every name on which the general definition of this one depends."""
        found, waiting = set[str](), [name]
        while waiting:
            fact = self.general(waiting.pop())
            if fact is not None and fact.definition is not None:
                waiting += sorted(families(fact.definition.body) - found)
                found.update(waiting)
        return frozenset(found)

    def with_reach(self, names: frozenset[str]) -> frozenset[str]:
        """These names, and all on which their general definitions depend."""
        return names.union(*map(self.reach, sorted(names)))

    def ranges(self, names: Iterable[str]) -> list[Range]:
        """The stated ranges that speak of any of these names, the latest first."""
        found = [item for name in sorted(names) for item in self.ledger.ranges.get(name, ())]
        ordered = sorted(dict.fromkeys(found), key=lambda item: -item.sentence.offset)
        return [item for item in ordered if item.assumed or self.ledger.is_open(item.path)]

    def solved(self, equation: Node, unknown: Node) -> Node | None:
        """An equation's value for one quantity.

        There is none if the quantity cancels out. Nor is there if a symbol comes out as 0 though nobody said so: the
        facts that were combined then clash, and anything would follow from them.
        """
        if (known := self.points.solutions.get((equation, unknown))) is None or any(
            self.is_positive(quantity) != sign for quantity, sign in known[1].items()
        ):
            signs: dict[Node, bool] = {}
            value = self._solution(equation, unknown, lambda part: signs.setdefault(part, self.is_positive(part)))
            known = self.points.solutions[equation, unknown] = value, signs
        return known[0]

    def _solution(self, equation: Node, unknown: Node, is_positive: Callable[[Node], bool]) -> Node | None:
        value = isolated(equation, unknown, is_positive)
        if value is None or equation.has("variants"):
            return value
        sizes = np.abs(self.points.value(value))
        stated = unknown in equation.args and any(side.op == "num" for side in equation.args)
        ordinary = np.count_nonzero((sizes < 1e10) & (stated | (sizes > 1e-10)))
        degenerate = ordinary <= np.count_nonzero(np.isfinite(sizes)) / 2
        if degenerate or self.points.fit(equation) == Fit.WHOLLY:
            return None
        _, solves = self.points.agreement(substituted(equation, unknown, value), 1e-5)
        return value if np.count_nonzero(solves) >= 3 else None  # or else it is a pole, or came of squaring

    @query
    def is_positive(self, quantity: Node) -> bool:
        """A symbol or a member is taken to be positive, unless the text or a definition lets it be negative."""
        if quantity.op not in ("sym", "index"):
            return False
        name = family(quantity)
        stated = [*self.statement.assumed, *self.conditions, *(item.relation for item in self.ranges([name]))]
        if any(families(fact) == {name} and allows_negative_values(fact) for fact in stated):
            return False
        values = (fact.relation.args[1] for fact in self.definitions(name)[:1] if fact.is_value)
        if quantity.op == "sym" and any((self.points.value(value) < 0).all() for value in values):
            return False
        fact = self.general(name)
        if fact is None or fact.definition is None or name in self.symbols.variables:
            return True
        return not (self.points.value(fact.definition.body) <= 0).any()
