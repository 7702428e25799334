"""Whole manuscripts with known answers. cases/README.md describes them."""

from functools import cache
from pathlib import Path

import pytest

from benchmarks.scoring import answers, score_document, score_findings, score_folder
from flexsym import Finding, Verdict

HERE = Path(__file__).parent
CASES = HERE / "cases"
EXACT = [(folder, name) for folder in (CASES / "steps", HERE / "document" / "typeset") for name in answers(folder)]
SHARE_PROVED = {"drafts": 0.9, "more-steps": 0.8, "more-drafts": 0.8}


@cache
def scored(name):
    return score_folder(CASES / name)


def misses(score, *kinds):
    return [line for line in score.misses if line.endswith(kinds)]


@pytest.mark.parametrize(("folder", "name"), EXACT, ids=[f"{folder.name}/{name}" for folder, name in EXACT])
def test_every_verdict_is_as_expected(folder, name):
    assert score_document(folder, name, answers(folder)[name]).misses == []


@pytest.mark.parametrize("folder", SHARE_PROVED)
def test_no_verdict_is_wrong(folder):
    wrong = misses(scored(folder), "false fault", "shown as right", "refused")
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize("folder", SHARE_PROVED)
def test_nine_errors_in_ten_are_caught(folder):
    assert scored(folder).share("caught", "errors") >= 0.9, misses(scored(folder), "not caught")


@pytest.mark.parametrize(("folder", "floor"), SHARE_PROVED.items())
def test_most_steps_are_proved(folder, floor):
    assert scored(folder).share("proved", "steps") >= floor, misses(scored(folder), "not proved")


def test_no_error_in_the_first_drafts_is_missed():
    assert not misses(scored("drafts"), "not caught")


def test_the_drafts_have_at_most_one_false_suspect():
    assert len(misses(scored("drafts"), "false suspect")) <= 1


def test_the_scorer_notices_each_kind_of_miss():
    verdicts = ["proved", "premise", "undecided", "refuted", "undecided", "refuted", "refuted"]
    findings = [Finding(Verdict(v), label=f"f{k}", line=k, suspect=k == 4) for k, v in enumerate(verdicts)]
    expected = {
        "wrong": [{"label": "f0"}, {"lines": [1, 1]}, {"label": "f5"}, {"lines": [9, 9], "kind": "number"}],
        "follows": [{"label": "f2"}],
        "inherited": [{"label": "f6"}],
    }
    assert score_findings("d", findings, expected).counts == {
        "statements": 7,
        "errors": 3,
        "caught": 1,
        "not caught": 2,
        "shown as right": 1,
        "steps": 1,
        "not proved": 1,
        "false fault": 1,
        "false suspect": 1,
    }
