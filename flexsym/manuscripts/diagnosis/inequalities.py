"""The ruling on an inequality: a final sign, a rearrangement of an earlier inequality, or a condition."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import ZERO, Node
from flexsym.manuscripts.context.implications import Way, is_denied, way_of
from flexsym.manuscripts.diagnosis.borders import REVERSED, Border, reversal
from flexsym.manuscripts.diagnosis.positivity import Sign, may_be_negative, opened, sign_of
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.rulings import Mend, Ruling, given, not_followed, source_words
from flexsym.manuscripts.diagnosis.statics import implicit_sign
from flexsym.manuscripts.routes.route import Target
from flexsym.manuscripts.statements.manuscript import Link


def sign_ruling(sign: Sign, what: str, conditional: bool) -> Ruling:
    """A sign that holds only in part is `conditional` where a lemma claims it. Elsewhere it may be asked for."""
    sources = sign.trial.route.sources if sign.trial else []
    by = f", by {source_words(sources)}" if source_words(sources) else ""
    finding = sign.finding
    if sign.outcome == Verdict.REFUTED and sign.trial is not None and (name := may_be_negative(sign.trial)):
        method = f"{what} needs {name} to be negative, which no formula states"
        if sign.trial.claim.has("add") and sources:  # it was worked out from the model
            return Ruling(Finding(Verdict.UNDECIDED, method, suspect=True), sign.trial, sources=sources)
        return not_followed(method, sign.trial)
    if sign.outcome == Verdict.PROVED:
        finding.method = f"holds on the stated ranges{by} ({finding.method})"
    elif sign.outcome == Verdict.REFUTED:
        finding.method = f"the reverse of {what} holds on the stated ranges{by}"
    elif sign.outcome == Verdict.CONDITIONAL and conditional:
        finding.verdict = Verdict.CONDITIONAL if finding.needs else Verdict.REFUTED
        finding.method = f"{what} fails on part of the stated ranges{by}"
    elif sign.outcome == Verdict.CONDITIONAL:
        ruling = not_followed(f"{what} holds only on part of the ranges that the text states", sign.trial)
        named = sign.trial is not None and sign.trial.target.scope.symbols.names_all_of(sign.trial.claim)
        if finding.needs and named and not sign.trial.claim.has("apply", "index", "opaque"):  # type: ignore[union-attr]
            ruling.finding.hint = f"assume {finding.needs[0]}"
        return ruling
    else:
        return not_followed(f"{what} is not decided: {finding.method}", sign.trial)
    return Ruling(finding, sign.trial, sources=sources)


@dataclass
class Inequality:
    link: Link
    target: Target
    prover: Prover
    final: bool  # it ends a chain of equalities
    claimed: bool  # by a lemma or a comment

    def ruling(self) -> Ruling:
        scope, printed = self.target.scope, self.target.printed
        cues = scope.cues
        if self._is_one_of_two():
            return not_followed("it is one of two alternatives") if self.claimed else given("a condition")
        a_case = Way.BACKWARDS in way_of(scope.statement) or (is_denied(scope.statement) and not self.claimed)
        asked = cues.conditional or cues.giving or cues.disowning or (a_case and not self.final)
        ranged = not asked and not self.final and self._compares_on_a_range()
        border = Border(self.link, self.target, self.prover)
        if not (self.final or self.claimed or ranged) and (found := border.ruling()) is not None:
            return found
        signed = self.final and ZERO in printed.args and not asked
        if not (signed or self.claimed or self.final or ranged or (cues.derived and not asked)):
            return given("a condition")
        sign = self._sign(printed)
        if sign.outcome != Verdict.PROVED and asked and not self.claimed:
            return given("a condition")
        unclear = scope.statement.unsure or scope.statement.twin is not None
        compared = ranged or (self._compares_results() and not cues.varying)
        if sign.outcome == Verdict.REFUTED and (unclear or not (signed or self.claimed or compared)):
            sign = replace(sign, outcome=Verdict.CONDITIONAL)
        what = "its sign" if ZERO in printed.args else "the inequality"
        commented = scope.statement.directive.word == "claim"
        ruling = sign_ruling(sign, what, commented or ((self.claimed or ranged) and not unclear))
        if commented and ruling.finding.verdict == Verdict.CONDITIONAL:
            ruling.finding.verdict = Verdict.REFUTED
        if ruling.finding.faulty and not (signed or self.claimed):
            note = "It is not refuted, since no lemma asserts it."
            ruling.finding = Finding(Verdict.UNDECIDED, ruling.finding.method, suspect=True, note=note)
        if sign.outcome == Verdict.REFUTED and ruling.is_flagged and printed.op != "!=":
            ruling.mends = self._reversed(sign)
        return ruling

    def _is_one_of_two(self) -> bool:
        """Whether an "or" joins two claims, or the signs of two derivatives. Elsewhere it may mean "that is"."""
        own = self.target.scope.statement
        shown = [one for one in self.target.scope.sentence.statements if one.display == own.display is not None]
        pairs = (pair for pair in pairwise(shown) if own in pair and pair[1].joint == "or")
        sides = (
            [link.readings[0].args[0] for one in pair for link in one.links[:1] if link.readings] for pair in pairs
        )
        return any(all(side.has("diff") for side in lefts) or self.claimed for lefts in sides)

    def _compares_results(self) -> bool:
        """Whether it sets against each other two names that have formulas."""
        sides, scope = self.target.relation.args, self.target.scope
        named = all(side.op == "sym" for side in sides)
        return named and all(any(not fact.is_value for fact in scope.definitions(side.value)) for side in sides)

    def _compares_on_a_range(self) -> bool:
        """Whether it also says for which values that holds, as in `A > B for all v > 2c`."""
        return self._compares_results() and any(one.op in REVERSED for one in self.target.scope.statement.conditions)

    def _sign(self, relation: Node) -> Sign:
        scope = self.target.scope
        return implicit_sign(relation, scope, self.prover, []) or sign_of(opened(relation, scope), self.prover, [])

    def _reversed(self, sign: Sign) -> list[Mend]:
        mend = reversal(self.link, self.target.printed)
        found = self._sign(mend.edited)
        return [mend] if found.outcome == Verdict.PROVED else []
