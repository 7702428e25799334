"""How a manuscript uses each name: alone, on the left, called, differentiated or as a number.

The survey works on glyphs and parses nothing, so a formula that cannot be read still teaches its notation.
"""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from flexsym.core import names
from flexsym.core.errors import ReadError
from flexsym.kernel.terms import RELATIONS
from flexsym.syntax.cursor import Cursor, is_between_factors, is_letter
from flexsym.syntax.glyphs import BRACKETS, END, FONTS, Glyph, closing, divided, glyphs, holds, spelled
from flexsym.syntax.leibniz import quotient, stack_slashed
from flexsym.syntax.tokens import MAX_LENGTH, MAX_REMEMBERED, Attempt, Vocabulary

# The roles of a use
ALONE = "alone"  # all of a formula, as in "the price $p$"
LEFT = "left"  # all of a side of a relation, other than the last
DIFFERENTIATED = "differentiated"
VARIABLE = "variable"  # of a derivative
EXPONENT = "exponent"  # in a superscript of letters only, which may be a label
NUMBER = "number"

_NO_OPERAND = ("", "+", "-", "*", "/", ",", ".", ";", ")", "]", r"\}", "|", "&", r"\\", r"\in", r"\to", *RELATIONS)


@dataclass(frozen=True, eq=False)
class Formula:
    """There is one for each source, so that what is learnt from it alone can be remembered."""

    items: list[Glyph]
    sides: list[list[Glyph]]


@lru_cache(maxsize=MAX_REMEMBERED)
def formula_of(source: str, spaced: bool) -> Formula:
    items = glyphs(source[:MAX_LENGTH].rstrip(".,;: "), spaced)
    return Formula(items, divided(items, *RELATIONS, r"\in"))


@dataclass
class Sample:
    """One formula of the manuscript, and the sentences or table rows in which it stands."""

    formula: Formula
    sentences: list[tuple[str, str]] = field(default_factory=list)  # the words before it, and after
    uses: list[Use] = field(default_factory=list)  # shared with other surveys, and so replaced and never changed
    bound: set[str] = field(default_factory=set)  # the indices of its sums and products
    limits: set[str] = field(default_factory=set)  # the letters in their limits
    dots: bool = False


@dataclass
class Use:
    name: str
    role: str
    power: str = ""  # its superscript, spelled, unless that is plainly a label
    opener: str = ""  # the bracket that follows it
    args: tuple[str, ...] = ()  # each a name, or `#` for a number, `+` for a sum, `1` for one like 1 - r, or else `*`
    barred: tuple[tuple[str, ...], ...] = ()  # the same before and after a bar, as in f(x | y), if there is one
    factor: bool = False  # the brackets are raised, or more follow, so they may only hold a factor
    last: bool = False  # nothing follows to which it could apply
    before_sum: bool = False
    between: bool = False  # blanks part it from a factor on each side, as they would a sign
    scalar: bool = False  # it is a term after `1 +` or `1 -`
    raised: bool = False  # it stands in what is surely an exponent
    variables: tuple[str, ...] = ()  # in which it is differentiated

    @cached_property
    def base(self) -> str:
        return self.name.partition("_")[0]

    @cached_property
    def subscript(self) -> str:
        return names.split(self.name)[1]

    @property
    def is_plain_call(self) -> bool:
        return self.opener == "(" and (len(self.args) > 1 or (self.args[0] not in "#+1*" and not self.factor))


