"""Case 2, equations (22) to (50): stage 1 runs ahead of stage 2."""

from derivations.lead_time import cases, paper
from derivations.lead_time.cases import CASE_2, RISING, case21, case22, case23, latest22, second_start
from derivations.lead_time.claims.reasoning import (
    DENSITY,
    is_optimal,
    on,
    one_quantity,
    one_root,
    relaxed_optimum,
    start_exists,
)
from derivations.lead_time.model import L, T, apart, h1, h2, last_unit, r1, r2, t
from flexsym import relation

EULER_1, EULER_2 = r"h_1 = 2c_1 \bar{y}_1''(t)", r"h_2 - h_1 = 2c_2 \bar{y}_2''(t)"
AT_SALE = r"2c_1 \bar{y}_1'(T) + 2c_2 \bar{y}_2'(T) + h_{11}L - p + (p + b)F(\bar{y}_2(T)) = 0"
AT_START_2 = (
    r"c_2 \bar{y}_2'^2(\bar{r}_2) + (h_2 - h_1) \bar{y}_2(\bar{r}_2)"
    r" - \bar{y}_2'(\bar{r}_2) (2c_2 \bar{y}_2'(\bar{r}_2)) = 0"
)
CONVEX = r"\bar{y}_1''(t) = \frac{h_1}{2c_1} > 0 \land \bar{y}_2''(t) = \frac{h_2-h_1}{2c_2} > 0"
AHEAD = r"\bar{y}_1(t) - \bar{y}_2(t) \geq 0"
RATES = r"\bar{y}_1'(t) \geq 0 \land \bar{y}_2'(t) \geq 0"
ROOT = r"\sqrt{\frac{h_1}{c_1} \frac{c_2}{h_2 - h_1}}"
UPPER = (
    r"\frac{T-L}{2} \left(\frac{c_1(h_2-h_1) - c_2h_1}{c_2} \right) + h_2(T-L) + h_{11}L"
    r" + (p+b)F \left(\frac{h_2-h_1}{4c_2} (T-L)^2 \right)"
)
LOWER = rf"(h_2 - h_1)(T - L) {ROOT} + h_1(T - L) + h_{{11}} L + (p + b) F \left(\frac{{h_1}}{{4c_1}} (T - L)^2 \right)"
euler1, euler2 = apart.euler_lagrange.values()
on21, on22, on23 = on(case21), on(case22), on(case23)
at_sale = relation(last_unit(apart), "=")

paper.condition("22", EULER_1, euler1, uses=["1'"])
paper.condition("23", EULER_2, euler2, uses=["1'"])
paper.condition("24", AT_SALE, at_sale, uses=["1'", "surplus-slope"])
on21.equation(
    "25",
    r"\bar{y}_1(t) = \frac{h_1}{4c_1} t^2 + \left[\frac{\bar{y}_2(T)}{T - L} - \frac{h_1}{4c_1} (T + L) \right] (t - L)"
    r" - \frac{h_1}{4c_1} L^2",
    case21.outputs[0],
    uses=["22"],
)
on21.equation(
    "26",
    r"\bar{y}_2(t) = \frac{h_2 - h_1}{4c_2} t^2 + \left[\frac{\bar{y}_2(T)}{T - L} - \frac{h_2 - h_1}{4c_2} (T + L)"
    r" \right] (t - L) - \frac{h_2 - h_1}{4c_2} L^2",
    case21.outputs[1],
    uses=["23"],
)
G21 = (
    r"2c_1 \left[\frac{\bar{y}_2(T)}{T-L} - \frac{h_1}{4c_1} (T+L) \right] + 2c_2 \left[\frac{\bar{y}_2(T)}{T-L}"
    r" - \frac{h_2-h_1}{4c_2} (T+L) \right] + h_2T - p + h_{11}L + (p+b)F(\bar{y}_2(T))"
)
on21.condition("27", G21 + " = 0", case21.equation, uses=["24", "25", "26"])
on21.equation(
    "28/rate",
    r"\bar{y}_2'(L) = \frac{\bar{y}_2(T)}{T-L} - \frac{h_2-h_1}{4c_2} (T-L)",
    case21.first_rate(2),
    uses=["26"],
)
on21.equation("28/curvature", CONVEX, uses=["22", "23"])
on21.equation(
    "28/enough",
    RATES,
    says="Neither rate is ever negative if stage 2's is not negative at L.",
    given=[CASE_2, relation(case21.first_rate(2), ">="), t >= L, t <= T],
)
on21.equation("proof-29/G", r"G(\bar{y}_2(T)) = " + G21, case21.marginal, uses=["27"])
on21.equation("proof-29/rising", r"G'(\bar{y}_2(T)) > 0", given=[DENSITY])
on21.condition(
    "proof-29/sign",
    r"G \left(\frac{h_2-h_1}{4c_2} (T-L)^2 \right) \leq 0",
    relation(case21.first_rate(2), ">="),
    given=[case21.equation, RISING],
    uses=["27", "28"],
)
paper.condition("29", r"p \geq " + UPPER, relation(case21.at(cases.least21).marginal, "<="), uses=["proof-29"])
on21.equation("proof-30/ahead", AHEAD, given=[CASE_2, t >= L, t <= T], uses=["25", "26"])
says = "Under (29), and for a demand with a density, equation (27) has exactly one root."
paper.claim("30/root", lambda: one_quantity(case21, cases.least21), says=says, uses=["27", "29"])
says = "Under (29), the paths (25) and (26) are optimal for (1')."
is_optimal("30/optimal", case21, says, ["25", "26", "27", "29"])

