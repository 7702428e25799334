"""Numbers that compare others: a saving, a gain, a total or a share."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from flexsym.drafts.entries import Entry, Reading
from flexsym.drafts.floats import evaluate
from flexsym.drafts.recipes import Data, Recipe
from flexsym.kernel.terms import Node, num, sym

COMPARING = re.compile(
    r"sav|gain|los[se]|more|less|extra|differ|increas|reduc|\bby\b|gap|penalt|above|below|higher|lower|cheaper|dearer",
    re.IGNORECASE,
)
_OLD, _NEW = sym("old"), sym("new")


class Operand(NamedTuple):
    """A printed number, with the reading under which it was most likely meant."""

    entry: Entry
    reading: Reading
    value: float


class Comparison(NamedTuple):
    """`scale` times `form`, which is a term in `old` and `new`."""

    form: Node
    scale: int
    old: Operand
    new: Operand

    def of(self, old: float, new: float) -> float:
        return self.scale * float(evaluate(self.form, {"old": old, "new": new}))

    @property
    def value(self) -> float:
        return self.of(self.old.value, self.new.value)

    @property
    def as_printed(self) -> float:
        return self.of(float(self.old.entry.numeral.shown), float(self.new.entry.numeral.shown))

    @property
    def is_understood(self) -> bool:
        return all(one.entry.match or one.entry.is_near(one.value) for one in (self.old, self.new))

    @property
    def is_a_change(self) -> bool:
        """A difference, or a difference relative to the earlier or the later number."""
        return self.form in differences(_OLD, _NEW) or self.form in relative_differences(_OLD, _NEW)

    def reading(self) -> tuple[Reading, Data | None] | None:
        """Under the data of `new`, with the baseline if it is a change from other data."""
        first, second = self.old.reading, self.new.reading
        if first.scale != second.scale:
            return None
        scale = Fraction(self.scale) * (1 if self.form.op == "div" else second.scale)
        changed = {name: num(x) for name, x in self.old.entry.data.items() if self.new.entry.data.get(name) != x}
        if changed and first.recipe == second.recipe:
            for change, forms in (
                ("absolute", differences(_OLD, _NEW)),
                ("relative", relative_differences(_OLD, _NEW)),
            ):
                for way, form in zip((1, -1), forms[:2], strict=True):
                    if form == self.form:
                        return replace(second, scale=way * scale, change=change), self.old.entry.data
        if changed and first.recipe.solves:
            return None
        fixed = replace(first, recipe=replace(first.recipe, term=first.recipe.term.put(changed)))
        return replace(put_together(self.form, {"old": fixed, "new": second}), scale=scale), None


def differences(old: Node, new: Node) -> list[Node]:
    return [new - old, old - new]


def relative_differences(old: Node, new: Node) -> list[Node]:
    return [(new - old) / old, (old - new) / old, (new - old) / new, (old - new) / new]


def combinations_of(terms: Sequence[Node]) -> Iterator[Node]:
    """Sums, differences and ratios of two terms, and then of three."""
    for a, b in combinations(terms, 2):
        yield from (a + b, *differences(a, b), a / b, b / a, *relative_differences(a, b), a / (a + b), b / (a + b))
    for a, b, c in combinations(terms, 3):
        yield from (a + b + c, (a + b) / c, (b + c) / a)


def comparisons_of(old: Operand, new: Operand, percent: bool) -> Iterator[Comparison]:
    for form in combinations_of([_OLD, _NEW]):
        if form.op == "div" or not percent:
            yield Comparison(form, 100 if percent else 1, old, new)


def put_together(form: Node, readings: Mapping[str, Reading]) -> Reading:
    """A term in the names of some readings, as one reading."""
    recipes = [reading.recipe for name, reading in readings.items() if name in form.free]
    recipe = Recipe(
        form.put({name: reading.recipe.term for name, reading in readings.items()}),
        tuple(dict.fromkeys(solve for one in recipes for solve in one.solves)),
        tuple(dict.fromkeys(formula for one in recipes for formula in one.formulas)),
    )
    return Reading(form.put({name: reading.quantity for name, reading in readings.items()}), recipe)
