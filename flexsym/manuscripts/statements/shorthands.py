r"""Which names are short for derivatives: those with a dot, a bare prime, or a subscript as in `F_K`.

Each of these marks has other uses, so a name stays a plain name unless the manuscript shows what it means.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from dataclasses import replace

from flexsym.core import names
from flexsym.manuscripts.statements.usage import ALONE, DIFFERENTIATED, LEFT, VARIABLE, Sample, Use
from flexsym.syntax.calls import unprimed
from flexsym.syntax.tokens import Rate, Vocabulary

_DOTS = {"dot": 1, "ddot": 2}
_NO_TIME = re.compile(r"\b(?:tax|tariff|toll|transport\w*|transfer)(?: \w+)?\W*$", re.IGNORECASE)
_DIFFERENTIATING = re.compile(r"derivative|differentiat(?:e|ing|ion)\b", re.IGNORECASE)
_SHIFTING = re.compile(r"\b(?:new|next|future|tomorrow|shift\w*)\b", re.IGNORECASE)
_RESPECTING = re.compile(r"(?:with respect to|w\.r\.t\.?|wrt)(?: [a-z]+){0,3} \$\s*\\?([A-Za-z]+(?:_\w)?)\s*\$")
_LAGRANGIANS = ("L_cal", "L_mathscr", "H_cal", "H_mathscr")
_USUAL_VARIABLES = frozenset("xqQ")
_DERIVATIVE = re.compile(r"derivative|\bpartials?\b|marginal(?! (?:dens|distr|prob))", re.IGNORECASE)


def _undotted(name: str) -> tuple[str, int]:
    """The name without its dots, and how many it had."""
    base, subscript, marks = names.split(name)
    order = sum(_DOTS.get(mark, 0) for mark in marks)
    return names.join(base, subscript, [mark for mark in marks if mark not in _DOTS]), order


def _spelled_by(subscript: str, parameters: tuple[str, ...]) -> tuple[str, ...]:
    """The parameters that make up a subscript such as `KL`, or none if it holds anything else.

    >>> _spelled_by("KL", ("K_t", "L_t"))
    ('K_t', 'L_t')
    """
    spellings = {name: name for name in parameters}
    letters = {names.split(name)[0]: name for name in parameters}
    if len(letters) == len(parameters):
        spellings |= letters
    found = re.findall("|".join(map(re.escape, sorted(spellings, key=len, reverse=True))), subscript)
    return tuple(spellings[one] for one in found) if "".join(found) == subscript.replace(",", "") else ()


class _Shorthands:
    def __init__(self, vocabulary: Vocabulary, samples: list[Sample], prose: list[str]) -> None:
        self.vocabulary, self.samples = vocabulary, samples
        self.uses: dict[str, list[Use]] = defaultdict(list)
        self.places: dict[str, list[Sample]] = defaultdict(list)
        for sample in samples:
            for use in sample.uses:
                self.uses[use.name].append(use)
                self.places[use.name].append(sample)
        self.announced = any("ubscript" in sentence and _DERIVATIVE.search(sentence) for sentence in prose)

    def is_called(self, name: str) -> bool:
        return any(use.is_plain_call for use in self.uses.get(name, ()))

    def time(self, functions: set[str]) -> str:
        """The argument with which the functions are most often called, or else `t` unless that is a tax or the like."""
        calls = Counter(
            use.args[0]
            for name in sorted(functions)
            for use in self.uses.get(name, ())
            if use.is_plain_call and len(use.args) == 1 and use.args[0] in ("t", "tau", "s")
        )
        if calls:
            return "t" if "t" in calls else calls.most_common(1)[0][0]
        introductions = (one for one in self.places.get("t", ()) if len(one.uses) == 1)
        return "" if any(_NO_TIME.search(before) for one in introductions for before, _ in one.sentences) else "t"

    def dotted(self) -> dict[str, Rate]:
        r"""`\dot m` is a name of its own where there is no `m`, and `\dot k_0` is one beside `k_t`."""
        parts = {name: _undotted(name) for name in self.uses if "dot" in name and name == unprimed(name)}
        parts = {name: (plain, order) for name, (plain, order) in parts.items() if order}
        counts = Counter(plain for plain, _ in parts.values())
        time = self.time({*parts, *counts})
        timed = {names.split(name)[0] for name in self.uses if names.split(name)[1] == time}
        found = {}
        for name, (plain, order) in parts.items():
            base, subscript, _ = names.split(name)
            known = plain in self.uses or base in self.uses or base in timed or counts[plain] > 1
            if time and known and (base not in timed or subscript in ("", time)):
                found[name] = plain, (time,) * order
        return found

    def primed(self) -> dict[str, Rate]:
        """Where primes also mark other values, as next period's `k'`, only a prime that is called too is sure."""
        arguments = {arg for uses in self.uses.values() for use in uses if use.is_plain_call for arg in use.args}
        bare = {name for name, uses in self.uses.items() if "prime" in name and not all(use.opener for use in uses)}
        values = {name for name in bare if name in arguments or not self.vocabulary.is_function(unprimed(name))}
        values |= {name for name in bare if any(use.role == VARIABLE for use in self.uses[name])}
        found = {}
        for name in bare - values:
            plain = unprimed(name)
            signatures = self.vocabulary.parameters.get(plain, ())
            if len(signatures) != 1 or len(signatures[0]) != 1 or "prime" in signatures[0][0]:
                continue
            twice = f"{plain}_prime_prime"
            sure = self.is_called(f"{plain}_prime") or twice in self.uses
            likely = not values and (plain in self.vocabulary.functions or signatures[0] in (("t",), ("x",)))
            if (sure and (not values or self.is_called(plain))) or likely:
                found[name] = plain, signatures[0] * names.split(name)[2].count("prime")
        return found

    def symbols_defining(self, name: str) -> set[str]:
        definitions = [
            one for one in self.places.get(name, ()) if one.uses[0].name == name and one.uses[0].role == LEFT
        ]
        return {use.name for one in definitions for use in one.uses} - {name, "e"}

    def variable_of(self, name: str, words: str) -> str:
        """In which a name that is defined without arguments is differentiated, if that is plain."""
        symbols = self.symbols_defining(name)
        named = {found[1] for found in _RESPECTING.finditer(words)}
        varied = {one for one in symbols if any(use.role == VARIABLE for use in self.uses[one])}
        for candidates in (named, symbols, varied, symbols & _USUAL_VARIABLES):
            if len(candidates) == 1:
                return next(iter(candidates & symbols), "")
        return ""

    def primed_in_words(self) -> dict[str, Rate]:
        """`y' = ...` beside `y = ...` is a derivative if the words before it say so, and is otherwise another value."""
        found: dict[str, Rate] = {}
        for name in [name for name in self.uses if name.endswith("_prime") and name.count("_prime") == 1]:
            plain, stated = unprimed(name), [one for one in self.places[name] if len(one.formula.sides) > 1]
            leads = [" ".join(before for before, _ in one.sentences) for one in stated]
            said = [words for words in leads if _DIFFERENTIATING.search(words)]
            if not said or _SHIFTING.search(" ".join(leads)) or any(use.opener for use in self.uses[name]):
                continue
            if any(use.name == plain and use.role != LEFT for one in stated for use in one.uses):
                continue
            if variable := self.variable_of(plain, " ".join(said)):
                found |= {name: (plain, (variable,)), f"{name}_prime": (plain, (variable, variable))}
        return found

    def is_explained(self, name: str, function: str) -> bool:
        """Whether it stands beside the function's derivative, or beside words that say so."""
        for sample in self.places[name]:
            if any(use.name == function and use.role == DIFFERENTIATED for use in sample.uses):
                return True
            if any(_DERIVATIVE.search(before[-50:] + " " + after[:30]) for before, after in sample.sentences):
                return True
        return False

    def is_component(self, name: str, function: str) -> bool:
        """Whether the function is defined by it, as in `C(h, b) = C_h + C_b`."""
        return any(use.name == function and use.role == LEFT for sample in self.places[name] for use in sample.uses[:1])

    def partials(self, function: str, subscripted: list[str]) -> dict[str, Rate]:
        """The names whose subscripts spell its parameters are all derivatives, or none is."""
        parameters = self.vocabulary.parameters[function][0]
        spelled = {name: _spelled_by(names.split(name)[1], parameters) for name in subscripted}
        found = {name: (function, variables) for name, variables in spelled.items() if variables}
        foreign = any(not names.split(name)[1].isdigit() for name in spelled.keys() - found.keys())
        calls = [use for name in found for use in self.uses[name] if use.is_plain_call]
        doubled = any(len(set(variables)) < len(variables) for _, variables in found.values())
        if (foreign and not doubled) or any(len(use.args) != len(parameters) for use in calls):
            return {}
        if parameters == ("t",):  # c_t is another spelling of c(t)
            return {}
        repeated = any(len(variables) > 1 for _, variables in found.values())
        if repeated or self.announced or any(self.is_explained(name, function) for name in found):
            return found
        if any(self.is_component(name, function) for name in found):
            return {}
        defined = any(use.role == LEFT for name in found for use in self.uses[name])
        return found if len(parameters) > 1 and (len(found) > 1 or (calls and not defined)) else {}

    def numbered(self, function: str, subscripted: list[str]) -> dict[str, Rate]:
        """`U_2(c, l)` is the derivative in the second parameter, unless the digits may number players or goods."""
        parameters = self.vocabulary.parameters[function][0]
        positions = {str(k): name for k, name in enumerate(parameters, 1)}
        digits = {name: names.split(name)[1].replace(",", "") for name in subscripted}
        if len(parameters) < 2 or not all(set(one) <= positions.keys() for one in digits.values()):
            return {}
        uses = [use for name in subscripted for use in self.uses[name]]
        if not any(use.opener for use in uses) or any(use.opener and len(use.args) != len(parameters) for use in uses):
            return {}
        counted = any(names.split(name)[1].isdigit() for name in parameters)
        doubtful = counted or any(use.role in (LEFT, DIFFERENTIATED) for use in uses)
        shown = self.announced or any(len(one) > 1 and len(set(one)) == 1 for one in digits.values())
        if doubtful and not shown:
            return {}
        return {name: (function, tuple(positions[digit] for digit in one)) for name, one in digits.items()}

    def partials_of_formula(self, name: str, subscripted: list[str]) -> dict[str, Rate]:
        r"""`\mathcal{L}_x` beside `\mathcal{L} = ...`. Any other name needs a doubled subscript, as in `C_{QQ}`."""
        symbols = tuple(sorted(self.symbols_defining(name)))
        spelled = {one: _spelled_by(names.split(one)[1], symbols) if symbols else () for one in subscripted}
        doubled = any(len(set(variables)) < len(variables) for variables in spelled.values())
        if not (all(spelled.values()) and (doubled or name in _LAGRANGIANS)) or any(map(self.is_called, subscripted)):
            return {}
        return {one: (name, variables) for one, variables in spelled.items()}

    def subscripted(self) -> dict[str, Rate]:
        relatives: dict[str, list[str]] = defaultdict(list)
        for name in self.uses:
            base, subscript, marks = names.split(name)
            if subscript and not {base, base + "("} & self.vocabulary.families.bases:
                relatives[names.join(base, "", marks)].append(name)
        found: dict[str, Rate] = {}
        for function, subscripted in relatives.items():
            if self.vocabulary.parameters.get(function):
                found |= self.partials(function, subscripted) or self.numbered(function, subscripted)
            else:
                found |= self.partials_of_formula(function, subscripted)
        return found


