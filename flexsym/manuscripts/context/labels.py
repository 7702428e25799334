"""A formula for every player or product, such as π_i = (P - c_i) q_i, holds for each label that the text uses."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

from flexsym.kernel.terms import Node
from flexsym.manuscripts.algebra.quantities import family
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.ledger import Ledger

_GENERIC = ("i", "j")
_LABELS = 3
_NAMED = ("sym", "apply", "diff")


def _relabelled(name: str, labels: dict[str, str]) -> str:
    base, *rest = name.split("_")
    return "_".join([base, *(labels.get(piece, piece) for piece in rest)])


def _labels_of(name: str, known: list[str]) -> list[str]:
    """What stands in the place of `i` in the manuscript's other names."""
    pieces = name.split("_")
    place = pieces.index("i", 1)
    others = (other.split("_") for other in known)
    alike = (other for other in others if other[:place] == pieces[:place] and len(other) > place)
    return [other[place] for other in alike if other[place] not in (*_GENERIC, "star", "sup", "bar", "hat", "prime")]


def instances(fact: Fact, ledger: Ledger) -> Iterator[Fact]:
    """With two labels, j is the other one."""
    named = sorted({part.value for part in fact.relation.walk() if part.op in _NAMED})
    generic = [name for name in named if "i" in name.split("_")[1:]]
    if not generic or fact.relation.op != "=":
        return
    known = sorted(ledger.symbols.uses)
    options = [set(found) for name in generic if (found := _labels_of(name, known))]
    labels = sorted(set.intersection(*options))[:_LABELS] if options else []
    paired = any("j" in name.split("_")[1:] for name in named)
    if paired and len(labels) != 2:
        return
    for chosen in permutations(labels, 2 if paired else 1):
        mapping = dict(zip(_GENERIC, chosen, strict=False))

        def relabel(part: Node, mapping: dict[str, str] = mapping) -> Node:
            return replace(part, value=_relabelled(part.value, mapping)) if part.op in _NAMED else part

        made = ledger.fact(fact.relation.rewrite(relabel), fact.place, fact.conditions)
        if made.definition is not None and ledger.definitions.get(family(made.definition.head)) and chosen[0].isalpha():
            continue  # the i is a word's first letter, as in an idle time t_i after a production time t_p
        made.link, made.statement, made.standing, made.fault = fact.link, fact.statement, fact.standing, fact.fault
        made.instance = chosen
        yield made
