"""The profit in the coordinates that the solver uses, and the structure that makes its search global.

A plan is the surplus x = P - (least rate) > 0 and the overrun τ = t2 - t1 > 0, so the feasible set is a quadrant.
Some plan earns more than λ exactly when the gain F = (a cycle's profit) - λT is positive somewhere.
docs/models/stock-dependent.md gives the argument.
"""

import sympy as sp

from derivations.stock_dependent import model
from derivations.stock_dependent.model import (
    S0,
    I,
    P,
    T,
    cycle,
    drain_above,
    drain_below,
    least_rate,
    peak,
    problem,
    t1,
    t2,
    theta,
)
from flexsym import Definitions, regular, relation, relies_on, weights_of

x, overrun, rise = sp.symbols("x tau rise", positive=True)
goal = sp.Symbol("goal", real=True)  # λ
durations, areas = sp.symbols("d_1:5", positive=True), sp.symbols("Inv_1:5", positive=True)
rate = least_rate + x

_run, _held = sp.symbols("run held", positive=True)
_LINEAR = "a cycle's profit is linear in the length of its run and in the integral of its stock"
running, holding, setup = weights_of(_LINEAR, model.earnings(_run, _held), [_run, -_held, -1])
# `running` is earned in unit time while the line runs. `holding` is lost on a unit of stock, to decay as well.
wear, markup, overhead = weights_of("a running line's earnings are a parabola in P", running, [-(P**2), P, -1])
running = markup * P - wear * P**2 - overhead
base_demand, decay_below = weights_of("the stock drains at a rate that is linear in it", drain_below, [1, I])
least_demand, decay = weights_of("the stock drains at a rate that is linear in it", drain_above, [1, I])

_prices = sp.Tuple(holding, setup, wear, markup, overhead, base_demand, decay_below, least_demand, decay)
_MAY_VANISH = {y: sp.Symbol(y.name, nonnegative=True) for y in problem.parameters if y != model.alpha}
_REQUIRED = [
    model.D + model.gamma * S0 > 0,
    relation(model.C_s + S0, ">"),
    relation(theta + model.gamma + model.C_h, ">"),
]


def _for_all_data(structure: str, *comparisons: tuple[sp.Expr, str, sp.Expr | int]) -> None:
    """Where the model allows a parameter to be 0 too."""
    statements = (relation(*comparison).xreplace(_MAY_VANISH) for comparison in comparisons)
    relies_on(structure, *statements, given=[fact.xreplace(_MAY_VANISH) for fact in _REQUIRED])


relies_on("no price and no demand depends on the plan", not _prices.has(P, t1, t2, model.t3, T, model.t, peak, I))
_for_all_data(
    "speed costs something, and no cost is negative",
    (wear, ">", 0),
    *((y, ">=", 0) for y in (overhead, holding, setup)),
)
_for_all_data("the stock runs out", (base_demand, ">", 0), (least_demand, ">=", 0))
_for_all_data(
    "neither a very short cycle nor a very large stock is free", (setup + S0, ">", 0), (holding + decay, ">", 0)
)
_for_all_data("more stock drains faster, above S0 most of all", (decay_below, ">=", 0), (decay, ">=", decay_below))
relies_on("the stock below S0 decays just if theta > 0", decay_below > 0, decay_below.subs(theta, 0) == 0)
relies_on(
    "the drain has no jump at S0", *(relation(y.subs(I, S0), "=", least_rate) for y in (drain_below, drain_above))
)
relies_on(
    "the stock rises to S0, rises on, falls to S0 and runs out",
    *map(sp.Eq, (leg.rate for leg in cycle), (P - drain_below, P - drain_above, -drain_above, -drain_below)),
    [cycle[0].path.subs(model.t, 0).expand(), *(cycle[k].last for k in (0, 2, 3))] == [0, S0, S0, 0],
)
relies_on(
    "the average profit is maximised over all plans that pass S0",
    problem.maximise and problem.constraints == (least_rate < P, cycle.written_out(t1) < t2),
    problem.objective == cycle.written_out(model.earnings(t2, cycle.area) / T),
)


