"""Decide a plain claim: glance at a few points, search for a proof, and failing that search for a witness."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache

from flint import ctx

from flexsym.core.claim import Claim
from flexsym.core.errors import ContradictionError, InputError
from flexsym.core.finding import Finding, Verdict
from flexsym.core.printing import to_latex
from flexsym.kernel.budget import Budget, GiveUp, Rejected
from flexsym.kernel.checker import Proof
from flexsym.kernel.terms import TRUE
from flexsym.prover.attempts import Attempt, method_of
from flexsym.prover.cross_checks import DISAGREED, objection
from flexsym.prover.declining import is_declined
from flexsym.prover.goals import Prover
from flexsym.prover.verdicts import proved, refuted
from flexsym.prover.witnesses.confirming import both_sides, refutation, shown
from flexsym.prover.witnesses.hunt import Search
from flexsym.prover.witnesses.instances import endless_calls, instances
from flexsym.prover.witnesses.points import Point

TRIED = "exact algebra, z3, monotonicity, induction and intervals gave no proof, and no witness was found"


@lru_cache(maxsize=512)
def _remembered(claim: Claim, effort: float) -> bool:
    with suppress(ContradictionError):
        return decide_plain(claim, effort, thorough=False).verdict == Verdict.PROVED
    return False


def _concrete(claim: Claim, effort: float) -> Iterator[tuple[Claim, dict[str, str]]]:
    """The claim's instances. Under a finite integral, polynomials come first, since they are integrated exactly."""

    def holds(fact: Claim) -> bool:  # what is said of a function seldom bears on the rest, and recurs in many claims
        linked = any(fact.statement.free & other.free for other in fact.assume)
        return _remembered(fact if linked else Claim(fact.statement), effort)

    def uses(one: Claim, *ops: str) -> bool:
        return any(node.has(*ops) for node in (one.statement, *one.assume))

    found = instances(claim, holds)
    if uses(claim, "integral") and uses(claim, "apply") and not endless_calls(claim):
        return iter(sorted(found, key=lambda pair: uses(pair[0], "sqrt", "exp", "min")))
    return found


