"""Many points at once, in floating point. They screen the candidates for a lemma, and never prove anything."""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from flint import arb

from flexsym.kernel.balls import value_of
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.context import Context
from flexsym.kernel.intervals import Program
from flexsym.kernel.logic import gap
from flexsym.kernel.terms import INEQUALITIES, Node, sym
from flexsym.prover.sample_points import Sample

COUNT = 120  # of the points at each spread
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": lambda *terms: reduce(operator.add, terms),
    "mul": lambda *factors: reduce(operator.mul, factors),
    "neg": operator.neg,
    "div": operator.truediv,
    "pow": np.power,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
}


class _Floats(Program[Any]):
    def _step(self, term: Node) -> tuple[Callable[..., Any], Sequence[Node]]:
        if not term.free:
            value = np.float64(float(arb(value_of(term))))
            return (lambda: value), ()
        if term.op not in _OPERATIONS:
            raise GiveUp(f"{term} is not evaluated in floating point")
        return _OPERATIONS[term.op], term.args


class Cloud:
    """Points that meet a context's facts: near the one where all variables are 1, far from it, and the samples."""

    def __init__(self, context: Context, names: Iterable[str], samples: Sequence[Sample]) -> None:
        self.names = sorted(names)
        random, size = np.random.default_rng(0), len(self.names)
        spreads = [np.exp(spread * random.normal(size=(size, COUNT))) for spread in (0.05, 0.5, 1.5, 4)]
        paired = np.exp(3 * random.normal(size=(2, COUNT)))  # equal variables are where most bounds are tight
        spreads.append(np.take_along_axis(paired, random.integers(2, size=(size, COUNT)), axis=0))
        self.points = np.hstack([np.ones((size, 1)), *spreads])
        for row, name in zip(self.points, self.names, strict=True):
            if -1 in context.signs(sym(name)):
                row[1:] *= random.choice([-1, 1], size=len(row) - 1)
        for fact in (fact for fact in context.facts if fact.free and fact.free <= set(self.names)):
            if fact.op in (*INEQUALITIES, "="):
                values = self.values(gap(fact))
                met = values == 0 if fact.op == "=" else values > 0 if ">" in fact.op else values < 0
                self.points = self.points[:, met]
        known = [
            [float(arb(s.point[name])) for name in self.names] for s in samples if set(self.names) <= s.point.keys()
        ]
        self.points = np.hstack([self.points, np.reshape(known, (-1, size)).T])

    def values(self, term: Node) -> Any:
        with np.errstate(all="ignore"):
            return _Floats([term], self.names)(list(self.points))[0] + np.zeros(self.points.shape[1])
