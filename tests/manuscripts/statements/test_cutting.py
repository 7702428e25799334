"""Displays are cut into statements, links and side conditions."""

import re
from pathlib import Path

import pytest

from flexsym.manuscripts.statements.reader import read_manuscript

LINES = [line for line in (Path(__file__).parent / "displays.txt").read_text("utf-8").splitlines() if line]
CASES = re.split(r"\n(?! )", "\n".join(line for line in LINES if not re.match("##? ", line)))


def statements_of(path, source):
    path.write_text(source, "utf-8")
    return [statement for sentence in read_manuscript(path, []).sentences for statement in sentence.statements]


def source_of(case):
    def typed(part):
        whole = re.match(r"\\begin\{(?:align|gather|multline|eqnarray)", part)
        return part.removeprefix("#") if whole or part.startswith("#") else rf"\[ {part} \]"

    return "\n".join(map(typed, case.split(" ;; ")))


def shown(statement):
    links = [("" if link.readings else "✗ ") + " ".join(link.text.string.split()) for link in statement.links]
    notes = [statement.joint, statement.goal]
    notes += [flag for flag in ("defining", "given", "unsure", "remarked", "twin") if getattr(statement, flag)]
    notes += [f"if {node}" for node in statement.conditions] + [f"beside {node}" for node in statement.asides]
    return " :: ".join(filter(None, [" | ".join(links), "; ".join(filter(None, notes))]))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.split("\n")[0])
def test_a_display_is_cut(tmp_path, case):
    written, *expected = case.split("\n    ")
    assert list(map(shown, statements_of(tmp_path / "draft.tex", source_of(written)))) == expected


@pytest.mark.parametrize(
    ("source", "marks"),
    [
        (r"\begin{equation} x = a = b \label{e} \end{equation}", ["e 1", "e 1"]),
        (r"\begin{align} x &= a \\ &= b \label{e} \\ y &= c \nonumber \end{align}", ["1 1", "e 2", "line-1 "]),
        (r"\begin{align} x &= a \nonumber \\ &= b \label{e} \end{align}", ["e 1", "e 1"]),
        (r"\begin{equation}\label{e} \begin{split} x &= a \\ y &= b \end{split} \end{equation}", ["e 1", "e 1"]),
        (
            r"\begin{align} x &= \begin{cases} a & t > 0 \\ b & t \le 0 \end{cases} \label{e} \\ y &= b \end{align}",
            ["e 1", "2 2"],
        ),
        (r"\[ x = a, \quad y = b \tag{A.1} \]", ["A.1 A.1", "A.1 A.1"]),
        (
            r"\[ (A-1) \quad x = a \] \[ y = b, \quad (\text{2.8}) \] \[ z = c \quad \ldots (4) \]",
            ["A-1 A-1", "2.8 2.8", "4 4"],
        ),
        (r"\[ x = a \] \[ + b \quad (7) \]", ["7 7"]),
        ("\\[ x = a \\]\n\\[ = b \\quad (7) \\]", ["line-1 ", "7 7"]),
    ],
)
def test_each_link_has_the_label_and_the_number_of_its_row(tmp_path, source, marks):
    statements = statements_of(tmp_path / "draft.tex", source)
    assert [f"{link.label} {link.number}" for statement in statements for link in statement.links] == marks


def test_a_later_link_is_placed_at_its_sign(tmp_path):
    path = tmp_path / "draft.tex"
    path.write_text("\\begin{align}\nx\n&= a +\nb \\\\\n&= b + a\n\\end{align}")
    manuscript = read_manuscript(path, [])
    (statement,) = manuscript.sentences[0].statements
    assert [manuscript.sources.place(link.offset)[1] for link in statement.links] == [2, 5]


def test_one_sign_of_two_still_shows_what_the_author_typed(tmp_path):
    path = tmp_path / "draft.tex"
    path.write_text(r"\[ x = a \pm b \]")
    manuscript = read_manuscript(path, [])
    texts = [statement.links[0].text for statement in manuscript.sentences[0].statements]
    assert list(map(manuscript.sources.original, texts)) == [r"x = a \pm b"] * 2


def test_an_optimal_value_is_no_objective(tmp_path):
    (statement,) = statements_of(tmp_path / "draft.tex", r"\[ \min_Q C(Q) = \sqrt{2Kh} \]")
    assert not statement.goal
    assert statement.links[0].text.string.startswith(r"\min_Q")


@pytest.mark.parametrize(
    "junk", ["&", "x=1,", "{", "(", " ", r"\text{a b}", r"\underbrace{a}", r"\begin{cases}", r"\;"]
)
def test_a_run_of_junk_is_read_promptly(tmp_path, junk, within_calls):
    with within_calls(5_000_000):
        assert statements_of(tmp_path / "draft.tex", rf"\[ x = 1 \] \[ y = a {junk * 1200} b \]")


def test_a_display_past_the_limit_is_unread_and_says_why(tmp_path):
    (statement,) = statements_of(tmp_path / "draft.tex", r"\[ x " + "= a " * 600 + r"\]")
    assert "more than 500 relations" in statement.links[0].fault


@pytest.mark.parametrize(
    "typed",
    [
        r"f = \left\{ \begin{array}{ll} a & x > 0 \cr b & x \le 0 \end{array} \right.",
        r"f = \begin{cases} a, \quad x > 0 \\ b, \quad x \le 0 \end{cases}",
        r"x \stackrel{\text{def}}{=} a + b",
        r"a + b =: x",
    ],
)
def test_what_is_respelled_still_shows_what_the_author_typed(tmp_path, typed):
    path = tmp_path / "draft.tex"
    path.write_text(rf"\[ {typed} \]")
    manuscript = read_manuscript(path, [])
    (link,) = manuscript.sentences[0].statements[0].links
    assert link.readings
    assert manuscript.sources.original(link.text) == typed
