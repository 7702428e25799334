"""Audit a whole paper, statement by statement."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from flexsym.audits.causes import trace, with_wholes, within
from flexsym.audits.paper import Paper
from flexsym.core.finding import Audit, Finding, Verdict
from flexsym.core.registry import load_paper, unknown
from flexsym.core.sharing import shared_out
from flexsym.core.worker import Stopped, Worker

Progress = Callable[[str, int, int], None]  # the paper, the statements done, and how many there are
TIMEOUT = 120.0  # seconds of processor time for one statement of a paper, at effort 1
MANY = 20  # statements; with fewer, a second worker would still be loading the paper when the first had finished
TRANSCRIBED = "Formulas are judged as transcribed: check a misprint against the published copy."


def audit_paper(
    subject: Paper | str,
    only: Sequence[str],
    assumptions: list[str],
    effort: float,
    limit: float,
    progress: Progress,
    workers: Sequence[Worker],
) -> Audit:
    """The `workers` share an installed paper's statements, at `limit` seconds each. A Paper is judged here."""
    paper = load_paper(subject) if isinstance(subject, str) else subject

    def call(worker: Worker, function: str, *args: Any, limit: float | None = None) -> Any:
        if isinstance(subject, str):
            return worker.call(f"flexsym.audits.judging:{function}", subject, *args, limit=limit)
        from flexsym.audits import judging

        return getattr(judging, function)(subject, *args)

    def judged(worker: Worker, label: str) -> list[Finding]:
        try:
            call(worker, "labels")  # a fresh worker loads the paper here, where no limit runs
            return call(worker, "judge", label, effort, assumptions, limit=limit)  # type: ignore[no-any-return]
        except Stopped as error:
            return [Finding(Verdict.UNDECIDED, f"could not be checked: {error}", id=label, label=label)]

    labels = call(workers[0], "labels")
    for wanted in only:
        if not any(within(label, wanted) or within(wanted, label) for label in labels):
            raise unknown("label", wanted, dict.fromkeys(label.split("/")[0] for label in labels))
    labels = [label for label in labels if not only or any(within(label, w) or within(w, label) for w in only)]
    sharing = workers if isinstance(subject, str) and len(labels) >= MANY else workers[:1]
    parts = shared_out(judged, labels, sharing, lambda done: progress(paper.name, done, len(labels)))
    findings = [finding for part in parts for finding in part]
    trace(findings)
    title = ", ".join(filter(None, [paper.authors, paper.title]))
    notes = [TRANSCRIBED, *(f"Also assumed: {fact}." for fact in assumptions)]
    return Audit(paper.name, with_wholes(findings), title, notes)
