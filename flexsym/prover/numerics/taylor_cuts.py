"""The search for the cuts that the kernel's rule `taylor` takes, and for the exact place at which none will do."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from flint import arb

from flexsym.kernel.arithmetic import fraction, rational
from flexsym.kernel.balls import Evaluator, value_of
from flexsym.kernel.boxes import Side
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.functions import exp, log, sqrt
from flexsym.kernel.logic import le
from flexsym.kernel.taylor import TaylorModel
from flexsym.kernel.terms import PI, ZERO, Node, num

NARROWEST = Fraction(1, 2**44)
NEAR = Fraction(1, 1_000)  # rounding hides the sign of a term so far from a root of high order


def size_at(term: Node, x: Node, place: Fraction | Node) -> arb | None:
    """The term's value, or None where it has none."""
    with suppress(GiveUp):
        value = value_of(place) if isinstance(place, Node) else rational(place)
        return arb(Evaluator().value(term, {x.value: value}))
    return None


def is_positive_at(term: Node, x: Node, place: Fraction | Node) -> bool:
    value = size_at(term, x, place)
    return value is not None and bool(value > 0)


def taylor_cuts(term: Node, x: Node, side: Side, budget: Budget) -> list[Node] | Fraction:
    """Cuts after which the term is positive on each piece of a finite range, or else a place at which it may not be."""
    model, cuts, waiting = TaylorModel(term, x.value), [], [side]
    while waiting:
        piece = waiting.pop()
        budget.spend("boxes", 0.5 + len(model.steps) / 200)
        if model.low(piece) > 0:
            cuts.append(ZERO)
            continue
        middle = piece.middle
        if piece.high - piece.low < NARROWEST * max(abs(middle), NEAR) or not is_positive_at(term, x, middle):
            return middle
        cuts.append(le(x, middle))
        waiting += [Side(middle, piece.high), Side(piece.low, middle)]
    return cuts


def _simple_forms(place: Fraction) -> Iterator[Node]:
    def simple(constant: Node) -> Node:
        return num(fraction(value_of(constant)).limit_denominator(100))

    near = num(place)
    yield simple(near)
    yield simple(near / PI) * PI
    yield sqrt(simple(near**2)) if place > 0 else -sqrt(simple(near**2))
    if abs(place) < 20:
        yield log(simple(exp(near)))
    if place > 0:
        yield exp(simple(log(near)))


def exact_root(term: Node, x: Node, place: Fraction) -> Node | None:
    """A constant of simple form, near the place, at which the term seems to be 0 or has no value."""
    for constant in _simple_forms(place):
        with suppress(GiveUp):
            value = size_at(term, x, constant)
            if abs(fraction(value_of(constant)) - place) < NEAR and (value is None or value.contains(0)):
                return constant
    return None
