"""A printed matrix is the Jacobian of the laws of motion just before it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import Node, all_of, make
from flexsym.manuscripts.context.allusions import nouns_before
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.routes.route import Route, Target
from flexsym.manuscripts.routes.system import System

_MAX_ROWS = 3


@dataclass(frozen=True)
class Jacobian(Route):
    laws: tuple[Fact, ...] = ()
    states: tuple[str, ...] = ()

    @property
    def starts(self) -> tuple[Fact, ...]:
        return self.laws

    def words(self, sources: str) -> str:
        return f"is the Jacobian of {sources} in {', '.join(self.states)}"

    def premises(self) -> tuple[Node, ...]:
        return tuple(Node("diff", (law.relation.args[1],), state) for law in self.laws for state in self.states)

    def camps(self, target: Target, system: System) -> tuple[Node, Node]:
        return system(make("add", *self.premises())), system(self.read(target.printed, target).args[1])

    def claim(self, relation: Node, target: Target, system: System) -> Node:
        printed = self.read(relation, target).args[1]
        if printed.op != "matrix":
            raise GiveUp("it is no matrix")
        pairs = zip(self.premises(), printed.args, strict=True)
        return all_of(make("=", system(entry), system(shown)) for entry, shown in pairs)


def _state_of(fact: Fact) -> str:
    """The k of a law such as dk/dt = ...; or ""."""
    left = fact.relation.args[0]
    subject = differentiated_name(left) if fact.relation.op == "=" and fact.standing != Standing.FAULTY else None
    return subject.value if subject is not None and (left.op, left.value, subject.op) == ("diff", "t", "sym") else ""


def propose(target: Target) -> Iterator[Route]:
    scope, matrix = target.scope, target.relation.args[1]
    if matrix.op != "matrix" or not target.opening or "jacobian" not in nouns_before(scope.statement):
        return
    laws = {_state_of(fact): fact for fact in scope.cited or scope.ledger.recent if _state_of(fact)}
    if not matrix.value[0] == matrix.value[1] == len(laws) <= _MAX_ROWS:
        return
    for rank, states in enumerate(permutations(laws)):
        for renaming in target.renamings:
            yield Jacobian(
                0.3 + 0.05 * rank, renaming=renaming, laws=tuple(map(laws.__getitem__, states)), states=states
            )
