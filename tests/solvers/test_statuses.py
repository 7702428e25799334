"""Each status must be earned."""

import numpy as np
import pytest
import sympy as sp

import flexsym
from flexsym import optimise
from tests.solvers.random_problems import KINDS, faults, solved

x, y = sp.symbols("x y", real=True)
A, Q, T = sp.symbols("A Q T", positive=True)
h = sp.Symbol("h", nonnegative=True)
VOLUME = "A*D/Q + (r + g/P + b*P)*(D + i*Q/2*(1 - D/P))"
DATA = {"D": 1400, "A": 250, "i": 0.2, "r": 75, "g": 18000, "b": 0.002}


def test_a_root_that_cancels_in_closed_form_keeps_its_digits():
    a = np.geomspace(1e-8, 1e40, 13)
    best = optimise("x^2/2 + a*x - log(x)", "x").solve(a=a)
    assert set(best.status) == {"optimal"}
    np.testing.assert_allclose(best.plan["x"], 2 / (a + np.sqrt(a**2 + 4)), rtol=1e-13)


@pytest.mark.parametrize("held", ["(exp(t*T) - 1 - t*T)/t^2", "(t*T - log(1 + t*T))/t^2"])
def test_a_rate_of_decay_near_zero_gives_the_classical_cycle(held):
    best = optimise(f"(100 + 2000*{held})/T", "T", prove=False).solve(t=[1e-8, 1e-12])
    np.testing.assert_allclose(best.plan["T"], 0.1**0.5, rtol=1e-8)
    np.testing.assert_allclose(best.objective, 400_000**0.5, rtol=1e-8)


def test_a_cost_that_loses_its_digits_is_priced_exactly_and_not_called_optimal():
    best = optimise("(100 + 2000*(cosh(t*T) - 1)/t^2)/T", "T").solve(t=[1e-6, 1e-8])
    assert set(best.status) == {"local"}
    np.testing.assert_allclose(best.objective, 100 / best.plan["T"] + 1000 * best.plan["T"], rtol=1e-12)


def test_a_large_decision_does_not_widen_what_counts_as_optimal():
    best = optimise("(x - 1e6)^2*(x - 1e6 - 50)^2/2500 - x/1e6 + 1", "x").solve()
    assert (best.status, best.plan["x"]) == ("optimal", pytest.approx(1_000_050, abs=1e-3))


def test_bounds_that_cross_by_one_float_leave_no_plan():
    best = optimise("x", "x", ["x >= a", "x <= b"]).solve(a=[np.nextafter(1, 2), 1], b=1)
    assert best.status.tolist() == ["infeasible", "optimal"]


def test_a_value_that_is_not_real_is_no_plan():
    assert optimise(sp.LambertW(x) + x**2, x, prove=False).solve().plan["x"] == pytest.approx(-1 / np.e)


def test_a_minimum_beyond_the_searchs_reach_is_no_limit():
    assert optimise("a*x - log(x)", "x").solve(a=1e100).status == "local"


@pytest.mark.parametrize(
    ("problem", "cost", "plan"),
    [
        (("exp(-x)", "x"), 0, [np.inf]),
        (("1 + exp(-x^2)", "x"), 1, [np.inf]),
        ((sp.exp(x), x), 0, [-np.inf]),
        (("1/log(x + 2)", "x"), 0, [np.inf]),
        (("(x - 1)^2", "x", "x > 1"), 0, [1]),
        (("1 + exp(-x - y) + (x - y)^2", ["x", "y"]), 1, [np.inf, np.inf]),
        (("1 + exp(-x) + (x*y - 1)^2", ["x", "y"]), 1, [np.inf, 0]),
        (("x + y", ["x", "y"], "x*y > 1"), 2, [1, 1]),
        (("x", ["x", "y"], "x*y >= 1"), 0, [0, np.inf]),
        (("Q/10 + 1000/Q + cases(1000, Q <= 200, 900, Q > 200)", "Q"), 925, [200]),
    ],
)
def test_a_best_value_that_no_plan_attains_is_a_limit(problem, cost, plan):
    best = optimise(*problem).solve()
    assert (best.status, best.objective) == ("limit", pytest.approx(cost, abs=1e-12))
    assert list(best.plan.values()) == pytest.approx(plan)


def test_limits_that_were_once_called_infeasible():
    best = optimise(A / T + h * T, T).solve(A=1, h=[0, 4])
    assert (best.status.tolist(), best.objective.tolist()) == (["limit", "optimal"], [0, 4])
    product = optimise("x*y", ["x", "y"], "x + y = 2").solve()
    assert (product.status, product.objective) == ("limit", 0)


