"""An attempt at one claim: the part of its domain that the assumptions leave open, and the search for its proof."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from functools import partial

from flexsym.core.claim import Claim
from flexsym.core.z3_process import is_unsatisfiable
from flexsym.kernel import rules
from flexsym.kernel.budget import Budget
from flexsym.kernel.checker import Proof, Theorem, check
from flexsym.kernel.domain import Restriction
from flexsym.kernel.logic import negated
from flexsym.kernel.opening import (
    assumed_facts,
    domain_of,
    has_parameters,
    opened,
    usable,
    whole_names,
    with_derivatives,
)
from flexsym.kernel.terms import FALSE, Node
from flexsym.prover.conditions import describe
from flexsym.prover.convergence import left_open
from flexsym.prover.goals import ASIDE, DECLINED, Prover, Tactic, aside
from flexsym.prover.open_goals import open_goal
from flexsym.prover.sample_points import samples_at
from flexsym.prover.strategy import new_prover


def _where_convergent(prover: Prover, goal: Node, then: Tactic) -> Proof | None:
    if not goal.has("converges") or goal.op != "or":
        return then(prover, goal)
    prover.knowing({negated(part): Proof("sign") for part in goal.args[:-1]})  # which keeps the samples
    return prover.by(goal, rules.suppose, goal.args[-1], then=then)


class Attempt:
    """`points` meet the assumptions and lie in the domain. With `defined`, none of the domain is left open."""

    def __init__(
        self, claim: Claim, budget: Budget, points: Iterable[Mapping[str, Node]] = (), defined: bool = False
    ) -> None:
        self.claim, self.budget = claim, budget
        self.assumed = prover = new_prover(budget, assumed_facts(claim.assume), samples_at(points))
        self.open: list[Restriction] = []
        self.defined = defined
        domain = [] if defined else domain_of(claim.statement, whole_names(claim.assume))
        for found in domain:
            condition = with_derivatives(found.condition)
            if not prover.holds(condition):
                self.open.append(found)
                if usable(found, claim.statement):
                    prover = prover.given(condition)
        if not defined:
            self.open += [c for c in map(Restriction, left_open(prover, claim.statement)) if c not in self.open]
        self.where = [found.condition for found in self.open if has_parameters(found.condition)]
        facts, self.goal = opened(claim.statement, claim.assume, self.where)
        self.prover = new_prover(budget, facts, self.assumed.samples) if self.open else self.assumed

    def afresh(self, effort: float, tactic: Tactic) -> Attempt:
        """The same attempt with a budget of its own, and this tactic behind `prove`. It shares its `models`."""
        again = copy(self)
        again.budget = Budget(effort)
        again.prover = new_prover(again.budget, self.prover.context.facts, self.prover.samples, tactic)
        again.prover.strategy.models = self.prover.strategy.models
        return again

    @property
    def models(self) -> list[dict[str, Node]]:
        """z3's first few candidates for a witness."""
        return self.prover.strategy.models[:6]

    def conditions(self, proved: bool) -> list[str]:
        """`where`, in a reader's words. A power whose exponent is not whole just needs its base to be 0 or more."""
        plain = []
        for condition in self.where if proved else [found.condition for found in self.open]:
            either = condition.op == "or" and condition.args[0].op == "integer" and len(condition.args) == 2
            plain.append(condition.args[1] if either and self.assumed.holds(negated(condition.args[0])) else condition)
        return list(dict.fromkeys(map(describe, plain)))

    def steer(self, points: Iterable[Mapping[str, Node]]) -> None:
        """Add such points, so that hopeless subgoals are dropped at once."""
        self.prover.samples += samples_at(points)

    def is_contradictory(self) -> bool:
        return self.assumed.prove(FALSE) is not None

    def search(self, tactic: Tactic = Prover.prove) -> Proof | None:
        for_domain = aside(Prover.prove if self.defined or len(self.where) < len(self.open) else Prover.holds)
        with suppress(*DECLINED), self.budget.portion(0.9):
            return self.prover.by(
                self.goal, rules.split, first=for_domain, then=partial(_where_convergent, then=tactic)
            )
        return None

    def open_goal(self) -> Claim:
        """After a search that found no proof."""
        return open_goal(rules.Goal(self.prover.context, self.goal), self.prover.strategy.dead_ends)

    def checked(self, proof: Proof, cited: Sequence[Theorem] = ()) -> Theorem:
        """Raises Rejected if the kernel does not accept the proof."""
        claim, budget = self.claim, Budget(20 * max(self.budget.effort, 1))

        def unsatisfiable(script: str, seed: int) -> bool:
            return is_unsatisfiable(script, seed, self.budget)

        return check(claim.statement, claim.assume, self.where, proof, unsatisfiable, budget, cited=cited)


def _methods(proof: Proof) -> Iterator[str]:
    """A note that ends in dots goes on with the methods below it."""
    if proof.note and not proof.note.endswith("..."):
        yield proof.note
        return
    below = [name for premise in proof.premises for name in _methods(premise) if name != ASIDE]
    if proof.note:
        head = proof.note.removesuffix("...")
        yield (head + "; ".join(dict.fromkeys(name.removeprefix(head) for name in below))).rstrip(":, ")
    else:
        yield from below


def method_of(proof: Proof) -> str:
    return "; ".join(dict.fromkeys(name for name in _methods(proof) if name != ASIDE)) or "inspection"
