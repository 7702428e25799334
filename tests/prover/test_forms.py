"""Limits, expectations, optima, shapes, short notation and the further functions. The verdicts are model-labelled."""

import json
import math
from pathlib import Path

import pytest
from scipy import stats

from flexsym.core.errors import InputError
from flexsym.prover.numerics.estimates import Estimator
from flexsym.reductions.expectation_rules import as_integrals
from flexsym.repairs.assumptions import needs
from flexsym.repairs.true_values import value_repairs
from flexsym.syntax.claims import read_claim

ROWS = (Path(__file__).parents[1] / "data" / "claims-with-forms.jsonl").read_text("utf-8").splitlines()


@pytest.mark.parametrize("row", [json.loads(row) for row in ROWS], ids=lambda row: row["claim"])
def test_verdict(finding, row):
    found = finding(row["claim"], row["assume"])
    if row["expected"] == "unproved":
        assert found.verdict != "proved"
    elif row["expected"] == "unrefuted":
        assert found.verdict != "refuted"
    else:
        assert found.verdict == row["expected"], found.method
        assert found.theorems and found.explain().steps


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        ("uniform(1, 4)", stats.uniform(1, 3)),
        ("normal(2, 3/2)", stats.norm(2, 1.5)),
        ("exponential(3)", stats.expon(scale=3)),
        ("gamma(3, 2)", stats.gamma(3, scale=2)),
        ("poisson(5/2)", stats.poisson(2.5)),
    ],
)
def test_moments_and_chances_agree_with_scipy(law, peer):
    expected = {"E[X^4 - X]": peer.moment(4) - peer.mean(), "Var[X]": peer.var(), "Pr[X > 5/2]": peer.sf(2.5)}
    for term, value in expected.items():
        plain = as_integrals(read_claim(f"{term} = 0", f"X ~ {law}").claims[0]).obligations[0].claim.statement.args[0]
        assert math.isclose(float(Estimator().value(plain, {})), value, rel_tol=1e-6), term


def test_an_operand_that_is_too_long_to_multiply_out_keeps_its_numerator():
    claim = read_claim("E[(1 + X + exp(-X) + sqrt(X))^12/X^2] = 1/2", "X ~ gamma(3, 1)").claims[0]
    assert "(1 + t + exp(-t) + sqrt(t))^12" in str(as_integrals(claim).obligations[0].claim.statement)


@pytest.mark.parametrize(
    ("claim", "assume", "cause"),
    [
        ("X + E[X] > 0", "X ~ uniform(0, 1)", "X is random"),
        ("E[X] > 0", ["X ~ uniform(0, 1)", "X > 1/2"], "X is random"),
        ("E[X] > 0", "X ~ beta(1, 2)", "beta is not a law"),
        ("E[X] > 0", "X ~ normal(m)", r"write normal\(mean, sd\)"),
        ("E[X] > 0", "X ~ normal(m, s^2)", "looks like a variance"),
        ("limit(x, 2, 0) = 0", [], r"write limit\(f, x, a\)"),
        ("increasing(x*y, x, y)", [], r"write increasing\(f, x\)"),
        ("1 + 2 + 5 + 7 + ... + n = 3", [], "no single simple pattern"),
        ("1 + 2 + 4 + ... + 64 = 127", [], "no single simple pattern"),
        ("1 + 1/2 + ... + 1/2^n >= 1 + n/2", [], "no single simple pattern"),
        ("x + x^2 + x^4 + ... + x^64 > 0", [], "no single simple pattern"),
        (r"\Pr(X > 0) = 1", [], "needs a law"),
        (r"\min_{x, y} x^2 + y^2 = 0", [], "one variable"),
        (r"\min_{a < x} x^2 = 0", [], "write the variable first"),
        ("maximum(x*y, x) = 1/4", "x + y = 1", "pins x"),
        ("increasing(x, x)", "x = 1", "pins x"),
        (r"\lim_{n \to \infty} a_n/n = 0", [], "a_n may depend on n"),
        ("diff(E[X], r) = 0", ["X ~ exponential(m)", "m*r = 1"], "ties m to r"),
        ("diff(exp(a*x), x, n) = a^n*exp(a*x)", "n positive integer", r"write diff\(f, \(x, n\)\)"),
        ("E(X^2) = E(X)^2", [], "looks like an expectation"),
        (r"E\left[X^2\right] \ge E[X]^2", [], "looks like an expectation"),
        ("E[X] > 0", "X ~ Exp(2)", "Exp is not a law"),
        ("E[X] > 0", "X ~ density(f, F, 0)", r"write density\(f, F, low, high\)"),
        ("E[X] > 0", ["X, Y random", "X > Y"], "X is random"),
        ("E[X] + (1 | X > 0) > 0", "X random", "cannot stand here|a lone bar"),
        ("L(2) = m", ["X ~ exponential(m)", "L(m) = E[X]"], "m belongs to a law"),
    ],
)
def test_what_cannot_be_read_is_refused(claim, assume, cause):
    with pytest.raises(InputError, match=cause):
        read_claim(claim, assume)


