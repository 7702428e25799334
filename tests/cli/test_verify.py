"""`--proof` and `flexsym verify`."""

import json
import subprocess
import sys

import pytest

CLAIM = ["(x^4 - 4*x + c)/y > 0", "--assume", "c >= 4, y >= 0"]


def entry(claim="x = x", terms=(), steps=(("ring", [], []), ("split", [], [0])), **more):
    return {"id": "a", "claim": claim, "assume": [], "trusts": [], "proof": {"terms": terms, "steps": steps}} | more


def content(*entries):
    return json.dumps({"format": 1, "proofs": entries})


@pytest.fixture
def verify(run, tmp_path):
    def call(text, *flags):
        (tmp_path / "given.json").write_bytes(text if isinstance(text, bytes) else text.encode())
        return run("verify", tmp_path / "given.json", *flags)

    return call


@pytest.fixture
def saved(run, tmp_path):
    assert run("check", *CLAIM, "--proof", tmp_path / "proof.json")[0] == 0
    return json.loads((tmp_path / "proof.json").read_text())["proofs"][0]


def test_a_saved_proof_verifies_and_says_what_it_trusts(verify, saved):
    assert [saved[key] for key in ("claim", "assume", "where")] == [CLAIM[0], ["c >= 4", "y >= 0"], ["y != 0"]]
    code, out, _ = verify(content(saved))
    assert (code, "trusts       z3" in out, "1 verified, 0 failed" in out) == (0, True, True)
    assert json.loads(verify(content(saved), "--json")[1])["proofs"][0]["verified"] is True


@pytest.mark.parametrize(
    "change",
    [
        {"claim": "(x^4 - 5*x + c)/y > 0"},
        {"assume": ["c >= 3", "y >= 0"]},
        {"assume": ["c >= 4"]},
        {"where": []},
        {"where": ["y != 0", "x > 1"]},
        {"trusts": []},
        {"trusts": ["z3", "float"]},
    ],
    ids=str,
)
def test_an_entry_that_says_anything_else_fails_and_the_others_stand(verify, saved, change):
    code, out, _ = verify(content(saved | change, saved))
    assert (code, "proof 1: failed" in out, "proof 2: verified" in out) == (1, True, True)


def test_a_step_on_trust_cannot_be_hidden(verify):
    trusting = entry("1 = 2", [["text", "prose:it is obvious"]], [["trust", [0], []]])
    assert verify(content(trusting))[0] == 1
    code, out, _ = verify(content(trusting | {"trusts": ["prose:it is obvious"]}))
    assert (code, "verified, but for what it takes on trust" in out, "it is obvious" in out) == (0, True, True)


def test_a_root_that_does_not_exist_proves_nothing(verify):
    steps = [["z3", [0, 0], []]]
    assert verify(content(entry("rootof(0, 1, 0, 1) > 5", [["num", "0"]], steps, trusts=["z3"])))[0] == 2


MALFORMED = {
    "is not JSON": "{",
    "not a proof file": "[1]",
    "must be a whole number": '{"format": true, "proofs": []}',
    "this release reads format 1": '{"format": 2, "proofs": []}',
    '"proofs" is missing': '{"format": 1}',
    "not a text file": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)),
    "nest too deeply": "[" * 1_000_000,
    "same key twice": content(entry()).replace('"claim"', '"claim": "1 = 2", "claim"'),
    "NaN is not a number": content(entry(id=float("nan"))),
    "must be an object": content(7),
    '"id" must be': content(entry(id=[1])),
    '"claim": it is missing': content(entry(None)),
    'proof 2: "claim": column 5': content(entry(), entry("x + * 1")),
    "the limit is 500,000": content(entry("x + " * 200_000 + "x = 0")),
    '"assume" must be a list': content(entry(assume="x > 0")),
    'needs "terms"': content(entry(proof=None)),
    "has no steps": content(entry(steps=[])),
    "a step is a rule": content(entry(steps=[["ring"]])),
    "step 0: it must name rows that come before": content(entry(steps=[["split", [], [0]]])),
    "term 1: it must name rows": content(entry(terms=[["sym", "x"], ["neg", -1]])),
    "is not an operation": content(entry(terms=[["__import__"]])),
    "wrong number": content(entry(terms=[["sym", "x"], ["=", 0, 0, 0]])),
    "needs a name": content(entry(terms=[["sym", 1]])),
    "a number is written as text": content(entry(terms=[["num", "1e999999999"]])),
    "digits": content(entry(terms=[["num", "9" * 30_000]])),
    "operations deep": content(entry(terms=[["sym", "x"], *(["neg", k] for k in range(10_000))])),
    "1,000,000 parts": content(entry(terms=[["sym", "x"], *(["add", k, k] for k in range(100))])),
    "200,000 steps": content(entry(steps=[["sign", [], []], *(["split", [], [k, k]] for k in range(100))])),
}


