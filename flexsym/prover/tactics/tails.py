"""Geometric series, exponential tails and powers near 0 or infinity: split the body as `kernel/decay.py` wants it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from flexsym.kernel import decay
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.decay import Part
from flexsym.kernel.derivatives import slope
from flexsym.kernel.laws import Law
from flexsym.kernel.logic import both, ge, gt, lt
from flexsym.kernel.polynomials import cancelled, collected, factored, is_power, raised
from flexsym.kernel.ranged import within
from flexsym.kernel.terms import INFINITY, ONE, ZERO, Node, make, num, plus, times
from flexsym.prover.expansions import in_powers
from flexsym.prover.goals import Prover


class Tail(NamedTuple):
    ranged: Node
    logarithmic: Node
    parts: list[Part]

    def cited(self, law: Law) -> Node:
        return law(self.ranged, self.logarithmic, *(term for part in self.parts for term in part))

    def decay_conditions(self, prover: Prover) -> Iterator[Node]:
        """For the parts that are not known to decay, as a reader would write them."""
        from flexsym.prover.antiderivatives import tidied

        for growth in dict.fromkeys(part.growth for part in self.parts):
            if prover.holds(decay.decays(self.ranged.op, growth)):
                continue
            if self.ranged.op == "integral":
                yield gt(tidied(cancelled(-growth)) or -growth)
            else:
                ratio = tidied(growth) or growth
                yield lt(ratio if prover.holds(ge(growth)) else make("abs", ratio), 1)


def _monomial(prover: Prover, op: str, moving: Node, k: Node) -> tuple[Node, int, Node] | None:
    """c, n and r, if the product is c*k^n*r^k in a series, or c*k^n*exp(r*k) in an integral."""
    number, factors = factored(moving)
    weights, degree, growths = [num(number)], 0, []
    for factor, power in factors:
        atom, count = (factor.args[0], power * factor.args[1].value) if is_power(factor) else (factor, power)
        if factor == k and power > 0:
            degree = power
            continue
        if atom.op != "exp" and (atom.op != "pow" or op != "sum" or k.value in atom.args[0].free):
            return None
        rate = cancelled(prover.normal(slope(atom.args[-1], k.value)))
        if k.value in rate.free or atom.has("apply", "index"):
            return None
        weights.append(raised(atom.put({k.value: ZERO}), count))
        growths.append(raised(atom.with_args((*atom.args[:-1], rate)), count) if op == "sum" else count * rate)
    growth = times(*growths) if op == "sum" else plus(*growths)
    return prover.normal(times(*weights)), degree, cancelled(prover.normal(growth))


def in_parts(prover: Prover, op: str, body: Node, k: Node) -> list[Part] | None:
    polynomials: dict[Node, Node] = {}
    for moving, coefficient in collected(body, lambda part: k.value in part.free).items():
        polynomial = ONE  # such as k + 1, which `collected` leaves as a factor
        for factor, power in factored(moving)[1]:
            if power > 0 and factor != k and in_powers(factor, k):
                polynomial *= raised(factor, power)
        if (found := _monomial(prover, op, cancelled(moving / polynomial), k)) is None:
            return None
        weight, degree, growth = found
        polynomials[growth] = polynomials.get(growth, ZERO) + coefficient * weight * polynomial * raised(k, degree)
    parts = []
    for growth, polynomial in polynomials.items():
        while (polynomial := cancelled(polynomial)) != ZERO:
            degree, weight = max((in_powers(polynomial, k) or {0: polynomial}).items())
            if degree > decay.MAX_DEGREE or k.value in weight.free:
                return None
            parts.append(Part(weight, num(degree), growth))
            polynomial -= weight * decay.basis(op, k, degree)
    return parts


def find_tail(prover: Prover, ranged: Node, simplify: Callable[[Prover, Node], tuple[Prover, Node]]) -> Tail | None:
    """`simplify` gives a prover inside the range that knows more, and the normal form of the body there."""
    k = prover.variable("k", ranged)
    for logarithmic in (ZERO, ONE):
        with suppress(GiveUp):
            conditions, body = decay.from_zero(ranged, k, logarithmic)
            unknown = any(part.op in ("apply", "index") and k.value in part.free for part in body.walk())
            if not unknown and prover.holds(both(*conditions)):
                inside, body = simplify(prover.given(*within(ranged.op, k, ZERO, INFINITY)), body)
                if (parts := in_parts(inside, ranged.op, body, k)) is not None:
                    return Tail(ranged, logarithmic, parts)
    return None
