"""The proof of Lemmas 3 and 4: each round of (18) and (32) cuts distances in log p to a quarter or less."""

from functools import cache
from typing import Any

import sympy as sp

from derivations.rework import model, regimes
from derivations.rework.claims.shared import both, only_solution, price, stationary, x, y
from derivations.rework.model import Q, p
from flexsym import KKT, Exists, ForAll, Lemma, cited, follows, relation

problem = model.with_unit_cost
u, v, error = sp.symbols("u v epsilon", positive=True)
n, start = sp.Symbol("n", integer=True, nonnegative=True), sp.Symbol("N", real=True)
times, lots = sp.IndexedBase("time"), sp.IndexedBase("lot")


def lot() -> sp.Expr:
    """(18), as a function of p."""
    return regimes.best_lot(problem.cost)


def time() -> sp.Expr:
    """(32), as a function of Q."""
    return regimes.best_time(problem.cost)


def _apart(one: sp.Expr, other: sp.Expr) -> sp.Expr:
    """The distance between two positive numbers, on a logarithmic scale."""
    return sp.Abs(sp.log(one) - sp.log(other), evaluate=False)


def _halved() -> Any:
    return relation(_apart(u, v), "<=", _apart(x, y) / 2)


@cache
def _in_logarithms() -> Lemma:
    """If u/v lies between the square roots of x/y and y/x, then u and v are at most half as far apart as x and y."""
    bound, in_logs = relation(u**2 * x, "<=", v**2 * y), 2 * sp.log(u) + sp.log(x) <= 2 * sp.log(v) + sp.log(y)
    swap = {u: v, v: u}
    lemma = Lemma(_halved(), given=[bound, bound.xreplace(swap)])
    for at in ({}, swap):
        lemma.cite(follows(in_logs, [bound]), at=at)
    return lemma


@cache
def _halves_distances(function: sp.Expr, variable: sp.Symbol) -> Any:
    """If (18) or (32) takes x to u and y to v, then u and v are at most half as far apart as x and y."""
    taken = [relation(value, "=", function.subs(variable, place)) for value, place in ((u, x), (v, y))]
    given = [relation(item.lhs**2, "=", item.rhs**2) for item in taken]
    lemma = Lemma(sp.Implies(both(*taken), _halved()))
    for equation, squared in zip(taken, given, strict=True):
        lemma.have(squared, using=[equation])
    for case, (low, high) in zip(lemma.cases(x <= y, x > y), ((x, y), (y, x)), strict=True):
        for one, other in ((u, v), (v, u)):
            case.have(relation(one**2 * low, "<=", other**2 * high), using=given)
        case.cite(_in_logarithms, at={x: low, y: high})
    return cited(lemma)


@cache
def _converges() -> Lemma:
    """From any start, the times and the lots that (18) and (32) give in turn tend to a stationary plan."""
    positive = ForAll(n, both(times[n] > 0, lots[n] > 0))
    lot_rule = relation(lots[n], "=", lot().subs(p, times[n]))
    time_rule = relation(times[n + 1], "=", time().subs(Q, lots[n]))
    iterates = both(positive, ForAll(n, lot_rule), ForAll(n, time_rule))
    time_gap, lot_gap = _apart(times[n], p), _apart(lots[n], Q)
    close = ForAll(n, sp.Implies(n >= start, both(relation(time_gap, "<", error), relation(lot_gap, "<", error))))
    lemma = Lemma(sp.Implies(iterates, ForAll(error, Exists(start, close))), given=stationary(problem))
    fixed = [relation(Q, "=", lot()), relation(p, "=", time())]
    for equation, condition in zip(fixed, stationary(problem), strict=True):
        lemma.cite(follows(equation, [condition]))

    lot_nearer, time_nearer = (
        relation(lot_gap, "<=", time_gap / 2),
        relation(time_gap.subs(n, n + 1), "<=", lot_gap / 2),
    )
    rounds = [
        (lot_nearer, lot_rule, lot(), {x: times[n], y: p, u: lots[n], v: Q}),
        (time_nearer, time_rule, time(), {x: lots[n], y: Q, u: times[n + 1], v: p}),
    ]
    for nearer, rule, function, at in rounds:
        with lemma.have(ForAll(n, nearer)) as step:
            step.fix(n)
            step.apply(n, fact=positive)
            step.apply(n + 1, fact=positive)
            step.apply(n, fact=ForAll(n, rule))
            with step.have(nearer, using=[rule, *fixed, times[n] > 0, lots[n] > 0, times[n + 1] > 0]) as halving:
                halving.cite(_halves_distances(function, at[y]), at=at)

    with lemma.have(ForAll(error, Exists(start, close)), using=[positive, *(ForAll(n, r[0]) for r in rounds)]) as step:
        shrinks = step.use("contraction", sp.log(times[n]), n, sp.log(p), sp.Rational(1, 4))[2]
        shrinks.fix(n)
        shrinks.apply(n + 1, fact=positive)
        for fact in (positive, ForAll(n, lot_nearer), ForAll(n, time_nearer)):
            shrinks.apply(n, fact=fact)
        shrinks.have(relation(time_gap.subs(n, n + 1), "<=", time_gap / 4), using=[lot_nearer, time_nearer])
        step.fix(error)
        step.apply(error)
        step.choose(start)
        step.example(start)
        step.fix(n)
        step.apply(n)
        step.apply(n, fact=ForAll(n, lot_nearer))
        step.have(relation(lot_gap, "<", error), using=[lot_nearer, relation(time_gap, "<", error)])
    return lemma


def converges(side: str) -> Lemma:
    """A stationary plan with capacity to spare is on this side of p_m, is the only KKT point, and is the limit."""
    other_lot, other_time = sp.symbols("Q_other p_other", positive=True)
    other = {Q: other_lot, p: other_time}
    meets_kkt = [item.xreplace(other) for item in KKT(problem).conditions]
    same = both(sp.Eq(other_lot, Q), sp.Eq(other_time, p))
    only = ForAll((other_lot, other_time, price), sp.Implies(both(*meets_kkt), same))
    moved = relation(p, side, regimes.design_time())
    lemma = Lemma(both(moved, only, _converges().statement), given=[*stationary(problem), model.capacity])
    with lemma.have(only) as step:  # each of two KKT points would beat the other
        step.fix(other_lot, other_time, price)
        _, distinct = step.cases(same, ~same)
        for plans in ((Q, p, other_lot, other_time, 0), (other_lot, other_time, Q, p, price)):
            distinct.cite(only_solution(problem), at={model.r: 0})  # a constant in the cost changes nothing
            distinct.apply(*plans)
    lemma.cite(cited(_converges()))
    return lemma
