"""A Taylor polynomial is taken about a point other than 0, as it is when a model is linearised."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import factorial

from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import ZERO, Node, make, minus, num
from flexsym.manuscripts.algebra.quantities import contains, over, plus, quantities, substituted, times
from flexsym.manuscripts.algebra.series import SMALL
from flexsym.manuscripts.routes.route import Route, Target
from flexsym.manuscripts.routes.system import System

Centres = tuple[tuple[Node, Node], ...]  # variables, each with the value about which it is expanded
_MAX_SIZE = 300  # nodes in a formula that is expanded


@dataclass(frozen=True)
class Taylor(Route):
    centres: Centres = ()
    order: int = 0

    def words(self, sources: str) -> str:
        point = " and ".join(f"{variable} = {centre}" for variable, centre in self.centres)
        return f"is the Taylor polynomial of {sources or 'its left side'} about {point}, of order {self.order}"

    def camps(self, target: Target, system: System) -> tuple[Node, Node]:
        left, right = super().camps(target, system)
        return make("add", left, *(system(centre) for _, centre in self.centres)), right

    def completions(self, target: Target, system: System) -> Iterator[Route]:
        left = system(self.read(target.printed, target).args[0])
        if left.size <= _MAX_SIZE and all(contains(left, variable) for variable, _ in self.centres):
            stated = target.scope.cues.order
            yield from (replace(self, order=order) for order in ((stated,) if stated else (1, 2)))

    def claim(self, relation: Node, target: Target, system: System) -> Node:
        """The left side is followed along the line from the centre to the point, and differentiated along it."""
        along, right = map(system, self.read(relation, target).args)
        for variable, centre in self.centres:
            along = substituted(along, variable, plus(system(centre), times(SMALL, minus(variable, system(centre)))))
        terms = []
        for power in range(self.order + 1):
            along = slope(along, SMALL.value) if power else along
            terms.append(over(_at_the_centre(along), num(factorial(power))))
        return make("=", plus(*terms), right)


def _at_the_centre(node: Node) -> Node:
    """With 0 for the small quantity, so that a call such as f(a + 0 (x - a)) becomes f(a)."""

    def tidy(part: Node) -> Node:
        if part.op == "mul":
            return times(*part.args)
        return plus(*part.args) if part.op == "add" else part

    return node.put({SMALL.value: ZERO}).rewrite(tidy)


def _centres(relation: Node) -> Centres:
    """The differences, such as k - k^*, between a quantity of the left side and what the left side lacks."""
    left, right = relation.args
    moving = quantities(left)
    found: dict[Node, Node] = {}
    for part in right.walk():
        if part.op == "add" and len(part.args) == 2 and part.args[1].op == "neg":
            variable, centre = part.args[0], part.args[1].args[0]
            if variable in moving and variable.op in ("sym", "index") and set(quantities(centre)).isdisjoint(moving):
                found.setdefault(variable, centre)
    return tuple(found.items())


def propose(target: Target) -> Iterator[Route]:
    approximate = target.printed.op == "~" or (
        target.printed.op == "=" and "approximate" in target.scope.cues.operations
    )
    if approximate and (centres := _centres(target.relation)):
        yield Taylor(0.4, centres=centres)
