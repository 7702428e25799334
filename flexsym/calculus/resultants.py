"""Polynomial conditions: their coefficients, and the condition that is left when an unknown is eliminated."""

import sympy as sp

from flexsym.core.errors import DerivationError
from flexsym.kernel.polynomials import Ring
from flexsym.kernel.terms import ZERO
from flexsym.prover.expansions import in_powers
from flexsym.syntax.factoring import Unknowns, quotient


def _is_rational(ring: Ring, unknowns: Unknowns, *variables: sp.Symbol) -> bool:
    """Whether the variables stand under no root and in no function."""
    generators = (unknowns.expr(base) ** step for base, step in ring.steps.items())
    return all(generator.is_Symbol or not generator.has(*variables) for generator in generators)


def coefficients(expr: sp.Expr, unknown: sp.Symbol) -> list[sp.Expr]:
    """The coefficients of a polynomial in `unknown`, from the constant term up.

    >>> x, a = sp.symbols("x a")
    >>> coefficients((x**3 - a * x) / x, x)
    [-a, 0, 1]
    """
    if not expr.has(unknown):
        return [expr]
    unknowns = Unknowns()
    term = unknowns.term(expr)
    powers = in_powers(term, unknowns.term(unknown))
    if powers is None or not _is_rational(Ring([term]), unknowns, unknown):
        raise DerivationError(f"{expr} is not a polynomial in {unknown}")
    return [unknowns.expr(powers.get(degree, ZERO)) for degree in range(max(powers, default=0) + 1)]


def numerator(expr: sp.Expr) -> sp.Expr:
    """The numerator in lowest terms, which is 0 wherever `expr` is.

    >>> K, Q = sp.symbols("K Q")
    >>> numerator(1 - K / Q**2)
    -K + Q**2
    """
    return quotient(expr)[0]


def eliminate(first: sp.Expr, second: sp.Expr, unknown: sp.Symbol, kept: sp.Symbol) -> sp.Expr:
    """A polynomial in `kept` that is 0 wherever both rational functions are: their resultant in `unknown`.

    Repeated factors count once. Factors without `kept`, and `kept` itself, are left out, so the caller must deal
    with the parameter values that make those 0.

    >>> x, y, a = sp.symbols("x y a")
    >>> eliminate(x**2 + y**2 - a, x - y, x, y) in (a - 2 * y**2, 2 * y**2 - a)
    True
    """
    unknowns = Unknowns()
    one, other, variable = map(unknowns.term, (first, second, unknown))
    ring = Ring([one, other, variable])
    if not _is_rational(ring, unknowns, unknown, kept):
        raise DerivationError(f"both expressions must be rational functions of {unknown} and {kept}")
    resultant = ring.fraction(one)[0].resultant(ring.fraction(other)[0], ring.bases.index(variable))
    if resultant.is_zero():
        raise DerivationError(f"the expressions share a factor that holds {unknown}: divide it out first")
    factors = [unknowns.expr(ring.term(factor)) for factor, _ in resultant.factor()[1]]
    return sp.Mul(*(factor for factor in factors if factor.has(kept) and factor != kept))
