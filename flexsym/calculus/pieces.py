"""A problem with kinks and jumps, as smooth problems whose feasible sets together make up its own."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import sympy as sp

from flexsym.calculus.problem import Problem
from flexsym.calculus.verifying import relation
from flexsym.core.errors import InputError

MOST_PIECES = 128
_KINKS = (sp.Piecewise, sp.Max, sp.Min, sp.Abs, sp.sign, sp.Heaviside, sp.floor, sp.ceiling)
SIGNS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}


class Line(NamedTuple):
    """slope · x + offset, in which neither part holds a decision."""

    x: sp.Symbol
    slope: sp.Expr
    offset: sp.Expr


def line_in(expr: sp.Expr, decisions: Any) -> Line | None:
    """The expression as a line, if it holds just one of the decisions and is linear in that."""
    present = [x for x in decisions if expr.has(x)]
    if len(present) != 1 or not expr.is_polynomial(*present) or (slope := expr.diff(*present)).has(*present):
        return None
    return Line(present[0], slope, expr.xreplace({present[0]: sp.S.Zero}))


def gap_of_constraint(constraint: Any) -> sp.Expr:
    """What the constraint keeps at or below 0."""
    return constraint.lhs - constraint.rhs if isinstance(constraint, sp.Eq) else constraint.lts - constraint.gts


@dataclass
class Piece:
    """A smooth problem. `solved` gives the decisions that equality constraints fix, in terms of those that are left.

    Each floor or ceiling of a continuous decision is a whole-number decision of the piece's own.
    """

    problem: Problem
    solved: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)

    @cached_property
    def whole(self) -> list[sp.Symbol]:
        return [x for x in self.problem.decisions if x.is_integer]

    @cached_property
    def continuous(self) -> list[sp.Symbol]:
        return [x for x in self.problem.decisions if not x.is_integer]


def _possible_signs(gap: sp.Expr, problem: Problem) -> set[int]:
    """The signs of `gap` that are left by its symbols' signs, and by constraints that differ from it by a number."""
    signs = {
        sign for sign, test in ((-1, gap.is_negative), (0, gap.is_zero), (1, gap.is_positive)) if test is not False
    }
    for item in problem.constraints:
        for way in (1, -1):
            shift = gap - way * (item.lhs - item.rhs)
            known = {way * sign for sign in SIGNS[item.rel_op]}
            if shift.is_zero:
                signs &= known
            elif shift.is_number and -(side := int(sp.sign(shift))) not in known:
                signs &= {side}
    return signs


def _with(problem: Problem, old: sp.Basic, new: Any, *constraints: Any) -> Problem:
    """With `new` in place of `old`, and with more constraints."""
    put = {old: sp.S(new)}
    kept = [relation(c.lhs.xreplace(put), c.rel_op, c.rhs.xreplace(put)) for c in problem.constraints]
    return Problem(problem.objective.xreplace(put), problem.decisions, [*kept, *constraints], problem.maximise)


def _by_sign(problem: Problem, gap: sp.Expr, old: sp.Basic, values: dict[str, Any]) -> Iterator[Problem]:
    """One problem for each way in which `gap` may compare with 0. `values` gives what `old` then is."""
    possible = _possible_signs(gap, problem)
    for op, value in values.items():
        if possible <= SIGNS[op]:
            yield _with(problem, old, value)
            return
    for op, value in values.items():
        if possible & SIGNS[op]:
            yield _with(problem, old, value, relation(gap, op))


def _parts(problem: Problem) -> Iterator[sp.Basic]:
    """Those that hold a decision, each after its own parts."""
    decisions = set(problem.decisions)
    for expr in (problem.objective, *(side for item in problem.constraints for side in item.args)):
        yield from (part for part in sp.postorder_traversal(expr) if part.args and part.free_symbols & decisions)


def _first_test(cases: sp.Piecewise) -> Any:
    if not (tests := cases.args[0].cond.atoms(sp.Rel)):
        raise InputError(f"a case's condition must be made of relations, and {cases.args[0].cond} is not")
    return min(tests, key=sp.default_sort_key)


def _first_kink(exprs: Iterable[sp.Basic], decisions: set[sp.Symbol]) -> Any:
    """One whose place is given by a smooth formula. Cases come before their values, which may be undefined."""
    for expr in exprs:
        if not (present := expr.free_symbols & decisions):
            continue
        inner = _first_kink([_first_test(expr)] if isinstance(expr, sp.Piecewise) else expr.args, decisions)
        if inner is not None:
            return inner
        rounds_whole_numbers = isinstance(expr, sp.floor | sp.ceiling) and all(x.is_integer for x in present)
        if isinstance(expr, _KINKS) and not rounds_whole_numbers:
            return expr
    return None


def _without_rounding(problem: Problem, kink: Any) -> Problem:
    inner, is_floor = kink.args[0], isinstance(kink, sp.floor)
    sign = {"positive": True} if kink.is_positive else {"nonnegative": True} if kink.is_nonnegative else {}
    k = sp.Symbol(f"whole number {len(problem.decisions)}", integer=True, **sign)
    ends = [(">=", k), ("<", k + 1)] if is_floor else [("<=", k), (">", k - 1)]
    rounded = _with(problem, kink, k, *(relation(inner, op, end) for op, end in ends))
    return Problem(rounded.objective, [*problem.decisions, k], rounded.constraints, problem.maximise)


