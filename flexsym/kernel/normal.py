"""The normal form: roots, logarithms and exponentials split over their factors, and kinks resolved.

It has the term's value at every point where the context's facts hold. There none of its divisors is 0, and none of its
roots has a negative base. Each step reads the signs that it needs from the context. Where one is not known, the step
leaves an atom, and the context notes the question for the search. So `x/x` is 1 only once x is known not to be 0.
"""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import ctx, fmpz

from flexsym.kernel.arithmetic import fraction
from flexsym.kernel.balls import constant_value, value_of
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.functions import BRANCH_POINT, FUNCTIONS, Branches, cos, exp, factorial, floor, log, sin, sqrt
from flexsym.kernel.logic import both, eq, gap, ge, gt, le, lt, ne, negated, plain
from flexsym.kernel.polynomials import (
    Ring,
    cancelled,
    collected,
    factored,
    is_power,
    is_zero,
    monomials,
    quotient,
    raised,
    without_squares_of,
)
from flexsym.kernel.ranged import normal_range
from flexsym.kernel.terms import INFINITY, ONE, PI, TRUE, ZERO, Node, make, num, plus, times

if TYPE_CHECKING:
    from flexsym.kernel.context import Context

MINUS_ONE = num(-1)
# The sine at each multiple of pi/12 up to a right angle.
_SINES = [ZERO, (sqrt(num(6)) - sqrt(num(2))) / 4, ONE / 2, sqrt(num(2)) / 2, sqrt(num(3)) / 2]
_SINES += [(sqrt(num(6)) + sqrt(num(2))) / 4, ONE]


def normal(context: Context, term: Node) -> Node:
    op = term.op
    if op == "num":
        return term
    if op in ("add", "mul", "neg"):
        return make(op, *map(context.normal, term.args))
    if term.is_statement or term == INFINITY:
        raise GiveUp(f"{term} is not a real number")
    if op in ("sym", "const", "rootof", "diff"):  # the facts say nothing of the nearby points that a derivative uses
        return context.atom(exp(ONE) if op == "const" and term.value == "e" else term)
    if op == "at":
        placed = term.args[0].put({term.value: term.args[1]})
        return context.atom(placed) if placed.op == "at" else context.normal(placed)
    if term.is_range:
        return normal_range(context, term)
    function = FUNCTIONS.get(op)
    if function and function.expansion:
        return context.normal(function.expansion(*term.args))
    if op == "cases" or (function and function.branches):
        return _kink(context, term)
    args = [context.normal(arg) for arg in term.args]
    if op == "div":
        return args[0] / args[1] if context.is_nonzero(args[1]) else args[0] * _reciprocal(context, args[1])
    if op == "pow":
        return _power(context, args[0], cancelled(args[1]))
    if op in _SPLITTERS:
        return _SPLITTERS[op](context, args[0])
    if op in ("sin", "cos"):
        return _waves(context, _parts(args[0]))[op == "cos"]
    if function or op in ("apply", "index"):
        return _call(context, Node(op, tuple(map(cancelled, args)), term.value))
    raise GiveUp(f"{term} cannot be opened")


def branches(kink: Node) -> Branches:
    """Values, and conditions under which they are taken. The conditions cover every point."""
    if kink.op != "cases":
        return FUNCTIONS[kink.op].branches(*kink.args)  # type: ignore[misc]
    tests = [*kink.args[1:-1:2], TRUE]
    return [(value, both(*map(negated, tests[:k]), tests[k])) for k, value in enumerate(kink.args[::2])]


def is_kink(term: Node) -> bool:
    return term.op == "cases" or (term.op in FUNCTIONS and FUNCTIONS[term.op].branches is not None)


def _normal_test(context: Context, test: Node) -> Node:
    test = plain(test)
    if test.is_relation:
        return make(test.op, cancelled(context.normal(gap(test))), ZERO)
    return test.with_args(_normal_test(context, part) for part in test.args) if test.op in ("and", "or") else test


