"""What a manuscript's operators share: how far an operand reaches, and how it becomes an opaque node.

An opaque term is read, but the prover cannot open it. It binds no name.

| kind | args |
|---|---|
| `E`, `Var`, `Cov`, `Corr`, with any scripts, as in `E_t` | operands |
| `O`, `d` (a differential), `Delta`, or a function such as `gcd` | operands |
| `lim`, `lim+`, `lim-` | body, variable, point |
| `max`, `min`, `sup`, `inf`, `argmax`, `argmin`, `sum`, `prod`, with scripts, as in `max_{x>0}` | body, their symbols |
| `int`, with no limits | body, variable |
| `diff`, in a member of a sequence or a value such as `c(t)` | body, that member or value |
| `at`, for a member or what is held fixed; `point`, for an unknown parameter | body, then what says where |
| `dots`, in a series of no plain pattern | the written terms |
| `vector`, `vector transpose`, `vector list` | a bold name; the operand; the items |
| `KIND: SOURCE`, for what is no number inside, as in `Pr: \\Pr[X>x]` | the symbols in the source, which is LaTeX |
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from flexsym.core import names
from flexsym.core.errors import ReadError
from flexsym.core.printing import operator_latex
from flexsym.kernel.terms import RELATIONS, Node, sym
from flexsym.syntax.cursor import Cursor, is_letter
from flexsym.syntax.glyphs import (
    BRACKETS,
    CLOSERS,
    END,
    Glyph,
    closing,
    divided,
    holds,
    outermost,
    spelled,
    written,
)
from flexsym.syntax.grammar import build
from flexsym.syntax.latex import Scanner
from flexsym.syntax.sequences import running_letters

EXTREMA = ("max", "min", "sup", "inf", "argmax", "argmin", "lim", "limsup", "liminf", "plim")
_BINDERS = (r"\sum", r"\prod", *("\\" + word for word in EXTREMA))
_ENDS = (*RELATIONS, *CLOSERS, ",", ";", r"\to", r"\in")
SIDES = {r"\to": "", r"\downarrow": "+", r"\searrow": "+", r"\uparrow": "-", r"\nearrow": "-"}
_EVENT_SIGNS = (*RELATIONS, r"\in", r"\notin", r"\cap", r"\cup", r"\land", r"\lor")


def is_event(items: list[Glyph]) -> bool:
    """Whether brackets hold a relation, or a bar that conditions."""
    bars = [place for place in outermost(items) if items[place].text == "|" and not items[place].side]
    return len(bars) % 2 == 1 or holds(items, *_EVENT_SIGNS)


def nearing(script: Glyph) -> tuple[list[Glyph], list[Glyph], str] | None:
    r"""The variable, the place and the side, from a subscript such as `x \to 0^+`."""
    sides = divided(script.parts, *SIDES)
    if len(sides) != 2:
        return None
    side, place = SIDES[script.parts[len(sides[0])].text], sides[1]
    if len(place) > 1 and spelled(place[-1]) in ("+", "-"):
        side, place = spelled(place[-1]), place[:-2] if place[-2].text == "^" else place[:-1]
    return sides[0], place, side


class OperandScanner(Scanner):
    def since(self, start: int) -> list[Glyph]:
        return self.items[start : self.at]

    def operator_word(self) -> tuple[str, int]:
        r"""As `function_word`, with `\arg\min` as one word. The `\arg` is taken, and the length is that of the rest."""
        word, length = self.function_word()
        if word == "arg":
            self.at += length
            more, length = self.function_word()
            word += more
        return word, length

    def skip_brackets(self) -> None:
        end = closing(self.items, self.at)
        if end is None:
            self.refuse("this bracket is never closed", self.peek())
        self.at = end + 1

    def parsed(self, items: list[Glyph]) -> Node | None:
        """The glyphs as a number, if they are one."""
        with suppress(ReadError):
            node = build(self.inner(items).run(), self.attempt)
            return None if node.is_statement else node
        return None

    def names_in(self, items: list[Glyph]) -> Iterator[tuple[str, Glyph | None]]:
        """The names among any glyphs, each with its exponent."""
        cursor = Cursor(self.attempt, items)
        while (glyph := cursor.peek()) is not END:
            start, found = cursor.at, None
            if (
                glyph.text in (r"\text", r"\mathrm", r"\mathbb")
                and spelled(cursor.peek(1)) not in self.vocabulary.names
            ):
                cursor.at += 2
                continue
            with suppress(ReadError):
                found = cursor.name()
            if found:
                yield found
                yield from self.names_in(found[1].parts if found[1] else [])
            else:
                cursor.at = start + 1
                yield from self.names_in(glyph.inside)

    def symbols(self, items: list[Glyph]) -> tuple[Node, ...]:
        found = dict.fromkeys(name for name, _ in self.names_in(items))
        constants = {"e", "pi"} - self.vocabulary.names
        return tuple(sym(name) for name in found if name not in constants and name not in self.vocabulary.functions)

    def verbatim(self, kind: str, start: int, operand: list[Glyph] | None = None) -> None:
        """Emit what was taken since `start` as an opaque node that is known by its source.

        An operator with an `operand` is spelled in one way, whatever its font and its brackets were.
        """
        items = operand or self.since(start)
        source = f"{operator_latex(kind)}[{written(items)}]" if operand else written(items)
        self.emit("NODE", Node("opaque", self.symbols(items), f"{kind}: {source}"), self.items[start])

    def mentions(self, term: list[Glyph], variables: set[str]) -> bool:
        """Whether a term depends on one of the variables, and has no operator of its own that binds it."""
        stack = [term]
        while stack:
            items = stack.pop()
            stack += [item.inside for item in items if item.inside]
            for place, item in enumerate(items):
                if item.text in _BINDERS:
                    script = Cursor(self.attempt, items[place + 1 : place + 5]).scripts().get("_", END)
                    if script is END and item.text in (r"\sum", r"\prod"):  # it runs over whatever stands in it
                        return False
                    variables = variables - self.bound(script)
        indices = self.vocabulary.families.indices | variables
        return any(
            name in variables or variables & running_letters(names.split(name)[1], indices)
            for name, _ in self.names_in(term)
        )

    def bound(self, script: Glyph) -> set[str]:
        """The variables that a subscript such as `i=1`, `x > 0`, `0 < x < 1` or `K, L` binds."""
        found = set()
        for part in divided(script.parts, ","):
            sides = divided(part, *RELATIONS, *SIDES, r"\in")
            side = sides[1] if len(sides) == 3 else sides[0]
            found |= {name for name, _ in self.names_in(side)}
        return found

    def term_ends(self) -> list[int]:
        """Where each term ends, from here to the end of the side or of the brackets."""
        cuts = []
        for place in outermost(self.items, self.at):
            item, before = self.items[place], self.items[place - 1]
            second = item.text == "*" and self.peek(place + 1 - self.at).text == r"\lim"
            if item.text in _ENDS or item.side == "close" or second:
                cuts.append(place)
                break
            if item.text in ("+", "-", r"\pm") and place > self.at and before.text not in ("*", "/"):
                cuts.append(place)
        else:
            cuts.append(len(self.items))
        return cuts

    def reach(self, variables: set[str]) -> int:
        """Where an operator's operand ends: with the first term, or with the last that has one of its variables."""
        cuts = self.term_ends()
        later = zip(cuts, cuts[1:], strict=False)
        return max(
            [cuts[0], *(end for start, end in later if variables and self.mentions(self.items[start:end], variables))]
        )

    def operand_at(self, ahead: int) -> bool:
        return self.peek(ahead).text not in ("", "^", "_", "'", "|", "&", ",", *"+-*/", *RELATIONS, *CLOSERS)

    def list_follows(self) -> bool:
        """Whether the brackets that open here hold a comma, so that they are no factor."""
        return holds(self.items[self.at + 1 : closing(self.items, self.at)], ",")

    def operand(self) -> list[Glyph]:
        """Take what an operator applies to: what brackets or braces hold, or else one factor."""
        start = self.at
        if self.peek().text == "{}" and self.peek(1).text not in ("_", "^", "'"):
            parts = self.take().inside
            whole = parts and parts[0].text in BRACKETS and closing(parts, 0) == len(parts) - 1
            return parts[1:-1] if whole else parts
        if self.peek().text in BRACKETS or self.peek().text.startswith(r"\begin"):
            self.skip_brackets()
            return self.items[start + 1 : self.at - 1] if self.items[start].text in BRACKETS else self.since(start)
        if found := self.name():
            if self.peek().text == "(" and (
                found[0].replace("_prime", "") in self.vocabulary.functions or self.list_follows()
            ):
                self.skip_brackets()
        elif self.peek().text in (r"\frac", r"\sqrt"):
            self.argument()
        elif self.function_word()[0] in ("ln", "log", "exp", "min", "max"):
            logarithm = self.function_word()[0] in ("ln", "log")
            self.at += self.function_word()[1]
            bare = self.peek().text not in (*BRACKETS, "{}")
            self.operand()
            if logarithm and bare and self.peek().text == "/" and is_letter(self.peek(1)) and self.peek(1).text != "d":
                self.take()  # as in d \ln K/L
                self.name()
        else:
            self.at = self.reach(set())
        return self.since(start)

    def factor_follows(self, dated: bool) -> bool:
        """Whether a plain letter comes next, other than the `E` of another expectation or a differential's `d`.

        An expectation at a date covers brackets and fractions too, as in an Euler equation.
        """
        glyph = self.peek()
        if glyph.text[1:] in names.GREEK or (dated and glyph.text in ("(", "[", r"\frac")):
            return True
        return is_letter(glyph) and glyph.text not in ("E", "d")

    def applied(self, kind: str, start: int) -> None:
        """Take an operator's operand, and emit both as one opaque node."""
        bare, first = self.peek().text not in (*BRACKETS, "{}"), self.at
        items = self.operand()
        if not items:
            self.refuse("something must follow this", self.items[start])
        if kind.startswith(("E", "Var")):
            squared = self.items[first].text == "(" and self.peek().text == "^" and holds(items, "+", "-")
            if squared and not self.attempt.either("reach"):  # E(X - m)^2
                self.scripts()
                items = self.since(first)
            elif bare and self.factor_follows("_" in kind) and not self.attempt.either("reach"):  # E XY
                while self.factor_follows("_" in kind):
                    self.operand()
                    self.scripts()
                items = self.since(first)
        args = [None] if kind.startswith("Pr") or is_event(items) else list(map(self.parsed, divided(items, ",")))
        if all(args):
            self.emit("NODE", Node("opaque", tuple(filter(None, args)), kind), self.items[start])
        else:
            self.verbatim(kind, start, items)
