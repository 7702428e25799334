"""A formula that is put in another form keeps its truth, so no such rewriting may give a wrong verdict.

The tests take a seeded sample of the small drafts. With FLEXSYM_ALL_FORMS=1 they take them all.
"""

import os
import random
import re
from pathlib import Path

import pytest

HERE = Path(__file__).parent
SAMPLE = 40
NOT_ONE_EQUATION = re.compile(
    r"\\(?:begin|quad|text|label|tag|max|min|Right|impl|approx|sum|prod|pm|forall|[lg]e|\\)|[&<>:]|[.,]$"
)


def known_drafts():
    """Each as its parts, with whether its last formula is right."""
    for line in (HERE / "drafts.txt").read_text("utf-8").splitlines():
        verdict, _, parts = line.partition(" :: ")
        if verdict.partition(" ")[0] in ("proved", "flagged", "refuted", "wrong"):
            yield parts.replace("¶", "\n").split(" ;; "), verdict == "proved"
    for line in (HERE / "twins.txt").read_text("utf-8").splitlines():
        if "⟦" in line.rpartition(" ;; ")[2] and line[:2] != "# ":
            for k in (1, 2):
                yield re.sub("⟦(.*?)‖(.*?)⟧", rf"\{k}", line).split(" ;; "), k == 1


def other_forms(part):
    if part[0] in "#%" or part.count("=") != 1 or NOT_ONE_EQUATION.search(part):
        return []
    left, right = (side.strip() for side in part.split("="))
    return [f"{right} = {left}", rf"{left} - \left({right}\right) = 0"]


def rewritten_drafts():
    """Any formula of a right draft is rewritten, and the last formula of a wrong one."""
    for parts, right in known_drafts():
        for k in range(len(parts)) if right else [len(parts) - 1]:
            for form in other_forms(parts[k]) if len(parts) > 1 else ():
                yield [*parts[:k], form, *parts[k + 1 :]], right


DRAFTS = list(rewritten_drafts())
if not os.environ.get("FLEXSYM_ALL_FORMS"):
    DRAFTS = random.Random(0).sample(DRAFTS, SAMPLE)


@pytest.mark.parametrize(("parts", "right"), DRAFTS)
def test_another_form_gets_no_wrong_verdict(displays, parts, right):
    findings = displays(*parts).leaves
    assert not [finding for finding in findings if "could not be checked" in finding.method]
    if right:
        assert not [finding for finding in findings if finding.verdict == "refuted"], parts
    else:
        assert not all(finding.verdict.sound for finding in findings if finding.line == findings[-1].line), parts
