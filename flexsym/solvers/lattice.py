"""The best plan of a piece with whole-number decisions. Each choice of them is priced by the best continuous plan."""

from __future__ import annotations

from functools import cache, cached_property
from itertools import combinations, product

import numpy as np
import sympy as sp

from flexsym.calculus.gamma_tails import GammaTail
from flexsym.calculus.pieces import Piece
from flexsym.calculus.problem import is_smooth
from flexsym.calculus.verifying import relation
from flexsym.core.values import Array
from flexsym.solvers.coordinates import Limits
from flexsym.solvers.model import Values
from flexsym.solvers.outcomes import Ending, Outcome
from flexsym.solvers.searches import rows
from flexsym.solvers.valleys import FEW, Valleys, limit_of

LARGEST = 1e15  # a float holds every whole number up to here
_LADDERS = {1: (0, 1, 2, 3, 4, 6, 9, 14, 22, 40, 100, 300, 1e3, 1e4, 1e6), 2: (0, 1, 2, 4, 10, 100), 3: (0, 2, 10)}
_WINDOWS = {1: 2, 2: 3, 3: 2}  # how far from the relaxed optimum every point is tried
_WIDE_WINDOWS = {1: 500, 2: 40, 3: 8, 4: 3, 5: 2, 6: 1, 7: 1, 8: 1}  # where a point is only one evaluation
_BLOCK = 32_768  # choices that are priced at once


@cache
def _moves(count: int) -> Array:
    """To every neighbour, or with many decisions to those that differ in one or two."""
    if count <= 3:
        return np.array([move for move in product((0, -1, 1), repeat=count) if any(move)], dtype=float).T
    single = [way * row for row in np.eye(count) for way in (-1, 1)]
    return np.array([*single, *(a + b for a, b in combinations(single, 2) if (a + b).any())]).T


