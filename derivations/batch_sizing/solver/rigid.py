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
from derivations.batch_sizing.model import D, Policy, Q, d, m, p, t
from derivations.batch_sizing.solver import common, floors
from derivations.batch_sizing.solver.bisection import Bisection, first_true, spread_lists
from derivations.batch_sizing.solver.common import NAMES, Array, Batches, Found, Values, in_parts, names_in, only
from derivations.batch_sizing.solver.floors import Floor, at_left, base, least, least_between, left, right
from derivations.batch_sizing.solver.structure import batch_cost, fixed_cost, one_rate, unit_cost
from flexsym import Candidate, Kernel, Plans, check_objective, exact, range_of, rows

_W, _vanishing = sp.symbols("W r", positive=True)
_PER_LOT = Policy(Q, _W * Q**2 / 2, sp.S.Zero, Q, sp.S.Zero)  # without the production cost
_NEEDED = [*names_in(fixed_cost, batch_cost), "design", "slack"]


def _parabola(root: sp.Expr, steady: sp.Expr, fading: sp.Expr, falling: sp.Expr) -> Any:
    """A bound on [left, right] that is exact at p: with B's tangent there, the root bends down only so far."""
    here, tilt, lowest, steepest, bend, slope = sp.symbols("here tilt lowest steepest bend slope", real=True)
    below = [steady.xreplace({p: end}) + here + tilt * (end - p) for end in (left, right)]
    slopes = [sp.factor(steady.diff(p)).xreplace({p: end}) + tilt for end in (left, right)]
    curving = root.diff(_W, 2) * steepest + root.diff(_W) * sp.factor(steady.diff(p, 2)).xreplace({p: left})
    let = {
        here: fading,
        tilt: falling,
        lowest: floors.positive_part(least(*below)),
        steepest: -least(*(-(end**2) for end in slopes)),
        bend: unit_cost(p).diff(p, 2) + curving.xreplace({_W: lowest}),
        slope: unit_cost(p).diff(p) + root.diff(_W).xreplace({_W: steady + here}) * (sp.factor(steady.diff(p)) + tilt),
    }
    rise = least_between(slope * t + bend * t**2 / 2, t, left - p, right - p)
    return Floor(root.xreplace({_W: steady + here}) + unit_cost(p) + rise, let)


