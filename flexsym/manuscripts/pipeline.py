"""The audit of a manuscript: document, statements, routes, filter, proof, findings."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from flexsym.audits.checking import time_limit
from flexsym.core.facsimile import Part
from flexsym.core.finding import Audit, Finding
from flexsym.core.remembering import RememberingWorker
from flexsym.core.worker import Worker
from flexsym.manuscripts.annotation import annotated
from flexsym.manuscripts.consultation import Consultation
from flexsym.manuscripts.context.ledger import Ledger
from flexsym.manuscripts.diagnosis.aids import Aid
from flexsym.manuscripts.diagnosis.findings import coverage_of, findings_of
from flexsym.manuscripts.diagnosis.memory import Memory
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.tracing import describe_routes
from flexsym.manuscripts.diagnosis.typo_rulings import add_typos
from flexsym.manuscripts.diagnosis.walk import Diagnosis, Walk, count_displayed
from flexsym.manuscripts.scouting import TIMEOUT, Scouts
from flexsym.manuscripts.statements.listing import describe
from flexsym.manuscripts.statements.manuscript import Manuscript
from flexsym.manuscripts.statements.reader import read_manuscript

_MEMORIES: WeakKeyDictionary[Worker, Memory] = WeakKeyDictionary()  # rulings are kept for as long as proofs are
_POSITIVE = (
    "Symbols are taken to be positive unless the text says otherwise. "
    "The limits of a sum are taken to be integers that do not run backwards."
)


@dataclass
class Examination:
    """All that is learnt about a manuscript's formulas."""

    path: Path
    assumptions: list[str]
    manuscript: Manuscript
    diagnosis: Diagnosis
    ledger: Ledger
    findings: list[Finding]


class _Facsimile(Sequence[Part]):
    """The manuscript's text, which is annotated only if a report shows it."""

    def __init__(self, annotate: Callable[[], list[Part]]) -> None:
        self._parts = cache(annotate)

    def __getitem__(self, index: Any) -> Any:
        return self._parts()[index]

    def __len__(self) -> int:
        return len(self._parts())

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self._parts(),)


def examine(
    path: Path,
    assumptions: list[str],
    effort: float,
    timeout: float | None,
    progress: Callable[[str, int, int], None],
    worker: Worker,
    scouts: Scouts | None = None,
    prepare: Callable[[Manuscript], None] = lambda _: None,
) -> Examination:
    """`prepare` does what the caller would otherwise do afterwards, while the scouts can still make use of the time."""
    manuscript = read_manuscript(path, assumptions)
    prepare(manuscript)
    total = count_displayed(manuscript)
    aid: Aid | None = None
    if isinstance(worker, RememberingWorker):
        aid = _MEMORIES.setdefault(worker, Memory())
    elif scouts is not None:
        aid = Consultation(manuscript, scouts.sent)
    walk = Walk(manuscript, Prover(worker, effort, time_limit(effort, timeout, TIMEOUT)), aid)
    for done in walk.steps():
        if scouts is not None:
            scouts.send_if_worth_it(done, total)
        progress(path.name, done, total)
    if scouts is not None:
        scouts.close()
    add_typos(walk.diagnosis, manuscript, walk.ledger)
    findings = findings_of(walk.diagnosis, manuscript.sources)
    return Examination(path, assumptions, manuscript, walk.diagnosis, walk.ledger, findings)


def audit_of(examination: Examination) -> Audit:
    manuscript, findings = examination.manuscript, examination.findings
    notes = [*manuscript.notes, _POSITIVE if findings else "No displayed formula was found, so nothing was checked."]
    notes += [f"Also assumed: {fact}." for fact in examination.assumptions]
    stages = {"Statements as they were read": describe(manuscript), "Routes": describe_routes(examination.diagnosis)}
    text = _Facsimile(lambda: annotated(manuscript.blocks, manuscript.sources, findings))
    return Audit(str(examination.path), findings, notes=notes, coverage=coverage_of(findings), stages=stages, text=text)


def audit_manuscript(
    path: Path,
    assumptions: list[str],
    effort: float,
    timeout: float | None,
    progress: Callable[[str, int, int], None],
    worker: Worker,
) -> Audit:
    """Of the formulas alone. `drafts` adds the examples and the tables."""
    return audit_of(examine(path, assumptions, effort, timeout, progress, worker))
