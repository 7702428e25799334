"""An earlier equation is differentiated, with the quantities whose derivatives are printed moving in it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from flexsym.kernel.terms import ZERO, Node
from flexsym.manuscripts.algebra.quantities import families
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.routes.route import FromEquation, Route, Target

_SOURCES = 4


@dataclass(frozen=True)
class Implicit(FromEquation):
    variable: str = ""
    others: tuple[Fact, ...] = ()  # the equations whose derivatives are the extra facts

    def words(self, sources: str) -> str:
        return f"follows from {sources}, by differentiating in {self.variable}"

    @cached_property
    def sources(self) -> list[Fact]:
        joint = [self.others[self.extra.index(step.fact)] for step in self.steps if step.fact in self.extra]
        return list(dict.fromkeys([*super().sources, *joint]))


def _differentiated(equation: Node, variable: str, moving: set[str], scope: FormulaScope) -> Node:
    """A side in parameters alone is held fixed."""

    def is_fixed(side: Node) -> bool:
        named = families(side)
        plain = not side.has("apply", "index", "opaque") and not any(map(scope.symbols.arguments, named))
        return plain and scope.with_reach(named).isdisjoint({variable, *moving})

    return Node("=", tuple(ZERO if is_fixed(side) else Node("diff", (side,), variable) for side in equation.args))


def propose(target: Target) -> Iterator[Route]:
    scope = target.scope
    if not target.stands_alone or not target.printed.has("diff") or target.printed.op != "=":
        return
    for renaming in target.renamings:
        relation = target.renamed(renaming)
        rates = [part for part in relation.walk() if part.op == "diff" and part.value in relation.free]
        subjects = [(part.value, differentiated_name(part)) for part in rates]
        for variable in dict.fromkeys(variable for variable, _ in subjects):
            moving = {subject.value for name, subject in subjects if name == variable and subject is not None}
            mentioning = (fact for name in sorted(map(str, moving)) for fact in scope.mentions(name))
            facts = [
                fact
                for fact in dict.fromkeys([*scope.cited, *mentioning])
                if fact.relation.op == "=" and not fact.is_value and families(fact.relation) & moving
            ]
            facts = [
                fact
                for fact in facts
                if not fact.is_a_failed_step
                and not any(
                    p.op == "diff" and p.value == variable and p.args[0].op == "sym" for p in fact.relation.walk()
                )
            ][:_SOURCES]
            for rank, fact in enumerate(facts):
                if fact.definition is not None and fact.definition.head.value in moving and len(moving) == 1:
                    continue  # an explicit definition is put in as it is
                others = [other for other in facts if other is not fact]
                joint = tuple(
                    Fact(
                        _differentiated(other.relation, variable, moving, scope),
                        other.place,
                        other.position,
                        particular=True,
                    )
                    for other in others
                )
                cost = 0.3 if fact in scope.cited else 0.6 + 0.2 * rank
                equation = _differentiated(fact.relation, variable, moving, scope)
                yield Implicit(cost, (), renaming, joint, equation, (fact,), variable=variable, others=tuple(others))
