"""Section 2.2: the quadratic unit cost."""

import sympy as sp

from derivations.short_season import model, paper
from derivations.short_season.model import P1, T1, quadratic_cost
from flexsym import convex, follows, relation

W, x, y = model.slope_coefficients()
COEFFICIENTS = {"W": W, "x": x, "y": y}
INSIDE = [T1 > 0, T1 < 1]

paper.premise("2.12", r"C_1 = C_0 + a(P_1 - P_0)^2")
paper.premise("2.13", r"C_2 = C_0 + a(P_2 - P_0)^2")

ROOTS = r"P_1 = \frac{-x \pm \sqrt{x^2 - 4yW}}{2y}"
plus, minus = (paper.printed(ROOTS.replace(r"\pm", sign), **COEFFICIENTS) for sign in "+-")

for name, root in [("plus", plus), ("minus", minus)]:
    paper.claim(
        f"2.14/{name}",
        follows(relation(sp.Derivative(quadratic_cost, P1), "="), at={P1: root}),
        says=f"The cost is stationary in P1 at the root with the {name} sign.",
        given=INSIDE,
        uses=["2.1"],
        note="With x, y and W as derived, and P1 ≤ P2. The text cites (2.5) and (2.8), and means (2.3) and (2.7).",
    )

paper.equation("2.15", r"x = 2aT_1(4P_0(1 + R(1 - T_1))(T_1 - 1) + 3DT_1(2 + R(1 - T_1)))", x)
SQUARE = r"y = 3aT_1(2 - 4T_1 - R(1 - T_1))(3T_1 - 2)"
paper.equation("2.16", SQUARE, y, given=INSIDE, edits={"bracket": (")(3T_1 - 2)", "(3T_1 - 2))")})
plus_as_printed = paper.printed(ROOTS.replace(r"\pm", "+"), **COEFFICIENTS | {"y": paper.printed(SQUARE)})
paper.equation(
    "2.17",
    r"""W = a(-3D^2(2 + R(1 - T_1)) - 4DP_0(2 + R(1 - T_1))(1 - T_1) + RP_0^2(T_1 - 1)^2)
    + (2K + C_0R(T_1 - 1))(T_1 - 1)T_1""",
    W,
    given=INSIDE,
    edits={"sign": ("- 4DP_0", "+ 4DP_0"), "factor": ("a(-3D^2", "aT_1(-3D^2")},
)

paper.claim(
    "positive-root",
    relation(plus, ">") & relation(minus, "<="),
    says="The root with the plus sign is the positive one.",
    given=[*INSIDE, relation(x**2 - 4 * y * W, ">="), relation(y, "!=")],
    instead=(
        "The root with the plus sign is the one at which the cost is convex in P1.",
        follows(convex(quadratic_cost, P1), at={P1: plus}),
    ),
    uses=["2.14"],
    step=True,
    note="Both roots can be positive, as in Example 2.4, or neither. The paper does pick the local minimum in P1.",
)
