"""What `audit` is asked about: an installed paper, a Paper or a manuscript. Each is sent to its own audit."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from flexsym.audits.checking import time_limit
from flexsym.audits.paper import Paper
from flexsym.audits.running import TIMEOUT, Progress, audit_paper
from flexsym.core.errors import InputError
from flexsym.core.finding import Audit
from flexsym.core.registry import paper_names, unknown
from flexsym.core.worker import Worker
from flexsym.syntax.claims import read_assumption


def _awaited(future: Future[Audit]) -> Audit:
    """In short waits: an endless one cannot be interrupted on Windows, or when another thread takes the signal."""
    while not future.done():
        wait([future], timeout=0.1)
    return future.result()


class Run:
    """Audits that share their options. Each gets a fresh worker, so its findings never depend on what ran before."""

    def __init__(
        self, assume: Iterable[str] | str, effort: float, timeout: float | None, progress: Progress | None
    ) -> None:
        self.assumptions = [assume] if isinstance(assume, str) else list(assume)
        for fact in self.assumptions:
            read_assumption(fact)
        self.effort, self.timeout, self.limit = effort, timeout, time_limit(effort, timeout, TIMEOUT)
        self.progress = progress or (lambda *_: None)

    def _audit(self, subject: Any, only: Sequence[str], worker: Worker) -> Audit:
        try:
            if isinstance(subject, Paper) or (isinstance(subject, str) and subject in paper_names()):
                return audit_paper(subject, only, self.assumptions, self.effort, self.limit, self.progress, worker)
            if not isinstance(subject, str | os.PathLike):
                raise InputError(f"audit takes a paper's name, a Paper or a file, not {type(subject).__name__}")
            path = Path(subject)
            if not path.suffix and not path.exists():
                raise unknown("paper", str(subject), paper_names())
            from flexsym.drafts.draft import read_draft

            return read_draft(path, self.assumptions, self.effort, self.timeout, self.progress, worker).audit
        finally:
            worker.close()

    def one(self, subject: Any, only: Sequence[str] = ()) -> Audit:
        return self._audit(subject, only, Worker())

    def several(self, subjects: Sequence[Any], only: Sequence[str] = ()) -> list[Audit]:
        """Side by side, one to a core. A single subject stays in this thread, where an interrupt reaches it."""
        if len(subjects) == 1:
            return [self.one(subjects[0], only)]
        workers = [Worker() for _ in subjects]
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
            try:
                pairs = zip(subjects, workers, strict=True)
                futures = [pool.submit(self._audit, subject, only, worker) for subject, worker in pairs]
                return [_awaited(future) for future in futures]
            except BaseException:
                pool.shutdown(wait=False, cancel_futures=True)
                for worker in workers:
                    worker.cancel()
                raise


def audit(
    subject: str | os.PathLike[str] | Paper,
    assume: Iterable[str] | str = (),
    *,
    only: Iterable[str] | str = (),
    effort: float = 1,
    timeout: float | None = None,
) -> Audit:
    """The findings of an installed paper, a Paper, or a manuscript's file or folder. `only` picks labels of a paper.

    >>> found = audit("tests/data/peak-stock.tex")
    >>> found["size"].verdict, found["size"].needs
    ('conditional', ['D < P'])
    """
    return Run(assume, effort, timeout, None).one(subject, [only] if isinstance(only, str) else list(only))
