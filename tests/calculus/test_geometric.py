import pytest
import sympy as sp

from flexsym import Problem
from flexsym.calculus.geometric import geometric
from flexsym.calculus.hessian import is_convex

x, y, K = sp.symbols("x y K", positive=True)
c, u, v = sp.symbols("c u v", real=True)
n = sp.Symbol("n", nonnegative=True)


@pytest.mark.parametrize(
    ("problem", "unique", "attained"),
    [
        (Problem(K / (x * y) + x + sp.sqrt(y) + c, [x, y]), True, True),
        (Problem(x / y + y / x, [x, y]), False, False),  # a whole ray is optimal
        (Problem(1 / x + x * y, [x, y]), True, False),
        (Problem(1 / x + x * y, [x, y], [y >= K]), True, True),
        (Problem(1 / x + x * y, [x, y], [y > K]), True, False),
        (Problem(1 / x + n * x, [x]), True, False),  # n may be 0
        (Problem(x + y, [x, y], [sp.Eq(x * y, K)]), True, True),
        (Problem(-x - 1 / x, [x], maximise=True), True, True),
        (Problem(x + 1 / ((1 + K) * x), [x]), True, True),
    ],
)
def test_uniqueness_and_attainment(problem, unique, attained):
    found = geometric(problem)
    assert (found.unique, found.attained) == (unique, attained)


@pytest.mark.parametrize(
    "problem",
    [
        Problem(x - y, [x, y]),
        Problem(c * x + 1 / x, [x]),
        Problem(u**2 + 1 / u, [u]),
        Problem(x + 1 / (1 + x), [x]),
        Problem(x + sp.exp(-x), [x]),
        Problem(x**K + 1 / x, [x]),
        Problem(x * y, [x, y], [x + y >= 1]),
        Problem(x * y, [x, y], [sp.Eq(x + y, 1)]),
    ],
)
def test_what_is_not_one(problem):
    assert geometric(problem) is None


def test_assumptions_give_the_signs():
    problem = Problem(x + 1 / x, [x], [1 + K * x <= x])
    assert geometric(problem) is None and geometric(problem, [K < 1]).attained


def test_it_is_convex_in_logarithms():
    problem = Problem(1 / x + x * y + x / y, [x, y])
    assert not is_convex(problem) and is_convex(geometric(problem).in_logarithms([u, v]), strictly=True)
