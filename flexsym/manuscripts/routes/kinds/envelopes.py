"""The envelope theorem: an optimal value changes with a parameter as its objective does, at the best decisions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from flexsym.kernel.terms import Node, make
from flexsym.manuscripts.algebra.quantities import family, is_optimal_value
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.routes.route import FromEquation, Route, Target


@dataclass(frozen=True)
class Envelope(FromEquation):
    def words(self, sources: str) -> str:
        return f"follows from {sources}, by the envelope theorem"


def propose(target: Target) -> Iterator[Route]:
    scope, subject = target.scope, differentiated_name(target.relation.args[0])
    if subject is None or not target.opening or target.printed.op != "=":
        return
    for fact in scope.definitions(family(subject))[:2]:
        value = fact.definition
        if value is None or not is_optimal_value(value.body):
            continue
        objective, *under = value.body.args  # the decisions, and the symbols of their bounds
        for name in (name for name in value.parameters if not any(name in one.free for one in under)):
            slopes = [Node("diff", (side,), name) for side in (value.head, scope.symbols.canonical(objective))]
            for renaming in target.renamings:
                yield Envelope(0.3, renaming=renaming, equation=make("=", *slopes), origin=(fact,))
