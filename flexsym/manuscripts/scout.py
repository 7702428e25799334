"""A scout's own walk, which runs a little ahead of the true one, in another process.

While the true walk has enough to do, the scout works out each ruling in full. Otherwise it makes haste: it gives up a
long search, files the guess that no route fits, and so leaves that statement to the walk. When a guess turns out to be
wrong, the scout starts again from the top, and files the true rulings in place of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from importlib import import_module
from time import process_time
from typing import Any, NamedTuple

from flexsym.core.claim import Claim
from flexsym.core.errors import FlexsymError
from flexsym.core.finding import Finding
from flexsym.core.remembering import Answers, RememberingWorker, question_of
from flexsym.core.worker import Line, Worker
from flexsym.kernel.terms import ZERO, make
from flexsym.manuscripts.consultation import Report, Restart, Settled, gist_of, greeting_of
from flexsym.manuscripts.context.cues import Derived
from flexsym.manuscripts.context.haste import Haste
from flexsym.manuscripts.context.inquiries import NotingCounter, inquiring
from flexsym.manuscripts.context.ledger import Ledger
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.diagnosis.aids import Aid
from flexsym.manuscripts.diagnosis.memory import Memo, NotingLedger, Recall, Uses
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.rulings import Ruling
from flexsym.manuscripts.diagnosis.snapshots import Camera, Numbering, Snapshot
from flexsym.manuscripts.diagnosis.walk import Walk, count_displayed
from flexsym.manuscripts.filtering.probes import Points
from flexsym.manuscripts.scouting import Errand
from flexsym.manuscripts.statements.manuscript import Manuscript, Sentence
from flexsym.manuscripts.statements.reader import read_manuscript

_BACKLOG = 3, 12  # the least and the most places that are left to the walk, for it to have enough to do
_ROUTES = {Derived.NOT: 0, Derived.PERHAPS: 12, Derived.SURELY: 30}  # that are tested in haste
_CAUTION, _MOST_CAUTION = 2, 12  # further routes for each guess that was wrong
_SLOW = 0.015  # seconds for a proof


class _WrongGuess(Exception):
    """The scout's ledger is no longer that of the walk."""


class _OwnProofs(Worker):
    """Proves in the scout's own process. That process is given up if a proof takes longer than the walk's may."""

    def __init__(self) -> None:
        super().__init__()
        self.slow: list[object] = []  # questions
        self.usual = 0.0  # seconds that the latest proofs took

    def call(self, target: str, *args: Any, limit: float | None = None) -> Any:
        module, name = target.split(":")
        function, began = getattr(import_module(module), name), process_time()
        try:
            return function(*args)
        except FlexsymError:
            raise
        except Exception as error:
            raise RuntimeError("the walk's own prover will report this error") from error
        finally:
            seconds = process_time() - began
            self.usual += (min(seconds, 4 * _SLOW) - self.usual) / 4
            if seconds > _SLOW:
                self.slow.append(question_of(target, args))
            if limit is not None and seconds > limit:
                raise RuntimeError("the walk's own prover must stop this proof")


class _HastyProver(Prover):
    """While it has a haste, it answers each question as it would 0 = 0. The ruling is then only a guess."""

    haste: Haste | None = None

    def decide(self, claim: Claim, thorough: bool = False, share: float = 1) -> Finding | None:
        if self.haste is None or thorough:
            return super().decide(claim, thorough, share)
        self.haste.cut_short = True
        return super().decide(Claim(make("=", ZERO, ZERO)))


class _Filed(NamedTuple):
    """What the scout has filed at a place that the walk has not settled."""

    gist: Hashable
    serial: int | None  # of the report, unless it was left to the walk


