"""What a search has found for each scenario, and which of two findings is the better."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from flexsym.core.values import Array

NEXT_TO_NOTHING = 1e-9  # a difference in cost that does not count, where the cost is too near 0 for shares of it


class Ending(IntEnum):
    SETTLED = 0  # at a local minimum
    STALLED = 1  # at a feasible plan that was not shown to be one
    EDGE = 2  # the cost tends to a limit at an end that no plan reaches
    ENDLESS = 3  # the cost falls without bound
    LOST = 4  # no feasible plan was found
    EMPTY = 5  # the bounds on the decisions leave no plan


class Outcome(NamedTuple):
    """The last index of an array is the scenario. At an edge, `plan` and `cost` are limits, and `near` is feasible."""

    plan: Array
    near: Array
    cost: Array
    noise: Array
    ending: Array

    @staticmethod
    def nothing(decisions: int, count: int, ending: Ending = Ending.LOST) -> Outcome:
        plan = np.full((decisions, count), np.nan)
        return Outcome(plan, plan.copy(), np.full(count, np.inf), np.zeros(count), np.full(count, int(ending)))

    @property
    def score(self) -> Array:
        """Lower is better. Where rounding cannot tell two costs apart, a minimum that is attained wins."""
        doubt = np.where(self.ending == int(Ending.SETTLED), 0, 4 * self.noise + 1e-12 * np.abs(self.cost) + 1e-300)
        return np.where(np.isfinite(self.cost), self.cost + self.noise + doubt, self.cost)

    @property
    def is_noisy(self) -> Array:
        """Whether the cost's terms cancel so far that floating point leaves it fewer than seven digits."""
        return self.noise > np.maximum(1e-7 * np.abs(self.cost), NEXT_TO_NOTHING)

    def take(self, chosen: Any) -> Outcome:
        return Outcome(*(array[..., chosen] for array in self))

    def put(self, place: Any, other: Outcome) -> None:
        for array, part in zip(self, other, strict=True):
            array[..., place] = part

    def improve(self, owners: Array, other: Outcome) -> Array:
        """Take the best of `other` for each scenario, if it is better. `owners` gives each one's scenario.

        Returns the scenarios that improved.
        """
        scores = other.score
        best = self.score
        before = best.copy()
        np.minimum.at(best, owners, scores)
        winners = np.flatnonzero((scores == best[owners]) & (scores < before[owners]))
        places, first = np.unique(owners[winners], return_index=True)
        self.put(places, other.take(winners[first]))
        return np.asarray(places)
