"""The kernel's terms as a person would write them. Each change keeps the value."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction

from flexsym.kernel.balls import constant_value
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.context import Context
from flexsym.kernel.functions import FUNCTIONS
from flexsym.kernel.polynomials import Ring, cancelled, factored, monomials, product, quotient, raised
from flexsym.kernel.terms import ONE, ZERO, Node, make, num, plus, times


def _gathered(term: Node, way: int, factors: dict[int, list[Node]]) -> Fraction:
    """Files each factor above or below the bar, and returns the number that is left."""
    if term.op == "num" and (term.value or way > 0):
        return Fraction(term.value) ** way
    if term.op == "exp" and way < 0:
        term, way = make("exp", _product(-term.args[0])), 1
    if term.op not in ("mul", "neg", "div"):
        factors[way].append(term)
        return Fraction(1)
    number = Fraction(-1 if term.op == "neg" else 1)
    for k, arg in enumerate(term.args):
        number *= _gathered(arg, -way if term.op == "div" and k else way, factors)
    return number


def _together(factors: list[Node]) -> list[Node]:
    """With equal factors as a power, and all square roots as one."""
    powers: Counter[Node] = Counter()
    for factor in factors:
        is_count = factor.op == "pow" and factor.args[1].op == "num"
        powers.update({factor.args[0]: int(factor.args[1].value)} if is_count else [factor])
    found = [base if power == 1 else base**power for base, power in powers.items()]
    roots = [factor.args[0] for factor in found if factor.op == "sqrt"]
    others = sorted((factor for factor in found if factor.op != "sqrt"), key=lambda factor: factor.op in FUNCTIONS)
    return [*others, make("sqrt", _product(times(*roots)))] if roots else others


def _product(term: Node) -> Node:
    factors: dict[int, list[Node]] = {1: [], -1: []}
    number = _gathered(term, 1, factors)
    top = times(num(abs(number.numerator)), *_together(factors[1]))
    bottom = times(num(number.denominator), *_together(factors[-1]))
    size = top if bottom == ONE or top == ZERO else top / bottom
    return -size if number < 0 and size != ZERO else size


def _sum(term: Node) -> Node:
    terms = [part for arg in term.args for part in (arg.args if arg.op == "add" else [arg]) if part != ZERO]
    numbers = [part for part in terms if part.ops <= {"num", "neg", "div"} and constant_value(part) is not None]
    if len(numbers) > 1:
        terms = [*(part for part in terms if part not in numbers), _product(num(constant_value(plus(*numbers)) or 0))]
    first = next((k for k, part in enumerate(terms) if part.op != "neg" and part != ZERO), 0)
    return plus(*terms[first : first + 1], *terms[:first], *terms[first + 1 :])


def _power(base: Node, exponent: Node) -> Node:
    if exponent == ZERO or base == ONE:
        return ONE
    if base.op == exponent.op == "num" and (base == ZERO or (base.value < 100 and exponent.value < 5)):
        return num(base.value**exponent.value)
    if exponent.op == "neg" and not exponent.free:
        return ONE / _power(base, exponent.args[0])
    if base.op == "exp" and not exponent.free:
        return make("exp", _product(exponent * base.args[0]))
    if exponent == ONE / 2:
        return make("sqrt", base)
    return base if exponent == ONE else base**exponent


def _exponential(exponent: Node) -> Node:
    """The normal form writes b^n as exp(n*log(b))."""
    if exponent.op == "log":
        return exponent.args[0]
    if exponent.op == "neg" and exponent.args[0].op == "log":
        return ONE / exponent.args[0].args[0]
    logs = [part for part in exponent.args if part.op == "log"] if exponent.op == "mul" else []
    if len(logs) == 1:
        return logs[0].args[0] ** times(*(part for part in exponent.args if part.op != "log"))
    return {ZERO: ONE, ONE: Node("const", (), "e")}.get(exponent, make("exp", exponent))


def _tidied(term: Node) -> Node:
    """Of a term whose arguments are tidy."""
    if term.op in ("num", "mul", "neg", "div"):
        return _product(term)
    if term.op == "add":
        return _sum(term)
    if term.op == "pow":
        return _power(*term.args)
    if term.op in ("min", "max") and (value := constant_value(term)) is not None:
        return _product(num(value))
    if term.op == "exp":
        return _exponential(term.args[0])
    if term.op == "apply" and len(term.args) == 1:
        return Node("apply", term.args, re.sub("'0", "'", term.value))
    return term


def tidy(term: Node) -> Node:
    """
    >>> from flexsym.kernel.terms import sym
    >>> x = sym("x")
    >>> print(tidy(num(-1) * x ** Fraction(1, 2) + Fraction(3, 4) * x**1 * x**-2))
    3*x/(4*x^2) - sqrt(x)
    """
    return term.rewrite(_tidied)


def multiplied_out(context: Context, term: Node) -> Node:
    """The normal form: one fraction, with its numerator multiplied out."""
    top, bottom = quotient(context.normal(term))
    if len(monomials(bottom)) == 1:
        return tidy(plus(*(cancelled(num(c) * monomial / bottom) for c, monomial in monomials(top))))
    number, factors = factored(bottom)
    return tidy(cancelled(top / number) / product(factors))


def in_factors(context: Context, term: Node) -> Node:
    """Each factor is turned so that it is not negative, where its sign is known, or else to spare a minus sign."""
    number, factors = factored(context.normal(term))
    by_name = sorted(factors, key=lambda pair: str(pair[0]))  # FLINT's own order changes with its version
    turned = []
    for factor, power in sorted(by_name, key=lambda pair: (pair[0].op == "add", {-1, 1} <= context.signs(pair[0]))):
        signs = context.signs(factor)
        if factor.op == "add" and (1 not in signs or (-1 in signs and number < 0 and power % 2)):
            number, factor = number * (-1) ** abs(power), cancelled(-factor)
        turned.append((factor, power))
    return tidy(num(number) * product(turned))


def _squares(context: Context, term: Node) -> list[Node]:
    """Terms that add up to this one. All but the last are squares, times what is known to be positive."""
    ring = Ring([term])
    top, bottom = ring.reduced(term)
    for base in sorted(ring.bases, key=lambda base: ring.steps[base] != 1):
        parts = {degree: ring.term(poly) for degree, poly in ring.coefficients(top, base).items()}
        half = max(parts, default=0) // 2
        if half and set(parts) - {0} == {half, 2 * half} and not any(ring.coefficients(bottom, base)):
            a, b, x = parts[2 * half], parts[half], raised(base, ring.steps[base] * half)
            if context.signs(a * ring.term(bottom)) == {1}:
                square = a / ring.term(bottom) * (x + cancelled(b / (2 * a))) ** 2
                return [square, *_squares(context, cancelled(term - square))]
    return [term]


def with_squares(context: Context, term: Node) -> Node | None:
    """The term with its squares completed, if it has any."""
    parts = _squares(context, context.normal(term))
    return plus(*parts) if len(parts) > 1 else None


def simplest(context: Context, term: Node) -> Node:
    forms = [tidy(term)]
    for form in (multiplied_out, in_factors):
        with suppress(GiveUp):
            forms.append(form(context, term))
    return min(forms, key=lambda found: found.size)
