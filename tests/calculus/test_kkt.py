import pytest
import sympy as sp

from flexsym import DerivationError, InputError, Problem
from flexsym.calculus.kkt import KKT

K, h, W, Q = sp.symbols("K h W Q", positive=True)
x, y, c = sp.symbols("x y c", real=True)


def test_a_limit_on_the_lot_gives_a_slack_and_a_binding_case():
    system = KKT(Problem(K / Q + h * Q, [Q], [Q <= W]))
    slack, binding = system.cases()
    (price,) = system.multipliers
    assert slack.values == {price: 0, Q: sp.sqrt(K / h)}
    assert sp.expand(binding.values[price] - (K / W**2 - h)) == 0
    for limit, holds in ((1, binding), (3, slack)):
        met = [case for case in (slack, binding) if all(i.subs({K: 4, h: 1, W: limit}) for i in case.conditions)]
        assert met == [holds]


def test_an_equality_always_binds_and_its_multiplier_has_no_sign():
    system = KKT(Problem(x**2 + y**2, [x, y], [sp.Eq(x + y, c)]))
    (only,) = system.cases()
    assert only.values == {x: c / 2, y: c / 2, system.multipliers[0]: -c}
    assert not only.conditions and not system.complementarity


def test_a_maximum_has_a_positive_multiplier():
    system = KKT(Problem(x, [x], [x <= W], maximise=True))
    (only,) = system.cases()
    assert only.values == {x: W, system.multipliers[0]: 1}


def test_a_nonnegative_decision_can_rest_at_zero():
    z = sp.Symbol("z", nonnegative=True)
    slack, binding = KKT(Problem((z - c) ** 2, [z])).cases()
    assert (slack.values[z], binding.values[z]) == (c, 0)
    assert [bool(case.conditions[0].subs(c, -1)) for case in (slack, binding)] == [False, True]


def test_several_solutions_are_left_as_an_equation():
    (only,) = KKT(Problem(x**3 - 3 * x, [x])).cases()
    assert only.unknowns == (x,) and set(sp.solve(only.equations[0])) == {-1, 1}


def test_it_never_divides_by_what_may_be_zero():
    (only,) = KKT(Problem(c * x**2 - c * x, [x])).cases()
    assert only.unknowns == (x,)
    assert KKT(Problem(c * x**2 - c * x, [x]), [c > 0]).case().values == {x: sp.S.Half}


def test_a_multiplier_never_takes_a_parameters_name():
    rate = sp.Symbol("lambda", positive=True)
    assert str(KKT(Problem(rate / Q, [Q], [Q <= W])).multipliers[0]) == "mu"


def test_bad_input():
    with pytest.raises(DerivationError, match="kinks"):
        KKT(Problem(abs(x), [x]))
    with pytest.raises(InputError, match="numbered"):
        KKT(Problem(x**2, [x], [x <= 1])).case(1)


def test_a_quadratic_with_one_admissible_root():
    (only,) = KKT(Problem(Q**2 / 2 + Q - K * sp.log(Q), [Q])).cases()
    assert only.values[Q].subs(K, 6) == 2
