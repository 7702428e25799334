"""A second opinion on a proof: the claim must have points, and none of them may speak against it.

The kernel's theorem is true even where no point meets its conditions, and such a `proved` would mislead.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from flexsym.core.claim import Claim
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.domain import Restriction, restrictions
from flexsym.kernel.terms import FALSE, INFINITY, ONE, RANGES, Node
from flexsym.prover.attempts import Attempt
from flexsym.prover.conditions import interior
from flexsym.prover.convergence import converges_at, may_diverge
from flexsym.prover.numerics.estimates import Estimator
from flexsym.prover.witnesses.confirming import holds_at, values_at
from flexsym.prover.witnesses.hunt import Search
from flexsym.prover.witnesses.points import Point, integers_of

DISAGREED = "{method} gave a proof, but a numerical check disagreed"
EMPTY = "no point was found inside the region where both sides are defined"


def _among_models(search: Search) -> Point | None:
    """For a claim of falsehood, whose witnesses are the points that meet its assumptions."""
    lookout = Attempt(search.claim, Budget(search.budget.effort))
    lookout.search()
    return search.among(map(search.sampler.near, lookout.models))


def _inhabited(claim: Claim, budget: Budget, known: list[Point]) -> bool:
    """Whether a point is certain to meet the assumptions, strictly inside what they leave open of the domain."""
    domain = restrictions(claim.statement, integers_of(claim))
    if not claim.statement.has(*RANGES) and any(
        holds_at([*claim.assume, *_inner(domain)], point) for point in known[:1]
    ):
        return True  # it is inside all of the domain, so there is no need to find what is left open
    facts = [*claim.assume, *_inner(Attempt(claim, budget).open)]
    if any(holds_at(facts, point) for point in known[:8]):
        return True
    search = Search(Claim(FALSE).given(*facts), budget)
    if search.among(search.sampler.simple(10)) is not None:
        return True
    return _among_models(search) is not None or search.thoroughly(0.3) is not None


def _inner(domain: Sequence[Restriction], *unwanted: str) -> list[Node]:
    """The conditions that a point can be tested for, without their boundaries."""
    return [interior(found.condition) for found in domain if not found.condition.has("forall", "converges", *unwanted)]


def _is_enclosed(claim: Claim, point: Point) -> bool | None:
    """Whether the sides have certain bounds at the point, or only estimates. None if they have neither."""
    with suppress(GiveUp):
        evaluator = Estimator(Budget(), ties=True)
        evaluator.truth(claim.statement, values_at(point, evaluator))
        return evaluator.rigorous
    return None


def _no_hidden_gap(claim: Claim, domain: list[Restriction], points: list[Point]) -> bool:
    """Whether at some point each integrand and series is defined on its whole range.

    An estimate can step over a pole, and sees only the first terms of a series.
    """
    if not any(found.condition.op == "forall" and not found.kink for found in domain):
        return True
    if not (claim.statement.has("integral") or INFINITY in claim.statement.walk()):
        return True
    for point in points[:8]:
        enclosed = _is_enclosed(claim, point)
        with suppress(GiveUp):
            if enclosed or (enclosed is not None and not Attempt(Claim(claim.statement.put(point)), Budget()).open):
                return True
    return False


def _converges_somewhere(search: Search) -> bool:
    """Whether the series and integrals are certain to converge at one of the points that agreed."""
    claim = search.claim
    if not may_diverge(claim.statement):
        return True
    return any(_is_enclosed(claim, point) or converges_at(claim.statement, point) for point in search.agreed[:6])


def _hides_a_failure(search: Search, domain: list[Restriction]) -> bool:
    """A proof leaves out the kinks. Where a derivative exists even so, only a side that jumps there can differ."""
    if not search.claim.statement.has("cases", "sign", "floor", "ceil"):
        return False
    kinks = [found.condition for found in domain if found.kink and found.condition.op == "!="]
    return any(search.fails_at_smooth_kink(kink) for kink in kinks if kink.free <= search.claim.statement.free)


def _fails_inside(search: Search, attempt: Attempt) -> bool:
    """Try points that are chosen to lie inside the domain, where none of the usual ones did."""
    domain = restrictions(search.claim.statement, integers_of(search.claim))
    if search.claim is attempt.claim:
        domain += attempt.open
    guide = Search(search.claim.given(*_inner(domain)).about(FALSE), search.budget)
    guide.among(guide.sampler.simple(4))
    if not guide.feasible:
        _among_models(guide)
    points = [{**dict.fromkeys(attempt.claim.names, ONE), **point} for point in guide.feasible]
    return search.among(points) is not None or (not search.agreed and search.thoroughly(0.3) is not None)


def objection(attempt: Attempt, searches: list[Search]) -> str | None:
    """Why a proof of the attempt's claim should not be reported. `searches` are of the claim, or of its instances."""
    claim = attempt.claim
    rounded = claim.statement.has("floor", "ceil", "cases", "sign") and not claim.statement.has(*RANGES)
    for search in searches:
        hidden = search.claim is claim and _hides_a_failure(search, attempt.open)
        if hidden or (rounded and search.closely() is not None) or search.doubts:
            return DISAGREED
    for search in searches:
        if not search.agreed and _fails_inside(search, attempt):
            return DISAGREED
        plain = search.claim is claim
        if not search.agreed or search.doubts or (plain and not _no_hidden_gap(claim, attempt.open, search.agreed)):
            continue
        if _converges_somewhere(search):
            facts = [*claim.assume, *_inner(attempt.open, "apply", "index")]
            if plain and any(holds_at(facts, point) for point in search.agreed[:8]):
                return None
            if _inhabited(search.claim, search.budget, search.agreed):
                return None
    return EMPTY
