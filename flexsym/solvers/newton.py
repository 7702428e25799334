"""A local minimum of a smooth cost, for every scenario at once, by Newton's method in the decisions' coordinates.

Constraints that join decisions enter through an augmented Lagrangian. In every array the last index is the scenario.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from flexsym.calculus.pieces import gap_of_constraint
from flexsym.core.values import Array
from flexsym.solvers.coordinates import Batch
from flexsym.solvers.model import Values
from flexsym.solvers.rounding_errors import EPSILON, kernel_of, magnitude, real_values
from flexsym.solvers.vectorise import Kernel

SETTLED = 1e-8  # a step so short that the one after it would be lost in rounding
_LONGEST = 3.0  # of Newton's steps
_FLAT = 1e-10  # the least pivot, of a Hessian that is scaled to a unit diagonal
_UNDERFLOW = 1e-290


class Shape(NamedTuple):
    """The cost and then each joint constraint's gap, with their derivatives in the coordinates."""

    levels: Array
    noise: Array
    slopes: Array
    bends: Array


class Descent(NamedTuple):
    """Where a search ended."""

    u: Array
    prices: Array  # the multipliers of the joint constraints
    settled: Array  # stationary but for the walls, and curved upwards
    curvature: Array  # along each coordinate
    is_flat: Array  # whether the Hessian is singular, as on the floor of a level valley


def newton_step(slope: Array, bend: Array, held: Array) -> tuple[Array, Array]:
    """The step by a Cholesky factorisation, whose pivots are raised where the step would climb or be too long.

    Also the least pivot, which is negative if some direction curves downwards. A `held` coordinate does not move.
    """
    count = len(slope)
    scale = np.sqrt(np.maximum(np.abs(np.einsum("kkn->kn", bend)), np.abs(slope) / _LONGEST))
    unit = np.where(held | (scale**2 < _UNDERFLOW), 0, 1 / scale)
    matrix, step = bend * unit * unit[:, None], -slope * unit
    least = np.ones(slope.shape[1])
    for k in range(count):
        column = matrix[k + 1 :, k]
        least = np.minimum(least, matrix[k, k] + (unit[k] == 0))
        pivot = np.maximum(np.abs(matrix[k, k]), np.abs(step[k]) * unit[k] / _LONGEST + _FLAT * (matrix[k, k] < _FLAT))
        if k + 1 < count:
            pivot = np.maximum(pivot, (column**2).max(axis=0))
            matrix[k + 1 :, k + 1 :] -= column * column[:, None] / pivot
            column /= pivot
            step[k + 1 :] -= column * step[k]
        step[k] /= pivot
    for k in reversed(range(count - 1)):
        step[k] -= (matrix[k + 1 :, k] * step[k + 1 :]).sum(axis=0)
    step *= unit
    return step / np.maximum(np.abs(step).max(axis=0) / _LONGEST, 1), least


def _stacked(parts: Sequence[Any], shape: tuple[int, ...]) -> Array:
    found = np.empty((len(parts), *shape))
    for row, part in zip(found, parts, strict=True):
        row[...] = real_values(part)
    return found


