"""Which earlier formula a sentence alludes to, by the words that described it."""

from __future__ import annotations

import re

from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.statements.manuscript import DISPLAY, Statement

_IDLE = frozenset(["which", "where", "there", "these", "those", "their", "given", "gives", "hence", "following"])
_OWNER = re.compile(r"\b([a-z]{4,})['’]s\b")
_WHOLE = re.compile(r"\b(?:joint|integrated|centrali[sz]ed|system|chain|channel)")
_KINDS = {
    "cost": re.compile(r"\bcosts?\b"),
    "profit": re.compile(r"\b(?:profit|payoff|earn)"),
    "revenue": re.compile(r"\brevenue"),
    "utility": re.compile(r"\butility"),
    "welfare": re.compile(r"\b(?:welfare|social|planner|surplus)"),
}
_AIM = re.compile(r"\b\w+-(?:max|min)imi[sz]\w+|\b(?:max|min)imi[sz](?:es|ing) (?:\S+ ){0,2}\w+|socially \w+")
_EFFICIENT = re.compile(r"\befficient|first[- ]best|under (?:perfect )?competition|competitive (?:equilibrium|outcome)")
_PER_TIME = re.compile(r"per unit (?:of )?time|per year|average|annual")


def _clause(statement: Statement | None) -> str:
    return statement.before.rpartition(DISPLAY)[2].lower() if statement else ""


def nouns_before(statement: Statement | None) -> set[str]:
    """The longer words of the clause that leads to a formula."""
    return set(re.findall("[a-z]{5,}", _clause(statement))) - _IDLE


def alludes_to(statement: Statement, one: Fact, other: Fact) -> bool:
    """Whether its clause has a word that described the one formula, and not the other."""
    return bool(nouns_before(statement) & nouns_before(one.statement) - nouns_before(other.statement))


def kinds_in(words: str) -> set[str]:
    """Whether they speak of a cost, a profit, a revenue, a utility or welfare."""
    return {kind for kind, pattern in _KINDS.items() if pattern.search(words)}


def kinds_of(fact: Fact) -> set[str]:
    return kinds_in(_clause(fact.statement))


def is_no_private_optimum(statement: Statement, objective: Fact) -> bool:
    """Whether the words speak of an efficient or a competitive outcome, and the objective is somebody's profit."""
    return bool(_EFFICIENT.search(_clause(statement))) and kinds_of(objective) == {"profit"}


def aims_at_another(statement: Statement, objective: Fact, others: list[Fact]) -> bool:
    """Whether the words say what is optimised, and the objective was described as something else."""
    said, described = _clause(statement), _clause(objective.statement)
    sought, kinds = kinds_in(" ".join(_AIM.findall(said))), kinds_in(described)
    if sought and kinds and sought.isdisjoint(kinds) and (sought != {"profit"} or any(map(kinds_of, others))):
        return True  # with no costs, the one function of a model may be called its revenue
    if _PER_TIME.search(said) and "per cycle" in described and not _PER_TIME.search(described):
        return True
    owners, spoken_of = set(_OWNER.findall(described)), set(_OWNER.findall(said))
    if not owners or owners & spoken_of:
        return False
    if _WHOLE.search(said) and not _WHOLE.search(described) and not spoken_of:
        return bool(others)
    return any(spoken_of.intersection(_OWNER.findall(_clause(other.statement))) for other in others)
