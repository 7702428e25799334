"""Scouts rule ahead of the walk on other cores, and change no finding."""

import threading
import time
from contextlib import closing
from pathlib import Path

import pytest

from benchmarks.writing import manuscript
from flexsym.core.worker import Worker
from flexsym.manuscripts import consultation, scouting
from flexsym.manuscripts.diagnosis import walk
from flexsym.manuscripts.pipeline import audit_of, examine

DRAFT = manuscript(60)  # a slip in its last section stands in a chain that seems to be given, and is guessed wrongly


@pytest.fixture(scope="module")
def worker():
    with closing(Worker()) as one:
        yield one


@pytest.fixture(scope="module")
def draft(tmp_path_factory):
    (path := tmp_path_factory.mktemp("scouting") / "draft.tex").write_text(DRAFT)
    return path


@pytest.fixture(scope="module")
def alone(draft, worker):
    audit = audit_of(examine(draft, [], 1, None, lambda *_: None, worker))
    return audit.to_json(), audit.stages


@pytest.fixture
def scouted(draft, worker, monkeypatch):
    """Gives the findings, and how many rulings the walk worked out itself. It waits for the scouts at each place."""
    own, rulings_on, report_on = [], walk.rulings_on, consultation._Contact.report_on

    def patiently(contact, place):
        deadline = time.monotonic() + 60
        while place not in contact.reports and contact.scout.is_open and time.monotonic() < deadline:
            if (message := contact.scout.hear(1)) is not None:
                contact._take_in(message)
        return report_on(contact, place)

    def audit(cores, read_by_scouts=draft, progress=lambda *_: None):
        monkeypatch.setattr(scouting, "SPARE_CORES", threading.Semaphore(cores))
        with closing(scouting.Scouts(scouting.Errand(read_by_scouts, [], 1, scouting.TIMEOUT))) as scouts:
            monkeypatch.setattr(scouting, "LONG", 0)
            found = audit_of(examine(draft, [], 1, None, progress, worker, scouts))
        assert all(scouting.SPARE_CORES.acquire(blocking=False) for _ in range(cores))
        return (found.to_json(), found.stages), len(own)

    monkeypatch.setattr(walk, "rulings_on", lambda *args: own.append(args) or rulings_on(*args))
    monkeypatch.setattr(consultation._Contact, "report_on", patiently)
    return audit


@pytest.mark.parametrize("cores", [1, 2])
def test_the_findings_are_the_same_with_one_core_and_with_more(cores, scouted, alone):
    found, own_rulings = scouted(cores)
    assert found == alone and own_rulings < 40


@pytest.mark.parametrize("text", [None, DRAFT.replace("- b p + b w", "+ b p + b w").replace("+ c D", "- c D")])
def test_a_scout_that_fails_or_has_read_another_text_leaves_all_to_the_walk(text, scouted, alone, tmp_path):
    assert text != DRAFT
    if text is not None:
        (tmp_path / "draft.tex").write_text(text)
    assert scouted(1, tmp_path / "draft.tex") == (alone, 60)


def test_an_interrupt_ends_the_scouts(scouted):
    import psutil

    def interrupt(_, done, total):
        if done:
            started.extend(set(psutil.Process().children()) - before)
            raise KeyboardInterrupt

    before, started = set(psutil.Process().children()), []
    with pytest.raises(KeyboardInterrupt):
        scouted(1, progress=interrupt)
    assert started and not any(process.is_running() for process in started)


@pytest.mark.parametrize(
    ("seconds", "done", "total", "sent"),
    [(0.6, 1, 40, 0), (1, 20, 40, 0), (3, 10, 40, 1), (30, 39, 40, 0), (0, 0, 80, 1)],
)
def test_scouts_start_only_if_much_of_the_walk_is_left(seconds, done, total, sent, monkeypatch):
    clock = iter([0, seconds])
    monkeypatch.setattr(scouting, "monotonic", lambda: next(clock))
    monkeypatch.setattr(scouting, "SPARE_CORES", threading.Semaphore(1))
    with closing(scouting.Scouts(scouting.Errand(Path("tests/data/eoq.tex"), [], 1, scouting.TIMEOUT))) as scouts:
        scouts.send_if_likely_long()
        scouts.send_if_worth_it(done, total)
        assert len(scouts.sent) == sent
