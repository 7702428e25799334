"""The paper's search: steps along the gradient of the profit in (P, t2), inside the feasible set.

It names no starting point, step length or tolerance. Here it starts at twice the least rate, with one unit of time
beyond t1, and each step goes to the top of a parabola fitted along the direction.
"""

from typing import Any

import numpy as np

from derivations.stock_dependent import structure as s
from derivations.stock_dependent.model import least_rate
from flexsym import Array, Kernel, Values, rows

UPHILL, AS_PRINTED = 1, -1  # the sign before the gradient in step 2

_t1, _t1_slope = s.durations[0], s.parts.diff(s.durations[0], s.x)
_in_overrun = s.parts.diff(s.profit, s.overrun)
_least = Kernel(least_rate)
_start = Kernel(_t1, let=s.parts, stable=True)
_profit = Kernel(s.profit, let=s.parts, stable=True)
_gradient = Kernel([s.parts.diff(s.profit, s.x) - _in_overrun * _t1_slope, _in_overrun], let=s.parts, stable=True)


def _coordinates(values: Values, P: Any, t2: Any) -> dict[str, Array]:
    x = P - _least(values)
    return {"x": x, "tau": t2 - _start(values, x=x)}


def profit(values: Values, P: Any, t2: Any) -> Array:
    """The average profit of any plan, and NaN where it is infeasible."""
    plan = _coordinates(values, P, t2)
    return np.where((plan["x"] > 0) & (plan["tau"] > 0), _profit(values, **plan), np.nan)


def gradient_search(
    values: Values,
    sign: int = UPHILL,
    start: tuple[Any, Any] | None = None,
    epsilon: float = 1e-9,
    steps: int = 300,
) -> list[Array]:
    """P, t2 and the profit where the search stops: after `steps` steps, or one that changes the profit by a share of
    at most `epsilon`. A step is only taken if it raises the profit.
    """
    least = np.atleast_1d(_least(values))
    first = start or (2 * least, _start(values, x=least) + 1)
    plan = np.array(np.broadcast_arrays(*first, least)[:2], dtype=float)
    earned, length, active = profit(values, *plan), plan[1] / 4, np.arange(least.size)
    with np.errstate(all="ignore"):
        for _ in range(steps):
            part, here, before, trial = rows(values, active), plan[:, active], earned[active], length[active]
            gradient = np.array(_gradient(part, **_coordinates(part, *here)))
            steepness = np.hypot(*gradient)
            way, slope = sign * gradient / steepness, sign * steepness
            bend = (before + slope * trial - profit(part, *(here + trial * way))) / trial**2
            step = np.where(bend > 0, np.clip(slope / (2 * bend), trial / 16, 4 * trial), 4 * trial)
            step = np.where(np.isnan(bend), trial / 4, step)
            after = profit(part, *(here + step * way))
            better = after > before
            plan[:, active], earned[active] = np.where(better, here + step * way, here), np.fmax(before, after)
            length[active] = np.where(better, step, np.minimum(step, trial) / 4)
            active = active[np.where(better, after - before, steepness * step) > epsilon * np.abs(before)]
            if not active.size:
                break
    return [*plan, earned]
