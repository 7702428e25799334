"""Points that meet the assumptions. Variables are set one at a time, and an equality is solved, not sampled."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

import sympy as sp
from flint import fmpq

from flexsym.core.claim import Claim
from flexsym.core.errors import InputError
from flexsym.core.tree import ONE, RELATIONS, Node, make, minus, num
from flexsym.proving.algebra.polynomials import is_expandable
from flexsym.proving.budget import Budget, GiveUp
from flexsym.proving.context import Context
from flexsym.proving.lowering import lower
from flexsym.proving.numerics.balls import Evaluator, Value, fraction, rational
from flexsym.proving.prover import DECLINED
from flexsym.reading.symbolic import from_sympy

Point = dict[str, Node]  # exact values, with no symbols in them
Wishes = Callable[[str], Iterable[Fraction | Node]]
SIMPLE = [
    Fraction(text)
    for text in [
        "1",
        "2",
        "3",
        "0",
        "-1",
        "1/2",
        "-2",
        "4",
        "-1/2",
        "5",
        "3/2",
        "1/3",
        "1/4",
        "10",
        "3/4",
        "-3",
        "1/10",
    ]
]


def integers_of(claim: Claim) -> frozenset[str]:
    return frozenset(fact.args[0].value for fact in claim.assume if fact.op == "integer" and fact.args[0].op == "sym")


def _is_easy(expr: sp.Expr, x: sp.Symbol) -> bool:
    """Whether SymPy solves it at once. Its work cannot be counted, so it gets nothing else."""
    if any(abs(n.p) + n.q > 10**40 for n in expr.atoms(sp.Rational)):
        return False
    if any(call.has(x) and not isinstance(call, sp.exp | sp.log | sp.Abs) for call in expr.atoms(sp.Function)):
        return False
    powers = [power.exp for power in expr.atoms(sp.Pow) if power.base.has(x)]
    calls = [call for call in expr.atoms(sp.Function, sp.Pow) if (call.exp if call.is_Pow else call).has(x)]
    if expr.count(x) == 1:
        return all(power.is_Rational and abs(power.p) <= 4 for power in powers)
    return not calls and all(power in (2, sp.S.Half) for power in powers) and len(powers) <= 2


class Sampler:
    def __init__(self, claim: Claim, budget: Budget) -> None:
        self.evaluator, self.budget = Evaluator(budget, ties=True), budget
        self.random = random.Random(0)
        self.integers = integers_of(claim)
        self.facts = [fact for fact in claim.assume if not (fact.op == "integer" and fact.args[0].op == "sym")]
        self.solved: dict[str, Node] = {}
        for fact in (fact for fact in self.facts if fact.op == "="):
            alone = [side.value for side in fact.args if side.op == "sym"]
            counts = [node.value for node in fact.walk() if node.op == "sym"]
            options = sorted(
                fact.free - set(self.solved), key=lambda n: (n not in alone[:1], n in self.integers, counts.count(n), n)
            )
            self.solved |= dict.fromkeys(options[:1], fact)
        self.order = [name for name in claim.names if name not in self.solved]
        while waiting := [name for name in self.solved if name not in self.order]:
            self.order.append(min(waiting, key=lambda name: len(self.solved[name].free - set(self.order))))
        self.solves = 12  # calls of SymPy's solver

    def _line(self, relation: Node, name: str, values: Mapping[str, Value]) -> Fraction | None:
        """The value of `name` that makes the two sides equal, if the relation seems linear in it."""
        with suppress(GiveUp):
            gap = minus(*relation.args)
            a, b, c = (self.evaluator.value(gap, {**values, name: fmpq(k)}) for k in (1, 2, 5))
            if all(isinstance(v, fmpq) for v in (a, b, c)) and a != b and 4 * (b - a) == c - a:
                return 1 - fraction(a / (b - a))
            if not isinstance(a - b, fmpq) and (4 * (b - a) - c + a).contains(0) and a != b:
                return (1 - fraction(a / (b - a))).limit_denominator(10**6)
        return None

    def _solutions(self, equality: Node, name: str, point: Point, values: Mapping[str, Value]) -> Iterator[Node]:
        for side, other in (equality.args, equality.args[::-1]):
            if side.op == "sym" and side.value == name and name not in other.free:
                yield other.put(point)
                return
        gap = minus(*equality.args).put(point)
        if self._line(equality, name, values) is not None:
            first, second = (gap.put({name: num(k)}) for k in (1, 2))
            yield minus(ONE, make("div", first, minus(second, first)))
        elif self.solves and not gap.has("sum", "product", "integral", "apply", "index") and gap.size < 300:
            self.solves -= 1
            x = sp.Symbol(name, real=True)
            with suppress(*DECLINED, InputError, sp.PolynomialError):
                expr = lower(gap, {name: x}, Context(self.budget))
                if not is_expandable(expr):
                    return
                top = sp.numer(sp.together(expr))
                plain = top.is_polynomial(x) and sp.Poly(top, x).domain in (sp.ZZ, sp.QQ)
                if plain and sp.degree(top, x) <= 30:
                    yield from map(from_sympy, reversed(sp.Poly(top, x).real_roots()))
                elif not plain and sp.count_ops(top) < 16 and _is_easy(top, x):
                    yield from map(from_sympy, sp.solve(top, x, check=False, simplify=False))

    def _options(
        self, name: str, due: list[Node], point: Point, values: Mapping[str, Value], wishes: Wishes
    ) -> Iterator[Fraction | Node]:
        for equality in [fact for fact in due if fact.op == "="][:1]:
            yield from self._solutions(equality, name, point, values)
        yield from wishes(name)
        lines = (self._line(fact, name, values) for fact in due if fact.op in RELATIONS)
        roots = sorted({root for root in lines if root is not None})
        share = self.random.choice(
            [Fraction(1, 2)] * 3 + [Fraction(1, 4), Fraction(3, 4), Fraction(1, 10), Fraction(9, 10)]
        )
        near = [low + share * (high - low) for low, high in zip(roots, roots[1:], strict=False)]
        near += [root + step for root in roots for step in (1, -1, 0, root, -root / 2)]
        yield from (
            [Fraction(value.__floor__() + k) for value in near for k in (0, 1)] if name in self.integers else near
        )
        yield from (*SIMPLE, *(Fraction(10) ** k for k in (2, -2, 3, -3, 6, -6)))

    def build(self, wishes: Wishes, tries: int = 60) -> Point | None:
        """The first point found by giving each variable the first of its wishes that fits, going back when stuck."""
        left = [tries + 25 * len(self.order)]

        def extend(point: Point, values: dict[str, Value]) -> Point | None:
            if len(point) == len(self.order):
                return point
            name = self.order[len(point)]
            due = [fact for fact in self.facts if name in fact.free and fact.free <= {name, *point}]
            fitted = 0
            for option in self._options(name, due, point, values, wishes):
                left[0] -= 1
                if left[0] < 0 or fitted == 3:
                    break
                with suppress(GiveUp):
                    value = self.evaluator.value(option, {}) if isinstance(option, Node) else rational(option)
                    exact = isinstance(value, fmpq)
                    more = {**values, name: value}
                    if name in self.integers and not (exact and value.q == 1):
                        continue
                    if all(self.evaluator.truth(fact, more) for fact in due):
                        fitted += 1
                        found = extend({**point, name: num(fraction(value)) if exact else option}, more)  # type: ignore[dict-item]
                        if found is not None:
                            return found
            return None

        with suppress(GiveUp):
            if all(self.evaluator.truth(fact, {}) for fact in self.facts if not fact.free):
                return extend({}, {})
        return None

    def near(self, target: Mapping[str, Fraction | Node]) -> Point | None:
        return self.build(lambda name: [target[name]] if name in target else [])

    def simple(self, count: int) -> Iterator[Point]:
        """Points of small whole numbers and halves, the plainest first."""
        seen = []
        for k in range(count):
            pool = SIMPLE[: 3 + 2 * k]
            if k < 7:
                point = self.build(lambda name: [SIMPLE[(k + self.order.index(name) * (k % 2)) % 7]])  # noqa: B023
            else:
                point = self.build(lambda name: self.random.sample(pool, 4))  # noqa: B023
            if point is not None and point not in seen:
                seen.append(point)
                yield point

    def scattered(self, landmarks: list[Fraction], reach: int) -> Point | None:
        """A point of any size up to 10^reach, often at or beside a landmark or a boundary."""

        def wishes(name: str) -> Iterator[Fraction]:
            for _ in range(6):
                size = Fraction(self.random.choice([1, 1, 2, 3, 5, 7, 9, 13, 37])) * Fraction(
                    10
                ) ** self.random.randint(-reach, reach)
                size *= self.random.choice([1, 1, -1])
                if self.random.random() < 0.35:
                    size = self.random.choice(landmarks) + self.random.choice([Fraction(0), size, size]) * (
                        abs(size) < 1
                    )
                yield (
                    Fraction(round(size if abs(size) >= 1 else 1 / size if size else 0))
                    if name in self.integers
                    else size
                )

        return self.build(wishes)
