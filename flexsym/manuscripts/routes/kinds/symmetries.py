"""A formula for one firm or good is given "by symmetry", as that for another with the two labels exchanged."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from flexsym.kernel.terms import Node, make
from flexsym.manuscripts.algebra.exchanges import PAIRS, label_on, relabelled
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.route import FromEquation, Route, Target
from flexsym.manuscripts.statements.manuscript import DISPLAY

_BY_SYMMETRY = re.compile(r"\b(?:[Bb]y symmetry|[Ss]ymmetrically)\b")
_NEAR = 4  # statements


@dataclass(frozen=True)
class Mirrored(FromEquation):
    labels: tuple[str, str] = ("", "")

    def words(self, sources: str) -> str:
        return f"follows from {sources} with the labels {' and '.join(self.labels)} exchanged, as its words say"


def _mirrored(node: Node, labels: tuple[str, str]) -> Node:
    return node.bare.rewrite(partial(relabelled, exchange=dict([labels, labels[::-1]])))


def _breaks_the_symmetry(fact: Fact, labels: tuple[str, str], scope: FormulaScope) -> bool:
    """Whether the text gives the same quantity for the other label, and that is no mirror image of this one."""
    if fact.definition is None or fact.standing != Standing.GIVEN:
        return False
    head, body = fact.definition.head, fact.definition.body
    if label_on(head) not in labels:
        return False
    image = _mirrored(head, labels)
    twins = [other.definition.body for other in scope.definitions(family(image))[:1] if other.definition is not None]
    return any(scope.points.fit(make("=", twin, _mirrored(body, labels))) != Fit.WHOLLY for twin in twins)


def propose(target: Target) -> Iterator[Route]:
    scope, relation = target.scope, target.relation
    said = _BY_SYMMETRY.search(scope.statement.before.rpartition(DISPLAY)[2])
    if not said or not target.stands_alone or relation.op != "=":
        return
    near = [fact for fact in reversed(scope.ledger.recent) if scope.ledger.position - fact.position <= _NEAR]
    for rank, fact in enumerate(fact for fact in scope.cited or near if fact.relation.op == "="):
        for labels in PAIRS:
            image = scope.symbols.canonical(_mirrored(fact.relation, labels))
            head = image.args[0]
            same_subject = head == relation.args[0] if head.op in QUANTITIES else families(image) == families(relation)
            if image == fact.relation or not same_subject:
                continue
            if not any(_breaks_the_symmetry(other, labels, scope) for other in scope.ledger.recent):
                yield Mirrored(0.8 + 0.1 * rank, equation=image, origin=(fact,), labels=labels)
