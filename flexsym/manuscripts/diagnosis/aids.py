"""The places at which a walk can be spared some of its work."""

from __future__ import annotations

from collections.abc import Callable

from flexsym.manuscripts.context.cues import Cues, cues_of
from flexsym.manuscripts.context.inquiries import inquiring
from flexsym.manuscripts.context.ledger import Ledger
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.rulings import Ruling
from flexsym.manuscripts.filtering.probes import Points
from flexsym.manuscripts.statements.manuscript import Sentence, Statement


class Aid:
    """This one spares nothing. Its subclasses take rulings from the last audit, or from another core."""

    def begin(self, sentences: list[Sentence], symbols: Symbols, prover: Prover) -> tuple[Ledger, Points]:
        """Start a walk, which must use the ledger and the points that this gives."""
        return Ledger(symbols), Points(symbols)

    def cues(self, statement: Statement, sentence: Sentence, previous: Sentence | None) -> Cues:
        return cues_of(statement, sentence, previous)

    def rulings(self, scope: FormulaScope, work_out: Callable[[], list[Ruling]]) -> list[Ruling]:
        with inquiring():
            return work_out()

    def words(self, sentence: Sentence, rule_on: Callable[[], None]) -> None:
        """Rule on the claims that end with this sentence. No later ruling depends on them."""
        rule_on()
