import json
import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("args", "code"),
    [
        (["x^2 >= 0"], 0),
        (["-x^2 <= 0"], 0),
        (["x > 1/2", "--assume", "x > 1"], 0),
        (["ab = ba", "--latex"], 0),
        (["x^2 > 0"], 1),
        (["1/2x = x/2"], 3),
        (["x +* 1 = 2"], 2),
        (["x = 1", "--assume", "x > 1", "--assume", "x < 0"], 2),
        (["x = x", "--effort", "0"], 2),
        (["__import__('os').getcwd() = 1"], 2),
        ([], 2),
    ],
)
def test_exit_codes(run, args, code):
    found, out, err = run("check", *args)
    assert found == code
    assert bool(out) == (code != 2)
    assert ("error:" in err) == (code == 2)


def test_json_gives_the_witness_the_assumption_and_the_edit(run):
    found = json.loads(run("check", "abs(P - D) = P - D", "--assume", "P, D > 0", "--json")[1])
    assert found["verdict"] == "refuted"
    assert set(found["witness"]) == {"P", "D"}
    assert found["needs"] == ["D <= P"]
    assert json.loads(run("check", "diff(K/Q, Q) = K/Q^2", "--json")[1])["correction"] == "diff(K/Q, Q) = -K/Q^2"


def test_a_stray_assumption_gets_a_warning(run):
    assert "shares no symbol" in run("check", "x^2 >= 0", "--assume", "y > 0")[2]


def test_a_batch_gives_its_good_lines_in_order(run, tmp_path):
    lines = ['{"id": "a", "claim": "x = x"}', "{oops", "", '{"id": 7, "claim": "x = ("}', "[1]", '{"claim": "x < x"}']
    (tmp_path / "c.jsonl").write_bytes("\r\n".join(lines).encode("utf-8-sig"))
    code, out, err = run("check", "--file", tmp_path / "c.jsonl", "--json")
    found = [json.loads(line) for line in out.splitlines()]
    assert code == 2
    assert [item.get("verdict", "error" in item) for item in found] == ["proved", True, True, True, "refuted"]
    assert (found[2]["id"], "c.jsonl:4" in err) == (7, True)


@pytest.mark.parametrize("args", [["--help"], ["list"]])
def test_help_and_list_do_not_import_sympy(args):
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "flexsym", *args], capture_output=True, text=True)
    assert done.returncode == 0
    assert "click" in done.stderr
    assert "sympy" not in done.stderr


def test_a_function_with_a_prime_is_not_also_read_as_a_variable(run):
    assert run("check", "diff(f(x)^2, x) = 2*f(x)*f'(x)")[1].startswith("undecided")
    assert run("check", "diff(f(x)^2, x) = 3*f(x)*f'(x)")[0] == 1


@pytest.mark.parametrize("claim", ["(a + b)^2 = a^2 + 2*a*b + b^2", r"\frac{x^2 - 1}{x - 1} = x + 1"])
def test_an_identity_is_proved_without_the_large_libraries(claim):
    environment = {**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}  # which reaches the worker too
    command = [sys.executable, "-m", "flexsym", "check", claim]
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.stdout.startswith("proved") and "flexsym.prover.plain_claims" in loaded
    assert loaded.isdisjoint(["sympy", "numpy", "rich"])
