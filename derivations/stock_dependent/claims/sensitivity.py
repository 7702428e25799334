"""The sensitivity analysis in the prose. Each change is checked against the table, and against the true optimum."""

from functools import partial
from typing import Any

import sympy as sp

from derivations.stock_dependent import paper
from derivations.stock_dependent.claims.numbers import LONG_RUNS, has_an_optimum, located
from derivations.stock_dependent.printed import BASE, ROWS, Row
from flexsym import Interval, by_bounds, range_of, relation

# The result that the prose follows for each parameter, and its change in per cent at +50%, +20%, -20% and -50%.
CHANGES = {
    "theta": ("t1", "10.28 03.27 06.64 -12.67"),
    "gamma": ("t2", "1787.29 44.52 -24.76 -37.03"),
    "S0": ("t3", "-14.14 -06.30 00.46 11.70"),
    "C_s": ("T", "39.74 14.36 -14.63 -36.63"),
    "r": ("profit", "-92.74 -38.01 39.89 106.62"),
    "S_p": ("P", "152.99 11.64 -04.35 -04.46"),
    "g": ("P", "23.40 09.38 -10.98 -04.01"),
    "alpha": ("P", "-22.42 -11.60 13.83 64.83"),
}
FLAT = ["sensitivity/S0-20", "sensitivity/S_p-50"]  # where a plan that earns nearly the most is far from the best
new, old, change = sp.symbols("new old change", real=True)
percent = 100 * (new / old - 1)


def _rows(parameter: str) -> list[Row]:
    return [row for row in ROWS if row.parameter == parameter]


def _true_change(row: Row, name: str) -> Interval:
    """In per cent, from intervals that hold the optimal plans to three digits."""
    return range_of(percent, {new: located(row.label)[name], old: located(BASE.label)[name]})


def _table_change(row: Row, name: str) -> Interval:
    return range_of(percent, {new: row.cells[name], old: BASE.cells[name]})


def _size(statement: Any, found: Any, row: Row, name: str) -> Any:
    return lambda: by_bounds(statement, {change: found(row, name)})


def _uses(rows: list[Row]) -> list[str]:
    return [f"{row.label}/attained" if row in LONG_RUNS else row.label for row in rows]


for parameter, (name, texts) in CHANGES.items():
    for row, printed in zip(_rows(parameter), texts.split(), strict=True):
        label, cause = f"sensitivity/{parameter}{row.change:+}", f"{parameter} {row.change:+}%"
        paper.number(
            f"{label}/percent",
            printed,
            percent,
            rounded={new: row.cells[name], old: BASE.cells[name]},
            truncated=["new", "printed"] if printed == "-11.60" else ["new"],  # cut short, as the table's cells are
            says=f"By Table 1, {cause} changes {name} by {float(printed):g}%.",
            uses=[row.label, "example"],
        )
        shown = f"{float(_table_change(row, name).low):.2f}"
        ratio = change / sp.Rational(shown)
        if label in FLAT:
            says = f"This row is near optimal, but at the true optimum {name} changes by over twice its {shown}%."
            note = "This is a remark and no fault, since the paper follows a near optimal solution."
            paper.claim(
                f"{label}/size", _size(ratio > 2, _true_change, row, name), says=says, note=note, uses=[row.label]
            )
            continue
        roughly, is_endless = (ratio > sp.S.Half) & (ratio < 2), row in LONG_RUNS and name == "t2"
        paper.claim(
            f"{label}/size",
            partial(has_an_optimum, row) if is_endless else _size(roughly, _true_change, row, name),
            inherits={f"{row.label}/optimal": _size(roughly, _table_change, row, name)},
            uses=_uses([row]),
            says=f"At the true optimum, {cause} changes {name} by the table's {shown}%, to within a factor of two.",
        )


def _largest_change(parameter: str, op: str, limit: int) -> Any:
    """Of the optimal rate, in per cent, over the parameter's four rows."""
    sizes = [range_of(abs(change), {change: _true_change(row, "P")}) for row in _rows(parameter)]
    largest = max(size.low for size in sizes), max(size.high for size in sizes)
    return by_bounds(relation(change, op, limit), {change: largest})


dearer = _rows("S_p")[1]
paper.claim(
    "conclusions/moderate",
    partial(has_an_optimum, dearer),
    inherits={f"{dearer.label}/attained": relation(1 / sp.Rational(dearer.cells["t2"]), ">")},
    says="The optimal times respond moderately to every parameter, so at the least they stay finite.",
    note="A selling price 20% higher is enough to make never stopping best.",
)
says = "The optimal rate is insensitive to S0: read as a change of under 2% in all four rows."
paper.claim("conclusions/insensitive-to-S0", partial(_largest_change, "S0", "<", 2), says=says, uses=_uses(_rows("S0")))
for parameter in ("S_p", "g", "alpha"):
    paper.claim(
        f"conclusions/sensitive-to-{parameter}",
        partial(_largest_change, parameter, ">", 20),
        uses=_uses(_rows(parameter)),
        says=f"The optimal rate is fairly sensitive to {parameter}: read as a change of over 20% in some row.",
    )
