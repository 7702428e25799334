"""Expectations under the named laws, in closed form.

The body is cut at its kinks. On each side it is a sum of terms x^k exp(r x), whose partial means each law gives.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from flexsym.calculus.closed_forms import integral
from flexsym.calculus.gamma_tails import GammaTail
from flexsym.calculus.pieces import gap_of_constraint, line_in, without_kinks
from flexsym.calculus.problem import Problem
from flexsym.calculus.signs import signs_of
from flexsym.calculus.verifying import relation
from flexsym.core.errors import DerivationError, InputError


class Law:
    low: Any = sp.S.Zero  # the least value that the variable takes

    @property
    def conditions(self) -> list[Any]:
        """What the law needs of its parameters."""
        raise NotImplementedError

    def above(self, power: int, t: sp.Expr) -> sp.Expr:
        """E[X^power; X ≥ t], for a t that is no less than `low`."""
        raise NotImplementedError

    def moment(self, power: int) -> sp.Expr:
        raise NotImplementedError

    def tilted(self, rate: sp.Expr, given: Sequence[Any]) -> tuple[sp.Expr, Law]:
        """E[exp(rate X)], and the law whose weights are these times exp(rate x), scaled to a total of 1."""
        raise NotImplementedError

    def tail(self, power: int, t: sp.Expr) -> sp.Expr:
        """E[X^power; X ≥ t], for any t."""
        if t.is_infinite:
            return self.moment(power) if t == -sp.oo else sp.S.Zero
        if self.low == -sp.oo or (t - self.low).is_nonnegative:
            return self.above(power, t)
        return sp.Piecewise((self.moment(power), t <= self.low), (self.above(power, t), True))

    def between(self, body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, given: Sequence[Any]) -> sp.Expr:
        """E[body; low ≤ X < high], for a smooth body and low ≤ high."""
        total = sp.S.Zero
        for factor, power, rate in _terms(body, x):
            scale, law = (sp.S.One, self) if rate == 0 else self.tilted(rate, given)
            total += factor * scale * (law.tail(power, low) - law.tail(power, high))
        return total


@dataclass
class Uniform(Law):
    a: sp.Expr
    b: sp.Expr

    @property
    def conditions(self) -> list[Any]:
        return [relation(self.a, "<", self.b)]

    def _within(self, t: sp.Expr) -> sp.Expr:
        if t.is_infinite:
            return self.a if t == -sp.oo else self.b
        return sp.Piecewise((self.a, t < self.a), (t, t <= self.b), (self.b, True))

    def between(self, body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, given: Sequence[Any]) -> sp.Expr:
        if body.is_polynomial(x):
            area = sp.Poly(body, x).integrate().as_expr()
        else:
            end = sp.Symbol("upper end", real=True)
            inside = [*given, *self.conditions, relation(end, ">=", self.a), relation(end, "<=", self.b)]
            area = integral(body, x, self.a, end, inside).xreplace({end: x})
        return (area.xreplace({x: self._within(high)}) - area.xreplace({x: self._within(low)})) / (self.b - self.a)


@dataclass
class Normal(Law):
    mean: sp.Expr
    sd: sp.Expr
    low = -sp.oo

    @property
    def conditions(self) -> list[Any]:
        return [relation(self.sd, ">")]

    def _by_parts(self, power: int, chance: sp.Expr, t: sp.Expr, density: sp.Expr) -> sp.Expr:
        partial = [sp.S.Zero, chance]
        for k in range(1, power + 1):
            partial.append(
                self.mean * partial[-1] + (k - 1) * self.sd**2 * partial[-2] + self.sd * t ** (k - 1) * density
            )
        return partial[-1]

    def moment(self, power: int) -> sp.Expr:
        return self._by_parts(power, sp.S.One, sp.S.One, sp.S.Zero)

    def above(self, power: int, t: sp.Expr) -> sp.Expr:
        z = (t - self.mean) / self.sd
        return self._by_parts(power, sp.erfc(z / sp.sqrt(2)) / 2, t, sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi))

    def tilted(self, rate: sp.Expr, given: Sequence[Any]) -> tuple[sp.Expr, Law]:
        return sp.exp(rate * self.mean + (rate * self.sd) ** 2 / 2), Normal(self.mean + rate * self.sd**2, self.sd)


@dataclass
class Gamma(Law):
    shape: sp.Expr
    scale: sp.Expr

    @property
    def conditions(self) -> list[Any]:
        return [relation(self.shape, ">"), relation(self.scale, ">")]

    def moment(self, power: int) -> sp.Expr:
        return sp.Mul(*((self.shape + k) * self.scale for k in range(power)))

    def above(self, power: int, t: sp.Expr) -> sp.Expr:
        shape, z = self.shape + power, t / self.scale
        if shape.is_Integer and shape <= 6:
            return self.moment(power) * sp.exp(-z) * sum(z**k / sp.factorial(k) for k in range(shape))
        return self.moment(power) * GammaTail(shape, z, 0)

    def tilted(self, rate: sp.Expr, given: Sequence[Any]) -> tuple[sp.Expr, Law]:
        if signs_of(left := 1 - rate * self.scale, given) != {1}:
            raise DerivationError(f"it is infinite unless {left} > 0")
        return left**-self.shape, Gamma(self.shape, self.scale / left)


@dataclass
class Poisson(Law):
    """A threshold t is a whole number here."""

    mean: sp.Expr

    @property
    def conditions(self) -> list[Any]:
        return [relation(self.mean, ">")]

    def moment(self, power: int) -> sp.Expr:
        return sp.Add(*(stirling(power, k) * self.mean**k for k in range(power + 1)))

    def above(self, power: int, t: sp.Expr) -> sp.Expr:
        """The falling power X (X - 1) … (X - k + 1) has the partial mean mean^k Pr[X ≥ t - k]."""
        return sp.Add(
            *(stirling(power, k) * self.mean**k * (1 - GammaTail(t - k, self.mean, 0)) for k in range(power + 1))
        )

    def tail(self, power: int, t: sp.Expr) -> sp.Expr:
        return super().tail(power, t) if t.is_infinite else self.above(power, t)

    def tilted(self, rate: sp.Expr, given: Sequence[Any]) -> tuple[sp.Expr, Law]:
        return sp.exp(self.mean * (sp.exp(rate) - 1)), Poisson(self.mean * sp.exp(rate))


def law_named(name: str, parameters: Sequence[sp.Expr]) -> Law:
    if name == "exponential":
        return Gamma(sp.S.One, *parameters)
    laws = {"uniform": Uniform, "normal": Normal, "gamma": Gamma, "poisson": Poisson}
    if name not in laws:
        raise InputError(f"a law must be uniform, normal, exponential, gamma or poisson here, and {name} is none")
    return laws[name](*parameters)  # type: ignore[no-any-return]


def _terms(body: sp.Expr, x: sp.Symbol) -> list[tuple[sp.Expr, int, sp.Expr]]:
    """The c, k and r of each term c x^k exp(r x)."""
    found: dict[tuple[int, sp.Expr], sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand(body)):
        factor, rest = term.as_independent(x, as_Add=False)
        power, rate = 0, sp.S.Zero
        for base, exponent in (part.as_base_exp() for part in sp.Mul.make_args(rest) if part != 1):
            if base == x and exponent.is_Integer and exponent > 0:
                power += int(exponent)
            elif base.is_positive and not base.has(x) and not (exponent / x).has(x):
                rate += sp.log(base) * exponent / x
            else:
                raise DerivationError(f"{rest} is not a power of {x} times an exponential")
        found[power, rate] = found.get((power, rate), sp.S.Zero) + factor
    return [(sp.factor_terms(factor), power, rate) for (power, rate), factor in found.items()]


def _on_side(side: Problem, x: sp.Symbol, law: Law, given: Sequence[Any]) -> sp.Expr:
    """The part of the expectation from the values of x that meet the side's constraints."""
    lows, highs, tests = [], [], []
    for item in side.constraints:
        gap, strict = gap_of_constraint(item), item.rel_op in ("<", ">")
        if not gap.has(x):
            tests.append(item.func(item.lhs, item.rhs))
            continue
        if not (line := line_in(gap, [x])) or (signs := signs_of(line.slope, given)) not in ({1}, {-1}):
            raise DerivationError(f"a kink must be linear in {x}, with a slope of known sign, and {gap} = 0 is not")
        low = high = sp.expand(-line.offset / line.slope)
        if isinstance(law, Poisson):
            low, high = (sp.floor(low) + 1, sp.ceiling(high)) if strict else (sp.ceiling(low), sp.floor(high) + 1)
        if signs == {-1} or item.rel_op == "==":
            lows.append(low)
        if signs == {1} or item.rel_op == "==":
            highs.append(high)
    low, high = sp.Max(-sp.oo, *lows), sp.Min(sp.oo, *highs)
    value = law.between(side.objective, x, low, sp.Max(low, high), given)
    return sp.Piecewise((value, sp.And(*tests)), (0, True))


