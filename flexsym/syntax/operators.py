"""The scanner for a manuscript, which also reads what the prover cannot open yet, as opaque nodes."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction

from flexsym.core import names
from flexsym.kernel.terms import Node, sym
from flexsym.syntax.arrays import ArrayScanner
from flexsym.syntax.calls import in_arguments, unprimed
from flexsym.syntax.chances import STATISTICS, ChanceScanner
from flexsym.syntax.cursor import is_between_factors, is_letter, is_upright
from flexsym.syntax.ellipses import DOTS
from flexsym.syntax.glyphs import (
    BRACKETS,
    CLOSERS,
    END,
    FONTS,
    Glyph,
    divided,
    holds,
    spelled,
)
from flexsym.syntax.leibniz import Quotient
from flexsym.syntax.ranges import RangeScanner
from flexsym.syntax.tokens import OTHER_FUNCTIONS, ends_operand

_CURRENCIES = (r"\$", r"\euro", r"\pounds", r"\textdollar", r"\texteuro", r"\yen", "€", "£", "¥", "₹")
_PLAIN = frozenset([*"+-=*/)023456789", r"\frac", r"\sqrt"])  # read as in any formula
_EQUATION_NUMBER = re.compile(r"\([1-9][0-9]?\)[\s.,]*")
_ACCENTS = tuple("\\" + accent for accent in names.ACCENTS)
_TIMES_DOTS = (".", r"\bullet", r"\centerdot")
_ABBREVIATION = re.compile(r"(?<![A-Za-z])(?:i\.e|e\.g|s\.t|w\.r)(?![A-Za-z])")
_BRACE = re.compile(r"(?:under|over)brace\s*$")
_ROOT_OF_TWO = re.compile(r"\\sqrt\s*\{\s*2\s*(?:\\,\s*)?$")


class ManuscriptScanner(RangeScanner, ChanceScanner, ArrayScanner):
    def step(self) -> None:
        glyph = self.peek()
        if glyph.text in _PLAIN or not (
            self.decoration(glyph)
            or self.dot_for_arguments(glyph)
            or self.sign(glyph)
            or self.matrix(glyph)
            or self.collection(glyph)
            or self.extremum(glyph)
            or self.other_function(glyph)
            or self.subscripted_derivative(glyph)
            or self.gradient(glyph)
            or self.slashed()
            or self.stieltjes()
            or self.differential()
            or self.lone_differential(glyph)
            or self.change(glyph)
            or self.indicator(glyph)
            or self.named(glyph)
        ):
            super().step()

    def decoration(self, glyph: Glyph) -> bool:
        """Pass over what has no value: a currency, blank text, a formula's number, a caption above or below a term."""
        if glyph.text in _CURRENCIES:
            self.at += 1
        elif glyph.text == r"\text" and spelled(self.peek(1)) in ("", "$", *_CURRENCIES):
            self.at += 2
        elif glyph.text == r"\text" and spelled(self.peek(1)) == "%":
            self.put(2, self.peek(1).parts)
        elif glyph.text == r"\text" and spelled(self.peek(1)) == "x" and self.peek(1).parts[0].gap:
            self.put(2, [Glyph("*", glyph.start, self.peek(1).end)])
        elif glyph.text == "!" and glyph.gap and self.peek(1) is END and not self.attempt.either("exclamation"):
            self.at += 1
        elif glyph.text == "(" and glyph.gap and self.is_equation_number(glyph):
            self.at = len(self.items)
        elif glyph.text in (r"\underset", r"\overset") and self.peek(2).text == "{}":
            self.put(3, [replace(self.peek(2), side="box")])
        elif glyph.side == "box" and self.peek(1).text in ("_", "^") and _BRACE.search(self.source, 0, glyph.start):
            self.put(3, [glyph])
        else:
            return False
        return True

    def dot_for_arguments(self, glyph: Glyph) -> bool:
        r"""Pass over the brackets of `F_K(\cdot)` in an equation, so that the name stands for its usual value."""
        if [glyph.text, self.peek(2).text] != ["(", ")"] or self.peek(1).text not in ("*", ".", r"\bullet"):
            return False
        if not self.out or self.out[-1].type != "NAME" or "=" not in self.source:
            return False
        if self.source.count(self.source[self.out[-1].start_pos : self.peek(2).end]) > 1:  # they may differ
            return False
        self.at += 3
        return True

    def is_equation_number(self, glyph: Glyph) -> bool:
        """`... = p_L (3)`, at the end of a relation, unless it is an argument. It may be a factor too."""
        last = self.out[-1] if ends_operand(self.out) else None
        if last is None or not _EQUATION_NUMBER.fullmatch(self.source, glyph.start):
            return False
        if last.type == "NAME" and self.vocabulary.is_function(unprimed(last.value)):
            return False
        if not any(item.type == "RELATION" for item in self.out):
            return False
        likely = last.type == "NAME" or last.value == 0
        return self.attempt.either("number") != likely

    def sign(self, glyph: Glyph) -> bool:
        """The signs that only a manuscript may hold."""
        text = glyph.text
        if text in (r"\pm", r"\mp"):
            self.take()
            self.emit("SIGN", "-" if self.attempt.either("branch") != (text == r"\mp") else "+", glyph)
        elif (text == "x" and self.is_times()) or (text in _TIMES_DOTS and self.is_dot_for_times()):
            self.take()
            self.emit("TIMES", "*", glyph)
        elif text == r"\dots":
            self.take()
            self.emit("NODE", DOTS, glyph)
        elif text == r"\%" and self.peek(1).text == r"\Delta":
            start = self.at
            self.at += 2
            self.operand()
            self.verbatim("percentage change", start)
        elif text == r"\%":
            self.take()
            self.emit("NUMBER", Fraction(1, 100), glyph)
        elif text == ";" and len(self.bars) > 1:
            self.take()
            self.emit("_COMMA", ",", glyph)
        elif text == "'" and ends_operand(self.out):
            self.take()
            self.emit("TRANSPOSE", "'", glyph)
        elif text == r"\|":
            self.fenced(r"\|", "vector norm")
        elif text == r"\langle":
            self.fenced(r"\rangle", "vector product")
        else:
            return False
        return True

    def is_times(self) -> bool:
        """A letter x is the sign between two numbers, and likely so in a manuscript that has no other use for it."""
        if not is_between_factors(self.items, self.at):
            return False
        if self.out and self.out[-1].type == "NUMBER" and self.peek(1).text.isdigit():
            return True
        return "x" in self.vocabulary.operators and not self.attempt.either("times")

    def is_dot_for_times(self) -> bool:
        """A dot between two factors, as in `h.D.T`. One that ends a sentence has a gap only after it."""
        dot, following = self.peek(), self.peek(1)
        if not ends_operand(self.out) or not self.operand_at(1) or following.text in _TIMES_DOTS:
            return False
        abbreviated = _ABBREVIATION.match(self.source, dot.start - 1)
        return dot.text != "." or (
            bool(dot.gap) == bool(following.gap) and not following.text.isdigit() and not abbreviated
        )

    def holds_together(self, glyph: Glyph) -> bool:
        """`{hQ}^2`, as Word writes it, prints as `hQ^2`, though its author may have meant the braces."""
        parts = glyph.inside
        starts_product = len(parts) > 1 and (parts[0].text.isalnum() or parts[0].text[1:] in names.GREEK)
        if self.peek(1).text != "^" or not starts_product or all(part.text in "0123456789." for part in parts):
            return super().holds_together(glyph)
        return holds(parts, "^", "'", "/", r"\frac", r"\over", r"\choose") or self.attempt.either("braces")

    def ignores_braces(self, glyph: Glyph) -> bool:
        """The reader of the paper sees no braces, but a box shows, and after a slash or a sum they were meant."""
        summed = self.peek(-2).text in ("_", "^") and any(self.peek(-k).text in (r"\sum", r"\prod") for k in (3, 5))
        if glyph.side == "box" or self.peek(-1).text == "/" or summed:
            return self.attempt.either("braces")
        return True

    def other_function(self, glyph: Glyph) -> bool:
        r"""`\det`, `\Pr`, and functions such as `\gcd` whose values the prover does not know."""
        word, length = self.function_word()
        if word not in OTHER_FUNCTIONS or word in self.vocabulary.names or (word in STATISTICS and length > 1):
            return False
        start = self.at
        self.at += length
        power = self.scripts().get("^")
        self.applied(word, start)
        call = self.out[-1].value
        if call.value == "det":
            self.out[-1].value = Node("det", call.args)
        if power:
            self.power(power, glyph)
        return True

    def subscripted_derivative(self, glyph: Glyph) -> bool:
        r"""`\partial_x f` and `\partial^2_{xy} f`."""
        if glyph.text != r"\partial" or "_" not in (self.peek(1).text, self.peek(3).text):
            return False
        start = self.at
        self.take()
        scripts = self.scripts()
        if "_" not in scripts:
            self.at = start
            return False
        digits = spelled(scripts["_"]).replace(",", "")
        by_place = re.fullmatch("[0-9]+", digits)
        variables = list(digits) if by_place else [name for name, _ in self.names_in(scripts["_"].parts)]
        order = spelled(scripts["^"]) if "^" in scripts else str(len(variables))
        if len(variables) == 1 and order in ("2", "3", "4"):
            variables *= int(order)
        if not variables or order != str(len(variables)):
            self.refuse("this derivative names no variable, or its order does not add up", glyph)
        if by_place:
            self.derivative_by_place(glyph, [int(digit) - 1 for digit in variables])
        else:
            self.emit("DERIVATIVE", tuple(variables), glyph)
        return True

    def derivative_by_place(self, glyph: Glyph, places: list[int]) -> None:
        r"""`\partial_2 f(x, y)` is the derivative in the second argument, at (x, y). The places count from 0."""
        name, power = self.name() or ("", None)
        start = self.at
        if name and not power and self.peek().text == "(":
            self.skip_brackets()
        args = [self.parsed(items) for items in divided(self.items[start + 1 : self.at - 1], ",", ";") if items]
        point = tuple(arg for arg in args if arg is not None)
        if self.at == start or len(point) < len(args) or not all(0 <= k < len(point) for k in places):
            self.refuse("a derivative that counts arguments needs them written out, as in \\partial_2 f(x, y)", glyph)
        numbers = [names.split(arg.value)[1] if arg.op == "sym" else "" for arg in point]
        if any(str(k + 1) in numbers and numbers[k] != str(k + 1) for k in places):
            self.refuse("it is unclear in which argument this derivative is taken", glyph)
        self.emit("NODE", in_arguments(name, places, point, self.vocabulary), glyph)

    def gradient(self, glyph: Glyph) -> bool:
        r"""`\nabla f(x)`, `\nabla_x^2 L` and `\nabla \cdot F` are opaque, as their variables may be vectors."""
        if glyph.text != r"\nabla":
            return False
        start = self.at
        self.take()
        self.scripts()
        if self.peek().text == "*":
            self.take()
        if not self.operand_at(0):
            self.refuse("something must follow this", glyph)
        self.operand()
        if self.peek(-1).text not in CLOSERS and self.peek().text == "(":
            self.skip_brackets()
        self.verbatim("vector gradient", start)
        return True

    def change(self, glyph: Glyph) -> bool:
        r"""`\Delta \ln x` and `\Delta(xy)`. `\Delta x` is a name."""
        if glyph.text != r"\Delta" or "Delta" not in self.vocabulary.operators:
            return False
        start = self.at
        self.take()
        if self.peek().text in BRACKETS or self.function_word()[0] in ("ln", "log"):
            self.applied("Delta", start)
            return True
        self.at = start
        return False

    def lone_differential(self, glyph: Glyph) -> bool:
        """One that is part of no derivative, and ends no integral."""
        start = self.at
        plain = glyph.text == "d" and "d" in self.vocabulary.operators and self.word() == "d"
        self.at = start
        if not self.integrals and (plain or glyph.text != "d") and self.dee():
            if self.operand_at(0):
                self.applied("d", start)
                return True
            if self.peek().text == "^" and spelled(self.peek(1)) in ("2", "3", "n") and self.operand_at(2):
                self.scripts()
                self.operand()
                self.verbatim("d", start)
                return True
        self.at = start
        return False

    def named(self, glyph: Glyph) -> bool:
        """A name that is more than a symbol: an expectation, a chance, an order term, or a constant."""
        start = self.at
        found = self.base() or (self.held(0, []) if glyph.text == "{}" else None)
        if found is None:
            self.at = start
            if glyph.text not in _ACCENTS:
                return False
            self.at += 1  # an accent over an expression, such as a mean
            self.argument()
            if self.peek().text == "_":
                self.scripts()
            self.verbatim("vector" if glyph.text in (r"\bold", r"\vec") else "accent", start)
            return True
        base, marks = found[0], found[2]
        plain = is_letter(glyph) and not marks
        if not found[1] and set(marks) <= {"mathbb", "bold", "cal", "mathscr"}:
            if base in STATISTICS and self.statistic(base, marks, plain, start):
                return True
            if marks == ["mathbb"] and self.other_operator(start):
                return True
            if base in ("O", "o") and self.peek().text == "(" and (not plain or base in self.vocabulary.operators):
                self.applied("O", start)
                return True
            if base in ("e", "pi") and not marks and self.constant(base, glyph):
                return True
        return self.conditioned(base, start)

    def other_operator(self, start: int) -> bool:
        r"""A blackboard letter before square brackets, as in `\mathbb{F}_t[x]`, is no factor."""
        after = self.at
        self.scripts()
        if self.peek().text != "[":
            self.at = after
            return False
        self.skip_brackets()
        self.verbatim("operator", start)
        return True

    def constant(self, name: str, glyph: Glyph) -> bool:
        """Emit `e` or `pi` where it is the constant, in a manuscript in which it may be a variable too."""
        after, following = self.at, self.peek().text
        exponent = self.peek(1) if following == "^" else END
        word = spelled(exponent)
        if following in ("_", "'") or "*" in word[-1:] or (following == "^" and self.peek(2).text == "_"):
            return False
        if (name, word) in self.vocabulary.labels or name not in self.vocabulary.names:
            return False
        if name == "e" and word and not word.isdigit():
            upright = not is_letter(glyph) and (glyph.text in FONTS or is_upright(glyph))
            growth = word[0] == "-" or {"t", "T", "tau"} & set(names.atoms(word)) or self.vocabulary.constants.get("e")
            is_constant = bool(upright or growth or self.attempt.either("constant", name))
        elif name in self.vocabulary.constants:
            is_constant = self.attempt.either("constant", name) != self.vocabulary.constants[name]
        else:
            is_constant = name == "pi" and bool(_ROOT_OF_TWO.search(self.source, 0, glyph.start))
        if is_constant:
            self.at = after
            self.emit("NODE", Node("const", (), name), glyph)
        return is_constant

    def derivative(self, glyph: Glyph, found: Quotient) -> None:
        pointed = bool(found.operand) and self.peek().text == "(" and holds(self.items[self.at + 1 :], ",")
        if found.variables and (pointed or not found.time):
            super().derivative(glyph, found)
            return
        start = next(place for place, item in enumerate(self.items) if item is glyph)
        operand, first = found.operand, self.at
        if not operand:
            self.at = self.reach(set())
            operand = self.since(first)
        elif pointed:
            self.skip_brackets()
        if found.variables and (body := self.parsed(operand)):
            for name in found.variables:  # the value at one time is varied, as a member of a sequence is
                body = Node("opaque", (body, Node("apply", (sym(found.time),), name)), "diff")
            self.emit("NODE", body, glyph)
            return
        self.verbatim("derivative", start)
