"""Share jobs among workers, one to a core, and return the results in the order of the jobs."""

from __future__ import annotations

import os
import queue
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Protocol, TypeVar


class Cancellable(Protocol):
    def cancel(self) -> None: ...


Hand = TypeVar("Hand", bound=Cancellable)
Job = TypeVar("Job")
Result = TypeVar("Result")


def usable_cores() -> int:
    """Those that this process may run on, which in a container can be far fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def shared_out(work: Callable[[Hand, Job], Result], jobs: Sequence[Job], workers: Sequence[Hand]) -> list[Result]:
    """Each worker takes the next job when it is free. After an error or an interrupt, all of them are cancelled."""
    waiting: queue.SimpleQueue[int] = queue.SimpleQueue()
    for place in range(len(jobs)):
        waiting.put(place)
    results: dict[int, Result] = {}

    def take_jobs(worker: Hand) -> None:
        for place in iter(next_place, None):
            results[place] = work(worker, jobs[place])

    def next_place() -> int | None:
        with suppress(queue.Empty):
            return waiting.get_nowait()
        return None

    if not jobs:
        return []
    if len(workers) == 1:  # it stays in this thread, where an interrupt reaches it
        take_jobs(workers[0])
        return [results[place] for place in range(len(jobs))]
    with ThreadPoolExecutor(len(workers)) as pool:
        try:
            running = {pool.submit(take_jobs, worker) for worker in workers}
            while running:  # an endless wait cannot be interrupted on Windows, or when another thread takes the signal
                ended, running = wait(running, timeout=0.1, return_when=FIRST_EXCEPTION)
                for future in ended:
                    future.result()
        except BaseException:
            for worker in workers:
                worker.cancel()
            raise
    return [results[place] for place in range(len(jobs))]
