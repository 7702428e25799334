"""An audit that uses the rulings of the one before it gives the findings of a fresh audit."""

import random
import re
from contextlib import closing
from pathlib import Path

import pytest

from flexsym.core.remembering import RememberingWorker
from flexsym.manuscripts import pipeline
from flexsym.manuscripts.diagnosis import walk

DRAFTS = Path(__file__).parent / "cases" / "drafts"
SLIPS = {"+": "-", "-": "+", "2": "12"}


@pytest.fixture(scope="module")
def worker():
    with closing(RememberingWorker()) as one:
        yield one


def audited(path, text, worker):
    path.write_text(text, "utf-8")
    audit = pipeline.audit_manuscript(path, [], 1, None, lambda *_: None, worker)
    return audit.to_json(), audit.stages


@pytest.mark.parametrize("name", ["volume.tex", "decay-clean.md"])
def test_a_seeded_edit_gives_the_findings_of_a_fresh_audit(name, worker, tmp_path, monkeypatch):
    text, path = (DRAFTS / name).read_text("utf-8"), tmp_path / name
    places = list(re.finditer(r"[+-](?=\s*\\frac)|(?<=\{)2(?=\})", text))
    seen = [audited(path, text, worker)]
    for place in random.Random(name).sample(places, 3):
        edited = text[: place.start()] + SLIPS[place[0]] + text[place.end() :]
        seen.append(audited(path, edited, worker))
        with monkeypatch.context() as patch:
            patch.setattr(pipeline, "_MEMORIES", {})
            assert seen[-1] == audited(path, edited, worker)
    assert seen[0] not in seen[1:]


def test_only_what_an_edit_can_reach_is_ruled_on_again(worker, tmp_path, monkeypatch):
    opening = r"\[ C = \frac{K}{Q} + hQ \] Differentiating, \[ \frac{dC}{dQ} = h %s \frac{K}{Q^2} \]"
    others = "".join(rf" Also \[ (a + {k})^2 = a^2 + {2 * k} a + {k * k} = b_{{{k}}} \]" for k in range(1, 20))
    closing_step = r" Hence \[ \frac{d^2C}{dQ^2} = \frac{2K}{Q^3} \]"
    audited(tmp_path / "draft.tex", opening % "-" + others + closing_step, worker)
    ruled, rulings_on = [], walk.rulings_on
    monkeypatch.setattr(
        walk, "rulings_on", lambda scope, p: ruled.append(scope.statement.display) or rulings_on(scope, p)
    )
    audited(tmp_path / "draft.tex", opening % "+" + others + closing_step, worker)
    first, last = ruled[0], ruled[-1]
    assert last - first == 20 and last - 1 not in ruled
