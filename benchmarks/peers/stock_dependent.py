"""Stock-dependent demand: SLSQP on the paper's formulas, beside the closed form for never stopping.

From its one start it misses the optimum in about one scenario in 300. L-BFGS-B and Nelder-Mead miss more.
"""

from math import exp, log

import numpy as np
from scipy.optimize import minimize

from benchmarks.peers import Case

EXAMPLE = {
    **{"D": 50, "theta": 0.05, "gamma": 0.1, "S0": 100, "C_s": 300},
    **{"C_h": 0.1, "S_p": 6, "r": 1, "g": 250, "alpha": 0.01},
}


def scenarios(count: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Every parameter within 50% of the example's, as in the paper's Table 1."""
    return {name: value * rng.uniform(0.5, 1.5, count) for name, value in EXAMPLE.items()}


def peer(**given: float) -> float:
    D, theta, gamma, S0, C_s, C_h, S_p, r, g, alpha = (float(given[name]) for name in EXAMPLE)
    k, base = theta + gamma, D + gamma * S0
    least, holding = base + theta * S0, C_h + theta * S_p
    last = log(least / base) / theta

    def running(P: float) -> float:
        return (S_p - r) * P - g - alpha * P * P

    def loss(plan: np.ndarray) -> float:
        """In log(P - least) and log(1 + t2 - t1), which are scaled alike."""
        x, overrun = exp(plan[0]), exp(plan[1]) - 1
        first, rise = log(1 + theta * S0 / x) / theta, x * (1 - exp(-k * overrun)) / k
        third = log(1 + k * rise / least) / k
        held = ((least + x - base) * first - base * last) / theta + ((least + x - D) * overrun - D * third) / k
        return -(running(least + x) * (first + overrun) - holding * held - C_s) / (first + overrun + third + last)

    rate = max((S_p - r - holding / k) / (2 * alpha), least)
    found = minimize(loss, [log(least), 1.5], method="SLSQP", bounds=[(-10, 10), (0, 10)], options={"ftol": 1e-9})
    return float(max(-found.fun, running(rate) - holding * (rate - D) / k))


CASES = {"stock-dependent.cycle": Case(scenarios, peer, "SciPy's SLSQP")}
