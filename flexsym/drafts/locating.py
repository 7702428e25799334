"""Find the roots and the optima that recipes ask for, in floating point, for many rows of data at once.

This works on terms, integrals included, and does no algebra, since an audit tries many recipes that it then discards.
Arrays run over the rows, then over trial points, and then over the unknowns.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from flexsym.core.values import Array
from flexsym.drafts.floats import evaluate
from flexsym.drafts.recipes import Solve
from flexsym.kernel.terms import Node, minus

Columns = Mapping[str, Array]  # one value a row
_GRID = {1: 140, 2: 30, 3: 12, 4: 7}  # points along each axis, by the number of unknowns
_WHOLE = {1: 40, 2: 10, 3: 5, 4: 4}  # the whole numbers that are tried beside other unknowns
_LOW, _HIGH = np.log(1e-4), np.log(1e7)
_STEP = 1e-4  # of a finite difference in a logarithm
_LENGTHS = 2.0 ** np.arange(2, -10, -1)


def _at(term: Node, solve: Solve, data: Columns, points: Array) -> Array:
    values = {name: column[:, None] for name, column in data.items()}
    values |= {name: points[..., k] for k, name in enumerate(solve.unknowns)}
    found = evaluate(term, values)
    return found if found.shape == points.shape[:-1] else np.broadcast_to(found, points.shape[:-1])


def feasible(solve: Solve, data: Columns, points: Array) -> Array:
    """By the inequalities alone."""
    met = np.ones(points.shape[:-1], dtype=bool)
    for bound in solve.constraints:
        if bound.op != "=":
            met &= _at(bound, solve, data, points) > 0
    return met


def cost_at(solve: Solve, data: Columns, points: Array) -> Array:
    """The objective as something to minimise, and infinite where it has no value."""
    assert solve.objective is not None
    value = _at(solve.objective, solve, data, points)
    return np.where(np.isfinite(value), -value if solve.maximise else value, np.inf)


def _pick(items: Array, places: Array) -> Array:
    return items[np.arange(len(items)), places]


def _grid_starts(cost: Callable[[Array], Array], rows: int, size: int) -> Array:
    """The lowest point of a grid, and its two lowest inner dips."""
    axes = [np.linspace(_LOW, _HIGH, _GRID[size]) + 0.07 * k for k in range(size)]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, size)
    values = cost(np.broadcast_to(grid, (rows, *grid.shape)))
    cube = values.reshape(rows, *[_GRID[size]] * size)
    padded = np.pad(cube, [(0, 0), *[(1, 1)] * size], constant_values=-np.inf)
    dips = np.ones(cube.shape, dtype=bool)
    for axis, shift in product(range(1, size + 1), (-1, 1)):
        dips &= cube <= np.roll(padded, shift, axis)[(slice(None), *[slice(1, -1)] * size)]
    lowest = np.argsort(np.where(dips.reshape(rows, -1), values, np.inf), axis=1)[:, :2]
    return grid[np.column_stack([values.argmin(axis=1), lowest])]


def _newton_step(cost: Callable[[Array], Array], point: Array) -> Array:
    """From central differences, with each curvature taken as positive, so that the step goes down."""
    size = point.shape[1]
    offsets = np.array(list(product((0, 1, -1), repeat=size)))
    values = cost(point[:, None] + _STEP * offsets)
    counts = np.abs(offsets).sum(axis=1)
    gradient = values[:, counts == 1] @ offsets[counts == 1] / (2 * _STEP)
    pairs = offsets[counts == 2]
    hessian = np.einsum("rp,pi,pj->rij", values[:, counts == 2] - values[:, :1], pairs, pairs) / (4 * _STEP**2)
    diagonal = (values[:, counts == 1] - values[:, :1]) @ np.abs(offsets[counts == 1]) / _STEP**2
    hessian[:, range(size), range(size)] = diagonal
    curvatures, axes = np.linalg.eigh(np.where(np.isfinite(hessian), hessian, 0))
    along = np.einsum("rij,ri->rj", axes, gradient) / np.maximum(np.abs(curvatures), 1e-300)
    return np.nan_to_num(-np.einsum("rij,rj->ri", axes, np.clip(along, -2, 2)), nan=1.0)  # type: ignore[no-any-return]


def _descend(solve: Solve, data: Columns, point: Array) -> tuple[Array, Array]:
    """Newton's steps in the logarithms, and steps along the axes for kinks and edges. Gives the points and costs."""
    size = point.shape[1]
    axes = np.concatenate([np.eye(size) * length for length in (1, -1, 0.3, -0.3, 0.1, -0.1)])
    point, radius, value = point.copy(), np.full(len(point), 0.3), np.full(len(point), np.inf)
    for _ in range(120):
        moving = np.flatnonzero(radius > 1e-11)
        if not moving.size:
            break
        part, here = {name: column[moving] for name, column in data.items()}, point[moving]
        step = _newton_step(lambda logs, part=part: cost_at(solve, part, np.exp(logs)), here)  # type: ignore[misc]
        moves = [0 * step[:, None], step[:, None] * _LENGTHS[:, None], radius[moving, None, None] * axes]
        trials = here[:, None] + np.concatenate(moves, axis=1)
        places = np.exp(trials)
        values = np.where(feasible(solve, part, places), cost_at(solve, part, places), np.inf)
        settled = (np.abs(step).max(axis=1) < 1e-6) & np.isfinite(values[:, 3])
        best = np.where(settled, 3, values.argmin(axis=1))  # the third is the whole of Newton's step
        point[moving], value[moving] = _pick(trials, best), _pick(values, best)
        gone = (point[moving] > _HIGH + 8).any(axis=1) | (point[moving] < _LOW - 25).all(axis=1)
        moved = np.abs(point[moving] - here).max(axis=1)
        radius[moving] = np.where(settled | gone, 0, np.maximum(np.minimum(moved, 1), radius[moving] / 30))
    return point, np.where((point > _HIGH + 8).any(axis=1), np.inf, value)


