"""The paper's five cases, each an extremal with one unknown left."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import sympy as sp

from derivations.lead_time import model
from derivations.lead_time.model import F, L, T, apart, h1, h2, q, r1, r2, s, t, together, y1, y2
from flexsym import DerivationError, ForAll, Functional, along, relation, solution

_other = sp.Symbol("z", real=True)
RISING = ForAll((s, _other), sp.Implies(s <= _other, F(s) <= F(_other)))
CDF = [RISING, ForAll(s, sp.And(F(s) >= 0, F(s) <= 1)), relation(F(0), "=")]
CASE_1, CASE_2 = relation(model.bend1, ">", model.bend2), relation(model.bend1, "<=", model.bend2)

# Problem (1') again, with each output taken as 0 before its start. No time is free, and the problem is convex.
whole = Functional(
    model.selling.subs(q, y2(T)) + sp.Integral(model.running, (t, L, T)),
    [y1(t), y2(t)],
    [sp.Eq(y1(L), 0), sp.Eq(y2(L), 0), sp.Eq(y1(T), y2(T))],
)
# Rates that are never negative imply these. A feasible plan that is best under these alone is therefore best.
LIMITS = [y1(t) - y2(t), y2(t)]


@cache
def _rate(output: sp.Expr) -> sp.Expr:
    return output.diff(t)


@cache
def _bend(output: sp.Expr) -> sp.Expr:
    return sp.factor(_rate(output).diff(t) / 2)


@dataclass(frozen=True)
class Case:
    """Each stage's output from its start on. `unknown` is fixed by setting `marginal` to 0."""

    outputs: tuple[sp.Expr, sp.Expr]
    starts: tuple[sp.Expr, sp.Expr]
    unknown: sp.Symbol
    regime: Any

    def put(self, expr: Any) -> Any:
        return along(expr, dict(zip((y1(t), y2(t)), self.outputs, strict=True)))

    @cached_property
    def quantity(self) -> sp.Expr:
        return sp.factor(self.outputs[1].xreplace({t: T}))

    @cached_property
    def marginal(self) -> sp.Expr:
        rates = (self.first_rate(n) + 2 * self.bend(n) * (T - start) for n, start in enumerate(self.starts, start=1))
        values = dict(zip(model.end_rates, rates, strict=True)) | {model.chance: F(self.quantity)}
        return sp.collect(model.marginal, model.chance).xreplace(values)

    @property
    def equation(self) -> Any:
        return relation(self.marginal, "=")

    @cached_property
    def operating_cost(self) -> sp.Expr:
        """Production and holding."""
        work = {q: 0, model.left_over: 0, model.unmet: 0}
        for k, start in enumerate(self.starts):
            arc = {model.a: self.bend(k + 1), model.v: self.first_rate(k + 1), model.u: T - start}
            work |= {model.efforts[k]: model.effort.xreplace(arc), model.stocks[k]: model.stock.xreplace(arc)}
        return model.cost.xreplace(work)

    def bend(self, stage: int) -> sp.Expr:
        """The coefficient of t² in the stage's output."""
        return _bend(self.outputs[stage - 1])

    def first_rate(self, stage: int) -> sp.Expr:
        return _rate(self.outputs[stage - 1]).xreplace({t: self.starts[stage - 1]})

    def at(self, value: sp.Expr) -> Case:
        one, two, start1, start2 = (x.xreplace({self.unknown: value}) for x in (*self.outputs, *self.starts))
        return Case((one, two), (start1, start2), self.unknown, self.regime)


def _from_start(output: sp.Expr) -> sp.Expr:
    """A parabola that starts at L, in powers of t − L."""
    if output.subs(t, L) != 0:
        return output
    bend = _bend(output)
    return (sp.factor(output.subs(t, T)) / (T - L) - bend * (T - L)) * (t - L) + bend * (t - L) ** 2


def _outputs(problem: Functional, *conditions: Any) -> tuple[sp.Expr, sp.Expr]:
    found = problem.extremals(conditions, given=[L < T])
    if len(found) != 1:
        raise DerivationError(f"the conditions {conditions} have {len(found)} extremals, not one")
    return _from_start(found[0][problem.paths[0]]), _from_start(found[0][y2(t)])


_early1, _early2 = ([sp.Eq(y(L), 0), sp.Eq(y(T), q)] for y in (y1, y2))
_late1, _late2 = ([sp.Eq(y(r), 0), apart.transversality[r]] for y, r in ((y1, r1), (y2, r2)))
both_late = _outputs(apart, *_late1, *_late2)
_gain = sp.Symbol("gain", positive=True)  # h2 − h1, which Case 2 makes positive
_level = (both_late[0] - both_late[1]).subs({t: T, h2: h1 + _gain})
second_start = solution(_level, r2, [r1 < T, r2 < T]).subs(_gain, h2 - h1)

case11 = Case(_outputs(together, *_early2), (L, L), q, CASE_1)
case12 = Case(_outputs(together, *together.boundary, together.transversality[r2]), (r2, r2), r2, CASE_1)
case21 = Case(_outputs(apart, *_early1, *_early2), (L, L), q, CASE_2)
case22 = Case(_outputs(apart, sp.Eq(y1(L), 0), *_late2, sp.Eq(y1(T), y2(T))), (L, r2), r2, CASE_2)
case23 = Case((both_late[0], both_late[1].subs(r2, second_start)), (r1, second_start), r1, CASE_2)
nothing = Case((sp.S.Zero, sp.S.Zero), (T, T), q, relation(L, "<", T))
CASES = {"1.1": case11, "1.2": case12, "2.1": case21, "2.2": case22, "2.3": case23}

# A case ends where a stage that starts at once would have to start at a negative rate.
least11 = sp.factor(solution(case11.first_rate(2), q, [L < T]))
least21 = sp.factor(solution(case21.first_rate(2), q, [L < T]))
latest22 = second_start.subs(r1, L)

# The marginal cost at each border. Its sign tells on which side the best quantity lies.
border1, border2, border3 = case12.at(L).marginal, case22.at(L).marginal, case23.at(L).marginal
TESTS = {
    case11: [relation(border1, "<=")],
    case12: [relation(border1, ">")],
    case21: [relation(border2, "<=")],
    case22: [relation(border3, "<="), relation(border2, ">")],
    case23: [relation(border3, ">")],
}
RANGES = {
    case11: [q >= least11],
    case12: [r2 > L, r2 <= T],
    case21: [q >= least21],
    case22: [r2 <= latest22, r2 > L],
    case23: [r1 > L, r1 <= T],
    nothing: [],
}
WORTH_MAKING = relation(nothing.marginal, "<=")


def all_of(*statements: Any) -> Any:
    return sp.And(*statements, evaluate=False)
