"""Expressions as NumPy functions, with common subexpressions computed once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import sympy as sp
from sympy.printing.numpy import NumPyPrinter, SciPyPrinter

from flexsym.core.errors import InputError
from flexsym.core.values import key_of

# Functions that SciPy has and NumPy lacks.
_GAMMAS = (sp.gamma, sp.loggamma, sp.polygamma, sp.lowergamma, sp.uppergamma)
_SPECIAL = (sp.erf, sp.erfc, sp.LambertW, sp.factorial, sp.binomial, *_GAMMAS)


def _whole_power(base: Any, exponent: int) -> Any:
    """By multiplication, which is several times quicker than NumPy's general power."""
    if exponent < 0:
        return 1 / _whole_power(base, -exponent)
    half = base if exponent < 4 else _whole_power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half


def _printer(special: bool, functions: Mapping[str, Any], arguments: Sequence[sp.Symbol]) -> Any:
    """It calls the arguments v0, v1, ... and numbers further symbols likewise, so no user's name enters the code."""
    places = {symbol: k for k, symbol in enumerate(arguments)}

    class Printer(SciPyPrinter if special else NumPyPrinter):  # type: ignore[misc]
        def _print_Symbol(self, symbol: sp.Symbol) -> str:
            return f"v{places.setdefault(symbol, len(places))}"

        _print_Dummy = _print_Symbol

        def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
            if expr.exp.is_Integer and 2 <= abs(expr.exp) <= 8:
                return f"whole_power({self._print(expr.base)}, {expr.exp})"
            return str(super()._print_Pow(expr, rational))

    settings = {"fully_qualified_modules": False, "inline": True, "allow_unknown_functions": True, "order": "none"}
    return Printer(settings | {"user_functions": {name: name for name in functions}})


def _in_order(formulas: Mapping[sp.Symbol, sp.Expr], wanted: Sequence[sp.Basic]) -> list[tuple[sp.Symbol, sp.Expr]]:
    """The formulas that `wanted` needs, each after those that it uses."""

    def used(expr: sp.Basic) -> list[sp.Symbol]:
        return sorted(expr.free_symbols & formulas.keys(), key=lambda symbol: symbol.name)

    uses, waiting = {}, [name for expr in wanted for name in used(expr)]
    while waiting:
        if (name := waiting.pop()) not in uses:
            uses[name] = used(formulas[name])
            waiting += uses[name]
    try:
        return [(name, formulas[name]) for name in TopologicalSorter(uses).static_order()]
    except CycleError as error:
        raise InputError(f"{error.args[1][0]} is defined in terms of itself") from None


class Kernel:
    """One expression, or several, lambdified on first use. Call it with values by name; unused ones are ignored.

    `let` gives formulas for symbols that name the parts of a long expression. With `stable`, each part is rewritten so
    that it keeps its digits where an exp or a log would cancel, and has its limit at a removable singularity.

    >>> K, Q = sp.symbols("K Q")
    >>> Kernel(K / Q)({"K": 6.0}, Q=np.array([2.0, 3.0]))
    array([3., 2.])
    >>> Kernel((sp.exp(K * Q) - 1) / K, stable=True)(K=np.array([0, 1e-20]), Q=3.0)
    array([3., 3.])
    """

    def __init__(
        self,
        exprs: Any,
        functions: Mapping[str, Callable[..., Any]] | None = None,
        *,
        let: Mapping[sp.Symbol, Any] | None = None,
        stable: bool = False,
    ) -> None:
        self.single, self.stable = not isinstance(exprs, list | tuple), stable
        self.exprs: Sequence[sp.Basic] = [sp.S(expr) for expr in ([exprs] if self.single else exprs)]
        self.parts = dict(_in_order({name: sp.S(formula) for name, formula in (let or {}).items()}, self.exprs))
        found = set().union(*(expr.free_symbols for expr in (*self.exprs, *self.parts.values())))
        self.symbols = sorted(found - set(self.parts), key=str)
        self.functions = dict(functions or {})
        self._keys = [(x, str(x), str(x).replace("_", "")) for x in self.symbols]  # searches make many short calls

    @cached_property
    def _function(self) -> Callable[..., Any]:
        exprs = [*self.parts.values(), *self.exprs]
        functions: dict[str, Any] = {"whole_power": _whole_power, "numpy": np, **self.functions}
        if self.stable:
            from flexsym.solvers.remainders import FLOATS
            from flexsym.solvers.rewrites import stabilised

            exprs, functions = [stabilised(expr) for expr in exprs], FLOATS | functions
        special = any(expr.has(*_SPECIAL) for expr in exprs)
        shared, exprs = sp.cse(exprs, sp.numbered_symbols(cls=sp.Dummy), order="none")  # to sort terms is slow
        results = exprs[len(self.parts) :]
        lines = _in_order(dict([*shared, *zip(self.parts, exprs, strict=False)]), results)
        return sp.lambdify(  # type: ignore[no-any-return]
            [sp.Symbol(f"v{k}") for k in range(len(self.symbols))],
            results,
            [functions, "scipy", "numpy"] if special else [functions, np],  # by name, all of NumPy would be loaded
            printer=_printer(special, functions, self.symbols),
            cse=lambda given: (lines, given),
            docstring_limit=0,
        )

    def __call__(self, values: Mapping[Any, Any] | None = None, /, **more: Any) -> Any:
        given = {**(values or {}), **more}
        keys = [name if name in given else bare if bare in given else key_of(x, given) for x, name, bare in self._keys]
        args = [np.asarray(given[key], float) for key in keys]
        with np.errstate(all="ignore"):
            results = self._function(*args)
        return results[0] if self.single else results

    def in_balls(self, functions: Mapping[str, Callable[..., Any]] | None = None) -> Callable[..., list[Any]]:
        """A function from a list of Arb balls, one for each of `symbols`, to a ball around each expression.

        `functions` gives the ball arithmetic of any further functions. Constants keep Arb's present precision.

        >>> from flint import arb
        >>> K, Q = sp.symbols("K Q")
        >>> Kernel(K / Q).in_balls()([arb(6), arb(4)]) == [1.5]
        True
        """
        from flexsym.bounds.ball_formulas import BallFormulas

        return BallFormulas(self.exprs, self.symbols, functions or {}, self.parts)
