"""Find a route that gives a link, and prove it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest

from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import Node
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family, quantities
from flexsym.manuscripts.diagnosis.intentions import ignores_a_citation, is_ruled_out, mistakes_its_subject, outdated_by
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.provisos import proviso_of
from flexsym.manuscripts.diagnosis.reservations import cancelled_factor, claims_every_solution, reservations
from flexsym.manuscripts.diagnosis.rulings import Ruling, route_words
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.exploration import Exploration, Trial
from flexsym.manuscripts.routes.route import Target

_PROOFS = 3  # routes that fit and are put to the prover
_SIFTED = 10  # routes that miss, in which the quantities that cancel are sought
_AFTER_A_FAULT = 40  # further routes that are tested for a sound one, once a link is seen to follow from a fault


@dataclass
class Search:
    """How the search for a route to one link ended."""

    ruling: Ruling | None = None  # if a route was proved
    unproved: list[tuple[Trial, Finding]] = field(default_factory=list)  # routes that seem to fit
    missed: list[Trial] = field(default_factory=list)  # and those that do not
    mistaken: Trial | None = None  # the first that fits, but is about another function or case than the text means


def _idle_stranger(trial: Trial) -> str:
    """A name that stands nowhere else, and whose value makes no difference to a derived link; or ""."""
    relation, uses = trial.route.read(trial.target.printed, trial.target), trial.target.scope.symbols.uses
    known = frozenset().union(*(families(fact.relation) for fact in trial.route.sources))
    known = known.union(*map(families, trial.route.premises()), trial.target.scope.symbols.densities.values())
    named = [family(quantity) for quantity in quantities(relation) if quantity.op != "opaque"]
    written = [family(part) for part in relation.walk() if part.op in QUANTITIES]
    if (
        len(trial.target.scope.statement.links) > 1
        or not known
        or relation.args[0].op in QUANTITIES
        or relation.args[0].op in ("matrix", "det", "abs")
        or relation.op != "="
    ):
        return ""
    return next((name for name in named if name not in known and uses[name] == written.count(name) == 1), "")


def _objection(trial: Trial) -> str:
    """Why a link that the route gives is a suspect all the same, as the end of a sentence; or ""."""
    if stranger := _idle_stranger(trial):
        return f" whatever {stranger} is, but {stranger} stands nowhere else"
    if (newer := outdated_by(trial)) is not None:
        return f", but {newer.place} has since given {newer.relation.args[0]} another formula"
    return f", but {trial.route.objection}" if trial.route.objection else ""


def proved(trial: Trial, finding: Finding, factor: Node | None = None) -> Ruling:
    """A link that follows from a fault as it is printed inherits that fault, and is not shown as right."""
    if objection := _objection(trial):
        finding = Finding(Verdict.UNDECIDED, f"it {route_words(trial)}{objection}", suspect=True)
        return Ruling(finding, trial, sources=trial.route.sources)
    finding.method = f"{route_words(trial)} ({finding.method})"
    finding.note = f"{finding.note} {reservations(trial, factor)}".strip()
    ruling = Ruling(finding, trial, sources=trial.route.sources)
    if trial.faults:
        ruling.inherits = trial.faults[0].fault
    return ruling


def _interleaved(targets: list[Target], budget: int) -> Iterator[Trial]:
    searches = [Exploration(target).trials(budget if k == 0 else budget // 2) for k, target in enumerate(targets)]
    return (trial for trials in zip_longest(*searches) for trial in trials if trial is not None)


def follow(targets: list[Target], source: str, prover: Prover, budget: int, share: float = 1) -> Search:
    """`targets` are the link's readings, the usual one first."""
    search, seen, left = Search(), set(), None
    points = targets[0].scope.points
    for trial in _interleaved(targets, budget):
        if left is not None and (left := left - 1) < 0:
            break
        if is_ruled_out(trial):
            if search.mistaken is None and trial.fit == Fit.WHOLLY and mistakes_its_subject(trial):
                search.mistaken = trial
            continue
        if trial.fit == Fit.NONE:
            search.missed.append(trial)
            continue
        if search.ruling is not None and trial.faults:
            continue
        if trial.fit == Fit.WHOLLY and (len(trial.route.steps) > 2 or search.unproved):
            shorter = trial.pruned(trial.target.printed)
            trial = trial if ignores_a_citation(shorter) else shorter
        trial = trial.forwards()
        key = trial.claim, bool(trial.faults)
        if search.unproved and trial.fit == Fit.WHOLLY and left is None:
            left = _AFTER_A_FAULT // 2
        if key in seen or len(search.unproved) >= (_PROOFS if trial.fit == Fit.PARTLY else 2 * _PROOFS):
            continue
        seen.add(key)
        if proviso := proviso_of(trial, source):
            search.unproved.append((trial, Finding(Verdict.UNDECIDED, proviso)))
            continue
        with suppress(GiveUp):
            finding = prover.prove(trial, trial.claim, share)
            if finding.verdict != Verdict.PROVED:
                search.unproved.append((trial, finding))
                if sum(other.fit == Fit.WHOLLY for other, _ in search.unproved) >= _PROOFS - 1:
                    break
                continue
            factor = cancelled_factor(trial, prover)
            if factor is not None and claims_every_solution(trial):
                reason = f"the step cancels {factor}, which may be 0"
                search.unproved.append((trial, Finding(Verdict.UNDECIDED, reason)))
                break
            search.ruling = proved(trial, finding, factor)
            if not trial.faults:
                break
            left = _AFTER_A_FAULT
    if search.ruling is None or search.ruling.sources:
        plausible = (trial for trial in search.missed if len(trial.odd) <= 2 or points.is_testable(trial.claim))
        search.missed = [t for t in _distinct(list(plausible)) if not t.odd or points.is_testable(t.claim)]
    return search


def _distinct(trials: list[Trial]) -> list[Trial]:
    """The likeliest first, and one of those that give the same values."""
    found: dict[tuple[int, bytes], Trial] = {}
    for trial in sorted(trials, key=lambda trial: trial.score)[:40]:
        found.setdefault((id(trial.target), trial.target.scope.points.fingerprint(trial.claim)), trial)
    distinct = list(found.values())
    likeliest = [trial.without_idle_quantities() for trial in distinct[:_SIFTED]]
    return sorted(likeliest, key=lambda trial: trial.score) + distinct[_SIFTED:]
