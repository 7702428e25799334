"""What a document is made of, as it typesets: headings, paragraphs, displays, tables and `flexsym:` comments.

Every offset counts in `Sources`, which turns it into a file and a line.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from flexsym.manuscripts.document.sources import Sources, Text


@dataclass(frozen=True)
class Words:
    """Prose as a reader sees it, with no markup."""

    string: str
    offset: int


@dataclass(frozen=True)
class Maths:
    """An inline formula, without its dollar signs, and with macros expanded."""

    text: Text


@dataclass(frozen=True)
class Reference:
    r"""One key of a `\ref`, an `\eqref`, a `\cref` or their like in Markdown. A number typed by hand stays in Words."""

    key: str


Span = Words | Maths | Reference


@dataclass(frozen=True)
class Theorem:
    """The lemma, proposition, proof, example or the like in which a block stands."""

    kind: str  # in small letters: "lemma", "proposition", "theorem", "corollary", "proof", "assumption", ...
    offset: int  # where it opens
    number: str = ""
    label: str = ""


@dataclass
class Heading:
    """A run-in heading, such as `\\paragraph{No returns.}` or `**Case I.**`, is of the deepest level."""

    spans: list[Span]
    level: int  # 1 is the outermost
    offset: int
    number: str = ""  # that LaTeX gives it
    label: str = ""


@dataclass
class Paragraph:
    """Prose up to the next blank line, list item or display."""

    spans: list[Span]
    theorem: Theorem | None = None
    continues: bool = False  # no blank line parts it from the display before it
    item: bool = False  # of a list


@dataclass
class Display:
    r"""The body of a displayed formula, with macros expanded. Its `\label`s and `\tag`s are still in it.

    `numbers` holds LaTeX's automatic numbers: for each numbered row, the index in `text` at which the row ends (its
    `\\`, or the length of the text), and the number without brackets.
    """

    text: Text
    label: str = ""  # one that stands outside the maths
    fault: str = ""  # why it cannot be read at all
    numbers: list[tuple[int, str]] = field(default_factory=list)
    theorem: Theorem | None = None


@dataclass
class Table:
    rows: list[list[list[Span]]]  # each row's cells
    caption: list[Span]
    offset: int
    number: str = ""  # that LaTeX gives it
    label: str = ""


@dataclass
class Comment:
    """What follows `flexsym:` in a comment."""

    words: str
    offset: int


Block = Heading | Paragraph | Display | Table | Comment


@dataclass
class Document:
    sources: Sources
    blocks: list[Block]
    converted: bool = False  # by a PDF converter, so that a space may stand inside a name or a number
    notes: list[str] = field(default_factory=list)  # for the reader of the audit, such as which file was the main one
