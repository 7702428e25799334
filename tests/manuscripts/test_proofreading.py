"""The slips that need no route, each beside the same draft without it. All are model-labelled."""

import re
from pathlib import Path

import pytest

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
