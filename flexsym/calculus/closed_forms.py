"""Integrals, sums and absolute values in closed form."""

from typing import Any

import sympy as sp

from flexsym.calculus.signs import signs_of
from flexsym.calculus.verifying import Given, proves, relation, verified
from flexsym.core.errors import DerivationError


def _generic(expr: sp.Expr) -> sp.Expr:
    """The branch of SymPy's answer that is not a special case. The prover then checks it everywhere."""
    return expr.replace(
        lambda part: isinstance(part, sp.Piecewise),
        lambda part: next(value for value, when in part.args if not isinstance(when, sp.Eq)),
    )


def integral(integrand: Any, variable: sp.Symbol, low: Any, high: Any, given: Given = ()) -> sp.Expr:
    """∫ integrand d(variable) from `low` to `high`.

    >>> t, Q, D = sp.symbols("t Q D", positive=True)
    >>> integral(Q - D * t, t, 0, Q / D)
    Q**2/(2*D)
    """
    whole, given = sp.Integral(integrand, (variable, low, high)), list(given)
    free = sp.Dummy("t", real=True)
    antiderivative = sp.integrate(sp.S(integrand).xreplace({variable: free}), free, conds="none")
    if antiderivative.has(sp.Integral):
        raise DerivationError(f"SymPy finds no antiderivative of {integrand}")
    for log in antiderivative.atoms(sp.log):  # SymPy's log(u) stands for log|u|
        if log.has(free) and not sp.S(low).is_infinite and signs_of(log.args[0].subs(free, low), given) == {-1}:
            antiderivative = antiderivative.xreplace({log: sp.log(-log.args[0])})
    ends = [
        sp.limit(antiderivative, free, e) if e.is_infinite else antiderivative.subs(free, e)
        for e in whole.limits[0][1:]
    ]
    if any(end.has(sp.zoo, sp.nan, sp.AccumBounds) or end.is_infinite for end in ends):
        raise DerivationError(f"the antiderivative of {integrand} has no finite value at {low} or at {high}")
    return verified(ends[1] - ends[0], relation(whole, "=", ends[1] - ends[0]), given, f"the integral of {integrand}")


def total(term: Any, index: sp.Symbol, low: Any, high: Any, given: Given = ()) -> sp.Expr:
    """Σ term for `index` from `low` to `high`. An empty sum is 0.

    >>> i, n = sp.symbols("i n", integer=True, positive=True)
    >>> total(2 * i - 1, i, 1, n)
    n**2
    """
    whole = sp.Sum(term, (index, low, high))
    # SymPy is slow to find that a sum does not telescope, which matters only with a function or a divisor in the index.
    divisors = [power.base for power in whole.function.atoms(sp.Pow) if not power.exp.is_positive]
    may_telescope = any(part.has(index) for part in (*whole.function.atoms(sp.Function), *divisors))
    parts = [whole.function] if may_telescope else sp.Add.make_args(whole.function)
    result = _generic(sp.Add(*(sp.Sum(part, *whole.limits).doit() for part in parts)))
    if result.has(sp.Sum):
        raise DerivationError(f"SymPy finds no closed form for the sum of {term}")
    return verified(result, relation(whole, "=", result), given, f"the sum of {term}")


def resolved(expr: sp.Expr, given: Given = ()) -> sp.Expr:
    """`expr` with every |u|, min and max taken out whose case the assumptions settle.

    >>> x, y = sp.symbols("x y", real=True)
    >>> resolved(abs(x - y), [x <= y])
    -x + y
    """
    assumptions = list(given)

    def settle(kink: sp.Expr) -> sp.Expr:
        options = [kink.args[0], -kink.args[0]] if isinstance(kink, sp.Abs) else kink.args
        op = "<=" if isinstance(kink, sp.Min) else ">="
        chosen = (u for u in options if all(proves(relation(u, op, v), assumptions) for v in options if v != u))
        return next(chosen, kink)

    return expr.replace(lambda part: isinstance(part, sp.Abs | sp.Min | sp.Max), settle)
