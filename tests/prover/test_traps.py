"""Claims on which a careless rule gives the wrong verdict. The truths are model-labelled."""

import pytest
import sympy as sp

from flexsym import InputError, check, proves
from flexsym.core import z3_process
from flexsym.core.worker import Stopped

PEAK = "integrate(exp(-(t - 100)^2), (t, 0, oo))"
HIDDEN_PEAK = "integrate(exp(-(t^2 - 10^4)^2), (t, 0, oo))"  # about 0.009, and no estimate finds it


@pytest.mark.parametrize(
    ("claim", "assume", "verdict"),
    [
        ("diff(integrate(x^3*exp(-x^2*t), (t, 0, oo)), x) = 1", [], "proved"),
        ("diff(sum(x^3/(1 + x^2)^i, (i, 1, oo)), x) = 1", [], "proved"),
        ("diff(sum(x^j, (j, 0, oo)), x) = 1/(1 - x)^2", [], "proved"),
        ("diff(integrate(exp(-x*t), (t, 0, oo)), x) = -1/x^2", "x > 0", "proved"),
        ("diff(integrate(sqrt(x - t), (t, 0, x)), x) = sqrt(x)", "x > 0", "proved"),
        ("diff(integrate(exp(x*t^2), (t, 0, 1)), x) > 0", [], "proved"),
        ("diff(integrate(1/(x + t), (t, 0, 1)), x) = 1/(x + 1) - 1/x", "x > 0", "proved"),
        ("diff(integrate(1/(x + t), (t, 0, 1)), x) = 1/(x + 1)", "x > 0", "refuted"),
    ],
)
def test_a_derivative_of_an_integral_or_a_series(finding, claim, assume, verdict):
    assert finding(claim, assume).verdict == verdict


@pytest.mark.parametrize(
    ("body", "slope"),
    [
        ("integrate(x^3*t/(x^2 + t^2)^2, (t, 0, 1))", "1/2"),
        ("integrate(x^3*exp(-x^2*t), (t, 0, oo))", "1"),
        ("integrate(x^3*exp(-x^2/t)/t^2, (t, 0, 1))", "1"),
        ("integrate(x^3/(1 + x^2*t)^2, (t, 0, oo))", "1"),
        ("sum(x^3/(1 + x^2)^i, (i, 1, oo))", "1"),
        ("sum(integrate(x^3*exp(-x^2*t), (t, i, i + 1)), (i, 0, oo))", "1"),
    ],
)
def test_a_derivative_is_not_taken_inside_where_that_is_wrong(finding, body, slope):
    """At x = 0, each integrand's derivative is 0."""
    assert finding(f"at(diff({body}, x), x, 0) = {slope}", effort=0.3).verdict != "refuted"
    assert finding(f"diff({body}, x) = 0", "x = 0", effort=0.3).verdict != "proved"


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        ("x > 1", f"x = {PEAK}"),
        ("x > 0", f"x = {PEAK} - 1"),
        ("A > 1/2", "A = integrate(cases(1, 5 < t < 6, 0, t <= 5, 0, t >= 6), (t, 0, 1000))"),
        (f"{PEAK} > 1", []),
    ],
)
def test_a_far_peak_is_found(finding, claim, assume):
    assert finding(claim, assume).verdict == "proved"


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        ("x > 1/1000", f"x = {HIDDEN_PEAK}"),
        ("x >= 1", f"x = floor(1000*{HIDDEN_PEAK} + 1/2)"),
        ("x > 1/1000", f"x > {HIDDEN_PEAK}"),
        ("x > 3", "x = sum(2^(-i) + exp(-(i - 1000)^2), (i, 0, oo))"),
    ],
)
def test_no_witness_rests_on_an_estimate(finding, claim, assume):
    assert finding(claim, assume, effort=0.2).verdict != "refuted"


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        ("diff(x^(n - 976), x) <= 0", "n integer, n >= 977, x = 0"),
        ("diff((x^2 - 2)^n, x) = cases(2*n*x*(x^2 - 2)^(n - 1), x^2 != 2, 0, x^2 = 2)", "n positive integer"),
        (
            "diff((x^3 + x - 3)^n, x)^2 <= n^2*(3*x^2 + 1)^2*(x^3 + x - 3)^(2*n)"
            "*cases(1/(x^3 + x - 3)^2, x^3 + x != 3, 0, x^3 + x = 3)",
            "n positive integer",
        ),
        ("diff((x - 1)^(n - 40), x, 2) <= 0", "n integer, n >= 42, x = 1"),
    ],
)
def test_a_power_has_a_derivative_where_its_base_is_zero(finding, claim, assume):
    assert finding(claim, assume).verdict == "refuted"


@pytest.mark.parametrize(
    ("claim", "assume", "verdict"),
    [
        ("diff((x^2 - 2)^a, x) = cases(2*a*x*(x^2 - 2)^(a - 1), x^2 != 2, 0, x^2 = 2)", "a >= 1", "undecided"),
        ("diff(abs(x^2 - 2)^2, x) = cases(4*x*(x^2 - 2), x^2 != 2, 7, x^2 = 2)", [], "undecided"),
        ("diff(sqrt((x^2 - 2)^4), x) = cases(4*x*(x^2 - 2), x^2 != 2, 7, x^2 = 2)", [], "undecided"),
        ("diff(abs(x^2 - 2)^2, x) = cases(4*x*(x^2 - 2), x^2 != 2, 0, x^2 = 2)", [], "proved"),
        ("diff(abs(x), x) = cases(1, x >= 0, -1, x < 0)", [], "proved"),
    ],
)
def test_a_kink_that_is_smooth_hides_no_failure(finding, claim, assume, verdict):
    assert finding(claim, assume).verdict == verdict


