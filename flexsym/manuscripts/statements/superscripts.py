r"""Which superscripts are labels, as in `\Pi^r`, and which are powers, as in `\beta^t`."""

from __future__ import annotations

import re
from collections import defaultdict
from string import ascii_letters

from flexsym.core import names
from flexsym.manuscripts.statements.usage import ALONE, DIFFERENTIATED, EXPONENT, LEFT, VARIABLE, Sample, Use

SURE, LIKELY, POSSIBLE = "sure", "likely", "possible"
_COUNTS = frozenset("ijkntNT")
_LABELLING = frozenset(ascii_letters) - frozenset("ntNT")
_AGENTS = frozenset("ijklm123")
_USUAL_EXPONENTS = frozenset("abjkmnpqtxyzNT")


def _raised(sample: Sample, power: str) -> set[str]:
    return {use.base for use in sample.uses if use.power == power}


def _defined_pairs(sample: Sample) -> set[tuple[str, str]]:
    """The base and the letter in `r^k = ...`, if the rest of the formula has that letter only as a superscript."""
    others = {letter for use in sample.uses if use.role != EXPONENT for letter in (use.name, use.subscript)}
    worked = len({use.base for use in sample.uses if use.role != EXPONENT}) > 1
    left = [use for use in sample.uses[:1] if use.role == LEFT and use.base != "e" and worked]
    return {(use.base, use.power) for use in left if use.power in _LABELLING - others - sample.bound - sample.limits}


