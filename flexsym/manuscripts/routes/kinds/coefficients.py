"""An equation holds for every value of a variable, so its coefficients match, as they must to verify a guess."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from flexsym.kernel.terms import ONE, ZERO, Node, make
from flexsym.manuscripts.context.facts import Standing
from flexsym.manuscripts.routes.route import FromEquation, Route, Target

_MATCHING = re.compile(r"(?:match|equat|compar|undetermined)\w* (?:\w+ ){0,2}(?:coefficient|terms)", re.IGNORECASE)
_SOURCES = 3


@dataclass(frozen=True)
class Matched(FromEquation):
    variable: str = ""

    def words(self, sources: str) -> str:
        return f"follows from {sources}, by matching the terms in {self.variable}"


def propose(target: Target) -> Iterator[Route]:
    """Both sides then have the same slope. They also agree at 0, or at 1 if they have its logarithm."""
    scope = target.scope
    if not target.stands_alone or target.printed.op != "=" or not _MATCHING.search(scope.statement.before):
        return
    inline = [fact for one in scope.sentence.statements for fact in scope.ledger.of_statement.get(one, ())]
    known = dict.fromkeys([*scope.cited, *reversed(inline), *reversed(scope.ledger.recent)])
    facts = [fact for fact in known if fact.relation.op == "=" and fact.standing != Standing.FAULTY]
    for rank, fact in enumerate(facts[:_SOURCES]):
        left, right = fact.relation.args
        gone = (left.free & right.free) - target.relation.free
        for name in sorted(gone & scope.symbols.variables or gone):
            slopes = make("=", Node("diff", (left,), name), Node("diff", (right,), name))
            place = ONE if fact.relation.has("log") or fact.relation.has("apply") else ZERO
            values = make("=", *(Node("at", (side, place), name) for side in (left, right)))
            for equation in (slopes, values):
                yield Matched(0.4 + 0.2 * rank, equation=equation, origin=(fact,), variable=name)
