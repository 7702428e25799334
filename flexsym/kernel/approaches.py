"""The laws of limits. They speak of two kinds of statement, each of which binds a variable that nears a place.

`eventually(S)` says that S holds at all values near enough to the place, and `tends(f, v)` that f tends to v, which may
be infinite. A finite place is neared from above if the side is 1, and otherwise from below. An infinite place is neared
through the whole numbers if the side is 0, and otherwise through the reals.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flexsym.kernel.derivatives import slope
from flexsym.kernel.functions import FUNCTIONS, exp, factorial
from flexsym.kernel.laws import Implication, law, name_of, require
from flexsym.kernel.logic import (
    any_of,
    both,
    converges,
    eq,
    exists,
    for_all,
    gap,
    ge,
    gt,
    integer,
    le,
    lt,
    ne,
    new_variables,
    related,
)
from flexsym.kernel.ranged import within
from flexsym.kernel.smoothness import continuous, differentiable
from flexsym.kernel.terms import ENDLESS, FALSE, INFINITY, ONE, PI, TRUE, ZERO, Node, fresh, num, plus, sym, times

UP, DOWN = INFINITY, -INFINITY
SIDES: Sequence[Node] = (ONE, num(-1))
_ALWAYS_CONTINUOUS = ("add", "mul", "neg", "abs", "sqrt", "min", "max", "apply")
# The limit of a function where its argument goes to an infinity.
AT_INFINITY = {
    **{("neg", UP): DOWN, ("neg", DOWN): UP, ("abs", UP): UP, ("abs", DOWN): UP, ("sqrt", UP): UP},
    **{("exp", UP): UP, ("exp", DOWN): ZERO, ("log", UP): UP, ("lambertw", UP): UP},
    **{("erf", UP): ONE, ("erf", DOWN): num(-1), ("atan", UP): PI / 2, ("atan", DOWN): -PI / 2},
    **{("sign", UP): ONE, ("sign", DOWN): num(-1), ("floor", UP): UP, ("floor", DOWN): DOWN},
}


class Approach(NamedTuple):
    x: Node
    place: Node
    side: Node

    @property
    def is_whole(self) -> bool:
        return self.place in ENDLESS and self.side == ZERO

    def eventually(self, statement: Node) -> Node:
        return Node("eventually", (statement, self.place, self.side), self.x.value)

    def tends(self, f: Node, value: Node) -> Node:
        return Node("tends", (f, self.place, self.side, value), self.x.value)

    def on_side(self, t: Node) -> list[Node]:
        if self.place in ENDLESS:
            return [integer(t)] if self.is_whole else []
        return [gt(t, self.place) if self.side == ONE else lt(t, self.place)]


def approach_of(op: str, *statements: Node) -> Approach:
    """The one that all these statements share."""
    require(all(one.op == op for one in statements), f"that is not a statement of the kind {op}")
    found = {Approach(sym(one.value), *one.args[1:3]) for one in statements}
    require(len(found) == 1, "the statements near different places")
    require(
        all(one.value not in arg.free for one in statements for arg in one.args[1:]), "a bound name is used outside"
    )
    return found.pop()


def sign_of_value(value: Node) -> Node:
    """A term with the sign of a value that may be infinite."""
    return {UP: ONE, DOWN: num(-1)}.get(value, value)


def _same(u: Node, v: Node) -> Node:
    if u in ENDLESS or v in ENDLESS:
        return TRUE if u == v else FALSE
    return eq(u, v)


@law("what holds near the place")
def eventually_by(goal: Node, *known: Node) -> Implication:
    """Near enough, all that is known holds at once."""
    approach = approach_of("eventually", goal, *known)
    t = sym(fresh("t", approach.place.free.union(*(one.args[0].free for one in (goal, *known)))))
    wanted, *facts = (one.args[0].put({goal.value: t}) for one in (goal, *known))
    return Implication([*known, for_all(t, [*approach.on_side(t), *facts], wanted)], goal)


@law("a function ends up on the same side of 0 as its limit")
def eventual_sign(limit: Node) -> Implication:
    """By the definition of a limit."""
    approach, f, value = approach_of("tends", limit), limit.args[0], sign_of_value(limit.args[3])
    return Implication([limit, ne(value)], approach.eventually(gt(f * value)))


@law("the limit of the variable, or of a constant")
def plain_limit(goal: Node) -> Implication:
    """By the definition of a limit."""
    approach, f = approach_of("tends", goal), goal.args[0]
    require(f == approach.x or goal.value not in f.free, f"{f} is not the variable or a constant")
    return Implication([_same(approach.place if f == approach.x else f, goal.args[3])], goal)


def _of_finite_parts(approach: Approach, f: Node, values: list[Node], target: Node) -> list[Node]:
    if target in ENDLESS and f.op == "div":
        way = sign_of_value(target) * values[0] * f.args[1]
        return [eq(values[1]), approach.eventually(gt(way))]
    if target == DOWN and f.op == "log":
        return [eq(values[0]), approach.eventually(ne(f.args[0]))]
    conditions = [_same(f.with_args(values), target)]
    if f.op == "div":
        conditions.append(ne(values[1]))
    elif f.op == "pow":
        fixed = approach.x.value not in f.args[1].free
        conditions.append(any_of(ne(values[0]), ge(values[1])) if fixed else gt(values[0]))
    elif f.op in FUNCTIONS and FUNCTIONS[f.op].derivative and f.op not in _ALWAYS_CONTINUOUS:
        conditions += [*FUNCTIONS[f.op].domain(*values), *FUNCTIONS[f.op].kinks(*values)]
    elif f.op not in _ALWAYS_CONTINUOUS:
        conditions.append(FALSE)
    return conditions


def _of_infinite_parts(approach: Approach, f: Node, values: list[Node], target: Node) -> list[Node]:
    signs, way = list(map(sign_of_value, values)), sign_of_value(target)
    if f.op == "add":
        return [_same(value, target) for value in values if value in ENDLESS]
    if f.op == "mul" and target in ENDLESS:
        return [gt(times(way, *signs))]
    if f.op == "div" and values[0] not in ENDLESS:
        return [_same(ZERO, target)]
    if f.op == "div" and values[1] not in ENDLESS and target in ENDLESS:
        return [approach.eventually(gt(way * signs[0] * f.args[1]))]
    if f.op == "pow" and approach.x.value not in f.args[1].free and values[0] == UP and target in (UP, ZERO):
        return [related(f.args[1], ">" if target == UP else "<")]
    return [_same(AT_INFINITY[f.op, values[0]], target) if (f.op, values[0]) in AT_INFINITY else FALSE]


@law("the limit of each part")
def limit_of_parts(goal: Node, *parts: Node) -> Implication:
    """An operation is continuous at the limits of its arguments, or follows the usual arithmetic of the infinities."""
    approach, f = approach_of("tends", goal, *parts), goal.args[0]
    require(parts and f.args == tuple(part.args[0] for part in parts), f"these are not the parts of {f}")
    values = [part.args[3] for part in parts]
    of_parts = _of_infinite_parts if any(value in ENDLESS for value in values) else _of_finite_parts
    return Implication([*parts, both(*of_parts(approach, f, values, goal.args[3]))], goal)


@law("equal functions have one limit")
def limit_of_equal(goal: Node, other: Node) -> Implication:
    """A limit depends only on the values near the place."""
    equal = approach_of("tends", goal, other).eventually(eq(goal.args[0], other.args[0]))
    return Implication([other, equal, _same(goal.args[3], other.args[3])], goal)


@law("a change of variable")
def limit_by_substitution(inner: Node, outer: Node) -> Implication:
    """The inner function nears the outer one's place, and stays on its side."""
    approach, further = approach_of("tends", inner), approach_of("tends", outer)
    u = inner.args[0]
    require(inner.value not in outer.free, f"the outer function depends on {inner.value}")
    hypotheses = [inner, outer, _same(inner.args[3], further.place), approach.eventually(both(*further.on_side(u)))]
    return Implication(hypotheses, approach.tends(outer.args[0].put({outer.value: u}), outer.args[3]))


