"""How much it means that a printed number was not reproduced.

We may have misread its meaning or its data. So a mismatch counts against the draft only as far as other numbers,
read in the same way, are reproduced.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from flexsym.audits.numbers import Printed, is_a_slip_of_a_digit
from flexsym.core.names import is_starred
from flexsym.drafts.comparisons import COMPARING
from flexsym.drafts.entries import Entry, Reading
from flexsym.drafts.formulary import Formula
from flexsym.drafts.guessing import Guesser
from flexsym.drafts.matching import CREDIBLE_DIGITS, agrees, digits_in
from flexsym.drafts.narrative import clause_of
from flexsym.drafts.objectives import Evidence
from flexsym.drafts.recipes import Recipe
from flexsym.kernel.terms import ZERO, Node
from flexsym.manuscripts.context.symbols import plainer_names

_LAST_DIGIT = "it differs only in its last digit, as rounded steps may"
_TOTALLING = re.compile(r"\b(?:total|sum|together|combined|overall|share|fraction|ratio)\b", re.IGNORECASE)


class Weight(IntEnum):
    UNPLACED = 0
    DIFFERS = 1  # and nothing shows that it was read rightly
    SUSPECT = 2
    WRONG = 3


class Mismatch(NamedTuple):
    weight: Weight
    reading: Reading | None = None  # under which it was most likely meant, as the draft prints its formulas
    reason: str = ""  # why it weighs no more


def is_a_slip(entry: Entry, value: float) -> bool:
    printed = Printed(entry.numeral.text)
    return is_a_slip_of_a_digit(f"{printed.decimal:f}", printed.like(value))


def _units_off(entry: Entry, value: float) -> float:
    """In units of its last place."""
    printed = Printed(entry.numeral.text)
    return abs(value - float(printed.value)) / float(2 * printed.allowance)


def _kinship(recipe: Recipe, others: Sequence[Entry]) -> int:
    """How many formulas, solves and marks it shares with the recipes of some reproduced numbers."""
    recipes = [other.match.reading.recipe for other in others if other.match]
    shared = sum(len({*recipe.formulas, *recipe.solves} & {*one.formulas, *one.solves}) for one in recipes)
    return shared + sum(bool(recipe.tag and recipe.tag == one.tag) for one in recipes)


def _readings_that_fit(entry: Entry) -> list[Reading]:
    """Those of a reproduced number's own quantity. One that was computed from rounded neighbours has its likeliest."""
    if entry.match is None:
        return []
    found = entry.match.reading
    alike = [
        one
        for one in entry.values
        if (one.quantity, one.scale, one.change) == (found.quantity, found.scale, found.change)
    ]
    if entry.match.through or entry.match.loosely:
        return sorted(alike, key=lambda one: abs(entry.values[one] - entry.match.value))[:1]  # type: ignore[union-attr]
    return [one for one in alike if agrees(entry.numeral.text, entry.values[one])]


def _fits_another_formula(entry: Entry, meant: Reading) -> bool:
    """Whether a sound formula for its quantity gives it, though with too few digits for a match."""
    plain = [one for one in entry.values if one.quantity == meant.quantity and not one.change and not one.recipe.tag]
    sound = [one for one in plain if not (one.recipe.fault or one.recipe.solves or one.recipe.guessed)]
    return any(agrees(entry.numeral.text, entry.values[one]) for one in sound)


def _starts_from(recipe: Recipe, quantity: Node | None) -> bool:
    """Whether it takes a formula that the draft gives for just this quantity."""
    return any(formula.head == quantity for formula in recipe.formulas)


def _share_their_data(one: Entry, other: Entry) -> bool:
    """One of them may hold further data, such as a name that only its own formula needs."""
    return all(other.data.get(name, value) == value for name, value in one.data.items())


def _is_telling(entry: Entry) -> bool:
    """Whether its match shows that the data and the formulas were read rightly."""
    return entry.match is not None and not entry.match.through and entry.numeral.digits > 1


