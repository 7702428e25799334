"""A manuscript's vectors, matrices, sets and cases."""

from __future__ import annotations

import re
from dataclasses import replace

from flexsym.core import names
from flexsym.core.errors import ReadError
from flexsym.kernel.terms import RELATIONS, Node
from flexsym.syntax.cursor import is_transpose
from flexsym.syntax.ellipses import DOTS
from flexsym.syntax.glyphs import (
    BRACKETS,
    CLOSERS,
    Glyph,
    closing,
    divided,
    holds,
    made,
    spelled,
)
from flexsym.syntax.grammar import build
from flexsym.syntax.operands import OperandScanner
from flexsym.syntax.tokens import Vocabulary

_MATRIX = re.compile(r"\\begin\{(?:([pbBvV]|small)?matrix\*?|array)\}")


def with_vectors(node: Node, vocabulary: Vocabulary) -> Node:
    """A bold name is no number, and neither is a derivative in one, unless the vocabulary knows it as a number."""

    def is_vector(part: Node) -> bool:
        if part.op not in ("sym", "index", "apply", "diff") or "_" not in part.value:
            return False
        base, _, marks = names.split(part.value)
        return "vec" in marks or ("bold" in marks and names.join(base, "", ["bold"]) not in vocabulary.names)

    def wrap(part: Node) -> Node:
        if is_vector(part):
            return Node("opaque", (replace(part, bracketed=False),), "vector", part.span, part.bracketed)
        return part

    return node.rewrite(wrap) if any(map(is_vector, node.walk())) else node


class ArrayScanner(OperandScanner):
    def fenced(self, closer: str, kind: str) -> None:
        start = self.at
        self.take()
        while self.take().text != closer:
            pass
        if self.peek().text == "_":
            self.take()
            self.argument()
        self.verbatim(kind, start)

    def collection(self, glyph: Glyph) -> bool:
        """A set given by a condition, brackets with a subscript or a star, and rows that have no environment."""
        start = self.at
        if glyph.text == "{}" and holds(glyph.inside, "&", r"\\"):
            self.take()
            self.verbatim("vector matrix", start)
            return True
        end = closing(self.items, start) if glyph.text in BRACKETS else None
        if end is None:
            return False
        self.at = end + 1
        if self.peek().text == "^" and spelled(self.peek(1)) == "*":
            kind = "accent"
        elif self.peek().text == "_" and spelled(self.peek(1)) == "+":  # (x)_+ is (x)^+
            self.put(1, [replace(self.peek(), text="^")])
            self.at = start
            return False
        elif glyph.text != "[" if self.limits_follow() else self.peek().text == "_":  # [F]_a^b is a difference
            kind = "vector part"
        elif glyph.text == r"\{" and holds(self.items[start + 1 : end], ":", r"\in", *RELATIONS):
            kind = "set"
        else:
            self.at = start
            return False
        self.scripts()
        self.verbatim(kind, start)
        return True

    def matrix(self, glyph: Glyph) -> bool:
        """A matrix, a determinant, or an array: that may be one of these, or cases, or only layout."""
        if glyph.text == r"\{" and self.peek(1).text == r"\begin{array}":
            end = closing(self.items, self.at + 1)
            if end is not None and self.peek(end + 1 - self.at).text != r"\}":
                self.put(3, [Glyph(r"\begin{cases}", glyph.start, self.peek(2).end)])
                return True
        found = _MATRIX.fullmatch(glyph.text) if glyph.text.startswith(r"\begin") else None
        if not found:
            return False
        start = self.at
        if glyph.text == r"\begin{array}":
            self.put(2, [glyph])
        self.take()
        rows = self.rows()
        cells = [self.parsed(cell) for row in rows for cell in row]
        entries = tuple(cell for cell in cells if cell and cell != DOTS)
        if len(entries) < len(cells) or len({len(row) for row in rows}) != 1:
            if any(holds(cell, *RELATIONS) for row in rows for cell in row):
                self.refuse("this array holds several statements", glyph)
            self.verbatim("vector matrix", start)
        elif len(entries) == 1:
            self.emit("NODE", entries[0], glyph)
        else:
            matrix = Node("matrix", entries, (len(rows), len(rows[0])))
            self.emit("NODE", Node("det", (matrix,)) if found[1] == "v" else matrix, glyph)
        return True

    def power(self, script: Glyph, glyph: Glyph) -> None:
        lone = spelled(script) == "T" and "T" in self.vocabulary.operators
        if is_transpose(script) or lone or spelled(script) == "'":
            self.emit("TRANSPOSE", "T", glyph)
        elif spelled(script) == "-" and self.out and self.out[-1].type == "CLOSE" and not self.is_signed(script):
            self.emit("POSITIVE", "-", glyph)
        else:
            super().power(script, glyph)

    def is_signed(self, minus: Glyph) -> bool:
        """Whether a raised minus sign starts an exponent that lacks its braces, as in `(1 + r)^-1` and `(1 + r)^-t`."""
        following = self.peek()
        touches = minus.text == "-" and not following.gap and self.peek(1).text != "("
        return touches and (following.text.isalnum() or following.text[1:] in names.GREEK)

    def condition(self, cell: list[Glyph]) -> list[Glyph]:
        r"""Also `\text{if $x < 1$}`, `t \in [0, T]`, and a list of conditions."""
        if len(cell) == 2 and cell[0].text == r"\text":
            word = re.match(r"(?:if|for|when)(?=.*[<>=])", spelled(cell[1]))
            cell = cell[1].inside[len(word[0]) :] if word else cell
        found: list[Glyph] = []
        for part in filter(None, divided(super().condition(cell), ",")):
            subject, *sets = divided(part, r"\in")
            interval = sets[0] if len(sets) == 1 and subject else []
            ends = divided(interval[1:-1], ",")
            if len(ends) == 2 and interval[0].text in ("(", "[") and interval[-1].text in CLOSERS:
                signs = ["<=" if bracket.text in "[]" else "<" for bracket in (interval[0], interval[-1])]
                part = [*ends[0], *made(signs[0], part[0]), *subject, *made(signs[1], part[0]), *ends[1]]
            found += [*made(r"\land", part[0]), *part] if found else part
        return found

    def cases(self, glyph: Glyph) -> None:
        """Cases whose conditions are in words are opaque."""
        start, count = self.at - 1, len(self.out)
        try:
            super().cases(glyph)
            build(self.out[count:], self.attempt)
        except ReadError:
            if not count:
                raise
            del self.out[count:]
            self.at = start
            self.skip_brackets()
            self.verbatim("cases", start)
