"""The laws that a draft gives its random quantities, in symbols or in words."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from flexsym.drafts.numerals import Phrase
from flexsym.kernel.terms import INFINITY, ONE, TRUE, ZERO, Node, make, num, sym

DRAWN = "_drawn"  # ends the name of a normal variable inside its integral, where it takes either sign
_VALUE = r"(?:§\d+ = )?[§#]\d+"
_GAP = r"[^§#.;]{0,40}?"
_LAWS = {
    "uniform": [rf"(?:uniform\w*|~ U){_GAP}(?P<first>{_VALUE}){_GAP}(?:,|and|to) (?P<second>{_VALUE})"],
    "normal": [
        rf"(?:normal\w*|Gaussian)[^§#.;]{{0,60}}?(?:mean|average){_GAP}(?P<first>{_VALUE})"
        rf"{_GAP}(?P<spread>deviation|variance){_GAP}(?P<second>{_VALUE})",
        rf"~ N ?\( ?(?P<first>{_VALUE}) ?, (?P<second>{_VALUE})(?P<spread>)",
    ],
    "exponential": [rf"exponential\w*{_GAP}(?P<spread>mean|rate|parameter){_GAP}(?P<first>{_VALUE})"],
    "poisson": [rf"Poisson(?! process| arriv){_GAP}(?:mean|rate|parameter|\(){_GAP}(?P<first>{_VALUE})"],
}


@dataclass(frozen=True)
class Law:
    kind: str  # "uniform", "normal", "exponential" or "poisson"
    parameters: tuple[Node, ...]  # the two ends; the mean and the standard deviation; else the mean
    variable: str = ""  # if the text names it

    @property
    def support(self) -> tuple[Node, ...]:
        return {"uniform": self.parameters, "normal": (-INFINITY, INFINITY)}.get(self.kind, (ZERO, INFINITY))

    def distribution(self, point: Node) -> Node:
        first, last = self.parameters[0], self.parameters[-1]
        if self.kind == "normal":
            return make("normal_cdf", (point - first) / last)
        if self.kind == "uniform":
            return make("min", make("max", (point - first) / (last - first), ZERO), ONE)
        if self.kind == "poisson":
            return Node("sum", (self.density(sym("count")), ZERO, point), "count")
        return 1 - make("exp", -make("max", point, ZERO) / first)

    def density(self, point: Node) -> Node:
        first, last = self.parameters[0], self.parameters[-1]
        if self.kind == "normal":
            return make("normal_pdf", (point - first) / last) / last
        if self.kind == "uniform":
            inside = make("and", make("<=", first, point), make("<=", point, last))
            return make("cases", 1 / (last - first), inside, ZERO, TRUE)
        if self.kind == "poisson":
            return make("exp", -first) * first**point / make("factorial", point)
        return make("cases", make("exp", -point / first) / first, make(">=", point, ZERO), ZERO, TRUE)


def expectation(node: Node, law: Law) -> Node | None:
    """`E[...]` as an integral or a sum, if it is about the law's variable. An unnamed variable is X, D, ξ or ε."""
    if not re.fullmatch(r"E(?:[_^].*)?", str(node.value)) or len(node.args) != 1:
        return None
    usual = ["X", "xi", "epsilon", "varepsilon", "D", "x"]
    variable = law.variable or next((name for name in usual if name in node.free), "")
    if not variable:
        return None
    weight = 1 / (law.parameters[1] - law.parameters[0]) if law.kind == "uniform" else law.density(sym(variable))
    return Node(
        "sum" if law.kind == "poisson" else "integral", (make("mul", node.args[0], weight), *law.support), variable
    )


def _value(written: str, phrase: Phrase) -> Node:
    """Of `L = 2000` the name, which the data then give a value."""
    kind, place = re.findall(r"([§#])(\d+)", written)[0]
    return phrase.quantities[int(place)] if kind == "§" else num(phrase.numerals[int(place)].value)


def laws_in(phrase: Phrase) -> Iterator[Law]:
    for kind, patterns in _LAWS.items():
        for found in (match for pattern in patterns for match in re.finditer(pattern, phrase.words)):
            parts = found.groupdict()
            values = [_value(parts[key], phrase) for key in ("first", "second") if parts.get(key)]
            before = [phrase.quantities[int(k)] for k in re.findall(r"§(\d+)(?! =|\d)", phrase.words[: found.start()])]
            variable = next((str(node.value) for node in reversed(before) if node.op == "sym"), "")
            if kind == "normal" and values[1].op == "pow" and values[1].args[1] == num(2):
                values[1] = values[1].args[0]
            elif kind == "normal" and parts["spread"] != "deviation":
                if not parts["spread"]:  # N(100, 20) may give either
                    yield Law(kind, tuple(values), variable)
                values[1] = make("sqrt", values[1])
            elif kind == "exponential" and parts["spread"] != "mean":
                values[0] = 1 / values[0]
            yield Law(kind, tuple(values), variable)
