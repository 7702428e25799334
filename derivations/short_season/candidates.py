"""Where a global optimum can lie, derived for the solver. docs/models/short-season.md gives the argument.

An optimal plan has P1 ≤ D ≤ P2. So it sits at a corner or a kink of that region, or is stationary along an edge or a
kink, or is stationary in both decisions.
"""

from functools import cache

import sympy as sp

from derivations.short_season import model
from derivations.short_season.model import P0, P1, P2, T1, T2, D, K, T, UnitCost, a, fast, slow
from flexsym import coefficients, eliminate, numerator

PARAMETERS = (D, P0, model.C0, model.R, K, a)

# In the length T2 of the second stage and the step up in rate, every plan meets the demand and costs a polynomial.
step = sp.Symbol("step", real=True)
stepped = {P1: D - T2 * step, P2: D + (1 - T2) * step, T1: 1 - T2}

finishing_rate = model.second_rate.subs(T1, 1 - T2)


def linear_edges() -> list[tuple[sp.Expr, sp.Expr]]:
    """The rates that are stationary after an idle start, on either side of P0, and after a start at P0."""
    edges = [(sp.S.Zero, slow, slow), (sp.S.Zero, slow, fast), (P0, fast, fast)]
    return [(edge[0], finishing_rate.subs({P1: edge[0], T2: model.best_run(*edge).subs(T, 1)})) for edge in edges]


def idle_condition(unit: UnitCost) -> list[sp.Expr]:
    """The coefficients of a polynomial in T2 that is 0 where the cost of an idle start is stationary."""
    idle = model.rising_cost(unit, unit).subs(P2, finishing_rate).subs(P1, 0)
    return coefficients(numerator(idle.diff(T2)), T2)


@cache
def inner_conditions(first: UnitCost, second: UnitCost) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """Two polynomials, by their coefficients, that are 0 where the cost is stationary in both decisions.

    The first is in T2 alone. The second, in the step, has the sign of the cost's slope.
    """
    cost = model.rising_cost(first, second).subs(stepped)
    in_step, in_time = cost.diff(step) / (1 - T2), cost.diff(T2) / step  # T2 = 1 and step = 0 are the constant rate
    return coefficients(eliminate(in_step, in_time, step, T2), T2), coefficients(in_step, step)


def slopes(unit: UnitCost, held: dict[sp.Symbol, sp.Expr]) -> list[sp.Expr]:
    """The envelope theorem: the cost's derivatives, when the rates in `held` move with the limits that hold them."""
    cost = model.problem_in_rates(unit).objective.subs(held)
    return [cost.diff(parameter) for parameter in PARAMETERS]


def last_minute(unit: UnitCost) -> list[sp.Expr]:
    """The cost and its derivatives, in the limit of an idle start and an endless rate, when a = K = 0."""
    cost = model.by_rates(model.rising_cost(unit, unit)).subs(P1, 0)
    terms = [cost, *(cost.diff(parameter) for parameter in PARAMETERS)]
    return [sp.limit(term.subs({a: 0, K: 0}), P2, sp.oo) for term in terms]