def _kink(context: Context, kink: Node) -> Node:
    rows = branches(kink)
    for value, condition in rows:
        if context.knows(condition):
            return context.normal(value)
    context.wonder(*(condition for _, condition in rows))
    if kink.op == "cases":
        tests = [*kink.args[1:-1:2], TRUE]
        rows = [(v, t) for v, t in zip(kink.args[::2], tests, strict=True) if not context.knows(negated(t))]
        parts = [part for v, t in rows for part in (cancelled(context.normal(v)), _normal_test(context, t))]
        if not parts:
            raise GiveUp("the facts contradict each other")
        return context.atom(make("cases", *parts))
    if kink.op != "abs":
        args = sorted({cancelled(context.normal(arg)) for arg in kink.args}, key=str)
        return _call(context, make(kink.op, *args)) if len(args) > 1 or kink.op == "sign" else args[0]
    known, rest = _sizes(context, context.normal(kink.args[0]))
    return times(*(raised(size, power) for size, power in known), rest)


def _size(context: Context, polynomial: Node) -> Node:
    """The absolute value of a product of factors, as `factored` gives them."""
    signs = context.signs(polynomial)
    if -1 not in signs:
        return polynomial
    if 1 not in signs:
        return cancelled(-polynomial)
    context.wonder(gt(polynomial), lt(polynomial), ge(polynomial), le(polynomial))
    return context.atom(make("abs", polynomial))


def _sizes(context: Context, term: Node) -> tuple[list[tuple[Node, int]], Node]:
    """abs(term), as powers of factors that are not negative, times the size of a product whose factors may be."""
    number, factors = factored(term)
    known, rest = [(num(abs(number)), 1)], []
    for factor, power in factors:
        size = _size(context, factor)
        if power % 2 and {-1, 1} <= context.signs(factor):
            rest.append(factor)
            power -= 1
        known.append((size, power))
    return known, _size(context, cancelled(times(*rest)))


def _primes(number: Fraction) -> list[tuple[Node, int]]:
    pairs = []
    for whole, way in ((number.numerator, 1), (number.denominator, -1)):
        factors = fmpz(whole).factor() if whole < 10**18 else [(whole, 1)]
        pairs += [(num(int(prime)), way * int(power)) for prime, power in factors]
    return pairs


def _reciprocal(context: Context, term: Node) -> Node:
    """1/term, factor by factor. The atom u^-1 is 0 where u is."""
    number, factors = factored(term)
    if number == 0:
        return ZERO
    parts = [num(1 / number)]
    for factor, power in factors:
        if power < 0 or context.is_nonzero(factor):
            parts.append(raised(factor, -power))
        else:
            context.wonder(gt(factor), lt(factor), ne(factor))
            parts.append(raised(context.atom(factor**-1), power))
    return times(*parts)


def _root(context: Context, base: Node, exponent: Fraction) -> Node:
    """abs(base)^exponent, for a positive exponent."""
    if exponent.denominator > 10_000 and base.op != "exp":
        raise GiveUp("a root is of too high an order")
    if base.has("sin", "cos"):
        forms = [base, without_squares_of("sin", base), without_squares_of("cos", base)]
        base = min(forms, key=lambda form: sum(factor.size for factor, power in factored(form)[1] if power % 2))
    if factored(base)[0] == 0:
        return ZERO
    ((number, _), *known), rest = _sizes(context, base)
    parts = []
    for size, power in (*_primes(number.value), *known, (rest, 1)):
        if is_power(size) and (size.args[0].op == "exp" or size.args[1].value.denominator > 1):
            size, power = size.args[0], power * size.args[1].value
        parts.append(raised(size, power * exponent))
    return times(*parts)


