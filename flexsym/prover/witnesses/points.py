"""Points that meet the assumptions. Variables are set one at a time, and an equality is solved, not sampled."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, repeat

from flint import ctx, fmpq

from flexsym.core.claim import Claim
from flexsym.kernel.arithmetic import Value, fraction, rational
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.context import Context
from flexsym.kernel.opening import whole_names
from flexsym.kernel.terms import ONE, RANGES, RELATIONS, Node, as_term, make, minus, num, sym
from flexsym.prover.numerics.estimates import Estimator
from flexsym.prover.witnesses.systems import roots_of, system_points

Point = dict[str, Node]  # exact values, with no symbols in them
Wishes = Callable[[str], Iterable[Fraction | Node]]
SIMPLE = list(map(Fraction, "1 2 3 0 -1 1/2 -2 4 -1/2 5 3/2 1/3 1/4 10 3/4 -3 1/10".split()))  # noqa: SIM905
_SIMPLE = list(map(num, SIMPLE))
_LAST_OPTIONS = [*_SIMPLE, *(num(Fraction(10) ** k) for k in (2, -2, 3, -3, 6, -6))]
_SHARES = [num(Fraction(share)) for share in ("1/2", "1/2", "1/2", "1/4", "3/4", "1/10", "9/10")]
MANY_NAMES = 7  # in an equality; then arbitrary values seldom meet the other facts, and say little about its roots
_E = Node("const", (), "e")


def integers_of(claim: Claim) -> frozenset[str]:
    return whole_names(claim.assume)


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


@lru_cache(maxsize=4096)
def _elementary_names(fact: Node) -> list[str]:
    """Its variables, if it is quick to evaluate and has the same value in every evaluator. Otherwise none."""
    return [] if fact.has(*RANGES, "apply", "index", "diff", "factorial", "binomial") else sorted(fact.free)


def _truth(evaluator: Estimator, fact: Node, values: Mapping[str, Value]) -> bool | None:
    try:
        return evaluator.truth(fact, values)
    except GiveUp:
        return None


def _line(evaluator: Estimator, relation: Node, name: str, values: Mapping[str, Value]) -> Fraction | None:
    """The value of `name` that makes the two sides equal, if the relation seems linear in it."""
    with suppress(GiveUp):
        gap = minus(*relation.args)
        a, b, c = (evaluator.value(gap, {**values, name: fmpq(k)}) for k in (1, 2, 5))
        if all(isinstance(v, fmpq) for v in (a, b, c)) and a != b and 4 * (b - a) == c - a:
            return 1 - fraction(a / (b - a))
        if not isinstance(a - b, fmpq) and (4 * (b - a) - c + a).contains(0) and a != b:
            return (1 - fraction(a / (b - a))).limit_denominator(10**6)
    return None


def _place(fact: Node, point: Point) -> tuple[Node, ...] | None:
    """The values of its variables, if these are rational and it is elementary. One that has no value yet gets 1."""
    place = tuple(map(point.get, _elementary_names(fact), repeat(ONE)))
    for value in place:
        if value.op != "num":
            return None
    return place or None


def _values(fact: Node, place: tuple[Node, ...]) -> dict[str, Value]:
    return {name: value.rational for name, value in zip(sorted(fact.free), place, strict=True)}


# Going back over the variables, and from claim to claim, a fact is met at the same place again and again.


@lru_cache(maxsize=65536)
def _truth_at(fact: Node, place: tuple[Node, ...], precision: int) -> bool | None:
    return _truth(Estimator(ties=True), fact, _values(fact, place))


@lru_cache(maxsize=16384)
def _line_at(relation: Node, name: str, place: tuple[Node, ...], precision: int) -> Node | None:
    root = _line(Estimator(ties=True), relation, name, _values(relation, place))
    return None if root is None else num(root)


@lru_cache(maxsize=4096)
def _around(roots: frozenset[Node], share: Node, whole: bool) -> list[Node]:
    """Values between the roots, at this share of each gap, and then beside them."""
    places = sorted(root.value for root in roots)
    near = [low + share.value * (high - low) for low, high in pairwise(places)]
    near += [place + step for place in places for step in (1, -1, 0, place, -place / 2)]
    return [num(math.floor(value) + k) for value in near for k in (0, 1)] if whole else list(map(num, near))


class _Schedule:
    """The order in which the variables of a region get their values, and the facts that each must then meet."""

    def __init__(self, region: Claim) -> None:
        self.integers = integers_of(region)
        self.facts = [fact for fact in region.assume if not (fact.op == "integer" and fact.args[0].op == "sym")]
        self.facts += _implied(self.facts)
        self.solved: dict[str, Node] = {}
        for fact in (fact for fact in self.facts if fact.op == "="):
            self.solved |= dict.fromkeys(self._unknowns(fact, region)[:1], fact)
        self.order = [name for name in region.names if name not in self.solved]
        while waiting := [name for name in self.solved if name not in self.order]:
            self.order.append(min(waiting, key=lambda name: len(self.solved[name].free - set(self.order))))
        self.due: dict[str, list[Node]] = {name: [] for name in self.order}  # the facts that wait for this variable
        for fact in self.facts:
            if fact.free:
                self.due[max(fact.free, key=self.order.index)].append(fact)
        self.tests = {  # the same facts, the smallest first
            name: [(fact, _elementary_names(fact)) for fact in sorted(due, key=lambda fact: fact.size)]
            for name, due in self.due.items()
        }
        self.tested = {name: frozenset().union(*[fact.free for fact in due]) for name, due in self.due.items()}

    def _unknowns(self, equality: Node, region: Claim) -> list[str]:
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
        probes = _probes(Claim(region.statement, others), ctx.prec) if len(options) >= MANY_NAMES else []
        if not probes:
            probes = [{name: fmpq(2 + (k * step) % 7, 2) for k, name in enumerate(region.names)} for step in (1, 3, 6)]
        evaluator, fitting = Estimator(ties=True), [0] * len(options)
        for k, name in enumerate(options):
            own = [fact for fact in self.facts if fact.free == {name}]
            for probe in probes:
                if (root := _line(evaluator, equality, name, probe)) is not None:
                    with suppress(GiveUp):
                        fitting[k] += all(evaluator.truth(fact, {name: rational(root)}) for fact in own)
            if fitting[k] == len(probes):
                break
        best = max(range(len(options)), key=lambda k: fitting[k] - (options[k] in self.integers) * len(probes))
        return options if fitting[0] == fitting[best] else [options[best]]


@lru_cache(maxsize=512)
def _schedule(region: Claim, precision: int) -> _Schedule:
    return _Schedule(region)


class Sampler:
    def __init__(self, claim: Claim, budget: Budget, solves: int = 12) -> None:
        self.evaluator, self.budget = Estimator(budget, ties=True), budget
        self.region = claim.about(Node("add", tuple(map(sym, claim.names))))  # all of the claim that matters here
        self.random = random.Random(0)
        self.schedule = schedule = _schedule(self.region, ctx.prec)
        self.order, self.solved, self.integers = schedule.order, schedule.solved, schedule.integers
        self.solves = solves  # the calls of SymPy's solver that are left

    def _root(self, relation: Node, name: str, point: Point, values: Mapping[str, Value]) -> Node | None:
        if place := _place(relation, point):
            return _line_at(relation, name, place, ctx.prec)
        root = _line(self.evaluator, relation, name, values)
        return None if root is None else num(root)

    def _at_fault(self, name: str, point: Point, values: Mapping[str, Value], all_rational: bool) -> frozenset[str]:
        """The variables of the first of its facts that fails, or those of all if one has no value."""
        precision, value_of = ctx.prec, point.__getitem__
        for fact, names in self.schedule.tests[name]:
            place = tuple(map(value_of, names)) if all_rational else _place(fact, point)
            truth = _truth_at(fact, place, precision) if place else _truth(self.evaluator, fact, values)
            if not truth:
                return self.schedule.tested[name] if truth is None else fact.free
        return frozenset()

    def _solutions(self, equality: Node, name: str, point: Point, values: Mapping[str, Value]) -> Iterator[Node]:
        for side, other in (equality.args, equality.args[::-1]):
            if side.op == "sym" and side.value == name and name not in other.free:
                yield other.put(point)
                return
        root = self._root(equality, name, point, values)
        gap = minus(*equality.args)
        with suppress(GiveUp):
            miss = None if root is None else self.evaluator.value(gap, {**values, name: root.rational})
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

    def _options(self, name: str, point: Point, values: Mapping[str, Value], wishes: Wishes) -> Iterator[Node]:
        due = self.schedule.due[name]
        for equality in [fact for fact in due if fact.op == "="][:1]:
            solved = False
            for solution in self._solutions(equality, name, point, values):
                solved = True
                yield solution
            is_line = all(_degree(side, name) <= 1 for side in equality.args)
            if solved and (is_line or self._root(equality, name, point, values) is not None):
                return  # a line has no other root
        yield from map(as_term, wishes(name))
        roots = [self._root(fact, name, point, values) for fact in due if fact.op in RELATIONS]
        yield from _around(frozenset(filter(None, roots)), self.random.choice(_SHARES), name in self.integers)
        yield from _LAST_OPTIONS

    def build(self, wishes: Wishes, tries: int = 60) -> Point | None:
        """The first point found by giving each variable the first of its wishes that fits, going back when stuck."""
        left = tries + 25 * len(self.order)

        def extend(point: Point, values: dict[str, Value], all_rational: bool, blamed: set[str]) -> Point | None:
            """On failure, `blamed` gains the variables at fault, so that no other is tried again in vain."""
            nonlocal left
            if len(point) == len(self.order):
                return point
            name, fitted = self.order[len(point)], 0
            for option in self._options(name, point, values, wishes):
                left -= 1
                if left < 0 or fitted == 3:
                    break
                try:
                    value = option.rational if option.op == "num" else self.evaluator.value(option, {})
                except GiveUp:
                    blamed.update(self.schedule.tested[name])
                    continue
                exact = type(value) is fmpq
                if name in self.integers and not (exact and value.q == 1):
                    continue
                longer = {**point, name: num(fraction(value)) if exact and option.op != "num" else option}
                more = {**values, name: value}
                if culprits := self._at_fault(name, longer, more, all_rational and exact):
                    blamed.update(culprits)
                    continue
                fitted, deeper = fitted + 1, set[str]()
                if (found := extend(longer, more, all_rational and exact, deeper)) is not None:
                    return found
                if name not in deeper:
                    blamed.clear()
                    blamed.update(deeper)
                    break
                blamed.update(deeper, self.schedule.tested[name])
            return None

        with suppress(GiveUp):
            if all(self.evaluator.truth(fact, {}) for fact in self.schedule.facts if not fact.free):
                return extend({}, {}, True, set())
        return None

    def near(self, target: Mapping[str, Fraction | Node]) -> Point | None:
        return self.build(lambda name: [target[name]] if name in target else [])

    def nth_simple(self, k: int) -> Point | None:
        if k < 7:
            return self.build(lambda name: [_SIMPLE[(k + self.order.index(name) * (k % 2)) % 7]])
        return self.build(lambda name: self.random.sample(_SIMPLE[: 3 + 2 * k], 4))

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
            yield from filter(None, map(self.near, system_points(self.schedule.facts)))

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
