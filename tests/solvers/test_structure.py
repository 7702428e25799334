import numpy as np
import pytest
import sympy as sp

from flexsym import DerivationError, Kernel, Plans, check_objective, relation, relies_on, weights_of

K, h, Q, part = sp.symbols("K h Q part", positive=True)


@pytest.mark.parametrize("statement", [relation(K - h, ">"), K < 0, False, relation(K / sp.S.Zero, "=", h)])
def test_a_structure_that_is_not_proved_is_named(statement):
    with pytest.raises(DerivationError, match="needs that setups are dear"):
        relies_on("setups are dear", relation(K, ">"), statement)


def test_a_structure_may_rest_on_assumptions():
    relies_on("setups are dear", relation(K - h, ">"), given=[K > 2 * h])
    with pytest.raises(DerivationError):
        relies_on("setups are dear", relation(K - h, ">"), given=[2 * K > h])


def test_weights_follow_the_formula():
    cost = (3 * K + h * Q * (Q + 2)) / (Q * (K + h))
    weights = weights_of("the cost has three terms", cost, [1 / Q, 1, Q])
    assert [sp.cancel(weight * (K + h)) for weight in weights] == [3 * K, 2 * h, h]
    assert weights_of("it is linear", K - h * Q, [-1, Q / 2]) == [-K, -2 * h]
    assert weights_of("it is linear", sp.S.Zero, [1, Q]) == [0, 0]


@pytest.mark.parametrize("extra", [Q**2, sp.sqrt(Q), sp.log(Q), 1 / (Q + 1), Q**h])
def test_a_term_of_another_form_is_refused(extra):
    with pytest.raises(DerivationError, match="needs that the cost has two terms.*it has the term"):
        weights_of("the cost has two terms", K / Q + h * Q + extra, [1 / Q, Q])


def test_one_wrong_objective_among_many_is_found():
    setups = np.linspace(1, 100, 1000)
    plans, cost = Plans({"Q": setups**0.5}, 2 * setups**0.5), Kernel(part + Q, let={part: K / Q})
    assert check_objective(cost, {"K": setups}, plans) is plans
    plans.objective[-1] *= 1 + 1e-6
    with pytest.raises(DerivationError, match="does not follow its model.*K = 100, Q = 10"):
        check_objective(cost, {"K": setups}, plans)


def test_a_formula_that_loses_its_digits_or_has_no_value_convicts_nobody():
    rates = np.array([1e-13, 0.0])
    formula, plans = Kernel((sp.exp(K * Q) - 1) / K), Plans({"Q": np.full(2, 3.0)}, np.full(2, 3.0))
    assert abs(formula(K=rates[0], Q=3.0) - 3) > 1e-5
    assert check_objective(formula, {"K": rates}, plans) is plans
