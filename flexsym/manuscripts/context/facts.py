"""A relation that later formulas may be derived from."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Generic, TypeVar, cast

from flexsym.core.names import is_starred
from flexsym.kernel.terms import ZERO, Node, sym
from flexsym.manuscripts.algebra.insertion import Definition, Ends
from flexsym.manuscripts.algebra.quantities import QUANTITIES, contains, families, quantities, running_index
from flexsym.manuscripts.context.inquiries import note
from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.statements.manuscript import Link, Statement

Path = tuple[int, ...]  # the sections, and the theorem block, in which something stands
T = TypeVar("T")
SELDOM_READ: dict[str, object] = {}  # those fields of a fact, with their defaults
_QUALIFYING = re.compile(r"\W*(?:for (?!all|each|every|any|some)|if\b|when|otherwise|unless|else)")


class Standing(Enum):
    GIVEN = auto()
    PROVED = auto()
    OPEN = auto()  # derived by the text, and not followed
    FAULTY = auto()  # a fault or a suspect as it is printed, or what follows from one
    CORRECTED = auto()  # the correction of a fault


class _Seldom(Generic[T]):
    """A field of a fact that an edit often changes, and that few rulings read. Only those depend on it."""

    def __init__(self, default: T) -> None:
        self.default = default

    def __set_name__(self, _: type, name: str) -> None:
        self.name = name
        SELDOM_READ[name] = self.default

    def __get__(self, fact: Fact | None, _: type) -> T:
        if fact is None:
            return self.default
        note(self.name, fact.statement)
        return cast(T, vars(fact)[self.name])

    def __set__(self, fact: Fact, value: T) -> None:
        vars(fact)[self.name] = value


@dataclass(eq=False)
class Fact:
    relation: Node
    place: str  # how a finding refers to it: "(3)" or "line 12"
    position: int  # counts the statements
    path: Path = ()
    link: Link | None = None
    statement: Statement | None = None
    standing: Standing = Standing.GIVEN
    fault: Link | None = None  # the slip that it is, mends, or follows from
    definition: Definition | None = None
    particular: bool = False  # one value of a variable, so that it goes in after derivatives are taken
    optimal: bool = False  # it holds at an optimum
    approximate: bool = False
    conditions: tuple[Node, ...] = ()
    closed: Node | None = None  # the relation with its derivatives carried out
    opens_scope: bool = False  # it is the special case that its section announces
    passing: bool = False  # supposed in the prose, as after "if"
    set_aside: bool = False  # it was supposed in passing, and the text has gone on without taking it up
    withdrawn: bool = False  # it was supposed in passing, and the text has gone back to the general case
    instance: tuple[str, ...] = ()  # the labels that were put for i and j
    unfollowed: _Seldom[tuple[str, ...]] = _Seldom(())  # the steps that were not followed, and on which it rests
    unwritten: bool = False  # the text gives it in words, or by a convention
    special: bool = False  # it was worked out for special values of some symbols
    confirmed: _Seldom[bool] = _Seldom(False)  # a later formula has followed from it

    @cached_property
    def quantities(self) -> tuple[Node, ...]:
        return quantities(self.closed or self.relation)

    def is_same_as(self, other: Fact) -> bool:
        """Whether both are forms of one printed link."""
        return self is other or (self.link is other.link is not None and self.instance == other.instance)

    @property
    def is_a_failed_step(self) -> bool:
        """A faulty link of a chain says nothing about its symbols."""
        later = self.statement is not None and self.link is not self.statement.links[0]
        return later and self.standing == Standing.FAULTY and self.definition is None and self.relation.args[1] != ZERO

    @property
    def is_a_series(self) -> bool:
        """An approximation such as ln(1 + g) ≈ g, whose sides have the same symbols, is no equation to be solved."""
        left, right = self.relation.args[0], self.relation.args[-1]
        return self.approximate and self.definition is None and families(right) <= families(left) and bool(right.free)

    @cached_property
    def is_value(self) -> bool:
        """Whether it gives a name a number, as a special case or an example does."""
        return self.definition is not None and not self.definition.parameters and not families(self.definition.body)

    @property
    def is_qualified(self) -> bool:
        """Whether the prose states it, and goes on to say for which values it holds."""
        return self.statement is not None and not self.is_displayed and bool(_QUALIFYING.match(self.statement.after))

    @property
    def is_displayed(self) -> bool:
        return self.statement is not None and self.statement.display is not None


def ends_of(variable: str, conditions: tuple[Node, ...]) -> Ends:
    """The range that conditions such as `0 <= t <= T` give a variable."""
    low = high = None
    for condition in conditions:
        if condition.op in ("<", "<=", ">", ">="):
            small, big = condition.args if "<" in condition.op else condition.args[::-1]
            low = small if big == sym(variable) else low
            high = big if small == sym(variable) else high
    return low, high


def _parameters(head: Node, body: Node, symbols: Symbols, conditions: tuple[Node, ...]) -> tuple[str, ...]:
    """The letters for which a head stands for any value: t in I(t) = ..., but not T in I(T) = 0."""
    if head.op == "index":
        letters = (running_index(arg) for arg in head.args)
        return tuple(dict.fromkeys(found[0] for found in letters if found and found[0] in symbols.indices))
    if head.op != "apply" or any(arg.op != "sym" for arg in head.args) or len(set(head.args)) < len(head.args):
        return ()
    found = tuple(arg.value for arg in head.args)
    if found == symbols.arguments(head.value.partition("'")[0]):
        return found
    ranged = len(found) == 1 and None not in ends_of(found[0], conditions)
    if (
        found[0] in body.free
        and "_" not in found[0]
        and (ranged or head.value.partition("'")[0] in symbols.densities.values())
    ):
        return found
    general = not any(name in symbols.points or is_starred(name) or name not in symbols.variables for name in found)
    renamed = all(name in body.free and "_" not in name and name not in symbols.points for name in found)
    fixed = any(symbols.is_parameter_of(name, head.value) for name in set(found) - set(symbols.arguments(head.value)))
    return found if (general or renamed) and not fixed else ()


def definition_in(relation: Node, symbols: Symbols, conditions: tuple[Node, ...] = ()) -> Definition | None:
    """What an equation defines, if one quantity stands alone on its left, and is not needed on its right."""
    head, body = relation.args
    if head.op not in QUANTITIES or contains(body, head):
        return None
    parameters = _parameters(head, body, symbols, conditions)
    again = [part for part in body.walk() if (part.op, part.value) == (head.op, head.value) and part.args]
    if parameters and any(part.free & set(parameters) for part in again):  # a recurrence
        return None
    if again and head.op == "apply" and body.free.isdisjoint(parameters):  # two of the function's values are equal
        return Definition(head, body)
    if head.op == "apply" and len(parameters) == 1:
        distribution = head.value in symbols.densities.values()
        return Definition(head, body, parameters, ends_of(parameters[0], conditions), distribution)
    return Definition(head, body, parameters)
