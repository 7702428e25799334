import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from flexsym import InputError, Kernel, range_of, regular
from flexsym.solvers.remainders import ExpRest, LogRest

x, theta, S0 = sp.symbols("x theta S_0", positive=True)
u = sp.Symbol("u", real=True)
SINGULAR = [
    (1 - sp.exp(-theta * x)) / theta,
    (theta * x + sp.exp(-theta * x) - 1) / theta**2,
    sp.log(x / (x + theta)) / theta,
    (x + theta) * sp.log(1 + theta / x) / theta**2 - 1 / theta,
    sp.diff((x + theta) * sp.log(1 + theta / x) / theta**2 - 1 / theta, theta),
    (sp.exp(-theta * x) - sp.exp(-2 * theta)) / theta,
    theta / (1 - sp.exp(-theta * x)),
    sp.sqrt(1 - sp.exp(-theta * x)),
    (1 - sp.exp(-theta * x)) ** 2 / theta**2,
    (1 / x - 1 / (x + theta)) / theta,
]


def test_values_are_found_by_name_with_or_without_underscores():
    kernel = Kernel([S0 * x, S0 + 1])
    assert kernel({"S0": 2, "unused": "text"}, x=3) == kernel({S0: 2, "x": 3}) == [6, 3]
    with pytest.raises(InputError, match="S_0"):
        kernel(x=1)


def test_a_name_never_enters_the_generated_code():
    assert Kernel(2 * sp.Symbol("no such; name"))({"no such; name": 4}) == 8


@pytest.mark.parametrize("power", [-9, -8, -5, -3, -2, -1, 2, 3, 4, 5, 6, 7, 8, 9])
def test_whole_powers(power):
    assert Kernel(x * (u - 1) ** power + u**power)(u=-1.5, x=2) == pytest.approx(2 * (-2.5) ** power + (-1.5) ** power)


def test_special_and_supplied_functions():
    assert Kernel(sp.erf(u) + sp.Function("F")(u), {"F": np.square})(u=2) == pytest.approx(4.995322265)


def test_parts_may_come_in_any_order_and_only_those_in_use_need_values():
    assert Kernel(u + 1, let={u: x**2, x: S0 + 1, theta: sp.Symbol("absent")})(S0=2) == 10
    with pytest.raises(InputError, match="in terms of itself"):
        Kernel(u, let={u: x, x: u + 1})


@pytest.mark.parametrize("expr", SINGULAR, ids=str)
def test_a_stable_kernel_keeps_its_digits_at_every_size(expr):
    sizes = np.concatenate([np.geomspace(1e-14, 1e8, 23), [0.04, 0.042, 0.37, 0.38]])
    with mp.workdps(120):
        wanted = [float(sp.lambdify([theta, x], expr, "mpmath")(mp.mpf(size), 3 * mp.mpf(1))) for size in sizes]
    assert Kernel(expr, stable=True)(theta=sizes, x=3) == pytest.approx(wanted, rel=1e-11, abs=0)
    assert Kernel(expr)(theta=sizes, x=3) != pytest.approx(wanted, rel=1e-6, abs=0)


@pytest.mark.parametrize("expr", [expr for expr in SINGULAR if not expr.has(sp.S.Half)], ids=str)
def test_the_singularity_itself_gets_the_limit(expr):
    limit = float(sp.limit(expr.subs(x, 3), theta, 0))
    assert Kernel(expr, stable=True)(theta=0, x=3) == pytest.approx(limit)
    for size in (0, sp.Rational(1, 10**200)):
        assert [float(end) for end in range_of(regular(expr), {"theta": size, "x": 3})] == pytest.approx([limit] * 2)


def test_rewriting_spoils_neither_a_small_logarithm_nor_a_true_pole():
    assert Kernel(sp.log(x), stable=True)(x=1e-30) == pytest.approx(np.log(1e-30))
    assert Kernel(sp.log(1 + u), stable=True)(u=-1e-30) == -1e-30
    assert Kernel(sp.exp(x) / x, stable=True)(x=0) == np.inf


@pytest.mark.parametrize("kind", [ExpRest, LogRest])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_remainder_s_range_holds_its_values(kind, order):
    from flexsym.kernel.intervals import enclose

    low, high = range_of(kind(order, u), {"u": enclose(-0.9, 4)})
    values = kind.floats(order, np.linspace(-0.9, 4, 50))
    assert [float(low), float(high)] == pytest.approx([values.min(), values.max()], rel=1e-12)
    assert not range_of(LogRest(order, u), {"u": enclose(-2, 0)}).low.is_finite()


def test_a_function_that_sympy_prints_with_its_module_is_found():
    assert Kernel(expm1(u) + log1p(u))(u=1e-20) == 2e-20
