"""Whether a stationary point is a minimum or a maximum, and whether it is the optimum that the text asks for."""

from __future__ import annotations

import re
from contextlib import suppress

from flexsym.core.finding import Finding, Verdict
from flexsym.core.names import is_starred
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ZERO, Node, make, minus
from flexsym.manuscripts.algebra.quantities import family
from flexsym.manuscripts.diagnosis.proofs import Prover, Ranges
from flexsym.manuscripts.diagnosis.roots import range_left
from flexsym.manuscripts.diagnosis.rulings import Ruling
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.kinds.stationarity import Stationary
from flexsym.manuscripts.statements.manuscript import DISPLAY

_KINDS = {">": "minimum", "<": "maximum"}
_SOUGHT = {
    "minimum": re.compile(r"\b[Mm]inimi[sz]|\b(?:[Ii]ts|whose) minimum (?:is|lies|occurs) at"),
    "maximum": re.compile(r"\b[Mm]aximi[sz]|\b(?:[Ii]ts|whose) maximum (?:is|lies|occurs) at"),
}
_USUALLY_SOUGHT = {
    "minimum": re.compile(r"\bcost (?:\w+ ){0,4}is\W*$"),
    "maximum": re.compile(r"\b(?:profit|revenue|utility|welfare|payoff|surplus|benefit|income|saving)"),
}
_OF_THE_LAST = re.compile(
    r"imi[sz]\w+ (?:it|this|the above|over|with respect to|gives|yields)\b|imi[sz]ed (?:at|by|when)\W*$"
    r"|imum \w+ at\W*$"
)
_MAX_SIZE = 400  # nodes in a second derivative whose sign is sought
_SHARE = 0.2  # of the effort of a proof


def _sign_there(value: Node, trial: Trial, prover: Prover) -> str:
    """The sign of a formula at the stationary point, as ">" or "<", if that is proved; or ""."""
    for op in _KINDS:
        claim = trial.route.condition(Node(op, (value, ZERO)), trial.target, trial.system)
        if claim.size > _MAX_SIZE or claim.has("apply", "index", "opaque"):
            return ""
        values = trial.target.scope.points.value(claim.args[0])
        if not (values <= 0 if op == ">" else values >= 0).any():
            return op if prover.prove(trial, claim, _SHARE, Ranges.OWN).verdict == Verdict.PROVED else ""
    return ""


def _kind(trial: Trial, route: Stationary, prover: Prover) -> str:
    """Of the stationary point, if the sign of the second derivative there is proved; or ""."""
    return _KINDS.get(_sign_there(Node("diff", (route.equation.args[0],), route.variable), trial, prover), "")


def _is_a_saddle(trial: Trial, route: Stationary, other: str, prover: Prover) -> bool:
    """In the route's variable and another. A Lagrangian, which is linear in its multiplier, is meant to have one."""
    objective, own = route.steps[0].unknown, route.variable
    xx, yy, xy = (
        Node("diff", (Node("diff", (objective,), a),), b) for a, b in ((own, own), (other, other), (own, other))
    )
    if not all(_sign_there(second, trial, prover) for second in (xx, yy)):
        return False
    return _sign_there(minus(make("mul", xx, yy), make("mul", xy, xy)), trial, prover) == "<"


def _sought(trial: Trial, route: Stationary) -> list[str]:
    """The kinds of optimum that its own sentence asks for, or else the words that lead to its objective."""
    scope, objective = trial.target.scope, route.steps[0].fact
    words = scope.statement.before
    if any(pattern.search(words) for pattern in _SOUGHT.values()):
        words = words if scope.cited or _OF_THE_LAST.search(words) else ""
    elif objective.statement is not None and is_starred(family(trial.target.printed.args[0])):
        goal = objective.statement.goal
        words = f"{goal}imise" if goal in ("min", "max") else objective.statement.before.rpartition(DISPLAY)[2]
        if "optim" in scope.statement.before and not any(pattern.search(words) for pattern in _SOUGHT.values()):
            return [kind for kind, pattern in _USUALLY_SOUGHT.items() if pattern.search(words)]
    return [kind for kind, pattern in _SOUGHT.items() if pattern.search(words)]


def with_curvature(ruling: Ruling, prover: Prover) -> Ruling:
    """For an optimum in one or two variables that is given outright, or has a mark. Any other ruling stays as it is."""
    trial = ruling.trial
    if trial is None or not isinstance(trial.route, Stationary) or not ruling.finding.verdict.sound:
        return ruling
    route, kind = trial.route, ""
    others = [step.fact.place for step in route.steps if step.fact in route.extra]
    if len(others) == 1 and not route.origin and (sought := _sought(trial, route)):
        with suppress(GiveUp):
            if _is_a_saddle(trial, route, others[0], prover):
                method = f"it is a saddle point of {route.objective}, but the text asks for a {sought[0]}"
                ruling.finding = Finding(Verdict.UNDECIDED, method, suspect=True)
    alone = not route.origin and not others
    head = route.read(trial.target.printed, trial.target).args[0]
    if alone and (head.value == route.variable or route.variable in dict(route.renaming).values()):
        with suppress(GiveUp):
            kind = _kind(trial, route, prover)
        starred = is_starred(family(trial.target.printed.args[0]))
        if starred and (outside := range_left(trial, route.variable, prover)):
            method = f"it makes {route.objective} stationary, but lies outside the stated range {outside}"
            ruling.finding = Finding(Verdict.UNDECIDED, method, suspect=True)
            return ruling
    if not kind:
        return ruling
    sought = _sought(trial, route)
    if sought and kind not in sought:
        method = f"it is a local {kind} of {route.objective}, but the text asks for a {sought[0]}"
        ruling.finding = Finding(Verdict.UNDECIDED, method, suspect=True)
    else:
        sign = "positive" if kind == "minimum" else "negative"
        note = f"The second derivative there is {sign}, so it is a local {kind} in {route.variable}."
        ruling.finding.note = f"{note} {ruling.finding.note}".strip()
    return ruling
