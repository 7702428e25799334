"""A series is cut short."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

from flexsym.kernel.terms import Node, make, sym
from flexsym.manuscripts.algebra.quantities import plus, quantities, times
from flexsym.manuscripts.algebra.series import SMALL, terms_up_to, with_polynomials
from flexsym.manuscripts.routes.route import Route, Target, renaming_cost
from flexsym.manuscripts.routes.system import System

_ORDERS = (1, 2, 3)
_SMALL_QUANTITIES = 4
_MAX_SIZE = 300  # nodes in a formula that is expanded


@dataclass(frozen=True)
class Truncation(Route):
    """With `small` symbols, the left side's series in them. With none, each exp and log is a polynomial."""

    small: tuple[str, ...] = ()
    order: int = 0
    orders: tuple[int, ...] = _ORDERS  # those that the words allow

    def words(self, sources: str) -> str:
        subject = f"the series of {sources}" if sources else "the series of its left side"
        if self.small:
            return f"is {subject} in {' and '.join(self.small)}, cut after the power {self.order}"
        return f"is {subject}, with each exponential and logarithm cut after the power {self.order}"

    def completions(self, target: Target, system: System) -> Iterator[Route]:
        left, right = self.camps(target, system)
        if left.size > _MAX_SIZE or not set(quantities(right)) <= set(quantities(left)):
            return
        if left.has("exp", "log"):
            yield from (replace(self, order=order) for order in self.orders)
        curved = [part for part in left.walk() if part.op in ("exp", "log", "pow", "div", "sqrt")]
        inside = [
            n for part in sorted(curved, key=lambda part: part.op == "div") for n in sorted(part.free & left.free)
        ]
        names = list(dict.fromkeys(inside))[:_SMALL_QUANTITIES]
        head = target.printed.args[0]
        pairs = [] if head.op == "apply" and len(head.args) == 1 else list(combinations(names, 2))
        for small in (*combinations(names, 1), *pairs):
            yield from (replace(self, cost=self.cost + 0.1 * len(small), small=small, order=n) for n in self.orders)

    def claim(self, relation: Node, target: Target, system: System) -> Node:
        left, right = map(system, self.read(relation, target).args)
        if not self.small:
            return make("=", with_polynomials(left, self.order), right)
        scaled = left.put({name: times(SMALL, sym(name)) for name in self.small})
        return make("=", plus(*terms_up_to(scaled, self.order).values()), right)


def propose(target: Target) -> Iterator[Route]:
    scope = target.scope
    if target.printed.op == "~" or (target.printed.op == "=" and "approximate" in scope.cues.operations):
        orders = (scope.cues.order,) if scope.cues.order else _ORDERS
        for renaming in target.renamings:
            yield Truncation(0.5 + renaming_cost(renaming, target), renaming=renaming, orders=orders)
