"""The formula just before is set to zero or to a level that the words name, and solved for a threshold."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from flexsym.kernel.terms import ZERO, Node
from flexsym.manuscripts.algebra.quantities import families
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.routes.route import FromEquation, Route, Target, renaming_cost
from flexsym.manuscripts.statements.manuscript import DISPLAY

_VANISHING = re.compile(
    r"\b(?:(?:is|equals?|equal to|becomes) (?:zero|0)|vanishes|changes (?:its )?sign|breaks? even)\b"
)
_LEVEL = re.compile(
    r"\b(?:[Ss]etting|[Ee]quating) (?:this|it|@\d+)(?: \w+)?? (?:equal )?(?:to|with) (?:\$(\d+)|zero|0)"
)


@dataclass(frozen=True)
class Threshold(FromEquation):
    def words(self, sources: str) -> str:
        return f"is where the right side in {sources} equals {self.equation.args[1]}"


def _level(scope: FormulaScope) -> Node | None:
    clause = scope.statement.before.rpartition(DISPLAY)[2]
    if found := _LEVEL.search(clause):
        nodes = scope.sentence.maths[int(found[1])].nodes if found[1] else [ZERO]
        return scope.symbols.canonical(nodes[0]) if nodes and not nodes[0].is_statement else None
    return ZERO if _VANISHING.search(clause) else None


def _subjects(scope: FormulaScope) -> list[Fact]:
    """The cited equations, or else those of the last display."""
    last = [fact for fact in scope.ledger.recent if scope.ledger.position - fact.position == 1]
    return [fact for fact in scope.cited or last if fact.relation.op == "=" and fact.relation.args[1].args]


def propose(target: Target) -> Iterator[Route]:
    level = _level(target.scope)
    if level is None or not target.stands_alone or target.printed.op != "=":
        return
    for fact in _subjects(target.scope):
        equation = Node("=", (fact.relation.args[1], level))
        for renaming in target.renamings:
            if families(target.renamed(renaming).args[0]) <= families(equation):
                yield Threshold(
                    0.3 + renaming_cost(renaming, target) / 2, (), renaming, equation=equation, origin=(fact,)
                )