class Weigher:
    def __init__(self, entries: Sequence[Entry], guesser: Guesser) -> None:
        self.guesser = guesser
        self.matched = [entry for entry in entries if _is_telling(entry)]
        self.missed = [entry for entry in entries if not entry.match and not entry.guessed and entry.column is None]
        followers = (entry.match for entry in entries if entry.match and entry.numeral.digits > 3)
        self.taken_up = {peer for match in followers for peer in match.through}  # as they are printed
        self.lost = Counter((one.group, one.scene) for one in entries if not one.match and not one.guessed)
        self.series: dict[object, list[Entry]] = defaultdict(list)
        for entry in entries:
            if entry.column is not None:
                self.series[entry.group, entry.series].append(entry)

    def _is_general(self, recipe: Recipe) -> bool:
        """Whether it rests on no guess, and takes no special case's formula for a name that has other meanings."""
        special = (one for one in recipe.formulas if one.case or (one.when and one.solved))
        return not recipe.guessed and all(map(self._has_its_own_name, special))

    def _has_its_own_name(self, formula: Formula) -> bool:
        """As the cost G_0 of a benchmark has, and the Q^* of a special case has not."""
        objectives, formulary = self.guesser.objectives, self.guesser.formulary
        plain = plainer_names(formula.name)[0] if is_starred(formula.name) else formula.name
        if formula.head == ZERO or plain in (*objectives.declared, *(x for one in objectives.found for x in one.own)):
            return False
        others = (one for name in (formula.name, plain) for one in formulary.definitions.get(name, ()))
        return all((one.case, one.when) == (formula.case, formula.when) for one in others)

    def _is_claimed(self, entry: Entry, value: float) -> bool:
        """Whether the prose prints this value rightly elsewhere, so that the entry may be about something else."""
        prose = (one.match for one in self.matched if one.match and one.column is None)
        return any(abs(value - match.value) <= 1e-6 * abs(value) for match in prose)

    def _column_of(self, entry: Entry) -> list[Entry]:
        return self.series.get((entry.group, entry.series), []) if entry.column is not None else []

    def against_its_plan(self, entry: Entry) -> Mismatch | None:
        """In a column that follows from the printed decisions and not from the optimum, as a rough search leaves it."""
        found, column = entry.at_its_plan, self._column_of(entry)
        if found is None:
            return None
        alike = [one for one in column if one.match and one.match.through and one.match.reading == found.reading]
        if len(alike) < 3 or 2 * len(alike) < sum(not _is_telling(one) for one in column):
            return None
        if agrees(entry.numeral.text, found.value, 4 * found.spread) or _units_off(entry, found.value) < 3:
            return Mismatch(Weight.DIFFERS, found.reading, _LAST_DIGIT)
        return Mismatch(Weight.SUSPECT, found.reading, "the slip may be in the printed decisions instead")

    def weigh(self, entry: Entry) -> Mismatch:
        if not entry.values:
            return Mismatch(Weight.UNPLACED)
        column = self._column_of(entry)
        mates = [
            one
            for one in self.matched
            if (one.group, one.scene) == (entry.group, entry.scene) and one.data == entry.data
        ]
        if len(column) > 1:
            found = self._in_a_column(entry, column, mates)
        else:
            found = self._unnamed(entry, mates) if entry.guessed else self._named(entry, mates)
        if found.reading is not None and self._ends_a_rough_search(entry, found.reading, found.weight):
            reason = "other numbers follow from its printed value, so the draft's own search may have ended there"
            return Mismatch(Weight.DIFFERS, found.reading, reason)
        if found.reading is None or found.weight < Weight.SUSPECT:
            return found
        if entry.column is None and self._is_obscure(entry) and not is_a_slip(entry, entry.values[found.reading]):
            return Mismatch(Weight.DIFFERS, found.reading, "too many numbers of its example are not reproduced either")
        if _fits_another_formula(entry, found.reading):
            return Mismatch(Weight.DIFFERS, found.reading, "it has too few digits to show which formula was used")
        if entry.numeral.digits > 3 and _units_off(entry, entry.values[found.reading]) < 3:
            return Mismatch(Weight.DIFFERS, found.reading, _LAST_DIGIT)
        return found

    def _is_obscure(self, entry: Entry) -> bool:
        """Whether its example has more mismatches than an author makes, so that the fault is likely to be ours."""
        missed = sum(one.group == entry.group for one in self.missed)
        return missed > max(3, sum(one.group == entry.group for one in self.matched) / 2)

    def _ends_a_rough_search(self, entry: Entry, reading: Reading, weight: Weight) -> bool:
        is_close = abs(float(entry.numeral.shown) - entry.values[reading]) < abs(entry.values[reading]) / 100
        is_searched = bool(reading.recipe.solves) and is_close and not is_a_slip(entry, entry.values[reading])
        return entry in self.taken_up and (weight == Weight.UNPLACED or is_searched)

    def _in_a_column(self, entry: Entry, column: Sequence[Entry], mates: Sequence[Entry]) -> Mismatch:
        support = Counter(reading for one in column for reading in _readings_that_fit(one) if reading in entry.values)
        hits = sum(one.match is not None for one in column)
        if not hits:
            first = None if entry.guessed else next(iter(entry.values))
            return Mismatch(Weight.UNPLACED, first, "no number of its column is reproduced")
        shown = float(entry.numeral.shown)
        dominant = [reading for reading, count in support.items() if count == hits > 1]
        reading = (
            dominant[0]
            if dominant
            else min(
                entry.values,
                key=lambda one: (
                    not is_a_slip(entry, entry.values[one]),
                    -_kinship(one.recipe, mates),
                    abs(entry.values[one] - shown),
                ),
            )
        )
        slip = is_a_slip(entry, entry.values[reading])
        if entry.guessed and not (dominant or slip or abs(entry.values[reading] - shown) < abs(shown) / 4):
            return Mismatch(Weight.UNPLACED)
        misses = len(column) - hits
        if misses > max(3, len(column) / 3) or (misses > hits and not slip):
            return Mismatch(Weight.UNPLACED, reading, "much of its column is not reproduced either")
        if not mates:
            lost = {one.scene for one in column if not one.match}
            alone = len(lost) <= max(1, len(column) // 5) and (hits > 2 or not entry.guessed) and not entry.doubtful
            weight = Weight.SUSPECT if slip or alone else Weight.DIFFERS
            return Mismatch(weight, reading, "no other number of its row is reproduced, so its data may differ")
        if support[reading] < 2 or 3 * sum(map(_is_telling, column)) < 2 * len(column):
            return Mismatch(Weight.SUSPECT, reading, "few other numbers of its column are reproduced in this way")
        if entry.guessed and digits_in([one for one in column if _is_telling(one)]) < 2 * CREDIBLE_DIGITS:
            return Mismatch(Weight.SUSPECT, reading, "no symbol says what it is")
        if self.lost[entry.group, entry.scene] > len(mates):
            return Mismatch(Weight.SUSPECT, reading, "most other numbers of its row are not reproduced either")
        if entry.guessed and any(one.when for one in reading.recipe.formulas) and not reading.recipe.term.has("cases"):
            return Mismatch(Weight.SUSPECT, reading, "its formula is for one case, and its row may be in another")
        return Mismatch(Weight.WRONG, reading)

    def _meant(self, entry: Entry, mates: Sequence[Entry]) -> Reading:
        """The reading that is a digit's slip away, that other numbers bear out, or that the sentence cites."""
        cited = {statement for group in entry.sentence.cites for statement in group}
        used = Counter(one.match.reading.recipe for one in self.matched if one.match)
        beside = {formula for one in mates if one.match for formula in one.match.reading.recipe.formulas}
        scales = [one.scale for one, value in entry.values.items() if entry.is_near(value)]
        readings = [one for one in entry.values if one.scale == [*scales, next(iter(entry.values)).scale][0]]
        return max(
            readings,
            key=lambda one: (
                is_a_slip(entry, entry.values[one]),
                entry.is_near(entry.values[one]) and not self._is_claimed(entry, entry.values[one]),
                _starts_from(one.recipe, entry.quantity) and self._is_general(one.recipe) and not one.recipe.fault,
                all(formula in beside for formula in one.recipe.formulas if formula.solved),
                used[one.recipe] > 0,
                self._is_general(one.recipe),
                any(formula.statement in cited for formula in one.recipe.formulas),
                one.recipe.fault is None,
            ),
        )

    def _named(self, entry: Entry, mates: Sequence[Entry]) -> Mismatch:
        reading = self._meant(entry, mates)
        value, shown = entry.values[reading], float(entry.numeral.shown)
        slip = is_a_slip(entry, value)
        same_data = [one for one in self.matched if _share_their_data(one, entry) or one.baseline == entry.data]
        prose = [one for one in same_data if one.column is None and _share_their_data(one, entry)]
        again = [one for one in prose if one.quantity == entry.quantity]
        missed = [one for one in self.missed if _share_their_data(one, entry)]
        if len(missed) > len(same_data) + 1 and not slip:
            return Mismatch(Weight.UNPLACED, reading, "most numbers under these data are not reproduced either")
        if slip and not same_data:
            return Mismatch(Weight.SUSPECT, reading, "no other number under these data is reproduced")
        if again and not slip:
            return Mismatch(
                Weight.DIFFERS, reading, "it was printed rightly under these data, so they may have changed"
            )
        if not same_data and not self._stands_alone(entry, reading):
            return Mismatch(Weight.DIFFERS, reading, "no number under these data is reproduced, so they may be misread")
        if not slip and not (value and 0.08 < shown / value < 12 or shown == -value):
            return Mismatch(Weight.DIFFERS, reading, "it is so far off that it may be in other units")
        if entry.doubtful and not (slip or mates) and self._may_be_a_variant(entry, reading):
            return Mismatch(Weight.DIFFERS, reading, "its sentence may be about a variant of the model")
        if not self._is_general(reading.recipe) and not (slip or len(mates) > len(missed)):
            return Mismatch(Weight.DIFFERS, reading, "its formula had to be guessed")
        return self._at_least_a_suspect(entry, reading, mates, same_data)

    def _may_be_a_variant(self, entry: Entry, reading: Reading) -> bool:
        """Of a number whose sentence compares or supposes. A benchmark that has its own symbol is no such variant."""
        if self._is_claimed(entry, entry.values[reading]):
            return True
        has_a_formula = _starts_from(reading.recipe, entry.quantity)
        return not has_a_formula and (entry.is_conditional or not entry.is_near(entry.values[reading]))

    def _stands_alone(self, entry: Entry, reading: Reading) -> bool:
        """Whether the sentence itself gives the new data, and other numbers show that the draft is understood."""
        borne = any(one.match and one.match.reading.recipe == reading.recipe for one in self.matched)
        is_plausible = borne or (len(self.missed) <= len(self.matched) + 1 and entry.is_near(entry.values[reading]))
        return is_plausible and entry.has_new_data and not entry.is_conditional

    def _at_least_a_suspect(
        self, entry: Entry, reading: Reading, mates: Sequence[Entry], same_data: Sequence[Entry]
    ) -> Mismatch:
        value, recipe = entry.values[reading], reading.recipe
        borne = [one.match.reading.recipe for one in same_data if one.match and one.numeral.digits > 2]
        rivals = [
            found
            for one, found in entry.values.items()
            if self._is_general(one.recipe) and not one.recipe.fault and one.scale == reading.scale
        ]
        unanimous = all(agrees(Printed(entry.numeral.text).like(value), found) for found in rivals[:1])
        confirmed = {formula for one in self.matched if one.match for formula in one.match.reading.recipe.formulas}
        unsure = [formula for formula in recipe.formulas if not formula.proved and formula not in confirmed]
        reason = ""
        if entry.doubtful:
            reason = "its sentence may be about a variant of the model"
        elif len(mates) < sum(one.scene == entry.scene for one in self.missed):
            reason = "too few numbers beside it are reproduced"
        elif not recipe.inputs <= frozenset().union(*(one.inputs for one in borne)):
            reason = "no reproduced number confirms all of its data"
        elif unsure and not is_a_slip(entry, value):
            reason = f"{unsure[0].place} is neither proved nor borne out by another number, and may hold the slip"
        elif not self._is_general(recipe) or not (unanimous or recipe in borne or is_a_slip(entry, value)):
            reason = "its formula had to be guessed"
        elif abs(float(entry.numeral.shown) - value) < abs(value) / 100 and not is_a_slip(entry, value):
            reason = "it is close enough to come from rounded steps"
        return Mismatch(Weight.SUSPECT if reason else Weight.WRONG, reading, reason)

    def _unnamed(self, entry: Entry, mates: Sequence[Entry]) -> Mismatch:
        """Its words may fit a quantity that is near it, and that no other number has been found to be."""
        is_borne_out = any(_share_their_data(one, entry) or one.baseline == entry.data for one in self.matched)
        if entry.numeral.digits < 3 or not (is_borne_out or (entry.has_new_data and self.matched)):
            return Mismatch(Weight.UNPLACED)
        if any(agrees(entry.numeral.text, value) for value in entry.values.values()):
            return Mismatch(Weight.UNPLACED)
        if entry.meant is not None and _units_off(entry, entry.values[entry.meant]) > 2:
            return Mismatch(Weight.SUSPECT, entry.meant, "no symbol says what it is")
        words, shown = f"{clause_of(entry)} {entry.unit}", float(entry.numeral.shown)
        is_plain = not COMPARING.search(words) and not entry.numeral.percent
        is_plain = is_plain and (not entry.doubtful or any(one.sentence is entry.sentence for one in mates))
        found = []
        for reading, value in entry.values.items():
            if self._is_claimed(entry, value):
                continue
            affinity = self.guesser.affinity(words, reading.quantity)
            is_expected = is_borne_out and self._is_chief(reading) and not _TOTALLING.search(words)
            is_named = affinity >= 1 or is_expected or (reading.scale != 1 and not entry.is_a_percentage)
            if is_a_slip(entry, value) and (affinity >= 1 or entry.numeral.digits > 4):
                found.append((0, -affinity, 0.0, reading))
            elif is_plain and is_named and entry.is_near(value) and self._is_general(reading.recipe):
                found.append((1, -affinity, abs(shown / value - 1), reading))
        if not found:
            return Mismatch(Weight.UNPLACED)
        return Mismatch(Weight.SUSPECT, min(found, key=lambda one: one[:3])[3], "no symbol says what it is")

    def _is_chief(self, reading: Reading) -> bool:
        """Whether it is a decision or an objective, which an example seldom leaves out."""
        objectives = self.guesser.objectives
        attested = [one.name for one in objectives.found if one.evidence > Evidence.NAMED]
        return reading.quantity.op == "sym" and reading.quantity.value in (*objectives.decisions, *attested)
