"""Branch and bound for arrays of scenarios, and the lower bounds that feed it."""

from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from derivations.batch_sizing.solver.bisection import Bisection, leading, least_count
from derivations.batch_sizing.solver.floors import Floor, least_between

x, a, b = sp.symbols("x a b", real=True)


def two_valleys(values, k):
    """A shallow valley at 3, and one at `far` that is deeper by `depth`. Its slope is at most 1."""
    return np.minimum(abs(k - 3), abs(k - values["far"]) - values["depth"])


def lipschitz(_, left, right):
    return (left[1] + right[1] - (right[0] - left[0])) / 2


def counted(far, depth, most=10**6):
    values = {"far": np.array(far, dtype=float), "depth": np.array(depth, dtype=float), "slack": np.zeros(len(far))}

    def beyond(part, k, _):
        return np.where(k >= part["far"], np.inf, -9.0)

    return least_count(
        lambda part, k, _: [two_valleys(part, k)] * 2, lipschitz, beyond, values, np.full(len(far), 2.0), most
    )


def test_the_search_goes_past_the_first_rise():
    found = counted([40, 777, 50], [1, 2, -1])
    assert found.best[0].tolist() == [40, 777, 3]
    assert found.low.tolist() == found.value.tolist() == [-1, -2, 0]


def test_a_search_that_is_cut_short_shows_it_in_its_bound():
    found = counted([777], [2], most=100)
    assert (found.best[0, 0], found.value[0], found.low[0]) == (3, 0, -9)


def test_a_real_variable_is_bounded_to_within_the_slack():
    values = {"far": np.array([7.3, 8.1]), "depth": np.array([0.01, -0.01]), "slack": np.full(2, 1e-9)}

    def between(part, left, right):
        return lipschitz(part, left, right), (left[0] + right[0]) / 2

    found = Bisection(lambda part, k, _: [two_valleys(part, k)] * 2, between, values).over(
        np.zeros(2), np.full(2, 10.0)
    )
    assert found.best[0] == pytest.approx([7.3, 3])
    assert (found.low <= [-0.01 + 1e-15, 1e-15]).all() and (found.value - found.low <= 1e-9).all()


def test_each_owner_keeps_its_most_promising_items():
    assert leading(np.array([1, 0, 1, 1]), np.array([5.0, 9.0, 1.0, 2.0]), 2).tolist() == [False, True, True, True]


@pytest.mark.parametrize("lead", [0, 1, Fraction(1, 3)])
def test_the_least_of_a_cubic_matches_a_grid(lead):
    floor, slopes, grid = (
        Floor(least_between(a * x**3 - x**2 + b * x, x, 0, 3)),
        np.linspace(-9, 4, 27),
        np.linspace(0, 3, 30_001),
    )
    seen = (float(lead) * grid**3 - grid**2 + slopes[:, None] * grid).min(axis=1)
    for values in ({"a": float(lead)}, {"a": float(lead), "exact": {"a": Fraction(lead)}}):
        assert floor(values, b=slopes) == pytest.approx(seen, abs=1e-7)


def test_exact_data_are_rounded_down():
    for value in (Fraction(1, 10), Fraction(1, 3), Fraction(-2, 7)):
        found = float(Floor(a)({"a": float(value), "exact": {"a": value}}))
        assert Fraction(found) <= value < Fraction(np.nextafter(found, 1))


def test_an_undefined_bound_is_no_bound():
    assert Floor(1 / a)({"a": 0.0, "exact": {}}) == -np.inf
