"""The structure that the solver and its certificate rely on, read from model.py and proved of it."""

import sympy as sp

from derivations.lead_time import model as m
from derivations.lead_time.model import L, T, q, r1, r2, t, y1, y2
from flexsym import relation, relies_on, weights_of

COSTS = (m.c1, m.c2, m.h1, m.h2, m.h11, m.b, m.p, L, T)

_LINEAR = "the cost is linear in the squared rates, the stocks, the quantity and the expected surplus and shortage"
_weights = weights_of(_LINEAR, m.cost, [*m.efforts, *m.stocks, m.left_over, m.unmet, q, 1])
making1, making2, holding1, holding2, over, under, per_unit, _ = _weights

relies_on(_LINEAR, sp.Tuple(*_weights).free_symbols <= set(COSTS))
relies_on("speed costs something at each stage", making1 > 0, making2 > 0)
relies_on("no stock earns money", holding1 >= 0, holding1 + holding2 >= 0)
relies_on("the cost of missing the demand is convex in the quantity", over + under >= 0)
relies_on(
    "each stage starts from nothing, both end level, and they have the time from L to T",
    m.apart.boundary == (sp.Eq(y1(r1), 0), sp.Eq(y2(r2), 0), sp.Eq(y1(T), y2(T))),
    m.apart.spans == {y1(t): (r1, T), y2(t): (r2, T)},
    relation(m.window, "=", T - L),
)
relies_on(
    "the parabolas are the extremals of this cost",
    relation(4 * making1 * m.bend1, "=", holding1),
    relation(4 * making2 * m.bend2, "=", holding2),
    relation(4 * (making1 + making2) * m.shared_bend, "=", holding1 + holding2),
)
_selling = per_unit + over * m.chance - under * (1 - m.chance)
relies_on(
    "the marginal cost is this cost's slope in the quantity",
    relation(m.marginal, "=", 2 * making1 * m.end_rates[0] + 2 * making2 * m.end_rates[1] + _selling),
)
