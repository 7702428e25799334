"""Which verdict a statement gets, by what its author asserted and what the text gives."""

import re
from pathlib import Path

import pytest

from flexsym.core.worker import Stopped
from flexsym.manuscripts.pipeline import audit_manuscript

BACKORDERS = Path(__file__).parents[1] / "data" / "backorders.tex"
COST = "C = K/Q + hQ/2"


def test_backorders(draft):
    audit = draft(BACKORDERS.read_text())
    assert {finding.label[3:]: finding.verdict for finding in audit} == {
        **dict.fromkeys(["share", "cost", "condition", "store"], "premise"),
        **dict.fromkeys(["slope", "convex"], "proved"),
        **dict.fromkeys(["backlog", "area"], "refuted"),
    }
    assert audit["eq:backlog"].correction == r"B^* = \frac{hQu}{h + b}"
    assert audit["eq:backlog"].line == 29
    assert audit["eq:area"].correction.replace(" ", "").endswith(r"\frac{uQ^2}{2P}")


def test_a_proof_names_the_definition_that_it_uses(last):
    finding = last(COST, "C = K/Q + bQ^2", "#For the original cost,", r"\frac{dC}{dQ} = h/2 - K/Q^2")
    assert (finding.verdict, finding.uses) == ("proved", ["line-1"])
    assert "follows from line 1" in finding.method


def test_only_the_equality_of_a_chain_is_refuted(draft):
    first, second = draft(r"\[ g(x) = x^2 - a = 0 \] so \[ g'(x) = 3x \ge 0 \]".replace(" so ", "\nso\n"))
    assert (first.verdict, second.verdict) == ("premise", "refuted")
    assert second.correction.replace(" ", "") == "g'(x)=2x"


def test_a_value_in_the_sentence_makes_a_special_case(last):
    finding = last("C = ax^2 + xy^3", "#At $y = 0$", r"\frac{\partial C}{\partial x} = 2ax")
    assert (finding.verdict, finding.uses) == ("proved", ["line-1"])
    assert re.search(r"y (=|tends to) 0", finding.method)


def test_both_are_named_when_the_slip_may_lie_in_a_restated_definition(last):
    finding = last("Z = K/T + hT", "Z = K/T + hT + aT", r"\frac{d^2Z}{dT^2} = 2K/T^3 + 2a")
    assert (finding.verdict, finding.suspect) == ("undecided", True)
    assert finding.correction == r"\frac{d^2Z}{dT^2} = 2K/T^3"
    assert "line 2 read Z = K/T + hT + aT^2" in finding.note


def test_every_swap_is_listed(last):
    finding = last(r"W = \frac{hB^2}{2D}\cdot\frac{D}{Q} = \frac{bB^2}{2Q}")
    assert finding.verdict == "refuted"
    assert sorted(text.count("h") for text in finding.corrections) == [0, 2]


def test_a_stationary_point_comes_with_its_curvature(last):
    finding = last(COST, r"Q^* = \sqrt{2K/h}")
    assert finding.verdict == "proved"
    assert "minimum" in finding.note


RANGES = [r"I(t) = at, \quad 0 \le t \le u", r"I(t) = b(T-t), \quad u \le t \le T"]
TWO = "C = K/Q + h(Q - B)^2/(2Q) + bB^2/(2Q)"


