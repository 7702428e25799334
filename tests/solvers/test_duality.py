import math

import pytest
import sympy as sp

from flexsym import DerivationError, Problem
from flexsym.bounds.duality import certify_by_convexity, certify_by_duality
from flexsym.bounds.subdivision import Subdivision

x, y, K = sp.symbols("x y K", positive=True)
u, v = sp.symbols("u v", real=True)
BOTH = pytest.mark.parametrize("certify", [certify_by_duality, certify_by_convexity])
KNOWN = [
    (Problem(K / x + 2 * x - 1, [x]), {"x": 2.0}, 7),
    (Problem(K / x + 2 * x, [x], [x <= 1]), {"x": 1.0}, 10),
    (Problem(K / (x * y) + x + y, [x, y], [x + y <= 100]), {"x": 2.0, "y": 2.0}, 6),
    (Problem(K / (x * y), [x, y], [x + y <= 2]), {"x": 1.0, "y": 1.0}, 8),
    (Problem(20 - K / x - 2 * x, [x], maximise=True), {"x": 2.0}, 12),
]


@BOTH
@pytest.mark.parametrize(("problem", "plan", "best"), KNOWN)
def test_an_optimal_plan_gets_tight_bounds(certify, problem, plan, best):
    found = certify(problem, {"K": 8}, plan)
    assert found.tight and found.bounds[0] <= best <= found.bounds[1]
    assert [trust.partition(":")[0] for trust in found.trusts] == ([] if certify is certify_by_duality else ["prose"])


@BOTH
@pytest.mark.parametrize(("problem", "plan", "best"), KNOWN)
@pytest.mark.parametrize("factor", [0.97, 0.3])
def test_a_poor_plan_never_gets_false_bounds(certify, problem, plan, best, factor):
    try:
        found = certify(problem, {"K": 8}, {name: factor * value for name, value in plan.items()})
    except DerivationError as error:
        assert certify is certify_by_convexity and "rise" in str(error)
    else:
        assert not found.tight and found.bounds[0] <= best <= found.bounds[1]


def test_a_value_that_is_only_approached():
    found = certify_by_duality(Problem(1 / x + x + x * y + y, [x, y]), {}, {"x": 1.0, "y": 1e-20})
    assert found.tight and found.bounds[0] <= 2 <= found.bounds[1]


def test_a_curved_constraint_in_real_decisions():
    problem = Problem(u + v, [u, v], [u**2 + v**2 <= 1])
    found = certify_by_convexity(problem, {}, dict.fromkeys("uv", -math.sqrt(0.5)))
    assert found.tight and found.bounds[0] <= -sp.sqrt(2) <= found.bounds[1]


@BOTH
def test_a_local_minimum_of_another_kind_of_problem_is_refused(certify):
    with pytest.raises(DerivationError, match="not shown to be"):
        certify(Problem((x - 1) ** 2 * (x - 5) ** 2 - x, [x]), {}, {"x": 1.03})


@pytest.mark.parametrize(
    ("certify", "problem", "plan", "best"),
    [
        (certify_by_duality, Problem(x + y, [x, y], [sp.Eq(x * y, 2)]), (2**0.5, 2**0.5), 2 * 2**0.5),
        (
            certify_by_convexity,
            Problem(x**2 + y**2, [x, y], [sp.Eq(sp.sqrt(2) * x + y, 1)]),
            (2**0.5 / 3, 1 / 3),
            1 / 3,
        ),
    ],
)
def test_an_equality_that_no_decimal_plan_meets_still_gets_tight_bounds(certify, problem, plan, best):
    found = certify(problem, {}, dict(zip("xy", plan, strict=True)))
    assert found.tight and found.bounds == pytest.approx((best, best))


def test_a_search_that_closes_in_on_a_pole_stops_long_before_its_limit_on_boxes():
    subdivision = Subdivision(Problem(1 / u**2 + (u - 5) ** 2, [u]))
    assert subdivision.search(20_000, 1e-6) <= 0.0399
    assert subdivision.minimiser.boxes < 5_000