class _Evidence:
    """What the manuscript shows of each letter, and of each base with each superscript."""

    def __init__(self, samples: list[Sample], prose: list[str]) -> None:
        uses = [use for sample in samples for use in sample.uses]
        self.pairs: dict[tuple[str, str], list[Use]] = defaultdict(list)
        for sample in samples:
            for use in sample.uses:
                if use.power and not (sample.dots and use.power.isdigit()):
                    self.pairs[use.base, use.power].append(use)
        self.numbered = any(_raised(sample, "1") & _raised(sample, "2") for sample in samples)  # digits are labels
        self.numbered |= any(use.power == "1" and use.role in (LEFT, ALONE, VARIABLE) for use in uses)
        self.bare = {use.base for use in uses if not use.power}
        raised = {use.name for use in uses if use.raised}
        self.named = {pair for sample in samples for pair in _defined_pairs(sample) if pair[1] not in raised}
        self.exponents = raised | {letter for sample in samples for letter in sample.bound | sample.limits}
        self.exponents |= {
            use.power for sample in samples if sample.dots for use in sample.uses if use.role != LEFT
        } & _COUNTS
        self.exponents |= {use.subscript for use in uses} & (_COUNTS - {"i", "N"})
        self.variables = self.exponents | {
            use.name for use in uses if use.role not in (EXPONENT, ALONE) and not use.power
        }
        self.variables |= {use.name for use in uses if use.role not in (EXPONENT, ALONE) and not use.power.isalpha()}
        self.defined: dict[str, set[str]] = defaultdict(set)  # the bases that stand on the left with each superscript
        for use in uses:
            if use.role == LEFT and use.base != "e":
                self.defined[use.power].add(use.base)
        self.written = {(use.base, label) for use in uses if (label := names.label_of(use.name))}
        self.written -= {(use.base, names.label_of(use.name)) for use in uses if use.name.endswith("_prime")}
        self.written = {(base, label) for base, label in self.written if not label.isdigit()}
        self.labels = {label for _, label in self.written}
        for sentence in prose:
            if "uperscript" in sentence:
                self.labels.update(re.findall(r"\$\s*\\?([A-Za-z]+)\s*\$", sentence))
        self.labels |= {word for (base, word), found in self.pairs.items() if base != "e" and _is_shown(word, found)}

    def certainty(self, base: str, word: str, constant: bool) -> str:
        """Whether the superscript is a label on this base, or "" if it is surely a power."""
        uses = self.pairs[base, word]
        roles = {use.role for use in uses}
        if word.isdigit():
            return self.of_number(base, word)
        if not re.fullmatch("[A-Za-z][A-Za-z0-9,]*", word) or (base == "e" and constant):
            return ""
        if (base, word) in self.written or (base != "e" and _is_shown(word, uses)):
            return SURE
        letters = set(names.atoms(word))
        if base == "e":
            prominent = roles & {LEFT, ALONE} and (self.defined[word] or not letters & self.variables)
            return SURE if word in self.labels or prominent else ""
        if word == "e" and constant:
            return SURE
        if (base, word) in self.named and len(uses) > 1 and base not in self.bare:
            return SURE
        if word in ("n", "t") and base in names.GREEK and base.islower() and not roles & {LEFT, ALONE}:
            return POSSIBLE if word in self.labels else ""  # a discount factor, whatever the letter marks elsewhere
        if word in self.labels:
            if word not in self.exponents or LEFT in roles:
                return SURE
            return LIKELY if ALONE in roles else POSSIBLE
        if letters & names.GREEK and len(letters) == 1:
            return LIKELY if LEFT in roles and word not in self.variables else ""
        if not letters <= self.variables:
            if len(word) > 2 or roles & {LEFT, ALONE} or self.defined[word]:
                return SURE
            if word in ("n", "t"):
                return ""
            return POSSIBLE if letters <= _USUAL_EXPONENTS | self.variables else LIKELY
        if len(word) > 2 and re.search("[aeiou]", word) and not letters & names.GREEK:
            return SURE if roles & {LEFT, ALONE} else LIKELY
        if word in _LABELLING and word.isupper() and any(use.raised for use in uses):  # c^{-\sigma^C}
            return LIKELY
        if letters & self.exponents:
            return LIKELY if (base, word) in self.named else ""
        if LEFT not in roles:
            return LIKELY if len(self.defined[word]) > 1 else ""
        repeated = sum(use.role in (LEFT, ALONE) for use in uses) > 1
        return SURE if repeated or len(self.defined[word]) > 1 else LIKELY

    def of_number(self, base: str, word: str) -> str:
        """Only a list of powers writes the powers 0 and 1, and where `p^1` is a name, `p^2` may be one."""

        def prominent(digit: str) -> bool:
            return any(use.role in (LEFT, ALONE, VARIABLE) for use in self.pairs.get((base, digit), ()))

        raised = any((base, letter) in self.pairs for letter in self.exponents & _COUNTS - self.labels)
        if base == "e" or word not in ("0", "1", "2", "3"):
            return ""
        if word == "1" and not self.numbered and base in self.bare and len(self.pairs[base, word]) < 3:
            return "" if raised else POSSIBLE  # a step of a calculation, as in q^{0.5 + 0.5} = q^1
        if word in ("0", "1"):
            return "" if raised and word == "0" else SURE if prominent(word) else "" if raised else LIKELY
        return LIKELY if (base, "1") in self.pairs and self.of_number(base, "1") in (SURE, LIKELY) else ""


def _is_shown(word: str, uses: list[Use]) -> bool:
    """A power is not called, and is no variable of differentiation. It is differentiated only in its own letters."""
    if not word.isalpha():
        return False
    for use in uses:
        foreign = use.role == DIFFERENTIATED and not {use.name, word} & set(use.variables)
        if (
            foreign
            or use.role == VARIABLE
            or (use.is_plain_call and (use.role in (LEFT, ALONE) or word not in names.GREEK))
        ):
            return True
    return False


def labels_of(samples: list[Sample], prose: list[str], e_is_constant: bool) -> dict[tuple[str, str], str]:
    """How sure it is that a superscript is a label, for each base and superscript of which it may be."""
    evidence = _Evidence(samples, prose)
    found = {pair: evidence.certainty(*pair, e_is_constant) for pair in list(evidence.pairs)}
    indexed = {base for (base, word), certainty in found.items() if word in ("i", "j") and certainty == SURE}
    for base, word in found:  # beside the label of u^i, those of u^j and u^2
        if base in indexed and found[base, word] != SURE and word in _AGENTS:
            found[base, word] = LIKELY if word.isalpha() else found[base, word] or POSSIBLE
    return {pair: certainty for pair, certainty in found.items() if certainty} | dict.fromkeys(evidence.written, SURE)
