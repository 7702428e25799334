"""Section 3's procedure for arrays of scenarios. Each round is the `STEP` of forecasts.py."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from derivations.short_season import forecasts
from derivations.short_season.forecasts import PARAMETERS, STEP, Run, revise, schedule
from derivations.short_season.model import P2, T1
from flexsym import Array, Candidate, Certificate, Definitions, Kernel, Plans, Solver, Status, Values, range_of

STATE = [forecasts.stock, forecasts.last_rate]  # what one round hands to the next


def _rounds(values: Values) -> Iterator[dict[str, Any]]:
    count = sum(name.startswith("time") for name in values)
    for i in range(count):
        forecast = {"now": values[f"time{i}"], "D_L": values[f"low{i}"], "D_M": values[f"high{i}"]}
        yield {**values, **forecast, "until": values.get(f"time{i + 1}", 1.0)}


def _runs(data: Values, wait: bool = True) -> list[Run]:
    known = [(now["now"], now["D_L"], now["D_M"]) for now in _rounds(data) if now["now"] < 1]
    return schedule(data, revise(data, known, wait=wait))


class Revising(Solver):
    reasons = {Status.LOCAL: "this is the paper's procedure, which is not known to be the best policy"}

    def __init__(self) -> None:
        self.step = Kernel([*forecasts.OUTCOME, T1, P2], let=STEP)

    def optimum(self, values: Values) -> Plans:
        stock = rate = total = np.zeros_like(values["K"])
        waits, rates, count = [], [], 0
        for now in _rounds(values):
            made, rate, cost, idle, planned = self.step(now, I=stock, P_last=rate)
            used = now["now"] < 1
            stock, total, count = np.where(used, made, stock), total + np.where(used, cost, 0), count + used
            waits.append(idle)
            rates.append(planned)
        return Plans({"T1": _lists(waits, count), "P2": _lists(rates, count), "output": stock}, total, Status.LOCAL)

    def paper(self, values: Values) -> Plans:
        return self.optimum(values)

    @cached_property
    def jacobian(self) -> Kernel:
        parts = Definitions(STEP)
        return Kernel([parts.diff(item, x) for item in forecasts.OUTCOME for x in (*STATE, *PARAMETERS)], let=parts)

    def sensitivity(self, values: Values, plan: Values) -> dict[str, Array]:
        """By the chain rule, from each round to the next."""
        stock = rate = np.zeros_like(values["K"])
        of_stock = of_rate = of_total = np.zeros((len(PARAMETERS), stock.size))
        for now in _rounds(values):
            table = np.reshape(np.broadcast_arrays(*self.jacobian(now, I=stock, P_last=rate)), (3, -1, stock.size))
            of_stock, of_rate, of_cost = table[:, :1] * of_stock + table[:, 1:2] * of_rate + table[:, 2:]
            of_total = of_total + np.where(now["now"] < 1, of_cost, 0)
            stock, rate, *_ = self.step(now, I=stock, P_last=rate)
        return {str(x).replace("_", ""): slope for x, slope in zip(PARAMETERS, of_total, strict=True)}

    def certify(self, data: Values, plan: Values) -> Certificate:
        """Bounds on the procedure's own cost. They say nothing of other plans."""
        cost = range_of(sp.Add(*(run.cost for run in _runs(data))), {})
        return Certificate(cost.low, Candidate({}, cost), "carrying out the procedure in exact arithmetic")

    def plot(self, data: Values, plan: Values) -> Any:
        from derivations.short_season.figures import schedule_figure

        return schedule_figure(data, {"the procedure": _runs(data), "never waiting": _runs(data, wait=False)})


def _lists(columns: list[Array], counts: Any) -> Array:
    """For each scenario, an array of its first so many entries."""
    found = np.fromiter(np.stack(columns, axis=1), object, len(counts))
    for short in np.flatnonzero(counts < len(columns)):
        found[short] = found[short][: counts[short]]
    return found
