"""The scanner for a claim in LaTeX, which reads limits, optima, determinants and arrows too."""

from __future__ import annotations

from dataclasses import replace

from flexsym.kernel.terms import ENDLESS, Node, make, num, sym
from flexsym.syntax.ellipses import DOTS
from flexsym.syntax.glyphs import Glyph, closing, divided, spelled
from flexsym.syntax.grammar import build
from flexsym.syntax.leibniz import Quotient
from flexsym.syntax.operands import OperandScanner, nearing
from flexsym.syntax.short_notation import MAX_ROWS, determinant

_ARROWS = {
    **dict.fromkeys([r"\Rightarrow", r"\Longrightarrow", r"\implies"], "=>"),
    **dict.fromkeys([r"\Leftarrow", r"\Longleftarrow", r"\impliedby"], "<=="),
    **dict.fromkeys([r"\Leftrightarrow", r"\Longleftrightarrow", r"\iff"], "<=>"),
}
_MATRICES = (r"\begin{pmatrix}", r"\begin{bmatrix}")


class ClaimScanner(OperandScanner):
    def step(self) -> None:
        glyph = self.peek()
        if not (self.sign(glyph) or self.limit(glyph) or self.optimum(glyph) or self.determinant(glyph)):
            super().step()

    def sign(self, glyph: Glyph) -> bool:
        signs = {r"\pm": ("SIGN", "±"), r"\mp": ("SIGN", "∓"), r"\dots": ("NODE", DOTS), r"\Pr": ("NAME", "Pr")}
        if glyph.text == r"\Pr" and not self.vocabulary.random:
            self.refuse("a chance needs a law among the assumptions, such as X ~ uniform(a, b)", glyph)
        if glyph.text not in signs and glyph.text not in _ARROWS:
            return False
        self.take()
        self.emit(*(signs.get(glyph.text) or ("ARROW", _ARROWS[glyph.text])), glyph)
        return True

    def formula(self, items: list[Glyph], glyph: Glyph) -> Node:
        if not items:
            self.refuse("something must follow this", glyph)
        return build(self.inner(items).run(), self.attempt)

    def derivative(self, glyph: Glyph, found: Quotient) -> None:
        if found.order is not None:
            variable, order = found.order
            found = replace(found, variables=[sym(variable), self.formula(order, glyph)])  # type: ignore[list-item]
        super().derivative(glyph, found)

    def body(self, variable: str, glyph: Glyph, is_place: bool = False) -> Node:
        """A last term without the variable may stand inside or outside, which matters only to a place."""
        start, arrows = self.at, (k for k, item in enumerate(self.items) if k > self.at and item.text in _ARROWS)
        stop = next(arrows, len(self.items))
        self.at, last = min(self.reach({variable}), stop), min(self.term_ends()[-1], stop)
        closed = self.at == start or closing(self.items, start) == self.at - 1
        another = any(item.text == r"\arg" for item in self.items[self.at : last])
        if is_place and self.at < last and not closed and not another and not self.attempt.either("reach"):
            self.at = last
        return self.formula(self.since(start), glyph)

    def limit(self, glyph: Glyph) -> bool:
        if glyph.text != r"\lim":
            return False
        self.take()
        script = self.scripts().get("_")
        found = nearing(script) if script else None
        variable = self.parsed(found[0]) if found else None
        if found is None or variable is None or variable.op != "sym":
            self.refuse(r"write a limit as \lim_{x \to a}", glyph)
        place = self.formula(found[1], glyph)
        side = num(0 if place in ENDLESS else {"": 0, "+": 1, "-": -1}[found[2]])
        self.emit("NODE", Node("limit", (self.body(variable.value, glyph), place, side), variable.value), glyph)
        return True

    def optimum(self, glyph: Glyph) -> bool:
        r"""`\min_{Q > 0} f` and `\arg\max_p f`. With no subscript, `\min` is a function."""
        start = self.at
        word, length = self.operator_word()
        self.at += length
        script = self.scripts().get("_") if word in ("min", "max", "argmin", "argmax") else None
        if script is None:
            self.at = start
            return False
        variables = self.bound(script)
        under = self.formula(script.parts, glyph) if len(divided(script.parts, ",")) == 1 else None
        if under is None or len(variables) != 1 or not (under.is_statement or under.op == "sym"):
            self.refuse(f"write one variable under {word}, alone or with its range, and not {spelled(script)}", glyph)
        (variable,) = variables
        body = self.body(variable, glyph, word.startswith("arg"))
        if variable not in body.free and body.free & under.free:
            self.refuse(f"write the variable first under {word}: the function has no {variable}", glyph)
        body = make("cases", body, under) if under.is_statement else body
        self.emit("NODE", Node(word if word.startswith("arg") else word + "imum", (body,), variable), glyph)
        return True

    def determinant(self, glyph: Glyph) -> bool:
        if glyph.text == r"\det" and self.peek(1).text in _MATRICES:
            self.take()
        elif glyph.text != r"\begin{vmatrix}":
            return False
        self.take()
        rows = [[replace(self.formula(cell, glyph), bracketed=True) for cell in row] for row in self.rows()]
        if not 2 <= len(rows) <= MAX_ROWS or any(len(row) != len(rows) for row in rows):
            self.refuse(f"a determinant is square, with 2 to {MAX_ROWS} rows", glyph)
        self.emit("NODE", replace(determinant(rows), bracketed=True), glyph)
        return True
