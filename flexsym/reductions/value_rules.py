"""A limit or a derivative of any order has one value if it has any. These rules put that value in."""

from __future__ import annotations

from flexsym.core.claim import Claim, varied
from flexsym.kernel.approaches import SIDES, UP, Approach
from flexsym.kernel.balls import constant_value
from flexsym.kernel.derivatives import slope
from flexsym.kernel.domain import degree
from flexsym.kernel.laws import name_of, require
from flexsym.kernel.logic import both, eq, ge, gt, integer, lt, negated
from flexsym.kernel.opening import convergence_of, domain_of, whole_names, with_derivatives
from flexsym.kernel.terms import BINDERS, ENDLESS, FALSE, ONE, ZERO, Node, num, sym
from flexsym.reductions.obligations import (
    VALUED,
    Domain,
    Obligation,
    Outcome,
    all_names,
    facts_around,
    is_open,
    marked,
    reduction,
    require_ranges,
    restated,
    with_range,
    with_value,
)

MAX_ORDER = 20


def parameter_domain(claim: Claim) -> list[Node]:
    """What the parameters must meet for the claim to be defined."""

    def as_unknown(part: Node) -> Node:
        if part.op == "derivative":
            return Node("apply", part.args[:1], "#")
        return Node("apply", (with_range(part.args[0])[0], *part.args[1:]), "#") if part.op in VALUED else part

    found = domain_of(claim.statement.rewrite(as_unknown), whole_names(claim.assume))
    conditions = (one.condition for one in found if not one.kink and not one.condition.free & varied(claim.statement))
    return [condition for condition in conditions if not any(part.value == "#" for part in condition.walk())]


@reduction
def where_defined(claim: Claim, *conditions: Node) -> Outcome:
    """A claim speaks only of the points at which it is defined."""
    require(set(conditions) <= set(parameter_domain(claim)), "a condition is not one for being defined")
    require(all(condition.free for condition in conditions), "a condition on numbers alone is not left open")
    return Outcome([Obligation(claim.given(*conditions))], where=conditions)


@reduction
def by_sign_of(claim: Claim, term: Node) -> Outcome:
    """A term in the parameters is 0, positive or negative. No limit, optimum or derivative may vary them."""
    moving = {part.value for part in claim.statement.walk() if part.op in ("diff", *BINDERS)} | varied(claim.statement)
    require(not term.free & moving and not claim.statement.has("derivative"), f"{term} is not held fixed")
    cases = (Obligation(claim.given(sign(term))) for sign in (eq, gt, lt))
    return Outcome([Obligation(claim.about(eq(term, term))), *cases])


@reduction
def in_no_case(claim: Claim) -> Outcome:
    """Anything holds where the assumptions contradict each other."""
    return Outcome([Obligation(claim.about(FALSE))])


@reduction
def rewritten(claim: Claim, term: Node, value: Node) -> Outcome:
    """One of two equal terms may stand for the other. A term with no variable is replaced in the assumptions too."""
    require(not term.is_statement and not term.has(*VALUED), f"{term} is not a plain term")
    if not (term + value).free and not (term + value).has("apply", "index"):
        statement, *facts = (with_value(node, term, value) for node in (claim.statement, *claim.assume))
        return Outcome([Obligation(Claim(eq(term, value))), Obligation(Claim(statement, tuple(facts)), Domain.KEPT)])
    rest = restated(claim, with_value(claim.statement, term, value))
    return Outcome([Obligation(Claim(eq(term, value), facts_around(claim, term))), Obligation(rest, Domain.KEPT)])


