"""What the kernel computes, against the oracle, at points where the facts are true."""

import re
from fractions import Fraction

import pytest
from flint import arb, ctx

from flexsym.kernel.arithmetic import rational
from flexsym.kernel.balls import Evaluator
from flexsym.kernel.budget import Budget
from flexsym.kernel.context import Context
from flexsym.kernel.derivatives import slope
from flexsym.kernel.domain import restrictions
from flexsym.kernel.logic import eq, for_all, negated
from flexsym.kernel.opening import with_derivatives
from flexsym.kernel.polynomials import cancelled, factored, is_atom, is_power, product
from flexsym.kernel.smoothness import continuous, differentiable
from flexsym.kernel.smt import encode
from flexsym.kernel.terms import Node, sym
from flexsym.syntax.readings import read

from .examples import (
    ALGEBRA,
    ELEMENTARY,
    NAMES,
    NUMBERS,
    WITH_SUMS,
    at_random,
    context_at,
    made_true,
    name,
    point,
    statement,
    term,
)
from .oracle import ROUNDING, SIGNS, NoDerivative, Oracle, holds, mp, number, value

x = sym("x")


def outer_parts(normal):
    """Those that stand inside no atom."""
    yield normal
    if not is_atom(normal):
        for arg in normal.args:
            yield from outer_parts(arg)


@at_random(150)
def test_substitution_captures_nothing(random):
    at, ops = point(random), [*ALGEBRA, "sum", "sum", "at", "at", "diff", "diff"]
    u, values = term(random, 3, ops), {name(random): term(random, 1, ALGEBRA) for _ in range(2)}
    moved = {**at, **{letter: value(new, at) for letter, new in values.items()}}
    assert abs(value(u.put(values), at) - value(u, moved)) < 1e-9, (u, values)
    return True


@at_random(150)
def test_a_ball_holds_the_value(random):
    at, u = point(random), term(random)
    with ctx.workprec(200):
        ball = arb(Evaluator().value(u, {letter: rational(place) for letter, place in at.items()}))
        assert ball.overlaps(arb(mp.nstr(value(u, at), 70), 1e-25)), u
    return True


def check_normal_form(random, u):
    at = point(random)
    return check_normal_form_at(context_at(random, at, u), u, at)


def check_normal_form_at(context, u, at):
    normal, story = context.normal(u), (str(u), at, list(map(str, context.facts)), context.values)
    assert holds(eq(normal, u), at), story
    for part in outer_parts(normal):
        assert part.op != "div" or value(part.args[1], at) != 0, story
        assert not is_power(part) or part.args[1].value % 1 == 0 or value(part.args[0], at) >= 0, story
        assert mp.sign(value(part, at)) in context.signs(part), story
        assert not context.is_whole(part) or mp.isint(value(part, at)), story
    scale, factors = factored(normal)
    assert holds(eq(cancelled(normal), u), at) and holds(eq(scale * product(factors), u), at), story
    return True


@at_random(150)
def test_a_normal_form_has_the_value_the_sign_and_no_zero_divisor(random):
    return check_normal_form(random, term(random))


@at_random(150)
def test_the_same_for_roots_logarithms_and_powers(random):
    return check_normal_form(random, term(random, 3, [*ALGEBRA, "pow", "sqrt", "sqrt", "abs", "log", "exp"]))


@at_random(60)
def test_the_same_for_a_sum_a_product_or_an_integral(random):
    op = random.choice(["sum", "sum", "sum", "product", "integral"])
    ends = (term(random, random.randrange(2), ALGEBRA) for _ in range(2))
    body = term(random, 2, ["add", "mul", "div", "abs"] if op == "integral" else WITH_SUMS)
    return check_normal_form(random, Node(op, (body, *ends), name(random)))


def points_that_meet(facts):
    points = [{"x": a, "y": b} for a in NUMBERS[:8] for b in NUMBERS[:8]]
    return [at for at in points if all(holds(fact, at) for fact in facts)]


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        ("x^(y + 1)", ["y integer"]),
        ("x^(y - 1)", ["y integer", "y >= 0"]),
        ("factorial(x + 2) + factorial(x - 1)", ["x integer"]),
        ("abs(x - 1) + abs(y + 1)", ["x > 0", "y < 0"]),
        ("sum(1/(x*k), (k, 1, y))", ["y <= 0 or x > 0", "y integer"]),
        ("sum(k/y, (k, 1, y))", ["y integer"]),
        ("integrate(k/abs(y), (k, 0, y))", ["y >= 0"]),
        ("sum(k/(y*x), (k, 1, x*y))", [for_all(sym("k"), [read("1 <= k <= x*y")], read("x*y > 0"))]),
        ("sin(pi*x) + cos(pi*x*y) + sin(pi*y/2)", ["x integer"]),
    ],
)
def test_the_same_where_random_terms_seldom_reach(text, facts):
    facts = [read(fact) if isinstance(fact, str) else fact for fact in facts]
    context = Context(Budget()).given(*facts)
    assert all(check_normal_form_at(context, read(text), at) for at in points_that_meet(facts))


