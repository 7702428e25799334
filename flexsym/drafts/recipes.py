"""How a printed number is computed: the unknowns to solve for, and then one term."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from flexsym.drafts.formulary import Formula, Tag
from flexsym.kernel.terms import Node
from flexsym.manuscripts.diagnosis.rulings import in_words
from flexsym.manuscripts.statements.manuscript import Link

Data = Mapping[str, Fraction]


@dataclass(frozen=True)
class Solve:
    """The unknowns make each of `equations` zero, or else they optimise `objective`.

    Its terms hold only data, its own unknowns, and those of the solves before it.
    """

    unknowns: tuple[str, ...]
    equations: tuple[Node, ...] = ()
    objective: Node | None = None
    maximise: bool = False
    constraints: tuple[Node, ...] = ()
    integers: tuple[str, ...] = ()
    decisions: tuple[str, ...] = field(default=(), compare=False)  # the draft's name for each unknown
    words: str = field(default="", compare=False)  # such as "minimising TC over Q and P"

    @property
    def terms(self) -> tuple[Node, ...]:
        return (*self.equations, *([] if self.objective is None else [self.objective]), *self.constraints)

    @cached_property
    def inputs(self) -> frozenset[str]:
        return frozenset().union(*(term.free for term in self.terms)) - set(self.unknowns)


@dataclass(frozen=True)
class Recipe:
    term: Node
    solves: tuple[Solve, ...] = ()
    formulas: tuple[Formula, ...] = field(default=(), compare=False)  # all that were put in
    tag: Tag = field(default=frozenset(), compare=False)  # of the plan at which it is taken
    guessed: bool = field(default=False, compare=False)  # a name was taken for another, as T for T_1^*

    @cached_property
    def inputs(self) -> frozenset[str]:
        """The data that it needs."""
        unknowns = {name for solve in self.solves for name in solve.unknowns}
        return self.term.free.union(*(solve.inputs for solve in self.solves)) - unknowns

    @property
    def fault(self) -> Link | None:
        """The slip that it uses as it is printed."""
        return next((formula.fault for formula in self.formulas if formula.fault), None)

    @property
    def words(self) -> str:
        """Such as "from (3) and (5) as corrected, by minimising TC over Q"."""
        places = [f"{one.place} as corrected" if one.corrected else one.place for one in self.formulas if one.place]
        sources = in_words(list(dict.fromkeys(places)))
        ways = in_words(list(dict.fromkeys(solve.words for solve in self.solves if solve.words)))
        return ", ".join(filter(None, [sources and f"from {sources}", ways and f"by {ways}"])) or "from the data"