class Landscape:
    """A cost and its joint constraints, as functions of the continuous decisions."""

    def __init__(self, cost: sp.Expr, decisions: Sequence[sp.Symbol], joint: Sequence[Any]) -> None:
        self.decisions, self.names = list(decisions), [str(x) for x in decisions]
        self.functions = [cost, *map(gap_of_constraint, joint)]
        self.is_equality = np.array([item.rel_op == "==" for item in joint], dtype=bool)[:, None]
        self.is_strict = np.array([item.rel_op in ("<", ">") for item in joint], dtype=bool)[:, None]
        self._pairs = list(combinations_with_replacement(range(len(decisions)), 2))
        self._plain = kernel_of(self.functions)
        self._levels = kernel_of([*self.functions, *map(magnitude, self.functions)])

    @cached_property
    def _derivatives(self) -> Kernel:
        slopes = [[f.diff(x) for x in self.decisions] for f in self.functions]
        bends = [row[j].diff(self.decisions[k]) for row in slopes for j, k in self._pairs]
        return kernel_of([*(slope for row in slopes for slope in row), *bends])

    def _point(self, values: Values, plan: Sequence[Array]) -> Values:
        return {**values, **dict(zip(self.names, plan, strict=True))}

    def rough_levels(self, batch: Batch, u: Array) -> Array:
        plan = [axis.at(part) for axis, part in zip(batch.axes, u, strict=True)]
        return _stacked(self._plain(self._point(batch.values, plan)), u.shape[1:])

    def at_plan(self, values: Values, plan: Array) -> tuple[Array, Array]:
        """The levels, and the noise that rounding leaves in each."""
        found = _stacked(self._levels(self._point(values, list(plan))), plan.shape[1:])
        return found[: len(self.functions)], 2 * EPSILON * found[len(self.functions) :]

    def levels(self, batch: Batch, u: Array) -> tuple[Array, Array]:
        return self.at_plan(batch.values, np.array([axis.at(part) for axis, part in zip(batch.axes, u, strict=True)]))

    def shape(self, batch: Batch, u: Array, levels: Array, noise: Array) -> Shape:
        """By the chain rule. A derivative that is not finite counts as 0."""
        plan, rate, turn = zip(*(axis.with_slopes(part) for axis, part in zip(batch.axes, u, strict=True)), strict=True)
        parts = iter(self._derivatives(self._point(batch.values, plan)))
        slopes = _stacked([next(parts) for _ in self.functions for _ in plan], u.shape[1:]).reshape(-1, *u.shape)
        bends = np.empty((len(self.functions), len(u), *u.shape))
        for own, bend in zip(slopes, bends, strict=True):
            for j, k in self._pairs:
                bend[j, k] = bend[k, j] = real_values(next(parts)) * rate[j] * rate[k]
            for k in range(len(u)):
                bend[k, k] += own[k] * turn[k]
                own[k] *= rate[k]
        for array in (slopes, bends):
            array[~np.isfinite(array)] = 0
        return Shape(levels, noise, slopes, bends)

    def _pull(self, gaps: Array, prices: Array, weights: Array) -> Array:
        pull = prices + weights * gaps
        return np.where(self.is_equality, pull, np.maximum(pull, 0))

    def _merit(self, levels: Array, noise: Array, prices: Array, weights: Array) -> tuple[Array, Array]:
        """The most that the augmented Lagrangian can be, given the noise; and that noise."""
        merit, error = levels[0], noise[0]
        if len(prices):
            pull = self._pull(levels[1:], prices, weights)
            merit = merit + ((pull - prices) * (pull + prices) / (2 * weights)).sum(axis=0)
            error = error + (np.abs(pull) * noise[1:] + EPSILON * (pull**2 + prices**2) / weights).sum(axis=0)
        merit = merit + error
        return np.where(np.isfinite(merit), merit, np.inf), error

    def _weights(self, shape: Shape, stiffness: Array) -> Array:
        """Each constraint's penalty, in proportion to how fast the cost changes across that constraint."""
        lengths = np.linalg.norm(shape.slopes[1:], axis=1)
        changes = np.abs(shape.slopes[0]) + np.abs(np.einsum("kkn->kn", shape.bends[0]))
        across = (np.abs(shape.slopes[1:]) * changes).sum(axis=1) / lengths
        weights = (
            stiffness * np.where(across > 0, across, changes.sum(axis=0) + (changes.sum(axis=0) == 0)) / lengths**2
        )
        return np.where(np.isfinite(weights) & (weights > 0), weights, 1)

    def _lagrangian(self, shape: Shape, prices: Array, weights: Array) -> tuple[Array, Array]:
        if not len(prices):
            return shape.slopes[0], shape.bends[0]
        pull, normals = self._pull(shape.levels[1:], prices, weights), shape.slopes[1:]
        walls = np.einsum("jn,jkn,jln->kln", weights * (self.is_equality | (pull > 0)), normals, normals)
        return (
            shape.slopes[0] + np.einsum("jn,jkn->kn", pull, normals),
            shape.bends[0] + np.einsum("jn,jkln->kln", pull, shape.bends[1:]) + walls,
        )

    def _line_search(
        self,
        batch: Batch,
        u: Array,
        step: Array,
        boost: Array,
        walls: Array,
        shape: Shape,
        penalty: tuple[Array, Array],
    ) -> tuple[Array, Array, Array, Array]:
        """The new point with its levels and noise, and how many trials failed. The boosted step is tried first."""
        merit, error = self._merit(shape.levels, shape.noise, *penalty)
        highest = merit + error
        new = np.clip(u + boost * step, *walls)
        levels, noise = self.levels(batch, new)
        failures = np.zeros(len(merit), dtype=int)
        open_ = np.flatnonzero(~(self._merit(levels, noise, *penalty)[0] <= highest))
        stride = np.where((boost[:, open_] > 1).any(axis=0), 1.0, 0.3)
        for _ in range(16):
            if not open_.size:
                break
            failures[open_] += 1
            new[:, open_] = np.clip(u[:, open_] + stride * step[:, open_], *walls[:, :, open_])
            levels[:, open_], noise[:, open_] = self.levels(batch.take(open_), new[:, open_])
            found = self._merit(levels[:, open_], noise[:, open_], *(part[:, open_] for part in penalty))[0]
            failed = ~(found <= highest[open_])
            open_, stride = open_[failed], 0.3 * stride[failed]
        new[:, open_], failures[open_] = u[:, open_], -1
        levels[:, open_], noise[:, open_] = shape.levels[:, open_], shape.noise[:, open_]
        return new, levels, noise, failures

    def descend(self, batch: Batch, start: Array, walls: Array, prices: Array | None = None) -> Descent:
        """Go downhill between the walls. A coordinate that keeps its way takes ever longer steps."""
        size = start.shape[1]
        prices = np.zeros((len(self.functions) - 1, size)) if prices is None else prices
        u = np.clip(start, *walls)
        result = Descent(
            u.copy(), prices.copy(), np.zeros(size, dtype=bool), np.zeros_like(u), np.zeros(size, dtype=bool)
        )
        going: Array = np.arange(size)
        stiffness: Array = np.full(size, 30.0)
        boost, last = np.ones_like(u), np.zeros_like(u)
        levels, noise = self.levels(batch, u)
        longest = _LONGEST if len(prices) else 32  # a penalty is right only near the point that it was weighed at
        for _ in range(250 if len(prices) else 120):
            shape = self.shape(batch, u, levels, noise)
            weights = self._weights(shape, stiffness) if len(prices) else prices
            if len(prices):  # a price that was learnt where the cost was far larger must not rule here
                most = 0.3 * weights * np.linalg.norm(shape.slopes[1:], axis=1)
                prices = np.clip(prices, -most, most)
            slope, bend = self._lagrangian(shape, prices, weights)
            held = ((u <= walls[0]) & (slope > 0)) | ((u >= walls[1]) & (slope < 0))
            step, least = newton_step(slope, bend, held)
            length, gain = np.abs(step).max(axis=0), -(slope * step).sum(axis=0)
            in_noise = (length < 1e-4) & (gain <= noise[0]) & (length > 0.9 * np.abs(last).max(axis=0))
            is_short = (length < SETTLED) & ((gain <= 1e-9 * np.abs(levels[0]) + noise[0]) | (length < 1e-12))
            still = is_short | (in_noise & last.any(axis=0))
            marching = (step * last > 0) & (np.abs(step) > 0.4 * np.abs(last)) & ~still
            boost = np.where(marching, np.minimum(2 * boost, longest / np.abs(step)), 1)
            u, levels, noise, failures = self._line_search(batch, u, step, boost, walls, shape, (prices, weights))
            boost[:, failures != 0], last = 1, step
            stuck = (failures < 0) & ~still
            if len(prices):
                update = (length < 1e-3) | stuck
                pull = self._pull(levels[1:], prices, weights)
                miss = np.abs(pull - prices) / weights
                met = (miss <= 1e-10 * np.linalg.norm(shape.slopes[1:], axis=1) + 4 * noise[1:]).all(axis=0)
                prices, last = np.where(update & np.isfinite(pull), pull, prices), np.where(update & ~met, 0, last)
                stiffness = np.where(update, np.minimum(3 * stiffness, 1e5), stiffness)
                still, stuck = still & met, (stuck & (stiffness >= 1e5)) | (stiffness >= 1e5) & (length == 0) & ~met
            result.u[:, going], result.prices[:, going] = u, prices
            result.settled[going], result.is_flat[going] = still & (least > -1e-6), least < 100 * _FLAT
            result.curvature[:, going] = np.einsum("kkn->kn", bend)
            if (ended := still | stuck).all():
                break
            if ended.any():
                keep = np.flatnonzero(~ended)
                batch = batch.take(keep)
                going, u, boost, last, stiffness, levels, noise, prices, walls = (
                    array[..., keep] for array in (going, u, boost, last, stiffness, levels, noise, prices, walls)
                )
        return result

    def projected(self, batch: Batch, u: Array, binding: Array) -> Array:
        """Nearby coordinates at which the `binding` constraints, and any that were broken, hold as equalities."""
        for _ in range(3):
            shape = self.shape(batch, u, *self.levels(batch, u))
            lengths = np.linalg.norm(shape.slopes[1:], axis=1)
            binding = (binding | self.is_equality | (shape.levels[1:] > 0)) & (lengths > 0)
            normals = np.where(binding[:, None], shape.slopes[1:] / lengths[:, None], 0)
            gaps = np.nan_to_num(np.where(binding, shape.levels[1:] / lengths, 0), posinf=0, neginf=0)
            move = np.einsum("nkj,jn->kn", np.linalg.pinv(normals.transpose(2, 0, 1), 1e-9), gaps)
            u = u - np.where(np.abs(move).max(axis=0) < 1e-2, move, 0)
        return u
