"""The rules `boxes` and `descartes`, and the intervals under them."""

from fractions import Fraction
from itertools import product

import pytest
from flint import arb, ctx

from flexsym.kernel.boxes import Bounder, Side, narrowed, pieces
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.context import Context
from flexsym.kernel.descartes import RationalRelation
from flexsym.kernel.elementary import weighted_means
from flexsym.kernel.functions import exp, log, sqrt
from flexsym.kernel.intervals import WHOLE, Ranges, enclose
from flexsym.kernel.laws import stated
from flexsym.kernel.logic import SIGNS, any_of, both, eq, ge, gt, le, lt, ne, related
from flexsym.kernel.rules import Goal, boxes, descartes
from flexsym.kernel.taylor import TaylorModel
from flexsym.kernel.terms import INFINITY, ONE, TRUE, ZERO, Node, make, num, plus, sym

from .examples import ALGEBRA, NAMES, NUMBERS, at_random, term
from .oracle import holds, mp, value

x, y = sym("x"), sym("y")
HALF = Fraction(1, 2)
UNIT = both(ge(x), le(x, 1))
OPS = [*ALGEBRA, "exp", "log", "sqrt", "abs", "sign", "min", "max", "sin", "cos", "tan", "tanh", "erf", "atan"]


def left(rule, statement, *certificate):
    return [goal.statement for goal in rule(Goal(Context(Budget()), statement), *certificate)]


def random_bounds(random, names):
    return [related(sym(n), random.choice(["<", "<=", ">", ">="]), random.choice(NUMBERS)) for n in names]


def random_box(random, names):
    box = {}
    for name in names:
        low = random.choice(NUMBERS)
        box[name] = Side(low, low + random.choice([0, Fraction(1, 16), HALF, 3]), True, True)
        if random.random() < 0.15:
            box[name] = Side(low=low, low_closed=True) if random.random() < 0.5 else Side(high=low, high_closed=True)
    return box


def has(side, number):
    above = number >= side.low if side.low_closed else number > side.low
    return above and (number <= side.high if side.high_closed else number < side.high)


def points_of(random, box, count):
    """Often on a face."""
    places = {n: [v for v in (s.low, s.high, s.middle, s.low + HALF, *NUMBERS) if has(s, v)] for n, s in box.items()}
    return [{n: random.choice(values) for n, values in places.items()} for _ in range(count) if all(places.values())]


def near(end):
    return mp.mpf(end.str(40, radius=False)) if end.is_finite() else mp.mpf(float(end))


@at_random(250)
def test_a_range_and_a_bound_hold_at_each_point(random):
    u, box = term(random, 3, OPS), random_box(random, NAMES)
    with ctx.workprec(128):
        (found,) = Ranges([u], NAMES)([enclose(side.low, side.high) for side in box.values()])
        low = Bounder(u, NAMES)(box).low
    for at in points_of(random, box, 4):
        slack = 1e-25 * (1 + abs(exact := value(u, at)))
        assert max(near(found.low), near(low)) - slack <= exact <= near(found.high) + slack, (u, box, at)
    return low.is_finite()


@at_random(150)
def test_the_signs_of_a_polynomial_hold_at_each_point(random):
    u = plus(*(random.choice(NUMBERS) * x ** random.randrange(3) * y ** random.randrange(3) for _ in range(2)))
    box = random_box(random, "xy")
    box = {n: s._replace(low_closed=s.low_closed and random.random() < 0.6) for n, s in box.items()}
    signs = RationalRelation(Context(Budget()), ge(u), ["x", "y"]).signs(box)
    for at in points_of(random, box, 10):
        assert mp.sign(value(u, at)) in signs, (u, box, at)
    return len(signs) < 3


@at_random(100)
def test_the_pieces_cover_the_box(random):
    bounds, cuts, open_branches = both(*random_bounds(random, random.choices("xy", k=2))), [], 1
    while open_branches:
        grows = len(cuts) < 8 and random.random() < 0.6
        cuts += random_bounds(random, random.choice("xy")) if grows else [ZERO]
        open_branches += 1 if grows else -1
    found = [box for box, _ in pieces("xy", bounds, cuts)]
    for a, b in product(NUMBERS, repeat=2):
        assert not holds(bounds, {"x": a, "y": b}) or any(has(box["x"], a) and has(box["y"], b) for box in found)
    return True


@pytest.mark.parametrize("rule", [boxes, descartes])
def test_a_cover_leaves_its_region_to_be_proved(rule):
    cuts = [le(x, HALF), ZERO, ZERO]
    assert left(rule, gt(x * x - x, Fraction(-2, 5)), UNIT, *cuts) == [UNIT]
    region = both(le(1 - x**3), le(x, 9))
    assert left(rule, ge(x), region, le(x, 0), ONE, ZERO) == [region]
    assert left(rule, any_of(ge(x, HALF), gt(-x, -HALF - 1)), TRUE, le(x, 1), ONE, ZERO) == [TRUE]


