"""Facts, routes and rulings as plain values, which outlive the audit that made them and compare by content.

A snapshot takes in every field of a dataclass, so a new field needs no change here.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterable
from copy import copy
from dataclasses import fields, is_dataclass
from functools import cache
from operator import attrgetter, itemgetter
from typing import Any, cast

from flexsym.core.finding import Finding
from flexsym.kernel.terms import Node
from flexsym.manuscripts.algebra.insertion import Definition
from flexsym.manuscripts.algebra.quantities import families
from flexsym.manuscripts.context.facts import SELDOM_READ, Fact
from flexsym.manuscripts.context.ledger import Range
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.system import System
from flexsym.manuscripts.statements.manuscript import Link, Sentence, Statement

Part = Sentence | Statement | Link
Snapshot = Any  # an immutable value as it is; or a tuple of a class and what it takes to restore the object

_IGNORED = ("offset", "read", "twin", "cites")  # fields of parts that move with any edit, or show in a scope anyway
_POINTERS = ("link", "statement", "fault", "definition")
_PLAIN = tuple(field.name for field in fields(Fact) if field.name not in (*_POINTERS, *SELDOM_READ))
_plain_fields = attrgetter(*_PLAIN)
_seldom_read_fields = itemgetter(*SELDOM_READ)
_definition_fields = attrgetter(*(field.name for field in fields(Definition)))
_SEQUENCES = frozenset([list, tuple, deque])
_UNCHANGING = frozenset([Node, str, int, float, bool, frozenset, type(None)])


@cache
def _field_names(kind: Any) -> tuple[str, ...]:
    """A field whose name starts with an underscore is a cache."""
    return tuple(field.name for field in fields(kind) if not field.name.startswith("_"))


@cache
def _fields_of_record(kind: Any) -> Callable[[Any], Iterable[Any]] | None:
    """For a dataclass whose snapshot is just that of its fields."""
    if not is_dataclass(kind) or issubclass(kind, Node | Part | Range | Finding):  # type: ignore[arg-type]
        return None
    names = _field_names(kind)  # type: ignore[arg-type]
    return attrgetter(*names) if len(names) > 1 else lambda value: [getattr(value, name) for name in names]


class Numbering:
    """Numbers a manuscript's parts. One that has kept its content and its place keeps its `earlier` number."""

    def __init__(self, sentences: list[Sentence], earlier: Numbering | None = None) -> None:
        self.numbers: dict[object, Hashable] = {None: None}
        self.parts: dict[Hashable, Any] = {None: None}
        self._earlier = earlier._by_content if earlier else {}
        self._by_content: dict[object, int] = {}
        self._last: int = earlier._last if earlier else 0
        for k, sentence in enumerate(sentences):
            for j, statement in enumerate(sentence.statements):
                for i, link in enumerate(statement.links):
                    self._add(link, (k, j, i))
                self._add(statement, (k, j, statement.twin is not None))
            self._add(sentence, (k,))

    def _content(self, value: Any) -> object:
        if type(value) in _UNCHANGING or isinstance(value, Node):
            return value
        if isinstance(value, list):
            return tuple(map(self._content, value))
        if isinstance(value, Text):
            return value.string
        if isinstance(value, Part):
            return self.numbers[value]
        return self._fields(value) if is_dataclass(value) else value

    def _fields(self, value: Any) -> tuple[object, ...]:
        return tuple(
            [self._content(getattr(value, name)) for name in _field_names(value.__class__) if name not in _IGNORED]
        )

    def _add(self, part: Part, place: object) -> None:
        content = type(part), place, self._fields(part)
        self._last += 1
        number = self._by_content[content] = self._earlier.get(content, self._last)
        self.numbers[part], self.parts[number] = number, part

    def place_of(self, part: Part) -> int:
        return cast(int, self.numbers[part])

    def add_unwritten(self, statements: Iterable[Statement]) -> None:
        """Those that the ledger has made up, for problems that the prose states, go by their order and content."""
        for k, statement in enumerate([one for one in statements if not one.links]):
            number = self.numbers[statement] = k, self._fields(statement)
            self.parts[number] = statement


