"""The words with which a report opens, and the names by which a reader knows its findings."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path

from flexsym.core.finding import Audit, Finding, Severity, Verdict
from flexsym.display.wording import COVERAGE, NOTHING_FOUND, counted, in_words

_EQUATION = re.compile(r"(?:[A-Z]\.|[A-C])?\d+(?:\.\d+)*[a-z]?'*")
_NUMBERED = re.compile(r"([a-z]+)-((?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?|[IVX]+)")
Wordings = dict[str, tuple[str, str]]  # what is said of one statement of each kind, and of several
_OF_A_PAPER: Wordings = {
    Verdict.PROVED: ("is proved", "are proved"),
    Verdict.REPRODUCED: ("number is reproduced", "numbers are reproduced"),
    Verdict.REFUTED: ("is refuted", "are refuted"),
    Verdict.CONDITIONAL: ("needs an unstated condition", "need an unstated condition"),
}
_OPEN_IN_A_PAPER: Wordings = {
    Verdict.UNDECIDED: ("stays undecided", "stay undecided"),
    Verdict.UNREAD: COVERAGE["unread"],
    Verdict.PREMISE: ("is taken as given", "are taken as given"),
}
_MOST_ERRORS = 8  # that the opening lists, apart from those that change a conclusion


def _clauses(counts: Counter[str], wordings: Wordings) -> list[str]:
    return [
        f"{counts[key]} {one if counts[key] == 1 else many}" for key, (one, many) in wordings.items() if counts[key]
    ]


def scope(audit: Audit) -> list[str]:
    """What was checked, and what was not."""
    if audit.coverage is None:
        counts = Counter(str(finding.verdict) for finding in audit.leaves)
        judged, passed_over = _OF_A_PAPER, _OPEN_IN_A_PAPER
        beyond = "Statements that were not transcribed were not checked, nor was whether the model suits its purpose."
    else:
        counts = Counter(audit.coverage)
        judged = {key: COVERAGE[key] for key in ("follow", "wrong", "suspect", "inherited")}
        passed_over = {key: COVERAGE[key] for key in ("not_followed", "unread")}
        passed_over["given"] = ("is a definition or an assumption", "are definitions or assumptions")
        beyond = "Arguments in words and figures were not checked, nor was whether the model suits its purpose."
    total, checked = counts.total(), sum(counts[key] for key in judged)
    if not total:
        return [NOTHING_FOUND]
    first = f"Of {counted(total, 'statement')}, {checked or 'none'} {'were' if checked > 1 else 'was'} checked"
    sentences = [f"{first}: {in_words(_clauses(counts, judged))}." if checked else f"{first}."]
    if checked < total:
        sentences.append(f"Of those not checked, {in_words(_clauses(counts, passed_over))}.")
    return [*sentences, beyond]


def errors_that_matter(audit: Audit) -> tuple[list[Finding], int]:
    """The root faults that change something, worst first, and then the suspects; and how many more there are."""
    faults = [fault for fault in audit.root_faults if fault.severity != Severity.NONE]
    found = faults + [finding for finding in audit.leaves if finding.suspect and not finding.inherits]
    count = max(_MOST_ERRORS, sum(fault.severity == Severity.CONCLUSION for fault in faults))
    return found[:count], len(found[count:])


def _in_a_paper(label: str) -> str:
    """
    >>> [_in_a_paper(label) for label in ("A.8/first-power", "lemma-2.2", "table-4/row-3/Q", "search-interval")]
    ['Equation (A.8), first power', 'Lemma 2.2', 'Table 4, row 3, Q', '']
    """
    whole, *parts = (step.partition("#")[0] for step in label.split("/"))
    if _EQUATION.fullmatch(whole):
        whole = f"Equation ({whole})"
    elif numbered := _NUMBERED.fullmatch(whole):
        whole = f"{numbered[1].capitalize()} {numbered[2]}"
    else:
        return ""
    return ", ".join([whole, *(part.replace("-", " ") for part in parts)])


def _theorems(audit: Audit) -> dict[str, str]:
    """The lemma or the like in whose words each finding stands."""
    names: dict[str, str] = {}
    theorem = ""
    for part in audit.text:
        theorem = (part.theorem or theorem) if part.in_theorem else ""
        names |= dict.fromkeys(part.labels, theorem)
    return names


def _in_a_manuscript(finding: Finding, theorem: str) -> str:
    part = finding.label.partition("/")[2]
    if finding.parts and (whole := _in_a_paper(finding.label)):
        return whole
    if finding.printed is not None:
        return finding.says or f"The number {finding.printed} on line {finding.line}"
    if part == "optimal" and (example := _in_a_paper(finding.label.partition("/")[0])):
        return f"The optimum in {example}"
    if name := f"Equation ({finding.number})" if finding.number else theorem:
        return f"{name}, part {part}" if part.isdigit() else name
    return f"The {'claim' if finding.says else 'formula'} on line {finding.line}"


def headings(audit: Audit) -> dict[str, str]:
    """By label, what the document itself calls each finding. A claim that it does not number is "" here."""
    theorems = _theorems(audit)
    return {
        finding.label: _in_a_manuscript(finding, theorems.get(finding.label, ""))
        if finding.file
        else _in_a_paper(finding.label)
        for finding in audit
    }


def place(finding: Finding) -> str:
    """Where to look it up. A report may be sent on, so it names a file without the folders above it."""
    if not finding.file:
        return finding.label
    where = f"{Path(finding.file).name}:{finding.line}"
    whole = re.split("[/#]", finding.label)[0]
    return where if whole == finding.number or whole.startswith("line-") else f"{where} · {finding.label}"


def what_is_wrong(finding: Finding) -> str:
    """A short sentence, to follow the finding's name or the claim itself."""
    if finding.printed and finding.computed:
        if finding.label.endswith("/optimal"):
            return f"A feasible plan reaches {finding.computed}, against the printed {finding.printed}."
        should = "should probably" if finding.suspect else "should"
        return f"The printed {finding.printed} {should} be {finding.correction or finding.computed}."
    if finding.verdict == Verdict.CONDITIONAL:
        return "It holds only under a condition that is not stated."
    if finding.suspect:
        return "It is probably wrong, though that is not proved."
    if finding.says and finding.says == finding.statement:
        return "This is false."
    return "It is wrong as printed, and a correction is given." if finding.corrections else "It is wrong as printed."
