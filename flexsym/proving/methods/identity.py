"""Sound because the normal form equals the expression, and a zero polynomial is zero whatever its atoms are."""

from flexsym.proving.algebra.atoms import Ranged
from flexsym.proving.algebra.polynomials import is_zero
from flexsym.proving.algebra.sums import aligned
from flexsym.proving.context import Context
from flexsym.proving.logic import Sign


def by_identity(context: Context, goal: Sign) -> str | None:
    if goal.op not in ("=", ">="):
        return None
    expr = aligned(context, [goal.expr])[0] if goal.expr.has(Ranged) else context.normal(goal.expr)
    return "exact algebra" if is_zero(expr) else None
