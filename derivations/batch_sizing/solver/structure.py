"""The structure that the solvers rely on, read from model.py and proved of it.

The prices may be anything of the right sign, and the solvers follow them. The bounds are argued for the stock of
batches that are made back to back and used at a steady rate, so any other stock is refused.
"""

from functools import cache

import sympy as sp

from derivations.batch_sizing import model
from derivations.batch_sizing.model import D, Policy, Q, d, i, m, n, p, p_max, p_min, q, q_1, rate
from flexsym import relation, relies_on, weights_of

PRICES = [d, model.h, model.c_S, model.c_T, model.a_0, model.a_1, model.a_2]

_stock, _making = sp.symbols("stock making", real=True)
_LINEAR = "a lot's cost is linear in its number of batches, its stock and its production cost"
setup, shipment, holding, _markup = weights_of(
    _LINEAR, Policy(Q, _stock, sp.S.Zero, Q, _making).cost * Q / D, [1, m, _stock, _making]
)
fixed_cost, unit_cost = setup + m * shipment, sp.Lambda(p, sp.expand(_markup * model.unit_cost(p)))
curvature, tilt, _ = weights_of("the unit cost is a parabola in the rate", unit_cost(p), [p**2, p, 1])

_used = (fixed_cost + holding).free_symbols - {m} | unit_cost.free_symbols
relies_on("no price depends on the plan, on D or on the limits of the rate", _used <= set(PRICES))
relies_on("shipments and stock cost something, and setups earn nothing", shipment > 0, holding > 0, setup >= 0)
relies_on("the unit cost is least at the design rate", curvature > 0, sp.Eq(2 * curvature * model.design_rate, -tilt))
relies_on("only p_min and p_max limit a rate", model.limits(p) == [p >= p_min, p <= p_max])
relies_on(
    "the batches are made back to back, and used at the rate d",
    relation(model.triangles(q, p), "=", q**2 * (1 / p + 1 / d) / 2),
    relation(model.lead(q_1, q, p), "=", q_1 / d - q / p),
    relation(model.growth, "=", p / d),
)

# What one batch costs, if it is charged with the wait that it adds to n batches: itself and those after it.
# For the first batch of a lot, and for every batch of an unequal lot, n = 0.
batch_stock = holding * (model.triangles(q, p) + n * q * model.lead(q, q, p))
batch_cost = shipment + batch_stock + q * unit_cost(p)


def _costs(policy: Policy, structure: str, lot: sp.Expr, batches: sp.Expr) -> None:
    whole = relation(policy.cost, "=", D / lot * (setup + batches))
    relies_on(structure, relation(policy.lot, "=", lot), whole, given=[p > d])


@cache
def one_rate(policy: Policy, stock: sp.Expr) -> sp.Expr:
    """W, once it is proved to be `stock`, and the cost to be that of a lot whose stock is W Q²/2."""
    W, lot = policy.carrying_per_unit, policy.scale * policy.lot.subs(policy.scale, 1)
    relies_on(f"a lot of size Q holds the stock ({stock}) Q²/2", relation(W, "=", stock), given=[p > d])
    batches = m * shipment + holding * W * lot**2 / 2 + lot * unit_cost(p)
    _costs(policy, "a lot's stock grows as its square, and its production cost in proportion", lot, batches)
    return W


def equal_batches_add_up() -> None:
    each = sp.Lambda((p, n), batch_cost.subs(q, Q / m))
    batches = each(rate[1], 0) + sp.Sum(each(rate[i], m - i + 1), (i, 2, m))
    _costs(model.flexible_equal(), "a lot costs its setup and the sum of its equal batches' costs", Q, batches)


def growing_batches_add_up() -> None:
    size = q_1 * sp.Product(rate[model.j] / d, (model.j, 2, i))
    batches = sp.Sum(batch_cost.xreplace({q: size, p: rate[i], n: 0}), (i, 1, m))
    structure = "a lot costs its setup and the sum of its growing batches' costs"
    _costs(model.flexible_unequal(), structure, sp.Sum(size, (i, 1, m)), batches)
