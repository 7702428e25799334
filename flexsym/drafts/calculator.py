"""Carry out recipes for rows of data, and remember what was solved."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flexsym.core.values import Array
from flexsym.drafts.floats import evaluate
from flexsym.drafts.locating import locate
from flexsym.drafts.recipes import Data, Recipe, Solve

_MAX_WORK = 60_000_000  # of one draft: the nodes of each solved term, once for each row


class Calculator:
    def __init__(self) -> None:
        self.hints: dict[str, float] = {}  # a printed value of each decision, near which a search also looks
        self._solved: dict[tuple[Solve, tuple[float, ...]], Array] = {}
        self._work = 0

    def _solve(self, solve: Solve, columns: dict[str, Array], rows: int) -> Array:
        inputs = sorted(solve.inputs)
        keys = [tuple(float(columns[name][row]) for name in inputs) for row in range(rows)]
        new = [key for key in dict.fromkeys(keys) if (solve, key) not in self._solved and np.isfinite(key).all()]
        heavy = 20 if any(term.has("integral", "sum") for term in solve.terms) else 1
        self._work += heavy * 10 * len(solve.unknowns) ** 2 * len(new) * sum(term.size for term in solve.terms)
        for start in range(0, len(new) if self._work < _MAX_WORK else 0, 32 // heavy + 3):
            part = new[start : start + 32 // heavy + 3]
            data = {name: np.array([key[k] for key in part]) for k, name in enumerate(inputs)}
            hints = np.tile([self.hints.get(name, np.nan) for name in solve.decisions], (len(part), 1))
            self._solved.update(zip([(solve, key) for key in part], locate(solve, data, hints), strict=True))
        return np.array([self._solved.get((solve, key), np.full(len(solve.unknowns), np.nan)) for key in keys])

    def columns(self, recipe: Recipe, rows: Sequence[Data]) -> dict[str, Array]:
        """The recipe's inputs and unknowns."""
        found = {name: np.array([float(row.get(name, np.nan)) for row in rows]) for name in recipe.inputs}
        for solve in recipe.solves:
            found |= zip(solve.unknowns, self._solve(solve, found, len(rows)).T, strict=True)
        return found

    def values(self, recipe: Recipe, rows: Sequence[Data]) -> Array:
        return np.broadcast_to(evaluate(recipe.term, self.columns(recipe, rows)), len(rows))

    def unknowns(self, recipe: Recipe, data: Data) -> dict[str, float]:
        found = self.columns(recipe, [data])
        return {name: float(found[name][0]) for solve in recipe.solves for name in solve.unknowns}
