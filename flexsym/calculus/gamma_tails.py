"""The upper tail of the gamma law as a SymPy function, with its values in floating point and in intervals."""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from flexsym.kernel.intervals import WHOLE, Interval, hull


class GammaTail(sp.Function):
    """GammaTail(a, x, 0) is Pr[X > x] for X of shape a and scale 1, and is Pr[N < a] for a Poisson N of mean x.

    It is 0 for a ≤ 0. The last argument counts derivatives in a. Those are taken by differences.
    """

    nargs = 3
    is_real = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        shape, x, order = self.args
        if argindex == 1:
            return GammaTail(shape, x, order + 1)
        a = sp.Dummy(positive=True)
        density = sp.exp((a - 1) * sp.log(x) - x - sp.loggamma(a))
        return -density.diff(a, order).xreplace({a: shape})

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        """In double precision."""
        if not all(arg.is_number for arg in self.args):
            return None
        shape, x, order = self.args
        return sp.Float(float(self.floats(float(shape), float(x), int(order))))

    @classmethod
    def floats(cls, shape: Any, x: Any, order: int) -> Any:
        from scipy.special import gammaincc

        if order == 0:
            return np.where(shape > 0, gammaincc(shape, x), 0)
        step = 1e-4 * np.minimum(shape, np.sqrt(np.abs(shape)))
        return (cls.floats(shape + step, x, order - 1) - cls.floats(shape - step, x, order - 1)) / (2 * step)

    @staticmethod
    def enclosure(shape: Interval, x: Interval, order: Interval) -> Interval:
        """The tail rises with the shape, and falls with x."""
        if not (order.high.is_zero() and x.low >= 0):
            return WHOLE

        def tail(a: arb, at: arb, otherwise: int) -> arb:
            if a <= 0:
                return arb(0)
            value = at.gamma_upper(a, regularized=1) if a.is_finite() and at.is_finite() else arb("nan")
            return value if value.is_finite() else arb(otherwise)

        low, high = hull(tail(shape.low, x.high, 0), tail(shape.high, x.low, 1))
        return Interval(max(low, arb(0)), min(high, arb(1)))