@pytest.mark.parametrize(
    ("verdict", "parts"),
    [
        ("proved", [*RANGES, r"A = \int_0^u I(t)\,dt = au^2/2"]),
        ("refuted", [*RANGES, r"A = \int_0^u I(t)\,dt = au^2"]),
        ("undecided", [*RANGES, r"A = \int_0^u I(t)\,dt = b(Tu - u^2/2)"]),
        ("proved", [*RANGES, r"A = \int_0^T I(t)\,dt = au^2/2 + b(T-u)^2/2"]),
        ("proved", [*RANGES, "I(0) = 0"]),
        ("undecided", [COST, "Q = DT", r"Q^* = \sqrt{K/h}"]),
        ("refuted", [COST, "Q = DT", "% flexsym: stationary C", r"Q^* = \sqrt{K/h}"]),
        ("proved", [TWO, r"B^* = \frac{hQ}{h+b}", r"Q^* = \sqrt{\frac{2K(h+b)}{hb}}"]),
        ("reproduced", [r"Q = \sqrt{2 \cdot 50 \cdot 30/4} = 27.39"]),
        ("refuted", [r"Q = \sqrt{2 \cdot 50 \cdot 30/4} = 29.39"]),
        ("refuted", [r"Q = \sqrt{2 \cdot 50 \cdot 30/4} = 27.40"]),
        ("reproduced", ["K = 50", r"Q = \sqrt{15K} \approx 27.4"]),
        ("reproduced", [r"y = x/3 = 0.333x"]),
        ("refuted", [r"y = 0.1 \cdot 50 = 6"]),
        ("premise", [r"B = 1 + \beta B"]),
        ("undecided", [r"y = e^x \approx 1 + 2x"]),
        ("premise", ["p_1 = p_2 = D"]),
        ("premise", [COST, r"\frac{dC}{dQ} = 0"]),
        ("premise", [COST, COST]),
        ("premise", [COST, COST + " + cD"]),
        ("premise", [r"\min_x x^2 + a \quad \text{s.t.} \quad x = 1 = 2"]),
        ("premise", ["a + b"]),
        ("premise", ["(a+b)^2 = a^2 + b^2"]),
        ("refuted", ["% flexsym: claim", "(a+b)^2 = a^2 + b^2"]),
        ("premise", ["% flexsym: premise", "y = (a+b)^2 = a^2 + b^2"]),
        ("proved", ["(a+b)^2 = a^2 + 2ab + b^2"]),
        ("proved", [r"y = \sqrt{x^2} = x"]),
        ("refuted", ["% flexsym: assume x real", r"y = \sqrt{x^2} = x"]),
        ("undecided", [COST, "C = K/Q + hQ/4"]),
        ("proved", [COST, r"C = \frac{2K + hQ^2}{2Q}"]),
        ("proved", [COST, r"C'(Q) = hQ^2 - 2K = 0"]),
        ("refuted", [COST, r"C'(Q) = hQ^2 - K = 0"]),
        ("proved", [COST, r"C''(Q) = 2K/Q^3"]),
        ("refuted", ["y = F(x) + F(x) = 3F(x)"]),
        ("undecided", ["y = K/Q = h + b"]),
        ("proved", ["y = 1/2D + 1/2D = D"]),
        ("proved", ["P > D", "y = |D - P| = P - D"]),
        ("proved", ["a + b + c = 1", "y = a(a + b + c) + b = a + b"]),
        ("proved", ["y = (a+b)^2", "= a^2 + 2ab + b^2"]),
        ("proved", ["y = (a+b)^2 = a^2 + 2ab", "+ b^2"]),
        ("refuted", ["y = (a+b)^2", "#which is", "= a^2 + ab + b^2"]),
        ("proved", ["TC = K/Q", r"\frac{dTC}{dQ} = -K/Q^2"]),
        ("proved", ["% flexsym: names IC", r"y = \frac{IC}{2} + \frac{IC}{2} = IC"]),
        ("proved", [r"y = \text{unit price} \times \text{quantity} = \text{quantity} \cdot \text{unit price}"]),
        ("unread", [r"y = \frac{d}{dp} + \frac{1}{p} = \frac{2}{p}"]),
        ("premise", ["a = 2x", "a' = ra + y"]),
        ("refuted", [r"S = \sum_{i=1}^n i = \frac{n(n-1)}{2}"]),
        ("premise", [r"y = x_1 + \dots + x_n"]),
        ("unread", [r"y = \oint x"]),
    ],
    ids=lambda item: item if isinstance(item, str) else item[-1],
)
def test_verdicts(last, verdict, parts):
    finding = last(*parts)
    assert finding.verdict == verdict, finding


def test_a_name_may_be_defined_after_it_is_used(draft):
    audit = draft(f"\\[ {COST} \\]\n\\[ \\frac{{dC}}{{dQ}} = h/2 - x \\]\nwhere\n\\[ x = K/Q^2 \\]")
    assert audit["line-2"].verdict == "proved"


def test_only_an_asserted_link_is_undecided_when_time_runs_out(tmp_path):
    class Stuck:
        waited = 0.0

        def call(self, *_, limit):
            raise Stopped("stopped at the time limit")

    (tmp_path / "d.tex").write_text("\\[ C = a \\]\n\\[ C = b \\]\n\\[ a < b \\]\n\\[ y = a + a = 2a \\]")
    audit = audit_manuscript(tmp_path / "d.tex", [], 1, None, lambda *_: None, Stuck())
    assert [finding.verdict for finding in audit] == ["premise", "premise", "premise", "undecided"]


def test_a_long_restated_definition_may_hold_the_slip(last):
    terms = " + ".join(f"{k}a x^{{{k}}}" for k in range(2, 24))
    finding = last("C = ax", f"C = {terms} + ax", r"\frac{\partial^2 C}{\partial a^2} = 2x")
    assert finding.verdict == "undecided", finding  # it follows if the last term is a^2 x