@pytest.mark.parametrize("rule", [boxes, descartes])
@pytest.mark.parametrize(
    ("false", "certificate", "reason"),
    [
        (gt(x, 0), [UNIT, ZERO], "not show it"),
        (ge(x, HALF), [UNIT, gt(x, HALF), ZERO], "left out"),
        (ge(x, HALF), [UNIT], "left out"),
        (ge(x, HALF), [UNIT, gt(x, HALF), ZERO, ZERO], "not show it"),
        (ge(x, 1), [ne(x, 1), ZERO], "not show it"),
        (ge(x, 1), [ge(Node("apply", (ONE,), "x"), 1), ZERO], "not show it"),
        (ge(x, 1), [both(le(x - y), ge(x, -1), ge(y)), ONE], "not show it"),
        (ge(x, 1), [TRUE, eq(x, 1), ZERO, ZERO], "not a bound"),
        (ge(x, 1), [TRUE, ge(x, y), ZERO, ZERO], "not a bound"),
        (ge(1 - x * x), [TRUE, ZERO], "not show it"),
        (ge(-(x * x)), [TRUE, ZERO], "not show it"),
        (ge(x * y), [UNIT, ZERO], "not show it"),
    ],
)
def test_a_false_cover_is_rejected(rule, false, certificate, reason):
    with pytest.raises(GiveUp, match=reason):
        left(rule, false, *certificate)


@pytest.mark.parametrize(
    ("false", "bounds", "reason"),
    [
        (le(exp(x), 0), UNIT, "not a lower bound"),
        (ge(x, Node("add", (x, ONE))), UNIT, "not a lower bound"),
        (ge(1 / x, 1), UNIT, "not show it"),  # 1/0 is 0
        (ge(x - 9 * make("sign", x - HALF), -1), UNIT, "not show it"),  # its slope is 1 on each side of the jump
        (ge(make("abs", x - HALF), Fraction(1, 4)), UNIT, "not show it"),
        (ge(-sqrt(x), -1), both(ge(x, -9), le(x, 1)), "not show it"),
        (ge(-log(x), 0), both(ge(x, -9), le(x, 1)), "not show it"),
        (ge(x - 9 * make("floor", x), 0), UNIT, "no interval form"),
        (ge(x + Node("at", (Node("diff", (make("abs", y),), "y"), ZERO), "y")), UNIT, "no interval form"),
        (gt(x + Node("sum", (1 / num(2) ** sym("k"), ONE, INFINITY), "k"), 1), UNIT, "no value"),
    ],
)
def test_boxes_rejects_what_it_cannot_bound(false, bounds, reason):
    with pytest.raises(GiveUp, match=reason):
        left(boxes, false, bounds, ZERO)


@pytest.mark.parametrize(
    ("false", "bounds", "reason"),
    [
        (ge(1 - exp(x)), UNIT, "rational functions"),
        (ge(x - sqrt(x)), UNIT, "rational functions"),
        (ge(1 / x, 1), UNIT, "rational functions"),
        (make("integer", x), UNIT, "not a relation"),
        (ne(x * y), both(gt(x), ge(y)), "not show it"),
        (eq(x), UNIT, "not show it"),
        (gt(x**500), gt(x), "polynomial is too large"),
        (gt(x**300), gt(x, 10**100), "numbers are too large"),
    ],
)
def test_descartes_rejects_what_it_cannot_bound(false, bounds, reason):
    with pytest.raises(GiveUp, match=reason):
        left(descartes, false, bounds, ZERO)


def test_a_denominator_changes_the_sign():
    goal = Goal(Context(Budget()).given(ne(x, 1)), lt(x / (x - 1)))
    assert descartes(goal, both(gt(x), le(x, 1)), ZERO)
    for op in set(SIGNS) - {"<="}:
        with pytest.raises(GiveUp, match="not show it"):
            descartes(goal.about(related(x / (x - 1), op)), UNIT, ZERO)


def test_an_unknown_function_has_a_range_only_if_it_is_given_one():
    call = Node("apply", (x,), "f")
    assert Ranges([call], ["x"], {"f": lambda u: enclose(2)})([enclose(0)]) == [(arb(2), arb(2))]
    assert Ranges([call.put({"x": 1 / x})], ["x"], {"f": lambda u: enclose(2)})([enclose(0)])[0] is WHOLE
    with pytest.raises(GiveUp):
        Ranges([call], ["x"])


def test_a_bound_on_another_variable_is_ignored():
    assert narrowed({"x": Side()}, le(y, 1), ge(y)) == {"x": Side()}


@at_random(200)
def test_the_weighted_means(random):
    hypotheses, conclusion = stated(weighted_means(*(num(random.choice(NUMBERS)) for _ in range(4))))
    met = all(holds(hypothesis, {}) for hypothesis in hypotheses)
    assert not met or holds(conclusion, {})
    return met


@at_random(150)
def test_a_taylor_model_is_below_the_term_at_each_point(random):
    u, box = term(random, 3, OPS).put(dict.fromkeys(NAMES, x)), random_box(random, "x")
    with ctx.workprec(128):
        low = TaylorModel(u, "x").low(box["x"])
    for at in points_of(random, box, 4):
        assert near(low) - 1e-25 * (1 + abs(exact := value(u, at))) <= exact, (u, box, at)
    return low.is_finite() and bool(u.free)


def test_a_taylor_model_sees_a_dip_that_only_its_remainder_shows():
    with ctx.workprec(128):
        assert TaylorModel(1 - x**12, "x").low(Side(Fraction(-1), Fraction(1))) <= 0
