"""Laws and rules at random terms, against the oracle."""

from contextlib import suppress
from fractions import Fraction

import pytest

from flexsym.kernel.budget import Rejected
from flexsym.kernel.checker import LAWS, RULES
from flexsym.kernel.decay import basis
from flexsym.kernel.derivatives import slope
from flexsym.kernel.functions import FUNCTIONS
from flexsym.kernel.laws import stated
from flexsym.kernel.logic import SIGNS, any_of, for_all, gap, gt, negated, related
from flexsym.kernel.rules import Goal
from flexsym.kernel.terms import INFINITY, Node, make, num, sym

from .examples import ALGEBRA, NAMES, at_random, context_at, made_true, name, point, relation, statement, term
from .oracle import Oracle, holds

HALVES = [Fraction(k, 2) for k in range(-4, 5)]
WHOLE = Oracle({"": range(-7, 8)})  # wider than any sum below


def small(random):
    return term(random, random.choice([0, 0, 1]), [*ALGEBRA, "sqrt", "exp"])


def end(random):
    return random.choice([num(random.choice([*HALVES, *range(-2, 3)])), sym(name(random))])


def call(random, op=None):
    op = op or random.choice(list(FUNCTIONS))
    return make(op, *(small(random) for _ in range(FUNCTIONS[op].arity[0] if op in FUNCTIONS else 2)))


def ranged(random, body=None, op=None, index=None):
    op = op or random.choice(["sum", "product"])
    return Node(op, (body or small(random), end(random), end(random)), index or name(random))


def curve(random):
    """In x, and quadratic between multiples of 1/2. So the oracle's grid misses no kink, and no rise or fall."""
    x = sym("x")
    piece = make(random.choice(["abs", "sign", "floor", "neg"]), x - random.choice(HALVES))
    return end(random) * x**2 + end(random) * x + random.choice([0, 1, -3]) * piece


def bowl(random):
    x, y = sym("x"), sym("y")
    return random.choice(HALVES[3:]) * x**2 + random.choice(HALVES) * x * y + y**2 + random.choice([0, 0, 2]) * x


def area(random, body):
    return Node("integral", (body, end(random), end(random)), "x")


def _series_in_parts(random):
    k, start, weight = sym("k"), random.randrange(-2, 3), end(random)
    degree, ratio = random.randrange(3), num(Fraction(random.choice([-1, 1, 0]), 3))
    body = weight.put({"k": sym("y")}) * basis("sum", k - start, degree) * ratio ** (k - start)
    return Node("sum", (body, num(start), INFINITY), "k"), 0, weight, degree, ratio


def _telescoping(random):
    k, running, op = name(random), small(random), random.choice(["sum", "product"])
    following = running.put({k: sym(k) + 1})
    return ranged(random, following - running if op == "sum" else following / running, op, k), running


def _equal_terms(random):
    parts, op = (small(random), small(random)), random.choice(["sum", "product"])
    return ranged(random, make("add" if op == "sum" else "mul", *parts), op), *parts


def _changed_term(random):
    k, usual, place = name(random), small(random), end(random)
    body = make("cases", small(random), related(sym(k), "=", place), usual, make("and"))
    return ranged(random, body, index=k), usual, place


def _swapped_sums(random):
    body, (low, high), i, j = small(random), (end(random), end(random)), sym("x"), sym("y")
    inner = random.choice([((low, i), (j, high)), ((low, high), (low, high)), ((i, high), (end(random), j))])
    return [
        Node("sum", (Node("sum", (body, *ends), inside), low, high), outside)
        for ends, (outside, inside) in zip(inner, ("xy", "yx"), strict=True)
    ]


def _pair(random, ops):
    op = random.choice(ops)
    return call(random, op), call(random, op)


