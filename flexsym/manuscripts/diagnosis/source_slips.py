"""A link that misses its route may be right, if the slip lies in a source that nothing has confirmed."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.budget import GiveUp
from flexsym.manuscripts.context.cues import Derived
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.diagnosis.edit_kinds import MAX_ODD
from flexsym.manuscripts.diagnosis.plausibility import may_accuse
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.roles import Role
from flexsym.manuscripts.diagnosis.rulings import Mend, Ruling, not_followed, source_words, suspect
from flexsym.manuscripts.diagnosis.slips import source_mends, with_source
from flexsym.manuscripts.diagnosis.suspicion import is_a_misprint
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.statements.manuscript import Link


def _is_doubtful(fact: Fact, role: Role, scope: FormulaScope) -> bool:
    if fact.link is None or not fact.is_displayed or fact.is_value or fact.confirmed:
        return False
    if fact.standing != Standing.GIVEN or fact.definition is None or role.derived < Derived.SURELY:
        return fact.standing == Standing.OPEN
    namesakes = scope.ledger.definitions.get(str(fact.definition.head.value), ())
    return any(other.position < fact.position for other in namesakes)


def doubtful_sources(trial: Trial, role: Role) -> list[Fact]:
    """The sources that were themselves derived or restated, and never confirmed."""
    return [fact for fact in trial.route.sources if _is_doubtful(fact, role, trial.target.scope)][:2]


def _either(link: Link, trial: Trial, own: list[Mend], fact: Fact, mend: Mend) -> Ruling:
    """The slip is laid on the source only if that was not followed, and needs the smaller edit."""
    here = f"({link.number})" if link.number else "a later formula"
    if own and (fact.standing != Standing.OPEN or own[0].cost <= mend.cost or not is_a_misprint(mend, fact)):
        ruling = suspect(trial, own, f"the slip may instead lie in {fact.place}, which was not confirmed")
        ruling.rival = mend
        return ruling
    ruling = not_followed(f"it follows from {source_words([fact])} only once that is corrected", trial)
    method = f"it was not confirmed, and {here} follows from it only after one small edit to it"
    note = f"The slip may instead lie in {here}, which would follow after a small edit of its own." if own else ""
    ruling.blames = Ruling(Finding(Verdict.UNDECIDED, method, suspect=True, note=note), None, [mend], mend.edited)
    return replace(ruling, sources=trial.route.sources)


def slip_in_a_source(link: Link, trial: Trial, own: list[Mend], role: Role, prover: Prover) -> Ruling | None:
    """`own` are the edits to the link itself. If the slip may lie in either formula, both are named."""
    if not (role.derived or own) or len(trial.odd) > MAX_ODD:
        return None
    plausible = role.derived == Derived.SURELY and trial.route.cost < 1.5 and may_accuse(trial)
    if not (own or role.asserted or plausible):
        return None
    dearest = own[0].cost if own else 2
    for fact in doubtful_sources(trial, role):
        mends = [mend for mend in source_mends(trial, fact) if mend.cost <= dearest]
        for mend in [mend for mend in mends if own or is_a_misprint(mend, fact)][:2]:
            with suppress(GiveUp):
                mended = with_source(trial, fact, mend.edited)
                if prover.prove(mended, mended.claim, 0.5).verdict == Verdict.PROVED:
                    return _either(link, trial, own, fact, mend)
    return None