paper.condition("31", EULER_1, euler1, uses=["1'"])
paper.condition("32", EULER_2, euler2, uses=["1'"])
paper.condition("33", AT_START_2, apart.transversality[r2], uses=["1'"])
paper.condition("34", AT_SALE, at_sale, uses=["1'", "surplus-slope"])
paper.equation(
    "35/from-rest", r"\bar{y}_2'(\bar{r}_2) = 0", given=[apart.boundary[1], apart.transversality[r2]], uses=["33"]
)
paper.equation(
    "35/path", r"\bar{y}_2(t) = \frac{h_2 - h_1}{4c_2} (t - \bar{r}_2)^2", case22.outputs[1], uses=["32", "33"]
)
paper.equation(
    "36",
    r"\bar{y}_1(t) = \frac{h_1}{4c_1} t^2 + \left[\frac{1}{T-L} \frac{h_2 - h_1}{4c_2} (T - \bar{r}_2)^2"
    r" - \frac{h_1}{4c_1} (T + L) \right] (t - L) - \frac{h_1}{4c_1} L^2",
    case22.outputs[0],
    uses=["31", "35"],
)
G22 = (
    r"2c_1 \left[\frac{1}{T-L} \frac{h_2 - h_1}{4c_2} (T - \bar{r}_2)^2 - \frac{h_1}{4c_1} (T + L) \right]"
    r" + (h_2 - h_1)(T - \bar{r}_2) + h_1 T - p + h_{11}L"
    r" + (p + b)F\left(\frac{h_2 - h_1}{4c_2} (T - \bar{r}_2)^2\right)"
)
paper.condition("37", G22 + " = 0", case22.equation, uses=["34", "35", "36"])
on22.equation("proof-38/curvature", CONVEX, uses=["31", "32"])
on22.equation(
    "proof-38/rate",
    r"\bar{y}_1'(L) = \frac{\bar{y}_2(T)}{T-L} - \frac{h_1}{4c_1} (T-L)",
    case22.first_rate(1),
    uses=["36"],
)
starts_well = relation(case22.first_rate(1), ">=")
on22.condition("proof-38/quantity", r"\bar{y}_2(T) \geq \frac{h_1}{4c_1} (T-L)^2", starts_well)
paper.condition(
    "proof-38/start", r"\frac{h_2 - h_1}{4c_2} (T - \bar{r}_2)^2 \geq \frac{h_1}{4c_1} (T - L)^2", starts_well
)
paper.condition(
    "38",
    r"L < \bar{r}_2 \leq T - (T - L) " + ROOT,
    starts_well,
    says="With stage 2 late, stage 1's first rate is not negative exactly when this holds.",
    given=[r2 > L, r2 <= T],
    uses=["proof-38"],
)
paper.equation("proof-39/G", r"G(\bar{r}_2) = " + G22, case22.marginal, uses=["37"])
on22.equation("proof-39/falling", r"G'(\bar{r}_2) < 0", given=[r2 <= T, DENSITY])
for part, sign, limit in (
    ("latest", rf"G \left(T - (T - L) {ROOT} \right) \leq 0", r2 <= latest22),
    ("earliest", "G(L) > 0", r2 > L),
):
    on22.condition(f"proof-39/{part}", sign, limit, given=[case22.equation, r2 <= T, RISING], uses=["37", "38"])
