"""What a later formula shows about an earlier one: that a suspect is wrong, or that the slip lies in a source."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field

from flexsym.core.finding import Verdict
from flexsym.kernel.budget import GiveUp
from flexsym.manuscripts.algebra.quantities import families
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.ledger import Ledger
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.diagnosis.doubts import hidden_relation
from flexsym.manuscripts.diagnosis.filing import place_of
from flexsym.manuscripts.diagnosis.hindsight import belied
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.rulings import Ruling, route_words
from flexsym.manuscripts.diagnosis.slips import with_source
from flexsym.manuscripts.document.sources import Sources
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.statements.manuscript import Link, Statement

_NEAR = 3  # statements within which a later formula is taken to continue an earlier one


@dataclass
class Blame:
    rulings: dict[Statement, list[Ruling]]
    ledger: Ledger
    prover: Prover
    sources: Sources
    _owners: dict[Link, Statement] = field(default_factory=dict)

    def _ruling(self, link: Link) -> Ruling:
        owner = self._owners[link]
        return self.rulings[owner][owner.links.index(link)]

    def _overrule(self, link: Link, ruling: Ruling) -> None:
        owner = self._owners[link]
        self.rulings[owner][owner.links.index(link)] = ruling
        for fact in self.ledger.of_statement[owner]:
            if fact.link is link:
                fact.standing, fact.fault = ruling.standing, link if ruling.is_flagged else None

    def _confirm(self, fact: Fact, later: str) -> None:
        """A suspect is refuted once a later formula follows from its correction, and not from it."""
        assert fact.fault is not None
        ruling = self._ruling(fact.fault)
        if not ruling.finding.suspect or ruling.trial is None or hidden_relation(ruling.trial):
            return
        if self._owners[fact.fault].display is None or ruling.trial.target.printed != fact.fault.readings[0]:
            return  # it stands in the prose, or fails only in an unusual reading
        if ruling.corrected is None or families(ruling.corrected) != families(ruling.trial.target.printed):
            return  # the later formula may be about a case in which the symbol plays no part
        finding = self.prover.refute(ruling.trial, ruling.trial.claim)
        if finding.verdict == Verdict.REFUTED:
            finding.method = (
                f"only its correction {route_words(ruling.trial)}, and {later} goes on from that correction"
            )
            ruling.finding, ruling.rival = finding, None

    def _needs_the_correction(self, ruling: Ruling, corrected: Fact) -> bool:
        """Whether the same route fails with the formula as it is printed."""
        trial, owner = ruling.trial, corrected.statement
        twins = [f for f in self.ledger.of_statement[owner] if f.is_same_as(corrected)] if owner else []
        printed = next(
            (f for f in twins if f is not corrected and f.relation.args[0] == corrected.relation.args[0]), None
        )
        if trial is None or printed is None:
            return False
        with suppress(GiveUp):
            claim = with_source(trial, corrected, printed.relation).claim
            return trial.target.scope.points.fit(claim) == Fit.NONE
        return False

    def _rests_on(self, corrected: Fact, link: Link, scope: FormulaScope) -> bool:
        """Whether a correction was found from this later link, as from a "where", which then cannot confirm it."""
        sources = self._ruling(corrected.fault).sources if corrected.fault in self._owners else []
        return any(fact.link is link or fact.relation == scope.symbols.canonical(link.readings[0]) for fact in sources)

    def own(self, statement: Statement) -> None:
        """From here on, later formulas may change the rulings on its links."""
        self._owners.update(dict.fromkeys(statement.links, statement))

    def settle(self, scope: FormulaScope, rulings: list[Ruling]) -> None:
        statement = scope.statement
        self.own(statement)
        for k, (link, ruling) in enumerate(zip(statement.links, rulings, strict=True)):
            if ruling.blames is not None and (blamed := ruling.blames.mends[0].link) in self._owners:
                self._overrule(blamed, ruling.blames)
                self._file_correction(blamed, scope)
            if not ruling.finding.verdict.sound or ruling.inherits is not None:
                continue
            for fact in ruling.sources:
                near = self.ledger.position - fact.position <= _NEAR or fact in scope.cited
                if fact.standing != Standing.CORRECTED or not near or self._rests_on(fact, link, scope):
                    continue
                if self._needs_the_correction(ruling, fact):
                    self._confirm(fact, place_of(link, statement, self.sources))
            if ruling.resumes:
                self._confirm(Fact(link.readings[0], "", 0, fault=statement.links[k - 1]), "its chain")
        self._look_back(scope, rulings)

    def _look_back(self, scope: FormulaScope, rulings: list[Ruling]) -> None:
        derived = rulings[1:] if rulings[0].standing == Standing.GIVEN else rulings
        if not derived or any(ruling.standing != Standing.PROVED for ruling in derived):
            return
        place = place_of(scope.statement.links[-1], scope.statement, self.sources)
        found = belied(scope, rulings[-1], place, self.prover)
        if found is not None and found.mends[0].link in self._owners:
            self._overrule(found.mends[0].link, found)
            self._file_correction(found.mends[0].link, scope)

    def _file_correction(self, link: Link, scope: FormulaScope) -> None:
        corrected, owner = self._ruling(link).corrected, self._owners[link]
        printed = next(fact for fact in self.ledger.of_statement[owner] if fact.link is link)
        assert corrected is not None
        if link is not owner.links[0]:  # a later link of a chain speaks of the chain's head
            corrected = corrected.with_args((printed.relation.args[0], corrected.args[1]))
        fact = self.ledger.fact(corrected, printed.place)
        fact.link, fact.statement, fact.standing, fact.fault = link, owner, Standing.CORRECTED, link
        self.ledger.add(fact, scope.sentence)
