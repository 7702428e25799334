"""Whole numbers, kinks, jumps and expectations."""

import pickle

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import flexsym
from flexsym import optimise

Q, k = sp.Symbol("Q", positive=True), sp.Symbol("k", integer=True)


def test_a_whole_number():
    for study in (optimise("n + 5/n", "n", integers=["n"]), optimise("n + 5/n", "n", "n integer")):
        best = study.solve()
        assert (best.status, best.plan, best.objective, best.bounds) == ("optimal", {"n": 2}, 4.5, (4.5, 4.5))
    assert optimise((k + 7.4) ** 2, k).solve().plan == {"k": -7}
    assert optimise(Q + 5 / Q, Q, [Q >= 2.5], integers=Q).solve().plan == {"Q": 3}
    assert "Whole numbers: n" in repr(study)


def test_whole_numbers_of_any_size():
    a = np.geomspace(0.01, 1e12, 40)
    best = optimise("n + a/n", "n", integers="n").solve(a=a)
    assert set(best.status) == {"optimal"}
    np.testing.assert_array_equal(best.plan["n"], np.ceil(np.sqrt(a + 0.25) - 0.5))


@pytest.mark.parametrize(
    ("cost", "limits", "status", "value"),
    [
        ("m + n", "3*m + 5*n = 47", "optimal", 11),
        ("m + n", "2*m + 4*n = 7", "infeasible", np.nan),
        ("m + n", ["n > 2.2", "n < 2.8"], "infeasible", np.nan),
        ("m + exp(-n)", (), "limit", 1),
        ("m - n", (), "unbounded", -np.inf),
    ],
)
def test_statuses_with_whole_numbers(cost, limits, status, value):
    best = optimise(cost, ["m", "n"], limits, integers=["m", "n"]).solve()
    assert (best.status, best.objective) == (status, pytest.approx(value, nan_ok=True))


def test_an_all_units_discount():
    best = optimise(1000 / Q + Q / 10 + sp.Piecewise((1000, Q < 200), (900, True)), Q).solve()
    assert (best.status, best.plan, best.objective, best.certificate.tight) == ("optimal", {"Q": 200}, 925, True)


def test_a_kink_counts_only_in_its_own_case():
    best = optimise("cases(max(sqrt(Q - 5), 1) + 3, Q > 5, Q + 1/Q, Q <= 5)", "Q").solve()
    assert (best.status, best.plan) == ("optimal", {"Q": 1})
    assert optimise("abs(Q - 1)", "Q", ["Q >= 3", "Q <= 0.5"]).solve().status == "infeasible"


def test_a_bound_means_its_decimals_and_not_their_rounding():
    assert optimise("n", "n", "n >= 100*(a - 1)", integers="n").solve(a=[1.01, 1.1]).plan["n"].tolist() == [1, 10]
    assert optimise("Q", "Q", ["Q >= a - 1", "Q <= 0.01"]).solve(a=1.01).status == "optimal"


def test_trade_credit_takes_the_case_that_applies():
    late, early = "c*I_k*D*(T - M)^2/(2*T) - p*I_e*D*M^2/(2*T)", "-p*I_e*D*(M - T/2)"
    study = optimise(f"S/T + D*T*h/2 + cases({late}, T >= M, {early}, T < M)", "T", given="c*I_k > p*I_e")
    M = np.linspace(0.02, 0.4, 20)
    best = study.solve(D=2500, S=150, c=20, p=24, h=3, I_k=0.15, I_e=0.08, M=M)
    short, long = np.sqrt(300 / (2500 * 4.92)), np.sqrt((300 + 2500 * M**2 * 1.08) / (2500 * 6))
    assert set(best.status) == {"optimal"}
    np.testing.assert_allclose(best.plan["T"], np.where(short < M, short, long))


def test_a_plan_at_a_jump_lies_on_the_cheap_side():
    load = np.linspace(0.1, 9.7, 97)
    best = optimise("50/Q + Q + 30*ceil(Q/C)/Q", "Q").solve(C=load)
    lot, trucks = best.plan["Q"], np.arange(1, 200)[:, None]
    np.testing.assert_allclose(50 / lot + lot + 30 * np.ceil(lot / load) / lot, best.objective)
    grid = np.minimum(trucks * load, np.sqrt(50 + 30 * trucks))
    np.testing.assert_allclose(best.objective, ((50 + 30 * trucks) / grid + grid).min(axis=0))


