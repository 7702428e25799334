"""The rule of difference substitution, for a polynomial in a few atoms."""

from itertools import accumulate, permutations, product

from flexsym.kernel.budget import Budget
from flexsym.kernel.laws import require
from flexsym.kernel.logic import gap
from flexsym.kernel.polynomials import Poly, Ring, raised
from flexsym.kernel.rules import RULES, Goal


def _never_negative(budget: Budget, poly: Poly, rounds: int) -> bool:
    """Where no variable is negative."""
    if all(coefficient >= 0 for coefficient in poly.coeffs()):
        return True
    if not rounds or sum(poly.coeffs()) < 0:
        return False
    seen: list[Poly] = []
    for order in permutations(accumulate(poly.context().gens())):
        changed = poly.compose(*order)
        budget.spend("steps", 0.05 + len(changed) / 300)
        if changed not in seen and not _never_negative(budget, changed, rounds - 1):
            return False
        seen.append(changed)
    return True


def orderings(goal: Goal) -> list[Goal]:
    """The atoms' sizes are in some order, so they are a, a + b, a + b + c, and so on, with a, b, c ≥ 0.

    The polynomial is not negative if that change, made up to three times, leaves no negative coefficient in any order.
    An atom that may be negative is taken with either sign.

    >>> orderings(goal("a^4 + b^4 + c^4 + d^4 >= 4*a*b*c*d"))
    []
    """
    context, statement = goal
    require(statement.op == ">=", "it is not a weak inequality")
    term = context.normal(gap(statement))
    ring = Ring([term])
    top, bottom = ring.fraction(term)
    count = len(ring.bases)
    require(bottom.is_one() and 2 <= count <= 6 and top.total_degree() * count <= 80, "it is no small polynomial")
    choices = [
        (x, -x) if -1 in context.signs(raised(base, ring.steps[base])) else (x,) for base, x in ring.generators.items()
    ]
    seen: list[Poly] = []
    for signed in (top.compose(*choice) for choice in product(*choices)):
        if signed not in seen:
            require(_never_negative(context.budget, signed, 3 if count < 5 else 1), "a coefficient stays negative")
            seen.append(signed)
    return []


RULES["orderings"] = orderings
