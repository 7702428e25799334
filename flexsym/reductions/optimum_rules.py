"""What an optimum means: some allowed place is at least as good as any other, and for an `argmin` better."""

from __future__ import annotations

from collections.abc import Sequence

from flexsym.core.claim import Claim
from flexsym.kernel.approaches import SIDES, UP, Approach, Branch
from flexsym.kernel.laws import name_of, require
from flexsym.kernel.logic import both, eq, exists, ge, gt, implies, integer, le, lt, ne
from flexsym.kernel.opening import convergence_of, domain_of, whole_names
from flexsym.kernel.smoothness import continuous
from flexsym.kernel.terms import (
    BINDERS,
    ONE,
    OPTIMA,
    SHAPES,
    TRUE,
    ZERO,
    Node,
    conjuncts,
    fresh,
    make,
    sym,
)
from flexsym.reductions.obligations import (
    VALUED,
    Domain,
    Obligation,
    Outcome,
    all_names,
    facts_around,
    marked,
    reduction,
    restated,
    with_range,
    with_value,
)


class Choice:
    """An optimum's problem: `cost` is to be least. `x` is any value that meets `about`, where the cost is defined."""

    def __init__(self, claim: Claim, optimum: Node, *others: Node) -> None:
        require(optimum.op in OPTIMA and not optimum.args[0].has(*VALUED), "it is not an innermost optimum")
        self.is_place, self.facts = optimum.op.startswith("arg"), facts_around(claim, optimum)
        self.name = name = optimum.value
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

    def _by_crossing(self, place: Node, others: Claim, weight: Node, crossing: Node) -> list[Obligation]:
        """The slope has the sign of a rising function, which at the place points away from each other allowed value."""
        x, share = self.x, sym(fresh("lambda", {*others.names, *(place + self.f).free}))
        weight, crossing = (term.put({self.name: x}) for term in (weight, crossing))
        general, inside = self.anywhere.given(self.admits(x)), others.given(self.admits(x))
        between = inside.given(gt(share), lt(share, 1), self.admits(place))
        return [
            Obligation(inside.about(ge((x - place) * self.at(crossing, place)))),
            Obligation(general.about(both(gt(weight), eq(Node("diff", (self.cost,), x.value), weight * crossing)))),
            Obligation(general.about(make("increasing", crossing, x)), Domain.RANGE),
            Obligation(between.about(self.admits(place + share * (x - place)))),
        ]

    def is_best(
        self, place: Node, how: Sequence[Node] = (), facts: Sequence[Node] = (), alone: bool = False
    ) -> list[Obligation]:
        """The place is allowed, and beats any other. With `alone`, it does so strictly even for a `minimum`.

        `how` is empty for a plain comparison. It is 1 if the cost falls up to the place and then rises, and two terms
        if the slope is a positive weight times a rising function.
        """
        allowed, others = Obligation(Claim(self.admits(place), self.facts).given(*facts)), self.anywhere.given(*facts)
        x, cost = self.x, self.cost
        if len(how) == 2:
            return [allowed, *self._by_crossing(place, others, *how)]
        if how:
            left, right = others.given(le(x, place)), others.given(ge(x, place))
            beats = [left.about(make("decreasing", cost, x)), right.about(make("increasing", cost, x))]
        elif self.is_place or alone:
            beats = [others.given(ne(x, place)).about(lt(self.at(cost, place), cost))]
        else:
            beats = [others.about(le(self.at(cost, place), cost))]
        return [allowed, *(Obligation(claim, Domain.RANGE) for claim in beats)]


def _trusts(how: Sequence[Node]) -> list[str]:
    return ["theorem:mean-value"] if len(how) == 2 else []


@reduction
def best_at(claim: Claim, optimum: Node, place: Node, *how: Node) -> Outcome:
    """The optimum is reached at this place. An `argmin` must be reached nowhere else."""
    choice = Choice(claim, optimum, place)
    rest = restated(claim, with_value(claim.statement, optimum, choice.value(place)))
    return Outcome([*choice.is_best(place, how), Obligation(rest)], trusts=_trusts(how))


