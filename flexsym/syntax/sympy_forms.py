"""Limits, optima, shapes, determinants and random variables, as SymPy objects write them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp

from flexsym.core.errors import InputError
from flexsym.kernel.terms import ENDLESS, OPTIMA, SHAPES, Node, make, num
from flexsym.syntax.claim_forms import chance, covariance, given_that
from flexsym.syntax.short_notation import MAX_ROWS, determinant

Reader = Callable[[Any], Node]
# For each of SymPy's distributions, the name of the law and its parameters.
_LAWS: dict[str, Callable[[Any], tuple[Any, ...]]] = {
    "UniformDistribution": lambda law: ("uniform", law.left, law.right),
    "NormalDistribution": lambda law: ("normal", law.mean, law.std),
    "ExponentialDistribution": lambda law: ("exponential", 1 / law.rate),
    "GammaDistribution": lambda law: ("gamma", law.k, law.theta),
    "PoissonDistribution": lambda law: ("poisson", law.lamda),
}


def _arguments(kind: Any, kinds: tuple[str, ...], f: Any, variables: tuple[Any, ...]) -> tuple[Any, ...]:
    if str(kind) not in kinds:
        raise InputError(f"{kind!r} is not one of {', '.join(kinds)}")
    if not variables or len(set(variables)) < len(variables) or not all(isinstance(x, sp.Symbol) for x in variables):
        raise InputError(f"{kind} needs distinct symbols to vary, and was given {variables}")
    if len(variables) > 1 and str(kind) not in ("convex", "concave"):
        raise InputError(f"{kind} takes one variable")
    return sp.core.symbol.Str(str(kind)), sp.sympify(f, strict=True), *variables


class Optimum(sp.Expr):
    """The `argmin`, `argmax`, `minimum` or `maximum` of f, over the values of x that the assumptions allow.

    >>> from flexsym import check
    >>> K, h, Q = sp.symbols("K h Q", positive=True)
    >>> check(sp.Derivative(Optimum("argmin", K / Q + h * Q + Q**3, Q), h) < 0).verdict
    'proved'
    """

    is_commutative = True

    def __new__(cls, kind: Any, f: Any, x: Any) -> Optimum:
        return super().__new__(cls, *_arguments(kind, OPTIMA, f, (x,)))  # type: ignore[no-any-return]


class Shape(sp.logic.boolalg.Boolean):
    """The statement that f is `convex`, `concave`, `increasing` or `decreasing` in these variables.

    >>> from flexsym import check
    >>> K, h, Q = sp.symbols("K h Q", positive=True)
    >>> check(Shape("convex", K / Q + h * Q, Q)).verdict
    'proved'
    """

    def __new__(cls, kind: Any, f: Any, *variables: Any) -> Shape:
        return super().__new__(cls, *_arguments(kind, SHAPES, f, variables))  # type: ignore[no-any-return]


def _kind_in_stats(expr: Any) -> str:
    """The name of its class in `sympy.stats`, which is too slow to import for every claim."""
    return type(expr).__name__ if type(expr).__module__.startswith("sympy.stats") else ""


def random_symbols(expr: Any) -> list[Any]:
    return sorted((one for one in expr.free_symbols if _kind_in_stats(one) == "RandomSymbol"), key=str)


def law_of(variable: Any) -> tuple[Any, ...]:
    """The name of a random symbol's law, and then its parameters."""
    if type(variable.pspace).__name__ == "PSpace":
        return ("random",)
    law = getattr(variable.pspace, "distribution", None)
    if type(law).__name__ not in _LAWS:
        known = ", ".join(name.removesuffix("Distribution") for name in _LAWS)
        raise InputError(f"the law of {variable} is not one of {known}")
    return _LAWS[type(law).__name__](law)


def _of_random_variables(expr: Any, read: Reader) -> Node | None:
    kind = _kind_in_stats(expr)
    if kind == "RandomSymbol":
        return read(expr.symbol)
    if kind not in ("Expectation", "Variance", "Probability", "Covariance"):
        return None
    first, *rest = map(read, expr.args)
    if kind == "Covariance":
        return covariance(first, *rest) if len(rest) == 1 else None
    if not all(condition.is_statement for condition in rest) or first.is_statement != (kind == "Probability"):
        return None
    statistic = chance(first) if kind == "Probability" else make("E" if kind == "Expectation" else "Var", first)
    return given_that(statistic, rest[0]) if rest else statistic


def form_from_sympy(expr: Any, read: Reader) -> Node | None:
    """None for any other kind of object. SymPy's `Limit` is from above unless its `dir` says otherwise."""
    if isinstance(expr, sp.Limit):
        f, x, place = map(read, expr.args[:3])
        side = 0 if place in ENDLESS else {"+": 1, "-": -1, "+-": 0}[str(expr.args[3])]
        return Node("limit", (f, place, num(side)), x.value) if x.op == "sym" else None
    if isinstance(expr, Optimum):
        return Node(str(expr.args[0]), (read(expr.args[1]),), read(expr.args[2]).value)
    if isinstance(expr, Shape):
        return make(str(expr.args[0]), *map(read, expr.args[1:]))
    if isinstance(expr, sp.Determinant) and isinstance(expr.arg, sp.MatrixBase) and expr.arg.rows <= MAX_ROWS:
        return determinant([list(map(read, row)) for row in expr.arg.tolist()])
    if isinstance(expr, sp.Derivative) and len(expr.variable_count) == 1:
        x, order = expr.variable_count[0]
        return make("derivative", *map(read, (expr.expr, x, order))) if x.is_Symbol and not order.is_number else None
    return _of_random_variables(expr, read)