@law("l'Hôpital's rule", theorem="l'hopital")
def lhopital(goal: Node, below: Node) -> Implication:
    """For a quotient whose parts both tend to 0, or whose denominator tends to an infinity."""
    approach, f = approach_of("tends", goal, below), goal.args[0]
    require(f.op == "div" and f.args[1] == below.args[0], f"that is not the denominator of {f}")
    require(not approach.is_whole, "a sequence has no derivative")
    slopes = [slope(part, goal.value) for part in f.args]
    smooth = approach.eventually(both(*(differentiable(part, approach.x) for part in f.args), ne(slopes[1])))
    hypotheses = [below, smooth, approach.tends(slopes[0] / slopes[1], goal.args[3])]
    if below.args[3] not in ENDLESS:
        hypotheses += [eq(below.args[3]), approach.tends(f.args[0], ZERO)]
    return Implication(hypotheses, goal)


@law("the squeeze theorem", theorem="squeeze")
def squeezed(f: Node, bound: Node) -> Implication:
    """What is no larger in size than something that tends to 0 tends to 0."""
    approach = approach_of("tends", bound)
    smaller = approach.eventually(le(f**2, bound.args[0] ** 2))
    return Implication([bound, _same(bound.args[3], ZERO), smaller], approach.tends(f, ZERO))


@law("the ratio test", theorem="ratio-test")
def ratio_test(f: Node, ratio: Node) -> Implication:
    """From some place on, each term of the sequence is at most a fixed fraction of the one before, in size."""
    approach, value = approach_of("tends", ratio), ratio.args[3]
    require(approach.is_whole and approach.place == UP, "it is not a sequence")
    steps = approach.eventually(eq(f.put({ratio.value: approach.x + 1}), ratio.args[0] * f))
    return Implication([ratio, FALSE if value in ENDLESS else lt(value**2, 1), steps], approach.tends(f, ZERO))


