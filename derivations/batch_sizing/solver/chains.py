"""The best rates for a given number of unequal batches.

In the sizes of the batches, the stock is a convex quadratic, and a batch's production cost is convex wherever p c(p)
is: above two thirds of the design rate. Below that, its convex hull stands in, and the range of the rate is split
until the two agree. Newton steps run backwards and forwards along the chain of batches. The lower bound replaces the
stock by a tangent, which leaves one exact minimisation for each batch.

Arrays have a row for each batch and a column for each chain, longest first. Sizes beyond a chain's end are 0.
"""

from __future__ import annotations

import numpy as np
import sympy as sp

from derivations.batch_sizing.model import a_0, a_1, batch_cost, c_S, c_T, d, fixed_cost, growth, h, n, p, q, unit_cost
from derivations.batch_sizing.solver.common import Array, Values, base, first_high, first_low, high, low, z
from derivations.batch_sizing.solver.flexible import first_rate
from flexsym import Kernel, rows
from flexsym.solving.bisection import leading, worth_beating
from flexsym.solving.floors import FLOATS, Floor, clipped, least, least_between, positive_part, valley

_ROUNDS, _STEPS, _WIDTH = 60, 40, 64  # of splitting; of Newton's method; open ranges for one chain
x, knee = sp.symbols("x knee", positive=True)  # the size of the batch before; where the hull meets p c(p) again
v, v1, v2, on = sp.symbols("v v1 v2 on", real=True)  # the cost of what follows, and its slope and curvature in q
_holding = sp.expand(batch_cost.subs(n, 0) - c_T - q * unit_cost(p))
_linked = sp.expand(_holding.subs(p, sp.solve(growth * x - q, p)[0]))  # with the rate that makes q follow x
_first_making, _first_using = _holding.coeff(p, -1) / p, _holding.coeff(p, 0)
_per_time = sp.expand(p * unit_cost(p))
_chord = sp.rem(_per_time, sp.expand((p - low) * (p - knee)), p)
_touching = (a_1 - a_0 * low, 2 * a_0)  # as a fraction: the chord from `low` is a tangent there


