"""An inequality in one variable, however tight: Taylor models where it has room, and slopes where the sides touch.

The range is cut at each place where the sides touch, so that this happens only at the end of a piece. If f(a) = 0, then
f > 0 just after a provided that its slope is. That is a goal of the same kind, and some derivative is not 0 at a.
Far out, the same descent ends once the slope's largest term outweighs the rest on the whole tail.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial

from flexsym.kernel import analysis, rules
from flexsym.kernel.arithmetic import fraction
from flexsym.kernel.balls import value_of
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.checker import Proof
from flexsym.kernel.functions import atan
from flexsym.kernel.logic import SIGNS, gap, ge, gt, le, lt, negated, related
from flexsym.kernel.polynomials import Ring, cancelled, factored, monomials
from flexsym.kernel.terms import INEQUALITIES, PI, RANGES, Node, num, plus, sym
from flexsym.prover.expansions import linear_root, subterms
from flexsym.prover.goals import Prover, Sign, Tactic, aside, noted
from flexsym.prover.numerics.taylor_cuts import exact_root, is_positive_at, size_at, taylor_cuts
from flexsym.prover.numerics.variable_ranges import exact_end, region_of, side_of
from flexsym.prover.tactics.case_splits import in_case
from flexsym.prover.tactics.connectives import by_structure
from flexsym.prover.tactics.coverings import covering, on_box
from flexsym.prover.tactics.factors import drop_signed_factors, from_reduced
from flexsym.prover.tactics.generalising import as_a_case
from flexsym.prover.tactics.monotonicity import above, by_zero_slope
from flexsym.prover.tactics.real_arithmetic import by_z3
from flexsym.prover.tactics.side_conditions import answers

MOST_SLOPES = 16
REACHES = (Fraction(1, 64), Fraction(1, 4096))  # of the piece beside a place where the sides touch
TAILS = (8, 64, 1024)  # where a tail may start
LARGE = 600  # nodes of a slope; beyond that, each further one is larger and no easier
SMALL = 150  # nodes of a term that z3 is asked about


def _variable(goal: Node) -> Node:
    (name,) = goal.free
    return sym(name)


def _reducing(tactic: Tactic) -> Tactic:
    """The tactic, for the goal `f > 0` or `f >= 0` that is left once the factors of known sign are dropped."""

    def reducing(prover: Prover, goal: Node) -> Proof | None:
        reduced = drop_signed_factors(prover, goal)
        return from_reduced(prover, goal, reduced, tactic if len(reduced.rest.term.free) == 1 else Prover.holds)

    return reducing


def _by_cuts(prover: Prover, goal: Node) -> Proof | Fraction | None:
    """A proof by Taylor models alone, or else a place where they fail."""
    x = _variable(goal)
    side = side_of(prover.context, x)
    cuts = taylor_cuts(goal.args[0], x, side, prover.budget)
    return cuts if isinstance(cuts, Fraction) else covering(prover, "taylor", region_of({x.value: side}), cuts)


def _has_room(prover: Prover, f: Node, x: Node, way: int) -> bool:
    """Whether f is positive at one end of its range, and still is once that end is rounded outwards."""
    side = side_of(prover.context, x)
    ends = (side.low if way > 0 else side.high, exact_end(prover.context, x, way))
    return all(is_positive_at(f, x, end) for end in ends)


def _by_slope(prover: Prover, goal: Node, way: int, then: Tactic) -> Proof | None:
    """f is not negative at one end of its range, and `then` shows that it rises from there. `way` leads inwards."""
    f, x = goal.args[0], _variable(goal)
    side = side_of(prover.context, x)
    anchor = exact_end(prover.context, x, way)
    far = side.high if way > 0 else side.low
    value = f.put({x.value: anchor})
    if (start := prover.holds(ge(value))) is None:
        return None

    def on_range(inside: Prover, statement: Node, tactic: Tactic) -> Proof | None:
        if len(statement.free) != 1:
            return None if statement.free else inside.holds(statement)
        t = _variable(statement)
        strictly, weakly, short = (gt, ge, le) if way > 0 else (lt, le, ge)
        facts = [strictly(t, anchor) if inside.holds(strictly(t, anchor)) else weakly(t, anchor)]
        if far < math.inf:
            facts.append(short(t, far))
        return as_a_case(inside, statement, statement, facts, {}, tactic)

    def smooth(same: Prover, condition: Node) -> Proof | None:
        return same.holds(condition) or by_structure(same, condition, partial(on_range, tactic=Prover.prove))

    law = analysis.rises_strictly if goal.op == ">" else analysis.rises
    citation = law(f, x, anchor, x) if way > 0 else law(-f, x, x, anchor)
    rising = partial(by_structure, then=partial(on_range, tactic=_reducing(then)))
    first: list[Tactic] = [aside(Prover.holds), aside(smooth), aside(smooth), rising]
    conclude = partial(Prover.use, citation=citation, first=first, then=partial(above, value=value))
    return prover.having({ge(value): start}, goal, conclude)


def _beside_an_end(prover: Prover, goal: Node, way: int, slopes: int = MOST_SLOPES) -> Proof | None:
    """On a short range, at one end of which f may be 0 or have no value."""
    f, x = goal.args[0], _variable(goal)
    side, end = side_of(prover.context, x), exact_end(prover.context, x, way)
    if size_at(f, x, end) is None:
        far = related(f.put({x.value: end + way / x}), goal.op)
        start = gt(x, math.floor(1 / (side.high - side.low)) - 1)
        return as_a_case(prover, goal, far, [start], {x.value: way / (x - end)}, _in_a_tail)
    if _has_room(prover, f, x, way) and isinstance(proof := _by_cuts(prover, goal), Proof):
        return proof
    if not slopes:
        return None
    return _by_slope(prover, goal, way, partial(_beside_an_end, way=way, slopes=slopes - 1))


def _by_intervals(prover: Prover, goal: Node) -> Proof | None:
    x = _variable(goal)
    with suppress(GiveUp):
        prover.budget.spend("steps", goal.size / 4)
        return on_box(prover, goal, Sign.of(goal).term, {x.value: side_of(prover.context, x)}, most=12)
    return None


def _by_largest_term(prover: Prover, goal: Node) -> Proof | None:
    """Divide by the term that is largest far out, so that intervals can bound each of the others."""
    x, terms = _variable(goal), monomials(goal.args[0])
    far = 1_000 * side_of(prover.context, x).low
    sizes = {m: size for _, m in terms if prover.context.knows(gt(m)) and (size := size_at(m, x, far)) is not None}
    if not sizes:
        return None
    largest = max(sizes, key=lambda monomial: sizes[monomial].mid())
    scaled = Sign(plus(*(cancelled(c * monomial / largest) for c, monomial in terms)), goal.op)
    reduced = drop_signed_factors(prover, goal)._replace(scale=largest, rest=scaled)
    return from_reduced(prover, goal, reduced, _by_intervals)


def _by_descent(prover: Prover, goal: Node, slopes: int = MOST_SLOPES) -> Proof | None:
    f, x = goal.args[0], _variable(goal)
    places = (side_of(prover.context, x).low * 10**power for power in (1, 3, 6))
    if f.size > LARGE or any((size := size_at(f, x, place)) is not None and size < 0 for place in places):
        return None
    if proof := _by_largest_term(prover, goal):
        return proof
    return _by_slope(prover, goal, 1, partial(_by_descent, slopes=slopes - 1)) if slopes else None


def _by_reciprocal(prover: Prover, goal: Node) -> Proof | None:
    """If f(1/x) is smooth at 0 once its denominator is cleared, the tail becomes a short range."""
    f, x = goal.args[0], _variable(goal)
    near = related(f.put({x.value: 1 / x}), goal.op)
    facts = [gt(x), lt(x, 1 / side_of(prover.context, x).low)]

    def if_smooth(inner: Prover, same: Node) -> Proof | None:
        return _on_finite_range(inner, same) if size_at(same.args[0], x, Fraction(0)) is not None else None

    return as_a_case(prover, goal, near, facts, {x.value: 1 / x}, _reducing(if_smooth))


def _with_small_angles(prover: Prover, goal: Node) -> Proof | None:
    """Write atan(u) as pi/2 - atan(1/u) where u is large, since the known bounds are close only for a small one."""
    f, x = goal.args[0], _variable(goal)
    for angle in (base for base in Ring([f]).bases if base.op == "atan" and base.free):
        u = angle.args[0]
        if is_positive_at(u - 100, x, Fraction(10**6)):
            return prover.by(goal, rules.substitute, angle, PI / 2 - atan(1 / u), first=by_zero_slope, then=by_z3)
    return None


def _in_a_tail(prover: Prover, goal: Node) -> Proof | None:
    """For all x above a positive number."""
    if proof := _by_intervals(prover, goal):
        return proof
    for tactic in (_by_largest_term, _by_reciprocal, _with_small_angles, _by_descent):
        with suppress(GiveUp), prover.budget.portion(0.5):
            if proof := _reducing(tactic)(prover, goal):
                return proof
    return by_z3(prover, goal) if goal.size < SMALL else None


def _with_tail(prover: Prover, goal: Node, x: Node, way: int) -> Proof | None:
    """Cut off the endless part of the range that lies this way."""
    side = side_of(prover.context, x)
    least = side.low if way > 0 else -side.high
    outwards = {x.value: x if way > 0 else -x}
    for start in dict.fromkeys(max(start, least) for start in TAILS):
        far = gt(x, start) if way > 0 else lt(x, -start)
        if tail := as_a_case(prover.given(far), goal, goal.put(outwards), [gt(x, start)], outwards, _in_a_tail):
            rest = by_taylor_models(prover.given(negated(far)), goal)
            return rest and Proof("either_way", (far,), (tail, rest))
    return None


def _with_end(prover: Prover, goal: Node, way: int) -> Proof | None:
    """Cut a short piece off one end of the range."""
    x = _variable(goal)
    side = side_of(prover.context, x)
    for reach in REACHES:
        unit = reach * Fraction(2) ** min(0, math.floor(math.log2(side.high - side.low)))
        cut = round((side.low if way > 0 else side.high) / unit + way) * unit
        near = lt(x, cut) if way > 0 else gt(x, cut)
        if beside := _beside_an_end(prover.given(near), goal, way):
            rest = _reducing(_on_finite_range)(prover.given(negated(near)), goal)
            return rest and Proof("either_way", (near,), (beside, rest))
    return None


def _on_finite_range(prover: Prover, goal: Node) -> Proof | None:
    f, x = goal.args[0], _variable(goal)
    side = side_of(prover.context, x)
    if side.low >= side.high:
        return prover.by(goal, rules.substitute, x, num(side.low), then=Prover.holds) or prover.holds(goal)
    for way in (1, -1):
        if not _has_room(prover, f, x, way):
            return _with_end(prover, goal, way)
    place = _by_cuts(prover, goal)
    if not isinstance(place, Fraction):
        return place
    root = exact_root(f, x, place)
    if root is None or not side.low < fraction(value_of(root)) < side.high:
        prover.strategy.models.insert(0, {x.value: num(place)})
        return None
    return prover.by(goal, rules.either_way, gt(x, root), then=_reducing(_on_finite_range))


def _turning_places(prover: Prover, x: Node) -> Iterator[Node]:
    """Where a fact about x alone may turn from true to false, if it is no plain bound."""
    for fact in prover.context.facts:
        for part in (part for part in fact.walk() if part.op in SIGNS and fact.free == {x.value}):
            term = prover.normal(gap(part))
            lines = [factor for factor, _ in factored(term)[1]]
            if len(lines) == 1 and part is fact and fact.op in INEQUALITIES:
                lines = []
            lines += [inner.args[0] for inner in subterms(term) if inner.op == "abs"]
            yield from (line[1] for line in (linear_root(line, x) for line in lines) if line)


def by_splitting_range(prover: Prover, goal: Node) -> Proof | None:
    """Facts such as `x != 0` and `abs(x) > 1` give a range in several pieces."""
    if goal.op not in INEQUALITIES or len(goal.free) != 1:
        return None
    x = _variable(goal)
    for place in _turning_places(prover, x):
        sides = (ge(x, place), le(x, place))
        if any(map(prover.context.knows, sides)):
            continue
        if lemmas := answers(prover, [sides]):
            return prover.having(lemmas, goal, Prover.prove)
        return prover.by(goal, rules.either_way, gt(x, place), then=in_case)
    return None


def by_taylor_models(prover: Prover, goal: Node) -> Proof | None:
    if goal.op not in INEQUALITIES or goal.has(*RANGES, "apply", "index", "diff"):
        return None
    names = prover.normal(gap(goal)).free
    if len(names) != 1:
        return None
    if names != goal.free:
        return _reducing(by_taylor_models)(prover, goal)
    x = _variable(goal)
    side = side_of(prover.context, x)
    if side.high == math.inf or side.low == -math.inf:
        proof = _with_tail(prover, goal, x, 1 if side.high == math.inf else -1)
    else:
        proof = _reducing(_on_finite_range)(prover, goal)
    return noted(proof, "Taylor models, with slopes where the sides meet")
