"""The shell examples and the links in the manual. Its Python examples run as doctests."""

import doctest
import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from flexsym.kernel.rules import RULES

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SHELL = re.compile(r"```console\n\$ flexsym (.*)\n([^`]*)```")
CODE = re.compile(r"(`+).+?\1", re.DOTALL)  # a span or a fence, in which nothing is a link
FENCE = re.compile(r'(?ms)^```(\w*)(?: title="(.*?)")?\n(.*?)^```')
SESSIONS = [ROOT / "README.md", ROOT / "docs" / "walkthrough.md"]  # a reader follows these in a folder of their own
EXAMPLES = [found for page in PAGES if page not in SESSIONS for found in SHELL.findall(page.read_text("utf-8"))]


def shows(expected, out):
    return doctest.OutputChecker().check_output(expected, out, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)


def edit(path, diff):
    """Put each line with a plus in place of the line with a minus before it."""
    text, lines = path.read_text("utf-8"), diff.splitlines()
    for old, new in zip(lines[::2], lines[1::2], strict=True):
        assert text.count(old.removeprefix("-")) == 1, old
        text = text.replace(old.removeprefix("-"), new.removeprefix("+"))
    path.write_text(text, "utf-8")


@pytest.mark.parametrize(("command", "expected"), EXAMPLES, ids=[command for command, _ in EXAMPLES])
def test_a_shell_example(run, monkeypatch, command, expected):
    monkeypatch.chdir(ROOT)
    out = run(*shlex.split(command))[1]
    assert shows(expected, out), out


@pytest.mark.parametrize("page", SESSIONS, ids=lambda page: page.name)
def test_a_session_goes_as_its_page_says(run, monkeypatch, tmp_path, page):
    monkeypatch.chdir(tmp_path)
    for language, file, body in FENCE.findall(page.read_text("utf-8")):
        if language == "diff":
            edit(Path(file), body)
        elif file:
            Path(file).write_text(body, "utf-8")
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(body, {}, page.name, None, 0)
            assert doctest.DocTestRunner().run(example).failed == 0
        elif language == "console":
            command, _, expected = body.removeprefix("$ ").partition("\n")
            program, *args = shlex.split(command)
            if program == "flexsym":
                code, out, err = run(*args)
                assert code == 0 and shows(expected, out), f"{command}\n{out}{err}"
            else:
                subprocess.run([program, *args], check=True)


def test_the_walkthroughs_draft_is_the_file_that_it_names():
    draft = FENCE.search((ROOT / "docs" / "walkthrough.md").read_text("utf-8"))[3]
    assert draft == (ROOT / "tests" / "data" / "production.tex").read_text("utf-8")


def test_the_readme_leads_to_every_page_and_counts_the_models(run):
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f"(docs/{page.name})" not in readme] == []
    papers = json.loads(run("list", "--json")[1])["papers"]
    bundled = [paper for paper in papers if (ROOT / "derivations" / paper["paper"].replace("-", "_")).is_dir()]
    assert f"their {sum(len(paper['models']) for paper in bundled)} models" in readme


def test_the_files_that_the_architecture_names_exist():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    paths = [
        path.as_posix() for folder in ("flexsym", "derivations", "tests") for path in (ROOT / folder).rglob("*.py")
    ]
    named = re.findall(r"`([\w/]+\.py)`", page)
    assert named and [name for name in named if not any(path.endswith(f"/{name}") for path in paths)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    prose = CODE.sub("code", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\(([\w./-]+\.(?:md|png|ipynb)|)(?:#([\w-]+))?\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8")) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_page_on_proofs_has_every_rule_and_its_sample_verifies(run, tmp_path):
    page = (ROOT / "docs" / "proofs.md").read_text("utf-8")
    assert [rule for rule in RULES if f"| `{rule}` |" not in page] == []
    (tmp_path / "sample.json").write_text(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    assert "1 verified, 0 failed" in run("verify", tmp_path / "sample.json")[1]
