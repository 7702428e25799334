"""Exchange two labels, such as those of two firms, goods or periods."""

from __future__ import annotations

from dataclasses import replace

from flexsym.core import names
from flexsym.kernel.terms import Node, num, sym

Exchange = dict[str, str]  # two labels, each under the other

PAIRS = (("1", "2"), ("i", "j"), ("A", "B"), ("a", "b"), ("H", "L"), ("h", "l"), ("x", "y"))
_NAMED = ("sym", "apply", "diff")


def label_on(part: Node) -> str:
    if part.op == "index" and len(part.args) == 1 and part.args[0].op in ("num", "sym"):
        return str(part.args[0].value)
    return names.split(part.value)[1] if part.op in _NAMED else ""


def relabelled(part: Node, exchange: Exchange) -> Node:
    """One name with the other label. What stands inside it stays."""
    other = exchange.get(label_on(part))
    if other is None:
        return part
    if part.op == "index":
        return Node("index", (num(int(other)) if other.isdigit() else sym(other),), part.value)
    base, _, marks = names.split(part.value)
    return replace(part, value=names.join(base, other, marks), span=None)
