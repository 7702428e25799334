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
)

# Only two of the six constraints bind, which is why the model's problem has no others.
REDUNDANT = "So this constraint restricts nothing."
paper.claim(
    "redundant/inventory-1",
    relation(first.area, ">"),
    given=[FAST],
    says="The first phase's stock integral is positive at every allowed rate.",
    note=REDUNDANT,
)
paper.claim(
    "redundant/inventory-2",
    relation(second.area, ">"),
    given=[FAST, t2 > t1],
    says="The second phase's stock integral is positive when t_2 > t_1.",
    note=REDUNDANT,
)
paper.claim(
    "redundant/inventory-3",
    relation(third.area, ">"),
    given=[peak > S0],
    says="The third phase's stock integral is positive when the peak is above S_0.",
    note=REDUNDANT,
)
paper.claim(
    "redundant/peak",
    relation(second.last, ">", S0),
    given=[FAST, t2 > t1],
    says="The peak is above S_0 when t_2 > t_1.",
    note=REDUNDANT,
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
paper.premise("algorithm/step-3", r"\bar{X}_{i+1} = \bar{X}_i + \lambda_i \bar{S}_i")
paper.premise(
    "algorithm/step-5",
    r"\left|\frac{\pi(\bar{X}_i) - \pi(\bar{X}_{i+1})}{\pi(\bar{X}_i)}\right| \leq \epsilon",
    says="The search stops when a step barely changes the profit.",
    note="On a long, flat ridge this stops well short of the top, as it has in most rows of Table 1.",
)
