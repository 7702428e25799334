"""Gather the words, formulas and displays that a reader meets into blocks."""

from __future__ import annotations

import re

from flexsym.manuscripts.document.blocks import (
    Block,
    Display,
    Heading,
    Maths,
    Paragraph,
    Reference,
    Span,
    Table,
    Theorem,
    Words,
)
from flexsym.manuscripts.document.braces import without_idle_braces
from flexsym.manuscripts.document.editors import respelt
from flexsym.manuscripts.document.lone_formulas import lone_displays
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.document.theorems import ends_proof, run_in_theorem

RUN_IN_LEVEL = 7  # deeper than any heading that stands on a line of its own
MAX_RUN_IN = 80  # characters
_LONE_REFERENCE = re.compile(r"\s*\(?\\(?:eq)?ref\{([^{}]*)\}\)?\s*")
_PART = re.compile(r"\((?:[a-z0-9]|[ivx]+)\)")
_END_MARK = re.compile(r"\s*(?:\\(?:hfill|q?quad)\s*)?\\(?:(?:black)?square|Box|qed)\s*")


def plain_words(spans: list[Span]) -> str:
    """The words, with a dollar sign for each formula and each reference."""
    return "".join(span.string if isinstance(span, Words) else "$" for span in spans)


def tidied(spans: list[Span]) -> list[Span]:
    """With neighbouring words joined, single spaces, and no space at either end."""
    joined: list[Span] = []
    run: list[Words] = []
    for span in [*spans, None]:
        if isinstance(span, Words):
            run.append(span)
            continue
        string = re.sub(r"\s+", " ", "".join(words.string for words in run))
        if not joined:
            string = string.lstrip()
        if span is None:
            string = string.rstrip()
        if string:
            joined.append(Words(string, next((words for words in run if words.string.strip()), run[0]).offset))
        if span is not None:
            joined.append(span)
        run = []
    return joined


def _after(spans: list[Span], count: int) -> list[Span]:
    """Without the first `count` characters of their plain words."""
    for k, span in enumerate(spans):
        if isinstance(span, Words) and len(span.string) > count:
            return tidied([Words(span.string[count:], span.offset), *spans[k + 1 :]])
        if count <= 0:
            return spans[k:]
        count -= len(plain_words([span]))
    return []


