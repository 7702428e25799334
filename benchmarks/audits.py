"""All installed papers from a cold start, beside the first release, and what their proofs trust."""

import json
import os
from collections import Counter
from statistics import median
from typing import Any

from benchmarks.release import first_release, timed

COMMAND = "-m", "flexsym", "audit", "--json"
ROUNDS = 3  # in each of which the release runs first
CHECKED = {"z3", "theorem"}  # the kinds of trust that `flexsym verify` asks again, or whose hypotheses it checks


def kinds(finding: dict[str, Any]) -> set[str]:
    """
    >>> sorted(kinds({"trusts": ["prose:symmetry", "theorem:mean-value", "z3"]}))
    ['prose', 'theorem', 'z3']
    """
    return {trust.partition(":")[0] for trust in finding["trusts"]}


def trust_lines(findings: list[dict[str, Any]]) -> list[str]:
    """A proof is a proved finding without parts. One that trusts several kinds of thing is counted under each."""
    proofs = [finding for finding in findings if finding["verdict"] == "proved" and not finding["parts"]]
    counts = Counter(kind for proof in proofs for kind in sorted(kinds(proof)) or ["the kernel alone"])
    theorems = Counter(trust for proof in proofs for trust in proof["trusts"] if trust.startswith("theorem:"))
    checked = sum(kinds(proof) <= CHECKED for proof in proofs)
    others = [finding for finding in findings if finding["verdict"] != "proved" and not finding["parts"]]
    elsewhere = Counter(kind for other in others for kind in sorted(kinds(other)))
    prose = sum("prose" in kinds(finding) for finding in findings)
    return [
        f"{len(proofs)} proofs, by what they trust: {dict(counts.most_common())}",
        f"by theorem schema: {dict(theorems.most_common())}",
        f"{checked} ({checked / len(proofs):.1%}) rest only on the kernel, z3 and schemas (target 90%)",
        f"other verdicts trust: {dict(elsewhere.most_common())}",
        f"{prose} findings, with wholes, trust prose (target 10 at most)",
    ]


def main() -> None:
    peers, own = [], []
    with first_release() as folder:
        for _ in range(ROUNDS):
            peers.append(timed(*COMMAND, folder=folder)[0])
            spent, output = timed(*COMMAND)
            own.append(spent)
    papers = json.loads(output)["papers"]
    for paper in papers:
        counts = Counter(finding["verdict"] for finding in paper["findings"] if not finding["parts"])
        print(f"{paper['paper']}: {counts.total()} findings, {dict(counts.most_common())}")
    print(*trust_lines([finding for paper in papers for finding in paper["findings"]]), sep="\n")
    spent, peer = median(own), median(peers)
    print(f"{spent:.0f} s on {os.cpu_count()} cores, or {spent / peer:.3f} of the release's {peer:.0f} s (target 0.5)")
    print("in each round:", ", ".join(f"{new / old:.3f}" for new, old in zip(own, peers, strict=True)))


if __name__ == "__main__":
    main()
