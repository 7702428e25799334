"""The audit's rules, on a toy paper whose faults are known."""

import pytest
import sympy as sp

import flexsym

K, D, h, Q = sp.symbols("K D h Q", positive=True)
COST, LOT = K * D / Q + h * Q / 2, sp.sqrt(2 * K * D / h)
WRONG = r"TC = \frac{KD}{Q} + hQ"


@pytest.fixture(scope="module")
def audit():
    paper = flexsym.Paper("toy")
    paper.notation(K, D, h, Q, let={"TC": COST})
    paper.premise("1", "T = Q/D")
    paper.equation("2", WRONG, COST)
    paper.equation(
        "3", r"Q^* = \sqrt{\frac{KD}{h}}", LOT, inherits={"2": flexsym.stationary_point(paper.printed(WRONG), Q)}
    )
    paper.equation("4", r"\frac{\partial^2 TC}{\partial Q^2} = \frac{KD}{Q^3} > 0")
    paper.equation("5", r"TC = \frac{KD}{Q} - \frac{KQ}{2}", COST, edits={"sign": ("- ", "+ "), "symbol": ("KQ", "hQ")})
    paper.equation("6", "x = K - D", abs(K - D), under=["K >= D"])
    paper.equation("7", r"x = \sqrt{K - D}^2", K - D)
    paper.condition("8", "hQ^2 = 2KD", flexsym.relation(COST.diff(Q), "="))
    paper.condition("8", r"hQ^2 \le 2KD", flexsym.relation(COST.diff(Q), ">="))
    paper.equation("9", r"Q^* = \sqrt{\frac{3KD}{h}}", LOT, inherits={"2": LOT})
    paper.equation("10", r"x = \frac{", K)
    paper.claim("all", "K > D", instead=("K exceeds 0", "K > -D"))
    paper.claim("none", "K > D", instead=("K exceeds 1", "K > 1"))
    return flexsym.audit(paper)


@pytest.mark.parametrize(
    ("label", "verdict", "cause"),
    [
        ("1", "premise", None),
        ("2", "refuted", "substantive"),
        ("3", "refuted", "inherited"),
        ("4", "refuted", "misprint"),
        ("5/sign", "refuted", "misprint"),
        ("5/symbol", "refuted", "misprint"),
        ("6", "conditional", "substantive"),
        ("8", "proved", None),
        ("9", "refuted", "misprint"),
        ("10", "undecided", None),
    ],
)
def test_verdicts_and_causes(audit, label, verdict, cause):
    assert (audit[label].verdict, audit[label].cause) == (verdict, cause)


def test_only_what_follows_from_a_fault_is_affected(audit):
    assert audit["2"].affects == ["3"]


def test_a_whole_takes_its_worst_part(audit):
    assert (audit["5"].verdict, audit["5"].parts) == ("refuted", ["5/sign", "5/symbol"])


def test_a_formula_that_is_not_real_is_refuted(audit):
    assert audit["7"].verdict == "refuted"
    assert "not real" in audit["7"].method


def test_a_reversed_condition_is_refuted(audit):
    assert audit["8#2"].verdict == "refuted"


def test_a_correction_is_shown_only_if_it_is_proved(audit):
    assert (audit["all"].correction, audit["none"].correction) == ("K exceeds 0", None)


def test_the_terminal_leads_with_what_matters(audit):
    text = repr(audit)
    assert text.index("findings:") < text.index("root fault") < text.index("Faults that change nothing")
    assert "8: proved" not in text


def test_a_finding_is_not_a_bool(audit):
    with pytest.raises(TypeError):
        bool(audit["8"])
    with pytest.raises(KeyError, match="5/sign"):
        audit["5/sig"]


def test_two_equations_that_never_hold_are_not_proved_equivalent():
    paper = flexsym.Paper("never")
    paper.notation(K, Q)
    paper.condition("1", "7 = 0", flexsym.relation(2 * K * Q + 1, "="))
    assert flexsym.audit(paper)["1"].verdict == "undecided"


def test_a_section_adds_its_options_to_its_own_statements_alone():
    x = sp.Symbol("x", real=True)
    paper = flexsym.Paper("toy")
    above = paper.section(given=[x > 0], let={"y": 2 * x}, note="shared")
    inside = above.section(given=[x < 1], uses=["1"])
    above.notation(x)
    above.claim("1", "y > x")
    inside.claim("2", "x^2 < x and z < y", let={"z": x}, uses=["0"], note="own")
    above.claim("3", "x^2 < x")
    paper.claim("4", "2*x > x")
    found = flexsym.audit(paper)
    assert [finding.verdict for finding in found] == ["proved", "proved", "refuted", "refuted"]
    assert [finding.note for finding in found] == ["shared", "own", "shared", ""]
    assert found["2"].uses == ["1", "0"]


def test_a_paper_reads_an_expectation_under_its_law():
    paper = flexsym.Paper("toy")
    paper.notation(Q, h)
    paper.assume("X ~ exponential(h)")
    paper.equation("1", r"S = \mathbb{E}[\min(X, Q)]", h * (1 - sp.exp(-Q / h)))
    paper.equation("2", r"\mathbb{E}[X] = 2h")
    paper.claim("3", "E[Y] = 2*h + Q/2", given=["Z ~ uniform(0, Q)", "Y = 2*X + Z"])
    paper.claim("4", "X > h")
    paper.claim("5", "h + 1/h >= 2")
    found = flexsym.audit(paper)
    assert [finding.verdict for finding in found] == ["proved", "refuted", "proved", "undecided", "proved"]
    assert "must stand inside E[...]" in found["4"].method