@pytest.mark.parametrize("reason", MALFORMED)
def test_a_malformed_file_is_refused_at_once(verify, reason, within_calls):
    with within_calls(2_000_000):
        code, out, err = verify(MALFORMED[reason])
        assert (code, out, reason in err) == (2, "", True), err


def test_a_huge_or_missing_file_is_refused(run, tmp_path):
    assert run("verify", tmp_path / "huge.json")[0] == 2
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(40 * 2**20)
    assert "larger than the limit" in run("verify", tmp_path / "huge.json")[2]


@pytest.mark.parametrize(
    ("claim", "rule"),
    [("sum(k, (k, 1, 10^12)) > 2", "evaluate"), ("(a + b + c + d + 1)^1999 = (1 + a + b + c + d)^1999", "ring")],
)
def test_a_proof_that_would_take_for_ever_is_stopped(verify, claim, rule):
    steps = [[rule, [], []], ["split", [], [0]]]
    code, out, _ = verify(content(entry(claim, steps=steps)), "--timeout", "2")
    assert code == 1
    assert any(words in out for words in ("too large", "time limit", "budget", "do not show it")), out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_windows_saved_again(verify, encoding):
    assert verify(json.dumps(json.loads(content(entry())), indent=2).replace("\n", "\r\n").encode(encoding))[0] == 0


def test_only_what_is_proved_is_saved(run, tmp_path):
    claims = {"yes": "x^2 >= 0", "no": "x^2 > 0", "unsure": "1/2x = x/2"}
    (tmp_path / "c.jsonl").write_text("\n".join(json.dumps({"id": id, "claim": text}) for id, text in claims.items()))
    run("check", "--file", tmp_path / "c.jsonl", "--proof", tmp_path / "p.json")
    assert [one["id"] for one in json.loads((tmp_path / "p.json").read_text())["proofs"]] == ["yes"]
    assert "nothing was proved" in run("check", "x^2 > 0", "--proof", tmp_path / "p.json")[2]
    assert "holds no proofs" in run("verify", tmp_path / "p.json")[1]


@pytest.mark.parametrize("command", [["check", "x = x"], ["audit", "rework"]])
def test_no_other_file_is_overwritten(run, tmp_path, command):
    (tmp_path / "notes.json").write_text('{"mine": 1}')
    code, out, err = run(*command, "--proof", tmp_path / "notes.json")
    assert (code, out, "is not a proof file" in err) == (2, "", True)
    assert (tmp_path / "notes.json").read_text() == '{"mine": 1}'


def test_an_audit_saves_its_proofs_under_their_labels(run, tmp_path):
    (tmp_path / "draft.tex").write_text(r"\begin{equation} (a + b)^2 = a^2 + 2ab + b^2 \label{square} \end{equation}")
    assert run("audit", tmp_path / "draft.tex", "--proof", tmp_path / "p.json", "--html", tmp_path / "p.json")[0] == 2
    run("audit", tmp_path / "draft.tex", "--proof", tmp_path / "p.json")
    assert "square: verified" in run("verify", tmp_path / "p.json")[1]


def test_verifying_imports_neither_sympy_nor_the_search(tmp_path, saved, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")  # the worker's imports are listed too
    done = subprocess.run([sys.executable, "-m", "flexsym", "verify", tmp_path / "proof.json"], capture_output=True)
    assert (done.returncode, b" z3\n" in done.stderr.replace(b"\r", b"")) == (0, True)
    assert [name for name in (b"sympy", b"numpy", b"scipy", b"flexsym.prover") if name in done.stderr] == []
