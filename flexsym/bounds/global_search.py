"""A proved lower bound on the cost of a smooth piece, by branch and bound. Decisions may be whole numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb, ctx

from flexsym.bounds.box_bounds import BoxBounds, is_finite
from flexsym.bounds.duality import multipliers
from flexsym.bounds.exact import exact
from flexsym.bounds.guarantees import term_of
from flexsym.calculus.pieces import gap_of_constraint, line_in
from flexsym.calculus.problem import Problem
from flexsym.kernel.boxes import PRECISION, Box, Side
from flexsym.kernel.budget import Budget
from flexsym.kernel.context import Context
from flexsym.kernel.intervals import INF, Interval, enclose
from flexsym.prover.numerics.branching import branch_and_bound
from flexsym.prover.numerics.variable_ranges import box_of
from flexsym.syntax.symbolic import symbol_name

Improver = Callable[[list[float]], float]  # searches from a plan, and gives the level that is then to be proved
_TINY = arb(1e-300)
_MOST_CUTS = 80  # of one side
_STRIDE = 8  # the factor by which a cut moves towards an end


class Part(NamedTuple):
    low: arb
    box: Box
    cuts: tuple[int, ...]  # how often each side has been cut
    axis: int | None  # the side to cut next, if the slopes show one


def _whole_side(side: Side) -> Side:
    low, high = side.low, side.high
    if low > -math.inf:
        low = Fraction(math.ceil(low) if side.low_closed else math.floor(low) + 1)
    if high < math.inf:
        high = Fraction(math.floor(high) if side.high_closed else math.ceil(high) - 1)
    return Side(low, high, low > -math.inf, high < math.inf)


def _as_plane(gap: sp.Expr, decisions: Sequence[sp.Symbol]) -> tuple[list[Fraction], Fraction] | None:
    """The slopes and the constant of a gap that is linear, with rational coefficients."""
    parts = [*(gap.diff(x) for x in decisions), gap.xreplace(dict.fromkeys(decisions, sp.S.Zero))]
    if not gap.is_polynomial(*decisions) or not all(part.is_Rational for part in parts):
        return None
    *slopes, constant = (Fraction(part.p, part.q) for part in parts)
    return slopes, constant


def _clipped(sides: list[Side], slopes: Sequence[Fraction], constant: Fraction) -> list[Side]:
    """The least box that holds the points of this one at which slopes · x + constant ≤ 0."""
    least = [a * (side.low if a > 0 else side.high) if a else 0 for a, side in zip(slopes, sides, strict=True)]
    found = list(sides)
    for k, (a, side) in enumerate(zip(slopes, sides, strict=True)):
        rest = constant + sum(least[:k] + least[k + 1 :])
        if a > 0 and -rest / a < side.high:
            found[k] = side._replace(high=-rest / a, high_closed=True)
        elif a < 0 and -rest / a > side.low:
            found[k] = side._replace(low=-rest / a, low_closed=True)
    return found


def _shares(box: Box, slopes: Sequence[Interval]) -> list[float] | None:
    """How much of a function's change over the box comes from each side."""
    changes = [
        float(side.high - side.low) * float(max(abs(slope.low), abs(slope.high))) if side.low < side.high else 0.0
        for side, slope in zip(box.values(), slopes, strict=True)
    ]
    total = sum(changes)
    return [change / total if total else 0.0 for change in changes] if math.isfinite(total) else None


