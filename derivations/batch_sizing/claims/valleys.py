"""The rigid costs have one valley in the number of batches, and past two known rates a faster one never pays."""

from collections.abc import Callable
from functools import cache

import sympy as sp

from derivations.batch_sizing import model
from derivations.batch_sizing.claims import shapes
from derivations.batch_sizing.claims.notation import p_0, x
from derivations.batch_sizing.claims.shapes import fast, logged, slow, t, u, valley, w, y, z
from derivations.batch_sizing.model import D, c_S, c_T, d, h, m, p, p_max, p_min, unit_cost
from flexsym import Exists, ForAll, Lemma, relation


@cache
def _roots_in_order(op: str) -> Lemma:
    return Lemma(relation(u, op, w), given=[relation(u**2, op, w**2)])


def quasi_convex() -> sp.Basic:
    """For numbers of batches that need not be whole."""
    cost = sp.Lambda(t, model.rigid_equal().least_cost.subs(m, t))
    return sp.Implies(sp.And(x < y, y < z), valley(cost(x), cost(y), cost(z), "<="))


# The cost (13) as it is printed, for a number of batches that need not be whole.
_root = sp.Lambda((t, p), sp.sqrt(2 * h * (c_S + c_T * t) * shapes.stock(t, p)))
_cost = sp.Lambda((t, p), D * _root(t, p) + D * unit_cost(p))
_weight = sp.Lambda((t, u), (c_S + c_T * t) * shapes.beta(t, u))  # the part that the number of batches moves


@cache
def _cost_follows_weight(op: str) -> Lemma:
    given = [*((p / d) ** count > 1 for count in (x, y)), relation(_weight(x, logged(p)), op, _weight(y, logged(p)))]
    lemma = Lemma(relation(_cost(x, p), op, _cost(y, p)), given)
    lemma.cite(_roots_in_order(op), at={u: _root(x, p), w: _root(y, p)})
    return lemma


def _weight_has_one_valley() -> Lemma:
    """Both beta and t beta are strictly convex in t."""
    lemma = Lemma(valley(_weight(x, u), _weight(y, u), _weight(z, u)), given=[x < y, y < z])
    lemma.use("strictly_concave_between", -_weight(t, u), t, x, z, y)
    return lemma


def _is_least_somewhere(value: Callable[[sp.Symbol], sp.Expr]) -> Exists:
    return Exists(x, sp.And(x >= 1, ForAll(y, sp.Implies(y >= 1, relation(value(x), "<=", value(y))))))


def _weight_has_a_minimum() -> Lemma:
    """Beyond `far`, the shipments alone weigh more than a single batch does."""
    lemma, far = Lemma(_is_least_somewhere(lambda count: _weight(count, u))), 1 + _weight(1, u) / c_T
    lemma.use("least_value", _weight(t, u), t, 1, far)
    lemma.choose(x)
    lemma.example(x)
    lemma.fix(y)
    near, distant = lemma.cases(y <= far, y > far)
    near.apply(y)
    distant.apply(1)
    return lemma


def one_minimum() -> Lemma:
    least = _is_least_somewhere(lambda count: _cost(count, p))
    single = ForAll((x, y, z), sp.Implies(sp.And(x < y, y < z), valley(_cost(x, p), _cost(y, p), _cost(z, p))))
    lemma = Lemma(sp.And(least, single))
    with lemma.have(single) as part:
        part.fix(x, y, z)
        part.cite(_weight_has_one_valley(), at={u: logged(p)})
        has_fallen = relation(_weight(y, logged(p)), "<", _weight(x, logged(p)))
        fallen, rising = part.cases(has_fallen, sp.Not(has_fallen))
        fallen.cite(_cost_follows_weight("<"), at={x: y, y: x})
        rising.cite(_cost_follows_weight("<"), at={x: y, y: z})
    with lemma.have(least) as part:
        part.cite(_weight_has_a_minimum(), at={u: logged(p)})
        part.choose(x)
        part.example(x)
        part.fix(y)
        part.apply(y)
        part.cite(_cost_follows_weight("<="))
    return lemma


def no_faster() -> Lemma:
    """Past both rates, the stock and the unit cost rise together, so the larger of the two rates is cheaper."""
    larger, cost = sp.Max(p_0, model.leanest_rate()), sp.Lambda(p, _cost(m, p))
    cheaper = sp.And(slow >= p_min, slow <= p_max, relation(cost(slow), "<", cost(fast)))
    lemma = Lemma(ForAll(fast, sp.Implies(sp.And(fast > larger, fast <= p_max), Exists(slow, cheaper))))
    less, more = sp.symbols("c_slow c_fast", real=True)
    both_parts = Lemma(relation(D * u + D * less, "<", D * w + D * more), given=[u**2 < w**2, less <= more])
    lemma.fix(fast)
    lemma.let(slow, larger)
    lemma.have(sp.And(slow >= p_min, slow <= p_max))
    lemma.have(sp.And(relation(slow, ">"), slow > d, slow >= p_0, slow >= model.leanest_rate(), slow < fast))
    for speed in (slow, fast):
        lemma.cite(shapes.powers_grow, at={x: m, p: speed})
    lemma.cite(shapes.positive_past_the_leanest_rate, at={x: m, p: slow})
    lemma.cite(shapes.stock_rises, at={x: m})
    lemma.cite(both_parts, at={u: _root(m, slow), w: _root(m, fast), less: unit_cost(slow), more: unit_cost(fast)})
    lemma.example(slow)
    return lemma
