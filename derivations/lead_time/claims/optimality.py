"""Each case's plan is a global optimum of (1'). The paper gives necessary conditions only.

The cost is convex, so it lies above its tangent at the case's plan, and along that tangent no feasible plan gains.
The rival is any plan y1, y2 whose stages start at s1 and s2. The demand has the density F' and a finite mean.
"""

from functools import cache
from typing import Any

import sympy as sp

from derivations.lead_time import model
from derivations.lead_time.cases import RANGES, RISING, TESTS, Case, all_of, nothing
from derivations.lead_time.model import F, L, T, a, b, c1, c2, f, h1, h2, h11, p, q, r1, r2, s, t, v, y1, y2
from flexsym import ForAll, Lemma, along, cited, follows, relation

s1, s2, r, x, Q, other = sp.symbols("s_1 s_2 r x Q other", real=True)
a1, a2, v1, v2, least = sp.symbols("a_1 a_2 v_1 v_2 least", real=True)  # `least` is the tangents' value
C = sp.Symbol("C", real=True)  # what the case's plan costs in production and holding

CHANCE, MEAN = (sp.Integral(weight * F(s).diff(s), (s, 0, sp.oo)) for weight in (1, s))
DEMAND = [RISING, relation(F(0), "="), relation(CHANCE, "=", 1)]


def throughout(start: sp.Expr, statement: Any) -> Any:
    return ForAll(t, sp.Implies(all_of(relation(t, ">=", start), relation(t, "<=", T)), statement))


def _produces(y: Any, start: sp.Expr) -> list[Any]:
    times = [relation(L, "<=", start), relation(start, "<=", T)]
    return [*times, relation(y(start), "="), throughout(start, relation(sp.Derivative(y(t), t), ">="))]


def feasible(one: Any, two: Any, first: sp.Expr, second: sp.Expr) -> Any:
    """The constraints of (1')."""
    ahead = [relation(first, "<=", second), throughout(second, relation(one(t), ">=", two(t)))]
    return all_of(*_produces(one, first), *_produces(two, second), *ahead, relation(one(T), "=", two(T)))


def _area(integrand: sp.Expr, start: sp.Expr, end: sp.Expr = T) -> sp.Expr:
    return sp.Integral(integrand, (t, start, end))