def with_shorthands(vocabulary: Vocabulary, samples: list[Sample], prose: list[str]) -> Vocabulary:
    """A derivative is called as its function is, and may stand bare too."""
    shorthands = _Shorthands(vocabulary, samples, prose)
    marked = shorthands.dotted() | shorthands.subscripted()
    called = {name: function for name, (function, _) in marked.items() if vocabulary.parameters.get(function)}
    return replace(
        vocabulary,
        rates=marked | shorthands.primed_in_words() | shorthands.primed(),
        valued=vocabulary.valued | (called.keys() - vocabulary.functions),
        doubtful=vocabulary.doubtful.difference(called),
        factors=vocabulary.factors.difference(called),
        parameters={**vocabulary.parameters, **{name: vocabulary.parameters[f] for name, f in called.items()}},
    )


def lagrangians(samples: list[Sample], vocabulary: Vocabulary) -> frozenset[str]:
    r"""The names that are differentiated in a rate, as `L` is in `\dot x`, and the names that define those."""
    uses = [use for sample in samples for use in sample.uses]
    found = {use.name for use in uses if vocabulary.rates.keys() & set(use.variables)}
    moving = {function for function, _ in vocabulary.rates.values()} | vocabulary.rates.keys()
    for sample in [*samples, *samples]:
        if sample.uses and sample.uses[0].role == LEFT and sample.uses[0].name in found:
            found |= {use.name for use in sample.uses} - moving
    return frozenset(found)


def rates_as_variables(sample: Sample, vocabulary: Vocabulary, holders: frozenset[str]) -> set[str]:
    r"""The rates that are variables in one formula, as in `\partial F/\partial \dot x` and `F(x, \dot x) = ...`.

    `holders` are the manuscript's `lagrangians`.
    """
    dotted = {use.name for use in sample.uses if use.name in vocabulary.rates and _undotted(use.name)[1] == 1}
    found = {use.name for use in sample.uses if use.role == VARIABLE}
    for use in sample.uses:
        if use.role == LEFT and use.name in holders:
            found |= dotted
        elif use.role in (LEFT, ALONE, DIFFERENTIATED) and use.is_plain_call:
            found |= dotted.intersection(use.args)
    return found & vocabulary.rates.keys()
