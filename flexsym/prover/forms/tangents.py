"""An expected cost is least where its slope is 0, since a convex function lies above its tangent."""

from collections.abc import Iterator

from flexsym.kernel import optimality, rules
from flexsym.kernel.checker import Proof
from flexsym.kernel.derivatives import slope
from flexsym.kernel.laws import stated
from flexsym.kernel.logic import eq, gap
from flexsym.kernel.polynomials import cancelled
from flexsym.kernel.terms import Node
from flexsym.prover.expansions import subterms
from flexsym.prover.goals import Prover, noted
from flexsym.prover.tactics.side_conditions import with_answers


def _arguments(term: Node) -> Iterator[Node]:
    yield from dict.fromkeys(call.args[0] for call in subterms(term) if call.op == "apply")


def _by_law(prover: Prover, goal: Node, cost: Node, x: Node, place: Node) -> Proof | None:
    """The goal's gap is the height above the tangent, which is level."""
    citation, is_level = optimality.above_tangent(cost, x, place, x), eq(slope(cost, x.value).put({x.value: place}))
    if (level := prover.prove(is_level)) is None:
        return None
    above = stated(citation).conclusion
    total = gap(above) + above.args[1].args[1]

    def by_signs(wiser: Prover, same: Node) -> Proof | None:
        return wiser.by(same, rules.sign, total if same.op == ">=" else -total)

    return prover.having({is_level: level}, goal, lambda wiser, same: wiser.use(same, citation, then=by_signs))


def _from_tangent(prover: Prover, goal: Node) -> Proof | None:
    small, big = (cancelled(prover.normal(side)) for side in (goal.args if goal.op == "<=" else goal.args[::-1]))
    for cost, least in ((big, small), (-small, -big)):
        for x in (arg for arg in _arguments(cost) if arg.op == "sym" and arg.value not in least.free):
            for place in _arguments(least):
                if not prover.by(eq(cost.put({x.value: place}), least), rules.ring):
                    continue
                if proof := _by_law(prover, goal, cost, x, place):
                    return proof
    return None


def by_tangent(prover: Prover, goal: Node) -> Proof | None:
    """For an inequality between the values of one function at two places, if a distribution stands in it."""
    if goal.op not in ("<=", ">=") or not goal.has("apply") or not goal.has("integral"):
        return None
    return noted(with_answers(prover, goal, _from_tangent), "a convex function lies above its tangent")
