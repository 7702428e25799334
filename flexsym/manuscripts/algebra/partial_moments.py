"""The integrals of a density f and of its distribution F against a polynomial, in one normal form.

That form has only F(k), the partial moments ∫ x^n f from the bottom of the range to k, and the moments E[X^n]. An
integral of F is taken by parts. So the usual ways to write a newsvendor's sales, leftovers and shortages all agree.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ENDLESS, INFINITY, ONE, ZERO, Node, fresh, minus, num, sym
from flexsym.manuscripts.algebra.linearity import Factors, Terms, mapped, product_of, terms_of
from flexsym.manuscripts.algebra.quantities import families, over, times
from flexsym.manuscripts.context.randomness import Support


def _moment(name: str, support: Support, power: int, end: Node) -> Node:
    """∫ x^power f(x) dx, up to `end`."""
    if end in (support.low, -INFINITY):
        return ZERO
    whole = end in (support.high, INFINITY)
    if power == 0:
        return ONE if whole else Node("apply", (end,), name)
    if whole and support.variable is not None:
        return Node("opaque", (product_of((support.variable,) * power),), "E")
    top = support.high if whole else end
    x = sym(fresh("x", top.free | support.low.free))
    body = times(product_of((x,) * power), Node("apply", (x,), name + "'0"))
    return Node("integral", (body, ZERO if support.low in ENDLESS else support.low, top), x.value)


def _antiderivative(name: str, support: Support, x: Node, end: Node, factors: Factors) -> Node:
    """Of x^n, x^n f or x^n F, at one end. The parts that grow without bound there are left out."""
    power, others = factors.count(x), [factor for factor in factors if factor != x]
    if others == [Node("apply", (x,), name + "'0")]:
        return _moment(name, support, power, end)
    boundary = ZERO if end in ENDLESS else product_of((end,) * (power + 1))
    if others == [Node("apply", (x,), name)]:
        boundary = minus(times(boundary, _moment(name, support, 0, end)), _moment(name, support, power + 1, end))
    elif others:
        raise GiveUp("the integrand is no polynomial times a density or a distribution")
    return over(boundary, num(power + 1))


def _dies_away(terms: Terms, distribution: Node, density: Node, end: Node) -> bool:
    """Whether the integrand's polynomial part vanishes at an infinite end, where F is 0 or 1."""
    left: Terms = {}
    for (moving, fixed), number in terms.items():
        if density not in moving and (distribution not in moving or end == INFINITY):
            key = tuple(factor for factor in moving if factor != distribution), fixed
            left[key] = left.get(key, 0) + number
    return not any(left.values())


def in_partial_moments(integral: Node, supports: Mapping[str, Support]) -> Node:
    """Any other integral stays as it is."""
    body, low, high = integral.args
    x = sym(integral.value)
    called = [name for name in sorted(families(body) & supports.keys()) if name in _called_at(body, x)]
    if len(called) != 1:
        return integral
    name = called[0]
    try:
        terms = terms_of(body, lambda part: x.value in part.free)
        functions = Node("apply", (x,), name), Node("apply", (x,), name + "'0")
        if not all(_dies_away(terms, *functions, end) for end in (low, high) if end in ENDLESS):
            return integral
        top, bottom = (mapped(terms, partial(_antiderivative, name, supports[name], x, end)) for end in (high, low))
    except GiveUp:
        return integral
    return top if bottom == ZERO else minus(top, bottom)


def _called_at(body: Node, x: Node) -> set[str]:
    return {part.value.partition("'")[0] for part in body.walk() if part.op == "apply" and part.args == (x,)}
