"""An audit that uses the rulings of the one before it gives the findings of a fresh audit."""

import inspect
import random
import re
from collections import Counter
from contextlib import closing
from functools import cached_property
from pathlib import Path

import pytest

from benchmarks.editing import edited
from benchmarks.writing import manuscript
from flexsym.core.remembering import RememberingWorker
from flexsym.manuscripts import pipeline
from flexsym.manuscripts.context.inquiries import WHOLE, NotingCounter, inquiring, query
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.diagnosis import walk
from flexsym.manuscripts.routes.route import Target

DRAFTS = Path(__file__).parent / "cases" / "drafts"


@pytest.fixture(scope="module")
def worker():
    with closing(RememberingWorker()) as one:
        yield one


@pytest.fixture
def ruled(monkeypatch):
    """The displays whose rulings are worked out."""
    found, rulings_on = [], walk.rulings_on
    monkeypatch.setattr(
        walk, "rulings_on", lambda scope, p: found.append(scope.statement.display) or rulings_on(scope, p)
    )
    return found


def audited(path, text, worker):
    path.write_text(text, "utf-8")
    audit = pipeline.audit_manuscript(path, [], 1, None, lambda *_: None, worker)
    return audit.to_json(), audit.stages


@pytest.mark.parametrize("name", ["volume.tex", "decay-clean.md", "generated.tex"])
def test_seeded_edits_give_the_findings_of_a_fresh_audit(name, worker, tmp_path, monkeypatch):
    """The edits add up, and the last takes all of them back."""
    first = manuscript(20) if name == "generated.tex" else (DRAFTS / name).read_text("utf-8")
    chance, texts, path = random.Random(name), [first], tmp_path / name
    for _ in range(3):
        texts.append(edited(texts[-1], chance))
    seen = [audited(path, first, worker)]
    for text in texts[1:]:
        seen.append(audited(path, text, worker))
        with monkeypatch.context() as patch:
            patch.setattr(pipeline, "_MEMORIES", {})
            assert seen[-1] == audited(path, text, worker)
    assert seen[0] not in seen[1:] and audited(path, first, worker) == seen[0]


OPENING = r"\[ C = \frac{K}{Q} + hQ \] Differentiating, \[ \frac{dC}{dQ} = h - \frac{K}{Q^2} \]"
OTHERS = "".join(rf" Also \[ (a + {k})^2 = a^2 + {2 * k} a + {k * k} = b_{{{k}}} \]" for k in range(1, 10))
CLOSING = r" Hence \[ \frac{d^2C}{dQ^2} = \frac{2K}{Q^3} \]"


@pytest.mark.parametrize("slip", [r"h + \frac", r"g - \frac"], ids=["a sign", "a new name"])
def test_only_what_an_edit_can_reach_is_ruled_on_again(slip, worker, tmp_path, ruled):
    audited(tmp_path / "draft.tex", OPENING + OTHERS + CLOSING, worker)
    ruled.clear()
    audited(tmp_path / "draft.tex", OPENING.replace(r"h - \frac", slip) + OTHERS + CLOSING, worker)
    assert {1, 11} <= set(ruled) and set(ruled).isdisjoint(range(5, 11))


def test_a_query_answers_for_the_reads_of_those_that_it_calls_even_if_they_were_answered_before():
    uses = NotingCounter("uses", Counter("aab"))
    inner = query(lambda name: uses[name])
    outer = query(lambda name: inner(name) + len(uses))
    failing = query(lambda name: 1 / uses[name])
    with inquiring() as inquiry:
        assert (inner("a"), outer("a"), "b" in uses) == (2, 4, True)
        with pytest.raises(ZeroDivisionError):
            failing("c")
    assert inquiry.asked[outer, ("a",)] == (4, {("uses", "a"), ("uses", WHOLE)})
    assert inquiry.reads == {("uses", "b"), ("uses", "c")} and len(inquiry.asked) == 2


def test_no_cache_hides_a_read_of_the_ledger():
    """Such a property must be a `@query`. What a scope cites is part of each memo anyway."""
    cached = [
        one.func for kind in (FormulaScope, Target) for one in vars(kind).values() if type(one) is cached_property
    ]
    reading = re.compile(r"\.(?:ledger|definitions|mentions|general|reach|ranges|is_positive)\b")
    assert [function.__name__ for function in cached if reading.search(inspect.getsource(function))] == ["cited"]
