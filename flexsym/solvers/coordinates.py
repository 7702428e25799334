"""Each decision's range, and a coordinate in which the range has no ends.

Near an end the coordinate is the logarithm of the distance from it. So decisions of any size look alike to a search,
and a search that heads for an end, or for infinity, shows it by running off.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from flexsym.calculus.pieces import Line, gap_of_constraint, line_in
from flexsym.core.values import Array
from flexsym.solvers.model import Values
from flexsym.solvers.rounding_errors import EPSILON, kernel_of, magnitude

# How near to an end a search may come, at each of three stages: relative to the end, and at 0 or infinity.
REACH = ((1e-7, 1e-30), (1e-10, 1e-60), (1e-13, 1e-90))


class Range(NamedTuple):
    """For each scenario. An infinite end counts as open."""

    low: Array
    high: Array
    low_open: Array
    high_open: Array
    low_noise: Array  # how far rounding may have moved each end
    high_noise: Array

    @property
    def is_empty(self) -> Array:
        crossed = self.low > self.high + self.low_noise + self.high_noise
        return np.where(self.low_open | self.high_open, self.low >= self.high, crossed)

    def whole(self) -> tuple[Array, Array]:
        """The least and the greatest whole number in it. An end that is whole but for rounding counts as whole."""
        ends = (self.low, self.low_noise), (self.high, self.high_noise)
        low, high = (np.where(np.abs(end - np.round(end)) <= noise, np.round(end), end) for end, noise in ends)
        return (
            np.where(self.low_open, np.floor(low) + 1, np.ceil(low)),
            np.where(self.high_open, np.ceil(high) - 1, np.floor(high)),
        )


def is_met(op: str, gap: Array, noise: Array) -> Array:
    """Whether a constraint holds, whose gap is known to within the noise."""
    if op in ("<", ">"):
        return gap < -noise
    return (np.abs(gap) if op == "==" else gap) <= noise


def _size_of_rounding(line: Line) -> sp.Expr:
    """It is 0 for an end that is one datum or one number, since rounding keeps the order of those."""
    is_datum = line.offset.is_Atom or (-line.offset).is_Atom
    return sp.S.Zero if is_datum and line.slope in (1, -1) else magnitude(line.offset)


class Limits:
    """Sorts constraints into bounds on one of the decisions, tests that hold none of them, and the `joint` rest."""

    def __init__(self, constraints: Sequence[Any], decisions: Sequence[sp.Symbol]) -> None:
        self.decisions = list(decisions)
        self.joint: list[Any] = []
        self._lines: list[tuple[int | None, str]] = []
        parts: list[sp.Expr] = []
        for item in constraints:
            gap = gap_of_constraint(item)
            if not gap.free_symbols & set(decisions):
                self._lines.append((None, item.rel_op))
                parts += [sp.S.Zero, gap, magnitude(gap)]
            elif line := line_in(gap, decisions):
                self._lines.append((self.decisions.index(line.x), item.rel_op))
                parts += [line.slope, line.offset, _size_of_rounding(line)]
            else:
                self.joint.append(item)
        self._kernel = kernel_of(parts)

    def __call__(self, values: Values, count: int) -> tuple[list[Range], Array]:
        """Each decision's range, and whether the tests hold."""
        endless, yes, none = np.full(count, np.inf), np.ones(count, dtype=bool), np.zeros(count)
        ranges, met = [Range(-endless, endless, yes, yes, none, none)] * len(self.decisions), yes
        parts = [np.asarray(part, dtype=float) for part in self._kernel(values)] if self._lines else []
        for (k, op), slope, offset, size in zip(self._lines, parts[::3], parts[1::3], parts[2::3], strict=True):
            met = met & np.where(slope == 0, is_met(op, offset, 4 * EPSILON * size), ~np.isnan(slope * offset))
            if k is not None:
                ranges[k] = _narrowed(ranges[k], op, slope, -offset / slope + 0.0, 4 * EPSILON * size / np.abs(slope))
        return ranges, met