def _power(context: Context, base: Node, exponent: Node) -> Node:
    if exponent.op == "num":
        size = abs(exponent.value)
        result = raised(base, size) if size.denominator == 1 else _root(context, base, size)
        return result if exponent.value >= 0 else _reciprocal(context, result)
    signs = context.signs(base)
    if signs <= {1}:
        return _exponential(context, exponent * _logarithm(context, base))
    if signs == {0}:
        return context.normal(make("cases", ONE, eq(exponent), ZERO, TRUE))
    base, parts = cancelled(base), _parts(exponent)
    if base == MINUS_ONE and all(context.is_whole(num(c)) and context.is_whole(m) for c, m in parts):
        return times(*(base if m == ONE else context.atom(base**m) for c, m in parts if c % 2))
    context.wonder(gt(base), lt(base), ne(base))
    shift = sum(c for c, m in parts if m == ONE)
    rest = cancelled(exponent - shift)
    if not (shift.denominator == 1 and context.table.is_whole(rest)) and not context.is_whole(exponent):
        return context.atom(base**exponent)
    if signs == {-1} and base != MINUS_ONE:
        return _power(context, MINUS_ONE, exponent) * _power(context, -base, exponent)
    if shift and shift.denominator == 1:
        if 0 not in signs or (shift > 0 and context.knows(ge(rest))):
            return context.atom(base**rest) * raised(base, shift)
        context.wonder(ge(rest))
    return context.atom(base**exponent)


def _parts(term: Node) -> list[tuple[Fraction, Node]]:
    """Rational coefficients and what they multiply: a polynomial's monomials, then those of a proper fraction."""
    ring = Ring([term])
    top, bottom = ring.reduced(term)
    whole, rest = divmod(top, bottom)
    below = ring.term(bottom)
    parts = [*monomials(ring.term(whole)), *((c, cancelled(m / below)) for c, m in monomials(ring.term(rest)))]
    return [(c, m) for c, m in parts if c]


def _exponential(context: Context, exponent: Node) -> Node:
    """A product of powers of exp(monomial), and of the arguments of any bare logarithms."""
    factors = []
    for logs, coefficient in collected(exponent, lambda part: part.has("log")).items():
        for c, part in _parts(coefficient):
            monomial = cancelled(part * logs)
            if monomial.op == "log" and c.denominator <= 1_000 and context.signs(monomial.args[0]) <= {1}:
                factors.append(_power(context, monomial.args[0], num(c)))
            elif monomial.op == "lambertw" and _is_quotient_of_exp(context, monomial.args[0]):
                factors.append(_power(context, monomial.args[0] / monomial, num(c)))
            elif (atom := context.atom(exp(monomial))) == exp(monomial):
                factors.append(raised(atom, c))
            else:
                factors.append(_power(context, atom, num(c)))
    return times(*factors)


def _is_quotient_of_exp(context: Context, u: Node) -> bool:
    """Whether exp(W(u)) is u/W(u)."""
    return context.is_nonzero(u) and (context.knows(gt(u)) or context.knows(ge(u, BRANCH_POINT)))


def _logarithm(context: Context, term: Node) -> Node:
    number, factors = factored(term)
    if number == 0 or not context.is_nonzero(term):
        context.wonder(gt(term))
        return context.atom(log(cancelled(term)))
    terms = []
    for factor, count in (*_primes(abs(number)), *factors):
        base, power = factor.args if is_power(factor) else (factor, ONE)
        if base.op == "exp":
            terms.append(count * power * base.args[0])
        else:
            terms.append(count * power * context.atom(log(_size(context, base))))
    return plus(*terms)