class Nearing:
    """A limit is taken through the points at which its function is `defined`, and its variable is `allowed`.

    The assumptions on the variable are about the limit only if the claim has that variable nowhere else.
    """

    def __init__(self, claim: Claim, limit: Node) -> None:
        require(limit.op == "limit" and not any(arg.has(*VALUED) for arg in limit.args), "it is not an innermost limit")
        written, place, side = limit.args
        self.facts = facts_around(claim, limit)
        taken = limit.free.union(*(fact.free for fact in (*claim.assume, *self.facts)))
        self.x = marked(limit.value, "prime", all_names(claim)) if limit.value in taken else sym(limit.value)
        renamed, whole = {limit.value: self.x}, limit.value in whole_names(claim.assume)
        require(place in ENDLESS or not whole, "a whole number nears no finite place")
        alone, f = limit.value not in claim.statement.free, written.put(renamed)
        self.allowed = [fact.put(renamed) for fact in claim.assume if alone and limit.value in fact.free]
        domain = domain_of(f, frozenset([self.x.value] if whole else []))
        self.defined = [*(with_derivatives(found.condition) for found in domain), *convergence_of(f)]
        self.f = with_derivatives(f)
        sides = SIDES if side == ZERO else [side]
        if place in ENDLESS:
            sides = [ZERO if whole else num(-1) if place == UP else ONE]
        self.approaches = [Approach(self.x, place, one) for one in sides]

    @property
    def outside(self) -> Node:
        return negated(both(*self.defined, *self.allowed))


@reduction
def limit_is(claim: Claim, limit: Node, *values: Node) -> Outcome:
    """There is a value for each side, or `false` if no point on that side counts. The values must agree."""
    nearing, statements, inside = Nearing(claim, limit), [], list[Node]()
    for approach, value in zip(nearing.approaches, values, strict=True):
        if value == FALSE:
            statements.append(approach.eventually(nearing.outside))
        else:
            statements += [approach.eventually(both(*nearing.defined)), approach.tends(nearing.f, value)]
            inside += map(approach.eventually, nearing.allowed)
    found = list(dict.fromkeys(value for value in values if value != FALSE))
    require(found and not any(nearing.x.value in value.free for value in found), "the limit has no fixed value")
    if len(found) > 1:  # two sides speak against the limit only if both are allowed
        agree = FALSE if set(found) & set(ENDLESS) else eq(*found)
        lemmas = [both(*statements, *inside), agree]
    else:
        lemmas = [both(*statements)]
    rest = restated(claim, with_value(claim.statement, limit, found[0]))
    return Outcome([*(Obligation(Claim(lemma, nearing.facts)) for lemma in lemmas), Obligation(rest)])


def _differentiated(f: Node, x: Node, order: Node) -> Node:
    count = constant_value(order)
    require(count in range(MAX_ORDER + 1), f"{order} is not a small whole number")
    for _ in range(int(count or 0)):
        f = Node("diff", (f,), name_of(x))
    return f


@reduction
def of_known_order(claim: Claim) -> Outcome:
    """A derivative whose order is a number is a repeated one."""

    def repeated(part: Node) -> Node:
        return _differentiated(*part.args) if part.op == "derivative" and not part.args[2].free else part

    return Outcome([Obligation(claim.about(claim.statement.rewrite(repeated)), Domain.KEPT)])


@reduction
def derivative_is(claim: Claim, derivative: Node, n: Node, first: Node, value: Node) -> Outcome:
    """By induction on n, from its first value. Each step of n adds the same number to the order."""
    require(derivative.op == "derivative", f"{derivative} is not a derivative")
    (f, x, order), name = derivative.args, name_of(n)
    require(degree(order, name) == 1 and name not in (f + x + first).free, f"the order is not linear in {n}")
    around = facts_around(claim, derivative)
    facts = tuple(fact for fact in around if is_open(fact, name_of(x)) and name not in fact.free)
    require_ranges(claim.about(derivative), facts)
    counted = integer(n), ge(n, first), integer(first)
    start = eq(_differentiated(f, x, order.put({name: first})), value.put({name: first}))
    step = eq(_differentiated(value, x, slope(order, name)), value.put({name: n + 1}))
    lemmas = [Claim(both(*counted), around), Claim(start, facts), Claim(step, facts).given(*counted[:2])]
    rest = restated(claim, with_value(claim.statement, derivative, value))
    return Outcome([*map(Obligation, lemmas), Obligation(rest)])
