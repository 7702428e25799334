"""Expressions as NumPy functions, with common subexpressions computed once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from flexsym.core.errors import InputError


def key_of(symbol: Any, values: Mapping[Any, Any]) -> Any:
    """The key under which `values` holds a symbol: itself, its name, or its name without underscores (`P_0` as `P0`)."""
    for key in (str(symbol), str(symbol).replace("_", ""), symbol):
        if key in values:
            return key
    raise InputError(f"no value was given for {symbol}")


class Kernel:
    """One expression, or several, lambdified on first use. Call it with values by name; unused ones are ignored.

    >>> K, Q = sp.symbols("K Q")
    >>> Kernel(K / Q)({"K": 6.0}, Q=np.array([2.0, 3.0]))
    array([3., 2.])
    """

    def __init__(self, exprs: Any, functions: Mapping[str, Callable[..., Any]] | None = None) -> None:
        self.single = not isinstance(exprs, list | tuple)
        self.exprs: Sequence[sp.Basic] = [sp.S(expr) for expr in ([exprs] if self.single else exprs)]
        self.symbols = sorted(set().union(*(expr.free_symbols for expr in self.exprs)), key=str)
        self.functions = dict(functions or {})

    @cached_property
    def _function(self) -> Callable[..., Any]:
        plain = {symbol: sp.Symbol(f"v{k}", **symbol.assumptions0) for k, symbol in enumerate(self.symbols)}
        exprs = [expr.xreplace(plain) for expr in self.exprs]  # so that no user's name enters generated code
        special = any(expr.has(sp.erf, sp.erfc, sp.gamma, sp.lowergamma, sp.uppergamma, sp.LambertW) for expr in exprs)
        modules = [self.functions, *["scipy"] * special, "numpy"]
        return sp.lambdify(list(plain.values()), exprs, modules, cse=True, docstring_limit=0)  # type: ignore[no-any-return]

    def __call__(self, values: Mapping[Any, Any] | None = None, /, **more: Any) -> Any:
        given = {**(values or {}), **more}
        args = [np.asarray(given[key_of(symbol, given)], dtype=float) for symbol in self.symbols]
        with np.errstate(all="ignore"):
            results = self._function(*args)
        return results[0] if self.single else results