def _on_constraints(solve: Solve, data: Columns, point: Array) -> Array:
    """One row again by SLSQP, which can move along a constraint."""
    from scipy.optimize import minimize

    def scaled(term: Node) -> Callable[[Array], float]:
        size = abs(_at(term.args[0], solve, data, point[None, None])[0, 0]) or 1
        way = -1 if "<" in term.op else 1
        return lambda x: way * _at(minus(*term.args), solve, data, (x * point)[None, None])[0, 0] / size

    def cost(x: Array) -> float:
        return float(cost_at(solve, data, (x * point)[None, None])[0, 0])

    limits: list[Any] = [
        {"type": "eq" if bound.op == "=" else "ineq", "fun": scaled(bound)} for bound in solve.constraints
    ]
    start = np.ones(len(point))
    size, bounds = abs(cost(start)) or 1, [(1e-9, None)] * len(point)
    options = {"ftol": 1e-15, "maxiter": 60}
    found = minimize(
        lambda x: cost(x) / size,
        start,
        method="SLSQP",
        jac="3-point",
        bounds=bounds,
        constraints=limits,
        options=options,
    )
    met = all(abs(one["fun"](found.x)) < 1e-8 or one["type"] == "ineq" and one["fun"](found.x) > 0 for one in limits)
    return found.x * point if met else point * np.nan  # type: ignore[no-any-return]


def _violation(solve: Solve, data: Columns, logs: Array) -> Array:
    """Of the equalities, each relative to its sides. Of points that meet them as well, the least lopsided is best."""
    total = 0.02 * logs.std(axis=-1)
    for bound in (one for one in solve.constraints if one.op == "="):
        left, right = (_at(side, solve, data, np.exp(logs)) for side in bound.args)
        total = total + np.abs(left - right) / (np.abs(left) + np.abs(right))
    return np.where(feasible(solve, data, np.exp(logs)) & np.isfinite(total), total, np.inf)


def _continuous_optimum(solve: Solve, data: Columns, hints: Array) -> Array:
    rows, size = hints.shape

    def cost(logs: Array) -> Array:
        return np.where(feasible(solve, data, np.exp(logs)), cost_at(solve, data, np.exp(logs)), np.inf)

    starts = _grid_starts(cost, rows, size)
    hinted = np.where(hints > 0, np.log(hints), starts[:, 1])
    starts = np.concatenate([hinted[:, None], starts], axis=1)
    repeated = {name: np.repeat(column, starts.shape[1]) for name, column in data.items()}
    points, values = _descend(solve, repeated, starts.reshape(-1, size))
    points, values = np.exp(points.reshape(starts.shape)), values.reshape(rows, -1)
    stayed = ((points > 1e-9) & (points < 0.9 * np.exp(_HIGH))).all(axis=2)
    inner = np.where(stayed, values, np.inf)  # a point that ran off to 0 or far out counts only if all did
    best = np.where(np.isfinite(inner).any(axis=1), inner.argmin(axis=1), values.argmin(axis=1))
    found = np.where(np.isfinite(_pick(values, best))[:, None], _pick(points, best), np.nan)
    if any(bound.op == "=" for bound in solve.constraints):  # without them, the search may have run off
        near = _grid_starts(lambda logs: _violation(solve, data, logs), rows, size)[:, 0]
        found = np.where((hints > 0).all(axis=1, keepdims=True), hints, np.exp(near))
    around = found[:, None] * np.exp(1e-4 * np.concatenate([np.eye(size), -np.eye(size)]))
    blocked = ~feasible(solve, data, around).all(axis=1) & (size > 1)
    for row in np.flatnonzero((blocked | any(b.op == "=" for b in solve.constraints)) & np.isfinite(found).all(axis=1)):
        found[row] = _on_constraints(solve, {name: column[[row]] for name, column in data.items()}, found[row])
    return found


