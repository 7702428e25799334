"""The rework paper: scenarios around its examples, on both sides of the capacity constraint."""

from collections.abc import Callable
from functools import cache
from math import expm1, log1p, sqrt
from typing import Any

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from benchmarks.peers import Case

_TYPICAL = {"D": 2000, "S": 100, "s": 0.001, "A": 300, "H": 8, "I": 0.2, "R": 35, "q": 4e-4, "alpha": 2e-7}
_TYPICAL |= {"r": 24, "a": 32000, "b": 0.002}


def _scenarios(names: str) -> Callable[[int, np.random.Generator], dict[str, Any]]:
    def draw(count: int, rng: np.random.Generator) -> dict[str, Any]:
        found = {name: _TYPICAL[name] * 2 ** rng.uniform(-1, 1, count) for name in names.split() if name != "p"}
        return found | ({"p": rng.uniform(0.1, 0.999, count) / found["D"]} if "p" in names.split() else {})

    return draw


@cache
def _production_quantity() -> Any:
    from stockpyl.eoq import economic_production_quantity

    return economic_production_quantity


def classical(D: float, S: float, s: float, A: float, H: float, p: float) -> float:
    """stockpyl's stock grows with 1 - Dp and this one with 1 + Dp, so the holding cost is rescaled."""
    lot, cost = _production_quantity()(S + A, H * (1 + D * p) / (1 - D * p), D, 1 / p)
    least = D * s / (1 - D * p)
    return cost if lot >= least else D * (S + A) / least + least * H * (1 + D * p) / 2  # type: ignore[no-any-return]


def fixed_quality(D: float, S: float, s: float, A: float, H: float, R: float, p: float, q: float) -> float:
    fixed, rate, least = D * (S + A), (H * (1 + D * p) + D * R * q) / 2, D * s / (1 - D * p)
    found = minimize_scalar(lambda Q: fixed / Q + rate * Q, bounds=(least, least + 1e4), method="bounded")
    return min(float(found.fun), fixed / least + rate * least)


def _share(Q: float, q: float) -> float:
    return 1 + (1 - q) * expm1(Q * log1p(-q)) / (q * Q)


def exact(D: float, S: float, s: float, A: float, H: float, R: float, p: float, q: float) -> float:
    def cost(Q: float) -> float:
        return D * (S + A) / Q + Q * H * (1 + D * p) / 2 + D * R * _share(Q, q)

    least = D * s / (1 - D * p)
    return min(float(minimize_scalar(cost, bounds=(least, least + 1e4), method="bounded").fun), cost(least))


def corrected(D: float, S: float, s: float, A: float, H: float, R: float, p: float, q: float) -> float:
    """The first lot in closed form, and then the search of `fixed_quality` with q multiplied by C."""
    first = max(sqrt(2 * D * (S + A) / (H * (1 + D * p) + D * R * q)), D * s / (1 - D * p))
    return fixed_quality(D, S, s, A, H, R, p, 2 * _share(first, q) / first)


def _over_speed(
    D: float, fixed: float, s: float, rate: Callable[[float], float], unit: Callable[[float], float]
) -> float:
    """Brent's method in the load Dp, with the best feasible lot in closed form."""

    def cost(load: float) -> float:
        p = load / D
        per_unit = rate(p)
        Q = max(sqrt(fixed / per_unit), D * s / (1 - load))
        return fixed / Q + per_unit * Q + D * unit(p)

    return float(minimize_scalar(cost, bounds=(1e-9, 1 - 1e-9), method="bounded", options={"xatol": 1e-8}).fun)


def flexible(D: float, S: float, s: float, A: float, H: float, R: float, alpha: float) -> float:
    return _over_speed(D, D * (S + A), s, lambda p: (H * (1 + D * p) + D * R * alpha / p) / 2, lambda p: 0)


def unit_cost(D: float, S: float, s: float, A: float, H: float, R: float, alpha: float, **unit: float) -> float:
    """In hundreds of units and in the load Dp, without which SLSQP stops short."""
    r, a, b = unit["r"], unit["a"], unit["b"]

    def cost(x: Any) -> float:
        Q, p = 100 * x[0], x[1] / D
        return float(D * (S + A) / Q + Q * (H * (1 + D * p) + D * R * alpha / p) / 2 + D * (r + a * p + b / p))

    start = [2.0, 0.5]
    scale, spare = cost(start), {"type": "ineq", "fun": lambda x: x[0] * (1 - x[1]) - D * s / 100}
    bounds = [(1e-3, None), (1e-3, 1)]
    found = minimize(lambda x: cost(x) / scale, start, method="SLSQP", bounds=bounds, constraints=[spare], tol=1e-12)
    return cost(found.x)


def value_holding(D: float, S: float, s: float, A: float, I: float, R: float, alpha: float, **unit: float) -> float:
    r, a, b = unit["r"], unit["a"], unit["b"]

    def rate(p: float) -> float:
        return (I * (r + a * p + b / p) * (1 + D * p) + D * R * alpha / p) / 2

    return _over_speed(D, D * (S + A), s, rate, lambda p: r + a * p + b / p)


_BRENT = "SciPy's bounded Brent method"
CASES = {
    "rework.classical": Case(_scenarios("D S s A H p"), classical, "stockpyl's EPQ in a loop", 10**6, 15),
    "rework.fixed-quality": Case(_scenarios("D S s A H R p q"), fixed_quality, _BRENT),
    "rework.flexible": Case(_scenarios("D S s A H R alpha"), flexible, _BRENT),
    "rework.unit-cost": Case(_scenarios("D S s A H R alpha r a b"), unit_cost, "SciPy's SLSQP", 10**5, 300),
    "rework.value-holding": Case(_scenarios("D S s A I R alpha r a b"), value_holding, _BRENT),
    "rework.exact": Case(_scenarios("D S s A H R p q"), exact, _BRENT),
    "rework.corrected": Case(_scenarios("D S s A H R p q"), corrected, _BRENT),
}
