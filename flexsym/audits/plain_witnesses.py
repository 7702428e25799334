"""A witness that an author would accept: small numbers, off every border, and where the paper's model makes sense."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from flint import ctx

from flexsym.core.claim import Claim
from flexsym.core.finding import Finding
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.terms import Node, num
from flexsym.prover.verdicts import refuted
from flexsym.prover.witnesses.confirming import both_sides, refutation, shown
from flexsym.prover.witnesses.hunt import Search
from flexsym.syntax.factoring import ALGEBRA_ERRORS

_POINTS = (8, 40)  # that are tried at first, and at most
_HEAVY = 3000  # the size of a claim that is too costly to evaluate so often
_PLAIN = 3  # digits in a value, such as 3/10


def _digits(values: Iterable[object]) -> list[int]:
    """How many digits each value takes to write, apart from zeros, the longest first. Any other sign counts as one."""
    return sorted((len(re.sub("[-/0]", "", str(value))) for value in values), reverse=True)


def _strict(fact: Node) -> Node:
    return replace(fact, op=fact.op[0]) if fact.op in ("<=", ">=") and fact.free else fact


def _is_inside(witness: Mapping[str, str], search: Search) -> bool:
    """Whether the values that it leaves open can be chosen so that the search's assumptions hold."""
    if not all(re.fullmatch(r"-?\d+(/\d+)?", value) for value in witness.values()):
        return False
    point = search.sampler.near({name: Fraction(value) for name, value in witness.items()})
    return point is not None and all(point.get(name) == num(Fraction(value)) for name, value in witness.items())


def _moved(claim: Claim, finding: Finding, region: Iterable[Node]) -> Finding:
    search = Search(Claim(claim.statement).given(*map(_strict, (*claim.assume, *region))), Budget())
    if search.weight > _HEAVY:
        return finding
    old, is_inside = _digits(finding.witness.values()), _is_inside(finding.witness, search)
    if is_inside and old[0] <= _PLAIN:
        return finding
    point = None
    for count in _POINTS:
        sized = [(_digits(point[name] for name in claim.names), point) for point in search.sampler.simple(count)]
        if is_inside:
            sized = [(size, point) for size, point in sized if size < old]
        else:
            sized = [(size, point) for size, point in sized if size[0] <= max(old[0], _PLAIN)]
        if point := search.among(point for _, point in sorted(sized, key=lambda pair: pair[0])):
            break
    if point is None:
        return finding
    witness = {name: point[name] for name in claim.names}
    if (theorem := refutation(claim, witness)) is None:
        return finding
    new = refuted(claim, witness, theorem)
    values, sides = {name: shown(value) for name, value in witness.items()}, both_sides(claim.statement, witness)
    return replace(finding, witness=values, sides=sides, theorems=new.theorems, trusts=new.trusts)


def with_plain_witness(claim: Claim, finding: Finding, region: Iterable[Node]) -> Finding:
    """The same refutation at a better witness, if one is soon found. The kernel checks that witness afresh.

    `region` only steers the search. It is no assumption of the claim, so no verdict depends on it.
    """
    has_unknowns = any(node.has("apply", "index") for node in (claim.statement, *claim.assume))
    if finding.method != "an exact witness" or has_unknowns or not claim.is_plain:
        return finding
    if finding.witness and list(finding.witness) == claim.names:
        with suppress(GiveUp, *ALGEBRA_ERRORS), ctx.workprec(128):
            return _moved(claim, finding, region)
    return finding
