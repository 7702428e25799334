"""What is decided about one link, before the links are gathered into findings."""

from __future__ import annotations

from dataclasses import dataclass, field

from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import Node
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.statements.manuscript import Link

OWN_RESULT = 9  # the cost of a mend that is the route's own result, and no small edit


@dataclass(frozen=True)
class Mend:
    """An edit of a printed relation, after which a route fits."""

    link: Link
    printed: Node
    path: tuple[int, ...]  # it starts with the side
    new: Node
    edited: Node
    cost: float


@dataclass(eq=False)
class Ruling:
    finding: Finding
    trial: Trial | None = None  # the route that gives the link, or that it misses
    mends: list[Mend] = field(default_factory=list)  # proved, the likeliest first
    corrected: Node | None = None  # the relation that later formulas may be using instead
    inherits: Link | None = None
    sources: list[Fact] = field(default_factory=list)
    blames: Ruling | None = None  # an earlier link in which the slip lies, as it should now be ruled
    resumes: bool = False  # it follows from the corrected form of the link before
    rival: Mend | None = None  # an edit to a source that would do as well as its own

    @property
    def is_flagged(self) -> bool:
        return self.finding.faulty or self.finding.suspect

    @property
    def standing(self) -> Standing:
        if self.is_flagged or self.inherits is not None:
            return Standing.FAULTY
        if self.finding.verdict == Verdict.PREMISE:
            return Standing.GIVEN
        return Standing.PROVED if self.finding.verdict.sound else Standing.OPEN


def given(reason: str) -> Ruling:
    return Ruling(Finding(Verdict.PREMISE, reason))


def not_followed(reason: str, trial: Trial | None = None) -> Ruling:
    return Ruling(Finding(Verdict.UNDECIDED, f"not followed: {reason}"), trial)


def in_words(items: list[str]) -> str:
    """
    >>> in_words(["(3)", "(4)", "(5)"])
    '(3), (4) and (5)'
    """
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def source_words(facts: list[Fact]) -> str:
    places = []
    for fact in sorted(facts, key=lambda fact: (not fact.is_displayed, fact.position)):
        if fact.standing == Standing.CORRECTED:
            places.append(f"{fact.place} as corrected")
        elif fact.place:
            places.append(f"the approximation {fact.place}" if fact.approximate else fact.place)
    return in_words(list(dict.fromkeys(places)))


def route_words(trial: Trial) -> str:
    return trial.route.words(source_words(trial.route.sources))


def suspect(trial: Trial, mends: list[Mend], doubt: str) -> Ruling:
    """A near miss. The `doubt` says why it is not refuted, if it is asserted."""
    method = f"it does not fit as printed, but after one small edit it {route_words(trial)}"
    note = f"It is not refuted, since {doubt}." if doubt else ""
    finding = Finding(Verdict.UNDECIDED, method, suspect=True, note=note)
    return Ruling(finding, trial, mends, mends[0].edited, sources=trial.route.sources)
