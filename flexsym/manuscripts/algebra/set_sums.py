"""Sums and products with no limits, such as over i or over i ∈ I, as ones that count the members of their set.

Numbering a set's members changes nothing if the index does no more than pick a member. A sum whose index is also
added to or multiplied stays opaque. The number of members is a symbol of its own, which no formula of the text has.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from flexsym.core import names
from flexsym.kernel.terms import ONE, Node, sym

Limits = tuple[Node, ...]

_LETTER = r"\\?[A-Za-z]+"
_KIND = re.compile(rf"(sum|prod)(?:_\{{({_LETTER}(?:,{_LETTER})*?)(\\in ?(?:\\math[a-z]+ ?)?{_LETTER})?\}})?")
_COUNT = "count"


class SetSum(NamedTuple):
    op: str  # "sum" or "product"
    indices: tuple[str, ...]
    members: str  # the name of the set, or ""


def _stands_in(index: str, name: str) -> bool:
    return index in names.split(name)[1] or index in names.label_of(name)


def _only_picks_members(body: Node, index: str) -> bool:
    """Whether the index stands only as a whole subscript or argument, and inside no name."""
    if body.op == "sym":
        return body.value != index and not _stands_in(index, body.value)
    if body.op in ("index", "apply"):
        others = (arg for arg in body.args if arg != sym(index))
        labelled = _stands_in(index, body.value.partition("'")[0])
        return not labelled and all(_only_picks_members(arg, index) for arg in others)
    if body.op == "opaque" and set_sum(body) is None:
        return index not in body.free
    return all(_only_picks_members(arg, index) for arg in (body.args[:1] if body.op == "opaque" else body.args))


def set_sum(node: Node) -> SetSum | None:
    """What an opaque sum or product runs over, if its members can be numbered."""
    kind = _KIND.fullmatch(node.value) if node.op == "opaque" and node.args else None
    if kind is None:
        return None
    body, named = node.args[0], [arg.value for arg in node.args[1:]]
    if kind[2] is None:  # a bare sign runs over the one subscript that its term has
        named = sorted({name for part in body.walk() if part.op == "index" for name in part.free})
    count = kind[2].count(",") + 1 if kind[2] else 1
    if len(named) != count + bool(kind[3]):
        return None
    indices = tuple(named[:count])
    if not all(index in body.free and _only_picks_members(body, index) for index in indices):
        return None
    return SetSum("sum" if kind[1] == "sum" else "product", indices, named[-1] if kind[3] else "")


def counting(members: str) -> Limits:
    """The limits that count a set. All the sets that have no name share theirs."""
    return ONE, sym(f"{_COUNT}_{members}" if members else _COUNT)


def is_a_count(name: str) -> bool:
    return name.partition("_")[0] == _COUNT


def with_limits_of_sets(node: Node, found: SetSum, usual_limits: Callable[[str], Limits]) -> Node:
    """`usual_limits` gives those of an index whose set is not named."""
    result = node.args[0]
    for index in reversed(found.indices):
        result = Node(found.op, (result, *(counting(found.members) if found.members else usual_limits(index))), index)
    return result
