"""Roots, stationary points and curvature in one variable."""

from typing import Any

import sympy as sp

from flexsym.calculus.verifying import Given, gap_of, proof, proves, relation
from flexsym.core.errors import DerivationError
from flexsym.core.finding import Finding


def roots(equation: Any, unknown: sp.Expr, given: Given = ()) -> list[sp.Expr]:
    """Solutions of an equation, or zeros of an expression, each proved to solve it wherever it is real.

    >>> x, a = sp.symbols("x a", real=True)
    >>> roots(x**2 - a, x)
    [-sqrt(a), sqrt(a)]
    """
    gap, free = gap_of(equation), sp.Dummy("x", real=True)
    assumptions = [fact for fact in given if not sp.S(fact).has(unknown)]
    top = sp.numer(sp.together(gap.xreplace({unknown: free})))
    try:
        found = sp.solve(top, free, check=False, simplify=False)
    except NotImplementedError:
        raise DerivationError(f"SymPy finds no closed form for {unknown} in {gap} = 0") from None
    found = [root for root in found if not root.has(sp.I, sp.LambertW)]
    left = {root: gap.xreplace({unknown: root}) for root in found}
    return [
        root
        for root, rest in left.items()
        if not rest.has(sp.nan, sp.zoo, sp.I) and proves(relation(rest, "="), assumptions)
    ]


def solution(equation: Any, unknown: sp.Expr, given: Given = ()) -> sp.Expr:
    """The solution of an equation, proved to be the only one that the assumptions and the unknown's sign allow.

    >>> K, Q = sp.symbols("K Q", positive=True)
    >>> solution(sp.Eq(Q**2, K), Q)
    sqrt(K)
    """
    return solution_with_proof(equation, unknown, given)[0]


def solution_with_proof(equation: Any, unknown: sp.Expr, given: Given = ()) -> tuple[sp.Expr, Finding]:
    assumptions = list(given)
    found = roots(equation, unknown, assumptions)
    for root in found:
        finding = proof(relation(unknown, "=", root), [*assumptions, relation(gap_of(equation), "=")])
        if finding is not None:
            return root, finding
    raise DerivationError(
        f"no single solution for {unknown} was proved, and SymPy suggests {found}: "
        "give assumptions that leave just one, and that rule out parameters for which every value is a solution"
    )


def stationary_point(function: sp.Expr, variable: sp.Symbol, given: Given = ()) -> sp.Expr:
    """The only point at which the derivative is 0.

    >>> K, D, h, Q = sp.symbols("K D h Q", positive=True)
    >>> stationary_point(K * D / Q + h * Q / 2, Q) ** 2
    2*D*K/h
    """
    return solution(function.diff(variable), variable, given)


def convex(function: sp.Expr, variable: sp.Symbol, strictly: bool = False) -> sp.Rel:
    """The statement that the second derivative is ≥ 0, or > 0. It says nothing at a kink.

    >>> from flexsym import proves
    >>> K, Q = sp.symbols("K Q", positive=True)
    >>> proves(convex(K / Q + Q, Q, strictly=True))
    True
    """
    return relation(sp.Derivative(function, (variable, 2)), ">" if strictly else ">=")


def concave(function: sp.Expr, variable: sp.Symbol, strictly: bool = False) -> sp.Rel:
    """The statement that the second derivative is ≤ 0, or < 0. It says nothing at a kink.

    >>> from flexsym import proves
    >>> x = sp.Symbol("x", positive=True)
    >>> proves(concave(sp.log(x), x, strictly=True))
    True
    """
    return relation(sp.Derivative(function, (variable, 2)), "<" if strictly else "<=")
