"""The rules that join the kernel's theorems: their formulas against SciPy, their side conditions, and saved proofs."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad

from flexsym.audits.rechecking import joined_here
from flexsym.core.claim import Claim
from flexsym.kernel.budget import Rejected
from flexsym.prover.numerics.estimates import Estimator
from flexsym.reductions.expectation_rules import as_integrals
from flexsym.reductions.joining import outcome_of
from flexsym.syntax.claims import read_claim
from flexsym.syntax.proof_files import entries_of, read_join
from flexsym.syntax.readings import read

BODIES = {
    "max(X - {q}, 0)^2": lambda x, q: max(x - q, 0) ** 2,
    "X*abs({q} - 2*X)": lambda x, q: x * abs(q - 2 * x),
    "min(max(X - {q}, 0), 3/2)": lambda x, q: min(max(x - q, 0), 1.5),
    "cases(X^2, X < {q}, 7, X = {q}, 1, X > {q})": lambda x, q: x**2 if x < q else 7 if x == q else 1,
    "sign(X - {q})*X": lambda x, q: x * ((x > q) - (x < q)),
    "X^2*exp(-X/4)": lambda x, q: x**2 * math.exp(-x / 4),
}


def opened_value(term, law):
    (claim,) = read_claim(f"{term} = 0", f"X ~ {law}").claims
    return float(Estimator().value(as_integrals(claim).obligations[0].claim.statement.args[0], {}))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.sampled_from(sorted(BODIES)), st.integers(-2, 9), st.integers(1, 7))
def test_partial_moments_agree_with_scipy(body, halves, size):
    q, term = halves / 2, "E[" + body.format(q=f"({halves}/2)") + "]"
    chances = stats.poisson.pmf(range(60), size / 2)
    counted = sum(BODIES[body](k, q) * chance for k, chance in enumerate(chances))
    assert math.isclose(opened_value(term, f"poisson({size}/2)"), counted, rel_tol=1e-6, abs_tol=1e-9)

    def weighted(x):
        return BODIES[body](x, q) * (x / 1.5) ** (size / 2) * math.exp(-x / 1.5) / (1.5 * math.gamma(size / 2 + 1))

    integrated = quad(weighted, 0, 90, points=[max(cut, 0) for cut in (q / 2, q, q + 1.5)])[0]
    assert math.isclose(opened_value(term, f"gamma({size}/2 + 1, 3/2)"), integrated, rel_tol=1e-5, abs_tol=1e-8)


@pytest.mark.parametrize(
    ("claim", "assume", "rule", "certificate", "reason"),
    [
        ("argmin(x^2, x) = 0", [], "where_defined", ["y > 0"], "not one for being defined"),
        ("limit(x, x, 0) = 0", [], "limit_is", ["limit(x, x, 0)", "x", "x"], "no fixed value"),
        ("limit(y*x, x, 0) = 0", [], "by_sign_of", ["x"], "not held fixed"),
        ("minimum(maximum(x*y, y), x) = 0", ["y < x"], "best_at", ["maximum(x*y, y)", "x"], "depends on another"),
        ("argmin(x^2 + a, x) = a", [], "best_at_root", ["argmin(x^2 + a, x)", "a", "a = 0"], "not a new name"),
        ("limit(argmin(x^2 + a, x), a, 0) = 0", [], "best_at_root", ["argmin(x^2 + a, x)", "r", "r = 0"], "binder"),
        ("minimum(x, x) = 0", ["x >= 0"], "best_somewhere", ["minimum(x, x)", "r", "0", "oo"], "not bounded"),
        ("minimum(x^2, x) = 0", [], "best_of_neighbours", ["minimum(x^2, x)", "0"], "not a whole number"),
        ("concave(max(x, 0), x)", [], "by_shapes_of_parts", ["1"], "no such parts"),
        ("convex(E[X], m)", ["X ~ exponential(m)"], "by_shapes_of_parts", ["1"], "a law moves"),
        ("diff(E[X*q], q) = 0", ["X random"], "at_each_outcome", ["1"], "under a binder"),
        ("E[X] = 0", ["X random"], "at_each_outcome", ["X"], "is random"),
    ],
)
def test_a_rule_refuses_what_it_does_not_cover(claim, assume, rule, certificate, reason):
    with pytest.raises(Rejected, match=reason):
        outcome_of(read_claim(claim, assume).claims[0], rule, list(map(read, certificate)))


def test_under_a_derivative_a_value_must_hold_on_both_sides():
    (claim,) = read_claim("diff(argmin((x - a)^2, x), a) = 1", ["x >= 0", "a >= 0"]).claims
    allowed, *_ = outcome_of(claim, "best_at", [read("argmin((x - a)^2, x)"), read("a")]).obligations
    assert allowed.claim == Claim(read("a >= 0"), (read("x >= 0"),))


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        ("limit(1/x, x, 0, +) = oo", []),
        ("diff(argmin(K/Q + h*Q + Q^3, Q), h) < 0", ["K, h, Q > 0"]),
        (r"\min_{Q > 0} \left(\frac{A}{Q} + Q\right) = 2\sqrt{A}", ["A > 0"]),
        ("concave(log(x) + log(y), x, y) and increasing(exp(x), x)", []),
        ("diff(exp(a*x), (x, n)) = a^n*exp(a*x)", ["n positive integer", "a > 0"]),
        ("diff(E[min(X, Q)], Q) = 1 - F(Q)", ["X ~ density(f, F, -oo, oo)"]),
        ("Pr[abs(X - E[X]) >= 2] <= Var[X]/4", ["X random"]),
    ],
)
def test_a_saved_proof_proves_the_claim_as_it_was_written(finding, claim, assume):
    found = finding(claim, assume)
    entries = json.loads(json.dumps(entries_of([found])))
    (join,) = entries[-1]["joins"]
    assert read_join(join)[0] == read_claim(claim, assume).claims[0]
    assert joined_here(join, entries)["trusts"] == found.trusts


@pytest.mark.parametrize(
    "forged",
    [
        lambda join: join | {"claim": join["claim"].replace("argmin", "argmax")},
        lambda join: join | {"claim": join["claim"].replace("= sqrt(K)", "= K")},
        lambda join: join | {"assume": join["assume"][:1]},
        lambda join: join | {"rules": [None]},
        lambda join: join | {"rules": [["no_such_rule"]]},
        lambda join: join | {"rules": [[*join["rules"][0][:2], "K"], *join["rules"][1:]]},
    ],
)
def test_a_forged_join_fails(finding, forged):
    entries = entries_of([finding("argmin(K/Q + Q, Q) = sqrt(K)", ["K, Q > 0"])])
    (join,) = entries[-1]["joins"]
    assert not joined_here(join, entries)["reason"]
    assert joined_here(forged(join), entries)["reason"]


def test_verify_fails_if_a_part_of_a_whole_claim_is_missing(run, tmp_path):
    path = tmp_path / "proof.json"
    assert run("check", "argmin(K/Q + Q, Q) = sqrt(K)", "--assume", "K, Q > 0", "--proof", path)[0] == 0
    code, said, _ = run("verify", path)
    assert code == 0 and "argmin(K/Q + Q, Q) = sqrt(K)" in said
    content = json.loads(path.read_text())
    content["proofs"] = content["proofs"][1:]
    path.write_text(json.dumps(content))
    code, said, _ = run("verify", path)
    assert code == 1 and "1 whole claim: 0 verified, 1 failed" in said
