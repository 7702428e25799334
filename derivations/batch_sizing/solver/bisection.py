"""Branch and bound in one real or whole number, for every scenario at once.

A *point* is a column of an array: the variable, the objective there, a lower bound on that, and anything else that
the caller wants to keep. Only comparisons are made here, so the result is as rigorous as the bounds that come in.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from flexsym import Array, Values, rows

Probe = Callable[[Any, Array, Array], Any]  # (values, x, the best objective so far) to the rest of the points
Between = Callable[[Any, Array, Array], tuple[Array, Array]]  # two points to a bound between them, and a split


def spread_lists(counts: Array) -> tuple[Array, Array]:
    """For lists of these lengths, laid end to end: whose each member is, and its place in its list.

    >>> spread_lists(np.array([2, 3]))
    (array([0, 0, 1, 1, 1]), array([0, 1, 0, 1, 2]))
    """
    counts = np.asarray(counts).astype(np.intp)
    owner = np.repeat(np.arange(counts.size), counts)
    return owner, np.arange(owner.size) - (np.cumsum(counts) - counts)[owner]


def first_true(test: Callable[[Any, Array], Array], values: Values, low: Array, high: Any) -> Array:
    """The least whole number from `low` up that passes a test, which all greater ones pass too; at most `high`.

    >>> first_true(lambda v, k: k**2 >= v["a"], {"a": np.array([1, 50, 10**9])}, np.ones(3), 1000)
    array([   1.,    8., 1000.])
    """
    failed, passed = np.asarray(low, dtype=float) - 1, np.broadcast_to(high, np.shape(low)).astype(float)
    step = 1.0
    while (open_ := np.flatnonzero(passed - failed > 1)).size:
        x = np.minimum(failed[open_] + step, np.floor((failed[open_] + passed[open_]) / 2))
        good = test(rows(values, open_), x)
        passed[open_[good]], failed[open_[~good]] = x[good], x[~good]
        step *= 2
    return passed


def worth_beating(best: Array, slack: Array, cap: Any = np.inf) -> Array:
    """A bound this high ends a search. One that cannot get below `cap` need only come near its own minimum."""
    return best - np.fmax(slack, (best - cap) / 8)  # type: ignore[no-any-return]


def leading(owner: Array, merit: Array, count: int) -> Array:
    """Whether each item is among the `count` of its owner with the lowest merit."""
    if owner.size <= count or np.bincount(owner).max() <= count:
        return np.ones(owner.size, dtype=bool)
    kept = np.empty(owner.size, dtype=bool)
    kept[np.lexsort((merit, owner))] = spread_lists(np.bincount(owner))[1] < count
    return kept


class Bisection:
    """Holds each scenario's `best` point, and `low`, a bound on all that has been searched.

    `values["slack"]` is the gap between the two that is tolerated. A scenario with more than `width` open ranges
    gives up on the least promising, and its `low` shows that.
    """

    def __init__(self, probe: Probe, between: Between, values: Values, cap: Any = np.inf, width: int = 256) -> None:
        self.probe, self.between, self.values, self.width = probe, between, values, width
        self.everyone = np.arange(np.size(values["slack"]))
        self.cap, self.low = np.broadcast_to(cap, self.everyone.shape), np.full(self.everyone.size, np.inf)
        self.value = self.low.copy()
        self.best: Array = np.empty((0, 0))

    def visit(self, owner: Array, x: Array, values: Values | None = None) -> Array:
        values = rows(self.values, owner) if values is None else values
        points = np.array([x, *self.probe(values, x, self.value[owner])])
        if not self.best.size:
            self.best = np.full((len(points), self.everyone.size), np.nan)
        with np.errstate(invalid="ignore"):
            np.minimum.at(self.low, owner, points[2])
            np.minimum.at(self.value, owner, np.fmin(points[1], np.inf))
        won = np.flatnonzero(points[1] == self.value[owner])
        self.best[:, owner[won]] = points[:, won]
        return points

    def search(self, owner: Array, left: Array, right: Array) -> None:
        """The ranges between these points. One whose split is not inside it is not split."""
        while owner.size:
            bound, split = self.between(rows(self.values, owner), left, right)
            goal = worth_beating(self.value, self.values["slack"], self.cap)[owner]
            open_ = (bound < goal) & (left[0] < split) & (split < right[0])
            open_[open_] = leading(owner[open_], np.minimum(left[1], right[1])[open_], self.width)
            with np.errstate(invalid="ignore"):
                np.minimum.at(self.low, owner, np.where(open_, np.inf, bound))
            if not (kept := np.flatnonzero(open_)).size:
                break
            owner, left, right = owner[kept], left.take(kept, axis=1), right.take(kept, axis=1)
            middle = self.visit(owner, split[kept])
            owner, left, right = np.tile(owner, 2), np.hstack([left, middle]), np.hstack([middle, right])

    def over(self, low: Array, high: Array) -> Bisection:
        """Search from `low` to `high`."""
        self.search(self.everyone, *(self.visit(self.everyone, end, self.values) for end in (low, high)))
        return self


def least_count(
    probe: Probe,
    between: Callable[[Any, Array, Array], Array],
    beyond: Callable[[Any, Array, Array], Array],
    values: Values,
    start: Array,
    most: int,
    width: int = 256,
) -> Bisection:
    """Minimise over 1, 2, 3, ..., with no assumption that the first rise is the last.

    `between` bounds the numbers strictly between two points. `beyond(values, k, best)` is a cut-off: a value such
    that no number above k beats both it and every number up to k. The search ends at `most`, with or without one.
    """

    def inside(part: Values, left: Array, right: Array) -> tuple[Array, Array]:
        bound, wide = np.full(left.shape[1], np.inf), np.flatnonzero(right[0] - left[0] > 1)
        bound[wide] = between(rows(part, wide), left[:, wide], right[:, wide])
        return bound, np.round(np.sqrt(left[0] * right[0]) + 0.1)

    def is_enough(part: Values, k: Array) -> Array:
        return beyond(part, k, part["best"]) >= part["best"] - part["slack"]  # type: ignore[no-any-return]

    found = Bisection(probe, inside, values, width=width)
    owner, last = found.everyone, found.visit(found.everyone, np.minimum(start, most), values)
    above = np.flatnonzero(last[0] > 1)
    ranges = [(above, found.visit(above, np.ones(above.size)), last[:, above])] if above.size else []
    while owner.size:
        part = {**rows(values, owner), "best": found.value[owner]}
        reach = first_true(is_enough, part, last[0], np.minimum(2 * last[0], most))
        ended = np.flatnonzero((reach == last[0]) | ~np.isfinite(part["best"]))
        tail = beyond(rows(part, ended), last[0, ended], part["best"][ended])
        found.low[owner[ended]] = np.minimum(found.low[owner[ended]], tail)
        owner, last, reach = (np.delete(item, ended, axis=-1) for item in (owner, last, reach))
        if owner.size:
            ranges.append((owner, last, last := found.visit(owner, reach)))
    if ranges:
        found.search(*(np.concatenate(parts, axis=-1) for parts in zip(*ranges, strict=True)))
    return found
