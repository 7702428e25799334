"""E(z − Z)⁺ = ∫ F up to z, for a SciPy distribution and many z at once."""

from typing import Any

import numpy as np

_LEVELS = np.array([0, 1e-30, 1e-15, 1e-8, 1e-4, 0.01, 0.25, 0.5, 0.75, 0.99, 1 - 1e-4, 1 - 1e-8, 1])
_TOLERANCE = 1e-13  # for one panel, as a share of the distribution's reach
_BATCH, _MOST_PANELS = 512, 400_000

# Lobatto's rule has nodes at a panel's ends, so a kink cannot hide beside one.
_LEGENDRE = np.polynomial.Legendre.basis(6)
_NODES = np.concatenate([[-1], _LEGENDRE.deriv().roots(), [1]])
_WEIGHTS = 2 / (7 * 6 * _LEGENDRE(_NODES) ** 2)


def _batch(family: Any, shapes: list[Any], place: Any) -> Any:
    """Panels start at quantiles, so that a narrow peak is not missed, and are halved until their areas settle."""

    def areas(owner: Any, low: Any, high: Any) -> Any:
        half = (high - low) / 2
        heights = family.cdf((low + half)[:, None] + half[:, None] * _NODES, *(s[owner, None] for s in shapes))
        return half * (heights @ _WEIGHTS)

    edges = np.broadcast_to(family.ppf(_LEVELS, *(s[:, None] for s in shapes)), (place.size, _LEVELS.size))
    reach = np.abs(place - edges[:, 7]) + edges[:, 8] - edges[:, 6]
    lowest = np.where(np.isfinite(edges), edges, np.inf).min(axis=1, keepdims=True)
    edges = np.column_stack([np.where(np.isfinite(edges), edges, lowest), place])
    edges = np.sort(np.minimum(edges, place[:, None]), axis=1)
    owner, column = np.nonzero(np.diff(edges, axis=1) > 0)
    low, high, total = edges[owner, column], edges[owner, column + 1], np.zeros(place.size)
    whole = areas(owner, low, high)
    while 0 < owner.size < _MOST_PANELS:
        middle = (low + high) / 2
        left, right = areas(owner, low, middle), areas(owner, middle, high)
        open_ = (np.abs(left + right - whole) > _TOLERANCE * reach[owner]) & (low < middle) & (middle < high)
        total += np.bincount(owner[~open_], (left + right)[~open_], place.size)
        pairs = (owner, owner), (low, middle), (middle, high), (left, right)
        owner, low, high, whole = (np.concatenate([one[open_], other[open_]]) for one, other in pairs)
    return total + np.bincount(owner, whole, place.size)


def expected_surplus(family: Any, shapes: list[Any], place: Any) -> Any:
    """`family` is a SciPy distribution that is not frozen, and `shapes` and `place` are flat arrays of one length.

    >>> from scipy import stats
    >>> expected_surplus(stats.laplace, [], np.array([0.0])).round(12)
    array([0.5])
    """
    spans = [slice(start, start + _BATCH) for start in range(0, place.size, _BATCH)]
    return np.concatenate([_batch(family, [shape[span] for shape in shapes], place[span]) for span in spans])
