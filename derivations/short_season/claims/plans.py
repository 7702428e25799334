"""Which plans can be optimal. An exchange argument finds a better plan for each of the others."""

from functools import partial
from typing import Any

import sympy as sp

from derivations.short_season import model
from derivations.short_season.model import C0, C1, C2, P0, P1, P2, D, K, R, UnitCost, a, linear
from flexsym import Exists, Lemma, Problem, by_exchange, cited, follows, relation

rate = sp.Symbol("P_x", real=True)
RISES, FALLS = [P1 > 0, P1 < D, P2 > D], [P1 > D, P2 < D]


def cost(unit: UnitCost, first: Any, second: Any) -> sp.Expr:
    return model.problem_in_rates(unit).cost.xreplace({P1: sp.S(first), P2: second})


def rates_rise() -> Any:
    """Lemma 2.1. The argument holds for every unit cost, and needs no D ≤ P0."""
    any_unit_cost = Problem(model.by_rates(model.any_cost), [P1, P2, C1, C2], [relation((D - P1) * (P2 - D), ">=")])
    moves = (C1 <= C2, model.SKIP_THE_SLOW_STAGE), model.SWAP_THE_STAGES
    return by_exchange(any_unit_cost, (P1 <= D) & (P2 >= D), *moves)


def beats(unit: UnitCost, better: sp.Expr, first: Any = P1, second: Any = P2) -> Any:
    """That an idle start and then the rate `better` is feasible, and is cheaper than the plan with these two rates."""
    cheaper = relation(cost(unit, 0, better), "<", cost(unit, first, second))
    return sp.And(relation(better, ">", D), cheaper, evaluate=False)


def starts_idle(unit: UnitCost) -> Lemma:
    """With D ≤ P0, a rising plan is beaten by an idle start at the same rate, at P0, or with the same stock."""
    lemma, same = Lemma(Exists(rate, beats(unit, rate)), given=RISES), model.same_stock_rate()
    moves = {P2 <= P0: P2, (P2 > P0) & (same <= P0): P0, (P2 > P0) & (same > P0): same}
    for case, (when, better) in zip(lemma.cases(*moves), moves.items(), strict=True):
        case.cite(follows(beats(unit, better), [*RISES, when]))
        case.example(better)
    return lemma


def constant_is_optimal() -> Any:
    problem, no_gain = model.problem(linear), a * D + R * (C0 + a * P0) / 2 <= K
    no_dearer = relation(model.constant_cost(linear), "<=", problem.cost)
    return sp.Implies(sp.And(no_gain, *problem.constraints), no_dearer)


RATES_RISE, CONSTANT_IS_OPTIMAL = cited(rates_rise), cited(constant_is_optimal)
STARTS_IDLE = {unit: cited(partial(starts_idle, unit)) for unit in (linear, model.quadratic)}


def idle_start_is_best() -> Lemma:
    """A plan that does not start idle, the constant rate included, costs more than some plan that does.

    So this does not take for granted that some plan is optimal.
    """
    wins, price = partial(beats, linear), partial(cost, linear)
    one_rate, slow_stage_is_dearer = sp.Eq(P1, D) | sp.Eq(P2, D), linear(P1) <= linear(P2)
    not_idle = sp.And(*model.problem_in_rates(linear).constraints, sp.Ne(P1, P2), (P1 > 0) | sp.Eq(P2, D))
    lemma = Lemma(sp.Implies(not_idle, Exists(rate, wins(rate))))
    level, up, down = lemma.cases(one_rate, sp.And(*RISES), sp.And(*FALLS))
    up.cite(STARTS_IDLE[linear])

    # The constant rate is beaten by a short wait.
    pays, no_cheaper = [rate > D, 2 * rate * (K + a * D) < R * D * (C0 - a * P0)], price(0, D) <= price(P1, P2)
    level.let(rate, D * (1 + R * (C0 - a * P0) / (2 * (K + a * D))) / 2)
    level.have(sp.And(*pays))
    level.cite(follows(wins(rate, 0, D), pays))
    level.have(no_cheaper, using=[one_rate])
    level.have(wins(rate), using=[no_cheaper, wins(rate, 0, D)])
    level.example(rate)

    # A falling plan is beaten by leaving out its slow stage, or else by swapping its stages, after which it rises.
    may_skip = slow_stage_is_dearer | sp.Eq(P2, 0)
    skip, swap = down.cases(may_skip, (P2 > 0) & ~slow_stage_is_dearer)
    skip.cite(follows(wins(P1), [*FALLS, may_skip]))
    skip.example(P1)
    swapped = relation(price(P2, P1), "<", price(P1, P2))
    swap.cite(follows(swapped, [*FALLS, ~slow_stage_is_dearer]))
    swap.cite(STARTS_IDLE[linear], at={P1: P2, P2: P1})
    swap.choose(rate)
    swap.have(wins(rate), using=[swapped, wins(rate, P2, P1)])
    swap.example(rate)
    return lemma