@law("the exponential series")
def exponential_series(series: Node, x: Node, shift: Node, *weights: Node) -> Implication:
    """With n = k + shift, the kth term is x^n/n! times a polynomial that has these weights for 1, n, n*(n - 1), ...

    Over all n from 0, each such falling power only moves the terms along, and so gives a power of x times exp(x).
    """
    require(series.op == "sum" and series.args[2] == UP and series.args[1] not in ENDLESS, f"{series} is not a series")
    (n,), first = new_variables(["n"], series, x, shift, *weights), series.args[1] + shift
    falling = plus(*(times(weight, *(n - k for k in range(order))) for order, weight in enumerate(weights)))
    term = falling * x**n / factorial(n)
    each = for_all(n, [integer(n), ge(n, first)], eq(series.args[0].put({series.value: n - shift}), term))
    whole = plus(*(times(weight, *[x] * order) for order, weight in enumerate(weights))) * exp(x)
    total = eq(series, whole - Node("sum", (term, ZERO, first - 1), n.value))
    return Implication([both(integer(shift), integer(first), ge(first)), each], both(converges(series), total))


@law("the intermediate value theorem, on an open range", theorem="intermediate-value")
def root_between_ends(start: Node, end: Node) -> Implication:
    """A continuous function that is negative near the lower end and positive near the upper one is 0 between them."""
    x, low, _ = first = approach_of("eventually", start)
    high, g = approach_of("eventually", end).place, start.args[0].args[0]
    require(start == first._replace(side=ONE).eventually(lt(g)) and low != UP, "it is not negative above the lower end")
    require(end == Approach(x, high, num(-1)).eventually(gt(g)) and high != DOWN, "it is not positive below the other")
    inside = within("integral", x, low, high)
    ordered = TRUE if low in ENDLESS or high in ENDLESS else lt(low, high)
    return Implication([start, end, ordered, for_all(x, inside, continuous(g, x))], exists(x, *inside, eq(g)))


@law("a series is the limit of its partial sums")
def partial_sums(series: Node, value: Node) -> Implication:
    """By definition."""
    n = sym(fresh("n", series.free | value.free))
    require(series.op == "sum" and series.args[2] == UP and series.args[1] not in ENDLESS, f"{series} is not a series")
    partial = series.with_args((*series.args[:2], n))
    return Implication([Approach(n, UP, ZERO).tends(partial, value)], both(converges(series), eq(series, value)))


class Branch(NamedTuple):
    """x is a root of g at the present value of the parameter h. `places` is a term in h, which need not be smooth.

    `margins` are strict relations in x and h, which mark out the roots that count.
    """

    g: Node
    x: Node
    h: Node
    places: Node
    margins: Sequence[Node]

    def _nearby(self, *terms: Node) -> list[Node]:
        """Variables for a nearby value of the parameter, and for any root there."""
        return new_variables(["t", "y"], self.g, self.x, self.h, self.places, *self.margins, *terms)

    def _moved(self, term: Node, x: Node, h: Node) -> Node:
        return term.put({name_of(self.x): x, name_of(self.h): h})

    def is_only_root(self, side: Node) -> Node:
        """That near h, on this side of it, no root counts but the one that `places` gives."""
        t, y = self._nearby()
        counts = [self._moved(fact, y, t) for fact in (*self.margins, eq(self.g))]
        return Approach(t, self.h, side).eventually(for_all(y, counts, eq(y, self._moved(self.places, self.x, t))))

    def slope_of(self, body: Node) -> Node:
        """The derivative in h of a term in x and h, as x follows the root."""
        x, h = name_of(self.x), name_of(self.h)
        return slope(body, h) - slope(body, x) * slope(self.g, h) / slope(self.g, x)

    def has_slope(self, body: Node, side: Node) -> Node:
        """That its difference quotient tends to that derivative."""
        t, _ = self._nearby(body)
        change = self._moved(body, self._moved(self.places, self.x, t), t) - body
        return Approach(t, self.h, side).tends(change / (t - self.h), self.slope_of(body))


@law("the implicit function theorem", theorem="implicit-function")
def implicit_function(body: Node, side: Node, g: Node, x: Node, h: Node, places: Node, *margins: Node) -> Implication:
    """A smooth curve of roots passes through a simple root. It stays inside the margins, so it is `places`."""
    require(x != h, "the root is the parameter")
    require(all(margin.op in ("<", ">", "!=") for margin in margins), "a margin is not a strict relation")
    branch, terms = Branch(g, x, h, places, margins), (g, body, *map(gap, margins))
    smooth = both(*(differentiable(term, variable) for term in terms for variable in (x, h)))
    hypotheses = [eq(g), both(*margins), smooth, ne(slope(g, name_of(x))), branch.is_only_root(side)]
    return Implication(hypotheses, branch.has_slope(body, side))
