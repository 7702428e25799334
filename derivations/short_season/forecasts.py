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
from derivations.short_season.forecast_text import fault_in
from derivations.short_season.model import C1, P1, P2, T1, T2, D, T
from flexsym import InputError, exact, put_data, relation, relies_on, solution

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


def run_cost(part: sp.Expr, rate: sp.Expr, length: sp.Expr, wait: Any = 0) -> sp.Expr:
    """A part of the cost of one stretch's output, until `wait` after its end: the model's, with no second stage."""
    return part.xreplace({C1: model.linear(rate), P1: rate, T1: length, P2: sp.S.Zero, T2: sp.S(wait)})


def _or_zero(value: sp.Expr, condition: Any) -> sp.Expr:
    return sp.Piecewise((value, condition), (0, True))


making = model.production + model.holding
in_turn = run_cost(making, P1, T1, T2) + run_cost(making, P2, T2) + model.switch(0, P1) + model.switch(P1, P2)
relies_on(
    "each stretch, and each change of rate from the start-up on, is charged alike",
    relation(model.total_cost(model.linear, model.linear), "=", in_turn),
)

# One round of the procedure, from the forecast at `now` to the next. A uniform demand is more likely below D_N than
# above it exactly when its mean is.
PARAMETERS = (model.P0, model.C0, model.R, model.K, model.a)
now, until, low, high, stock, last_rate = sp.symbols("now until D_L D_M I P_last", real=True)
mean, threshold, length, first_rate, final_rate = sp.symbols("D_mu D_N length P_first P_final", real=True)
remaining_rate = solution(model.output - D, P2).subs({P1: 0, T2: T - T1})
STEP = {
    T: 1 - now,
    mean: sp.Max((low + high) / 2 - stock, 0),
    threshold: model.largest_idle_demand(),
    T1: _or_zero(model.idle_time(T).subs(D, mean), (mean > 0) & (mean < threshold)),
    P2: remaining_rate.subs(D, mean),
    length: sp.Max(until - now - T1, 0),
    first_rate: _or_zero(last_rate, T1 <= 0),
    final_rate: _or_zero(P2, length > 0),
}
changes = model.switch(last_rate, first_rate) + model.switch(first_rate, final_rate)
OUTCOME = [stock + P2 * length, final_rate, run_cost(making, P2, length, 1 - until) + changes]
relies_on(
    "T1r is positive below D_N",
    relation((T - model.idle_time(T)) ** 2, "<", T**2),
    given=[model.largest_idle_demand() > D],
)


def _checked(data: Data, forecasts: Iterable[Sequence[Any]]) -> list[Forecast]:
    for name in ("P0", "C0", "R", "K", "a"):
        if name not in data or exact(data[name]) < 0 or (exact(data[name]) == 0 and name not in ("R", "K")):
            raise InputError(f"forecast revision needs P0, C0, a > 0 and R, K >= 0: check {name}")
    found = [Forecast(*map(exact, forecast)) for forecast in forecasts]
    if fault := fault_in(found):
        raise InputError(f"forecasts: {fault}")
    return found


def revise(data: Data, forecasts: Iterable[Sequence[Any]], *, wait: bool = True) -> list[Revision]:
    """The paper's procedure: stay idle for T1r if the demand is probably below D_N, and aim at the mean demand.

    With `wait=False` it is the reactive plan of Table 3.2, which is never idle.
    """
    known, revisions, made = _checked(data, forecasts), [], sp.S.Zero
    step = STEP if wait else STEP | {T1: sp.S.Zero}
    for (time, least, most), end in zip(known, [*(forecast.time for forecast in known[1:]), sp.S.One], strict=True):
        at = {x: put_data(x, data) for x in PARAMETERS} | {now: time, low: least, high: most, stock: made}
        for name in (T, mean, threshold, T1, P2):
            at[name] = step[name].xreplace(at)
        least, most, limit = least - made, most - made, at[threshold]
        chance = sp.S.Zero if limit <= least else sp.S.One if limit >= most else (limit - least) / (most - least)
        revisions.append(Revision(time, end, made, least, most, limit, chance, at[T1], at[P2]))
        made = revisions[-1].final_stock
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


def schedule(data: Data, revisions: Iterable[Revision]) -> list[Run]:
    """What the line really does under these revisions, and what each stretch costs."""
    prices, runs = {x: put_data(x, data) for x in PARAMETERS}, list[Run]()
    for start, end, rate in _stretches(revisions):
        own = run_cost(model.holding, rate, end - start)
        earlier = (run_cost(model.holding, run.rate, run.end - run.start, end - start) - run.holding for run in runs)
        later = run_cost(model.holding, rate, end - start, 1 - end) - own
        switching = model.switch(runs[-1].rate if runs else sp.S.Zero, rate)
        costs = model.linear(rate), run_cost(model.production, rate, end - start), own, later, sum(earlier), switching
        runs.append(Run(start, end, rate, *(sp.S(cost).xreplace(prices) for cost in costs)))
    return runs
