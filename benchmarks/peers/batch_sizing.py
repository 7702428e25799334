"""Scenarios around the paper's Table 1. Each peer tries one number of batches after another."""

import math
from functools import partial

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from benchmarks.peers import Case


def scenarios(count, rng):
    def between(low, high):
        return np.exp(rng.uniform(math.log(low), math.log(high), count))

    d = between(200, 400)
    p_min, a0 = d * (1 + between(0.04, 0.3)), between(5e-5, 5e-3)
    design = p_min * (1 + between(0.03, 0.3))
    costs = {"h": between(2, 20), "c_S": between(100, 600), "c_T": between(100, 500)}
    unit = {"a0": a0, "a1": 2 * a0 * design, "a2": a0 * design**2 + between(1, 5)}
    return {
        "D": between(500, 2000),
        "d": d,
        **costs,
        **unit,
        "p_min": p_min,
        "p_max": design * (1 + between(0.02, 0.5)),
    }


def equal_stock(m, p, d):
    return 1 / d + (2 - m) / (m * p)


def unequal_stock(m, p, d):
    return (1 / d - 1 / p) / math.tanh(m * math.log(p / d) / 2)


def rigid(stock, D, d, h, c_S, c_T, a0, a1, a2, p_min, p_max):
    """The best m falls as p rises. For each m between the extremes, a local search and the lowest rate."""

    def cost(p, m):
        return math.sqrt(2 * h * (c_S + m * c_T) * stock(m, p, d)) + (a0 * p - a1) * p + a2

    def best_count(p, m):
        while cost(p, m + 1) < cost(p, m):
            m += 1
        return m

    fewest, best = best_count(p_max, 1), math.inf
    for m in range(fewest, best_count(p_min, fewest) + 1):
        found = minimize_scalar(cost, bounds=(p_min, p_max), args=(m,), method="bounded", options={"xatol": 1e-3})
        best = min(best, found.fun, cost(p_min, m))
    return D * best


def equal_cost(growth, d, fixed, a0, a1, a2):
    """A unit's cost and its gradient in the rates, which are given as multiples of d."""
    m, p = growth.size, d * growth
    weights = (2 * np.arange(m) - 2 * m + 1) / m**2
    weights[0] = 1 / m**2
    root = math.sqrt(fixed * (1 / d + weights @ (1 / p)))
    return root + np.mean((a0 * p - a1) * p + a2), d * ((2 * a0 * p - a1) / m - fixed * weights / (2 * root * p**2))


def unequal_cost(growth, d, fixed, a0, a1, a2):
    p, sizes = d * growth, np.cumprod(growth) / growth[0]
    stock, making, lot = sizes**2 * (1 / p + 1 / d), sizes * ((a0 * p - a1) * p + a2), sizes.sum()
    root = math.sqrt(fixed * stock.sum())
    cost = (root + making.sum()) / lot
    later = np.cumsum((fixed * stock / root + making - cost * sizes)[::-1])[::-1]
    later[0] = 0
    return cost, d * (later / p + sizes * (2 * a0 * p - a1) - fixed * (sizes / p) ** 2 / (2 * root)) / lot


def flexible(cost, D, d, h, c_S, c_T, a0, a1, a2, p_min, p_max):
    """SLSQP with exact gradients, until the cost has risen twice. That is no proof, but it is enough here."""
    best, rises, m = math.inf, 0, 0
    while rises < 2:
        m += 1
        args, limits = (d, 2 * h * (c_S + m * c_T), a0, a1, a2), [(p_min / d, p_max / d)] * m
        start = np.full(m, a1 / (2 * a0 * d))
        found = minimize(cost, start, args, "SLSQP", True, bounds=limits, options={"ftol": 1e-9}).fun
        best, rises = min(best, found), 0 if found < best else rises + 1
    return D * best


_BRENT, _SLSQP = "SciPy's bounded Brent search for each m", "SciPy's SLSQP for each m"
CASES = {
    "batch-sizing.rigid-equal": Case(scenarios, partial(rigid, equal_stock), _BRENT),
    "batch-sizing.rigid-unequal": Case(scenarios, partial(rigid, unequal_stock), _BRENT),
    "batch-sizing.flexible-equal": Case(scenarios, partial(flexible, equal_cost), _SLSQP),
    "batch-sizing.flexible-unequal": Case(scenarios, partial(flexible, unequal_cost), _SLSQP),
}
