"""A draft's examples, and the data that are in force as its text goes on."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from flexsym.core import names
from flexsym.core.names import is_starred
from flexsym.drafts.entries import Entry
from flexsym.drafts.expansion import key_of
from flexsym.drafts.guessing import Guesser, starred
from flexsym.drafts.recipes import Data
from flexsym.kernel.terms import Node
from flexsym.manuscripts.context.symbols import plainer_names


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


class ExampleLog:
    """`current` holds the data that are in force, and `states` every set that has been, with its place."""

    def __init__(self, guesser: Guesser) -> None:
        self.guesser, self.matcher = guesser, guesser.matcher
        self.objectives, self.formulary = guesser.objectives, guesser.formulary
        self.examples: list[Example] = []
        self.states: list[tuple[int, Data]] = []
        self.current: Data = {}
        yearly = any(re.search("year|annu", sentence.words) for sentence in self.formulary.manuscript.sentences)
        self.calendars = [1, 0, 2] if yearly else [0, 1, 2]  # see `Entry.as_datum`; the one that last worked is first
        self.pending: dict[str, Entry] = {}  # given since the last result
        self.loose: list[Entry] = []  # numbers without a symbol, since the last result
        self.is_open = False  # an example is being told
        self.paragraph = -1  # that is being read
        self.last_paragraph = -1  # in which a symbol was given a number, or an example began
        self._timed: list[tuple[str, Entry]] = []  # given in days, weeks or months
        self._revisited: Example | None = None  # an earlier example to which the text has gone back

    @property
    def example(self) -> Example:
        """The one that is being told."""
        return self._revisited or self.examples[-1]

    def is_parameter(self, quantity: Node) -> bool:
        """Whether it can only be given."""
        name = key_of(quantity)
        if name in self.objectives.multipliers:
            return False
        if quantity.op not in ("sym", "index") or is_starred(name) or self.formulary.is_given(name):
            return False
        is_solved_for = names.split(name)[2] and any(name in one.body.free for one in self.formulary.equations)
        if name in self.objectives.decisions or is_solved_for:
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
            self.pending, self.loose = {}, []
        self._revisited = None
        self.is_open, self.current, self.last_paragraph = True, dict(self.examples[-1].data), self.paragraph + 1
        return self.examples[-1]

    def return_to(self, example: Example) -> None:
        self._revisited, self.current, self.pending = example, example.data, {}

    def add_worded(self, values: Data) -> None:
        """Data of the present example that were told from words."""
        self.example.worded |= values.keys()
        self.example.data = {**self.example.data, **values}

    def note_results(self, offset: int, data: Data) -> None:
        """That results were printed here, under these data."""
        example = self.example
        example.data = {**data, **example.data} if example.has_results else dict(data)
        example.has_results, self.current, self.pending, self.loose = bool(data), data, {}, []
        self.states.append((offset, data))

    def give(self, entries: Sequence[Entry]) -> None:
        if not entries:
            return
        if not self.examples:
            self.begin(entries[0].numeral.offset)
        self.is_open = True
        given = {key_of(entry.quantity): entry for entry in entries if entry.quantity is not None}
        example, values = self.example, {name: entry.as_datum(self.calendars[0]) for name, entry in given.items()}
        if example.has_results and len(given) > 2 and 2 * len(given.keys() & example.data.keys()) > len(example.data):
            example = self.begin(entries[0].numeral.offset)  # most of the data are new
        self.pending |= given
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

    def candidates(self) -> Iterator[Data]:
        """What may be in force: the changes on the example's own data, on all so far, or on another example's."""
        example = self.example
        bases = [example.data, self.current] if self.pending else [self.current, example.data]
        bases += [{**other.data, **example.own} for other in self.examples[-2::-1][:3]]
        for calendar in self.calendars:
            changes = {name: entry.as_datum(calendar) for name, entry in self.pending.items()}
            yield from ({**base, **changes} for base in bases)
