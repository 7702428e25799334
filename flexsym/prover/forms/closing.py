"""Put closed forms in for integrals and sums, and settle kinks, before a function is optimised or compared."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache, partial

from flexsym.core.claim import Claim
from flexsym.core.finding import Finding
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.functions import exp
from flexsym.kernel.opening import assumed_facts, with_derivatives
from flexsym.kernel.polynomials import cancelled, collected
from flexsym.kernel.terms import RANGES, Node, plus, times
from flexsym.prover.antiderivatives import tidied
from flexsym.prover.closed_ranges import with_closed_ranges
from flexsym.prover.forms.deciders import Decider
from flexsym.prover.goals import DECLINED
from flexsym.prover.strategy import new_prover
from flexsym.prover.tactics.integrals import closed_form
from flexsym.reductions.obligations import facts_around
from flexsym.reductions.value_rules import rewritten

ROUGH = (*RANGES, "abs", "min", "max", "cases", "sign")
MAX_SIZE = 400


def _roughness(term: Node) -> int:
    return sum(3 if part.is_range else 1 for part in term.walk() if part.op in ROUGH)


def _tidy(value: Node) -> Node:
    """With one term for each product of exponentials and error functions, and one exponential in it."""

    def as_exponential(part: Node) -> Node:
        return exp(part.args[1] * part.args[0].args[0]) if part.op == "pow" and part.args[0].op == "exp" else part

    if value.has("erf"):
        groups = collected(value, lambda part: part.has("exp", "erf"))
        value = plus(*(times(cancelled(weight), moving) for moving, weight in groups.items()))
    value = value.rewrite(as_exponential)
    return tidied(value) or value


@lru_cache(maxsize=256)
def simplest(term: Node, facts: tuple[Node, ...], effort: float = 1) -> Node:
    """A guess at a closed form, as a reader would write it. It is the term itself if none is found."""
    with suppress(*DECLINED):
        prover = new_prover(Budget(effort), assumed_facts(list(facts)))
        plain = with_derivatives(term)
        if plain.has("sum", "product"):
            with suppress(*DECLINED):
                plain = with_closed_ranges(plain, prover)
        value = cancelled(closed_form(prover, plain)[1])
        if value.size <= MAX_SIZE:
            return value if value.has(*RANGES, "apply", "index", "cases") else _tidy(value)
    return term


def with_closed_form(
    claim: Claim, terms: Iterable[Node], decider: Decider, then: Callable[[Claim], Finding] | None = None
) -> Finding | None:
    """The finding, once the first of these terms that has a plainer form is replaced by it. None if none has."""
    for term in dict.fromkeys(terms):
        if not term.has(*ROUGH) or term.is_statement:
            continue
        try:
            value = simplest(term, facts_around(claim, term) if term.free else (), decider.effort)
        except GiveUp:
            continue
        if _roughness(value) < _roughness(term) or (term.has("integral") and not value.has("integral")):
            finding = decider.without_points.follow(claim, rewritten, term, value, then=then or decider.decide)
            if finding is not None:
                return finding
    return None


def with_closed_forms(claim: Claim, terms: list[Node], decider: Decider) -> Finding:
    """The finding, once each of these terms that has a plainer form is replaced by it."""
    present = {part for node in (claim.statement, *claim.assume) for part in node.walk()}
    for k, term in enumerate(terms):
        rest = partial(with_closed_forms, terms=terms[k + 1 :], decider=decider)
        if term in present and (finding := with_closed_form(claim, [term], decider, rest)) is not None:
            return finding
    return decider.decide(claim)
