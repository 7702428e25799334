"""Decide a shape: by the signs of derivatives, from the shapes of its parts, or by comparing two points."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from flexsym.core.claim import Claim
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.logic import eq
from flexsym.kernel.terms import INEQUALITIES, ONE, Node, num
from flexsym.prover.attempts import Attempt
from flexsym.prover.conditions import describe, interior
from flexsym.prover.cross_checks import EMPTY
from flexsym.prover.forms.closing import with_closed_form
from flexsym.prover.forms.deciders import Decider, is_proof, is_settled
from flexsym.prover.forms.value_claims import parameter_conditions
from flexsym.reductions.obligations import VALUED
from flexsym.reductions.shape_rules import Pair, by_comparison, by_derivatives, by_shapes_of_parts

KINKS = ("abs", "min", "max")


def _inner_regions(pair: Pair) -> Iterator[list[Node]]:
    """The region, over the reals. Then the same without its boundary, where a derivative may be 0 or infinite."""
    moving = [condition for condition in pair.region() if condition.free & pair.names and condition.op != "integer"]
    bounds = [condition for condition in moving if condition in pair.about and condition.op in INEQUALITIES]
    regions = [moving, bounds, list(map(interior, moving))]
    yield from (list(region) for region in dict.fromkeys(map(tuple, regions)))


def _by_derivatives(claim: Claim, decider: Decider) -> Finding | None:
    pair = Pair(claim)
    order = "first derivative" if pair.is_monotone else "second derivative"
    method = f"the sign of the {order}" if len(pair.names) == 1 else "the signs of the Hessian's principal minors"
    for inner in _inner_regions(pair):
        if (finding := decider.suffices(claim, by_derivatives, *inner, method=method)) is not None:
            return finding
    return None


def by_parts(claim: Claim, decider: Decider) -> Finding | None:
    signs = (ONE, num(-1)) if claim.statement.args[0].op in ("mul", "div") else (ONE,)
    for sign in signs:
        if (found := decider.suffices(claim, by_shapes_of_parts, sign, method="the shapes of its parts")) is not None:
            return found
    return None


def _decided(claim: Claim, decider: Decider) -> Finding:
    f, variables = claim.statement.args[0], {x.value for x in claim.statement.args[1:]}
    if not f.has(*VALUED) and is_settled(closed := with_closed_form(claim, [f], decider)) and closed is not None:
        return closed
    is_kinked = any(part.op in KINKS and part.free & variables for part in f.walk())
    for way in (by_parts, _by_derivatives) if is_kinked else (_by_derivatives,):
        if (finding := way(claim, decider)) is not None:
            return finding
    if not decider.points and f.has("apply"):
        return Finding(Verdict.UNDECIDED, "the derivatives do not show the shape")
    Pair(claim)  # which says why, if the points cannot be compared
    compared = decider.follow(claim, by_comparison)
    if compared is None:
        raise GiveUp("the points cannot be compared")
    summed = None if is_settled(compared) or is_kinked else by_parts(claim, decider)
    return compared if summed is None else summed


def decide_shape(claim: Claim, decider: Decider) -> Finding:
    """`where` speaks of the function, and not of each point at which it is compared."""
    finding, f = _decided(claim, decider), claim.statement.args[0]
    defined = claim.about(eq(f, f))
    with suppress(GiveUp):
        if not defined.is_plain:
            finding.where = list(map(describe, parameter_conditions(defined)))
        else:
            finding.where = Attempt(defined, Budget(decider.effort)).conditions(proved=False)
    is_doubtful = is_proof(finding) and finding.where and decider.points and defined.is_plain
    if is_doubtful and not is_proof(decider.briefly.plain(defined)):  # its parts may be defined at different points
        return Finding(Verdict.UNDECIDED, EMPTY)
    return finding