# The terms for each law that does not take just a few small ones.
TERMS = {
    "instance": lambda r: (for_all(sym(name(r)), [], relation(r, 1, ["add", "mul", "sum"])), num(r.randrange(3))),
    "modus_ponens": lambda r: [any_of(statement(r, 1), statement(r, 1))],
    "congruence": lambda r: _pair(r, [*FUNCTIONS, "pow"]),
    "bounds": lambda r: [call(r)],
    "finer_bounds": lambda r: [call(r)],
    "rising": lambda r: _pair(r, [op for op, function in FUNCTIONS.items() if function.rising]),
    "power_order": lambda r: _pair(r, ["pow"]),
    "induction": lambda r: (relation(r, 1, ALGEBRA), sym(name(r)), end(r), end(r)),
    "telescoping": _telescoping,
    "split_range": lambda r: (ranged(r), end(r)),
    "renumbering": lambda r: (ranged(r), end(r), r.choice([1, -1])),
    "equal_terms": _equal_terms,
    "changed_term": _changed_term,
    "swapped_sums": _swapped_sums,
    "termwise": lambda r: [related(ranged(r), r.choice(list(SIGNS)))],
    "binomial_theorem": lambda r: (small(r), small(r), end(r), r.randrange(4)),
    **dict.fromkeys(["rises", "rises_strictly"], lambda r: (curve(r), sym("x"), end(r), end(r))),
    **dict.fromkeys(
        ["concave_between", "strictly_concave_between"],
        lambda r: (curve(r), sym("x"), r.choice(HALVES[:4]), r.choice(HALVES[4:]), end(r)),
    ),
    "above_tangent": lambda r: (bowl(r), sym("x"), end(r), end(r), sym("y"), end(r), end(r)),
    "kkt": lambda r: (bowl(r), 2, sym("x"), 0, end(r), sym("y"), 0, end(r), sym("x"), r.choice([0, 2, -2])),
    "weighted_means": lambda r: (small(r), small(r), small(r) ** 2, small(r) ** 2),
    **dict.fromkeys(
        ["power_means", "holder"],
        lambda r: (r.randrange(1, 4), r.randrange(-1, 9), *(end(r) ** 2 + r.choice(HALVES[3:]) for _ in range(4))),
    ),
    "antiderivative": lambda r: (area(r, slope(f := curve(r), "x")), f),
    "integration_by_parts": lambda r: (area(r, slope(f := curve(r), "x") + (rest := curve(r))), f, rest),
    "split_integral": lambda r: (area(r, curve(r)), end(r)),
    "shifted_integral": lambda r: (area(r, curve(r)), end(r)),
    "sign_throughout": lambda r: [related(area(r, curve(r)), r.choice([">", ">="]))],
    "vanishing_integrand": lambda r: [area(r, r.choice([0, 1]) * curve(r))],
    "total_of_parts": _series_in_parts,
    "leibniz": lambda r: [Node("diff", (Node("integral", (bowl(r), end(r), end(r)), r.choice("xy")),), "x")],
    "derivative_of_equal": lambda r: (Node("diff", (f := curve(r),), "x"), r.choice([f, curve(r)]), gt(sym("x"))),
}
# These speak of convergence, of limits or of what exists among all the reals, which no evaluation settles.
NOT_EVALUATED = [
    *(law for law in LAWS if LAWS[law].state.__module__.endswith("approaches")),  # see test_limits.py
    "mean_value",
    "intermediate_value",
    "least_value",
    "contraction",
    "mangasarian",
    "roots_by_sign_changes",
    "root_by_odd_changes",
    "geometric_programme",
    "decaying_parts",
    "converges_nearby",
    "limit_at_infinity",
    "limit_spelled_out",
    "proper_integral",
    "improper_antiderivative",
    "comparison_test",
    "convergent_pieces",
    "convergent_combination",
]


def terms_for(random, law):
    if law in TERMS:
        return TERMS[law](random)
    return [small(random) for _ in range(LAWS[law].state.__code__.co_argcount)]


@pytest.mark.parametrize("law", [law for law in LAWS if law not in NOT_EVALUATED])
@at_random(20)
def test_a_law_holds_wherever_its_hypotheses_do(random, law):
    citation = LAWS[law](*terms_for(random, law))
    oracle = WHOLE if LAWS[law].state.__module__.endswith("summation") else Oracle()
    hypotheses, conclusion = stated(citation)
    for _ in range(4):
        at = {letter: random.choice(HALVES) for letter in NAMES}
        if all(oracle.holds(hypothesis, at) for hypothesis in hypotheses):
            assert oracle.holds(conclusion, at), (str(citation), at)
            return True


def is_true(goal, at):
    facts = [*goal.context.facts, *(related(atom, "=", value) for atom, value in goal.context.values.items())]
    return not all(holds(fact, at) for fact in facts) or holds(goal.statement, at)


CERTIFICATES = {
    "ring": lambda r, claim: [],
    "sign": lambda r, claim: r.choice([[], [gap(claim)] if claim.is_relation else []]),
    "evaluate": lambda r, claim: [],
    "orderings": lambda r, claim: [],
    "split": lambda r, claim: [],
    "suppose": lambda r, claim: [r.choice(claim.args)],
    "have": lambda r, claim: [statement(r, 1)],
    "cases": lambda r, claim: [statement(r, 1), statement(r, 1)],
    "either_way": lambda r, claim: [statement(r, 1)],
    "substitute": lambda r, claim: [sym("x"), small(r).put({"x": sym("y")})],
}


@at_random(150)
def test_a_rule_never_turns_a_false_goal_into_true_ones(random):
    at, claim, rule = point(random), statement(random), random.choice(list(CERTIFICATES))
    false = negated(made_true(claim, at))
    goal = Goal(context_at(random, at, claim), false)
    with suppress(Rejected, RecursionError):  # as in the checker, where `substitute` closes a circle of values
        assert not all(is_true(left, at) for left in RULES[rule](goal, *CERTIFICATES[rule](random, false))), (
            rule,
            goal,
        )
    return True