def test_a_greek_letter_that_is_read_as_a_function_gets_a_warning():
    assert "for a product write gamma*(...)" in read_claim("gamma(1 - t) > 0", "t < 1").warnings[0]
    assert not read_claim("gamma(1 - t) > 0", ["t < 1", "gamma > 0"]).warnings


def test_a_shape_is_defined_where_its_function_is(finding):
    assert finding("concave(log(x), x)").where == ["x > 0"]


def test_a_witness_leaves_out_the_variable_of_an_optimum(finding):
    assert list(finding("argmin(K/Q + Q, Q) > K", "K, Q > 0").witness) == ["K"]


@pytest.mark.parametrize(
    ("claim", "region"),
    [
        ("concave(x^3, x)", "x <= 0"),
        ("increasing((x - a)^2, x)", "a <= x"),
        ("convex(a*x^2, x)", "a >= 0"),
        ("convex(x^2 + a*y^2, x, y)", "a >= 0"),
    ],
)
def test_a_refuted_shape_needs_the_region_where_it_holds(claim, region):
    assert needs(read_claim(claim).claims[0]) == [region]


@pytest.mark.parametrize(
    "claim",
    [
        "limit*2 = limit + limit",
        "limit (1 + r) = limit*r + limit",
        "gamma(x, y) = gamma(x, y)",
        "E[1] + E[1] = 2*E[1]",
        "minimum - sec = -sec + minimum",
    ],
)
def test_a_new_word_is_still_a_name(finding, claim):
    assert finding(claim).verdict == "proved"


@pytest.mark.parametrize("claim", ["limit((exp(r*T) - 1)/r, r, 0) = T", "argmin(K/Q + Q^3 + Q, Q) < sqrt(K)"])
def test_the_proofs_of_a_limit_and_an_optimum_can_be_checked_again(run, tmp_path, claim):
    assert run("check", claim, "--assume", "K, Q, T > 0", "--proof", tmp_path / "proof.json")[0] == 0
    assert run("verify", tmp_path / "proof.json")[0] == 0


@pytest.mark.parametrize(
    ("claim", "assume", "right"),
    [
        ("Var[X] = (b - a)^2/6", "X ~ uniform(a, b)", "Var[X] = (b - a)^2/12"),
        ("limit(1/x^2, x, 0) = 0", [], "limit(1/x^2, x, 0) = inf"),
        ("argmin(K/Q + Q, Q) = K", "K, Q > 0", "argmin(K/Q + Q, Q) = sqrt(K)"),
    ],
)
def test_a_wrong_value_is_corrected(claim, assume, right):
    assert right in [repair.text for repair in value_repairs(read_claim(claim, assume).claims[0], claim, None)]


def test_the_witness_for_any_law_names_a_law(finding):
    assert "F(t)" in finding("Pr[X > 1] = F(1)", "X ~ density(f, F, 0, oo)").witness
    assert "with the chance" in finding("E[X^2] = E[X]^2", "X random").witness["X"]


def test_the_formulas_of_a_law_are_listed_as_trusted(finding):
    assert finding("Var[N] = m", "N ~ poisson(m)").trusts == ["theorem:poisson-moments"]


def test_an_expectation_with_no_law_gets_a_warning():
    assert "assume `X random`" in read_claim("E[X + Y] = E[X] + E[Y]").warnings[0]
