"""What a number may be when no symbol says so: a datum or a result that is given in words."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, islice, permutations
from typing import NamedTuple

import numpy as np

from flexsym.core import names
from flexsym.core.names import is_starred
from flexsym.drafts.comparisons import COMPARING, Operand, combinations_of, comparisons_of, put_together
from flexsym.drafts.entries import Entry, Match, Reading
from flexsym.drafts.floats import evaluate
from flexsym.drafts.matching import CREDIBLE_DIGITS, Matcher, agrees, digits_in, loose_form
from flexsym.drafts.narrative import clause_of
from flexsym.drafts.recipes import Data
from flexsym.kernel.terms import INEQUALITIES, ZERO, Node, sym
from flexsym.manuscripts.context.symbols import plainer_names
from flexsym.manuscripts.lemmas.descriptions import symbol_of

_COMMON = re.compile("the|and|for|per|with|that|its|are|from|has|have|each|this|which|his|her|their|units?")
_SYNONYMS = {
    "profi": "earn earns earned earning earnings make makes payoff",
    "order": "lot lots batch batches",
    "quant": "size sizes",
    "price": "sell sells charge charges",
    "cycle": "interval",
    "optim": "best",
}
_ALIKE = {word: stem for stem, words in _SYNONYMS.items() for word in words.split()}
_SCALING: dict[str, Fraction | int] = {
    "doubl|twice": 2,
    r"halv|\bhalf": Fraction(1, 2),
    "tripl": 3,
    r"without|\bno\b|ignor|neglect": 0,
}
_POOL = 60  # quantities
_ASSIGNMENTS = 40  # ways to give loose numbers to missing data that are tried


def stems(words: str) -> set[str]:
    found = re.findall(r"[a-z]{3,}", words.lower().replace("set-up", "setup"))
    return {_ALIKE.get(word, word.removesuffix("s")[:5]) for word in found if not _COMMON.fullmatch(word)}


def starred(name: str) -> str:
    base, subscript, marks = names.split(name)
    return names.join(base, subscript, {*marks, "star"})


class Change(NamedTuple):
    """The data after a change that is told in words."""

    data: Data
    is_named: bool  # the words single out its datum


class Guesser:
    def __init__(self, matcher: Matcher) -> None:
        self.matcher, self.objectives = matcher, matcher.search.objectives
        self.formulary = self.objectives.formulary
        self._stems_of = cache(self._described_by)

    @cached_property
    def pool(self) -> list[Node]:
        """All that the draft can compute: the decisions, the objectives and their terms, and what it defines."""
        found = [sym(name) for name in sorted(self.objectives.decisions)]
        found += [sym(objective.name) for objective in self.objectives.found[:12]]
        for name, formulas in reversed(self.formulary.definitions.items()):
            found += [sym(name) if one.parameters else one.head for one in formulas if "'" not in name]
        for objective in self.objectives.found[:2]:
            bodies = (one.body for one in self.formulary.definitions[objective.name] if one.body.op == "add")
            found += [term.args[0] if term.op == "neg" else term for body in bodies for term in body.args]
        return list(dict.fromkeys(found))[:_POOL]

    @cached_property
    def parameters(self) -> list[str]:
        """The names that the formulas use, and that nothing defines or chooses."""
        formulas = self.formulary.formulas
        used = frozenset().union(*(self._given_in(one.body) - set(one.parameters) for one in formulas))
        used = used.union(*(node.free for law in self.matcher.search.laws for node in law.parameters))
        used -= {law.variable for law in self.matcher.search.laws}
        chosen = {
            *self.objectives.multipliers,
            *self.objectives.declared,
            *(name for one in self.objectives.found for name in one.own),
        }
        free = (name for name in used if name not in chosen and not self.formulary.is_defined(name))
        return sorted(name for name in free if not is_starred(name) and not self.formulary.is_given(name))

    def _given_in(self, body: Node) -> frozenset[str]:
        """Its names, less those that only mark a plan, as p_j does in Pi(p_j, Q_j)."""
        objectives = {objective.name for objective in self.objectives.found}

        def without_plans(part: Node) -> Node:
            if part.op != "apply" or part.value not in objectives:
                return part
            plans = [x for x in part.args if x.op == "sym" and self.objectives.decisions & {*plainer_names(x.value)}]
            return part.with_args(ZERO if x in plans else x for x in part.args)

        return _outside_expectations(body.rewrite(without_plans))

    def _apposed(self, name: str) -> str:
        """The words around a parameter's first mention, as in "a setup costs K"."""
        if name not in self.parameters:
            return ""
        for sentence in self.formulary.manuscript.sentences:
            for k, inline in enumerate(sentence.maths):
                if (symbol := symbol_of(inline)) is None or symbol.value != name:
                    continue
                mark = re.search(rf"\${k}(?!\d)", sentence.words)
                if mark is None:
                    return ""
                following = re.match(r" (?:is |be )?the ([a-z -]+)", sentence.words[mark.end() :])
                return following[1] if following else re.split(r"[,;$]| and ", sentence.words[: mark.start()])[-1]
        return ""

    def _described_by(self, quantity: Node) -> set[str]:
        if quantity.op not in ("sym", "apply"):
            return set()
        forms = [quantity.value, *plainer_names(quantity.value)[:1]]
        described = (one.words for name in forms for one in self.formulary.glossary.descriptions.get(name, ()))
        found = stems(
            " ".join(described) or self._apposed(quantity.value) or " ".join(map(self.objectives.words_for, forms))
        )
        senses = {self.objectives.sense_of(name) for name in forms if name in self.formulary.definitions}
        if True in senses:
            return found | stems("profit")
        return found | stems("cost") if False in senses else found

    def affinity(self, words: str, quantity: Node) -> float:
        """How many words it shares with the quantity's description, and a little for each symbol's letter."""
        own = self._stems_of(quantity)
        shared = len(stems(words) & own)
        return shared + shared / (1 + len(own))

    def ranked(self, words: str) -> list[Node]:
        return sorted(self.pool, key=lambda quantity: -self.affinity(words, quantity))

    def parameter_called(self, words: str) -> str:
        """The one parameter that some words fit best, or "" if they fit a result better."""
        named = self._names_for(words, (), self.parameters)
        results = (self.affinity(words, one) for one in self.pool if one.value not in self.parameters)
        return named[0][1] if _stands_out(named) and named[0][0] >= max(results, default=0) else ""

    def breaks_a_range(self, data: Data) -> bool:
        values = {name: float(value) for name, value in data.items()}
        bounds = (one for one in self.formulary.bounds if one.op in INEQUALITIES and one.free <= values.keys())
        return any(not evaluate(bound, values) for bound in bounds if not bound.has("apply", "opaque", "index"))

    def assignments(self, loose: Sequence[Entry], data: Data) -> Iterator[tuple[dict[str, Fraction], bool]]:
        """Ways to give numbers to the missing parameters, best worded first; and whether words alone settle each."""
        missing = [name for name in self.parameters if name not in data and not self.formulary.is_given(starred(name))]
        loose = [entry for entry in loose if entry.numeral.value][-12:]
        scores = {
            (name, entry): self.affinity(f"{clause_of(entry)} {entry.unit}", sym(name))
            + self.affinity(clause_of(entry), sym(name))
            for name in missing
            for entry in loose
        }
        sure: dict[str, Fraction] = {}
        if len(missing) * len(loose) > 36:
            for name, entry in sorted(scores, key=lambda pair: -scores[pair]):
                if scores[name, entry] >= 2 and name in missing and entry in loose and len(missing) * len(loose) > 25:
                    sure[name] = entry.numeral.value
                    missing, loose = [one for one in missing if one != name], [one for one in loose if one is not entry]
        count = min(len(missing), len(loose))
        ways = (
            list(zip(chosen, order, strict=True))
            for chosen in combinations(missing, count)
            for order in permutations(loose, count)
        )
        ranked = sorted(islice(ways, 5000), key=lambda way: -sum(scores[pair] for pair in way))
        found = (({name: e.numeral.value for name, e in way}, all(scores[pair] for pair in way)) for way in ranked)
        allowed = (({**sure, **more}, worded) for more, worded in found if not self.breaks_a_range({**data, **more}))
        yield from islice(allowed, _ASSIGNMENTS)

    def _names_for(self, words: str, mentioned: Sequence[Node], known: Iterable[str]) -> list[tuple[float, str]]:
        """Each with how well the words fit it, the best first. A name that stands in them fits best."""
        fits = [(self.affinity(words, sym(name)) + (3 if sym(name) in mentioned else 0), name) for name in known]
        return sorted(fits, key=lambda pair: -pair[0])

    def changes(self, entry: Entry, data: Data) -> Iterator[Change]:
        """What "if the setup cost rises to 500", "by 20%" or "a lot of 300" may do to the data."""
        decisions = [] if entry.numeral.percent else sorted(self.objectives.decisions - data.keys())
        named = self._names_for(f"{clause_of(entry)} {entry.unit}", entry.mentioned[-1:], [*data, *decisions])
        for k, (_, name) in enumerate(named[: 10 if entry.numeral.percent else 3]):
            values = [entry.numeral.value]
            values += [data[name] * (1 + way * entry.numeral.value) for way in (1, -1) if entry.numeral.percent]
            is_named = k == 0 and _stands_out(named) and len(data.keys() & {one.value for one in entry.mentioned}) < 2
            yield from (Change({**data, name: value}, is_named) for value in values)

    def variations(self, entry: Entry, data: Data) -> Iterator[Change]:
        """What "without the tax" or "if demand doubles" may do to the data."""
        for cue, factor in _SCALING.items():
            around = re.search(rf"(?:[^ ,]+ ){{0,4}}\S*(?:{cue})\S*(?: [^ ,]+){{0,3}}", entry.words, re.IGNORECASE)
            named = self._names_for(around[0], entry.mentioned, data) if around else []
            for k, (_, name) in enumerate(named[:10]):
                is_named = k == 0 and factor != 0 and _stands_out(named)
                yield Change({**data, name: data[name] * factor}, is_named)

    def place_column(self, column: Sequence[Entry], others: Sequence[Sequence[Entry]]) -> None:
        """A column headed in words: a change in another column, a sum or a ratio of two, or any quantity."""
        used = (entry.match.reading for one in others for entry in one if entry.match and not entry.match.through)
        beside = [Reading(one.quantity, one.recipe) for one in used if not one.change and one.quantity.size < 6]
        beside = list(dict.fromkeys(beside))[:10]
        for entry in column:
            entry.guessed = True
        if digits_in(column) < CREDIBLE_DIGITS or self.matcher.is_exhausted:
            return
        enough = (len(column) + 1) // 2
        if self.matcher.match_with(column, beside) >= enough:
            return
        if self.matcher.match_with(column, self._combined(column, beside)) >= enough:
            return
        if self._match_the_best(column, enough):
            return
        if len(column) < 2 or self.matcher.match_with(column, self._with_an_unprinted_one(column, beside)) < enough:
            for entry in column:
                entry.match, entry.values = None, {}

    def _with_an_unprinted_one(self, column: Sequence[Entry], beside: Sequence[Reading]) -> Iterator[Reading]:
        """Combinations of one or two columns with a quantity that the table does not show, such as a benchmark."""
        if digits_in(column) < 2 * CREDIBLE_DIGITS:
            return
        groups = [*combinations(beside, 1), *combinations(beside[:5], 2)]
        for quantity in self.pool[:20]:
            for recipe in islice(self.matcher.search.recipes(quantity, frozenset(column[0].data)), 3):
                for group in groups:
                    if self.matcher.is_exhausted:
                        return
                    yield from self._combined(column, [*group, Reading(quantity, recipe)], len(group) + 1)

    def _match_the_best(self, column: Sequence[Entry], enough: int) -> bool:
        """The first quantity that fits may be one case of another, which fits every row."""
        fitting = []
        for quantity in self.ranked(column[0].words):
            trial = [replace(entry, values={}, match=None) for entry in column]
            if (hits := self.matcher.match(trial, [quantity], 3)) >= enough:
                fitting.append((hits, quantity))
            if hits == len(column):
                break
        for entry in column:
            entry.values, entry.match = {}, None
        fitting.sort(key=lambda pair: -pair[0])
        return self.matcher.match(column, [quantity for _, quantity in fitting[:3]]) >= enough

    def _combined(self, column: Sequence[Entry], readings: Sequence[Reading], least: int = 2) -> Iterator[Reading]:
        """Sums, differences and ratios, of `least` readings or more, that come near most of a column's numbers."""
        letters, rows = [f"column{k}" for k in range(len(readings))], [entry.data for entry in column]
        values = {x: self.matcher.calculator.values(one.recipe, rows) for x, one in zip(letters, readings, strict=True)}
        shown = np.array([float(entry.numeral.shown) for entry in column])
        slack = 0.01 * np.abs(shown) + [2 * 10.0 ** -len(entry.numeral.text.partition(".")[2]) for entry in column]
        for form in _forms(len(readings), least):
            found = evaluate(form, values)
            if 2 * max(np.sum(np.abs(scale * found - shown) <= slack) for scale in (1, 100)) >= len(column):
                yield put_together(form, dict(zip(letters, readings, strict=True)))

    def _in_another_unit(self, entry: Entry, last: Entry) -> None:
        """As in "0.29 years, or 15 weeks"."""
        operand = _as_operand(last)
        if operand is None or last.sentence is not entry.sentence or len(entry.scales) < 2 or entry.numeral.percent:
            return
        trial = replace(entry, guessed=False, quantity=operand.reading.quantity, values={})
        if not self.matcher.match([trial], [operand.reading.quantity], 12):
            self.matcher.loosely(trial, [trial])
        entry.match = trial.match
        if trial.match is not None or len(stems(clause_of(entry))) > 3:
            return
        for scale in entry.scales[1:]:
            if entry.is_near(value := operand.value * float(scale / operand.reading.scale)):
                entry.meant = replace(operand.reading, scale=scale)
                entry.values[entry.meant] = value
                return

    def place_number(self, entry: Entry, earlier: Sequence[Entry]) -> None:
        """A number of the prose: the one before it in another unit, any quantity, or a comparison of two."""
        if earlier:
            self._in_another_unit(entry, earlier[-1])
        if entry.match or entry.numeral.digits < 2:
            return
        words = f"{clause_of(entry)} {entry.unit}"
        if entry.numeral.digits > 2:
            self.matcher.match([entry], self.ranked(words), 6)
        else:  # only its words can bear it out
            self.matcher.match([entry], [one for one in self.pool if self.affinity(words, one) >= 1], 2)
        if entry.match is None:
            entry.match = self._match_by_words(entry, words)
        if entry.match is None:
            self._compare(entry, words, earlier)
        if entry.match is None and entry.numeral.digits > 3:
            self._under_other_data(entry, words)

    def _match_by_words(self, entry: Entry, words: str) -> Match | None:
        """A value that has too few digits to be credible alone, but that the words or a unit bear out."""
        for reading, value in entry.values.items():
            has_its_unit = reading.scale in entry.scales[1:] and entry.numeral.digits > 2
            if agrees(entry.numeral.text, value) and (has_its_unit or self.affinity(words, reading.quantity) >= 1):
                return Match(reading, value)
        for reading, value in entry.values.items():
            if "E" in (form := loose_form(entry, value)) and self.affinity(words, reading.quantity) >= 1:
                return Match(reading, value, loosely=form)
        return None

    def _under_other_data(self, entry: Entry, words: str) -> None:
        trials = []
        for change in self.variations(entry, entry.data):
            trial = replace(entry, data=change.data, values={})
            if self.matcher.match([trial], self.ranked(words)[:12], 2):
                entry.data, entry.match = change.data, trial.match
                return
            if change.is_named:
                trials.append(trial)
        if entry.meant is not None:
            return
        for trial in trials:
            for reading, value in trial.values.items():
                if entry.is_near(value) and self.affinity(words, reading.quantity) >= 1:
                    entry.data, entry.values, entry.meant, entry.has_new_data = trial.data, trial.values, reading, True
                    return

    def _compare(self, entry: Entry, words: str, earlier: Sequence[Entry]) -> None:
        """With two numbers of one kind. If none fits, the words may still show which comparison was meant."""
        operands = [operand for one in earlier if (operand := _as_operand(one))][-10:]
        pairs = [pair for pair in combinations(operands, 2) if self.are_alike(*(x.reading.quantity for x in pair))]
        found = [one for pair in reversed(pairs) for one in comparisons_of(*pair, entry.is_a_percentage)]
        exact = [(one, one.value, ()) for one in found]
        rounded = [(one, one.as_printed, (one.old.entry, one.new.entry)) for one in found if one.is_understood]
        for comparison, value, through in (*exact, *rounded):
            is_telling = entry.numeral.digits > 3 or comparison.is_a_change and COMPARING.search(words)
            is_telling = is_telling or (entry.numeral.digits == 3 and entry.is_a_percentage)
            if is_telling and agrees(entry.numeral.text, value) and (taken := comparison.reading()):
                entry.match = Match(taken[0], value, through)
                entry.data, entry.baseline = comparison.new.entry.data, taken[1]
                return
        changes = [one for one in found if one.is_a_change and one.is_understood and COMPARING.search(words)]
        near = [one for one in changes if entry.is_near(one.value)]
        for comparison in sorted(near, key=lambda one: abs(one.value - float(entry.numeral.shown))):
            if comparison.new.entry.data == entry.data and (taken := comparison.reading()):
                entry.meant, entry.baseline = taken
                entry.values[entry.meant] = comparison.value
                return

    def are_alike(self, first: Node, second: Node) -> bool:
        """Both are costs, both are profits, or both have one letter."""
        if first.op == "add" or second.op == "add":  # a total is of the kind of its parts
            return self.are_alike(*(one.args[0] if one.op == "add" else one for one in (first, second)))
        if first.op not in ("sym", "apply") or second.op not in ("sym", "apply"):
            return False
        same_letter = names.split(first.value)[0] == names.split(second.value)[0]
        return same_letter or bool(self._stems_of(first) & self._stems_of(second) & {"cost", "profi"})


def _stands_out(named: Sequence[tuple[float, str]]) -> bool:
    """Whether the first name fits, and better than the next."""
    return bool(named) and named[0][0] > max([0.0, *(fit for fit, _ in named[1:2])])


def _as_operand(entry: Entry) -> Operand | None:
    """A named number that was not reproduced stands for the value that it should have."""
    if entry.match is not None:
        reading, value = entry.match.reading, entry.match.value
    elif entry.quantity is not None and entry.values:
        reading, value = next(iter(entry.values.items()))
    else:
        return None
    is_plain = not reading.change and reading.recipe.inputs <= entry.data.keys()
    return Operand(entry, reading, value) if is_plain else None


def _outside_expectations(term: Node) -> frozenset[str]:
    """A name that stands only inside them is taken to be random."""
    return term.rewrite(lambda part: ZERO if part.op == "opaque" else part).free if term.has("opaque") else term.free


@cache
def _forms(count: int, least: int) -> list[Node]:
    """The combinations of at least `least` of the names column0, column1 and so on."""
    return [form for form in combinations_of([sym(f"column{k}") for k in range(count)]) if len(form.free) >= least]
