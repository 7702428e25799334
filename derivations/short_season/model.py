"""Section 2: the paper's assumptions, and what SymPy derives from them.

A line that starts idle runs at the rate P1 until T1, and at P2 for the remaining T2. All D units are due at the end.
"""

from collections.abc import Callable
from functools import cache

import sympy as sp

from flexsym import Problem, coefficients, integral, relation, resolved, solution, stationary_point

D, P0, C0, R, K, a = sp.symbols("D P_0 C_0 R K a", positive=True)
P1, P2, T1 = sp.symbols("P_1 P_2 T_1", nonnegative=True)
T, T2, C1, C2 = sp.symbols("T T_2 C_1 C_2", positive=True)
t = sp.Symbol("t", real=True)

UnitCost = Callable[[sp.Expr], sp.Expr]


# The assumptions: what a unit costs at each rate, what the stock is worth, and what a change of rate costs.


def linear(rate: sp.Expr) -> sp.Expr:
    return C0 + a * sp.Abs(rate - P0)


def quadratic(rate: sp.Expr) -> sp.Expr:
    return C0 + a * (rate - P0) ** 2


def switch(old: sp.Expr, new: sp.Expr) -> sp.Expr:
    return K * sp.Abs(new - old)


first_value = C1 * P1 * t
second_value = first_value.subs(t, T1) + C2 * P2 * (t - T1)
output = P1 * T1 + P2 * T2

# The total cost (2.1).

production = second_value.subs(t, T1 + T2)
holding = sp.expand(R * (integral(first_value, t, 0, T1) + integral(second_value, t, T1, T1 + T2)))
switching = switch(0, P1) + switch(P1, P2)
any_cost = production + holding + switching


def total_cost(first: UnitCost, second: UnitCost, changes: sp.Expr = switching) -> sp.Expr:
    """In both rates and both durations, with a unit cost for each stage."""
    return (production + holding + changes).subs({C1: first(P1), C2: second(P2)})


# Meeting the demand in a season of length 1 leaves two free decisions: P1 and T1, or else the two rates.

second_rate = solution(output - D, P2).subs(T2, 1 - T1)
switch_time = sp.factor(solution(output.subs(T2, 1 - T1) - D, T1, [relation(P1, "!=", P2)]))


def by_time(expr: sp.Expr) -> sp.Expr:
    return expr.subs({P2: second_rate, T2: 1 - T1})


def by_rates(expr: sp.Expr) -> sp.Expr:
    return expr.subs({T1: switch_time, T2: sp.factor(1 - switch_time)})


@cache
def cost(unit: UnitCost) -> sp.Expr:
    """The true cost of the plan (P1, T1)."""
    return by_time(total_cost(unit, unit))


def constant_cost(unit: UnitCost) -> sp.Expr:
    return cost(unit).subs({P1: D, T1: 0})


@cache
def problem(unit: UnitCost) -> Problem:
    """In the paper's decisions. Never switching is T1 = 0, so T1 = 1 adds no plan."""
    return Problem(cost(unit), [P1, T1], [T1 < 1, P1 * T1 <= D])


@cache
def problem_in_rates(unit: UnitCost) -> Problem:
    """The same plans, told apart by their rates, between which D must lie. The constant rate is P1 = 0, P2 = D."""
    return Problem(by_rates(total_cost(unit, unit)), [P1, P2], [relation((D - P1) * (P2 - D), ">=")])


@cache
def same_stock_rate() -> sp.Expr:
    """The rate at which an idle start holds as much stock, over the season, as the plan (P1, P2) does."""
    held = by_rates(holding.subs({C1: 1, C2: 1, R: 1}))
    return sp.factor(P2 * held.subs(P1, 0) / held)  # an idle start's stock is inversely proportional to its rate


# Lemma 2.1: a falling plan gains by skipping its slow stage if that is dearer, and else by swapping its stages.
# C1 and C2 travel with their rates, so that this holds for every unit cost.

SKIP_THE_SLOW_STAGE = {P1: sp.S.Zero, P2: P1, C2: C1}
SWAP_THE_STAGES = {P1: P2, P2: P1, C1: C2, C2: C1}


# Each absolute value has two sides, and on each side the cost is smooth.


@cache
def slow(rate: sp.Expr) -> sp.Expr:
    """The linear unit cost below the design rate."""
    return resolved(linear(P1), [P1 <= P0]).subs(P1, rate)


@cache
def fast(rate: sp.Expr) -> sp.Expr:
    """The linear unit cost above the design rate."""
    return resolved(linear(P2), [P2 >= P0]).subs(P2, rate)


@cache
def rising_cost(first: UnitCost, second: UnitCost) -> sp.Expr:
    """The total cost of a plan whose rate goes up, which by Lemma 2.1 an optimal one does."""
    return total_cost(first, second, resolved(switching, [P1 <= P2]))


# Section 2.1, the linear unit cost. The paper works on the side where P1 ≤ P0 ≤ P2.

smooth_cost = by_time(rising_cost(slow, fast))


@cache
def curvature() -> sp.Expr:
    return sp.factor(smooth_cost.diff(P1, 2))


@cache
def concavity_threshold() -> sp.Expr:
    """T1C: the one switch time inside the season at which the curvature in P1 changes sign."""
    return solution(curvature(), T1, [T1 > 0, T1 < 1])


@cache
def best_run(first_rate: sp.Expr, first: UnitCost, second: UnitCost) -> sp.Expr:
    """The stationary length T2 of the second stage, for a given first rate and a season of length T."""
    along = rising_cost(first, second).subs(P2, solution(output - D, P2)).subs({P1: first_rate, T1: T - T2})
    run = stationary_point(along, T2, [relation(D, ">", first_rate * T)])
    return sp.sqrt(sp.signsimp(sp.factor(run**2)))


def idle_time(season: sp.Expr = sp.S.One) -> sp.Expr:
    """T1r: how long to stay idle before producing faster than the design rate."""
    return (T - best_run(sp.S.Zero, slow, fast)).subs(T, season)


@cache
def largest_idle_demand() -> sp.Expr:
    """D_N: the demand at which T1r falls to 0, in a season of length T."""
    return solution(best_run(sp.S.Zero, slow, fast) ** 2 - T**2, D)


# Section 2.2, the quadratic unit cost.

quadratic_cost = by_time(rising_cost(quadratic, quadratic))


@cache
def slope_coefficients() -> list[sp.Expr]:
    """W, x and y: with its denominator cleared, the slope in P1 is W + x·P1 + y·P1²."""
    return [sp.factor(term) for term in coefficients(2 * (1 - T1) ** 2 * quadratic_cost.diff(P1), P1)]
