"""Each solver beside its peer, on the same random scenarios: speed, objective, and how time and memory grow."""

import pkgutil
import sys
import time
import tracemalloc
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

import flexsym
from benchmarks import peers
from flexsym.core.registry import load_model

PEER_TIME = 2.0  # seconds; the peer loops over the first scenarios for this long


def timed(work: Callable[[], Any], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
        if times[-1] > 2:
            break
    return min(times)


def working_memory(name: str, values: dict[str, Any]) -> float:
    """MiB at the peak, beyond the results that are kept."""
    tracemalloc.start()
    kept = flexsym.solve(name, values)
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del kept
    return (peak - held) / 2**20


def against_peer(name: str, case: peers.Case) -> str:
    values = case.scenarios(case.count, np.random.default_rng(1))
    best = flexsym.solve(name, values)  # also builds the kernels
    own = timed(lambda: flexsym.solve(name, values).objective) / case.count
    columns = [np.broadcast_to(column, case.count)[:200_000].tolist() for column in values.values()]
    jobs, found = [dict(zip(values, row, strict=True)) for row in zip(*columns, strict=True)], []
    case.peer(**jobs[0])
    began = time.process_time()
    while len(found) < len(jobs) and (len(found) < 20 or time.process_time() - began < PEER_TIME):
        found += [case.peer(**job) for job in jobs[len(found) : len(found) + max(5, len(found) // 4)]]
    ratio = (time.process_time() - began) / len(found) / own
    way = -1 if load_model(name).maximise else 1
    worse = np.sum(~(way * (best.objective[: len(found)] - found) <= 1e-9 * np.abs(found)))
    outcome = "met" if ratio >= case.target and not worse else "missed"
    speed = f"{1e6 * own:.3g} µs | {ratio:.0f}× | {case.target:g}×, {outcome}"
    return f"{name} | {case.peer_name} | {speed} | {worse} of {len(found):,}"


def growth(name: str, case: peers.Case) -> str:
    count = max(case.count // 10, 50_000)  # several whole chunks: the first runs before the results are allocated
    small, large = (case.scenarios(size, np.random.default_rng(2)) for size in (count, 10 * count))
    times = [timed(lambda values=values: flexsym.solve(name, values)) for values in (small, large)]
    memory = [working_memory(name, values) for values in (small, large)]
    return f"{name} | {count:,} | {times[1] / times[0]:.1f}× | {memory[0]:.1f} MiB | {memory[1]:.1f} MiB"


def main(wanted: list[str]) -> None:
    modules = [import_module(f"benchmarks.peers.{item.name}") for item in pkgutil.iter_modules(peers.__path__)]
    cases = {name: case for module in modules for name, case in module.CASES.items() if not wanted or name in wanted}
    print("model | peer | per scenario | speed | target | worse than the peer")
    for name, case in cases.items():
        print(against_peer(name, case), flush=True)
    print("model | rows | time at ten times the rows | working memory | at ten times the rows")
    for name, case in {name.split(".")[0]: (name, case) for name, case in reversed(cases.items())}.values():
        print(growth(name, case), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
