"""Integrals, sums and absolute values in closed form, and what is refused."""

import pytest
import sympy as sp

from flexsym import DerivationError, integral, resolved, total

t, x, y = sp.symbols("t x y", real=True)
a, T = sp.symbols("a T", positive=True)
i, n = sp.symbols("i n", integer=True, positive=True)


@pytest.mark.parametrize(
    ("integrand", "low", "high", "expected"),
    [
        (a * t**2, 0, T, a * T**3 / 3),
        (t, 2, 0, -2),
        (sp.exp(-a * t), 0, T, (1 - sp.exp(-a * T)) / a),
        (t * sp.exp(-a * t), 0, sp.oo, 1 / a**2),
        (1 / t, 1, 1 + a, sp.log(1 + a)),
        (T, 0, T, T**2),
    ],
)
def test_integrals(integrand, low, high, expected):
    assert sp.expand(integral(integrand, t, low, high) - expected) == 0


@pytest.mark.parametrize(
    ("integrand", "low", "high"), [(1 / t**2, -1, 1), (1 / t, 1, sp.oo), (sp.Function("f")(t), 0, 1), (1 / t, 0, 1)]
)
def test_an_integral_with_no_value_or_no_closed_form_is_refused(integrand, low, high):
    with pytest.raises(DerivationError):
        integral(integrand, t, low, high)


def test_sums():
    assert sp.expand(total(i**2, i, 1, n) - n * (n + 1) * (2 * n + 1) / 6) == 0
    assert total(x**i, i, 1, n, [x > 1]).subs({x: 2, n: 5}) == 62


def test_a_sum_that_may_be_empty_needs_its_range():
    assert total(1, i, 3, n, [n >= 3]) == n - 2
    with pytest.raises(DerivationError):
        total(1, i, 3, n)


def test_a_sum_with_no_closed_form_is_refused():
    with pytest.raises(DerivationError):
        total(sp.Function("f")(i), i, 1, n)


def test_only_settled_kinks_are_taken_out():
    assert resolved(sp.Max(x, y) + sp.Min(x, y) ** 2 + abs(x), [x >= y]) == x + y**2 + abs(x)
    assert resolved(abs(abs(x) - 1), [x < -1]) == -x - 1
