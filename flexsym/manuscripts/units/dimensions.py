"""Dimensions as vectors of exponents, and a growing system of linear equations among them.

Each symbol has an unknown dimension, known by a number. The dimension of `K*D/Q` is then `{K: 1, D: 1, Q: -1}`, and to
say that two terms have the same units is to say that the quotient of their dimensions is pure.
"""

from __future__ import annotations

from fractions import Fraction

Exponent = Fraction | int  # whole ones are kept as integers, which are far quicker
Dimension = dict[int, Exponent]  # never changed once made; a pure number is {}

MONEY, QUANTITY, TIME = BASES = range(3)  # the first unknowns, so that the others are expressed in them
MAX_UNKNOWNS = 24  # in one equation. With the next limit, it keeps the work linear in the number of equations
MAX_EXPONENT = 10**6


def unknown(number: int) -> Dimension:
    return {number: 1}


def times(one: Dimension, other: Dimension, power: Exponent = 1) -> Dimension:
    """`one` times `other` to a power."""
    result, power = dict(one), power.numerator if power.denominator == 1 else power
    for number, exponent in other.items():
        result[number] = result.get(number, 0) + exponent * power
    return {number: exponent for number, exponent in result.items() if exponent}


def is_power_of(one: Dimension, other: Dimension) -> bool:
    """Whether neither is pure, and each is a power of the other."""
    return one.keys() == other.keys() and len({Fraction(one[number], other[number]) for number in one}) == 1


class System:
    """Gaussian elimination, one equation at a time. Each equation gives its newest unknown in terms of older ones."""

    def __init__(self) -> None:
        self._solved: dict[int, Dimension] = {}

    def _substituted(self, dimension: Dimension) -> Dimension:
        result = {number: exponent for number, exponent in dimension.items() if number not in self._solved}
        for number, exponent in dimension.items():
            if number in self._solved:
                result = times(result, self._solved[number], exponent)
        return result

    def _is_stale(self, number: int) -> bool:
        return any(other in self._solved for other in self._solved.get(number, ()))

    def reduced(self, dimension: Dimension) -> Dimension:
        """The same dimension in the unknowns that are still free. Two are equal if and only if these forms are."""
        waiting = list(filter(self._is_stale, dimension))
        while waiting:
            number = waiting[-1]
            if stale := list(filter(self._is_stale, self._solved.get(number, ()))):
                waiting += stale
            elif self._is_stale(waiting.pop()):
                self._store(number, self._substituted(self._solved[number]))
        return self._substituted(dimension)

    def make_pure(self, dimension: Dimension) -> None:
        if rest := self.reduced(dimension):
            newest = max(rest)
            exponent = rest.pop(newest)
            self._store(newest, times({}, rest, Fraction(-1, exponent)))

    def _store(self, number: int, value: Dimension) -> None:
        height = max((max(abs(power.numerator), power.denominator) for power in value.values()), default=0)
        if len(value) <= MAX_UNKNOWNS and height <= MAX_EXPONENT:
            self._solved[number] = value
        else:
            self._solved.pop(number, None)
