"""Split a document's blocks into sentences, with each display inside the sentence that leads to it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from flexsym.manuscripts.document.blocks import (
    Block,
    Comment,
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
from flexsym.manuscripts.statements.rejoining import rejoined
from flexsym.manuscripts.statements.rows import ends_sentence

Part = Span | Display | Comment

_STOP = re.compile(r"[.!?][)\]\"”’']*(?:\s+|$)")
_ABBREVIATION = re.compile(
    r"(?<![\w.])(?:[Ee]q[nu]?s?|EQS?|[Ff]igs?|[Ss]ec[st]?|[Tt]ab|[Cc]h(?:ap)?|[Pp]rop|[Tt]hm|[Ll]em|[Cc]or|[Dd]efn?"
    r"|[Aa]pp|[Rr]efs?|[Ii]neqs?|[Vv]ol|Nos?|Rs|Dr|Mrs?|Ms|Prof|St|pp?|[Cc]f|vs|viz|al|resp|approx|wrt|ca"
    r"|(?:[A-Za-z]\.)+[A-Za-z]|[A-Z])$"
)
_RUNS_IN = re.compile(r"(?:[0-9]|[+×=−]\s*)$")
_RUNS_ON = re.compile(r"\s*(?:[%*+^×−=]|/(?![a-z]{2}))|[,.]?[0-9]")
_CITED_IN_MATHS = re.compile(r"\s*(?:\(?\\(?:eq|c)?ref\s*\{(?P<key>[^{}]*)\}\)?|\([A-Z]?[1-9][0-9.]{0,5}[a-z]?\))\s*")
_ATTACHING = re.compile(r"[\s,;]*(?:where|in which)\b", re.IGNORECASE)


@dataclass
class Passage:
    """A sentence, a heading or a table's row, before its maths is read."""

    parts: list[Part] = field(default_factory=list)
    kind: str = "prose"
    level: int = 0
    paragraph: int = 0
    theorem: Theorem | None = None
    offset: int = 0

    def runs_on(self, k: int) -> bool:
        """Whether the inline formula that is part k may be only a piece of one: `$r = 5$%`, or `$x = a$ $+ b$`."""
        before = next((part for part in reversed(self.parts[max(k - 2, 0) : k]) if not _is_blank(part)), None)
        after = next((part for part in self.parts[k + 1 : k + 3] if not _is_blank(part)), None)
        if isinstance(before, Maths) or isinstance(after, Maths):
            return True
        if isinstance(before, Words) and _RUNS_IN.search(before.string[-3:]):
            return True
        return isinstance(after, Words) and bool(_RUNS_ON.match(after.string))


def shown_words(parts: list[Part]) -> str:
    """The words, with the inline maths between dollar signs."""
    shown = []
    for part in parts:
        if isinstance(part, Words):
            shown.append(part.string.replace("$", ""))
        elif isinstance(part, Maths):
            shown.append(f"${part.text.string}$")
        elif isinstance(part, Display):
            shown.append(" ")
    return " ".join("".join(shown).split())


def _is_blank(part: Part) -> bool:
    return isinstance(part, Comment) or (isinstance(part, Words) and not part.string.strip())


def _offset(parts: list[Part], default: int) -> int:
    for part in parts:
        if isinstance(part, Words) and part.string.strip():
            return part.offset + len(part.string) - len(part.string.lstrip())
        if isinstance(part, Maths | Display) and part.text.string:
            return part.text.starts[0]
    return default


def _stops(string: str) -> Iterator[int]:
    """Where a new sentence starts in some words."""
    for stop in _STOP.finditer(string):
        following = string[stop.end() : stop.end() + 1]
        if following.islower() or not (following or stop[0][-1].isspace()):
            continue
        short = _ABBREVIATION.search(string[max(0, stop.start() - 12) : stop.start()])
        if not short or stop[0][0] != "." or _is_name(short[0], string[stop.end() : stop.end() + 12]):
            yield stop.end()


def _is_name(word: str, following: str) -> bool:
    """Whether a capital before a full stop is no initial, as in "see Appendix A. The"."""
    common = re.match(r"(?:The|Th[ie]s|Then|Thus|We|I[fnt]|For|Let|Hence|So|By|As?|When|Since)\b", following)
    return len(word) == 1 and bool(common)


def _opening(spans: list[Span]) -> str:
    """The first words of a paragraph, or "" if it starts with maths or a reference."""
    first = next((span for span in spans if not _is_blank(span)), None)
    return first.string.lstrip() if isinstance(first, Words) else ""


