"""How the stock of unequal batches moves with the rate and with the number of batches.

Several of the paper's claims cite these lemmas. They speak of a real number x of batches, and so cover each whole one.
One that is marked `cited` is proved once, however many claims use it.
"""

from __future__ import annotations

from typing import Any

import sympy as sp

from derivations.batch_sizing import model
from derivations.batch_sizing.claims.notation import x
from derivations.batch_sizing.model import d, p
from flexsym import Exists, ForAll, Lemma, cited, follows, relation

u, v, w, t, y, z, slow, fast, best = sp.symbols("u v w t y z p_slow p_fast p_best", positive=True)
error, start = sp.symbols("epsilon N", positive=True)

# The function is alpha beta. With u = log(p/d), its slope in p has the sign of `turn`.
beta = sp.Lambda((x, u), (sp.exp(x * u) + 1) / (sp.exp(x * u) - 1))
turn = sp.Lambda((x, u), sp.sinh(x * u) / x - (sp.exp(u) - 1))
spread = sp.Lambda((x, u), (1 - sp.exp(-u)) * beta(x, u))  # d alpha beta
printed_beta = sp.Lambda((x, p), ((p / d) ** x + 1) / ((p / d) ** x - 1))
stock = sp.Lambda((x, p), (1 / d - 1 / p) * printed_beta(x, p))


def logged(speed: sp.Expr) -> sp.Expr:
    return sp.log(speed / d)


def is_leanest(count: sp.Expr, speed: sp.Expr) -> sp.Basic:
    """That every other rate above d holds more stock."""
    less = relation(stock(count, speed), "<", stock(count, p))
    return sp.And(speed > d, ForAll(p, sp.Implies(sp.And(p > d, sp.Ne(p, speed)), less)))


@cited
def powers_grow() -> Lemma:
    return Lemma(relation((p / d) ** x, ">", 1), given=[p > d])


@cited
def stays_positive() -> Lemma:
    """`turn` starts from 0 with slope 0, and its slope is strictly convex."""
    lemma = Lemma(relation(turn(x, v), ">"), given=[x >= 2, u < v, relation(turn(x, u), ">=")])
    rise = sp.Lambda(t, turn(x, t).diff(t))
    lemma.use("mean_value", turn(x, t), t, 0, u)
    lemma.choose(w)
    lemma.have(relation(rise(w), ">="))
    beyond = lemma.use("rises_strictly", turn(x, t), t, u, v)[3]
    beyond.fix(z)
    beyond.use("strictly_concave_between", -rise(t), t, 0, z, w)
    return lemma


@cited
def spread_rises() -> Lemma:
    lemma = Lemma(relation(spread(x, u), "<", spread(x, v)), given=[x >= 2, u < v, relation(turn(x, u), ">=")])
    between = lemma.use("rises_strictly", spread(x, t), t, u, v)[3]
    between.fix(z)
    between.cite(stays_positive, at={v: z})
    return lemma


@cited
def spread_falls() -> Lemma:
    lemma = Lemma(relation(spread(x, u), ">", spread(x, v)), given=[x >= 2, u < v, relation(turn(x, v), "<=")])
    between = lemma.use("rises_strictly", -spread(x, t), t, u, v)[3]
    between.fix(z)
    with between.have(relation(turn(x, z), "<")) as part:
        _, otherwise = part.cases(turn(x, z) < 0, turn(x, z) >= 0)
        otherwise.cite(stays_positive, at={u: z})
    return lemma


_LOG_RISES = cited(follows(sp.log(u) < sp.log(v), [u < v]))


def _cite_in_logs(lemma: Lemma, result: Any) -> None:
    """A result about u < v, at the logarithms of the slow and the fast rate."""
    lemma.cite(_LOG_RISES, at={u: slow / d, v: fast / d})
    lemma.cite(result, at={u: logged(slow), v: logged(fast)})


@cited
def stock_rises() -> Lemma:
    given = [x >= 2, slow > d, slow < fast, relation(turn(x, logged(slow)), ">=")]
    lemma = Lemma(relation(stock(x, slow), "<", stock(x, fast)), given)
    _cite_in_logs(lemma, spread_rises)
    return lemma


@cited
def stock_falls() -> Lemma:
    given = [x >= 2, slow > d, slow < fast, relation(turn(x, logged(fast)), "<=")]
    lemma = Lemma(relation(stock(x, slow), ">", stock(x, fast)), given)
    _cite_in_logs(lemma, spread_falls)
    return lemma


@cited
def turn_has_a_root() -> Lemma:
    """`turn` has a root at or below any v at which it is positive, since it is negative at 1/x²."""
    root = Exists(w, sp.And(w <= v, relation(turn(x, w), "=")))
    lemma = Lemma(root, given=[x >= 2, v >= 1 / x**2, relation(turn(x, v), ">")])
    lemma.have(relation(turn(x, 1 / x**2), "<"), using=[])
    lemma.use("intermediate_value", turn(x, t), t, 1 / x**2, v)
    lemma.choose(w)
    lemma.example(w)
    return lemma


