"""Generic points at which candidates are compared. They only filter: nothing is concluded from them."""

from __future__ import annotations

import random
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial

from flint import arb, fmpq

from flexsym.core.claim import Claim
from flexsym.kernel.arithmetic import Value
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.terms import FALSE, Node, make, sym
from flexsym.prover.numerics.estimates import Estimator
from flexsym.prover.witnesses.confirming import values_at
from flexsym.prover.witnesses.points import Sampler

Sample = dict[str, Value]


class Generic(Estimator):
    """Gives each unknown function and sequence fixed, unremarkable positive values."""

    def value(self, node: Node, point: Mapping[str, Value]) -> Value:
        if node.op not in ("apply", "index"):
            return super().value(node, point)
        mixed = sum((k + 2) * arb(self.value(arg, point)) for k, arg in enumerate(node.args))
        return (mixed * fmpq(7, 10) + zlib.crc32(node.value.encode()) % 97).sin() / 3 + fmpq(3, 5)


def value_at(node: Node, sample: Sample) -> arb | None:
    with suppress(GiveUp, KeyError, ZeroDivisionError):
        found = arb(Generic(Budget(), ties=True).value(node, sample))
        return found if found.is_finite() else None
    return None


def close(one: arb | None, other: arb | None) -> bool:
    if one is None or other is None:
        return False
    return bool(
        abs(one - other).lower() <= 1e-22 * (abs(one) + abs(other)) and one.rad() + other.rad() < 1e-4 * (1 + abs(one))
    )


def samples(
    names: Sequence[str], assumptions: Sequence[Node], tries: int = 40, signed: bool = False
) -> Iterator[Sample]:
    """Points that meet the assumptions, with no special values and no two alike where that can be helped."""
    plain = [fact for fact in assumptions if not fact.has("forall", "index")]
    plain = [fact for fact in plain if not fact.has("apply") or fact.op == "="]
    holder = make("or", FALSE, *(make("=", sym(name), sym(name)) for name in names))
    sampler, chance = Sampler(Claim(holder, tuple(plain)), Budget()), random.Random(1)
    sampler.evaluator = Generic(Budget(), ties=True)

    def wishes(name: str, wide: bool) -> Iterator[Fraction]:
        first = Fraction(10) ** chance.randint(-1, 1) if wide else 1
        for scale in (first, 1, Fraction(1, 4), 4, Fraction(1, 20), 20, -1, Fraction(1, 4), 4):
            way = chance.choice([1, -1]) if signed else 1
            yield way * (
                Fraction(chance.randint(1 if signed else 3, 7))
                if name in sampler.integers
                else scale * Fraction(chance.randint(40, 320), 101)
            )

    for attempt in range(tries):  # later points are of mixed sizes, to reach the far side of a kink
        with suppress(GiveUp):
            if (point := sampler.build(partial(wishes, wide=attempt >= 12))) is not None:
                yield values_at(point, sampler.evaluator)
