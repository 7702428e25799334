"""The global optimum and the paper's own procedures. Every formula is lambdified from model.py and candidates.py."""

from collections.abc import Iterable
from functools import cache, cached_property
from typing import Any

import numpy as np
import sympy as sp

from derivations.short_season import candidates, model
from derivations.short_season.model import P0, P1, P2, D, UnitCost, fast, linear, quadratic, slow
from flexsym import (
    Array,
    Certificate,
    Kernel,
    Plans,
    Solver,
    Status,
    Values,
    certify_rational,
    golden_minimum,
    rising_root,
    roots_in_unit_interval,
    rows,
)

Rates = tuple[Any, Any]  # P1 and P2, each one number or one for each scenario
NAMES = [str(symbol).replace("_", "") for symbol in candidates.PARAMETERS]
TIE = 1e-15  # a plan must save more than rounding error to displace an earlier, simpler one


@cache
def _edge_kernels(first_rate: Any, first: UnitCost, second: UnitCost) -> list[Kernel]:
    rates = [first_rate, candidates.finishing_rate.subs(P1, first_rate)]
    return [Kernel(candidates.edge_condition(first_rate, first, second)), Kernel(rates)]


def edge_points(values: Values, first_rate: Any, first: UnitCost, second: UnitCost) -> list[Rates]:
    """Plans with this first rate at which the cost is stationary in the time of the switch."""
    condition, rates = _edge_kernels(first_rate, first, second)
    terms = condition(values)
    runs = [rising_root(*terms)] if len(terms) == 3 else roots_in_unit_interval(terms)
    return [rates(values, T_2=run) for run in runs]


@cache
def _inner_kernels(first: UnitCost, second: UnitCost) -> list[Kernel]:
    rates = [candidates.stepped[P1], candidates.stepped[P2]]
    return [Kernel(exprs) for exprs in (*candidates.inner_conditions(first, second), rates)]


def inner_points(values: Values, first: UnitCost, second: UnitCost) -> list[Rates]:
    """Plans that are stationary in both decisions."""
    in_time, in_step, rates = _inner_kernels(first, second)
    runs = roots_in_unit_interval(in_time(values))
    return [rates(values, T_2=run, step=rising_root(*in_step(values, T_2=run))) for run in runs]