class Scout(Aid):
    def __init__(self, line: Line, manuscript: Manuscript, errand: Errand, rank: int, scouts: int) -> None:
        self._line, self._manuscript, self._rank, self._scouts = line, manuscript, rank, scouts
        self._proofs = _OwnProofs()
        self._worker = RememberingWorker(self._proofs)
        self.prover = _HastyProver(self._worker, errand.effort, errand.limit)
        self._numbering = Numbering(manuscript.sentences)
        self._points: Points | None = None
        self._reported: list[Snapshot] = []  # the rulings of each report
        self._memos: dict[int, Memo] = {}  # the latest of each place
        self._settled: dict[int, Snapshot] = {}  # the true rulings
        self._reached = 0  # the last place that the walk has settled
        self._filed: dict[int, _Filed] = {}
        self._wrong_guesses = self._right_guesses = 0  # the right ones since the last wrong one
        self._left = self._total = count_displayed(manuscript)
        self._turn = 0  # counts the places

    def begin(self, sentences: list[Sentence], symbols: Symbols, prover: Prover) -> tuple[Ledger, Points]:
        if self._points is None:
            self._line.tell(greeting_of(self._manuscript, symbols))
            self._points, self._uses = Points(symbols), Uses(symbols.uses)
            symbols.uses = NotingCounter("uses", symbols.uses)
        self._filed, self._turn = {}, 0
        return NotingLedger(symbols), self._points

    def _take_in(self, settled: Settled) -> bool:
        """Whether it agrees with what was filed there."""
        self._reached, serial = settled.place, settled.serial
        if settled.gist is not None:
            self._settled[settled.place] = settled.rulings if serial is None else self._reported[serial]
        filed = self._filed.pop(settled.place, None)
        if filed is None:
            return True
        if filed.serial is None:
            self._right_guesses += 1
        return filed.gist == settled.gist and (filed.serial is None or filed.serial != settled.refused)

    def listen(self, timeout: float = 0) -> None:
        """Take in what the walk has settled. Raises _WrongGuess if something else was filed there."""
        wrong = False
        while (news := self._line.hear(0 if wrong else timeout)) is not None:
            for settled in news:
                wrong |= not self._take_in(settled)
        if wrong:
            self._line.tell(Restart())
            self._wrong_guesses, self._right_guesses = self._wrong_guesses + 1, 0
            raise _WrongGuess

    def _must_hurry(self) -> bool:
        """The backlog may grow while the guesses are right, and shrinks near the end. Several scouts take turns."""
        least, most = _BACKLOG
        enough = min(least + self._right_guesses // 2, most, 1 + self._left // 3)
        backlog = sum(filed.serial is None for filed in self._filed.values())
        return backlog < enough * self._scouts or self._turn % self._scouts != self._rank

    def _report(self, place: int, memo: Memo | None) -> int | None:
        """Gives the serial of a report that has a memo."""
        answers: Answers = self._worker.answers_to(self._proofs.slow)
        self._proofs.slow = []
        self._line.tell(Report(place, len(self._reported), memo, answers))
        self._reported.append(memo and memo.rulings)
        return None if memo is None else len(self._reported) - 1

    def _hasten(self, scope: FormulaScope) -> None:
        """Proofs are passed over too if they are slow."""
        scope.haste = Haste(_ROUTES[scope.cues.derived] + min(_CAUTION * self._wrong_guesses, _MOST_CAUTION))
        if self._proofs.usual > _SLOW:
            self.prover.haste = scope.haste

    def _worked_out(
        self, place: int, recall: Recall, scope: FormulaScope, work_out: Callable[[], list[Ruling]]
    ) -> list[Ruling]:
        if self._must_hurry():
            self._hasten(scope)
        memo = None
        try:
            with inquiring() as inquiry:
                rulings = work_out()
            if scope.haste is None or not scope.haste.cut_short:
                memo = self._memos[place] = recall.made_whole(inquiry, rulings)
        finally:
            scope.haste = self.prover.haste = None
            serial = self._report(place, memo)
        self._filed[place] = _Filed(gist_of(rulings), serial)
        return rulings

    def rulings(self, scope: FormulaScope, work_out: Callable[[], list[Ruling]]) -> list[Ruling]:
        self.listen()
        self._turn += 1
        place, self._left = self._numbering.place_of(scope.statement), self._total - scope.ledger.position
        if place in self._settled:
            with inquiring():
                return Camera(scope, self._numbering).restore(self._settled[place])  # type: ignore[no-any-return]
        recall = Recall(scope, self._numbering, self._uses)
        if place not in self._memos or recall.upheld(memo := self._memos[place]) is None:
            return self._worked_out(place, recall, scope, work_out)
        with inquiring():
            rulings: list[Ruling] = recall.camera.restore(memo.rulings)
        self._filed[place] = _Filed(gist_of(rulings), self._report(place, memo))
        return rulings

    def words(self, sentence: Sentence, rule_on: Callable[[], None]) -> None:
        """The walk rules on them again, but finds the proofs made."""
        self.listen()
        self._turn += 1
        place = self._numbering.place_of(sentence)
        if place <= self._reached:
            return
        if self._must_hurry():
            self._filed[place] = _Filed(None, None)
        else:
            rule_on()
        self._report(place, None)


def go_ahead(line: Line, errand: Errand, rank: int, scouts: int) -> None:
    """The whole life of a scout, which the walk ends."""
    manuscript = read_manuscript(errand.path, errand.assumptions)
    scout = Scout(line, manuscript, errand, rank, scouts)
    walk = Walk(manuscript, scout.prover, scout)
    while True:
        with suppress(_WrongGuess):
            for _ in walk.steps():
                pass
            while True:
                scout.listen(timeout=1)
