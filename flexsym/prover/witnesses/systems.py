"""Exact solutions of equations with exponentials and logarithms, and of systems. Each is only a candidate."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.context import Context
from flexsym.kernel.functions import exp, log, sqrt
from flexsym.kernel.logic import gap
from flexsym.kernel.opening import assumed_facts
from flexsym.kernel.polynomials import Ring, cancelled, quotient, raised
from flexsym.kernel.terms import ONE, RANGES, Node, sym

MOST_EQUATIONS, LARGEST = 6, 200  # the second in nodes of one equation


def _polynomial_roots(powers: dict[int, Node]) -> Iterator[Node]:
    """Of a polynomial with two terms, or of a quadratic."""
    if len(powers) == 2:
        low, high = sorted(powers)
        yield raised(-powers[low] / powers[high], ONE.value / (high - low))
    elif set(powers) == {0, 1, 2}:
        a, b, c = powers[2], powers[1], powers[0]
        yield from ((way * sqrt(b**2 - 4 * a * c) - b) / (2 * a) for way in (1, -1))


def roots_of(context: Context, term: Node, x: Node) -> Iterator[Node]:
    """Undo the term's functions of x from the outside in. Two products of exponentials are compared in logarithms."""
    top = quotient(context.normal(term))[0]
    ring = Ring([top])
    moving = [base for base in ring.bases if x.value in base.free]
    if len(moving) == 1:
        (base,) = moving
        powers = ring.coefficients(ring.fraction(top)[0], base)
        for root in _polynomial_roots({degree: ring.term(part) for degree, part in powers.items()}):
            value = raised(root, 1 / ring.steps[base])
            if base == x:
                yield value
            elif base.op in ("exp", "log"):
                yield from roots_of(context, base.args[0] - (log if base.op == "exp" else exp)(value), x)
    elif top.op == "add" and len(top.args) == 2 and all(base.op == "exp" for base in moving):
        yield from roots_of(context, log(-top.args[0] / top.args[1]), x)


def _solved(context: Context, gaps: list[Node], others: list[Node]) -> Iterator[dict[str, Node]]:
    """Solve one equation, and put its root into the rest. `others` are the facts that are no equations."""
    if not (gaps := [term for term in gaps if term.free]):
        yield {}
        return
    for term in sorted(gaps, key=lambda term: (len(term.free), term.size)):
        for name in sorted(term.free):
            if roots := list(roots_of(context.given(*others), term, sym(name))):
                for root in roots:
                    rest = [other.put({name: root}) for other in gaps if other != term]
                    for point in _solved(context, rest, [fact.put({name: root}) for fact in others]):
                        yield point | {name: root.put(point)}
                return


def system_points(facts: Sequence[Node]) -> Iterator[dict[str, Node]]:
    """Values that meet all the equations among the facts. A variable that they leave free is 1 or 2."""
    equations = [fact for fact in facts if fact.op == "="]
    if not 0 < len(equations) <= MOST_EQUATIONS:
        return
    if any(fact.size > LARGEST or fact.has(*RANGES, "apply", "index", "diff") for fact in equations):
        return
    with suppress(GiveUp, ArithmeticError):
        context = Context(Budget(0.1))
        others = [fact for fact in assumed_facts(facts) if fact.op != "="]
        for point, value in product(_solved(context, list(map(gap, equations)), others), (ONE, ONE + 1)):
            free = dict.fromkeys(frozenset().union(*(root.free for root in point.values())), value)
            yield free | {name: cancelled(context.normal(root.put(free))) for name, root in point.items()}