class Rigid(Batches):
    newton_steps, width = 6, 2048
    proof = "branch and bound over m and p in ball arithmetic, with a proved cut-off for m"

    def __init__(self, policy: Policy, steady: sp.Expr, fading: sp.Expr, falling: sp.Expr, bending: sp.Expr) -> None:
        """W is `steady + fading`. The second part goes to 0 as m grows, and comes with its two derivatives in p."""
        self.W = steady + fading
        self.own_cost = Kernel(policy.cost_of_lot)
        root = _PER_LOT.least_cost.subs(D, 1)
        self.unit = root.subs(_W, self.W) + unit_cost(p)
        self.cost = Kernel(self.unit)
        self.lot = Kernel(_PER_LOT.best_scale.subs(_W, self.W))
        self.trend = Floor((root**2).subs(_W, self.W).diff(m))
        tangent = (fading + falling * (left - p)).xreplace({p: right})
        ends = [root.subs(_W, W) for W in (steady.xreplace({p: left}) + tangent, self.W.xreplace({p: right}))]
        start, end = sp.symbols("start end", real=True)
        chord = start + (end - start) * t + unit_cost(left + (right - left) * t)
        self.floor = Floor(least_between(chord, t, 0, 1), {start: ends[0], end: ends[1]})
        self.parabola = _parabola(root, steady, fading, falling)
        squared = (root**2).subs(_W, self.W)
        self.step = Kernel(squared.subs(m, m + 1) - squared)
        first, second = sp.symbols("first second", real=True)
        let = {_W: self.W, first: sp.factor(steady.diff(p)) + falling, second: sp.factor(steady.diff(p, 2)) + bending}
        slopes = [root.diff(_W) * first, root.diff(_W) * second + root.diff(_W, 2) * first**2]
        self._newton = Kernel([slope + unit_cost(p).diff(p, k + 1) for k, slope in enumerate(slopes)], let=let)
        self._rising = Kernel(first, let=let)
        # log(K W) has a second derivative below 1 in log m.
        self.sag = Floor(base + (at_left - base) * sp.exp(-(sp.log(right / left) ** 2) / 16))

    def _count_at(self, values: Values, rate: Array, fewest: Any = 1.0) -> Array:
        """The best m at a rate."""

        def rises(part: Values, count: Array) -> Array:
            return ~(self.step(part, m=count) < 0)

        known = only(values, names_in(*self.step.symbols)) | {"p": rate}
        return first_true(rises, known, np.broadcast_to(fewest, rate.shape), self.most)

    def start(self, values: Values) -> Values:
        guess = self._count_at(values, values["design"])
        return {"guess": guess, "rough": self.cost(values, m=guess, p=values["design"])}

    def _descended(self, known: Values, slow: Array, fast: Array, steps: int) -> tuple[Array, Array]:
        """A rate and its cost: Newton's method from the design rate, or else the lowest rate."""
        found, open_ = np.clip(known["design"], slow, fast), np.arange(slow.size)
        part = {**known, "p": found.copy(), "low": slow, "high": fast}
        for _ in range(steps):
            slope, bend = self._newton(part)
            new = np.fmin(np.maximum(part["p"] - slope / np.maximum(bend, 0), part["low"]), part["high"])
            going = abs(new - part["p"]) > 3e-4 * (new - part["d"])  # the next step would be about its square
            found[open_] = part["p"] = new
            if not going.any():
                break
            if going.mean() < 0.5:
                open_, part = open_[going], rows(part, np.flatnonzero(going))
        cost, slowest = self.cost(known, p=found), self.cost(known, p=slow)
        return np.where(slowest < cost, slow, found), np.minimum(slowest, cost)

    def _verified(self, known: Values, ends: tuple[Array, Array], rate: Array, cost: Array, cap: Array) -> Values:
        """Branch and bound on both sides of a rate that is thought to be the best."""

        def at(part: Values, speed: Array, _: Array) -> tuple[Array, Array]:
            return self.cost(part, p=speed), np.full(speed.size, np.inf)  # the ranges' bounds cover their ends

        def inside(part: Values, slow: Array, fast: Array) -> tuple[Array, Array]:
            bound = self.floor(part, left=slow[0], right=fast[0])
            near = np.flatnonzero((slow[0] <= part["p"]) & (part["p"] <= fast[0]) & (bound < part["goal"]))
            closer = self.parabola(rows(part, near), left=slow[0, near], right=fast[0, near])
            bound[near] = np.fmax(bound[near], closer)
            return bound, np.sqrt(slow[0] * fast[0])

        found = Bisection(at, inside, {**known, "p": rate, "goal": np.minimum(cost, cap) - known["slack"]}, cap)
        found.visit(found.everyone, rate, known)
        found.over(*ends)
        return {"cost": found.value, "low": found.low, "rate": found.best[0]}

    def probe(self, values: Values, m: Array, cap: Array) -> tuple[Array, ...]:
        known, ends = only(values, _NEEDED) | {"m": m}, self._range(values, m)
        return tuple(self._verified(known, ends, *self._descended(known, *ends, 6), cap).values())

    def _each_count(self, values: Values, fewest: Array, counts: Array) -> Found:
        owner, place = spread_lists(counts)
        known = rows(only(values, _NEEDED), owner) | {"m": fewest[owner] + place}
        ends, starts = (values["low"][owner], values["high"][owner]), np.cumsum(counts) - counts
        rate, cost = self._descended(known, *ends, self.newton_steps)
        bound = self._bounds(known, ends, rate, cost, np.minimum.reduceat(cost, starts)[owner])
        value, best = np.minimum.reduceat(cost, starts), starts.copy()
        won = np.flatnonzero(cost == value[owner])
        best[owner[won]] = won
        return Found(
            np.array([known["m"][best], value, bound[best], rate[best]]), value, np.minimum.reduceat(bound, starts)
        )

    def _bounds(self, known: Values, ends: tuple[Array, Array], rate: Array, cost: Array, cap: Array) -> Array:
        """For the rates that Newton's method found. Better ones replace them, and their costs."""
        # W has one valley, so that past both it and the design rate the cost only rises.
        top = np.where(self._rising(known, p=known["design"]) >= 0, np.maximum(known["design"], rate), ends[1])
        bound = self.parabola(known, p=rate, left=ends[0], right=top)
        if (open_ := np.flatnonzero(~(bound >= cap - known["slack"]))).size:
            found = self._verified(
                rows(known, open_), (ends[0][open_], top[open_]), rate[open_], cost[open_], cap[open_]
            )
            cost[open_], bound[open_], rate[open_] = found.values()
        return bound

    def search(self, values: Values) -> Found:
        """The best m falls as the rate rises. Where that leaves few values, each is tried."""
        if "exact" in values:
            return super().search(values)
        fewest: Array = self._count_at(values, values["high"])
        # If the stock rises at the design rate already, no faster rate is used, with this m or a greater one.
        fewest = np.where(self._rising(values, m=fewest, p=values["design"]) >= 0, values["guess"], fewest)
        counts = (self._count_at(values, values["low"], values["guess"]) - fewest + 1).astype(int)
        few = (counts > 0) & (counts <= 48) & (fewest < self.most)
        found = Found(np.empty((4, few.size)), *np.empty((2, few.size)))
        chosen, others = np.flatnonzero(few), np.flatnonzero(~few)
        pieces = [chosen[part] for part in in_parts(counts[chosen], 2**16)] if chosen.size else []
        results = [self._each_count(rows(values, piece), fewest[piece], counts[piece]) for piece in pieces]
        if others.size:
            pieces, results = [*pieces, others], [*results, super().search(rows(values, others))]
        for piece, result in zip(pieces, results, strict=True):
            for whole, part in zip(found, result, strict=True):
                whole[..., piece] = part
        return found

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
        sharp = rate
        for _ in range(2):  # branch and bound finds the cost to more digits than the rate
            slope, bend = self._newton(known, p=sharp)
            sharp = np.clip(sharp - slope / bend, slow, fast)
        rate = np.where(self.cost(known, p=sharp) <= point[1] + values["slack"] / 100 + values["noise"], sharp, rate)
        return {"m": point[0], "Q": self.lot(known, p=rate), "p": rate}, self.cost(known, p=rate)

    def checked(self, values: Values, plans: Plans) -> Plans:
        return check_objective(self.own_cost, values, plans)

    def priced(self, data: Values, plan: Values) -> Candidate:
        point = {"m": exact(plan["m"]), "Q": exact(plan["Q"]), "p": common.feasible_rate(data, plan["p"])}
        cost = _PER_LOT.cost.subs(_W, self.W.rewrite(sp.exp).rewrite(sp.log)) + D * unit_cost(p)
        return Candidate({name: str(value) for name, value in point.items()}, range_of(cost, {**data, **point}))

    @cached_property
    def _slopes(self) -> Kernel:
        return Kernel([(D * self.unit).diff(x) for x in (p, *NAMES)])

    def sensitivity(self, values: Any, plan: Any) -> dict[str, Array]:
        by_rate, *slopes = self._slopes(values, m=plan["m"], p=plan["p"])
        return dict(zip(NAMES.values(), slopes, strict=True)) | common.bound_slopes(values, plan["p"], by_rate)


