"""One-dimensional searches that run for every scenario at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from flexsym.core.values import Array
from flexsym.solvers.model import Values

_GOLDEN = (np.sqrt(5) - 1) / 2


def rows(values: Values, chosen: Any) -> dict[str, Any]:
    """The chosen scenarios, by mask or by index.

    >>> rows({"K": np.array([4, 9, 16]), "h": 2}, np.array([True, False, True]))
    {'K': array([ 4, 16]), 'h': 2}
    """
    if isinstance(chosen, np.ndarray) and chosen.dtype == bool and chosen.ndim == 1:
        chosen = np.flatnonzero(chosen)  # once, and not for each column
    return {name: value[chosen] if getattr(value, "ndim", 0) else value for name, value in values.items()}


def bracketed_root(
    function: Callable[[Values, Array], Any],
    values: Values,
    low: Any,
    high: Any,
    start: Any = None,
    tolerance: float = 1e-14,
    steps: int = 200,
    floor: float = 0,
) -> Array:
    """Where a function turns from negative to positive between `low` and `high`, by Newton's method.

    `function(values, x)` gives the value and the slope. A step that leaves the bracket, or gains too little, is
    replaced by bisection. With no change of sign, the result is the end that the sign points to. The search stops at a
    step below `tolerance * (abs(x) + floor)`: give a `floor` where the root may be 0, as for a logarithm.

    >>> bracketed_root(lambda v, x: (x**2 - v["a"], 2 * x), {"a": np.array([4.0, 9.0])}, 0, np.full(2, 10.0))
    array([2., 3.])
    """
    shape = np.broadcast_shapes((1,), np.shape(low), np.shape(high), np.shape(start))
    low, high = (np.broadcast_to(np.asarray(end, dtype=float), shape) for end in (low, high))
    x = (low + high) / 2 if start is None else np.clip(start, low, high)
    result, open_, last, before = x.copy(), np.arange(x.size), 2 * (high - low), 2 * (high - low)
    with np.errstate(all="ignore"):
        for _ in range(steps):
            value, slope = function(values, x)
            low, high = np.where(value <= 0, x, low), np.where(value >= 0, x, high)
            newton = x - value / slope
            small = tolerance * (np.abs(x) + floor)  # a root that is already found must not be bisected away
            good = (newton >= low) & (newton <= high) & (np.abs(newton - x) <= np.maximum(before / 2, small))
            moved = np.where(good, newton, (low + high) / 2)
            before, last, x = last, np.abs(moved - x), moved
            going = last > small
            result[open_] = x
            if not going.any():
                break
            if going.mean() < 0.6:
                keep = np.flatnonzero(going)
                open_, x, low, high, last, before = (item[keep] for item in (open_, x, low, high, last, before))
                values = rows(values, keep)
    return result


def golden_minimum(function: Callable[[Array], Array], low: Any, high: Any, steps: int = 45) -> Array:
    """A local minimum between `low` and `high`, by golden-section search: the global one if there is one valley.

    >>> K = np.array([4.0, 9.0])
    >>> golden_minimum(lambda Q: K / Q + Q, np.ones(2), 10).round(4).tolist()
    [2.0, 3.0]
    """
    low, high = (np.array(end, dtype=float) for end in np.broadcast_arrays(low, high))
    left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
    at_left, at_right = function(left), function(right)
    for _ in range(steps):
        down = at_left <= at_right
        low, high = np.where(down, low, left), np.where(down, right, high)
        new = np.where(down, high - _GOLDEN * (high - low), low + _GOLDEN * (high - low))
        at_new = function(new)
        left, right = np.where(down, new, right), np.where(down, left, new)
        at_left, at_right = np.where(down, at_new, at_right), np.where(down, at_left, at_new)
    return (low + high) / 2
