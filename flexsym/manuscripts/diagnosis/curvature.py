"""Whether a stationary point is a minimum or a maximum, and whether that is what its sentence asks for."""

from __future__ import annotations

import re
from contextlib import suppress

from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ZERO, Node
from flexsym.manuscripts.diagnosis.proofs import Prover, Ranges
from flexsym.manuscripts.diagnosis.rulings import Ruling
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.kinds.stationarity import Stationary

_KINDS = {">": "minimum", "<": "maximum"}
_SOUGHT = {"minimum": re.compile(r"\b[Mm]inimi[sz]"), "maximum": re.compile(r"\b[Mm]aximi[sz]")}
_OF_THE_LAST = re.compile(r"imi[sz]\w+ (?:it|this|the above|over|with respect to|gives|yields)\b")
_MAX_SIZE = 400  # nodes in a second derivative whose sign is sought
_SHARE = 0.2  # of the effort of a proof


def _kind(trial: Trial, route: Stationary, prover: Prover) -> str:
    """Of the stationary point, if the sign of the second derivative there is proved; or ""."""
    second = Node("diff", (route.equation.args[0],), route.variable)
    for op, kind in _KINDS.items():
        claim = route.condition(Node(op, (second, ZERO)), trial.target, trial.system)
        if claim.size > _MAX_SIZE or claim.has("apply", "index", "opaque"):
            return ""
        values = trial.target.scope.points.value(claim.args[0])
        if not (values <= 0 if op == ">" else values >= 0).any():
            found = prover.prove(trial, claim, _SHARE, Ranges.OWN)
            return kind if found.verdict == Verdict.PROVED else ""
    return ""


def with_curvature(ruling: Ruling, prover: Prover) -> Ruling:
    """For an optimum in one variable that is given outright. Any other ruling stays as it is."""
    trial = ruling.trial
    if trial is None or not isinstance(trial.route, Stationary) or not ruling.finding.verdict.sound:
        return ruling
    route, kind = trial.route, ""
    alone = not route.origin and not any(step.fact in route.extra for step in route.steps)
    if alone and route.read(trial.target.printed, trial.target).args[0].value == route.variable:
        with suppress(GiveUp):
            kind = _kind(trial, route, prover)
    if not kind:
        return ruling
    sought = [name for name, words in _SOUGHT.items() if words.search(trial.target.scope.statement.before)]
    points_back = trial.target.scope.cited or _OF_THE_LAST.search(trial.target.scope.statement.before)
    if sought and kind not in sought and points_back:
        method = f"it is a local {kind} of {route.objective}, but its sentence asks for a {sought[0]}"
        ruling.finding = Finding(Verdict.UNDECIDED, method, suspect=True)
    else:
        sign = "positive" if kind == "minimum" else "negative"
        note = f"The second derivative there is {sign}, so it is a local {kind} in {route.variable}."
        ruling.finding.note = f"{note} {ruling.finding.note}".strip()
    return ruling