LAWS = {
    "uniform(1, 9)": stats.uniform(1, 8),
    "normal(4, 2)": stats.norm(4, 2),
    "exponential(3)": stats.expon(scale=3),
    "gamma(2.5, 2)": stats.gamma(2.5, scale=2),
    "poisson(4)": stats.poisson(4),
}


@pytest.mark.parametrize("law", LAWS)
def test_expectations_against_quadrature(law):
    text = "E[max(X - q, 0)^2 + min(X, 2*q, 7)*exp(-X/5) + abs(X - 3)] + Pr[X >= q] + 2*Pr[X > q] + q*Var[X]"
    objective = optimise(text, "q", given=f"X ~ {law}").objective
    if "poisson" in law:
        X = np.arange(100.0)
        weights = LAWS[law].pmf(X)
    else:
        edges = np.linspace(-20, 120, 1_400_001)
        X, weights = (edges[1:] + edges[:-1]) / 2, np.diff(LAWS[law].cdf(edges))
    for q in (0.25, 2, 3.3, 5, 11):
        body = (
            np.maximum(X - q, 0) ** 2
            + np.minimum(X, min(2 * q, 7)) * np.exp(-X / 5)
            + abs(X - 3)
            + (q <= X)
            + 2 * (q < X)
        )
        assert objective(q=q)[0] == pytest.approx(weights @ body + q * LAWS[law].var(), rel=1e-7)


def test_a_chance_constraint_and_a_random_yield():
    service = optimise("Q", "Q", "Pr[X > Q] <= 0.05", given="X ~ normal(50, 8)").solve()
    assert (service.status, service.objective) == ("optimal", pytest.approx(stats.norm(50, 8).ppf(0.95)))
    lot = optimise("8/Q + Q*E[1/(1 - X)]", "Q", given=["X ~ uniform(0, b)", "b < 1"], prove=False).solve(b=0.04)
    assert lot.plan["Q"] == pytest.approx(np.sqrt(8 * 0.04 / -np.log(0.96)))


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("Q + E[max(X - Q, 0)]", "Q"), {}, "needs a law"),
        (("Q + X/Q", "Q"), {"given": "X ~ normal(1, 2)"}, "X is random"),
        (("Q + E[log(X)]/Q", "Q"), {"given": "X ~ exponential(2)"}, "no closed form"),
        (("Q + E[exp(X*Q)]", "Q"), {"given": "X ~ exponential(2)"}, "infinite unless"),
        (("Q + n/Q", "Q"), {"integers": "n"}, "n is not one"),
        (("Q + 1/Q", ["Q", "Q"]), {}, "named twice"),
        ((sp.Function("f")(Q), Q), {}, "closed form"),
    ],
)
def test_bad_input_is_named(arguments, options, message):
    with pytest.raises(flexsym.InputError, match=message):
        optimise(*arguments, **options)


def test_a_model_that_has_been_solved_can_go_to_another_process():
    study = optimise("abs(Q - a) + 1/Q", "Q")
    first = study.solve(a=3)
    assert flexsym.solve(pickle.loads(pickle.dumps(study)).model, a=3).plan == first.plan == {"Q": 3}


@pytest.mark.parametrize(
    ("density", "low", "law"),
    [
        ("exp(-(x - 5)**2/8)/sqrt(8*pi)", -sp.oo, stats.norm(5, 2)),
        ("exp(-x/4)/4", 0, stats.expon(scale=4)),
    ],
)
def test_an_integral_of_a_density_is_an_expectation(density, low, law):
    x, q = sp.Symbol("x", real=True), sp.Symbol("q", positive=True)
    sales = sp.Integral(sp.Min(x, q) * sp.sympify(density, {"x": x}), (x, low, sp.oo))
    best = optimise(10 * sales - 3 * q, q, maximise=True, prove=False).solve()
    order = law.ppf(0.7)
    assert best.plan["q"] == pytest.approx(order)
    assert best.objective == pytest.approx(10 * (law.expect(ub=order) + 0.3 * order) - 3 * order)
