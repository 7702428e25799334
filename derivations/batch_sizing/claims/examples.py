"""What the numerical study and the conclusion say. Comparisons of rates are read off the printed tables."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import sympy as sp

from derivations.batch_sizing import PROBLEMS, model, paper
from derivations.batch_sizing.claims.notation import Optima, certified, optimum, p_0
from derivations.batch_sizing.claims.tables import MODELS, printed_rates, printed_row
from flexsym import Lemma, exact, put_data, solve

_ROWS = range(1, len(PROBLEMS) + 1)
_RIGID = (2, 3)


def _rates(table: int, row: int) -> list[sp.Rational]:
    return [exact(text) for text in printed_rates(table, row).values()]


def _design(row: int) -> sp.Rational:
    return put_data(p_0, PROBLEMS[row - 1])


def _away(table: int, row: int) -> sp.Rational:
    """How far the rates get from the design rate."""
    return max(abs(rate - _design(row)) for rate in _rates(table, row))


def _read_off(label: str, says: str, op: str, chains: Any, tables: Iterable[int], **options: Any) -> None:
    """That each number stands in this relation to the next, in every chain."""
    statement = " and ".join(f"({left}) {op} ({right})" for chain in chains for left, right in pairwise(chain))
    paper.claim(label, Lemma(statement), says=says, uses=[f"table-{table}" for table in tables], **options)


def _cost(optima: Optima, table: int, row: int) -> sp.Symbol:
    return optima.named(f"TC_{table}{row}", optimum(MODELS[table], row).bounds)


def _gain(optima: Optima, table: int, row: int) -> sp.Expr:
    """What is saved by leaving the design rate."""
    fixed = solve(paper.model(MODELS[table]), PROBLEMS[row - 1], p_min=int(_design(row)), p_max=int(_design(row)))
    return optima.named(f"F_{table}{row}", fixed.bounds) - _cost(optima, table, row)


def _waiting_share(row: int) -> sp.Expr:
    policy, cells = model.rigid_equal(), printed_row(2, row)
    return put_data(policy.waiting / policy.stock, {**PROBLEMS[row - 1], **cells})


def _valley(rates: list[sp.Rational]) -> list[list[sp.Rational]]:
    """Both slopes from the lowest rate outwards. The lowest must have a neighbour on each side."""
    lowest = min(range(1, len(rates) - 1), key=rates.__getitem__)
    return [rates[lowest::-1], rates[lowest:]]


certified(
    "slower-is-cheaper",
    "In problem 1, leaving the design rate lowers the cost, with equal and with unequal batches.",
    lambda optima: [(0, _gain(optima, table, 1)) for table in _RIGID],
)
_read_off(
    "smaller-reduction",
    "In problem 1, the rate falls less below the design rate if the batches are unequal.",
    "<",
    [(*_rates(2, 1), *_rates(3, 1), _design(1))],
    _RIGID,
)
# The paragraph that describes the patterns opens with problem 1, and is read as speaking of it.
_equal, _unequal = _rates(4, 1), _rates(5, 1)
_read_off(
    "equal-pattern",
    "In problem 1 with equal batches, the rates never fall from the second on, and the first is the highest.",
    "<=",
    [[*_equal[1:], _equal[0]]],
    [4],
)
for part, chains, says, note in (
    (
        "first",
        [(_design(1), _unequal[0])],
        "the first rate is above the design rate",
        "In problem 8 it is equal to it.",
    ),
    ("valley", _valley(_unequal[1:]), "the later rates first fall and then rise", ""),
    ("last", [(_unequal[-1], _design(1))], "the last rate is below the design rate", "In problem 4 it is just above."),
):
    _read_off(f"unequal-pattern/{part}", f"In problem 1 with unequal batches, {says}.", "<", chains, [5], note=note)
certified(
    "flexible-is-cheaper",
    "In all eight problems, a rate for each batch costs less than one rate for the lot.",
    lambda optima: [(_cost(optima, table + 2, row), _cost(optima, table, row)) for table in _RIGID for row in _ROWS],
)
certified(
    "dearer-stock",
    "In problems 1 to 3, a higher holding cost makes it more valuable to vary the one rate.",
    lambda optima: [(_gain(optima, table, row), _gain(optima, table, row + 1)) for table in _RIGID for row in (1, 2)],
)
_read_off(
    "dearer-shipments/batches",
    "A higher shipment cost gives fewer batches.",
    "<",
    [[printed_row(table, row)["m"] for row in (4, 1)] for table in MODELS],
    MODELS,
)
_read_off(
    "dearer-shipments/waiting",
    "A higher shipment cost gives waiting a smaller share of the stock.",
    "<",
    [map(_waiting_share, (4, 1))],
    [2],
)
_read_off(
    "dearer-shipments/rigid",
    "A higher shipment cost keeps a single rate nearer the design rate.",
    "<",
    [(_away(table, 4), _away(table, 1)) for table in _RIGID],
    _RIGID,
)
_read_off(
    "dearer-shipments/first",
    "A higher shipment cost raises the first batch's rate.",
    "<",
    [(_rates(table, 1)[0], _rates(table, 4)[0]) for table in (4, 5)],
    [4, 5],
)
_read_off(
    "steeper-unit-cost",
    "The steeper the unit cost, the nearer the rates stay to the design rate.",
    "<",
    [[_away(table, row) for row in (6, 5, 1)] for table in MODELS],
    MODELS,
)