paper.condition("39/lower", LOWER + r" \leq p", relation(case22.at(latest22).marginal, "<="), uses=["proof-39"])
paper.condition("39/upper", "p < " + UPPER, relation(case22.at(L).marginal, ">"), uses=["proof-39"])
on22.equation(
    "proof-40/ahead",
    AHEAD,
    says="With stage 1 starting at L and stage 2 later, stage 1 is never behind.",
    given=[CASE_2, r2 > L, t >= r2, t <= T],
    under=[r"\bar{r}_2 \leq T - (T - L) " + ROOT],
    uses=["35", "36"],
    note="The paper asserts this before it imposes (38), which it needs. The case is only used under (38).",
)
relaxed_optimum(
    "proof-40/relaxation", case22, case21, "Case 2's problem", {h1: 1, h2: 5, r2: "3/2"}, ["35", "36", "37"]
)
says = "Under (39), and for a demand with a density, equation (37) has exactly one root no later than T."
paper.claim("40/root", lambda: one_root(case22, L, latest22, r2 <= T), says=says, uses=["37", "39"])
says = "Under (39), the paths (35) and (36) are optimal for (1')."
is_optimal("40/optimal", case22, says, ["35", "36", "37", "39"])

note = "A prime may have been lost in transcription: the same equation is right in the two earlier cases."
paper.condition("41", r"h_1 = 2c_1 \bar{y}'_1(t)", euler1, edits={"prime": ("'", "''")}, uses=["1'"], note=note)
paper.condition("42", r"h_2 - h_1 = 2c_2 \bar{y}'_2(t)", euler2, edits={"prime": ("'", "''")}, uses=["1'"], note=note)
paper.condition(
    "43",
    r"c_1 \bar{y}_1'^2(\bar{r}_1) + h_1 \bar{y}_1(\bar{r}_1) - \bar{y}_1'(\bar{r}_1)(2c_1 \bar{y}_1'(\bar{r}_1)) = 0",
    apart.transversality[r1],
    uses=["1'"],
)
paper.condition("44", AT_START_2, apart.transversality[r2], uses=["1'"])
paper.condition("45", AT_SALE, at_sale, uses=["1'", "surplus-slope"])
for n, start, transversality in ((1, r1, "43"), (2, r2, "44")):
    at_start = [apart.boundary[n - 1], apart.transversality[start]]
    paper.equation(f"46/from-rest-{n}", rf"\bar{{y}}'_{n}(\bar{{r}}_{n}) = 0", given=at_start, uses=[transversality])
first, second = cases.both_late
paper.equation("46/stage-1", r"\bar{y}_1(t) = \frac{h_1}{4c_1} (t - \bar{r}_1)^2", first, uses=["41", "43"])
paper.equation("46/stage-2", r"\bar{y}_2(t) = \frac{h_2 - h_1}{4c_2} (t - \bar{r}_2)^2", second, uses=["42", "44"])
paper.equation("47", r"\bar{r}_2 = T - (T - \bar{r}_1) " + ROOT, second_start, uses=["46"])
G23 = (
    rf"(h_2 - h_1) \left[(T - \bar{{r}}_1) {ROOT} \right] + h_1(T - \bar{{r}}_1)"
    r" - p + h_{11}L + (p + b)F\left(\frac{h_1}{4c_1} (T - \bar{r}_1)^2\right)"
)
paper.condition("48", G23 + " = 0", case23.equation, uses=["45", "46", "47"])
paper.equation("proof-49/G", r"G(\bar{r}_1) = " + G23, case23.marginal, uses=["48"])
on23.equation(
    "proof-49/falling",
    r"G'(\bar{r}_1) < 0",
    given=[r1 <= T, DENSITY],
    note="Our copy has t for r in the argument of G'.",
)
on23.condition("proof-49/sign", "G(L) > 0", relation(r1, ">", L), given=[case23.equation, r1 <= T, RISING])
paper.condition("49", "p < " + LOWER, cases.TESTS[case23][0], uses=["proof-49"])
at_work = [CASE_2, r1 > L, r1 < T, t <= T]
on23.equation("proof-50/ahead", AHEAD, given=[*at_work, t >= second_start], uses=["46", "47"])
on23.equation("proof-50/curvature", CONVEX, uses=["46"])
on23.equation(
    "proof-50/rates",
    r"\bar{y}'_1(t) > 0 \land \bar{y}'_2(t) > 0",
    says="Both rates are positive once both stages have started.",
    given=[*at_work, t > second_start],
    note="The paper names no range. Each rate is 0 at its own start, which (1') allows.",
)
relaxed_optimum("proof-50/relaxation", case23, case21, "Case 2's problem", {h1: 1, h2: 5, r1: 2}, ["46", "47", "48"])
start_exists("50/root", case23, "(49)", uses=["48", "49"], note="As with (21), making nothing is left out.")
says = "Under (49), a root of (48) that is no later than T makes the paths (46) optimal for (1')."
is_optimal("50/optimal", case23, says, ["46", "47", "48", "49"])
