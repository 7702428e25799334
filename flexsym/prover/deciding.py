"""Decide one claim. One with a limit, an expectation, an optimum or a shape comes down to plain claims."""

from __future__ import annotations

from contextlib import suppress

from flexsym.core.claim import Claim, varied
from flexsym.core.errors import ContradictionError
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import FALSE, SHAPES
from flexsym.prover.forms.deciders import Decider, joined
from flexsym.prover.forms.expectations import decide_with_laws
from flexsym.prover.forms.shapes import decide_shape
from flexsym.prover.forms.value_claims import decide_with_values
from flexsym.prover.plain_claims import decide_plain, guarded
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


def decide(claim: Claim, effort: float = 1, thorough: bool = True) -> Finding:
    """`proved`, `refuted` or `undecided`. Raises ContradictionError if no point meets the assumptions."""
    if claim.is_plain and not claim.statement.has("~"):
        return decide_plain(claim, effort, thorough)
    return guarded(lambda: Decider(_decision, effort, thorough).decide(claim), claim)


def is_proved(claim: Claim, effort: float = 1) -> bool:
    with suppress(ContradictionError):
        return decide(claim, effort, thorough=False).verdict == Verdict.PROVED
    return False
