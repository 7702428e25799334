"""Pose the equations and the optima that fix a draft's decisions, where no formula gives them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from flexsym.core.names import is_starred
from flexsym.drafts.expansion import Expansion, Option, Scope, Trail, Unresolved
from flexsym.drafts.formulary import Formula, Tag, tag_of
from flexsym.drafts.objectives import Evidence, Objective
from flexsym.drafts.recipes import Solve
from flexsym.kernel.terms import INEQUALITIES, Node, fresh, minus, sym
from flexsym.manuscripts.algebra.quantities import families
from flexsym.manuscripts.diagnosis.rulings import in_words


class Solves:
    def __init__(self, expansion: Expansion, unknowns: dict[Hashable, tuple[str, ...]]) -> None:
        """`unknowns` names the unknowns of each solve. Those that share it give equal solves equal names."""
        self.expansion, self.unknowns = expansion, unknowns
        self.objectives, self.formulary, self.symbols = expansion.objectives, expansion.formulary, expansion.symbols
        self._optima: dict[Hashable, tuple[Solve, Trail]] = {}

    def optimum_options(self, decision: str, scope: Scope) -> Iterator[Option]:
        found = [one for one in self.objectives.found if decision in one.own or not one.own]
        attested = [one for one in found if one.evidence > Evidence.NAMED]
        found = attested or (self.objectives.wholes(found) or found)[::-1]
        self.expansion.plan_uses += 1
        for k, objective in enumerate(found[:4]):
            is_a_piece = objective.name in self.objectives.pieces
            cost = 3 + k / 10 + (0.5 if is_a_piece else 0) - (1 if tag_of(objective.name) & scope.tag else 0)
            yield Option(cost, objective, partial(self._optimum, objective, decision, True, scope))
            yield Option(cost + 3, (objective, "free"), partial(self._optimum, objective, decision, False, scope))

    def decisions_of(self, objective: Objective) -> tuple[str, ...]:
        """Those that the objective's owner chooses, and that the data do not fix."""
        roles = self.objectives
        free = [name for name in (*roles.declared, *sorted(roles.marked)) if not self.formulary.is_defined(name)]
        own = [name for name in (*objective.own, *free) if not roles.belongs_to_another(name, objective)]
        if objective.evidence == Evidence.ORDERED and objective.own:
            own = list(objective.own)
        return tuple(dict.fromkeys(name for name in own if name not in self.expansion.known))

    def bounds(self, scope: Scope) -> list[Node]:
        """The draft's ranges and constraints that can be written in the names at hand."""
        found, start = [], len(self.expansion.trail)
        for bound in self.formulary.bounds:
            with suppress(Unresolved):
                if bound.op in (*INEQUALITIES, "=") and not any(map(is_starred, families(bound))):
                    found.append(self.expansion.expand(bound, scope))
        del self.expansion.trail[start:]
        return list(dict.fromkeys(found))

    def _constraints_on(self, unknowns: tuple[str, ...], scope: Scope) -> list[Node]:
        return [bound for bound in self.bounds(scope) if bound.free & set(unknowns)]

    def _optimum(self, objective: Objective, decision: str, constrained: bool, scope: Scope) -> Node:
        """All the decisions of one plan come from one solve, whichever formula asks for them."""
        key = (objective, constrained, scope.tag & self.formulary.labels)
        if key not in self._optima:
            start = len(self.expansion.trail)
            self._optima[key] = self._problem(objective, constrained, key[2]), self.expansion.trail[start:]
        solve, trail = self._optima[key]
        if decision not in solve.unknowns:
            raise Unresolved
        self.expansion.trail += trail
        return self._solved(solve, decision)

    def _problem(self, objective: Objective, constrained: bool, tag: Tag) -> Solve:
        decisions = self.decisions_of(objective)
        inside = Scope(frozenset(decisions), tag, solving=True)
        term = self.expansion.expand(sym(objective.name), inside)
        decisions = tuple(name for name in decisions if name in term.free)
        if len(decisions) > 4 or objective.maximise is None:
            raise Unresolved
        bounds = self._constraints_on(decisions, inside._replace(held=frozenset(decisions))) if constrained else []
        whole = tuple(filter(self.objectives.is_whole, decisions))
        words = f"{'maximising' if objective.maximise else 'minimising'} {objective.name} over {in_words([*decisions])}"
        return Solve(decisions, (), term, objective.maximise, tuple(bounds), whole, words=words)

    def root(self, equation: Formula, unknown: str, scope: Scope) -> Node:
        """With a further equation for each further decision that no formula gives."""
        unknowns, equations = [unknown], [equation]
        while True:
            inside, self.expansion.missing = Scope(frozenset(unknowns), scope.tag, solving=True), set()
            try:
                gaps = tuple(self.expansion.expand(one.body, inside) for one in equations)
                break
            except Unresolved:
                more = sorted(self.expansion.missing & self.objectives.decisions - set(unknowns))[:1]
                partner = self._partner(equations, more[0]) if more and len(unknowns) < 3 else None
                if partner is None:
                    raise
                unknowns, equations = [*unknowns, *more], [*equations, partner]
        if not all(gap.free & set(unknowns) for gap in gaps):
            raise Unresolved
        self.expansion.trail += equations
        bounds = tuple(bound for bound in self._constraints_on(tuple(unknowns), inside) if bound.op != "=")
        words = f"solving {in_words([one.place for one in equations])} for {in_words(unknowns)}"
        return self._solved(Solve(tuple(unknowns), gaps, constraints=bounds, words=words), unknown)

    def _partner(self, equations: list[Formula], unknown: str) -> Formula | None:
        """The equation in this unknown that stands nearest to the first."""
        listed, taken = self.formulary.equations, {one.statement for one in equations}
        found = [one for one in listed if one.statement not in taken and unknown in families(one.body)]
        found = [one for one in found if one.variable in ("", unknown)]
        place = listed.index(equations[0])
        return min(found, key=lambda one: (self.expansion.cost_of(one), abs(listed.index(one) - place)), default=None)

    def inverse(self, function: str, level: Node, scope: Scope) -> Node:
        value = self.expansion.expand(Node("apply", (sym("quantile"),), function), scope.holding("quantile"))
        gap = minus(value, self.expansion.expand(level, scope))
        if gap.free & scope.held:
            raise Unresolved
        return self._solved(Solve(("quantile",), (gap,), words=f"inverting {function}"), "quantile")

    def _solved(self, solve: Solve, wanted: str) -> Node:
        """File a solve under names that nothing else has, and give one of its unknowns."""
        if solve not in self.unknowns:
            taken = {*self.symbols.uses, *(name for group in self.unknowns.values() for name in group)}
            self.unknowns[solve] = tuple(fresh(f"{name}_opt", taken) for name in solve.unknowns)
        new = dict(zip(solve.unknowns, self.unknowns[solve], strict=True))
        renaming = {old: sym(name) for old, name in new.items()}
        self.expansion.trail.append(
            replace(
                solve,
                unknowns=self.unknowns[solve],
                equations=tuple(term.put(renaming) for term in solve.equations),
                objective=None if solve.objective is None else solve.objective.put(renaming),
                constraints=tuple(term.put(renaming) for term in solve.constraints),
                integers=tuple(new[name] for name in solve.integers),
                decisions=solve.unknowns,
            )
        )
        return renaming[wanted]
