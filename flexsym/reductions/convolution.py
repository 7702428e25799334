"""A sum of independent normal, Poisson or like-scaled gamma variables has a law of the same kind."""

from __future__ import annotations

from fractions import Fraction

from flexsym.core.claim import Claim
from flexsym.kernel.balls import constant_value
from flexsym.kernel.derivatives import slope
from flexsym.kernel.domain import degree
from flexsym.kernel.functions import sqrt
from flexsym.kernel.laws import name_of, require
from flexsym.kernel.logic import gap
from flexsym.kernel.terms import BINDERS, ZERO, Node, fresh, make, num, plus, sym, times
from flexsym.reductions.distributions import laws_of
from flexsym.reductions.obligations import Domain, Obligation, Outcome, all_names, reduction
from flexsym.syntax.random_variables import STATISTICS


def _slopes(term: Node, x: str, y: str) -> tuple[Fraction, Fraction] | None:
    """In x and in y, if the term is linear in them with numbers for its coefficients."""
    if term.is_statement or degree(term.put({y: sym(x)}), x) != 1:
        return None
    a, b = (constant_value(slope(term, name)) for name in (x, y))
    return None if a is None or b is None else (a, b)


def combination(operand: Node, x: str, y: str) -> tuple[Fraction, Fraction] | None:
    """The coefficients of the first linear combination of both variables that the operand has."""
    terms = (gap(part) if part.is_relation else part for part in operand.walk())
    return next((found for term in terms if (found := _slopes(term, x, y)) and all(found)), None)


def _in_total(node: Node, x: str, y: str, ratio: Fraction, total: Node) -> Node:
    """With a multiple of the total for each combination. The total is x + ratio*y."""
    if not node.free & {x, y}:
        return node
    if node.is_relation and _slopes(gap(node), x, y):
        return make(node.op, _in_total(gap(node), x, y, ratio, total), ZERO)
    if found := _slopes(node, x, y):
        require(found[1] == ratio * found[0], f"{node} is not a multiple of the total")
        return plus(times(num(found[0]), total), node.put({x: ZERO, y: ZERO}))
    require(node.op not in BINDERS, "a random variable stands under a binder")
    return node.with_args(_in_total(arg, x, y, ratio, total) for arg in node.args)


@reduction
def as_one_variable(claim: Claim, statistic: Node, first: Node, second: Node) -> Outcome:
    """In one expectation, a new variable stands for a combination of two others."""
    (x, y), laws = map(name_of, (first, second)), laws_of(claim)
    found = combination(statistic.args[0], x, y) if statistic.op in STATISTICS and x != y else None
    require(found and not statistic.args[0].has(*STATISTICS), f"{statistic} has no combination of {x} and {y}")
    kinds = {fact.value for fact in claim.assume if fact.op == "drawn" and fact.args[0] in (first, second)}
    (kind, *others), ratio = sorted(kinds), found[1] / found[0]  # type: ignore[index]
    (a, *own), (b, *other) = laws[x].parameters, laws[y].parameters
    require(not others and kind in ("normal", "poisson", "gamma"), "the sum has no law of the same kind")
    if kind == "normal":
        parameters = [a + num(ratio) * b, sqrt(own[0] ** 2 + num(ratio**2) * other[0] ** 2)]
    else:
        require(ratio == 1 and own == other, "it is not a plain sum of variables with one scale")
        parameters = [a + b, *own]
    total = sym(fresh("Z", all_names(claim)))
    merged = statistic.with_args([_in_total(statistic.args[0], x, y, ratio, total)])
    rest = claim.given(Node("drawn", (total, *parameters), kind))
    statement = claim.statement.rewrite(lambda part: merged if part == statistic else part)
    return Outcome([Obligation(rest.about(statement), Domain.KEPT)], trusts=["theorem:convolution"])
