"""The optimum of each problem in its two regimes: with capacity to spare, and with the capacity constraint binding."""

from functools import cache

import sympy as sp

from derivations.rework.model import H, Q, capacity, p, unit_cost
from flexsym import KKT, Case, Problem, solution, stationary_point

spare = capacity.gts - capacity.lts


@cache
def best_lot(cost: sp.Expr) -> sp.Expr:
    """At a given speed, with capacity ignored."""
    return stationary_point(cost, Q)


@cache
def least_lot() -> sp.Expr:
    return solution(spare, Q)


@cache
def design_time() -> sp.Expr:
    """The p at which a unit is cheapest to make."""
    return stationary_point(unit_cost, p)


@cache
def best_time(cost: sp.Expr) -> sp.Expr:
    """For a given lot, with capacity ignored."""
    return stationary_point(cost, p)


@cache
def slack(problem: Problem) -> Case:
    return KKT(problem).case()


@cache
def binding(problem: Problem) -> Case:
    return KKT(problem).case(0)


@cache
def quartic(problem: Problem) -> sp.Expr:
    """What is left of the KKT conditions when the constraint binds, scaled as the paper scales g(p)."""
    (equation,) = binding(problem).equations
    return sp.collect(sp.expand(2 * equation / sp.expand(equation).coeff(H).coeff(p, 2)), p)
