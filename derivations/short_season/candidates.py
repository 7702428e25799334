"""Where a global optimum can lie, derived for the solver. docs/models/short-season.md gives the argument.

An optimal plan has P1 ≤ D ≤ P2. So it sits at a corner or a kink of that region, or is stationary along an edge or a
kink, or is stationary in both decisions.
"""

from itertools import accumulate, dropwhile

import sympy as sp

from derivations.short_season import model
from derivations.short_season.model import C1, C2, P0, P1, P2, T1, T2, D, UnitCost
from flexsym import coefficients, eliminate, numerator, relation, relies_on, resolved, weights_of

PARAMETERS = (D, P0, model.C0, model.R, model.K, model.a)

# In the length T2 of the second stage and the step up in rate, every plan meets the demand and costs a polynomial.
step, same = sp.symbols("step same", real=True)
stepped = {P1: D - T2 * step, P2: D + (1 - T2) * step, T1: 1 - T2}
finishing_rate = P1 + (D - P1) / T2


def _never_negative(structure: str, saving: sp.Expr, *orders: list[sp.Symbol]) -> None:
    """For symbols that rise in each of these orders. In terms of the gaps between them, the proof is quick."""
    for order in orders:
        gaps = sp.symbols(f"gap_{order[0]}_:{len(order)}", positive=True)
        saving = saving.xreplace(dict(zip(order, accumulate(gaps), strict=True)))
    relies_on(structure, relation(saving, ">="))


def prove_structure(unit: UnitCost, slow: UnitCost, fast: UnitCost, degree: int) -> None:
    """All that the list of candidates rests on. `slow` and `fast` are the unit cost on each side of P0."""
    relies_on("the output is each rate times its duration", relation(model.output.subs(stepped), "=", D))
    whole, rising = model.any_cost.subs({C1: unit(P1), C2: unit(P2)}), [P1 <= D, P2 >= D, T1 < 1]
    for problem, posed in ((model.problem(unit), model.by_time), (model.problem_in_rates(unit), model.by_rates)):
        relies_on("the cost is that of production, holding and switching", relation(problem.cost, "=", posed(whole)))
        relies_on("every plan whose rate rises is feasible", *problem.constraints, given=rising)
    for side in (slow, fast):
        words = f"on each side of P0 the unit cost is a polynomial of degree {degree}"
        weights_of(words, side(P1), [P1**power for power in range(degree + 1)])
    least = relation(unit(P1), ">", unit(P0)), relation(unit(P0), ">")
    relies_on("the unit cost is positive, and least at P0 alone", *least, given=[sp.Ne(P1, P0)])
    weights_of("switching is linear in a rise of the rate", resolved(model.switching, [P1 <= P2]), [P1, P2])

    cost = model.by_rates(model.any_cost)
    for move, prices in ((model.SKIP_THE_SLOW_STAGE, [C1, C2]), (model.SWAP_THE_STAGES, [C2, C1])):
        _never_negative("a falling rate never pays (Lemma 2.1)", cost - cost.xreplace(move), [P2, D, P1], prices)
    constant = model.switching.xreplace({P1: D, P2: D})
    one_stage = [relation(model.switching.subs(rate, D), ">=", constant) for rate in (P1, P2)]
    at_once = relation(model.switching.subs({P1: 0, P2: D}), "=", constant)
    relies_on("starting the line costs what the same change of rate does later", at_once, *one_stage)
    prove_idle_start(slow, fast)


def prove_idle_start(slow: UnitCost, fast: UnitCost) -> None:
    """As P1 rises from 0 to D, the `same` rate, at which an idle start holds the same stock, falls from P2 to D."""
    words = "with D ≤ P0, an idle start is best"
    constant, slope = weights_of(words, numerator(model.same_stock_rate() - same), [1, P1])
    first = -constant / slope
    relies_on(words, relation(first.subs(same, P2), "="), relation(first.subs(same, D), "=", D))
    _never_negative(words, first * (D - first), [D, same, P2])
    for order, rate in (([D, same, P2, P0], P2), ([D, same, P0, P2], P0), ([D, P0, same, P2], same)):
        cost = model.by_rates(model.rising_cost(slow, slow if rate == P2 else fast))
        _never_negative(words, cost.xreplace({P1: first}) - cost.xreplace({P1: sp.S.Zero, P2: rate}), order)


def edge_condition(first_rate: sp.Expr, first: UnitCost, second: UnitCost) -> list[sp.Expr]:
    """For a given first rate, the coefficients of a polynomial in T2 that has the sign of the cost's slope."""
    cost = model.rising_cost(first, second).subs({P2: finishing_rate, T1: 1 - T2}).subs(P1, first_rate)
    found = list(dropwhile(lambda term: term == 0, coefficients(T2**4 * cost.diff(T2), T2)))
    return found + [sp.S.Zero] * (3 - len(found))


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


def last_minute(fast: UnitCost) -> list[sp.Expr]:
    """The weights of 1/P2, 1, P2 and so on in the cost of an idle start and a fast run."""
    return coefficients(P2 * model.by_rates(model.rising_cost(fast, fast)).subs(P1, 0), P2)
