"""The constraints, and the search that the paper proposes."""

import sympy as sp

from derivations.stock_dependent import paper
from derivations.stock_dependent.model import S0, P, cycle, peak, t1, t2
from flexsym import relation

first, second, third, _ = cycle
FAST = r"D + (\theta + \gamma)S_0 - P < 0"
SHARE = r"\frac{\theta S_0}{P - D - \gamma S_0}"

for name, latex in {
    "rate": FAST,
    "inventory-1": "-Inv_1 < 0",
    "inventory-2": "-Inv_2 < 0",
    "inventory-3": "-Inv_3 < 0",
    "peak": "-I(t_2) + S_0 < 0",
    "order": "-t_2 + t_1 < 0",
}.items():
    paper.premise(f"constraints/{name}", latex)

paper.claim("real-t1/implication", f"0 < {SHARE} < 1", given=[FAST], uses=["6"])
paper.claim(
    "real-t1/necessary",
    f"0 < {SHARE}",
    given=[f"1 - {SHARE} > 0"],
    under=[r"P > D + \gamma S_0"],
    uses=["6"],
    says="The formula for t_1 is real only under the constraint on the rate.",
    note="A line slower than the demand at S_0 gives a real but negative t_1. The constraint is the right one.",
    step=True,
)

# Only two of the six constraints bind, which is why the model's problem has no others.
for name, statement, given, says in (
    ("inventory-1", relation(first.area, ">"), [FAST], "The first phase's stock integral is positive"),
    ("inventory-2", relation(second.area, ">"), [FAST, t2 > t1], "The second phase's is positive when t_2 > t_1"),
    ("inventory-3", relation(third.area, ">"), [peak > S0], "The third phase's is positive when the peak is above S_0"),
    ("peak", relation(second.last, ">", S0), [FAST, t2 > t1], "The peak is above S_0 when t_2 > t_1"),
):
    paper.claim(
        f"redundant/{name}", statement, given=given, says=f"{says}.", note="So this constraint restricts nothing."
    )

paper.premise("algorithm/step-1", r"G_j(X_1) < 0", says="The search starts at a feasible plan, which is not given.")
_profit = sp.Function("Pi")
paper.notation(_profit)
paper.equation(
    "algorithm/step-2",
    r"\bar{S}_i = -\frac{\partial \Pi(P)}{\partial P}",
    -sp.Derivative(-_profit(P), P),
    edits={"sign": (r"-\frac", r"\frac")},
    says="Minus the gradient of the profit is the steepest way down for minus the profit.",
    note="The paper prints the vector -∇π; this is its component along P, with Π for π. That direction lowers the "
    "profit, so as printed the search cannot leave its start. With the sign changed, it reaches the example's optimum.",
)
paper.premise(
    "algorithm/step-2-interior",
    r"G_j(X_i) < 0",
    says="Step 2 gives a direction only where no constraint is active.",
    note="Zoutendijk's method has a further step, which finds a direction along an active constraint, and the paper "
    "leaves it out. The search that `solve` reports stays inside, by shortening any step that would leave.",
)
paper.premise("algorithm/step-3", r"\bar{X}_{i+1} = \bar{X}_i + \lambda_i \bar{S}_i")
paper.premise(
    "algorithm/step-5",
    r"\left|\frac{\pi(\bar{X}_i) - \pi(\bar{X}_{i+1})}{\pi(\bar{X}_i)}\right| \leq \epsilon",
    says="The search stops when a step barely changes the profit.",
    note="On a long, flat ridge this stops short of the top, as it has in the longest runs of Table 1.",
)
