"""The numerical side of one smooth piece of a problem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx

from flexsym.bounds.certificates import Candidate, feasible_plan
from flexsym.bounds.exact import bound, put_data
from flexsym.calculus.geometric import geometric
from flexsym.calculus.hessian import is_convex, is_linear
from flexsym.calculus.pieces import SIGNS, Piece
from flexsym.calculus.problem import Problem
from flexsym.calculus.verifying import relation
from flexsym.core.errors import InputError
from flexsym.core.values import Array
from flexsym.kernel.budget import GiveUp
from flexsym.solvers.envelope import Envelope
from flexsym.solvers.lattice import Lattice
from flexsym.solvers.model import Values
from flexsym.solvers.outcomes import Ending, Outcome
from flexsym.solvers.rounding_errors import FUNCTIONS, kernel_of, magnitude, tidied
from flexsym.solvers.searches import rows
from flexsym.solvers.valleys import Valleys
from flexsym.solvers.vectorise import Kernel

_SAMPLES = 2_000
_PRECISION = 400  # bits


def _random_points(problem: Problem, given: Sequence[Any]) -> Values:
    """Data and plans that meet the facts and the linear constraints."""
    xs, rng = problem.decisions, np.random.default_rng(0)
    values = {}
    for symbol in sorted({*xs, *problem.parameters, *(s for fact in given for s in fact.free_symbols)}, key=str):
        sizes = np.exp(rng.normal(0, 1, _SAMPLES) * np.linspace(1, 8, _SAMPLES))
        sign = 1 if symbol.is_nonnegative else -1 if symbol.is_nonpositive else rng.choice([-1, 1], _SAMPLES)
        values[str(symbol)] = sign * (np.ceil(sizes) if symbol.is_integer else sizes)
    facts = [*given, *(item for item in problem.feasible if is_linear(item.lhs - item.rhs, xs))]
    allowed = np.full(_SAMPLES, all(isinstance(item, sp.Rel) for item in facts))
    for item in (item for item in facts if isinstance(item, sp.Rel)):
        allowed &= np.isin(np.sign(kernel_of([item.lhs - item.rhs])(values)[0]), list(SIGNS[item.rel_op]))
    return rows(values, allowed)


def _bends_down(function: sp.Expr, xs: Sequence[sp.Symbol], points: Values) -> bool:
    """Whether the Hessian has a negative eigenvalue at one of the points, by more than rounding can explain."""
    entries = list(sp.hessian(function, xs))
    parts = np.broadcast_arrays(points[str(xs[0])], *kernel_of([*entries, *map(magnitude, entries)])(points))[1:]
    hessians, sizes = np.array(parts, dtype=float).reshape(2, len(xs), len(xs), -1).transpose(0, 3, 1, 2)
    unit = 1 / np.sqrt(np.einsum("nkk->nk", sizes) + 1e-200)
    hessians, sizes = (array * unit[:, :, None] * unit[:, None] for array in (hessians, sizes))
    usable = np.isfinite(hessians + sizes).all(axis=(1, 2))
    return bool((np.linalg.eigvalsh(hessians[usable])[:, 0] < -1e-9 * sizes[usable].max(axis=(1, 2), initial=1)).any())


@np.errstate(all="ignore")
def has_one_valley(problem: Problem, given: Sequence[Any]) -> bool:
    """Whether every local optimum is proved global: the problem is convex, or a geometric programme.

    Random points come first, since a search for a proof that does not exist can be long.
    """
    if not problem.is_smooth:
        return False
    if geometric(problem, given) is not None:
        return True
    xs, points = problem.decisions, _random_points(problem, given)
    curved = [problem.cost, *(-slack for slack in problem.slacks if not is_linear(slack, xs))]
    return not any(_bends_down(function, xs, points) for function in curved) and is_convex(problem, given)


class PieceSolver:
    """`search` gives a plan as a value for each of `own`. `wanted` are the decisions of the whole problem."""

    def __init__(self, piece: Piece, wanted: Sequence[sp.Symbol], given: Sequence[Any]) -> None:
        self.piece, self.given, self.own = piece, given, [*piece.whole, *piece.continuous]
        self.problem = Problem(piece.problem.cost, self.own, piece.problem.constraints)
        self._search = Lattice(piece) if piece.whole else Valleys(piece.problem, piece.continuous)
        self.formulas = {x: piece.solved.get(x, x) for x in wanted}
        self._cost = kernel_of([self.problem.cost])
        self._decisions = kernel_of(list(self.formulas.values()))

    def search(self, values: Values, count: int, start: Array | None = None) -> Outcome:
        """A plan whose cost has lost its digits is priced again in ball arithmetic, if the formula allows that."""
        found = self._search(values, count, start)
        for row in np.flatnonzero(found.is_noisy & (found.ending <= int(Ending.STALLED))):
            point = {**rows(values, row), **self.named(tidied(found.plan[:, row]))}
            with ctx.workprec(_PRECISION), suppress(GiveUp, InputError):
                (cost,) = self._cost_in_balls([arb(repr(float(point[str(x)]))) for x in self._cost.symbols])
                past_a_kink = found.cost[row] == 0 and cost < 0
                if cost.rad() < found.noise[row] and not past_a_kink:
                    found.cost[row] = float(cost) if not cost.contains(0) else 0.0
        return found

    @cached_property
    def _cost_in_balls(self) -> Callable[..., list[arb]]:
        with ctx.workprec(_PRECISION):
            return self._cost.in_balls()

    def named(self, plan: Array) -> dict[str, Array]:
        return dict(zip(map(str, self.own), plan, strict=True))

    def decisions(self, values: Values, plan: Array) -> Array:
        """The whole problem's decisions at a plan of this piece."""
        found = self._decisions({**values, **self.named(plan)})
        return np.array([np.broadcast_to(column, plan.shape[1]) for column in found], dtype=float)

    def at(self, data: Values) -> Problem:
        """The cost to minimise, and the constraints, with exact data put in."""
        return self.problem.at(bound(self.problem.parameters, data))

    def candidate(self, data: Values, plan: Array) -> Candidate:
        """A plan beside this one that is proved feasible. The decisions that equalities fix follow from it."""
        point = dict(zip(self.own, plan.tolist(), strict=True))
        whole = {n: int(point[n]) for n in self.piece.whole}
        found = feasible_plan(self.piece.problem.at(whole), data, point)
        known = {**data, **whole, **{name: text.removeprefix("about ") for name, text in found.plan.items()}}
        shown = {
            str(x): found.plan.get(str(x)) or str(put_data(formula, known)) for x, formula in self.formulas.items()
        }
        return replace(found, plan=shown)

    @cached_property
    def has_one_valley(self) -> bool:
        """With one whole-number decision n, it is enough that the problem has one valley when n may be any number.

        The least cost for each n then falls and rises, so an n that no neighbour beats is the best.
        """
        if len(self.piece.whole) != 1:
            return not self.own or (not self.piece.whole and has_one_valley(self.problem, self.given))
        (n,) = self.piece.whole
        real = sp.Symbol(n.name, positive=True) if n.is_positive else sp.Symbol(n.name, real=True)
        relaxed = self.problem.at({n: real})
        least = [relation(real, ">=", 1)] if n.is_positive else []
        return has_one_valley(
            Problem(relaxed.cost, [real, *self.piece.continuous], [*relaxed.constraints, *least]), self.given
        )

    @property
    def has_curved_constraint(self) -> bool:
        return not all(is_linear(item.lhs - item.rhs, self.own) for item in self.problem.constraints)

    @cached_property
    def envelope(self) -> Envelope:
        """A small change in the data leaves the whole numbers as they are, so they count as data."""
        return Envelope(Problem(self.problem.cost, self.piece.continuous, self.problem.feasible), FUNCTIONS)

    @cached_property
    def _size(self) -> Kernel:
        return kernel_of([magnitude(self.problem.cost)])

    def size_near(self, values: Values, plan: Array) -> float:
        """The size of the cost's terms a little way from one plan. It stands in for the size of a cost that is 0."""
        moved = np.where(np.abs(plan) < 1e-15, 0.1, 1.1 * plan)
        return float(np.nan_to_num(np.max(self._size({**values, **self.named(moved)})), posinf=0))
