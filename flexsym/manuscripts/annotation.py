"""A manuscript's blocks as plain data, in which each formula and each printed number bears its findings' labels."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import takewhile

from flexsym.core.facsimile import Part, Piece
from flexsym.core.finding import Finding
from flexsym.manuscripts.diagnosis.excerpts import stretch_of
from flexsym.manuscripts.document.blocks import (
    Block,
    Display,
    Heading,
    Maths,
    Paragraph,
    Span,
    Table,
    Theorem,
    Words,
)
from flexsym.manuscripts.document.markup import BRACED
from flexsym.manuscripts.document.sources import Sources, Text
from flexsym.manuscripts.document.typography import printed_words
from flexsym.manuscripts.rewording import NUMERAL, digits_of
from flexsym.manuscripts.statements.lexemes import stripped
from flexsym.manuscripts.statements.rows import rows_of

_TITLE = re.compile(rf"^[ \t]*\\title\s*(?:\[[^\]]*\])?\s*\{{({BRACED})\}}", re.MULTILINE)


@dataclass
class _Placed:
    """A piece, with the stretch of the source that it comes from. Words know only where they start."""

    start: int
    end: int
    piece: Piece
    siblings: list[Piece]
    part: Part


def _numbers_by_key(blocks: list[Block]) -> dict[str, str]:
    """What a reference to each label prints."""
    numbers: dict[str, str] = {}
    for block in blocks:
        if isinstance(block, Display) and not block.fault:
            numbers |= {row.label: f"({row.number})" for row in reversed(rows_of(block)) if row.label and row.number}
        if isinstance(block, Display | Paragraph) and block.theorem and block.theorem.label and block.theorem.number:
            numbers[block.theorem.label] = block.theorem.number
        if isinstance(block, Heading | Table) and block.label and block.number:
            numbers[block.label] = block.number
    return numbers


def _title(sources: Sources) -> list[Part]:
    """That of a LaTeX document, if it is in plain words."""
    for file in sources.files[:1]:
        found = _TITLE.search(file.string)
        words = re.sub(r"\\\\|\\thanks\{[^{}]*\}|\\(?:text(?:bf|it)|emph)\b|[{}]", " ", found[1]) if found else ""
        if words.strip() and not re.search(r"[\\$%]", words):
            return [Part("title", [Piece("words", " ".join(printed_words(words).split()))])]
    return []


class _Annotator:
    def __init__(self, blocks: list[Block], sources: Sources) -> None:
        self.sources, self.numbers = sources, _numbers_by_key(blocks)
        self.parts: list[Part] = []
        self.placed: list[_Placed] = []
        self.theorem: Theorem | None = None
        for block in blocks:
            self._add(block)
        self.placed.sort(key=lambda placed: placed.start)
        self.formulas = [placed for placed in self.placed if placed.piece.kind == "maths"]
        self.by_file: dict[str | None, list[_Placed]] = {}
        for placed in self.placed:
            self.by_file.setdefault(sources.place(placed.start)[0], []).append(placed)

    def _open(self, kind: str, theorem: Theorem | None = None) -> Part:
        part = Part(kind, [], in_theorem=theorem is not None)
        if theorem is not None and theorem != self.theorem:
            part.theorem = f"{theorem.kind.capitalize()} {theorem.number}".strip()
        self.theorem = theorem
        self.parts.append(part)
        return part

    def _add_maths(self, text: Text, pieces: list[Piece], part: Part) -> None:
        if stretch := stretch_of(text):
            pieces.append(Piece("maths", " ".join(text.string.split())))
            self.placed.append(_Placed(*stretch, pieces[-1], pieces, part))

    def _reference(self, key: str, before: list[Piece]) -> Piece:
        if key not in self.numbers:
            return Piece("reference", key)
        is_bracketed = bool(before) and before[-1].text.endswith("(")
        return Piece("words", self.numbers[key].strip("()") if is_bracketed else self.numbers[key])

    def _pieces(self, spans: list[Span], part: Part) -> list[Piece]:
        pieces: list[Piece] = []
        for span in spans:
            if isinstance(span, Maths):
                self._add_maths(span.text, pieces, part)
            elif isinstance(span, Words):
                pieces.append(Piece("words", span.string))
                self.placed.append(_Placed(span.offset, span.offset, pieces[-1], pieces, part))
            else:
                pieces.append(self._reference(span.key, pieces))
        return pieces

    def _add_display(self, display: Display) -> None:
        if display.fault:
            part = self._open("formula", display.theorem)
            self._add_maths(display.text, part.pieces, part)
            return
        previous = None
        for row in rows_of(display):
            for words in row.intertext:
                self._open("paragraph", display.theorem).pieces.append(Piece("words", words.string))
            if not stripped(row.lexemes):
                continue
            part = self._open("formula", display.theorem)
            self._add_maths(row.text[row.lexemes[0].start : row.lexemes[-1].end], part.pieces, part)
            part.number = row.number
            if previous is not None and previous.number == part.number:
                previous.number = ""  # rows that share a number show it once
            previous = part

    def _add(self, block: Block) -> None:
        if isinstance(block, Display):
            self._add_display(block)
        elif isinstance(block, Paragraph):
            part = self._open("item" if block.item else "paragraph", block.theorem)
            part.pieces = self._pieces(block.spans, part)
        elif isinstance(block, Heading):
            part = self._open("heading")
            part.pieces, part.level, part.number = self._pieces(block.spans, part), block.level, block.number
        elif isinstance(block, Table):
            part = self._open("table")
            part.pieces, part.number = self._pieces(block.caption, part), block.number
            part.rows = [[self._pieces(cell, part) for cell in row] for row in block.rows]

    def _from_line(self, finding: Finding) -> list[_Placed]:
        """The pieces from its line to the end of their part, and then the words that may run on into that line."""
        in_file = self.by_file.get(finding.file, [])
        first = bisect_right(in_file, (finding.line or 1) - 1, key=lambda placed: self.sources.place(placed.start)[1])
        later = list(takewhile(lambda placed: placed.part is in_file[first].part, in_file[first:]))
        earlier = takewhile(lambda placed: placed.start == in_file[first - 1].start, reversed(in_file[:first]))
        return later + list(earlier)[::-1]

    def _mark_number(self, label: str, printed: str, placed: _Placed) -> bool:
        """Label the first such number in these words or this formula that has no label yet."""
        if placed.piece.kind == "maths":
            is_there = any(digits_of(found[0]) == printed for found in NUMERAL.finditer(placed.piece.text))
            if is_there:
                placed.piece.labels.append(label)
            return is_there
        first = next(k for k, piece in enumerate(placed.siblings) if piece is placed.piece)
        for k, piece in enumerate(placed.siblings[first:], start=first):
            if piece.kind == "maths":
                break
            found = next((one for one in NUMERAL.finditer(piece.text) if digits_of(one[0]) == printed), None)
            if found and piece.kind == "words":
                after = Piece("words", piece.text[found.end() :])
                piece.text = piece.text[: found.start()]
                placed.siblings[k + 1 : k + 1] = [Piece("number", found[0], [label]), after]
                return True
        return False

    def mark(self, finding: Finding) -> None:
        """A formula is found by its offsets, a number by its line and its digits, and a lemma by its line."""
        if finding.excerpt is not None:
            for start, end in finding.excerpt.stretches:
                for placed in self.formulas[: bisect_left(self.formulas, end, key=lambda placed: placed.start)]:
                    if start < placed.end and finding.label not in placed.piece.labels:
                        placed.piece.labels.append(finding.label)
            return
        near = self._from_line(finding)
        if finding.printed and any(self._mark_number(finding.label, digits_of(finding.printed), one) for one in near):
            return
        if near:
            near[0].part.labels.append(finding.label)


def annotated(blocks: list[Block], sources: Sources, findings: list[Finding]) -> list[Part]:
    annotator = _Annotator(blocks, sources)
    for finding in findings:
        if not finding.parts:
            annotator.mark(finding)
    return _title(sources) + annotator.parts
