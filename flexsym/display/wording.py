"""What every view of a finding says, whatever its format."""

from __future__ import annotations

import re
from difflib import SequenceMatcher

from flexsym.core.finding import Audit, Finding, Verdict

MARKS = {
    "refuted": "✗",
    "conditional": "!",
    "unread": "–",
    "undecided": "?",
    "reproduced": "≈",
    "proved": "✓",
    "premise": "·",
}
SLIGHT = "Plans that fall short only in the last digits"  # these get one line each
_TOKEN = re.compile(r"\\[A-Za-z]+|[0-9.]+|\s+|.", re.DOTALL)


def tally(audit: Audit) -> str:
    counts = ", ".join(f"{count} {verdict}" for verdict, count in audit.counts.items())
    return f"{len(audit.leaves)} finding{'s' * (len(audit.leaves) != 1)}" + f": {counts}" * bool(counts)


def changed(old: str, new: str) -> str:
    """`new`, with ⟦ ⟧ around what differs from `old`. A wholly different text stays unmarked.

    >>> changed("B = bQ/2", "B = hQ/2")
    'B = ⟦h⟧Q/2'
    """
    before, after = _TOKEN.findall(old), _TOKEN.findall(new)
    matcher = SequenceMatcher(str.isspace, before, after, autojunk=False)
    if len(before) + len(after) > 4000 or matcher.ratio() < 0.5:
        return new
    pieces = []
    for kind, a, b, c, d in matcher.get_opcodes():
        text = "".join(after[c:d])
        pieces.append(text if kind == "equal" or not ("".join(before[a:b]) + text).strip() else f"⟦{text}⟧")
    return "".join(pieces) if sum(piece.startswith("⟦") for piece in pieces) <= 4 else new


def listed(labels: list[str], most: int = 8) -> str:
    return ", ".join(labels[:most]) + f" and {len(labels) - most} more" * (len(labels) > most)


def evidence(finding: Finding, brief: bool = False) -> list[tuple[str, str]]:
    """Captions and plain texts, for all but the statement and its corrections."""
    witness = ", ".join(f"{name} = {value}" for name, value in finding.witness.items())
    rows = [
        ("computed", f"{finding.computed}, allowing {finding.allowance} for rounding" if finding.computed else ""),
        (
            "method",
            "" if brief and finding.method in ("an exact witness", "recomputed in ball arithmetic") else finding.method,
        ),
        ("witness", "" if brief and finding.computed else witness),
        ("sides", " against ".join(finding.sides)),
        ("where", ", ".join(finding.where)),
        ("holds if", ", ".join(finding.needs)),
        ("follows from", finding.inherits or ""),
        ("affects", listed(finding.affects, 8 if brief else len(finding.affects))),
        ("note", finding.note),
        ("to settle", finding.hint),
    ]
    return [(caption, text) for caption, text in rows if text]


def standing(finding: Finding) -> str:
    return f"{finding.verdict}" + f", {finding.cause}" * bool(finding.cause)


def place(finding: Finding) -> str:
    return f"{finding.file}:{finding.line}: " if finding.file else ""


def sections(audit: Audit) -> dict[str, list[Finding]]:
    """What needs attention, the gravest first. Inherited faults are listed under their source."""
    leaves = audit.leaves
    affected = {label for finding in leaves for label in finding.affects}
    faults = [finding for finding in leaves if finding.faulty]
    open_ = [finding for finding in leaves if finding.verdict == Verdict.UNDECIDED]
    found = {
        "Substantive findings": [
            f for f in faults if f.cause == "substantive" or (f.cause == "inherited" and f.label not in affected)
        ],
        SLIGHT: [f for f in faults if f.cause == "substantive" and f.method.endswith("in the last digits")],
        "Misprints": [f for f in faults if f.cause == "misprint"],
        "Faults": [f for f in faults if not f.cause],
        "Suspects": [f for f in open_ if f.corrections],
        "Undecided": [f for f in open_ if not f.corrections],
        "Unread": [f for f in leaves if f.verdict == Verdict.UNREAD],
    }
    found["Substantive findings"] = [f for f in found["Substantive findings"] if f not in found[SLIGHT]]
    found["Substantive findings"].sort(
        key=lambda f: (f.computed is not None and not f.label.endswith("/optimal"), -len(f.affects))
    )
    return {title: findings for title, findings in found.items() if findings}


def heirs(audit: Audit, source: Finding) -> list[Finding]:
    return [audit[label] for label in source.affects]


def summary(finding: Finding) -> str:
    """One line."""
    if finding.computed and finding.printed:
        return f"printed {finding.printed}, computed {finding.computed}"
    return finding.says or " ".join(finding.statement.split())
