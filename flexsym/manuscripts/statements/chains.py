"""A chain of relations as it is cut from a display, before it is read."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from flexsym.manuscripts.document.blocks import Comment
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.statements.lexemes import lex, relations
from flexsym.manuscripts.statements.row_pieces import Piece


class Mark(NamedTuple):
    """The label and the number of one row of a chain."""

    start: int  # in the chain's text
    display: int | None = None
    label: str = ""
    number: str = ""


@dataclass(eq=False)
class Chain:
    text: Text
    marks: list[Mark]
    signs: list[str] = field(default_factory=list)
    joint: str = ""
    goal: str = ""
    chosen: list[Text] = field(default_factory=list)  # what stands under its min or max
    conditions: list[Text] = field(default_factory=list)
    asides: list[Text] = field(default_factory=list)  # relations in the remarks beside it
    words_before: list[Text] = field(default_factory=list)  # inside its display
    words_after: list[Text] = field(default_factory=list)
    braces: list[Text] = field(default_factory=list)  # the equations that the labels of its braces state
    comments: list[Comment] = field(default_factory=list)
    fault: str = ""
    given: bool = False  # words in its display suppose it
    unsure: bool = False  # where it ends, or under what condition it stands
    remarked: bool = False  # words stand beside it, such as a unit
    column: int = 0  # that of its first relation
    indented: bool = False  # its first row is
    closed: bool = False  # its last row ends with a comma or a full stop
    unfinished: bool = False  # it ends with an operator or a relation
    tabular: bool = False  # it starts as a list of terms or cells
    split_off: bool = False  # from the chain before it, with which it was written as one
    branch: str = ""  # "upper" or "lower", for the signs that it takes of a formula with ±
    restricted: bool = False  # its last row has a condition of its own

    @property
    def display(self) -> int | None:
        return self.marks[0].display

    @property
    def keys(self) -> list[str]:
        """The labels and numbers by which it can be cited."""
        return [key for mark in self.marks for key in (mark.label, mark.number)]

    def extend(self, piece: Piece, mark: Mark) -> None:
        """A line may end with the operator that starts the next, which then counts once."""
        last = lex(self.text.string[-12:])[-1].word if self.unfinished else ""
        if last and lex(piece.text.string[:12])[0].word == last:
            self.text = self.text[: -len(last)]
            self.signs = self.signs[:-1] if piece.opens == "relation" else self.signs
        self.marks.append(mark._replace(start=len(self.text) + 1))
        self.text = Text.join([self.text, piece.text[:1].standing_for(" "), piece.text])
        self.signs = [*self.signs, *piece.signs]
        self.unfinished = piece.ends in ("relation", "operator")

    def shorten(self, end: Text) -> None:
        """Keep only the end of its text."""
        lost = len(self.text) - len(end)
        self.text, self.marks = end, [mark._replace(start=max(mark.start - lost, 0)) for mark in self.marks]

    def mark_at(self, place: int) -> Mark:
        """The row's, or else that of the next row of its display that has one, or of the last.

        Its `start` is that of the chain's first row in that display.
        """
        row = max(bisect_right(self.marks, place, key=lambda mark: mark.start) - 1, 0)
        display = self.marks[row].display
        near = [mark for mark in (*self.marks[row:], *reversed(self.marks[:row])) if mark.display == display]
        later = [mark for mark in self.marks[row:] if mark.display != display]
        if later and not relations(self.text.string[later[0].start :]):  # its last side goes on there
            near += later
        found = next((mark for mark in near if mark.label or mark.number), near[0])
        number = found.number or next((mark.number for mark in near if mark.number), "")
        start = min(mark.start for mark in self.marks if mark.display == display)
        return Mark(start, display, found.label, number)
