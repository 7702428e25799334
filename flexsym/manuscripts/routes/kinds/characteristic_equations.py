"""The equation for the roots of a linear recurrence or differential equation, or for a matrix's eigenvalues."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from flexsym.kernel.terms import ONE, ZERO, Node, make, minus, num, sym
from flexsym.manuscripts.algebra.matrix_arithmetic import determinant, is_small_and_square
from flexsym.manuscripts.algebra.quantities import families, family, quantities, running_index, substituted
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.filtering.probes import Fit, Points
from flexsym.manuscripts.routes.route import FromEquation, Route, Target

_CUE = re.compile(r"characteristic|auxiliary equation|eigenvalue", re.IGNORECASE)
_SOURCES = 4


@dataclass(frozen=True)
class Characteristic(FromEquation):
    def words(self, sources: str) -> str:
        return f"follows from the characteristic equation of {sources}"


def _order_of(use: Node) -> int | None:
    """The k of x_{t+k}, or of the kth derivative of x."""
    if use.op == "index" and len(use.args) == 1 and (running := running_index(use.args[0])):
        return int(running[1])
    if use.op == "sym" or (use.op == "apply" and len(use.args) == 1):
        return str(use.value).count("'")
    return None


def _polynomial(gap: Node, name: str, root: Node, points: Points) -> Node | None:
    """What the terms in one sequence or function become with a power of the root for each; None unless it is linear."""
    orders = {use: order for use in quantities(gap) if family(use) == name and (order := _order_of(use)) is not None}
    if len(set(orders.values())) < 2:
        return None
    lowest = min(orders.values()) if all(use.op == "index" for use in orders) else 0

    def scaled(size: Node) -> Node:
        result = gap
        for use, order in sorted(orders.items(), key=lambda pair: -pair[0].size):
            result = substituted(result, use, make("mul", size, make("pow", root, num(order - lowest))))
        return result

    once, twice = (minus(scaled(size), scaled(ZERO)) for size in (ONE, num(2)))
    return once if points.fit(make("=", twice, make("mul", num(2), once))) == Fit.WHOLLY else None


def _polynomials(fact: Fact, root: Node, points: Points) -> Iterator[Node]:
    left, right = (fact.closed or fact.relation).args
    if is_small_and_square(right):
        size = right.value[0]
        shifted = (minus(entry, root) if k % (size + 1) == 0 else entry for k, entry in enumerate(right.args))
        yield determinant(tuple(shifted), size)
        return
    for name in sorted(families(left)):
        if (found := _polynomial(minus(left, right), name, root, points)) is not None:
            yield found


def propose(target: Target) -> Iterator[Route]:
    scope = target.scope
    if not target.stands_alone or target.printed.op != "=" or not _CUE.search(scope.statement.before):
        return
    facts = [fact for fact in scope.cited or reversed(scope.ledger.recent) if fact.relation.op == "="]
    for rank, fact in enumerate(facts[:_SOURCES]):
        for renaming in target.renamings:
            new = sorted(name for name in target.renamed(renaming).free - fact.relation.free if not scope.general(name))
            for polynomial in _polynomials(fact, sym(new[0]), scope.points) if len(new) == 1 else ():
                equation = make("=", polynomial, ZERO)
                yield Characteristic(0.3 + 0.2 * rank, renaming=renaming, equation=equation, origin=(fact,))
