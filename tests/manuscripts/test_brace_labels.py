"""The label of a brace is an equation of its own, if it is a formula."""

import pytest

DEFINED = r"X = \frac{s^2}{2d} - m"


def suspects(audit):
    return [finding for finding in audit.leaves if finding.suspect or finding.faulty]


@pytest.mark.parametrize(
    ("sign", "display"),
    [
        ("-", r"y = \underbrace{\left(\frac{s^2}{2d} SIGN m\right)}_{= X} v + w"),
        ("-", r"y = v + \overbrace{2 d X}^{s^2 SIGN 2 d m}"),
        ("+", r"y = \underbrace{(a + b)^2}_{= a^2 SIGN 2ab + b^2} + c"),
    ],
)
def test_a_wrong_label_is_a_suspect_and_a_right_one_is_none(displays, sign, display):
    assert not suspects(displays(DEFINED, display.replace("SIGN", sign)))
    (finding,) = suspects(displays(DEFINED, display.replace("SIGN", "+" if sign == "-" else "-")))
    assert (finding.verdict, finding.line) == ("undecided", 2)


def test_a_label_defines_a_name_for_later_formulas(displays):
    audit = displays(r"y = \underbrace{p - c}_{\equiv m} + d", "#Hence", "y = m + d")
    assert audit.leaves[-1].verdict == "proved"


@pytest.mark.parametrize(("label", "value"), [("t+1", "t + 1"), ("A", "A"), ("1", "1"), (r"n \times k", "n k")])
def test_a_tag_a_date_or_a_size_equates_nothing(displays, label, value):
    audit = displays(rf"y = \underbrace{{g h}}_{{{label}}} + d", "#Hence", f"y = {value} + d")
    assert audit.leaves[-1].verdict != "proved"