def _waves(context: Context, angle: list[tuple[Fraction, Node]]) -> tuple[Node, Node]:
    """The sine and the cosine of a sum, by the addition formulas."""
    s, c = ZERO, ONE
    for number, monomial in angle:
        if monomial == PI and (12 * number).denominator == 1:
            pieces = [(_sine_at(context, int(12 * number)), _sine_at(context, int(12 * number) + 6))]
        elif PI in monomial.args and context.is_whole(half_turns := cancelled(number * monomial / PI)):
            pieces = [(ZERO, _power(context, MINUS_ONE, half_turns))]
        elif monomial.op == "atan" and number.denominator == 1 and abs(number) <= 8:
            cosine = context.normal(1 / sqrt(1 + monomial.args[0] ** 2))
            pieces = [(monomial.args[0] * (cosine if number > 0 else -cosine), cosine)] * abs(number.numerator)
        else:
            count = abs(number.numerator) if number.denominator == 1 and abs(number) <= 8 else 1
            unit = cancelled(abs(number) / count * monomial)
            sine = context.atom(sin(unit))
            pieces = [(sine if number > 0 else -sine, context.atom(cos(unit)))] * count
        for sine, cosine in pieces:
            s, c = cancelled(s * cosine + c * sine), cancelled(c * cosine - s * sine)
    return s, c


def _sine_at(context: Context, twelfths: int) -> Node:
    """Of twelfths*pi/12."""
    turns, rest = divmod(twelfths, 12)
    value = context.normal(_SINES[min(rest, 12 - rest)])
    return -value if turns % 2 else value


def _floor(context: Context, term: Node) -> Node:
    if context.is_whole(term):
        return term
    if not term.free and not term.has("integral"):
        with suppress(GiveUp), ctx.workprec(4096):
            return num(fraction(value_of(floor(term))))
    outside = plus(*(num(c // 1) * m for c, m in _parts(term) if context.is_whole(m) and (m == ONE or c % 1 == 0)))
    inside = cancelled(term - outside)
    return outside + (inside if context.is_whole(inside) else context.atom(floor(inside)))


def _factorial(context: Context, term: Node) -> Node:
    """(n + k)! from n!, where both are factorials of counts."""
    top, bottom = quotient(term)
    shift = next((c for c, m in monomials(top) if m == ONE and bottom == ONE), Fraction(0))
    n = cancelled(term - shift)
    if n != ZERO and 0 < abs(shift) <= 12 and context.is_whole(n) and context.is_whole(term):
        lower = n if shift > 0 else cancelled(term)
        if context.knows(ge(lower)):
            steps = times(*(lower + k for k in range(1, int(abs(shift)) + 1)))
            return context.atom(factorial(n)) * steps if shift > 0 else context.atom(factorial(n)) / steps
        context.wonder(ge(lower))
    return _call(context, factorial(cancelled(term)))


def _gamma(context: Context, term: Node) -> Node:
    """From a factorial, or by Gamma(u + 1) = u*Gamma(u), which holds for every u but 0."""
    if context.is_whole(term) and context.knows(gt(term)):
        return _factorial(context, term - 1)
    top, bottom = quotient(term)
    shift = next((c // 1 for c, m in monomials(top) if m == ONE and bottom == ONE), 0)
    if 0 < abs(shift) <= 12:
        rest = cancelled(term - shift)
        steps = times(*(rest + k for k in range(min(shift, 0), max(shift, 0))))
        if context.is_nonzero(steps):
            return _gamma(context, rest) * steps if shift > 0 else _gamma(context, rest) / steps
        context.wonder(ne(steps))
    return _call(context, make("Gamma", cancelled(term)))


def _call(context: Context, call: Node) -> Node:
    """Of a function whose arguments are cancelled."""
    function = FUNCTIONS.get(call.op)
    if function is None:
        return context.atom(call)
    if (value := constant_value(call) if all(arg.op == "num" for arg in call.args) else None) is not None:
        return num(value)
    u = call.args[0]
    for place, result in function.special.items():
        if u.free:
            break
        if is_zero(u - context.normal(place)):
            return context.normal(result)
        if function.odd and is_zero(u + context.normal(place)):
            return -context.normal(result)
    if function.odd and monomials(quotient(u)[0])[0][0] < 0:
        return -context.atom(make(call.op, cancelled(-u)))
    return context.atom(call)


_SPLITTERS = {"exp": _exponential, "log": _logarithm, "floor": _floor, "factorial": _factorial, "Gamma": _gamma}
