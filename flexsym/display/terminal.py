"""Findings as plain text."""

from __future__ import annotations

import re
import textwrap

from flexsym.core.finding import Audit, Finding, Verdict
from flexsym.display.wording import SLIGHT, changed, evidence, heirs, place, sections, standing, summary, tally

WIDTH = 110
_SHOWN_HEIRS = 6


def printable(text: str) -> str:
    """Without the control characters by which a document could drive a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "", text)


def _row(caption: str, text: str) -> str:
    lead = f"    {caption:<13}"
    lines = textwrap.wrap(" ".join(text.split()), WIDTH - len(lead), break_long_words=False, break_on_hyphens=False)
    return lead + ("\n" + " " * len(lead)).join(lines)


def _line(text: str) -> str:
    return text if len(text) <= WIDTH else text[: WIDTH - 1] + "…"


def _heading(title: str, findings: list[Finding]) -> str:
    text = f"{title} ({len(findings)})"
    return f"{text}\n{'-' * len(text)}"


def finding_text(finding: Finding, brief: bool = False) -> str:
    rows = [("claim", finding.says)]
    if not finding.label:
        rows += [("read as", finding.reading), ("assuming", ", ".join(finding.assume))]
    elif finding.statement != finding.says:
        rows.append(("printed", finding.statement))
    rows += [
        ("or" if k else "correction", changed(finding.statement, text) if finding.marked else text)
        for k, text in enumerate(finding.corrections)
    ]
    rows += evidence(finding, brief)
    head = f"{place(finding)}{finding.label}: {standing(finding)}" if finding.label else str(finding.verdict)
    return printable("\n".join([head, *(_row(caption, text) for caption, text in rows if text)]))


def audit_text(audit: Audit, verbose: bool = False) -> str:
    blocks = [f"{audit.paper}: {audit.title}\n{tally(audit)}" if audit.title else f"{audit.paper}\n{tally(audit)}"]
    shown: set[str] = set()
    for title, findings in sections(audit).items():
        blocks.append(_heading(title, findings))
        if title == SLIGHT and not verbose:
            blocks.append("\n".join(f"{f.label}: {f.verdict}; {summary(f)}" for f in findings))
            continue
        for finding in findings:
            later = heirs(audit, finding)
            shown |= {finding.label}
            lines = [_line(f"      {heir.label}: {summary(heir)}") for heir in later[:_SHOWN_HEIRS]]
            lines += [f"      and {len(later) - _SHOWN_HEIRS} more"] * (len(later) > _SHOWN_HEIRS)
            text = finding_text(finding, brief=not verbose)
            blocks.append(
                "\n".join([re.sub(r"\n    affects .*(\n {17}.*)*", "", text), "    affects", *lines]) if later else text
            )
    rest = [finding for finding in audit.leaves if finding.label not in shown]
    unchecked = [finding for finding in rest if finding.verdict == Verdict.PREMISE and finding.hint]
    if verbose and rest:
        blocks += [_heading("Everything else", rest), *map(finding_text, rest)]
    elif unchecked:
        lines = [f"{place(f)}{f.label}: {f.method}; to check it, {f.hint}" for f in unchecked]
        blocks.append("\n".join([_heading("Not checked", unchecked), *lines]))
    notes = [*audit.notes, *["Add --verbose for every finding."] * bool(rest and not verbose)]
    return printable("\n\n".join([*blocks, "\n".join(textwrap.fill(note, WIDTH) for note in notes)]).rstrip())
