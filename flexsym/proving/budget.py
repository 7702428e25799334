"""Work is counted, not timed, so that a verdict is the same on every machine and every run."""

from functools import cached_property

import z3

MAX_BITS = 200_000  # of an exact number; a larger one is held as a ball
MAX_TERMS = 20_000  # of an expanded polynomial


class GiveUp(Exception):
    """This route is too costly, or meets something that it does not handle. It never implies a verdict."""


class Budget:
    def __init__(self, effort: float = 1) -> None:
        self.effort = effort
        self.left = {"goals": 250 * effort, "z3": 6e6 * effort, "boxes": 3000 * effort, "terms": 4e5 * effort}

    def spend(self, kind: str, amount: float = 1) -> None:
        if self.left[kind] < amount:
            raise GiveUp(f"the budget of {kind} ran out")
        self.left[kind] -= amount

    @cached_property
    def z3_context(self) -> z3.Context:
        """A context for this claim alone: z3's search depends on what a context has seen before."""
        return z3.Context()
