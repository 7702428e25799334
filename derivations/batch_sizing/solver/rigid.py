"""One rate for the whole lot.

At the best lot size a unit costs sqrt(2 h K W) + c(p), and W = A + B: A is concave in p and rises, B is convex and
falls. With B replaced by a tangent, the root is concave and lies above its chord. That bounds a range of rates.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from derivations.batch_sizing import model
from derivations.batch_sizing.model import D, Policy, Q, d, m, p, t, unit_cost
from derivations.batch_sizing.solver.common import (
    Array,
    Batches,
    Values,
    at_left,
    base,
    bound_slopes,
    by_name,
    feasible_rate,
    left,
    right,
)
from flexsym import Candidate, Kernel, bracketed_root, exact, range_of
from flexsym.solving.bisection import Bisection, first_true
from flexsym.solving.floors import Floor, least_between

_W, _vanishing = sp.symbols("W r", positive=True)
_PER_LOT = Policy(Q, _W * Q**2 / 2, sp.S.Zero, Q, Q * unit_cost(p))


class Rigid(Batches):
    proof = "branch and bound over m and p in ball arithmetic, with a proved cut-off for m"

    def __init__(self, steady: sp.Expr, fading: sp.Expr) -> None:
        """W is `steady + fading`, and the second part goes to 0 as m grows."""
        self.W = steady + fading
        root = _PER_LOT.least_cost.subs(D, 1) - unit_cost(p)
        self.unit = root.subs(_W, self.W) + unit_cost(p)
        self.cost = Kernel(self.unit)
        self.lot = Kernel(_PER_LOT.best_scale.subs(_W, self.W))
        self.trend = Floor((root**2).subs(_W, self.W).diff(m))
        tangent = (fading + fading.diff(p) * (left - p)).xreplace({p: right})
        ends = [root.subs(_W, W) for W in (steady.xreplace({p: left}) + tangent, self.W.xreplace({p: right}))]
        start, end = sp.symbols("start end", real=True)
        chord = start + (end - start) * t + unit_cost(left + (right - left) * t)
        self.floor = Floor(least_between(chord, t, 0, 1), {start: ends[0], end: ends[1]})
        # log(K W) has a second derivative below 1 in log m.
        self.sag = Floor(base + (at_left - base) * sp.exp(-(sp.log(right / left) ** 2) / 16))

    @cached_property
    def _newton(self) -> Kernel:
        return Kernel([slope := self.unit.diff(p), slope.diff(p)])

    def start(self, values: Values) -> Values:
        ones = np.ones(values["design"].size)
        guess = first_true(
            lambda part, k: ~(self.trend(part, m=k + 0.5, p=part["design"]) < 0), values, ones, self.most
        )
        return {"guess": guess, "rough": self.cost(values, m=guess, p=values["design"])}

    def probe(self, values: Values, m: Array, cap: Array) -> tuple[Array, ...]:
        def at(part: Values, rate: Array, _: Array) -> tuple[Array, Array]:
            return self.cost(part, p=rate), np.full(rate.size, np.inf)  # the ranges' bounds cover their ends

        def inside(part: Values, slow: Array, fast: Array) -> tuple[Array, Array]:
            return self.floor(part, left=slow[0], right=fast[0]), np.sqrt(slow[0] * fast[0])

        needed = {
            name: values[name]
            for name in ("d", "h", "c_S", "c_T", "a0", "a1", "a2", "slack", "exact")
            if name in values
        }
        found = Bisection(at, inside, {**needed, "m": m}, cap).over(*self._range(values, m))
        return found.value, found.low, found.best[0]

    def _range(self, values: Values, m: Array) -> tuple[Array, Array]:
        slow, fast = (np.where(m == 1, values["first_" + end], values[end]) for end in ("low", "high"))
        return slow, fast

    def between(self, values: Values, fewer: Array, more: Array) -> Array:
        return self.sag(values, left=fewer[0], right=more[0], at_left=np.minimum(fewer[2], more[2]))

    def beyond(self, values: Values, m: Array, best: Array) -> Array:
        """Once the cost rises with m at the lowest rate, it does so for every higher m and every higher rate."""
        return np.where(self.trend(values, m=m, p=values["low"]) >= 0, np.inf, values["base"])

    def plan(self, values: Values, point: Array) -> tuple[Values, Array]:
        known, rate, (slow, fast) = {**values, "m": point[0]}, point[3], self._range(values, point[0])
        room = (rate - values["d"]) / 2
        ends = np.maximum(slow, rate - room), np.minimum(fast, rate + room)
        sharp = bracketed_root(lambda part, x: self._newton(part, p=x), known, *ends, rate, 1e-12)
        rate = np.where(self.cost(known, p=sharp) <= point[1] + values["slack"] / 100 + values["noise"], sharp, rate)
        return {"m": point[0], "Q": self.lot(known, p=rate), "p": rate}, self.cost(known, p=rate)

    def priced(self, data: Values, plan: Values) -> Candidate:
        point = {"m": exact(plan["m"]), "Q": exact(plan["Q"]), "p": feasible_rate(data, plan["p"])}
        cost = _PER_LOT.cost.subs(_W, self.W.rewrite(sp.exp).rewrite(sp.log))
        return Candidate({name: str(value) for name, value in point.items()}, range_of(cost, {**data, **point}))

    @cached_property
    def _slopes(self) -> Kernel:
        return Kernel([(D * self.unit).diff(x) for x in (p, D, *self.parameters)])

    def sensitivity(self, values: Any, plan: Any) -> dict[str, Array]:
        by_rate, *slopes = self._slopes(values, m=plan["m"], p=plan["p"])
        return by_name([D, *self.parameters], slopes, values) | bound_slopes(values, plan["p"], by_rate)


def _parts(W: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    steady = sp.factor(sp.cancel(W).subs(_vanishing, 0))
    return steady, sp.factor(W - steady)


class RigidEqual(Rigid):
    def __init__(self) -> None:
        steady, fading = _parts(model.rigid_equal().carrying_per_unit.subs(m, 1 / _vanishing))
        super().__init__(steady, fading.subs(_vanishing, 1 / m))

    def searched(self, values: Values) -> Values:
        """Steps 1 to 3. For two batches the search finds the design rate, which step 2 takes outright."""
        return {"first_low": values["design"], "high": values["design"]}


class RigidUnequal(Rigid):
    def __init__(self) -> None:
        steady, fading = _parts(model.rigid_unequal().carrying_per_unit.subs(model.growth**m, 1 / _vanishing))
        decay = -m * log1p(sp.factor(model.growth - 1))  # keeps its digits when p is near d, and never overflows
        super().__init__(steady, fading.subs(_vanishing - 1, expm1(decay)).subs(_vanishing, sp.exp(decay)))

    def searched(self, values: Values) -> Values:
        return {"first_low": values["design"], "high": highest_searched(values)}

    def sizes(self, data: Any, plan: Any) -> Array:
        return growing_sizes(data, plan)


def highest_searched(values: Values) -> Array:
    """The upper end in Proposition 1, as far as it is feasible."""
    return np.clip(Kernel(model.leanest_rate())(values), values["design"], values["p_max"])


def growing_sizes(data: Any, plan: Any) -> Array:
    steps = np.log(Kernel(model.growth)({d: data["d"], p: np.broadcast_to(plan["p"], plan["m"])}))
    shares = np.exp(np.cumsum(steps) - steps.sum())
    return plan["Q"] * shares / shares.sum()
