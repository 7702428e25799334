"""A rate for each batch, and batches of one size q.

Given q, each rate has its own small problem, with an exact solution. The cost of the rates is then a minimum of lines
in q, so it is concave and lies above its chords. That leaves a search in q alone.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy as sp

from derivations.batch_sizing.model import m, n, p, q, t
from derivations.batch_sizing.solver import floors
from derivations.batch_sizing.solver.bisection import Bisection, spread_lists
from derivations.batch_sizing.solver.common import Array, Values, as_lists, in_parts, names_in, only
from derivations.batch_sizing.solver.flexible import Flexible, first_rate, later_root, per_unit
from derivations.batch_sizing.solver.floors import Floor, Guess, at_left, at_right, base, high, left, low, right, z
from derivations.batch_sizing.solver.rigid import RigidEqual, highest_searched
from derivations.batch_sizing.solver.structure import equal_batches_add_up, fixed_cost, shipment, unit_cost
from flexsym import Kernel, Plans, rows

_holding = per_unit.coeff(q)  # per unit, and per unit of q
_variable = q * _holding + unit_cost(p)
_shared = fixed_cost / m  # per batch
_weight = sp.Symbol("weight", positive=True)  # the mean of _holding over a lot
_best_size = sp.sqrt(_shared / _weight)
_NEEDED = [*names_in(_variable), "low", "high"]


class FlexibleEqual(Flexible):
    proof = "branch and bound over m and Q in ball arithmetic, with each rate exact, and a proved cut-off for m"
    most, stepwise, chunk, width = 2**16, 256, 4096, 64

    def __init__(self) -> None:
        equal_batches_add_up()
        self.rigid = RigidEqual()
        self.variable, self.holding, self.root = Kernel(_variable), Kernel(_holding), Kernel(later_root)
        self.size, self.cost = Kernel(_best_size), Kernel(_shared / q + z)
        later = (m - 1) * _holding.subs(n, m / 2)  # it is linear in n, which runs from 1 to m - 1
        extremes = [(floors.first_low, high), (floors.first_high, low)]
        weights = [(_holding.subs({n: 0, p: one}) + later.subs(p, rest)) / m for one, rest in extremes]
        self.sizes_between = Kernel([_best_size.subs(_weight, weight) for weight in weights])
        shortfall = floors.least_between(sp.expand(p * (_variable - z)), p, low, high)
        self.proved = Floor(z + floors.least(shortfall, 0) / low)  # z is a rate's cost, and nearly the least
        slope = (at_right - at_left) / (right - left)
        lowest = floors.clipped(sp.sqrt(_shared), floors.root_part(slope), left, right)
        chord = _shared / q + at_left + slope * (q - left)
        self.floor = Floor(floors.least(*(chord.xreplace({q: size}) for size in (lowest, right))))
        self.split = Guess(lowest)
        # The batches' costs are concave in n, so they rise at most this much between two lots.
        bend = (right - left) * (right - left - 1) / ((2 * left - 1) * right)
        neutral = sp.expand(_holding.subs(n, sp.S.Half))  # where no rate changes the stock
        least_half = base + 2 * sp.sqrt(shipment * neutral)
        self.sag = Floor(floors.least(at_left, least_half + (at_right - least_half) / (1 + bend)))
        alone = 2 * sp.sqrt(shipment * _holding)  # at its own best size; concave in p
        chord = (1 - t) * alone.subs(p, low) + t * alone.subs(p, right) + unit_cost(low + (right - low) * t)
        faster = alone.subs(p, right) + floors.least_between(unit_cost(p), p, right, high)
        self.marginal = Floor(floors.least(floors.least_between(chord, t, 0, 1), faster))

    def _rates(self, values: Values, size: Array) -> tuple[Values, Array]:
        """Each lot's batches, last to first after the first, at their best rates; and what they cost."""
        owner, place = spread_lists(values["m"])
        each = rows(only(values, _NEEDED), owner)
        each |= {"q": size[owner], "n": place.astype(float), "owner": owner}
        first = np.flatnonzero(place == 0)
        rate = np.maximum(np.fmin(self.root(each), each["high"]), each["low"])
        rate[first] = first_rate(values, size)
        each["low"][first], each["high"][first] = values["first_low"], values["first_high"]
        cost, slowest = self.variable(each, p=rate), self.variable(each, p=each["low"])
        return each | {"p": np.where(slowest < cost, each["low"], rate)}, np.minimum(slowest, cost)

    def _proved(self, each: Values, cost: Array) -> Array:
        """Lower bounds. A batch's least cost is concave in n, so a run at the lowest rate needs only its ends."""
        slow = (each["p"] == each["low"]) & (each["n"] > 0)
        needed = np.flatnonzero(~(slow & np.roll(slow, 1) & np.roll(slow, -1)))
        bounds = np.interp(np.arange(cost.size), needed, self.proved(rows(each, needed), z=cost[needed]))
        rounding = (each["n"].max() + 9) * 2.0**-52 * abs(bounds).max()  # of the interpolation and of the mean
        return np.nan_to_num(bounds - rounding, nan=-np.inf, neginf=-np.inf)

    def _at(self, values: Values, size: Array, _: Array = None) -> tuple[Array, Array, Array]:
        means = np.empty(size.size)
        for part in in_parts(values["m"]):
            each, cost = self._rates(rows(values, part), size[part])
            if "exact" in values:
                cost = self._proved(each, cost)
            means[part] = np.bincount(each["owner"], cost) / values["m"][part]
        return self.cost(values, q=size, z=means), np.full(size.size, np.inf), means

    def probe(self, values: Values, m: Array, cap: Array) -> tuple[Array, ...]:
        def inside(part: Values, small: Array, large: Array) -> tuple[Array, Array]:
            ends = {**part, "left": small[0], "right": large[0], "at_left": small[3], "at_right": large[3]}
            margin = (large[0] - small[0]) / 64
            return self.floor(ends), np.clip(self.split(ends), small[0] + margin, large[0] - margin)

        known = {**values, "m": m}
        smallest, largest = self.sizes_between(known)
        found = Bisection(self._at, inside, known, cap).over(smallest * 0.999, largest * 1.001)
        return found.value, found.low, found.best[0]

    def between(self, values: Values, fewer: Array, more: Array) -> Array:
        return self.sag(values, left=fewer[0], right=more[0], at_left=fewer[2], at_right=more[2])

    def beyond(self, values: Values, m: Array, best: Array) -> Array:
        """A longer lot is a lot of m batches, and further batches whose units each cost at least this."""
        return self.marginal(values, n=m, right=np.clip(values["design"], values["low"], values["high"]))

    def plan(self, values: Values, point: Array) -> tuple[Values, Array]:
        known, size = {**values, "m": point[0]}, point[3].copy()
        open_ = np.arange(size.size)
        for _ in range(50):  # the best rates for the size, and the best size for the rates: each lowers the cost
            part = rows(known, open_)
            each = self._rates(part, size[open_])[0]
            new = self.size(part, weight=np.bincount(each["owner"], self.holding(each)) / part["m"])
            moved, size[open_] = abs(new / size[open_] - 1) > 1e-12, new
            if not (open_ := open_[moved]).size:
                break
        each, cost = self._rates(known, size)
        count = point[0][each["owner"]]
        order = (np.arange(count.size) - each["n"] + (count - each["n"]) % count).astype(int)
        plan = {"m": point[0], "Q": point[0] * size, "p": as_lists(each["p"][order], point[0])}
        return plan, self.cost(known, q=size, z=np.bincount(each["owner"], cost) / point[0])

    def from_rigid(self, values: Values, rigid: Plans) -> Plans:
        return self.with_count(values, rigid.plan["m"])

    def searched(self, values: Values) -> Values:
        return {"first_low": values["design"], "high": highest_searched(values)}

    def batches(self, values: Values, plan: Values) -> Values:
        found = self.laid_out(plan)
        count = plan["m"][found["owner"]]
        return found | {"q": plan["Q"][found["owner"]] / count, "n": (count - found["place"]) % count}

    def exact_batches(self, data: Values, lot: Any, rates: list[Any]) -> list[Values]:
        return [{"q": lot / len(rates), "p": rate, "n": -k % len(rates)} for k, rate in enumerate(rates)]
