"""A shape compares a function at points that the assumptions allow, with the other symbols held fixed."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from flexsym.core.claim import Claim, varied
from flexsym.kernel.laws import name_of, require
from flexsym.kernel.logic import any_of, both, eq, ge, gt, le, lt, ne
from flexsym.kernel.opening import domain_of, whole_names
from flexsym.kernel.smoothness import continuous
from flexsym.kernel.terms import ONE, SHAPES, Node, conjuncts, fresh, make, sym, times
from flexsym.reductions.distributions import at_any_outcome
from flexsym.reductions.obligations import VALUED, Domain, Obligation, Outcome, all_names, marked, reduction, restated
from flexsym.syntax.short_notation import determinant

MAX_VARIABLES = 4
_OPPOSITE = {"convex": "concave", "concave": "convex", "increasing": "decreasing", "decreasing": "increasing"}


class Pair:
    """Two allowed points, and a third between them. `about` has the assumptions on the variables."""

    def __init__(self, claim: Claim) -> None:
        require(claim.statement.op in SHAPES, "the claim is not one shape")
        self.claim, self.op, (self.f, *self.variables) = claim, claim.statement.op, claim.statement.args
        self.is_monotone = self.op in ("increasing", "decreasing")
        self.names, taken = frozenset(map(name_of, self.variables)), all_names(claim)
        require(len(self.names) == len(self.variables), "the variables are not distinct")
        require(len(self.names) == 1 or (self.names and not self.is_monotone), "the number of variables is wrong")
        self.about = [fact for fact in claim.assume if fact.free & self.names]
        moved = self.names.union(*(fact.free for fact in self.about)) & varied(self.f)
        require(not moved, "the range of a limit or an optimum moves with the variable of the shape")
        require(not any(fact.has("drawn", "E", "Var", "Pr") for fact in self.about), "a law moves with the variable")
        self.other: dict[str, Node] = {}
        for x in self.variables:
            self.other[x.value] = marked(x.value, "prime", taken | {one.value for one in self.other.values()})
        self.weight = sym(fresh("lambda", taken))
        self.between = {x.value: (1 - self.weight) * x + self.weight * self.other[x.value] for x in self.variables}

    def region(self) -> list[Node]:
        """The conditions on the variables, with those for the function to be defined, if it is a plain one."""
        found = [] if self.f.has(*VALUED) else domain_of(self.f, whole_names(self.claim.assume))
        domain = [one.condition for one in found if not one.kink and one.condition.op != "forall"]
        domain = [condition for condition in domain if condition.free]
        return list(dict.fromkeys([*self.about, *domain]))


@reduction
def each_part(claim: Claim) -> Outcome:
    """A conjunction holds if each part does."""
    return Outcome([Obligation(restated(claim, part), Domain.KEPT) for part in conjuncts(claim.statement)])


@reduction
def by_comparison(claim: Claim) -> Outcome:
    """This is what a shape means.

    >>> from flexsym.syntax.claims import read_claim
    >>> found = by_comparison(read_claim("increasing(x^2, x)", "x > 0").claims[0]).obligations[0].claim
    >>> str(found.statement), [str(fact) for fact in found.assume]
    ('x^2 < x_prime^2', ['x > 0', 'x_prime > 0', 'x < x_prime'])
    """
    pair = Pair(claim)
    f, weight, two = pair.f, pair.weight, claim.given(*(fact.put(pair.other) for fact in pair.about))
    if pair.is_monotone:
        (x,) = pair.variables
        compared = two.given(lt(x, x.put(pair.other))).about(
            (lt if pair.op == "increasing" else gt)(f, f.put(pair.other))
        )
    else:
        three = two.given(gt(weight), lt(weight, 1), *(fact.put(pair.between) for fact in pair.about))
        chord = (1 - weight) * f + weight * f.put(pair.other)
        compared = three.about((le if pair.op == "convex" else ge)(f.put(pair.between), chord))
    return Outcome([Obligation(compared, Domain.KEPT)])


def signs_of_derivatives(pair: Pair) -> list[Node]:
    """A matrix of second derivatives is positive semidefinite if none of its principal minors is negative."""
    if pair.is_monotone:
        return [(gt if pair.op == "increasing" else lt)(Node("diff", (pair.f,), pair.variables[0].value))]
    require(len(pair.variables) <= MAX_VARIABLES, "there are too many variables")
    signs = []
    for size in range(1, len(pair.variables) + 1):
        for chosen in combinations([x.value for x in pair.variables], size):
            minor = determinant([[Node("diff", (Node("diff", (pair.f,), a),), b) for b in chosen] for a in chosen])
            signs.append(le(minor) if pair.op == "concave" and size % 2 else ge(minor))
    return signs


@reduction
def by_derivatives(claim: Claim, *inner: Node) -> Outcome:
    """By the mean value theorem, on the segment from one point to the other. `inner` holds strictly between them.

    The derivatives exist where `inner` holds. Unless that is the whole region, the function is continuous at the ends.
    """
    pair = Pair(claim)
    region, fixed = pair.region(), [fact for fact in claim.assume if fact not in pair.about]
    outside = [condition for condition in region if not condition.free & pair.names]
    require(all(c.free <= {*claim.names} - varied(pair.f) for c in inner), "a condition has a variable of its own")
    signs = [Claim(sign).given(*fixed, *outside, *inner) for sign in signs_of_derivatives(pair)]
    differ = any_of(*(ne(x, x.put(pair.other)) for x in pair.variables))
    ends = claim.given(*region, *(c.put(pair.other) for c in region), differ, gt(pair.weight), lt(pair.weight, 1))
    between, lemmas = list(inner), []
    if not set(inner) <= set(region):
        between += region
        lemmas.append(claim.given(*region).about(both(eq(ONE, ONE), *(continuous(pair.f, x) for x in pair.variables))))
    if between:
        lemmas.append(ends.about(both(*(condition.put(pair.between) for condition in between))))
    where = [condition for condition in region if condition not in pair.about]
    return Outcome(list(map(Obligation, [*signs, *lemmas])), where, ["theorem:mean-value"])


def _factors(f: Node, names: frozenset[str]) -> tuple[Node, Node]:
    """The factor that is free of the variables, and the other."""
    if f.op == "div":
        require(not f.args[1].free & names, "the divisor moves")
        return 1 / f.args[1], f.args[0]
    moving = [factor for factor in f.args if factor.free & names]
    require(len(moving) == 1, "several factors move")
    return times(*(factor for factor in f.args if not factor.free & names)), moving[0]


@reduction
def by_shapes_of_parts(claim: Claim, sign: Node) -> Outcome:
    """Sums, expectations and positive multiples keep a shape, and `max` keeps any but concavity.

    `sign` is 1 if a constant factor is positive, and otherwise it is negative.
    """
    pair = Pair(claim)
    f, op, lemmas, base = pair.f, pair.op, [], claim
    parts: Sequence[Node] = f.args
    require(f.free & pair.names, "the function is constant")
    if f.op == "add":
        parts = [term for term in f.args if term.free & pair.names]
    elif f.op == "neg":
        op = _OPPOSITE[op]
    elif f.op in ("mul", "div"):
        factor, moving = _factors(f, pair.names)
        parts, op = [moving], op if sign == ONE else _OPPOSITE[op]
        lemmas = [claim.about((gt if pair.is_monotone else ge)(factor if sign == ONE else -factor))]
    elif f.op == "E":
        base = at_any_outcome(claim)
    elif f.op == "abs" and op == "convex":
        parts = [f.args[0], -f.args[0]]
    else:
        require(f.op in ("min", "max") and op != {"max": "concave", "min": "convex"}[f.op], f"{f} has no such parts")
    shapes = [restated(base, make(op, part, *pair.variables)) for part in parts]
    return Outcome([Obligation(one, Domain.KEPT) for one in (*lemmas, *shapes)])
