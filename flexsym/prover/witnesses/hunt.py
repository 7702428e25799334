"""Look for a witness: simple points, then ties, landmarks and extremes, then downhill from the nearest miss."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Context, Decimal
from fractions import Fraction
from itertools import islice

from flint import arb, ctx, fmpq

from flexsym.core.claim import Claim
from flexsym.kernel.balls import constant_value
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.derivatives import differentiated, slope
from flexsym.kernel.terms import RANGES, RELATIONS, Node, conjuncts, make, minus, num
from flexsym.prover.numerics.estimates import Differences, Estimator
from flexsym.prover.witnesses.confirming import holds_at, is_witness, may_interchange, values_at
from flexsym.prover.witnesses.points import SIMPLE, Point, Sampler

_PI = Node("const", (), "pi")


def _is_modest(value: Node) -> bool:
    return value.op != "num" or value.value == 0 or Fraction(1, 20) <= abs(value.value) <= 20


class Search:
    def __init__(self, claim: Claim, budget: Budget) -> None:
        self.claim, self.budget, self.sampler = claim, budget, Sampler(claim, budget)
        self.agreed: list[Point] = []  # where the claim is defined, and is true as far as rounding can tell
        self.feasible: list[Point] = []
        self.doubts = 0  # points that seemed to break the claim, but could not be confirmed
        self.weight = claim.statement.size * (40 if claim.statement.has("integral") else 1)
        self._seen: dict[object, bool | None] = {}
        self._guessed = False  # whether the last point's verdict rests on a tie that rounding may have made
        self._checks = {True: 8, False: 12}  # failed confirmations that are left, for ties and for plain failures

    def _at_corner(self, point: Point) -> bool:
        """Whether a derivative seems not to exist here, since its slopes or its values on the two sides differ."""
        step = fmpq(1, 10**20)
        with suppress(GiveUp), ctx.workprec(256):
            evaluator = Estimator(self.budget, ties=True)
            values = values_at(point, evaluator)
            for node in (n for n in self.claim.statement.walk() if n.op == "diff" and n.free <= set(point)):
                moved = ({**values, node.value: values[node.value] + k * step} for k in (-1, 0, 1))
                left, here, right = (arb(evaluator.value(node.args[0], place)) for place in moved)
                if abs(left - 2 * here + right) > step * (1 + abs(here)) / 10**6:
                    return True
        return False

    def fails_at_smooth_kink(self, kink: Node) -> bool:
        """Whether the claim seems false at a point that `kink`, a `!=`, leaves out although the derivative exists."""
        for point in Sampler(self.claim.given(make("=", *kink.args)), self.budget).simple(4):
            with suppress(GiveUp), ctx.workprec(256):
                evaluator = Differences(self.budget, ties=True)
                values = values_at(point, evaluator)
                if not evaluator.truth(self.claim.statement, values) and not self._at_corner(point):
                    return True
        return False

    def _seems(self, point: Point, precision: int = 256) -> bool | None:
        with suppress(GiveUp), ctx.workprec(precision):
            evaluator = Estimator(self.budget, ties=True)
            seems = evaluator.truth(self.claim.statement, values_at(point, evaluator))
            self._guessed = evaluator.guessed
            return seems
        return None

    def among(self, points: Iterable[Point | None], precision: int = 256) -> Point | None:
        for point in points:
            if point is None:
                continue
            if (key := (frozenset(point.items()), precision)) in self._seen:
                continue
            self.feasible.append(point)
            seems = self._seen[key] = self._seems(point, precision)
            if seems:
                self.agreed.append(point)
            elif seems is False and self._checks[self._guessed]:
                if is_witness(self.claim, point):
                    return point
                self._checks[self._guessed] -= 1
                if self._guessed and not all(map(_is_modest, point.values())):
                    continue  # far out, a tie is only digits running short
                if not self.claim.statement.has("diff") and holds_at([self.claim.statement], point):
                    self.agreed.append(point)  # what seemed a tie was a very small gap
                elif holds_at(list(self.claim.assume), point) is False:
                    continue  # it met an assumed equation only to within rounding
                elif not self._at_corner(point) and may_interchange(self.claim, point):
                    self.doubts += 1
        return None

    def simplified(self, witness: Point) -> Point:
        """Trade each value for a plainer one while the claim still fails."""
        for name in self.sampler.order:
            value = witness[name].value if witness[name].op == "num" else None
            if value in SIMPLE or name in self.sampler.solved:
                continue
            options = SIMPLE[:7] if self.weight < 2_000 else []
            if value:
                top, bottom = map(Decimal, value.as_integer_ratio())
                options += [Fraction(Context(prec=digits).divide(top, bottom)) for digits in (1, 2, 3, 5, 8)]
            for option in options:
                point = self.sampler.near({**witness, name: option})
                if (
                    point
                    and point[name] == num(option)
                    and self._seems(point) is False
                    and is_witness(self.claim, point)
                ):
                    witness = point
                    break
        return witness

    def _ties(self, count: int, scattered: int = 0) -> Iterator[Point]:
        """Points at which a strict relation has equal sides, a kink turns, or the gap is stationary."""
        statement = self.claim.statement
        ties = [
            make("=", *n.args)
            for n in statement.walk()
            if n.op in ("<", ">", "!=") or (n.op in ("min", "max") and len(n.args) == 2)
        ]
        ties += [make("=", n.args[0], num(0)) for n in statement.walk() if n.op in ("abs", "sign")]
        ties += [make("=", *fact.args) for fact in self.claim.assume if fact.op in ("<=", ">=") and len(fact.free) > 1]
        if statement.op in ("<", "<=", ">", ">=") and len(statement.free) < 3 and not statement.has(*RANGES):
            with suppress(GiveUp):
                gap = differentiated(minus(*statement.args))
                ties += [make("=", slope(gap, name), num(0)) for name in sorted(statement.free)]
        for tie in [tie for tie in dict.fromkeys(ties) if tie.free <= statement.free and not tie.has("integral")][:6]:
            sampler = Sampler(self.claim.given(tie), self.budget, solves=4 * count + 2 * scattered)
            yield from sampler.simple(count)
            yield from filter(None, (sampler.scattered([Fraction(0), Fraction(1)], 1) for _ in range(scattered)))

    def _angles(self) -> Iterator[Point | None]:
        """Multiples of pi, at which sines and cosines are exact."""
        if self.claim.statement.has("sin", "cos", "tan", "cot", "sec", "csc"):
            for share in map(Fraction, ("1/4", "1/2", "1/3", "1/6", "1", "-1/4", "-1/2", "3/4", "5/4")):
                yield self.sampler.near(dict.fromkeys(self.sampler.order, make("mul", num(share), _PI)))

    def _margin(self, point: Point) -> float:
        """How near the claim comes to failing, relative to the size of its sides."""
        margins = [2.0]
        with suppress(GiveUp), ctx.workprec(256):
            evaluator = Estimator(self.budget)
            values = values_at(point, evaluator)
            for link in conjuncts(self.claim.statement):
                if link.op in ("<", "<=", ">", ">="):
                    left, right = (arb(evaluator.value(side, values)) for side in link.args)
                    scale = abs(left) + abs(right) + int(any(not side.free for side in link.args))
                    margins.append(float((left - right) / scale * (1 if ">" in link.op else -1)) if scale > 0 else 2.0)
        return min(margins)

    def _downhill(self, start: Point, steps: int) -> Iterator[Point]:
        best, margin, stride, chance = start, self._margin(start), 0.5, self.sampler.random
        movable = [name for name in self.sampler.order if name not in self.sampler.solved and start[name].op == "num"]
        for _ in range(steps if movable else 0):
            name = chance.choice(movable)
            value = best[name].value
            if not Fraction(1, 10**30) < (abs(value) or 1) < 10**30:
                return
            moved = float(value) + stride * chance.gauss(0, 1) * (abs(float(value)) or 1)
            point = self.sampler.near(
                {**best, name: Fraction(round(moved) if name in self.sampler.integers else f"{moved:.12g}")}
            )
            if point and (found := self._margin(point)) < margin:
                best, margin, stride = point, found, min(stride * 1.6, 2)
                if margin <= 0:
                    yield best
            else:
                stride *= 0.9

    def _ladder(self, powers: Iterable[float]) -> Iterator[Point | None]:
        """One variable at a time is made very large or very small, and then all are. Half a power doubles the size."""
        movable = [name for name in self.sampler.order if name not in self.sampler.solved]
        for size in (Fraction(10) ** int(power) * (2 if power % 1 else 1) for power in powers):
            for names in (*([name] for name in movable[:6]), movable):
                base = self.agreed[0] if self.agreed else {}
                for value in (size, -size):
                    point = self.sampler.near({**base, **dict.fromkeys(names, value)})
                    yield point if point and all(point[name] == num(value) for name in names) else None

    def briefly(self) -> Point | None:
        """A glance further afield, worth taking before a long proof is tried."""
        if self.weight > 400 or self.claim.statement.has(*RANGES):
            return None
        nearby = (self.sampler.scattered([Fraction(0), Fraction(1)], 1) for _ in range(12))
        return next((found for points in (nearby, self._ladder((2, -2, 5))) if (found := self.among(points))), None)

    def closely(self) -> Point | None:
        """Look again, with many more digits, at points where the two sides seemed equal."""
        return self.among(self.agreed[:2], 4096 if self.claim.statement.has(*RANGES) else 16384)

    def thoroughly(self, share: float = 1) -> Point | None:
        count = int(max(4, min(150, 60_000 / self.weight) * self.budget.effort * share))
        nodes = [
            n
            for tree in (self.claim.statement, *self.claim.assume)
            for n in tree.walk()
            if not n.free and n.op not in RELATIONS
        ]
        numbers = {value for node in nodes if not node.is_statement and (value := constant_value(node)) is not None}
        landmarks = sorted({Fraction(0), Fraction(1), *(k * v for v in numbers for k in (1, -1) if abs(v) < 10**400)})
        whole = [{name: Fraction(k) for name in self.sampler.integers} for k in range(-2, 42)]

        def stages() -> Iterator[tuple[Iterable[Point | None], int]]:
            yield self.sampler.simple(count // 3), 256
            if self.sampler.integers:
                yield map(self.sampler.near, whole[: count // 2]), 256
            yield self._ties(3), 256
            yield islice(self._ladder((2, 3, -3, 4, 4.5, 5, 6, -6)), count), 256
            for reach in (1, 2, 4):
                yield (self.sampler.scattered(landmarks, reach) for _ in range(count // 2)), 256
            for start in sorted(self.agreed[:200], key=self._margin)[:3]:
                yield self._downhill(start, count), 256
            yield islice(self._ladder((12, -12, 30, -30, 100, -100, 300, -300, 900)), count), 4096
            for reach in (9, 30, 400):
                yield (self.sampler.scattered(landmarks, reach) for _ in range(count // 4)), 3000
            yield self._angles(), 256
            yield self._ties(min(count // 4, 10), min(count // 4, 20)), 256

        for points, precision in stages():
            if (found := self.among(points, precision)) is not None:
                return found
        return self.closely()
