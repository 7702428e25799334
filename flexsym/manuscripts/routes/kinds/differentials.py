"""An equation is differentiated totally, as in dY = F_K dK + F_L dL, or in logarithms, as in g_Y = g_K + g_L."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import ZERO, Node, make, minus, sym
from flexsym.manuscripts.algebra.quantities import (
    QUANTITIES,
    families,
    family,
    over,
    plus,
    quantities,
    substituted,
    times,
)
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.routes.kinds.implicit import Implicit
from flexsym.manuscripts.routes.route import Route, Target

Changes = dict[str, tuple[Node, bool]]  # by name: what stands for its change, and whether that is relative to it

_SOURCES = 3
_GROWTH_RATES = ("g_{}", "gamma_{}", "{}_hat")


@dataclass(frozen=True)
class Differential(Implicit):
    growth: bool = False

    def words(self, sources: str) -> str:
        return (
            f"follows from {sources}, by taking {'continuous growth rates' if self.growth else 'total differentials'}"
        )


def _differentials(printed: Node) -> Changes:
    found: Changes = {}
    for part in printed.walk():
        if part.op == "opaque" and part.value == "d" and len(part.args) == 1:
            relative = part.args[0].op == "log"
            subject = part.args[0].args[0] if relative else part.args[0]
            if subject.op in QUANTITIES:
                found[family(subject)] = part, relative
    return found


def _growth_rates(names: frozenset[str], printed: Node, scope: FormulaScope) -> Changes:
    """Of every name that has one anywhere, so that a rate which the formula has lost is missed."""
    for spelling in _GROWTH_RATES:
        rates = {name: spelling.format(name) for name in sorted(names) if spelling.format(name) in scope.symbols.uses}
        if not printed.free.isdisjoint(rates.values()):
            return {name: (sym(rate), True) for name, rate in rates.items()}
    return {}


def _change_in(side: Node, changes: Changes) -> Node:
    moving = sorted((q for q in quantities(side) if family(q) in changes and "'" not in q.value), key=lambda q: -q.size)
    stand_ins = {quantity: sym(f"moving {k}") for k, quantity in enumerate(moving)}
    for quantity, stand_in in stand_ins.items():
        side = substituted(side, quantity, stand_in)
    terms = []
    for quantity, stand_in in stand_ins.items():
        change, relative = changes[family(quantity)]
        terms.append(times(slope(side, stand_in.value), times(quantity, change) if relative else change))
    return plus(*terms).put({stand_in.value: quantity for quantity, stand_in in stand_ins.items()})


def _relative_change_in(side: Node, changes: Changes) -> Node:
    """The change in its logarithm, written without the levels where they cancel."""
    if changes.keys().isdisjoint(families(side)):
        return ZERO
    if side.op in QUANTITIES and family(side) in changes and "'" not in side.value:
        return changes[family(side)][0]
    if side.op in ("mul", "neg"):
        return plus(*(_relative_change_in(arg, changes) for arg in side.args))
    if side.op == "div":
        return minus(*(_relative_change_in(arg, changes) for arg in side.args))
    if side.op == "pow" and changes.keys().isdisjoint(families(side.args[1])):
        return times(side.args[1], _relative_change_in(side.args[0], changes))
    return over(_change_in(side, changes), side)


def _differentiated(fact: Fact, changes: Changes, scope: FormulaScope, growth: bool) -> Node:
    """Growth rates are divided by the sides, which are equal. Raises GiveUp if more may move than is known."""
    equation = fact.closed or fact.relation
    still = [quantity for quantity in quantities(equation) if family(quantity) not in changes]
    if equation.has("sum", "integral", "opaque") or any(changes.keys() & scope.reach(family(q)) for q in still):
        raise GiveUp("a quantity moves unseen")
    if growth and any("t" in quantity.free for quantity in still):
        raise GiveUp("a quantity moves with time, and has no growth rate")
    relative = all(relative for _, relative in changes.values()) and ZERO not in equation.args
    change_in = _relative_change_in if relative else _change_in
    return make("=", *(change_in(side, changes) for side in equation.args))


def _growing(formula: Node) -> list[str]:
    """The names of which its symbols may be growth rates."""
    found = (re.fullmatch(spelling.format("(.+)"), name) for spelling in _GROWTH_RATES for name in formula.free)
    return sorted({match[1] for match in found if match})


def propose(target: Target) -> Iterator[Route]:
    scope, printed = target.scope, target.printed
    if not target.stands_alone or printed.op not in ("=", "~"):
        return
    differentials = _differentials(printed)
    growing = [name for name in _growing(printed) if name in scope.symbols.uses]
    subjects = sorted(differentials or [name for name in growing if name in scope.ledger.mentions])
    known = dict.fromkeys([*scope.cited, *(fact for name in subjects for fact in scope.mentions(name))])
    facts = [fact for fact in known if fact.relation.op == "=" and not fact.is_value and not fact.is_a_failed_step]
    facts.sort(key=lambda fact: (fact not in scope.cited, -len(families(fact.relation) & {*subjects}), -fact.position))
    found: dict[Fact, Node] = {}
    for fact in facts if subjects else []:
        named = families(fact.relation)
        changes = differentials or _growth_rates(named, printed, scope)
        shown = any(change in quantities(fact.relation) for change, _ in changes.values())
        if len(found) < _SOURCES and len(named & changes.keys()) > 1 and not shown:
            with suppress(GiveUp):
                found[fact] = _differentiated(fact, changes, scope, not differentials)
    for rank, (fact, equation) in enumerate(found.items()):
        others = {other: derived for other, derived in found.items() if other is not fact} | {fact: fact.relation}
        extra = tuple(Fact(derived, other.place, other.position, particular=True) for other, derived in others.items())
        cost = 0.3 if fact in scope.cited else 0.5 + 0.2 * rank
        yield Differential(cost, (), (), extra, equation, (fact,), others=tuple(others), growth=not differentials)
