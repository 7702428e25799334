"""A limit, an optimum or a derivative of any order has one value if it has any. These rules put that value in."""

from __future__ import annotations

from collections.abc import Sequence

from flexsym.core.claim import Claim, varied
from flexsym.kernel.approaches import SIDES, UP, Approach, Branch
from flexsym.kernel.balls import constant_value
from flexsym.kernel.derivatives import slope
from flexsym.kernel.domain import degree
from flexsym.kernel.laws import name_of, require
from flexsym.kernel.logic import both, eq, exists, ge, integer, le, lt, ne, negated
from flexsym.kernel.opening import convergence_of, domain_of, whole_names, with_derivatives
from flexsym.kernel.terms import BINDERS, ENDLESS, FALSE, ONE, OPTIMA, SHAPES, ZERO, Node, fresh, make, num, sym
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


class Choice:
    """An optimum's problem: `cost` is to be least. `x` is any value that meets `about`, where the cost is defined."""

    def __init__(self, claim: Claim, optimum: Node, *others: Node) -> None:
        require(optimum.op in OPTIMA and not optimum.args[0].has(*VALUED), "it is not an innermost optimum")
        self.is_place, self.facts, name = optimum.op.startswith("arg"), facts_around(claim, optimum), optimum.value
        elsewhere = claim.statement.free.union(*(other.free for other in others))
        self.x = marked(name, "prime", all_names(claim) | elsewhere) if name in elsewhere else sym(name)
        self.f, own = with_range(optimum.args[0].put({name: self.x}))
        self.about = [fact.put({name: self.x}) for fact in claim.assume if name in fact.free] + own
        self.cost = self.f if "min" in optimum.op else -self.f
        self.anywhere = Claim(eq(ONE, ONE), self.facts).given(*self.about)

    def at(self, term: Node, place: Node) -> Node:
        return term.put({self.x.value: place})

    def value(self, place: Node) -> Node:
        return place if self.is_place else self.at(self.f, place)

    def admits(self, place: Node) -> Node:
        """That the place is allowed, and that the function is defined there."""
        restrictions = domain_of(self.f, whole_names(self.anywhere.assume))
        domain = [found.condition for found in restrictions if not found.kink]
        if len(domain) < len(restrictions) or convergence_of(self.f):
            domain.append(eq(self.f, self.f))  # whose proof leaves a kink or a doubtful convergence open
        conditions = [self.at(condition, place) for condition in dict.fromkeys([*self.about, *domain])]
        return both(*conditions) if conditions else eq(place, place)

    def is_best(self, place: Node, way: Node, facts: Sequence[Node] = (), alone: bool = False) -> list[Obligation]:
        """The place is allowed, and beats any other. If `way` is 1, that is since the cost falls to it, then rises."""
        allowed, others = Obligation(Claim(self.admits(place), self.facts).given(*facts)), self.anywhere.given(*facts)
        if way == ONE:
            left, right = others.given(le(self.x, place)), others.given(ge(self.x, place))
            beats = [
                left.about(make("decreasing", self.cost, self.x)),
                right.about(make("increasing", self.cost, self.x)),
            ]
        elif self.is_place or alone:
            beats = [others.given(ne(self.x, place)).about(lt(self.at(self.cost, place), self.cost))]
        else:
            beats = [others.about(le(self.at(self.cost, place), self.cost))]
        return [allowed, *(Obligation(claim, Domain.RANGE) for claim in beats)]


@reduction
def best_at(claim: Claim, optimum: Node, way: Node, place: Node) -> Outcome:
    """The optimum is reached at this place. An `argmin` must be reached nowhere else."""
    choice = Choice(claim, optimum, place)
    rest = restated(claim, with_value(claim.statement, optimum, choice.value(place)))
    return Outcome([*choice.is_best(place, way), Obligation(rest)])


def branch_of(claim: Claim, root: Node, facts: Sequence[Node], parameter: str) -> Branch:
    """How the root moves with a parameter. Its place at each value of that is a member of an unknown sequence."""
    places = Node("index", (sym(parameter),), fresh(root.value + "_at", all_names(claim) | {root.value}))
    return Branch(facts[-1].args[0], root, sym(parameter), places, facts[:-1])


@reduction
def best_at_root(claim: Claim, optimum: Node, way: Node, root: Node, *facts: Node) -> Outcome:
    """Some root meets the facts, of which the last is `g = 0`, and any that does is best.

    Under a derivative it must be the only best place. Then it is the only such root at each nearby value of the
    parameter, and what is left to prove is the limit of the difference quotient.
    """
    require(name_of(root) not in all_names(claim), f"{root} is not a new name")
    require(facts and facts[-1] == eq(facts[-1].args[0]), "the last fact is not an equation with 0 on its right")
    choice, quotients = Choice(claim, optimum, root, *facts), list[Obligation]()

    def put(node: Node) -> Node:
        if node == optimum:
            return choice.value(root)
        if optimum not in node.walk():
            return node
        require(node.op not in (*BINDERS, *SHAPES, "derivative"), "a root with no formula stands under a binder")
        if node.op != "diff":
            return node.with_args(map(put, node.args))
        body, branch = put(node.args[0]), branch_of(claim, root, facts, node.value)
        require(not body.has(*VALUED), "another limit or optimum stands under the derivative")
        known = Claim(both(*(branch.has_slope(body, side) for side in SIDES)), choice.facts)
        quotients.append(Obligation(known.given(*facts, *map(branch.is_only_root, SIDES))))
        return branch.slope_of(body)

    rest = restated(claim, put(claim.statement), *facts)
    existence = Obligation(Claim(exists(root, *facts), choice.facts))
    return Outcome([existence, *choice.is_best(root, way, facts, alone=bool(quotients)), *quotients, Obligation(rest)])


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
    counted = integer(n), ge(n, first), integer(first)
    start = eq(_differentiated(f, x, order.put({name: first})), value.put({name: first}))
    step = eq(_differentiated(value, x, slope(order, name)), value.put({name: n + 1}))
    lemmas = [Claim(both(*counted), around), Claim(start, facts), Claim(step, facts).given(*counted[:2])]
    rest = restated(claim, with_value(claim.statement, derivative, value))
    return Outcome([*map(Obligation, lemmas), Obligation(rest)])
