"""A formula for one firm, good or period that was copied from that for another, with one label left unchanged."""

from __future__ import annotations

from collections.abc import Iterator

from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import ZERO, Node
from flexsym.manuscripts.algebra.exchanges import PAIRS, Exchange, label_on, relabelled
from flexsym.manuscripts.context.facts import Standing
from flexsym.manuscripts.context.inquiries import query
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.diagnosis.rulings import Mend, Ruling
from flexsym.manuscripts.statements.manuscript import Link
from flexsym.repairs.edits import flattened, places, replaced

_NEAR = 4  # statements


def _shape(node: Node) -> object:
    """The same for formulas that differ only in the order of their terms, their factors or their calls' arguments."""
    return flattened(node.rewrite(lambda p: p.with_args(sorted(p.args, key=str)) if p.op == "apply" else p))


def _mends(link: Link, earlier: Node, exchange: Exchange) -> Iterator[Mend]:
    """The change of one label that makes the link the mirror image of the earlier formula, where the others show it."""
    printed = link.readings[0]
    labelled = [(path, part) for path, part, _ in places(printed) if label_on(part) in exchange]
    if len(labelled) < 3:
        return
    mirrored = _shape(earlier.rewrite(lambda part: relabelled(part, exchange)))
    shared = printed.args[1] != ZERO and _shape(printed.args[1]) == _shape(earlier.args[1])
    if shared or _shape(printed) in (mirrored, _shape(earlier)):
        return
    for path, part in labelled:
        new = relabelled(part, exchange)
        edited = replaced(printed, path, new)
        if _shape(edited) == mirrored:
            yield Mend(link, printed, path, new, edited, 1)


@query
def miscopied(link: Link, scope: FormulaScope) -> Ruling | None:
    """A suspect, as π_2 = (p - c_1) q_2 is after π_1 = (p - c_1) q_1."""
    if not link.readings or link.readings[0].op != "=" or scope.cues.departing:
        return None
    for fact in reversed(scope.ledger.recent):
        near = scope.ledger.position - fact.position <= _NEAR
        if not near or fact.link is None or fact.standing in (Standing.FAULTY, Standing.CORRECTED):
            continue
        if fact.link.readings[0].size != link.readings[0].size:
            continue
        for one, other in PAIRS:
            for mend in _mends(link, fact.link.readings[0], {one: other, other: one}):
                method = f"it is {fact.place} with the labels {one} and {other} exchanged, apart from one of them"
                return Ruling(
                    Finding(Verdict.UNDECIDED, method, suspect=True), None, [mend], mend.edited, sources=[fact]
                )
    return None
