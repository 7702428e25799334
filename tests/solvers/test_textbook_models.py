"""`optimise` against the figures of stockpyl, which `textbook_figures.py` stored."""

import json
from pathlib import Path

import numpy as np
import pytest

import flexsym

FIGURES = json.loads(Path(__file__).with_name("stockpyl.json").read_text("utf-8"))
PRICE = "cases(c_0, Q < b_1, c_1, Q < b_2, c_2, Q >= b_2)"
BILL = "(c_0*Q - (c_0 - c_1)*max(Q - b_1, 0) - (c_1 - c_2)*max(Q - b_2, 0))"
VENDOR = "h*E[max(Q - X, 0)] + p*E[max(X - Q, 0)]"
MODELS = {
    "eoq": ("K*D/Q + h*Q/2", "Q", {}),
    "backorders": ("K*D/Q + h*(Q - B)^2/(2*Q) + b*B^2/(2*Q)", "QB", {}),
    "epq": ("K*D/Q + h*Q*(1 - D/P)/2", "Q", {}),
    "all-units": (f"K*D/Q + {PRICE}*(D + i*Q/2)", "Q", {}),
    "incremental": (f"(K + {BILL})*D/Q + i*{BILL}/2", "Q", {}),
    "normal": (VENDOR, "Q", {"given": "X ~ normal(m, s)"}),
    "poisson": (VENDOR, "Q", {"given": "X ~ poisson(m)", "integers": "Q"}),
    "uniform": (VENDOR, "Q", {"given": "X ~ uniform(a, b)"}),
    "exponential": (VENDOR, "Q", {"given": "X ~ exponential(m)"}),
    "gamma": (VENDOR, "Q", {"given": "X ~ gamma(k, s)"}),
    "reorder-point": ("K*D/Q + h*(Q/2 + r - m) + p*D*E[max(X - r, 0)]/Q", "Qr", {"given": "X ~ normal(m, s)"}),
}


@pytest.mark.parametrize("name", FIGURES)
def test_the_plan_and_the_cost_are_stockpyls(name):
    (cost, decisions, options), figures = MODELS[name], FIGURES[name]
    best = flexsym.optimise(cost, list(decisions), prove=False, **options).solve(figures["data"])
    np.testing.assert_allclose(list(best.plan.values()), figures["plan"], rtol=1e-8)
    np.testing.assert_allclose(best.objective, figures["cost"], rtol=1e-7)


@pytest.mark.parametrize("name", ["all-units", "normal", "poisson", "uniform", "gamma"])
def test_one_scenario_is_proved_optimal(name):
    (cost, decisions, options), figures = MODELS[name], FIGURES[name]
    best = flexsym.optimise(cost, list(decisions), **options).solve({x: v[0] for x, v in figures["data"].items()})
    assert (best.status, best.objective) == ("optimal", pytest.approx(figures["cost"][0], rel=1e-7))
