"""Proof, in ball arithmetic, that no plan earns more than a goal λ: the gain F is nowhere positive.

With no overrun, F has one peak in the surplus, which a change of sign encloses. With the best overrun, the gain V is a
maximum of functions that bend down by at most K, so on [a, b] it is below max(V(a), V(b)) + K (b - a)² / 8.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any

import sympy as sp
from flint import arb

import flexsym
from derivations.stock_dependent import structure as s
from derivations.stock_dependent.model import S0, I, P, drain_above, least_rate
from flexsym import Candidate, Certificate, DerivationError, Interval, exact, put_data, range_of, regular

Span = tuple[float, float]
BOXES = 1500
MARGINS = (1e-9, 1e-7, 1e-4, 1e-1)  # of the goal above the plan's profit, tried in turn

_short_gain = s.gain.xreplace(s.no_overrun)
_short_slope = s.parts.diff(_short_gain, s.x)
_first_bend = s.parts.diff(s.parts.diff(s.durations[0], s.x), s.x)
_balls = flexsym.Definitions({name: regular(formula) for name, formula in s.parts.items()}).written_out
_best_overrun = regular(s.best_overrun).xreplace({s.reach: sp.Max(s.best_reach, 0)})

PROFIT, TIMES = _balls(s.profit), [_balls(time) for time in s.times]
SHORT_GAIN, SHORT_SLOPE = _balls(_short_gain), _balls(_short_slope)
LONG_GAIN = _balls(s.gain).xreplace({s.overrun: _best_overrun})

# The longest best overrun on [x, b]: `worth` over the rate grows up to `fastest_long`, and `margin` is a parabola.
_b, _nearest = sp.symbols("b nearest", real=True)
_reach = (s.worth / s.rate).xreplace({s.x: sp.Min(_b, s.fastest_long)}) / s.margin.xreplace({s.x: _nearest})
LONGEST = regular(s.best_overrun).xreplace({s.reach: sp.Max(_reach, 0)})
# How far each of the first three phases can bend F down, from x on, when the overrun is at most τ.
_draining = ((s.holding * I + s.goal) / drain_above).diff(I)
_draining = sp.factor(_draining).subs(I, S0 + s.rise)
BEND = _balls(s.shortfall * _first_bend - s.running.diff(P, 2) * s.overrun + sp.Max(_draining, 0) * (s.rise / s.x) ** 2)


def _rounded(value: float, digits: int = 15) -> Fraction:
    return Fraction(f"{value:.{digits}g}")


def candidate(data: Mapping[str, Any], x: float, overrun: float) -> Candidate:
    """An exact feasible plan at this one, or so near it that a limit's profit is all but reached."""
    least = put_data(least_rate, data)
    point = {**data, "x": _rounded(x, 12) if x else _rounded(float(least) * 1e-20, 1)}
    start = range_of(TIMES[0], point)
    overruns = [1e6**k * (1 + float(start.high)) for k in range(1, 7)] if math.isinf(overrun) else [overrun]
    found = []
    for length in overruns:
        stop = _rounded(float(start.high) * (1 + 1e-13) + length)
        left = range_of(exact(stop) - TIMES[0], point)
        value = range_of(PROFIT, {**point, "tau": left})
        if left.low > 0 and value.low.is_finite():
            found.append(Candidate({"P": str(least + exact(point["x"])), "t_2": str(stop)}, value))
    if not found:
        raise DerivationError("the plan could not be proved feasible")
    return max(found, key=lambda plan: plan.value.low)


