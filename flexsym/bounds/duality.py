"""Certificates from duality. Multipliers are guessed in floating point, and the bound that they give is proved."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx

from flexsym.bounds.certificates import Certificate, feasible_plan, point_near
from flexsym.bounds.exact import PRECISION, bound, exact, opposite, outward, range_of
from flexsym.bounds.guarantees import on_trust, proved_limit
from flexsym.bounds.subdivision import Subdivision
from flexsym.calculus.geometric import Geometric, Monomial, geometric
from flexsym.calculus.hessian import is_convex
from flexsym.calculus.problem import Problem
from flexsym.calculus.verifying import relation, tree
from flexsym.core.errors import DerivationError
from flexsym.core.values import Array
from flexsym.kernel import rules
from flexsym.kernel.arithmetic import fraction
from flexsym.kernel.checker import Proof
from flexsym.kernel.elementary import weighted_means
from flexsym.kernel.functions import log
from flexsym.kernel.terms import ONE, Node, num, plus
from flexsym.prover.goals import Prover

_MARGIN = arb(2) ** -70  # a share of the dual value that is left for rounding
_CONVEXITY = "prose:a convex cost that is higher on the faces of a box is above its tangent plane in the box"
_NEGLIGIBLE = (0, 1e-13, 1e-9)  # shares of the cost. Leaving out a term is sound, and may be what lets the rest cancel


def multipliers(slope: Array, normals: Array, slacks: Array) -> Array:
    """λ ≥ 0 that brings slope − Σ λ normal, and each λ slack, nearest to 0."""
    from scipy.optimize import nnls

    if not len(slacks):
        return np.zeros(0)
    system = np.vstack([normals.T, np.diag(slacks)])
    if not (np.isfinite(system).all() and np.isfinite(slope).all()):
        raise DerivationError("a slope at the plan is not finite")
    sizes = np.where(np.abs(system).max(axis=0) > 0, np.abs(system).max(axis=0), 1)
    return np.asarray(nnls(system / sizes, np.concatenate([slope, np.zeros(len(slacks))]))[0] / sizes)


def _shares(terms: tuple[Monomial, ...], logs: Array) -> tuple[Array, Array, float]:
    """Each term's share of the sum; and the gradient and the value of the sum's logarithm."""
    powers = np.array([term.exponents for term in terms], dtype=float)
    sizes = np.array([float(sp.log(term.coefficient.evalf(20))) for term in terms]) + powers @ logs
    total = np.logaddexp.reduce(sizes)
    return np.exp(sizes - total), np.exp(sizes - total) @ powers, total


def _balanced(weights: Array, rows: list[list[Any]]) -> list[sp.Rational] | None:
    """Weights ≥ 0 near these under which the rows sum exactly to (1, 0, …, 0). Each moves in proportion to its size."""
    table, start = sp.Matrix(rows), sp.Matrix([exact(float(weight)) for weight in weights])
    wanted, spread = sp.eye(table.cols)[:, 0], sp.diag(*start) * table
    try:
        step, free = (table.T * spread).gauss_jordan_solve(wanted - table.T * start)
    except ValueError:
        return None
    found = start + spread * step.xreplace(dict.fromkeys(free, sp.S.Zero))
    return list(found) if min(found) >= 0 and table.T * found == wanted else None


def _dual_weights(programme: Geometric, logs: Array) -> list[list[sp.Rational]]:
    """A weight for each term of the cost, and then of each constraint. They cancel the exponents, or are all 0."""
    sums = [programme.objective, *programme.constraints]
    if programme.objective:
        shares, slopes, totals = zip(*(_shares(terms, logs) for terms in sums), strict=True)
        prices = [1.0, *multipliers(slopes[0], -np.array(slopes[1:]), np.array(totals[1:]))]
        guess = np.concatenate([price * share for price, share in zip(prices, shares, strict=True)])
        rows = [[int(k == 0), *term.exponents] for k, group in enumerate(sums) for term in group]
        for floor in _NEGLIGIBLE:
            if (weights := _balanced(np.where(guess > floor, guess, 0), rows)) is not None:
                rest = iter(weights)
                return [[next(rest) for _ in group] for group in sums]
    return [[sp.S.Zero] * len(group) for group in sums]


def _dual_value(programme: Geometric, weights: list[list[sp.Rational]]) -> arb:
    """By the weighted AM–GM inequality, the cost's terms add up to at least Π (c λ / w)^w over all terms, if the
    weights w cancel the exponents. λ is the total weight of a term's own sum, and is 1 for the cost.
    """
    total = arb(0)
    for terms, own in zip([programme.objective, *programme.constraints], weights, strict=True):
        for term, w in zip(terms, own, strict=True):
            if w:
                total += _ball(w) * _ball(term.coefficient * sum(own) / w).log()
    return total.exp() if any(weights[0]) else arb(0)


def _by_weights(
    programme: Geometric, weights: list[list[sp.Rational]], value: arb, prover: Prover, goal: Node
) -> Proof | None:
    """The Lagrangian's terms lie above their tangents in the logarithms, whose slopes cancel. The cost exceeds the
    Lagrangian by each multiplier times its slack.
    """
    xs, scale = programme.problem.decisions, sp.Rational(fraction(value))
    prices = [sp.S.One, *(scale * sum(own) for own in weights[1:])]
    spare = [tree(price / gain) * tree(slack) for price, (slack, gain) in zip(prices[1:], programme.gains, strict=True)]
    constant, pairs = [tree(programme.constant - sum(prices[1:])), -goal.args[1]], []
    for terms, own, price in zip([programme.objective, *programme.constraints], weights, prices, strict=True):
        for term, w in zip(terms, own, strict=True):
            monomial, weight = tree(price * term.of(xs)), num(Fraction(scale * w))
            if w:
                pairs += [weight, monomial]
                constant.append(weight * (1 + log(monomial.put(dict.fromkeys(monomial.free, ONE))) - log(weight)))
            else:
                spare.append(monomial)

    def by_rest(same: Prover, statement: Node) -> Proof | None:
        return same.by(statement, rules.sign, plus(plus(*constant), *spare))

    return prover.use(goal, weighted_means(*goal.args, *pairs), first=[Prover.holds, by_rest])


def _ball(number: sp.Expr) -> arb:
    low, high = range_of(number, {})
    return low.union(high)


def certify_by_duality(problem: Problem, data: Mapping[Any, Any], plan: Mapping[Any, Any]) -> Certificate:
    """For a geometric programme, over all positive plans. The bounds are tight when `plan` is close to optimal.

    >>> Q = sp.Symbol("Q", positive=True)
    >>> certify_by_duality(Problem(8 / Q + Q / 2, [Q], [Q <= 2]), {}, {"Q": 2.0}).tight
    True
    """
    programme = geometric(problem.at(bound(problem.parameters, data)))
    if programme is None:
        raise DerivationError("the problem was not shown to be a geometric programme")
    best = feasible_plan(problem, data, plan)
    logs = np.log([float(value) for value in point_near(best, problem.decisions).values()])
    with ctx.workprec(PRECISION):
        weights = _dual_weights(programme, logs)
        value = _dual_value(programme, weights)
        low = outward((_ball(programme.constant) + value - value * _MARGIN).lower(), -1)
    tactic = partial(_by_weights, programme, weights, value)
    limit = proved_limit(programme.problem, arb(low), tactic, otherwise="sympy:weak duality")
    return Certificate(limit, best, "the dual of a geometric programme", problem.maximise)


def _lagrangian(fixed: Problem, point: dict[sp.Symbol, sp.Expr], radii: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Never above the cost at a feasible plan, and nearly level at `point` if that is optimal."""

    def slope(expr: sp.Expr) -> Array:
        return np.array([float(expr.diff(x).xreplace(point) * radii[x]) for x in point])

    slacks = [slack for slack in fixed.slacks if slack.has(*point)]
    sizes = np.array([float(slack.xreplace(point)) for slack in slacks])
    prices = multipliers(slope(fixed.cost), np.array([slope(slack) for slack in slacks]), sizes)
    return fixed.cost - sum(exact(float(price)) * slack for price, slack in zip(prices, slacks, strict=True))


