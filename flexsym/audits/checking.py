"""One claim, from the user's words to a finding. The proving happens in a worker, which can be stopped."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from flexsym.core.claim import Claim
from flexsym.core.errors import InputError
from flexsym.core.finding import Finding, Verdict
from flexsym.core.printing import to_latex
from flexsym.core.worker import SHARED, Stopped
from flexsym.kernel.terms import SHAPES
from flexsym.syntax.claims import read_claim

if TYPE_CHECKING:
    import sympy as sp

TIMEOUT = 10.0  # seconds of processor time for one claim, at effort 1
COMPOUND_TIMEOUT = 30.0  # for a limit, an expectation, an optimum or a shape, which comes down to several claims


def time_limit(effort: float, timeout: float | None, usual: float = TIMEOUT) -> float:
    for name, value in (("effort", effort), ("timeout", 1 if timeout is None else timeout)):
        if not isinstance(value, int | float) or not 0 < value < math.inf:
            raise InputError(f"{name} must be a positive number, not {value!r}")
    return usual * max(effort, 1) if timeout is None else timeout


def decided(claim: Claim, effort: float, limit: float) -> Finding:
    try:
        return SHARED.call("flexsym.prover.deciding:decide", claim, effort, limit=limit)  # type: ignore[no-any-return]
    except Stopped as error:
        finding = Finding(Verdict.UNDECIDED, str(error), str(claim.statement), latex=to_latex(claim.statement))
        finding.assume = [str(fact) for fact in claim.assume]
        return finding


def _is_simple_shape(claim: Claim) -> bool:
    """Whether it gives the shape of a plain function."""
    shape = claim.statement
    return shape.op in SHAPES and claim.about(shape.args[0]).is_plain


def check(
    claim: str | sp.Basic | bool,
    assume: Iterable[str | sp.Basic | bool] | str | sp.Basic = (),
    *,
    latex: bool | None = None,
    effort: float = 1,
    timeout: float | None = None,
    repair: bool = True,
) -> Finding:
    """Decide a claim, given as text, LaTeX or a SymPy relation: `proved`, `refuted` or `undecided`.

    A refuted claim comes with an exact witness and, with `repair`, with the assumption or the small edits that
    would make it true. Where the notation has two accepted meanings, a verdict must hold for both.

    >>> check("K*D/Q + h*Q/2 >= sqrt(2*K*D*h)", assume=["K, D, h, Q > 0"]).verdict
    'proved'
    """
    limit = time_limit(effort, timeout)
    reading = read_claim(claim, assume, latex)
    if not reading.claims[0].is_plain:
        limit = time_limit(effort, timeout, COMPOUND_TIMEOUT)
    finding, *others = (decided(meaning, effort, limit) for meaning in reading.claims)
    finding.statement = claim if isinstance(claim, str) else finding.reading
    finding.warnings = [*reading.warnings, *(f"{doubt}; each reading was checked" for doubt in reading.doubts)]
    finding.rest_on(others)
    if any(other.verdict != finding.verdict for other in others):
        outcomes = "; ".join(f"{one.reading} is {one.verdict}" for one in (finding, *others))
        finding.verdict, finding.method = Verdict.UNDECIDED, f"the verdict depends on the reading: {outcomes}"
        finding.witness, finding.sides, finding.trusts, finding.theorems, finding.reductions = {}, [], [], [], []
    usual, mend = reading.claims[0], repair and finding.verdict == Verdict.REFUTED
    if mend and (usual.is_plain or _is_simple_shape(usual)):
        with suppress(Stopped):
            finding.needs = SHARED.call("flexsym.repairs.assumptions:needs", usual, effort, limit=limit / 2)
    elif mend and usual.statement.has("limit"):
        with suppress(Stopped):
            finding.needs = SHARED.call("flexsym.repairs.true_values:value_needs", usual, effort, limit=limit / 2)
    if mend and (usual.is_plain or usual.statement.op == "="):
        with suppress(Stopped):
            search = "search:repairs" if usual.is_plain else "true_values:value_repairs"
            job = usual, claim if isinstance(claim, str) else None, latex, effort
            finding.suggest(SHARED.call(f"flexsym.repairs.{search}", *job, limit=limit / 2))
    return finding
