"""The cost of a chain of unequal batches, link by link, and a lower bound on it.

In the sizes of the batches, the stock is a convex quadratic, and a batch's production cost is convex wherever p c(p)
is: above two thirds of the design rate. Below that, a chord from `low` to `knee` stands in, which makes its convex
hull. The lower bound replaces the stock by a tangent, which leaves one exact minimisation for each batch.

Arrays have a row for each batch and a column for each chain, longest first. Sizes beyond a chain's end are 0.
`limits` stacks `low`, `high` and `knee`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy as sp

from derivations.batch_sizing.model import d, growth, n, p, q
from derivations.batch_sizing.solver import floors, structure
from derivations.batch_sizing.solver.common import Array, Values, names_in, only
from derivations.batch_sizing.solver.floors import Floor, Guess, base, first_high, first_low, high, low, z
from derivations.batch_sizing.solver.structure import curvature, fixed_cost, setup, shipment, tilt, unit_cost
from flexsym import Kernel, rows

x, knee = sp.symbols("x knee", positive=True)  # x is the size of the batch before
v, v1, v2 = sp.symbols("v v1 v2", real=True)  # the cost of what follows, and its slope and curvature in q
on = sp.Symbol("on", real=True)  # 1 on the chord, and otherwise 0

NEEDED = names_in(structure.batch_cost)
holding = sp.expand(structure.batch_stock.subs(n, 0))
rate_between = sp.solve(growth * x - q, p)[0]
linked = sp.expand(holding.subs(p, rate_between))
per_time = sp.expand(p * unit_cost(p))
chord = sp.rem(per_time, sp.expand((p - low) * (p - knee)), p)
hull = on * chord + (1 - on) * per_time

touching = Guess(floors.clipped(-tilt - curvature * low, 2 * curvature, low, high))  # the chord is a tangent there
grown = Kernel(x * growth)
_parts = Kernel([holding, q * unit_cost(p)])
_excess = Kernel(q / p * sp.factor(per_time - chord))
_scale = Kernel([sp.sqrt(fixed_cost / v), 2 * sp.sqrt(fixed_cost * v)])


def spans(nodes: Values) -> list[tuple[int, slice]]:
    """For each batch after the first, the chains that have it."""
    longer = np.searchsorted(-nodes["m"], -np.arange(1, nodes["m"][0])).tolist()
    return [(k, slice(count)) for k, count in enumerate(longer, start=1)]


def shape(nodes: Values, rates: Array) -> Array:
    """Sizes that go with these rates, ending in 1."""
    present = np.arange(len(rates))[:, None] < nodes["m"]
    logs = np.cumsum(np.log(np.where(present, grown(nodes, x=1.0, p=rates), 1)), axis=0)
    return np.where(present, np.exp(np.maximum(logs - logs[-1], -200)), 0)


def priced(nodes: Values, sizes: Array, rates: Array, limits: Array) -> tuple[Array, Array, Array]:
    """At the best scale: the sizes, a unit's cost with the hulls, and what each hull leaves out of it."""
    stock, production = (part.sum(axis=0) for part in _parts(nodes, q=sizes, p=rates))
    lot, (scale, root) = sizes.sum(axis=0), _scale(nodes, v=stock)
    excess = np.zeros((1, lot.size))
    if (bent := rates < limits[2]).any():
        excess = np.where(bent, _excess(nodes, q=sizes, p=rates, low=limits[0], knee=limits[2]), 0) / lot
    return sizes * scale, (root + production) / lot - excess.sum(axis=0), excess


def _floors() -> tuple[Any, Any, Any]:
    """Everything after a batch of size y costs at least v + v1 y, if z is taken off for each unit."""
    slope = unit_cost(p) - z + v1 + linked.diff(q)
    earlier = linked.diff(x) + floors.least_between(sp.expand(p * slope), p, low, high) / d
    making, using = holding.coeff(p, -1) / p, holding.coeff(p, 0)
    slope = unit_cost(p) - z + v1 + using.diff(q)
    gain = floors.positive_part(-slope) ** 2 * q**2 / (4 * making)  # the most that a first batch of any size saves
    turning = sp.Poly(slope + 2 * p * slope.diff(p), p).integrate().as_expr()  # falls where the gain rises
    rates = first_low, first_high, floors.valley(turning, p, first_low, first_high)
    lot = setup + v + shipment - using + floors.least(*(-gain.xreplace({p: rate}) for rate in rates))
    # A lot that beats z has at least K/(z - base) units, over which a shortfall is spread.
    return (
        Floor(earlier),
        Floor(v + shipment - linked),
        Floor(z + floors.least(lot, 0) * floors.positive_part(z - base) / fixed_cost),
    )


_slope, _constant, _unit = _floors()


def lower_bound(nodes: Values, sizes: Array, limits: Array, level: Array) -> Array:
    """Valid for any sizes and any level. It is sharp when they are the optimal sizes and their cost with the hulls."""
    known: Values = only(nodes, NEEDED)
    known |= {"z": level, "v": np.zeros(level.size), "v1": np.zeros(level.size)}
    for k, span in reversed(spans(nodes)):
        stage = rows(known, span) | {"x": sizes[k - 1, span], "q": sizes[k, span]}
        known["v1"][span] = _slope(stage, low=limits[0, k, span], high=limits[1, k, span])
        known["v"][span] = _constant(stage)
    return np.fmax(_unit(nodes | known, q=sizes[0]), nodes["base"])
