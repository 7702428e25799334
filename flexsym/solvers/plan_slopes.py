"""The derivative of each optimal decision in each parameter, by solving again with that parameter moved a little."""

from __future__ import annotations

from functools import reduce

import numpy as np

from flexsym.core.values import Array
from flexsym.solvers.model import Status, Values
from flexsym.solvers.scenarios import Scenarios
from flexsym.solvers.searches import rows

STEP = 2e-5  # relative


def _one_sided(scenarios: Scenarios, values: Values, plan: Values, name: str, step: Array) -> dict[str, Array]:
    """The difference quotients. They are nan where the moved parameter is out of range, or gives no plan."""
    moved = {**values, name: values[name] + step}
    valid = np.flatnonzero(reduce(np.logical_and, (met for _, met in scenarios.tests(moved))))
    slopes = {x: np.full(len(step), np.nan) for x in numeric_decisions(scenarios, plan)}
    if valid.size:
        found = scenarios.model.built.nearby(rows(moved, valid), rows(plan, valid))
        solved = np.asarray(found.status) <= int(Status.LIMIT)
        for x, slope in slopes.items():
            slope[valid] = np.where(solved, (found.plan[x] - plan[x][valid]) / step[valid], np.nan)
    return slopes


def numeric_decisions(scenarios: Scenarios, plan: Values) -> list[str]:
    """Those that are one number, and not a list or a word."""
    return [x for x in scenarios.model.plan if x in plan and plan[x].dtype.kind in "fi"]


def plan_slopes(scenarios: Scenarios, values: Values, plan: Values, name: str) -> dict[str, Array]:
    """The mean of the quotients on the two sides, or the one that exists. It is nan where they disagree: at a kink or a
    jump there is no derivative.
    """
    size = np.where(values[name] == 0, 1e-2, np.abs(values[name]))
    below, above = (_one_sided(scenarios, values, plan, name, way * STEP * size) for way in (-1, 1))
    slopes = {}
    for x in below:
        mean = np.where(np.isnan(below[x]), above[x], np.where(np.isnan(above[x]), below[x], (below[x] + above[x]) / 2))
        unit = np.abs(plan[x]) / size  # the slope at an elasticity of 1
        apart = np.abs(above[x] - below[x]) > 0.02 * np.abs(mean) + 2e-3 * unit
        slopes[x] = np.where(apart | ~np.isfinite(mean), np.nan, np.where(np.abs(mean) < 1e-8 * unit, 0.0, mean))
    return slopes
