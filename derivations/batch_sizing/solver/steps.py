"""Two ways to improve a chain of unequal batches. Neither is trusted: the lower bound says how good a chain is."""

from __future__ import annotations

from functools import reduce

import numpy as np
import sympy as sp

from derivations.batch_sizing.model import d, growth, p, q
from derivations.batch_sizing.solver import links
from derivations.batch_sizing.solver.common import Array, Values, only
from derivations.batch_sizing.solver.flexible import first_rate
from derivations.batch_sizing.solver.floors import z
from derivations.batch_sizing.solver.links import chord, holding, hull, linked, per_time, rate_between, v1, v2, x
from derivations.batch_sizing.solver.structure import unit_cost
from flexsym import Kernel


def _ahead(size: sp.Expr) -> sp.Expr:
    return (v1 - z) * size + v2 * (size - q) ** 2 / 2


def _curvatures(stage: sp.Expr) -> Kernel:
    def nested(expr: sp.Expr) -> sp.Expr:
        terms = sp.Poly(sp.expand((expr * d).subs(x, time * d)), p).all_coeffs()
        return reduce(lambda value, term: value * p + term, terms) / d

    time = sp.Symbol("time", positive=True)  # in which the batch is made
    slope, bend, mixed, own = (nested(stage.diff(*by)) for by in ([x], [x, x], [x, p], [p, p]))
    return Kernel([slope, bend, mixed**2 / own], let={time: x / d})


def _in_sizes(cost: sp.Expr, size: sp.Symbol) -> sp.Expr:
    """The derivative in one of two neighbouring sizes, with the rate that joins them moving too."""
    return cost.diff(size) + cost.diff(p) * p * (rate_between.diff(size) / rate_between)


_rest = linked.subs(q, x * growth) + _ahead(x * growth)
_curved, _flat = (sp.expand(_rest * d / x + part) for part in (per_time, chord))
_slope_terms = Kernel([k * _curved.coeff(p, k) for k in (1, 2, 3)])
_flat_rate = Kernel(-_flat.coeff(p, 1) / (2 * _flat.coeff(p, 2)))
_back, _bent_back = (_curvatures(_rest + x / d * part) for part in (per_time, hull))
_first = holding + q * unit_cost(p)
_opening = sp.expand(_first.subs(q, x) + _ahead(x))
_first_size = Kernel(-_opening.coeff(x, 1) / (2 * _opening.coeff(x, 2)))

_by_x, _by_q = (_in_sizes(linked + x / d * hull, size).subs(q, x * growth) for size in (x, q))
_link = Kernel([_by_x, _by_q, _in_sizes(_by_x, x), _in_sizes(_by_q, x), _in_sizes(_by_q, q)])
_first_link, _rate = Kernel([_first.diff(q), _first.diff(q, 2)]), Kernel(rate_between)


def _best_rate(stage: Values, bent: bool) -> Array:
    constant, linear, square = _slope_terms(stage)
    root = np.sqrt(linear**2 - 4 * square * constant)
    rate = np.where(linear > 0, -2 * constant / (linear + root), (root - linear) / (2 * square))
    rate = np.minimum(np.fmax(rate, stage["knee"]), stage["high"])
    if bent:
        flat = _flat_rate(stage)
        rate = np.where(flat < stage["knee"], np.maximum(flat, stage["low"]), rate)
    return rate


def newton_step(nodes: Values, sizes: Array, rates: Array, limits: Array, level: Array) -> tuple[Array, Array]:
    """Model what follows each batch by a parabola, from the last batch back, and then choose the rates forwards.

    It converges in a few steps, unless many rates move on or off their limits at once.
    """
    bent, stages = bool((limits[2] > limits[0]).any()), []
    known = only(nodes, links.NEEDED) | {"z": level}
    slope, curvature = np.zeros((2, level.size))
    for k, span in reversed(links.spans(nodes)):
        stage = {name: value[span] for name, value in known.items()}
        stage |= dict(zip(("low", "high", "knee"), limits[:, k, span], strict=True))
        stage |= {"x": sizes[k - 1, span], "q": sizes[k, span], "v1": slope[span].copy(), "v2": curvature[span].copy()}
        rate = _best_rate(stage, bent)
        back = _bent_back(stage, p=rate, on=rate < stage["knee"]) if bent else _back(stage, p=rate)
        free = (stage["low"] < rate) & (rate < stage["high"])
        slope[span], curvature[span] = back[0], np.maximum(back[1] - np.where(free, back[2], 0), 0)
        stages.append((k, span, stage))
    new_sizes, new_rates = np.zeros_like(sizes), rates.copy()
    for _ in range(2):
        wanted = _first_size(known, q=sizes[0], p=new_rates[0], v1=slope, v2=curvature)
        new_sizes[0] = np.clip(wanted, sizes[0] / 4, sizes[0] * 4)
        new_rates[0] = first_rate(nodes, new_sizes[0])
    for k, span, stage in reversed(stages):
        stage["x"] = new_sizes[k - 1, span]
        new_rates[k, span] = _best_rate(stage, bent)
        new_sizes[k, span] = links.grown(stage, p=new_rates[k, span])
    return new_sizes, new_rates