@pytest.mark.parametrize("zero", ["x^3 + x - 3", "x^2 + y^2 - 7", "x^2 - 2"])
@pytest.mark.parametrize("test", ["sign(1/({}))", "abs(1/({0})) + 1/({0})"])
def test_no_case_split_skips_the_point_where_a_later_test_is_undefined(finding, zero, test):
    assert finding(f"cases(-1, {zero} = 0, 1, {test.format(zero)} > 0, 2, {zero} < 0) > 0").verdict == "refuted"


@pytest.mark.parametrize(
    "claim",
    [
        "integrate(exp(-t^2) + 10^(-30)*t/sqrt(1 + t^3), (t, 0, oo)) > 0",
        "integrate(exp(-t^2 + t^3/1000), (t, 0, oo)) >= 0",
        "integrate(exp(t - 100)/t, (t, 0, 1)) > 0",
        "integrate(exp(t - 100)/t, (t, 0, 1)) - integrate(exp(t - 100)/t, (t, 0, 1)) = 0",
        "sum(2^(-i) + 10^(-30), (i, 0, oo)) > 0",
    ],
)
def test_what_diverges_has_no_verdict(finding, claim):
    assert finding(claim, effort=0.3).verdict == "undecided"


@pytest.mark.parametrize(
    ("claim", "assume", "verdict"),
    [
        ("ceil(sqrt(2)*sqrt(8)) = 4", [], "proved"),
        ("floor(log(8)/log(2)) = 3", [], "proved"),
        ("floor(sqrt(3)^2) = 2", [], "refuted"),
        ("floor(3 - exp(-200)) = 3", [], "refuted"),
        ("sin(x) < 1", [], "refuted"),
        ("cos(2*x) > -1", [], "refuted"),
        ("sin(x) + cos(x) < sqrt(2)", [], "refuted"),
        ("tan(x) != 1", [], "refuted"),
        ("integrate(1/(2 + cos(t)), (t, 0, 2*pi)) = 2*pi/sqrt(3)", [], "proved"),
        ("integrate(1/(5 + 3*sin(t)), (t, -pi, 3*pi)) = pi", [], "proved"),
        ("integrate(1/(5 + 3*cos(t)), (t, 0, pi)) = pi/2", [], "refuted"),
        ("floor(floor(x)/2) = floor(x/2)", [], "proved"),
        ("ceil(ceil(x)/3) = ceil(x/3)", [], "proved"),
        ("floor(ceil(x)/2) = floor(x/2)", [], "refuted"),
        ("exp(y) + y != exp(x)", "0 < x < 1", "refuted"),
        ("abs(x^2 - 2)^(1/2) > 0", [], "refuted"),
        ("sqrt((x^2 - 3)^2) > 0", [], "refuted"),
        ("integrate(exp(-t^3)/(1 + t), (t, 0, oo)) > 0", [], "proved"),
    ],
)
def test_ordinary_claims_are_decided(finding, claim, assume, verdict):
    assert finding(claim, assume).verdict == verdict


def test_a_very_long_number_can_be_a_witness(finding):
    assert finding("x < 10^4400").witness == {"x": "10^4400"}


def test_a_crash_in_z3_does_not_end_the_process():
    """z3 5.5.0 dies of a segmentation fault on the first claim."""
    a, b, c, d = sp.symbols("a b c d", positive=True)
    assert not z3_process.IN_WORKER
    assert proves(a**5 + b**5 + c**5 + d**5 >= a * b * c * d * (a + b + c + d)) in (True, False)
    assert proves(a**2 + b**2 >= a * b)


def test_a_lost_answer_from_z3_proves_nothing(finding, monkeypatch):
    def lost(*job, limit):
        raise Stopped("the worker process ended without an answer")

    monkeypatch.setattr(z3_process._CHILD, "call", lost)
    claim = "x^2 + y^2 < 1 => x + 2*y < 3"
    assert "z3" not in finding(claim, effort=0.2).trusts
    monkeypatch.undo()
    assert finding(claim, effort=0.2).trusts == ["z3"]


@pytest.mark.parametrize(
    ("claim", "assume", "verdict"),
    [
        ("integrate(y, (x, 0, 1)) = 1/3", ["y = x^2"], "proved"),
        ("integrate(y, (x, 0, 1)) = 1/3", ["y = z^2", "z = x"], "proved"),
        ("integrate(y, (x, 0, 1)) = y", ["x^2 = y"], "refuted"),
        ("diff(y, x)^2 = 16", ["y = 4", "y = x^2"], "proved"),
        ("diff(x*y, x) = y", ["2*x = y"], "undecided"),
        ("diff(K*D/Q + h*Q/2, Q) = 0", ["K, D, h > 0", "Q = sqrt(2*K*D/h)"], "proved"),
    ],
)
def test_a_defined_name_moves_with_its_variable(claim, assume, verdict):
    assert check(claim, assume, repair=False).verdict == verdict


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        ("diff(x*y, x) = y", ["x^2 + y^2 = 1"]),
        ("diff(y^2, x) = 1", ["x = y^2"]),
        ("diff(y, x) = 2", ["y - z = 0", "z - 2*x = 0"]),
        ("integrate(y, (x, 0, 1)) = 1/3", ["y - x^2 = 0"]),
    ],
)
def test_a_name_that_is_tied_but_not_defined_is_refused(claim, assume):
    with pytest.raises(InputError, match="ties y to x"):
        check(claim, assume)