def shifted(expr: sp.Expr) -> sp.Expr:
    """In terms of the surplus, the overrun and the peak's height above S0, which are each known to be positive."""
    return expr.xreplace({P: rate, t2: t1 + overrun, peak: S0 + rise})


def _lowest_terms(expr: sp.Expr) -> sp.Expr:
    """With the coefficients of its exp or log factored, which keeps its derivatives short."""
    (wave,) = expr.atoms(sp.exp, sp.log) or [sp.Dummy()]
    line = expr.xreplace({wave: (y := sp.Dummy())})
    wave = wave.func(sp.factor(wave.args[0])) if wave.args else wave
    return sp.factor(line.subs(y, 0)) + sp.factor(line.diff(y)) * wave


parts = Definitions(
    {
        rise: _lowest_terms(shifted(cycle[1].last) - S0),
        **{name: _lowest_terms(shifted(leg.duration)) for name, leg in zip(durations, cycle, strict=True)},
        **{name: _lowest_terms(shifted(leg.area)) for name, leg in zip(areas, cycle, strict=True)},
    }
)
times = [sp.Add(*durations[: k + 1]) for k in range(4)]  # t1, t2, t3 and T
no_overrun = dict.fromkeys([*durations[1:3], *areas[1:3]], sp.S.Zero)

earned = shifted(running) * times[1] - holding * sp.Add(*areas) - setup
profit = earned / times[3]
gain = earned - goal * times[3]


def _vertex(parabola: sp.Expr) -> sp.Expr:
    return -parabola.diff(x).subs(x, 0) / parabola.diff(x, 2)


def held_at(level: sp.Expr, drain: sp.Expr) -> sp.Expr:
    """The profit rate of a line that runs just fast enough to hold the stock at one level."""
    return running.subs(P, drain.subs(I, level)) - holding * level


# Never stopping: the stock settles where it drains as fast as it is made.
steady = shifted(running) - holding * (S0 + x / decay)
steady_surplus = _vertex(steady)

# As x tends to 0, the first phase fills the cycle. With decay it lingers at S0, which is `steady` at x = 0. With
# none, the stock climbs evenly.
_climb = [regular(parts[name]).subs(theta, 0) for name in (areas[0], durations[0])]
crawling = (shifted(running) - holding * sp.cancel(_climb[0] / _climb[1])).subs({theta: 0, x: 0})

# To run a moment longer adds that moment, and the time that the extra stock takes to drain. So ∂F/∂τ has the sign of
# `turning`, which is linear in the peak. Where it is 0, `reach` is the rise over the rate at which it still grows.
_up, _down = (cycle[k].rate.subs(I, peak) for k in (1, 2))
turning = shifted(running * -_down - (holding * peak + goal) * (_up - _down))
worth = turning.subs(rise, 0)
margin = decay * (goal - shifted(running) + holding * S0) + holding * x  # decay * (λ - steady), defined at decay = 0
reach = sp.Symbol("reach", nonnegative=True)
best_reach = worth / (rate * margin)
best_overrun = sp.log(1 + decay * reach) / decay

# F falls with x beyond each of these: the first with no overrun, the second with the best one.
shortfall = sp.Max(*(goal - held_at(level, drain_below) for level in (sp.S.Zero, S0)))
fastest_short = sp.sqrt(shortfall / wear)
fastest_long = sp.sqrt(overhead / wear) - least_rate  # where a unit is cheapest

# An overrun pays from the lesser zero of `worth` on, written so that nothing cancels when it is near 0.
_c, _b, _a = (worth.diff(x, n).subs(x, 0) / sp.factorial(n) for n in range(3))
slowest_long = -2 * _c / (_b + sp.sqrt(_b**2 - 4 * _a * _c))
