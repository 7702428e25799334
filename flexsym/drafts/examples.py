"""Go through a draft's prose, keeping track of the data in force, and match each result against its formulas."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice

from flexsym.core import names
from flexsym.drafts.entries import Entry
from flexsym.drafts.formulary import Formula
from flexsym.drafts.guessing import Guesser, starred
from flexsym.drafts.narrative import entries_in, is_concluded, is_prescribed, is_supposed
from flexsym.drafts.numerals import Numeral, Phrase
from flexsym.drafts.objectives import Evidence
from flexsym.drafts.recipes import Data
from flexsym.drafts.resolution import key_of
from flexsym.kernel.terms import Node, sym
from flexsym.manuscripts.algebra.quantities import QUANTITIES
from flexsym.manuscripts.context.symbols import is_starred, plainer_names

_NUMERICAL = re.compile(
    r"numer|example|illustrat|sensitiv|case study|computation|experiment|calibrat|numbers|magnitude|\bdata\b",
    re.IGNORECASE,
)
_NUMBERED = re.compile(
    r"\W*(?:#\d+ )?(?:(?:numerical |illustrative )?example|(?:in|for|as) (?:an?|the|our) (?:second|third|next) example"
    r"|in example)\b ?(?:#(?P<number>\d+))?",
    re.IGNORECASE,
)
_REFERRING = re.compile(r"\bexample #(\d+)", re.IGNORECASE)


@dataclass
class Example:
    """One set of data. Those of earlier examples are carried over, unless it changes them."""

    offset: int
    data: dict[str, Fraction] = field(default_factory=dict)
    own: dict[str, Fraction] = field(default_factory=dict)  # what it states itself
    worded: set[str] = field(default_factory=set)  # the names that were told from words, and not from symbols
    number: str = ""  # as the draft prints it
    label: str = ""  # the words that head its data in a table, such as "Firm A"
    has_results: bool = False

    def is_named_in(self, words: str) -> bool:
        plain = " ".join(words.lower().split())
        return bool(self.label and re.search(rf"(?<!\w){re.escape(self.label)}(?!\w)", plain))


class Story:
    """`entries` holds the results of the prose, and `states` every set of data that was in force, with its place."""

    def __init__(self, guesser: Guesser) -> None:
        self.guesser, self.matcher = guesser, guesser.matcher
        self.objectives, self.formulary = guesser.objectives, guesser.formulary
        self.examples: list[Example] = []
        self.entries: list[Entry] = []
        self.states: list[tuple[int, Data]] = []
        self.current: Data = {}
        yearly = any(re.search("year|annu", sentence.words) for sentence in self.formulary.manuscript.sentences)
        self.calendars = [1, 0, 2] if yearly else [0, 1, 2]  # see `Entry.as_datum`; the one that last worked is first
        self._pending: dict[str, Entry] = {}  # given since the last result
        self._example_of: dict[Entry, Example] = {}
        self._timed: list[tuple[str, Entry]] = []  # given in days, weeks or months
        self._loose: list[Entry] = []  # numbers without a symbol, since the last result
        self._section = 0  # the level of the heading of a numerical section that is open
        self._is_open = False  # an example is being told
        self._theorem = -1
        self._told: Example | None = None  # an earlier example to which the text has gone back
        self._last_paragraph = -1  # in which a symbol was given a number, or an example began
        self._scene, self._paragraph = 0, -1

    @property
    def example(self) -> Example:
        """The one that is being told."""
        return self._told or self.examples[-1]

    def is_parameter(self, quantity: Node) -> bool:
        """Whether it can only be given."""
        name = key_of(quantity)
        if name in self.objectives.multipliers:
            return False
        if quantity.op not in ("sym", "index") or is_starred(name) or self.formulary.is_given(name):
            return False
        if (
            name in self.objectives.decisions
            or any(name in one.body.free for one in self.formulary.equations)
            and names.split(name)[2]
        ):
            return False
        defined = any(self.formulary.is_defined(one) or one in self.objectives.decisions for one in plainer_names(name))
        return name in self.guesser.parameters or not (defined or self.formulary.variants.get(name))

    def is_input(self, quantity: Node) -> bool:
        return self.is_parameter(quantity) or any(key_of(quantity) in example.data for example in self.examples)

    def _is_computed(self, name: str) -> bool:
        """Whether the text chooses it by an optimum of its own. A value that one example gives it then ends there."""
        return name in self.objectives.multipliers or starred(name) in self.formulary.definitions

    def begin(self, offset: int, number: str = "") -> Example:
        """Data that stand before the first numbered example belong to it."""
        last = self.examples[-1] if self.examples else None
        if last is not None and not last.has_results and not last.number:
            last.number = number
        else:
            earlier = last.data if last else {}
            kept = {name: value for name, value in earlier.items() if not self._is_computed(name)}
            self.examples.append(Example(offset, kept, number=number))
            self._pending, self._loose = {}, []
        self._told = None
        self._is_open, self.current, self._last_paragraph = True, dict(self.examples[-1].data), self._paragraph + 1
        return self.examples[-1]

    def _enter(self, phrase: Phrase) -> None:
        sentence, numbered = phrase.sentence, _NUMBERED.match(phrase.words)
        if sentence.kind == "heading" and (not self._section or sentence.level <= self._section):
            self._section = sentence.level if _NUMERICAL.search(phrase.words) else 0
            self._is_open = self._is_open and bool(self._section)
        theorem = sentence.theorem if sentence.theorem and sentence.theorem.kind == "example" else None
        number = phrase.numerals[int(numbered["number"])].text if numbered and numbered["number"] else ""
        seen = {example.number: example for example in self.examples if example.number}
        if number in seen and not seen[number].has_results:  # its data stood in a table
            self._told, self.current, self._pending = seen[number], seen[number].data, {}
        if theorem is not None and theorem.offset != self._theorem:
            self._theorem = theorem.offset
            self.begin(sentence.offset, theorem.number or str(len(seen) + 1))
        elif numbered and (
            number not in seen
            if number
            else "example" != numbered[0].lower().strip()[-7:]
            or " " in numbered[0].strip()
            and sentence.kind != "heading"
        ):
            self.begin(sentence.offset, number or str(len(seen) + 1))
        for found in _REFERRING.finditer(phrase.words):
            source, example = (
                seen.get(phrase.numerals[int(found[1])].text),
                self.examples[-1] if self.examples else None,
            )
            if source and example and source is not example and not example.has_results:
                self.current = example.data = {**source.data, **example.own}
        named = [one for one in self.examples if " " in one.label and one.is_named_in(phrase.words)]
        if len(named) == 1:
            self._told, self.current, self._pending = named[0], named[0].data, {}
        if sentence.paragraph != self._paragraph:
            self._paragraph, self._scene = sentence.paragraph, self._scene + 10

    def _states_data(self, named: Sequence[Entry], following: Sequence[Entry]) -> bool:
        """Outside a numerical section, a few values such as 0 and 1 make a special case, and no example."""
        plain = [entry for entry in named if entry.numeral.value not in (0, 1)]
        theorem = named[0].sentence.theorem
        if theorem is not None and theorem.kind in ("lemma", "proposition", "theorem", "corollary", "proof"):
            return False
        if not self.examples:
            return bool(plain) and (
                bool(self._section) or sum(one.numeral.value not in (0, 1) for one in (*plain, *following)) > 1
            )
        return bool(self._section) or self._is_open or bool(plain)

    def give(self, entries: Sequence[Entry]) -> None:
        if not entries:
            return
        if not self.examples:
            self.begin(entries[0].numeral.offset)
        self._is_open = True
        given = {key_of(entry.quantity): entry for entry in entries if entry.quantity is not None}
        example, values = self.example, {name: entry.as_datum(self.calendars[0]) for name, entry in given.items()}
        if example.has_results and len(given) > 2 and 2 * len(given.keys() & example.data.keys()) > len(example.data):
            example = self.begin(entries[0].numeral.offset)  # most of the data are new
        self._pending |= given
        self._timed += [(name, entry) for name, entry in given.items() if entry.as_datum(0) != entry.as_datum(1)]
        self.current = {**self.current, **values}
        if not example.has_results:
            example.own |= values
            example.data = {**example.data, **values}
        self.states += [(entries[0].numeral.offset, data) for data in (self.current, {**example.data, **values})]

    def in_calendar(self, data: Data, calendar: int) -> dict[str, Fraction]:
        """With what was given in days, weeks or months read in another way."""
        timed = (pair for pair in self._timed if data.get(pair[0]) in [*map(pair[1].as_datum, self.calendars)])
        return {**data, **{name: entry.as_datum(calendar) for name, entry in timed}}

    def adopt(self, calendar: int) -> None:
        """For the examples whose own results do not show how their times are meant."""
        for example in self.examples:
            if not example.has_results:
                example.data = self.in_calendar(example.data, calendar)

    def _is_given(self, entry: Entry) -> bool:
        """Before anything is computed."""
        quantity = entry.quantity
        assert quantity is not None
        if quantity.op not in QUANTITIES or any(map(is_starred, quantity.free)) or is_starred(str(quantity.value)):
            return False
        if self.is_parameter(quantity) or not entry.numeral.text:
            return True
        if key_of(quantity) in self.guesser.parameters and not plainer_names(key_of(quantity)):
            return not is_concluded(entry)
        if self.formulary.is_defined(key_of(quantity)) or quantity.op == "apply":
            return key_of(quantity) in self.current and is_supposed(entry)
        name = key_of(quantity)
        if self._is_of_a_plan(name):
            return False
        return is_supposed(entry) or (bool(self.examples) and name in self.example.data)

    def _is_of_a_plan(self, name: str) -> bool:
        """Whether it has a formula of its own, as the p^C of one plan has."""
        is_a_variant = bool(plainer_names(name)) and name not in self.objectives.decisions
        return (is_a_variant or bool(names.split(name)[2])) and self.formulary.is_given(name)

    def _is_listed_with(self, entry: Entry, given: Sequence[Entry], is_alone: bool) -> bool:
        """Whether it stands amid a list of data, or is all that follows one, whatever formulas its name has."""
        assert entry.quantity is not None
        offsets = [one.numeral.offset for one in given]
        is_amid = len(given) > 2 and entry.numeral.offset < max(offsets) and not is_concluded(entry)
        is_aside = not is_concluded(entry) or bool(re.search(r"\( §\d+ = $", entry.words))
        is_last = len(given) > 2 and is_alone and is_aside and key_of(entry.quantity) in self.guesser.parameters
        if not (is_amid or is_last) or entry.quantity.op != "sym" or is_starred(entry.quantity.value):
            return False
        data = {**self.current, **{key_of(one.quantity): one.numeral.value for one in given if one.quantity}}
        recipes = islice(self.matcher.cookbook.recipes(entry.quantity, frozenset(data)), 1)
        return not any(not recipe.solves and not any(one.solved for one in recipe.formulas) for recipe in recipes)

    def _stays_a_result(self, entry: Entry) -> bool:
        """Of one that is not reproduced."""
        quantity = entry.quantity
        assert quantity is not None
        name = key_of(quantity)
        if quantity.op not in ("sym", "opaque") or is_starred(name) or name in self.objectives.multipliers:
            return True
        if any(name == one.name and one.evidence > Evidence.NAMED for one in self.objectives.found):
            return True
        used = any(name in one.body.free for one in self._formulas())
        if not entry.values:
            return name not in self.guesser.parameters and (
                is_concluded(entry) or not used and self.formulary.is_given(name)
            )
        if self.formulary.is_defined(name):
            return not is_prescribed(entry) or not used
        is_a_variant = bool(plainer_names(name)) and name not in self.objectives.decisions
        return is_concluded(entry) or is_a_variant or self._is_of_a_plan(name)

    def _formulas(self) -> Iterator[Formula]:
        return (one for group in self.formulary.definitions.values() for one in group)

    def _candidates(self) -> Iterator[Data]:
        """What may be in force: the changes on the example's own data, on all so far, or on another example's."""
        example = self.example
        bases = [example.data, self.current] if self._pending else [self.current, example.data]
        bases += [{**other.data, **example.own} for other in self.examples[-2::-1][:3]]
        for calendar in self.calendars:
            changes = {name: entry.as_datum(calendar) for name, entry in self._pending.items()}
            yield from ({**base, **changes} for base in bases)

    def _score(self, results: Sequence[Entry], data: Data, depth: int) -> int:
        trials = [replace(entry, data=data, values={}) for entry in results if entry.quantity is not None]
        return sum(
            self.matcher.match([one], [one.quantity], depth) * min(one.numeral.digits, 4)
            for one in trials
            if one.quantity
        )

    def _worded(self, results: Sequence[Entry], data: Data) -> dict[str, Fraction]:
        """The missing data that the words give, as far as the results bear them out."""
        if data.keys() >= set(self.guesser.parameters):
            return {}
        best, most = {}, self._score(results, data, 4)
        full = sum(min(entry.numeral.digits, 4) for entry in results)
        for k, (more, settled) in enumerate(self.guesser.assignments(self._loose, data)):
            score = self._score(results, {**data, **more}, 4) if results else 0
            if score > most or (k == 0 and settled and score == most):
                best, most = more, score
            if most == full:
                break
        return best

    def _changed_in_words(self, results: Sequence[Entry], loose: Sequence[Entry], data: Data) -> Data:
        """By the change that the results bear out; or else by one that the words name, and that comes near them."""
        changes = [change for entry in loose[:4] for change in self.guesser.changes(entry, data)]
        changes += self.guesser.variations(results[-1], data)
        found = next((one.data for one in changes if self._score(results, one.data, 3) >= 4), None)
        own = {entry for entry in loose if entry.sentence is results[0].sentence}
        if found is None and len(own) < 2 and len(results) == 1:
            gaps = [(self._gap(results[0], one.data), one.data) for one in changes if one.is_named]
            gap, nearest = min(gaps, key=lambda pair: pair[0], default=(1, data))
            found = nearest if gap < 0.15 and (own or results[0].is_conditional) else None
        for entry in results:
            is_unread = any(one.numeral.offset < entry.numeral.offset for one in own if not one.restates(data))
            entry.is_conditional = found is None and (entry.is_conditional or is_unread)
            entry.doubtful |= entry.is_conditional
            entry.has_new_data |= found is not None
        return found or data

    def _gap(self, entry: Entry, data: Data) -> float:
        """Between a number and its likeliest value, relative to that."""
        assert entry.quantity is not None
        trial = replace(entry, data=data, values={})
        self.matcher.match([trial], [entry.quantity], 1)
        return min((abs(float(entry.numeral.shown) / value - 1) for value in trial.values.values() if value), default=1)

    def _choose_data(self, results: Sequence[Entry], loose: Sequence[Entry], ahead: Sequence[Entry]) -> Data:
        candidates = list({tuple(sorted(data.items())): data for data in self._candidates()}.values())
        example, full = self.example, sum(min(entry.numeral.digits, 4) for entry in results)
        if not example.has_results and self._loose and (more := self._worded([*results, *ahead], candidates[0])):
            example.worded |= more.keys()
            example.data, self.current = {**example.data, **more}, {**self.current, **more}
            candidates = [{**data, **more} for data in candidates]
            self._loose = []
        best, most = candidates[0], 0
        for data in candidates if len(candidates) > 1 or example.has_results else ():
            if (score := self._score(results, data, 12)) > most and (score > 2 or data is candidates[0]):
                best, most = data, score
            if most == full:
                break
        self.calendars.sort(key=lambda k: any(best[name] != one.as_datum(k) for name, one in self._pending.items()))
        if (example.has_results or len(self.examples) > 1) and not most:
            return self._changed_in_words(results, [*loose, *self._loose[-2:]], best)
        return best

    def _cited_for(self, entry: Entry) -> list[Node]:
        """Those of its letter that its sentence cites, as Q_2^* is in "(9) gives Q^* = 158"."""
        if entry.quantity is None or entry.quantity.op != "sym":
            return []
        cited = {statement for group in entry.sentence.cites for statement in group}
        heads = [one.head for one in self._formulas() if one.statement in cited and one.head.op == "sym"]
        letter = names.split(entry.quantity.value)[0]
        return [head for head in heads if head != entry.quantity and names.split(head.value)[0] == letter]

    def _results(self, results: list[Entry], loose: list[Entry], ahead: Sequence[Entry]) -> None:
        for entry in results:
            self.matcher.hint(entry)
            entry.has_new_data = bool(self._pending)
        data = self._choose_data(results, loose, ahead)
        for again in (False, True):
            for entry in results:
                assert entry.quantity is not None
                entry.data, entry.values, entry.match = data, {}, None
                self.matcher.match([entry], [entry.quantity, *self._cited_for(entry)])
            given = [entry for entry in results if not entry.match and not self._stays_a_result(entry)]
            if again or not given:
                break
            self.give(given)
            data = {**data, **{key_of(one.quantity): one.numeral.value for one in given if one.quantity is not None}}
            results[:] = [entry for entry in results if entry not in given]
        if not results:
            return
        example = self.example
        example.data = {**data, **example.data} if example.has_results else dict(data)
        example.has_results, self.current, self._pending, self._loose = bool(data), data, {}, []
        self.states.append((results[0].numeral.offset, data))

    def _clauses(self, entries: list[Entry]) -> Iterator[list[Entry]]:
        """A sentence is cut where it gives a datum a second value. A result may stand before its datum."""
        given = [entry for entry in entries if entry.quantity is not None and self._is_given(entry)]
        named = [entry for entry in entries if entry.quantity is not None]
        following = bool(given) and named[0] not in given and named[-1] in given
        clause: list[Entry] = []
        for entry in entries:
            repeats = entry.quantity is not None and any(entry.quantity == other.quantity for other in clause)
            if repeats and len({one.quantity for one in given}) < len(given) and (entry in given) != following:
                yield clause
                clause = []
            clause.append(entry)
        yield clause

    def read(self, phrase: Phrase, following: Sequence[Phrase]) -> None:
        """`following` are the next sentences, whose results may show what the words of this one meant."""
        self._enter(phrase)
        entries = entries_in(phrase) if phrase.numerals else []
        written = self.formulary.written_in.get(phrase.sentence, {})
        if written:  # a name that is now given by a formula loses the value that it had
            heads = self.formulary.instantiated[phrase.sentence]
            self.current = {name: value for name, value in self.current.items() if name not in heads}
        offset = phrase.sentence.offset
        entries[:0] = [Entry(Numeral("", value, offset), phrase.sentence, sym(name)) for name, value in written.items()]
        named = [entry for entry in entries if entry.quantity is not None]
        near = self._is_open and phrase.sentence.paragraph <= self._last_paragraph + 1
        later = [one for other in following if entries for one in entries_in(other) if one.quantity is not None]
        is_first = not self.examples and len(entries) > 2 and len(later) > 1  # data in words, before any symbol
        near = near or is_first
        if not (self._states_data(named, later) if named else near or self._section):
            return
        if named:
            self._last_paragraph = phrase.sentence.paragraph
        ahead = [one for one in later if not self._is_given(one)]
        self._scene += 10 * any(entry.doubtful and entry.scene == 0 for entry in entries)
        for clause in self._clauses(entries):
            self._clause(clause, [entry for entry in ahead if entry.numeral.text])
        self._scene += 10 * any(entry.doubtful for entry in entries)

    def _clause(self, clause: list[Entry], ahead: Sequence[Entry]) -> None:
        loose = [entry for entry in clause if entry.quantity is None]
        given = [entry for entry in clause if entry.quantity is not None and self._is_given(entry)]
        results = [one for one in clause if one not in loose and one not in given and one.numeral.text]
        given += [one for one in results if self._is_listed_with(one, given, len(results) == 1)]
        results = [one for one in results if one not in given]
        self.give(given)
        if clause and not self.examples:
            self.begin(clause[0].numeral.offset)
        if given and self.example.has_results:
            self._scene += 10
            for entry in loose:
                entry.has_new_data = not entry.is_conditional
        first = results[0].numeral.offset if results else float("inf")
        self._loose += [entry for entry in loose if entry.numeral.offset < first]
        if results:
            self._results(results, loose, ahead)
        for entry in (entry for entry in clause if entry in results or entry in loose and entry.numeral.text):
            assert isinstance(entry.scene, int)
            entry.data, entry.scene = entry.data or self.current, self._scene + min(entry.scene, 9)
            entry.group = f"example-{self.example.number or max(sum(bool(one.data) for one in self.examples), 1)}"
            self.entries.append(entry)
            self._example_of[entry] = self.example

    def finish(self) -> None:
        """The data of an example that names no result may be in words too. A number may stand before its data."""
        example = self.examples[-1] if self.examples else None
        if example is not None and not example.has_results and self._loose:
            more = self._worded([], example.data)
            example.worded |= more.keys()
            example.data |= more
            self.states.append((example.offset, example.data))
        for entry in self.entries:
            if entry.guessed:
                entry.data = {**self._example_of[entry].data, **entry.data}
