"""Both sides are the same once definitions, special values or an optimum are put in.

This covers algebra, derivatives of defined names, closed sums and integrals, special cases, and a value at an optimum.
"""

from __future__ import annotations

from collections.abc import Iterator

from flexsym.kernel.terms import Node
from flexsym.manuscripts.algebra.quantities import families, family
from flexsym.manuscripts.context.cues import Derived
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.routes.route import Route, Target, renaming_cost
from flexsym.manuscripts.routes.system import Step

_FEWEST, _MOST = 3, 12  # facts in the direct route; the search itself soon finds a shorter one


def _meaning(name: str, scope: FormulaScope) -> Fact | None:
    """The value that the formula's own sentence gives a name, or else its general definition."""
    facts = [fact for fact in scope.definitions(name) if fact.is_value and fact.relation.args[0].op == "sym"]
    own = [fact for fact in facts if not fact.is_displayed and fact.statement in scope.sentence.statements]
    return own[0] if own else scope.general(name)


def _direct(relation: Node, scope: FormulaScope) -> tuple[Step, ...]:
    """Every definition at once, down to the model's parameters. A long derivation is often no more than that."""
    steps: dict[str, Step] = {}
    waiting, shown = sorted(families(relation)), families(relation.args[1])
    for name in waiting:
        fact = _meaning(name, scope)
        if name in steps or fact is None or fact.definition is None or fact.statement is scope.statement:
            continue
        if fact.is_value and (name in shown or fact.statement not in scope.sentence.statements):
            continue
        if fact.standing != Standing.FAULTY and family(fact.definition.head) == name:
            steps[name] = Step(fact, fact.definition.head, fact.definition, held=fact.is_value)
            waiting += sorted(families(fact.definition.body))
    return tuple(steps.values())


def propose(target: Target) -> Iterator[Route]:
    worked_out = target.scope.cues.derived > Derived.NOT or target.printed.has("diff") or not target.opening
    for renaming in target.renamings:
        cost = renaming_cost(renaming, target)
        yield Route(cost, renaming=renaming)
        steps = _direct(target.renamed(renaming), target.scope) if worked_out else ()
        if _FEWEST <= len(steps) <= _MOST:
            yield Route(cost + 0.6 + 0.05 * len(steps), steps, renaming)