class _Survey:
    def __init__(self, sample: Sample, vocabulary: Vocabulary) -> None:
        self.sample, self.attempt = sample, Attempt("", True, vocabulary)

    def argument(self, items: list[Glyph]) -> str:
        cursor = Cursor(self.attempt, items)
        found = cursor.name()
        if found and cursor.peek().text == "(" and closing(items, cursor.at) == len(items) - 1:
            return "*"
        if found and cursor.peek() is END and not (found[1] and spelled(found[1]).isdigit()):
            return found[0]
        if items and all(item.text.isdigit() or item.text == "." for item in items):
            return "#"
        if [item.text for item in items[:2]] in (["1", "+"], ["1", "-"]):
            return "1"
        return "+" if holds(items[1:], "+", "-") else "*"

    def arguments(self, items: list[Glyph]) -> tuple[str, ...]:
        return tuple(map(self.argument, divided(items, ",", ";")))

    def use(self, cursor: Cursor, role: str, raised: bool, variables: tuple[str, ...]) -> bool:
        """Note the name that comes next. It has `role` only if it is all that the cursor holds."""
        start = cursor.at
        found = cursor.name()
        if found is None:
            cursor.at = start
            return False
        name, power = found
        no_labels = (r"\frac", "_", *self.attempt.vocabulary.commands)
        worked = power is not None and any(item.text in no_labels for item in power.parts)
        written = "" if power is None else f"({spelled(power)})" if worked else spelled(power)
        use = Use(name, role, written, raised=raised, variables=variables)
        before = [item.text for item in cursor.items[max(start - 2, 0) : start]]
        use.scalar = (
            before in (["1", "+"], ["1", "-"]) and cursor.peek().text in _NO_OPERAND and cursor.peek().text != "*"
        )
        use.last = cursor.peek().text in _NO_OPERAND
        use.between = cursor.at == start + 1 and is_between_factors(cursor.items, start)
        use.before_sum = cursor.peek().text == r"\sum"
        end = closing(cursor.items, cursor.at) if cursor.peek().text in BRACKETS else None
        if end is not None:
            use.opener = cursor.peek().text
            held = cursor.items[cursor.at + 1 : end]
            use.args = self.arguments(held)
            if len(halves := divided(held, "|")) == 2 and not holds(held, *RELATIONS, r"\in"):
                use.barred = tuple(map(self.arguments, halves))
            use.factor = cursor.peek(end + 1 - cursor.at).text in ("^", "(")
        whole = start == 0 and (cursor.at if end is None else end + 1) == len(cursor.items)
        if not whole and role != EXPONENT:
            use.role = NUMBER
        self.sample.uses.append(use)
        if power:
            letters = all(is_letter(item) or item.text[1:] in names.GREEK for item in power.parts)
            lone = letters and (name != "e" or len(power.parts) == 1)
            self.walk(power.parts, EXPONENT if lone else NUMBER, raised=not lone)
        return True

    def letters(self, items: list[Glyph]) -> list[str]:
        """Those that are no subscripts."""
        own = (item for before, item in zip([END, *items], items, strict=False) if before.text != "_")
        return [spelled(item) for item in own if is_letter(item) or item.text[1:] in names.GREEK]

    def operator(self, cursor: Cursor, raised: bool) -> None:
        """Pass over what comes next, which is no name."""
        glyph = cursor.take()
        if glyph.text == r"\frac":
            above, below = cursor.argument(), cursor.argument()
            if found := quotient(cursor, above, below):
                self.walk(found.operand, DIFFERENTIATED, variables=tuple(found.variables))
                called = ("(", (found.time,)) if found.time else ("", ())
                self.sample.uses += [Use(name, VARIABLE, "", *called) for name in found.variables]
                powers = Cursor(self.attempt, below.parts[1:]).name()
                if (
                    powers
                    and powers[1]
                    and spelled(powers[1]).isalpha()
                    and above.parts[1:2]
                    and above.parts[1].text != "^"
                ):
                    self.sample.uses.append(Use(powers[0], VARIABLE, spelled(powers[1])))
            else:
                self.walk(above.parts, NUMBER, raised)
                self.walk(below.parts, NUMBER, raised)
        elif glyph.text in (r"\sum", r"\prod"):
            scripts = cursor.scripts()
            if not scripts:
                self.sample.bound.update(_only_counter(divided(cursor.items[cursor.at :], "+", "-")[0]))
            for part in divided(scripts.get("_", END).parts, ","):
                sides = divided(part, *RELATIONS, r"\in")
                self.sample.bound.update(self.letters(sides[1] if len(sides) == 3 else sides[0]))
                if not holds(part, r"\in"):
                    self.sample.limits.update(self.letters(part))
            self.sample.limits.update(self.letters(scripts.get("^", END).parts))
            self.walk(scripts.get("^", END).parts, NUMBER)
        elif glyph.text == "^":
            script = cursor.argument()
            self.walk(script.parts, NUMBER, raised=True)
        elif glyph.text in (*FONTS, r"\begin{array}"):
            cursor.argument()
        elif glyph.text == r"\dots":
            self.sample.dots = True
        elif glyph.inside:
            self.walk(glyph.inside, NUMBER, raised)

    def walk(self, items: list[Glyph], role: str, raised: bool = False, variables: tuple[str, ...] = ()) -> None:
        cursor = Cursor(self.attempt, items)
        with suppress(ReadError):
            while (glyph := cursor.peek()) is not END:
                if glyph.text in _NO_OPERAND or glyph.text.isdigit():
                    cursor.at += 1
                elif is_letter(glyph) and (length := _no_name(cursor)):
                    cursor.at += length
                elif glyph.text in ("d", r"\partial", *FONTS) and stack_slashed(cursor):
                    continue
                elif not self.use(cursor, role, raised, variables):
                    self.operator(cursor, raised)


def _counters(items: list[Glyph]) -> set[str]:
    pairs = zip([END, *items], items, strict=False)
    own = {spelled(item) for before, item in pairs if before.text == "_"}
    return (own & set("ijkt")).union(*(_counters(item.inside) for item in items if item.inside))


def _only_counter(term: list[Glyph]) -> set[str]:
    r"""The index over which a bare `\sum x_i y_i` runs, if its subscripts show just one."""
    found = _counters(term)
    return found if len(found) == 1 else set()


def _no_name(cursor: Cursor) -> int:
    """The length of an `ln` or the like that lacks its backslash, or of the `e` in `1.5e-3`."""
    if cursor.peek(-1).text.isdigit() and re.match(r"e-?[0-9]", cursor.ahead(3)):
        return 1
    return cursor.function_word()[1]


@lru_cache(maxsize=MAX_REMEMBERED)
def _surveyed(formula: Formula, vocabulary: Vocabulary) -> Sample:
    sample = Sample(formula)
    walker, sides = _Survey(sample, vocabulary), formula.sides
    if len(sides) == 1:
        for item in divided(sides[0], ","):
            walker.walk(item, ALONE)
        return sample
    for side in sides[:-1]:
        for item in divided(side, ","):
            walker.walk(item, LEFT)
    walker.walk(sides[-1], NUMBER)
    return sample


def surveyed(sample: Sample, vocabulary: Vocabulary) -> Sample:
    """The sample with its uses and its indices."""
    found = _surveyed(sample.formula, vocabulary)
    return Sample(sample.formula, sample.sentences, found.uses, found.bound, found.limits, found.dots)
