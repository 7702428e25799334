"""Both sides are the same once definitions, special values or an optimum are put in.

This covers algebra, derivatives of defined names, closed sums and integrals, special cases, and a value at an optimum.
"""

from __future__ import annotations

from collections.abc import Iterator

from flexsym.manuscripts.algebra.quantities import family
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.routes.route import Route, Target, renaming_cost
from flexsym.manuscripts.routes.system import Step


def density_formulas(target: Target) -> list[Fact]:
    """Of the densities that the link integrates. Unless one is put in first, its integral is taken to be a chance."""
    scope = target.scope
    integrands = (part.args[0] for part in target.relation.walk() if part.op == "integral")
    calls = {part.value: family(part) for body in integrands for part in body.walk() if part.op == "apply"}
    found = []
    for name, distribution in sorted(calls.items()):
        facts = scope.definitions(distribution) if distribution in scope.symbols.densities.values() else []
        formulas = (fact for fact in facts if fact.definition and fact.definition.parameters)
        found += [fact for fact in formulas if fact.relation.args[0].value == name != distribution][:1]
    return found


def propose(target: Target) -> Iterator[Route]:
    steps = tuple(
        Step(fact, fact.definition.head, fact.definition) for fact in density_formulas(target) if fact.definition
    )
    for renaming in target.renamings:
        yield Route(renaming_cost(renaming, target), renaming=renaming)
        if steps:
            yield Route(0.3 + renaming_cost(renaming, target), steps, renaming)
