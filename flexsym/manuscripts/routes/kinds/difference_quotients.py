"""A formula for P(t + h) gives the derivative of P as h tends to 0, as it does a queue's differential equations."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ZERO, Node, make, minus, num, sym
from flexsym.manuscripts.algebra.evaluation import carried_out
from flexsym.manuscripts.algebra.quantities import family
from flexsym.manuscripts.algebra.tendencies import slope_at_no_step, with_limits
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.routes.route import FromEquation, Route, Target

_SOURCES = 3
_BIG_O = re.compile(r"O\}?\s*(?:\\left)?\(")


@dataclass(frozen=True)
class Quotient(FromEquation):
    step: str = ""

    def words(self, sources: str) -> str:
        return f"follows from {sources}, by dividing by {self.step} and letting it tend to 0"


def _step_in(fact: Fact) -> str:
    """The h of a call P(t + h) on its left side; or ""."""
    calls = (part for part in fact.relation.args[0].walk() if part.op == "apply" and part.args)
    sums = (call.args[-1].args for call in calls if call.args[-1].op == "add")
    return next((terms[1].value for terms in sums if [term.op for term in terms] == ["sym", "sym"]), "")


def _without_remainders(fact: Fact, step: str) -> Node:
    """A term o(h) or O(h^2) has the value 0 and the slope 0 there. Both letters are read as O."""
    small = fact.link is not None and not _BIG_O.search(fact.link.text.string)

    def rule(part: Node) -> Node:
        if part.op != "opaque" or part.value != "O":
            return part
        order = part.args[0]
        return ZERO if order == make("pow", sym(step), num(2)) or (small and order == sym(step)) else part

    return (fact.closed or fact.relation).rewrite(rule)


def propose(target: Target) -> Iterator[Route]:
    scope = target.scope
    if target.relation.op != "=" or not target.relation.has("diff", "opaque"):
        return
    with suppress(GiveUp):
        relation = carried_out(with_limits(target.relation, scope), scope.symbols)
        for name in sorted({family(part) for part in relation.walk() if part.op == "apply" and "'" in part.value}):
            facts = [fact for fact in scope.mentions(name) if fact.relation.op == "=" and _step_in(fact)]
            for rank, fact in enumerate(facts[:_SOURCES]):
                step = _step_in(fact)
                equation = slope_at_no_step(minus(*_without_remainders(fact, step).args), step, scope)
                if equation is not None and step not in relation.free:
                    yield Quotient(0.4 + 0.2 * rank, equation=make("=", equation, ZERO), origin=(fact,), step=step)