@pytest.mark.parametrize(
    "problem", [("(exp(x) - 1)/x", "x"), ("(x - y)^2 + 1/x", ["x", "y"]), ((x * y - 1) ** 2 + x**2, [x, y])]
)
def test_a_fall_that_rounding_hides_is_not_an_optimum(problem):
    assert optimise(*problem).solve().status in ("limit", "local")


@pytest.mark.parametrize("problem", [("-log(x)", "x"), ("-log(log(x + 2))", "x"), (1 / x, x), ("-exp(x)", "x")])
def test_unbounded(problem):
    best = optimise(*problem).solve()
    assert (best.status, best.objective) == ("unbounded", -np.inf)


@pytest.mark.parametrize(
    "limits",
    [
        ["x >= 1.0000000001", "x <= 1"],
        ["x >= 1 + 1e-20", "x <= 1"],
        ["x/(1 + x) >= 1"],
        ["x > 1", "x <= 1"],
        ["x^2 >= 2.0000000001", "x^2 <= 2"],
        ["x + y >= 1.0000000001", "x + y <= 1"],
        ["x^2 + y^2 = 1", "x + y >= 1.5"],
    ],
)
def test_constraints_that_nearly_meet_are_infeasible(limits):
    assert optimise("x + y + 1/y", ["x", "y"], limits).solve().status == "infeasible"


def test_a_search_that_finds_nothing_does_not_claim_that_there_is_nothing():
    assert optimise(x + y, [x, y], [x**2 + y**2 <= 0]).solve().status in ("unsolved", "optimal")


@pytest.mark.parametrize(
    ("problem", "cost"),
    [
        (("x", "x", ["x >= 1", "x <= 1"]), 1),
        (("(x - 1)^2", "x", "x >= 1"), 0),
        (("abs(Q - 1)", "Q"), 0),
        ((x**4, x), 0),
        (("x*y + 1/(x*y)", ["x", "y"]), 2),
        (("x*y + 1/(x*y)", ["x", "y"], "y >= 1"), 2),
        (("abs(x - 1e9/3)", "x"), 0),
        ((sp.sqrt(h) + h, h), 0),
        ((100 * (y - x**2) ** 2 + (1 - x) ** 2, [x, y]), 0),
    ],
)
def test_a_minimum_that_is_flat_or_on_an_edge_is_still_optimal(problem, cost):
    best = optimise(*problem).solve()
    assert (best.status, best.objective) == ("optimal", pytest.approx(cost, abs=1e-20))


def test_a_model_that_is_not_convex_is_proved_by_the_global_search():
    study = optimise(VOLUME, ["Q", "P"], "P > D")
    best = study.solve(DATA)
    assert (best.status, study.is_global) == ("optimal", False)
    assert (*best.plan.values(), best.objective) == pytest.approx((284.188962, 2788.493683, 124308.069368), abs=1e-6)
    assert (best.certificate.tight, best.certificate.trusts) == (True, [])
    many = study.solve(DATA, A=[250, 5000])
    assert many.status.tolist() == ["local", "limit"]
    assert many.objective[1] == pytest.approx(1400 * (75 + 18000 / 1400 + 0.002 * 1400))
    assert optimise(VOLUME, ["Q", "P"], "P > D", prove=False).solve(DATA).status == "local"


def test_the_global_search_finds_a_valley_that_the_local_one_misses():
    cost = (x - 1) ** 2 + 1 - 80 * sp.exp(-(((x - 7.123) * 500) ** 2))
    assert optimise(cost, x, prove=False).solve().objective == pytest.approx(1)
    best = optimise(cost, x, prove=True).solve()
    assert (best.status, best.plan["x"]) == ("optimal", pytest.approx(7.123, abs=1e-4))
    assert best.objective < -41


@pytest.mark.parametrize("kind", KINDS)
def test_random_problems_against_a_grid(kind):
    case, best = solved(kind, seed=1)
    assert faults(case, best) == []
    assert best.status in ("optimal", "infeasible")


def test_a_certificate_on_a_curved_equality():
    best = flexsym.optimise(x + y, [x, y], [sp.Eq(x**2 + y**2, 1)]).solve()
    low, high = best.bounds
    assert (best.status, best.certificate.tight) == ("optimal", True)
    assert low <= -sp.sqrt(2) <= high
