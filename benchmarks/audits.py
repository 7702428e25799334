"""All installed papers from a cold start, beside the time that it takes to import SymPy."""

import json
import os
import subprocess
import sys
import time
from collections import Counter


def timed(*args: str) -> tuple[float, str]:
    began = time.perf_counter()
    output = subprocess.run([sys.executable, *args], capture_output=True, text=True, check=True).stdout
    return time.perf_counter() - began, output


def main() -> None:
    peer, (spent, output) = timed("-c", "import sympy")[0], timed("-m", "flexsym", "audit", "--json")
    for paper in json.loads(output)["papers"]:
        counts = Counter(finding["verdict"] for finding in paper["findings"] if not finding["parts"])
        print(f"{paper['paper']}: {counts.total()} findings, {dict(counts.most_common())}")
    print(f"{spent:.0f} s on {os.cpu_count()} cores (target about 60), or {spent / peer:.0f} imports of SymPy")


if __name__ == "__main__":
    main()
