"""Whole audits of documents in each format. The tests in `document/` look at the reading alone."""

import json

import pytest

import flexsym
from flexsym.manuscripts.statements.reader import read_manuscript

GOOD, BAD = "y = (a+b)^2 = a^2 + 2ab + b^2", "z = (a+b)^2 = a^2 + 3ab + b^2"


def verdicts(audit):
    return {finding.label: finding.verdict for finding in audit}


@pytest.mark.parametrize(
    "display",
    [
        rf"\begin{{equation*}} {BAD}. \end{{equation*}}",
        rf"$$ {BAD} $$",
        r"\begin{align} z &= (a+b)^2 \notag \\ &= a^2 + 3ab \\ &\quad + b^2, \end{align}",
        r"\begin{eqnarray} z &=& (a+b)^2 \nonumber \\ &=& a^2 + 3ab + b^2 \end{eqnarray}",
        r"\begin{multline} z = (a+b)^2 = a^2 + \\ + 3ab + b^2 \end{multline}",
        r"\[ \begin{split} z &:= (a+b)^2 \\ &\overset{(1)}{=} a^2 + \underbrace{3ab}_{c} + b^2 \end{split} \]",
        rf"\begin{{gather}} {BAD} \quad \text{{for }} a > 1 \end{{gather}}",
        f"\\[ {BAD} % = 7\n \\]",
        rf"\def\be{{\begin{{equation}}}} \def\ee{{\end{{equation}}}} \be {BAD} \ee",
        r"\newcommand{\sq}[2][2]{\left(#2\right)^{#1}} \let\s\sq \[ z = \s{a+b} = a^2 + 3ab + b^2 \]",
    ],
)
def test_each_kind_of_display(draft, display):
    (finding,) = draft(display)
    assert finding.verdict == "refuted"
    assert any("2ab" in text.replace(" ", "") for text in finding.corrections)


def test_each_numbered_row_is_a_finding(draft):
    audit = draft(r"\begin{eqnarray} z &=& (a+b)^2 \\ &=& a^2 + 3ab + b^2 \end{eqnarray}")
    assert [(finding.number, finding.verdict) for finding in audit] == [("1", "premise"), ("2", "refuted")]


def test_several_statements_cases_and_labels(draft):
    audit = draft(
        rf"""\begin{{align}} {GOOD} \label{{good}} \\ {BAD} \tag{{7}} \end{{align}}
        \[ u = 2a, \quad v = u + u = 4a \qquad (3) \]
        \[ f(x) = \begin{{cases}} x & x \ge 1 \\ 1 & \text{{otherwise}} \end{{cases}} \]
        \[ w = f(2) + f(0) = 3 \tag{{7}} \]"""
    )
    expected = {"good": "proved", "7": "refuted", "3": "proved", "3/1": "premise", "3/2": "proved"}
    assert verdicts(audit) == expected | {"line-3": "premise", "7#2": "proved"}


def test_what_is_not_typeset_is_not_read(draft):
    hidden = [
        f"% \\[ {BAD} \\]",
        rf"\begin{{verbatim}} \[ {BAD} \] \end{{verbatim}}",
        rf"\iffalse \[ {BAD} \] \fi",
        f"% flexsym: skip\n\\[ {BAD} \\]",
    ]
    text = "\n".join([*hidden, r"It costs \$5, $a$$b$ and 5\%.", rf"\[ {GOOD} \]", r"\end{document}", rf"\[ {BAD} \]"])
    assert [finding.verdict for finding in draft(text)] == ["proved"]


def test_the_audit_goes_on_past_what_it_cannot_read(draft):
    audit = draft(f"\\[ y = \\foo{{x \\]\n\\begin{{equation}} x\n\\begin{{equation}} {BAD} \\end{{equation}}")
    assert [(finding.line, finding.verdict) for finding in audit] == [(1, "unread"), (2, "unread"), (3, "refuted")]


def test_includes_and_style_files_keep_their_places_and_macros(draft, tmp_path):
    (tmp_path / "mine.sty").write_text(r"\newcommand\pd[2]{\frac{\partial #1}{\partial #2}}")
    (tmp_path / "part.tex").write_text("\n\\[ \\pd{C}{Q} = K/Q^2 \\]")
    finding = draft(r"\usepackage{amsmath,mine} \[ C = K/Q \] \input{part}").findings[-1]
    assert (finding.file, finding.line) == (str(tmp_path / "part.tex"), 2)
    assert finding.correction.replace(" ", "") == r"\pd{C}{Q}=-K/Q^2"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("% flexsym: asume x > 0\n\\[ x \\]", "draft.tex:1: in the comment"),
        ("% flexsym: claim", "no formula follows"),
    ],
    ids=lambda item: item[:20],
)
def test_refusals(draft, text, words):
    with pytest.raises(flexsym.InputError, match=words):
        draft(text)


def test_markdown(draft):
    text = (
        f"It costs $5 or $6. `$$ {BAD} $$`\n\n```python\n$$ {BAD} $$\n```\n\n$$\n{GOOD}\n$$ (2.1)\n\n"
        f"```{{math}}\n:label: myst\n{BAD}\n```\n\n<!-- flexsym: claim -->\n$$ a + b = a $$ {{#eq-quarto}}\n\n"
        "$\\newcommand{\\two}{2}$\n\n```math\nw = a + a = \\two a\n```\n"
    )
    assert verdicts(draft(text, "draft.md")) == {
        "2.1": "proved",
        "myst": "refuted",
        "eq-quarto": "refuted",
        "line-22": "proved",
    }


@pytest.mark.parametrize(("display", "code"), [(GOOD, 0), (BAD, 1), (r"y = \foo", 3)])
def test_strict(run, tmp_path, display, code):
    (tmp_path / "d.tex").write_text(f"\n\\[ {display} \\]")
    found, out, _ = run("audit", tmp_path / "d.tex", "--strict", "--verbose")
    assert (found, "d.tex:2: line-2" in out) == (code, True)


def test_assume_on_the_command_line(run, tmp_path):
    (tmp_path / "d.tex").write_text(r"\[ y = |D - P| = P - D \]")
    out = run("audit", tmp_path / "d.tex", "--assume", "D < P", "--json")[1]
    assert json.loads(out)["papers"][0]["findings"][0]["verdict"] == "proved"
    assert run("audit", tmp_path / "none.tex")[0] == run("audit", "rewrok")[0] == 2


@pytest.mark.parametrize("name", ["draft.tex", "draft.md"])
@pytest.mark.parametrize("junk", ["&", "-->", "x=1,", "{", "$$", r"\[", r"\begin{align}", "`", " ", r"\text{a b}"])
def test_a_run_of_junk_is_read_promptly(tmp_path, name, junk, within_calls):
    (tmp_path / name).write_text(f"$$ y = a {junk * 2000} b $$")
    with within_calls(5_000_000):
        sentences = read_manuscript(tmp_path / name, []).sentences
        assert sentences


def test_what_is_left_open_is_reported(draft):
    assert [finding.verdict for finding in draft(rf"\begin{{equation}} {BAD}", "draft.md")] == ["unread"]
    with pytest.raises(flexsym.InputError, match="never closed"):
        draft(r"\def\b{" * 50)


def test_myst_parts_equations_at_a_blank_line(draft):
    audit = draft(f"```{{math}}\n{GOOD}\n\n{BAD}\n```", "draft.md")
    assert verdicts(audit) == {"line-2": "proved", "line-4": "refuted"}
