"""A result that is stated before it is derived, as a proposition is, must agree with that derivation."""

from __future__ import annotations

from contextlib import suppress

from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import Node, make
from flexsym.manuscripts.algebra.quantities import QUANTITIES, family, quantities
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.rulings import Mend, Ruling
from flexsym.manuscripts.diagnosis.slips import MAX_SIZE, leaf_pool
from flexsym.manuscripts.filtering.misses import guessed_edits
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.filtering.variants import Slips, leaves
from flexsym.repairs.edits import replaced

_SHORTEST = 4  # leaves in a formula that is not one edit from another by chance


def _stated_before(scope: FormulaScope, ruling: Ruling, head: Node) -> Fact | None:
    """The latest formula for the same name, if it was not followed and this step may be meant to derive it."""
    subject = differentiated_name(head) or head
    if subject.op not in QUANTITIES or scope.cues.varying:
        return None
    same = (fact for fact in scope.mentions(family(subject)) if fact.relation.args[0] == head and fact.is_displayed)
    fact = next((fact for fact in same if fact.standing == Standing.OPEN and fact.relation.op == "="), None)
    if fact is None or fact.confirmed or fact.approximate or fact in ruling.sources:
        return None
    in_a_proof = scope.sentence.theorem is not None and scope.sentence.theorem.kind == "proof"
    return (
        fact if in_a_proof or fact.path[: len(scope.ledger.path)] == scope.ledger.path or fact in scope.cited else None
    )


def belied(scope: FormulaScope, ruling: Ruling, place: str, prover: Prover) -> Ruling | None:
    """A suspect, for an earlier formula that is one small edit from the result that this statement proves."""
    trial, first = ruling.trial, scope.statement.links[0].readings
    if trial is None or not first or first[0].op != "=" or trial.target.printed.op != "=":
        return None
    fact = _stated_before(scope, ruling, scope.symbols.canonical(first[0].args[0]))
    if fact is None or fact.link is None:
        return None
    printed, result = fact.link.readings[0], trial.target.relation.args[1]
    stated = printed.args[1]

    def claim_for(side: Node) -> Node:
        return make("=", scope.symbols.canonical(side), result)

    alike = len({*quantities(claim_for(stated).args[0])} ^ {*quantities(result)}) <= 1
    if not alike or not _SHORTEST <= len([*leaves(stated)]) or stated.size > MAX_SIZE:
        return None
    with suppress(GiveUp):
        if scope.points.fit(claim_for(stated)) != Fit.NONE:
            return None
        for edit in guessed_edits(Slips(stated, leaf_pool([trial])), claim_for, scope.points)[:1]:
            edited = replaced(printed, (1, *edit.path), edit.new)
            if prover.prove(trial, claim_for(edited.args[1]), 0.5).verdict == Verdict.PROVED:
                method = f"it was not followed, and only after one small edit is it what {place} goes on to derive"
                mend = Mend(fact.link, printed, (1, *edit.path), edit.new, edited, edit.cost)
                return Ruling(Finding(Verdict.UNDECIDED, method, suspect=True), None, [mend], edited)
    return None
