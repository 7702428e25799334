"""Solve an equation for one of its quantities, by steps that are right by their form alone."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache, reduce

from flexsym.kernel.terms import BINDERS, ONE, ZERO, Node, make, minus, num, sym
from flexsym.manuscripts.algebra.quantities import contains, negative, over, plus, substituted, tidy_index, times

Positive = Callable[[Node], bool]  # whether a quantity is taken to be positive
Polynomial = list[Node]  # its coefficients, lowest first
Quotient = tuple[Polynomial, Polynomial]
MAX_DEGREE = 3
_MAX_EQUATION = 500  # nodes
MAX_SIZE = 1_500  # nodes in a solution
_BLOCK = sym("□")


class _NotRational(Exception):
    """The unknown stands under a function, or in too high a power."""


def _product(one: Polynomial, other: Polynomial) -> Polynomial:
    degree = len(one) + len(other) - 2
    if degree > MAX_DEGREE:
        raise _NotRational
    if [ONE] in (one, other):
        return other if one == [ONE] else one
    return [
        plus(*(times(a, other[k - i]) for i, a in enumerate(one) if 0 <= k - i < len(other))) for k in range(degree + 1)
    ]


def _added(one: Quotient, other: Quotient) -> Quotient:
    if one[1] == other[1]:
        first, second, below = one[0], other[0], one[1]
    else:
        first, second, below = _product(one[0], other[1]), _product(other[0], one[1]), _product(one[1], other[1])
    return [plus(*first[k : k + 1], *second[k : k + 1]) for k in range(max(len(first), len(second)))], below


def _multiplied(one: Quotient, other: Quotient) -> Quotient:
    return _product(one[0], other[0]), _product(one[1], other[1])


def _reduced(above: Polynomial, below: Polynomial) -> Quotient:
    """With common powers of the unknown cancelled, and the first coefficient of a denominator of one term made 1."""
    while len(above) > 1 and len(below) > 1 and above[0] == below[0] == ZERO:
        above, below = above[1:], below[1:]
    if all(coefficient == ZERO for coefficient in below[:-1]):
        return [over(coefficient, below[-1]) for coefficient in above], [*below[:-1], ONE]
    return above, below


@lru_cache(maxsize=8192)
def _quotient(node: Node) -> Quotient:
    """A formula as a quotient of polynomials in the block."""
    if not contains(node, _BLOCK):
        return [node], [ONE]
    if node == _BLOCK:
        return [ZERO, ONE], [ONE]
    if node.op == "pow" and node.args[1].op == "num" and node.args[1].value in range(MAX_DEGREE + 1):
        return reduce(_multiplied, [_quotient(node.args[0])] * int(node.args[1].value), ([ONE], [ONE]))
    if node.op not in ("add", "mul", "neg", "div"):
        raise _NotRational
    parts = [_quotient(arg) for arg in node.args]
    if node.op == "neg":
        return [negative(coefficient) for coefficient in parts[0][0]], parts[0][1]
    if node.op == "div":
        return _reduced(*_multiplied(parts[0], (parts[1][1], parts[1][0])))
    return _reduced(*reduce(_added if node.op == "add" else _multiplied, parts))


def is_plainly_positive(node: Node, positive: Positive) -> bool:
    if node.op == "num":
        return bool(node.value > 0)
    if node.op in ("exp", "sqrt", "const"):
        return True
    if node.op in ("add", "mul", "div"):
        return all(is_plainly_positive(arg, positive) for arg in node.args)
    if node.op == "pow":
        return is_plainly_positive(node.args[0], positive)
    return positive(node)


def _undone(node: Node, k: int, value: Node, positive: Positive) -> Node | None:
    """What argument k must be for `node` to have this value."""
    others = [*node.args[:k], *node.args[k + 1 :]]
    match node.op:
        case "add":
            return plus(value, negative(plus(*others)))
        case "mul":
            return over(value, times(*others))
        case "neg":
            return negative(value)
        case "div":
            return times(value, others[0]) if k == 0 else make("div", others[0], value)
        case "sqrt":
            return times(value, value)
        case "exp":
            return make("log", value)
        case "log":
            return make("exp", value)
        case "pow" if k == 1:
            return make("div", make("log", value), make("log", others[0]))
        case "pow" if others[0] == ONE:
            return value
        case "pow" if others[0].free or is_plainly_positive(node.args[0], positive):
            return make("pow", value, make("div", ONE, others[0]))
    return None


@lru_cache(maxsize=16384)
def _count(node: Node, part: Node) -> int:
    """How often the part stands in a formula, free or bound."""
    if node.size <= part.size:
        return int(node == part)
    if not part.free <= node.free and not node.has(*BINDERS):
        return 0
    return sum([_count(arg, part) for arg in node.args])


def _solved(gap: Node, unknown: Node, positive: Positive) -> Node | None:
    """The value of `unknown` that makes `gap` zero."""
    block = gap
    blocks = []  # the parts on the way down to the unknown's first place
    while block != unknown:
        if block.op in ("sum", "product", "integral", "at", "diff", "opaque", "cases", "limit"):
            return None
        block = next(arg for arg in block.args if contains(arg, unknown))
        blocks.append(block)
    places = _count(gap, unknown)
    for block in blocks:
        if _count(gap, block) * _count(block, unknown) < places:
            continue  # the unknown also stands outside this block
        outer = substituted(gap, block, _BLOCK)
        try:
            above = _quotient(outer)[0]
        except _NotRational:
            continue
        powers = [k for k, coefficient in enumerate(above) if coefficient != ZERO]
        if len(above) == 2 and 1 in powers:
            return _peeled(block, over(negative(above[0]), above[1]), unknown, positive)
        if len(powers) == 2 and is_plainly_positive(block, positive):  # a u^m + b u^n = 0, with u > 0
            low, high = powers
            value = over(negative(above[low]), above[high])
            if high - low > 1:
                value = make("pow", value, make("div", ONE, plus(*[ONE] * (high - low))))
            return _peeled(block, value, unknown, positive)
    return None


def _peeled(block: Node, value: Node, unknown: Node, positive: Positive) -> Node | None:
    """The value of `unknown` at which `block` has this value."""
    if block == unknown:
        return value
    places = [k for k, arg in enumerate(block.args) if contains(arg, unknown)]
    if len(places) == 1:
        inner = _undone(block, places[0], value, positive)
        return None if inner is None else _peeled(block.args[places[0]], inner, unknown, positive)
    return (
        _solved(Node("add", (*block.args, negative(value))), unknown, positive)
        if block.op == "add"
        else _within(block, value, unknown, positive)
    )


def _within(block: Node, value: Node, unknown: Node, positive: Positive) -> Node | None:
    """For a product or a quotient that holds the unknown in several places."""
    if block.op == "div":
        return _solved(make("add", block.args[0], negative(times(value, block.args[1]))), unknown, positive)
    if block.op != "mul":
        return None
    try:
        above = _quotient(minus(substituted(block, unknown, _BLOCK), value))[0]
    except _NotRational:
        return None
    return over(negative(above[0]), above[1]) if len(above) == 2 and above[1] != ZERO else None


def _degree(node: Node, unknown: Node) -> Node:
    """The exponent e for which a formula is c · unknown^e. Raises _NotRational if there is none."""
    if not contains(node, unknown) or node == unknown:
        return ONE if node == unknown else ZERO
    if node.op not in ("mul", "neg", "div", "sqrt", "pow") or (node.op == "pow" and contains(node.args[1], unknown)):
        raise _NotRational
    degrees = [_degree(arg, unknown) for arg in node.args]
    if node.op in ("sqrt", "pow"):
        return times(degrees[0], node.args[1] if node.op == "pow" else num(Fraction(1, 2)))
    return plus(degrees[0], negative(degrees[1])) if node.op == "div" else plus(*degrees)


def _terms(node: Node) -> Iterator[Node]:
    if node.op == "add":
        yield from (term for arg in node.args for term in _terms(arg))
    elif node.op == "neg":
        yield from map(negative, _terms(node.args[0]))
    elif node != ZERO:
        yield node


def _by_powers(gap: Node, unknown: Node) -> Node | None:
    """For a u^m + b u^n = 0 with u > 0, whatever the exponents are."""
    groups: dict[Node, list[Node]] = {}
    try:
        for term in _terms(gap):
            groups.setdefault(tidy_index(_degree(term, unknown)), []).append(substituted(term, unknown, ONE))
    except _NotRational:
        return None
    if len(groups) != 2:
        return None
    (m, first), (n, second) = groups.items()
    return make("pow", over(negative(plus(*second)), plus(*first)), over(ONE, plus(m, negative(n))))


def isolated(equation: Node, unknown: Node, positive: Positive) -> Node | None:
    """The one value that an equation leaves for `unknown`, wherever that value is defined; or None.

    >>> from flexsym.syntax.readings import read
    >>> print(isolated(read("1/c = b/(W - c)"), sym("c"), lambda _: True))
    (-W)/(-1 - b)
    >>> isolated(read("x + exp(x) = a"), sym("x"), lambda _: True) is None
    True
    """
    left, right = equation.args
    if contains(right, unknown) and not contains(left, unknown):
        left, right = right, left
    if not contains(left, unknown) or equation.size > _MAX_EQUATION:
        return None
    if contains(right, unknown):
        value = _solved(minus(left, right), unknown, positive)
    else:
        value = _peeled(left, right, unknown, positive)
    if value is None and positive(unknown):
        value = _by_powers(minus(left, right), unknown)
    return value if value is not None and value.size <= MAX_SIZE and not contains(value, unknown) else None
