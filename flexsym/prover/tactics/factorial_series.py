"""Series whose terms are a polynomial times x^n/n!, as those of a Poisson law or of a queue with many servers are."""

import math
from collections.abc import Iterator

from flexsym.kernel import approaches, decay
from flexsym.kernel.functions import factorial
from flexsym.kernel.logic import eq, ge, integer
from flexsym.kernel.polynomials import cancelled
from flexsym.kernel.terms import ZERO, Node, num, plus
from flexsym.prover.goals import Prover
from flexsym.prover.tactics.side_conditions import answered
from flexsym.prover.tactics.tails import in_parts

MOST_DIVISORS = 2  # such as the n + 1 of x^n/((n + 1)*n!), which join the factorial


def _falling_weights(polynomial: Node, n: Node, degree: int) -> Iterator[Node]:
    """By Newton's forward differences at 0."""
    for order in range(degree + 1):
        terms = (
            (-1) ** (order - k) * math.comb(order, k) * polynomial.put({n.value: num(k)}) for k in range(order + 1)
        )
        yield cancelled(plus(*terms) / math.factorial(order))


def exponential_citations(prover: Prover, series: Node) -> Iterator[Node]:
    """Ways in which the law of the exponential series may apply."""
    body, k, n = series.args[0], series.value, prover.variable("n", series)
    counts = [part.args[0] for part in body.walk() if part.op == "factorial" and k in part.free]
    if len(set(counts)) != 1 or k in (own := cancelled(counts[0] - Node("sym", (), k))).free:
        return
    for shift in (cancelled(own + more) for more in range(MOST_DIVISORS + 1)):
        rest = body.put({k: n - shift}) * factorial(n)
        inside = answered(prover.given(integer(n), ge(n, series.args[1] + shift)), eq(rest))
        parts = in_parts(inside, "sum", cancelled(inside.normal(rest)), n)
        if parts and len({part.growth for part in parts}) == 1:
            polynomial = plus(ZERO, *(part.weight * decay.basis("sum", n, int(part.degree.value)) for part in parts))
            weights = _falling_weights(inside.normal(polynomial), n, max(int(part.degree.value) for part in parts))
            yield approaches.exponential_series(series, parts[0].growth, shift, *weights)
