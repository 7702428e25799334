"""Formulas for lower bounds that run in floating point to search, and in ball arithmetic to certify.

`least`, `clipped` and `root_part` let one expression state the exact minimum of a small problem over a range.
"""

from __future__ import annotations

import math
from functools import partial, reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

import flexsym

least = sp.Function("least", real=True)  # the smallest of its arguments
root_part = sp.Function("root_part", real=True)  # the square root of max(x, 0)
clipped = sp.Function("clipped", real=True)  # (top, bottom, low, high): top/bottom moved into [low, high]
# With a bottom of 0, `clipped` is only some point of the range.


def _clipped_ball(top: arb, bottom: arb, low: arb, high: arb) -> arb:
    if bottom.is_zero():
        return low
    return (top / bottom).max(low).min(high) if (top / bottom).is_finite() else low.union(high)


_ARRAYS: dict[str, Any] = {
    "least": lambda *values: reduce(np.minimum, values),
    "root_part": lambda x: np.sqrt(np.maximum(x, 0)),
    "clipped": lambda top, bottom, low, high: np.fmin(np.fmax(np.divide(top, bottom), low), high),
}
_BALLS: dict[str, Any] = {
    "least": lambda *balls: reduce(arb.min, balls),
    "root_part": lambda x: x.nonnegative_part().sqrt() if x.is_finite() else x,
    "clipped": _clipped_ball,
    "expm1": arb.expm1,
    "log1p": arb.log1p,
}
Floor = partial(flexsym.Floor, functions=_ARRAYS, balls=_BALLS)
Guess = partial(flexsym.Kernel, functions=_ARRAYS)  # for a formula that only guides the search

# The range of the later batches' rates, and of the first one's; the ends of a range that is being bounded.
low, high, first_low, first_high, left, right = sp.symbols("low high first_low first_high left right", positive=True)
base, z, at_left, at_right = sp.symbols("base z at_left at_right", real=True)  # `base` is the least unit cost


def positive_part(x: sp.Expr) -> sp.Expr:
    return -least(-x, 0)


def valley(polynomial: sp.Expr, x: sp.Symbol, low: Any, high: Any) -> sp.Expr:
    """The local minimum of a polynomial of degree 2 or 3, moved into [low, high]. If there is none, some point there.

    The leading coefficient must not be negative. Where that of a cubic is 0, the next must not be positive.
    """
    slope = [polynomial.diff(x, k + 1).subs(x, 0) / math.factorial(k) for k in range(3)]
    if slope[2] == 0:
        return clipped(-slope[0], slope[1], low, high)
    return clipped(root_part(slope[1] ** 2 - 4 * slope[2] * slope[0]) - slope[1], 2 * slope[2], low, high)


def least_between(polynomial: sp.Expr, x: sp.Symbol, low: Any, high: Any) -> sp.Expr:
    """The exact minimum over [low, high] of a polynomial such as `valley` takes.

    >>> x, a = sp.symbols("x a")
    >>> Floor(least_between(x**3 - a * x, x, 0, 2))({"a": np.array([0.0, 3.0, 27.0])})
    array([  0.,  -2., -46.])
    """
    terms = [polynomial.diff(x, k).subs(x, 0) / math.factorial(k) for k in reversed(range(4))]
    places = (low, high, valley(polynomial, x, low, high))
    return terms[-1] + least(*(reduce(lambda value, term: (value + term) * at, terms[:-1], 0) for at in places))
