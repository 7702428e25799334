"""A link between two optima over the same decisions, which holds if their objectives are the same."""

from __future__ import annotations

from dataclasses import replace

from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import Node, make, minus, num, sym
from flexsym.manuscripts.algebra.quantities import is_optimal_place, is_optimal_value
from flexsym.manuscripts.context.cues import Derived
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.diagnosis.edit_kinds import PLAIN
from flexsym.manuscripts.diagnosis.equalities import Equality
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.roles import Role
from flexsym.manuscripts.diagnosis.rulings import Mend, Ruling, not_followed
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.route import Route, Target
from flexsym.manuscripts.statements.manuscript import Link
from flexsym.repairs.edits import replaced

_UNLIKE = "its two objectives are not shown to be the same"


def _in_the_link(mend: Mend, printed: Node) -> Mend:
    path = (mend.path[0], 0, *mend.path[1:])
    return replace(mend, printed=printed, path=path, edited=replaced(printed, path, mend.new))


def _holds_for_every_decision(ruling: Ruling, decisions: frozenset[str]) -> bool:
    """A route that solves for a decision, or puts in one value of it, says nothing of the others."""
    route = ruling.trial.route if ruling.trial else None
    if route is None or type(route) is not Route or route.renaming:
        return False
    return not any(step.unknown.value in decisions or step.fact.optimal for step in route.steps)


def _differ_by_a_constant(ruling: Ruling, decisions: frozenset[str]) -> bool:
    """Authors drop a term or a factor that no decision changes, as they may where only the best decision matters."""
    assert ruling.trial is not None
    points, sides = ruling.trial.target.scope.points, ruling.trial.claim.args
    doubled = {name: make("mul", num(2), sym(name)) for name in decisions}
    gaps = (minus(*sides), make("div", *sides))
    return any(points.fit(make("=", gap, gap.put(doubled))) == Fit.WHOLLY for gap in gaps)


def by_their_objectives(link: Link, scope: FormulaScope, prover: Prover) -> Ruling | None:
    """None unless both sides are such optima. Objectives that differ may share an optimum, so none is refuted."""
    printed = link.readings[0]
    left, right = printed.args
    if printed.op != "=" or not (is_optimal_value(left) or is_optimal_place(left)):
        return None
    if (left.op, left.value) != (right.op, right.value):
        return None
    target = Target(printed.with_args((left.args[0], right.args[0])), scope, opening=False, stands_alone=False)
    ruling = Equality(link, [target], Role(derived=Derived.SURELY), prover, (1, 0)).ruling()
    decisions = frozenset().union(*(arg.free for arg in left.args[1:]))
    if not _holds_for_every_decision(ruling, decisions):
        return not_followed(_UNLIKE)
    if ruling.finding.verdict.sound:
        ruling.finding.method = f"its two objectives are the same: that {ruling.finding.method}"
        return replace(ruling, trial=None)
    mends = [_in_the_link(mend, printed) for mend in ruling.mends if mend.cost <= PLAIN]
    if not ruling.is_flagged or not mends or _differ_by_a_constant(ruling, decisions):
        return not_followed(_UNLIKE)
    finding = Finding(Verdict.UNDECIDED, "its two objectives are the same only after one small edit", suspect=True)
    return Ruling(finding, None, mends, mends[0].edited, sources=ruling.sources)
