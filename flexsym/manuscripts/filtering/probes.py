"""The values of a formula at many random points at once.

An array's last axis runs over the points, and the one before it over the variants of a formula. Each sum or integral
around a part adds an axis in front. A symbol's values depend on its name alone, so parts are evaluated once.
"""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flexsym.kernel.terms import ENDLESS, INEQUALITIES, RANGES, ZERO, Node, minus
from flexsym.manuscripts.algebra.quantities import INFINITY, inverted, is_statistic
from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.filtering import numerical
from flexsym.manuscripts.filtering.numerical import Array as Array

Bound = Mapping[str, Array]
COUNT = 48  # points
_TERMS = 300  # of an infinite sum
_MAX_CELLS = 3_000_000  # in one array
_MAX_CACHED = 100_000
_MAX_SUBSETS = 16
_STEP = 1e-4  # of a numerical derivative, relative to the variable
_NAN = np.full((1, 1), np.nan)


def _factorial(n: Array) -> Array:
    table = np.array([*map(float, map(math.factorial, range(171))), np.inf])
    whole = (n >= 0) & (n == np.round(n))
    return np.where(whole, table[np.clip(np.where(whole, n, 0), 0, 171).astype(int)], np.nan)


def _binomial(n: Array, k: Array) -> Array:
    return np.where(k > n, 0, _factorial(n) / _factorial(k) / _factorial(abs(n - k)))


OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": lambda *terms: reduce(np.add, terms), "mul": lambda *factors: reduce(np.multiply, factors),
    "min": lambda *args: reduce(np.minimum, args), "max": lambda *args: reduce(np.maximum, args),
    "neg": np.negative, "div": np.divide, "pow": np.power, "sqrt": np.sqrt, "exp": np.exp, "log": np.log,
    "abs": np.abs, "sign": np.sign, "floor": np.floor, "ceil": np.ceil, "factorial": _factorial, "binomial": _binomial,
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "atan": np.arctan, "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "erf": np.vectorize(math.erf, otypes=[float]), "erfc": np.vectorize(math.erfc, otypes=[float]),
    "normal_pdf": lambda u: np.exp(-u * u / 2) / math.sqrt(2 * math.pi),
    "normal_cdf": np.vectorize(lambda u: math.erfc(-u / math.sqrt(2)) / 2, otypes=[float]),
    "cot": lambda u: 1 / np.tan(u), "sec": lambda u: 1 / np.cos(u), "csc": lambda u: 1 / np.sin(u),
    "coth": lambda u: 1 / np.tanh(u), "sech": lambda u: 1 / np.cosh(u), "csch": lambda u: 1 / np.sinh(u),
    "asin": np.arcsin, "acos": np.arccos, "asinh": np.arcsinh, "acosh": np.arccosh, "atanh": np.arctanh,
    "acot": lambda u: np.arctan(1 / u), "asec": lambda u: np.arccos(1 / u), "acsc": lambda u: np.arcsin(1 / u),
    "acoth": lambda u: np.arctanh(1 / u), "asech": lambda u: np.arccosh(1 / u), "acsch": lambda u: np.arcsinh(1 / u),
}  # fmt: skip
_TESTS: dict[str, Callable[..., Any]] = {
    "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal, "=": np.equal, "!=": np.not_equal,
    "and": lambda *parts: reduce(np.logical_and, parts, np.ones((1, 1), bool)),
    "or": lambda *parts: reduce(np.logical_or, parts, np.zeros((1, 1), bool)),
    "not": np.logical_not, "integer": lambda value: value == np.round(value),
}  # fmt: skip
_PIECEWISE = ("abs", "sign", "min", "max", "cases", "sqrt", "floor", "ceil", "pow")


@lru_cache(maxsize=4096)
def _drawn(name: str) -> Array:
    return np.random.default_rng(zlib.crc32(name.encode())).random((1, COUNT))


