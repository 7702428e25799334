from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from flint import arb, ctx

from flexsym import DerivationError, InputError, enclosed_root, exact, put_data, range_of
from flexsym.bounds.exact import opposite, outward
from flexsym.kernel.arithmetic import fraction
from flexsym.kernel.intervals import enclose

x, P0 = sp.symbols("x P_0", real=True)


@pytest.mark.parametrize("value", [0.15, np.float64(0.15), "15%", "3/20", Decimal("0.15"), Fraction(3, 20), sp.S(0.15)])
def test_a_datum_is_the_decimal_that_it_shows(value):
    assert exact(value) == sp.Rational(3, 20)


@pytest.mark.parametrize("value", [None, [1], "one", float("nan"), float("inf"), 1j])
def test_what_is_no_number_is_refused(value):
    with pytest.raises(InputError):
        exact(value)


def test_missing_data_stay_symbols():
    assert put_data(P0 * x, {"P0": 0.1}) == x / 10


def test_a_range_holds_every_value_and_a_pole_makes_it_the_whole_line():
    assert [float(end) for end in range_of(x**2 + P0, {"x": enclose(-1, 2), "P0": 1})] == [1, 5]
    assert [float(end) for end in range_of(1 / x, {"x": enclose(-1, 2)})] == [-np.inf, np.inf]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("width", "reached"), [(0, 1e-28), (1e-6, 2e-6)])
def test_a_root_is_enclosed(sign, width, reached):
    low, high = map(fraction, enclosed_root(sign * (x**2 - P0), x, 0, 10, {"P0": 2}, width))
    assert low**2 < 2 < high**2 and high - low < reached


def test_a_root_is_enclosed_for_every_value_of_rounded_data():
    low, high = enclosed_root(x - P0, x, 0, 8, {"P0": enclose(1, 5)})
    assert 0.999 < low < 1 and 5 < high < 5.001


def test_a_root_that_bisection_hits_exactly_is_enclosed():
    low, high = map(fraction, enclosed_root(x - 1, x, 0, 2, {}))
    assert low < 1 < high and high - low < 1e-28


@pytest.mark.parametrize("expr", [x**2 + 1, 1 / (x - sp.Rational(1, 3))])
def test_no_root_is_claimed_without_one(expr):
    with pytest.raises(DerivationError):
        enclosed_root(expr, x, -1, 1, {})


def test_bounds_are_rounded_outwards():
    with ctx.workprec(200):
        third = (arb(1) / 3).mid()
    assert Fraction(outward(third, -1)) < Fraction(1, 3) < Fraction(outward(third, 1))
    assert (outward(arb(0.5), 1), outward(arb.pos_inf(), 1)) == (0.5, np.inf)


def test_the_opposite_of_a_long_number_is_not_rounded():
    with ctx.workprec(300):
        third = (arb(1) / 3).mid()
    assert opposite(third).is_exact() and opposite(third) < 0 and opposite(opposite(third)) == third
    assert opposite(arb("inf")) == arb("-inf")
