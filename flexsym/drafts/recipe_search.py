"""The recipes for a quantity, the likeliest first."""

from __future__ import annotations

import heapq
from collections.abc import Hashable, Iterator, Mapping
from itertools import count, tee
from typing import NamedTuple

from flexsym.core.names import is_starred
from flexsym.drafts.draft_laws import Law
from flexsym.drafts.expansion import Unresolved
from flexsym.drafts.formulary import Formula, Tag, tag_of
from flexsym.drafts.objectives import Objectives
from flexsym.drafts.recipes import Recipe
from flexsym.drafts.resolution import Resolution
from flexsym.kernel.terms import Node
from flexsym.manuscripts.algebra.quantities import families

_RESOLUTIONS = 60  # for one quantity
_DEVIATIONS = 2  # names that may take another option than their likeliest
_PLANS = 6
_MAX_WORK = 100_000  # terms that are expanded for one draft, after which only the likeliest recipes are found


class _Attempt(NamedTuple):
    tag: Tag = frozenset()
    as_printed: bool = False
    earliest: bool = False
    picks: Mapping[str, Hashable] = {}


class RecipeSearch:
    def __init__(self, objectives: Objectives, laws: list[Law]) -> None:
        self.objectives, self.formulary, self.laws = objectives, objectives.formulary, laws
        self._unknowns: dict[Hashable, tuple[str, ...]] = {}
        self._found: dict[Hashable, Iterator[Recipe]] = {}
        self._work = 0
        variants = self.formulary.variants
        plans = (tag_of(one) - tag_of(name) for name in sorted(objectives.decisions) for one in variants.get(name, ()))
        self.plans: list[Tag] = list(dict.fromkeys([frozenset(), *(tag for tag in plans if tag - {"*"})]))[:_PLANS]
        formulas = self.formulary.formulas + self.formulary.equations
        self.has_faults = any(formula.fault for formula in formulas)

    @property
    def is_exhausted(self) -> bool:
        return self._work > 2 * _MAX_WORK

    def resolution(
        self,
        known: frozenset[str],
        picks: Mapping[str, Hashable] | None = None,
        as_printed: bool = False,
        earliest: bool = False,
    ) -> Resolution:
        return Resolution(self.objectives, self.laws, known, self._unknowns, picks, as_printed, earliest)

    def recipes(self, quantity: Node, known: frozenset[str]) -> Iterator[Recipe]:
        """Each is found when it is first asked for, and remembered."""
        key = (quantity, known)
        self._found[key], copy = tee(self._found.get(key) or self._searches(quantity, known))
        return copy

    def _searches(self, quantity: Node, known: frozenset[str]) -> Iterator[Recipe]:
        """An optimum may be taken with the decisions that were given fixed, or with them free again."""
        yield from self._search(quantity, known)
        chosen = known.intersection(name for objective in self.objectives.found for name in objective.own)
        if chosen and any(map(is_starred, families(quantity))):
            yield from self._search(quantity, known - chosen)

    def _search(self, quantity: Node, known: frozenset[str]) -> Iterator[Recipe]:
        """At each plan, with the corrected formulas and then as printed; then with other options for a few names."""
        order, seen = count(), set()
        waiting = [(1.7, next(order), _Attempt(earliest=True))]
        for as_printed in (False, True) if self.has_faults else (False,):
            for tag in self.plans:
                cost = (1 if as_printed else 0) + (0.5 if tag else 0)
                waiting.append((cost, next(order), _Attempt(tag, as_printed)))
        heapq.heapify(waiting)
        own = 0  # other searches go on while this one waits to be asked again
        for tried in range(_RESOLUTIONS):
            spent = self._work > _MAX_WORK or own > _MAX_WORK / 10
            if not waiting or (spent and tried) or self.is_exhausted:
                return
            cost, _, attempt = heapq.heappop(waiting)
            picks = attempt.picks
            resolution = self.resolution(known, picks, attempt.as_printed, attempt.earliest)
            try:
                recipe = resolution.recipe(quantity, attempt.tag)
            except Unresolved:
                continue
            finally:
                own += resolution.work
                self._work += resolution.work
            if recipe in seen:
                continue
            seen.add(recipe)
            yield recipe
            if len(picks) >= _DEVIATIONS:
                continue
            for name, options in resolution.untried.items():
                if name in picks:
                    continue
                for option in options:
                    is_its_own = name == quantity.value and isinstance(option.key, Formula) and not picks
                    further = cost + (1.5 if is_its_own else 2) + min(option.cost, 8) / 4
                    heapq.heappush(waiting, (further, next(order), attempt._replace(picks={**picks, name: option.key})))
