"""The short-season models, solved by SciPy one scenario at a time.

The peer is told as much as the solver knows. Where D ≤ P0 it searches the idle starts alone, in one dimension. Where
D > P0 the cost has up to three valleys, and it also runs SLSQP inside the region, and searches the kink P1 = P0.
"""

from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from . import Case


def scenarios(power: int, count: int, rng: np.random.Generator) -> dict[str, Any]:
    """Around the paper's data; in a fifth of them the demand exceeds the design rate."""

    def spread(low: float, high: float) -> Any:
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    P0, C0 = spread(1e4, 1e6), spread(10, 200)
    D, a = P0 * rng.uniform(0.4, 1.15, count), C0 / P0**power * spread(0.003, 1)
    return {"D": D, "P0": P0, "C0": C0, "R": spread(0.05, 0.5), "K": C0 * spread(1e-4, 0.1), "a": a}


def peer(power: int, D: float, P0: float, C0: float, R: float, K: float, a: float) -> float:
    def cost(P1: float, T1: float) -> float:
        T2 = 1 - T1
        P2 = (D - P1 * T1) / T2
        first, second = (P * (C0 + a * abs(P - P0) ** power) for P in (P1, P2))
        return first * T1 * (1 + R * (T1 / 2 + T2)) + second * T2 * (1 + R * T2 / 2) + K * (P1 + abs(P2 - P1))

    def along(P1: float, low: float, high: float) -> float:
        found = minimize_scalar(partial(cost, P1), bounds=(low, high), method="bounded", options={"xatol": 1e-7})
        return min(found.fun, cost(P1, low))

    kink = max(1 - D / P0, 0)
    best = min(along(0, kink, 0.999), along(0, 0, kink) if kink else np.inf)
    if D > P0:
        inner = minimize(
            lambda x: cost(x[0] * D, x[1]) / best,
            [(3 + P0 / D) / 4, 0.6],
            method="SLSQP",
            bounds=[(P0 / D if power == 1 else 0.5, 1), (0.2, 0.999)],
            options={"ftol": 1e-12},
        )
        best = min(best, inner.fun * best, along(P0, 0, 0.999) if power == 1 else np.inf)
    return float(best)


CASES = {
    f"short-season.{name}": Case(partial(scenarios, power), partial(peer, power), "bounded Brent, and SLSQP if D > P0")
    for name, power in [("linear", 1), ("quadratic", 2)]
}


def revised_seasons(count: int, rng: np.random.Generator) -> dict[str, Any]:
    """Around Example 3.1. Each scenario takes one of 100 sets of five forecasts."""
    typical = {"P0": 110_000, "C0": 50, "R": 0.15, "K": 0.1, "a": 2.2e-5}
    texts = [
        " ".join(f"{k / 5}:{low}:{low + 20_000}" for k, low in enumerate(rng.integers(70_000, 100_000, 5)))
        for _ in range(100)
    ]
    found = {name: value * 2 ** rng.uniform(-1, 1, count) for name, value in typical.items()}
    return found | {"forecasts": np.array(texts, dtype=object)[rng.integers(0, len(texts), count)]}


def revising(P0: float, C0: float, R: float, K: float, a: float, forecasts: str) -> float:
    known = [[float(part) for part in item.split(":")] for item in forecasts.split()]
    stock = rate = total = 0.0
    for (time, low, high), until in zip(known, [*(row[0] for row in known[1:]), 1.0], strict=True):
        left, need = 1 - time, max((low + high) / 2 - stock, 0)
        waits = 0 < need < (R * (C0 - a * P0) * left**2 - 2 * K) / (2 * a)
        idle = left - (2 * (K + a * need) / (R * (C0 - a * P0))) ** 0.5 if waits else 0
        for start, end, new in ((time, min(time + idle, until), 0), (time + idle, until, need / (left - idle))):
            if end > start:
                made = new * (end - start)
                total += K * abs(new - rate) + made * (C0 + a * abs(new - P0)) * (1 + R * (1 - (start + end) / 2))
                stock, rate = stock + made, new
    return total


CASES["short-season.forecast-revision"] = Case(revised_seasons, revising, "the procedure in a Python loop", 10**5, 3)
