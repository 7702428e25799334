"""Which of a manuscript's names are random variables, densities and distribution functions."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from flexsym.core import names
from flexsym.kernel.terms import INFINITY, ZERO, Node
from flexsym.manuscripts.algebra.quantities import families, is_statistic
from flexsym.manuscripts.statements.manuscript import DISPLAY, Sentence

_DENSITY = re.compile(r"densit|\bp\.?d\.?f", re.IGNORECASE)
_DISTRIBUTION = re.compile(r"distribution|\bc\.?d\.?f", re.IGNORECASE)
_CROWDING = re.compile(r"\b(?:population|mass|spectral|traffic|charge|energy)")  # a density whose total is not 1
_FUNCTION = r"(?:distribution function|cumulative distribution|\bc\.?d\.?f\.?)"
_CALLED_A_DISTRIBUTION = re.compile(
    rf"(?:{_FUNCTION}|\b(?:has|have|with|from) (?:the |a )?distribution),? \$(\d+)"
    rf"|\$(\d+) (?:is|be|denotes?) (?:\w+ ){{1,2}}{_FUNCTION}",
    re.IGNORECASE,
)
_CAPITAL = re.compile(r"\s*([FGH])\s*(?:\(\s*(?:\\cdot|\.|[a-z])\s*\))?\s*")
_DOTTED = re.compile(r"\s*\\?([A-Za-z]+)\s*\(\s*(?:\\cdot|\.)\s*\)\s*")  # f(·)
_USUALLY_RANDOM = ("X", "Y", "Z", "epsilon", "varepsilon", "xi")
_STANDARD_NORMAL = {"phi": "normal_pdf", "varphi": "normal_pdf", "Phi": "normal_cdf"}


class Support(NamedTuple):
    """The range on which a distribution lies, and the variable that has it, if the text names one."""

    low: Node = ZERO
    high: Node = INFINITY
    variable: Node | None = None


def _named(sentence: Sentence) -> set[str]:
    dotted = (_DOTTED.fullmatch(inline.text.string) for inline in sentence.maths)
    read = {name for inline in sentence.maths for node in inline.nodes for name in families(node)}
    return read | {found[1] for found in dotted if found}


def _displayed_as(words: re.Pattern[str], sentence: Sentence) -> set[str]:
    """The functions that displays give just after these words, as in "the density is f(x) = ..."."""
    led = [one for one in sentence.statements if one.display is not None and one.links[0].readings]
    led = [one for one in led if words.search(" ".join(one.before.rpartition(DISPLAY)[2].split()[-4:]))]
    heads = (one.links[0].readings[0].args[0] for one in led if one.links[0].readings[0].op == "=")
    return {head.value for head in heads if head.op == "apply" and len(head.args) == 1}


def _lone_distributions(sentence: Sentence) -> Iterator[str]:
    """The capitals that the words just before or after them call a distribution function."""
    for found in _CALLED_A_DISTRIBUTION.finditer(sentence.words):
        name = _CAPITAL.fullmatch(sentence.maths[int(found[1] or found[2])].text.string)
        if name:
            yield name[1]


def normal_functions(sentences: Iterable[Sentence]) -> dict[str, str]:
    """φ and Φ, where the text says that they belong to the standard normal law."""
    named = {name for sentence in sentences if "standard normal" in sentence.words.lower() for name in _named(sentence)}
    return {name: function for name, function in _STANDARD_NORMAL.items() if name in named}


def _called_in(sentences: list[Sentence]) -> Iterator[set[str]]:
    """For each formula, the functions that it calls with one argument."""
    for link in (link for sentence in sentences for one in sentence.statements for link in one.links):
        for reading in (reading for reading in link.readings[:1] if reading.has("apply")):
            yield {part.value for part in reading.walk() if part.op == "apply" and len(part.args) == 1}


def density_pairs(sentences: list[Sentence], numbers: Container[str], used: Container[str]) -> dict[str, str]:
    """A small letter that the text calls a density, and its capital, where that is called a distribution.

    Of f and F, or of g and G, the words need name only one, if a formula calls both or the other is not `used`.
    `numbers` are the names that cannot be either. A distribution whose density has no name is given one.
    """
    called: dict[re.Pattern[str], set[str]] = {_DENSITY: set(), _DISTRIBUTION: set(), _CROWDING: set()}
    for sentence in sentences:
        for pattern, found in called.items():
            if pattern.search(sentence.words):
                found |= _named(sentence) | _displayed_as(pattern, sentence)
    lone = {name for sentence in sentences for name in _lone_distributions(sentence)}
    pairs = {name: name[0].upper() + name[1:] for name in sorted(called[_DENSITY]) if name[0].islower()}
    pairs = {small: capital for small, capital in pairs.items() if capital in called[_DISTRIBUTION]}
    for small, capital in (("f", "F"), ("g", "G")):
        if small in called[_DENSITY] or capital in lone:
            unused = capital not in used and capital not in lone and small not in called[_CROWDING]
            if any(small in calls and (unused or capital in calls) for calls in _called_in(sentences)):
                pairs[small] = capital
    pairs = {small: capital for small, capital in pairs.items() if small not in numbers and capital not in numbers}
    for capital in sorted(lone):
        if capital not in numbers and capital not in pairs.values():
            pairs[f"the density of {capital}"] = capital
    return pairs


def supports_of(sentences: list[Sentence], densities: dict[str, str]) -> dict[str, Support]:
    """By distribution. Its variable is the subject of the sentence that names it, or of the sentence before."""
    found = {}
    for small, capital in densities.items():
        spoken_of = ((k, one) for k, one in enumerate(sentences) if _DENSITY.search(one.words))
        named = (k for k, one in spoken_of if small in _named(one) | _displayed_as(_DENSITY, one))
        k = next(chain(named, (k for k, one in enumerate(sentences) if capital in _lone_distributions(one))))
        near = (law for sentence in (sentences[k], sentences[max(k - 1, 0)]) for law in sentence.laws)
        law = next((law for law in near if law.op == "drawn" and law.args[0].value not in (small, capital)), None)
        if law is None or sum(name in _named(sentences[k]) for name in densities) > 1:
            found[capital] = Support()
        elif law.value in ("", "uniform") and len(law.args) == 3:
            found[capital] = Support(law.args[1], law.args[2], law.args[0])
        else:
            found[capital] = Support(variable=law.args[0])
    return found


def with_ends_of_integrals(support: Support, density: str, formulas: Iterable[Node]) -> Support:
    """Where no range is stated, a formula that integrates the density from a to Q and from Q to b shows it."""
    for formula in formulas if (support.low, support.high) == (ZERO, INFINITY) else ():
        ends = {part.args[1:] for part in formula.walk() if part.op == "integral" and density in families(part)}
        if ends:
            spans = [(low, high) for low, cut in ends for start, high in ends if start == cut]
            finite = len(spans) == 1 and len(ends) == 2 and spans[0][1].op == "sym"
            return Support(*spans[0], support.variable) if finite else support
    return support


def random_names(sentences: Iterable[Sentence], formulas: Iterable[Node]) -> set[str]:
    """Those that the words call random, and those in an expectation that stand alone there or are usually random."""
    found = {law.args[0].value for sentence in sentences for law in sentence.laws if law.op == "drawn"}
    for part in (part for formula in formulas if formula.has("opaque") for part in formula.walk()):
        if is_statistic(part) and part.value in ("E", "Var", "Cov"):
            alone = (arg.args[0] if arg.op == "pow" else arg for arg in part.args)
            found |= {arg.value for arg in alone if arg.op in ("sym", "index")}
            usual = (name for name in families(part) if name.partition("_")[0] in _USUALLY_RANDOM)
            found |= {*usual, *(name for name in part.free if "tilde" in names.split(name)[2])}
    return found
