"""The best rates for a given number of unequal batches: solve with convex hulls, and split where one is not exact."""

from __future__ import annotations

import numpy as np

from derivations.batch_sizing.solver import links
from derivations.batch_sizing.solver.bisection import leading, worth_beating
from derivations.batch_sizing.solver.common import Array, Values
from derivations.batch_sizing.solver.steps import interior_point, newton_step
from flexsym import rows

_ROUNDS, _WIDTH = 40, 16  # of splitting; open ranges for one chain


class Relaxed:
    """The convex problems of some chains, each solved until its bound is sharp or passes its `cap`."""

    def __init__(self, nodes: Values, rates: Array, limits: Array, cap: Array) -> None:
        self.nodes = {name: value for name, value in nodes.items() if name != "exact"}
        self.rates, self.limits, self.cap, self.bound = rates, limits, cap, nodes["base"].copy()
        self.sizes, self.level, _ = links.priced(nodes, links.shape(nodes, rates), rates, limits)
        self.open = np.ones(cap.size, dtype=bool)
        self._newton(np.arange(cap.size))
        if (hard := np.flatnonzero(self.open & (nodes["m"] > 1))).size:
            part, ranges = self._part(hard)
            self._newton(self._taken(hard, *interior_point(part, rates[: ranges.shape[1], hard], ranges)))
        if "exact" in nodes:
            self.bound = links.lower_bound(nodes, self.sizes, limits, self.level)
        self.excess = links.priced(nodes, self.sizes, rates, limits)[2]

    def _part(self, chosen: Array) -> tuple[Values, Array]:
        return rows(self.nodes, chosen), self.limits[:, : int(self.nodes["m"][chosen[0]]), chosen]

    def _taken(self, chosen: Array, sizes: Array, rates: Array) -> Array:
        """Keep the new chains that are no worse. Returns those of them that are not yet settled."""
        (part, ranges), top = self._part(chosen), len(sizes)
        sizes, cost, _ = links.priced(part, sizes, rates, ranges)
        self.bound[chosen] = np.maximum(self.bound[chosen], links.lower_bound(part, sizes, ranges, cost))
        moved = abs(sizes - self.sizes[:top, chosen]).sum(axis=0) > part["still"] * sizes.sum(axis=0)
        gained = cost <= self.level[chosen] + part["noise"]
        kept = chosen[gained]
        self.sizes[:top, kept], self.rates[:top, kept], self.level[kept] = (
            sizes[:, gained],
            rates[:, gained],
            cost[gained],
        )
        self.open[chosen] = self.bound[chosen] < worth_beating(self.level[chosen], part["slack"] / 2, self.cap[chosen])
        return chosen[gained & (self.open[chosen] | moved)]

    def _newton(self, chosen: Array) -> None:
        for _ in range(10):
            if chosen.size:
                part, ranges = self._part(chosen)
                sizes, rates = (table[: ranges.shape[1], chosen] for table in (self.sizes, self.rates))
                chosen = self._taken(chosen, *newton_step(part, sizes, rates, ranges, self.level[chosen]))


def best_chains(values: Values, start: Array, cap: Array) -> tuple[Array, Array, Array, Array]:
    """For `values["m"]` batches, longest first: the least cost found, a lower bound, the lot and its rates."""
    count, top = cap.size, int(values["m"][0])
    limits = np.stack([np.tile(values[end], (top, 1)) for end in ("low", "high", "low")])
    if values.get("batch"):
        place, limits[0, place], limits[1, place] = values["batch"]
    best, bound, lots, plans = np.full(count, np.inf), np.full(count, np.inf), np.ones(count), np.ones((top, count))
    owner, rates, floor = np.arange(count), np.tile(start, (top, 1)), values["base"]
    rates[0] = np.clip(start, values["first_low"], values["first_high"])
    for more in reversed(range(_ROUNDS)):
        nodes = rows(values, owner)
        limits[2] = links.touching(nodes, low=limits[0], high=limits[1])
        limits[2, 0] = 0  # the first batch is treated exactly
        rates[1:] = np.clip(rates[1:], limits[0, 1:], limits[1, 1:])
        found = Relaxed(nodes, rates, limits, np.minimum(cap, best)[owner])
        missing, low = found.excess.sum(axis=0), np.maximum(found.bound, floor)
        np.minimum.at(best, owner, cost := np.fmin(found.level + missing, np.inf))
        won = np.flatnonzero(cost == best[owner])
        lots[owner[won]], plans[:, owner[won]] = found.sizes[:, won].sum(axis=0), rates[:, won]
        open_ = (low < np.minimum(best, cap)[owner] - nodes["slack"]) & (missing > nodes["slack"] / 4)
        open_[open_] = leading(owner[open_], low[open_], _WIDTH if more else 0)
        np.minimum.at(bound, owner[~open_], low[~open_])
        if not (twice := np.repeat(np.flatnonzero(open_), 2)).size:
            break
        owner, floor, rates, limits = owner[twice], low[twice], rates[:, twice], limits[..., twice]
        batch, column = found.excess[:, twice].argmax(axis=0), np.arange(twice.size)
        slow, _, fast = limits[:, batch, column]
        margin = (fast - slow) / 16
        limits[column % 2, batch, column] = np.clip(rates[batch, column], slow + margin, fast - margin)
    return best, bound, lots, plans
