"""How the audit of a manuscript grows with its length, and how a ten-page draft compares with importing SymPy.

Each run is a fresh process. Its processor time and its peak memory include those of its worker. It starts no
scouts, which would add the work of other cores.
"""

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.writing import manuscript

TEN_PAGES, SHORT, LONG = 40, 100, 1000  # displays
_MEBIBYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the units of ru_maxrss
_AUDIT = (
    "import sys, flexsym; from flexsym.manuscripts import scouting; scouting.Scouts.send = lambda _: None; "
    "coverage = flexsym.audit(sys.argv[1]).coverage"
)
_IMPORT = "import sympy; coverage = None"
_REPORT = "import json; from benchmarks.scaling import usage; print(json.dumps([*usage(), coverage]))"


class Cost(NamedTuple):
    seconds: float
    mebibytes: float
    coverage: dict[str, int] | None


def usage() -> tuple[float, float]:
    """The processor time and the peak memory of this process, and of the worker that it has closed."""
    both = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    return sum(used.ru_utime + used.ru_stime for used in both), sum(used.ru_maxrss for used in both) / _MEBIBYTE


def measured(code: str, *args: str) -> Cost:
    command = [sys.executable, "-c", f"{code}; {_REPORT}", *args]
    return Cost(*json.loads(subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout))


def audited(displays: int) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "draft.tex")
        path.write_text(manuscript(displays), "utf-8")
        cost = measured(_AUDIT, str(path))
    print(f"{displays} displays: {cost.seconds:.1f} s, {cost.mebibytes:.0f} MiB, {cost.coverage}", flush=True)
    return cost


def main() -> None:
    peer = median(measured(_IMPORT).seconds for _ in range(5))
    draft = audited(TEN_PAGES)
    print(f"a ten-page draft costs {draft.seconds / peer:.0f} imports of SymPy, of {peer:.2f} s (target about 15)")
    short, long = audited(SHORT), audited(LONG)
    print(
        f"{LONG // SHORT} times the displays cost {long.seconds / short.seconds:.1f} times the processor time and "
        f"{long.mebibytes / short.mebibytes:.1f} times the memory (target: at most 12 each)"
    )


if __name__ == "__main__":
    main()
