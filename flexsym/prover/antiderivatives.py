"""Guesses from SymPy: antiderivatives, and their limits. The kernel checks an antiderivative by differentiating it."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, wraps
from itertools import product
from typing import Any, TypeVar

import sympy as sp
from sympy.simplify.fu import TR8

from flexsym.kernel.context import Context
from flexsym.kernel.terms import ENDLESS, RANGES, Node, sym
from flexsym.prover.declining import unless_declined
from flexsym.syntax.expressions import to_sympy
from flexsym.syntax.symbolic import from_sympy

T = TypeVar("T")
Signs = frozenset[tuple[str, str]]  # names, each with `positive` or `negative`
_BOUNDED = (sp.sin, sp.cos, sp.atan, sp.erf, sp.sign)
_ROUGH = ("apply", "index", "diff", "at", "cases", "abs", "min", "max", "sign", "floor", "factorial", *RANGES)


def _guess(function: Callable[..., T | None]) -> Callable[..., T | None]:
    """Remember the answer, which is None where SymPy declines."""

    @lru_cache(maxsize=1024)
    @wraps(function)
    def guessed(*args: Any) -> T | None:
        with unless_declined():
            return function(*args)
        return None

    return guessed


def known_signs(context: Context, term: Node) -> Signs:
    words = {frozenset({1}): "positive", frozenset({-1}): "negative"}
    return frozenset((name, words[signs]) for name in term.free if (signs := context.signs(sym(name))) in words)


def _expression(term: Node, signs: Signs) -> sp.Expr:
    """With u^c for each exp(c*log(u)), and with one exponential in each product."""
    expr = to_sympy(term, {name: sp.Symbol(name, **{sign: True}) for name, sign in signs})

    def as_power(exponent: sp.Expr) -> sp.Expr:
        factor, log = exponent.as_independent(sp.log, as_Add=False)
        return log.args[0] ** factor if isinstance(log, sp.log) else sp.exp(exponent)

    return sp.powsimp(expr.replace(sp.exp, as_power), combine="exp")


@_guess
def tidied(term: Node) -> Node:
    """A normal form as a reader would write it."""
    return from_sympy(_expression(term, frozenset()))


def _with_exponential(term: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    """exp(u) times a multiple of the derivative of u, or times any polynomial if u is at most quadratic."""
    waves = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.exp) and factor.has(t)]
    if len(waves) != 1:
        return None
    wave, u, rest = waves[0], waves[0].args[0], term / waves[0]
    if not (multiple := sp.powsimp(rest / sp.factor_terms(u.diff(t)))).has(t):
        return multiple * wave
    if not (u.is_polynomial(t) and rest.is_polynomial(t)) or sp.degree(u, t) > 2 or sp.degree(rest, t) > 30:
        return None
    rate, left = sp.Poly(u.diff(t), t, field=True), sp.Poly(rest, t, field=True)
    total = constant = sp.S.Zero
    while not left.is_zero:
        whole, remainder = left.div(rate)
        total, constant, left = total + whole.as_expr(), constant + remainder.as_expr(), -whole.diff(t)
    if constant == 0:
        return total * wave
    scale, centre = sp.sqrt(sp.factor(-rate.LC() / 2)), sp.cancel(-rate.TC() / rate.LC())
    bell = sp.sqrt(sp.pi) * sp.exp(sp.cancel(u.subs(t, centre))) * sp.erf(scale * (t - centre)) / (2 * scale)
    return total * wave + constant * bell


def _is_small(term: sp.Expr) -> bool:
    return sp.count_ops(term) <= 30 and not any(p.exp.is_Rational and abs(p.exp.p) > 12 for p in term.atoms(sp.Pow))


def _with_one_wave(term: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    """A polynomial times y = exp(a*t)*sin(b*t + c), by parts. y solves y'' - 2*a*y' + (a^2 + b^2)*y = 0."""
    if not term.has(sp.sin, sp.cos):
        return sp.Poly(term, t).integrate().as_expr() if term.is_polynomial(t) else _with_exponential(term, t)
    factors = [one for one in sp.Mul.make_args(term) if isinstance(one, sp.exp | sp.sin | sp.cos) and one.has(t)]
    a = sp.Add(*(one.args[0].diff(t) for one in factors if isinstance(one, sp.exp)))
    rates = [one.args[0].diff(t) for one in factors if not isinstance(one, sp.exp)]
    y, total = sp.Mul(*factors), sp.S.Zero
    weight = term / y
    if len(rates) != 1 or a.has(t) or rates[0].has(t) or not weight.is_polynomial(t) or sp.degree(weight, t) > 8:
        return None
    while weight != 0:
        y = sp.factor_terms(sp.Add(*_terms(2 * a * y - y.diff(t)))) / (a**2 + rates[0] ** 2)
        total, weight = total + weight * y, -weight.diff(t)
    return total


