"""The five cases restated on the stages' own clocks, with (51) and (52), and how the cases fit together."""

from functools import partial
from itertools import combinations

import sympy as sp

from derivations.lead_time import cases, paper
from derivations.lead_time.cases import CASE_2, CASES, TESTS, Case, all_of, case11, case12, case21, case22, case23
from derivations.lead_time.claims.first_case import BORDER
from derivations.lead_time.claims.reasoning import MAKING_NOTHING, inherited_start, start_exists
from derivations.lead_time.claims.second_case import LOWER, ROOT, UPPER
from derivations.lead_time.model import F, L, T, h11, p, q, r1, r2, t
from flexsym import relation

starred = paper.section(let={"x_2_star": sp.Lambda(t, q), "t_1_star": r1 - L, "t_2_star": r2})


def restated(name: str, test: str, first: str, second: str, source: str) -> None:
    case = CASES[name]
    paths = starred.section(let={"t_2_star": case.starts[1]}, uses=[source])
    paper.condition(f"case-{name}/test", test, all_of(*TESTS[case]), uses=[source])
    paths.equation(f"case-{name}/x1", "x_1^*(t) = " + first, case.outputs[0].subs(t, t + L))
    paths.equation(f"case-{name}/x2", "x_2^*(t) = " + second, case.outputs[1])


paper.condition("case-1", r"\frac{h_1}{c_1} > \frac{h_2 - h_1}{c_2}", cases.CASE_1)
restated(
    "1.1",
    r"p \geq " + BORDER,
    r"\frac{h_2}{4(c_1 + c_2)}t^2 + \left[\frac{x_2^*(T)}{T - L} - \frac{h_2}{4(c_1 + c_2)}(T - L) \right]t",
    r"\frac{h_2}{4(c_1 + c_2)}t^2 + \left[\frac{x_2^*(T)}{T - L} - \frac{h_2}{4(c_1 + c_2)}(T + L) \right](t - L)"
    r" - \frac{h_2}{4(c_1 + c_2)}L^2",
    "14",
)
starred.condition(
    "51",
    r"h_2T + 2(c_1 + c_2) \left[\frac{x_2^*(T)}{T - L} - \frac{h_2}{4(c_1 + c_2)}(T + L) \right]"
    r" = p - h_{11}L - (p + b)F(x_2^*(T))",
    case11.equation,
    uses=["11"],
)
restated(
    "1.2",
    "p < " + BORDER,
    r"\frac{h_2}{4(c_1 + c_2)} (t - t_2^* + L)^2",
    r"\frac{h_2}{4(c_1 + c_2)} (t - t_2^*)^2",
    "21",
)
start_exists("case-1.2/root", case12, "the test of case 1.2", inherits={"21/root": inherited_start(case12)})
starred.condition(
    "52",
    r"p = h_2(T - t_2^*) + h_{11}L + (p + b)F\left(\frac{h_2}{4(c_1 + c_2)} (T - t_2^*)^2\right)",
    case12.equation,
    uses=["19"],
)