def _walled_in(fixed: Problem, point: dict[sp.Symbol, sp.Expr], radii: dict[sp.Symbol, sp.Expr], level: arb) -> bool:
    """Whether every feasible plan on the faces of the box around `point` costs more than `level`."""
    box = [relation(x, op, point[x] + way * radii[x]) for x in point for op, way in (("<=", 1), (">=", -1))]
    lagrangian = _lagrangian(fixed, point, radii)
    for x, way in ((x, way) for x in point for way in (1, -1)):
        face = fixed.restricted(*box, relation(x, "=", point[x] + way * radii[x]))
        if not Subdivision(face, [lagrangian]).search(2_000, target=level) > level:
            return False
    return True


def certify_by_convexity(problem: Problem, data: Mapping[Any, Any], plan: Mapping[Any, Any]) -> Certificate:
    """For a problem that is proved convex at these data. Raises DerivationError if it is not, or is flat at the plan.

    If the faces of a box around the plan all cost more, so does everything outside it. Inside, the cost is above the
    tangent plane of a Lagrangian.

    >>> x = sp.Symbol("x", real=True)
    >>> certify_by_convexity(Problem(sp.exp(x) - x, [x]), {}, {"x": 0.0}).tight
    True
    """
    posed = problem.at(bound(problem.parameters, data))
    fixed = Problem(posed.cost, posed.decisions, posed.constraints)
    if not is_convex(fixed):
        raise DerivationError("the problem was not shown to be convex")
    best = feasible_plan(problem, data, plan)
    point = point_near(best, fixed.decisions)
    level = opposite(best.value.low) if problem.maximise else best.value.high
    with ctx.workprec(PRECISION):
        for floor in (0, 1):  # a decision that is nearly 0 has no size of its own
            radii = {x: max(abs(value), floor) / sp.S(4) or sp.S.One for x, value in point.items()}
            if _walled_in(fixed, point, radii, level):
                lagrangian = _lagrangian(fixed, point, radii)
                drop = sum(abs(_ball(lagrangian.diff(x).xreplace(point) * radii[x])) for x in point)
                limit = proved_limit(posed, (_ball(lagrangian.xreplace(point)) - drop).lower(), on_trust(_CONVEXITY))
                return Certificate(limit, best, "proved convexity, and a tangent plane", problem.maximise)
    raise DerivationError("the cost was not shown to rise on every side of the plan")
