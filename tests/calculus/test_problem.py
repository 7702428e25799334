import pytest
import sympy as sp

from flexsym import InputError, Problem, relation

K, Q, W = sp.symbols("K Q W", positive=True)
x = sp.Symbol("x", real=True)


def test_a_decisions_sign_is_a_constraint():
    problem = Problem(K / Q + x**2, [Q, x], [Q <= W, Q >= 0])
    assert problem.feasible == [Q <= W, relation(Q, ">")]
    assert problem.slacks == [W - Q, Q] and problem.parameters == [K, W]


def test_an_equality_has_two_slacks_and_a_maximum_a_negated_cost():
    problem = Problem(x, [x], [sp.Eq(x, W)], maximise=True)
    assert problem.slacks == [x - W, W - x] and problem.cost == -x


def test_values_keep_a_broken_constraint_visible():
    fixed = Problem(K / Q + x**2, [Q, x], [Q <= W]).at({Q: 3, W: 2})
    assert fixed.decisions == (x,) and fixed.objective == K / 3 + x**2 and -1 in fixed.slacks


def test_restricting_leaves_the_original_alone():
    problem = Problem(x**2, [x])
    assert problem.restricted(x >= 1).slacks == [x - 1] and not problem.slacks


def test_only_a_kink_in_a_decision_matters():
    assert Problem(abs(K - W) * sp.exp(x), [x]).is_smooth
    assert not Problem(x, [x], [sp.Max(x, 1) <= W]).is_smooth


@pytest.mark.parametrize("constraint", [False, sp.false, x, sp.Ne(x, 1), "x > 1"])
def test_a_constraint_must_be_a_relation(constraint):
    with pytest.raises(InputError, match="relation"):
        Problem(x, [x], [constraint])
