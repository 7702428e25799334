"""Findings as plain text."""

from __future__ import annotations

import re
import textwrap

from flexsym.core.finding import Audit, Finding
from flexsym.display.sections import (
    NOT_CHECKED,
    NOT_FOLLOWED,
    REST,
    SLIGHT,
    UNREAD,
    Sections,
    abridged,
    sections_of,
    unchecked,
)
from flexsym.display.wording import (
    causes,
    changed,
    coverage,
    evidence,
    notes,
    one_line,
    standing,
    summary,
    tally,
    title,
)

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


def _underlined(text: str) -> str:
    return f"{text}\n{'-' * len(text)}"


def _heading(heading: str, findings: list[Finding]) -> str:
    return _underlined(f"{heading} ({len(findings)})")


def rows_text(head: str, rows: list[tuple[str, str]]) -> str:
    """A heading, and beneath it each caption that has a text."""
    return printable("\n".join([head, *(_row(caption, text) for caption, text in rows if text)]))


def finding_text(finding: Finding, brief: bool = False, heirs: bool = True) -> str:
    rows = [("claim", finding.says)]
    if not finding.label:
        rows += [("read as", finding.reading), ("assuming", ", ".join(finding.assume))]
    elif finding.statement != finding.says:
        rows.append(("printed", finding.statement))
    rows += [
        ("or" if k else "correction", changed(finding.statement, text) if finding.marked else text)
        for k, text in enumerate(finding.corrections)
    ]
    rows += evidence(finding, brief, heirs)
    head = f"{title(finding)}: {standing(finding)}" if finding.label else str(finding.verdict)
    return rows_text(head, rows)


def _with_heirs(finding: Finding, lines: list[str], verbose: bool) -> str:
    text = finding_text(finding, brief=not verbose, heirs=False)
    if not lines:
        return text
    return "\n".join([text, "    affects", *lines])


def _paper_blocks(found: Sections, verbose: bool) -> list[str]:
    blocks = []
    for heading, findings in found.titled.items():
        blocks.append(_heading(heading, findings))
        if heading == SLIGHT and not verbose:
            blocks.append("\n".join(f"{f.label}: {f.verdict}; {summary(f)}" for f in findings))
            continue
        for finding in findings:
            later = found.heirs[finding.label]
            lines = [_line(f"      {heir.label}: {summary(heir)}") for heir in later[:_SHOWN_HEIRS]]
            if len(later) > _SHOWN_HEIRS:
                lines.append(f"      and {len(later) - _SHOWN_HEIRS} more")
            blocks.append(_with_heirs(finding, lines, verbose))
    if verbose and found.rest:
        blocks += [_heading(REST, found.rest), *map(finding_text, found.rest)]
    return blocks


def _listing(heading: str, findings: list[Finding], verbose: bool) -> str:
    """One line for each. With `verbose`, what is printed there stands beneath it."""
    lines = [_heading(heading, findings)]
    for finding in findings:
        lines.append(one_line(finding))
        if verbose:
            rows = [("printed", finding.statement), ("where", ", ".join(finding.where))]
            rows += [("trusts", "; ".join(finding.trusts)), ("note", finding.note)]
            lines += [_row(caption, text) for caption, text in rows if text]
    return "\n".join(lines)


def _manuscript_blocks(found: Sections, stages: dict[str, str], verbose: bool) -> list[str]:
    blocks = []
    for heading, findings in found.titled.items():
        if heading in (NOT_FOLLOWED, UNREAD):
            blocks.append(_listing(heading, findings, verbose))
            continue
        blocks.append(_heading(heading, findings))
        for finding in findings:
            heirs = found.heirs.get(finding.label, [])
            shown, rest = (heirs, []) if verbose else abridged(heirs)
            lines = [f"      {one_line(heir)}" for heir in shown]
            if rest:
                lines.append(f"      and {len(rest)} more numbers")
            blocks.append(_with_heirs(finding, lines, verbose))
    if verbose:
        if found.rest:
            blocks.append(_listing(REST, found.rest, verbose))
        blocks += [f"{_underlined(name)}\n{text.rstrip()}" for name, text in stages.items()]
    elif hinted := unchecked(found.rest):
        blocks.append(_listing(NOT_CHECKED, hinted, verbose))
    return blocks


def audit_text(audit: Audit, verbose: bool = False) -> str:
    head = f"{audit.paper}: {audit.title}" if audit.title else audit.paper
    found = sections_of(audit)
    if audit.coverage is None:
        counts, blocks = tally(audit), _paper_blocks(found, verbose)
    else:
        counts, blocks = coverage(audit.coverage), _manuscript_blocks(found, audit.stages, verbose)
    opening = [textwrap.fill(sentence, WIDTH) for sentence in (counts, causes(audit)) if sentence]
    blocks.insert(0, "\n".join([head, *opening]))
    closing = notes(audit)
    if found.rest and not verbose:
        closing.append("Add --verbose for every finding.")
    blocks.append("\n".join(textwrap.fill(note, WIDTH) for note in closing))
    return printable("\n\n".join(blocks).rstrip())