class Fit(IntEnum):
    NONE = 0
    PARTLY = 1  # at some of the points, as sqrt(x^2) = x does
    WHOLLY = 2


@dataclass(slots=True)
class _Comparison:
    """Of the two sides of an equality."""

    fit: Fit
    defined: int  # the points at which both have a value
    fingerprint: bytes = b""  # once it is asked for


class Points:
    """`columns` picks some of the points."""

    def __init__(self, symbols: Symbols, columns: Sequence[int] = range(COUNT)) -> None:
        self.symbols, self.columns = symbols, list(columns)
        self._known: dict[Node, Array] = {}
        self._draws: dict[str, Array] = {}
        self._comparisons: dict[Node, _Comparison] = {}
        self._subsets: dict[tuple[int, ...], Points] = {}
        self.fitting_rows: dict[object, list[int]] = {}  # for `misses.guessed_edits`
        self.solutions: dict[tuple[Node, Node], tuple[Node | None, dict[Node, bool]]] = {}  # for `scope.solved`

    def _uniform(self, name: str) -> Array:
        if name not in self._draws:
            self._draws[name] = _drawn(name)[:, self.columns]
        return self._draws[name]

    def _symbol(self, name: str) -> Array:
        if name in self.symbols.integers or name in self.symbols.counts:
            return np.floor(4 + 6 * self._uniform(name))
        return 0.12 * 28 ** self._uniform(name)

    def _call(self, name: str, args: list[Array]) -> Array:
        """An unknown function is a mixture of two decaying exponentials, and a distribution is 1 less one."""
        stem, *marks = name.split("'")
        share = 0.2 + 0.6 * self._uniform(stem + " share")
        total = np.zeros((1, 1))
        for part, weight in enumerate((share, 1 - share)):
            rates = [0.25 + 0.5 * part + 0.3 * self._uniform(f"{stem} {part} {k}") for k in range(len(args))]
            for mark in marks:
                weight = -weight * rates[int(mark)]
            total = total + weight * np.exp(-sum(rate * arg for rate, arg in zip(rates, args, strict=True)))
        if stem in self.symbols.densities.values():
            return -total if marks else 1 - total
        return total

    def _member(self, name: str, args: list[Array]) -> Array:
        phase = 7 * self._uniform(name + " member") + sum((1.3 + 0.9 * k) * arg for k, arg in enumerate(args))
        return 0.9 + 0.6 * np.sin(phase)

    def _series(self, node: Node, bound: Bound, rank: int) -> Array:
        endless = node.args[2] == INFINITY
        low = self._value(node.args[1], bound, rank)
        high = low + _TERMS if endless else self._value(node.args[2], bound, rank)
        longest = np.max(high - low)
        if not longest <= _TERMS or np.any(low != np.round(low)) or np.any(high != np.round(high)):
            return _NAN
        index = low + np.arange(max(longest, 0) + 1).reshape(-1, *[1] * rank)
        terms = self._inside(node, index, bound, rank)
        if node.op == "product":
            return _NAN if endless else np.prod(np.where(index <= high, terms, 1), axis=0)
        terms = np.where(index <= high, terms, 0)
        total = np.sum(terms, axis=0)
        return np.where(np.abs(terms[-3:]).max(axis=0) <= 1e-13 * np.abs(total), total, np.nan) if endless else total

    def _kinks(self, node: Node, bound: Bound, rank: int) -> list[Array]:
        """Where the integrand changes from one formula to another, if that is at the root of a linear function."""
        gaps = [part.args[0] for part in node.args[0].walk() if part.op == "abs"]
        gaps += [minus(*part.args[:2]) for part in node.args[0].walk() if part.op in ("min", "max", *INEQUALITIES)]
        found = []
        for gap in [gap for gap in dict.fromkeys(gaps) if node.value in gap.free][:3]:
            first, second = (self._value(gap, {**bound, node.value: np.full((1, 1), x)}, rank) for x in (1.0, 2.0))
            found.append(1 - first / (second - first))
        return found

    def _integral(self, node: Node, bound: Bound, rank: int) -> Array:
        low, high = (None if end in ENDLESS else self._value(end, bound, rank) for end in node.args[1:])
        if node.args[1] == INFINITY or node.args[2] == -INFINITY:
            return _NAN
        kinks = self._kinks(node, bound, rank) if node.has("abs", "min", "max", "cases") else []
        return numerical.integral(lambda places: self._inside(node, places, bound, rank), low, high, kinks, rank)

    def _limit(self, node: Node, bound: Bound, rank: int) -> Array:
        body, place, side = node.args
        point = np.zeros((1, 1)) if place in ENDLESS else self._value(place, bound, rank)
        way = -1 if place == -INFINITY or side.value < 0 else 1

        def near(distance: float) -> Array:
            step = way / distance if place in ENDLESS else way * distance
            return self._value(body, {**bound, node.value: point + step}, rank)

        return numerical.limit(near, 1e-100 if place in (ZERO, *ENDLESS) else 1e-14)

    def _inside(self, node: Node, places: Array, bound: Bound, rank: int) -> Array:
        around = np.broadcast_shapes(*(value.shape[:-1] for value in bound.values()))  # of the sums that hold this one
        cells = len(self.columns) * len(places) * math.prod(around)
        variants = max((len(part.value) for part in node.walk() if part.op == "variants"), default=1)
        if cells * variants > _MAX_CELLS:
            return _NAN
        return self._value(node.args[0], {**bound, node.value: places}, rank + 1)

    def _slope(self, node: Node, bound: Bound, rank: int) -> Array:
        place = bound[node.value] if node.value in bound else self._symbol(node.value)
        step = _STEP * (np.abs(place) + 0.1)
        after, before = (self._value(node.args[0], {**bound, node.value: place + h}, rank) for h in (step, -step))
        return (after - before) / (2 * step)

    def _computed(self, node: Node, bound: Bound, rank: int) -> Any:
        op = node.op
        if op == "sym":
            return bound[node.value] if node.value in bound else self._symbol(node.value)
        if op == "num":
            return np.full((1, 1), float(node.value) if abs(node.value) < 1e300 else np.inf)
        if op == "const":
            return np.full((1, 1), {"e": np.e, "pi": np.pi, "inf": np.inf}[node.value])
        if is_statistic(node):  # its arguments may be equal without looking so
            return self._member(node.value, [np.arctan(self._value(arg, bound, rank)) * 3 for arg in node.args])
        if op == "opaque":
            own = 0.12 * 12 ** self._uniform(str(node))
            return own * self._member(str(node), [bound[name] for name in sorted(node.free & bound.keys())])
        if op in RANGES:
            return self._integral(node, bound, rank) if op == "integral" else self._series(node, bound, rank)
        if op == "limit":
            return self._limit(node, bound, rank)
        if op == "diff":
            return self._slope(node, bound, rank)
        if op == "at":
            return self._value(node.args[0], {**bound, node.value: self._value(node.args[1], bound, rank)}, rank)
        args = [self._value(arg, bound, rank) for arg in node.args]
        if op in OPERATIONS or op in _TESTS:
            return (OPERATIONS.get(op) or _TESTS[op])(*args)
        if op == "variants":
            return node.value.values(args)
        if op == "cases":
            result = _NAN
            for value, condition in reversed(list(zip(args[::2], args[1::2], strict=True))):
                result = np.where(condition, value, result)
            return result
        if function := inverted(node):
            return numerical.inverse(lambda place: self._call(function, [place]), args[0] + 0 * self._uniform(function))
        if op in ("apply", "index"):
            return self._call(node.value, args) if op == "apply" else self._member(node.value, args)
        return _NAN

    def _value(self, node: Node, bound: Bound, rank: int) -> Array:
        if (bound and not node.free.isdisjoint(bound)) or "variants" in node.ops:
            return self._computed(node, bound, rank)  # type: ignore[no-any-return]
        found = self._known.get(node)
        if found is None:
            found = self._known[node] = self._computed(node, {}, 2)
        return found

    def subset(self, columns: tuple[int, ...]) -> Points:
        if columns not in self._subsets:
            if len(self._subsets) >= _MAX_SUBSETS:
                self._subsets.clear()
            self._subsets[columns] = Points(self.symbols, columns)
        return self._subsets[columns]

    def value(self, node: Node) -> Array:
        """One row for each variant, and one column for each point. It is not finite where the formula is undefined."""
        found = self._known.get(node)
        if found is None:
            if len(self._known) > _MAX_CACHED:
                for table in (self._known, self._comparisons, self.solutions, self.fitting_rows):
                    table.clear()
            with np.errstate(all="ignore"):
                found = self._value(node, {}, 2)
        return found if found.shape[1] > 1 else found.repeat(len(self.columns), axis=1)

    def count_positive(self, node: Node) -> int:
        return int(np.count_nonzero(self.value(node) > 0))

    def agreement(self, equality: Node, tolerance: float) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Where both sides are defined, and where they agree."""
        left, right = map(self.value, equality.args)
        if equality.has("limit") and any(side in ENDLESS for side in equality.args):
            return ~np.isnan(left) & ~np.isnan(right), left == right
        with np.errstate(all="ignore"):
            defined = np.isfinite(left) & np.isfinite(right)
            return defined, defined & (np.abs(left - right) <= tolerance * (np.abs(left) + np.abs(right) + 1e-3))

    def _compared(self, equality: Node) -> _Comparison:
        found = self._comparisons.get(equality)
        if found is None:
            defined, agreed = self.agreement(equality, 1e-6 if equality.has("integral", "limit") else 1e-9)
            count = int(np.count_nonzero(defined))
            found = _Comparison(self._fit(equality, count, agreed), count)
            if not equality.has("variants"):
                self._comparisons[equality] = found
        return found

    def fit(self, claim: Node) -> Fit:
        """How well an equality, or several joined by `and`, seems to hold."""
        return min(map(self.fit, claim.args)) if claim.op == "and" else self._compared(claim).fit

    def _fit(self, claim: Node, defined: int, agreed: NDArray[np.bool_]) -> Fit:
        count = np.count_nonzero(agreed)
        if count < 3:
            return Fit.NONE
        if count >= (0.6 if claim.has("integral", "limit") else 0.9) * defined:
            return Fit.WHOLLY
        if (
            ZERO not in claim.args
            and (agreed & (np.abs(self.value(claim.args[0])) > 1e-5)).sum() < 3
            and claim.has("pow")
        ):
            return Fit.NONE  # they agree only in being tiny
        pieces = [part for part in claim.walk() if part.op in _PIECEWISE]
        if any(part.op != "pow" or part.args[1].op == "div" for part in pieces):
            return Fit.PARTLY
        return Fit.NONE

    def is_testable(self, claim: Node) -> bool:
        """Whether there are enough points at which a claim is defined for its failing to fit to mean anything."""
        parts = claim.args if claim.op == "and" else (claim,)
        return all(self._compared(part).defined >= 3 for part in parts)

    def fingerprint(self, claim: Node) -> bytes:
        """The same for two claims whose sides differ by the same amounts."""
        if claim.op == "and":
            return b"".join(map(self.fingerprint, claim.args))
        known = self._compared(claim)
        if not known.fingerprint:
            with np.errstate(all="ignore"):
                gaps = np.abs(self.value(claim.args[0])[0] - self.value(claim.args[1])[0]).astype(np.float32).round(5)
            known.fingerprint = np.fmax(gaps, 0).tobytes()  # with 0 for NaN
        return known.fingerprint