def _tridiagonal(diagonal: Array, beside: Array, side: Array) -> Array:
    """Solve a symmetric system for each column, in place."""
    for k in range(1, len(side)):
        factor = beside[k - 1] / diagonal[k - 1]
        diagonal[k] -= factor * beside[k - 1]
        side[k] -= factor * side[k - 1]
    side[-1] /= diagonal[-1]
    for k in reversed(range(len(side) - 1)):
        side[k] = (side[k] - beside[k] * side[k + 1]) / diagonal[k]
    return side


def interior_point(nodes: Values, rates: Array, limits: Array) -> tuple[Array, Array]:
    """A primal-dual barrier method in the sizes, whose limits are linear. It is slower, and needs no good start."""
    present = np.arange(1, len(rates))[:, None] < nodes["m"]
    slow, fast = limits[0, 1:], np.maximum(limits[1, 1:], limits[0, 1:] * (1 + 1e-8))
    margin = np.minimum(fast - slow, rates[1:] - nodes["d"]) / 4
    rates = np.vstack([rates[0], np.clip(rates[1:], slow + margin, fast - margin)])
    sizes, level, _ = links.priced(nodes, links.shape(nodes, rates), rates, limits)
    ways = np.array([1.0, -1.0])[:, None, None]
    ratios, count = links.grown(nodes, x=1.0, p=np.stack([slow, fast])), 2 * np.maximum(nodes["m"] - 1, 1)

    def slack_of(change: Array) -> Array:
        return ways * (change[1:] - ratios * change[:-1]) * present

    slack = np.where(present, slack_of(sizes), 1)
    prices = (level - nodes["base"]) * sizes.sum(axis=0) / (20 * count) / slack * present
    for _ in range(60):
        gap = (slack * prices).sum(axis=(0, 1))
        if not (going := gap > nodes["slack"] / 100 * sizes.sum(axis=0)).any():
            break
        here = {"x": sizes[:-1], "p": rates[1:], "low": slow, "knee": limits[2, 1:], "on": rates[1:] < limits[2, 1:]}
        by_x, by_q, xx, xq, qq = (np.where(present, part, 0) for part in _link(nodes | here, q=sizes[1:]))
        weight, push = prices / slack, gap / (6 * count) / slack * present
        first = _first_link(nodes, q=sizes[0], p=rates[0])
        side = np.vstack([level - first[0], (level - by_q + (ways * push).sum(axis=0)) * present])
        side[:-1] -= by_x + (ways * ratios * push).sum(axis=0)
        diagonal = np.vstack([first[1], qq + weight.sum(axis=0) + ~present])
        diagonal[:-1] += xx + (ratios**2 * weight).sum(axis=0)
        change = _tridiagonal(diagonal, xq - (ratios * weight).sum(axis=0), side)
        going &= np.isfinite(change).all(axis=0)
        change = np.where(going, change, 0)
        loosened = slack_of(change)
        repriced = np.where(going, push - prices - weight * loosened, 0)
        length = 1 / np.maximum(np.maximum((-loosened / slack).max(axis=(0, 1)) / 0.99, -2 * change[0] / sizes[0]), 1)
        sizes, slack = sizes + length * change, slack + length * loosened
        prices += repriced / np.maximum(np.where(present, -repriced / prices, 0).max(axis=(0, 1)) / 0.99, 1)
        rates[1:] = np.fmin(np.fmax(_rate(nodes, x=sizes[:-1], q=sizes[1:]), limits[0, 1:]), limits[1, 1:])
        rates[0] = first_rate(nodes, sizes[0])
        level = links.priced(nodes, sizes, rates, limits)[1]
    return links.shape(nodes, rates), rates
