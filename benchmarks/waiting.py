"""How long an author waits: for a check from the shell, for the median claim, and for `--watch` after an edit."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.release import ROOT, first_release, timed
from benchmarks.writing import manuscript

IDENTITIES = {"polynomial": "(a + b)^3 = a^3 + 3*a^2*b + 3*a*b^2 + b^3", "rational": "(x^2 - 1)/(x - 1) = x + 1"}
ROUNDS = 15
CORPUS = [ROOT / "tests" / "data" / f"{name}.jsonl" for name in ("claims", "more-claims", "sibling-claims")]
_MEDIAN_CLAIM = """
import json, statistics, sys, time
import flexsym

times = []
for path in sys.argv[1:]:
    for job in map(json.loads, open(path, encoding="utf-8")):
        if job["truth"] in ("true", "false"):
            began = time.perf_counter()
            flexsym.check(job["claim"], job["assume"], latex=job["syntax"] == "latex", repair=False, timeout=1)
            times.append(time.perf_counter() - began)
print(statistics.median(times))
"""


def from_the_shell() -> None:
    for kind, claim in IDENTITIES.items():
        pairs = [(timed("-m", "flexsym", "check", claim)[0], timed("-c", "import sympy")[0]) for _ in range(ROUNDS)]
        own, peer = map(median, zip(*pairs, strict=True))
        print(f"a {kind} identity: {own:.2f} s, or {own / peer:.2f} imports of SymPy (target: less than 1)")


def median_claim() -> None:
    """A slow claim is stopped after a second, which cannot move the median."""
    with first_release() as folder:
        peer = float(timed("-c", _MEDIAN_CLAIM, *map(str, CORPUS), folder=folder)[1])
    own = float(timed("-c", _MEDIAN_CLAIM, *map(str, CORPUS))[1])
    print(f"the median claim: {1000 * own:.1f} ms, or {own / peer:.2f} of the release's (target: at most 1)")


def watching(name: str, text: str, old: str, new: str) -> None:
    """From the save to the next audit, which must equal a cold one of the changed draft."""
    assert old in text
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft.tex")
        draft.write_text(text, "utf-8")
        command = [sys.executable, "-m", "flexsym", "audit", str(draft), "--json", "--watch"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as watcher:
            assert watcher.stdout is not None
            watcher.stdout.readline()
            time.sleep(0.5)
            draft.write_text(text.replace(old, new, 1), "utf-8")
            began, found = time.perf_counter(), watcher.stdout.readline()
            warm = time.perf_counter() - began
            watcher.terminate()
        cold, expected = timed("-m", "flexsym", "audit", str(draft), "--json")
    same = "the same findings" if found == expected else "OTHER FINDINGS"
    print(f"watching {name}: {warm:.2f} s, or {warm / cold:.2f} of the cold audit (target 0.1), with {same}")


def main() -> None:
    from_the_shell()
    watching("40 displays", manuscript(40), r"\frac{h u}{2}", r"\frac{h u}{3}")
    walk_through = (ROOT / "tests" / "data" / "production.tex").read_text("utf-8")
    watching("the walk-through's draft", walk_through, r"= \frac{KD}{Q^2}", r"= -\frac{KD}{Q^2}")
    median_claim()


if __name__ == "__main__":
    main()
