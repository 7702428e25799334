"""The sign of an expression, and the part of it that decides its sign."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import ctx

from flexsym.calculus.verifying import Given, claim_of, proves, relation, signs_carried, tree
from flexsym.core.errors import InputError
from flexsym.kernel.arithmetic import sign_of
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.context import Context
from flexsym.kernel.logic import ANY_SIGN, Signs
from flexsym.prover.sample_points import samples_at
from flexsym.prover.witnesses.points import Sampler
from flexsym.syntax.factoring import factored

_TESTS = {">": {1}, "<": {-1}, "=": {0}, ">=": {0, 1}, "<=": {-1, 0}, "!=": {-1, 1}}


def signs_of(expr: sp.Expr, given: Given = ()) -> set[int]:
    """The signs, among -1, 0 and 1, that are not proved impossible where the expression is defined.

    >>> x, y = sp.symbols("x y", real=True)
    >>> signs_of(x - y, [x > y]), signs_of(x**2)
    ({1}, {0, 1})
    """
    return set(_signs(sp.S(expr), tuple(given)))


def _plain_signs(expr: sp.Expr) -> Signs:
    """From the signs that its symbols carry, with no search."""
    with suppress(GiveUp, InputError, ArithmeticError):
        context = Context(Budget()).given(*signs_carried(expr))
        return context.signs(context.normal(tree(expr)))
    return ANY_SIGN


def _signs_at_points(expr: sp.Expr, assumptions: tuple[Any, ...]) -> set[int | None]:
    """At a few points that meet the assumptions. No proof can rule these signs out."""
    claim, found = claim_of(relation(expr, ">"), assumptions), set()
    if claim.is_plain and not any(fact.has("apply", "index") for fact in claim.assume):
        with suppress(GiveUp), ctx.workprec(128):
            for sample in samples_at(Sampler(claim, Budget()).simple(6)):
                if (value := sample.at(claim.statement.args[0])) is not None:
                    found.add(sign_of(value))
    return found - {None}


@lru_cache(maxsize=2048)
def _signs(expr: sp.Expr, assumptions: tuple[Any, ...]) -> frozenset[int]:
    possible = _plain_signs(expr)
    met = _signs_at_points(expr, assumptions) if len(possible) > 1 else set()
    for op, signs in _TESTS.items():
        if met <= signs < possible and proves(relation(expr, op), assumptions, effort=0.3):
            return frozenset(signs)
    return possible


def signed_part(expr: sp.Expr, given: Given = (), equation: bool = False) -> sp.Expr:
    """What is left when the factors of proved sign are taken out. It has the sign of `expr` wherever that is defined.

    For an `equation`, only the zeros are kept, and the denominator goes too.

    >>> x, y = sp.symbols("x y", positive=True)
    >>> signed_part(-2 * (x + y) * (x - y) / y**3)
    -x + y
    """
    assumptions = list(given)
    try:
        number, factors = factored(sp.S(expr))
    except GiveUp:
        return expr
    way, kept = sp.sign(number), []
    for factor, power in factors:
        if power < 0 and (equation or power % 2 == 0):
            continue
        signs = signs_of(factor, assumptions)
        if signs in ({1}, {-1}):
            way *= signs.pop() ** abs(power)
        else:
            kept.append(factor if power % 2 or equation else factor**2)
    return way * sp.Mul(*kept)
