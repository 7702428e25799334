"""What convergence adds to a claim, and the laws of integrals and tails against mpmath."""

from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from flexsym.core.claim import Claim
from flexsym.kernel import decay, limits
from flexsym.kernel.budget import Budget, Rejected
from flexsym.kernel.checker import Proof, check
from flexsym.kernel.laws import stated
from flexsym.kernel.logic import converges
from flexsym.kernel.opening import convergence_of
from flexsym.kernel.terms import INFINITY, ZERO, Node, num, plus, sym
from flexsym.prover.attempts import Attempt
from flexsym.prover.convergence import converges_at, may_diverge
from flexsym.syntax.expressions import to_sympy
from flexsym.syntax.readings import read

from .forgeries import unsatisfiable
from .oracle import holds, value

ON_TRUST = Proof("trust", (Node("text", (), "float"),))


def theorem(statement, *assume):
    attempt = Attempt(Claim(read(statement)).given(*map(read, assume)), Budget())
    return attempt.checked(attempt.search())


@pytest.mark.parametrize(
    ("term", "in_doubt"),
    [
        ("integrate(abs(t - a)*floor(t) + sqrt(t)/a, (t, 0, b))", False),
        ("integrate(integrate(exp(s*t), (s, 0, t)), (t, 0, 1))", False),
        ("sum(1/k, (k, 1, n))", False),
        ("integrate(1/t, (t, 0, 1))", True),
        ("integrate(cases(1/t, t > 0, 0, t <= 0), (t, -1, 1))", True),  # defined everywhere, but unbounded
        ("integrate(1/(1 + floor(t) - t), (t, 0, 2))", True),  # likewise
        ("integrate(t^a, (t, 0, 1))", True),
        ("sum(integrate(log(t), (t, 0, k)), (k, 1, n))", True),
        ("exp(sum(a^k, (k, 0, oo)))", True),
    ],
)
def test_which_terms_may_diverge(term, in_doubt):
    assert may_diverge(read(f"{term} > 0")) == in_doubt


@pytest.mark.parametrize(("a", "certain"), [(2, True), (1, False), (0, False)])
def test_convergence_at_a_point(a, certain):
    assert converges_at(read("integrate(t^(-a), (t, 1, oo)) > 0"), {"a": num(a)}) == certain


@pytest.mark.parametrize("claim", ["integrate(1/t, (t, 1, oo)) > 0", "sum(2^k, (k, 0, oo)) > 0"])
def test_a_proof_may_not_assume_that_a_constant_converges(claim):
    statement = read(claim)
    for where in (convergence_of(statement), [read("0 > 1")]):
        with pytest.raises(Rejected, match="not one for being defined"):
            check(statement, [], where, ON_TRUST, unsatisfiable)


def test_convergence_is_a_goal_unless_it_is_listed():
    statement = read("integrate(exp(a*t), (t, 0, oo)) > 0")

    def first_goals(*where):
        goals = []
        check(statement, [], where, ON_TRUST, unsatisfiable, watch=lambda goal, *_: goals.append(goal))
        return list(map(str, goals[0].statement.args)), list(goals[0].context.facts)

    convergence = converges(statement.args[0])
    assert first_goals() == ([str(convergence), str(statement)], [])
    assert first_goals(convergence) == ([str(statement)], [convergence])
    enough = [f"a >= 0 or {convergence}", f"(not ({convergence})) or {statement}"]
    assert first_goals(read("a < 0")) == (enough, [])


@pytest.mark.parametrize(
    ("claim", "assume", "trusts"),
    [
        ("integrate(t*exp(-r*t), (t, 0, oo)) = 1/r^2", ["r > 0"], []),
        ("integrate(t*log(t), (t, 0, 1)) = -1/4", [], []),
        ("integrate(exp(-t^2), (t, -oo, oo)) = sqrt(pi)", [], ["theorem:fundamental-theorem"]),
        ("integrate(1/(t*(t + 1)), (t, 1, oo)) = log(2)", [], ["theorem:fundamental-theorem"]),
        ("integrate(log(1 - t), (t, 0, 1)) = -1", [], ["theorem:fundamental-theorem", "theorem:l'hopital"]),
        ("integrate(exp(-t^3)/(1 + t), (t, 0, oo)) > 0", [], ["theorem:comparison-test"]),
        ("diff(integrate(exp(x*t^2)/(x + t), (t, 0, 1)), x) = integrate(diff(exp(x*t^2)/(x + t), x), (t, 0, 1))",
         ["x > 0"], ["theorem:leibniz"]),
    ],
)  # fmt: skip
def test_what_a_proof_trusts(claim, assume, trusts):
    found = theorem(claim, *assume)
    assert (found.where, [name for name in found.trusts if name != "z3"]) == ((), trusts)


@seed(1)
@settings(max_examples=12, deadline=None, database=None)
@given(
    st.sampled_from(["sum", "integral"]),
    st.lists(st.tuples(st.integers(-3, 3), st.integers(0, 3), st.integers(-3, -1)), min_size=1, max_size=3),
)
def test_the_total_of_parts_is_the_limit(op, triples):
    k, parts = sym("k"), [(num(c), num(n), num(Fraction(2 * r + 3, 5) if op == "sum" else r)) for c, n, r in triples]
    growth = (lambda r: r**k) if op == "sum" else (lambda r: Node("exp", (r * k,)))
    body = plus(*(c * decay.basis(op, k, int(n.value)) * growth(r) for c, n, r in parts))
    citation = decay.total_of_parts(Node(op, (body, ZERO, INFINITY), "k"), 0, *(x for part in parts for x in part))

    def term(x):
        return sum(
            c * mpmath.rf(x + 1, n) * (mpmath.mpf(2 * r + 3) / 5) ** x if op == "sum" else c * x**n * mpmath.exp(r * x)
            for c, n, r in triples
        )

    total = mpmath.fsum(map(term, range(200))) if op == "sum" else mpmath.quad(term, [0, 10, 80])
    assert float(value(stated(citation).conclusion.args[0].args[1], {})) == pytest.approx(float(total), abs=1e-9)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    "text",
    ["erf(2 - 3*t)", "atan(t^2 - t^3/2)", "t^3*sin(t)*exp(t - t^2)", "log(2 + (1 - t)^(-1))/(3 + erf(t))", "exp(2*t)"],
)
def test_a_limit_is_the_value_far_out(text, way):
    limit = limits.Limit("t", way)
    found = float(value(limit.of(read(text)), {}))
    far = {name: getattr(mpmath, name) for name in ("erf", "atan", "sin", "exp", "log")}
    actual = sympy.lambdify(sympy.Symbol("t", real=True), to_sympy(read(text)), far)(mpmath.mpf(way * 10**8))
    assert all(holds(condition, {}) for condition in limit.conditions) == (abs(actual - found) < 1e-6)