class _Splitter:
    def __init__(self) -> None:
        self.passages: list[Passage] = []
        self.open: Passage | None = None  # the sentence to which more may be added
        self.comments: list[Comment] = []  # that wait for what follows them
        self.worded = False  # it has more than displays
        self.paragraph = 0

    def start(self, kind: str, theorem: Theorem | None) -> Passage:
        self.passages.append(Passage([], kind, 0, self.paragraph, theorem))
        self.worded = False
        return self.passages[-1]

    def add(self, passage: Passage, part: Part) -> None:
        passage.parts += [*self.comments, part]
        self.comments = []
        self.worded |= not isinstance(part, Display)

    def last_part(self) -> Part | None:
        parts = self.open.parts if self.open else []
        return next((part for part in reversed(parts) if not _is_blank(part)), None)

    def carries_on(self, block: Paragraph) -> bool:
        """Whether a paragraph goes on with the open sentence."""
        last, opening = self.last_part(), _opening(block.spans)
        if not self.open or block.item or block.theorem != self.open.theorem:
            return False
        if not isinstance(last, Display):  # a page break or a comment may have cut the sentence
            return opening[:1].islower() and not (isinstance(last, Words) and _STOP.search(last.string.rstrip()[-2:]))
        if _ATTACHING.match(opening) or opening[:1].islower() or opening.startswith((",", ".", ";")):
            return True
        return block.continues and not opening[:1].isupper() and not ends_sentence(last.text.string)

    def prose(self, block: Paragraph) -> None:
        if all(map(_is_blank, block.spans)):
            return
        passage = self.open if self.carries_on(block) else None
        if passage:
            passage.parts.append(Words(" ", 0))
        elif not block.continues or block.item:
            self.paragraph += 1
        kind = "item" if block.item else "prose"
        for span in rejoined(block.spans):
            for part, ends in _cut(span):
                if passage or not _is_blank(part):
                    passage = self.open = passage or self.start(kind, block.theorem)
                    self.add(passage, part)
                if ends:
                    passage, kind = None, "prose"

    def display(self, block: Display) -> None:
        last = self.last_part()
        closed = isinstance(last, Display) and (ends_sentence(last.text.string) or not self.worded)
        if not self.open or closed or block.theorem != self.open.theorem:
            self.open = self.start("prose", block.theorem)
        self.add(self.open, block)

    def whole(self, spans: list[Span], kind: str, offset: int, level: int = 0) -> None:
        """A heading, a caption or a row, which is never split."""
        self.open, passage = None, self.start(kind, None)
        passage.level, passage.offset = level, offset
        for span in spans:
            self.add(passage, span)

    def table(self, block: Table) -> None:
        self.paragraph += 1
        if block.caption:
            self.whole(block.caption, "prose", block.offset)
        for row in block.rows:
            spans = [span for cell in row for span in (Words(" | ", block.offset), *cell)][1:]
            self.whole(spans, "row", _offset([span for cell in row for span in cell], block.offset))


def _cut(span: Span) -> Iterator[tuple[Span, bool]]:
    """The span in parts, each with whether a sentence ends with it."""
    if isinstance(span, Maths) and (cited := _CITED_IN_MATHS.fullmatch(span.text.string)):
        yield (Reference(cited["key"]) if cited["key"] else Words(cited[0].strip(), span.text.starts[0])), False
    elif isinstance(span, Reference | Maths):
        yield span, False
    else:
        start = 0
        for end in _stops(span.string):
            yield Words(span.string[start:end], span.offset + start), True
            start = end
        if start < len(span.string):
            yield Words(span.string[start:], span.offset + start), False


def passages_of(blocks: list[Block]) -> tuple[list[Passage], list[Comment]]:
    """The sentences in order, and the comments that stand after the last."""
    splitter = _Splitter()
    for block in blocks:
        if isinstance(block, Comment):
            splitter.comments.append(block)
        elif isinstance(block, Paragraph):
            splitter.prose(block)
        elif isinstance(block, Display):
            splitter.display(block)
        elif isinstance(block, Heading):
            splitter.paragraph += 1
            splitter.whole(block.spans, "heading", block.offset, block.level)
        else:
            splitter.table(block)
    offset = 0
    for passage in splitter.passages:
        offset = passage.offset = passage.offset or _offset(passage.parts, offset)
    return splitter.passages, splitter.comments
