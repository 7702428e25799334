"""A manuscript's text as plain data, with the labels of the findings on each part, so that a view can typeset it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple


class Region(NamedTuple):
    """A stretch of a file. Lines and columns count from 1, and the last column is the one just after it."""

    line: int
    column: int
    end_line: int
    end_column: int


@dataclass(frozen=True)
class Excerpt:
    """What a finding is about, in its manuscript. Offsets count in the manuscript's files, laid end to end."""

    offset: int
    stretches: tuple[tuple[int, int], ...]  # of all the links that the finding stands for
    region: Region | None  # None where the file is not plain text
    latex: str  # as it is printed, with macros expanded
    corrected: str = ""  # the same text after the first correction, if that reads back as the corrected formula
    has_rival: bool = False  # an edit to one of its sources would do as well


@dataclass
class Piece:
    kind: str  # "words", "maths", "reference" or "number"
    text: str
    labels: list[str] = field(default_factory=list)


@dataclass
class Part:
    """A heading, a paragraph, a list's item, one row of a display, or a table, whose pieces are its caption."""

    kind: str  # "title", "heading", "paragraph", "item", "formula" or "table"
    pieces: list[Piece]
    labels: list[str] = field(default_factory=list)  # of the findings that no single piece bears
    number: str = ""  # of a formula
    level: int = 0  # of a heading
    theorem: str = ""  # such as "Lemma 2", on the part that opens it
    in_theorem: bool = False
    rows: list[list[list[Piece]]] = field(default_factory=list)
