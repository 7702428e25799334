"""What changed from one audit of a draft to the next."""

from __future__ import annotations

from collections import Counter

from flexsym.core.finding import Audit, Finding
from flexsym.display.terminal import finding_text, printable
from flexsym.display.wording import one_line, opening, standing, title


def _identity(finding: Finding) -> tuple[object, ...]:
    """What it says and how it stands. Lines and numbers are left out, since any edit above it moves them."""
    return finding.file, " ".join(finding.statement.split()), standing(finding), tuple(finding.corrections)


def _without(findings: list[Finding], others: list[Finding]) -> list[Finding]:
    left, found = Counter(map(_identity, others)), []
    for finding in findings:
        left[_identity(finding)] -= 1
        if left[_identity(finding)] < 0:
            found.append(finding)
    return found


def _is_flagged(finding: Finding) -> bool:
    return (finding.faulty or finding.suspect) and finding.inherits is None


def differences_text(before: Audit, after: Audit) -> str:
    gone = filter(_is_flagged, _without(before.leaves, after.leaves))
    lines = [f"Gone: {title(finding)}: {standing(finding)}" for finding in gone]
    for finding in _without(after.leaves, before.leaves):
        if _is_flagged(finding):
            lines.append(finding_text(finding, brief=True))
        else:
            lines.append(one_line(finding))
    faults = sum(map(_is_flagged, after.leaves))
    state = f"{opening(after)} Faults and suspects: {faults}."
    return printable("\n".join([*(lines or ["No finding has changed."]), state]))
