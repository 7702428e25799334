"""`flexsym audit --watch`. Each test edits the draft in the place where the command would wait for a save."""

import json
import re

import pytest

import flexsym
from flexsym.core.worker import Worker

MAIN = "Let\n\\[ C = \\frac{K}{Q} + hQ. \\]\n\\input{part}\nAlso\n\\[ (a + b)^2 = a^2 + 2ab + b^2. \\]\n"
PART = "Differentiating gives\n\\[ \\frac{dC}{dQ} = h %s \\frac{K}{Q^2}. \\]\n"


@pytest.fixture
def watched(run, tmp_path, monkeypatch):
    """Runs the command, and makes each save while it waits. It is interrupted once it waits with none left."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "main.tex").write_text(MAIN)
    (tmp_path / "part.tex").write_text(PART % "+")

    def call(saves, *flags):
        waits = iter([step for save in saves for step in (save, None)])  # it looks twice, to see the files at rest

        def sleep(_):
            save = next(waits, KeyboardInterrupt)
            if save is KeyboardInterrupt:
                raise KeyboardInterrupt
            if save is not None:
                (tmp_path / save[0]).write_bytes(save[1].encode())

        monkeypatch.setattr("flexsym.cli.watching.sleep", sleep)
        return run("audit", "main.tex", "--watch", *flags)

    return call


def test_it_follows_an_included_file_survives_a_half_saved_one_and_prints_what_changed(watched):
    code, out, err = watched([("main.tex", "\0\0 half"), ("main.tex", "\n\n" + MAIN), ("part.tex", PART % " -")])
    first, rest = out.split("No finding has changed.")
    assert code == 130 and re.search(r"part.tex:2: \S+: refuted", first) and "still watching" in err
    assert re.search(r"Gone: part.tex:2: \S+: refuted.*\npart.tex:2: \S+ follows from", rest)
    assert "main.tex" not in rest and rest.endswith("Faults and suspects: 0.\n")


def test_its_findings_are_a_fresh_audits_and_nothing_is_proved_twice(watched, monkeypatch):
    asked, call = [], Worker.call
    monkeypatch.setattr(Worker, "call", lambda self, *job, limit: asked.append(job) or call(self, *job, limit=limit))
    _, out, _ = watched([("part.tex", PART % " -"), ("part.tex", PART % "+")], "--json")
    assert len(asked) == len(set(map(repr, asked)))
    first, mended, last = (json.loads(line)["papers"][0] for line in out.splitlines())
    assert first == last == json.loads(json.dumps(flexsym.audit("main.tex").to_json())) != mended


@pytest.mark.parametrize("subjects", [[], ["rework"], ["missing.tex"], ["a.tex", "b.tex"]])
def test_it_needs_one_manuscript(run, subjects):
    assert run("audit", *subjects, "--watch")[0] == 2
