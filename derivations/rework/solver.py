"""The best lot and speed together, and the paper's own procedure. Every formula comes from the derivation."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from derivations.rework import model, regimes
from derivations.rework.fixed_speed import FixedSpeed
from derivations.rework.model import Q, p, t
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
    certify_by_duality,
    coefficients,
    relation,
    relies_on,
    rows,
    weights_of,
)

_SETTLED = 1e-11  # a step in a logarithm
_NEARLY_ZERO = 1e-40  # the share of capacity at which a plan stands in for the limit p → 0 in a certificate
TERMS = [1 / Q, Q / p, Q, Q * p, Q * p**2, 1 / p, sp.S.One, p]

# The plan with no time to spare whose run lasts t. Unlike p, t fixes Q without cancellation.
_CAPACITY = "capacity is a*Q*p + b <= c*Q with a, b, c > 0"
_freed, _per_run, _per_setup = weights_of(_CAPACITY, regimes.spare, [Q, Q * p, 1])
relies_on(_CAPACITY, relation(_freed, ">"), relation(_per_run, "<"), relation(_per_setup, "<"))
slowest, setup = -_freed / _per_run, _per_setup / _per_run
on_capacity = {Q: (setup + t) / slowest, p: slowest * t / (setup + t)}

# Along it, the cost's slope in t is far - (pull - push)/(setup + t)² - near/t². It changes sign once, in `run_bracket`.
far, near, wait = sp.symbols("far near wait", positive=True)
pull, push = sp.symbols("pull push", nonnegative=True)
run_balance = sp.log((far + push / (wait + t) ** 2) / (pull / (wait + t) ** 2 + near / t**2))
run_bracket = [sp.sqrt(near / (far + push / wait**2)), sp.sqrt((pull + near) / far)]


def slope_on_capacity(cost: sp.Expr) -> Kernel:
    """`far`, `pull - push`, `near` and the setup time, by partial fractions."""
    slope = cost.xreplace(on_capacity).diff(t)
    top = coefficients(slope * t**2 * (setup + t) ** 2, t)
    parts = [sp.expand(x) for x in (top[4], top[4] * setup**2 + top[0] / setup**2 - top[2], -top[0] / setup**2)]
    form = parts[0] - parts[1] / (setup + t) ** 2 - parts[2] / t**2
    relies_on("the slope along the capacity constraint has three partial fractions", relation(slope, "=", form))
    return Kernel([*parts, setup])


def _root(kernel: Kernel, name: str, values: Values, low: Any, high: Any, start: Any) -> Array:
    """The zero of a balance, sought in the logarithm of `name`. The ends and the start are logarithms."""

    def function(some: Values, log: Array) -> Any:
        return kernel({**some, name: np.exp(log)})

    return np.exp(bracketed_root(function, values, low, high, start, tolerance=_SETTLED, floor=1))


def _with_elasticity(balance: sp.Expr, x: sp.Symbol) -> Kernel:
    return Kernel([balance, x * balance.diff(x)])


class FreeSpeed(Solver):
    """A geometric programme: the one stationary plan is optimal if it is feasible, and else the constraint binds."""

    reasons = {Status.LIMIT: "nothing is lost by speed (R*alpha and b are 0), so the cost falls all the way to p = 0"}

    def __init__(self, problem: Problem) -> None:
        relies_on("capacity is the only constraint", problem.constraints == (model.capacity,))
        words = f"the cost is a sum of {', '.join(map(str, TERMS))}, with weights >= 0 and the first four > 0"
        weights = dict(zip(TERMS, weights_of(words, problem.cost, TERMS), strict=True))
        relies_on(words, *(relation(weights[x], ">" if x in TERMS[:4] else ">=") for x in TERMS if x != 1))

        def part(*terms: sp.Expr) -> sp.Expr:
            return sp.Add(*(sp.factor(weights[term]) * term for term in terms))

        # The logarithm of the slope's positive terms over its negative ones has the slope's sign, and is nearly linear
        # in the logarithms of the decisions, which suits Newton's method.
        self.balance = sp.log(part(Q * p, Q * p**2, p).diff(p) / -part(Q / p, 1 / p).diff(p))
        lot_squared = part(1 / Q).subs(Q, 1) / part(Q / p, Q, Q * p, Q * p**2).subs(Q, 1)
        self.problem, self.cost, self.lot_squared = problem, Kernel(problem.cost), Kernel(lot_squared)
        self.along_lots = _with_elasticity(self.balance.xreplace({Q: sp.sqrt(lot_squared)}), p)
        self.limits, self.spare = Kernel([slowest, setup]), Kernel(regimes.spare)
        self.cost_of_speed = Kernel(weights[Q / p] + weights[1 / p])
        self.at_no_time = Problem(part(1 / Q, Q, sp.S.One), [Q], [model.capacity.subs(p, 0)])
        self.slope, self.on_capacity = slope_on_capacity(problem.cost), Kernel([on_capacity[Q], on_capacity[p]])
        self.run_balance, self.run_bracket = _with_elasticity(run_balance, t), Kernel(run_bracket)

    @cached_property
    def instant(self) -> FixedSpeed:
        """What the problem tends to when nothing is lost by speed, so that p falls to 0."""
        return FixedSpeed(self.at_no_time)

    def balanced_time(self, balance: Kernel, values: Values) -> Array:
        """The zero of a balance in p, or 1/D if that is less. Its slope in log p is at least 1, which brackets it."""
        most = self.limits(values)[0]
        excess, slope = balance({**values, "p": most})
        high, excess = np.log(most), np.maximum(excess, 0)
        found = _root(balance, "p", values, high - excess, high, high - excess / np.fmax(slope, 1))
        return np.where(excess == 0, most, found)

    def best_run(self, values: Values, slope: Kernel | None = None) -> Array:
        """Where the cost is least along the capacity constraint."""
        parts = dict(zip(("far", "net", "near", "wait"), (slope or self.slope)(values), strict=True))
        parts |= {"pull": np.maximum(parts["net"], 0), "push": np.maximum(-parts.pop("net"), 0)}
        low, high = np.log(self.run_bracket(parts))
        return _root(self.run_balance, "t", parts, low, high, high)

    def _by_regime(self, values: Values, time: Array, run_of: Callable[[Values], Array]) -> Plans:
        lot, free = np.sqrt(self.lot_squared(values, p=time)), self.cost_of_speed(values) == 0
        # With no setup time the constraint is only p ≤ 1/D, which `time` meets already.
        tight = np.flatnonzero(~(self.spare(values, Q=lot, p=time) >= 0) & (self.limits(values)[1] > 0) & ~free)
        if tight.size:
            some = rows(values, tight)
            lot[tight], time[tight] = self.on_capacity(some, t=run_of(some))
        cost = self.cost(values, Q=lot, p=time)
        if free.any():
            limit = self.instant.optimum(rows(values, free))
            lot[free], time[free], cost[free] = limit.plan["Q"], 0, limit.objective
        return Plans({"Q": lot, "p": time}, cost, np.where(free, Status.LIMIT, Status.OPTIMAL))

    def optimum(self, values: Values) -> Plans:
        return self._by_regime(values, self.balanced_time(self.along_lots, values), self.best_run)

    @cached_property
    def procedure(self) -> "Procedure":
        return Procedure(self)

    def paper(self, values: Values) -> Plans:
        return self._by_regime(values, self.procedure.time(values), self.procedure.run)

    @cached_property
    def envelope(self) -> Envelope:
        return Envelope(self.problem)

    def sensitivity(self, values: Values, plan: Values) -> dict[str, Array]:
        free = plan["p"] == 0
        found = self.envelope(values, {**plan, "p": np.where(free, self.limits(values)[0], plan["p"])})
        if free.any():
            some = rows(values, free)
            limit = self.instant.sensitivity(some, rows(plan, free))
            for name, column in found.items():
                # The cost grows like the square root of whatever first puts a price on speed.
                priced = self.cost_of_speed({**some, name: some[name] + 1}) > 0
                column[free] = np.where(priced, np.inf, limit.get(name, 0))
        return found

    def certify(self, data: Values, plan: Values) -> Certificate:
        time = plan["p"] or _NEARLY_ZERO * float(self.limits(data)[0])
        return certify_by_duality(self.problem, data, {**plan, "p": time})

    def plot(self, data: Values, plan: Values) -> Any:
        from derivations.rework.figures import contours

        return contours(self.problem, data, plan)


class Procedure:
    """What the paper does for a free speed: an iteration, and a search along the constraint if that is infeasible."""

    def __init__(self, solver: FreeSpeed) -> None:
        self.solver, cost = solver, solver.problem.cost
        self.start = Kernel(regimes.design_time() if cost.has(model.a) and cost.has(model.b) else slowest)
        self.step = _with_elasticity(solver.balance, p)
        # Where H follows the unit cost, the paper's search holds it fixed.
        valued = cost.has(model.I)
        self.holding = Kernel(model.I * model.unit_cost if valued else model.H)
        self.slope = slope_on_capacity(model.with_unit_cost.cost) if valued else solver.slope

    def _design_time(self, values: Values) -> Array:
        """1/D stands in where the unit cost has no minimum."""
        time = self.start(values)
        return np.where((time > 0) & np.isfinite(time), time, self.solver.limits(values)[0])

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
        """The paper looks only at p ≥ 1/(2D), where the run is no shorter than the setup. It may stop at that end."""
        fixed = {**values, "H": self.holding(values, p=self._design_time(values))}
        return np.asarray(np.maximum(self.solver.best_run(fixed, self.slope), self.solver.limits(values)[1]))


def flexible() -> Solver:
    return FreeSpeed(model.flexible)


def unit_cost() -> Solver:
    return FreeSpeed(model.with_unit_cost)


def value_holding() -> Solver:
    return FreeSpeed(model.value_holding)
