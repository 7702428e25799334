"""Which earlier formula a sentence alludes to, by the words that described it."""

from __future__ import annotations

import re

from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.statements.manuscript import DISPLAY, Statement

_IDLE = frozenset(["which", "where", "there", "these", "those", "their", "given", "gives", "hence", "following"])


def nouns_before(statement: Statement | None) -> set[str]:
    """The longer words of the clause that leads to a formula."""
    clause = statement.before.rpartition(DISPLAY)[2] if statement else ""
    return set(re.findall("[a-z]{5,}", clause.lower())) - _IDLE


def alludes_to(statement: Statement, one: Fact, other: Fact) -> bool:
    """Whether its clause has a word that described the one formula, and not the other."""
    return bool(nouns_before(statement) & nouns_before(one.statement) - nouns_before(other.statement))
