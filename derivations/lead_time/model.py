"""The paper's assumptions, and what the calculus of variations makes of them.

y1 and y2 are the two stages' cumulative outputs on stage 2's clock: y1(t) = x1(t − L) has arrived by time t.
"""

from typing import Any

import sympy as sp

from flexsym import Functional, integral, relation, solution

T, L, c1, c2, h1, h2, h11, b, p = sp.symbols("T L c_1 c_2 h_1 h_2 h_11 b p", positive=True)
t, s, q, r1, r2 = sp.symbols("t s q r_1 r_2", real=True)
y1, y2, f, F = (sp.Function(name, real=True) for name in ("y_1", "y_2", "f", "F"))
window = T - L


def making(c: sp.Expr, output: sp.Expr) -> sp.Expr:
    """Cost per unit of time. The unit cost is c times the production rate."""
    rate = output.diff(t)
    return (c * rate) * rate


running = making(c1, y1(t)) + making(c2, y2(t)) + h1 * (y1(t) - y2(t)) + h2 * y2(t)
surplus = sp.Integral((q - s) * f(s), (s, 0, q))
shortage = sp.Integral((s - q) * f(s), (s, q, sp.oo))
transport = h11 * L * q
selling = b * surplus + p * shortage + transport


def with_cdf(expr: Any, quantity: sp.Expr = q) -> Any:
    """F(q) is the probability below q, and the rest lies above it."""
    below, above = (sp.Integral(f(s), (s, *ends)) for ends in ((0, quantity), (quantity, sp.oo)))
    return sp.factor_terms(expr).xreplace({below: F(quantity), above: 1 - F(quantity)})


# Problem (1') without its inequalities: each stage has its own start, and both end with the same output.
stage1, stage2 = (sp.expand(running).as_independent(y(t), as_Add=True)[1] for y in (y1, y2))
apart = Functional(
    selling.subs(q, y2(T)) + sp.Integral(stage1, (t, r1, T)) + sp.Integral(stage2, (t, r2, T)),
    [y1(t), y2(t)],
    [sp.Eq(y1(r1), 0), sp.Eq(y2(r2), 0), sp.Eq(y1(T), y2(T))],
    free=[r1, r2],
)
# Problem (7): stage 2 finishes each unit as it arrives.
together = Functional(
    selling.subs(q, y2(T)) + sp.Integral(running.subs(y1(t), y2(t)), (t, r2, T)), [y2(t)], [sp.Eq(y2(r2), 0)], [r2]
)


def last_unit(problem: Functional) -> sp.Expr:
    """What one more unit at T adds to the cost. Transversality sets it to 0."""
    return sp.expand(with_cdf(problem.transversality[y2(T)].lhs, y2(T)))


def _bend(problem: Functional, path: sp.Expr) -> sp.Expr:
    """Euler–Lagrange makes y'' a constant, so each path is a parabola a·t² + ..., and this is its a."""
    bend = sp.Symbol("a", real=True)
    return solution(problem.euler_lagrange[path].xreplace({path.diff(t, 2): 2 * bend}), bend)


bend1, bend2, shared_bend = _bend(apart, y1(t)), _bend(apart, y2(t)), _bend(together, y2(t))

# One stage's output, e after it starts at the rate v. It works for a time u, and makes q = w².
a, u, w = sp.symbols("a u w", positive=True)
e, v = sp.symbols("e v", nonnegative=True)
rate = v + integral(2 * a, t, 0, e)
output = integral(rate.subs(e, t), t, 0, e)
first_rate = solution(relation(output.subs(e, window), "=", w**2), v, [L < T])  # if it works all the time there is
late_duration = solution(relation(output.subs({e: u, v: 0}), "=", w**2), u)  # if it starts late, and so from rest
border = output.subs({e: window, v: 0})  # the quantity at which the two meet
early_end_rate = rate.subs({e: window, v: first_rate})
late_end_rate = rate.subs({e: late_duration, v: 0})
effort, stock = integral(rate**2, e, 0, u), integral(output, e, 0, u)

# The cost and its slopes, in terms of what each stage does.
efforts, stocks, first_rates, end_rates = (sp.symbols(f"{name}1:3") for name in ("effort", "stock", "v", "rate"))
left_over, unmet, chance = sp.symbols("left_over unmet chance")  # the expected surplus and shortage, and F(q)


def _each(terms: Any, names: Any) -> dict[sp.Expr, sp.Expr]:
    return {terms(y): name for y, name in zip((y1, y2), names, strict=True)}


def _expected(area: sp.Integral) -> sp.Expr:
    """A multiple of the expected surplus or shortage, by its name. Any other integral stays as it is."""
    for name, gap, ends in ((left_over, q - s, (s, 0, q)), (unmet, s - q, (s, q, sp.oo))):
        weight = sp.cancel(area.function / (gap * f(s)))
        if area.limits == (ends,) and not weight.has(s, q):
            return weight * name
    return area


cost = running.xreplace(_each(lambda y: y(t).diff(t) ** 2, efforts) | _each(lambda y: y(t), stocks))
cost += selling.replace(lambda part: isinstance(part, sp.Integral), _expected)
marginal = last_unit(apart).xreplace(_each(lambda y: y(T).diff(T), end_rates) | {F(y2(T)): chance})

# The multiplier of r ≥ L: what the cost gains for each unit of time by which both starts are put off.
haste = sum(
    apart.transversality[r].lhs.xreplace({y(r).diff(r): first, y(r): 0})
    for r, y, first in zip((r1, r2), (y1, y2), first_rates, strict=True)
)