class GlobalSearch:
    """For a smooth problem whose data have been put in. `plan` is its best known plan, if any.

    Near that plan a constraint that binds is taken into a Lagrangian, which is never above the cost at a feasible plan.
    """

    def __init__(self, problem: Problem, plan: Mapping[sp.Symbol, float] | None = None) -> None:
        xs = self.decisions = problem.decisions
        bounds = [item for item in problem.feasible if line_in(gap_of_constraint(item), xs)]
        sides = box_of(Context(Budget()).given(*map(term_of, bounds)), map(symbol_name, xs))
        self.whole = {symbol_name(x): (_whole_side if x.is_integer else Side._make)(sides[symbol_name(x)]) for x in xs}
        self.cost = BoxBounds(problem.cost, xs, self.whole)
        self.gaps: list[tuple[BoxBounds, bool]] = []
        for item in (item for item in problem.feasible if item not in bounds):
            gap = gap_of_constraint(item)
            for way in (1, -1) if item.rel_op == "==" else (1,):
                self.gaps.append((BoxBounds(way * gap, xs, self.whole), item.rel_op in ("<", ">")))
        self.planes = [plane for gap, _ in self.gaps if (plane := _as_plane(gap.expr, xs))]
        self.lagrangian: BoxBounds | None = None
        self.known = {symbol_name(x): Fraction(f"{v:.2g}") for x, v in (plan or {}).items() if 1e-20 < abs(v) < 1e12}
        if plan:
            self._price_constraints(plan)
        self.level, self.splits, self.boxes = INF, 0, 0
        self.parts: list[Part] = []  # which cover the box, once a search has been made

    def _price_constraints(self, plan: Mapping[sp.Symbol, float]) -> None:
        """Any multipliers ≥ 0 give a valid bound, so they may be guessed in floating point."""
        moving = [x for x in self.decisions if not x.is_integer]
        if not self.gaps or not moving:
            return
        point, sizes = [enclose(plan[x]) for x in self.decisions], np.array([abs(plan[x]) or 1 for x in moving])

        def level_and_slope(function: BoxBounds) -> np.ndarray:
            ranges, known = function.derivatives
            found = dict(zip([-1, *known], ranges(point), strict=True))
            wanted = [-1, *(self.decisions.index(x) for x in moving)]
            return np.array([float(found[k].low) if k in found else np.nan for k in wanted]) * [1, *sizes]

        cost, *gaps = map(level_and_slope, (self.cost, *(gap for gap, _ in self.gaps)))
        for k, x in enumerate(moving):
            side = self.whole[symbol_name(x)]
            for way, end in ((-1, side.low), (1, side.high)):
                gaps.append(np.array([way * (plan[x] - float(end)), *(way * sizes * (np.arange(len(moving)) == k))]))
        table = np.array(gaps)
        usable = np.flatnonzero(np.isfinite(table).all(axis=1))
        if np.isfinite(cost).all():
            prices = dict(zip(usable, multipliers(cost[1:], -table[usable, 1:], -table[usable, 0]), strict=True))
            terms = [exact(float(prices.get(k, 0))) * gap.expr for k, (gap, _) in enumerate(self.gaps)]
            if any(term != 0 for term in terms):
                self.lagrangian = BoxBounds(self.cost.expr + sp.Add(*terms), self.decisions, self.whole)

    def _contracted(self, box: Box) -> Box:
        sides = list(box.values())
        for plane in self.planes:
            sides = _clipped(sides, *plane)
        pairs = zip(self.decisions, sides, strict=True)
        return dict(zip(box, (_whole_side(side) if x.is_integer else side for x, side in pairs), strict=True))

    def _examined(self, box: Box, cuts: tuple[int, ...], inherited: arb) -> Part:
        self.boxes += 1 if is_finite(box) else 2
        box = self._contracted(box) if self.planes else box
        if any(s.low > s.high or (s.low == s.high and not (s.low_closed and s.high_closed)) for s in box.values()):
            return Part(INF, box, cuts, None)
        sides, doubts = [enclose(side.low, side.high) for side in box.values()], []
        for gap, strict in self.gaps:
            if gap.value(sides)[0].high >= 0:
                low = gap.over(box, _TINY).low
                if low > 0 or (strict and low >= 0):
                    return Part(INF, box, cuts, None)
                doubts.append(gap)
        low, face, slopes = self.cost.over(box, self.level)
        if low < self.level and self.lagrangian:
            low = max(low, self.lagrangian.over(box, self.level).low)
        low = max(low, inherited)
        if low >= self.level or not is_finite(box):
            return Part(low, box, cuts, None)
        if doubts:  # the face on which the cost is least may not be feasible
            shares = [_shares(box, function.with_slopes(sides)[1:]) for function in (self.cost, *doubts)]
        else:
            shares = [_shares(face, slopes)]
        known = np.array([share for share in shares if share is not None])
        if len(known) < len(shares) or not known.any():
            return Part(low, box, cuts, None)
        return Part(low, box, cuts, int(known.sum(axis=0).argmax()))

    def _cut_point(self, name: str, side: Side, towards_ends: bool) -> Fraction:
        whole, known = self.whole[name], self.known.get(name, Fraction(0))
        if towards_ends and known and side.low < known < side.high:  # first set apart the sizes near the plan's
            for point in (4 * known, known / 4):
                if side.low < point < side.high and not side.low < 0 < side.high:
                    return point
        if side.low < 0 < side.high and math.inf in (-side.low, side.high):
            return Fraction(0)
        if side.high == math.inf:
            return Fraction(max(_STRIDE * side.low, 1))
        if side.low == -math.inf:
            return Fraction(min(_STRIDE * side.high, -1))
        at_low, at_high = side.low == whole.low, side.high == whole.high
        if towards_ends and at_low != at_high:
            step = Fraction(side.high - side.low, _STRIDE)
            return Fraction(side.low + step if at_low else side.high - step)
        return side.middle

    def _halves(self, part: Part, axis: int) -> list[Part]:
        name, side = list(part.box.items())[axis]
        middle = self._cut_point(name, side, part.axis is None)
        ends = (
            (Fraction(math.floor(middle)), Fraction(math.floor(middle) + 1))
            if self.decisions[axis].is_integer
            else (middle, middle)
        )
        cuts = (*part.cuts[:axis], part.cuts[axis] + 1, *part.cuts[axis + 1 :])
        halves = side._replace(high=ends[0], high_closed=True), side._replace(low=ends[1], low_closed=True)
        return [self._examined({**part.box, name: half}, cuts, part.low) for half in halves]

    def _split(self, part: Part) -> list[Part]:
        """Without slopes to go by, every cut is tried. One that closes a half may be made three times as often."""
        if part.axis is not None:
            return self._halves(part, part.axis)
        best: tuple[float, list[Part]] = (math.inf, [])
        axes = [k for k, side in enumerate(part.box.values()) if side.low < side.high]
        for axis in sorted(axes, key=part.cuts.__getitem__):
            halves = self._halves(part, axis)
            closed = sum(half.low >= self.level for half in halves)
            if closed == 2:
                return halves
            if (rank := (1 + part.cuts[axis]) / (3 if closed else 1)) < best[0]:
                best = (rank, halves)
        return best[1]

    def _looks_better(self, plan: list[Fraction]) -> bool:
        point = [enclose(value) for value in plan]
        return self.cost.value(point)[0].high < self.level and all(
            gap.value(point)[0].high <= 0 for gap, _ in self.gaps
        )

    def _search_in(self, part: Part, improve: Improver) -> None:
        pairs = zip(self.decisions, part.box.values(), strict=True)
        plan = [Fraction(math.floor(side.middle)) if x.is_integer else side.middle for x, side in pairs]
        if self.splits in (50, 200, 800, 3200) or self._looks_better(plan):
            self.level = min(self.level, arb(improve([float(value) for value in plan])))

    def lower_bound(self, level: float, boxes: int, improve: Improver) -> arb:
        """A bound that holds for every feasible plan. The search stops at the level, or after about so many boxes.

        `improve` is called at each plan that is found below the level, and now and then in the lowest box. A later
        call goes on where this one stopped.
        """
        self.level, root = arb(level), Part(-INF, self.whole, (0,) * len(self.whole), None)
        is_stuck = False

        def split(part: Part) -> list[Part]:
            nonlocal is_stuck
            if part is root:
                return self.parts or [self._examined(root.box, root.cuts, root.low)]
            if part.low >= self.level or self.boxes >= boxes or is_stuck:
                return []
            self.splits += 1
            self._search_in(part, improve)
            halves = self._split(part) if part.low < self.level and max(part.cuts, default=0) < _MOST_CUTS else []
            is_stuck = not halves and part.low < self.level  # this part is the lowest, so the bound cannot rise
            return halves

        with ctx.workprec(PRECISION):
            self.parts = branch_and_bound(root, lambda part: part.low, split, boxes)
        return min(part.low for part in self.parts)
