"""Earlier facts, each solved for one quantity, and put into a formula together."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ZERO, Node, sym
from flexsym.manuscripts.algebra.averages import with_averages
from flexsym.manuscripts.algebra.evaluation import Dependents, carried_out
from flexsym.manuscripts.algebra.factorisation import in_lowest_terms
from flexsym.manuscripts.algebra.insertion import Definition, Expansion
from flexsym.manuscripts.algebra.quantities import (
    QUANTITIES,
    contains,
    derivatives_in,
    families,
    family,
    is_member_derivative,
    quantities,
    substituted,
)
from flexsym.manuscripts.algebra.tendencies import with_limits
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import Symbols, differentiated_name
from flexsym.manuscripts.filtering.probes import Fit

_AS_GIVEN = re.compile(r"as given|as fixed|constant|price[- ]tak|atomistic|negligible|ignor")
MAX_SIZE = 5_000  # nodes, once everything is put in
_UNWIELDY = 60  # nodes, beyond which an equation or its solution is brought to lowest terms


@dataclass(eq=False, slots=True)  # and not frozen, since that is three times as slow to make
class Step:
    """One use of a fact. It is `held` if it goes in only after derivatives are taken."""

    fact: Fact
    unknown: Node
    definition: Definition | None = None  # if the fact gives the unknown outright
    equation: Node | None = None  # or else what is solved for it
    held: bool = False

    def with_body(self, body: Node) -> Step:
        assert self.definition is not None
        return replace(self, definition=replace(self.definition, body=body))


@lru_cache(maxsize=8192)
def _expansions(symbols: Symbols, content: Hashable) -> dict[Node, Node]:
    """A table to be filled. Many routes put the same definitions into the same formulas."""
    return {}


_substituted = lru_cache(maxsize=20_000)(substituted)


def with_value(node: Node, unknown: Node, value: Node) -> Node:
    """`substituted`, remembered. The result has no place in a source."""
    return (substituted if node.has("variants") else _substituted)(node.bare, unknown.bare, value.bare)


class System:
    """Raises GiveUp if a step cannot be solved."""

    def __init__(
        self, steps: Sequence[Step], scope: FormulaScope, dependents: Dependents, more: Sequence[Definition] = ()
    ) -> None:
        self.scope, self.dependents = scope, dependents
        self.definitions: dict[str, list[Definition]] = defaultdict(list)
        self.values: list[tuple[Node, Node]] = []  # those that are held
        self._steps = steps
        self._done: dict[Node, Node] = {}
        self._expansion = Expansion(self.definitions, scope.ends, scope.symbols.signatures)
        self._expanded: dict[Node, Node] | None = None  # shared by the systems that have the same definitions
        for definition in (*more, *(step.definition for step in steps if step.definition and not step.held)):
            self.definitions[family(definition.head)].append(definition)
        for step in steps:
            if step.equation is not None and not step.held:
                self.definitions[family(step.unknown)].append(Definition(step.unknown, self._value(step)))
                self._done, self._expanded = {}, None
        for step in steps:
            if step.held:
                self.values.append((step.unknown, self._value(step)))
                self._done.clear()

    def _expand(self, node: Node) -> Node:
        if node.has("variants"):
            return self._expansion(node)
        if self._expanded is None:
            self._expanded = _expansions(self.scope.symbols, self._expansion.content())
        if node not in self._expanded:
            self._expanded[node] = self._expansion(node)
        return self._expanded[node]

    def _value(self, step: Step) -> Node:
        if step.definition is not None:
            value = self(step.definition.body)
            if not contains(value, step.unknown):
                return value
            equation = Node("=", (step.unknown, value))
        else:
            assert step.equation is not None
            equation = self(step.equation)
        if equation.size > _UNWIELDY:
            equation = equation.with_args(map(in_lowest_terms, equation.args))
        found = self.scope.solved(equation, step.unknown)
        if found is None:
            raise GiveUp(f"{step.fact.place} is not solved for {step.unknown}")
        return in_lowest_terms(found) if found.size > _UNWIELDY else found

    def __call__(self, node: Node) -> Node:
        """With the facts put in, and its derivatives carried out."""
        node = node.bare
        if (found := self._done.get(node)) is None:
            found = node.with_args(map(self, node.args)) if node.op == "=" else self._applied(node)
            self._done[node] = found
        return found

    def _applied(self, node: Node) -> Node:
        symbols = self.scope.symbols
        result = self._expand(node)
        if result.size > MAX_SIZE and not result.has("variants"):
            raise GiveUp("the formula grows too large")
        result = with_limits(with_averages(result, self.scope), self.scope)
        closed = carried_out(result, symbols, self.dependents)
        if result.has("integral"):  # which may have given a moment
            closed = with_averages(closed, self.scope)
        if result.has("diff", "at") and not closed.has("diff"):  # which may have freed a name, or made a new one
            again = self._expand_again(closed, result)
            closed = closed if again is closed else carried_out(again, symbols, self.dependents)
        for unknown, value in self.values:
            closed = with_value(closed, unknown, value)
        if closed.size > 2 * MAX_SIZE and not closed.has("variants"):
            raise GiveUp("the formula grows too large")
        return closed

    def _expand_again(self, closed: Node, before: Node) -> Node:
        primed = {family(q) for q in quantities(closed) if q.op == "apply" and "'" in q.value}
        freed = primed.union(part.value for part in derivatives_in(before))
        again = {name: found for name, found in self.definitions.items() if name in freed}
        return Expansion(again, self.scope.ends, self.scope.symbols.signatures)(closed) if again else closed

    def _differentiated(self, node: Node) -> Iterator[tuple[Node, str]]:
        """Each formula that is differentiated, with its variable. A prime means the function's own parameter."""
        yield from ((part.args[0], part.value) for part in derivatives_in(self._expand(node)))
        for part in node.walk():
            called = differentiated_name(part) if part.op == "at" else None
            if called is not None:
                for definition in self.definitions.get(family(called), ()):
                    yield from ((self._expand(definition.body), name) for name in definition.parameters)

    def differentiated_symbols(self, node: Node) -> list[Node]:
        """Those of the formulas that are differentiated, whether or not the derivative keeps them."""
        functions = self._differentiated(node) if node.has("diff") else ()
        return [
            q for function, variable in functions for q in quantities(function) if q.op == "sym" and q.value != variable
        ]

    def tied_symbol(self, node: Node) -> str:
        """One that is held fixed under a derivative, though a given equation such as xy = 1 has the variable too."""
        scope = self.scope
        for function, variable in self._differentiated(node) if node.has("diff") else ():
            for fact in scope.mentions(variable):
                relation = fact.relation
                implicit = relation.op == "=" and relation.args[0].op not in QUANTITIES and not relation.has("diff")
                tying = implicit and fact.standing == Standing.GIVEN and fact not in scope.ledger.constraints
                alone = fact.statement is not None and len(fact.statement.links) == 1  # and not the end of f' = X = 0
                if tying and alone and (tied := relation.free & function.free - {variable}):
                    return min(tied)
        return ""

    def held_fixed(self, node: Node) -> list[Node]:
        """What stays unopened under a derivative, although its definition moves with the variable."""
        found = self._fixed_totals(node) if node.has("opaque") else []
        for function, variable in self._differentiated(node) if node.has("diff") else ():
            for quantity in quantities(function):
                name = family(quantity)
                shown = variable in families(quantity) or name in dict(self.dependents)
                shown = shown or self._is_called_elsewhere(quantity, variable)
                moves = not shown and variable in self.scope.reach(name) and name not in self.definitions
                if moves and not self._is_constrained(name) and not self._is_relaxed(quantity, function):
                    found.append(quantity)
        return list(dict.fromkeys(found))

    def _fixed_totals(self, node: Node) -> list[Node]:
        """The names such as Q = Σ q_j under a derivative in one member, unless the words take them as given."""
        rates = [part.args for part in self._expand(node).walk() if is_member_derivative(part)]
        if not rates or _AS_GIVEN.search(self.scope.sentence.words):
            return []
        named = ((name, member) for function, member in rates for name in sorted(function.free - member.free))
        return [sym(name) for name, member in named if member.value in self.scope.reach(name)]

    def _is_constrained(self, name: str) -> bool:
        """Whether its definition is a constraint that the route has solved, so that the name stays fixed."""
        fact = self.scope.general(name)
        return any(step.fact is fact for step in self._steps) and fact in self.scope.ledger.constraints

    def _is_called_elsewhere(self, call: Node, variable: str) -> bool:
        """Whether the variable is only the function's own parameter, as k is of V in V(k')."""
        fact = self.scope.general(family(call)) if call.op == "apply" and call.args else None
        return fact is not None and fact.definition is not None and variable in fact.definition.parameters

    def _is_relaxed(self, quantity: Node, function: Node) -> bool:
        """Whether the function is a Lagrangian, in which the quantity's definition has a multiplier."""
        fact = self.scope.general(family(quantity))
        if fact is None or fact.definition is None:
            return False
        gaps = [gap for part in function.walk() if part.op == "mul" for gap in part.args if gap.op == "add"]
        closed = (substituted(gap, quantity, fact.definition.body) for gap in gaps if contains(gap, quantity))
        return any(self.scope.points.fit(Node("=", (gap, ZERO))) == Fit.WHOLLY for gap in closed)
