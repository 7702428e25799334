"""The global optimum of each model, and the paper's own procedure. Every formula comes from the derivation."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from derivations.rework import model, regimes
from derivations.rework.model import D, Q, p, t
from flexsym import (
    Certificate,
    Envelope,
    Kernel,
    Plans,
    Problem,
    Solver,
    Status,
    bracketed_root,
    certify_by_duality,
    exact,
    put_data,
    rows,
)

Array = NDArray[Any]
Values = Any

_FULL = 4e-16  # D*p is taken for 1 within this, since two decimals whose product is 1 may not multiply to 1.0
_SETTLED = 1e-11  # a step in a logarithm
_NEARLY_ZERO = 1e-40  # the D*p of the plan that stands in for the limit p → 0 in a certificate


def _root(kernel: Kernel, name: str, values: Values, low: Any, high: Any, start: Any) -> Array:
    """The zero of a balance, sought in the logarithm of `name`. The ends and the start are logarithms."""

    def function(some: Values, log: Array) -> Any:
        return kernel({**some, name: np.exp(log)})

    return np.exp(bracketed_root(function, values, low, high, start, tolerance=_SETTLED, floor=1))


def _with_elasticity(balance: sp.Expr, x: sp.Symbol) -> Kernel:
    return Kernel([balance, x * balance.diff(x)])


class LotSolver(Solver):
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.cost = Kernel(problem.cost)
        self.lot_squared = Kernel(sp.factor(regimes.best_lot(problem.cost) ** 2))

    @cached_property
    def envelope(self) -> Envelope:
        return Envelope(self.problem)

    def sensitivity(self, values: Values, plan: Values) -> dict[str, Array]:
        return self.envelope(values, plan)

    def certify(self, data: Values, plan: Values) -> Certificate:
        return certify_by_duality(self.problem, data, plan)


class FixedSpeed(LotSolver):
    """The cost is convex in Q, so the optimum is the stationary lot or the least feasible one, as the paper says."""

    reasons = {Status.INFEASIBLE: "the supplier cannot keep up: D*p must be below 1, or equal to 1 with no setup time"}

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        (limit,) = problem.constraints
        spare = limit.gts - limit.lts
        self.room = Kernel([spare.diff(Q), -spare.subs(Q, 0)])  # what each unit frees, and what a setup takes

    def optimum(self, values: Values) -> Plans:
        freed, taken = self.room(values)
        least = taken / freed
        status: Any = Status.OPTIMAL
        if np.any(full := freed < _FULL):
            least = np.where(full, 0, least)
            status = np.where(full & ((taken > 0) | (freed < -_FULL)), Status.INFEASIBLE, status)
        lot = np.maximum(np.sqrt(self.lot_squared(values)), least)
        return Plans({"Q": lot}, self.cost(values, Q=lot), status)

    def paper(self, values: Values) -> Plans:
        return self.optimum(values)

    def certify(self, data: Values, plan: Values) -> Certificate:
        """The least feasible lot is worked out exactly, since 1 - Dp loses digits in floating point."""
        freed, taken = (put_data(expr, data) for expr in self.room.exprs)
        stationary = exact(float(sp.sqrt(put_data(self.lot_squared.exprs[0], data).evalf(20))))
        return super().certify(data, {"Q": max(stationary, taken / freed) if freed else stationary})

    def plot(self, data: Values, plan: Values) -> Any:
        from derivations.rework.figures import lot_cost

        return lot_cost(self.problem, data, plan)


class FreeSpeed(LotSolver):
    """A geometric programme: the one stationary plan is optimal if it is feasible, and else the constraint binds."""

    reasons = {Status.LIMIT: "nothing is lost by speed (R*alpha and b are 0), so the cost falls all the way to p = 0"}

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.balance = regimes.balance(problem.cost.diff(p))
        self.along_lots = _with_elasticity(self.balance.xreplace({Q: regimes.best_lot(problem.cost)}), p)
        self.slowest = Kernel(sp.solve(regimes.spare.diff(Q), p)[0])
        self.spare = Kernel(regimes.spare)
        self.cost_of_speed = Kernel(sp.expand(problem.cost).coeff(p, -1).subs({Q: 1, D: 1}))
        self.slope = Kernel(list(regimes.slope_on_capacity(problem.cost)))
        self.run_balance, self.run_bracket = _with_elasticity(regimes.run_balance, t), Kernel(regimes.run_bracket)
        self.on_capacity = Kernel([regimes.on_capacity()[Q], regimes.on_capacity()[p]])

    @cached_property
    def instant(self) -> FixedSpeed:
        return FixedSpeed(regimes.instant(self.problem))

    def balanced_time(self, balance: Kernel, values: Values) -> Array:
        """The zero of a balance in p, or 1/D if that is less. Its slope in log p is at least 1, which brackets it."""
        slowest = self.slowest(values)
        excess, slope = balance({**values, "p": slowest})
        high, excess = np.log(slowest), np.maximum(excess, 0)
        found = _root(balance, "p", values, high - excess, high, high - excess / np.fmax(slope, 1))
        return np.where(excess == 0, slowest, found)

    def _stationary_time(self, values: Values) -> Array:
        return self.balanced_time(self.along_lots, values)

    def best_run(self, values: Values, slope: Kernel | None = None) -> Array:
        """Where the cost is least along the capacity constraint."""
        far, per_cycle, per_run = (slope or self.slope)(values)
        parts = {"far": far, "pull": np.maximum(per_cycle, 0), "push": np.maximum(-per_cycle, 0), "per_run": per_run}
        parts["s"] = values["s"]
        low, high = np.log(self.run_bracket(parts))
        return _root(self.run_balance, "t", parts, low, high, high)

    def _by_regime(
        self, values: Values, time_of: Callable[[Values], Array], run_of: Callable[[Values], Array]
    ) -> Plans:
        time = time_of(values)
        lot = np.sqrt(self.lot_squared(values, p=time))
        free = self.cost_of_speed(values) == 0
        # With no setup time the constraint is only p ≤ 1/D, which `time` meets already.
        tight = np.flatnonzero(~(self.spare(values, Q=lot, p=time) >= 0) & (values["s"] > 0) & ~free)
        if tight.size:
            some = rows(values, tight)
            lot[tight], time[tight] = self.on_capacity(some, t=run_of(some))
        cost = self.cost(values, Q=lot, p=time)
        if free.any():
            limit = self.instant.optimum(rows(values, free))
            lot[free], time[free], cost[free] = limit.plan["Q"], 0, limit.objective
        return Plans({"Q": lot, "p": time}, cost, np.where(free, Status.LIMIT, Status.OPTIMAL))

    def optimum(self, values: Values) -> Plans:
        return self._by_regime(values, self._stationary_time, self.best_run)

    @cached_property
    def procedure(self) -> Procedure:
        return Procedure(self)

    def paper(self, values: Values) -> Plans:
        return self._by_regime(values, self.procedure.time, self.procedure.run)

    def sensitivity(self, values: Values, plan: Values) -> dict[str, Array]:
        free = plan["p"] == 0
        found = self.envelope(values, {**plan, "p": np.where(free, self.slowest(values), plan["p"])})
        if free.any():
            some = rows(values, free)
            limit = self.instant.sensitivity(some, rows(plan, free))
            for name, column in found.items():
                # The cost grows like the square root of whatever first puts a price on speed.
                priced = self.cost_of_speed({**some, name: some[name] + 1}) > 0
                column[free] = np.where(priced, np.inf, limit.get(name, 0))
        return found

    def certify(self, data: Values, plan: Values) -> Certificate:
        return super().certify(data, {**plan, "p": plan["p"] or _NEARLY_ZERO / float(data["D"])})

    def plot(self, data: Values, plan: Values) -> Any:
        from derivations.rework.figures import contours

        return contours(self.problem, data, plan)


class Procedure:
    """What the paper does for a free speed: an iteration, and a search along the constraint if that is infeasible."""

    def __init__(self, solver: FreeSpeed) -> None:
        self.solver, cost = solver, solver.problem.cost
        self.start = Kernel(regimes.design_time()) if cost.has(model.a) else solver.slowest
        self.step, self.first_run = _with_elasticity(solver.balance, p), Kernel(regimes.searched_from())
        # Where H follows the unit cost, the paper's search holds it fixed.
        valued = cost.has(model.I)
        self.holding = Kernel(model.I * model.unit_cost if valued else model.H)
        self.slope = Kernel(list(regimes.slope_on_capacity(model.with_unit_cost.cost))) if valued else solver.slope

    def _design_time(self, values: Values) -> Array:
        """1/D stands in where the unit cost has no minimum."""
        time = self.start(values)
        return np.where((time > 0) & np.isfinite(time), time, self.solver.slowest(values))

    def time(self, values: Values) -> Array:
        """The best lot for the speed, then the best speed for the lot, in turn. Each round halves the error."""
        time = self._design_time(values)
        for _ in range(60):
            lot = np.sqrt(self.solver.lot_squared(values, p=time))
            before, time = time, self.solver.balanced_time(self.step, {**values, "Q": lot})
            if not np.any(np.abs(time - before) > _SETTLED * time):
                break
        return time

    def run(self, values: Values) -> Array:
        """The paper looks only at p ≥ 1/(2D). Where the root lies below, its search stops at that end."""
        fixed = {**values, "H": self.holding(values, p=self._design_time(values))}
        return np.asarray(np.maximum(self.solver.best_run(fixed, self.slope), self.first_run(values)))


def classical() -> Solver:
    return FixedSpeed(model.classical)


def fixed_quality() -> Solver:
    return FixedSpeed(model.fixed_quality)


def flexible() -> Solver:
    return FreeSpeed(model.flexible)


def unit_cost() -> Solver:
    return FreeSpeed(model.with_unit_cost)


def value_holding() -> Solver:
    return FreeSpeed(model.value_holding)
