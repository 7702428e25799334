"""The short-season and rework solvers against changes to their model.py. Brute force works from the changed cost."""

import sys

import numpy as np
import pytest
import sympy as sp

import flexsym
from derivations import rework, short_season

from .changed_models import edited, follows_or_refuses, loaded, some_changes


def as_function(expr, data, *variables):
    return sp.lambdify(variables, flexsym.put_data(expr, data), "numpy")


def least_on_grids(cost, *ranges):
    """On ever finer grids, in one or two dimensions. A plan that is not feasible costs NaN."""
    box = np.array(ranges, dtype=float)
    for _ in range(12):
        grid = np.meshgrid(*(np.linspace(low, high, 121) for low, high in box))
        with np.errstate(all="ignore"):
            costs = cost(*grid)
        centre, reach = np.array([axis.flat[np.nanargmin(costs)] for axis in grid]), (box[:, 1] - box[:, 0]) / 8
        box = np.transpose([np.maximum(centre - reach, box[:, 0]), np.minimum(centre + reach, box[:, 1])])
    return np.nanmin(costs)


def season_cost(model, name, data):
    return as_function(model.cost(getattr(model, name)), data, model.P1, model.T1)


def season_price(model, name, data, plan):
    return season_cost(model, name, data)(plan["P1"], plan["T1"])


def season_search(model, name, data):
    """Over T1 and the share of the demand that is made by then, falling rates included."""
    cost = season_cost(model, name, data)
    shares = [(0, 1), (0, 0), (1, 1)]
    found = [least_on_grids(lambda x, T1: cost(x * data["D"] / T1, T1), share, (1e-9, 0.999)) for share in shares]
    return min(cost(data["D"], 0.0), *found)


SEASONS = {"linear": short_season.COSTLY_SWITCH, "quadratic": short_season.EXAMPLE_2_4}
BUSY = {"linear": short_season.EXAMPLE_2_3 | {"D": 130_000, "a": 1e-3}, "quadratic": SEASONS["quadratic"] | {"D": 2e5}}
SEASON_TERMS = ["linear", "quadratic", "switch", "first_value", "second_value", "output", "holding", "switching"]
NO_START_UP = edited("short_season", "switch(0, P1) + ", "")


@pytest.mark.parametrize("change", some_changes("short_season", SEASON_TERMS), ids=str)
def test_short_season_follows_or_refuses(change):
    names = [name for name in SEASONS if change.name.endswith(name)] or SEASONS
    outcomes = follows_or_refuses(change, {name: SEASONS[name] for name in names}, season_price, season_search)
    followed = {name: BUSY[name] for name in names if outcomes[name] == "followed"}
    if followed:
        follows_or_refuses(change, followed, season_price, season_search)


def test_short_season_names_what_fails_without_the_start_up_charge():
    outcomes = follows_or_refuses(NO_START_UP, SEASONS, season_price, season_search)
    assert all("a falling rate never pays" in words for words in outcomes.values())
    with loaded(NO_START_UP) as package, pytest.raises(flexsym.DerivationError, match="from the start-up on"):
        model = package.paper.model("forecast-revision")
        flexsym.solve(model, model.example(1))


@pytest.mark.parametrize(
    ("change", "name", "words"),
    [
        (edited("short_season", "holding + changes)", "holding + changes + K * T1)"), "linear", "the cost is that of"),
        (edited("short_season", "[T1 < 1, P1", "[T1 < R, P1"), "linear", "is feasible"),
        (edited("rework", "drift), [Q, p], [capacity", "drift), [Q, p], [Q <= D, capacity"), "flexible", "only"),
    ],
    ids=str,
)
def test_a_further_cost_or_constraint_is_refused(change, name, words):
    with loaded(change) as package, pytest.raises(flexsym.DerivationError, match=words):
        flexsym.solve(package.paper.model(name), package.paper.model(name).example(1))


def test_short_season_follows_a_doubled_cost_of_switching():
    change, revision = edited("short_season", "K * sp.Abs", "2 * K * sp.Abs"), "forecast-revision"
    assert (
        follows_or_refuses(change, {"linear": SEASONS["linear"]}, season_price, season_search)["linear"] == "followed"
    )
    data = short_season.paper.model(revision).example(1)
    wanted = flexsym.solve(short_season.paper.model(revision), data, K=2 * data["K"]).objective
    with loaded(change) as package:
        assert flexsym.solve(package.paper.model(revision), data).objective == pytest.approx(wanted, rel=1e-12)


PROBLEMS = {"fixed-quality": "fixed_quality", "unit-cost": "with_unit_cost", "value-holding": "value_holding"}
LOTS = {model.name.split(".")[-1]: model.examples[-1] for model in rework.paper.models}
LOTS |= {name: data | {"p": 1e-4} for name, data in LOTS.items() if "p" in data}  # so that a longer run still fits
LOT_TERMS = ["cycle", "run", "assembler_stock", "supplier_stock", "capacity", "ordering", "base_cost", "transitions"]
LOT_TERMS += ["rework", "drift", "unit_cost", "production"]


def lot_cost(model, name, data):
    """Of Q and p, and NaN beyond capacity."""
    cost = model.exact_cost() if name == "exact" else getattr(model, PROBLEMS.get(name, name)).cost
    if name == "corrected":
        first = flexsym.solve(sys.modules["derivations.rework"].paper.model("fixed-quality"), data).plan
        data = data | {"C": float(flexsym.put_data(model.correction_factor(), data | first))}
    parts = as_function(sp.Tuple(cost, model.capacity.gts, model.capacity.lts), data, model.Q, model.p)

    def priced(lot, time):
        total, available, needed = parts(lot, time)
        return np.where(needed <= available * (1 + 1e-12), total, np.nan)

    return priced


def lot_price(model, name, data, plan):
    return lot_cost(model, name, data)(plan["Q"], plan.get("p") or 1e-30)


def lot_search(model, name, data):
    cost = lot_cost(model, name, data)
    return least_on_grids(lambda log, load: cost(np.exp(log), load / data["D"]), (-5, 15), (1e-9, 4))


@pytest.mark.parametrize("change", some_changes("rework", LOT_TERMS), ids=str)
def test_rework_follows_or_refuses(change):
    follows_or_refuses(change, LOTS, lot_price, lot_search)


def test_rework_follows_a_longer_setup_and_names_a_term_that_it_cannot_follow():
    examples = {"unit-cost": LOTS["unit-cost"]}
    longer, curved = edited("rework", "(D * s + ", "(2 * D * s + "), edited("rework", "+ b / p", "+ b / p**2")
    assert follows_or_refuses(longer, examples, lot_price, lot_search) == {"unit-cost": "followed"}
    assert "the cost is a sum of 1/Q" in follows_or_refuses(curved, examples, lot_price, lot_search)["unit-cost"]
