"""Example 3.1 and its three tables, against the procedure in forecasts.py. A dash marks a cell not computed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from derivations.short_season import EXAMPLE_3_1, FORECASTS, paper
from derivations.short_season.forecasts import Revision, Run, remaining_rate, revise, schedule
from derivations.short_season.model import P2, T1, D, T

plan = revise(EXAMPLE_3_1, FORECASTS)

# The paper goes on from row 2's T1 and P2 as it prints them. What follows is kept as a formula in those two, so that
# their rounding is allowed for.
ROUNDED = {T1: "0.00489", P2: "123254"}
carried_on = [plan[0], replace(plan[1], idle=T1, rate=P2)]
for row in plan[2:]:
    stock = carried_on[-1].final_stock
    low, high = (end + row.stock - stock for end in (row.low, row.high))
    rate = remaining_rate.xreplace({D: (low + high) / 2, T: row.left, T1: row.idle})
    carried_on.append(replace(row, stock=stock, low=low, high=high, rate=rate))

proposed = schedule(EXAMPLE_3_1, carried_on)
reactive = schedule(EXAMPLE_3_1, revise(EXAMPLE_3_1, FORECASTS, wait=False))

THOUSANDS = {"note": "158000 is read as rounded to thousands."}
PRINTED_CHANCE = (99250 - plan[1].low) / (plan[1].high - plan[1].low)
OPTIONS: dict[str, dict[str, Any]] = {
    "example-3.1/D_N-first": THOUSANDS,
    "example-3.1/D_N-second": {"note": "No decision changes: the chance stays above 1/2."},
    "example-3.1/chance-second": {"inherits": {"example-3.1/D_N-second": PRINTED_CHANCE}},
    "table-3.1/row-1/D_N": THOUSANDS,
    "table-3.1/row-2/D_N": {"inherits": {"example-3.1/D_N-second": 99250}},
    "table-3.1/row-2/chance": {"inherits": {"table-3.1/row-2/D_N": PRINTED_CHANCE}},
}


def number(label: str, printed: str, value: Any, **options: Any) -> None:
    rounded = {symbol: text for symbol, text in ROUNDED.items() if sp.S(value).has(symbol)}
    paper.number(label, printed, value, rounded=rounded, **options, **OPTIONS.get(label, {}))


def table(name: str, columns: Mapping[str, Callable[[Any], Any]], rows: Sequence[Any], printed: str) -> None:
    for count, (row, line) in enumerate(zip(rows, printed.strip().splitlines(), strict=True), start=1):
        for (column, value), cell in zip(columns.items(), line.split(), strict=True):
            if cell != "-":
                number(f"{name}/row-{count}/{column}", cell, value(row))


def total(runs: Sequence[Run], value: Callable[[Run], sp.Expr] = lambda run: run.cost) -> sp.Expr:
    return sp.Add(*map(value, runs))


for name, printed, value, says in [
    ("D_N-first", "158e3", plan[0].threshold, "D_N at the start."),
    ("chance-first", "1", plan[0].chance, "The chance that D < D_N, at the start."),
    ("T1-first", "0.2225", plan[0].idle, "The idle time planned at the start."),
    ("D_N-second", "99250", plan[1].threshold, "D_N at the first revision."),
    ("chance-second", "0.5625", plan[1].chance, "The chance that D < D_N, at the first revision."),
    ("T1-second", "0.00489", plan[1].idle, "The idle time planned at the first revision."),
    ("start", "0.20489", plan[1].start, "When production starts."),
    ("P2", "123245", plan[1].rate, "The rate at which production starts."),
    ("reactive-cost", "5252324", total(reactive), "The cost of the reactive plan."),
    ("proposed-cost", "5180226", total(proposed), "The cost of the proposed plan."),
    ("saving", "1.4", 100 * (1 - total(proposed) / total(reactive)), "The saving, in per cent."),
]:
    number(f"example-3.1/{name}", printed, value, says=says)

# Where the line does not wait, Table 3.1 counts the time up to the next revision as the first stage.
REVISION: dict[str, Callable[[Revision], sp.Expr]] = {
    "T": lambda row: row.left,
    "D_mu": lambda row: (row.low + row.high) / 2 + row.stock,
    "I": lambda row: row.stock,
    "D_L-I": lambda row: row.low,
    "D_M-I": lambda row: row.high,
    "D_mu-I": lambda row: (row.low + row.high) / 2,
    "D_N": lambda row: row.threshold,
    "T1": lambda row: row.idle,
    "P1": lambda row: row.rate if row.idle == 0 else 0,
    "chance": lambda row: row.chance,
    "T2": lambda row: 1 - row.until if row.idle == 0 else row.left - row.idle,
    "P2": lambda row: row.rate,
}
table(
    "table-3.1",
    REVISION,
    [*plan[:2], *carried_on[2:]],
    """
    1    93500  0      80000  107000  93500  158e3  0.2225   0       1       0.7775  120262
    0.8  98000  0      88000  108000  98000  99250  0.00489  0       0.5625  0.7951  123254
    0.6  96500  24048  62952  81952   72452  53848  -        120753  0       0.4000  120753
    0.4  97500  48199  41801  56801   49301  21407  -        123253  0       0.2000  123253
    0.2  97000  72849  24151  24151   24151  -      -        120753  0       0.0000  120753
    """,
)
number("table-3.1/row-6/T", "0", 1 - plan[-1].until)
number("table-3.1/row-6/I", "97000", plan[-1].final_stock)

# The two tables head a column "previous production". Table 3.2 lists what each stretch's output costs to hold
# afterwards, and Table 3.3 what earlier output costs to hold during the stretch. The totals mean the same.
for name, runs, carried, printed, totals in [
    (
        "table-3.2",
        reactive,
        lambda run: run.later_holding,
        """
        -      -      93500   50.36  941788   14127  113015  9350
        -      -      99125   50.24  995993   14940  89639   563
        -      -      96625   50.29  971936   14579  58316   250
        -      -      99125   50.24  995993   14940  29880   250
        -      -      96625   50.29  971936   14579  0       250
        """,
        "4877647 73165 290850 10663",
    ),
    (
        "table-3.3",
        proposed,
        lambda run: run.earlier_holding,
        """
        -      0.205  0       52.42  0        0      0       0
        0.205  -      123254  50.29  1209411  17698  0       12325
        -      -      120753  50.24  1213247  18199  36282   250
        -      -      123253  50.29  1239721  18596  72680   250
        -      -      120753  50.24  1213247  18199  109871  250
        """,
        "4875626 72691 218833 13075",
    ),
]:
    stretch: dict[str, Callable[[Run], sp.Expr]] = {
        "from": lambda run: run.start,
        "to": lambda run: run.end,
        "rate": lambda run: run.rate,
        "unit-cost": lambda run: run.unit_cost,
    }
    costs: dict[str, Callable[[Run], sp.Expr]] = {
        "production": lambda run: run.production,
        "holding": lambda run: run.holding,
        "carried": carried,
        "switching": lambda run: run.switching,
    }
    table(name, stretch | costs, runs, printed)
    for (column, cost), cell in zip(costs.items(), totals.split(), strict=True):
        number(f"{name}/row-6/{column}", cell, total(runs, cost))
