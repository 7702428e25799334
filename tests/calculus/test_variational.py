"""The variational step, on textbook problems."""

import pytest
import sympy as sp

from flexsym import DerivationError, Functional, InputError, along, proves

t, k = sp.symbols("t k", real=True)
T, c, h, B = sp.symbols("T c h B", positive=True)
x, y = sp.symbols("x y", cls=sp.Function, real=True)
dx, dy = x(t).diff(t), y(t).diff(t)


def area(integrand, end=1):
    return sp.Integral(integrand, (t, 0, end))


def only(functional):
    (found,) = functional.extremals()
    return found


def same(left, right):
    return sp.simplify((left - right).rewrite(sp.exp)) == 0


def test_the_shortest_path_is_straight():
    line = Functional(area(sp.sqrt(1 + dx**2)), [x(t)], [sp.Eq(x(0), 1), sp.Eq(x(1), 3)])
    assert line.transversality == {} and only(line)[x(t)] == 2 * t + 1
    assert all(map(proves, line.convexity))


def test_the_shortest_path_meets_a_line_at_right_angles():
    ends = [sp.Eq(x(0), 0), sp.Eq(x(T), 5 - 2 * T)]
    found = only(Functional(area(sp.sqrt(1 + dx**2), T), [x(t)], ends, free=[T]))
    assert (found[x(t)], found[T]) == (t / 2, 2)


def test_a_production_plan_with_a_fixed_deadline():
    plan = Functional(area(c * dx**2 + h * x(t), T), [x(t)], [sp.Eq(x(0), 0), sp.Eq(x(T), B)])
    assert same(only(plan)[x(t)], h * t * (t - T) / (4 * c) + B * t / T)


def test_a_free_start_is_a_start_from_rest():
    plan = Functional(sp.Integral(dx**2 + 4 * x(t), (t, k, 5)), [x(t)], [sp.Eq(x(k), 0), sp.Eq(x(5), 9)], [k])
    assert {(found[k], found[x(t)]) for found in plan.extremals()} == {(2, (t - 2) ** 2), (8, (t - 8) ** 2)}


def test_a_free_end_has_a_natural_boundary_condition():
    found = only(Functional(area(dx**2 + x(t) ** 2), [x(t)], [sp.Eq(x(0), 1)]))
    assert same(found[x(t)], sp.cosh(1 - t) / sp.cosh(1))


def test_costs_at_both_ends():
    found = only(Functional(3 * area(dx**2) + x(0) ** 2 + (x(1) - 7) ** 2, [x(t)]))
    assert found[x(t)] == t + 3


def test_a_cost_on_the_free_time():
    found = only(Functional(area(dx**2, T) + 4 * T, [x(t)], [sp.Eq(x(0), 0), sp.Eq(x(T), 6)], [T]))
    assert (found[x(t)], found[T]) == (2 * t, 3)


def test_discounted_extraction_follows_hotellings_rule():
    found = only(Functional(area(sp.exp(-t) * dx**2), [x(t)], [sp.Eq(x(0), 0), sp.Eq(x(1), 1)]))
    assert same(found[x(t)], (sp.exp(t) - 1) / (sp.E - 1))


def test_coupled_paths():
    end = sp.pi / 2
    ends = [sp.Eq(x(0), 0), sp.Eq(y(0), 0), sp.Eq(x(end), 1), sp.Eq(y(end), -1)]
    found = only(Functional(area(dx**2 + dy**2 + 2 * x(t) * y(t), end), [x(t), y(t)], ends))
    assert same(found[x(t)], sp.sin(t)) and same(found[y(t)], -sp.sin(t))


def test_tied_ends_share_one_condition():
    both = Functional(area(dx**2 + 2 * dy**2) - 12 * y(1), [x(t), y(t)], [x(0), y(0), sp.Eq(x(1), y(1))])
    assert list(both.transversality) == [y(1)]
    assert only(both).paths == {x(t): 2 * t, y(t): 2 * t}


def test_an_isoperimetric_condition_fixes_its_multiplier():
    arch = Functional(area(dx**2 - k * x(t)), [x(t)], [x(0), x(1)])
    free = only(arch)
    (weight,) = sp.solve(free.put(area(x(t))).doit() - 1, k)
    assert same(free[x(t)].subs(k, weight), 6 * t * (1 - t))


def test_convexity_is_not_proved_for_a_saddle():
    assert not all(map(proves, Functional(area(dx**2 - x(t) ** 2), [x(t)]).convexity))
    assert not all(map(proves, Functional(area(dx**2 + x(t) ** 2 + 3 * x(t) * dx), [x(t)]).convexity))


def test_the_multiplier_of_an_obstacle():
    hanging = Functional(area(dx**2 + h * x(t)), [x(t)])
    assert hanging.multipliers({x(t): 0}, [x(t)]) == [h]
    assert hanging.multipliers({x(t): h * t**2 / 4}, [x(t)]) == [0]
    with pytest.raises(DerivationError, match="multipliers"):
        hanging.multipliers({x(t): 0}, [x(t), 2 * x(t)])


def test_a_slope_is_taken_before_its_time_is_put_in():
    assert along(x(t).diff(t).subs(t, T), {x(t): T * t}) == T


def test_too_few_conditions_are_reported():
    with pytest.raises(DerivationError, match="family"):
        Functional(area(dx**2), [x(t)]).extremals()


def test_conditions_that_cannot_be_met_give_no_extremal():
    assert Functional(area(dx**2) + x(1), [x(t)]).extremals() == []


@pytest.mark.parametrize(
    ("cost", "paths"),
    [
        (area(dx**2), [t]),
        (area(dx**2), [x(t), y(t)]),
        (area(dx**2) + area(x(t), 2), [x(t)]),
        (area(dx.diff(t) ** 2), [x(t)]),
        (area(dx**2 * x(1)), [x(t)]),
        (area(dx**2) + x(2), [x(t)]),
        (area(dx**2) + area(x(t)) ** 2, [x(t)]),
        (area(dx**2, T) + x(T).diff(T), [x(t)]),
    ],
)
def test_what_the_step_does_not_cover_is_refused(cost, paths):
    with pytest.raises(InputError):
        Functional(cost, paths)
