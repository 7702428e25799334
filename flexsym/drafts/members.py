"""Members of sequences as plain names, so that the data `D_1 = 2000` reach a formula in `D_i`."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from flexsym.core import names
from flexsym.kernel.balls import constant_value
from flexsym.kernel.terms import Node, num, plus, sym

MOST_TERMS = 200  # of a sum over members that is written out. A longer one stays a sum


def _terms(total: Node, last: Fraction) -> list[Node]:
    """Those of a sum from its first limit to `last`, or none if there are too many."""
    places = range(int(total.args[1].value), int(last) + 1)
    if places.stop - places.start > MOST_TERMS:
        return []
    return [total.args[0].put({total.value: num(k)}) for k in places]


def _plainly(part: Node) -> Node:
    if part.op == "index" and len(part.args) == 1 and part.args[0].op == "num" and part.args[0].value.denominator == 1:
        base, subscript, marks = names.split(part.value)
        return sym(names.join(base, f"{subscript}{part.args[0].value}", marks))
    is_fixed = part.op == "sum" and part.args[0].has("index") and part.args[1].op == part.args[2].op == "num"
    if is_fixed and (terms := _terms(part, part.args[2].value)):
        return plus(*map(with_plain_members, terms))
    return part


def with_plain_members(term: Node) -> Node:
    """
    >>> from flexsym.syntax.readings import read
    >>> print(with_plain_members(read("x[0] + sum(h[i]*Q[i], (i, 1, 2))")))
    x_0 + (h_1*Q_1 + h_2*Q_2)
    """
    return term.rewrite(_plainly) if term.has("index") else term


def subscripts_in(term: Node) -> set[int]:
    """The numbers that stand as subscripts of members."""
    members = (part.args[0] for part in term.walk() if part.op == "index" and len(part.args) == 1)
    return {int(place.value) for place in members if place.op == "num"}


def with_sums_written_out(term: Node, counts: Mapping[str, Fraction]) -> Node:
    """Each sum over members whose limit is one of `counts`. A member is a choice among cases, by its index."""

    def chosen(part: Node) -> Node:
        tests = part.args[1::2] if part.op == "cases" else ()
        if not tests or any(test.free or test.op != "=" for test in tests):
            return part
        pairs = zip(part.args[::2], tests, strict=True)
        return next((value for value, test in pairs if len({*map(constant_value, test.args)}) == 1), part)

    def written_out(part: Node) -> Node:
        if part.op != "sum" or not part.args[0].has("cases") or part.args[1].op != "num" or part.args[2].op != "sym":
            return part
        terms = _terms(part, counts.get(part.args[2].value, Fraction(-1)))
        return plus(*(one.rewrite(chosen) for one in terms)) if terms else part

    return term.rewrite(written_out) if term.has("sum") else term
