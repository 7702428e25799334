"""Case 1, equations (7) to (21): the stages run together."""

from derivations.lead_time import paper
from derivations.lead_time.cases import CASE_1, RISING, all_of, case11, case12, least11
from derivations.lead_time.claims.reasoning import is_optimal, on, one_quantity, relaxed_optimum, start_exists
from derivations.lead_time.model import L, T, h1, h2, last_unit, r2, t, together, y2
from flexsym import relation

EULER = r"h_2 = 2(c_1 + c_2)\bar{y}_2''(t)"
AT_SALE = r"2(c_1 + c_2)\bar{y}_2'(T) + h_{11}L - p + (p + b)F(\bar{y}_2(T)) = 0"
CONVEX = r"\bar{y}_2''(t) = \frac{h_2}{2(c_1 + c_2)} > 0"
BORDER = r"h_2(T - L) + h_{11}L + (p + b)F\left(\frac{h_2}{4(c_1 + c_2)}(T - L)^2\right)"
on11, on12 = on(case11), on(case12)
at_sale = relation(last_unit(together), "=")

paper.equation(
    "7",
    r"(c_1 + c_2)y_2'^2(t) + h_2 y_2(t)",
    together.integrands[r2, T],
    says="With y1 = y2, the integrand of (2) becomes this.",
    uses=["2", "stages-together"],
)

paper.condition("8", EULER, together.euler_lagrange[y2(t)], uses=["7"])
paper.condition("9", AT_SALE, at_sale, uses=["7", "surplus-slope"])
on11.equation(
    "10",
    r"\bar{y}_2(t) = \frac{h_2}{4(c_1 + c_2)} t^2 + \left[\frac{\bar{y}_2(T)}{T - L} - \frac{h_2}{4(c_1 + c_2)} (T + L)"
    r" \right] (t - L) - \frac{h_2}{4(c_1 + c_2)} L^2",
    case11.outputs[1],
    uses=["8"],
)
on11.equation(
    "11",
    r"h_2 T + 2(c_1 + c_2) \left[\frac{\bar{y}_2(T)}{T - L} - \frac{h_2}{4(c_1 + c_2)} (T + L) \right]"
    r" = 2(c_1 + c_2)\bar{y}_2'(T) = p - h_{11}L - (p + b)F(\bar{y}_2(T))",
    given=[case11.equation],
    uses=["9", "10"],
)
on11.equation(
    "12/rate",
    r"\bar{y}_2'(L) = \frac{\bar{y}_2(T)}{T - L} - \frac{h_2}{4(c_1 + c_2)}(T - L)",
    case11.first_rate(2),
    uses=["10"],
)
on11.equation("12/curvature", CONVEX, uses=["8"])
on11.equation(
    "12/enough",
    r"\bar{y}_2'(t) \geq 0",
    says="The rate is never negative if it is not negative at L.",
    given=[relation(case11.first_rate(2), ">="), t >= L, t <= T],
)
paper.condition(
    "13",
    r"p \geq " + BORDER,
    relation(case11.first_rate(2), ">="),
    says="At the root of (11), the first rate is not negative exactly when this holds.",
    given=[case11.equation, RISING],
    uses=["11", "12"],
)
says = "Under (13), and for a demand with a density, equation (11) has exactly one root."
paper.claim("14/root", lambda: one_quantity(case11, least11), says=says, uses=["11", "13"])
says = "Under (13), the path (10) is optimal for (1')."
note = "The paper gives necessary conditions only. Convexity makes them sufficient."
is_optimal("14/optimal", case11, says, ["10", "11", "13"], note)

paper.condition("15", EULER, together.euler_lagrange[y2(t)], uses=["7"])
paper.condition(
    "16",
    r"(c_1 + c_2)\bar{y}_2'^2(\bar{r}_2) + h_2\bar{y}_2(\bar{r}_2)"
    r" - \bar{y}_2'(\bar{r}_2)(2(c_1 + c_2)\bar{y}_2'(\bar{r}_2)) = 0",
    together.transversality[r2],
    uses=["7"],
)
paper.condition("17", AT_SALE, at_sale, uses=["7", "surplus-slope"])
paper.equation(
    "18/from-rest",
    r"\bar{y}_2'(\bar{r}_2) = 0",
    says="A late start is a start from rest.",
    given=[*together.boundary, together.transversality[r2]],
    uses=["16"],
)
paper.equation(
    "18/path", r"\bar{y}_2(t) = \frac{h_2}{4(c_1 + c_2)}(t - \bar{r}_2)^2", case12.outputs[1], uses=["15", "16"]
)
paper.condition(
    "19",
    r"p = h_2(T - \bar{r}_2) + h_{11}L + (p + b)F\left(\frac{h_2}{4(c_1 + c_2)}(T - \bar{r}_2)^2\right)",
    case12.equation,
    uses=["17", "18"],
)
paper.condition(
    "20",
    "p < " + BORDER,
    relation(r2, ">", L),
    says="The root of (19) is a late start exactly when this holds.",
    given=[case12.equation, r2 <= T, RISING],
    uses=["19"],
)
on12.equation("proof-21/curvature", CONVEX, uses=["15"])
on12.equation(
    "proof-21/positive",
    r"\bar{y}_2(t) > 0",
    edits={"strict": (">", r"\geq")},
    says="The output is positive on the whole of [r2, T].",
    given=[CASE_1, all_of(r2 > L, r2 < T, t >= r2, t <= T)],
    note="It is 0 at the start itself. What the argument needs is a rate that is never negative, and that holds.",
)
relaxed_optimum("proof-21/relaxation", case12, case11, "problem (7)", {h1: 3, h2: 4, r2: 2}, ["7", "18", "19"])
start_exists(
    "21/root",
    case12,
    "(20)",
    uses=["19", "20"],
    note="If the penalty for a unit short is below the cost of transporting it, no unit is worth making. "
    "The paper has no such case: (20) holds, but every root of (19) lies after the sale.",
)
says = "Under (20), a root of (19) that is no later than T makes the path (18) optimal for (1')."
is_optimal("21/optimal", case12, says, ["18", "19", "20"])
