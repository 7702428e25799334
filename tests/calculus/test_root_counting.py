import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from flexsym import DerivationError, InputError
from flexsym.calculus.root_counting import count_roots

x, c = sp.symbols("x c", real=True)
a, b = sp.symbols("a b", positive=True)


def test_rational_coefficients_count_distinct_roots_strictly_inside():
    polynomial = (x - 1) ** 2 * (x - 2) * (x - 3) * (x**2 + 1)
    assert [count_roots(polynomial, x, *ends) for ends in ((), (1, 3), (0, 2), (3,))] == [
        (3, 3),
        (1, 1),
        (1, 1),
        (0, 0),
    ]


def test_a_coefficient_of_unknown_sign_need_not_matter():
    assert count_roots(a * x**2 + c * x - b, x, 0) == (1, 1)
    assert count_roots(a * x**2 + c * x - b, x) == (2, 2)
    assert count_roots(a * x**2 + c * x + b, x, 0) == (0, 2)
    assert count_roots(x**3 + c, x).least == 1


def test_assumptions_place_a_root():
    assert count_roots(x**2 - a, x, 0, 1) == (0, 1)
    assert count_roots(x**2 - a, x, 0, 1, [a < 1]) == (1, 1)
    assert count_roots(x**2 - a, x, 0, 1, [a >= 1]) == (0, 0)


def test_the_unknowns_own_sign_plays_no_part():
    assert count_roots(a**2 - b, a, -sp.oo, 0) == (1, 1)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.integers(-3, 3), min_size=3, max_size=3), st.integers(-2, 1), st.integers(1, 5))
def test_the_bounds_hold_at_any_value_of_the_parameter(coefficients, low, value):
    polynomial = x**3 + coefficients[0] * a * x**2 + coefficients[1] * x + coefficients[2] * a
    least, most = count_roots(polynomial, x, low, 2)
    assert least <= len({root for root in sp.real_roots(polynomial.subs(a, value)) if low < root < 2}) <= most


def test_bad_input():
    with pytest.raises(InputError, match="polynomial"):
        count_roots(sp.exp(x), x)
    with pytest.raises(DerivationError, match="differ from 0"):
        count_roots(c * x, x, 0)
    with pytest.raises(DerivationError, match="below"):
        count_roots(x - a, x, a, b)
