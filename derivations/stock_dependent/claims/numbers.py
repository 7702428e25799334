"""The example and Table 1. Is each row consistent with itself, and is it as good as the paper says?"""

from functools import cache, partial
from typing import Any

from derivations.stock_dependent import certificates, endless, paper
from derivations.stock_dependent.model import P, T, cycle, least_rate, problem, t1, t2, t3
from derivations.stock_dependent.printed import BASE, ROWS, Row
from derivations.stock_dependent.structure import rate
from flexsym import Candidate, Certificate, Interval, Lemma, by_limit, feasible_plan, put_data, range_of, solve

FAR = 10**9  # a stopping time that stands for never
NEAR = 0.005  # of the profit. The abstract calls the solutions "near optimal", and only the example says "optimum"
_ROWS = {row.label: row for row in (BASE, *ROWS)}
TIMES = {"t1": cycle.written_out(t1), "t3": cycle.written_out(t3), "T": cycle.written_out(T)}
LONG_RUNS = [row for row in ROWS if float(row.cells["t2"]) > 10 * float(BASE.cells["t2"])]


@cache
def _solved() -> Any:
    values = {name: [row.data[name] for row in _ROWS.values()] for name in BASE.data}
    return solve("stock-dependent.cycle", values).plan


def best_plan(row: Row) -> dict[str, float]:
    """The solver's plan. It only suggests where to look: each use proves what it needs."""
    return {name: float(column[[BASE, *ROWS].index(row)]) for name, column in _solved().items()}


def _surplus_and_overrun(row: Row) -> tuple[float, float]:
    plan = best_plan(row)
    return plan["P"] - float(put_data(least_rate, row.data)), plan["t2"] - plan["t1"]


@cache
def _rival(label: str) -> Candidate:
    row = _ROWS[label]
    plan = best_plan(row)
    if row is not BASE and row not in LONG_RUNS:
        return certificates.candidate(row.data, *_surplus_and_overrun(row))
    return feasible_plan(problem, row.data, {"P": plan["P"], "t2": min(plan["t2"], FAR)})


@cache
def located(label: str) -> dict[str, Interval]:
    """Intervals around the optimal plan. For a long run, the limit that its `attained` finding establishes."""
    row = _ROWS[label]
    if row in LONG_RUNS:
        point = {**row.data, "x": endless.steady_plan(row.data)[0]}
        return {"P": range_of(rate, point), "t1": range_of(certificates.TIMES[0], point)}
    return certificates.locate(row.data, *_surplus_and_overrun(row))


def _certificate(row: Row) -> Certificate:
    """A row of the table needs no sharp bound, so it takes the one that the sensitivities use."""
    if row is BASE or row in LONG_RUNS:
        return solve("stock-dependent.cycle", row.data).certificate
    return Certificate(located(row.label)["profit"].high, _rival(row.label), "bounds on the gain", maximise=True)


@cache
def _never_stopping(label: str) -> Lemma:
    return endless.never_stopping(_ROWS[label].data)


def has_an_optimum(row: Row) -> Any:
    x, profit = endless.steady_plan(row.data)
    plan = {P: put_data(least_rate, row.data) + x, t2: FAR}
    return by_limit(problem, row.data, profit, plan, _never_stopping(row.label))


def _add(row: Row, says: str, meant: str = "") -> None:
    """`meant` is the rate that the rest of the row was computed from, where another is printed."""
    cut = row is not BASE  # the table truncates: no printed t1 is above its recomputation
    plan = {P: row.cells["P"], t2: row.cells["t2"]}
    source = f"{row.label}/P"
    if meant:
        paper.number(
            source,
            row.cells["P"],
            P_FROM_T1,
            row.data,
            rounded={t1: row.cells["t1"]},
            truncated=["t_1", "printed"],
            says=f"{says} The printed rate is the one that gives the printed t1.",
            note=f"With P = {meant}, one digit away, the row's times are right and its profit is within 0.0003.",
        )
    paper.plan(
        row.label,
        problem,
        row.data,
        plan,
        row.cells["profit"],
        best=partial(_certificate, row),
        rival=partial(_rival, row.label),
        near=NEAR if cut else 0,
        truncated=cut,
        says=says,
        uses=["13", "algorithm"],
        note="" if cut else "The printed profit is the true maximum; the printed plan earns 0.0001 less.",
    )
    for name, time in TIMES.items():
        paper.number(
            f"{row.label}/{name}",
            row.cells[name],
            time,
            row.data,
            rounded=plan,
            truncated=["P", "t_2", "printed"] if cut else False,
            says=f"{says} The printed {name} follows from the printed P and t2.",
            uses=[{"t1": "6", "t3": "10", "T": "12"}[name]],
            inherits={source: put_data(time, {"P": meant})} if meant else {},
        )
    if row in LONG_RUNS:
        paper.claim(
            f"{row.label}/attained",
            partial(has_an_optimum, row),
            says=f"{says} Some finite run is optimal.",
            note="The longer the run, the higher the profit. The printed t2 is only where the search stopped.",
        )


_climb = cycle[0].path.subs(cycle.time, t1) - cycle[0].last  # linear in the rate
P_FROM_T1 = -_climb.subs(P, 0) / _climb.diff(P)

_add(BASE, "The example.")
for _row in ROWS:
    _add(
        _row, f"{_row.parameter} {_row.change:+}%.", "141.7800" if (_row.parameter, _row.change) == ("C_h", 50) else ""
    )