class Chains:
    def __init__(self) -> None:
        self.knee = Kernel(clipped(*_touching, low, high), FLOATS)
        self.parts = Kernel([_holding, q * unit_cost(p)])
        self.excess = Kernel(q / p * sp.factor(_per_time - _chord))
        self.grown, self.rate = Kernel(x * growth), Kernel(sp.solve(growth * x - q, p)[0])
        self.scale = Kernel([sp.sqrt(fixed_cost / v), 2 * sp.sqrt(fixed_cost * v)])
        self._newton()
        self._bounds()

    def _newton(self) -> None:
        ahead = lambda size: (v1 - z) * size + v2 * (size - q) ** 2 / 2  # noqa: E731
        rest = _linked.subs(q, x * growth) + ahead(x * growth)
        smooth, straight = (sp.expand(rest * d / x + hull) for hull in (_per_time, _chord))
        self.smooth = Kernel([smooth.coeff(p, k) * k for k in (1, 2, 3)])
        self.straight = Kernel(-straight.coeff(p, 1) / (2 * straight.coeff(p, 2)))

        def curvatures(hull: sp.Expr) -> list[sp.Expr]:
            stage = rest + x / d * hull
            return [stage.diff(x), stage.diff(x, 2), stage.diff(x, p) ** 2 / stage.diff(p, 2)]

        self.back, self.bent_back = (
            Kernel(curvatures(_per_time)),
            Kernel(curvatures(on * _chord + (1 - on) * _per_time)),
        )
        first = sp.expand((_holding + q * unit_cost(p)).subs(q, x) + ahead(x))
        self.first_size = Kernel(-first.coeff(x, 1) / (2 * first.coeff(x, 2)))

    def _bounds(self) -> None:
        """Everything after a batch of size y costs at least v + v1 y, less z for each unit."""
        slope = unit_cost(p) - z + v1 + _linked.diff(q)
        self.slope = Floor(_linked.diff(x) + least_between(sp.expand(p * slope), p, low, high) / d)
        self.constant = Floor(v + c_T - _linked)
        slope = unit_cost(p) - z + v1 + _first_using.diff(q)
        gain = positive_part(-slope) ** 2 * q**2 / (4 * _first_making)  # the most that a first batch of any size saves
        turning = sp.integrate(sp.expand(slope + 2 * p * slope.diff(p)), p)
        rates = first_low, first_high, valley(turning, p, first_low, first_high)
        lot = c_S + v + c_T - _first_using + least(*(-gain.xreplace({p: rate}) for rate in rates))
        # A lot that beats z is at least K/(z - base) long, so that a shortfall is spread over that many units.
        self.unit = Floor(z + least(lot, 0) * positive_part(z - base) / fixed_cost)

    def lower_bound(self, nodes: Values, sizes: Array, limits: Array, level: Array) -> Array:
        """Valid for any sizes and any level. It is sharp when they are the optimal sizes and their cost."""
        known = {**nodes, "z": level, "v": np.zeros(level.size), "v1": np.zeros(level.size)}
        for k, span in reversed(self._spans(nodes)):
            stage = rows(known, span) | {"x": sizes[k - 1, span], "q": sizes[k, span]}
            known["v1"][span] = self.slope(stage, low=limits[0, k, span], high=limits[1, k, span])
            known["v"][span] = self.constant(stage)
        return np.fmax(self.unit(known, q=sizes[0]), nodes["base"])

    def _spans(self, nodes: Values) -> list[tuple[int, slice]]:
        """For each batch after the first, the chains that have it."""
        longer = np.searchsorted(-nodes["m"], -np.arange(1, nodes["m"][0])).tolist()
        return [(k, slice(count)) for k, count in enumerate(longer, start=1)]

    def _priced(self, nodes: Values, sizes: Array, rates: Array, limits: Array) -> tuple[Array, Array, Array, Array]:
        """At the best scale: the sizes, the cost with the hulls, the true cost, and what each hull leaves out."""
        holding, production = (part.sum(axis=0) for part in self.parts(nodes, q=sizes, p=rates))
        lot, (scale, root) = sizes.sum(axis=0), self.scale(nodes, v=holding)
        cost, excess = (root + production) / lot, np.zeros((1, lot.size))
        if (bent := rates < limits[2]).any():
            excess = np.where(bent, self.excess(nodes, q=sizes, p=rates, low=limits[0], knee=limits[2]), 0) / lot
        return sizes * scale, cost - excess.sum(axis=0), cost, excess

    def _best_rate(self, stage: Values, bent: bool) -> Array:
        constant, linear, square = self.smooth(stage)
        root = np.sqrt(linear**2 - 4 * square * constant)
        rate = np.where(linear > 0, -2 * constant / (linear + root), (root - linear) / (2 * square))
        rate = np.minimum(np.fmax(rate, stage["knee"]), stage["high"])
        if bent:
            straight = self.straight(stage)
            rate = np.where(straight < stage["knee"], np.maximum(straight, stage["low"]), rate)
        return rate

    def _step(self, nodes: Values, sizes: Array, rates: Array, limits: Array, level: Array) -> tuple[Array, Array]:
        bent, stages = bool((limits[2] > limits[0]).any()), []
        known = {name: nodes[name] for name in ("d", "h", "a0", "a1", "a2")} | {"z": level}
        slope, curvature = np.zeros((2, level.size))
        for k, span in reversed(self._spans(nodes)):
            stage = {name: value[span] for name, value in known.items()}
            stage |= dict(zip(("low", "high", "knee"), limits[:, k, span], strict=True))
            stage |= {
                "x": sizes[k - 1, span],
                "q": sizes[k, span],
                "v1": slope[span].copy(),
                "v2": curvature[span].copy(),
            }
            rate = self._best_rate(stage, bent)
            back = self.bent_back(stage, p=rate, on=rate < stage["knee"]) if bent else self.back(stage, p=rate)
            free = (stage["low"] < rate) & (rate < stage["high"])
            slope[span], curvature[span] = back[0], np.maximum(back[1] - np.where(free, back[2], 0), 0)
            stages.append((k, span, stage))
        new_sizes, new_rates = np.zeros_like(sizes), rates.copy()
        for _ in range(2):
            wanted = self.first_size(known, q=sizes[0], p=new_rates[0], v1=slope, v2=curvature)
            new_sizes[0] = np.clip(wanted, sizes[0] / 4, sizes[0] * 4)
            new_rates[0] = first_rate(nodes, new_sizes[0])
        for k, span, stage in reversed(stages):
            stage["x"] = new_sizes[k - 1, span]
            new_rates[k, span] = self._best_rate(stage, bent)
            new_sizes[k, span] = self.grown(stage, p=new_rates[k, span])
        return new_sizes, new_rates

    def _relaxed(self, nodes: Values, rates: Array, limits: Array, cap: Array) -> tuple[Array, ...]:
        """The convex problem's sizes and rates, their true cost, a lower bound, and what each hull leaves out."""
        floats = {name: value for name, value in nodes.items() if name != "exact"}
        place = np.arange(len(rates))[:, None]
        steps = np.where(place < nodes["m"], self.grown(nodes, x=1.0, p=rates), 1)
        logs = np.cumsum(np.log(steps), axis=0)
        sizes = np.where(place < nodes["m"], np.exp(np.maximum(logs - logs[-1], -200)), 0)
        sizes, level, _, _ = self._priced(floats, sizes, rates, limits)
        bound, open_ = nodes["base"].copy(), np.arange(level.size)
        for _ in range(_STEPS):
            part, top = rows(floats, open_), int(nodes["m"][open_[0]])
            old, ranges = sizes[:top, open_], limits[:, :top, open_]
            new, speeds = self._step(part, old, rates[:top, open_], ranges, level[open_])
            new, cost, _, _ = self._priced(part, new, speeds, ranges)
            if (worse := np.flatnonzero(~(cost <= level[open_] + part["noise"]))).size:
                found = self._shortened(
                    rows(part, worse), old[:, worse], new[:, worse], ranges[..., worse], level[open_[worse]]
                )
                new[:, worse], speeds[:, worse], cost[worse] = found
            sizes[:top, open_], rates[:top, open_], level[open_] = new, speeds, cost
            bound[open_] = np.maximum(bound[open_], self.lower_bound(part, new, ranges, cost))
            going = bound[open_] < worth_beating(cost, part["slack"] / 2, cap[open_])
            going |= abs(new - old).sum(axis=0) > part["still"] * new.sum(axis=0)
            if not (open_ := open_[going]).size:
                break
        if "exact" in nodes:
            bound = self.lower_bound(nodes, sizes, limits, level)
        sizes, _, cost, excess = self._priced(floats, sizes, rates, limits)
        return sizes, rates, cost, bound, excess

    def _shortened(self, nodes: Values, old: Array, new: Array, limits: Array, level: Array) -> list[Array]:
        """A shorter step that gains, since the feasible sizes are a convex set. Failing that, the shortest."""
        found: list[Array] = []
        for share in (1 / 2, 1 / 6, 1 / 32):
            sizes = old + share * (np.where(np.isfinite(new), new, old) - old)
            rates = np.fmin(np.fmax(self.rate(nodes, x=np.roll(sizes, 1, axis=0), q=sizes), limits[0]), limits[1])
            rates[0] = first_rate(nodes, sizes[0])
            sizes, cost, _, _ = self._priced(nodes, sizes, rates, limits)
            tried = [sizes, rates, cost]
            found = [np.where(found[2] < level, a, b) for a, b in zip(found, tried, strict=True)] if found else tried
        return found

    def solve(self, values: Values, start: Array, cap: Array) -> tuple[Array, Array, Array, Array]:
        """For `values["m"]` batches, longest first: the least cost found, a lower bound, the lot and its rates."""
        count, top = cap.size, int(values["m"][0])
        limits = np.stack([np.tile(values[end], (top, 1)) for end in ("low", "high", "low")])
        best, bound, lots, plans = np.full(count, np.inf), np.full(count, np.inf), np.ones(count), np.ones((top, count))
        owner, rates, floor = np.arange(count), np.tile(start, (top, 1)), values["base"]
        rates[0] = np.clip(start, values["first_low"], values["first_high"])
        for last in reversed(range(_ROUNDS)):
            nodes = rows(values, owner)
            limits[2] = self.knee(nodes, low=limits[0], high=limits[1])
            limits[2, 0] = limits[0, 0]  # the first batch is treated exactly
            rates[1:] = np.clip(rates[1:], limits[0, 1:], limits[1, 1:])
            sizes, rates, cost, low, excess = self._relaxed(nodes, rates, limits, np.minimum(cap, best)[owner])
            np.minimum.at(best, owner, np.fmin(cost, np.inf))
            won = np.flatnonzero(cost == best[owner])
            lots[owner[won]], plans[:, owner[won]] = sizes[:, won].sum(axis=0), rates[:, won]
            low = np.maximum(low, floor)
            open_ = (low < np.minimum(best, cap)[owner] - nodes["slack"]) & (excess.sum(axis=0) > nodes["slack"] / 4)
            open_[open_] = leading(owner[open_], low[open_], _WIDTH if last else 0)
            np.minimum.at(bound, owner[~open_], low[~open_])
            if not (twice := np.repeat(np.flatnonzero(open_), 2)).size:
                break
            owner, floor, rates, limits = owner[twice], low[twice], rates[:, twice], limits[..., twice]
            batch, column = excess[:, twice].argmax(axis=0), np.arange(twice.size)
            slow, _, fast = limits[:, batch, column]
            cut = np.clip(rates[batch, column], slow + (fast - slow) / 8, fast - (fast - slow) / 8)
            limits[column % 2, batch, column] = cut
        return best, bound, lots, plans
