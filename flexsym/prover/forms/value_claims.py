"""Decide a claim about limits, optima or derivatives of any order: put in one value at a time, the innermost first.

Where no value is found for all the parameters at once, one may still be found at a point, and refute the claim there.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from flexsym.core.claim import Claim, varied
from flexsym.core.errors import ContradictionError
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.logic import both, ge
from flexsym.kernel.opening import assumed_facts, whole_names
from flexsym.kernel.terms import BINDERS, FALSE, Node, num, sym
from flexsym.prover.conditions import describe, interior
from flexsym.prover.cross_checks import EMPTY
from flexsym.prover.forms.closing import with_closed_form
from flexsym.prover.forms.deciders import Decider, is_proof, is_settled
from flexsym.prover.forms.limit_values import by_limit
from flexsym.prover.forms.optimum_values import by_formula, somewhere, without_formula
from flexsym.prover.strategy import new_prover
from flexsym.prover.witnesses.confirming import shown
from flexsym.prover.witnesses.points import Sampler
from flexsym.reductions.obligations import VALUED, facts_around, with_range
from flexsym.reductions.value_rules import derivative_is, of_known_order, parameter_domain, where_defined

MOST_POINTS = 5
FIRST_ORDERS = range(4, -1, -1)  # the values at which an induction on the order of a derivative may start


def innermost(statement: Node) -> list[Node]:
    forms = (part for part in statement.walk() if part.op in VALUED)
    return list(dict.fromkeys(form for form in forms if not any(arg.has(*VALUED) for arg in form.args)))


def _is_needed(node: Node, form: Node) -> bool:
    """Whether the statement is false where the form has no value: it stands under no condition and no binder."""
    if node == form:
        return True
    return node.op not in ("or", "not", "cases", "diff", *BINDERS) and any(_is_needed(arg, form) for arg in node.args)


def parameter_conditions(claim: Claim) -> list[Node]:
    """What the parameters must meet for the claim to be defined, beyond the assumptions."""
    prover = new_prover(Budget(), assumed_facts(claim.assume))
    return [condition for condition in parameter_domain(claim) if not prover.holds(condition)]


def _by_order(claim: Claim, derivative: Node, decider: Decider) -> Finding | None:
    """By induction, with the other side of an equation as the value."""
    order = derivative.args[2]
    if not order.free:
        return decider.follow(claim, of_known_order)
    if claim.statement.op != "=" or derivative not in claim.statement.args or len(order.free) > 1:
        return None
    n, value = sym(*order.free), next((side for side in claim.statement.args if side != derivative), derivative)
    prover = new_prover(Budget(decider.effort), assumed_facts(claim.assume))
    first = next((k for k in FIRST_ORDERS if prover.holds(ge(n, k))), None)
    if first is None or not claim.about(value).is_plain:
        return None
    return decider.suffices(claim, derivative_is, derivative, n, num(first), value, method="induction on the order")


def _attempts(claim: Claim, decider: Decider) -> Iterator[Finding | None]:
    if derivative := next((part for part in claim.statement.walk() if part.op == "derivative"), None):
        yield _by_order(claim, derivative, decider)
        return
    forms = innermost(claim.statement)
    for form in forms:
        facts_around(claim, form)  # which says why, if it cannot be given a value
    optima = [form for form in forms if form.op != "limit"]
    yield with_closed_form(claim, (with_range(form.args[0])[0] for form in optima), decider)
    for form in forms:
        if form.op == "limit":
            yield by_limit(claim, form, decider, _is_needed(claim.statement, form))
        else:
            yield by_formula(claim, form, decider)
    for form in optima:
        yield without_formula(claim, form, decider, _is_needed(claim.statement, form))
    for form in optima:
        yield somewhere(claim, form, decider)


def _by_values(claim: Claim, decider: Decider) -> Finding | None:
    return next((finding for finding in _attempts(claim, decider) if finding is not None), None)


def _points(claim: Claim, decider: Decider) -> Iterator[dict[str, Node]]:
    """Values for the parameters. The variable of a derivative keeps its name, unless it has the order to give."""
    moving = varied(claim.statement) | {part.value for part in claim.statement.walk() if part.op == "diff"}
    orders = {name for part in claim.statement.walk() if part.op == "derivative" for name in part.args[2].free}
    if orders:
        whole = sorted(orders & whole_names(claim.assume))
        yield from (dict.fromkeys(whole, num(k)) for k in range(7) if whole)
    elif not varied(claim.statement) & claim.statement.free:
        for point in Sampler(claim, Budget(decider.effort)).simple(MOST_POINTS):
            yield {name: value for name, value in point.items() if name not in moving}


def _at_a_point(claim: Claim, decider: Decider) -> Finding | None:
    hasty = replace(decider, effort=decider.effort / 2, thorough=False)
    for fixed in filter(None, _points(claim, decider)):
        settled = [fact for fact in claim.assume if fact.free and fact.free <= fixed.keys()]
        facts = tuple(fact.put(fixed) for fact in claim.assume if fact not in settled)
        with suppress(GiveUp, ContradictionError):
            met = hasty.plain(Claim(both(*settled).put(fixed)))
            finding = (
                hasty.decide(Claim(claim.statement.put(fixed), facts)) if is_proof(met) and not met.where else None
            )
            if finding is not None and finding.verdict == Verdict.REFUTED:
                finding.witness = {name: shown(fixed[name]) for name in sorted(fixed)} | finding.witness
                finding.rest_on([met])
                return finding
    return None


def _where_defined(claim: Claim, conditions: list[Node], decider: Decider) -> Finding:
    finding = decider.follow(claim, where_defined, *conditions)
    if finding is None:
        return Finding(Verdict.UNDECIDED, EMPTY)
    inside = [interior(condition) for condition in conditions if not condition.has("forall")]
    if (
        is_proof(finding)
        and decider.points
        and decider.plain(claim.given(*inside).about(FALSE)).verdict != Verdict.REFUTED
    ):
        finding = Finding(Verdict.UNDECIDED, EMPTY)
    finding.where = list(map(describe, conditions))
    return finding


def decide_with_values(claim: Claim, decider: Decider) -> Finding:
    if conditions := [condition for condition in parameter_conditions(claim) if condition not in claim.assume]:
        return _where_defined(claim, conditions, decider)
    finding = _by_values(claim, decider)
    has_order = claim.statement.has("derivative")
    if not is_settled(finding) and decider.points and (decider.thorough or has_order):
        at_a_point = _at_a_point(claim, decider)
        finding = finding if at_a_point is None else at_a_point
    if finding is None:
        missing = "formula for the derivative" if has_order else "value of the limit or the optimum"
        return Finding(Verdict.UNDECIDED, f"no {missing} was proved")
    if finding.verdict == Verdict.REFUTED and not finding.method.startswith("an exact witness, at which"):
        idle = varied(claim.statement) - claim.statement.free
        finding.witness = {name: value for name, value in finding.witness.items() if name not in idle}
    return finding