class _Decision:
    """A claim with unknown functions or sequences is tried on instances. Any other is its own only instance."""

    def __init__(self, claim: Claim, effort: float) -> None:
        self.claim, self.effort, self.budget = claim, effort, Budget(effort)
        self.waiting = _concrete(claim, effort)
        self.searches: dict[Search, dict[str, str]] = {}  # one an instance, with the choices that made it
        self.constrains_functions = any(fact.has("apply") for fact in claim.assume)

    @property
    def plain(self) -> Search | None:
        """The search in the claim itself, if that is its own instance."""
        return next((search for search in self.searches if search.claim is self.claim), None)

    def glance(self, count: int) -> Finding | None:
        """Try simple points, until `count` instances have been met that the assumptions allow."""
        while len(self.searches) < count and (instance := next(self.waiting, None)):
            concrete, chosen = instance
            search = Search(concrete, self.budget)
            witness = search.among(search.sampler.simple(4 if chosen or concrete.statement.has("integral") else 10))
            if search.feasible or not chosen:
                self.searches[search] = chosen
            if witness is not None:
                return self.refuted(search, witness)
        return None

    def refuted(self, search: Search, witness: Point) -> Finding:
        witness = search.simplified(witness)
        finding = refuted(search.claim, witness, refutation(search.claim, witness))
        finding.witness = self.searches[search] | {name: shown(witness[name]) for name in sorted(witness)}
        finding.sides = both_sides(search.claim.statement, witness)
        return finding

    def first_glance(self) -> Finding | None:
        """A function that must meet assumptions is costly to find, so further ones wait until the proof has failed."""
        claim = self.claim
        if any(node.has("index") for node in (claim.statement, *claim.assume)):
            return self.glance(5)
        return self.glance(1 if self.constrains_functions else 2)

    def points(self) -> list[Point]:
        """Where the claim was seen to hold, for some choice of its unknown functions. A sequence's cases give none."""
        if self.plain is not None:
            return self.plain.agreed
        alike = [search for search in self.searches if search.claim.names == self.claim.names]
        return [point for search in alike for point in search.agreed[:2]]

    def proved(self, attempt: Attempt, proof: Proof) -> Finding:
        method = method_of(proof)
        try:
            theorem = attempt.checked(proof)
        except Rejected as reason:
            return Finding(Verdict.UNDECIDED, f"{method} gave a proof, but the kernel did not accept it: {reason}")
        if not any(search.agreed for search in self.searches) and self.glance(5) is not None:
            return Finding(Verdict.UNDECIDED, DISAGREED.format(method=method))
        if words := objection(attempt, list(self.searches)):
            return Finding(Verdict.UNDECIDED, words.format(method=method))
        return proved(self.claim, theorem, method)

    def unproved(self, attempt: Attempt, thorough: bool) -> Finding:
        if (finding := self.glance(5)) is not None:
            return finding
        for search in self.searches:
            own = attempt
            if search.claim is not self.claim:
                own = Attempt(search.claim, Budget(self.effort / 10), search.agreed)
                if own.search():
                    continue
            witness = search.among(map(search.sampler.near, own.models))
            if witness is None and thorough:
                witness = search.thoroughly(1 / len(self.searches))
            if witness is not None:
                return self.refuted(search, witness)
        agreed = sum(len(search.agreed) for search in self.searches)
        return Finding(Verdict.UNDECIDED, f"{TRIED}; {agreed} points agreed", open_goal=attempt.open_goal())

    def unrefuted(self, attempt: Attempt, plain: Search | None, thorough: bool) -> Finding:
        if not any(search.feasible for search in self.searches) and attempt.is_contradictory():
            raise ContradictionError("the assumptions contradict each other: " + ", ".join(map(str, self.claim.assume)))
        proof = attempt.search(Prover.holds)
        if proof is None and plain is not None:
            known = len(plain.agreed)
            if (witness := plain.briefly()) is not None:
                return self.refuted(plain, witness)
            attempt.steer(plain.agreed[known:][:24])
        if proof is not None:
            return self.proved(attempt, proof)
        if not self.constrains_functions and (finding := self.glance(5)) is not None:
            return finding
        return self.at_length(attempt, thorough)

    def at_length(self, attempt: Attempt, thorough: bool) -> Finding:
        """After the cheap tactics have failed."""
        from flexsym.prover.last_resorts import search_early, search_last, suits_last_resorts

        early = thorough and suits_last_resorts(self.claim)
        if proof := (early and search_early(attempt)) or attempt.search():
            return self.proved(attempt, proof)
        finding = self.unproved(attempt, thorough)
        if finding.verdict == Verdict.UNDECIDED and thorough and (proof := search_last(attempt, tried=early)):
            return self.proved(attempt, proof)
        return finding

    def finding(self, thorough: bool) -> Finding:
        finding = self.first_glance()
        attempt = Attempt(self.claim, self.budget, self.points())
        if finding is None:
            finding = self.unrefuted(attempt, self.plain, thorough)
        finding.where = attempt.conditions(proved=finding.verdict == Verdict.PROVED)
        return finding


def points_of(claim: Claim, effort: float) -> list[Point]:
    """A few at which it holds, for some choice of its unknown functions. They can steer a search."""
    decision = _Decision(claim, effort)
    with suppress(GiveUp), ctx.workprec(128):
        decision.first_glance()
    return decision.points()


def guarded(decision: Callable[[], Finding], claim: Claim) -> Finding:
    """The decision's finding, or `undecided` if it gives up."""
    with ctx.workprec(128):
        try:
            finding = decision()
        except InputError:
            raise
        except Exception as error:
            if not isinstance(error, MemoryError) and not is_declined(error):
                raise
            finding = Finding(Verdict.UNDECIDED, f"the claim is beyond the prover: {error}")
    finding.reading, finding.latex = str(claim.statement), to_latex(claim.statement)
    finding.assume = [str(fact) for fact in claim.assume if fact != TRUE]
    return finding


def decide_plain(claim: Claim, effort: float = 1, thorough: bool = True) -> Finding:
    return guarded(lambda: _Decision(claim, effort).finding(thorough), claim)
