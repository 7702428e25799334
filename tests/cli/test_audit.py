"""`flexsym audit` on manuscripts, from the command line to the files that it writes."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress

import pytest

GOOD, BAD = "y = (a+b)^2 = a^2 + 2ab + b^2", "z = (a+b)^2 = a^2 + 3ab + b^2"
MARKDOWN = f"We have\n\n$$ {GOOD} $$\n\nand\n\n$$ {BAD} $$\n"


@pytest.fixture
def paper(tmp_path):
    """A folder whose main file includes a file with one slip."""
    folder = tmp_path / "paper"
    folder.mkdir()
    (folder / "main.tex").write_text(r"\documentclass{article} \begin{document} \input{part} \end{document}")
    (folder / "part.tex").write_text(f"\\[ {GOOD} \\]\n\\[ {BAD} \\]\n")
    return folder


def saved_as(kind, folder):
    if kind == "folder":
        return folder
    if kind in ("zip", "gztar"):
        return shutil.make_archive(folder, kind, folder)
    path = folder.with_suffix(f".{kind}")
    if kind == "ipynb":
        cell = {"cell_type": "markdown", "metadata": {}, "source": MARKDOWN.splitlines(keepends=True)}
        path.write_text(json.dumps({"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}, indent=1))
    elif shutil.which("pandoc"):
        subprocess.run(["pandoc", "-o", path], input=MARKDOWN, text=True, check=True)
    else:
        pytest.skip("pandoc is not installed")
    return path


@pytest.mark.parametrize("kind", ["folder", "zip", "gztar", "ipynb", "docx"])
def test_each_kind_of_input_gives_each_kind_of_output(run, paper, tmp_path, kind):
    reports = tmp_path / "r.html", tmp_path / "r.md"
    flags = ["--strict", "--json", "--html", reports[0], "--markdown", reports[1]]
    code, out, err = run("audit", saved_as(kind, paper), *flags)
    (audit,) = json.loads(out)["papers"]
    assert (code, err) == (1, "")
    assert [(f["verdict"], f["suspect"], f["number"]) for f in audit["findings"]] == [
        ("proved", False, ""),
        ("refuted", False, ""),
    ]
    assert {key: count for key, count in audit["coverage"].items() if count} == {"follow": 1, "wrong": 1}
    for report in reports:
        assert re.search("Of 2 statements, .* 1 follows(,| and) 1 is wrong", report.read_text("utf-8"))


def test_a_pdf_is_refused_with_the_converter_to_run(run, tmp_path):
    (tmp_path / "p.pdf").write_bytes(b"%PDF-1.7\n")
    code, out, err = run("audit", tmp_path / "p.pdf", "--json", "--html", tmp_path / "r.html")
    assert (code, out, "marker" in err, (tmp_path / "r.html").exists()) == (2, "", True, False)


@pytest.mark.parametrize("flag", ["--html", "--markdown"])
@pytest.mark.parametrize(
    ("subject", "output"),
    [("main.tex", "main.tex"), ("main.tex", "part.tex"), (".", "main.tex"), (".", "part.tex"), ("p.zip", "p.zip")],
)
def test_no_report_replaces_an_input(run, paper, flag, subject, output):
    shutil.move(saved_as("zip", paper), paper / "p.zip")
    before = (paper / output).read_bytes()
    code, _, err = run("audit", paper / subject, flag, paper / output)
    assert (code, "is the input" in err, (paper / output).read_bytes()) == (2, True, before)


def test_a_report_replaces_an_older_one_but_not_the_other_report(run, paper):
    report = paper / "errata.md"
    report.write_text("old")
    assert run("audit", paper, "--html", report, "--markdown", report)[0] == 2
    assert run("audit", paper, "--markdown", report)[0] == 0
    assert "1 is wrong" in report.read_text("utf-8")


LEAP = rf"\[ {GOOD} \] \begin{{equation}} C = K/Q + hQ \end{{equation}} Hence \[ C = \sqrt{{Q}} + \ln(K + h) \]"
NEAR_MISS = r"Let \[ C = K/Q + hQ^2 + cQ \] and \[ Q = D T \] Then \[ C = K/(DT) + hD^2T^2 - cDT \]"


@pytest.mark.parametrize(
    ("text", "counted", "code"),
    [
        (rf"\[ {GOOD} \]", "follow", 0),
        (rf"\[ {BAD} \] \[ y = \foo{{x}} \]", "wrong", 1),
        (rf"\[ {GOOD} \] \[ y = \foo{{x}} \]", "unread", 3),
        (LEAP, "not_followed", 3),
        (NEAR_MISS, "suspect", 3),
        (r"Let \[ T = Q/D \]", "given", 3),
    ],
)
def test_strict(run, tmp_path, text, counted, code):
    (tmp_path / "d.tex").write_text(text)
    found, out, _ = run("audit", tmp_path / "d.tex", "--strict", "--json")
    assert (found, json.loads(out)["papers"][0]["coverage"][counted]) == (code, 1)


def test_a_document_without_a_formula_is_not_passed(run, tmp_path):
    (tmp_path / "d.md").write_text("Only words.")
    code, out, _ = run("audit", tmp_path / "d.md", "--strict")
    assert (code, "nothing was checked" in out) == (3, True)
    assert run("audit", tmp_path / "d.md")[0] == 0


def test_help_names_each_kind_of_input(run):
    out = run("audit", "--help")[1]
    kinds = [".tex", ".md", ".qmd", ".Rmd", ".ipynb", ".docx", "folder", ".zip", ".tar.gz", "PDF"]
    assert [kind for kind in kinds if kind not in out] == []


def test_no_progress_is_written_to_a_log(run, paper, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert run("audit", paper)[2] == ""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal(paper):
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "flexsym", "audit", paper, "--json"]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # this is how Linux says that the terminal was closed
            while chunk := os.read(screen, 4096):
                shown += chunk
        os.close(screen)
        assert json.load(process.stdout)["papers"]
    assert b"paper" in shown
    assert b"2/2" in shown
