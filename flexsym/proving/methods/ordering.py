"""Difference substitution, for a polynomial in a few quantities that are not negative.

Every point has its quantities in some order, and then they are a, a + b, a + b + c, ... with a, b, c ≥ 0. If no
coefficient is negative after that change, the polynomial is not negative there. The step can be repeated.
"""

from itertools import accumulate, permutations

from flexsym.proving.algebra.polynomials import Poly, Ring, Under
from flexsym.proving.context import Context
from flexsym.proving.logic import Sign
from flexsym.proving.methods.factors import essential


def _never_negative(context: Context, poly: Poly, rounds: int) -> bool:
    if all(coefficient >= 0 for coefficient in poly.coeffs()):
        return True
    if not rounds or sum(poly.coeffs()) < 0:
        return False
    seen: list[Poly] = []
    for order in permutations(accumulate(poly.context().gens())):
        changed = poly.compose(*order)
        context.budget.spend("steps", 0.05 + len(changed) / 300)
        if changed not in seen and not _never_negative(context, changed, rounds - 1):
            return False
        seen.append(changed)
    return True


def by_ordering(context: Context, goal: Sign) -> str | None:
    if goal.op != ">=":
        return None
    expr = essential(context, goal).expr
    ring = Ring([expr])
    top, bottom = ring.fraction(expr)
    if not 2 <= len(ring.bases) <= 6 or not bottom.is_one() or top.total_degree() > 60 // len(ring.bases):
        return None
    if not all(isinstance(base, Under) or context.holds(Sign(base, ">=")) for base in ring.bases):
        return None
    return "ordering the variables" if _never_negative(context, top, 3 if len(ring.bases) < 5 else 1) else None
