"""The slips that need no route, each beside the same draft without it. All are model-labelled."""

import re
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.proofreading.proofreader import typos_in
from flexsym.manuscripts.statements.reader import read_manuscript

LINES = (Path(__file__).parent / "proofreading.txt").read_text("utf-8").splitlines()
DRAFTS = [line.split(" :: ") for line in LINES if line and line[0] != "#"]


def flagged(audit):
    return [finding for finding in audit.leaves if finding.faulty or finding.suspect]


@pytest.mark.parametrize(("words", "parts"), DRAFTS)
def test_a_typo_is_one_suspect_and_its_twin_is_none(displays, words, parts):
    right, wrong = (re.sub("⟦(.*?)‖(.*?)⟧", rf"\{k}", parts).split(" ;; ") for k in (1, 2))
    assert not flagged(displays(*right))
    if words != "quiet":
        (finding,) = flagged(displays(*wrong))
        assert (finding.verdict, finding.line) == ("undecided", len(wrong))
        assert words in finding.method


def test_a_miscopied_part_gets_a_guess_in_the_authors_own_latex(displays):
    usual = [rf"{name} = \frac{{{name}_0}}{{1 + \beta^{{1/\rho}}}}" for name in "abc"]
    (finding,) = flagged(displays(*usual, r"d = \dfrac{w^2}{1 - \beta^{1/\rho}}"))
    assert finding.note.replace(" ", "").endswith(r"d=\dfrac{w^2}{1+\beta^{1/\rho}}")
    assert not finding.corrections  # those are proved


def test_a_typo_in_the_prose_stands_in_order_among_the_displays(displays):
    audit = displays("y = a + b", "#The stock grows if $k_0 < k_0$.", "z = 2y")
    assert [(finding.line, finding.suspect) for finding in audit.leaves] == [(1, False), (2, True), (3, False)]


@pytest.mark.parametrize("comment", ["skip", "premise"])
def test_a_comment_silences_a_typo(displays, comment):
    assert not flagged(displays(f"% flexsym: {comment}", r"f(s) = \lambda e^{-\lambda y}"))


def test_a_miscopied_source_takes_the_blame_from_a_later_chain(displays):
    total = "(p + 2 q r + s)"
    shares = [f"{name} = {top}/{total}" for name, top in (("a", "p"), ("b", "s^2"), ("c", "q^3"))]
    audit = displays(*shares, "d = q r/(p - 2 q r + s)", f"y = a + d = (p + q r)/{total}")
    assert [finding.line for finding in flagged(audit)] == [4]


PIECES = r"""\frac \sqrt \hat \bar \sum_{i=1}^n \sum \dots [ ] ( ) { } ^ _ , ; ' * + - = < & \\ \cdot \text{if}
x f t i k_t k_{t+1} \alpha_1 \alpha α 1 10 0.5 f(x) \begin{cases} \end{cases} \left( \right.
\underbrace{a+b}_{=c}"""
JUMBLES = st.lists(st.sampled_from(PIECES.split()), min_size=1, max_size=14).map(" ".join)


@settings(max_examples=60, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.lists(JUMBLES, min_size=1, max_size=8))
def test_any_jumble_is_proofread_and_each_typo_lies_in_one_of_its_formulas(tmp_path, formulas):
    path = tmp_path / "jumble.md"
    path.write_text("\n\n".join(f"$$ {formula} $$" for formula in formulas), "utf-8")
    sentences = read_manuscript(path, []).sentences
    for formula, typos in typos_in(sentences, Symbols(sentences)).items():
        assert all(typo.link in formula.links and typo.reason for typo in typos)
