"""Power series in one small quantity, with formulas as coefficients."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from math import factorial

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ONE, ZERO, Node, make, num, sym
from flexsym.manuscripts.algebra.quantities import negative, over, plus, times

SMALL = sym("ε")
_SPARE = 3  # terms kept beyond those asked for, since a division by the small quantity uses some up
_MAX_SIZE = 6_000  # nodes in a coefficient


@dataclass(frozen=True)
class Series:
    """Σ terms[k] ε^k, right for every power below `precision`."""

    terms: Mapping[int, Node]
    precision: int

    @staticmethod
    def of(terms: Mapping[int, Node], precision: int) -> Series:
        kept = {k: term for k, term in terms.items() if k < precision and term != ZERO}
        if any(term.size > _MAX_SIZE for term in kept.values()):
            raise GiveUp("the series is too large")
        return Series(kept, precision)

    @property
    def lowest(self) -> int:
        return min(self.terms, default=self.precision)

    def __add__(self, other: Series) -> Series:
        powers = sorted({*self.terms, *other.terms})
        terms = {k: plus(self.terms.get(k, ZERO), other.terms.get(k, ZERO)) for k in powers}
        return Series.of(terms, min(self.precision, other.precision))

    def __mul__(self, other: Series) -> Series:
        precision = min(self.precision + other.lowest, other.precision + self.lowest)
        terms: dict[int, Node] = {}
        for i, a in self.terms.items():
            for j, b in other.terms.items():
                if i + j < precision:
                    terms[i + j] = plus(terms.get(i + j, ZERO), times(a, b))
        return Series.of(terms, precision)

    def scaled(self, factor: Node, shift: int = 0) -> Series:
        return Series.of({k + shift: times(factor, term) for k, term in self.terms.items()}, self.precision + shift)

    def into(self, coefficients: list[Node]) -> Series:
        """Σ coefficients[k] self^k, for a series that vanishes with ε."""
        total = power = Series.of({0: ONE}, min(self.precision, len(coefficients)))
        total = total.scaled(coefficients[0])
        for coefficient in coefficients[1:]:
            power *= self
            total += power.scaled(coefficient)
        return total

    def split(self) -> tuple[Node, Series]:
        """The first coefficient c, and the series u for which this one is c ε^lowest (1 + u)."""
        if not self.terms:
            raise GiveUp("the first term of a series is not known")
        first = self.terms[self.lowest]
        rest = {k - self.lowest: over(term, first) for k, term in self.terms.items() if k > self.lowest}
        return first, Series.of(rest, self.precision - self.lowest)


def _binomials(exponent: Node, count: int) -> list[Node]:
    found = [ONE]
    for k in range(1, count):
        found.append(times(found[-1], times(plus(exponent, num(1 - k)), num(Fraction(1, k)))))
    return found


def _exp_coefficients(count: int) -> list[Node]:
    return [num(Fraction(1, factorial(k))) for k in range(count)]


def _log_coefficients(count: int) -> list[Node]:
    return [ZERO, *(num(Fraction((-1) ** (k + 1), k)) for k in range(1, count))]


def _raised(base: Series, exponent: Node, count: int) -> Series:
    if exponent.op == "num" and exponent.value in range(1, 7):
        return reduce(Series.__mul__, [base] * int(exponent.value))
    first, rest = base.split()
    shift = base.lowest * exponent.value if exponent.op == "num" else Fraction(base.lowest)
    if shift.denominator != 1 or (base.lowest and exponent.op != "num"):
        raise GiveUp("a power of the small quantity is not whole")
    factor = ONE if first == ONE else make("pow", first, exponent)
    return rest.into(_binomials(exponent, count)).scaled(factor, int(shift))


@lru_cache(maxsize=4096)
def _series(node: Node, count: int) -> Series:
    if SMALL.value not in node.free:
        return Series.of({0: node}, count)
    if node == SMALL:
        return Series.of({1: ONE}, count + 1)
    if node.op == "pow" and SMALL.value in node.args[1].free:
        return _series(make("exp", times(node.args[1], make("log", node.args[0]))), count)
    if node.op not in ("add", "mul", "neg", "div", "pow", "sqrt", "exp", "log"):
        raise GiveUp(f"{node.op} is not expanded")
    first = _series(node.args[0], count)
    match node.op:
        case "add" | "mul":
            others = (_series(arg, count) for arg in node.args[1:])
            return reduce(Series.__add__ if node.op == "add" else Series.__mul__, others, first)
        case "neg":
            return first.scaled(num(-1))
        case "div":
            return first * _raised(_series(node.args[1], count), num(-1), count)
        case "pow" | "sqrt":
            return _raised(first, node.args[1] if node.op == "pow" else num(Fraction(1, 2)), count)
        case "exp" if first.lowest >= 0:
            constant = first.terms.get(0, ZERO)
            rest = Series.of({k: term for k, term in first.terms.items() if k}, first.precision)
            return rest.into(_exp_coefficients(count)).scaled(ONE if constant == ZERO else make("exp", constant))
        case "log" if first.lowest == 0:
            constant, rest = first.split()
            return rest.into([ZERO if constant == ONE else make("log", constant), *_log_coefficients(count)[1:]])
    raise GiveUp("the series has a singularity")


def terms_up_to(node: Node, order: int) -> dict[int, Node]:
    """The coefficient of each power of SMALL up to `order`. Raises GiveUp where there is no such series.

    A coefficient may be zero without looking so. One that is divided by is then undefined, and nothing is proved.

    >>> from flexsym.syntax.readings import read
    >>> {k: str(term) for k, term in terms_up_to(read("(exp(x) - 1)/x").put({"x": SMALL}), 1).items()}
    {-1: '1 - 1', 0: '1', 1: '0.5'}
    """
    series = _series(node, order + 1 + _SPARE)
    if series.precision <= order:
        raise GiveUp("too few terms of the series are known")
    return {k: term for k, term in sorted(series.terms.items()) if k <= order}


def _powers(u: Node, coefficients: list[Node]) -> Iterator[Node]:
    for k, coefficient in enumerate(coefficients):
        yield times(coefficient, make("pow", u, num(k))) if k else coefficient


def with_polynomials(node: Node, order: int) -> Node:
    """With each exp(u), and each log(1 + u), replaced by its Taylor polynomial in u."""

    def polynomial(part: Node) -> Node:
        if part.op == "exp":
            return plus(*_powers(part.args[0], _exp_coefficients(order + 1)))
        if part.op == "log":
            return plus(*_powers(plus(part.args[0], negative(ONE)), _log_coefficients(order + 1)))
        return part

    return node.rewrite(polynomial)
