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