class Outline:
    """The blocks so far, and the paragraph that is still open."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self.theorems: list[Theorem | None] = [None]  # that of the document, then that of each open environment
        self.run_in: Theorem | None = None  # one that was opened by words alone, such as **Lemma 1.**
        self.spans: list[Span] = []
        self.place = 0  # in `blocks`, of the open paragraph
        self.offset = 0
        self.lead: list[Span] = []  # the emphasised words that open the paragraph
        self.bold_lead = False
        self.continues = False
        self.item = False

    @property
    def theorem(self) -> Theorem | None:
        return self.run_in or self.theorems[-1]

    def add(self, span: Span, offset: int) -> None:
        if not self.spans:
            if isinstance(span, Words) and not span.string.strip():
                return
            self.place, self.offset = len(self.blocks), offset
        self.spans.append(span)

    def add_words(self, string: str, offset: int) -> None:
        self.add(Words(string, offset), offset)

    def add_maths(self, maths: Text) -> None:
        """An inline formula, unless it is only a reference or the mark that ends a proof."""
        maths = without_idle_braces(respelt(maths))
        if key := _LONE_REFERENCE.fullmatch(maths.string):
            self.add_references([key[1]], maths.starts[0])
        elif _END_MARK.fullmatch(maths.string):
            self.add_words(" □", maths.starts[0])
        elif maths.string.strip():
            self.add(Maths(maths), maths.starts[0])

    def add_references(self, keys: list[str], offset: int) -> None:
        for k, key in enumerate(keys):
            if k:
                self.add_words(" and " if k == len(keys) - 1 else ", ", offset)
            self.add(Reference(key.strip()), offset)

    def mark_lead(self, bold: bool) -> None:
        """All that the paragraph holds so far is emphasised."""
        self.lead, self.bold_lead = tidied(self.spans), bold

    def end_paragraph(self) -> None:
        """At a blank line, or wherever else the next words do not carry on from a display."""
        self._close_paragraph()
        self.continues = False

    def begin_item(self) -> None:
        self.end_paragraph()
        self.item = True

    def add_display(self, display: Display) -> None:
        self._close_paragraph()
        display.theorem = self.theorem
        self.blocks.append(display)
        self.continues, self.item = True, False

    def add_title(self, spans: list[Span], level: int, offset: int, number: str = "", label: str = "") -> None:
        """A heading. One such as "Proof of Lemma 2" also opens a run-in theorem."""
        self.end_paragraph()
        words = plain_words(spans)
        opened = run_in_theorem(words, len(words), offset)
        self.run_in = opened[0] if opened else None
        self.blocks.append(Heading(spans, level, offset, number, label))

    def add_table(self, table: Table) -> None:
        self.end_paragraph()
        self.blocks.append(table)

    def add_blocks(self, blocks: list[Block]) -> None:
        self.end_paragraph()
        self.run_in = None
        self.blocks += blocks

    def open_theorem(self, theorem: Theorem | None) -> None:
        """None opens a plain box."""
        self.end_paragraph()
        self.run_in = None
        self.theorems.append(theorem or self.theorems[-1])

    def close_theorem(self) -> None:
        self.end_paragraph()
        self.run_in = None
        if len(self.theorems) > 1:
            self.theorems.pop()

    def _close_paragraph(self) -> None:
        spans, lead = tidied(self.spans), self.lead
        self.spans, self.lead = [], []
        if not spans:
            return
        words, new = plain_words(spans), list[Block]()
        if opened := run_in_theorem(words, len(plain_words(lead)), self.offset):
            self.run_in, length = opened
            spans, self.continues = _after(spans, length), False
        elif self._is_heading(lead, words):
            self.run_in = self.run_in if self._in_proof() else None
            new.append(Heading(lead, RUN_IN_LEVEL, self.offset))
            spans, self.continues = _after(spans, len(plain_words(lead))), False
        elif self.run_in and not self._carries_on(words):
            self.run_in = None
        if not (new or opened) and (displays := lone_displays(spans, self.item, self.theorem)):
            new += displays
        elif re.search(r"[\w$]", plain_words(spans)) or (spans and self.continues):
            new.append(Paragraph(spans, self.theorem, self.continues, self.item))
        self.blocks[self.place : self.place] = new
        if self._in_proof() and ends_proof(words, just_opened=opened is not None):
            self.run_in = None
        self.item = False

    def _in_proof(self) -> bool:
        return self.run_in is not None and self.run_in.kind == "proof"

    def _is_heading(self, lead: list[Span], words: str) -> bool:
        """Whether the bold words that open a paragraph are a title, and not the start of its first sentence."""
        title = plain_words(lead)
        name = title if self.run_in and self._carries_on(words) else _PART.sub("", title, count=1).lstrip()
        if not self.bold_lead or self.item or not name[:1].isupper() or len(title) > MAX_RUN_IN:
            return False
        if any(isinstance(span, Maths) for span in lead) and not re.match(r"(?i)(?:sub)?case|scenario|model", title):
            return False
        return title[-1] in ".:" or re.match(r"\s*(?:[.:]|$)|\s+[A-Z]", words[len(title) :]) is not None

    def _carries_on(self, words: str) -> bool:
        """Whether a paragraph still belongs to the run-in theorem before it, whose end nothing marks."""
        if self._in_proof() or self.continues or self.item:
            return True
        last = self.blocks[self.place - 1] if self.place else None
        if not isinstance(last, Paragraph | Display) or last.theorem != self.run_in:
            return True  # its title stood alone
        if isinstance(last, Paragraph) and not last.item and plain_words(last.spans).endswith("."):
            is_first = words.startswith(("(a)", "(i)", "(1)"))
            return words.startswith("(") and (is_first or _PART.search(plain_words(last.spans)) is not None)
        return not words[0].isupper() or re.match(r"(?:Then|Moreover|Furthermore)\b", words) is not None
