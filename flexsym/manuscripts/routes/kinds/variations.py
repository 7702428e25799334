"""The Euler–Lagrange equation of an objective that is an integral over a path."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import ZERO, Node, minus, sym
from flexsym.manuscripts.algebra.quantities import family, negative, quantities, substituted
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.routes.route import FromEquation, Route, Target

_PATH, _RATE = sym("path"), sym("rate")


@dataclass(frozen=True)
class EulerLagrange(FromEquation):
    path: str = ""

    def words(self, sources: str) -> str:
        return f"is the Euler–Lagrange equation for {self.path} of {sources}"


def _integrals(node: Node) -> Iterator[Node]:
    """The integrals that are added up in an objective. A factor in front stays with its integrand."""
    if node.op == "add":
        for term in node.args:
            yield from _integrals(term)
    elif node.op == "integral":
        yield node
    elif node.op == "neg":
        yield from (found.with_args((negative(found.args[0]), *found.args[1:])) for found in _integrals(node.args[0]))


def _euler_lagrange(integral: Node, name: str) -> Node | None:
    time = sym(integral.value)
    path, rate = Node("apply", (time,), name), Node("apply", (time,), name + "'0")
    integrand = substituted(substituted(integral.args[0], rate, _RATE), path, _PATH)
    if _RATE.value not in integrand.free:
        return None
    by_path, by_rate = (slope(integrand, part.value).put({"path": path, "rate": rate}) for part in (_PATH, _RATE))
    return Node("=", (minus(by_path, slope(by_rate, integral.value)), ZERO))


def _functionals(target: Target) -> list[Fact]:
    ledger = target.scope.ledger
    stated = [fact for goal in reversed(ledger.goals) for fact in ledger.of_statement.get(goal, ())]
    facts = dict.fromkeys([*target.scope.cited, *stated, *reversed(ledger.recent)])
    return [fact for fact in facts if fact.closed is not None and fact.closed.args[1].has("integral")][:3]


def propose(target: Target) -> Iterator[Route]:
    if not target.stands_alone or not target.printed.has("diff") or target.printed.op != "=":
        return
    for rank, fact in enumerate(_functionals(target)):
        assert fact.closed is not None
        for renaming in target.renamings:
            route = Route(renaming=renaming)
            with suppress(GiveUp):
                used = {family(q) for q in quantities(route.claim(target.printed, target, route.system(target)))}
                for name in sorted(used):
                    parts = [
                        i for i in _integrals(fact.closed.args[1]) if any(family(q) == name for q in quantities(i))
                    ]
                    equation = _euler_lagrange(parts[-1], name) if parts else None
                    if equation is not None:
                        yield EulerLagrange(0.4 + 0.3 * rank, (), renaming, (), equation, (fact,), path=name)
