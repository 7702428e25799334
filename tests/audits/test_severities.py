"""What each fault changes, on a toy paper and a toy manuscript whose faults are known."""

import json

import pytest
import sympy as sp

import flexsym

K, D, h, Q = sp.symbols("K D h Q", positive=True)
COST, LOT = K * D / Q + h * Q / 2, sp.sqrt(2 * K * D / h)
DATA = {"K": 50, "D": 1000, "h": 3}  # the best lot is 182.574, and costs 547.723


@pytest.fixture(scope="module")
def audit():
    paper = flexsym.Paper("toy")
    paper.notation(K, D, h, Q)
    for label in ("alone", "priced", "argued"):
        paper.equation(label, r"TC = \frac{KD}{Q} + hQ", COST)
    wrong = K * D / Q + h * Q
    paper.number("price", "800", COST, DATA | {"Q": 100}, inherits={"priced": wrong})
    paper.lemma("1", COST > h * Q, inherits={"argued": flexsym.relation(wrong, ">", h * Q)})
    paper.claim("claim", "K > D")
    paper.claim("proof-1/step", "K > D")
    paper.claim("aside", "K > D", step=True)
    paper.claim("border", "(K - D)^2 > 0", under=["K != D"])
    for label, printed in [("last-digit", "182.572"), ("far", "190"), ("sign", "-182.574"), ("right", "182.574")]:
        paper.number(f"table/{label}", printed, LOT, DATA)
    paper.equation("restated", "c = Qh", h * Q)
    paper.equation("larger", r"c = \max\{K, D\}", sp.Max(D, K))
    paper.equation("worked-out", "c = Qh", sp.diff(h * Q**2 / 2, Q), uses=["alone"])
    paper.equation("rearranged", "c = h(Q + K)", h * Q + h * K)
    return flexsym.audit(paper)


@pytest.mark.parametrize(
    ("label", "severity"),
    [
        *[(label, "conclusion") for label in ("argued", "lemma-1", "claim", "table/sign", "table")],
        *[(label, "number") for label in ("priced", "price", "table/far")],
        *[(label, "none") for label in ("alone", "proof-1/step", "aside", "border", "table/last-digit")],
        ("table/right", None),
    ],
)
def test_a_fault_has_the_worst_effect_among_it_and_its_heirs(audit, label, severity):
    assert audit[label].severity == severity
    assert json.loads(json.dumps(audit[label].to_json()))["severity"] == severity


def test_a_slip_in_the_last_digit_is_a_misprint(audit):
    assert (audit["table/last-digit"].cause, audit["table/far"].cause) == ("misprint", "substantive")


def test_root_faults_come_worst_first_and_apart_from_their_heirs(audit):
    roots = [fault.label for fault in audit.root_faults]
    assert roots[:5] == ["argued", "claim", "table/sign", "priced", "table/far"]
    assert not {"price", "lemma-1", "table"} & set(roots)
    assert [heir.label for heir in audit.heirs(audit["argued"])] == ["lemma-1"]
    assert audit.to_json()["root_faults"] == roots


def test_a_proof_of_x_equals_x_is_a_premise(audit):
    verdicts = [audit[label].verdict for label in ("restated", "larger", "worked-out", "rearranged")]
    assert verdicts == ["premise", "premise", "proved", "proved"]


@pytest.mark.parametrize(
    ("ending", "severity"),
    [("", "number"), (r"Setting this to zero gives $$Q^* = \sqrt{\frac{2KD}{h}}$$", "none")],
)
def test_a_manuscript_s_slip_is_harmless_only_if_the_text_goes_on_rightly(tmp_path, ending, severity):
    draft = tmp_path / "draft.md"
    draft.write_text(
        "The cost is $$C = \\frac{KD}{Q} + \\frac{hQ}{2}$$\n\n"
        "Its derivative is $$\\frac{dC}{dQ} = \\frac{KD}{Q^2} + \\frac{h}{2}$$\n\n" + ending
    )
    assert [fault.severity for fault in flexsym.audit(draft).root_faults] == [severity]
