"""What `audit` is asked about: an installed paper, a Paper or a manuscript. Each is sent to its own audit."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

from flexsym.audits.checking import time_limit
from flexsym.audits.paper import Paper
from flexsym.audits.running import TIMEOUT, Progress, RunOptions, audit_papers
from flexsym.core.errors import InputError
from flexsym.core.finding import Audit
from flexsym.core.registry import paper_names, unknown
from flexsym.core.sharing import shared_out, usable_cores
from flexsym.core.worker import Worker
from flexsym.manuscripts import scouting
from flexsym.syntax.claims import read_assumption

MOST_WORKERS = 16  # each takes about 200 MB, and seconds to load a paper


def _is_paper(subject: Any) -> bool:
    return isinstance(subject, Paper) or (isinstance(subject, str) and subject in paper_names())


class Run:
    """Audits that share their options. Their workers are their own, and each starts only when it is first called."""

    def __init__(
        self, assume: Iterable[str] | str, effort: float, timeout: float | None, progress: Progress | None
    ) -> None:
        self.assumptions = [assume] if isinstance(assume, str) else list(assume)
        for fact in self.assumptions:
            read_assumption(fact)
        self.effort, self.timeout, self.limit = effort, timeout, time_limit(effort, timeout, TIMEOUT)
        self.progress = progress or (lambda *_: None)

    def _manuscript(self, worker: Worker, subject: Any, alone: bool) -> Audit:
        """Only one that is audited `alone` has scouts, since several fill the cores themselves."""
        if not isinstance(subject, str | os.PathLike):
            raise InputError(f"audit takes a paper's name, a Paper or a file, not {type(subject).__name__}")
        path = Path(subject)
        if not path.suffix and not path.exists():
            raise unknown("paper", str(subject), paper_names())
        limit = time_limit(self.effort, self.timeout, scouting.TIMEOUT)
        scouts = scouting.Scouts(scouting.Errand(path, self.assumptions, self.effort, limit))
        with closing(worker), closing(scouts):
            if alone:
                scouts.send_if_likely_long()
            from flexsym.drafts.draft import read_draft

            options = self.assumptions, self.effort, self.timeout, self.progress
            return read_draft(path, *options, worker, scouts if alone else None).audit

    def one(self, subject: Any, only: Sequence[str] = ()) -> Audit:
        return self.several([subject], only)[0]

    def several(self, subjects: Sequence[Any], only: Sequence[str] = ()) -> list[Audit]:
        """The manuscripts side by side, and then the papers. The audits keep the order of the subjects."""
        papers = [subject for subject in subjects if _is_paper(subject)]
        others = [subject for subject in subjects if not _is_paper(subject)]
        with ExitStack() as stack:
            workers = [stack.enter_context(closing(Worker())) for _ in range(min(usable_cores(), MOST_WORKERS))]
            of_others = shared_out(partial(self._manuscript, alone=len(others) == 1), others, workers[: len(others)])
            options = RunOptions(only, self.assumptions, self.effort, self.limit, self.progress)
            of_papers = audit_papers(papers, options, workers)
        return [(of_papers if _is_paper(subject) else of_others).pop(0) for subject in subjects]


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
