"""Decide a claim about random variables: through integrals and moments, or by a relation at each outcome."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations

from flexsym.core.claim import Claim
from flexsym.core.errors import ContradictionError
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.logic import both, eq, gap
from flexsym.kernel.terms import FALSE, SHAPES, Node, conjuncts
from flexsym.prover.cross_checks import DISAGREED
from flexsym.prover.forms.closing import simplest, with_closed_forms
from flexsym.prover.forms.deciders import Decider, after, is_proof, is_settled, lemma
from flexsym.prover.forms.example_laws import examples, is_general
from flexsym.prover.forms.shapes import by_parts
from flexsym.prover.goals import relations
from flexsym.reductions.convolution import as_one_variable
from flexsym.reductions.expectation_rules import (
    Means,
    Opener,
    as_integrals,
    as_integrals_of_densities,
    at_each_outcome,
)
from flexsym.reductions.shape_rules import each_part
from flexsym.reductions.value_rules import rewritten
from flexsym.syntax.random_variables import STATISTICS


def _moments(claim: Claim) -> list[Node]:
    """The integrals that have no parameter, as those of a standard law have."""
    parts = (part for node in (claim.statement, *claim.assume) for part in node.walk())
    return list(
        dict.fromkeys(part for part in parts if part.op == "integral" and not part.free and not part.has("apply"))
    )


def without_expectations(claim: Claim) -> Claim:
    """The claim with its expectations written out, and with the value of each moment that the kernel finds."""
    opened = as_integrals(claim).obligations[0].claim
    for moment in _moments(opened):
        equal, rest = rewritten(opened, moment, simplest(moment, ())).obligations
        if is_proof(lemma(equal.claim)):
            opened = rest.claim
    return opened


def _by_closed_forms(claim: Claim, decider: Decider) -> Finding | None:
    """With a formula for each expectation, so that no integral is estimated at a point. None if there is none."""
    opened, opener = as_integrals(claim).obligations[0].claim, Opener(claim)
    terms = [opener.opened(part) for part in claim.statement.walk() if part.op in STATISTICS]
    if not any(term.free and simplest(term, opened.assume) != term for term in terms):
        return None
    return decider.follow(claim, as_integrals, then=partial(with_closed_forms, terms=terms, decider=decider))


def _by_integrals(claim: Claim, decider: Decider) -> Iterator[Finding | None]:
    opened = as_integrals(claim).obligations[0].claim
    yield decider.follow(claim, as_integrals, then=partial(with_closed_forms, terms=_moments(opened), decider=decider))
    if any(fact.op == "drawn" and fact.value == "density" for fact in claim.assume):
        yield decider.follow(claim, as_integrals_of_densities)
    elif decider.points and opened.is_plain:
        yield _by_closed_forms(claim, decider)


def _by_outcomes(claim: Claim, decider: Decider) -> Finding | None:
    """The weights are the slopes of the claim in its expectations, after any name for one has given way to it."""
    if claim.statement.op in SHAPES:
        return by_parts(claim, decider)
    if claim.statement.op == "and" and all(link.is_relation for link in conjuncts(claim.statement)):
        return decider.suffices(claim, each_part)
    with suppress(GiveUp):
        means = Means(claim)
        total = gap(means.statement) if means.statement.is_relation else None
        for fact in (fact for fact in means.facts if fact.op == "="):
            for name, mean in (fact.args, fact.args[::-1]):
                if total and name.op == "sym" and name not in means.operands and mean in means.operands:
                    total = total.put({name.value: mean})
        if total is not None and means.operands:
            weights = [slope(total, mean.value) for mean in means.operands]
            return decider.suffices(claim, at_each_outcome, *weights, method="a relation that holds at each outcome")
    return None


def _of_named_laws(claim: Claim, decider: Decider) -> Finding:
    is_shape = claim.statement.op in SHAPES
    if is_shape and (pointwise := _where_finite(_by_outcomes(claim, decider), claim, decider)) is not None:
        return pointwise
    findings = []
    for finding in _by_integrals(claim, decider):
        if finding is not None and is_settled(finding):
            return finding
        findings.append(finding)
    if not is_shape and (pointwise := _where_finite(_by_outcomes(claim, decider), claim, decider)) is not None:
        return pointwise
    return next((one for one in findings if one is not None), Finding(Verdict.UNDECIDED, "no expectation was opened"))


def _definedness(claim: Claim) -> Claim:
    """A claim that is true wherever this one is defined."""
    shapes = [part.args[0] for part in conjuncts(claim.statement) if part.op in SHAPES]
    sides = [side for relation in relations(claim.statement) for side in relation.args]
    return claim.about(both(*(eq(term, term) for term in (*shapes, *sides))))


def _where_finite(proof: Finding | None, claim: Claim, decider: Decider) -> Finding | None:
    """The proof, with the conditions for the claim to be defined, if some point meets them."""
    if proof is None:
        return None
    defined = next(_by_integrals(_definedness(claim), decider.briefly))
    if defined is None or not is_proof(defined):
        return None
    proof.where = defined.where
    return proof


def _proofs_for_any_law(claim: Claim, decider: Decider) -> Iterator[Finding | None]:
    if claim.statement.op in SHAPES:
        yield _by_outcomes(claim, decider)
    with suppress(GiveUp):
        yield from _by_integrals(claim, decider)
    if claim.statement.op not in SHAPES:
        yield _by_outcomes(claim, decider)


def _of_example(example: Claim, decider: Decider) -> Finding:
    closed = None if example.is_plain else _by_closed_forms(example, decider)
    return decider.decide(example) if closed is None else closed


def _is_admitted(example: Claim, proof: Finding, decider: Decider) -> bool:
    """Whether the example can meet the assumptions, at values where the claim is defined and its expectations exist."""
    if proof.where or example.statement.has("E", "Var"):
        return is_proof(_of_example(_definedness(example), decider))
    return decider.decide(example.about(FALSE)).verdict == Verdict.REFUTED


def _about_any_place(claim: Claim) -> Node | None:
    """An assumption that calls a function at a variable which the statement lacks, as `f(x) = f(-x)` does."""
    for fact in claim.assume:
        calls = (part for part in fact.walk() if part.op == "apply")
        if any(call.free & fact.free - claim.statement.free for call in calls):
            return fact
    return None


def _of_any_law(claim: Claim, decider: Decider) -> Finding:
    """It is refuted by an example of a law. A proof counts once an example meets the assumptions, and agrees."""
    proof = next(filter(is_proof, _proofs_for_any_law(claim, decider.without_points)), None)
    if not decider.points:
        return Finding(Verdict.UNDECIDED, "no proof was found for every law") if proof is None else proof
    hasty = replace(decider.briefly, effort=decider.effort / 4)
    for example, chosen in examples(claim):
        with suppress(GiveUp, ContradictionError):
            finding = _of_example(example, decider if proof is None else hasty)
            if finding.verdict == Verdict.REFUTED:
                if proof is not None:
                    return Finding(Verdict.UNDECIDED, DISAGREED.format(method=proof.method))
                if fact := _about_any_place(claim):
                    return Finding(
                        Verdict.UNDECIDED, f"it fails if {fact} holds at one place, but that may hold throughout"
                    )
                finding.witness = chosen | finding.witness
                return finding
            if proof is not None and (is_proof(finding) or _is_admitted(example, proof, decider)):
                conditions = finding.where if is_proof(finding) and proof.where else proof.where
                proof.where = [condition for condition in conditions if "converge" not in condition]
                if claim.statement.has("E", "Var"):
                    proof.where.append("the expectations exist")
                return after("for every such law", proof)
    if proof is not None:
        return Finding(Verdict.UNDECIDED, "no law was found that meets the assumptions")
    return Finding(Verdict.UNDECIDED, "no proof was found for every such law, and no example broke the claim")


def _with_a_total(claim: Claim, decider: Decider) -> Finding | None:
    """Where a kink or a test has a sum of two variables. Linearity deals with any other sum."""
    variables = [fact.args[0] for fact in claim.assume if fact.op == "drawn"]
    for part in claim.statement.walk():
        if part.op == "Pr" or (part.op in STATISTICS and part.has("abs", "min", "max", "cases")):
            for pair in combinations([x for x in variables if x.value in part.free], 2):
                if (finding := decider.follow(claim, as_one_variable, part, *pair)) is not None:
                    return finding
    return None


def decide_with_laws(claim: Claim, decider: Decider) -> Finding:
    if (finding := _with_a_total(claim, decider)) is not None:
        return finding
    return _of_any_law(claim, decider) if any(map(is_general, claim.assume)) else _of_named_laws(claim, decider)