def _optimum(solve: Solve, data: Columns, hints: Array) -> Array:
    """Whole numbers are tried one by one, up to a limit. An optimum at that limit is no answer."""
    if not solve.integers:
        return _continuous_optimum(solve, data, hints)
    whole = [solve.unknowns.index(name) for name in solve.integers]
    rest = [k for k in range(len(solve.unknowns)) if k not in whole]
    limit = _WHOLE[len(whole)] if rest else int(20_000 ** (1 / len(whole)))
    counts = np.array(list(product(range(1, limit + 1), repeat=len(whole))), dtype=float)
    points = np.empty((len(hints), len(counts), len(solve.unknowns)))
    points[..., whole] = counts
    if rest:
        for row in range(len(hints)):
            fixed = {name: np.full(len(counts), column[row]) for name, column in data.items()}
            fixed |= dict(zip(solve.integers, counts.T, strict=True))
            inner = replace(solve, unknowns=tuple(solve.unknowns[k] for k in rest), integers=())
            points[row][:, rest] = _continuous_optimum(inner, fixed, np.tile(hints[row, rest], (len(counts), 1)))
    values = np.where(feasible(solve, data, points), cost_at(solve, data, points), np.inf)
    found = _pick(points, values.argmin(axis=1))
    good = np.isfinite(values.min(axis=1)) & (found[:, whole] < limit).all(axis=1)
    return np.where(good[:, None], found, np.nan)


def _single_root(solve: Solve, data: Columns, hints: Array) -> Array:
    """The change of sign nearest to the hint, or else the least positive one. A pole is no root."""
    rows, line = len(hints), np.exp(np.linspace(_LOW - 5, _HIGH + 3, 700))
    grid = np.broadcast_to(np.concatenate([-line[::-4], line]), (rows, 875))

    def gaps(points: Array) -> Array:
        return _at(solve.equations[0], solve, data, points[..., None])

    values, allowed = gaps(grid), feasible(solve, data, grid[..., None])
    crossing = (values[:, :-1] * values[:, 1:] < 0) & (allowed[:, :-1] | allowed[:, 1:])
    middle = gaps((grid[:, :-1] + grid[:, 1:]) / 2)
    crossing &= np.abs(middle) < np.maximum(np.abs(values[:, :-1]), np.abs(values[:, 1:]))
    distance = np.abs(np.log(np.abs(grid[:, 1:] / np.where(np.isfinite(hints) & (hints != 0), hints, 1e-4))))
    distance = distance + 100 * (grid[:, 1:] * np.nan_to_num(hints, nan=1) < 0)
    place = np.where(crossing, distance, np.inf).argmin(axis=1)
    low, high = _pick(grid, place), _pick(grid, place + 1)
    for _ in range(8):
        points = np.linspace(low, high, 65, axis=1)
        signs = np.sign(gaps(points))
        step = np.maximum((signs != signs[:, :1]).argmax(axis=1), 1)
        low, high = _pick(points, step - 1), _pick(points, step)
    small = np.abs(gaps(low[:, None])[:, 0]) <= 1e-3 * np.abs(_pick(values, place) - _pick(values, place + 1))
    return np.where(crossing.any(axis=1) & small, (low + high) / 2, np.nan)[:, None]


def _joint_root(solve: Solve, data: Columns, hints: Array) -> Array:
    """By Newton's method from the hints."""
    point, size = np.where(np.isfinite(hints) & (hints != 0), hints, 1.0), hints.shape[1]
    step = np.full(point.shape, np.nan)
    with suppress(np.linalg.LinAlgError):
        for _ in range(40):
            widths = 1e-6 * np.abs(point)
            trials = point[:, None] + widths[:, None] * np.concatenate([np.zeros((1, size)), np.eye(size)])
            gaps = np.stack([_at(equation, solve, data, trials) for equation in solve.equations], axis=1)
            slopes = (gaps[..., 1:] - gaps[..., :1]) / widths[:, None]
            step = np.linalg.solve(slopes, -gaps[..., :1])[..., 0] / np.abs(point)
            point = point + np.abs(point) * step / np.maximum(1, np.abs(step / 0.8).max(axis=1, keepdims=True))
            if not np.any(np.abs(step) > 1e-11):
                break
    return np.where((np.abs(step) < 1e-8).all(axis=1, keepdims=True), point, np.nan)


def locate(solve: Solve, data: Columns, hints: Array) -> Array:
    """The unknowns of each row, or NaN. `hints` holds values near which to look as well, or NaN."""
    with np.errstate(all="ignore"):
        if solve.objective is not None:
            return _optimum(solve, data, hints)
        return _single_root(solve, data, hints) if len(solve.unknowns) == 1 else _joint_root(solve, data, hints)
