"""A printed plan that is called optimal. Is it feasible, is it rightly priced, and is it optimal?"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import arb, ctx

from flexsym.audits.numbers import Printed, Spread, as_printed, compared
from flexsym.audits.paper_scope import Check, PaperScope, forced
from flexsym.bounds.certificates import Candidate, Certificate, holds
from flexsym.bounds.exact import PRECISION, as_interval, bound, exact
from flexsym.bounds.guarantees import Limit, feasible_theorem, limit_theorem, rest_on
from flexsym.calculus.problem import Problem
from flexsym.calculus.verifying import tree
from flexsym.core.claim import Claim
from flexsym.core.errors import DerivationError, InputError
from flexsym.core.finding import Finding, Verdict
from flexsym.core.values import key_of
from flexsym.kernel.arithmetic import fraction
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.checker import Theorem
from flexsym.kernel.intervals import Interval, enclose
from flexsym.kernel.logic import ge, le
from flexsym.kernel.terms import all_of
from flexsym.syntax.symbolic import symbol_name

SLIGHT = 1e-3  # a relative shortfall that leaves three digits of the objective standing


def _meets_constraints(problem: Problem, point: Mapping[Any, Any]) -> Claim:
    """At each value of the data that are intervals."""
    symbols = {symbol for item in problem.feasible for symbol in item.free_symbols}
    values, ranges = {}, []
    for symbol in sorted(symbols, key=str):
        value = point[key_of(symbol, point)]
        if isinstance(value, Interval | arb):
            low, high = (fraction(end) for end in as_interval(value))
            ranges += [ge(tree(symbol), low), le(tree(symbol), high)]
        else:
            values[symbol_name(symbol)] = tree(exact(value))
    return Claim(all_of(tree(item).put(values) for item in problem.feasible)).given(*ranges)


def _feasible(scope: PaperScope, problem: Problem, cost: Spread) -> Finding:
    def meets(point: Mapping[Any, Any]) -> bool:
        return all(holds(item, point) for item in problem.feasible)

    if meets(cost.centre):
        found = scope.decide(_meets_constraints(problem, cost.centre))
        if found.verdict == Verdict.PROVED and not found.where:
            return replace(found, method="the printed plan meets every constraint", latex="")
    point = cost.centre
    for item in (item for item in problem.feasible if not holds(item, cost.centre)):
        if holds(item, cost.box) is False:
            witness = {str(name): str(exact(value)) for name, value in cost.centre.items()}
            return Finding(Verdict.REFUTED, f"no rounding lets the plan meet {item}", witness=witness)
        if not isinstance(item, sp.Eq):
            moved = {
                name: n
                for name, n in cost.rounded.items()
                if any(str(name).replace("_", "") == str(x).replace("_", "") for x in item.free_symbols)
            }
            point = Spread(item.gts - item.lts, point, moved).corners()[1]
    if meets(point):
        return Finding(Verdict.REPRODUCED, "a plan within the rounding of the printed one meets every constraint")
    return Finding(Verdict.UNDECIDED, "no plan within the rounding was proved feasible, and none was ruled out")


def _plan_theorem(problem: Problem, data: Mapping[Any, Any], candidate: Candidate) -> Theorem | None:
    """A solver may pose its problem in another way, so its plan is proved again for the one that is printed."""
    with suppress(InputError, GiveUp):
        point = {x: exact(candidate.plan[key_of(x, candidate.plan)]) for x in problem.decisions}
        return feasible_theorem(problem.at(bound(problem.parameters, data)), point, candidate.value)
    return None


def _limit_theorem(problem: Problem, data: Mapping[Any, Any], certificate: Certificate) -> Theorem | None:
    if not isinstance(certificate.limit, Limit):
        return None
    with suppress(InputError, GiveUp):
        return limit_theorem(certificate.limit, problem.at(bound(problem.parameters, data)))
    return None


class _Optimality:
    """Whether a printed plan is optimal, or with `near`, within that share of the optimum."""

    def __init__(self, problem: Problem, cost: Spread, printed: Printed, near: float) -> None:
        self.problem, self.cost, self.printed, self.near = problem, cost, printed, near
        self.way, self.tolerance = -1 if problem.maximise else 1, Fraction(str(near)) * abs(printed.value)
        self.allowance = enclose(printed.allowance + self.tolerance).high

    def _best_end(self, values: Interval) -> arb:
        return values.high if self.problem.maximise else values.low

    def _worst_end(self, values: Interval) -> arb:
        return values.low if self.problem.maximise else values.high

    def is_beaten_by(self, candidate: Candidate) -> bool:
        """Both the printed objective, and every plan within the rounding."""
        value = self._worst_end(candidate.value)
        if not self.way * (self._best_end(enclose(self.printed.value)) - value) > self.allowance:
            return False
        own = self._best_end(self.cost.possible(None if self.near else candidate.value))
        return bool(self.way * (own - value) > enclose(self.tolerance).high)

    def _gap(self, candidate: Candidate) -> str:
        gap = abs(float(self.printed.value) - float(self._worst_end(candidate.value)))
        share = f" ({100 * gap / abs(self.printed.value):.2g}%)" if self.printed.value else ""
        is_slight = gap < SLIGHT * abs(self.printed.value) and not self.near
        return self.printed.like(gap, 1) + share + (": a shortfall in the last digits" if is_slight else "")

    def _finding(self, verdict: Verdict, method: str, candidate: Candidate) -> Finding:
        finding = Finding(
            verdict, method, printed=f"{self.printed.decimal:f}", allowance=f"{float(self.allowance):.3g}"
        )
        finding.computed = self.printed.like(self._worst_end(candidate.value), 3)
        return finding

    def refuted(self, winner: Candidate) -> Finding:
        method = f"a plan that is proved feasible is better by {self._gap(winner)}"
        finding = self._finding(Verdict.REFUTED, method, winner)
        shown = ", ".join(f"{name} = {float(sp.S(exact(value))):.7g}" for name, value in winner.plan.items())
        finding.witness = winner.plan
        finding.corrections = [f"{shown}, with the objective {self.printed.like(self._worst_end(winner.value))}"]
        rest_on(finding, _plan_theorem(self.problem, self.cost.centre, winner))
        return finding

    def bounded(self, certificate: Certificate) -> Finding:
        """For a certificate whose plan does not beat the printed one."""
        own, like = self._best_end(self.cost.reached()), self.printed.like
        if self.way * (own - certificate.limit) <= self.allowance:
            method = "no plan is better beyond the allowance"
            if self.near:
                method += f", and the printed objective is off the best that was found by {self._gap(certificate.best)}"
        elif not self.near and all(
            abs(enclose(self.printed.value).low - end) <= self.allowance for end in certificate.interval
        ):
            method = (
                "the printed objective is the optimum within the allowance, though the printed plan itself reaches "
            )
            method += like(own, 1)
        else:
            low, high = (like(end, 2) for end in certificate.bounds)
            method = f"the plan reaches {like(own, 2)}; the optimum is only known to lie in [{low}, {high}]"
            return self._finding(Verdict.UNDECIDED, method, certificate.best)
        finding = self._finding(Verdict.REPRODUCED, f"{method}: {certificate.method}", certificate.best)
        of_limit = _limit_theorem(self.problem, self.cost.centre, certificate)
        rest_on(finding, of_limit, of_limit and _plan_theorem(self.problem, self.cost.centre, certificate.best))
        return finding

    def judged(self, rival: Callable[[], Candidate] | None, best: Callable[[], Certificate]) -> Finding:
        with suppress(DerivationError):
            if rival and self.is_beaten_by(found := rival()):
                return self.refuted(found)
        certificate = best()
        return self.refuted(certificate.best) if self.is_beaten_by(certificate.best) else self.bounded(certificate)


def printed_plan(
    problem: Any,
    data: Mapping[Any, Any],
    plan: Mapping[Any, Any],
    objective: str,
    best: Callable[[], Certificate] | None,
    rival: Callable[[], Candidate] | None = None,
    truncated: bool | Iterable[str] = False,
    near: float = 0,
) -> Check:
    if not 0 <= near < 1:
        raise InputError(f"`near` is a share of the objective, such as 0.01, and not {near}")

    def run(scope: PaperScope) -> dict[str, Finding]:
        posed: Problem = forced(problem)
        rounded = as_printed(plan, truncated)
        printed = Printed(objective, truncated is True or "objective" in (truncated or ()))
        with ctx.workprec(PRECISION):
            cost = Spread(posed.objective, {**data, **{k: v for k, v in plan.items() if k not in rounded}}, rounded)
            parts = {"feasible": _feasible(scope, posed, cost), "cost": compared(printed, cost)}
            if best is not None:
                parts["optimal"] = optimal = _Optimality(posed, cost, printed, near).judged(rival, best)
                if optimal.verdict.sound and not parts["feasible"].verdict.sound:
                    optimal.trusts, optimal.theorems = [], []
                    optimal.verdict, optimal.method = (
                        Verdict.UNDECIDED,
                        "nothing feasible is better, but the plan was not shown feasible",
                    )
        shown = "The plan " + ", ".join(f"{name} = {value}" for name, value in plan.items())
        says = {
            "feasible": "is feasible",
            "cost": f"{'earns' if posed.maximise else 'costs'} {objective}",
            "optimal": f"is within {100 * near:g}% of the optimum" if near else "is optimal",
        }
        for name, finding in parts.items():
            finding.statement = finding.reading = f"{shown} {says[name]}"
        return parts

    return Check(run)