class Goal:
    """Where a plan may earn more than `goal`, which must be above all that never stopping approaches."""

    def __init__(self, data: Mapping[str, Any], goal: arb) -> None:
        self.point = {name: range_of(sp.Symbol(name), data) for name in data} | {"goal": goal}
        self._gains: dict[float, arb] = {}
        self.vertex = self.range(s.steady_surplus) if self.range(s.decay).low > 0 else Interval(arb(0), arb(0))
        above = not self.range(s.decay).low > 0 or self.range(s.margin, x=self._nearest(0, math.inf)).low > 0
        if not (above and self.range(s.worth, x=0).high < 0):
            raise DerivationError("the goal is not above what a run without end approaches")

    def range(self, expr: sp.Expr, **more: Any) -> Interval:
        return range_of(expr, self.point | more)

    def _nearest(self, low: float, high: float) -> Interval:
        return Interval(*(min(max(end, arb(low)), arb(high)) for end in self.vertex))

    def short_falls_short(self, rough: bool = False) -> bool:
        """Whether no plan without an overrun reaches the goal."""
        if self.range(S0).high == 0:  # such a plan makes nothing, and pays for its setup
            return True
        high = 2 * float(self.range(s.fastest_short).high)
        top = flexsym.enclosed_root(SHORT_SLOPE, s.x, high * 1e-25, high, self.point, 1e-6 if rough else 1e-13)
        return bool(self.range(SHORT_GAIN, x=top).high < 0)

    def _gain(self, x: float) -> arb:
        if x not in self._gains:
            self._gains[x] = self.range(LONG_GAIN, x=arb(x)).high
        return self._gains[x]

    def greatest_gain(self, a: float, b: float) -> arb:
        """No plan with a surplus between a and b gains more."""
        longest = self.range(LONGEST, b=arb(b), nearest=self._nearest(a, b)).high
        bend = self.range(BEND, x=arb(a), tau=longest).high
        most = max(self._gain(a), self._gain(b)) + bend * (arb(b) - a) ** 2 / 8
        return most.upper() if most.is_finite() else arb.pos_inf()

    def overruns(self, x: Interval, goals: Interval) -> Interval:
        """The best overruns over a narrow range. Each factor is taken at its extremes, which keeps the range narrow."""
        ends = [self.range(s.margin, x=place, goal=goals) for place in (*x, self._nearest(*map(float, x)))]
        margin = Interval(min(end.low for end in ends), max(end.high for end in ends))
        if not x.high < self.range(s.fastest_long).low:
            raise DerivationError("the optimal rate was not told apart from the cheapest")
        worths = [self.range(s.worth / s.rate, x=end, goal=goals) for end in x]
        reach = self.range(sp.Max(_b / _nearest, 0), b=Interval(worths[0].low, worths[1].high), nearest=margin)
        return Interval(*(self.range(regular(s.best_overrun), reach=end)[k] for k, end in enumerate(reach)))

    def long_survivors(self, width: float) -> list[Span]:
        """Ranges of the surplus, of this relative width, outside which no plan with an overrun reaches the goal."""
        last = self.range(s.fastest_long)
        if last.high <= 0 or self.range(s.worth, x=last).high < 0:
            return []
        low, high = float(self.range(s.slowest_long).low) * (1 - 1e-12), float(last.high) * (1 + 1e-12)
        if not 0 < low < high < math.inf:
            raise DerivationError("the range in which an overrun pays could not be enclosed")

        @cache
        def is_ruled_out(span: Span) -> bool:
            return bool(max(map(self._gain, span)) < 0 and self.greatest_gain(*span) < 0)

        def halves(span: Span) -> list[Span]:
            a, b = span
            if not width and not self._gain(a) < 0:
                raise DerivationError("a plan reaches the goal")
            return [] if is_ruled_out(span) or b - a <= width * a else [(a, math.sqrt(a * b)), (math.sqrt(a * b), b)]

        spans = flexsym.branch_and_bound((low, high), lambda span: -max(map(self._gain, span)), halves, BOXES)
        return [span for span in spans if not is_ruled_out(span)]


def certify(data: Mapping[str, Any], x: float, overrun: float) -> Certificate:
    best = candidate(data, x, overrun)
    size = abs(best.value.low) + 1e-6 * range_of(abs(s.running.subs(P, least_rate)), data).high
    method = "no plan gains on this profit, by one peak with no overrun and bounded curvature with one"
    for margin in MARGINS:
        limit = (best.value.high + margin * size).upper()
        with suppress(DerivationError):
            goal = Goal(data, limit)
            if goal.short_falls_short() and not goal.long_survivors(0):
                return Certificate(limit, best, method, maximise=True)
    return Certificate(arb.pos_inf(), best, "only the plan's own profit was proved", maximise=True)


def locate(data: Mapping[str, Any], x: float, overrun: float) -> dict[str, Interval]:
    """Intervals, good to about three digits, that hold the optimal plan and its profit if its overrun is finite."""
    value = candidate(data, x, overrun).value
    goal = Goal(data, value.low)
    left = goal.long_survivors(1e-3)
    if not (left and goal.short_falls_short(rough=True)):
        raise DerivationError("the optimum was not shown to have a finite overrun")
    surplus = Interval(arb(min(a for a, _ in left)), arb(max(b for _, b in left)))
    # The optimum earns the goal plus its gain over T, and T is at least the last phase.
    most = max(goal.greatest_gain(a, b) for a, b in left) / goal.range(_balls(s.durations[3])).low
    profit = Interval(value.low, (value.low + most).upper())
    point = {"x": surplus, "tau": goal.overruns(surplus, profit)}
    found = zip(["P", "t1", "t2", "t3", "T"], [s.rate, *TIMES], strict=True)
    return {name: goal.range(expr, **point) for name, expr in found} | {"profit": profit}
