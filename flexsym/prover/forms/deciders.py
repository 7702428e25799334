"""Apply a rule of `flexsym/reductions` to a claim, decide the claims that it leaves, and join their proofs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from flexsym.core.claim import Claim
from flexsym.core.errors import ContradictionError
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.checker import Proof
from flexsym.kernel.terms import APPROACHES, Node
from flexsym.prover.attempts import Attempt, method_of
from flexsym.prover.forms.tangents import by_tangent
from flexsym.prover.goals import DECLINED, Prover, Tactic
from flexsym.prover.plain_claims import decide_plain
from flexsym.prover.tactics.case_splits import in_case
from flexsym.prover.verdicts import proved
from flexsym.reductions.joining import reduced
from flexsym.reductions.obligations import Domain, Obligation, Outcome

Rule = Callable[..., Outcome]


def is_proof(finding: Finding | None) -> bool:
    return finding is not None and finding.verdict == Verdict.PROVED


def is_settled(finding: Finding | None) -> bool:
    return finding is not None and finding.verdict != Verdict.UNDECIDED


def joined(claim: Claim, rule: Rule, certificate: Sequence[Node], parts: Sequence[Finding]) -> Finding:
    """`proved`, if the rule accepts the proofs of these parts. It has the words of the last one."""
    reduction = reduced(claim, rule.__name__, certificate, [(part.reductions or part.theorems)[0] for part in parts])
    finding = replace(parts[-1])
    finding.rest_on(parts)
    finding.trusts, finding.reductions = list(reduction.trusts), [reduction]
    return finding


def _usual_search(prover: Prover, goal: Node) -> Proof | None:
    """The facts may contradict each other, as where a range has no point to the left of its end."""
    return by_tangent(prover, goal) or in_case(prover, goal)


@lru_cache(maxsize=256)
def _lemma(claim: Claim, effort: float, tactic: Tactic, defined: bool) -> Finding:
    with suppress(*DECLINED):
        attempt = Attempt(claim, Budget(effort), defined=defined)
        if proof := attempt.search(tactic):
            return proved(claim, attempt.checked(proof), method_of(proof))
    return Finding(Verdict.UNDECIDED, f"no proof was found of {claim.statement}")


def lemma(claim: Claim, effort: float = 1, tactic: Tactic = _usual_search, defined: bool = True) -> Finding:
    """No point is tried. With `defined`, the proof leaves no condition for being defined open."""
    return replace(_lemma(claim, effort, tactic, defined))


@dataclass(frozen=True)
class Decider:
    """`decision` takes any claim, and calls back for its parts. Without `points`, a claim is proved or undecided."""

    decision: Callable[[Claim, Decider], Finding]
    effort: float = 1
    thorough: bool = True
    points: bool = True

    def decide(self, claim: Claim) -> Finding:
        return self.decision(claim, self)

    @property
    def briefly(self) -> Decider:
        return replace(self, thorough=False)

    @property
    def without_points(self) -> Decider:
        """For claims whose assumptions no point need meet, or that speak of a function with no formula."""
        return replace(self, points=False)

    def plain(self, claim: Claim) -> Finding:
        if self.points:
            return decide_plain(claim, self.effort, self.thorough)
        return lemma(claim, self.effort, defined=False)

    def met(self, obligation: Obligation, tactic: Tactic | None = None) -> Finding:
        """`tactic` is for a statement about a limit or about what exists, which has no truth at a point."""
        claim, domain = obligation
        if claim.is_plain and claim.statement.has(*APPROACHES, "forall"):
            return lemma(claim, self.effort, tactic or _usual_search, defined=domain == Domain.WHOLE)
        finding = self.decide(claim)
        if is_proof(finding) and domain == Domain.WHOLE and (finding.reductions or finding.theorems)[0].where:
            again = lemma(claim, self.effort) if claim.is_plain else None
            left = f"it was proved only where {' and '.join(finding.where)}"
            return again if again is not None and is_proof(again) else Finding(Verdict.UNDECIDED, left)
        return finding

    def follow(
        self,
        claim: Claim,
        rule: Rule,
        *certificate: Node,
        tactic: Tactic | None = None,
        then: Callable[[Claim], Finding] | None = None,
    ) -> Finding | None:
        """None unless each obligation but the last is proved. Then the last one's verdict, for the whole claim.

        If that is `refuted`, it carries over only where the rule loses nothing, which the caller must know.
        `then` decides the last obligation, if that may leave conditions open.
        """
        try:
            outcome = rule(claim, *certificate)
            *lemmas, last = outcome.obligations
            earlier: list[Finding] = []
            for obligation in lemmas:
                earlier.append(self.briefly.met(obligation, tactic))
                if not is_proof(earlier[-1]):
                    return None
        except (GiveUp, ContradictionError):
            return None
        finding = then(last.claim) if then else self.met(last, tactic)
        if is_proof(finding):
            return joined(claim, rule, certificate, [*earlier, finding])
        if is_settled(finding):
            finding.rest_on(earlier)
            finding.trusts, finding.reductions = sorted({*finding.trusts, *outcome.trusts}), []
        return finding

    def suffices(self, claim: Claim, rule: Rule, *certificate: Node, method: str = "") -> Finding | None:
        """A proof by a rule that asks for more than the claim does, or None."""
        with suppress(GiveUp, ContradictionError):
            finding = self.briefly.follow(claim, rule, *certificate)
            if finding is not None and is_proof(finding):
                finding.method = method or finding.method
                return finding
        return None


def after(method: str, finding: Finding) -> Finding:
    """The finding, with words for the step that led to it."""
    finding.method = "; ".join(dict.fromkeys([method, *finding.method.split("; ")]))
    return finding
