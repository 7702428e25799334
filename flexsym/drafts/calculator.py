"""Carry out recipes for rows of data, and remember what was solved."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from flexsym.core.values import Array
from flexsym.drafts.floats import evaluate
from flexsym.drafts.locating import locate
from flexsym.drafts.recipes import Data, Recipe, Solve
from flexsym.kernel.terms import Node

_MAX_WORK = 200_000  # of one audit: the size of each solve, once for each batch of rows, and 1 for a value


@lru_cache(maxsize=1024)
def _distinct_parts(terms: tuple[Node, ...]) -> int:
    seen, waiting = set(terms), list(terms)
    while waiting:
        new = set(waiting.pop().args) - seen
        seen |= new
        waiting += new
    return len(seen)


def _columns(recipe: Recipe, rows: Sequence[Data]) -> dict[str, Array]:
    return {name: np.array([float(row.get(name, np.nan)) for row in rows]) for name in recipe.inputs}


@lru_cache(maxsize=1024)
def _located(solve: Solve, rows: tuple[tuple[float, ...], ...], hints: tuple[float | None, ...]) -> Array:
    """Remembered by value, so that a draft that is read again after an edit does not search again."""
    data = {name: np.array([row[k] for row in rows]) for k, name in enumerate(sorted(solve.inputs))}
    return locate(solve, data, np.tile(np.array(hints, dtype=float), (len(rows), 1)))


@lru_cache(maxsize=4096)
def _evaluated(term: Node, columns: tuple[bytes, ...], rows: int) -> Array:
    """Remembered likewise."""
    values = dict(zip(sorted(term.free), map(np.frombuffer, columns), strict=True))
    return np.broadcast_to(evaluate(term, values), rows)


class Calculator:
    def __init__(self, limit: float = _MAX_WORK) -> None:
        self.hints: dict[str, float] = {}  # a printed value of each decision, near which a search also looks
        self._solved: dict[tuple[Solve, tuple[float, ...]], Array] = {}
        self._values: dict[Hashable, Array] = {}
        self.work, self.limit = 0, limit

    def renewed(self) -> Calculator:
        """One that knows what this has solved, and may do as much work again."""
        found = Calculator(self.limit)
        found.hints, found._solved = self.hints, self._solved
        return found

    def _solve(self, solve: Solve, columns: dict[str, Array], rows: int) -> Array:
        inputs = sorted(solve.inputs)
        keys = [tuple(float(columns[name][row]) for name in inputs) for row in range(rows)]
        new = [key for key in dict.fromkeys(keys) if (solve, key) not in self._solved and all(map(math.isfinite, key))]
        heavy = 20 if any(term.has("integral", "sum") for term in solve.terms) else 1
        batch = 32 // heavy + 3
        work = heavy * 3 ** len(solve.unknowns) * _distinct_parts(solve.terms) if new else 0
        if all(len(bound.free & {*solve.unknowns}) < 2 for bound in solve.constraints):
            work //= 2  # only a constraint that ties unknowns together may need SLSQP
        for start in range(0, len(new), batch):
            if self.work + work > self.limit or work > self.limit / 8:
                break
            self.work += work
            part = new[start : start + batch]
            found = _located(solve, tuple(part), tuple(map(self.hints.get, solve.decisions)))
            self._solved.update(zip([(solve, key) for key in part], found, strict=True))
        unknown = np.full(len(solve.unknowns), np.nan)
        return np.array([self._solved.get((solve, key), unknown) for key in keys])

    def _with_unknowns(self, recipe: Recipe, columns: Mapping[str, Array], rows: int) -> dict[str, Array]:
        found = dict(columns)
        for solve in recipe.solves:
            found |= zip(solve.unknowns, self._solve(solve, found, rows).T, strict=True)
        return found

    def of_columns(self, recipe: Recipe, columns: Mapping[str, Array], rows: int) -> Array:
        found = self._with_unknowns(recipe, columns, rows)
        data = tuple(np.asarray(found[name], dtype=float).tobytes() for name in sorted(recipe.term.free))
        return _evaluated(recipe.term, data, rows)

    def values(self, recipe: Recipe, rows: Sequence[Data]) -> Array:
        columns = _columns(recipe, rows)
        key = (recipe, len(rows), *(columns[name].tobytes() for name in sorted(columns)))
        if key not in self._values:
            self.work += 1
            self._values[key] = self.of_columns(recipe, columns, len(rows))
        return self._values[key]

    def unknowns(self, recipe: Recipe, data: Data) -> dict[str, float]:
        found = self._with_unknowns(recipe, _columns(recipe, [data]), 1)
        return {name: float(found[name][0]) for solve in recipe.solves for name in solve.unknowns}
