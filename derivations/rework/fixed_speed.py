"""The best lot at a given speed: under an approximate cost of rework, the exact one, and the corrected one."""

from functools import cache, cached_property
from typing import Any

import numpy as np
import sympy as sp

from derivations.rework import model
from derivations.rework.model import C, Q, q
from flexsym import (
    Array,
    Certificate,
    Envelope,
    Kernel,
    Plans,
    Problem,
    Solver,
    Status,
    Values,
    bracketed_root,
    certify_by_boxes,
    certify_by_duality,
    exact,
    put_data,
    relation,
    relies_on,
    weights_of,
)

_FULL = 4e-16  # D*p is taken for 1 within this, since two decimals whose product is 1 may not multiply to 1.0


@cache
def _stable(*exprs: sp.Expr) -> Kernel:
    """With log(1 - q) written as -q(1 + q*rest), the terms that cancel for a small q do so in algebra."""
    rest, log = sp.Symbol("rest", positive=True), sp.log(1 - q)
    written = [expr.rewrite(sp.exp).xreplace({log: -q * (1 + q * rest)}) for expr in exprs]
    return Kernel(written, let={rest: -(log + q) / q**2}, stable=True)


class FixedSpeed(Solver):
    """The cost is convex in Q, so the optimum is the stationary lot or the least feasible one, as the paper says."""

    reasons = {Status.INFEASIBLE: "the supplier cannot keep up: D*p must be below 1, or equal to 1 with no setup time"}

    def __init__(self, problem: Problem) -> None:
        words = "the cost is a/Q + b + c*Q with a, c > 0, and capacity is a lower limit on Q"
        per_lot, _, per_unit = weights_of(words, problem.cost, [1 / Q, 1, Q])
        relies_on("capacity is the only constraint", len(problem.constraints) == 1)
        (limit,) = problem.constraints
        freed, setup = weights_of(words, limit.gts - limit.lts, [Q, 1])
        relies_on(words, relation(per_lot, ">"), relation(per_unit, ">"), relation(setup, "<="))
        self.problem, self.cost = problem, Kernel(problem.cost)
        self.lot_squared = Kernel(sp.factor(per_lot / per_unit))
        self.room = Kernel([freed, -setup])  # what each unit frees, and what a setup takes

    def feasible(self, values: Values, lot: Array) -> tuple[Array, Any]:
        """The nearest lot that leaves time for a setup, and the status."""
        freed, taken = self.room(values)
        least = taken / freed
        status: Any = Status.OPTIMAL
        if np.any(full := freed < _FULL):
            least = np.where(full, 0, least)
            status = np.where(full & ((taken > 0) | (freed < -_FULL)), Status.INFEASIBLE, status)
        return np.maximum(lot, least), status

    def optimum(self, values: Values) -> Plans:
        lot, status = self.feasible(values, np.sqrt(self.lot_squared(values)))
        return Plans({"Q": lot}, self.cost(values, Q=lot), status)

    def paper(self, values: Values) -> Plans:
        return self.optimum(values)

    @cached_property
    def envelope(self) -> Envelope:
        return Envelope(self.problem)

    def sensitivity(self, values: Values, plan: Values) -> dict[str, Array]:
        return self.envelope(values, plan)

    def total_slopes(self, expr: sp.Expr, lot: sp.Expr, values: Values, binds: Array) -> dict[str, Array]:
        """The derivatives of `expr` when Q moves as `lot` does or, where capacity binds, as the least feasible lot."""
        (freed, taken), inputs = self.room.exprs, [x for x in self.problem.parameters if x != C]
        free, tight = (
            _stable(*(expr.diff(x) + expr.diff(Q) * moving.diff(x) for x in inputs))(values)
            for moving in (lot, taken / freed)
        )
        return {str(x): np.where(binds, *slopes) for x, *slopes in zip(inputs, tight, free, strict=True)}

    def exact_plan(self, data: Values, lot: float) -> Values:
        """The least feasible lot is worked out exactly, since 1 - Dp loses digits in floating point."""
        freed, taken = (put_data(expr, data) for expr in self.room.exprs)
        return {"Q": max(exact(lot), taken / freed) if freed else exact(lot)}

    def certify(self, data: Values, plan: Values) -> Certificate:
        return certify_by_duality(self.problem, data, self.exact_plan(data, float(np.sqrt(self.lot_squared(data)))))

    def plot(self, data: Values, plan: Values) -> Any:
        from derivations.rework.figures import lot_cost

        return lot_cost({"cost": self.problem.cost}, data, plan)


