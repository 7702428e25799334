import pytest
import sympy as sp

from flexsym import Definitions, DerivationError, InputError, Phase, Phases, proves, relation

t, y = sp.symbols("t y", real=True)
a, k, end, later = sp.symbols("a k u w", positive=True)


def same(one, other, given=()):
    return proves(relation(one, "=", other), given)


def test_a_decaying_lot_runs_out_at_the_textbook_time():
    Q = sp.Symbol("Q", positive=True)
    (leg,) = Phases(y, t, [Phase(-a - k * y, end, until=0)], initial=Q)
    assert same(leg.duration, sp.log(1 + k * Q / a) / k)
    assert same(k * leg.area + a * leg.duration, Q)  # what is not sold decays


def test_a_later_phase_goes_on_from_a_named_level():
    top = sp.Symbol("M", positive=True)
    cycle = Phases(y, t, [Phase(a, end, level=top), Phase(-k * y, later, until=top / 2)])
    assert same(cycle[1].path, top * sp.exp(-k * (t - end)))
    assert same(cycle.written_out(later), end + sp.log(2) / k)
    assert cycle.written_out(cycle.path).subs({a: 3, k: 1, end: 2, t: 3}) == 6 * sp.exp(-1)


def test_a_rate_may_depend_on_time():
    cycle = Phases(y, t, [Phase(2 * t, 2), Phase(-2 * t, end, until=0)], start=1)
    assert same(cycle.written_out(end), sp.sqrt(7))
    assert same(Phases(y, t, [Phase(t - y, end)])[0].last, end - 1 + sp.exp(-end))


def test_the_first_of_two_arrivals_is_taken():
    assert Phases(y, t, [Phase(4 - 2 * t, end, until=3)])[0].duration == 1


def test_a_nonlinear_rate():
    assert same(Phases(y, t, [Phase(-(y**2), end)], initial=1)[0].last, 1 / (1 + end))


@pytest.mark.parametrize(
    ("phase", "initial"),
    [
        (Phase(a - y, end, until=k), 0),  # it may settle below the level
        (Phase(-a, end, until=1), 0),  # it was there in the past
        (Phase(-y, end, until=0), 1),  # it only approaches the level
        (Phase(y**2, 2), 1),  # it blows up at t = 1
    ],
)
def test_what_is_not_proved_is_refused(phase, initial):
    with pytest.raises(DerivationError):
        Phases(y, t, [phase], initial=initial)


@pytest.mark.parametrize("phase", [Phase(sp.sqrt(y), end), Phase(1, 5, until=2)])
def test_bad_phases_are_explained(phase):
    with pytest.raises(InputError, match="phase 1"):
        Phases(y, t, [phase])


def test_the_chain_rule_through_named_parts():
    parts = Definitions({a: t * sp.exp(y * t), k: sp.log(a + t**2)})
    whole = a * k + t
    found = parts.written_out(parts.diff(parts.diff(whole, t), y))
    assert sp.N((found - parts.written_out(whole).diff(t, y)).subs({t: 2, y: 3}), chop=True) == 0


def test_a_part_cannot_be_used_before_it_is_defined():
    with pytest.raises(InputError, match="uses k before"):
        Definitions({a: k + 1, k: t})
