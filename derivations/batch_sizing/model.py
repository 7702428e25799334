"""From the timeline of a lot's batches to the cost of the four policies.

The first stage makes the batches back to back. The second uses them at the rate d, and gets the next one just as it
runs out. A finished batch waits until then.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import sympy as sp

from flexsym import Problem, integral, solution, stationary_point, total

D, d, h, c_T, a_0, a_1, p_min, p_max = sp.symbols("D d h c_T a_0 a_1 p_min p_max", positive=True)
c_S, a_2 = sp.symbols("c_S a_2", nonnegative=True)
Q, q, q_1, p, lam = sp.symbols("Q q q_1 p lambda", positive=True)
m = sp.Symbol("m", integer=True, positive=True)
i, j = sp.symbols("i j", integer=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
t = sp.Symbol("t", real=True)
rate = sp.IndexedBase("p", positive=True)  # of each batch, in the flexible case

unit_cost = sp.Lambda(p, a_0 * p**2 - a_1 * p + a_2)
design_rate = stationary_point(unit_cost(p), p)
fixed_cost = c_S + m * c_T

# One batch of size q, made at the rate p.
making, using = q / p, q / d
triangles = sp.Lambda((q, p), integral(p * t, t, 0, making) + integral(q - d * t, t, 0, using))


def lead(before: sp.Expr, size: sp.Expr, speed: sp.Expr) -> sp.Expr:
    """How much longer a batch waits than the one before it: that one's time in use, less its own time in the making."""
    return using.subs(q, before) - making.subs({q: size, p: speed}, simultaneous=True)


growth = solution(lead(q, lam * q, p), lam)  # of the batches, if none is to wait


@dataclass(frozen=True)
class Policy:
    """One lot's time-weighted stock, size and production cost. Each is in proportion to a power of `scale`."""

    scale: sp.Symbol
    regular: sp.Expr
    waiting: sp.Expr
    lot: sp.Expr
    production: sp.Expr

    @property
    def stock(self) -> sp.Expr:
        return self.regular + self.waiting

    @property
    def carrying(self) -> sp.Expr:
        """The cost of holding stock over the planning period, which has D/lot lots."""
        return D / self.lot * h * self.stock

    @property
    def cost(self) -> sp.Expr:
        return self.carrying + D / self.lot * fixed_cost + D / self.lot * self.production

    @property
    def cost_of_lot(self) -> sp.Expr:
        """The cost in terms of the lot size Q, whatever the scale."""
        return self.cost.xreplace({self.scale: Q / self.lot.xreplace({self.scale: 1})})

    def _at_best(self, expr: sp.Expr) -> sp.Expr:
        shape = (part.subs(self.scale, 1) for part in (self.stock, self.lot, self.production))
        return expr.xreplace(dict(zip(_SHAPE, shape, strict=True)))

    @cached_property
    def best_scale(self) -> sp.Expr:
        return self._at_best(_best_scale()[0])

    @cached_property
    def least_cost(self) -> sp.Expr:
        return self._at_best(_best_scale()[1])

    @property
    def carrying_per_unit(self) -> sp.Expr:
        """W, such that the stock of a lot of size Q is W Q²/2."""
        return (2 * self.stock / self.lot**2).subs(self.scale, 1)


_SHAPE = sp.symbols("stock lot production", positive=True)


@cache
def _best_scale() -> tuple[sp.Expr, sp.Expr]:
    """The best scale and its cost, for any policy: doubling the scale doubles a lot and quadruples its stock."""
    stock, lot, production = _SHAPE
    fixed = sp.Symbol("K", positive=True)
    cost = Policy(q, stock * q**2, sp.S.Zero, lot * q, production * q).cost.subs(fixed_cost, fixed)
    best = stationary_point(cost, q)
    parts = sp.collect(sp.expand(cost.subs(q, best)), production, evaluate=False)
    root = sp.sqrt((parts[1] * lot / D) ** 2, evaluate=False)
    least = D / lot * root + parts[production] * production
    return sp.sqrt(best**2, evaluate=False).xreplace({fixed: fixed_cost}), least.xreplace({fixed: fixed_cost})


