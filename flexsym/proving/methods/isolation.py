"""A rational function of one variable, of high degree. Sound because it changes sign only at a zero or a pole, and
FLINT encloses all of those. The facts are weakened to an interval, which can only make the goal harder.
"""

import sympy as sp
from flint import arb, fmpq, fmpq_poly

from flexsym.proving.algebra.polynomials import Poly, Ring, linear_root
from flexsym.proving.context import Context
from flexsym.proving.logic import Sign

LEAST_DEGREE, MOST_DEGREE, MOST_BITS = 12, 300, 4_000  # z3 does well below the first

End = tuple[fmpq, bool] | None  # a bound, and whether it is left out


def _ends(context: Context, x: sp.Symbol) -> tuple[End, End]:
    lows, highs = [(fmpq(0), True)] * bool(x.is_positive), [(fmpq(0), True)] * bool(x.is_negative)
    for fact in context.facts:
        if isinstance(fact, Sign) and ">" in fact.op and fact.expr.free_symbols == {x} and not fact.expr.has(sp.Pow):
            line = linear_root(fact.expr, x)
            if line and line[0].is_Rational and line[1].is_Rational:
                (lows if line[0] > 0 else highs).append((fmpq(line[1].p, line[1].q), fact.op == ">"))
    return max(lows, default=None), min(highs, key=lambda end: (end[0], not end[1]), default=None)


def _dense(poly: Poly) -> fmpq_poly:
    terms = {int(powers[0]): coefficient for powers, coefficient in poly.to_dict().items()}
    return fmpq_poly([terms.get(k, 0) for k in range(max(terms, default=0) + 1)])


def _root_free(poly: fmpq_poly, low: End, high: End) -> bool:
    """Strictly between the ends."""
    for end in filter(None, (low, high)):
        while poly(end[0]) == 0:
            poly //= fmpq_poly([-end[0], 1])
    return all(
        not root.imag.contains(0) or bool(low and root.real < arb(low[0])) or bool(high and root.real > arb(high[0]))
        for root, _ in poly.numer().complex_roots()
    )


def by_isolation(context: Context, goal: Sign) -> str | None:
    if goal.op == "=" or not any(p.exp.is_Integer and abs(p.exp) >= LEAST_DEGREE for p in goal.expr.atoms(sp.Pow)):
        return None
    if len(goal.expr.free_symbols) != 1 or (ring := Ring([goal.expr])).atoms != list(goal.expr.free_symbols):
        return None
    pair = ring.fraction(goal.expr)
    if pair[0].is_zero() or (degree := sum(int(part.total_degree()) for part in pair)) > MOST_DEGREE:
        return None
    (top, bottom), (low, high) = map(_dense, pair), _ends(context, ring.atoms[0])
    if (top * bottom).numer().height_bits() > MOST_BITS or (low and high and low[0] >= high[0]):
        return None
    context.budget.spend("steps", degree**2 / 200)
    inside = (low[0] + high[0]) / 2 if low and high else low[0] + 1 if low else high[0] - 1 if high else fmpq(0)
    if goal.op != "!=" and not top(inside) * bottom(inside) > 0:
        return None
    if goal.op != ">=" and any(end and not end[1] and top(end[0]) == 0 for end in (low, high)):
        return None
    return "the real roots of a polynomial" if _root_free(top, low, high) and _root_free(bottom, low, high) else None
