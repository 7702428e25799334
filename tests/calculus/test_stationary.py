import pytest
import sympy as sp

from flexsym import DerivationError, concave, convex, proves, roots, solution, stationary_point

x, b = sp.symbols("x b", real=True)
K, Q = sp.symbols("K Q", positive=True)


def test_a_root_of_the_numerator_alone_is_dropped():
    assert roots((x**2 - 1) / (x - 1), x) == [-1]


def test_a_root_that_squaring_brings_in_is_dropped():
    assert roots(sp.sqrt(x + 2) - x, x) == [2]


def test_signs_and_assumptions_pick_the_solution():
    assert solution(Q**2 - K, Q) == sp.sqrt(K)
    assert solution(sp.Eq(x**2, K), x, [x < 0]) == -sp.sqrt(K)


@pytest.mark.parametrize("equation", [x**2 - K, x**2 + K, sp.cos(x) - x])
def test_two_solutions_or_none_or_no_closed_form_is_an_error(equation):
    with pytest.raises(DerivationError):
        solution(equation, x)


def test_a_parameter_that_makes_every_point_stationary_must_be_ruled_out():
    with pytest.raises(DerivationError):
        stationary_point(b * (x - 1) ** 2, x)
    assert stationary_point(b * (x - 1) ** 2, x, [b > 0]) == 1


def test_curvature():
    assert proves(convex(K / Q + Q, Q, strictly=True)) and proves(concave(sp.log(Q), Q))
    assert proves(convex(x**4, x)) and not proves(convex(x**4, x, strictly=True))
    assert not proves(convex(x**3, x))
