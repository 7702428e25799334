"""Match a table's columns against the draft's formulas, under the layout and the base data that fit it best."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from flexsym.core import names
from flexsym.core.names import is_starred
from flexsym.drafts.entries import Entry
from flexsym.drafts.examples import ExampleLog
from flexsym.drafts.expansion import key_of
from flexsym.drafts.formulary import Formulary
from flexsym.drafts.grids import Grid, Layout, Move, tabulations
from flexsym.drafts.matching import is_close
from flexsym.drafts.numerals import Phrase
from flexsym.drafts.recipes import Data
from flexsym.kernel.terms import Node, sym
from flexsym.manuscripts.algebra.quantities import families
from flexsym.manuscripts.context.symbols import plainer_names

_LABELLING = re.compile(
    r"\b(?:(?:sub)?case|regime|region|scenario|model|policy|tier|rank|iterations?)\b", re.IGNORECASE
)
_BASES = 5  # sets of data that are tried for one table
_GOOD = 0.7  # the share of matches at which no other layout is tried


@dataclass
class PrintedTable:
    label: str
    grid: Grid
    caption: list[Phrase]
    offset: int


def columns_of(entries: Sequence[Entry]) -> list[list[Entry]]:
    """The entries that should share one meaning. Where rows name the quantities, they run along the rows."""
    found: dict[object, list[Entry]] = defaultdict(list)
    for entry in entries:
        found[entry.series].append(entry)
    return list(found.values())


def _holds_labels(column: Sequence[Entry]) -> bool:
    """Such as the number of the case that applies."""
    is_small = all(entry.numeral.text.isdigit() and entry.numeral.digits == 1 for entry in column)
    return is_small and column[0].quantity is None and bool(_LABELLING.search(column[0].words))


def _label(layout: Layout, row: int) -> str:
    return " ".join(layout.labels.get(row, "").lower().split())


def _as_members(layout: Layout, formulary: Formulary) -> list[Move]:
    """The rows under a heading D_j as D_1, D_2 and so on, if the formulas have such names or sum them."""
    found, bodies = [], (one.body for one in formulary.formulas)
    sums = [part for body in bodies for part in body.walk() if part.op == "sum"]
    summed = {part.value for one in sums for part in one.walk() if part.op == "index"}
    for k, case in enumerate(layout.cases):
        for move in case:
            base, _, marks = names.split(move.name.partition("[")[0])
            if (member := names.join(base, str(k + 1), marks)) in formulary.names or base in summed:
                found.append(replace(move, name=member))
    return found if 2 * len(found) > sum(map(len, layout.cases)) and len(layout.cases) > 1 else []


def _pairs(grid: Grid, log: ExampleLog) -> list[Entry]:
    """The data of a table in which each number follows its own parameter, however many such pairs a row has."""
    found: list[Entry] = []
    for row in grid:
        name = None
        for k, cell in enumerate(row):
            if cell.number is None:
                name = cell.quantity if cell.quantity is not None and log.is_parameter(cell.quantity) else name
                continue
            if name is None or any(name == entry.quantity for entry in found):
                return []
            unit = re.sub(r"#\d+", "", cell.words).strip() or " ".join(one.words for one in row[k + 1 : k + 2])
            found.append(Entry(cell.number, cell.sentence, name, unit=unit))
            name = None
    return found


def give_data(table: PrintedTable, log: ExampleLog) -> bool:
    """Take in a table that holds only data: each of its cases is an example. Gives whether it was one."""
    if pairs := _pairs(table.grid, log):
        log.give(pairs)
        return True
    if any(is_starred(name) for phrase in table.caption for node in phrase.quantities for name in families(node)):
        return False
    for tabulation in tabulations(table.grid, log.is_parameter, log.guesser.parameter_called):
        layout = tabulation.layout(None)
        moves = [move for case in layout.cases for move in case]
        if len(moves) < 2 or 3 * len(layout.results) > len(moves) or any(move.relative for move in moves):
            continue
        if any(entry.numeral.signed for entry, _ in layout.results):  # changes, which head rows of results
            continue
        others = [entry for entry, _ in layout.results if entry.quantity is not None]
        if any(is_starred(key_of(entry.quantity)) for entry in others if entry.quantity is not None):
            continue
        moves = _as_members(layout, log.formulary) or moves
        once = len({move.name for move in moves}) == len(moves)
        for k, case in enumerate([moves] if once else layout.cases):
            if not once:
                log.begin(table.offset, str(k + 1)).label = _label(layout, k)
            more = [entry for entry in others if once or entry.row == k]
            log.give([*(replace(move.entry, quantity=sym(move.name)) for move in case), *more])
        return True
    return False


class TableReader:
    def __init__(self, table: PrintedTable, log: ExampleLog) -> None:
        self.table, self.log, self.matcher, self.guesser = table, log, log.matcher, log.guesser
        named = [node for phrase in table.caption for node in phrase.quantities if not log.is_input(node)]
        self.fallback = named[0] if len(set(named)) == 1 else None

    def _bases(self) -> list[Data]:
        """The latest example before the table, the data as they stood there, and then the other examples."""
        log, offset = self.log, self.table.offset
        before = [example.data for example in log.examples if example.offset <= offset][::-1]
        states = [data for place, data in log.states if place <= offset][::-1]
        later = [example.data for example in log.examples if example.offset > offset]
        captioned = [
            data
            for place, data in log.states
            if any(place in (n.offset for n in p.numerals) for p in self.table.caption)
        ]
        found = [*captioned[::-1], *before[:1], *states[:2], *later[:1], *before[:0:-1], *later[1:]]
        return list({tuple(sorted(data.items())): data for data in found if data}.values())[:_BASES] or [{}]

    def _layouts(self) -> Iterator[Layout]:
        """A decision in the first column may be given, as in a table of the cost for each n."""
        tests: list[Callable[[Node], bool]] = [self.log.is_input]
        corner = [cell.quantity for row in self.table.grid[:2] for cell in row[:2] if cell.quantity is not None]
        for count in (1, 2):
            leading = {node for node in corner[:count] if node.op == "sym" and not is_starred(node.value)}
            if not all(map(self.log.is_input, leading)):
                tests.append(lambda node, leading=leading: node in leading or self.log.is_input(node))  # type: ignore[misc]
        readers = [tabulations(self.table.grid, test, self.guesser.parameter_called) for test in tests]
        while readers:
            for reader in list(readers):
                if (tabulation := next(reader, None)) is None:
                    readers.remove(reader)
                elif (layout := tabulation.layout(self.fallback)).results:
                    yield layout

    def _start(self, words: str, base: Data) -> Data:
        """The data of the example that a row's label or a heading names, or else the base."""
        number = re.search(r"(?i)\b(?:example|ex\.?|problem|instance|set|case|no\.?) (\d+)", words)
        for example in self.log.examples[::-1]:
            if example.is_named_in(words) or (number and number[1] == example.number):
                return example.data
        return base

    def _entries(self, layout: Layout, base: Data, calendar: int) -> list[Entry]:
        found = []
        for entry, moves in layout.results:
            words = f"{_label(layout, entry.row or 0)} {entry.words}"
            start = self.log.in_calendar(self._start(words, base), calendar)
            changes = {move.name: value for move in moves if (value := move.value(start, calendar)) is not None}
            data = {**start, **changes}
            if entry.numeral.text:
                found.append(replace(entry, data=data, baseline=start, values={}, group=self.table.label))
                found[-1].unit = _label(layout, entry.row or 0)
        return found

    def _probe(self, entries: list[Entry]) -> tuple[int, int]:
        """How many named entries their first few recipes reproduce, of how many, in the first few columns."""
        columns = [[replace(entry, values={}) for entry in column[:12]] for column in columns_of(entries)]
        named = [column for column in columns if not column[0].guessed][:6]
        hits = sum(self.matcher.match(column, [column[0].quantity], 5) for column in named if column[0].quantity)
        if 4 * hits < sum(map(len, named)) and (at_the_plans := self._probe_at_the_plans(named))[0] > hits:
            return at_the_plans
        if not hits and len(named) < 2:
            named = columns[:3]
            for column in named:
                for entry in column:
                    entry.guessed = True
                hits += self.matcher.match(column, self.guesser.ranked(column[0].words)[:8], 2)
        return hits, sum(map(len, named))

    def _probe_at_the_plans(self, columns: list[list[Entry]]) -> tuple[int, int]:
        """How many follow from the decisions as their rows print them. The draft's own search may have been rough."""
        plans: dict[object, dict[str, Fraction]] = defaultdict(dict)
        others = []
        for column in columns:
            name = key_of(column[0].quantity) if column[0].quantity is not None else ""
            chosen = [one for one in (name, *plainer_names(name)[:1]) if one in self.log.objectives.decisions]
            if not chosen or self.log.formulary.is_defined(chosen[0]):
                others.append(column)
                continue
            if is_starred(name):
                for entry in column:
                    plans[entry.scene] |= dict.fromkeys((name, chosen[0]), entry.numeral.value)
        if not plans:
            return 0, sum(map(len, others))
        hits = 0
        for column in others:
            trials = [replace(one, data={**one.data, **plans[one.scene]}, values={}, match=None) for one in column]
            if column[0].quantity is not None:
                self.matcher.match(trials, [column[0].quantity], 2)
            hits += sum(any(is_close(one, value) for value in one.values.values()) for one in trials)
        return hits, sum(map(len, others))

    def _best(self) -> list[Entry]:
        """By the count of matches, since a layout could raise their share by dropping the row of a wrong number."""
        best: list[Entry] = []
        most, tried = -1, set()
        for layout in self._layouts():
            for base, calendar in product(self._bases(), self.log.calendars):
                entries = self._entries(layout, base, calendar)
                key = tuple((entry.numeral, entry.series, tuple(entry.data.items())) for entry in entries)
                if key in tried or not entries:
                    continue
                tried.add(key)
                hits, probed = self._probe(entries)
                if hits > most:
                    best, most = entries, hits
                if hits and hits >= _GOOD * probed:
                    self.log.adopt(calendar)
                    return best
        return best

    def results(self) -> list[Entry]:
        entries = [entry for column in columns_of(self._best()) if not _holds_labels(column) for entry in column]
        for entry in entries:
            self.matcher.hint(entry)
        columns = columns_of(entries)
        for column in columns:
            if column[0].quantity is not None:
                self.matcher.match(column, [column[0].quantity])
        if not any(entry.match for entry in entries) and sum(not column[0].guessed for column in columns) > 1:
            return entries  # the model or the data are not understood, so a guess would be idle
        for _ in range(2):  # a column may be a ratio of two that are themselves guessed
            for column in (column for column in columns if not any(entry.match for entry in column)):
                trial = [replace(entry, values={}) for entry in column]
                self.guesser.place_column(trial, [other for other in columns if other is not column])
                if any(one.match for one in trial):
                    for entry, tried in zip(column, trial, strict=True):
                        entry.values, entry.match, entry.guessed = tried.values, tried.match, True
        return entries
