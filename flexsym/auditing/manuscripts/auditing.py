"""Audit a manuscript from its first formula to its last."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from flexsym.auditing.causes import with_wholes
from flexsym.auditing.checking import time_limit
from flexsym.auditing.manuscripts.definitions import Definition, Scene, named
from flexsym.auditing.manuscripts.roles import role_of
from flexsym.auditing.manuscripts.rounding import digits_of
from flexsym.core.finding import Audit, Finding, Verdict
from flexsym.core.printing import to_latex
from flexsym.core.tree import RELATIONS, ZERO, Node, conjuncts
from flexsym.core.worker import Stopped, Worker
from flexsym.reading.manuscripts.formulas import Placed
from flexsym.reading.manuscripts.reader import read_manuscript
from flexsym.reading.manuscripts.sources import Sources, Text

TIMEOUT = 30.0  # seconds of processor time for one link, at effort 1
_AHEAD = 6  # formulas in which a name may still be defined, as after "where"
_NOTES = [
    "Undefined symbols are taken to be positive, and the limits of sums to be integers.",
    "This is no clean bill: with no comment, only later steps of chains and derivatives of names can be refuted.",
]


def _definitions(placed: Placed, known: set[str]) -> Iterator[Definition]:
    """The first right side, and the last one of a chain of equalities, since later steps may use either."""
    formula = placed.formula
    if formula.head is None or formula.directive[0] == "skip":
        return
    (name, parameters), conditions, chain = formula.head, tuple(formula.conditions), []
    if name.endswith("prime") and name.replace("_prime", "") in formula.vocabulary.functions:  # a derivative
        return
    for k, link in enumerate(formula.links):
        if link.readings and link.readings[0].op != "=":
            break
        chain += [k] * bool(link.readings and (k == 0 or link.readings[0].args[1] != ZERO))
    for k in dict.fromkeys([*chain[-1:], *chain[:1]]):
        for reading in reversed(formula.links[k].readings):
            body, source = reading.args[1], formula.links[k].source
            if name not in named(body):
                yield Definition(name, parameters, body, conditions, placed.labels[k], name in known, source)


class _Auditor:
    def __init__(self, sources: Sources, worker: Worker, effort: float, limit: float) -> None:
        self.sources, self.worker, self.effort, self.limit = sources, worker, effort, limit
        self.definitions: list[Definition] = []
        self.premises: list[Node] = []
        self.rounded: set[str] = set()
        self.unread: set[str] = set()
        self.seen: set[tuple[Node, ...]] = set()
        self.texts: dict[str, Text] = {}  # of each link, by its expanded source

    def _link(self, scene: Scene, k: int, before: Verdict | None, repeated: bool) -> Finding:
        formula, link = scene.formula, scene.formula.links[k]
        if formula.directive[0] == "premise":
            return Finding(Verdict.PREMISE, "given, by a comment")
        if link.fault:
            return Finding(Verdict.UNREAD, link.fault, hint="skip")
        if formula.given or link.readings[0].op not in RELATIONS:
            return Finding(Verdict.PREMISE, "a problem, a condition or a bare expression")
        if repeated:
            return Finding(Verdict.PREMISE, "repeats an earlier formula")
        try:
            return self.worker.call("flexsym.auditing.manuscripts.rules:judge_link", scene, k, before, limit=self.limit)  # type: ignore[no-any-return]
        except Stopped as error:
            if role_of(scene, k).needs_an_answer:
                return Finding(Verdict.UNDECIDED, f"could not be checked: {error}")
            return Finding(Verdict.PREMISE, f"taken as given, since it could not be checked: {error}", hint="claim")

    def _located(self, finding: Finding, placed: Placed, k: int) -> Finding:
        text, link = placed.texts[k], placed.formula.links[k]
        finding.file, finding.line = self.sources.place(placed.offsets[k])
        finding.label, finding.statement = placed.labels[k], self.sources.original(text)
        meant = [node for node in link.readings if str(node) == finding.reading] or link.readings
        finding.reading, finding.latex = (str(meant[0]), to_latex(meant[0])) if meant else ("", "")
        edited = [d.source for d in self.definitions if [d.label] == finding.uses]
        if not edited and finding.marked and link.readings and not finding.marked[0].count("="):
            finding.marked = [f"{to_latex(link.readings[0].args[0])} = {side}" for side in finding.marked]
        finding.corrections = [
            self.sources.rewritten(self.texts[edited[-1]] if edited else text, new) for new in finding.corrections
        ]
        if finding.hint:
            comment = (
                "<!-- flexsym: {} -->"
                if Path(finding.file).suffix.lower() not in (".tex", ".ltx", ".latex", "")
                else "% flexsym: {}"
            )
            finding.hint = f"put `{comment.format(finding.hint)}` before it"
        return finding

    def formula(self, placed: Placed, ahead: list[Placed]) -> list[Finding]:
        """One finding for each label that the formula has: the worst of its links."""
        formula, known = placed.formula, {d.name for d in self.definitions}
        own, skipped = formula.head[0] if formula.head else "", formula.directive[0] == "skip"
        unread = frozenset(self.unread)
        if own:
            (self.unread.add if skipped or not formula.links[0].readings else self.unread.discard)(own)
        if skipped:
            return []
        later = [d for other in ahead for d in _definitions(other, set()) if d.name not in known and d.name != own]
        earlier, premises = tuple(self.definitions), tuple(self.premises)
        scene = Scene(formula, earlier, tuple(later), premises, frozenset(self.rounded), self.effort, unread)
        whole = (*(link.readings[0] for link in formula.links if link.readings), *formula.conditions)
        findings: list[Finding] = []
        for k, link in enumerate(formula.links):
            self.texts[link.source] = placed.texts[k]
            before = findings[-1].verdict if findings else None
            findings.append(
                self._located(self._link(scene, k, before, whole in self.seen and not formula.directive[0]), placed, k)
            )
            if link.readings and link.readings[0].op in RELATIONS:
                self.rounded.add(digits_of(link.readings[0].args[1], link.source) * (k > 0))
                stated = findings[-1].verdict == Verdict.PREMISE and (k or not own) and link.readings[0].op != "~"
                self.premises += conjuncts(link.readings[0]) if stated else []
        self.definitions += [] if whole in self.seen else _definitions(placed, known)
        self.seen.add(whole)
        if own and findings[0].verdict == Verdict.PREMISE:  # a definition that is then set to 0 needs no comment
            findings[1:] = [replace(f, hint="") if f.verdict == Verdict.PREMISE else f for f in findings[1:]]
        return [
            found for _, group in groupby(findings, lambda finding: finding.label) for found in _merged(list(group))
        ]


def _merged(links: list[Finding]) -> list[Finding]:
    """Each fault stays a finding of its own."""
    kept = [link for link in links if link.verdict.rank <= Verdict.UNDECIDED.rank and (link.faulty or link.corrections)]
    worst = min(links, key=lambda link: link.verdict.rank)
    given = [link for link in links if link.verdict == Verdict.PREMISE]
    if (
        worst.verdict.sound
        and given
        and not any(link.verdict.sound and re.search(" [=≈] ", link.reading) for link in links)
    ):
        worst = given[0]  # a chain of inequalities is proved only whole
    kept = kept if any(link is worst for link in kept) else [worst, *kept]
    if worst.verdict.sound:
        unchecked = [link.reading for link in links[1:] if link.verdict == Verdict.PREMISE]
        worst.note = " ".join(filter(None, [worst.note, f"Taken as given: {'; '.join(unchecked)}." * bool(unchecked)]))
    return kept


def _labelled(findings: list[Finding]) -> list[Finding]:
    """Neighbours that share a label are its parts. A label that comes again gets #2."""
    repeats: Counter[str] = Counter()
    for (label, _), group in groupby(findings, lambda finding: (finding.label.replace("/", "-"), finding.file)):
        parts = list(group)
        repeats[label] += 1
        for number, finding in enumerate(parts, start=1):
            whole = label + f"#{repeats[label]}" * (repeats[label] > 1)
            finding.id = finding.label = whole + f"/{number}" * (len(parts) > 1)
    return with_wholes(findings)


def audit_manuscript(
    path: Path,
    assume: list[str],
    effort: float,
    timeout: float | None,
    progress: Callable[[str, int, int], None],
    worker: Worker,
) -> Audit:
    sources, formulas = read_manuscript(path, assume)
    auditor, findings = _Auditor(sources, worker, effort, time_limit(effort, timeout, TIMEOUT)), []
    for done, placed in enumerate(formulas):
        progress(path.name, done, len(formulas))
        findings += auditor.formula(placed, formulas[done + 1 : done + 1 + _AHEAD])
    notes = _NOTES if formulas else ["No displayed formula was found, so nothing was checked."]
    return Audit(str(path), _labelled(findings), notes=[*notes, *(f"Also assumed: {fact}." for fact in assume)])
