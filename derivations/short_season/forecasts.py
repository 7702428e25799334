"""Section 3: plan again at each revision of the forecast, with the linear unit cost. All arithmetic is exact.

>>> data = {"P0": 110_000, "C0": 50, "R": 0.15, "K": 0.1, "a": 2.2e-5}
>>> plan = revise(data, [Forecast(0, 80_000, 107_000), Forecast(0.5, 97_000, 97_000)])
>>> [(round(float(run.start), 4), round(float(run.rate))) for run in schedule(data, plan)]
[(0.0, 0), (0.2225, 120262), (0.5, 127262)]
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from derivations.short_season import model
from derivations.short_season.model import C1, C2, P1, P2, T1, T2, D, T
from flexsym import InputError, exact, put_data, solution

Data = Mapping[str, Any]


class Forecast(NamedTuple):
    """From `time` on, the season's demand is believed to be uniform between `low` and `high`."""

    time: Any
    low: Any
    high: Any


@dataclass(frozen=True)
class Revision:
    """One row of Table 3.1."""

    time: sp.Expr
    until: sp.Expr  # the next revision, or the end of the season
    stock: sp.Expr  # I
    low: sp.Expr  # of the demand that the stock does not cover
    high: sp.Expr
    threshold: sp.Expr  # D_N
    chance: sp.Expr  # that the uncovered demand is below the threshold
    idle: sp.Expr  # T1, counted from `time`
    rate: sp.Expr  # P2

    @property
    def left(self) -> sp.Expr:
        return 1 - self.time

    @property
    def start(self) -> sp.Expr:
        return sp.Min(self.time + self.idle, self.until)

    @property
    def final_stock(self) -> sp.Expr:
        return sp.expand(self.stock + (self.until - self.start) * self.rate)


@dataclass(frozen=True)
class Run:
    """A stretch of time at one rate: one row of Table 3.2 or 3.3."""

    start: sp.Expr
    end: sp.Expr
    rate: sp.Expr
    unit_cost: sp.Expr
    production: sp.Expr
    holding: sp.Expr  # of its own output, while it runs
    later_holding: sp.Expr  # of its own output, from its end to the season's
    earlier_holding: sp.Expr  # of earlier output, while it runs; over a season, the same sum as `later_holding`
    switching: sp.Expr

    @property
    def cost(self) -> sp.Expr:
        return self.production + self.holding + self.later_holding + self.switching


remaining_rate = solution(model.output - D, P2).subs({P1: 0, T2: T - T1})


def _checked(data: Data, forecasts: Iterable[Sequence[Any]]) -> list[Forecast]:
    for name in ("P0", "C0", "R", "K", "a"):
        if name not in data or exact(data[name]) < 0 or (exact(data[name]) == 0 and name not in ("R", "K")):
            raise InputError(f"forecast revision needs P0, C0, a > 0 and R, K >= 0: check {name}")
    found = [Forecast(*map(exact, forecast)) for forecast in forecasts]
    times = [forecast.time for forecast in found]
    if not times or times[0] != 0 or times[-1] >= 1 or times != sorted(set(times)):
        raise InputError("the forecasts' times must start at 0, rise, and stay below 1")
    if not all(0 <= forecast.low <= forecast.high for forecast in found):
        raise InputError("each forecast needs 0 <= low <= high")
    return found


def revise(data: Data, forecasts: Iterable[Sequence[Any]], *, wait: bool = True) -> list[Revision]:
    """The paper's procedure: stay idle for T1r if the demand is probably below D_N, and aim at the mean demand.

    With `wait=False` it is the reactive plan of Table 3.2, which is never idle.
    """
    known, revisions, stock = _checked(data, forecasts), [], sp.S.Zero
    for (time, low, high), until in zip(known, [*(forecast.time for forecast in known[1:]), sp.S.One], strict=True):
        low, high = low - stock, high - stock
        now = {**data, "D": max((low + high) / 2, sp.S.Zero), "T": 1 - time}
        threshold = put_data(model.largest_idle_demand(), now)
        chance = sp.S.Zero if threshold <= low else sp.S.One if threshold >= high else (threshold - low) / (high - low)
        waits = wait and chance > sp.S.Half and threshold > now["D"] > 0
        idle = put_data(model.idle_time(T), now) if waits else sp.S.Zero
        rate = put_data(remaining_rate, now | {"T1": idle})
        revisions.append(Revision(time, until, stock, low, high, threshold, chance, idle, rate))
        stock = revisions[-1].final_stock
    return revisions


def _stretches(revisions: Iterable[Revision]) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """Start, end and rate. Idle time that outlasts a revision is one stretch."""
    found: list[tuple[sp.Expr, sp.Expr, sp.Expr]] = []
    for revision in revisions:
        if revision.start != revision.time:
            since = found.pop()[0] if found and found[-1][2] == 0 else revision.time
            found.append((since, revision.start, sp.S.Zero))
        if revision.start != revision.until:
            found.append((revision.start, revision.until, revision.rate))
    return found


def _holding(data: Data, unit_cost: sp.Expr, rate: sp.Expr, length: sp.Expr, wait: sp.Expr) -> sp.Expr:
    """Of one stretch's output, until `wait` after its end: the model's holding cost with nothing made in stage two."""
    return put_data(model.holding, data).xreplace({C1: unit_cost, P1: rate, T1: length, C2: 0, P2: 0, T2: wait})


def schedule(data: Data, revisions: Iterable[Revision]) -> list[Run]:
    """What the line really does under these revisions, and what each stretch costs."""
    runs: list[Run] = []
    for start, end, rate in _stretches(revisions):
        length, unit_cost = end - start, put_data(model.linear(rate), data)
        own = _holding(data, unit_cost, rate, length, sp.S.Zero)
        earlier = (_holding(data, run.unit_cost, run.rate, run.end - run.start, length) - run.holding for run in runs)
        production = model.production.xreplace({C1: unit_cost, P1: rate, T1: length, P2: 0})
        later = _holding(data, unit_cost, rate, length, 1 - end) - own
        switching = put_data(model.switch(runs[-1].rate if runs else sp.S.Zero, rate), data)
        runs.append(Run(start, end, rate, unit_cost, production, own, later, sp.Add(*earlier), switching))
    return runs
