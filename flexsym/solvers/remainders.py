"""What is left of exp and log1p after the first n terms of their series, divided by u^n. Both are smooth at u = 0."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from math import factorial
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx

from flexsym.kernel.arithmetic import rational
from flexsym.kernel.intervals import WHOLE, Interval, hull

NEAR = 0.125  # below this size of u, a floating-point value comes from the series


class Remainder(sp.Function):
    """R(n, u), where f(u) = c_0 + … + c_{n-1} u^{n-1} + u^n R(n, u). It is monotone in u."""

    nargs = 2
    terms: int  # enough for a double when |u| < NEAR
    shifted: str  # the name of f(u) - c_0 in NumPy and in Arb

    @staticmethod
    def coefficient(k: int) -> Fraction:
        raise NotImplementedError

    @classmethod
    def eval(cls, n: sp.Integer, u: sp.Expr) -> sp.Expr | None:
        return sp.Rational(cls.coefficient(int(n))) if u == 0 else None

    @classmethod
    def expansion(cls, n: int, u: sp.Expr, rest: sp.Expr) -> sp.Expr:
        return sp.Add(*(sp.Rational(cls.coefficient(k)) * u**k for k in range(n))) + u**n * rest

    @classmethod
    def _direct(cls, n: int, u: Any, shifted: Any, number: Any) -> Any:
        rest = shifted / u
        for k in range(1, n):
            rest = (rest - number(cls.coefficient(k))) / u
        return rest

    @classmethod
    def floats(cls, n: int, u: Any) -> Any:
        u = np.asarray(u, dtype=float)
        with np.errstate(all="ignore"):
            rest = np.asarray(cls._direct(n, u, getattr(np, cls.shifted)(u), float))
        near = u == 0 if n == 1 else np.abs(u) < NEAR
        if near.any():
            small = u[near]
            total = np.zeros_like(small)
            for k in reversed(range(n, n + (1 if n == 1 else cls.terms))):
                total *= small
                total += float(cls.coefficient(k))
            rest[near] = total
        return rest

    @classmethod
    def _ball(cls, n: int, u: arb) -> arb:
        if u.is_zero():
            return arb(rational(cls.coefficient(n)))
        lost = n * max(0, -sum(int(part) for part in (u.man_exp()[0].bit_length(), u.man_exp()[1])))
        with ctx.workprec(ctx.prec + lost + 16):  # the bits that the subtraction cancels
            return cls._direct(n, u, getattr(u, cls.shifted)(), lambda c: arb(rational(c)))

    @classmethod
    def enclosure(cls, n: Interval, u: Interval) -> Interval:
        """The range over an interval, for `Ranges`."""
        if not (u.low.is_finite() and u.high.is_finite()):
            return WHOLE
        ends = [cls._ball(round(float(n.low)), end) for end in u]
        return hull(*ends) if all(end.is_finite() for end in ends) else WHOLE


class ExpRest(Remainder):
    """n! R(n, u) is an average of exp(s u) over 0 < s < 1, so it rises with u."""

    terms, shifted = 11, "expm1"

    @staticmethod
    @cache
    def coefficient(k: int) -> Fraction:
        return Fraction(1, factorial(k))

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr:
        n, u = self.args
        return (self - n * ExpRest(n + 1, u)) * u.diff(x)


class LogRest(Remainder):
    """±R(n, u) is the integral of s^(n-1) / (1 + s u) over 0 < s < 1, which falls as u rises from -1."""

    terms, shifted = 18, "log1p"

    @staticmethod
    @cache
    def coefficient(k: int) -> Fraction:
        return Fraction((-1) ** (k + 1), k) if k else Fraction(0)

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr:
        n, u = self.args
        return ((-1) ** n / (1 + u) - n * LogRest(n + 1, u)) * u.diff(x)


class Near(sp.Function):
    """Near(u, a, b) is a where |u| < NEAR and b elsewhere. The two are equal wherever both are defined."""

    nargs = 3

    @staticmethod
    def floats(u: Any, near: Any, far: Any) -> Any:
        return np.where(np.abs(u) < NEAR, near, far)

    def _eval_derivative(self, x: sp.Symbol) -> sp.Expr:
        u, near, far = self.args
        return Near(u, near.diff(x), far.diff(x))


FLOATS = {kind.__name__: kind.floats for kind in (ExpRest, LogRest, Near)}
