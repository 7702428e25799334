"""Writes stockpyl.json: seeded data for textbook models, with the plans and costs that stockpyl 1.0.2 gives for them.

stockpyl is no dependency of the tests, so its figures are stored. `make benchmarks` installs it.
"""

import json
from pathlib import Path

import numpy as np
from scipy import stats
from stockpyl import eoq, newsvendor, rq


def backorders(K, h, b, D):
    Q, share, cost = eoq.economic_order_quantity_with_backorders(K, h, b, D)
    return Q, share * Q, cost


def discounted(method):
    def solved(K, i, D, b_1, b_2, c_0, c_1, c_2):
        Q, _, cost = method(K, i, D, [0, b_1, b_2], [c_0, c_1, c_2])
        return Q, cost

    return solved


def reorder_point(K, h, p, D, m, s):
    lead = m / D
    r, Q, cost = rq.r_q_eil_approximation(h, p, K, D, s / lead**0.5, lead, tol=1e-10)
    return Q, r, cost


def vendor(law):
    return lambda h, p, **more: newsvendor.newsvendor_continuous(h, p, demand_distrib=law(**more))


LOT, SALES = {"K": (5, 200), "h": (0.1, 5), "D": (200, 3000)}, {"h": (0.1, 1), "p": (1, 5)}
PRICES = {"K": (5, 200), "i": (0.1, 0.4), "D": (200, 3000), "b_1": (100, 500), "b_2": (600, 3000)}
PRICES |= {"c_0": (5, 5.1), "c_1": (4.9, 5), "c_2": (4.8, 4.9)}
MODELS = {
    "eoq": (lambda K, h, D: eoq.economic_order_quantity(K, h, D), LOT),
    "backorders": (backorders, LOT | {"b": (1, 9)}),
    "epq": (lambda K, h, D, P: eoq.economic_production_quantity(K, h, D, P), LOT | {"P": (3100, 9000)}),
    "all-units": (discounted(eoq.economic_order_quantity_with_all_units_discounts), PRICES),
    "incremental": (discounted(eoq.economic_order_quantity_with_incremental_discounts), PRICES),
    "normal": (lambda h, p, m, s: newsvendor.newsvendor_normal(h, p, m, s), SALES | {"m": (50, 5000), "s": (2, 15)}),
    "poisson": (lambda h, p, m: newsvendor.newsvendor_poisson(h, p, m), SALES | {"m": (3, 600)}),
    "uniform": (vendor(lambda a, b: stats.uniform(a, b - a)), SALES | {"a": (5, 50), "b": (60, 200)}),
    "exponential": (vendor(lambda m: stats.expon(scale=m)), SALES | {"m": (5, 200)}),
    "gamma": (vendor(lambda k, s: stats.gamma(k, scale=s)), SALES | {"k": (1.2, 9), "s": (2, 30)}),
    "reorder-point": (reorder_point, LOT | {"h": (0.1, 1), "p": (5, 20), "m": (80, 200), "s": (10, 40)}),
}

if __name__ == "__main__":
    rng, lines = np.random.default_rng(0), []
    for name, (peer, ranges) in MODELS.items():
        rows = [{x: float(f"{rng.uniform(*ends):.4g}") for x, ends in ranges.items()} for _ in range(12)]
        *plan, cost = (
            [float(f"{value:.12g}") for value in column] for column in zip(*(peer(**row) for row in rows), strict=True)
        )
        entry = {"data": {x: [row[x] for row in rows] for x in ranges}, "plan": plan, "cost": cost}
        lines.append(f"{json.dumps(name)}: {json.dumps(entry)}")
    Path(__file__).with_name("stockpyl.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
