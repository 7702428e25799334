"""Points that meet the assumptions. Variables are set one at a time, and an equality is solved, not sampled."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from flint import ctx, fmpq

from flexsym.core.claim import Claim
from flexsym.kernel.arithmetic import Value, fraction, rational
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.context import Context
from flexsym.kernel.terms import ONE, RANGES, RELATIONS, Node, make, minus, num, sym
from flexsym.prover.numerics.estimates import Estimator
from flexsym.prover.witnesses.systems import roots_of, system_points

Point = dict[str, Node]  # exact values, with no symbols in them
Wishes = Callable[[str], Iterable[Fraction | Node]]
SIMPLE = list(map(Fraction, "1 2 3 0 -1 1/2 -2 4 -1/2 5 3/2 1/3 1/4 10 3/4 -3 1/10".split()))  # noqa: SIM905
_LAST_OPTIONS = [*SIMPLE, *(Fraction(10) ** k for k in (2, -2, 3, -3, 6, -6))]
_SHARES = [Fraction(1, 2)] * 3 + [Fraction(1, 4), Fraction(3, 4), Fraction(1, 10), Fraction(9, 10)]  # of a gap
MANY_NAMES = 7  # in an equality; then arbitrary values seldom meet the other facts, and say little about its roots
_E = Node("const", (), "e")


def integers_of(claim: Claim) -> frozenset[str]:
    return frozenset(fact.args[0].value for fact in claim.assume if fact.op == "integer" and fact.args[0].op == "sym")


@lru_cache(maxsize=4096)
def _degree(node: Node, name: str) -> int:
    """0 if the tree is free of `name`, 1 if it is plainly linear in it, and more otherwise."""
    if name not in node.free or node.op == "sym":
        return int(name in node.free)
    parts = [_degree(arg, name) for arg in node.args]
    if node.op in ("add", "neg"):
        return max(parts)
    return sum(parts) if node.op == "mul" or (node.op == "div" and not parts[1]) else 2


def _implied(facts: list[Node]) -> list[Node]:
    """x < z from x < y < z, so that a squeezed variable finds room whenever its turn comes."""
    plain = [f for f in facts if f.op in ("<", "<=", ">", ">=") and all(side.op == "sym" for side in f.args)]
    links = {(f.args if "<" in f.op else f.args[::-1], "=" not in f.op): None for f in plain[:12]}
    known = len(links)
    for middle in dict.fromkeys(side for fact in plain[:12] for side in fact.args):
        below, above = ([(pair[1 - k], strict) for pair, strict in links if pair[k] == middle] for k in (1, 0))
        links |= {((x, z), one or two): None for x, one in below for z, two in above if x != z}
    return [make("<" if strict else "<=", *pair) for pair, strict in list(links)[known:]]


class Sampler:
    def __init__(self, claim: Claim, budget: Budget, solves: int = 12) -> None:
        self.evaluator, self.budget = Estimator(budget, ties=True), budget
        self.region = claim.about(Node("add", tuple(map(sym, claim.names))))  # all of the claim that matters here
        self.random = random.Random(0)
        self.integers = integers_of(claim)
        self.facts = [fact for fact in claim.assume if not (fact.op == "integer" and fact.args[0].op == "sym")]
        self.facts += _implied(self.facts)
        self.solved: dict[str, Node] = {}
        for fact in (fact for fact in self.facts if fact.op == "="):
            self.solved |= dict.fromkeys(self._unknowns(fact, claim.names)[:1], fact)
        self.order = [name for name in claim.names if name not in self.solved]
        while waiting := [name for name in self.solved if name not in self.order]:
            self.order.append(min(waiting, key=lambda name: len(self.solved[name].free - set(self.order))))
        self.due: dict[str, list[Node]] = {name: [] for name in self.order}  # the facts that wait for this variable
        for fact in self.facts:
            if fact.free:
                self.due[max(fact.free, key=self.order.index)].append(fact)
        self.solves = solves  # the calls of SymPy's solver that are left

    def _unknowns(self, equality: Node, names: list[str]) -> list[str]:
        """The variables that an equality may be solved for, the most promising first."""
        alone = [side.value for side in equality.args if side.op == "sym"]
        counts = [node.value for node in equality.walk() if node.op == "sym"]
        options = sorted(
            equality.free - set(self.solved), key=lambda n: (n not in alone[:1], n in self.integers, counts.count(n), n)
        )
        if alone or len(options) < 4 or equality.has(*RANGES):
            return options
        # In a + b + c = d with all positive, only d has a root in its range whatever the others are.
        others = tuple(fact for fact in self.facts if fact.op != "=" and not fact.has(*RANGES))
        probes = _probes(Claim(self.region.statement, others), ctx.prec) if len(options) >= MANY_NAMES else []
        if not probes:
            probes = [{name: fmpq(2 + (k * step) % 7, 2) for k, name in enumerate(names)} for step in (1, 3, 6)]
        fitting = [0] * len(options)
        for k, name in enumerate(options):
            own = [fact for fact in self.facts if fact.free == {name}]
            for probe in probes:
                if (root := self._line(equality, name, probe)) is not None:
                    with suppress(GiveUp):
                        fitting[k] += all(self.evaluator.truth(fact, {name: rational(root)}) for fact in own)
            if fitting[k] == len(probes):
                break
        best = max(range(len(options)), key=lambda k: fitting[k] - (options[k] in self.integers) * len(probes))
        return options if fitting[0] == fitting[best] else [options[best]]

    def _line(self, relation: Node, name: str, values: Mapping[str, Value]) -> Fraction | None:
        """The value of `name` that makes the two sides equal, if the relation seems linear in it."""
        for side, other in (relation.args, relation.args[::-1]):
            if side.op == "sym" and side.value == name and other.op == "num":
                return other.value  # type: ignore[no-any-return]
        with suppress(GiveUp):
            gap = minus(*relation.args)
            a, b, c = (self.evaluator.value(gap, {**values, name: fmpq(k)}) for k in (1, 2, 5))
            if all(isinstance(v, fmpq) for v in (a, b, c)) and a != b and 4 * (b - a) == c - a:
                return 1 - fraction(a / (b - a))
            if not isinstance(a - b, fmpq) and (4 * (b - a) - c + a).contains(0) and a != b:
                return (1 - fraction(a / (b - a))).limit_denominator(10**6)
        return None

    def _solutions(
        self, equality: Node, name: str, point: Point, values: Mapping[str, Value]
    ) -> Iterator[Fraction | Node]:
        for side, other in (equality.args, equality.args[::-1]):
            if side.op == "sym" and side.value == name and name not in other.free:
                yield other.put(point)
                return
        root = self._line(equality, name, values)
        gap = minus(*equality.args)
        with suppress(GiveUp):
            miss = None if root is None else self.evaluator.value(gap, {**values, name: rational(root)})
            if root is not None and isinstance(miss, fmpq) and miss == 0:
                yield root
                return
        gap = gap.put(point)
        if root is not None:
            first, second = (gap.put({name: num(k)}) for k in (1, 2))
            yield minus(ONE, make("div", first, minus(second, first)))
        elif any(part.op == "pow" and part.args[0] != _E and name in part.args[1].free for part in gap.walk()):
            with suppress(GiveUp):  # SymPy would take 11^(x/4) for a polynomial in a root of 11, and write that out
                yield from roots_of(Context(Budget(0.1)), gap, sym(name))
        elif (
            _degree(gap, name) > 1
            and self.solves
            and not gap.has("sum", "product", "integral", "apply", "index")
            and gap.size < 300
        ):
            from flexsym.prover.witnesses.exact_roots import exact_roots

            self.solves -= 1
            yield from exact_roots(gap, name)

    def _options(
        self, name: str, due: list[Node], point: Point, values: Mapping[str, Value], wishes: Wishes
    ) -> Iterator[Fraction | Node]:
        for equality in [fact for fact in due if fact.op == "="][:1]:
            solved = False
            for solution in self._solutions(equality, name, point, values):
                solved = True
                yield solution
            is_line = all(_degree(side, name) <= 1 for side in equality.args)
            if solved and (is_line or self._line(equality, name, values) is not None):
                return  # a line has no other root
        yield from wishes(name)
        lines = (self._line(fact, name, values) for fact in due if fact.op in RELATIONS)
        roots = sorted({root for root in lines if root is not None})
        share = self.random.choice(_SHARES)
        near = [low + share * (high - low) for low, high in zip(roots, roots[1:], strict=False)]
        near += [root + step for root in roots for step in (1, -1, 0, root, -root / 2)]
        yield from (
            [Fraction(value.__floor__() + k) for value in near for k in (0, 1)] if name in self.integers else near
        )
        yield from _LAST_OPTIONS

    def build(self, wishes: Wishes, tries: int = 60) -> Point | None:
        """The first point found by giving each variable the first of its wishes that fits, going back when stuck."""
        left = [tries + 25 * len(self.order)]

        def extend(point: Point, values: dict[str, Value], blamed: set[str]) -> Point | None:
            """On failure, `blamed` gains the variables at fault, so that no other is tried again in vain."""
            if len(point) == len(self.order):
                return point
            name, fitted = self.order[len(point)], 0
            due = self.due[name]
            shortest_first = sorted(due, key=lambda fact: fact.size)
            for option in self._options(name, due, point, values, wishes):
                left[0] -= 1
                if left[0] < 0 or fitted == 3:
                    break
                try:
                    value = self.evaluator.value(option, {}) if isinstance(option, Node) else rational(option)
                    exact, more = isinstance(value, fmpq), {**values, name: value}
                    if name in self.integers and not (exact and value.q == 1):
                        continue
                    broken = next((fact for fact in shortest_first if not self.evaluator.truth(fact, more)), None)
                except GiveUp:
                    blamed.update(*(fact.free for fact in due))
                    continue
                if broken:
                    blamed.update(broken.free)
                    continue
                fitted, deeper = fitted + 1, set[str]()
                chosen = option if isinstance(option, Node) else num(option)
                if exact and chosen.op != "num":
                    chosen = num(fraction(value))
                found = extend({**point, name: chosen}, more, deeper)
                if found is not None:
                    return found
                if name not in deeper:
                    blamed.clear()
                    blamed.update(deeper)
                    break
                blamed.update(deeper, *(fact.free for fact in due))
            return None

        with suppress(GiveUp):
            if all(self.evaluator.truth(fact, {}) for fact in self.facts if not fact.free):
                return extend({}, {}, set())
        return None

    def near(self, target: Mapping[str, Fraction | Node]) -> Point | None:
        return self.build(lambda name: [target[name]] if name in target else [])

    def nth_simple(self, k: int) -> Point | None:
        if k < 7:
            return self.build(lambda name: [SIMPLE[(k + self.order.index(name) * (k % 2)) % 7]])
        return self.build(lambda name: self.random.sample(SIMPLE[: 3 + 2 * k], 4))

    def simple(self, count: int) -> Iterator[Point]:
        """Points of small whole numbers and halves, the plainest first."""
        sampler, points = _simple_points(self.region, self.budget.effort, ctx.prec)
        seen = []
        for k in range(count):
            if k == len(points):
                points.append(sampler.nth_simple(k))
            if (point := points[k]) is not None and point not in seen:
                seen.append(point)
                yield dict(point)
        if not seen and self.solved:
            yield from filter(None, map(self.near, system_points(self.facts)))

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


@lru_cache(maxsize=512)
def _simple_points(region: Claim, effort: float, precision: int) -> tuple[Sampler, list[Point | None]]:
    """Many claims have the same variables and assumptions, so they share the simple points that were found so far."""
    return Sampler(region, Budget(effort)), []


@lru_cache(maxsize=256)
def _probes(region: Claim, precision: int) -> list[dict[str, Value]]:
    """The values at a few simple points of a region that has no equality."""
    sampler = Sampler(region, Budget())
    with suppress(GiveUp):
        points = filter(None, map(sampler.nth_simple, range(3)))
        return [{name: sampler.evaluator.value(node, {}) for name, node in point.items()} for point in points]
    return []
