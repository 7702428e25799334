"""Decide one claim. One with a limit, an expectation, an optimum or a shape comes down to plain claims.

Most claims need neither SymPy nor NumPy, and take less time than either does to load. So the prover imports the modules
that use those only where it calls them.
"""

from __future__ import annotations

from contextlib import suppress

from flexsym.core.claim import Claim
from flexsym.core.errors import ContradictionError
from flexsym.core.finding import Finding, Verdict
from flexsym.prover.plain_claims import decide_plain


def decide(claim: Claim, effort: float = 1, thorough: bool = True) -> Finding:
    """`proved`, `refuted` or `undecided`. Raises ContradictionError if no point meets the assumptions."""
    claim = claim.bare
    if claim.is_plain and not claim.statement.has("~"):
        return decide_plain(claim, effort, thorough)
    from flexsym.prover.forms.dispatch import decide_with_forms

    return decide_with_forms(claim, effort, thorough)


def is_proved(claim: Claim, effort: float = 1) -> bool:
    with suppress(ContradictionError):
        return decide(claim, effort, thorough=False).verdict == Verdict.PROVED
    return False
