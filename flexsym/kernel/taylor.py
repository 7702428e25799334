"""Taylor models: a lower bound on a term in one variable, whose error falls with a high power of the range's width.

By Taylor's theorem, the term is its polynomial about the middle of the range, with the last coefficient taken at some
other point of the range. Arb's power series about a ball enclose that coefficient at all such points.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce

from flint import arb, arb_series, ctx

from flexsym.kernel.arithmetic import rational
from flexsym.kernel.balls import constant_value, value_of
from flexsym.kernel.boxes import PRECISION, Side, exceeds, pieces
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.functions import FUNCTIONS
from flexsym.kernel.intervals import INF, Program, add, enclose, hull, multiply
from flexsym.kernel.laws import require
from flexsym.kernel.rules import RULES, Goal
from flexsym.kernel.terms import Node

LENGTH = 10  # of a series, which is the most that FLINT keeps by default


def _positive(u: arb_series) -> arb_series:
    if not u[0] > 0:
        raise GiveUp("a term may not be smooth on the range")
    return u


def _power(exponent: Fraction, u: arb_series) -> arb_series:
    if exponent.denominator > 1 or abs(exponent) > 64:
        return (_positive(u).log() * arb(rational(exponent))).exp()
    power = reduce(operator.mul, [u] * abs(exponent.numerator), arb_series([1], prec=LENGTH))
    return power if exponent >= 0 else _reciprocal(power)


def _reciprocal(u: arb_series) -> arb_series:
    return -_positive(-u).inv() if u[0] < 0 else _positive(u).inv()


_SERIES: dict[str, Callable[..., arb_series]] = {
    "add": lambda *terms: reduce(operator.add, terms),
    "mul": lambda *factors: reduce(operator.mul, factors),
    "neg": operator.neg,
    "div": lambda u, v: u * _reciprocal(v),
    "pow": lambda base, exponent: (_positive(base).log() * exponent).exp(),
    "abs": lambda u: -u if u[0] < 0 else _positive(u),
    "log": lambda u: _positive(u).log(),
    "Gamma": lambda u: _positive(u).gamma(),
    **{op: operator.methodcaller(op) for op in ("exp", "sin", "cos", "atan", "erf")},
}


class TaylorModel(Program[arb_series]):
    """Of a term in one variable.

    >>> float(TaylorModel(read("exp(x)*exp(-x)"), "x").low(Side(0, Fraction(1, 8)))) > 0.999999999
    True
    """

    def __init__(self, term: Node, name: str) -> None:
        super().__init__([term], [name])

    def _step(self, term: Node) -> tuple[Callable[..., arb_series], Sequence[Node]]:
        if not term.free:
            value = arb_series([arb(value_of(term))], prec=LENGTH)
            return (lambda: value), ()
        if term.op == "pow" and not term.has("diff") and (exponent := constant_value(term.args[1])) is not None:
            return partial(_power, exponent), term.args[:1]
        if term.op in _SERIES:
            return _SERIES[term.op], term.args
        if term.op in FUNCTIONS and (expansion := FUNCTIONS[term.op].expansion):
            return self._step(expansion(*term.args))
        raise GiveUp(f"{term} has no power series")

    def about(self, place: arb) -> list[arb]:
        """The first coefficients. Raises GiveUp unless the term is smooth all over the ball."""
        (series,) = self([arb_series([place, 1], prec=LENGTH)])
        coefficients = [series[k] for k in range(LENGTH)]
        if series.prec < LENGTH or not all(coefficient.is_finite() for coefficient in coefficients):
            raise GiveUp("a series is not known")
        return coefficients

    def low(self, side: Side) -> arb:
        """A lower bound on the term, which is minus infinity if there is none to be had."""
        if math.inf not in (-side.low, side.high):
            with suppress(GiveUp):
                ends = enclose(side.low, side.high)
                last = self.about(ends.low.union(ends.high))[-1]
                *coefficients, _ = self.about(arb(rational(side.middle)))
                step, total = enclose(side.low - side.middle, side.high - side.middle), hull(last)
                for coefficient in reversed(coefficients):
                    total = add(hull(coefficient), multiply(step, total))
                return total.low
        return -INF


def taylor(goal: Goal, region: Node, *cuts: Node) -> list[Goal]:
    """The cuts divide one variable's range. On each piece, a Taylor model shows `term > number`.

    >>> taylor(goal("sin(x)^2 + cos(x)^2 > 0.999"), read("x >= 0 and x <= 0.5"), read("0"))
    [⊢ x >= 0 and x <= 0.5]
    """
    statement = goal.statement
    (name,) = statement.free
    with ctx.workprec(PRECISION):
        model = TaylorModel(statement.args[0], name)
        for box, _ in pieces([name], region, cuts):
            goal.context.budget.spend("boxes", 0.5 + len(model.steps) / 200)
            require(exceeds(model.low(box[name]), statement), "the Taylor model on a piece does not show it")
    return [goal.about(region)]


RULES["taylor"] = taylor
