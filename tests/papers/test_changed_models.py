"""Three solvers against changes to their model.py. Each brute force works from the changed assumptions alone."""

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, optimize

import flexsym
from derivations import batch_sizing, lead_time, stock_dependent

from .changed_models import edited, follows_or_refuses, some_changes


def numbers(data):
    return {name: float(flexsym.exact(value)) for name, value in data.items() if name != "demand"}


def as_function(expr, data, *variables):
    return sp.lambdify(variables, flexsym.put_data(expr, numbers(data)), "numpy")


def lot_cost(model, name, data, count):
    problem = model.problem(getattr(model, name.replace("-", "_"))(), count)
    return as_function(problem.objective, data, *problem.decisions), len(problem.decisions) - 1


def batch_price(model, name, data, plan):
    return lot_cost(model, name, data, plan["m"])[0](plan["Q"], *np.atleast_1d(plan["p"]))


def batch_search(model, name, data):
    found = []
    for count in range(1, 8):
        cost, rates = lot_cost(model, name, data, count)
        ranges = [(-5, 15)] + [(data["p_min"] / 100, data["p_max"] / 100)] * rates
        for start in np.transpose(ranges):
            start[0] = 6
            best = optimize.minimize(lambda x, f=cost: f(np.exp(x[0]), *(100 * x[1:])), start, bounds=ranges)
            found.append(best.fun)
    return min(found)


BATCHES = {model.name.split(".")[-1]: batch_sizing.PROBLEMS[3] for model in batch_sizing.paper.models}
BATCH_TERMS = ["unit_cost", "fixed_cost", "triangles", "lead", "stock", "carrying", "cost", "wait", "size"]
BATCH_TERMS += ["rigid_equal.waiting", "flexible_unequal.regular"]


def batch_outcomes(change):
    return follows_or_refuses(change, BATCHES, batch_price, batch_search)


@pytest.mark.parametrize("change", some_changes("batch_sizing", BATCH_TERMS), ids=str)
def test_batch_sizing_follows_or_refuses(change):
    batch_outcomes(change)


def test_batch_sizing_follows_a_doubled_holding_cost():
    outcomes = batch_outcomes(edited("batch_sizing", "D / self.lot * h *", "D / self.lot * 2 * h *"))
    assert set(outcomes.values()) == {"followed"}


def test_batch_sizing_refuses_a_wait_that_it_was_not_made_for():
    change = edited("batch_sizing", "Q / m * _over_batches(wait(", "2 * Q / m * _over_batches(wait(")
    outcomes = follows_or_refuses(change, {"flexible-equal": BATCHES["flexible-equal"]}, batch_price, batch_search)
    assert "needs that a lot costs its setup and the sum of its equal batches" in outcomes["flexible-equal"]


def schedule_cost(model, data):
    """Of two outputs that are straight between even steps, for a demand that is uniform on [50, 150]."""
    paths = [y(model.t) for y in (model.y1, model.y2)]
    parts = dict(zip([*(y.diff(model.t) for y in paths), *paths], sp.symbols("v1 v2 z1 z2"), strict=True))
    running = as_function(model.running.xreplace(parts), data, *parts.values())
    areas = {area: sp.Dummy() for area in model.selling.atoms(sp.Integral)}
    selling = as_function(model.selling.xreplace(areas), data, model.q, *areas.values())
    densities = [as_function(area.function.subs(model.f(model.s), 0.01), data, model.s, model.q) for area in areas]
    ends = [as_function(sp.Tuple(*area.limits[0][1:]), data, model.q) for area in areas]

    def cost(first, second):
        step, q = (data["T"] - data["L"]) / (len(first) - 1), second[-1]
        rates, stocks = (
            np.diff([first, second]) / step,
            np.array([first[1:] + first[:-1], second[1:] + second[:-1]]) / 2,
        )
        means = (integrate.quad(f, *np.clip(end(q), 50, 150), (q,))[0] for f, end in zip(densities, ends, strict=True))
        return step * np.sum(running(*rates, *stocks)) + selling(q, *means)

    return cost


def lead_price(model, _, data, plan):
    times = np.linspace(0, data["T"] - data["L"], 20_001)
    return schedule_cost(model, data)(plan["x1"](times), plan["x2"](times + data["L"]))


def lead_search(model, _, data, steps=12):
    cost, sums = schedule_cost(model, data), np.tril(np.ones((steps + 1, steps)), -1)
    ahead = np.hstack([sums, -sums])
    limits = [optimize.LinearConstraint(ahead[1:-1], 0), optimize.LinearConstraint(ahead[-1:], 0, 0)]
    best = optimize.minimize(
        lambda x: cost(sums @ x[:steps], sums @ x[steps:]),
        np.full(2 * steps, 5.0),
        method="SLSQP",
        bounds=[(0, 200)] * (2 * steps),
        constraints=limits,
    )
    return best.fun


LEAD = {"two-stage": lead_time.paper.models[0].examples[3] | {"demand": "uniform(50, 150)"}}
LEAD_TERMS = ["window", "making", "running", "surplus", "shortage", "transport", "selling", "apart", "together"]


@pytest.mark.parametrize("change", some_changes("lead_time", LEAD_TERMS), ids=str)
def test_lead_time_follows_or_refuses(change):
    follows_or_refuses(change, LEAD, lead_price, lead_search)


def test_lead_time_follows_a_doubled_surplus():
    change = edited("lead_time", "sp.Integral((q - s) * f(s)", "sp.Integral(2 * (q - s) * f(s)")
    assert follows_or_refuses(change, LEAD, lead_price, lead_search) == {"two-stage": "followed"}


def cycle_profit(model, data):
    """In the rate's excess over the least one, and the time for which the line runs on after t1."""
    profit, start = (
        as_function(expr, data, model.P, model.t2) for expr in (model.problem.objective, model.cycle.names[model.t1])
    )
    least = float(flexsym.put_data(model.least_rate, data))
    return lambda excess, overrun: profit(least + excess, start(least + excess, 0) + overrun), least


def cycle_price(model, _, data, plan):
    profit, least = cycle_profit(model, data)
    return profit(max(plan["P"] - least, 1e-9), 1e12 if np.isinf(plan["t2"]) else plan["t2"] - plan["t1"])


def cycle_search(model, _, data):
    with np.errstate(all="ignore"):
        grid = cycle_profit(model, data)[0](np.geomspace(1e-3, 1e4, 700)[:, None], np.geomspace(1e-4, 1e6, 500))
    return np.nanmax(grid)


CYCLE = {"cycle": stock_dependent.EXAMPLE}
CYCLE_TERMS = ["demand_above", "demand_below", "unit_cost", "drain_below", "drain_above", "least_rate", "cycle"]
CYCLE_TERMS += ["earnings", "earnings.made", "profit"]


@pytest.mark.parametrize("change", some_changes("stock_dependent", CYCLE_TERMS), ids=str)
def test_stock_dependent_follows_or_refuses(change):
    follows_or_refuses(change, CYCLE, cycle_price, cycle_search)


def test_stock_dependent_follows_another_cost_of_making():
    change = edited("stock_dependent", "+ unit_cost * made", "+ (unit_cost + g / P) * made")
    assert follows_or_refuses(change, CYCLE, cycle_price, cycle_search) == {"cycle": "followed"}
