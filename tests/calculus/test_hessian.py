import pytest
import sympy as sp

from flexsym import DerivationError, Problem
from flexsym.calculus.hessian import concave_where, convex_where, is_convex

x, y, z, c = sp.symbols("x y z c", real=True)
K, Q, P = sp.symbols("K Q P", positive=True)


def test_the_region_is_where_the_eigenvalues_are_positive():
    function = K / Q + Q * P + 1 / P
    (region,) = convex_where(function, [Q, P], strictly=True)
    for point in ({K: 1, Q: q, P: p} for q in (sp.S.Half, 1, 3) for p in (sp.S.Half, 1, 3)):
        assert bool(region.subs(point)) == sp.hessian(function, [Q, P]).subs(point).is_positive_definite


def test_leading_minors_do_not_show_semidefiniteness():
    assert convex_where((x + y + z) ** 2 - z**2, [x, y, z])
    assert not convex_where((x + y) ** 2, [x, y]) and convex_where((x + y) ** 2, [x, y], strictly=True)


def test_assumptions_settle_the_region():
    assert concave_where(c * x**2, [x]) and not concave_where(c * x**2, [x], [c < 0])


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (Problem(x**2 + y**2, [x, y], [x**2 + y**2 <= 1]), True),
        (Problem(x**2 + y**2, [x, y], [x**2 + y**2 >= 1]), False),
        (Problem(x + y, [x, y], [sp.Eq(x**2 + y**2, 1)]), False),
        (Problem(sp.log(Q) - Q, [Q], maximise=True), True),
        (Problem(x**3, [x], [x >= 0]), True),
        (Problem(x**3, [x]), False),
        (Problem(1 / x**2 + x**2 + x, [x]), False),  # a pole parts two valleys
        (Problem(x**2 - abs(x), [x]), False),
        (Problem(x**2 - sp.sqrt((x - 1) ** 2 * (x**2 + 1)), [x]), False),
    ],
)
def test_convex_problems(problem, expected):
    assert is_convex(problem) is expected


def test_a_kink_is_refused():
    with pytest.raises(DerivationError, match="kink"):
        convex_where(-abs(x), [x])
