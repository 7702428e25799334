"""What the four solvers share: the search over the number of batches, the paper's stopping rule, and certificates.

Costs are per unit of demand, until they are reported. The first batch's rate lies in [first_low, first_high], and the
later ones' in [low, high]: the paper's procedures and theorems narrow these ranges.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from derivations.batch_sizing import model
from derivations.batch_sizing.model import D, p, p_max, p_min
from derivations.batch_sizing.solver.bisection import first_true, least_count, spread_lists
from derivations.batch_sizing.solver.floors import Floor, Guess, clipped, least_between, z
from derivations.batch_sizing.solver.structure import PRICES, unit_cost
from flexsym import Candidate, Certificate, DerivationError, Kernel, Plans, Solver, Status, exact, range_of, rows

Array = Any
Values = dict[str, Any]

NAMES = {x: x.name.replace("a_", "a") for x in (D, *PRICES)}
GAP = 1e-9  # tolerated between a plan and its bound, relative to the costs that a plan can change
ROUNDING = 2e-14  # relative to the terms of the unit cost
_cheapest = Floor(least_between(unit_cost(p), p, p_min, p_max))
_design = Guess(clipped(*sp.fraction(model.design_rate), p_min, p_max))
_growth = Kernel(model.growth)
_term_sizes = Kernel(sum(abs(term) for term in sp.Add.make_args(unit_cost(p))))


def _rounded(value: Fraction, way: int) -> float:
    near = float(value)
    return near if way * (Fraction(near) - value) >= 0 else float(np.nextafter(near, way * np.inf))


def _whole_ranges(values: Values) -> Values:
    return {
        "low": values["p_min"],
        "high": values["p_max"],
        "first_low": values["p_min"],
        "first_high": values["p_max"],
    }


def names_in(*exprs: sp.Expr) -> list[str]:
    """The parameters that these formulas use, and `exact`. Searches copy no others."""
    return [NAMES[x] for x in PRICES if any(expr.has(x) for expr in exprs)] + ["exact"]


def only(values: Values, names: list[str]) -> Values:
    return {name: values[name] for name in names if name in values}


def as_lists(flat: Array, counts: Array) -> Array:
    items, ends = flat.tolist(), np.cumsum(counts).astype(int).tolist()
    lists = (items[start:end] for start, end in zip([0, *ends], ends, strict=False))
    return np.fromiter(lists, dtype=object, count=len(ends))


def in_parts(counts: Array, most: int = 2**18) -> Iterator[slice]:
    """Runs of lots that hold about `most` batches between them, so that memory stays bounded."""
    cuts = np.flatnonzero(np.diff(np.cumsum(counts) // most)) + 1
    return map(slice, [0, *cuts], [*cuts, len(counts)])


class Found(NamedTuple):
    best: Array  # a column for each scenario: m, and what `probe` gives for it
    value: Array
    low: Array


class Batches(Solver):
    reasons = {Status.LOCAL: "the search ended before it had ruled out every other number of batches and every rate"}
    most = 2**40  # batches in a lot
    stepwise = 4096  # batches up to which the paper's procedure is followed one at a time
    width = 256  # open ranges of m
    grows = False  # whether the batches do
    proof = ""

    def probe(self, values: Values, m: Array, cap: Array) -> tuple[Array, ...]:
        """For m batches: the least cost found, a lower bound, and what `plan` needs. Above `cap`, it may be rough."""
        raise NotImplementedError

    def between(self, values: Values, fewer: Array, more: Array) -> Array:
        """A lower bound for each number of batches between those of two probes."""
        raise NotImplementedError

    def beyond(self, values: Values, m: Array, best: Array) -> Array:
        """A cost such that no plan with over m batches beats both it and every plan with at most m."""
        raise NotImplementedError

    def start(self, values: Values) -> Values:
        """`guess`, a number of batches to try first; `rough`, about the least cost; and any other hints."""
        raise NotImplementedError

    def plan(self, values: Values, point: Array) -> tuple[Values, Array]:
        """The plan of a probe, to full precision, and its cost."""
        raise NotImplementedError

    def searched(self, values: Values) -> Values:
        """The ranges of the rates in the paper's procedure."""
        return {"first_low": values["design"], "high": values["design"]}

    def priced(self, data: Values, plan: Values) -> Candidate:
        raise NotImplementedError

    def checked(self, values: Values, plans: Plans) -> Plans:
        """The plans, if the model gives them the same costs."""
        raise NotImplementedError

    def prepared(self, values: Any) -> Values:
        known = {**_whole_ranges(values), **values}
        known |= {"base": _cheapest(known), "design": _design(known)}
        known |= self.start(known)
        known["noise"] = ROUNDING * _term_sizes(known, p=known["design"])
        return known | {"slack": GAP * (known.pop("rough") - known["base"]) + known["noise"]}

    def tried(self, values: Values, m: Array) -> Array:
        return np.array([m, *self.probe(values, m, np.full(m.size, np.inf))])

    def search(self, values: Values) -> Found:
        found = least_count(self.probe, self.between, self.beyond, values, values["guess"], self.most, self.width)
        return Found(found.best, found.value, found.low)

    def _reported(self, values: Values, point: Array, status: Any) -> Plans:
        lost = ~np.isfinite(point[1])  # overflow
        point[0, lost] = 1
        plan, cost = self.plan(values, point)
        objective = np.where(lost, np.nan, values["D"] * cost)
        return self.checked(values, Plans({**plan, "m": plan["m"].astype(int)}, objective, status))

    def optimum(self, values: Any) -> Plans:
        known = self.prepared(values)
        found = self.search(known)
        proved = found.low >= found.value - 10 * known["slack"]
        return self._reported(known, found.best, np.where(proved, Status.OPTIMAL, Status.LOCAL))

    def with_count(self, values: Any, m: Any) -> Plans:
        """The best plans that have m batches. The parameters and m are numbers, exact text or flat arrays."""
        given = {name: value if np.ndim(value) else float(exact(value)) for name, value in values.items()}
        m, *columns = np.broadcast_arrays(np.atleast_1d(m).astype(float), *given.values())
        with np.errstate(all="ignore"):
            known = self.prepared(dict(zip(given, columns, strict=True)))
            point = self.tried(known, m)
            proved = point[2] >= point[1] - 10 * known["slack"]
            return self._reported(known, point, np.where(proved, Status.OPTIMAL, Status.LOCAL))

    def paper(self, values: Any) -> Plans:
        """Add batches until the cost first rises."""
        known = self.prepared(values)
        known |= self.searched(known)

        def rises(part: Values, m: Array) -> Array:
            costs = self.tried(rows(part, np.tile(np.arange(m.size), 2)), np.concatenate([m, m + 1]))[1]
            return ~(costs[m.size :] <= costs[: m.size])

        open_, reached = np.arange(known["slack"].size), 1
        best = self.tried(known, np.ones(open_.size))
        while open_.size and reached < self.stepwise:
            count = min(max(3, reached if open_.size < 64 else reached // 2), 2**16 // open_.size + 1)
            owner, place = spread_lists(np.full(open_.size, count))
            points = self.tried(rows(known, open_[owner]), reached + 1.0 + place).reshape(-1, open_.size, count)
            points = np.concatenate([best[:, open_, None], points], axis=2)
            falls = np.cumprod(np.diff(points[1]) <= 0, axis=1).sum(axis=1)
            best[:, open_] = points[:, np.arange(open_.size), falls]
            open_, reached = open_[falls == count], reached + count
        if open_.size:
            part = rows(known, open_)
            best[:, open_] = self.tried(part, first_true(rises, part, best[0, open_], self.most))
        return self._reported(known, best, Status.LOCAL)

    def limit(
        self, data: Values, count: int | None = None, batch: tuple[int, float, float] | None = None, **ranges: Any
    ) -> arb:
        """Proved to be at most the cost of any plan with these ranges of rates, and with `count` batches if given.

        The later batches' range must hold the design rate. With unequal batches, it must lie in the first one's.
        `batch` gives one later unequal batch, by its place from 0, a range of its own. That needs `count`.
        """
        given = {name: Fraction(str(exact(value))) for name, value in data.items()}
        ends = _whole_ranges(given) | ranges
        floats = {name: _rounded(Fraction(end), -1 if "low" in name else 1) for name, end in ends.items()}
        if floats["low"] <= given["d"]:
            raise DerivationError("p_min is too near d for a certificate")
        known: Values = {name: np.array([float(value)]) for name, value in (given | floats).items()}
        with np.errstate(all="ignore"):
            known = self.prepared(known)
            known |= {"exact": given, "slack": known["slack"] * (100 if known["guess"][0] > 64 else 1)}
            known["base"] = _cheapest(known).reshape(1)
            if count is None:
                bound = self.search(known).low[0]
            else:
                bound = self.tried(known | {"batch": batch, "slack": known["noise"]}, np.array([float(count)]))[2, 0]
        return range_of(D * z, {"D": given["D"], "z": arb(float(np.fmax(bound, known["base"][0])))}).low

    def certify_count(self, data: Values, count: int) -> tuple[Values, Certificate]:
        """The best plan with so many batches, and bounds on its cost."""
        plan = {name: cells[0] for name, cells in self.with_count(data, count).plan.items()}
        return plan, Certificate(self.limit(data, count), self.priced(data, plan), self.proof)

    def certify(self, data: Any, plan: Any) -> Certificate:
        limit, best = self.limit(data), self.priced(data, plan)
        if limit > best.value.high:
            raise DerivationError("a feasible plan beats the lower bound, so there is no certificate")
        return Certificate(limit, best, self.proof)

    def plot(self, data: Any, plan: Any) -> Any:
        from derivations.batch_sizing.figures import stock_over_time

        return stock_over_time(data["d"], self.sizes(data, plan), np.broadcast_to(plan["p"], plan["m"]))

    def sizes(self, data: Any, plan: Any) -> Array:
        growth = _growth(d=data["d"], p=np.broadcast_to(plan["p"], plan["m"])) if self.grows else np.ones(plan["m"])
        shares = np.exp(np.cumsum(np.log(growth)) - np.log(growth).sum())
        return plan["Q"] * shares / shares.sum()


def feasible_rate(data: Values, value: float) -> sp.Rational:
    """An exact rate in the allowed range, at or right beside `value`."""
    return min(max(exact(value), exact(data["p_min"])), exact(data["p_max"]))


def bound_slopes(values: Values, rate: Array, slope: Array) -> dict[str, Array]:
    """The multipliers of a rate's limits. Where the limits meet, it goes to the one that holds the rate back."""
    return {
        "p_min": np.where(rate <= values["p_min"], np.maximum(slope, 0), 0),
        "p_max": np.where(rate >= values["p_max"], np.minimum(slope, 0), 0),
    }