def _law_within(body: sp.Expr, x: sp.Symbol, given: Sequence[Any]) -> tuple[Law, sp.Expr] | None:
    """The normal or the exponential law whose bell or decay the integrand holds, and that factor's integral."""
    found = [part for part in body.atoms(sp.exp) if part.has(x)]
    if len(found) != 1 or not found[0].exp.is_polynomial(x):
        return None
    exponent = sp.Poly(found[0].exp, x)
    if exponent.degree() > 2 or signs_of(exponent.LC(), given) != {-1}:
        return None
    if exponent.degree() == 1:
        mean = -1 / exponent.LC()
        return Gamma(sp.S.One, mean), mean * sp.exp(exponent.eval(0))
    mean, sd = sp.cancel(-exponent.nth(1) / (2 * exponent.LC())), sp.sqrt(-1 / (2 * exponent.LC()))
    return Normal(mean, sd), sd * sp.sqrt(2 * sp.pi) * sp.exp(sp.cancel(exponent.eval(mean)))


def _over_counts(total: sp.Sum, given: Sequence[Any]) -> sp.Expr | None:
    """A sum over 0, 1, 2, ... with k! in its denominator is a mean under the Poisson law."""
    k, low, high = total.limits[0]
    if (low, high) != (0, sp.oo) or (body := total.function * sp.factorial(k)).has(sp.factorial):
        return None
    with suppress(InputError):
        return sp.E * expected_value(body, k, Poisson(sp.S.One), given)
    return None


