"""A manuscript as sentences, each with the statements that it makes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from flexsym.kernel.terms import Node
from flexsym.manuscripts.document.blocks import Block, Theorem
from flexsym.manuscripts.document.sources import Sources, Text
from flexsym.manuscripts.statements.notation import Reader

DISPLAY = "■"  # stands for a display among a sentence's words


@dataclass(eq=False)
class Link:
    """Two neighbouring sides of a chain, and the relation between them."""

    text: Text  # with macros expanded; the spans of the readings count in it
    readings: list[Node]  # the usual one first; none if it is unread
    offset: int
    label: str = ""  # the row's `\label`, else its printed number, else `line-N`
    number: str = ""  # as printed, without brackets; "" if the row has none
    fault: str = ""  # why it is unread


class Directive(NamedTuple):
    """A comment on the next formula: `claim`, `premise`, `skip`, `stationary NAME` or `from LABEL, ...`."""

    word: str = ""
    arguments: tuple[str, ...] = ()


@dataclass(eq=False)
class Statement:
    """One relation or chain of relations, displayed or inline."""

    links: list[Link]
    read: Reader  # gives the readings of a text in this statement's notation, or raises InputError
    display: int | None = None  # counts the displays; None for inline maths
    joint: str = ""  # what ties it to the statement before it in its display: "=>", "row", "," or words
    before: str = ""  # its sentence's words up to it, in the form of `Sentence.words`
    after: str = ""
    conditions: list[Node] = field(default_factory=list)  # stated beside it
    asides: list[Node] = field(default_factory=list)  # relations in the remarks beside it
    assumed: list[Node] = field(default_factory=list)  # by comments so far; a bare symbol is one declared real
    directive: Directive = Directive()
    goal: str = ""  # "min" or "max" for a problem's objective, and "subject to" for its constraints
    decisions: list[str] = field(default_factory=list)  # the names under its min or max
    defining: bool = False  # written with `:=`, `\equiv` or `\triangleq`
    given: bool = False  # a bare expression, a membership, or part of an optimisation problem
    unsure: bool = False  # about where it ends, or what a side condition says
    remarked: bool = False  # words stand beside it, such as a unit
    tending: bool = False  # written with an arrow, as in `p \to c`, which is read as an equation
    twin: Statement | None = None  # the same formula with the other sign of its ±


@dataclass(eq=False)
class Inline:
    """Inline maths: one expression, or the relations of a chain, a list (`a, b > 0`) or an interval."""

    text: Text
    nodes: list[Node]  # none if it is unread


@dataclass(eq=False)
class Sentence:
    """A sentence with its displays, a heading, or a table's row with ` | ` between its cells.

    In `words`, `$0`, `$1`, ... stand for the items of `maths`, `@0`, `@1`, ... for those of `cites`, and DISPLAY for
    each display. The author's own `$` and `@` are left out.
    """

    words: str
    offset: int
    kind: str = "prose"  # or "heading", "item" or "row"
    level: int = 0  # of a heading
    paragraph: int = 0  # counts the paragraphs; a display does not end one
    theorem: Theorem | None = None
    maths: list[Inline] = field(default_factory=list)
    cites: list[list[Statement]] = field(default_factory=list)  # what each reference, or range of them, points to
    statements: list[Statement] = field(default_factory=list)  # its displays and its inline equations, in order
    laws: list[Node] = field(default_factory=list)  # what it says of random variables, as `laws_in` gives that


class Aim(NamedTuple):
    """A comment such as `minimise TC over Q, n`."""

    objective: str
    decisions: tuple[str, ...]
    maximise: bool


@dataclass
class Manuscript:
    sources: Sources
    sentences: list[Sentence]
    notes: list[str] = field(default_factory=list)
    aims: list[Aim] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)  # of its document