class Season(Solver):
    """What the two unit costs share: list some plans, price each by the true cost, and keep the cheapest."""

    reasons = {
        Status.LOCAL: "the paper's procedure compares only some of the plans",
        Status.LIMIT: "speed costs nothing here, so a later and faster run is always cheaper",
    }

    def __init__(self, unit: UnitCost, below: UnitCost, above: UnitCost, degree: int) -> None:
        candidates.prove_structure(unit, below, above, degree)
        self.unit, self.problem = unit, model.problem_in_rates(unit)
        self.price, self.switch_time = Kernel(self.problem.objective), Kernel(model.switch_time)
        stock, limit, *speed = candidates.last_minute(above)
        self.last_minute, self.price_of_speed = Kernel([stock, limit]), Kernel(speed)

    def cheapest(self, values: Values, rivals: Iterable[Rates], status: Status) -> Plans:
        """The best of the constant rate and the rivals. A rival that is not real, or not feasible, is passed over."""
        demand = values["D"]
        first, second, least = np.zeros_like(demand), demand, self.price(values, P_1=0, P_2=demand)
        for one, two in rivals:
            cost = self.price(values, P_1=one, P_2=two)
            wins = (cost < least * (1 - TIE)) & (one >= 0) & (one < demand) & (two > demand)
            first, second, least = np.where(wins, one, first), np.where(wins, two, second), np.where(wins, cost, least)
        time = np.abs(self.switch_time(values, P_1=first, P_2=second))  # never -0.0
        return Plans({"P1": np.where(second == demand, demand, first), "T1": time, "P2": second}, least, status)

    def idle_starts(self, values: Values) -> list[Rates]:
        raise NotImplementedError

    def running_starts(self, values: Values) -> list[Rates]:
        """The other plans, which can be optimal only where the demand exceeds P0."""
        raise NotImplementedError

    def optimum(self, values: Values) -> Plans:
        rivals, busy = self.idle_starts(values), np.flatnonzero(values["D"] > values["P0"])
        if busy.size:
            some, (first, second) = rows(values, busy), np.full((2, values["D"].size), np.nan)
            first[busy], _, second[busy] = self.cheapest(some, self.running_starts(some), Status.LOCAL).plan.values()
            rivals.append((first, second))
        return self.with_limits(values, self.cheapest(values, rivals, Status.OPTIMAL))

    def with_limits(self, values: Values, plans: Plans) -> Plans:
        """Where speed is free and stock is not, the least cost is only approached."""
        free = sum(map(np.abs, self.price_of_speed(values))) == 0
        if not np.any(free):
            return plans
        stock, limit = self.last_minute(values)
        free &= stock > 0
        plan = {name: np.where(free, end, plans.plan[name]) for name, end in {"P1": 0, "T1": 1, "P2": np.inf}.items()}
        return Plans(plan, np.where(free, limit, plans.objective), np.where(free, Status.LIMIT, plans.status))

    @cached_property
    def envelopes(self) -> list[Kernel]:
        held: list[dict[sp.Symbol, Any]] = [{P1: 0, P2: D}, {P2: P0}, {P1: P0}, {}]
        return [Kernel(candidates.slopes(self.unit, rates)) for rates in held]

    def limit_slope(self, values: Values, x: sp.Symbol) -> Array:
        """The cost grows like a root of whatever first puts a price on speed."""
        slope, *speed = Kernel([y.diff(x) for y in (self.last_minute.exprs[1], *self.price_of_speed.exprs)])(values)
        return np.where(sum(map(np.abs, speed)) > 0, np.inf, slope)

    def sensitivity(self, values: Values, plan: Values) -> dict[str, Array]:
        regimes = [plan["P2"] == values["D"], plan["P2"] == values["P0"], plan["P1"] == values["P0"], True]
        slopes = [kernel(values, P_1=plan["P1"], P_2=plan["P2"]) for kernel in self.envelopes]
        if (endless := np.isinf(plan["P2"])).any():
            limits = [self.limit_slope(values, x) for x in candidates.PARAMETERS]
            regimes, slopes = [endless, *regimes], [limits, *slopes]
        return {name: np.select(regimes, choices) for name, *choices in zip(NAMES, *slopes, strict=True)}

    def certify(self, data: Values, plan: Values) -> Certificate:
        """A rate at a corner or a kink is taken exactly, and an endless one is replaced by one near enough."""
        meant = {float(data[name]): data[name] for name in ("D", "P0")} | {np.inf: data["D"] * (1 + data["R"]) * 10**15}
        first, second = (0, data["D"]) if plan["T1"] == 0 else (meant.get(plan[n], plan[n]) for n in ("P1", "P2"))
        return certify_rational(self.problem, data, {P1: first, P2: second})

    def plot(self, data: Values, plan: Values) -> Any:
        from derivations.short_season.figures import plan_figure

        return plan_figure(data, {"optimum": plan})


class Linear(Season):
    def __init__(self) -> None:
        super().__init__(linear, slow, fast, 1)

    def idle_starts(self, values: Values) -> list[Rates]:
        return [(0, values["P0"]), *edge_points(values, 0, slow, slow), *edge_points(values, 0, slow, fast)]

    def running_starts(self, values: Values) -> list[Rates]:
        return edge_points(values, P0, fast, fast) + inner_points(values, slow, fast) + inner_points(values, fast, fast)

    def paper(self, values: Values) -> Plans:
        """Stay idle until T1r of (2.11), if that is positive and beats the constant rate."""
        return self.with_limits(values, self.cheapest(values, edge_points(values, 0, slow, fast), Status.LOCAL))


class Quadratic(Season):
    def __init__(self) -> None:
        super().__init__(quadratic, quadratic, quadratic, 2)
        self.slope = Kernel(model.slope_coefficients())
        self.cost_and_rate = Kernel([model.cost(quadratic), model.second_rate])

    def idle_starts(self, values: Values) -> list[Rates]:
        return edge_points(values, 0, quadratic, quadratic)

    def running_starts(self, values: Values) -> list[Rates]:
        return inner_points(values, quadratic, quadratic)

    def paper(self, values: Values) -> Plans:
        """Search T1 along the root (2.14), clip that root to [0, D], and compare with the constant rate."""

        def root(time: Any) -> Array:
            return rising_root(*self.slope(values, T_1=time))

        def cost_along_root(time: Any) -> Array:
            cost, second = self.cost_and_rate(values, P_1=root(time), T_1=time)
            return np.where(np.isfinite(cost) & (second >= 0), cost, np.inf)

        grid = np.linspace(0, 1, 41)
        nearest = np.argmin([cost_along_root(time) for time in grid[1:-1]], axis=0)
        time = golden_minimum(cost_along_root, grid[nearest], grid[nearest + 2])
        first = np.clip(root(time), 0, values["D"])
        return self.cheapest(values, [(first, self.cost_and_rate(values, P_1=first, T_1=time)[1])], Status.LOCAL)
