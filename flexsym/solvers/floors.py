"""A formula for a lower bound, which runs in floating point to search, and in ball arithmetic to certify."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx

from flexsym.bounds.exact import PRECISION, outward
from flexsym.core.values import Array, key_of
from flexsym.solvers.model import Values
from flexsym.solvers.vectorise import Kernel

Functions = Mapping[str, Callable[..., Any]]


class Floor:
    """A formula for a lower bound, which runs in floating point to search, and in ball arithmetic to certify.

    Called like a `Kernel`. If the values hold `exact`, a mapping of parameters to Fractions, it computes in ball
    arithmetic and rounds down. Every other value then counts as the float that it is, and an undefined result is -inf.

    `functions` and `balls` give any further functions, for arrays and for Arb balls.

    >>> from fractions import Fraction
    >>> a, x = sp.symbols("a x")
    >>> floor, values = Floor(a * x), {"a": 0.1, "x": np.array([1.0])}
    >>> floor(values).tolist(), floor(values | {"exact": {"a": Fraction(1, 10)}}).tolist()
    ([0.1], [0.09999999999999999])
    """

    def __init__(
        self,
        expr: sp.Expr,
        let: Mapping[sp.Symbol, Any] | None = None,
        *,
        functions: Functions | None = None,
        balls: Functions | None = None,
    ) -> None:
        self._kernel, self._balls = Kernel(expr, functions, let=let), balls

    @cached_property
    def _in_balls(self) -> Callable[..., list[arb]]:
        return self._kernel.in_balls(self._balls)

    def _below(self, inputs: list[arb]) -> float:
        [ball] = self._in_balls(inputs)
        return outward(ball.lower(), -1) if ball.is_finite() else -np.inf

    def __call__(self, values: Values, /, **more: Any) -> Array:
        if "exact" not in values:
            return self._kernel(values, **more)  # type: ignore[no-any-return]
        given = {**values, **more}
        keys = [key_of(symbol, given) for symbol in self._kernel.symbols]
        table = np.broadcast(0.0, *(np.asarray(given[key], dtype=float) for key in keys))
        with ctx.workprec(PRECISION):
            exact = {key: arb(x.numerator) / x.denominator for key, x in values["exact"].items() if key not in more}
            found = [
                self._below([exact[key] if key in exact else arb(x) for key, x in zip(keys, row[1:], strict=True)])
                for row in table
            ]
        return np.array(found, dtype=float).reshape(table.shape)
