"""Read a draft once: its formulas, their audit, its printed results and its model."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from flexsym.audits.causes import with_wholes
from flexsym.core.finding import Audit, Finding, Verdict
from flexsym.core.worker import Worker
from flexsym.drafts.failures import Failures
from flexsym.manuscripts.diagnosis.walk import Diagnosis
from flexsym.manuscripts.pipeline import Examination, audit_of, examine
from flexsym.manuscripts.scouting import Scouts
from flexsym.manuscripts.statements.manuscript import Manuscript

if TYPE_CHECKING:
    from flexsym.drafts.draft_model import DraftModel
    from flexsym.drafts.printed_results import PrintedResult
    from flexsym.drafts.recomputation import Recomputation

_A_VALUE = re.compile(r"(?:=|\\approx|\|)[^|=]{0,12}?(?:\d\.\d|\d\d|[2-9]\s*(?:$|[|,.]))")


@dataclass
class Draft:
    examination: Examination
    results: list[PrintedResult] = field(default_factory=list)  # the printed numbers that were placed, in order
    audit: Audit = field(init=False)

    @property
    def path(self) -> Path:
        return self.examination.path

    @property
    def manuscript(self) -> Manuscript:
        return self.examination.manuscript

    @property
    def diagnosis(self) -> Diagnosis:
        return self.examination.diagnosis

    @cached_property
    def failures(self) -> Failures:
        return Failures(self.manuscript.sources)

    @cached_property
    def recomputation(self) -> Recomputation:
        from flexsym.drafts.formulary import Formulary
        from flexsym.drafts.recomputation import recompute

        return recompute(Formulary(self.manuscript, self.diagnosis, self.examination.ledger), self.failures)

    @cached_property
    def objectives(self) -> list[str]:
        """The names of those that the text optimises. With more than one, `model` must be told which."""
        from flexsym.drafts.draft_model import ModelReader

        return [one.name for one in ModelReader(self.recomputation, str(self.path)).candidates()]

    def model(self, objective: str | None = None, over: Sequence[str] = (), maximise: bool | None = None) -> DraftModel:
        """The arguments overrule the text. Raises an InputError that says what is missing, and how to supply it."""
        from flexsym.drafts.draft_model import ModelReader

        return ModelReader(self.recomputation, str(self.path)).model(objective, over, maximise)


def _has_numbers(manuscript: Manuscript) -> bool:
    """Whether a value other than 0 and 1 is given anywhere. Without one there is no example."""
    for sentence in manuscript.sentences:
        texts = [re.sub(r"[$@]\d+", "", sentence.words), *(inline.text.string for inline in sentence.maths)]
        texts += [link.text.string for statement in sentence.statements for link in statement.links[-1:]]
        if any(map(_A_VALUE.search, texts)):
            return True
    return False


def _merged(formulas: list[Finding], numbers: list[Finding]) -> list[Finding]:
    """In the draft's order, with each slip's heirs named."""
    found = list(formulas)
    by_label = {finding.label: finding for finding in (*formulas, *numbers)}
    for number in numbers:
        later = (k for k, one in enumerate(found) if one.file == number.file and (one.line or 0) > (number.line or 0))
        found.insert(next(later, len(found)), number)
        if (source := by_label.get(number.inherits or "")) is not None:
            source.affects = [*source.affects, number.label]
            source.cause = "substantive" if source.faulty else source.cause
    return with_wholes(found)


def _tally(results: list[PrintedResult], unplaced: int) -> str:
    reproduced = sum(result.finding.verdict == Verdict.REPRODUCED for result in results)
    counted = f"Of {len(results) + unplaced} printed numbers in the examples and tables, {reproduced} were reproduced"
    return f"{counted} and {unplaced} could not be placed." if unplaced else f"{counted}."


def _with_numbers(draft: Draft) -> Audit:
    from flexsym.drafts.printed_optima import optimality_findings
    from flexsym.drafts.printed_results import Assessor

    examination, failures = draft.examination, draft.failures
    formulas = [finding for finding in examination.findings if not finding.parts]
    numbers: list[Finding] = []
    with failures.guarding("The examples and tables"):
        assessor = Assessor(draft.recomputation, formulas)
        numbers = assessor.run(failures)
        draft.results = [assessor.results[entry] for entry in assessor.entries if entry in assessor.results]
    if not numbers:
        return audit_of(replace(examination, findings=[*examination.findings, *failures.findings]))
    with failures.guarding("The claims that the printed plans are optimal"):
        numbers += {one.label: one for one in optimality_findings(draft.recomputation, draft.results)}.values()
    formulas = [finding for finding in formulas if not assessor.has_settled(finding)]
    audit = audit_of(replace(examination, findings=[*_merged(formulas, numbers), *failures.findings]))
    audit.notes.append(_tally(draft.results, assessor.unplaced))
    return audit


def read_draft(
    path: str | os.PathLike[str],
    assumptions: Sequence[str] = (),
    effort: float = 1,
    timeout: float | None = None,
    progress: Callable[[str, int, int], None] | None = None,
    worker: Worker | None = None,
    scouts: Scouts | None = None,
) -> Draft:
    """Without a `worker`, one is started for the proofs, and stopped again."""
    used, has_numbers = worker or Worker(), False

    def prepare(manuscript: Manuscript) -> None:
        nonlocal has_numbers
        if has_numbers := _has_numbers(manuscript):
            import_module("flexsym.drafts.printed_optima")

    try:
        options = list(assumptions), effort, timeout, progress or (lambda *_: None)
        draft = Draft(examine(Path(path), *options, used, scouts, prepare))
    finally:
        if worker is None:
            used.close()
    numbered = bool(draft.diagnosis.statements) and has_numbers
    draft.audit = _with_numbers(draft) if numbered else audit_of(draft.examination)
    return draft
