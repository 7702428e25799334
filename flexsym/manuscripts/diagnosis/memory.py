"""The rulings of the last audit of a draft, to be used again wherever all that they depend on is unchanged.

A statement's rulings depend on its scope, on the manuscript's symbols, on the ledger's own fields, and on those entries
of the ledger's tables that were looked up. Each of these is described by value. Descriptions take in every field that
they do not know, so a new one can only make the memory forget sooner.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, fields, replace
from operator import attrgetter
from typing import Any

from flexsym.core.finding import Finding
from flexsym.manuscripts.algebra.insertion import Definition
from flexsym.manuscripts.context.cues import Cues
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.ledger import Ledger, Range
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.context.tables import WHOLE, Table
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.rulings import Mend, Ruling
from flexsym.manuscripts.document.blocks import Theorem
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.route import Route, Target
from flexsym.manuscripts.routes.system import Step
from flexsym.manuscripts.statements.manuscript import Inline, Link, Sentence, Statement

Lookup = tuple[str, object]  # the name of a table, and the description of a key
_UNDESCRIBED = ("offset", "read", "twin", "cites")  # these move with any edit, or show in the scope anyway
_POINTERS = ("link", "statement", "fault", "definition")
_fact_fields = attrgetter(*(field.name for field in fields(Fact) if field.name not in _POINTERS))
_definition_fields = attrgetter(*(field.name for field in fields(Definition)))


class _Describer:
    """Describes what one audit has made. `met` gathers the objects that a ruling may point to, in a fixed order."""

    def __init__(self, sentences: list[Sentence], numbers: dict[object, int]) -> None:
        self.met: list[object] = []
        self.statements: dict[int, Statement] = {}  # by their numbers
        self._earlier, self.numbers = numbers, dict[object, int]()
        self._next = max(numbers.values(), default=0)
        self._known: dict[object, int] = {}
        self._places: dict[object, tuple[int, ...]] = {}
        for k, sentence in enumerate(sentences):
            self._places[sentence] = (k,)
            for j, statement in enumerate(sentence.statements):
                self._places[statement] = (k, j, statement.twin is not None)
                self._places.update({link: (k, j, i) for i, link in enumerate(statement.links)})

    def _fields(self, value: Any) -> tuple[object, ...]:
        return tuple(self(getattr(value, field.name)) for field in fields(value) if field.name not in _UNDESCRIBED)

    def _number(self, part: Sentence | Statement | Link) -> int:
        """The same as in the last audit, if the part has kept both its content and its place."""
        if part not in self._known:
            content = self._places.get(part), self._fields(part)
            if content not in self.numbers:
                self._next += 1
                self.numbers[content] = self._earlier.get(content, self._next)
            self._known[part] = self.numbers[content]
            if isinstance(part, Statement):
                self.statements[self._known[part]] = part
        return self._known[part]

    def _fact(self, fact: Fact) -> object:
        self.met += (fact, fact.definition, fact.link, fact.fault)
        pointed = [part and self._number(part) for part in (fact.link, fact.statement, fact.fault)]
        return _fact_fields(fact), pointed, fact.definition and _definition_fields(fact.definition)

    def __call__(self, value: Any) -> object:
        match value:
            case Fact():
                return self._fact(value)
            case Sentence() | Statement() | Link():
                return self._number(value)
            case list() | tuple() | deque():
                return tuple(map(self, value))
            case Range():
                return value.relation, value.assumed, value.path, self._number(value.sentence)
            case Cues() | Inline() | Theorem():
                return self._fields(value)
            case Text():
                return value.string
            case dict():
                return [(self(key), self(entry)) for key, entry in dict.items(value) if entry]
            case set():
                return frozenset(value)
        return value

    def surroundings(self, scope: FormulaScope) -> object:
        """All but the ledger's tables."""
        ledger = [value for value in vars(scope.ledger).values() if not isinstance(value, Table | Symbols)]
        solving = [fact.statement in scope.solving for fact in scope.ahead]
        own = scope.statement, scope.statement.twin, scope.sentence, scope.cues, scope.cited, scope.local, scope.ahead
        return self([*own, solving, ledger, scope.symbols.decisions])

    def entries(self, ledger: Ledger, lookups: list[Lookup]) -> list[object]:
        found = []
        for name, key in lookups:
            table = getattr(ledger, name)
            entry = table if key is WHOLE else dict.get(table, self.statements.get(key, key))  # type: ignore[call-overload]
            found.append(self(entry or ()))
        return found


def _moved(value: Any, news: dict[int, Any]) -> Any:
    """A copy that points to this audit's objects. `news` has them, under the identities of the last audit's."""
    if id(value) in news:
        return news[id(value)]
    if type(value) in (list, tuple):
        return type(value)(_moved(item, news) for item in value)
    if isinstance(value, Finding):
        return copy(value)
    if isinstance(value, Trial):
        route, target = _moved(value.route, news), _moved(value.target, news)
        return replace(value, route=route, target=target, system=route.system(target))
    if isinstance(value, Ruling | Mend | Route | Step | Target):
        news[id(value)] = replace(value, **{f.name: _moved(getattr(value, f.name), news) for f in fields(value)})
        return news[id(value)]
    return value


def _kept(ruling: Ruling) -> Ruling:
    """As it stands now, since later formulas may change it."""
    return replace(ruling, finding=copy(ruling.finding), blames=ruling.blames and _kept(ruling.blames))


@dataclass
class _Memo:
    surroundings: object
    lookups: list[Lookup]
    entries: list[object]
    met: list[object]
    rulings: list[Ruling]


class Memory:
    def __init__(self) -> None:
        self._describe = _Describer([], {})
        self._symbols: object = None
        self._earlier: dict[object, _Memo] = {}
        self._memos: dict[object, _Memo] = {}

    def begin(self, sentences: list[Sentence], symbols: Symbols, prover: Prover) -> None:
        """Start another audit."""
        outline = symbols.outline(), prover.effort, prover.limit
        self._earlier, self._memos = self._memos if outline == self._symbols else {}, {}
        self._describe, self._symbols = _Describer(sentences, self._describe.numbers), outline

    def rulings(self, scope: FormulaScope, work_out: Callable[[], list[Ruling]]) -> list[Ruling]:
        describe, ledger = self._describe, scope.ledger
        describe.met = [scope]
        key, surroundings = describe(scope.statement), describe.surroundings(scope)
        around, old = describe.met, self._earlier.get(key)
        own = [part for link in scope.statement.links for part in (link, *link.readings)]

        def memo_for(lookups: list[Lookup]) -> _Memo:
            describe.met = []
            entries = describe.entries(ledger, lookups)
            return _Memo(surroundings, lookups, entries, [*around, *describe.met, *own], [])

        memo = memo_for(old.lookups) if old is not None and old.surroundings == surroundings else None
        if old is not None and memo is not None and memo.entries == old.entries:
            rulings = _moved(old.rulings, {id(part): new for part, new in zip(old.met, memo.met, strict=True)})
        else:
            tables = {name: table for name, table in vars(ledger).items() if isinstance(table, Table)}
            for table in tables.values():
                table.asked.clear()
            rulings = work_out()
            memo = memo_for([(name, describe(asked)) for name, table in tables.items() for asked in table.asked])
        memo.rulings = list(map(_kept, rulings))
        self._memos[key] = memo
        return list(rulings)