def _narrowed(old: Range, op: str, slope: Array, end: Array, noise: Array) -> Range:
    strict = op in ("<", ">")
    caps, floors = (slope != 0, slope != 0) if op == "==" else (slope > 0, slope < 0)
    lower = caps & ((end < old.high) | ((end == old.high) & strict))
    higher = floors & ((end > old.low) | ((end == old.low) & strict))
    return Range(
        np.where(higher, end, old.low),
        np.where(lower, end, old.high),
        np.where(higher, strict, old.low_open),
        np.where(lower, strict, old.high_open),
        np.where(higher, noise, old.low_noise),
        np.where(lower, noise, old.high_noise),
    )


class Axis(NamedTuple):
    """The decision is origin + way / (exp(-u) + 1 / width). With no end at all it is `free`, and is sinh(u)."""

    origin: Array
    way: Array
    width: Array
    far: Array  # the end that u = ∞ stands for
    origin_open: Array
    far_open: Array
    free: Array

    @staticmethod
    def of(span: Range) -> Axis:
        free = np.isinf(span.low) & np.isinf(span.high)
        down = np.isinf(span.low) & ~free
        return Axis(
            np.where(free, 0.0, np.where(down, span.high, span.low)),
            np.where(down, -1.0, 1.0),
            np.maximum(span.high - span.low, 0),
            np.where(down, span.low, span.high),
            np.where(down, span.high_open, span.low_open),
            np.where(down, span.low_open, span.high_open),
            free,
        )

    def take(self, chosen: Array) -> Axis:
        return Axis(*(column[chosen] for column in self))

    def at(self, u: Array) -> Array:
        x = self.origin + self.way / (np.exp(-u) + 1 / self.width)
        return np.where(self.free, np.sinh(u), x) if self.free.any() else x

    def with_slopes(self, u: Array) -> tuple[Array, Array, Array]:
        """The decision, and its first two derivatives in u."""
        fall = np.exp(-u)
        distance = 1 / (fall + 1 / self.width)
        left = fall * distance  # the share of the width that lies ahead
        move = self.way * distance
        found = self.origin + move, move * left, move * left * (2 * left - 1)
        if not self.free.any():
            return found
        x, slope, bend = (
            np.where(self.free, a, b) for a, b in zip((np.sinh(u), np.cosh(u), np.sinh(u)), found, strict=True)
        )
        return x, slope, bend

    def coordinate(self, x: Array) -> Array:
        distance = np.clip(self.way * (x - self.origin), 0, self.width)
        return np.nan_to_num(np.where(self.free, np.arcsinh(x), -np.log(1 / distance - 1 / self.width)))

    def walls(self, stage: int) -> tuple[Array, Array]:
        """The least and the greatest u that a search may reach at this stage."""
        share, tiny = REACH[stage]
        width = np.where(self.width > 0, self.width, 1)
        near = np.where(self.origin == 0, tiny * np.minimum(width, 1), share * np.minimum(np.abs(self.origin), width))
        return np.log(np.where(self.free, tiny, near)), np.log(np.where(np.isinf(width), 1 / tiny, width / share))

    def spread(self) -> tuple[Array, Array]:
        """The centre and the scale of the coordinates at which a search first looks."""
        endless = np.isinf(self.width)
        size = np.where(endless, np.abs(self.origin), self.width)
        centre = np.log(np.where(size > 0, size, np.where(self.free, 1.0, 3.0)))
        return centre, np.where(endless & ~self.free, 3.5, 1.4)


class Batch(NamedTuple):
    """Scenarios, each with an axis for every continuous decision."""

    values: Values
    axes: list[Axis]

    def take(self, chosen: Array) -> Batch:
        return Batch({name: v[chosen] for name, v in self.values.items()}, [axis.take(chosen) for axis in self.axes])

    def plan_at(self, u: Array) -> Array:
        """An infinite coordinate gives the very end of the range."""
        pairs = zip(self.axes, u, strict=True)
        return np.array([np.where(part == np.inf, axis.far, axis.at(part)) for axis, part in pairs])

    def walls(self, stage: int) -> Array:
        """Two arrays, of decisions by scenarios."""
        return np.array([axis.walls(stage) for axis in self.axes]).transpose(1, 0, 2)