def _parts(W: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    steady = sp.factor(sp.cancel(W).subs(_vanishing, 0))
    return steady, sp.factor(W - steady)


class RigidEqual(Rigid):
    newton_steps = 60

    def __init__(self) -> None:
        W = one_rate(model.rigid_equal(), 1 / d + (2 - m) / (m * p))
        steady, fading = _parts(W.subs(m, 1 / _vanishing))
        super().__init__(model.rigid_equal(), steady, *(fading.subs(_vanishing, 1 / m).diff(p, k) for k in range(3)))

    def _bounds(self, known: Values, ends: tuple[Array, Array], rate: Array, cost: Array, cap: Array) -> Array:
        """The cost's slope is convex in p, or for one batch rises. So Newton's method has missed no valley."""
        return cost


class RigidUnequal(Rigid):
    chunk, grows = 16384, True

    def __init__(self) -> None:
        W = one_rate(model.rigid_unequal(), (1 / d - 1 / p) * ((p / d) ** m + 1) / ((p / d) ** m - 1))
        steady, fading = _parts(W.subs(model.growth**m, 1 / _vanishing))
        decay = -m * log1p(sp.factor(model.growth - 1))  # keeps its digits when p is near d, and never overflows
        drop = sp.Symbol("drop", real=True)
        parts = [sp.factor(fading.subs(_vanishing, 1 + drop))]
        for _ in range(2):
            parts.append(sp.factor(parts[-1].diff(p) + parts[-1].diff(drop) * (1 + drop) * sp.factor(decay.diff(p))))
        super().__init__(model.rigid_unequal(), steady, *(part.xreplace({drop: expm1(decay)}) for part in parts))

    def searched(self, values: Values) -> Values:
        return {"first_low": values["design"], "high": highest_searched(values)}


def highest_searched(values: Values) -> Array:
    """The upper end in Proposition 1, as far as it is feasible."""
    return np.clip(Kernel(model.leanest_rate())(values), values["design"], values["p_max"])
