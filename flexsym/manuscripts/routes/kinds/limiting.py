"""An earlier formula is taken to a limit that the words announce, as in "as θ → 0, (5) becomes"."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import Node, make, minus, sym
from flexsym.manuscripts.algebra.quantities import QUANTITIES, contains, families, substituted
from flexsym.manuscripts.algebra.tendencies import limit_of
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.routes.route import Route, Target, renaming_cost
from flexsym.manuscripts.routes.system import System

_EQUATIONS = 2  # that are taken to the limit


@dataclass(frozen=True)
class Limit(Route):
    """The left side tends to the right."""

    variable: str = ""
    place: Node | None = None

    def words(self, sources: str) -> str:
        return f"is the limit of {sources or 'its left side'} as {self.variable} tends to {self.place}"

    def camps(self, target: Target, system: System) -> tuple[Node, Node]:
        left, right = super().camps(target, system)
        return left, make("add", right, sym(self.variable))

    def taken(self, body: Node, target: Target) -> Node:
        assert self.place is not None
        found = limit_of(body, sym(self.variable), self.place, target.scope)
        if found is None:
            raise GiveUp("it is not known how the formula moves")
        return found

    def claim(self, relation: Node, target: Target, system: System) -> Node:
        left, right = system(self.read(relation, target)).args
        if self.variable in right.free and not right.has("variants"):
            raise GiveUp("the right side still moves")
        return make("=", self.taken(left, target), right)


@dataclass(frozen=True)
class LimitOfEquation(Limit):
    """Its sides tend to the printed sides, or the printed value solves what it tends to."""

    source: Fact | None = None

    @property
    def starts(self) -> tuple[Fact, ...]:
        return tuple(filter(None, [self.source]))

    def premises(self) -> tuple[Node, ...]:
        return tuple(fact.relation for fact in self.starts)

    def camps(self, target: Target, system: System) -> tuple[Node, Node]:
        printed = system(self.read(target.printed, target))
        return system(self.premises()[0]), make("add", *printed.args, sym(self.variable))

    def claim(self, relation: Node, target: Target, system: System) -> Node:
        (left, right), equation = system(self.read(relation, target)).args, system(self.premises()[0])
        if left.op in QUANTITIES and contains(equation, left) and not contains(system(target.relation.args[1]), left):
            sides = substituted(equation, left, right).args
            return make("=", *(self.taken(side, target) if self.variable in side.free else side for side in sides))
        return make("=", self.taken(minus(*equation.args), target), minus(left, right))


def propose(target: Target) -> Iterator[Route]:
    scope, (left, right) = target.scope, target.printed.args
    if target.printed.op not in ("=", "~"):
        return
    for variable, place in scope.tendencies:
        if variable in right.free or (target.opening and variable in left.free and left.op not in QUANTITIES):
            continue
        equations = [
            fact
            for fact in dict.fromkeys([*scope.cited, *reversed(scope.ledger.recent)])
            if fact.relation.op == "=" and fact.relation.args[0].op not in QUANTITIES
            if variable in families(fact.relation)
        ]
        for renaming in target.renamings:
            cost = 0.4 + renaming_cost(renaming, target)
            yield Limit(cost, renaming=renaming, variable=variable, place=place)
            for rank, fact in enumerate(equations[:_EQUATIONS] if target.stands_alone else []):
                yield LimitOfEquation(cost + 0.2 * rank, (), renaming, (), variable, place, fact)
