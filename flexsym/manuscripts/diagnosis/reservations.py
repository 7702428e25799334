"""What a proof of a step leaves open: a factor that it cancels, and a source that was itself not followed."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

from flexsym.core.finding import Verdict
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ZERO, Node, make, minus
from flexsym.manuscripts.algebra.factorisation import numerator_factors
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family, quantities, substituted
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.rulings import in_words
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.kinds.dynamics import Solving
from flexsym.manuscripts.routes.kinds.rearrangements import Equating
from flexsym.manuscripts.routes.route import FromEquation, Route

_CHOOSING = re.compile(
    r"\b(?:roots?|(?:a|one|another|other|two|both) solutions?|solutions|one of|either|non-?(?:trivial|zero)|interior"
    r"|admissible|feasible|relevant|reject\w*|discard\w*|rul(?:e[sd]?|ing) out)\b",
    re.IGNORECASE,
)


def _may_be_zero(quantity: Node, scope: FormulaScope) -> bool:
    """Whether the text says `x >= 0`, and nowhere `x > 0`."""
    stated = [
        *scope.statement.assumed,
        *scope.conditions,
        *(item.relation for item in scope.ranges([family(quantity)])),
    ]
    signs = {relation.op for relation in stated if set(relation.args) == {quantity, ZERO}}
    return bool(signs & {">=", "<="}) and not signs & {">", "<", "!="}


def _leaves_the_step_false(factor: Node, printed: Node, trial: Trial) -> bool:
    """Whether a factor has admissible zeros, at which the printed equation is defined and does not hold."""
    scope, points = trial.target.scope, trial.target.scope.points
    if factor.op in QUANTITIES:
        roots = [(factor, ZERO)] if _may_be_zero(factor, scope) else []
    else:
        values = ((quantity, scope.solved(make("=", factor, ZERO), quantity)) for quantity in quantities(factor))
        roots = [(q, value) for q, value in values if value is not None and (points.value(value) > 0).any()]
    for quantity, value in roots[:1]:
        there = substituted(printed, quantity, value)
        poles = [part.args[1] for part in there.walk() if part.op == "div"]
        if all(points.fit(make("=", pole, ZERO)) == Fit.NONE for pole in poles):
            return points.is_testable(there) and points.fit(there) == Fit.NONE
    return False


def cancelled_factor(trial: Trial, prover: Prover) -> Node | None:
    """One that may be 0, as x - a may where x(x - a) = b(x - a) is said to give x = b."""
    route = trial.route
    if not isinstance(route, FromEquation) or trial.target.printed.op != "=":
        return None
    unsolved = replace(trial, route=Route(steps=route.steps, renaming=route.renaming))
    with suppress(GiveUp):
        printed, equation = route.camps(trial.target, trial.system)
        factors = numerator_factors(minus(*equation.args))
        for factor in factors if len(factors) > 1 else ():
            if not _leaves_the_step_false(factor, printed, trial):
                continue
            if (
                factor.op in QUANTITIES
                or prover.prove(unsolved, make("!=", factor, ZERO), 0.3).verdict != Verdict.PROVED
            ):
                return factor
    return None


def claims_every_solution(trial: Trial) -> bool:
    """Whether the step is put as a consequence of its equation, and not as one of its solutions."""
    scope = trial.target.scope
    statement, head = scope.statement, trial.target.printed.args[0]
    others = (other.links[0].readings for other in scope.sentence.statements if other is not statement)
    listed = any(readings and readings[0].op == "=" and readings[0].args[0] == head for readings in others)
    chosen = _CHOOSING.search(scope.sentence.words) or statement.twin or (listed and head.op in QUANTITIES)
    return type(trial.route) in (FromEquation, Equating) and not chosen


def unfollowed_among(sources: list[Fact]) -> list[str]:
    """The places of the steps that were not followed, and on which these facts rest."""
    found = [
        place for fact in sources for place in ([fact.place] if fact.standing == Standing.OPEN else fact.unfollowed)
    ]
    return list(dict.fromkeys(found))[-4:]


def reservations(trial: Trial, factor: Node | None) -> str:
    """A note for a step that is proved, and may have cancelled a factor; or ""."""
    notes = []
    if factor is not None:
        notes.append(f"Its source also holds where {factor} = 0, and the step leaves that solution out.")
    unbounded = isinstance(trial.route, Solving) and not trial.route.boundary
    if unbounded and family(trial.target.relation.args[0]) not in families(trial.target.relation.args[1]):
        notes.append("No formula gives it a boundary condition, so none was checked.")
    if places := unfollowed_among(trial.route.sources):
        notes.append(f"It is only as sure as {in_words(places)}, which {'were' if places[1:] else 'was'} not followed.")
    return " ".join(notes)
