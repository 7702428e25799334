"""Bounds on a piecewise rational objective, by branch and bound on the signs of exact coefficients.

The sides of each kink are taken in turn, and the kernel's rule `descartes` covers each part with boxes. Nothing is
rounded, an endless range needs no cut-off, and a whole line of optimal plans costs no more than a single one.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from flint import arb, ctx

from flexsym.bounds.certificates import TIGHT, Candidate, Certificate, feasible_plan
from flexsym.bounds.exact import PRECISION, bound, outward
from flexsym.bounds.guarantees import proved_limit
from flexsym.bounds.subdivision import best_possible
from flexsym.calculus.problem import Problem
from flexsym.core.errors import DerivationError
from flexsym.kernel import rules
from flexsym.kernel.balls import constant_value
from flexsym.kernel.budget import Rejected
from flexsym.kernel.checker import Proof
from flexsym.kernel.descartes import RationalRelation
from flexsym.kernel.logic import SIGNS, gap, ge, le, lt, negated
from flexsym.kernel.polynomials import factored
from flexsym.kernel.terms import Node, num, sym
from flexsym.prover.expansions import linear_root
from flexsym.prover.goals import Prover
from flexsym.prover.numerics.branching import descartes_cuts
from flexsym.prover.numerics.variable_ranges import box_of, region_of
from flexsym.prover.tactics.coverings import covering

MARGINS = (1e-11, 1e-9, TIGHT / 2)  # relative distances below the best plan at which a proof is tried
BOXES = 4_000
BY_COEFFICIENTS = "branch and bound on exact polynomial coefficients"


def _zeros(prover: Prover, term: Node) -> Iterator[tuple[Node, Node]]:
    """For each factor that is a line in one variable, that variable and the value at which it is 0."""
    for factor, _ in factored(prover.normal(term))[1]:
        for x in map(sym, factor.free if len(factor.free) == 1 else ()):
            if (line := linear_root(factor, x)) and (root := constant_value(line[1])) is not None:
                yield x, num(root)


def _constraints(prover: Prover, names: frozenset[str]) -> Iterator[Node]:
    """The facts about these variables that their box does not cover."""
    for fact in prover.context.facts:
        if fact.op not in SIGNS or fact.op == "!=" or not fact.free <= names:
            continue
        if len(fact.free) != 1 or not linear_root(prover.normal(gap(fact)), sym(*fact.free)):
            yield fact


def _by_descartes(prover: Prover, goal: Node) -> Proof | None:
    """On each box, the goal holds or a constraint fails. The first cuts set apart the places where one is active."""
    box = box_of(prover.context, goal.free)
    try:
        relations = {goal: RationalRelation(prover.context, goal, list(box))}
    except Rejected as error:
        raise DerivationError(f"the objective has no bound by exact coefficients: {error}") from error
    first = []
    for constraint in _constraints(prover, goal.free):
        with suppress(Rejected):  # a constraint that is not rational is relaxed
            relations[negated(constraint)] = RationalRelation(prover.context, negated(constraint), list(box))
            first += [cut(x, root) for x, root in _zeros(prover, gap(constraint)) for cut in (lt, le)]
    cuts = descartes_cuts(list(relations.values()), box, prover.budget, BOXES, first)
    region = region_of(box, map(negated, list(relations)[1:]))
    return covering(prover, "descartes", region, cuts) if cuts else None


def _piecewise(prover: Prover, goal: Node) -> Proof | None:
    """Take each side of each kink in turn."""
    for part in prover.normal(gap(goal)).walk():
        if part.op == "abs" and not part.args[0].has("abs"):
            return prover.by(goal, rules.either_way, ge(part.args[0]), then=_piecewise)
    return _by_descartes(prover, goal) if goal.free else prover.holds(goal)


def limit_at(problem: Problem, cost: float) -> arb:
    """The objective that stands for this cost, once it is proved that none is less; or else an infinity.

    >>> import sympy as sp
    >>> Q = sp.Symbol("Q", positive=True)
    >>> [float(limit_at(Problem(8 / Q + Q / 2 + abs(Q - 4), [Q]), cost)) for cost in (4, 4.001)]
    [4.0, -inf]
    """
    return proved_limit(problem, arb(cost), _piecewise)


def rational_limit(problem: Problem, data: Mapping[Any, Any], near: Candidate, margins: Sequence[float]) -> arb:
    """A value that no feasible plan beats: the first proved among `near`'s objective, bettered by each margin.

    >>> import sympy as sp
    >>> Q = sp.Symbol("Q", positive=True)
    >>> problem = Problem(8 / Q + Q / 2, [Q])
    >>> near = feasible_plan(problem, {}, {"Q": 4.0})
    >>> round(float(rational_limit(problem, {}, near, margins=[0.01])), 6)
    3.96
    """
    fixed, way = problem.at(bound(problem.parameters, data)), -1 if problem.maximise else 1
    for margin in margins:
        with ctx.workprec(PRECISION):
            level = outward((way * near.value.low - margin * abs(near.value.low)).lower(), -1)
        if (limit := limit_at(fixed, level)).is_finite():
            return limit
    return limit_at(fixed, float("-inf"))


def certify_rational(problem: Problem, data: Mapping[Any, Any], plan: Mapping[Any, Any]) -> Certificate:
    """Bounds on the optimum, around `plan`. If that is not optimal, they come from interval branch and bound.

    >>> import sympy as sp
    >>> Q = sp.Symbol("Q", positive=True)
    >>> certify_rational(Problem(8 / Q + Q / 2, [Q]), {}, {"Q": 4.0}).tight
    True
    """
    best = feasible_plan(problem, data, plan)
    limit = rational_limit(problem, data, best, MARGINS)
    if limit.is_finite():
        return Certificate(limit, best, BY_COEFFICIENTS, problem.maximise)
    return Certificate(best_possible(problem, data), best, "interval branch and bound", problem.maximise)
