"""A rate for each batch, and batches that grow so that none waits."""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy as sp

from derivations.batch_sizing import model
from derivations.batch_sizing.model import d, growth, m, n, p, p_max, p_min, q
from derivations.batch_sizing.solver import floors
from derivations.batch_sizing.solver.chains import best_chains
from derivations.batch_sizing.solver.common import Array, Values, as_lists
from derivations.batch_sizing.solver.flexible import Flexible, per_unit
from derivations.batch_sizing.solver.floors import Floor, at_left, base, clipped, left, low, positive_part, right, z
from derivations.batch_sizing.solver.rigid import RigidUnequal
from derivations.batch_sizing.solver.structure import curvature, growing_batches_add_up, shipment, unit_cost
from flexsym import Kernel, range_of, rows

_holding = per_unit.coeff(q).subs(n, 0)
_alone = 2 * sp.sqrt(shipment * _holding)  # a unit's share of its batch's shipment and stock, at the best size
_CELLS = 2**18  # batches that are worked on at once


class FlexibleUnequal(Flexible):
    proof = "convex bounds in ball arithmetic for each m, with a proved cut-off for m"
    grows = True
    most, stepwise, chunk = 512, 64, 16384  # the last few scenarios of a chunk take many short steps

    def __init__(self) -> None:
        growing_batches_add_up()
        self.rigid = RigidUnequal()
        self.logs = Kernel(sp.log(growth))
        # The last `left` batches of a lot hold at least their share of its units.
        self.sag = Floor(base + (at_left - base) * left / (right - 1))
        self.single = Floor(base + _alone.subs(p, p_max))
        # A batch pays, against the unit cost z, only between two sizes. `span` is the logarithm of their ratio.
        design, fastest, span, paired = sp.symbols("design fastest span paired", positive=True)
        margin = (z - base) / _alone.subs(p, fastest)
        largest = (z - base) / _holding.subs(p, p_max)
        push = -largest * _holding.diff(p).subs(p, design)  # no batch that pays gains from a rate above `fastest`
        room = p_max - design
        let = {
            design: clipped(*sp.fraction(model.design_rate), p_min, p_max),
            fastest: p_max - clipped(positive_part(2 * curvature * room - push), 2 * curvature, 0, room),
            span: 2 * sp.log(1 + positive_part(margin - 1) + floors.root_part(margin**2 - 1)),
            paired: d * sp.exp(span / sp.floor(m / 2)),
        }
        self.outgrown = Floor(m * sp.log(growth.subs(p, low)) - span, let)
        slow = paired / growth.subs(p, low)
        self.wasteful = Floor(floors.least(design - paired, (_alone + unit_cost(p)).subs(p, slow) - z), let)

    def _solved(self, values: Values, m: Array, cap: Array, still: float) -> tuple[Array, Array, Array, Array]:
        """The cost, a lower bound and the lot; and, if the rates are to come to rest, their lists."""
        order, done = np.argsort(-m, kind="stable"), 0
        found, lists = np.empty((3, m.size)), np.empty(m.size, dtype=object)
        while done < m.size:
            top = m[order[done]]
            chosen = order[done : done + max(_CELLS // int(top), 1)]
            chosen = chosen[: max(np.count_nonzero(m[chosen] > 0.6 * top), 512)]  # short chains are padded
            part: dict[str, Any] = rows(values, chosen) | {"m": m[chosen], "still": still}
            # As much growth in all as the rigid optimum has.
            share = np.minimum(part["guess"] / part["m"], 1)
            start = np.clip(
                part["d"] * np.exp(self.logs(part, p=part["rigid_rate"]) * share), part["low"], part["high"]
            )
            *numbers, rates = best_chains(part, start, cap[chosen])
            found[:, chosen], done = numbers, done + chosen.size
            if np.isfinite(still):
                lists[chosen] = as_lists(rates.T[np.arange(top) < part["m"][:, None]], part["m"])
        return found[0], found[1], found[2], lists

    def probe(self, values: Values, m: Array, cap: Array) -> tuple[Array, ...]:
        return self._solved(values, m, cap, np.inf)[:2]

    def between(self, values: Values, fewer: Array, more: Array) -> Array:
        return self.sag(values, left=fewer[0], right=more[0], at_left=fewer[2])

    def beyond(self, values: Values, m: Array, best: Array) -> Array:
        """A batch that does not pay can be dropped from either end, and from the middle if the growth there is slow.

        What is left has grown by less than `span`, which m more batches would exceed.
        """
        enough = self.outgrown(values, m=m, z=best) >= 0
        enough |= (m > 1) & (self.wasteful(values, m=np.maximum(m, 2), z=best) >= 0)
        return np.where(enough, best, self.single(values))

    def plan(self, values: Values, point: Array) -> tuple[Values, Array]:
        cost, _, lot, rates = self._solved(values, point[0], np.full(point[0].size, np.inf), 1e-8)
        return {"m": point[0], "Q": lot, "p": rates}, cost

    def batches(self, values: Values, plan: Values) -> Values:
        found = self.laid_out(plan)
        owner, steps = found["owner"], self.logs(d=values["d"][found["owner"]], p=found["p"])
        shares = np.exp(steps - _from_here_on(owner, steps))
        return found | {"q": shares * (plan["Q"] / np.bincount(owner, shares))[owner], "n": 0}

    def knock_on(self, values: Values, batches: Values, by_size: Array) -> tuple[Array, Array]:
        """A batch's growth scales its own size, and that of every later one."""
        owner, effects = batches["owner"], batches["q"] * by_size
        scale = np.bincount(owner, abs(effects))[owner] + np.finfo(float).tiny
        later = scale * _from_here_on(owner, effects / scale) * (batches["place"] > 0)
        by_rate, by_demand = Kernel([sp.log(growth).diff(x) for x in (p, d)])(values, p=batches["p"])
        return later * by_rate, later * by_demand

    def exact_batches(self, data: Values, lot: Any, rates: list[Any]) -> list[Values]:
        def ball(expr: sp.Expr, **more: Any) -> Any:
            ends = range_of(expr, {**data, **more})
            return ends.low.union(ends.high)

        shares = [ball(sp.S.One)]
        for rate in rates[1:]:
            shares.append(shares[-1] * ball(growth, p=rate))
        first = ball(lot) / sum(shares)
        return [{"q": first * share, "p": rate, "n": 0} for share, rate in zip(shares, rates, strict=True)]


def _from_here_on(owner: Array, items: Array) -> Array:
    """Each item's sum with the later ones of its owner."""
    running = np.cumsum(items)
    return running[np.cumsum(np.bincount(owner)) - 1][owner] - running + items