class ExactCost(FixedSpeed):
    """Cost (7). Q times the cost is convex, so Q² times its slope rises, and the cost has one minimum."""

    def __init__(self) -> None:
        super().__init__(model.classical)
        self.approximate = FixedSpeed(model.fixed_quality)
        self.problem = Problem(model.exact_cost(), [Q], [model.capacity])
        rework = sp.expand(Q * (self.problem.cost - model.classical.cost))
        shape = relation(rework.subs(Q, 0), "="), relation(rework, ">="), relation(rework.diff(Q, 2), ">=")
        relies_on("the rework in a lot rises from 0, and is convex in Q", *shape, given=model.probability)
        slope = sp.expand(Q**2 * self.problem.cost.diff(Q))
        self.slope, self.cost = _stable(slope, slope.diff(Q)), _stable(self.problem.cost)

    def stationary_lot(self, values: Values) -> Array:
        """Rework only adds to the slope, so this is no larger than the lot that ignores it."""
        most, guess = (np.sqrt(solver.lot_squared(values)) for solver in (self, self.approximate))
        return bracketed_root(lambda some, lot: self.slope(some, Q=lot), values, 0, most, guess, tolerance=1e-10)

    def optimum(self, values: Values) -> Plans:
        lot, status = self.feasible(values, self.stationary_lot(values))
        return Plans({"Q": lot}, self.cost(values, Q=lot)[0], status)

    def paper(self, values: Values) -> Plans:
        """The lot (11), which rests on the approximation (22)."""
        found = self.approximate.optimum(values)
        return Plans(found.plan, self.cost(values, **found.plan)[0], np.maximum(found.status, Status.LOCAL))

    def sensitivity(self, values: Values, plan: Values) -> dict[str, Array]:
        """At a stationary lot, the lot's own movement adds nothing."""
        binds = plan["Q"] > self.stationary_lot(values) * (1 + 1e-9)
        return self.total_slopes(self.problem.cost, sp.S.Zero, {**values, **plan}, binds)

    def certify(self, data: Values, plan: Values) -> Certificate:
        (lot,) = self.stationary_lot({name: np.array([float(value)]) for name, value in data.items()})
        floors = [] if data["s"] else [model.classical.cost]  # near Q = 0, intervals cannot bound the rework
        return certify_by_boxes(self.problem, data, self.exact_plan(data, lot), minorants=floors)

    def plot(self, data: Values, plan: Values) -> Any:
        from derivations.rework.figures import lot_cost

        return lot_cost({"exact cost (7)": self.problem.cost, "approximate (8)": model.fixed_quality.cost}, data, plan)


class Corrected(FixedSpeed):
    """Cost (25), with the factor C of (24) worked out once, at the lot (11)."""

    def __init__(self) -> None:
        super().__init__(model.corrected)
        relies_on("the factor C is positive", relation(model.correction_factor(), ">"), given=model.probability)
        self.first, self.factor = FixedSpeed(model.fixed_quality), _stable(model.correction_factor())
        self.actual = _stable(model.exact_cost())

    def optimum(self, values: Values) -> Plans:
        (factor,) = self.factor(values, **self.first.optimum(values).plan)
        found = super().optimum({**values, "C": factor})
        found.plan |= {"C": factor, "actual": self.actual(values, **found.plan)[0]}
        return found

    def sensitivity(self, values: Values, plan: Values) -> dict[str, Array]:
        """C moves with the parameters too."""
        slopes, lot = self.envelope({**values, "C": plan["C"]}, plan), self.first.optimum(values).plan["Q"]
        binds, stationary = lot > np.sqrt(self.first.lot_squared(values)), sp.sqrt(self.first.lot_squared.exprs[0])
        moves = self.total_slopes(model.correction_factor(), stationary, {**values, "Q": lot}, binds)
        return {name: slopes[name] + slopes.get("C", 0) * move for name, move in moves.items()}

    def certify(self, data: Values, plan: Values) -> Certificate:
        return super().certify({**data, "C": plan["C"]}, plan)

    def plot(self, data: Values, plan: Values) -> Any:
        from derivations.rework.figures import lot_cost

        costs = {"corrected (25)": self.problem.cost, "exact cost (7)": model.exact_cost()}
        return lot_cost(costs | {"approximate (8)": model.fixed_quality.cost}, {**data, "C": plan["C"]}, plan)


def classical() -> Solver:
    return FixedSpeed(model.classical)


def fixed_quality() -> Solver:
    return FixedSpeed(model.fixed_quality)