def _over_batches(term: sp.Expr, first: int = 1) -> sp.Expr:
    return sp.Sum(term, (i, first, m))


def wait(speed: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """Of batch i, when the batches are equal and batch j is made at `speed(j)`. The first does not wait."""
    return sp.Sum(lead(Q / m, Q / m, speed(j)), (j, 2, i))


def size(speed: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """Of batch i, when none waits."""
    return q_1 * sp.Product(growth.subs(p, speed(j)), (j, 2, i))


@cache
def rigid_equal() -> Policy:
    waits = wait(lambda _: p).replace(sp.Sum, lambda term, span: total(term, span[0], span[1], span[2], [i >= 1]))
    waiting = sp.factor(total(Q / m * waits, i, 2, m))
    return Policy(Q, sp.expand(m * triangles(Q / m, p)), waiting, Q, Q * unit_cost(p))


@cache
def rigid_unequal() -> Policy:
    def summed(power: int) -> sp.Expr:
        geometric = sp.factor(total(lam ** (i - 1), i, 1, m, [lam > 1]))
        return q_1**power * geometric.subs(lam, lam**power).subs(lam, growth)

    return Policy(q_1, summed(2) * triangles(1, p), sp.S.Zero, summed(1), summed(1) * unit_cost(p))


@cache
def flexible_equal() -> Policy:
    regular, waiting = _over_batches(triangles(Q / m, rate[i])), Q / m * _over_batches(wait(rate.__getitem__), 2)
    return Policy(Q, regular, waiting, Q, Q / m * _over_batches(unit_cost(rate[i])))


@cache
def flexible_unequal() -> Policy:
    share = size(rate.__getitem__) / q_1
    regular = q_1**2 * _over_batches(share**2 * triangles(1, rate[i]))
    return Policy(q_1, regular, sp.S.Zero, q_1 * _over_batches(share), q_1 * _over_batches(share * unit_cost(rate[i])))


def limits(speed: sp.Expr) -> list[sp.Basic]:
    return [speed >= p_min, speed <= p_max]


def rates(count: int) -> list[sp.Symbol]:
    return [sp.Symbol(f"p_{k}", positive=True) for k in range(1, count + 1)]


@cache
def written_out(expr: sp.Expr, count: int) -> sp.Expr:
    """With m = `count`, and a plain symbol for each rate."""

    def unrolled(part: sp.Expr, known: dict[sp.Expr, sp.Expr]) -> sp.Expr:
        if isinstance(part, sp.Sum | sp.Product):
            *inner, (index, low, high) = part.limits
            body = part.func(part.function, *inner) if inner else part.function
            places = range(low.xreplace(known), high.xreplace(known) + 1)
            terms = (unrolled(body, {**known, index: sp.Integer(k)}) for k in places)
            return sp.Add(*terms) if isinstance(part, sp.Sum) else sp.Mul(*terms)
        if isinstance(part, sp.Indexed):
            return rates(count)[part.indices[0].xreplace(known) - 1]
        return part.func(*(unrolled(arg, known) for arg in part.args)) if part.args else known.get(part, part)

    return unrolled(expr, {m: sp.Integer(count)})


@cache
def problem(policy: Policy, count: int) -> Problem:
    """Choose the lot size and the rates for `count` batches."""
    speeds = rates(count) if policy.cost.has(sp.Indexed) else [p]
    allowed = [limit for speed in speeds for limit in limits(speed)]
    return Problem(written_out(policy.cost_of_lot, count), [Q, *speeds], allowed)


@cache
def leanest_rate() -> sp.Expr:
    """The rate at which two unequal batches hold the least stock."""
    return stationary_point(sp.cancel(rigid_unequal().carrying_per_unit.subs(m, 2)), p)
