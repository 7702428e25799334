"""A formula as a sum of products of its moving parts, for an expectation or an integral term by term."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ONE, Node, make, num
from flexsym.manuscripts.algebra.quantities import plus, times

Factors = tuple[Node, ...]  # in a fixed order
Terms = dict[tuple[Factors, Factors], Fraction]  # by its moving factors and its other factors, the number in each term

_MAX_TERMS = 60
_MAX_POWER = 4


def _joined(one: Factors, other: Factors) -> Factors:
    return tuple(sorted((*one, *other), key=str))


def _product(one: Terms, other: Terms) -> Terms:
    if len(one) * len(other) > _MAX_TERMS:
        raise GiveUp("the formula has too many terms")
    return _sum(
        *(
            {(_joined(first[0], second[0]), _joined(first[1], second[1])): a * b}
            for first, a in one.items()
            for second, b in other.items()
        )
    )


def _sum(*parts: Terms) -> Terms:
    total: Terms = defaultdict(Fraction)
    for part in parts:
        for key, number in part.items():
            total[key] += number
    return {key: number for key, number in total.items() if number}


def terms_of(node: Node, moves: Callable[[Node], bool]) -> Terms:
    """Multiplied out as far as its moving parts reach. Raises GiveUp if that gives too many terms."""
    if node.op == "num":
        return {((), ()): node.value} if node.value else {}
    if node.op == "neg":
        return {key: -number for key, number in terms_of(node.args[0], moves).items()}
    if not moves(node):
        return {((), (node,)): Fraction(1)}
    if node.op == "add":
        return _sum(*(terms_of(arg, moves) for arg in node.args))
    if node.op == "mul":
        return reduce(_product, (terms_of(arg, moves) for arg in node.args))
    if node.op == "div" and node.args[0] != ONE:
        return _product(terms_of(node.args[0], moves), terms_of(make("div", ONE, node.args[1]), moves))
    if node.op == "pow" and node.args[1].op == "num" and node.args[1].value in range(1, _MAX_POWER + 1):
        return reduce(_product, [terms_of(node.args[0], moves)] * int(node.args[1].value))
    return {((node,), ()): Fraction(1)}


def product_of(factors: Factors) -> Node:
    return times(*(base if count == 1 else make("pow", base, num(count)) for base, count in Counter(factors).items()))


def mapped(terms: Terms, rule: Callable[[Factors], Node]) -> Node:
    """The sum, with a linear operation applied to the moving factors of each term.

    >>> from flexsym.syntax.readings import read
    >>> terms = terms_of(read("(a*x + 1)^2"), lambda part: "x" in part.free)
    >>> print(mapped(terms, product_of))
    a^2*x^2 + 2*a*x + 1
    """
    return plus(*(times(num(number), product_of(fixed), rule(moving)) for (moving, fixed), number in terms.items()))
