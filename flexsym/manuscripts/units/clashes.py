"""Find the formulas that break a system of units which the rest of the manuscript keeps.

Whatever follows from formulas that balance also balances. So a formula that demands something new of the units is a new
assumption, or a slip. Papers do assume such things: a season of length 1, a unit price, a discrete period. A formula is
therefore suspected only where it is unlikely to be an assumption, and all others are taken into the system, which can
only make it more lenient. There are two passes.

- With the units that the text states, a clash is a demand such as "money is time".
- With the formulas alone, it is a demand that one well-used symbol be a pure number, or that two have the same units.
  That is the mark of a lost, stray or mistaken factor.
"""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations

from flexsym.kernel.terms import Node
from flexsym.manuscripts.lemmas.glossary import Glossary
from flexsym.manuscripts.statements.manuscript import Link, Sentence
from flexsym.manuscripts.units.balances import Balance, Unknowns
from flexsym.manuscripts.units.dimensions import BASES, Dimension, System, is_power_of, times, unknown
from flexsym.manuscripts.units.evidence import Formula, formulas_in, sequences_in
from flexsym.manuscripts.units.measures import stated_unit, unit_text

MIN_SYMBOLS = 4  # a shorter formula that breaks the system is more likely a new assumption
MIN_SUPPORT = 2  # formulas that were checked against the system, and balanced
MAX_REPEATS = 2  # if more formulas break it in the same way, the paper has normalised
MEMORY = 8  # how many of the latest clashes, and of a symbol's latest formulas, are looked at
_PURE = re.compile(r"fraction|probabilit|proportion|ratio\b|share|factor|elasticit|percent|number of|interest|discount")


@dataclass(eq=False)
class _Clash:
    formula: Formula
    balance: Balance
    gap: Dimension
    reason: str
    repeats: set[object] = field(default_factory=set)  # the other statements that break the system in the same way


def _shown(term: Node) -> str:
    text = str(term.args[0] if term.op == "neg" else term)
    return text if len(text) <= 48 else text[:45] + "..."


def _opening(balance: Balance) -> str:
    if balance.kind == "pure":
        return f"{_shown(balance.terms[0])} is not a pure number"
    if balance.kind == "sides":
        return "Its two sides have different units"
    return f"Its terms {' and '.join(map(_shown, balance.terms))} have different units"


class _Pass:
    """Takes the formulas in order. A subclass says which new demand is a clash."""

    def __init__(self) -> None:
        self.system = System()
        self.clashes: list[_Clash] = []
        self.uses: dict[int, list[Formula]] = defaultdict(list)  # the accepted formulas that have each symbol
        self.checked: set[Formula] = set()  # those that balanced where they might have failed to
        self.known = set(BASES)  # the unknowns that are in the system

    def reason(self, formula: Formula, balance: Balance, gap: Dimension) -> str:
        """Why the demand that `gap` be pure is a clash, or "" if it is not."""
        raise NotImplementedError

    def run(self, formulas: list[Formula]) -> list[_Clash]:
        for formula in formulas:
            for balance in formula.balances:
                if balance.kind == "loose":
                    self.system.make_pure(balance.gap)
            demands, is_checked = self._demands(formula)
            if demands and self._is_left_out(formula, demands):
                continue
            for balance in formula.balances:
                self.system.make_pure(balance.gap)
                self.known |= balance.gap.keys()
            for symbol in formula.symbols:
                self.uses[symbol].append(formula)
            if is_checked and not demands:
                self.checked.add(formula)
        return [clash for clash in self.clashes if len(clash.repeats) <= MAX_REPEATS]

    def _demands(self, formula: Formula) -> tuple[list[tuple[Balance, Dimension]], bool]:
        """What a formula newly demands of the symbols before it, and whether it meets some demand already."""
        own, demands, is_checked = System(), [], False
        for balance in formula.balances:
            if balance.kind != "loose":
                rest = self.system.reduced(balance.gap)
                is_checked |= not rest
                if (gap := own.reduced(rest)) and gap.keys() <= self.known:
                    demands.append((balance, gap))
                own.make_pure(gap)
        return demands, is_checked

    def _is_left_out(self, formula: Formula, demands: list[tuple[Balance, Dimension]]) -> bool:
        balance, gap = demands[0]
        for clash in self.clashes[-MEMORY:]:
            if is_power_of(gap, self.system.reduced(clash.gap)):
                if formula.statement is not clash.formula.statement:
                    clash.repeats.add(formula.statement or formula)
                return len(clash.repeats) <= MAX_REPEATS
        if formula.link is None or (balance.kind == "sides" and formula.may_rescale):
            return False
        reasons = [self.reason(formula, *demand) for demand in demands]
        if not all(reasons):
            return False
        put_in = (self.system.reduced(unknown(symbol)) for symbol in formula.valued - formula.symbols)
        if not any(dimension.keys() & gap.keys() for dimension in put_in):
            self.clashes.append(_Clash(formula, balance, gap, reasons[0]))
        return True


