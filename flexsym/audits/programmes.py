"""Checks for a claim about how many solutions there are: optimal plans, roots of a polynomial, or none at all."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import Any

import sympy as sp

from flexsym.audits.arguments import as_check
from flexsym.audits.formal_lemmas import Lemma
from flexsym.audits.optima import admitted
from flexsym.audits.paper_scope import Check, PaperScope, forced
from flexsym.calculus.geometric import Geometric, geometric
from flexsym.calculus.problem import Problem
from flexsym.calculus.root_counting import count_roots, on_half_line
from flexsym.calculus.signs import signs_of
from flexsym.calculus.verifying import proof, relation, tree
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel import rules
from flexsym.kernel.analysis import rises_strictly
from flexsym.kernel.checker import Proof
from flexsym.kernel.laws import stated
from flexsym.kernel.logic import eq, for_every, ge, gt
from flexsym.kernel.terms import Node, all_of, make, mentioned, num
from flexsym.kernel.uniqueness import (
    at_least_roots,
    at_most_roots,
    geometric_programme,
    kkt_optimum,
    root_by_odd_changes,
    roots_by_sign_changes,
)
from flexsym.prover.goals import DECLINED, Prover, Tactic
from flexsym.prover.tactics.restatements import from_fact
from flexsym.syntax.symbolic import symbol_name


def _about_parameters(scope: PaperScope, expr: sp.Expr, unknowns: Any) -> list[Node]:
    names, statement = set(map(symbol_name, unknowns)), relation(expr, "=")
    return [fact for fact in scope.claim(tree(statement), statement).assume if not mentioned(fact) & names]


def _from_law(citation: Node) -> Tactic:
    return lambda prover, goal: prover.use(goal, citation, then=from_fact(stated(citation).conclusion))


class _Conjunction(Lemma):
    """A lemma that has a tactic for each of its parts, in place of steps."""

    def __init__(self, parts: dict[Node, Tactic], assumptions: list[Node]) -> None:
        super().__init__(all_of(parts), assumptions)
        *others, last = parts.values() or [Prover.prove]

        def each_part(prover: Prover, goal: Node) -> Proof | None:
            return prover.by(goal, rules.split, first=others, then=last)

        self._add(lambda draft, scope, number: draft.finished_by(each_part if others else last))

    def finding(self, scope: PaperScope, method: str) -> Finding:
        found = self.judge(PaperScope(effort=3 * scope.effort))
        return replace(found, method=method) if found.verdict == Verdict.PROVED else found


def _derivative(term: Node, name: str) -> Node:
    return Node("diff", (term,), name)


def _one_optimum_parts(found: Geometric, point: Mapping[sp.Symbol, sp.Expr]) -> dict[Node, Tactic]:
    """That there is one optimum under the constraints that can bind, and that the others never do."""
    posed, weights = found.problem, iter(found.weights() or ())
    xs, decisions = posed.decisions, list(map(tree, posed.decisions))
    cost = make("add", tree(found.constant), *(tree(term.of(xs)) for term in found.objective))
    limits = [
        ge(make("add", tree(gain), *(-tree(gain * share.of(xs)) for share in shares)))
        for (_, gain), shares in zip(found.gains, found.constraints, strict=True)
    ]
    monomials = chain(found.objective, *found.constraints)
    citation = geometric_programme(
        cost,
        all_of(limits),
        all_of(eq(tree(x), tree(point[x])) for x in xs),
        *(Fraction(next(weights)) if term.present else 0 for term in monomials),
    )
    slacks = [slack for slack, _ in found.gains]
    parts = {kkt_optimum(tree(posed.cost), decisions, list(map(tree, slacks)), _derivative): _from_law(citation)}
    for idle in (slack for slack in posed.slacks if slack not in (*slacks, *xs)):
        parts[for_every(decisions, list(map(gt, decisions)), gt(tree(idle)))] = Prover.prove
    return parts


def one_optimum(problem: Any, inside: Mapping[sp.Symbol, Any]) -> Check:
    """Proves that exactly one plan meets the KKT conditions, and that it is the global optimum. It never refutes.

    The problem must be a geometric programme whose optimum is unique and attained. `inside` is a plan, in terms of
    the parameters, that meets every constraint strictly: by Slater's condition, the optimum then has multipliers.

    >>> from flexsym import Paper, audit
    >>> K, W, Q = sp.symbols("K W Q", positive=True)
    >>> paper = Paper("draft")
    >>> paper.claim("1", one_optimum(Problem(K / Q + Q, [Q], [Q <= W]), inside={Q: W / 2}))
    >>> audit(paper)["1"].verdict
    'proved'
    """

    def run(scope: PaperScope) -> Finding:
        posed: Problem = forced(problem)
        assumptions = _about_parameters(scope, sp.Add(posed.cost, *posed.slacks, evaluate=False), posed.decisions)
        found, point = geometric(posed, assumptions), {x: sp.S(inside[x]) for x in posed.decisions}
        if found is None:
            return Finding(Verdict.UNDECIDED, "the problem was not shown to be a geometric programme")
        if not (found.unique and found.attained):
            missing = "attained" if found.unique else "unique"
            return Finding(Verdict.UNDECIDED, f"the geometric programme's optimum was not shown to be {missing}")
        for slack in posed.slacks:
            strict = proof(relation(slack.xreplace(point), ">"), assumptions, scope.effort)
            if strict is None or strict.where:
                return Finding(Verdict.UNDECIDED, f"the plan that is given was not shown to have {slack} > 0")
        method = "a geometric programme with exponents of full rank, bounded level sets and a strictly feasible plan"
        return _Conjunction(_one_optimum_parts(found, point), assumptions).finding(scope, method)

    return Check(run)


def _or_by_sympy(*tactics: Tactic) -> Tactic:
    """A count that the kernel's laws do not give, such as one by Sturm's theorem, is taken on trust."""

    def first(prover: Prover, goal: Node) -> Proof:
        for tactic in tactics:
            with suppress(*DECLINED), prover.budget.portion(0.5):
                if found := tactic(prover, goal):
                    return found
        return Proof("trust", (Node("text", (), "sympy:root count"),))

    return first


def _by_slope(f: Node, x: Node, way: int, roots: tuple[Node, ...] = ()) -> Tactic:
    """For the goal that f has at most so many roots: if `way` times f rises, it is not 0 at both of the last two."""

    def tactic(prover: Prover, goal: Node) -> Proof | None:
        if goal.op == "forall":
            root = prover.variable(goal.value, goal, *roots)
            return prover.by(goal, rules.fix, root, then=_by_slope(f, x, way, (*roots, root)))
        if goal.op == "or":
            return prover.by(goal, rules.suppose, goal.args[-1], then=tactic)
        if len(roots) < 2:
            return None
        before, last = (f.put({x.value: root}) for root in roots[-2:])
        citation = rises_strictly(way * f, x, *roots[-2:])
        return prover.use(goal, citation, then=lambda wiser, same: wiser.by(same, rules.sign, (last - before) + before))

    return tactic


def _root_count_parts(
    polynomial: sp.Expr, x: sp.Symbol, ends: Sequence[sp.Expr], least: int, most: int | None, assumptions: list[Node]
) -> dict[Node, Tactic]:
    about = tree(polynomial), tree(x), tree(ends[0]), tree(ends[1])
    if all(end.is_infinite for end in ends):
        coefficients = sp.Poly(polynomial, x).all_coeffs()[::-1]
        signs = [0] * len(coefficients)
    else:
        coefficients = on_half_line(polynomial, x, *ends)[::-1]
        options = (signs_of(coefficient, assumptions) for coefficient in coefficients)
        signs = [1 if -1 not in found else -1 if 1 not in found else 0 for found in options]
    parts: dict[Node, Tactic] = {}
    if least > 0:
        laws = [root_by_odd_changes(*about, *map(tree, coefficients))] if least == 1 else []
        parts[at_least_roots(*about, least)] = _or_by_sympy(*map(_from_law, laws))
    if most is not None:
        most = min(most, len(coefficients) - 1)
        pairs = [part for c, sign in zip(coefficients, signs, strict=True) for part in (tree(c), num(sign))]
        by_signs = _from_law(roots_by_sign_changes(*about, most, *pairs))
        by_slope = (_by_slope(tree(polynomial), tree(x), way) for way in (1, -1))
        parts[at_most_roots(*about, most)] = _or_by_sympy(by_signs, *by_slope)
    return parts


def root_count(polynomial: Any, x: sp.Symbol, low: Any, high: Any, least: int = 0, most: int | None = None) -> Check:
    """Proves that the number of distinct roots with low < x < high is within these limits. It never refutes.

    >>> from flexsym import Paper, audit
    >>> x, K = sp.symbols("x K", positive=True)
    >>> paper = Paper("draft")
    >>> paper.claim("1", root_count(x**3 + x - K, x, 0, sp.oo, least=1, most=1))
    >>> audit(paper)["1"].verdict
    'proved'
    """

    def run(scope: PaperScope) -> Finding:
        expr, ends = sp.S(forced(polynomial)), [sp.S(low), sp.S(high)]
        moving = [end for end in ends if end.free_symbols]
        assumptions = _about_parameters(scope, sp.Add(expr, *moving, evaluate=False), [x])
        found = count_roots(expr, x, low, high, assumptions)
        number = f"exactly {found.least}" if found.least == found.most else f"from {found.least} to {found.most}"
        rule = "Descartes' rule of signs" if expr.free_symbols != {x} or moving else "a count of the roots"
        method = f"{rule} gives {number} in ({low}, {high})"
        if least <= found.least and (most is None or found.most <= most):
            parts = _root_count_parts(expr, x, ends, least, most, assumptions)
            return _Conjunction(parts, assumptions).finding(scope, method)
        return Finding(Verdict.UNDECIDED, method, assume=[str(fact) for fact in assumptions])

    return Check(run)


def impossible(always: Any, example: Mapping[Any, Any]) -> Check:
    """Refutes a claim that something can happen, by proving `always`, which must be its negation. It never proves.

    `example` is shown as the witness: data that meet the claim's assumptions, and at which it does not happen.

    >>> from flexsym import Paper, audit
    >>> paper = Paper("draft")
    >>> paper.claim("1", impossible("x^2 + 1 >= 2*x", {"x": 3}), says="x^2 + 1 can fall below 2x")
    >>> audit(paper)["1"].verdict
    'refuted'
    """

    def run(scope: PaperScope) -> Finding:
        found = as_check(always).whole(replace(scope, search=False))
        if found.verdict != Verdict.PROVED or found.where:
            return Finding(Verdict.UNDECIDED, f"the opposite was not proved everywhere: {found.method}")
        if not admitted(scope, example):
            return Finding(Verdict.UNDECIDED, "the example does not meet the assumptions")
        witness = {str(name): str(value) for name, value in example.items()}
        method = f"it happens neither here nor at any other values: {found.method}"
        finding = Finding(Verdict.REFUTED, method, witness=witness, assume=found.assume)
        finding.rest_on([found])
        return finding

    return Check(run)
