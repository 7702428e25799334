import pytest
import sympy as sp

from flexsym import DerivationError, coefficients, eliminate

x, y, a = sp.symbols("x y a", real=True)


def test_the_eliminant_is_zero_at_the_common_roots():
    found = eliminate(x**2 + y**2 - 25, x - 12 / y, x, y)
    assert sorted(sp.solve(found, y)) == [-4, -3, 3, 4]


def test_a_shared_factor_is_an_error():
    with pytest.raises(DerivationError, match="share a factor"):
        eliminate((x - y) * (x - 1), (x - y) * (x - a), x, y)


def test_only_rational_functions_are_taken():
    with pytest.raises(DerivationError):
        eliminate(sp.exp(x) - y, x - y, x, y)
    with pytest.raises(DerivationError):
        coefficients(1 / (1 + x), x)


def test_coefficients_may_be_fractions_or_constant():
    assert coefficients(x**2 / a + 3, x) == [3, 0, 1 / a]
    assert coefficients(a, x) == [a]
