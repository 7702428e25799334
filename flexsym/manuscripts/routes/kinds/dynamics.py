"""A printed function solves a differential equation, or a sequence a recurrence, with its boundary condition."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ZERO, Node, all_of, sym
from flexsym.manuscripts.algebra.insertion import Definition
from flexsym.manuscripts.algebra.quantities import families, family, quantities, running_index
from flexsym.manuscripts.context.facts import Fact, ends_of
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.routes.route import Route, Target
from flexsym.manuscripts.routes.system import System

_EQUATIONS = 4
_BOUNDARIES = 5
_STARTING = re.compile(r"\b(?:[Ss]tart|[Ii]nitial|[Bb]egin)")


def _unknown(relation: Node, target: Target) -> tuple[Node, str] | None:
    """The function or the sequence on the left, and its variable."""
    head = relation.args[0]
    if head.op == "sym" and len(target.scope.symbols.arguments(head.value)) == 1:
        head = Node("apply", (sym(target.scope.symbols.arguments(head.value)[0]),), head.value)
    if head.op not in ("apply", "index") or len(head.args) != 1 or "'" in head.value:
        return None
    running = running_index(head.args[0])
    return (head, running[0]) if running else None


@dataclass(frozen=True)
class Solving(Route):
    law: Fact | None = None
    boundary: tuple[Fact, ...] = ()

    @property
    def starts(self) -> tuple[Fact, ...]:
        return (*filter(None, [self.law]), *self.boundary)

    def words(self, sources: str) -> str:
        return f"solves {sources}"

    def premises(self) -> tuple[Node, ...]:
        return tuple(fact.relation for fact in self.starts)

    def camps(self, target: Target, system: System) -> tuple[Node, Node]:
        head, body = self.read(target.printed, target).args

        def as_the_unknown(part: Node) -> Node:
            return head if part.op == head.op and family(part) == family(head) else part

        printed, law = Node("add", (head, system(body))), system(Node("and", self.premises()))
        return printed.rewrite(as_the_unknown), law.rewrite(as_the_unknown)

    def claim(self, relation: Node, target: Target, system: System) -> Node:
        relation = self.read(relation, target)
        unknown = _unknown(relation, target)
        if unknown is None:
            raise GiveUp("no function stands on the left")
        (head, variable), body = unknown, relation.args[1]
        starts = [q for q in quantities(target.relation.args[1]) if (q.op, q.value) == (head.op, head.value) and q.args]
        solved = self.system(target, Definition(head, body, (variable,)))
        own = [Node("=", (solved(start), start)) for start in starts]  # it gives I(t_2) at t_2
        return all_of([*map(solved, self.premises()), *own])


def _order(fact: Fact, head: Node, variable: str) -> int:
    """Of a differential equation or a recurrence for the unknown; 0 for any other fact."""
    uses = [q for q in fact.quantities if q.op == head.op and family(q) == head.value and len(q.args) == 1]
    if head.op == "apply":
        return max((use.value.count("'") for use in uses if use.args == (sym(variable),)), default=0)
    offsets = {running for use in uses if (running := running_index(use.args[0]))}
    if len({letter for letter, _ in offsets}) != 1:
        return 0
    return int(max(offset for _, offset in offsets) - min(offset for _, offset in offsets))


def _is_boundary(fact: Fact, head: Node, variable: str) -> bool:
    left = fact.closed.args[0] if fact.closed else ZERO
    if left.op != head.op or family(left) != head.value or variable in left.free:
        return False
    generic = fact.definition is not None and bool(fact.definition.parameters)
    a_step_of_the_law = head.op == "index" and head.value in families(fact.relation.args[1])
    return not generic and not a_step_of_the_law


def _lower_end(density: Fact, head: Node, scope: FormulaScope) -> Iterator[tuple[Fact, ...]]:
    """A distribution function is 0 where the range of its density begins, if the text says where that is."""
    variable = head.args[0].value
    stated = (*density.conditions, *(item.relation for item in scope.ranges([variable])[:1]))
    if (low := ends_of(variable, stated)[0]) is not None:
        start = Node("=", (head.with_args([low]), ZERO))
        yield (scope.ledger.fact(start, f"the words that mean {start}"),)


def _boundary_sets(target: Target, law: Fact, boundaries: list[Fact], order: int) -> Iterator[tuple[Fact, ...]]:
    """All that are cited, or else as many as the law's order asks for. A general solution needs none."""
    scope, (head, body) = target.scope, target.relation.args
    if cited := tuple(fact for fact in boundaries if fact in scope.cited):
        near = [fact for fact in boundaries if fact not in cited][: order - len(cited)] if len(cited) < order else []
        yield (*cited, *near)
        return
    values = frozenset().union(*(families(fact.relation.args[1]) for fact in boundaries)) - families(law.relation)
    constants = [name for name in families(body) - families(law.relation) - values if not scope.definitions(name)]
    if not boundaries and family(head) in scope.symbols.densities.values():
        yield from _lower_end(law, head, scope)
        return
    initial = f"{head.value}_0"
    if not boundaries and initial in body.free - law.relation.free and _STARTING.search(scope.sentence.words):
        start = Node("=", (head.with_args([ZERO]), sym(initial)))
        yield (scope.ledger.fact(start, f"the words that mean {start}"),)
        return
    if family(head) in families(body) or not boundaries or (constants and not values & families(body)):
        yield ()
    ends = {end for condition in law.conditions for end in condition.args}
    on_range = [fact for fact in boundaries if fact.closed and fact.closed.args[0].args[0] in ends] or boundaries
    places = len({fact.relation.args[0] for fact in on_range})
    if not on_range:
        return
    for chosen in combinations(on_range, min(order, places)):
        if len({fact.relation.args[0] for fact in chosen}) == len(chosen):
            yield chosen


def propose(target: Target) -> Iterator[Route]:
    scope, relation = target.scope, target.relation
    unknown = _unknown(relation, target) if target.opening and relation.op == "=" else None
    if unknown is None or unknown[1] not in relation.args[1].free:
        return
    head, variable = unknown
    facts = [fact for fact in scope.mentions(head.value) if fact.relation.op == "="]
    boundaries = [fact for fact in facts if _is_boundary(fact, head, variable)][:_BOUNDARIES]
    ends = scope.ends.get(variable)
    laws = [f for f in facts if _order(f, head, variable) and ends_of(variable, f.conditions) in (ends, (None, None))]
    laws = laws or [fact for fact in facts if _order(fact, head, variable)]
    for rank, law in enumerate(laws[:_EQUATIONS]):
        route = Solving(0.2 if law in scope.cited else 0.4 + 0.2 * rank, law=law)
        for chosen in _boundary_sets(target, law, boundaries, _order(law, head, variable)):
            yield replace(route, boundary=chosen, cost=route.cost + (0.3 if boundaries and not chosen else 0))
