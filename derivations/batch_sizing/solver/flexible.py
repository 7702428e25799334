"""What the two flexible policies share: a plan is a list of batches, and its cost is the sum of theirs."""

from __future__ import annotations

from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import sympy as sp
from flint import ctx

from derivations.batch_sizing.model import D, Q, m, n, p, q
from derivations.batch_sizing.solver import common
from derivations.batch_sizing.solver.bisection import spread_lists
from derivations.batch_sizing.solver.common import NAMES, Array, Batches, Values, as_lists, names_in, only
from derivations.batch_sizing.solver.rigid import Rigid
from derivations.batch_sizing.solver.structure import PRICES, batch_cost, curvature, setup
from flexsym import Candidate, Kernel, Plans, Status, check_objective, exact, range_of, rows

LONGEST = 2**20  # list of rates that is ever returned
per_unit = sp.collect(sp.expand(batch_cost / q), q, sp.factor)
total = (setup + sp.Symbol("batches", real=True)) * D / Q

# The terms of each sign are summed apart, so that the check of a plan's cost can allow for what cancels.
_charges = sp.Add(*(term for term in sp.expand(batch_cost).args if not term.could_extract_minus_sign()))
_both_signs = Kernel([_charges, sp.expand(_charges - batch_cost)])
_own_cost = Kernel(total, let={sp.Symbol("batches", real=True): sp.Symbol("charges") - sp.Symbol("credits")})

# A batch's best rate is the largest root of p³ - 3 third p² + pull, where the unit cost's slope meets the stock's.
_cubic = sp.Poly(sp.expand(per_unit.diff(p) * p**2 / (2 * curvature)), p).all_coeffs()
third, pull = -_cubic[1] / 3, sp.factor(_cubic[3])
later_root = third * (1 + 2 * sp.cos(sp.acos(1 - pull / (2 * third**3)) / 3))  # if pull > 0, and where it is real
_push = -pull.subs(n, 0)
_cardano = sp.cbrt(third**3 + _push / 2 + sp.sqrt(_push * (third**3 + _push / 4)), evaluate=False)
first_root = third + _cardano + third**2 / _cardano  # for n = 0
_first_root = Kernel(first_root)


def first_rate(values: Values, size: Array) -> Array:
    """The best rate for a first batch of this size. With a linear unit cost there is no root: the fastest."""
    return np.maximum(np.fmin(_first_root(values, q=size), values["first_high"]), values["first_low"])


class Flexible(Batches):
    rigid: Rigid

    def batches(self, values: Values, plan: Values) -> Values:
        """Every lot's batches end to end: `owner`, `place` in the lot, size `q`, rate `p`, and `n` of the model."""
        raise NotImplementedError

    def start(self, values: Values) -> Values:
        """The rigid optimum is a feasible plan, and usually a good one."""
        known = self.rigid.prepared(values)
        found = self.rigid.search({**known, "slack": known["slack"] * 1e6})
        return {"guess": found.best[0], "rough": found.value, "rigid_rate": found.best[3]}

    def from_rigid(self, values: Values, rigid: Plans) -> Plans:
        """Flexible plans that are at least as good as these rigid ones."""
        counts = rigid.plan["m"]
        return Plans({**rigid.plan, "p": as_lists(np.repeat(rigid.plan["p"], counts), counts)}, rigid.objective)

    def optimum(self, values: Any) -> Plans:
        """Where the search was cut short, the best rigid plan may have more batches, and lead to a better one."""
        found = super().optimum(values)
        if (short := np.flatnonzero(found.status != Status.OPTIMAL)).size:
            rigid = self.rigid.optimum(rows(values, short))
            fits = np.flatnonzero((rigid.plan["m"] <= LONGEST) & np.isfinite(rigid.objective))
            if (short := short[fits]).size:
                other = self.from_rigid(rows(values, short), Plans(rows(rigid.plan, fits), rigid.objective[fits]))
                better = other.objective < found.objective[short]
                found.objective[short[better]] = other.objective[better]
                for name, column in other.plan.items():
                    found.plan[name][short[better]] = column[better]
        return found

    def laid_out(self, plan: Values) -> Values:
        owner, place = spread_lists(plan["m"])
        return {"owner": owner, "place": place, "p": np.fromiter(chain.from_iterable(plan["p"]), float, owner.size)}

    def exact_batches(self, data: Values, lot: Any, rates: list[Any]) -> list[Values]:
        raise NotImplementedError

    def checked(self, values: Values, plans: Plans) -> Plans:
        batches = self.batches(values, plans.plan)
        each = rows(only(values, names_in(batch_cost)), batches["owner"]) | batches
        charges, credits = (np.bincount(batches["owner"], part) for part in _both_signs(each))
        return check_objective(_own_cost, values | {"charges": charges, "credits": credits}, plans)

    def priced(self, data: Values, plan: Values) -> Candidate:
        if plan["m"] > self.most and len(set(plan["p"])) == 1:  # a rigid plan, which has a closed form
            return self.rigid.priced(data, {**plan, "p": plan["p"][0]})
        lot, rates = exact(plan["Q"]), [common.feasible_rate(data, rate) for rate in plan["p"]]
        with ctx.workprec(160):
            given = {name: range_of(sp.Symbol(name), data) for name in data}
            costs = [range_of(batch_cost, given | batch) for batch in self.exact_batches(data, lot, rates)]
            together = sum(cost.low.union(cost.high) for cost in costs)
            value = range_of(total, {**data, "Q": lot, "batches": together})
        shown = {"m": str(len(rates)), "Q": str(lot)} | {f"p_{k}": str(x) for k, x in enumerate(rates, start=1)}
        return Candidate(shown, value)

    @cached_property
    def _slopes(self) -> Kernel:
        """Of a batch's cost, with its share of the setup."""
        cost = batch_cost + setup / m
        return Kernel([cost, *(cost.diff(x) for x in (q, p, *PRICES))])

    def knock_on(self, values: Values, batches: Values, by_size: Array) -> tuple[Array, Array]:
        """What a batch's rate, and d, add to a lot's cost through the sizes of the batches."""
        return np.zeros(by_size.size), np.zeros(by_size.size)

    def sensitivity(self, values: Any, plan: Any) -> dict[str, Array]:
        batches = self.batches(values, plan)
        owner, lots = batches["owner"], values["D"] / plan["Q"]
        each = rows({**values, "m": plan["m"]}, owner)
        cost, by_size, by_rate, *direct = np.broadcast_arrays(*self._slopes(each | batches))
        unit = np.bincount(owner, cost) / plan["Q"]
        through_rate, through_demand = self.knock_on(each, batches, by_size - unit[owner])
        slopes = {NAMES[x]: slope for x, slope in zip(PRICES, direct, strict=True)}
        slopes |= common.bound_slopes(each, batches["p"], by_rate + through_rate)
        slopes["d"] = slopes["d"] + through_demand
        return {name: lots * np.bincount(owner, slope) for name, slope in slopes.items()} | {"D": unit}
