"""From the findings of single statements to a paper's: each fault's cause and consequences, and the wholes."""

from __future__ import annotations

from dataclasses import replace

from flexsym.audits.severities import grade
from flexsym.core.finding import Finding


def within(label: str, whole: str) -> bool:
    return label == whole or label.startswith(whole + "/")


def trace(findings: list[Finding]) -> None:
    """A fault is inherited if it follows rightly from an earlier fault; a slip that has heirs is no mere misprint."""
    faults = [finding for finding in findings if finding.faulty]
    sources = {}
    for fault in faults:
        found = [
            other for other in faults if fault.inherits and within(other.label, fault.inherits) and other is not fault
        ]
        known = any(within(other.label, fault.inherits or "") for other in findings)
        fault.inherits = fault.inherits if found or not known else None  # an audit of a few labels may lack the source
        sources[fault.label] = found
    for fault in faults:
        waiting = list(sources[fault.label])
        while waiting:
            source = waiting.pop()
            if fault.label not in source.affects and source is not fault:
                source.affects = [*source.affects, fault.label]
                waiting += sources[source.label]
    for fault in faults:
        fault.cause = (
            "inherited" if fault.inherits else "misprint" if fault.cause and not fault.affects else "substantive"
        )


def _gravity(finding: Finding) -> tuple[int, int, int]:
    severity = finding.severity.rank if finding.severity else 0
    return finding.verdict.rank, severity, ["substantive", "inherited", "misprint", None].index(finding.cause)


def _wholes_of(label: str) -> list[str]:
    """
    >>> _wholes_of("table-4/row-3/Q")
    ['table-4', 'table-4/row-3']
    """
    steps = label.split("/")
    return ["/".join(steps[:depth]) for depth in range(1, len(steps))]


def with_wholes(findings: list[Finding]) -> list[Finding]:
    """Grade the faults, and put each whole before its first part, with the verdict and evidence of its worst part.

    A whole that is sound rests on all its parts, and one that is not has the worst severity among them.
    """
    grade(findings)
    members: dict[str, list[Finding]] = {}
    for finding in findings:
        for label in (*_wholes_of(finding.label), finding.label):
            members.setdefault(label, []).append(finding)
    result: dict[str, Finding] = {}
    for finding in findings:
        for whole in _wholes_of(finding.label):
            if whole not in result:
                leaves = members[whole]
                worst = min(leaves, key=_gravity)
                parts = dict.fromkeys("/".join(leaf.label.split("/")[: whole.count("/") + 2]) for leaf in leaves)
                affects = dict.fromkeys(label for leaf in leaves for label in leaf.affects if not within(label, whole))
                method = f"the verdict of its worst part, {worst.label}: {worst.method}"
                result[whole] = replace(
                    worst, id=whole, label=whole, parts=list(parts), affects=list(affects), method=method
                )
                severities = [leaf.severity for leaf in leaves if leaf.severity]
                result[whole].severity = min(severities, key=lambda severity: severity.rank, default=None)
                if worst.verdict.sound:
                    result[whole].theorems = []  # so that they stand in the order of the parts
                    result[whole].rest_on(leaves)
        result[finding.label] = finding
    return list(result.values())
