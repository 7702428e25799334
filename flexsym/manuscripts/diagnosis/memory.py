"""The rulings of the last audit of a draft, to be used again wherever an edit has not changed what they depend on.

A statement's rulings depend on its scope, on the manuscript's symbols, and on what they read in the ledger, either
themselves or through queries (`context/inquiries.py`). A memo holds a snapshot of each. It stands if the scope and the
ruling's own reads are as they were, and each query that read something else than now still gives the same answer.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from flexsym.kernel.budget import GiveUp
from flexsym.manuscripts.context.cues import Cues, cues_of
from flexsym.manuscripts.context.facts import SELDOM_READ
from flexsym.manuscripts.context.inquiries import (
    AHEAD,
    NAMES,
    WHOLE,
    Inquiry,
    NotingCounter,
    NotingTable,
    Read,
    inquiring,
    note,
)
from flexsym.manuscripts.context.ledger import Ledger
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.diagnosis.aids import Aid
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.rulings import Ruling
from flexsym.manuscripts.diagnosis.snapshots import Camera, Numbering, Snapshot
from flexsym.manuscripts.filtering.probes import Points
from flexsym.manuscripts.statements.manuscript import Sentence, Statement

_ALWAYS_READ = ("position", "path")


class _NotedField:
    """Stands in a class for a field of its instances, and notes each read."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, ledger: Ledger, _: type) -> Any:
        note(self.name)
        return vars(ledger)[self.name]

    def __set__(self, ledger: Ledger, value: Any) -> None:
        vars(ledger)[self.name] = value


class NotingLedger(Ledger):
    """A ledger that notes each read of its fields. Of a table, only the entries that are looked up count as read."""

    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols)
        for name, value in list(vars(self).items()):
            if type(value) is defaultdict:
                setattr(self, name, NotingTable(name, value))
            elif name not in (*_ALWAYS_READ, "symbols") and name not in vars(NotingLedger):
                setattr(NotingLedger, name, _NotedField(name))


class _Query(NamedTuple):
    function: Callable[..., Any]
    arguments: Snapshot
    answer: Snapshot
    reads: frozenset[Read]


class Memo(NamedTuple):
    scope: Snapshot
    seen: dict[Read, Snapshot]  # by the ruling and by its queries
    reads: frozenset[Read]  # by the ruling itself
    queries: list[_Query]
    rulings: Snapshot


