"""What a proof of a step leaves open: a root that it drops, and a source that was itself not followed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ZERO, Node, make
from flexsym.manuscripts.algebra.quantities import QUANTITIES, contains, substituted
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.diagnosis.rulings import in_words
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.route import FromEquation


def _factors(node: Node) -> Iterator[Node]:
    for part in node.walk():
        if part.op in ("mul", "div"):
            yield from (arg for arg in part.args if arg.op == "add")


def dropped_root(trial: Trial) -> Node | None:
    """Another value that solves the equation, as x = a does where x(x - a) = b(x - a) is said to give x = b."""
    route, scope = trial.route, trial.target.scope
    if not isinstance(route, FromEquation):
        return None
    with suppress(GiveUp):
        printed, equation = route.camps(trial.target, trial.system)
        unknown = printed.args[0]
        if unknown.op not in QUANTITIES or contains(printed.args[1], unknown):
            return None
        for factor in [factor for factor in dict.fromkeys(_factors(equation)) if contains(factor, unknown)][:4]:
            root = scope.solved(make("=", factor, ZERO), unknown)
            if root is None or not (scope.points.value(root) > 0).any():
                continue
            fits = [scope.points.fit(substituted(node, unknown, root)) for node in (equation, printed)]
            if fits == [Fit.WHOLLY, Fit.NONE]:
                return factor
    return None


def unfollowed_among(sources: list[Fact]) -> list[str]:
    """The places of the steps that were not followed, and on which these facts rest."""
    found = [
        place for fact in sources for place in ([fact.place] if fact.standing == Standing.OPEN else fact.unfollowed)
    ]
    return list(dict.fromkeys(found))[-4:]


def reservations(trial: Trial) -> str:
    """A note for a step that is proved; or ""."""
    notes = []
    if (factor := dropped_root(trial)) is not None:
        notes.append(f"Its source also holds where {factor} = 0, and the step leaves that solution out.")
    if places := unfollowed_among(trial.route.sources):
        notes.append(f"It is only as sure as {in_words(places)}, which {'were' if places[1:] else 'was'} not followed.")
    return " ".join(notes)