def operating(one: Any, two: Any, first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """What (1') charges for production and holding."""
    paths = {y1(t): one(t), y2(t): two(t)}
    return _area(along(model.stage1, paths), first) + _area(along(model.stage2, paths), second)


def selling(quantity: sp.Expr) -> sp.Expr:
    return model.selling.subs(f(s), F(s).diff(s)).xreplace({q: quantity})


RIVAL = feasible(y1, y2, s1, s2)
RIVAL_COST = operating(y1, y2, s1, s2) + selling(y2(T))


def _add_up(outline: Any, left: sp.Expr, right: sp.Expr, gaps: list[sp.Expr]) -> None:
    """left ≥ right, since they differ by the sum of these gaps, none of which is negative."""
    names = sp.symbols(f"left right gap_:{len(gaps)}", real=True)
    sums_up = relation(names[0] - names[1], "=", sp.Add(*names[2:]))
    at_least = follows(names[0] >= names[1], [sums_up, *(name >= 0 for name in names[2:])])
    outline.cite(cited(at_least), at=dict(zip(names, (left, right, *gaps), strict=True)))


def _never_negative(outline: Any, y: Any, start: sp.Expr) -> None:
    with outline.have(throughout(start, relation(y(t), ">=")), using=_produces(y, start)) as part:
        part.fix(x)
        part.use("rises", y(t), t, start, x)


# One stage, against a parabola that starts from r at the rate v: at once, or from rest.

STARTS_WELL = [L <= r, r <= T, relation(v * (r - L), "=")]


def _stage_cost(y: Any, start: sp.Expr, end: sp.Expr = T) -> sp.Expr:
    return _area(y(t).diff(t) ** 2 + 4 * a * y(t), start, end)


def _tangent(output: sp.Expr, end: sp.Expr = T) -> sp.Expr:
    """To that cost at the parabola. It depends only on the output at the end."""
    return (2 * model.rate * output - model.effort).xreplace({model.e: end - r, model.u: end - r})


@cache
def _one_stage(y: Any, start: sp.Expr) -> Any:
    """The excess of the cost over its tangent grows at the square of the difference between the two rates."""
    above = relation(_stage_cost(y, start), ">=", _tangent(y(T)))
    lemma = Lemma(sp.Implies(all_of(*_produces(y, start)), above), given=STARTS_WELL)
    excess = _stage_cost(y, start, x) - _tangent(y(x), x)
    later, earlier = lemma.cases(start >= r, start < r)
    later.use("rises", excess, x, start, T)
    gaps = [excess.subs(x, T) - excess.subs(x, start), model.effort.subs(model.u, start - r)]
    _add_up(later, above.lhs, above.rhs, [*gaps, -2 * model.rate.subs(model.e, start - r) * y(start)])
    earlier.have(relation(v, "="), using=[L <= start, start < r])
    _never_negative(earlier, y, start)
    earlier.use("rises", _stage_cost(y, start, x), x, start, r)
    earlier.use("rises", excess, x, r, T)
    _add_up(
        earlier, above.lhs, above.rhs, [excess.subs(x, T) - excess.subs(x, r), _stage_cost(y, start, r), -2 * v * y(r)]
    )
    return cited(lemma)


WAITING = _area(y1(t), s1) - _area(y2(t), s2)  # the stock between the stages, over time


def _stocks() -> Lemma:
    lemma = Lemma(sp.Implies(RIVAL, all_of(relation(WAITING, ">="), relation(y2(T), ">="))))
    _never_negative(lemma, y1, s1)
    lemma.use("rises", _area(y1(t), s1, x), x, s1, s2)
    lemma.use("rises", WAITING.subs(T, x), x, s2, T)
    lemma.use("rises", y2(t), t, s2, T)
    return lemma


SELLING_SLOPE = model.marginal.xreplace({**dict.fromkeys(model.end_rates, 0), model.chance: F(q)})


def _above_tangent(cost: Any, quantity: sp.Expr) -> sp.Expr:
    return cost(quantity) - cost(q) - SELLING_SLOPE * (quantity - q)


def _selling_is_convex() -> Lemma:
    """By parts, the surplus is ∫ F, and the shortage is that and the mean less the quantity."""

    def by_parts(quantity: sp.Expr) -> sp.Expr:
        return (p + b) * _area(F(t), 0, quantity) + (h11 * L - p) * quantity

    convex = relation(_above_tangent(selling, Q), ">=")
    lemma = Lemma(ForAll((Q, q), sp.Implies(all_of(Q >= 0, q >= 0, *DEMAND), convex)))
    lemma.fix(Q, q)
    gaps = [selling(quantity) - by_parts(quantity) - p * MEAN for quantity in (Q, q)]
    for quantity, gap in zip((Q, q), gaps, strict=True):
        with lemma.have(relation(gap, "="), using=DEMAND[1:]) as part:
            for whole, antiderivative in ((CHANCE, F(s)), (MEAN, s * F(s))):
                part.use("split_integral", whole, quantity)
                part.use("antiderivative", sp.Integral(antiderivative.diff(s), (s, 0, quantity)), antiderivative)
    more, less = lemma.have(relation(_above_tangent(by_parts, Q), ">="), using=[RISING]).cases(Q >= q, Q < q)
    more.use("rises", _above_tangent(by_parts, x), x, q, Q)
    less.use("rises", -_above_tangent(by_parts, x), x, Q, q)
    _add_up(lemma, convex.lhs, sp.S.Zero, [gaps[0], -gaps[1], _above_tangent(by_parts, Q)])
    return lemma


# Both stages, against a parabola each. Together these make q.

PARABOLAS = [{a: a1, v: v1, r: r1}, {a: a2, v: v2, r: r2}]


NO_RIVAL_IS_CHEAPER = ForAll((s1, s2), sp.Implies(all_of(*DEMAND, RIVAL), relation(RIVAL_COST, ">=", C + selling(q))))
TANGENTS = sp.Add(*(c * _tangent(q).xreplace(parabola) for c, parabola in zip((c1, c2), PARABOLAS, strict=True)))
MARGINAL = TANGENTS.diff(q) + SELLING_SLOPE
PRICE = h1 - 4 * c1 * a1  # the multiplier of y1 ≥ y2
UNPRICED = h2 - 4 * (c1 * a1 + c2 * a2)
CONDITIONS = [
    *(a1 > 0, a2 > 0, v1 >= 0, v2 >= 0, q >= 0, PRICE >= 0),
    *(fact.xreplace(parabola) for parabola in PARABOLAS for fact in STARTS_WELL),
    *(relation(zero, "=") for zero in (UNPRICED, MARGINAL * q, least - TANGENTS)),
    relation(MARGINAL, ">="),
]


@cache
def _sufficient() -> Any:
    """The tangents bound every plan's cost, if one more unit would not pay and one less would not."""
    lemma = Lemma(NO_RIVAL_IS_CHEAPER, [*CONDITIONS, relation(C, "=", least)])
    lemma.fix(s1, s2)
    lemma.cite(_stocks())
    lemma.cite(_selling_is_convex())
    lemma.apply(y2(T), q)
    gaps = [PRICE * WAITING, UNPRICED * _area(y2(t), s2), MARGINAL * y2(T), -MARGINAL * q, TANGENTS - least]
    gaps += [_above_tangent(selling, y2(T)), c1 * (_tangent(y1(T)) - _tangent(y2(T))).xreplace(PARABOLAS[0])]
    for c, y, start, parabola in zip((c1, c2), (y1, y2), (s1, s2), PARABOLAS, strict=True):
        lemma.cite(_one_stage(y, start), at=parabola)
        gaps.append(c * (_stage_cost(y, start) - _tangent(y(T))).xreplace(parabola))
    _add_up(lemma, RIVAL_COST, C + selling(q), [*gaps, least - C])
    return cited(lemma)


def _parabolas(case: Case) -> dict[sp.Symbol, sp.Expr]:
    """If nothing is made, any bends will do that leave the multiplier positive."""
    shares = (h1 * h2 / (4 * c1 * (h1 + h2)), h2**2 / (4 * c2 * (h1 + h2)))
    values: dict[sp.Symbol, sp.Expr] = {}
    for n, parabola in enumerate(PARABOLAS):
        bend = shares[n] if case is nothing else case.bend(n + 1)
        values |= {parabola[a]: bend, parabola[v]: case.first_rate(n + 1), parabola[r]: case.starts[n]}
    return values


@cache
def monotone(case: Case) -> Any:
    """The marginal cost rises with the quantity, and so falls as a start before T is put off."""
    op, limits = ("<", []) if case.unknown == q else (">", [other <= T])
    moved = relation(case.marginal, op, case.at(other).marginal)
    return cited(follows(moved, [case.unknown < other, *limits, RISING]))


@cache
def optimal(case: Case) -> Lemma:
    """Under the case's test, a root of its equation gives a feasible plan, and no feasible plan costs less."""
    plan = (*(sp.Lambda(t, output) for output in case.outputs), *case.starts)
    cost, tests, given = operating(*plan), TESTS.get(case, []), [case.regime, RISING]
    if case.unknown != q:
        given.append(case.unknown <= T)
    root = [p <= h11 * L, relation(F(0), "=")] if case is nothing else [case.equation]
    if case.quantity != q:
        root.append(relation(q, "=", case.quantity))
    best = sp.Implies(relation(C, "=", cost), NO_RIVAL_IS_CHEAPER)
    lemma = Lemma(sp.Implies(all_of(*root), all_of(feasible(*plan), best)), [*given, *tests])
    for test, limit in zip(tests, RANGES[case], strict=False):  # each test rules out a root past one limit
        _, beyond = lemma.have(limit).cases(limit, ~limit)
        if limit.rel_op == "<=":  # the latest start, whose square root would defeat z3
            beyond.cite(monotone(case), at={case.unknown: limit.rhs, other: case.unknown})
        else:
            beyond.cite(follows(relation(case.marginal, "!="), [*given, test, ~limit]))
    values, known = _parabolas(case) | {least: cost}, [case.regime, *RANGES[case]]
    conditions = [relation(c.lhs.xreplace(values), c.rel_op, c.rhs.xreplace(values)) for c in CONDITIONS]
    with lemma.have(best) as part:
        part.cite(Lemma(all_of(*conditions), [*known, *root]))
        part.cite(_sufficient(), at=values)
    lemma.cite(Lemma(feasible(*plan), known))
    return lemma
