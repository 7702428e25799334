"""Corrections for a refuted equation that gives the value of a limit, an optimum or an expectation."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, permutations

from flexsym.core.claim import Claim, Reduction, varied
from flexsym.core.errors import InputError
from flexsym.core.finding import Repair
from flexsym.kernel.logic import eq, gt, lt
from flexsym.kernel.terms import ENDLESS, FALSE, ONE, RANGES, Node, sym
from flexsym.prover.deciding import decide, is_proved
from flexsym.prover.forms.closing import simplest
from flexsym.reductions.obligations import VALUED
from flexsym.repairs.search import rereader, search, whole_side
from flexsym.repairs.sides import Target
from flexsym.syntax.random_variables import STATISTICS
from flexsym.syntax.readings import is_latex

MOST_TRIED = 8  # assumptions that are put to the prover


def _value(claim: Claim, side: Node, effort: float) -> Claim | None:
    """The side's closed form, with the plain assumptions. It is what remains of a proof that the side equals itself."""
    with suppress(InputError):
        proofs = decide(claim.about(eq(side, side)), effort, thorough=False).reductions
        last = proofs[0] if proofs else None
        while isinstance(last, Reduction):
            if last.rule == "limit_is" and last.certificate[0] == side:
                return claim.about(next(value for value in last.certificate[1:] if value != FALSE))
            last = last.premises[-1]  # type: ignore[assignment]
        if last is not None and last.statement.op == "=":
            return Claim(last.statement.args[0], last.assumptions)
    return None


def value_repairs(claim: Claim, source: str | None, latex: bool | None, effort: float = 1) -> list[Repair]:
    """Small edits to the side that is a plain formula, or else the right formula in its place.

    >>> from flexsym.syntax.claims import read_claim
    >>> text = "limit((exp(r*T) - r*T - 1)/r^2, r, 0) = T^2"
    >>> value_repairs(read_claim(text).claims[0], text, False)[0].text
    'limit((exp(r*T) - r*T - 1)/r^2, r, 0) = T^2/2'
    """
    statement = claim.statement
    plain = [k for k, side in enumerate(statement.args) if not side.has(*VALUED, *STATISTICS, "derivative")]
    found = _value(claim, statement.args[1 - plain[0]], effort) if statement.op == "=" and len(plain) == 1 else None
    if found is None or not found.statement.free <= set(claim.names):
        return []
    (k,), latex = plain, bool(source and is_latex(source)) if latex is None else latex
    value = found.statement if found.statement in ENDLESS else simplest(found.statement, found.assume, effort)
    target = Target(
        statement,
        found.assume,
        lambda node: is_proved(claim.about(node), effort),
        source,
        latex,
        rereader(claim, source, latex),
        meaning=lambda node: value if node == statement.args[1 - k] else node,
        sides=(k,),
    )
    if value.has(*RANGES, "apply", "index"):
        return []
    edits = [] if {value, statement.args[k]} & set(ENDLESS) else search(target)
    return [edit for edit in edits if edit.guessed] or whole_side(target, k, value)


def _conditions(claim: Claim) -> Iterator[Node]:
    names = [sym(name) for name in sorted(claim.statement.free - varied(claim.statement))]
    yield from (gt(name) for name in names)
    yield from (compare(name, ONE) for compare in (lt, gt) for name in names if gt(name) in claim.assume)
    yield from (gt(a, b) for a, b in permutations(names, 2))


def value_needs(claim: Claim, effort: float = 1) -> list[str]:
    """A sign or an order of the parameters under which a refuted claim about a limit is proved.

    >>> from flexsym.syntax.claims import read_claim
    >>> value_needs(read_claim("limit(exp(-r*t), t, oo) = 0").claims[0])
    ['r > 0']
    """
    fresh = (condition for condition in _conditions(claim) if condition not in claim.assume)
    return next(([str(one)] for one in islice(fresh, MOST_TRIED) if is_proved(claim.given(one), effort / 2)), [])
