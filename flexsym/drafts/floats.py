"""The value of a term in floating point, for arrays of data at once. Integrals are found by quadrature."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from flexsym.core.values import Array
from flexsym.kernel.terms import ENDLESS, INEQUALITIES, Node, minus
from flexsym.manuscripts.filtering.probes import OPERATIONS

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)
_FAR = 4.0 ** np.arange(-5, 13)  # where a range with no end is cut
_MAX_TERMS = 400
_MAX_FACTORIAL = 150  # beyond which a power over a factorial overflows
_MAX_CELLS = 4_000_000
_CONSTANTS = {"e": np.e, "pi": np.pi, "inf": np.inf}
_COMPARISONS: dict[str, Callable[..., Any]] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "=": np.equal,
    "!=": np.not_equal,
}


def _special(name: str) -> Callable[[Array], Array]:
    def call(u: Array) -> Array:
        from scipy import special

        return np.real(getattr(special, name)(u))

    return call


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **OPERATIONS,
    **_COMPARISONS,
    **{"normal_cdf": _special("ndtr"), "Gamma": _special("gamma")},
    **{"erf": _special("erf"), "erfc": _special("erfc"), "lambertw": _special("lambertw")},
    "normal_pdf": lambda u: np.exp(-(u**2) / 2) / np.sqrt(2 * np.pi),
    "and": lambda *tests: reduce(np.logical_and, tests, np.True_),
    "or": lambda *tests: reduce(np.logical_or, tests, np.False_),
    "cases": lambda *parts: np.select(np.broadcast_arrays(*parts[1::2]), parts[::2], np.nan),
}


def evaluate(term: Node, values: Mapping[str, Any]) -> Array:
    """NaN where it has no value.

    >>> from flexsym.syntax.readings import read
    >>> evaluate(read("integrate(min(x, q), (x, 0, 4))"), {"q": np.array([1.0, 2.0])}).round(12)
    array([3.5, 6. ])
    """
    with np.errstate(all="ignore"):
        return np.asarray(_value(term, values, {}), dtype=float)


@lru_cache(maxsize=4096)
def _number(node: Node) -> np.float64:
    return np.float64(node.value) if abs(node.value) < 1e300 else np.float64("nan")


def _value(node: Node, values: Mapping[str, Any], done: dict[Node, Any]) -> Any:
    if node.op == "sym":
        return values[node.value]
    if node.op == "num":
        return _number(node)
    if node.op == "const":
        return np.float64(_CONSTANTS[node.value])
    if node not in done:
        if node.op == "integral":
            done[node] = _integral(node, values, done)
        elif node.is_range:
            done[node] = _series(node, values, done)
        elif node.op in _OPERATIONS:
            done[node] = _OPERATIONS[node.op](*[_value(arg, values, done) for arg in node.args])
        else:
            done[node] = np.float64("nan")
    return done[node]


def _along(node: Node, places: Array, values: Mapping[str, Any]) -> Any:
    """The body, with the bound variable running along a new last axis."""
    inner = {name: np.asarray(values[name])[..., None] for name in node.args[0].free - {node.value}}
    if np.prod(np.broadcast_shapes(places.shape, *(value.shape for value in inner.values()))) > _MAX_CELLS:
        return np.float64("nan")
    return _value(node.args[0], {**inner, node.value: places}, {})


def _series(node: Node, values: Mapping[str, Any], done: dict[Node, Any]) -> Any:
    low, high = (np.asarray(_value(end, values, done))[..., None] for end in node.args[1:])
    endless = node.args[2] in ENDLESS
    most = _MAX_FACTORIAL if node.args[0].has("factorial") else _MAX_TERMS
    longest = most if endless else np.nanmax(np.clip(high - low, 0, _MAX_TERMS), initial=0)
    index = low + np.arange(int(longest) + 1)
    terms = np.where(index <= high, _along(node, index, values), 0 if node.op == "sum" else 1)
    total = terms.sum(axis=-1) if node.op == "sum" else terms.prod(axis=-1)
    complete = np.abs(terms[..., -1]) <= 1e-13 * np.abs(total) if endless else (high - low)[..., 0] <= _MAX_TERMS
    return np.where(complete, total, np.nan)


def _turns(body: Node, variable: str) -> Iterator[tuple[Node, tuple[float, ...]]]:
    """Terms, and their values at which the body has a kink, or a bell curve rises and falls."""
    for part in dict.fromkeys(body.walk()):
        if variable not in part.free:
            continue
        if part.op in (*INEQUALITIES, "min", "max") and len(part.args) == 2:
            yield minus(*part.args), (0,)
        elif part.op in ("normal_pdf", "normal_cdf"):
            yield part.args[0], (-9, -3, 0, 3, 9)


def _cuts(node: Node, values: Mapping[str, Any]) -> Iterator[Any]:
    """Where the range should be cut. A term is taken to be linear in the variable: if it is not, a cut does no harm."""
    for term, levels in _turns(node.args[0], node.value):
        line = term.rewrite(lambda part: part.args[0] if part.op in ("min", "max") else part)
        if line.free <= {*values, node.value}:
            start, end = (_value(line, {**values, node.value: np.float64(x)}, {}) for x in (0, 1))
            yield from ((level - start) / (end - start) for level in levels)


def _integral(node: Node, values: Mapping[str, Any], done: dict[Node, Any]) -> Any:
    """By Gauss's rule on each piece of the range."""
    low, high = (_value(end, values, done) for end in node.args[1:])
    cuts = list(_cuts(node, values))
    if not node.args[0].has("normal_pdf"):
        cuts += [low + step for step in _FAR] if node.args[2] in ENDLESS else []
        cuts += [high - step for step in _FAR] if node.args[1] in ENDLESS else []
    ends = [end for end, written in zip((low, high), node.args[1:], strict=True) if written not in ENDLESS]
    if not cuts and len(ends) < 2:
        return np.float64("nan")
    points = np.stack(np.broadcast_arrays(*ends, *cuts, low, high)[:-2], axis=-1)
    points = np.where(np.isfinite(points), points, points[..., :1])
    points = np.sort(np.clip(points, np.minimum(low, high)[..., None], np.maximum(low, high)[..., None]), axis=-1)
    half = np.diff(points)[..., None] / 2
    shape = (*points.shape[:-1], -1)
    places, weights = (points[..., :-1, None] + half * (1 + _NODES)).reshape(shape), (half * _WEIGHTS).reshape(shape)
    return np.sign(high - low) * np.where(weights == 0, 0, weights * _along(node, places, values)).sum(axis=-1)
