"""Which findings a view shows under which heading, whatever its format."""

from __future__ import annotations

from dataclasses import dataclass

from flexsym.core.finding import Audit, Finding, Severity, Verdict, heirs_of

FAULTS = {
    Severity.CONCLUSION: "Faults that change a conclusion",
    Severity.NUMBER: "Faults that change a number",
    None: "Faults",
    Severity.NONE: "Faults that change nothing",
}
SUSPECTS = "Suspects"
SLIGHT = "Plans that fall short only in the last digits"
NOT_FOLLOWED, UNREAD, NOT_CHECKED, REST = "Not followed", "Unread", "Not checked", "Everything else"
_SHOWN_NUMBERS = 4


@dataclass
class Sections:
    titled: dict[str, list[Finding]]  # what needs attention, the gravest first
    heirs: dict[str, list[Finding]]  # by label: what is listed beneath a finding
    rest: list[Finding]  # in the document's order


def _by_severity(faults: list[Finding]) -> dict[str, list[Finding]]:
    return {heading: [fault for fault in faults if fault.severity == key] for key, heading in FAULTS.items()}


def _of_paper(audit: Audit) -> Sections:
    leaves, roots = audit.leaves, audit.root_faults
    undecided = [finding for finding in leaves if finding.verdict == Verdict.UNDECIDED]
    slight = [f for f in roots if f.severity != Severity.CONCLUSION and f.method.endswith("in the last digits")]
    titled = _by_severity([fault for fault in roots if fault not in slight]) | {
        SLIGHT: slight,
        SUSPECTS: [f for f in undecided if f.corrections],
        "Undecided": [f for f in undecided if not f.corrections],
        UNREAD: [f for f in leaves if f.verdict == Verdict.UNREAD],
    }
    by_label = {finding.label: finding for finding in leaves}
    shown = {f.label: heirs_of(f, by_label) for findings in titled.values() for f in findings}
    return Sections(titled, shown, [finding for finding in leaves if finding.label not in shown])


def _first_slip(finding: Finding, by_label: dict[str, Finding]) -> Finding:
    """The finding itself, or the earliest one whose slip it carries on."""
    seen = {finding.label}
    while finding.inherits in by_label and finding.inherits not in seen:
        finding = by_label[finding.inherits]
        seen.add(finding.label)
    return finding


def _heading(finding: Finding) -> str | None:
    if finding.faulty:
        return FAULTS[finding.severity]
    if finding.suspect:
        return SUSPECTS
    return {Verdict.UNDECIDED: NOT_FOLLOWED, Verdict.UNREAD: UNREAD}.get(finding.verdict)


def _of_manuscript(audit: Audit) -> Sections:
    """Each finding stands in just one place. What carries a slip on stands beneath that slip."""
    by_label = {finding.label: finding for finding in audit.leaves}
    found = Sections({title: [] for title in (*FAULTS.values(), SUSPECTS, NOT_FOLLOWED, UNREAD)}, {}, [])
    for finding in audit.leaves:
        slip, heading = _first_slip(finding, by_label), _heading(finding)
        if slip is not finding and not slip.inherits and (slip.faulty or slip.suspect):
            found.heirs.setdefault(slip.label, []).append(finding)
        elif heading:
            found.titled[heading].append(finding)
        else:
            found.rest.append(finding)
    return found


def sections_of(audit: Audit) -> Sections:
    found = _of_paper(audit) if audit.coverage is None else _of_manuscript(audit)
    found.titled = {title: findings for title, findings in found.titled.items() if findings}
    return found


def abridged(heirs: list[Finding]) -> tuple[list[Finding], list[Finding]]:
    """The heirs that a short list shows, and the rest. A slip may reach every number of a table."""
    numbers = [heir for heir in heirs if heir.printed is not None]
    rest = numbers[_SHOWN_NUMBERS:] if len(numbers) > _SHOWN_NUMBERS + 1 else []
    hidden = {heir.label for heir in rest}
    return [heir for heir in heirs if heir.label not in hidden], rest


def unchecked(findings: list[Finding]) -> list[Finding]:
    """The premises that a comment would have checked."""
    return [finding for finding in findings if finding.verdict == Verdict.PREMISE and finding.hint]
