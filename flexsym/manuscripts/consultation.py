"""The walk's side of its talk with the scouts: what they tell each other, and when a scout's ruling is taken.

A *place* is the number of a statement, or of the sentence that ends some claims in words. Places rise along the walk.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from time import monotonic
from typing import NamedTuple

from flexsym.core.remembering import Answers, RememberingWorker
from flexsym.core.worker import Conversation
from flexsym.manuscripts.context.inquiries import inquiring
from flexsym.manuscripts.context.ledger import Ledger
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.diagnosis.aids import Aid
from flexsym.manuscripts.diagnosis.memory import Memo, Recall, Uses
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.rulings import Ruling
from flexsym.manuscripts.diagnosis.snapshots import Numbering, Snapshot
from flexsym.manuscripts.filtering.probes import Points
from flexsym.manuscripts.statements.manuscript import Manuscript, Sentence

PATIENCE = 3.0  # seconds for which the walk waits for a scout that is at work on the same place
_REFUSALS = 12  # of a scout's rulings in a row, after which it is dismissed


class Greeting(NamedTuple):
    """What a scout has read. If a file was saved meanwhile, its places are not those of the walk."""

    texts: list[str]
    outline: dict[str, object]


class Restart(NamedTuple):
    """A scout has gone back to the top."""


class Report(NamedTuple):
    """A scout is done with this place. Without a memo, it has left the rulings to the walk."""

    place: int
    serial: int  # counts the scout's reports
    memo: Memo | None
    answers: Answers  # those that took the prover long


class Settled(NamedTuple):
    """The walk is done with this place."""

    place: int
    serial: int | None = None  # of the scout's own report, if that was taken
    rulings: Snapshot = None  # or else the true ones, if the place is a statement
    gist: Hashable = None
    refused: int | None = None  # the serial of the scout's latest report that did not stand


def gist_of(rulings: list[Ruling]) -> Hashable:
    """A guess that differs from the true rulings in this will surely file other facts."""
    return tuple(
        (
            ruling.standing,
            ruling.corrected,
            ruling.blames is None,
            tuple(fact.place for fact in ruling.sources if ruling.finding.verdict.sound),
        )
        for ruling in rulings
    )


def greeting_of(manuscript: Manuscript, symbols: Symbols) -> Greeting:
    return Greeting([file.string for file in manuscript.sources.files], symbols.outline())


class _Contact:
    """What the walk knows of one scout."""

    def __init__(self, scout: Conversation, greeting: Greeting, worker: RememberingWorker) -> None:
        self.scout, self._greeting, self._worker = scout, greeting, worker
        self.reports: dict[int, Report] = {}
        self.refusals = 0  # in a row
        self.refused: int | None = None
        self._passed: int | None = None  # the place that the scout has just left
        self._asked = 0  # the last place at which the walk asked for a report

    def _take_in(self, message: object) -> None:
        if isinstance(message, Restart):
            self._passed = None
        elif isinstance(message, Report):
            self._passed, self.reports[message.place] = message.place, message
            self._worker.learn(message.answers)
        elif message != self._greeting:
            self.scout.close()

    def report_on(self, place: int) -> Report | None:
        """It waits a moment if the scout is at work on this very place."""
        while (message := self.scout.hear()) is not None:
            self._take_in(message)
        deadline = monotonic() + PATIENCE
        while self._passed == self._asked and (message := self.scout.hear(deadline - monotonic())) is not None:
            self._take_in(message)
        self._asked = place
        return self.reports.pop(place, None)


class Consultation(Aid):
    def __init__(self, manuscript: Manuscript, scouts: list[Conversation]) -> None:
        """More scouts may join the list at any time."""
        self._manuscript, self._scouts = manuscript, scouts
        self._numbering = Numbering(manuscript.sentences)
        self._contacts: list[_Contact] = []
        self._settled: list[Settled] = []  # for a scout that comes late

    def begin(self, sentences: list[Sentence], symbols: Symbols, prover: Prover) -> tuple[Ledger, Points]:
        prover.worker = self._worker = RememberingWorker(prover.worker)
        self._greeting, self._uses = greeting_of(self._manuscript, symbols), Uses(symbols.uses)
        return super().begin(sentences, symbols, prover)

    def _meet_new_scouts(self) -> None:
        for scout in self._scouts[len(self._contacts) :]:
            self._contacts.append(_Contact(scout, self._greeting, self._worker))
            scout.tell(list(self._settled))

    def _tell(self, news: Settled, author: _Contact | None = None, serial: int | None = None) -> None:
        self._settled.append(news)
        for contact in self._contacts:
            own = news._replace(serial=serial, rulings=None) if contact is author else news
            contact.scout.tell([own._replace(refused=contact.refused)])

    def _upheld(self, place: int, recall: Recall) -> tuple[_Contact, int, Memo] | None:
        for contact in self._contacts:
            report = contact.report_on(place)
            if report is None or report.memo is None:
                continue
            if recall.upheld(report.memo) is not None:
                contact.refusals = 0
                return contact, report.serial, report.memo
            contact.refusals, contact.refused = contact.refusals + 1, report.serial
            if contact.refusals > _REFUSALS:
                contact.scout.close()
        return None

    def rulings(self, scope: FormulaScope, work_out: Callable[[], list[Ruling]]) -> list[Ruling]:
        self._meet_new_scouts()
        recall = Recall(scope, self._numbering, self._uses)
        place = self._numbering.place_of(scope.statement)
        author, serial, memo = self._upheld(place, recall) or (None, None, None)
        with inquiring():
            rulings: list[Ruling] = work_out() if memo is None else recall.camera.restore(memo.rulings)
        snapshot = recall.camera.take(rulings) if memo is None else memo.rulings
        self._tell(Settled(place, None, snapshot, gist_of(rulings)), author, serial)
        return rulings

    def words(self, sentence: Sentence, rule_on: Callable[[], None]) -> None:
        self._meet_new_scouts()
        place = self._numbering.place_of(sentence)
        for contact in self._contacts:
            contact.report_on(place)
        rule_on()
        self._tell(Settled(place))