def as_an_expectation(area: sp.Integral | sp.Sum, given: Sequence[Any] = ()) -> tuple[sp.Expr, list[Any]] | None:
    """A sum or an integral against a law, or an integral with kinks, in closed form; and what that needs of its limits.

    >>> x, q = sp.Symbol("x", real=True), sp.Symbol("q", positive=True)
    >>> sp.simplify(as_an_expectation(sp.Integral(sp.Min(x, q) * sp.exp(-x), (x, 0, sp.oo)))[0])
    1 - exp(-q)
    """
    if len(area.limits) != 1 or len(area.limits[0]) != 3:
        return None
    if isinstance(area, sp.Sum):
        return None if (total := _over_counts(area, given)) is None else (total, [])
    body, (x, low, high) = area.function, area.limits[0]
    ordered = [] if low.is_infinite or high.is_infinite else [relation(low, "<=", high)]
    has_kinks = any(part.has(x) for part in body.atoms(sp.Min, sp.Max, sp.Abs, sp.Piecewise))
    with suppress(InputError):
        if found := _law_within(body, x, given):
            law, total = found
            weight = next(part for part in body.atoms(sp.exp) if part.has(x))
            rest, fits = body.xreplace({weight: sp.S.One}), law.low == -sp.oo or low.is_nonnegative
            wanted = has_kinks or isinstance(law, Normal) or high.is_infinite
            if wanted and fits and _is_a_factor(weight, body):
                ends = [test for test, end in ((x >= low, low), (x <= high, high)) if not end.is_infinite]
                inside = sp.Piecewise((rest, sp.And(*ends)), (0, True))
                return total * expected_value(inside, x, law, given), ordered
        if has_kinks and ordered:
            return (high - low) * expected_value(body, x, Uniform(low, high), given), [relation(low, "<", high)]
    return None


def _is_a_factor(part: sp.Expr, whole: sp.Expr) -> bool:
    """Of the whole, or of each of its cases."""
    factor = sp.Dummy(positive=True)
    folded = sp.piecewise_fold(whole.xreplace({part: factor}))
    cases = [case.expr for case in folded.args] if isinstance(folded, sp.Piecewise) else [folded]
    tests = [case.cond for case in folded.args] if isinstance(folded, sp.Piecewise) else []
    return not any(one.has(factor) for one in (*tests, *(sp.expand(case / factor) for case in cases)))


def expected_value(body: sp.Expr, x: sp.Symbol, law: Law, given: Sequence[Any] = ()) -> sp.Expr:
    """E[body], where x has this law. Raises InputError if it has no closed form here.

    >>> X, Q, m = sp.Symbol("X", real=True), *sp.symbols("Q m", positive=True)
    >>> sp.simplify(expected_value(sp.Max(X - Q, 0), X, law_named("exponential", [m])))
    m*exp(-Q/m)
    """
    factor, rest = body.as_independent(x, as_Add=False)
    if not body.has(x):
        return body
    if rest.is_Add:
        return factor * sp.Add(*(expected_value(term, x, law, given) for term in rest.args))
    try:
        sides = without_kinks(Problem(rest, [x]), overlap=False)
        return factor * sp.Add(*(_on_side(side, x, law, given) for side in sides if side.objective != 0))
    except DerivationError as error:
        raise InputError(f"the expectation of {rest} has no closed form here: {error}") from None
