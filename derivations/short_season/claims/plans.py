"""Which plans can be optimal. An exchange argument finds a better plan for each of the others."""

from functools import partial
from typing import Any

import sympy as sp

from derivations.short_season import model
from derivations.short_season.model import C0, C1, C2, P0, P1, P2, D, K, R, UnitCost, a, linear
from flexsym import Exists, Lemma, Problem, by_exchange, cited, follows, relation


def rates_rise() -> Any:
    """Lemma 2.1. The argument holds for every unit cost, and needs no D ≤ P0."""
    any_unit_cost = Problem(model.by_rates(model.any_cost), [P1, P2, C1, C2], [relation((D - P1) * (P2 - D), ">=")])
    moves = (C1 <= C2, model.SKIP_THE_SLOW_STAGE), model.SWAP_THE_STAGES
    return by_exchange(any_unit_cost, (P1 <= D) & (P2 >= D), *moves)


def starts_idle(unit: UnitCost) -> Any:
    """With D ≤ P0, a rising plan is beaten by an idle start at the same rate, at P0, or with the same stock."""
    rising = Problem(model.by_rates(model.rising_cost(unit, unit)), [P1, P2], [P1 < D, P2 >= D])
    same = model.same_stock_rate()
    moves = (P2 <= P0, {P1: 0}), (same <= P0, {P1: 0, P2: P0}), {P1: 0, P2: same}
    return by_exchange(rising, sp.Eq(P1, 0) | sp.Eq(P2, D), *moves)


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
    problem, rate = model.problem_in_rates(linear), sp.Symbol("P_x", real=True)

    def cost(first: Any, second: Any) -> sp.Expr:
        return problem.cost.xreplace({P1: sp.S(first), P2: second})

    def beats(better: sp.Expr, first: Any = P1, second: Any = P2) -> Any:
        return sp.And(relation(better, ">", D), relation(cost(0, better), "<", cost(first, second)), evaluate=False)

    rises, falls, same = [P1 > 0, P1 < D, P2 > D], [P1 > D, P2 < D], model.same_stock_rate()
    rising = Lemma(Exists(rate, beats(rate)), given=rises)
    moves = {P2 <= P0: P2, (P2 > P0) & (same <= P0): P0, (P2 > P0) & (same > P0): same}
    for case, (when, better) in zip(rising.cases(*moves), moves.items(), strict=True):
        case.cite(follows(beats(better), [*rises, when]))
        case.example(better)

    one_rate, slow_stage_is_dearer = sp.Eq(P1, D) | sp.Eq(P2, D), linear(P1) <= linear(P2)
    not_idle = sp.And(*problem.constraints, sp.Ne(P1, P2), (P1 > 0) | sp.Eq(P2, D))
    lemma = Lemma(sp.Implies(not_idle, Exists(rate, beats(rate))))
    level, up, down = lemma.cases(one_rate, sp.And(*rises), sp.And(*falls))
    up.cite(rising)

    # The constant rate is beaten by a short wait.
    pays, no_cheaper = [rate > D, 2 * rate * (K + a * D) < R * D * (C0 - a * P0)], cost(0, D) <= cost(P1, P2)
    level.let(rate, D * (1 + R * (C0 - a * P0) / (2 * (K + a * D))) / 2)
    level.have(sp.And(*pays))
    level.cite(follows(beats(rate, 0, D), pays))
    level.have(no_cheaper, using=[one_rate])
    level.have(beats(rate), using=[no_cheaper, beats(rate, 0, D)])
    level.example(rate)

    # A falling plan is beaten by leaving out its slow stage, or else by swapping its stages, after which it rises.
    may_skip = slow_stage_is_dearer | sp.Eq(P2, 0)
    skip, swap = down.cases(may_skip, (P2 > 0) & ~slow_stage_is_dearer)
    skip.cite(follows(beats(P1), [*falls, may_skip]))
    skip.example(P1)
    swapped = relation(cost(P2, P1), "<", cost(P1, P2))
    swap.cite(follows(swapped, [*falls, ~slow_stage_is_dearer]))
    swap.cite(rising, at={P1: P2, P2: P1})
    swap.choose(rate)
    swap.have(beats(rate), using=[swapped, beats(rate, P2, P1)])
    swap.example(rate)
    return lemma
