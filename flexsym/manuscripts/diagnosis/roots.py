"""Whether a printed root of an equation is the one that the text asks for."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from flexsym.core import names
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import INEQUALITIES, NEGATION, ZERO, Node, make, minus, num
from flexsym.manuscripts.context.ledger import Range
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.diagnosis.proofs import Prover, Ranges
from flexsym.manuscripts.diagnosis.rulings import Ruling, route_words
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.route import FromEquation
from flexsym.manuscripts.statements.manuscript import DISPLAY

_SHARE = 0.2  # of the effort of a proof
_CHOICE = re.compile(r"\b(positive|negative|larger|greater|smaller) (?:root|solution)\b")
_IMPOSING = re.compile(r"\b(?:subject to|under the constraints?)\b")
_AMOUNTS = ("Q", "q", "T", "p", "P")  # lots, times and prices, of which no text picks a negative root in silence


def _is_imposed(item: Range, scope: FormulaScope) -> bool:
    return bool(_IMPOSING.search(item.sentence.words)) and not scope.cues.unconstrained


def range_left(trial: Trial, name: str, prover: Prover) -> Node | None:
    """A range of this name that the text assumes or imposes, and in which the printed value is proved never to lie."""
    scope, route = trial.target.scope, trial.route
    if scope.statement.twin or not _is_the_only_root(scope):
        return None
    stated = [item.relation for item in scope.ranges([name]) if item.assumed or _is_imposed(item, scope)]
    for relation in (relation for relation in stated if relation.op in INEQUALITIES):
        with suppress(GiveUp):
            claim = route.condition(make(NEGATION[relation.op], *relation.args), trial.target, trial.system)
            seems_so = not claim.has("apply", "index", "opaque") and scope.points.value(claim).all()
            if seems_so and prover.prove(trial, claim, _SHARE, Ranges.OWN).verdict == Verdict.PROVED:
                return relation
    return None


def _is_the_only_root(scope: FormulaScope) -> bool:
    """Whether its sentence gives no other value, and does not go on to reject this one."""
    shown = [other for other in scope.sentence.statements if other.display is not None]
    return len(shown) == 1 and not re.search(r"\b(?:reject|discard|infeasible|other root)", scope.sentence.words)


def _is_below(one: Node, other: Node, scope: FormulaScope) -> bool:
    gaps = scope.points.value(other) - scope.points.value(one)
    gaps = gaps[np.isfinite(gaps)]
    return gaps.size > 2 and bool((gaps > 0).all())


def _other_root(trial: Trial, route: FromEquation) -> Node | None:
    """The printed value with the other sign of its square root, or else its partner as a root of a quadratic."""
    head, value = route.camps(trial.target, trial.system)[0].bare.args
    equation = trial.system(route.equation)
    other = value.rewrite(lambda part: make("neg", part) if part.op == "sqrt" else part)
    if other == value:
        first = slope(minus(*equation.args), head.value)
        step = make("div", make("mul", num(2), first), slope(first, head.value))
        other = minus(value, step.put({head.value: value}))
    return other if trial.target.scope.points.fit(equation.put({head.value: other})) != Fit.NONE else None


def _wrong_choice(trial: Trial, route: FromEquation) -> str:
    """What the root should be and is not, if the other root is; or ""."""
    scope = trial.target.scope
    head = trial.target.printed.args[0]
    if scope.statement.twin or not _is_the_only_root(scope):
        return ""
    with suppress(GiveUp):
        said = _CHOICE.findall(scope.statement.before.rpartition(DISPLAY)[2])
        usual = head.op == "sym" and names.split(head.value)[0] in _AMOUNTS and scope.is_positive(head)
        choice = said[-1] if said else "positive" if usual else ""
        if not choice or (other := _other_root(trial, route)) is None:
            return ""
        value = route.camps(trial.target, trial.system)[0].args[1]
        if choice in ("positive", "negative"):
            low, high = (value, other) if choice == "positive" else (other, value)
            return choice if _is_below(low, ZERO, scope) and _is_below(ZERO, high, scope) else ""
        low, high = (other, value) if choice == "smaller" else (value, other)
        return choice if _is_below(low, high, scope) else ""
    return ""


def with_its_root(ruling: Ruling, prover: Prover) -> Ruling:
    """The wrong one of several roots is a suspect. Any other ruling stays as it is."""
    trial = ruling.trial
    if trial is None or not isinstance(trial.route, FromEquation) or not ruling.finding.verdict.sound:
        return ruling
    head = trial.route.read(trial.target.printed, trial.target).args[0]
    if head.op != "sym":
        return ruling
    solved = type(trial.route) is not FromEquation or trial.route.pivot == head
    if choice := _wrong_choice(trial, trial.route):
        objection = f"the other root is the {choice} one"
    elif not solved and (outside := range_left(trial, head.value, prover)):
        objection = f"lies outside the stated range {outside}"
    else:
        return ruling
    ruling.finding = Finding(Verdict.UNDECIDED, f"it {route_words(trial)}, but {objection}", suspect=True)
    return ruling
