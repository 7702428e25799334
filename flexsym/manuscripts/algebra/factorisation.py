"""The factors of a formula, as a quotient of polynomials in its quantities and its other functions."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import Node, make, num
from flexsym.manuscripts.algebra.quantities import over, plus, times

_MAX_POWER = 6
_MAX_TERMS = 400


def _is_arithmetic(node: Node) -> bool:
    if node.op == "pow":
        return node.args[1].op == "num" and node.args[1].value in range(_MAX_POWER + 1)
    return node.op in ("add", "mul", "neg", "div", "num")


def _atoms(node: Node) -> Iterator[Node]:
    if not _is_arithmetic(node):
        yield node
        return
    for arg in node.args:
        yield from _atoms(arg)


def _fraction(node: Node, ring: fmpq_mpoly_ctx, atoms: list[Node]) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    one = ring.constant(1)
    if not _is_arithmetic(node):
        return ring.gen(atoms.index(node)), one
    if node.op == "num":
        return ring.constant(fmpq(node.value.numerator, node.value.denominator)), one
    (above, below), *others = (_fraction(arg, ring, atoms) for arg in node.args)
    if node.op == "neg":
        return -above, below
    if node.op == "pow":
        return above ** int(node.args[1].value), below ** int(node.args[1].value)
    for top, bottom in others:
        if node.op == "add":
            above, below = above * bottom + top * below, below * bottom
        elif node.op == "mul":
            above, below = above * top, below * bottom
        else:
            above, below = above * bottom, below * top
        if below.is_zero() or len(above) + len(below) > _MAX_TERMS:
            raise GiveUp("the formula is not factored")
        common = above.gcd(below)
        above, below = above // common, below // common
    return above, below


def _written(polynomial: fmpq_mpoly, atoms: list[Node]) -> Node:
    terms = []
    for powers, coefficient in polynomial.terms():
        size = num(abs(Fraction(int(coefficient.p), int(coefficient.q))))
        pairs = zip(atoms, map(int, powers), strict=True)
        term = times(size, *(atom if power == 1 else make("pow", atom, num(power)) for atom, power in pairs if power))
        terms.append(term if coefficient > 0 else make("neg", term))
    return plus(*terms)


@lru_cache(maxsize=2048)
def in_lowest_terms(node: Node) -> Node:
    """As one fraction, or as it is if that is no shorter. It has the same value wherever the formula is defined.

    >>> from flexsym.syntax.readings import read
    >>> print(in_lowest_terms(read("(a/2 + a/2)*(b/a) + b")))
    2*b
    """
    atoms = list(dict.fromkeys(_atoms(node)))
    if not atoms or node.has("variants"):
        return node
    try:
        above, below = _fraction(node, fmpq_mpoly_ctx.get(("u", len(atoms)), "lex"), atoms)
    except GiveUp:
        return node
    above, below = above / below.leading_coefficient(), below / below.leading_coefficient()
    return min(node, over(_written(above, atoms), _written(below, atoms)), key=lambda form: form.size)


def numerator_factors(node: Node) -> list[Node]:
    """Its irreducible factors above the line, each once. Raises GiveUp if the formula is too large.

    >>> from flexsym.syntax.readings import read
    >>> sorted(map(str, numerator_factors(read("(x^2 - a*x - b*x + a*b)/c"))))
    ['x - a', 'x - b']
    """
    atoms = list(dict.fromkeys(_atoms(node)))
    if not atoms:
        return []
    above, _ = _fraction(node, fmpq_mpoly_ctx.get(("u", len(atoms)), "lex"), atoms)
    return [_written(factor, atoms) for factor, _ in above.factor()[1]]