def _name_leanest(lemma: Lemma, speed: sp.Symbol, count: sp.Symbol, root: sp.Symbol) -> None:
    """The stock falls until the rate at which `turn` has its root, and rises from there."""
    at_root = [relation(speed, ">"), speed > d, relation(turn(count, logged(speed)), "=")]
    lemma.let(speed, d * sp.exp(root))
    lemma.have(sp.And(*at_root), using=[sp.Eq(speed, d * sp.exp(root)), relation(turn(count, root), "=")])
    with lemma.have(is_leanest(count, speed), using=[count >= 2, *at_root]) as part:
        part.fix(p)
        below, above = part.cases(p < speed, p > speed)
        below.cite(stock_falls, at={x: count, slow: p, fast: speed})
        above.cite(stock_rises, at={x: count, slow: speed, fast: p})


@cited
def turn_grows() -> Lemma:
    """`turn` rises with the number of batches."""
    lemma = Lemma(relation(turn(x, u), "<", turn(y, u)), given=[x < y])
    lemma.use("rises_strictly", turn(t, u), t, x, y)
    return lemma


@cited
def positive_past_the_leanest_rate() -> Lemma:
    """The rate d(1 + sqrt(2)) is the root of `turn` for two batches."""
    lemma = Lemma(relation(turn(x, logged(p)), ">="), given=[x >= 2, p >= model.leanest_rate()])
    lemma.use("rises", turn(t, logged(p)), t, 2, x)
    return lemma


def beta_falls_more() -> Lemma:
    """The slope of beta in u rises with the number of batches."""
    fall = sp.Lambda(x, printed_beta(x, slow) - printed_beta(x, fast))
    general = Lemma(relation(beta(x, u) - beta(x, v), ">", beta(y, u) - beta(y, v)), given=[u < v, x < y])
    between = general.use("rises_strictly", beta(y, t) - beta(x, t), t, u, v)[3]
    between.fix(z)
    between.use("rises_strictly", beta(w, z).diff(z), w, x, y)
    ordered = sp.And(d < slow, slow < fast, x < y)
    lemma = Lemma(ForAll((slow, fast, x, y), sp.Implies(ordered, relation(fall(x), ">", fall(y)))))
    lemma.fix(slow, fast, x, y)
    _cite_in_logs(lemma, general)
    return lemma


def valley(before: sp.Expr, between: sp.Expr, after: sp.Expr, op: str = "<") -> sp.Basic:
    """Quasi-convexity, for a function's values at three places in rising order. With `<` it is strict."""
    return sp.Or(relation(between, op, before), relation(between, op, after))


def stock_has_one_valley() -> Lemma:
    ordered, stocks = sp.And(d < slow, slow < p, p < fast), (stock(x, speed) for speed in (slow, p, fast))
    lemma = Lemma(ForAll((slow, p, fast), sp.Implies(ordered, valley(*stocks))), given=[x > 2])
    lemma.fix(slow, p, fast)
    rising, falling = lemma.cases(turn(x, logged(p)) >= 0, turn(x, logged(p)) < 0)
    rising.cite(stock_rises, at={slow: p})
    falling.cite(stock_falls, at={fast: p})
    return lemma


def minimum_falls() -> Lemma:
    """The root of `turn` for x batches is a place where it is positive for y."""
    both = sp.And(is_leanest(x, fast), is_leanest(y, slow), slow < fast)
    lemma = Lemma(Exists((fast, slow), both), given=[x >= 2, y > x])
    for count, root in ((x, u), (y, z)):
        lemma.cite(follows(relation(turn(x, 1), ">"), [x >= 2]), at={x: count})
        lemma.cite(turn_has_a_root, at={x: count, v: 1})
        lemma.choose(root)
    with lemma.have(z < u) as part:
        part.cite(turn_grows)
        _, _, beyond = part.cases(z < u, sp.Eq(z, u), z > u)
        beyond.cite(stays_positive, at={x: y, v: z})
    _name_leanest(lemma, fast, x, u)
    _name_leanest(lemma, slow, y, z)
    lemma.have(slow < fast, using=[z < u, sp.Eq(slow, d * sp.exp(z)), sp.Eq(fast, d * sp.exp(u))])
    lemma.example(fast, slow)
    return lemma


def minimum_limit() -> Lemma:
    """`turn` is positive at 6/x², so its root lies below that."""
    close = Exists(best, sp.And(is_leanest(x, best), best < d + error))
    lemma = Lemma(ForAll(error, Exists(start, ForAll(x, sp.Implies(x > start, close)))))
    small = Lemma(relation(sp.exp(u) - 1, "<", u + u**2), given=[u <= 1])
    lemma.fix(error)
    lemma.example(3 + 12 * d / error)
    lemma.fix(x)
    with lemma.have(relation(turn(x, 6 / x**2), ">"), using=[x > 3]) as part:
        part.cite(relation(sp.sinh(u), ">", u + u**3 / 6), at={u: 6 / x})
        part.cite(small, at={u: 6 / x**2})
    lemma.cite(turn_has_a_root, at={v: 6 / x**2})
    lemma.choose(z)
    lemma.have(d * sp.exp(z) < d + error, using=[z <= 6 / x**2, x > 3 + 12 * d / error])
    _name_leanest(lemma, best, x, z)
    lemma.example(best)
    return lemma