class Lattice:
    """A plan lists the piece's whole-number decisions, and then its continuous ones."""

    def __init__(self, piece: Piece) -> None:
        self.piece, self.names = piece, [str(n) for n in piece.whole]
        self.inner = Valleys(piece.problem, piece.continuous)
        own = [item for item in piece.problem.feasible if not item.free_symbols & set(piece.continuous)]
        self.limits = Limits(own, piece.whole)

    @cached_property
    def _relaxed(self) -> Valleys | None:
        """The search in which the whole numbers may take any value, if the formulas allow that."""
        problem = self.piece.problem
        exprs = [problem.cost, *problem.slacks]
        powers = [power for expr in exprs for power in expr.atoms(sp.Pow) if power.base.is_negative]
        if powers or any(expr.has(GammaTail) or not is_smooth(expr, self.piece.whole) for expr in exprs):
            return None
        least = [relation(n, ">=", 1) for n in self.piece.whole if n.is_positive]
        return Valleys(problem.restricted(*least), [*self.piece.whole, *self.piece.continuous])

    def _priced(self, values: Values, owners: Array, choices: Array) -> Outcome:
        """The best plan for each choice of the whole numbers, in the scenario that owns it."""
        found = Outcome.nothing(len(self.piece.problem.decisions), owners.size)
        for first in range(0, owners.size, _BLOCK):
            span = slice(first, first + _BLOCK)
            whole = choices[:, span]
            inner = self.inner(
                {**rows(values, owners[span]), **dict(zip(self.names, whole, strict=True))}, whole.shape[1]
            )
            found.put(span, inner._replace(plan=np.vstack([whole, inner.plan]), near=np.vstack([whole, inner.near])))
        return found

    def _try(self, best: Outcome, values: Values, scenarios: Array, choices: Array, box: Array) -> Array:
        """`choices` are decisions by trials by scenarios. Returns the scenarios whose plan improved."""
        low, high = box[:, :, None, scenarios]
        trial, place = np.nonzero(((choices >= low) & (choices <= high)).all(axis=0))
        owners = scenarios[place]
        return best.improve(owners, self._priced(values, owners, choices[:, trial, place]))

    def _seeds(self, values: Values, count: int, box: Array) -> Array:
        """Points ever further from the ends of the ranges, and the points around the relaxed optimum."""
        size, rungs = len(self.names), np.array(_LADDERS.get(len(self.names), (0,)), dtype=float)[:, None]
        ladders = []
        for low, high in zip(*box, strict=True):
            base = np.where(low > -LARGEST, low, np.minimum(high, 0))
            ladder = [base + rungs, high[None]] if (high < LARGEST).any() and size <= 3 else [base + rungs]
            ladders.append(np.concatenate([*ladder, base - rungs[1:]] if (low == -LARGEST).any() else ladder))
        seeds = np.array(list(product(*ladders))).transpose(1, 0, 2)
        if self._relaxed is None:
            return seeds
        reach = (_WIDE_WINDOWS if count <= FEW and not self.piece.continuous else _WINDOWS).get(size, 0)
        offsets = (
            np.array(list(product(range(-reach, reach + 1), repeat=size)), dtype=float).T if reach else _moves(size)
        )
        centre = np.round(np.clip(self._relaxed(values, count).near[:size], *box))[:, None]
        return np.concatenate([seeds, centre, centre + offsets[:, :, None]], axis=1)

    def _walk(self, best: Outcome, values: Values, box: Array) -> None:
        """Move to the best neighbour while that helps. Each round also tries strides of 4, 16 and so on."""
        size, going = len(self.names), np.flatnonzero(np.isfinite(best.cost))
        moves, strides = _moves(size)[:, :, None], np.ones(going.size)
        for _ in range(200):
            if not going.size:
                break
            here = best.near[:size, None, going]
            steps = np.concatenate([moves * strides, moves * np.ceil(strides / 4)], axis=1)
            steps[:, moves.shape[1] :, strides == 1] = np.nan
            improved = np.isin(going, self._try(best, values, going, here + steps, box))
            keep = (improved | (strides > 1)) & np.isfinite(best.cost[going])
            going, strides = going[keep], np.where(improved, 4 * strides, np.ceil(strides / 16))[keep]

    def _mark_run_offs(self, best: Outcome, values: Values, box: Array) -> None:
        """There is no minimum if the last step down was lost in rounding, and the cost is no higher far beyond."""
        for k, way in product(range(len(self.names)), (-1, 1)):
            endless = box[(way + 1) // 2, k] == way * LARGEST
            chosen = np.flatnonzero(endless & np.isfinite(best.cost) & (way * best.near[k] > 3))
            if not chosen.size:
                continue
            here = best.take(chosen)
            choices = np.repeat(here.near[: len(self.names), None], 4, axis=1)
            choices[k, :3] = way * LARGEST ** (np.arange(1, 4)[:, None] / 3)
            choices[k, 3] -= way
            found = self._priced(values, np.tile(chosen, 4), choices.reshape(len(self.names), -1))
            costs, noise = found.cost.reshape(4, -1), 4 * (here.noise + found.noise.reshape(4, -1)) + 1e-300
            running = (costs[2] <= here.cost + noise[2]) & (noise[2] <= 1e-6 * np.abs(here.cost) + 1e3 * noise[3])
            running &= (costs[3] <= here.cost + 1e3 * noise[3]) | (np.abs(here.near[k]) > 1e12)
            limit = limit_of(costs[:3], np.minimum(costs[2], here.cost), noise[2], np.full(chosen.size, np.nan))
            best.plan[k, chosen[running]], best.cost[chosen[running]] = way * np.inf, limit[running]
            best.ending[chosen[running]] = np.where(limit[running] == -np.inf, Ending.ENDLESS, Ending.EDGE)

    def __call__(self, values: Values, count: int, start: Array | None = None) -> Outcome:
        """With a `start`, the search walks from that plan."""
        ranges, possible = self.limits(values, count)
        box = np.clip(np.array([span.whole() for span in ranges]).transpose(1, 0, 2), -LARGEST, LARGEST)
        possible = possible & (box[0] <= box[1]).all(axis=0)
        best, chosen = Outcome.nothing(len(self.piece.problem.decisions), count), np.flatnonzero(possible)
        best.ending[~possible] = Ending.EMPTY
        if not chosen.size:
            return best
        if start is None:
            self._try(best, values, chosen, self._seeds(rows(values, chosen), chosen.size, box[..., chosen]), box)
        else:
            self._from(best, values, chosen, start[:, chosen])
        self._walk(best, values, box)
        self._mark_run_offs(best, values, box)
        return best

    def _from(self, best: Outcome, values: Values, chosen: Array, start: Array) -> None:
        whole = np.round(start[: len(self.names)])
        fixed = {**rows(values, chosen), **dict(zip(self.names, whole, strict=True))}
        inner = self.inner(fixed, chosen.size, start[len(self.names) :])
        best.improve(chosen, inner._replace(plan=np.vstack([whole, inner.plan]), near=np.vstack([whole, inner.near])))