class Camera:
    """Takes and restores snapshots in one scope, while its ledger stands still."""

    def __init__(self, scope: FormulaScope, numbering: Numbering) -> None:
        self._scope, self._numbering = scope, numbering
        ledger = vars(scope.ledger)  # so that no read is noted
        self._of_statement = ledger["of_statement"]
        if any(goal not in numbering.numbers for goal in ledger["goals"]):
            numbering.add_unwritten(dict.keys(self._of_statement))
        self._taken: dict[Fact, Snapshot] = {}
        self._unlisted: list[Fact] = []  # taken, but not yet in the next two
        self._facts: dict[Snapshot, Fact] = {}  # so that a snapshot of a known fact restores that very fact
        self._definitions: dict[Snapshot, Definition] = {}
        self._readings = [reading for link in scope.statement.links for reading in link.readings]

    def _fact(self, fact: Fact) -> Snapshot:
        numbers = self._numbering.numbers
        pointers = numbers[fact.link], numbers[fact.statement], numbers[fact.fault]
        definition = fact.definition and _definition_fields(fact.definition)
        is_filed = fact in dict.get(self._of_statement, fact.statement, ())
        seldom_read = None if is_filed else _seldom_read_fields(vars(fact))  # a filed one's are noted when read
        snapshot = Fact, _plain_fields(fact), pointers, definition, seldom_read
        if snapshot != vars(fact).get(
            "snapshot"
        ):  # an unchanged one stays the same object, which is sent and compared at once
            vars(fact)["snapshot"] = snapshot
        self._taken[fact] = vars(fact)["snapshot"]
        self._unlisted.append(fact)
        return self._taken[fact]

    def _each(self, values: Iterable[Any]) -> list[Snapshot]:
        """`take` for each, without a call for the commonest."""
        taken = self._taken
        return [
            value if (kind := type(value)) in _UNCHANGING else (kind is Fact and taken.get(value)) or self.take(value)
            for value in values
        ]

    def take(self, value: Any) -> Snapshot:
        kind: Any = type(value)
        if kind in _UNCHANGING:
            return value
        if kind is Fact:
            return self._taken.get(value) or self._fact(value)
        if kind in _SEQUENCES:
            return (kind, *self._each(value))
        if kind is Definition:
            return Definition, _definition_fields(value)
        if (fields_of := _fields_of_record(kind)) is not None:
            return (kind,) if value is self._scope else (kind, *self._each(fields_of(value)))
        if isinstance(value, Node):  # a reading of the statement is told from an equal formula by its identity
            return next(((Node, k) for k, reading in enumerate(self._readings) if reading is value), value)
        if isinstance(value, Part):
            return Link, self._numbering.numbers[value]
        if kind is Range:  # of its sentence, the formulas are left out, since any of them may be edited
            return Range, value.relation, value.assumed, value.path, value.sentence.words
        if kind is Finding:
            return Finding, copy(value)
        if kind is System:
            return (kind,)
        if isinstance(value, dict):
            return dict, *(self.take(item) for item in dict.items(value) if item[1] or item[1] == 0)
        if kind is set:
            return frozenset(value)
        return (tuple, *self._each(value)) if isinstance(value, tuple) else value

    def _restored_definition(self, values: tuple[Any, ...]) -> Definition:
        if values not in self._definitions:
            self._definitions[values] = Definition(*values)
        return self._definitions[values]

    def _list_taken(self) -> None:
        for fact in self._unlisted:
            self._facts.setdefault(self._taken[fact], fact)
            if fact.definition is not None:
                self._definitions.setdefault(self._taken[fact][3], fact.definition)
        self._unlisted.clear()

    def _look_for(self, snapshot: Snapshot) -> None:
        """Take the facts of which this may be a snapshot."""
        ledger, relation = vars(self._scope.ledger), snapshot[1][_PLAIN.index("relation")]
        filed = [dict.get(self._of_statement, self._numbering.parts.get(snapshot[2][1]), ()), self._scope.local]
        filed += [
            dict.get(ledger[table], name, ()) for table in ("mentions", "definitions") for name in families(relation)
        ]
        self.take([fact for facts in filed for fact in facts if fact.relation == relation])
        self._list_taken()

    def _restored_fact(self, snapshot: Snapshot) -> Fact:
        if snapshot not in self._facts:
            self._look_for(snapshot)
        if snapshot not in self._facts:  # a route has made it up
            _, values, pointers, definition, seldom_read = snapshot
            fact = self._facts[snapshot] = Fact(**dict(zip(_PLAIN, values, strict=True)))
            vars(fact).update(zip(SELDOM_READ, seldom_read or SELDOM_READ.values(), strict=True))
            fact.link, fact.statement, fact.fault = (self._numbering.parts[number] for number in pointers)
            fact.definition = definition and self._restored_definition(definition)
        return self._facts[snapshot]

    def restore(self, snapshot: Snapshot) -> Any:
        """A fact is restored as itself if this camera has taken it, or if the ledger files it under a name."""
        self._list_taken()
        return self._restored(snapshot)

    def _restored(self, snapshot: Snapshot) -> Any:
        if type(snapshot) is not tuple:
            return snapshot
        kind, *content = snapshot
        if kind is Fact:
            return self._restored_fact(snapshot)
        if kind in (list, tuple):
            return kind(map(self._restored, content))
        if kind is Node:
            return self._readings[content[0]]
        if kind is Definition:
            return self._restored_definition(content[0])
        if kind is Link:
            return self._numbering.parts[content[0]]
        if kind is Finding:
            return copy(content[0])
        if kind is FormulaScope:
            return self._scope
        values = dict(zip(_field_names(kind), map(self._restored, content), strict=True)) if content else {}
        if kind is Trial:
            values["system"] = values["route"].system(values["target"])
        return kind(**values) if values else None
