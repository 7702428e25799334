"""Pictures of the stock, the cost and the optimum."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from derivations.rework import model, regimes
from derivations.rework.model import Q, q
from flexsym import Kernel, Problem, figure, solve

Data = Mapping[str, Any]
_LOT, _TIME = "lot size $Q$", "time to make a unit, $p$"


@cache
def _kernel(expr: sp.Expr) -> Kernel:
    return Kernel(expr)


def stock(data: Data, lot: float, time: float) -> Any:
    """Three cycles of the stock at both sites."""
    values = {**data, "Q": lot, "p": time}
    cycle, run = (_kernel(expr)(values) for expr in (model.cycle, model.run))
    clock = np.linspace(0, 3 * cycle, 1200, endpoint=False)
    since = clock % cycle
    picture, axes = figure()
    made = _kernel(model.supplier_stock)(values, t=np.maximum(since - (cycle - run), 0))
    axes.plot(clock, _kernel(model.assembler_stock)(values, t=since), label="at the assembler")
    axes.plot(clock, made, "--", label="at the supplier")
    for k in (1, 2, 3):
        start = k * cycle - run
        axes.axvspan(start - data["s"], start, color="0.8", label="setup" if k == 1 else None)
    axes.set(title="A lot is shipped as the last one runs out", xlabel="time", ylabel="units in stock")
    picture.legend(loc="outside lower center", ncols=3, frameon=False)
    return picture


def approximation(lots: tuple[int, ...] = (50, 100, 200), most: float = 0.005) -> Any:
    """The error (23) against q: the paper's Figure 1, for more than one lot size."""
    chances = np.linspace(most / 200, most, 200)
    picture, axes = figure()
    for lot, style in zip(lots, ("-", "--", "-.", ":"), strict=False):
        error = _kernel(model.approximation_error())({Q: lot, q: chances})
        axes.plot(chances, 100 * error, style, label=f"$Q$ = {lot}")
    axes.axhspan(-5, 5, color="0.9", label="within 5%")
    axes.set(title="The approximation overstates rework as $qQ$ grows", xlabel="$q$", ylabel="error, %")
    axes.legend(frameon=False)
    return picture


def lot_cost(costs: Mapping[str, sp.Expr], data: Data, plan: Data) -> Any:
    """Costs against the lot size, at a given speed. The plan minimises the first."""
    lots, cost = np.linspace(0.25, 2.5, 300) * plan["Q"], _kernel(next(iter(costs.values())))
    picture, axes = figure()
    for (name, curve), style in zip(costs.items(), ("-", "--", ":"), strict=False):
        axes.plot(lots, _kernel(curve)(data, Q=lots), style, label=name)
    if (least := _kernel(regimes.least_lot())(data)) > lots[0]:
        axes.axvspan(lots[0], min(least, plan["Q"]), color="0.85", label="beyond capacity")
    axes.plot(plan["Q"], cost(data, Q=plan["Q"]), "o", label=f"optimum, $Q$ = {plan['Q']:.4g}")
    axes.set(title="The cost against the lot size", xlabel=_LOT, ylabel="cost per unit time")
    axes.legend(frameon=False)
    return picture


def _clear_places(axes: Any, curves: list[Any], marks: list[Any]) -> list[Any]:
    """On each curve, the point that is farthest from the frame, the other curves, the marks and the earlier labels."""
    to_screen, frame, places = axes.transData.transform, axes.bbox, list[Any]()
    for curve in (curve for curve in curves if len(curve)):
        points = to_screen(curve)
        others = to_screen(np.vstack([*(other for other in curves if other is not curve), *marks, *places]))
        room = np.linalg.norm(points[:, None] - others, axis=2).min(axis=1)
        to_frame = np.minimum(points - frame.min, frame.max - points).min(axis=1)
        places.append(curve[np.argmax(np.minimum(room, to_frame / 2))])  # a label is longer than it is high
    return places


def contours(problem: Problem, data: Data, plan: Data) -> Any:
    """The cost over both decisions, with the capacity constraint and the optimum."""
    slowest = 1 / data["D"]
    centre = plan["p"] or slowest / 4
    times, lots = np.linspace(0.3 * centre, 2.1 * centre, 240), np.linspace(0.2, 2.2, 160) * plan["Q"]
    grid = {**data, "p": times, "Q": lots[:, None]}
    cost = _kernel(problem.cost)(grid)
    picture, axes = figure(size=(6.4, 4.2))
    levels = np.unique(np.quantile(cost, [0.01, 0.05, 0.12, 0.25, 0.42, 0.6, 0.78, 0.92]))
    lines = axes.contour(times, lots, cost, levels, colors="#0072b2", linewidths=0.8)
    spare, marks = _kernel(regimes.spare)(grid), [np.array([[plan["p"], plan["Q"]]])]
    if spare.min() < 0 < spare.max():
        axes.contourf(times, lots, spare, [spare.min(), 0], colors="0.5", alpha=0.3)
        marks.append(axes.contour(times, lots, spare, [0], colors="0.2", linewidths=1.2).get_paths()[0].vertices)
        axes.fill([], [], color="0.5", alpha=0.3, label="beyond capacity")
    places = _clear_places(axes, [path.vertices for path in lines.get_paths()], marks)
    axes.clabel(lines, fmt=lambda level: f"{level:,.0f}" if level > 100 else f"{level:.4g}", fontsize=8, manual=places)
    best = f"$Q$ = {plan['Q']:.4g}, $p$ = {plan['p']:.4g}"
    axes.plot(plan["p"], plan["Q"], "o", color="#d55e00", label=f"{'optimum' if plan['p'] else 'limit'}: {best}")
    axes.set(title="Contours of the cost per unit time", xlabel=_TIME, ylabel=_LOT)
    axes.ticklabel_format(axis="x", scilimits=(-2, 4), useMathText=True)
    picture.legend(loc="outside lower center", ncols=2, frameon=False)
    return picture


def moving_optimum(name: str, data: Data, parameter: str, values: Any, meaning: str) -> Any:
    """The optimal p and Q of a model as one parameter moves, and where the capacity constraint binds."""
    scenarios = {**data, parameter: values}
    plan = solve(f"rework.{name}", scenarios).plan
    binds = _kernel(regimes.spare)(scenarios, **plan) < 1e-9 * plan["Q"]
    picture, grid = figure(2)
    for axes, decision, label in zip(grid, "pQ", (_TIME, _LOT), strict=True):
        axes.plot(values, np.where(binds, np.nan, plan[decision]), label="capacity to spare")
        axes.plot(values, np.where(binds, plan[decision], np.nan), "--", label="on the constraint")
        axes.set(title=f"The optimal ${decision}$", xlabel=f"{meaning}, ${parameter}$", ylabel=label)
        axes.ticklabel_format(axis="y", scilimits=(-2, 4), useMathText=True, useOffset=False)
    picture.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return picture