def _with_waves(term: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    """Products of sines and cosines are first written as sums."""
    if not term.has(sp.sin, sp.cos) or sp.denom(term).has(sp.sin, sp.cos) or not _is_small(term):
        return None
    terms = [term]
    for _ in range(4):
        terms = [part for one in terms for part in _terms(TR8(one))]
    found = [_with_one_wave(one, t) for one in sp.Add.make_args(sp.Add(*terms))]
    return None if None in found else sp.Add(*found)


def _of_power(term: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    base, power = term.as_base_exp()
    if power.has(t) or (rate := base.diff(t)).has(t):
        return None
    return sp.log(base) / rate if power == -1 else base ** (power + 1) / (rate * (power + 1))


def _is_easy(term: sp.Expr, t: sp.Symbol) -> bool:
    """Whether SymPy may be asked. Its work cannot be counted, and a cubic denominator can take it minutes."""
    if not _is_small(term) or any(wave.args[0] != t for wave in term.atoms(sp.sin, sp.cos)):
        return False
    if any(abs(number) > 1_000 for wave in term.atoms(sp.exp) for number in wave.atoms(sp.Rational)):
        return False  # SymPy would take exp(10^8) for a polynomial of that degree in e
    below = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(sp.denom(term)))
    most = 0 if term.has(sp.exp) else 2
    return all(sp.degree(factor, t) <= most for factor in below if factor.is_polynomial(t))


def _by_sympy(term: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    if not _is_easy(term, t):
        return None
    found = sp.integrate(term, t, conds="none", meijerg=False, heurisch=False)
    return None if found.has(sp.Integral, sp.RootSum, sp.floor, sp.Piecewise) else found


def _by_half_angle(term: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    """A rational function of sin t and cos t, by u = tan(t/2), written so that it does not jump where u does."""
    u, sine, cosine = sp.Dummy("u", real=True), sp.sin(t), sp.cos(t)
    body = term.xreplace({sine: 2 * u / (1 + u**2), cosine: (1 - u**2) / (1 + u**2)})
    if body.has(t) or not sp.denom(term).has(t) or not body.is_rational_function(u):
        return None
    if (found := _by_sympy(sp.factor(2 * body / (1 + u**2)), u)) is None:
        return None

    def unwound(line: sp.Expr) -> sp.Expr:
        """atan(a*u + b) less a constant. It is the argument of cos(t/2) + i*(a*sin(t/2) + b*cos(t/2))."""
        a, b = sp.Poly(line, u).all_coeffs()
        if a.is_negative:
            return -unwound(-line)
        p, q = (sp.radsimp(sp.expand(top) / sp.expand((1 + a) ** 2 + b**2)) for top in (1 - a**2 + b**2, 2 * a * b))
        return t / 2 + sp.atan((q * cosine - p * sine) / (1 + p * cosine + q * sine))

    def in_waves(polynomial: sp.Expr, half: int) -> sp.Expr:
        """The polynomial, of a degree up to 2*half, over (1 + u^2)^half."""
        low, high = (1 + cosine) / 2, (1 - cosine) / 2
        terms = sp.Poly(polynomial, u).terms()
        return sum(c * high ** (n // 2) * (sine / 2) ** (n % 2) * low ** (half - (n + 1) // 2) for (n,), c in terms)

    def level(part: sp.Expr) -> sp.Expr:
        if not part.has(u):
            return part
        if isinstance(part, sp.atan):
            return unwound(part.args[0])
        if isinstance(part, sp.log):
            return sp.log(in_waves(part.args[0], (sp.degree(part.args[0], u) + 1) // 2))
        if not part.is_rational_function(u):
            return part.func(*map(level, part.args))
        top, bottom = sp.fraction(sp.cancel(part))
        half = (max(sp.degree(top, u), sp.degree(bottom, u)) + 1) // 2
        return in_waves(top, half) / in_waves(bottom, half)

    return level(found)


@_guess
def antiderivative_of(term: Node, t: Node, signs: Signs) -> Node | None:
    """Of a product in normal form. The argument of a logarithm in it may be negative."""
    if term.has(*_ROUGH):
        return None
    expr, x = _expression(term, signs), _expression(t, signs)
    if expr.is_polynomial(x) and not expr.is_Pow:
        return from_sympy(sp.Poly(expr, x).integrate().as_expr())
    for rule in (_of_power, _with_exponential, _with_waves, _by_half_angle, _by_sympy):
        if (found := rule(expr, x)) is not None:
            return None if found.has(sp.I) else from_sympy(found)
    return None


def _terms(expr: sp.Expr) -> list[sp.Expr]:
    """With products multiplied out, and denominators left as they are."""
    if expr.is_Add:
        return [term for part in expr.args for term in _terms(part)]
    return [sp.Mul(*factors) for factors in product(*map(_terms, expr.args))] if expr.is_Mul else [expr]


@_guess
def shaped_for_infinity(term: Node, t: Node, signs: Signs) -> Node | None:
    """With its quotients written in 1/t, and its exponentials multiplied out, as `limit_at_infinity` needs it."""
    if term.has(*_ROUGH):
        return None
    x, u = _expression(t, signs), sp.Symbol("#u", real=True)

    def shaped(part: sp.Expr) -> sp.Expr:
        if not part.has(x) or isinstance(part, sp.exp):
            return part
        if isinstance(part, sp.erf | sp.atan) and part.args[0].is_polynomial(x):
            return part
        if part.is_rational_function(x):
            return sp.cancel(part.xreplace({x: 1 / u}))
        if part.is_Pow and part.base.is_polynomial(x):
            return part
        if part.is_Mul and part.has(sp.exp):
            kept = sp.Mul(*(one for one in part.args if isinstance(one, (sp.exp, *_BOUNDED)) or one.is_polynomial(x)))
            return part if kept in (1, part) else sp.UnevaluatedExpr(kept) * shaped(part / kept)
        return part.func(*map(shaped, part.args))

    terms = _terms(_expression(term, signs))
    rational = sp.Add(*(part for part in terms if part.is_rational_function(x)))
    rest = sp.Add(*(sp.powsimp(part) for part in terms if not part.is_rational_function(x)))
    return from_sympy(shaped(rational) + shaped(sp.logcombine(rest, force=True))).put({"#u": t**-1})


def _is_bounded(factor: sp.Expr) -> bool:
    base, power = factor.as_base_exp()
    return isinstance(base, _BOUNDED) and bool(power.is_positive)


def _limit(expr: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    """As u goes to infinity. SymPy is not trusted with a wave that never settles."""
    size = sp.Mul(*(factor for factor in sp.Mul.make_args(expr) if not _is_bounded(factor)))
    if size != expr and _limit(size, u) == 0:
        return sp.S.Zero
    angles = (wave.args[0] for wave in expr.atoms(sp.sin, sp.cos, sp.tan))
    if sp.count_ops(expr) <= 60 and all(sp.limit(angle, u, sp.oo).is_finite for angle in angles):
        value = sp.limit(expr, u, sp.oo)
        return value if value.is_real and not value.has(sp.Limit, sp.AccumBounds) else None
    terms = _terms(expr)
    return sp.S.Zero if len(terms) > 1 and all(_limit(term, u) == 0 for term in terms) else None


@_guess
def limit_of(term: Node, t: Node, end: Node, inward: int, signs: Signs) -> Node | None:
    """SymPy's finite limit at an end of a range, if it knows the sign of every parameter. Nothing checks it."""
    if term.has(*set(_ROUGH) - {"abs", "min", "max"}) or not (term.free | end.free) - {t.value} <= set(dict(signs)):
        return None
    u = sp.Dummy("u", positive=True)
    place = -inward * u if end in ENDLESS else _expression(end, signs) + inward / u
    far = _expression(term, signs).xreplace({_expression(t, signs): place})
    value = _limit(far.xreplace({abs(sp.log(u)): sp.log(u)}), u)
    return None if value is None else from_sympy(value)
