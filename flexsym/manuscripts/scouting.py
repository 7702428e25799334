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
from typing import NamedTuple

from flexsym.core.sharing import usable_cores
from flexsym.core.worker import Conversation

TIMEOUT = 30.0  # seconds of processor time for one proof of a manuscript, at effort 1
LONG = 36  # displayed statements, below which an audit is over before a scout is of use
LIKELY_LONG = 12_000  # bytes, from which scouts start before the file is read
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
        self._sent: list[Conversation] = []

    def send_if_likely_long(self) -> None:
        if self._errand.path.is_file() and self._errand.path.stat().st_size >= LIKELY_LONG:
            self._send()

    def for_manuscript(self, statements: int) -> list[Conversation]:
        """None if it is short, or if no core is free."""
        if statements < LONG:
            self.close()
        elif not self._sent:
            self._send()
        return list(self._sent)

    def _send(self) -> None:
        while SPARE_CORES.acquire(blocking=False):
            self._sent.append(Conversation())
        for rank, scout in enumerate(self._sent):
            scout.start("flexsym.manuscripts.scout:go_ahead", self._errand, rank, len(self._sent))

    def close(self) -> None:
        while self._sent:
            self._sent.pop().close()
            SPARE_CORES.release()
