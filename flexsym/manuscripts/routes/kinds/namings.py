"""A new name is given to what an earlier one becomes, as in "substituting (4) into (2) leaves Z = ..."."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from flexsym.core import names
from flexsym.core.names import is_starred
from flexsym.kernel.terms import ZERO, Node, make, sym
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family
from flexsym.manuscripts.context.cues import Derived
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.routes.kinds.stationarity import objectives_in
from flexsym.manuscripts.routes.route import Route, Target
from flexsym.manuscripts.routes.system import Step
from flexsym.manuscripts.statements.manuscript import DISPLAY

_NEIGHBOURS = 4
_PARTS = 7  # of a total
_CYCLE = sym("T")
_INCOMES = ("IE", "SR", "TR")
_INCOME = re.compile(r"\b(?:earn|revenue|sales|salvage|income)", re.IGNORECASE)
_PROFIT = re.compile(r"\bprofit", re.IGNORECASE)
_DIVIDING = re.compile(r"\b[Dd]ivid\w+ [^$■]*?\bby (?:[a-z]+ ){0,4}\$(\d+)[^■]*$")
_IN_LOGS = re.compile(r"\blog[- ]?likelihood|\b(?:its|whose|the) logarithm is", re.IGNORECASE)
_PER_TIME = re.compile(r"\bper (?:unit|year|period)|\b(?:average|annual|rate)", re.IGNORECASE)


@dataclass(frozen=True)
class Naming(Route):
    chooses_its_subject = True
    earlier: Node = ZERO

    def words(self, sources: str) -> str:
        return f"is what {self.earlier} becomes, by {sources}"

    def read(self, relation: Node, target: Target) -> Node:
        return super().read(Node("=", (self.earlier, relation.args[1])), target)


def _is_an_income(fact: Fact) -> bool:
    words = fact.statement.before.rpartition(DISPLAY)[2] if fact.statement else ""
    return bool(_INCOME.search(words)) or family(fact.relation.args[0]).partition("_")[0] in _INCOMES


def _totals(target: Target) -> Iterator[Route]:
    """The sum of the definitions that are cited, or of the last few. Incomes and costs have opposite signs."""
    scope, body = target.scope, target.relation.args[1]
    facts = [fact for fact in scope.cited or scope.ledger.recent if fact.definition and not fact.particular]
    named = {
        family(fact.relation.args[0]): fact for fact in facts if not fact.optimal and not fact.relation.has("diff")
    }
    inner = frozenset().union(*(families(fact.relation.args[1]) for fact in named.values()))
    latest = [fact for name, fact in named.items() if name not in families(body) and (scope.cited or name not in inner)]
    if not scope.cited and (not latest or scope.ledger.position - latest[-1].position > _NEIGHBOURS):
        return
    profit = bool(_PROFIT.search(scope.statement.before))
    for parts in [latest] if scope.cited else [latest[-k:] for k in range(2, min(len(latest), _PARTS) + 1)]:
        steps = tuple(Step(fact, fact.definition.head, fact.definition) for fact in parts if fact.definition)
        if len(steps) < 2:
            continue
        mixed = len(set(map(_is_an_income, parts))) > 1
        terms = (make("neg", s.unknown) if mixed and _is_an_income(s.fact) != profit else s.unknown for s in steps)
        total = make("add", *terms)
        yield Naming(0.8, steps, earlier=total)
        if _CYCLE.value in body.free and _PER_TIME.search(scope.statement.before):
            yield Naming(0.8, steps, earlier=make("div", total, _CYCLE))


def _optimised(scope: FormulaScope) -> list[Fact]:
    """The latest function of each decision whose optimum is cited, as in "eliminating Q by (13) gives"."""
    optima = [family(fact.definition.head) for fact in scope.cited if fact.definition and fact.optimal]
    decisions = [scope.symbols.plain(name) or name for name in optima]
    return [fact for name in decisions for fact, _ in objectives_in(scope, name)[:1]]


def _is_a_sibling(fact: Fact, head: Node) -> bool:
    """Whether both names are one quantity under two labels, as w^M and w^T are in two models."""
    one, other = (names.split(family(name)) for name in (fact.relation.args[0], head))
    return one[:2] == other[:2] and all(any(mark.startswith("sup") for mark in marks) for marks in (one[2], other[2]))


def _divisor(scope: FormulaScope) -> Node | None:
    """What the words divide by; or the length of a cycle, if they speak of an amount per unit of time."""
    if found := _DIVIDING.search(scope.statement.before):
        nodes = scope.sentence.maths[int(found[1])].nodes
        return scope.symbols.canonical(nodes[0].args[0] if nodes[0].is_relation else nodes[0]) if nodes else None
    clause = scope.statement.before.rpartition(DISPLAY)[2]
    return _CYCLE if _PER_TIME.search(clause) and scope.mentions(_CYCLE.value) else None


def propose(target: Target) -> Iterator[Route]:
    scope, (head, body) = target.scope, target.relation.args
    if not target.opening or target.printed.op not in ("=", "~") or head.op not in QUANTITIES:
        return
    if scope.definitions(family(head)) or len(families(body)) < 2:
        return
    if is_starred(family(head)) and scope.symbols.plain(family(head)):
        return  # it is a value of the plain name
    recent = [fact for fact in scope.ledger.recent if scope.ledger.position - fact.position <= _NEIGHBOURS]
    facts = [fact for fact in scope.cited or recent if fact.definition and not fact.particular and not fact.optimal]
    facts = [fact for fact in facts or _optimised(scope) if family(fact.relation.args[0]) not in families(body)]
    facts = [fact for fact in facts if not _is_a_sibling(fact, head)]
    if "add" in scope.cues.operations:
        yield from _totals(target)
    divisor = _divisor(scope)
    for fact in reversed(facts):
        assert fact.definition is not None
        steps = (Step(fact, fact.definition.head, fact.definition),)
        if divisor is not None and fact.definition.head != divisor:
            yield Naming(0.7, steps, earlier=make("div", fact.definition.head, divisor))
        if _IN_LOGS.search(scope.statement.before.rpartition(DISPLAY)[2]):
            yield Naming(0.6, steps, earlier=make("log", fact.definition.head))
        if scope.cues.derived == Derived.SURELY and not _DIVIDING.search(scope.statement.before):
            yield Naming(0.6 if scope.cited else 1.8, steps, earlier=fact.definition.head)