def _sides(problem: Problem, kink: Any, overlap: bool) -> Iterator[Problem]:
    first, under = kink.args[0], "<=" if overlap else "<"
    if isinstance(kink, sp.floor | sp.ceiling):
        yield _without_rounding(problem, kink)
    elif isinstance(kink, sp.Abs):
        yield from _by_sign(problem, first, kink, {">=": first, under: -first})
    elif isinstance(kink, sp.sign | sp.Heaviside):
        values = {op: kink.func(sign, *kink.args[1:]) for op, sign in (("<", -1), ("==", 0), (">", 1))}
        yield from _by_sign(problem, first, kink, values)
    elif isinstance(kink, sp.Max | sp.Min):
        second, *rest = kink.args[1:]
        above, below = (first, second) if isinstance(kink, sp.Max) else (second, first)
        yield from _by_sign(
            problem, first - second, kink, {">=": kink.func(above, *rest), under: kink.func(below, *rest)}
        )
    else:
        test = _first_test(kink)
        ops = ("<", "==", ">") if test.rel_op in ("==", "!=") else (test.rel_op, test.negated.rel_op)
        values = {op: _case(kink, test, SIGNS[op] <= SIGNS[test.rel_op]) for op in ops}
        yield from _by_sign(problem, test.lhs - test.rhs, kink, values)


def _case(cases: sp.Piecewise, test: Any, holds: bool) -> sp.Expr:
    """What is left of the cases once the test is settled. If none is left, the value is not defined."""
    left = [(value, condition.xreplace({test: sp.S(holds)})) for value, condition in cases.args]
    return sp.nan if all(condition is sp.false for _, condition in left) else sp.Piecewise(*left)


def without_kinks(problem: Problem, overlap: bool = True) -> Iterator[Problem]:
    """The problem on each side of its kinks, but for a side on which the objective is undefined or infinitely bad.

    With `overlap`, the sides of a kink at which nothing jumps both keep their border.
    """
    try:
        kink = _first_kink([problem.objective, *problem.constraints], set(problem.decisions))
        sides = [] if kink is None else list(_sides(problem, kink, overlap))
    except TypeError:  # SymPy compared a value that is not defined
        return
    if kink is None and not problem.cost.has(sp.nan, sp.zoo, sp.oo):
        yield problem
    for side in sides:
        yield from without_kinks(side, overlap)


def _within_domain(problem: Problem) -> Iterator[Problem]:
    """With a bound where a root, a logarithm or a divisor is linear in one decision. A pole makes two pieces."""
    for part in _parts(problem):
        if not isinstance(part, sp.Pow | sp.log) or not line_in(inner := part.args[0], problem.decisions):
            continue
        if isinstance(part, sp.log):
            ops = [">"]
        elif part.exp.is_integer:
            ops = [">", "<"] if part.exp.is_negative else []
        elif part.exp.is_number:
            ops = [">=" if part.exp.is_positive else ">"]
        else:
            continue
        possible = _possible_signs(inner, problem)
        if ops and not any(possible <= SIGNS[op] for op in ops):
            for op in (op for op in ops if possible & SIGNS[op]):
                yield from _within_domain(problem.restricted(relation(inner, op)))
            return
    yield problem


def _eliminated(piece: Piece) -> Piece:
    """Solve each equality for a continuous decision in which it is linear, with a coefficient that cannot be 0."""
    for item in (item for item in piece.problem.constraints if isinstance(item, sp.Eq)):
        gap = item.lhs - item.rhs
        options = [x for x in reversed(piece.continuous) if gap.has(x) and gap.is_polynomial(x)]
        for x in sorted(options, key=lambda x: gap.diff(x).has(*piece.continuous)):
            if (slope := gap.diff(x)).is_nonzero and not slope.has(x):
                value = -gap.xreplace({x: sp.S.Zero}) / slope
                old = piece.problem
                rest = Problem(old.objective, old.decisions, [c for c in old.constraints if c != item], old.maximise)
                solved = {name: formula.xreplace({x: value}) for name, formula in piece.solved.items()}
                return _eliminated(Piece(rest.at({x: value}), solved | {x: value}))
    return piece


def pieces_of(problem: Problem) -> list[Piece]:
    """Every plan at which the problem is defined and feasible lies in one of these, and has the same cost there.

    >>> Q = sp.Symbol("Q", positive=True)
    >>> for piece in pieces_of(Problem(Q + sp.Piecewise((10, Q < 2), (9, True)), [Q])):
    ...     print(piece.problem.objective, piece.problem.constraints)
    Q + 10 (Q - 2 < 0,)
    Q + 9 (Q - 2 >= 0,)
    """
    reduced = (_eliminated(Piece(side)) for side in without_kinks(problem))
    every = (Piece(part, piece.solved) for piece in reduced for part in _within_domain(piece.problem))
    found = list(islice(every, MOST_PIECES + 1))
    if len(found) > MOST_PIECES:
        raise InputError(f"the kinks, jumps and poles make more than {MOST_PIECES} smooth pieces")
    return found
