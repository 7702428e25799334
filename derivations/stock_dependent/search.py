"""The global maximum, by Dinkelbach's method: raise the goal λ to the profit of the plan with the greatest gain.

The goal starts at the best profit that is only approached. A plan that beats it either stops at t1, and then the gain
has one peak in the surplus; or runs on, and then the best overrun has a closed form and one variable is left.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from derivations.stock_dependent import structure as s
from derivations.stock_dependent.model import least_rate
from flexsym import Array, Definitions, Kernel, Values, bracketed_root, rows

NOISE = 1e-13  # a profit is known to this share of the terms in it
ROUNDS = 80
_OFFSET = 1000.0  # added to log x, so that the root finder's relative tolerance is an absolute one
EVEN = np.linspace(0, 1, 8)[:, None]  # where the slope's sign is scanned, as shares of the range
GEOMETRIC = np.linspace(0, 1, 7)[1:-1, None]  # and of its logarithm


class Best(NamedTuple):
    """The best plan so far. A surplus of 0, or an overrun of 0 or infinity, is a limit of feasible plans."""

    profit: Array
    x: Array
    overrun: Array


def _falling(slope: sp.Expr, parts: Definitions, power: int) -> list[sp.Expr]:
    """-x^power ∂F/∂x, which is nearer a straight line than the slope is, and its derivative in log x."""
    return [-(s.x**power) * slope, -(s.x**power) * (power * slope + s.x * parts.diff(slope, s.x))]


_best = {s.reach: sp.Max(s.best_reach, 0), s.overrun: s.best_overrun}
_short_gain = s.gain.xreplace(s.no_overrun)
_short = Kernel(_falling(s.parts.diff(_short_gain, s.x), s.parts, 1), let=s.parts, stable=True)
_short_profit = Kernel(s.profit.xreplace(s.no_overrun), let=s.parts, stable=True)
_slope = s.parts.diff(s.gain, s.x)  # at the best overrun, this is the slope of the greatest gain too
_along = Definitions({s.reach: s.best_reach, s.overrun: s.best_overrun, **s.parts})
_long = Kernel(_falling(_slope, _along, 1), let=_along, stable=True)
_long_slope = Kernel(_slope, let={**s.parts, **_best}, stable=True)
_long_plan = Kernel([s.profit, s.overrun], let={**s.parts, **_best}, stable=True)
_steady = Kernel([s.steady.xreplace({s.x: sp.Max(s.steady_surplus, 0)}), sp.Max(s.steady_surplus, 0), s.crawling])
_short_range = Kernel(s.fastest_short)
_long_range = Kernel([s.slowest_long, s.fastest_long])
# Revenue is at most the price times the drain at the peak, and the costs are the revenue less the profit.
_price = sum(map(abs, sp.Add.make_args(s.markup)))
_size = Kernel(abs(s.goal) + _price * (least_rate + s.x * sp.Min(1, s.decay * s.overrun)))


def _limits(values: Values) -> Best:
    steady, x, crawling = _steady(values)
    crawls = (values["theta"] == 0) & ~(steady >= crawling)
    # With nothing to climb to, the line matches demand for ever.
    overrun = np.where(crawls & (values["S0"] > 0), 0.0, np.inf)
    return Best(np.where(crawls, crawling, steady), np.where(crawls, 0.0, x), overrun)


def _peak(falling: Kernel, values: Values, low: Array, high: Array, start: Array) -> Array:
    def at(values: Values, y: Array) -> Any:
        return falling(values, x=np.exp(y - _OFFSET))

    low, high, start = (np.log(end) + _OFFSET for end in (low, high, start))
    return np.exp(bracketed_root(at, values, low, high, start, tolerance=1e-10) - _OFFSET)


def _stopping_at_once(values: Values, near: Array) -> tuple[Array, Best]:
    high = _short_range(values)
    x = _peak(_short, values, high * 1e-18, high, np.where((near > 0) & (near < high), near, high))
    return np.arange(x.size), Best(_short_profit(values, x=x), x, np.zeros_like(x))


def _running_on(values: Values, near: Array) -> tuple[Array, Best]:
    """Every peak that a scan of the slope's sign finds. There can be two, so a scenario may come up more than once."""
    low, high = _long_range(values)
    low = np.maximum(low, high * 1e-18)
    some = np.flatnonzero(low < high)
    values, low, high, near = rows(values, some), low[some], high[some], near[some]
    nodes = np.sort(np.vstack([low + (high - low) * EVEN, low * (high / low) ** GEOMETRIC]), axis=0)
    rising = _long_slope(values, x=nodes) > 0
    rising[0] |= values["S0"] == 0  # the gain starts flat there, with no stock made at all
    rising[-1] = False
    cell, row = np.nonzero(rising[:-1] & ~rising[1:])
    values, low, high, near = rows(values, row), nodes[cell, row], nodes[cell + 1, row], near[row]
    x = _peak(_long, values, low, high, np.where((near > low) & (near < high), near, (low + high) / 2))
    profit, overrun = _long_plan(values, x=x)
    return some[row], Best(profit, x, overrun)


def _improve(best: Best, values: Values, active: Array, peaks: Callable[[Values, Array], tuple[Array, Best]]) -> None:
    """Raise the goal until no peak beats it. A plan that only ties replaces one that this same search found."""
    for attempt in range(ROUNDS):
        if not active.size:
            return
        part, before = rows(values, active), best.profit[active]
        noise = NOISE * _size(part, goal=before, x=best.x[active], tau=np.minimum(best.overrun[active], 1e300))
        goal = before + noise if attempt == 0 else before
        owner, found = peaks({**part, "goal": goal}, best.x[active])
        kept = np.flatnonzero(found.profit > (goal - noise if attempt > 0 else goal)[owner])
        kept = kept[np.argsort(found.profit[kept], kind="stable")]  # a scenario's best peak is written last
        for column, new in zip(best, found, strict=True):
            column[active[owner[kept]]] = new[kept]
        active = active[best.profit[active] > before + noise]
    best.profit[active] = np.nan


def best_plan(values: Values) -> Best:
    best = _limits(values)
    _improve(best, values, np.arange(best.x.size), _running_on)
    before = best.profit.copy()
    _improve(best, values, np.flatnonzero(values["S0"] > 0), _stopping_at_once)
    # A slope that only fell at the lower goal may have a peak at the higher one.
    _improve(best, values, np.flatnonzero(best.profit > before), _running_on)
    return best
