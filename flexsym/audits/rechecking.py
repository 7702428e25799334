"""Check a saved proof again, with no search and no SymPy."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from flint import ctx

from flexsym.core.claim import Reduction
from flexsym.core.worker import SHARED, Stopped
from flexsym.core.z3_process import is_unsatisfiable
from flexsym.kernel.budget import Budget, GiveUp, Rejected
from flexsym.kernel.checker import Theorem, check
from flexsym.kernel.laws import require
from flexsym.kernel.terms import Node
from flexsym.reductions.joining import meets, outcome_of, reduced
from flexsym.reductions.obligations import Domain, Obligation
from flexsym.syntax.exact_text import exact_text
from flexsym.syntax.proof_files import Entry, read_entry, read_join

TIMEOUT = 60.0  # seconds of processor time for one proof, at effort 1
_LONGEST_REASON = 300


def _theorem(entry: Entry, effort: float) -> Theorem:
    saved, unsatisfiable = read_entry(entry), partial(is_unsatisfiable, budget=Budget(effort))
    with ctx.workprec(128):
        return check(saved.claim, saved.assume, saved.where, saved.proof, unsatisfiable, Budget(20 * effort))


def flaw_here(entry: Entry, effort: float = 1) -> str:
    """Why the proof does not prove just what the entry says, or "" if it does."""
    try:
        theorem = _theorem(entry, effort)
    except Rejected as error:
        return f"the kernel stopped at {error}"[:_LONGEST_REASON]
    if set(theorem.trusts) != set(entry["trusts"]):
        used = "; ".join(theorem.trusts) or "nothing beyond the kernel"
        return f"the trusts that it lists are not those of its proof, which trusts {used}"
    return ""


def flaw(entry: Entry, effort: float, limit: float) -> str:
    """The same in a worker, which is stopped after `limit` seconds."""
    try:
        return str(SHARED.call(f"{__name__}:flaw_here", entry, effort, limit=limit))
    except Stopped as error:
        return f"it could not be checked: {error}"[:_LONGEST_REASON]


def _rebuilt(
    wanted: Obligation, rules: Iterator[tuple[str, list[Node]] | None], theorems: list[Theorem]
) -> Theorem | Reduction:
    if (step := next(rules, None)) is not None:
        premises = [_rebuilt(part, rules, theorems) for part in outcome_of(wanted.claim, *step).obligations]
        return reduced(wanted.claim, *step, premises)
    fitting = [theorem for theorem in theorems if meets(theorem, wanted)]
    require(fitting, f"no verified proof with this id shows {wanted.claim.statement}")
    return min(fitting, key=lambda theorem: len(theorem.where) + len(theorem.trusts))


def joined_here(join: Entry, entries: list[Entry], effort: float = 1) -> dict[str, Any]:
    """The `where` and the `trusts` of a claim that follows from these verified entries, or the `reason` why not."""
    claim, rules = read_join(join)
    try:
        whole = _rebuilt(Obligation(claim, Domain.KEPT), iter(rules), [_theorem(entry, effort) for entry in entries])
    except (GiveUp, ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        return {"reason": f"the rules stopped: {error}"[:_LONGEST_REASON]}
    return {"where": list(map(exact_text, whole.where)), "trusts": list(whole.trusts), "reason": ""}


def joined(join: Entry, entries: list[Entry], effort: float, limit: float) -> dict[str, Any]:
    """The same in a worker."""
    try:
        return dict(SHARED.call(f"{__name__}:joined_here", join, entries, effort, limit=limit))
    except Stopped as error:
        return {"reason": f"it could not be checked: {error}"[:_LONGEST_REASON]}
