"""SymPy relations: what a symbol says of itself is either used or refused, never dropped."""

import pytest
import sympy as sp

import flexsym
from flexsym.core.errors import InputError
from flexsym.prover.deciding import decide
from flexsym.syntax.claims import read_claim

x = sp.Symbol("x", real=True)


def verdict(claim, *assume):
    return decide(read_claim(claim, assume).claims[0]).verdict


@pytest.mark.parametrize(
    ("facts", "assumed"),
    [
        ({}, []),
        ({"positive": True}, ["z > 0"]),
        ({"negative": False}, ["z >= 0"]),
        ({"zero": False}, ["z != 0"]),
        ({"extended_positive": True}, ["z > 0"]),
        ({"integer": True, "nonpositive": True}, ["z <= 0", "z integer"]),
    ],
)
def test_a_symbol_brings_its_assumptions(facts, assumed):
    (claim,) = read_claim(sp.Eq(sp.Symbol("z", **facts), x)).claims
    assert list(map(str, claim.assume)) == assumed


@pytest.mark.parametrize("fact", ["rational", "irrational", "even", "prime", "composite", "algebraic", "imaginary"])
def test_a_fact_that_cannot_be_used_is_refused(fact):
    with pytest.raises(InputError):
        read_claim(sp.Eq(sp.Symbol("z", **{fact: True}) ** 2, x))


def test_two_symbols_of_one_name_are_refused():
    bound, free = sp.Symbol("i", integer=True), sp.Symbol("i")
    for claim in (sp.Eq(bound, 2 * free), sp.Eq(sp.Sum(bound * free, (bound, 1, 3)), 14)):
        with pytest.raises(InputError, match="both named i"):
            read_claim(claim)


def test_the_bool_of_a_double_equals_is_explained():
    with pytest.raises(InputError, match="sympy.Eq"):
        read_claim(x + 1 == 1 + x)


def test_a_float_is_the_decimal_that_it_shows():
    assert verdict(sp.Eq(x + 0.1, x + sp.Rational(1, 10), evaluate=False)) == "proved"
    assert verdict(sp.Eq(x + 0.333333, x + sp.Rational(1, 3), evaluate=False)) == "refuted"


def test_sums_sequences_and_unknown_functions():
    i, n = sp.Symbol("i", integer=True), sp.Symbol("n", integer=True, positive=True)
    p, f = sp.IndexedBase("p", positive=True), sp.Function("f")
    assert verdict(sp.Eq(sp.Sum(i, (i, 1, n)), n * (n + 1) / 2)) == "proved"
    assert verdict(sp.Gt(sp.Sum(p[i], (i, 1, n)), 0, evaluate=False)) == "proved"
    assert verdict(sp.Eq(sp.Derivative(f(x) ** 2, x), 2 * f(x) * sp.Derivative(f(x), x))) == "proved"


def test_the_limits_of_text_apply():
    deep = x
    for _ in range(200):
        deep = sp.Function("f")(deep, evaluate=False)
    for side in (deep, sp.Integer(10) ** 1001, sp.Float("1e5000"), sp.Float("1e-5000")):
        with pytest.raises(InputError):
            read_claim(sp.Eq(side, x, evaluate=False))


def test_limits_optima_and_shapes():
    K, Q = sp.symbols("K Q", positive=True)
    assert verdict(sp.Eq(sp.Limit(abs(x) / x, x, 0), 1)) == "proved"
    assert verdict(sp.Eq(sp.Limit(abs(x) / x, x, 0, "+-"), 1)) == "refuted"
    assert verdict(sp.Eq(flexsym.Optimum("argmin", K / Q + Q, Q), sp.sqrt(K))) == "proved"
    assert verdict(flexsym.Shape("concave", K / Q + Q, Q)) == "refuted"
    assert verdict(sp.Determinant(sp.hessian(K**2 + 1 / Q, (K, Q))) > 0) == "proved"
    with pytest.raises(InputError, match="not one of argmin"):
        flexsym.Optimum("least", K, Q)


def test_random_variables_keep_sympys_parameters():
    from sympy import stats

    rate = sp.Symbol("r", positive=True)
    wait = stats.Exponential("X", rate)
    assert verdict(sp.Eq(stats.Variance(wait), 1 / rate**2)) == "proved"
    assert verdict(sp.Eq(stats.Expectation(wait), rate)) == "refuted"
    with pytest.raises(InputError, match="the law of Y is not one of"):
        read_claim(stats.Expectation(stats.Beta("Y", 1, 2)) > 0)
