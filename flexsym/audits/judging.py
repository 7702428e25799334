"""Judge one entry of a paper: its verdict, the assumption that rescues it, and the earlier fault that explains it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from flexsym.audits.arguments import as_check
from flexsym.audits.paper import Entry, Paper
from flexsym.audits.paper_scope import Check, PaperScope
from flexsym.core.errors import FlexsymError
from flexsym.core.finding import Finding, Verdict
from flexsym.core.registry import load_paper
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import Node


def _parts(check: Check, scope: PaperScope) -> dict[str, Finding]:
    try:
        return check.parts(scope)
    except (FlexsymError, GiveUp) as error:
        return {"": Finding(Verdict.UNDECIDED, f"could not be checked: {error}")}


def _sound(check: Check, scope: PaperScope, part: str) -> list[Finding]:
    """The findings on this part if all of them are sound, and otherwise none."""
    found = _parts(check, scope.for_proofs)
    findings = [found[part]] if part in found else list(found.values())
    return findings if all(finding.verdict.sound for finding in findings) else []


def _explained(entry: Entry, scope: PaperScope, part: str, finding: Finding) -> Finding:
    if entry.under and (rescued := _sound(entry.check, scope.assuming(*entry.under), part)):
        finding.rest_on(rescued)
        finding.verdict, finding.cause = Verdict.CONDITIONAL, None
        finding.needs = [str(fact) for fact in replace(scope, let={}).read_assumptions(entry.under)]
    finding.inherits = next((label for label, check in entry.inherits.items() if _sound(check, scope, part)), None)
    if finding.verdict == Verdict.REFUTED and not finding.inherits and entry.check.finds_edits:
        finding = _parts(entry.check, replace(scope, search=True)).get(part, finding)
    if entry.instead and (corrected := _sound(as_check(entry.instead[1]), scope, part)):
        finding.rest_on(corrected)
        finding.corrections, finding.marked = [entry.instead[0]], []
    elif finding.needs and not finding.corrections:
        finding.corrections = [f"The same, assuming {', '.join(finding.needs)}."]
    return finding


def _unordered(node: Node) -> tuple[Any, ...]:
    """Equal for terms that differ only in the grouping and the order of sums, products, maxima and minima."""
    parts = [_unordered(arg) for arg in node.args]
    if node.op in ("add", "mul", "max", "min"):
        parts = sorted((inner for part in parts for inner in (part[2] if part[0] == node.op else [part])), key=str)
    return node.op, node.value, tuple(parts)


def _restates(entry: Entry, finding: Finding) -> bool:
    """Whether all that was proved is x = x, where x was not worked out from earlier results."""
    if finding.verdict != Verdict.PROVED or entry.uses or entry.inherits or len(finding.theorems) != 1:
        return False
    statement = finding.theorems[0].statement
    return statement.op == "=" and _unordered(statement.args[0]) == _unordered(statement.args[1])


def _role(entry: Entry) -> str:
    if entry.step or entry.label.startswith("proof-"):
        return "step"
    return "claim" if entry.is_claim else ""


def scope_for(paper: Paper, entry: Entry, effort: float = 1, assumptions: Sequence[Any] = ()) -> PaperScope:
    base = paper._scope()
    scope = replace(base, paper_assumptions=(*base.paper_assumptions, *assumptions), effort=effort, search=False)
    return replace(scope, own_assumptions=tuple(entry.given), let={**base.let, **entry.let}, at=entry.at)


def judge(paper: Paper | str, label: str, effort: float = 1, assumptions: Sequence[Any] = ()) -> list[Finding]:
    paper = load_paper(paper) if isinstance(paper, str) else paper
    entry = paper._loaded()[label]
    scope = scope_for(paper, entry, effort, assumptions)
    findings = []
    for part, finding in _parts(entry.check, scope).items():
        finding = _explained(entry, scope, part, finding) if finding.faulty else finding
        if _restates(entry, finding):
            method = "both sides are the same as written, so it only restates an assumption"
            finding = replace(finding, verdict=Verdict.PREMISE, method=method, where=[], trusts=[], theorems=[])
        elif finding.verdict != Verdict.UNDECIDED:
            finding.trusts = sorted({*finding.trusts, *entry.trusts})
        finding.id = finding.label = f"{label}/{part}" if part else label
        finding.says, finding.note, finding.uses = (
            entry.says,
            entry.note,
            list(dict.fromkeys([*entry.uses, *entry.inherits])),
        )
        finding.role = _role(entry)
        finding.statement = finding.statement or entry.says or finding.reading
        findings.append(finding)
    return findings


def labels(paper: Paper | str) -> list[str]:
    return list((load_paper(paper) if isinstance(paper, str) else paper)._loaded())
