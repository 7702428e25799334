"""What the numerical study and the conclusion say. Comparisons of rates are read off the printed tables."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import sympy as sp

from derivations.batch_sizing import PROBLEMS, model, paper
from derivations.batch_sizing.claims.notation import each_is_less, least_cost, optimum, p_0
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


def _cost(table: int, row: int) -> sp.Symbol:
    return least_cost(f"TC_{table}{row}", optimum(MODELS[table], row).bounds)


def _gain(table: int, row: int) -> sp.Expr:
    """What is saved by leaving the design rate."""
    fixed = solve(paper.model(MODELS[table]), PROBLEMS[row - 1], p_min=int(_design(row)), p_max=int(_design(row)))
    return least_cost(f"F_{table}{row}", fixed.bounds) - _cost(table, row)


def _waiting_share(table: int, row: int) -> sp.Expr:
    policy, cells = model.rigid_equal(), printed_row(table, row)
    return put_data(policy.waiting / policy.stock, {**PROBLEMS[row - 1], **cells})


def _valley(rates: list[sp.Rational]) -> list[list[sp.Rational]]:
    """Both slopes from the lowest rate outwards. The lowest must have a neighbour on each side."""
    lowest = min(range(1, len(rates) - 1), key=rates.__getitem__)
    return [rates[lowest::-1], rates[lowest:]]


paper.claim(
    "slower-is-cheaper",
    lambda: each_is_less(*((0, _gain(table, 1)) for table in _RIGID)),
    says="In problem 1, leaving the design rate lowers the cost, with equal and with unequal batches.",
)
says = "In problem 1, the rate falls less below the design rate if the batches are unequal."
_read_off("smaller-reduction", says, "<", [(*_rates(2, 1), *_rates(3, 1), _design(1))], _RIGID)

# The paragraph that describes the patterns opens with problem 1, and is read as speaking of it.
_equal, _unequal = _rates(4, 1), _rates(5, 1)
says = "In problem 1 with equal batches, the rates never fall from the second on, and the first is the highest."
_read_off("equal-pattern", says, "<=", [[*_equal[1:], _equal[0]]], [4])
for part, chains, says, note in (
    ("first", [(_design(1), _unequal[0])], "the first rate is above the design rate", "In problem 8 they are equal."),
    ("valley", _valley(_unequal[1:]), "the later rates first fall and then rise", ""),
    ("last", [(_unequal[-1], _design(1))], "the last rate is below the design rate", "In problem 4 it is just above."),
):
    _read_off(f"unequal-pattern/{part}", f"In problem 1 with unequal batches, {says}.", "<", chains, [5], note=note)
paper.claim(
    "flexible-is-cheaper",
    lambda: each_is_less(*((_cost(table + 2, row), _cost(table, row)) for table in _RIGID for row in _ROWS)),
    says="In all eight problems, a rate for each batch costs less than one rate for the lot.",
)
paper.claim(
    "dearer-stock",
    lambda: each_is_less(*((_gain(table, row), _gain(table, row + 1)) for table in _RIGID for row in (1, 2))),
    says="In problems 1 to 3, a higher holding cost makes it more valuable to vary the one rate.",
)
# Problem 4 is problem 1 with dearer shipments. Each of these figures is smaller in the first row that is named.
for part, figure, tables, rows, effect in (
    ("batches", lambda table, row: printed_row(table, row)["m"], MODELS, (4, 1), "gives fewer batches"),
    ("waiting", _waiting_share, [2], (4, 1), "gives waiting a smaller share of the stock"),
    ("rigid", _away, _RIGID, (4, 1), "keeps a single rate nearer the design rate"),
    ("first", lambda table, row: _rates(table, row)[0], [4, 5], (1, 4), "raises the first batch's rate"),
):
    pairs = [[figure(table, row) for row in rows] for table in tables]
    _read_off(f"dearer-shipments/{part}", f"A higher shipment cost {effect}.", "<", pairs, tables)
says = "The steeper the unit cost, the nearer the rates stay to the design rate."
_read_off("steeper-unit-cost", says, "<", [[_away(table, row) for row in (6, 5, 1)] for table in MODELS], MODELS)
