"""Prove a goal as a case of a general statement, in a context that holds only the facts that this needs."""

from collections.abc import Mapping, Sequence
from functools import partial

from flexsym.kernel import rules
from flexsym.kernel.checker import Proof
from flexsym.kernel.logic import both
from flexsym.kernel.terms import Node, sym
from flexsym.prover.goals import Lemmas, Prover, Sign, Tactic, aside
from flexsym.prover.tactics.factors import drop_signed_factors, from_reduced
from flexsym.prover.tactics.inspection import by_rearranging
from flexsym.prover.tactics.side_conditions import with_answers


def as_a_case(
    prover: Prover, goal: Node, general: Node, facts: Sequence[Node], values: Mapping[str, Node], then: Tactic
) -> Proof | None:
    """`then` proves `general` from `facts`. With these values it is the goal rearranged, and the facts are plain."""
    lemmas: Lemmas = {}
    for fact in (fact.put(values) for fact in facts):
        if not prover.context.knows(fact):
            if (proof := prover.holds(fact)) is None:
                return None
            lemmas[fact] = proof
    case = general.put(values)
    pairs = [part for name, value in values.items() for part in (sym(name), value)]

    def by_case(wiser: Prover, same: Node) -> Proof | None:
        proof = wiser.by(case, rules.special_case, general, both(*facts), *pairs, then=partial(with_answers, then=then))
        if proof is None or case == same:
            return proof
        rearranged = partial(by_rearranging, term=Sign.of(case).term)
        return wiser.having({case: proof}, same, aside(partial(with_answers, then=rearranged)), note="")

    return prover.having(lemmas, goal, by_case)


def by_restating(prover: Prover, goal: Node) -> Proof | None:
    """Prove a relation with its fractions combined, so that roots which cancel are gone."""
    return from_reduced(prover, goal, drop_signed_factors(prover, goal), Prover.prove)
