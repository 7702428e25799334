"""Section 5: equations (54) and (55), and the four conclusions."""

from typing import Any

import sympy as sp

from derivations.lead_time import cases, model, paper
from derivations.lead_time.cases import CASE_1, RANGES, RISING, Case, all_of, border1, case11, case12, least11
from derivations.lead_time.claims.reasoning import EXAMPLE
from derivations.lead_time.claims.response import longer_lead_time
from derivations.lead_time.claims.summary import same, starred
from derivations.lead_time.model import F, L, T, b, bend1, bend2, c1, c2, h1, h2, p, q, r1, t, y1, y2
from flexsym import Lemma, by_example, cited, follows, relation

TIE = relation(bend1, "=", bend2)
ON_BORDER = relation(border1, "=")
SHARE = r"F \left(\frac{h_2}{4(c_1 + c_2)} (T - L)^2 \right)"
LACKING = rf"[p - h_2(T - L) - h_{{11}}L] \left(1 - {SHARE} \right)"
SURPLUS = r"[h_2(T - L) + h_{11}L + b] " + SHARE
QUANTITY = r"\frac{h_2}{4(c_1 + c_2)} (T - L)^2"

paper.condition("54", r"\frac{h_1}{c_1} = \frac{h_2 - h_1}{c_2}", TIE, says="The border between Cases 1 and 2.")
paper.condition("55", f"{LACKING} = {SURPLUS}", ON_BORDER, says="The border between cases 1.1 and 1.2.", uses=["13"])

# The last unit at the border costs this to make, hold and move. It is lost if it is missing, or if it is left over.
outlay = border1.replace(F, lambda _: 0) + p
lacking, left_over = (p - outlay) * (1 - F(case12.at(L).quantity)), (outlay + b) * F(case12.at(L).quantity)
paper.equation(
    "unit-loss/lacking", LACKING, lacking, says="The left side of (55) is the expected loss by a unit short."
)
paper.equation(
    "unit-loss/surplus", SURPLUS, left_over, says="The right side of (55) is the expected loss by a unit over."
)
paper.equation(
    "55-names",
    r"U_{surplus} - U_{lacking}",
    paper.printed(LACKING) - paper.printed(SURPLUS),
    edits={"names": (r"U_{surplus} - U_{lacking}", r"U_{lacking} - U_{surplus}")},
    let={"U_surplus": left_over, "U_lacking": lacking},
    says="The two sides of (55) are, in this order, the unit losses U by a surplus and by a lack.",
    given=cases.CDF,
    uses=["55", "unit-loss"],
    note="The two names are swapped, here and in conclusion 3. With them in the paper's order, that conclusion holds.",
)

paper.claim(
    "conclusion-1/identical",
    lambda: all_of(
        same(case11, cases.case21),
        same(case12.at(r1), cases.case23),
        relation(border1, "=", cases.border2),
        relation(cases.border2, "=", cases.border3),
    ),
    says="Under (54), case 2.1 is case 1.1, case 2.3 is case 1.2, and case 2.2 is empty.",
    given=[TIE],
    uses=["54"],
)


def rates_differ(case: Case) -> Any:
    """The stages start together and keep one rate, unless stage 2's path bends more. Then it ends at a higher rate."""
    alike = all_of(relation(case.starts[0], "=", case.starts[1]), case.put(relation(y1(t).diff(t), "=", y2(t).diff(t))))
    differ = case.put(relation(y1(T).diff(T), "<", y2(T).diff(T)))
    made = all_of(case.regime, *RANGES[case], relation(case.quantity, ">"))
    return sp.Implies(made, all_of(sp.Implies(bend1 >= bend2, alike), sp.Implies(bend1 < bend2, differ)))


paper.claim(
    "conclusion-1/rates",
    lambda: Lemma(all_of(*map(rates_differ, cases.CASES.values()))),
    says="If anything is made, the two rates differ exactly when h1/c1 < (h2 − h1)/c2, whatever L is.",
    uses=["case-1", "case-2"],
)

paper.condition(
    "conclusion-2/divides",
    rf"{LACKING} \geq {SURPLUS}",
    cases.TESTS[case11][0],
    says="Case 1.1 lies on one side of (55), and case 1.2 on the other.",
    uses=["55"],
)
starred.equation(
    "conclusion-2/quantity",
    "x_2^*(T) = " + QUANTITY,
    q,
    says="Where (55) holds, this is the best quantity.",
    given=[CASE_1, ON_BORDER, case11.equation, RISING],
    uses=["51", "55"],
)
paper.claim(
    "conclusion-2/longer-lead-time",
    longer_lead_time,
    says="While anything is made, a longer lead time lowers the best quantity.",
    note="This is proved in all five cases, and not only where (55) holds.",
)
_before, _on_parabola = sp.Symbol("L_old", positive=True), relation(q, "=", least11)
paper.claim(
    "conclusion-2/proportional",
    by_example(_on_parabola, EXAMPLE | {h1: 3, h2: 4, _before: 1, L: 2, p: 19, q: "5/3"}),
    says="If (55) held at an earlier lead time, the best quantity q stays in proportion to (T − L)² as L changes.",
    given=[CASE_1, ON_BORDER.xreplace({L: _before}), case11.equation, q >= least11, *cases.CDF],
    instead=(
        "It does if the other data move too, so that (55) still holds.",
        cited(follows(_on_parabola, [ON_BORDER, case11.equation, RISING])),
    ),
    uses=["conclusion-2/quantity"],
    note="This reads the conclusion as the response to L alone, as the sentence before it does. Example 1 with p = 29 "
    "and a demand that is uniform on [0, 100] meets (55), and makes 50. At L = 3 it makes 47.66, and not 40.5.",
)
paper.claim(
    "conclusion-2/off-the-border",
    follows(relation(q, ">", least11), [relation(border1, "<"), case11.equation, RISING]),
    says="Inside case 1.1, the best quantity is above that parabola.",
)

for part, statement, more, says in (
    ("case", cases.TESTS[case11][0], [], "the optimum is case 1.1"),
    ("quantity", relation(q, ">", least11), [case11.equation, RISING], "the best quantity is above that at the border"),
):
    paper.claim(
        f"conclusion-3/{part}",
        statement,
        says=f"If the left side of (55) exceeds the right, {says}.",
        given=[CASE_1, f"{LACKING} > {SURPLUS}", *more],
        uses=["55", "13"],
        note="The paper calls the left side the loss by a surplus: see 55-names. Our copy lacks a line here.",
    )
starred.equation(
    "conclusion-3/late-start",
    r"x_2^*(T) = \frac{h_2}{4(c_1 + c_2)} (T - t_2^*)^2 < " + QUANTITY,
    says="In case 1.2 the quantity is below that at the border.",
    let={"x_2_star": sp.Lambda(t, case12.outputs[1])},
    given=RANGES[case12],
    uses=["case-1.2"],
)
paper.condition(
    "conclusion-3/limit",
    f"{LACKING} = {SURPLUS}",
    case12.at(L).equation,
    says="(52) becomes (55) as the start moves to L.",
    uses=["52"],
)

one_stage = model.making(c1 + c2, y2(t)) + h2 * y2(t)
paper.claim(
    "conclusion-4",
    all_of(
        *(case.put(relation(y1(t).diff(t), "=", y2(t).diff(t))) for case in (case11, case12)),
        relation(model.running.subs(y1(t), y2(t)), "=", one_stage),
    ),
    says="In Case 1 the rates are the same, and the line costs what one stage with c1 + c2 and h2 would.",
    given=[CASE_1],
    uses=["stages-together", "7"],
)