@reduction
def best_of_neighbours(claim: Claim, optimum: Node, lower: Node) -> Outcome:
    """Over the whole numbers, the cost falls up to `lower`, and rises from the next one on."""
    choice, upper = Choice(claim, optimum, lower), lower + 1
    x, cost, anywhere = choice.x, choice.cost, choice.anywhere
    require(integer(x) in choice.about, "the variable is not a whole number")
    first, second = choice.at(cost, lower), choice.at(cost, upper)
    allowed = both(choice.admits(lower), choice.admits(upper), *([ne(first, second)] if choice.is_place else []))
    falls = anywhere.given(le(x, lower)).about(make("decreasing", cost, x))
    rises = anywhere.given(ge(x, upper)).about(make("increasing", cost, x))
    if choice.is_place:
        value = make("cases", lower, lt(first, second), upper, TRUE)
    else:
        value = make(optimum.op[:3], choice.value(lower), choice.value(upper))
    rest = restated(claim, with_value(claim.statement, optimum, value))
    shapes = (Obligation(shape, Domain.RANGE) for shape in (falls, rises))
    return Outcome([Obligation(Claim(allowed, choice.facts)), *shapes, Obligation(rest)])


@reduction
def best_somewhere(claim: Claim, optimum: Node, best: Node, low: Node, high: Node, *rivals: Node) -> Outcome:
    """A least value exists, at a new variable `best`, of which it is known only that it beats these rivals.

    The range is all that lies from low to high, and the cost is continuous there. Or it has whole numbers from low
    on, and is bounded or has a cost that grows without end.
    """
    require(name_of(best) not in all_names(claim), f"{best} is not a new name")
    choice = Choice(claim, optimum, best, low, high, *rivals)
    x, anywhere = choice.x, choice.anywhere
    around = (part for part in claim.statement.walk() if part != optimum and optimum in part.walk())
    require(not any(part.op in (*BINDERS, *SHAPES, "diff", "derivative") for part in around), "it is under a binder")
    require(not choice.is_place and best.value not in (low + high).free, "it is a place, or its range moves")
    bounds = [ge(x, low)] if high == UP else [ge(x, low), le(x, high)]
    lemmas = [anywhere.about(both(choice.admits(x), *bounds)), Claim(choice.admits(low), choice.facts)]
    if integer(x) not in choice.about:
        require(high != UP, "the range is not bounded")
        lemmas.append(
            Claim(both(choice.admits(x), continuous(choice.cost, x)), _without(choice.facts, x)).given(*bounds)
        )
    elif high == UP:
        lemmas.append(Claim(Approach(x, UP, ZERO).tends(choice.cost, UP), _without(choice.facts, x)))
    beaten = [
        implies([choice.admits(rival)], le(choice.at(choice.cost, best), choice.at(choice.cost, rival)))
        for rival in rivals
    ]
    rest = restated(claim, with_value(claim.statement, optimum, choice.value(best)), choice.admits(best))
    rest = restated(rest, implies(beaten, rest.statement))
    return Outcome([*map(Obligation, lemmas), Obligation(rest)], trusts=["theorem:extreme-value"])


def _without(facts: Sequence[Node], x: Node) -> tuple[Node, ...]:
    return tuple(fact for fact in facts if x.value not in fact.free)


def branch_of(claim: Claim, root: Node, facts: Sequence[Node], parameter: str) -> Branch:
    """How the root moves with a parameter. Its place at each value of that is a member of an unknown sequence."""
    places = Node("index", (sym(parameter),), fresh(root.value + "_at", all_names(claim) | {root.value}))
    return Branch(facts[-1].args[0], root, sym(parameter), places, facts[:-1])


@reduction
def best_at_root(claim: Claim, optimum: Node, root: Node, known: Node, *how: Node) -> Outcome:
    """Some root meets the facts that are `known`, of which the last is `g = 0`, and any that does is best.

    Under a derivative it must be the only best place. Then it is the only such root at each nearby value of the
    parameter, and what is left to prove is the limit of the difference quotient.
    """
    require(name_of(root) not in all_names(claim), f"{root} is not a new name")
    facts = conjuncts(known)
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
        moves = Claim(both(*(branch.has_slope(body, side) for side in SIDES)), choice.facts)
        quotients.append(Obligation(moves.given(*facts, *map(branch.is_only_root, SIDES))))
        return branch.slope_of(body)

    rest = restated(claim, put(claim.statement), *facts)
    existence = Obligation(Claim(exists(root, *facts), choice.facts))
    is_best = choice.is_best(root, how, facts, alone=bool(quotients))
    return Outcome([existence, *is_best, *quotients, Obligation(rest)], trusts=_trusts(how))
