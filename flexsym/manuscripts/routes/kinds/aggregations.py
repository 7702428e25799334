"""An equation that holds for each firm or good is summed over them all."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from flexsym.kernel.terms import ZERO, Node, make
from flexsym.manuscripts.routes.route import FromEquation, Route, Target
from flexsym.manuscripts.statements.manuscript import DISPLAY

_SUMMING = re.compile(r"\b(?:sum(?:ming)?|add(?:ing)?|aggregat(?:e|ing))\b.*\b(?:over|across|all|up)\b", re.IGNORECASE)
_NEAR = 3  # statements


@dataclass(frozen=True)
class Summed(FromEquation):
    index: str = ""

    def words(self, sources: str) -> str:
        return f"follows from {sources}, by summing over {self.index}"


def propose(target: Target) -> Iterator[Route]:
    scope = target.scope
    if not target.stands_alone or not _SUMMING.search(scope.statement.before.rpartition(DISPLAY)[2]):
        return
    near = [fact for fact in reversed(scope.ledger.recent) if scope.ledger.position - fact.position <= _NEAR]
    for rank, fact in enumerate(fact for fact in scope.cited or near if fact.relation.op == "="):
        equation = fact.closed or fact.relation
        subscripts = {name for part in equation.walk() if part.op == "index" for name in part.free}
        for index in sorted(subscripts & equation.free & scope.symbols.indices - target.relation.free):
            limits = scope.symbols.limits_of(index)
            sides = (side if side == ZERO else Node("sum", (side, *limits), index) for side in equation.args)
            yield Summed(0.3 + 0.2 * rank, equation=make("=", *sides), origin=(fact,), index=index)
