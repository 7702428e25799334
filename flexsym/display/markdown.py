"""Findings as Markdown with LaTeX maths: for notebooks, and as an errata list."""

from __future__ import annotations

import re

from flexsym.core.finding import Audit, Finding
from flexsym.display.maths import inline
from flexsym.display.sections import NOT_CHECKED, NOT_FOLLOWED, REST, SLIGHT, UNREAD, Sections, sections_of, unchecked
from flexsym.display.wording import MARKS, evidence, notes, one_line, opening, standing, summary, title


def escaped(text: str) -> str:
    """Text that stays text."""
    text = re.sub(r"([\\`*_\[\]#|~])", r"\\\1", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("$", "<span>$</span>")


def code(text: str) -> str:
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {' '.join(text.split())} {fence}" if "`" in text else f"`{' '.join(text.split())}`"


def _fenced(text: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}text\n{text.rstrip()}\n{fence}"


def _head(finding: Finding) -> str:
    words = f"{escaped(title(finding))}: {standing(finding)}" if finding.label else standing(finding)
    head = f"**{MARKS[finding.verdict]} {words}**"
    return f"{head}. {escaped(finding.says)}" if finding.says else head


def finding_markdown(finding: Finding, brief: bool = False, heirs: bool = True) -> str:
    before, after = finding.marked or (finding.latex, "")
    rows = []
    if before and not (finding.says and finding.statement == finding.says and len(before) > 300):
        rows.append(("printed" if finding.label and finding.statement != finding.says else "statement", inline(before)))
    elif finding.statement != finding.says:
        rows.append(("printed", escaped(finding.statement)))
    if not finding.label and finding.assume:
        rows.append(("assuming", code(", ".join(finding.assume))))
    others = finding.corrections
    if after:
        rows.append(("correction", inline(after)))
    if after and not finding.file:  # an author needs the correction's source too, to paste it
        others = others[1:]
    for k, text in enumerate(others):
        if finding.file:
            rows.append(("or" if k else "write", code(text)))
        else:
            rows.append(("or" if k or after else "correction", code(text) if after else escaped(text)))
    formulas = ("witness", "where", "holds if")
    for caption, text in evidence(finding, brief, heirs):
        rows.append((caption, code(text) if caption in formulas else escaped(text)))
    return "\n".join([_head(finding), "", *(f"- *{caption}:* {text}" for caption, text in rows)])


def _list_item(finding: Finding) -> str:
    line = f"- {escaped(one_line(finding))}"
    return f"{line}. *Trusts:* {escaped('; '.join(finding.trusts))}" if finding.trusts else line


def _heir(finding: Finding) -> str:
    if finding.file:
        return _list_item(finding)
    shown = inline(finding.latex) if finding.latex and not finding.says else escaped(summary(finding))
    return f"- {escaped(finding.label)}: {shown}"


def _with_heirs(finding: Finding, heirs: list[Finding]) -> str:
    text = finding_markdown(finding, brief=True, heirs=False)
    if not heirs:
        return text
    return "\n".join([text, "- *affects:*", *(f"  {_heir(heir)}" for heir in heirs)])


def _closing_sections(audit: Audit, found: Sections, verbose: bool) -> dict[str, str]:
    """What a manuscript's audit shows after the findings that need attention."""
    heading, findings = (REST, found.rest) if verbose else (NOT_CHECKED, unchecked(found.rest))
    texts = {heading: "\n".join(map(_list_item, findings))} if findings else {}
    if verbose:
        texts |= {escaped(name): _fenced(text) for name, text in audit.stages.items()}
    return texts


def audit_markdown(audit: Audit, level: int = 3, verbose: bool = False) -> str:
    blocks = [f"{'#' * level} {escaped(audit.title or audit.paper)}", opening(audit)]
    found, mark = sections_of(audit), "#" * (level + 1)
    for heading, findings in found.titled.items():
        blocks.append(f"{mark} {heading}")
        if heading == SLIGHT:
            blocks.append("\n".join(f"- {escaped(f.label)}: {summary(f)}" for f in findings))
        elif audit.coverage is not None and heading in (NOT_FOLLOWED, UNREAD):
            blocks.append("\n".join(map(_list_item, findings)))
        else:
            blocks += [_with_heirs(finding, found.heirs.get(finding.label, [])) for finding in findings]
    if audit.coverage is not None:
        for heading, text in _closing_sections(audit, found, verbose).items():
            blocks += [f"{mark} {heading}", text]
    return "\n\n".join([*blocks, *map(escaped, notes(audit))]) + "\n"
