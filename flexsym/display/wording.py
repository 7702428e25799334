"""What every view of a finding says, whatever its format."""

from __future__ import annotations

import re
from collections import Counter
from decimal import ROUND_DOWN, Context
from difflib import SequenceMatcher
from fractions import Fraction

from flexsym.core.finding import Audit, Finding, Severity, Verdict

MARKS = {
    "refuted": "✗",
    "conditional": "!",
    "unread": "–",
    "undecided": "?",
    "reproduced": "≈",
    "proved": "✓",
    "premise": "·",
}
COVERAGE = {  # what is said of one statement, and of several
    "given": ("is given", "are given"),
    "follow": ("follows", "follow"),
    "wrong": ("is wrong", "are wrong"),
    "suspect": ("is suspect", "are suspect"),
    "inherited": ("carries a slip on", "carry a slip on"),
    "not_followed": ("was not followed", "were not followed"),
    "unread": ("is unread", "are unread"),
}
NOTHING_FOUND = "No statement was found, so nothing was checked."
_TRUSTS = {
    "z3": "z3",
    "theorem": "a named theorem",
    "sympy": "a result of SymPy's",
    "float": "floating point",
    "paper-bound": "a bound from the paper's package",
    "prose": "a rule in words",
}
_SAID_BY_THE_HEADING = re.compile(r"^not followed: |^(?:it )?carries on the slip in .*?: (?=as printed)")
_TOKEN = re.compile(r"\\[A-Za-z]+|[0-9.]+|\s+|.", re.DOTALL)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def in_words(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def coverage(counts: dict[str, int]) -> str:
    """How much of a manuscript was checked, as a sentence."""
    total = sum(counts.values())
    if not total:
        return NOTHING_FOUND
    clauses = []
    for key, (one, several) in COVERAGE.items():
        count = counts.get(key, 0)
        clauses.append(f"{count} {one if count == 1 else several}")
    sentence = f"Of {counted(total, 'statement')}, {in_words(clauses)}."
    if counts.get("given") == total:
        return f"{sentence} So nothing was checked."
    return sentence


def tally(audit: Audit) -> str:
    """How many of a paper's findings have each verdict."""
    total = counted(len(audit.leaves), "finding")
    counts = ", ".join(f"{count} {verdict}" for verdict, count in audit.counts.items())
    return f"{total}: {counts}" if counts else total


def causes(audit: Audit) -> str:
    """How many faults are root causes, by what they change, and how many findings only inherit one."""
    roots = audit.root_faults
    if not roots:
        return ""
    counts, clauses = Counter(fault.severity for fault in roots), []
    for severity in (severity for severity in Severity if counts[severity]):
        words = severity.words if counts[severity] == 1 else severity.words.replace("changes", "change")
        clauses.append(f"{counts[severity]} {words}")
    sentence = f"There {'is' if len(roots) == 1 else 'are'} {counted(len(roots), 'root fault')}"
    if len(roots) == 1 and clauses:
        sentence += f", which {clauses[0].removeprefix('1 ')}."
    else:
        sentence += f": {in_words(clauses)}." if clauses else "."
    heirs = len({heir.label for fault in roots for heir in audit.heirs(fault)})
    if not heirs:
        return sentence
    return f"{sentence} Another {'finding inherits' if heirs == 1 else f'{heirs} findings inherit'} a fault."


def trust_summary(proofs: list[list[str]]) -> str:
    """A sentence, from the trusts of each proof."""
    kinds = Counter(name for trusts in proofs for name in {trust.partition(":")[0] for trust in trusts})
    counts = [f"{kinds[name]} on {words}" for name, words in _TRUSTS.items() if kinds[name]]
    alone = proofs.count([])
    verb = "rests" if alone == 1 else "rest"
    return ", ".join([f"Of {counted(len(proofs), 'proof')}, {alone} {verb} on the kernel alone", *counts]) + "."


def notes(audit: Audit) -> list[str]:
    proofs = [finding.trusts for finding in audit.leaves if finding.verdict == Verdict.PROVED]
    return [trust_summary(proofs), *audit.notes] if proofs else list(audit.notes)


def opening(audit: Audit) -> str:
    """The sentences with which a summary opens."""
    counts = f"{tally(audit)}." if audit.coverage is None else coverage(audit.coverage)
    return f"{counts} {causes(audit)}".rstrip()


def legible(value: str) -> str:
    """An exact value. A long fraction becomes a decimal, which ends in … if it is cut short.

    >>> [legible(value) for value in ("3/7", "447/500000", "3/10000000", "1234567/7654321", "sqrt(2)")]
    ['3/7', '0.000894', '3e-7', '0.1612902…', 'sqrt(2)']
    """
    found = re.fullmatch(r"-?(\d{1,400})/(\d{1,400})", value)
    if not found or len(found[1] + found[2]) <= 4 or not int(found[2]):
        return value
    exact = Fraction(value)
    decimal = Context(prec=12).divide(exact.numerator, exact.denominator)
    if Fraction(decimal) == exact:
        return f"{decimal:g}"
    if len(found[1] + found[2]) <= 7:
        return value
    short = Context(prec=7, rounding=ROUND_DOWN).divide(exact.numerator, exact.denominator)
    digits, mark, exponent = f"{short:g}".partition("e")
    return f"{digits}…{mark}{exponent}"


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
    for change, a, b, c, d in matcher.get_opcodes():
        text = "".join(after[c:d])
        pieces.append(text if change == "equal" or not ("".join(before[a:b]) + text).strip() else f"⟦{text}⟧")
    return "".join(pieces) if sum(piece.startswith("⟦") for piece in pieces) <= 4 else new


def listed(labels: list[str], most: int = 8) -> str:
    if len(labels) > most:
        return f"{', '.join(labels[:most])} and {len(labels) - most} more"
    return ", ".join(labels)


def reason(finding: Finding) -> str:
    """Why a manuscript's statement stands as it does, without the words that its heading says already."""
    return _SAID_BY_THE_HEADING.sub("", finding.method)


def _method_row(finding: Finding, brief: bool) -> tuple[str, str]:
    if finding.file and finding.verdict == Verdict.PROVED:
        return "why", f"it {finding.method}"
    if finding.file:
        return "why", reason(finding)
    if brief and finding.method in ("an exact witness", "recomputed in ball arithmetic"):
        return "method", ""
    return "method", finding.method


def evidence(finding: Finding, brief: bool = False, heirs: bool = True) -> list[tuple[str, str]]:
    """Captions and plain texts, for all but the statement and its corrections.

    A view that lists what inherits the finding, beneath it, leaves out the row of `heirs`.
    """
    shown = legible if finding.label else str  # one claim's witness stays in the form in which it can be put in
    witness = ", ".join(f"{symbol} = {shown(value)}" for symbol, value in finding.witness.items())
    rows = [
        ("computed", f"{finding.computed}, allowing {finding.allowance} for rounding" if finding.computed else ""),
        _method_row(finding, brief),
        ("witness", "" if brief and finding.computed else witness),
        ("sides", " against ".join(map(shown, finding.sides))),
        ("where", ", ".join(finding.where)),
        ("holds if", ", ".join(finding.needs)),
        ("trusts", "; ".join(finding.trusts)),
        ("inherits" if finding.file else "follows from", finding.inherits or ""),
        ("affects", listed(finding.affects, 8 if brief else len(finding.affects)) if heirs else ""),
        ("note", finding.note),
        ("to settle", finding.hint),
    ]
    return [(caption, text) for caption, text in rows if text]


def kind(finding: Finding) -> str:
    """The verdict. In a manuscript, an undecided statement is called by the reason why it is."""
    if not finding.file or finding.verdict != Verdict.UNDECIDED:
        return str(finding.verdict)
    if finding.inherits:
        return "carries a slip on"
    return "suspect" if finding.suspect else "not followed"


def standing(finding: Finding) -> str:
    if finding.cause and kind(finding) == finding.verdict:
        return f"{finding.verdict}, {finding.cause}"
    return kind(finding)


def name(finding: Finding) -> str:
    """The printed number, if there is one, and the label, unless that only repeats it.

    >>> for label in ("eq:dq", "9", "9/2"):
    ...     print(name(Finding(Verdict.PROVED, label=label, number="9")))
    (9) eq:dq
    (9)
    (9), part 2
    """
    if not finding.number:
        return finding.label
    whole, _, part = finding.label.partition("/")
    if whole.partition("#")[0] != finding.number and not re.fullmatch(r"line-\d+", whole):
        return f"({finding.number}) {finding.label}"
    return f"({finding.number}), part {part}" if part else f"({finding.number})"


def title(finding: Finding) -> str:
    """Its place, if it has one, and its name."""
    return f"{finding.file}:{finding.line}: {name(finding)}" if finding.file else name(finding)


def remark(finding: Finding) -> str:
    """What is said after a manuscript's statement that gets one line: the reason, and any hint."""
    if finding.verdict == Verdict.PROVED:
        return finding.method
    text = reason(finding)
    if finding.verdict == Verdict.PREMISE:
        text = f"is given: it {text}" if text.startswith(("defines ", "repeats ")) else f"is given: {text}"
    if not finding.hint:
        return text
    purpose = "pass over it" if finding.verdict == Verdict.UNREAD else "check it"
    return f"{text}; to {purpose}, {finding.hint}"


def joint(finding: Finding) -> str:
    """What stands between a statement's title and its remark: "(7) follows from (3)", but "(8): no route gives it"."""
    return " " if finding.verdict in (Verdict.PROVED, Verdict.PREMISE) else ": "


def one_line(finding: Finding) -> str:
    """A manuscript's statement by its title, with what is said of it."""
    return " ".join(f"{title(finding)}{joint(finding)}{remark(finding)}".split())


def summary(finding: Finding) -> str:
    """One line."""
    if finding.computed and finding.printed:
        return f"printed {finding.printed}, computed {finding.computed}"
    return finding.says or " ".join(finding.statement.split())