paper.condition("case-2", r"\frac{h_1}{c_1} \leq \frac{h_2 - h_1}{c_2}", CASE_2)
restated(
    "2.1",
    r"p \geq " + UPPER,
    r"\frac{h_1}{4c_1} t^2 + \left[\frac{x_2^*(T)}{T - L} - \frac{h_1}{4c_1} (T - L) \right] t",
    r"\frac{h_2 - h_1}{4c_2} t^2 + \left[\frac{x_2^*(T)}{T - L} - \frac{h_2 - h_1}{4c_2} (T + L) \right] (t - L)"
    r" - \frac{h_2 - h_1}{4c_2} L^2",
    "30",
)
starred.condition(
    "case-2.1/quantity",
    r"2c_1 \left[\frac{x_2^*(T)}{T - L} - \frac{h_1}{4c_1} (T + L) \right] + 2c_2 \left[\frac{x_2^*(T)}{T - L}"
    r" - \frac{h_2 - h_1}{4c_2} (T + L) \right] + h_2 T - p + h_{11}L + (p + b)F(x_2^*(T)) = 0",
    case21.equation,
    uses=["27"],
)
restated(
    "2.2",
    LOWER + r" \leq p < " + UPPER,
    r"\frac{h_1}{4c_1} t^2 + \left[\frac{1}{T-L} \frac{h_2-h_1}{4c_2} (T-t_2^*)^2 - \frac{h_1}{4c_1} (T-L) \right] t",
    r"\frac{h_2-h_1}{4c_2} (t-t_2^*)^2",
    "40",
)
starred.condition(
    "case-2.2/t2",
    r"2c_1 \left[\frac{1}{T-L} \frac{h_2-h_1}{4c_2} (T-t_2^*)^2 - \frac{h_1}{4c_1} (T+L) \right] + (h_2-h_1)(T-t_2^*)"
    r" + h_1T - p + h_{11}L + (p+b)F \left(\frac{h_2-h_1}{4c_2} (T-t_2^*)^2 \right) = 0",
    case22.equation,
    uses=["37"],
)
restated("2.3", "p < " + LOWER, r"\frac{h_1}{4c_1} (t-t_1^*)^2", r"\frac{h_2-h_1}{4c_2} (t-t_2^*)^2", "50")
START = (
    rf"(h_2-h_1) \left[(T-t_1^*-L) {ROOT} + h_1(T-t_1^*-L) - p + h_{{11}}L"
    r" + (p+b)F \left(\frac{h_1}{4c_1} (T-t_1^*-L)^2 \right) \right] = 0"
)
REST = START[START.index(" + h_1(") : START.index(r" \right]")]
starred.condition(
    "case-2.3/t1",
    START,
    case23.equation,
    edits={"bracket": (REST + r" \right]", r" \right]" + REST)},
    given=[CASE_2, r1 > L, r1 < T, *cases.CDF],
    uses=["48"],
    note="The square bracket closes after the root in (48), and here only at the end. It may be the transcription's.",
)
starred.equation(
    "case-2.3/t2",
    r"t_2^* = T - (T - t_1^* - L) " + ROOT,
    cases.second_start,
    uses=["47"],
    note="Our copy shows no equation (53). It is probably this one or the one before.",
)
start_exists("case-2.3/root", case23, "the test of case 2.3", inherits={"50/root": inherited_start(case23)})

regions = [all_of(case.regime, *TESTS[case]) for case in CASES.values()]
paper.claim("cases/cover", sp.Or(*regions, evaluate=False), says="One of the five tests always holds.")
paper.claim(
    "cases/no-overlap",
    all_of(*(sp.Not(all_of(one, other), evaluate=False) for one, other in combinations(regions, 2))),
    says="No two of the five tests hold at once.",
    given=[cases.RISING],
)


def same(one: Case, other: Case) -> sp.Basic:
    """The same outputs, starts and equation."""
    pairs = zip((*one.outputs, *one.starts, one.marginal), (*other.outputs, *other.starts, other.marginal), strict=True)
    return all_of(*(relation(left, "=", right) for left, right in pairs))


for first, second, one, other in (
    ("1.1", "1.2", case11.at(cases.least11), case12.at(L)),
    ("2.1", "2.2", case21.at(cases.least21), case22.at(L)),
    ("2.2", "2.3", case22.at(cases.latest22), case23.at(L)),
):
    says = f"Cases {first} and {second} agree on their border."
    paper.claim(f"cases/border-{first}-{second}", partial(same, one, other), says=says)
says = "If p ≤ h11·L, making nothing is optimal."
paper.claim("cases/making-nothing", MAKING_NOTHING, says=says, note="The paper leaves this case out.")
for name, case in CASES.items():
    paper.claim(
        f"marginal-cost/case-{name}",
        lambda case=case: relation(
            sp.Derivative(case.operating_cost + h11 * L * case.quantity, case.unknown),
            "=",
            (case.marginal.replace(F, lambda _: 0) + p) * sp.Derivative(case.quantity, case.unknown),
        ),
        says=f"In case {name}, the equation's terms without p and b are the cost of making and moving one more unit.",
    )
