"""What `audit` is asked about: an installed paper, a Paper or a manuscript. Each is sent to its own audit."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from flexsym.audits.checking import time_limit
from flexsym.audits.paper import Paper
from flexsym.audits.running import TIMEOUT, Progress, audit_paper
from flexsym.core.errors import InputError
from flexsym.core.finding import Audit
from flexsym.core.registry import paper_names, unknown
from flexsym.core.sharing import shared_out, usable_cores
from flexsym.core.worker import Worker
from flexsym.syntax.claims import read_assumption

MOST_WORKERS = 16  # each takes about 200 MB, and seconds to load a paper


class _Team:
    """The workers of one audit. Each starts only when it is first called."""

    def __init__(self, size: int) -> None:
        self.workers = [Worker() for _ in range(size)]

    def close(self) -> None:
        for worker in self.workers:
            worker.close()

    def cancel(self) -> None:
        for worker in self.workers:
            worker.cancel()


class Run:
    """Audits that share their options. Each gets fresh workers, so its findings never depend on what ran before."""

    def __init__(
        self, assume: Iterable[str] | str, effort: float, timeout: float | None, progress: Progress | None
    ) -> None:
        self.assumptions = [assume] if isinstance(assume, str) else list(assume)
        for fact in self.assumptions:
            read_assumption(fact)
        self.effort, self.timeout, self.limit = effort, timeout, time_limit(effort, timeout, TIMEOUT)
        self.progress = progress or (lambda *_: None)

    def _audit(self, subject: Any, only: Sequence[str], team: _Team, cores: int) -> Audit:
        with closing(team):
            if isinstance(subject, Paper) or (isinstance(subject, str) and subject in paper_names()):
                options = self.assumptions, self.effort, self.limit, self.progress
                return audit_paper(subject, only, *options, team.workers[:cores])
            if not isinstance(subject, str | os.PathLike):
                raise InputError(f"audit takes a paper's name, a Paper or a file, not {type(subject).__name__}")
            path = Path(subject)
            if not path.suffix and not path.exists():
                raise unknown("paper", str(subject), paper_names())
            from flexsym.drafts.draft import read_draft

            return read_draft(path, self.assumptions, self.effort, self.timeout, self.progress, team.workers[0]).audit

    def one(self, subject: Any, only: Sequence[str] = ()) -> Audit:
        return self.several([subject], only)[0]

    def several(self, subjects: Sequence[Any], only: Sequence[str] = ()) -> list[Audit]:
        """Side by side, with the cores divided among them. The last may use all, since the others then fall idle."""
        cores = min(usable_cores(), MOST_WORKERS)
        shares = [max(cores // len(subjects), 1)] * (len(subjects) - 1) + [cores]
        teams = [_Team(cores) for _ in subjects[:cores]]
        jobs = list(zip(subjects, shares, strict=True))
        return shared_out(lambda team, job: self._audit(job[0], only, team, job[1]), jobs, teams)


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
