"""A check for the claim that a problem has an optimal plan at all."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp

from flexsym.audits.arguments import as_check
from flexsym.audits.optima import admitted
from flexsym.audits.paper_scope import Check, PaperScope, forced
from flexsym.bounds.certificates import feasible_plan
from flexsym.bounds.exact import bound, exact, put_data, range_of
from flexsym.calculus.problem import Problem
from flexsym.calculus.verifying import relation
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import Node, fresh
from flexsym.syntax.quantifiers import Exists, formal
from flexsym.syntax.symbolic import ForAll

CLOSE = 1e-6  # relative
UNSTATED = "prose:the argument shows that the best value is approached and never reached"


def out_of_reach(problem: Problem, data: Mapping[Any, Any], value: Any) -> tuple[Any, Any]:
    """Two statements: every feasible plan falls short of `value`, and some fall short by less than any epsilon.

    >>> K, Q = sp.symbols("K Q", positive=True)
    >>> never_reached, approached = out_of_reach(Problem(1 + K / Q, [Q]), {"K": 2}, 1)
    >>> approached
    ForAll((epsilon,), Exists((Q,), (Q > 0) & (1 + 2/Q < epsilon + 1)))
    """
    posed, best = problem.at(bound(problem.parameters, data)), put_data(exact(value), data)
    epsilon = sp.Symbol(fresh("epsilon", map(str, (*posed.decisions, *posed.parameters))), positive=True)
    feasible = sp.And(*posed.feasible, evaluate=False)
    if posed.maximise:
        short, close = relation(posed.objective, "<", best), relation(posed.objective, ">", best - epsilon)
    else:
        short, close = relation(posed.objective, ">", best), relation(posed.objective, "<", best + epsilon)
    return (
        ForAll(posed.decisions, sp.Implies(feasible, short)),
        ForAll(epsilon, Exists(posed.decisions, sp.And(feasible, close, evaluate=False))),
    )


def _states(shown: Finding, statement: Node, scope: PaperScope) -> bool:
    """Whether one of the finding's theorems is this statement, with no assumption of its own."""
    allowed = set(scope.claim(statement).assume)
    return any(theorem.statement == statement and set(theorem.assumptions) <= allowed for theorem in shown.theorems)


def by_limit(problem: Any, data: Mapping[Any, Any], value: Any, plan: Any, argument: Any) -> Check:
    """Refutes that some plan is optimal at these data. It never proves.

    `argument` must prove that feasible plans approach the objective `value` and that none reaches it. Unless it is a
    `Lemma` of `And(*out_of_reach(problem, data, value))`, it is taken on trust that it says so. As a check on that
    argument, `plan` must be feasible, and fall just short of `value`.

    >>> from flexsym import Paper, audit, by_steps
    >>> Q = sp.Symbol("Q", positive=True)
    >>> argument = by_steps("1/Q tends to 0", relation(1 / Q, ">"))
    >>> paper = Paper("draft")
    >>> paper.claim("1", by_limit(Problem(1 + 1 / Q, [Q]), {}, 1, {Q: 10**12}, argument), says="Some lot is best")
    >>> audit(paper)["1"].verdict
    'refuted'
    """

    def run(scope: PaperScope) -> Finding:
        posed: Problem = forced(problem)
        if not admitted(scope, data, posed.objective, *posed.constraints):
            return Finding(Verdict.UNDECIDED, "the instance does not meet the assumptions")
        shown = as_check(argument).whole(scope)
        if shown.verdict != Verdict.PROVED or shown.where:
            return Finding(Verdict.UNDECIDED, f"the best value was not shown to be out of reach: {shown.method}")
        near, best = feasible_plan(posed, data, forced(plan)), range_of(exact(forced(value)), data)
        gap = best.low - near.value.high if posed.maximise else near.value.low - best.high
        if not 0 < gap <= CLOSE * (abs(best.low) or 1):
            return Finding(Verdict.UNDECIDED, "the plan that should fall just short of the best value does not")
        place = ", ".join(f"{name} = {float(exact(item)):.7g}" for name, item in near.plan.items())
        correction = f"No plan is optimal: the objective approaches {float(best.low):.7g}, as at {place}"
        witness = {str(name): str(exact(item)) for name, item in data.items()} | near.plan
        method = f"feasible plans approach a value that none reaches ({shown.method})"
        finding = Finding(Verdict.REFUTED, method, witness=witness, corrections=[correction])
        in_words = any(trust.startswith("prose:") for trust in shown.trusts)
        if not in_words and not _states(shown, formal(sp.And(*out_of_reach(posed, data, forced(value)))), scope):
            finding.trusts = [UNSTATED]
        finding.rest_on([shown])
        return finding

    return Check(run)
