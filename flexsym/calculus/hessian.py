"""Curvature in several variables, by the principal minors of the Hessian.

A symmetric matrix is positive definite exactly when its leading minors are positive, and positive semidefinite
exactly when all its principal minors are ≥ 0.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import sympy as sp

from flexsym.calculus.problem import Problem, is_smooth
from flexsym.calculus.signs import signed_part
from flexsym.calculus.verifying import Given, proves, relation
from flexsym.core.errors import DerivationError

MOST_VARIABLES = 6  # that are coupled: there are 2^n - 1 minors


def minors(function: sp.Expr, variables: Sequence[sp.Symbol], leading: bool = False) -> list[sp.Expr]:
    """The principal minors of each block of the Hessian, or only the leading ones."""
    if not is_smooth(function, variables):
        raise DerivationError(f"the Hessian says nothing at a kink, and {function} may have one")
    whole, found = sp.hessian(function, list(variables)), []
    for block in whole.connected_components():
        if len(block) > MOST_VARIABLES:
            raise DerivationError(f"the Hessian couples {len(block)} variables, and the limit is {MOST_VARIABLES}")
        for size in range(1, len(block) + 1):
            choices = [block[:size]] if leading else map(list, combinations(block, size))
            found += [whole.extract(chosen, chosen).det(method="berkowitz") for chosen in choices]
    return found


def _unproved_minors(
    function: sp.Expr, variables: Sequence[sp.Symbol], assumptions: list[Any], strictly: bool
) -> Iterator[Any]:
    for minor in dict.fromkeys(minors(function, variables, strictly)):
        if not proves(sign := relation(signed_part(minor, assumptions), ">" if strictly else ">="), assumptions):
            yield sign


def convex_where(
    function: sp.Expr, variables: Sequence[sp.Symbol], given: Given = (), strictly: bool = False
) -> list[Any]:
    """The conditions that hold exactly where the Hessian is positive semidefinite or, `strictly`, definite.

    Those that are proved are left out, so an empty list means: wherever the Hessian is defined.

    >>> x, y = sp.symbols("x y", positive=True)
    >>> convex_where(x**3 + y**3 - 3 * x * y, [x, y])
    [4*x*y - 1 >= 0]
    """
    return list(dict.fromkeys(_unproved_minors(function, variables, list(given), strictly)))


def concave_where(
    function: sp.Expr, variables: Sequence[sp.Symbol], given: Given = (), strictly: bool = False
) -> list[Any]:
    """As `convex_where`, for a Hessian that is negative semidefinite or, `strictly`, definite.

    >>> x = sp.Symbol("x", real=True)
    >>> concave_where(x**3, [x])
    [-x >= 0]
    """
    return convex_where(-function, variables, given, strictly)


def is_linear(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> bool:
    return is_smooth(expr, variables) and not any(expr.diff(x).has(*variables) for x in variables)


def _convex_throughout(
    function: sp.Expr, variables: Sequence[sp.Symbol], assumptions: list[Any], strictly: bool
) -> bool:
    """A pole inside the region would break convexity with every minor positive, so each part must be defined."""
    for part in sorted(function.atoms(sp.Pow, sp.log), key=sp.default_sort_key):
        whole = part.is_Pow and part.exp.is_Integer
        harmless = not part.has(*variables) or (whole and part.exp > 0)
        if not harmless and not proves(relation(part.args[0], "!=" if whole else ">"), assumptions):
            return False
    return next(_unproved_minors(function, variables, assumptions, strictly), None) is None


def is_convex(problem: Problem, given: Given = (), strictly: bool = False) -> bool:
    """Whether the cost is proved convex, and each slack concave, on the region that the linear constraints leave.

    Then a local optimum is global. `strictly` speaks of the cost, and makes it the only one. `given` is about the
    parameters. False means only that no proof was found.

    >>> K, Q, W = sp.symbols("K Q W", positive=True)
    >>> is_convex(Problem(K / Q + Q, [Q], [Q**2 <= W]), strictly=True)
    True
    """
    xs = problem.decisions
    if not problem.is_smooth:
        return False
    linear = [item for item in problem.feasible if is_linear(item.lhs - item.rhs, xs)]
    assumptions = [*given, *linear]
    curved = [-slack for slack in problem.slacks if not is_linear(slack, xs)]
    try:
        return _convex_throughout(problem.cost, xs, assumptions, strictly) and all(
            _convex_throughout(gap, xs, assumptions, False) for gap in curved
        )
    except DerivationError:
        return False