class _StatedUnits(_Pass):
    def __init__(self, stated: dict[int, Dimension]) -> None:
        super().__init__()
        self.known |= stated.keys()
        for symbol, unit in stated.items():
            self.system.make_pure(times(unknown(symbol), unit, -1))

    def reason(self, formula: Formula, balance: Balance, gap: Dimension) -> str:
        if not gap.keys() <= set(BASES):
            return ""
        first = self.system.reduced(balance.first or {})
        if not first.keys() <= set(BASES):
            return f"{_opening(balance)}: by the units that the text states, a factor in {unit_text(gap)} is amiss."
        one, other = (f"in {unit_text(unit)}" if unit else "a pure number" for unit in (first, times(first, gap, -1)))
        if balance.kind == "pure":
            return f"{_opening(balance)}: it is {one}."
        return f"{_opening(balance)}: the first is {one}, and the second is {other}."

    def is_supported(self, clash: _Clash) -> bool:
        """A unit may be stated loosely, so each symbol in the clash must balance elsewhere."""
        supports = [self.checked.intersection(self.uses[symbol]) for symbol in clash.balance.gap]
        return all(supports) and len(set().union(*supports)) >= MIN_SUPPORT


class _FormulasAlone(_Pass):
    def __init__(self, unknowns: Unknowns, glossary: Glossary) -> None:
        super().__init__()
        self.names, self.glossary = unknowns.names, glossary

    def _support(self, symbols: tuple[int, ...]) -> list[Formula]:
        """The latest displays in which some symbols stand together, if there are enough to trust."""
        latest = self.uses[symbols[0]][-4 * MEMORY :]
        together = [formula for formula in latest if formula.link and formula.symbols.issuperset(symbols)]
        is_enough = len(together) >= MIN_SUPPORT + 2 - len(symbols) and not self.checked.isdisjoint(together)
        return together if is_enough else []

    def _culprit(self, formula: Formula, gap: Dimension) -> tuple[int, ...]:
        """A symbol whose units are the gap, or else two whose quotient is."""
        related = [other.symbols for symbol in sorted(formula.symbols) for other in self.uses[symbol][-MEMORY:]]
        alike = [symbols for symbols in related if 2 * len(symbols & formula.symbols) > len(symbols)]
        near = [symbol for symbols in alike for symbol in sorted(symbols)]  # a lost factor is not in the formula itself
        symbols = list(dict.fromkeys([*sorted(formula.symbols), *near]))[: 4 * MEMORY]
        units = {symbol: self.system.reduced(unknown(symbol)) for symbol in symbols if symbol in self.names}
        alone = [symbol for symbol in units if is_power_of(gap, units[symbol])]
        if any(_PURE.search(self.glossary.meaning(self.names[symbol]).lower()) for symbol in alone):
            return ()
        pairs = [(x, y) for x, y in combinations(units, 2) if is_power_of(gap, times(units[x], units[y], -1))]
        return next(filter(self._support, [*((symbol,) for symbol in alone), *pairs]), ())

    def reason(self, formula: Formula, balance: Balance, gap: Dimension) -> str:
        if formula.new or formula.is_supposed or len(formula.symbols) < MIN_SYMBOLS:
            return ""
        if not (culprit := self._culprit(formula, gap)):
            return ""
        links = [other.link for other in self._support(culprit) if other.link]
        places = list(dict.fromkeys(f"({link.number})" for link in links if link.number))[-3:]
        names = [self.names[symbol] for symbol in culprit]
        demand = " and ".join(names) + (" is a pure number" if len(names) == 1 else " have the same units")
        earlier = f"earlier formulas such as {', '.join(places)}" if places else "the earlier formulas"
        return f"{_opening(balance)}. It balances only if {demand}, and {earlier} need no such thing."


def _stated_units(glossary: Glossary, unknowns: Unknowns) -> dict[int, Dimension]:
    stated = {}
    for name, descriptions in glossary.descriptions.items():
        units = [unit for one in descriptions if (unit := stated_unit(one.words)) is not None]
        if units and all(unit == units[0] for unit in units):
            stated[unknowns.of(name)] = units[0]
    return stated


def unit_clashes(sentences: list[Sentence], glossary: Glossary) -> dict[Link, str]:
    """The links that break an otherwise consistent system of units, each with the reason. They are only suspects."""
    unknowns = Unknowns(sequences_in(sentences))
    formulas = list(formulas_in(sentences, unknowns))
    stated = _StatedUnits(_stated_units(glossary, unknowns))
    clashes = [clash for clash in stated.run(formulas) if stated.is_supported(clash)]
    blamed = {one for clash in clashes for one in (clash.formula.statement, *clash.repeats)}
    clashes += _FormulasAlone(unknowns, glossary).run([one for one in formulas if one.statement not in blamed])
    return {clash.formula.link: clash.reason for clash in clashes if clash.formula.link}
