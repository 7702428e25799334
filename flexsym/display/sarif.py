"""Findings in SARIF 2.1.0, the format by which editors and code hosts show them beside the lines."""

from __future__ import annotations

from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from flexsym.core.facsimile import Region
from flexsym.core.finding import Audit, Finding
from flexsym.display import wording
from flexsym.display.sections import sections_of
from flexsym.manuscripts.patching import Patch

SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"


class Rule(NamedTuple):
    level: str
    description: str


RULES = {
    "refuted": Rule("error", "The statement is false."),
    "conditional": Rule("error", "The statement holds only under a condition that is not stated."),
    "suspect": Rule("warning", "The statement is probably wrong."),
    "inherited": Rule("note", "The statement carries an earlier fault on."),
    "undecided": Rule("note", "The statement was neither proved nor refuted."),
    "unread": Rule("note", "The statement could not be read."),
}


def _rule_of(finding: Finding) -> str:
    if finding.inherits:
        return "inherited"
    return "suspect" if finding.suspect else str(finding.verdict)


def _message(text: str) -> dict[str, str]:
    """SARIF keeps single braces for placeholders."""
    return {"text": text.replace("{", "{{").replace("}", "}}")}


def _artifact(file: str) -> dict[str, str]:
    """Code hosts need a path from the repository's root, which is the working folder."""
    path = Path(file).resolve()
    if path.is_relative_to(Path.cwd()):
        return {"uri": quote(path.relative_to(Path.cwd()).as_posix(), errors="surrogateescape")}
    return {"uri": path.as_uri()}


def _region(region: Region) -> dict[str, int]:
    return dict(zip(("startLine", "startColumn", "endLine", "endColumn"), region, strict=True))


def _location(finding: Finding, audit: Audit) -> dict[str, Any]:
    """A bundled paper has no file, so its findings have only a name."""
    location: dict[str, Any] = {
        "logicalLocations": [{"name": finding.label, "fullyQualifiedName": f"{audit.paper}:{finding.label}"}]
    }
    if finding.file:
        exact = finding.excerpt and finding.excerpt.region
        region = _region(exact) if exact else {"startLine": finding.line or 1}
        if exact and not exact.line <= (finding.line or 1) <= exact.end_line:
            region = {"startLine": finding.line or 1}
        location["physicalLocation"] = {"artifactLocation": _artifact(finding.file), "region": region}
    return location


def _words(finding: Finding) -> str:
    rows = [("claim", finding.says), ("correction", " or ".join(finding.corrections))]
    rows += wording.evidence(finding, brief=True)
    lines = [f"{caption.capitalize()}: {text}" for caption, text in rows if text]
    return "\n".join([f"{wording.name(finding)}: {wording.standing(finding)}.", *lines])


def _fixes(finding: Finding, patch: Patch) -> list[dict[str, Any]]:
    replacements = [
        {"deletedRegion": _region(region), "insertedContent": {"text": new}}
        for region, new in patch.made.get(finding.label, [])
        if region is not None
    ]
    if not replacements or not finding.file:
        return []
    change = {"artifactLocation": _artifact(finding.file), "replacements": replacements}
    return [{"description": _message(f"Write {finding.correction}"), "artifactChanges": [change]}]


def _result(finding: Finding, audit: Audit, patch: Patch) -> dict[str, Any]:
    rule = _rule_of(finding)
    result = {
        "ruleId": rule,
        "ruleIndex": list(RULES).index(rule),
        "level": RULES[rule].level,
        "message": _message(_words(finding)),
        "locations": [_location(finding, audit)],
        "properties": {
            name: getattr(finding, name) for name in ("label", "verdict", "severity", "cause", "corrections")
        },
    }
    related = dict.fromkeys(finding.uses, "It rests on") | dict.fromkeys(finding.affects, "It affects")
    if finding.inherits:
        related[finding.inherits] = "It carries on the fault of"
    result["relatedLocations"] = [
        _location(audit[label], audit) | {"id": k, "message": _message(f"{words} {wording.name(audit[label])}")}
        for k, (label, words) in enumerate(related.items(), start=1)
        if label in audit
    ]
    if fixes := _fixes(finding, patch):
        result["fixes"] = fixes
    return result


def _reported(audit: Audit) -> list[Finding]:
    """All that is neither sound nor given, in the order of the other views."""
    found = sections_of(audit)
    first = [finding for findings in found.titled.values() for finding in findings]
    findings = {finding.label: finding for finding in (*first, *audit.leaves)}
    return [finding for finding in findings.values() if _rule_of(finding) in RULES]


def sarif_of(audits: list[Audit], patches: list[Patch]) -> dict[str, Any]:
    rules = [
        {"id": name, "shortDescription": {"text": rule.description}, "defaultConfiguration": {"level": rule.level}}
        for name, rule in RULES.items()
    ]
    notices = [{"level": "note", "message": _message(f"{audit.paper}: {wording.opening(audit)}")} for audit in audits]
    pairs = zip(audits, patches, strict=True)
    run = {
        "tool": {"driver": {"name": "flexsym", "version": version("flexsym"), "rules": rules}},
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": notices}],
        "columnKind": "unicodeCodePoints",
        "results": [_result(finding, audit, patch) for audit, patch in pairs for finding in _reported(audit)],
    }
    return {"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}
