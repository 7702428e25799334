"""A result that is proved once, and cited wherever a later argument needs it."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import replace
from typing import Any

from flexsym.auditing.arguments import as_check
from flexsym.auditing.trial import Check, Trial
from flexsym.core.finding import Finding, Verdict


def cited(statement: Any) -> Check:
    """`statement`, judged under the paper's standing assumptions alone, whatever the entry that cites it assumes.

    A proof therefore holds in every entry. A witness may break an entry's own assumptions, so it refutes only in an
    entry that has none.
    """
    known: dict[tuple[Any, ...], Finding] = {}

    def run(trial: Trial) -> Finding:
        key = trial.effort, trial.standing
        if key not in known:
            known[key] = as_check(statement).whole(replace(trial, given=(), at={}))
        if known[key].faulty and (trial.given or trial.at):
            return Finding(Verdict.UNDECIDED, f"the cited result fails in general, at {known[key].witness}")
        return deepcopy(known[key])

    return Check(run)
