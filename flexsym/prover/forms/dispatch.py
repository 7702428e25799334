"""Send a claim with a limit, an expectation, an optimum or a shape to the search for its kind."""

from __future__ import annotations

from flexsym.core.claim import Claim, varied
from flexsym.core.errors import ContradictionError
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import FALSE, SHAPES
from flexsym.prover.forms.deciders import Decider, joined
from flexsym.prover.forms.expectations import decide_with_laws
from flexsym.prover.forms.shapes import decide_shape
from flexsym.prover.forms.value_claims import decide_with_values
from flexsym.prover.plain_claims import guarded
from flexsym.reductions.obligations import VALUED
from flexsym.reductions.shape_rules import each_part


def _each_part(claim: Claim, decider: Decider) -> Finding:
    """A conjunction takes the verdict of its worst part."""
    parts = [decider.met(obligation) for obligation in each_part(claim).obligations]
    worst = min(parts, key=lambda part: part.verdict.rank)
    if worst.verdict != Verdict.PROVED:
        return worst
    finding = joined(claim, each_part, (), parts)
    finding.method = "; ".join(dict.fromkeys(part.method for part in parts))
    finding.where = list(dict.fromkeys(condition for part in parts for condition in part.where))
    return finding


def _with_forms(claim: Claim, decider: Decider) -> Finding:
    statement = claim.statement
    if statement.op in SHAPES:
        return decide_shape(claim, decider)
    if not statement.has(*SHAPES):
        return decide_with_values(claim, decider)
    if statement.op == "and":
        return _each_part(claim, decider)
    return Finding(Verdict.UNDECIDED, "a shape is decided only by itself, or joined by `and`")


def _decision(claim: Claim, decider: Decider) -> Finding:
    if claim.statement.has("~"):
        return Finding(Verdict.UNDECIDED, "an approximation is neither true nor false")
    if claim.is_plain:
        return decider.plain(claim)
    if any(fact.has("derivative", *SHAPES, *VALUED) for fact in claim.assume):
        return Finding(Verdict.UNDECIDED, "a limit, an optimum or a shape is not used as an assumption")
    if any(fact.op == "drawn" for fact in claim.assume):
        return decide_with_laws(claim, decider)
    try:
        finding = _with_forms(claim, decider)
    except ContradictionError:
        decider.briefly.plain(claim.about(FALSE))  # raises it again if the assumptions are to blame
        return Finding(Verdict.UNDECIDED, "too few values are allowed at which the function is defined")
    for fact in claim.assume:
        if finding.verdict == Verdict.REFUTED and fact.has("apply", "index") and fact.free & varied(claim.statement):
            return Finding(
                Verdict.UNDECIDED, f"it fails if {fact} only marks out the range, but that may hold throughout"
            )
    return finding


def decide_with_forms(claim: Claim, effort: float, thorough: bool) -> Finding:
    return guarded(lambda: Decider(_decision, effort, thorough).decide(claim), claim)