@at_random(100)
def test_what_a_context_knows_is_true(random):
    at, claim = point(random), statement(random)
    assert not context_at(random, at, claim).knows(negated(made_true(claim, at))), claim
    return True


def smt_value(tokens, values):
    """Of the first expression in SMT-LIB's words."""
    token = tokens.pop()
    if token != "(":
        return values[token] if token in values else number(Fraction(token))
    op, args = tokens.pop(), []
    while tokens[-1] != ")":
        args.append(smt_value(tokens, values))
    tokens.pop()
    if op in SIGNS:
        return mp.sign(Oracle().settled(args[0] - args[1])) in SIGNS[op]
    if op == "not":
        return not args[0]
    if op in ("+", "*", "or"):
        return {"+": mp.fsum, "*": mp.fprod, "or": any}[op](args)
    if op == "is_int":
        return mp.isint(args[0])
    return -args[0] if op == "-" else args[0]


@at_random(100)
def test_the_question_to_z3_allows_every_true_point(random):
    at, claim = point(random), statement(random, 3)
    return check_script(context_at(random, at, claim), claim, at)


@pytest.mark.parametrize("text", ["y/x > 1", "floor(x/2) < y", "sqrt(x) + 1/y > 1"])
def test_the_same_for_a_divisor_of_either_sign_a_floor_and_a_root(text):
    facts = [read("x != 0"), read("x integer")]
    assert all(check_script(Context(Budget()).given(*facts), read(text), at) for at in points_that_meet(facts)[::3])


def check_script(context, claim, at):
    script = encode(context, [made_true(claim, at), *context.facts], whole=True)
    values = {f"x{k}": value(base ** script.ring.steps[base], at) for k, base in enumerate(script.ring.bases)}
    assertions = [line for line in script.text.splitlines() if line.startswith("(assert")]
    clauses = {line: re.findall(r"[()]|[^\s()]+", line)[::-1] for line in assertions}
    values |= {"false": False} | dict.fromkeys(re.findall(r"(p\d+) Bool", script.text), True)
    for line, tokens in clauses.items():  # a switch is on unless something that it implies is false
        if (switch := re.match(r"\(assert (?:\(or )?\(not (p\d+)\)", line)) and not smt_value(tokens[:], values):
            values[switch[1]] = False
    for line, tokens in clauses.items():
        assert smt_value(tokens, values), (str(claim), at, line, script.ring.bases)
    return assertions


def has_slope(derivative, written, at):
    try:
        return abs(value(derivative, at) - value(written, at)) < 1e-9
    except NoDerivative:
        return False


@at_random(200)
def test_a_term_has_its_slope_where_it_is_said_to_be_differentiable(random):
    at, u = point(random), term(random, 3, [*ELEMENTARY, "sum"])
    if "x" in u.free and holds(differentiable(u, x), at):
        assert has_slope(Node("diff", (u,), "x"), slope(u, "x"), at), (str(u), at)
        return True


@at_random(200)
def test_a_derivative_in_a_claim_is_right_on_its_domain(random):
    at, derivative = point(random), Node("diff", (term(random),), "x")
    if random.random() < 0.3:
        derivative = Node("diff", (derivative,), random.choice("xy"))
    whole = frozenset(letter for letter in NAMES if at[letter] % 1 == 0 and random.random() < 0.5)
    taken = with_derivatives(derivative)
    if taken.has("diff") or not all(holds(with_derivatives(r.condition), at) for r in restrictions(derivative, whole)):
        return False
    assert has_slope(derivative, taken, at), (str(derivative), at)
    return True


@at_random(200)
def test_a_term_has_no_jump_where_it_is_said_to_be_continuous(random):
    at, u = point(random), term(random, 3, [*ELEMENTARY, "sum"])
    condition, fine = continuous(u, x), Oracle(tie=ROUNDING)
    near = {**at, "x": at["x"] + random.choice([1, -1]) * Fraction(1, 10**30)}
    if "x" in u.free and holds(condition, at) and fine.holds(condition, near):
        assert abs(fine.value(u, near) - value(u, at)) < 0.01 * (1 + abs(value(u, at))), (str(u), at)
        return True
