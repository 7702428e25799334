"""The range that the facts give a variable."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction

from flint import arb

from flexsym.kernel.arithmetic import fraction, sure_sign
from flexsym.kernel.balls import Evaluator
from flexsym.kernel.boxes import Box, Side
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.context import Context
from flexsym.kernel.derivatives import slope
from flexsym.kernel.logic import Signs, both, gap, related
from flexsym.kernel.polynomials import cancelled
from flexsym.kernel.terms import ZERO, Node, num, sym

BITS = 36  # of a bound that is not rational, which are few enough for z3 to see that it holds


def _linear_bounds(context: Context, x: Node) -> Iterator[tuple[Node, Fraction, int]]:
    """Constants d, each with its approximate value and the sign of x - d."""
    tied = {x.value, *(old.value for old, new in context.values.items() if old.op == "sym" and new.free == {x.value})}
    for fact in context.facts:
        if fact.op in ("<", "<=", ">", ">=") and fact.free and fact.free <= tied:
            with suppress(GiveUp):
                line = cancelled(context.normal(gap(fact)))
                if line.has("cases", "sign", "floor") or (rate := slope(line, x.value)).free or line.free != {x.value}:
                    continue
                root = -line.put({x.value: ZERO}) / rate
                rises = sure_sign(Evaluator().value(rate, {})) > 0
                yield root, fraction(arb(Evaluator().value(root, {}))), 1 if (">" in fact.op) == rises else -1


def _irrational_bounds(context: Context, x: Node) -> Iterator[tuple[Fraction, Signs]]:
    """Numbers d, rounded outwards, with the sign of x - d."""
    for _, root, way in _linear_bounds(context, x):
        unit = Fraction(2) ** (root.numerator.bit_length() - root.denominator.bit_length() - BITS)
        yield (round(root / unit) - way) * unit, frozenset({way})


def side_of(context: Context, x: Node) -> Side:
    """By the facts that compare x with a constant.

    >>> from flexsym.kernel.budget import Budget
    >>> x = sym("x")
    >>> side_of(Context(Budget()).given(related(2 * x, ">", 1), related(x, "<=", 3)), x)
    Side(low=Fraction(1, 2), high=Fraction(3, 1), low_closed=False, high_closed=True)
    """
    known = [(bound.place, bound.signs) for bound in context.table.known.get(x, ())]
    known += _irrational_bounds(context, x)
    low, low_open = max(((d, 0 not in signs) for d, signs in known if -1 not in signs), default=(-math.inf, True))
    high, high_closed = min(((d, 0 in signs) for d, signs in known if 1 not in signs), default=(math.inf, False))
    return Side(low, high, not low_open, high_closed)


def exact_end(context: Context, x: Node, way: int) -> Node:
    """The finite end of `side_of`, before it was rounded. `way` leads from it into the range."""
    side = side_of(context, x)
    rounded = side.low if way > 0 else side.high
    ends = [(root, value) for root, value, sign in _linear_bounds(context, x) if sign == way]
    end, _ = max([(num(rounded), rounded), *ends], key=lambda pair: way * pair[1])
    return cancelled(context.normal(end))


def box_of(context: Context, names: Iterable[str]) -> dict[str, Side]:
    return {name: side_of(context, sym(name)) for name in sorted(names)}


def region_of(box: Box, constraints: Iterable[Node] = ()) -> Node:
    """The statement that a point meets the constraints, and is in the box."""
    bounds = []
    for name, side in box.items():
        if side.low > -math.inf:
            bounds.append(related(sym(name), ">=" if side.low_closed else ">", side.low))
        if side.high < math.inf:
            bounds.append(related(sym(name), "<=" if side.high_closed else "<", side.high))
    return both(*constraints, *bounds)
