"""Findings as Markdown with LaTeX maths: for notebooks, and as an errata list."""

from __future__ import annotations

import re

from flexsym.core.finding import Audit, Finding
from flexsym.display.maths import inline
from flexsym.display.wording import MARKS, SLIGHT, evidence, heirs, place, sections, standing, summary, tally


def escaped(text: str) -> str:
    """Text that stays text."""
    text = re.sub(r"([\\`*_\[\]#|~])", r"\\\1", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("$", "<span>$</span>")


def code(text: str) -> str:
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {' '.join(text.split())} {fence}" if "`" in text else f"`{' '.join(text.split())}`"


def finding_markdown(finding: Finding, brief: bool = False) -> str:
    label = f"{escaped(place(finding) + finding.label)}: " * bool(finding.label)
    head = f"**{MARKS[finding.verdict]} {label}{standing(finding)}**" + f". {escaped(finding.says)}" * bool(
        finding.says
    )
    before, after = finding.marked or (finding.latex, "")
    rows = []
    if before and not (finding.says and finding.statement == finding.says and len(before) > 300):
        rows.append(("printed" if finding.label and finding.statement != finding.says else "statement", inline(before)))
    elif finding.statement != finding.says:
        rows.append(("printed", escaped(finding.statement)))
    if not finding.label and finding.assume:
        rows.append(("assuming", code(", ".join(finding.assume))))
    rows += [("correction", inline(after))] * bool(after)
    others = finding.corrections[bool(after) :]
    rows += [
        ("or" if k or after else "correction", code(text) if after else escaped(text)) for k, text in enumerate(others)
    ]
    formulas = ("witness", "where", "holds if")
    rows += [(caption, (code if caption in formulas else escaped)(text)) for caption, text in evidence(finding, brief)]
    return "\n".join([head, "", *(f"- *{caption}:* {text}" for caption, text in rows)])


def audit_markdown(audit: Audit, level: int = 3) -> str:
    blocks = [f"{'#' * level} {escaped(audit.title or audit.paper)}", tally(audit) + "."]
    for title, findings in sections(audit).items():
        blocks.append(f"{'#' * (level + 1)} {title}")
        if title == SLIGHT:
            blocks.append("\n".join(f"- {escaped(f.label)}: {summary(f)}" for f in findings))
            continue
        for finding in findings:
            lines = [
                line for line in finding_markdown(finding, brief=True).split("\n") if not line.startswith("- *affects")
            ]
            later = [f"  - {escaped(heir.label)}: {_heir(heir)}" for heir in heirs(audit, finding)]
            blocks.append("\n".join([*lines, *["- *affects:*"] * bool(later), *later]))
    return "\n\n".join([*blocks, *map(escaped, audit.notes)]) + "\n"


def _heir(finding: Finding) -> str:
    return inline(finding.latex) if finding.latex and not finding.says else escaped(summary(finding))
