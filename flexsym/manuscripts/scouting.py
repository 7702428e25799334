"""Use the other cores for one long manuscript.

Each ruling depends on those before it, so one walk still goes through the whole manuscript in order. A *scout* is a
process that goes through it too, a little ahead (`scout.py`). It works out some of the rulings, and guesses the others,
which it leaves to the walk. The walk takes a ruling only if all that the scout read for it stands in its own ledger
too (`consultation.py`). So scouts change how long an audit takes, and none of its findings.

This module only starts and stops them. It imports little, so that they can load while the walk's own process does.
"""

from __future__ import annotations

import threading
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from flexsym.core.sharing import usable_cores
from flexsym.core.worker import Conversation

TIMEOUT = 30.0  # seconds of processor time for one proof of a manuscript, at effort 1
LIKELY_LONG = 20_000  # bytes, from which scouts start before the file is read
LONG = 80  # displayed statements, from which they start before the walk does
WORTH = 1.5  # seconds of the walk that must seem to be left otherwise, since a scout takes about one to start
_PROVER_LOADING = 0.5  # seconds of the walk that say nothing about the rest of it
_SAMPLE = 0.3  # seconds of the walk from which that is judged
MOST_SCOUTS = 3  # each of them repeats the quick rulings, so more gain little
SPARE_CORES = threading.Semaphore(min(usable_cores() - 1, MOST_SCOUTS))  # among all the audits of this process


class Errand(NamedTuple):
    path: Path
    assumptions: list[str]
    effort: float
    limit: float


class Scouts:
    """Those of one audit. Close it when the walk ends."""

    def __init__(self, errand: Errand) -> None:
        self._errand = errand
        self.sent: list[Conversation] = []
        self._began: float | None = None

    def send_if_likely_long(self) -> None:
        if self._errand.path.is_file() and self._errand.path.stat().st_size >= LIKELY_LONG:
            self.send()

    def send_if_worth_it(self, done: int, total: int) -> None:
        """To be told how many displayed statements the walk has done."""
        if self._began is None:
            self._began = monotonic()
        spent = monotonic() - self._began - _PROVER_LOADING
        if total >= LONG or (spent > _SAMPLE and spent * (total - done) > WORTH * max(done, 1)):
            self.send()

    def send(self) -> None:
        """One for each core that is free, unless some have been sent."""
        if self.sent:
            return
        while SPARE_CORES.acquire(blocking=False):
            self.sent.append(Conversation())
        for rank, scout in enumerate(self.sent):
            scout.start("flexsym.manuscripts.scout:go_ahead", self._errand, rank, len(self.sent))

    def close(self) -> None:
        while self.sent:
            self.sent.pop().close()
            SPARE_CORES.release()
