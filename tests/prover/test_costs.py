"""Costly claims end by the work budgets alone: there is no worker here to stop them."""

import pytest

from flexsym.kernel.budget import Budget, GiveUp
from flexsym.prover.closed_ranges import with_closed_ranges
from flexsym.prover.strategy import new_prover
from flexsym.syntax.readings import read

COSTLY = [
    ("9^9^9^9 > 1", []),
    ("(a+b+c+u+v)^5000 = (a+b+c+u+v)^4998*(a^2 + 2*a*(b+c+u+v) + (b+c+u+v)^2)", []),
    ("sum(1/i, (i, 1, 10^12)) > 5", []),
    ("sum(2^i, (i, 1, 10^10)) > 0", []),
    ("product(2, (i, 1, 10^10)) > 0", []),
    ("((9!)!)! > 3", []),
    ("n! > 0", "n = 10^9"),
    ("binomial(10^8, 10^4) > 1", []),
    ("floor(exp(exp(exp(5)))) > 0", []),
    ("exp(10^9*log(3)) > 1", []),
    ("(x + 1)^(10^9) >= x", "x > 0"),
    ("x^x^x^x^x^x >= x", "x > 1"),
    ("integrate(2^t, (t, 0, 10^10)) > 0", []),
    ("integrate((a + b*t + t^2)^400, (t, 0, 1)) >= 0", []),
    ("integrate(1/(t^7 + a*t + 1), (t, 0, 1)) < 1", "a > 0"),
    ("integrate(t^500*exp(-t), (t, 0, oo)) > 1", []),
    ("sum(sum(sum(sum(sum(i*j*k*l*m, (i, 1, 50)), (j, 1, 50)), (k, 1, 50)), (l, 1, 50)), (m, 1, 50)) > 0", []),
]


@pytest.mark.parametrize(("claim", "assume"), COSTLY)
def test_a_costly_truth_ends_and_is_not_refuted(finding, claim, assume):
    assert finding(claim, assume).verdict != "refuted"


def test_compounding_takes_little_work(finding):
    assert finding("(1 + r/n)^n < exp(r)", "r > 0, n integer, n >= 1", effort=0.25).verdict == "proved"


@pytest.mark.parametrize("total", ["sum(1/(k*(k + 5000)), (k, 1, n))", "sum(exp(-(k - 1000)^2), (k, 1, n))"])
def test_sympy_is_not_asked_for_a_costly_closed_form(total, within_calls):
    with within_calls(200_000), pytest.raises(GiveUp):
        with_closed_ranges(read(total), new_prover(Budget()))


def test_a_mistake_in_the_prover_is_not_taken_for_a_hard_claim(finding, monkeypatch):
    monkeypatch.setattr("flexsym.prover.plain_claims.method_of", None)
    with pytest.raises(TypeError):
        finding("x^2 >= 0")