class Uses:
    """A ruling may ask whether a name has no use, one or several, but not how many, nor which name comes first."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self.names = frozenset(counts)
        self.counts = {name: min(counts[name], 2) for name in sorted(self.names)}


class Recall:
    """Checks and makes the memos of one statement."""

    def __init__(self, scope: FormulaScope, numbering: Numbering, uses: Uses) -> None:
        self.camera, self.numbering = Camera(scope, numbering), numbering
        ahead = [(fact, fact.statement in scope.solving) for fact in scope.ahead]
        self.fields: dict[str, Any] = vars(scope.ledger) | {"uses": uses.counts, NAMES: uses.names, AHEAD: ahead}
        self.seen: dict[Read, Snapshot] = {}
        own = scope.statement.twin, scope.sentence, scope.cues, scope.cited, scope.local
        always = [self.fields[name] for name in _ALWAYS_READ]
        self.scope = self.camera.take([*own, *always, scope.symbols.decisions])

    def _value(self, field: str, key: Hashable) -> object:
        if field in SELDOM_READ:
            facts = dict.get(self.fields["of_statement"], self.numbering.parts.get(key), ())
            return [(fact, vars(fact)[field]) for fact in facts]
        if key == WHOLE:
            return self.fields[field]
        return dict.get(self.fields[field], self.numbering.parts.get(key, key)) or None

    def look(self, read: Read) -> Snapshot:
        """What stands there now."""
        if read not in self.seen:
            value = self._value(*read)
            self.seen[read] = self.camera.take(value)
        return self.seen[read]

    def plain(self, reads: Iterable[Read]) -> frozenset[Read]:
        """With a number for each key that is a statement."""
        number = self.numbering.numbers.get
        return frozenset([(field, number(key, key)) for field, key in reads])

    def memo(self, reads: frozenset[Read], queries: list[_Query], rulings: Snapshot) -> Memo:
        seen = {read: self.look(read) for read in reads.union(*(query.reads for query in queries))}
        return Memo(self.scope, seen, reads, queries, rulings)

    def made(self, inquiry: Inquiry, rulings: list[Ruling]) -> Memo:
        take = self.camera.take
        queries = [
            _Query(function, take(arguments), take(value), self.plain(reads))
            for (function, arguments), (value, reads) in inquiry.asked.items()
        ]
        return self.memo(self.plain(inquiry.reads), queries, take(rulings))

    def made_whole(self, inquiry: Inquiry, rulings: list[Ruling]) -> Memo:
        """One that is quicker to make and to send, and stands only if all that was read is as it was."""
        reads = inquiry.reads.union(*(reads for _, reads in inquiry.asked.values()))
        return self.memo(self.plain(reads), [], self.camera.take(rulings))

    def _asked_again(self, query: _Query, inquiry: Inquiry) -> _Query | None:
        """With what it reads now, if its answer is the same."""
        arguments = self.camera.restore(query.arguments)
        try:
            answer = self.camera.take(query.function(*arguments))
        except GiveUp:
            return None
        _, reads = inquiry.asked[query.function, arguments]
        return query._replace(reads=self.plain(reads)) if answer == query.answer else None

    def upheld(self, memo: Memo) -> Memo | None:
        """The memo, brought up to date, if it still stands."""
        if memo.scope != self.scope:
            return None
        changed = {read for read, snapshot in memo.seen.items() if self.look(read) != snapshot}
        if not changed:
            return memo
        if not changed.isdisjoint(memo.reads):
            return None
        queries = []
        with inquiring() as inquiry:
            for query in memo.queries:  # in the ruling's own order, so each is one that the ruling would ask now
                upheld = query if changed.isdisjoint(query.reads) else self._asked_again(query, inquiry)
                if upheld is None:
                    return None
                queries.append(upheld)
        return self.memo(memo.reads, queries, memo.rulings)


class Memory(Aid):
    """What one audit of a draft leaves to the next. The tables go by the numbers of the statements."""

    def __init__(self) -> None:
        self._outline: object = None
        self._points: Points | None = None
        self._numbering = Numbering([])
        self._uses = Uses({})
        self._memos: dict[object, Memo] = {}
        self._cues: dict[object, tuple[Cues, list[object]]] = {}  # each with the numbers of what it cites
        self._earlier_memos, self._earlier_cues = self._memos, self._cues

    def begin(self, sentences: list[Sentence], symbols: Symbols, prover: Prover) -> tuple[Ledger, Points]:
        outline = symbols.outline(), prover.effort, prover.limit
        if self._points is None or outline != self._outline:
            self._points, self._outline, self._memos = Points(symbols), outline, {}
        self._earlier_memos, self._earlier_cues, self._memos, self._cues = self._memos, self._cues, {}, {}
        self._numbering = Numbering(sentences, self._numbering)
        self._uses = Uses(symbols.uses)
        kept = self._points.symbols  # much is cached under its identity
        kept.take_over(symbols)
        kept.uses = NotingCounter("uses", symbols.uses)
        return NotingLedger(kept), self._points

    def rulings(self, scope: FormulaScope, work_out: Callable[[], list[Ruling]]) -> list[Ruling]:
        key, recall = self._numbering.numbers[scope.statement], Recall(scope, self._numbering, self._uses)
        memo = recall.upheld(self._earlier_memos[key]) if key in self._earlier_memos else None
        with inquiring() as inquiry:
            rulings: list[Ruling] = work_out() if memo is None else recall.camera.restore(memo.rulings)
        self._memos[key] = memo or recall.made(inquiry, rulings)
        return rulings

    def cues(self, statement: Statement, sentence: Sentence, previous: Sentence | None) -> Cues:
        numbers, parts = self._numbering.numbers, self._numbering.parts
        cites = [*sentence.cites, *(previous.cites if previous else ())]
        key = numbers[statement], numbers[sentence], numbers[previous], *(tuple(map(numbers.get, c)) for c in cites)
        if key in self._earlier_cues:
            cues, cited = self._cues[key] = self._earlier_cues[key]
            return replace(cues, cited=tuple(parts[number] for number in cited)) if cited else cues
        cues = cues_of(statement, sentence, previous)
        self._cues[key] = replace(cues, cited=()), [numbers.get(other) for other in cues.cited]
        return cues
