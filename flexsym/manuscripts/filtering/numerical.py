"""Integrals and limits in floating point, at all the filter's points at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Function = Callable[[Array], Array]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_STEPS = np.arange(-3.6, 3.01, 0.1)  # the exp-sinh rule, for a range with no end
_FAR_NODES = np.exp(np.sinh(_STEPS) * np.pi / 2 - 0.5)
_FAR_WEIGHTS = _FAR_NODES * np.cosh(_STEPS) * np.pi / 20
_DISTANCES = 0.016 + 0.014 * np.cos(np.linspace(0, np.pi, 8))  # from the place of a limit


def _tail(f: Function, start: Array, way: int, shape: tuple[int, ...]) -> Array:
    values = f(start + way * _FAR_NODES.reshape(shape)) * _FAR_WEIGHTS.reshape(shape)
    values = np.where(np.isnan(values) & (np.cumsum(np.abs(values) < 1e-200, axis=0) > 0), 0, values)  # as 0 · ∞ is
    return np.where(np.abs(values[-1]) < 1e-10, np.sum(values, axis=0), np.nan)


def _piece(f: Function, low: Array, high: Array, shape: tuple[int, ...]) -> Array:
    half = (high - low) / 2
    return half * np.sum(f(low + half * (1 + _NODES.reshape(shape))) * _WEIGHTS.reshape(shape), axis=0)  # type: ignore[no-any-return]


def integral(f: Function, low: Array | None, high: Array | None, kinks: list[Array], rank: int) -> Array:
    """An end that is None is infinite. `f` takes places with an axis in front of the `rank` axes of the ends."""
    shape = (-1, *[1] * rank)
    ends = [end for end in (low, high) if end is not None]
    inner = [
        np.clip(np.nan_to_num(kink), -np.inf if low is None else low, np.inf if high is None else high)
        for kink in kinks
    ]
    if len(inner) > 1:
        inner = list(np.sort(np.broadcast_arrays(*inner), axis=0))
    if not inner and not ends:
        inner = [np.zeros((1, 1))]
    cuts = [cut for cut in (low, *inner, high) if cut is not None]
    total = sum((_piece(f, start, end, shape) for start, end in zip(cuts, cuts[1:], strict=False)), np.zeros((1, 1)))
    if low is None:
        total = total + _tail(f, cuts[0], -1, shape)
    return total + _tail(f, cuts[-1], 1, shape) if high is None else total


def _extrapolated(values: list[Array], distances: Array) -> Array:
    """The value at 0 of the polynomial through these values, by Lagrange's formula."""
    weights = [np.prod([other / (other - own) for other in distances if other != own]) for own in distances]
    return sum((weight * value for weight, value in zip(weights, values, strict=True)), np.zeros((1, 1)))


def _is_close(one: Array, other: Array, tolerance: float) -> NDArray[np.bool_]:
    return np.abs(one - other) <= tolerance * (np.abs(one) + 1e-3)


def limit(f: Callable[[float], Array], tiny: float) -> Array:
    """Of f(h) as h falls to 0. It is infinite where f grows without bound, and NaN where nothing can be told.

    Extrapolation finds the limit of a power series, in which terms may cancel. Values at a `tiny` h find the others.
    """
    values = [f(float(distance)) for distance in _DISTANCES]
    smooth = _extrapolated(values, _DISTANCES)
    settled = _is_close(smooth, _extrapolated(values[1:], _DISTANCES[1:]), 1e-5)
    near, nearer = f(tiny**0.5), f(tiny)
    growing = (np.abs(near) > 10) & (np.abs(nearer) >= 1.5 * np.abs(near))
    extreme = np.where(growing, np.sign(nearer) * np.inf, np.where(_is_close(near, nearer, 1e-3), nearer, np.nan))
    return np.where(settled & ~_is_close(smooth, extreme, 1e-4), smooth, extreme)


def inverse(f: Function, value: Array) -> Array:
    """The place at which a monotone function has this value, by bisection; NaN where it has none."""
    low, high = np.full_like(value, -30.0), np.full_like(value, 60.0)
    rising = f(high) > f(low)
    for _ in range(56):
        middle = (low + high) / 2
        above = (f(middle) > value) == rising
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return np.where(_is_close(f(low), value, 1e-10), low, np.nan)
