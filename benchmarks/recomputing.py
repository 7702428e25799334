"""Score the recomputation of examples and tables: `python -m benchmarks.recomputing [NAME]...`.

Each draft of tests/drafts/cases is audited as it is, and again with wrong numbers planted in it. Then it is solved.
"""

import json
import math
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from flexsym import InputError, solve
from flexsym.drafts.draft import Draft, read_draft
from flexsym.drafts.draft_solver import solvable

CASES = Path(__file__).parents[1] / "tests" / "drafts" / "cases"
EXPECTED: dict[str, Any] = json.loads((CASES / "expected.json").read_text("utf-8"))


def with_slips(name: str, folder: Path) -> Path:
    lines = (CASES / name).read_text("utf-8").split("\n")
    for line, right, wrong in EXPECTED[name]["slips"]:
        lines[line - 1] = lines[line - 1].replace(right, wrong, 1)
    (folder / name).write_text("\n".join(lines), "utf-8")
    return folder / name


def reproduced(draft: Draft) -> int:
    return sum(result.finding.verdict == "reproduced" for result in draft.results)


def optimum(draft: Draft, objective: str) -> float:
    """Of the first example. The objective is named only where the draft has several."""
    model = solvable(draft, draft.model(objective if len(draft.objectives) > 1 else None))
    return float(solve(model, example=1).objective)


def score(name: str, folder: Path) -> Counter[str]:
    expected, clean, faulty = EXPECTED[name], read_draft(CASES / name), read_draft(with_slips(name, folder))
    planted = {slip[0] for slip in expected["slips"]}
    flagged = [finding for finding in faulty.audit.leaves if finding.faulty or finding.suspect]
    false = [finding for finding in clean.audit.leaves if finding.faulty or finding.suspect]
    false += [finding for finding in flagged if finding.line not in planted]
    try:
        solved = math.isclose(optimum(clean, expected["objective"]), expected["optimum"], rel_tol=1e-6)
    except InputError:
        solved = False
    return Counter(
        {
            "numbers": expected["numbers"],
            "reproduced": min(reproduced(clean), expected["numbers"]),
            "wrong numbers": len(planted),
            "caught": len(planted & {finding.line for finding in flagged}),
            "refuted": len(planted & {finding.line for finding in flagged if finding.faulty}),
            "false faults": sum(finding.faulty for finding in false),
            "false suspects": sum(not finding.faulty for finding in false),
            "drafts": 1,
            "solved": int(solved),
        }
    )


def main(names: list[str]) -> None:
    total: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for name in names or EXPECTED:
            counts = score(name, Path(folder))
            if not total:
                print(" | ".join(["draft", *counts]))
            total.update(counts)
            print(" | ".join([name, *map(str, counts.values())]), flush=True)
    print(" | ".join(["all", *map(str, total.values())]))


if __name__ == "__main__":
    main(sys.argv[1:])
