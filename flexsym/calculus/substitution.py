"""Put definitions into an expression, as a paper does when it says "substituting (3) into (5)"."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from flexsym.core.errors import InputError


def _parameters(head: sp.Expr) -> tuple[sp.Symbol, ...]:
    """The symbols for which a left side such as f(x), x[i] or f'(x) stands for any value."""
    call = head.expr if isinstance(head, sp.Derivative) else head
    arguments = call.indices if isinstance(call, sp.Indexed) else call.args
    if isinstance(call, AppliedUndef | sp.Indexed) and all(argument.is_Symbol for argument in arguments):
        return tuple(arguments)
    return ()


def _at(body: sp.Expr, parameters: tuple[sp.Symbol, ...], arguments: Any) -> sp.Expr:
    moved = {parameter: value for parameter, value in zip(parameters, arguments, strict=True) if parameter != value}
    if len(moved) > 1:
        return body.subs(moved, simultaneous=True)
    return body.subs(moved)


def _orders(derivative: sp.Derivative) -> list[int]:
    """How often a call is differentiated in each of its arguments."""
    return [derivative.variables.count(argument) for argument in derivative.expr.args]


def _put_derivative(expr: sp.Expr, head: sp.Derivative, body: sp.Expr) -> sp.Expr:
    parameters, known = _parameters(head), _orders(head)

    def is_covered(part: Any) -> bool:
        if not isinstance(part, sp.Derivative) or part.expr.func != head.expr.func:
            return False
        if len(part.expr.args) != len(known) or sum(_orders(part)) != part.derivative_count:
            return False
        return all(order >= least for order, least in zip(_orders(part), known, strict=True))

    def value(part: sp.Derivative) -> sp.Expr:
        further = [(x, order - least) for x, order, least in zip(parameters, _orders(part), known, strict=True)]
        return _at(sp.diff(body, *further), parameters, part.expr.args)

    return expr.replace(is_covered, value)


def _put(expr: sp.Expr, head: sp.Expr, body: sp.Expr) -> sp.Expr:
    parameters = _parameters(head)
    if head.is_Symbol and not any(head in part.variables for part in expr.atoms(sp.Derivative, sp.Integral, sp.Sum)):
        return expr.xreplace({head: body})  # unlike `subs`, this lets the body move under a derivative
    if not parameters:
        return expr.subs(head, body)
    if isinstance(head, sp.Derivative):
        return _put_derivative(expr, head, body)
    if isinstance(head, sp.Indexed):
        return expr.replace(
            lambda part: isinstance(part, sp.Indexed) and (part.base, part.rank) == (head.base, head.rank),
            lambda part: _at(body, parameters, part.indices),
        )
    return expr.replace(
        lambda part: part.func == head.func and len(part.args) == len(parameters),
        lambda part: _at(body, parameters, part.args),
    )


def _mentions(expr: sp.Expr, head: sp.Expr) -> bool:
    call = head.expr if isinstance(head, sp.Derivative) else head
    if isinstance(call, AppliedUndef):
        return bool(expr.has(call.func))
    return bool(expr.has(call.base if isinstance(call, sp.Indexed) else call))


def substitute(expr: Any, *definitions: sp.Eq) -> Any:
    """`expr` with each definition's right side in place of its left side, in the other definitions too.

    A left side such as `c(P)`, `x[i]` or `Derivative(c(P), P)` defines that function for every argument. Derivatives,
    sums and integrals stay as they are, until SymPy's `doit` carries them out.

    >>> Q, D, h, H = sp.symbols("Q D h H", positive=True)
    >>> cost = sp.Function("cost")
    >>> substitute(cost(2 * D), sp.Eq(cost(Q), D / Q + H), sp.Eq(H, h * Q / 2))
    D*h + 1/2
    """
    if not all(isinstance(definition, sp.Eq) for definition in definitions):
        raise InputError('a definition is an equation, such as relation(T, "=", Q/D)')
    result = sp.sympify(expr, strict=True) if not isinstance(expr, sp.MatrixBase) else expr
    for definition in sorted(definitions, key=lambda item: not isinstance(item.lhs, sp.Derivative)):
        if _mentions(result, definition.lhs):
            held = (definition.lhs, *_parameters(definition.lhs))
            others = [other for other in definitions if other.lhs not in held]
            result = _put(result, definition.lhs, substitute(definition.rhs, *others))
    return result
