"""Section 2.1: the linear unit cost."""

from typing import Any

import sympy as sp

from derivations.short_season import EXAMPLE_2_3, model, paper
from derivations.short_season.claims.general import START_UP, beaten
from derivations.short_season.claims.plans import CONSTANT_IS_OPTIMAL, STARTS_IDLE
from derivations.short_season.model import C0, P0, P1, P2, T1, D, K, R, a, second_rate, smooth_cost
from flexsym import Shape, convex, follows, relation, solution

true_cost = model.cost(model.linear)
constant_cost = model.constant_cost(model.linear)
T1C, T1r = model.concavity_threshold(), model.idle_time()

SLOW_START = [T1 > 0, T1 < 1, P1 <= D]
FROM_SMOOTH = "2.8/absolute-values"

paper.premise("2.5", r"C_1 = C_0 + a |P_1 - P_0|")
paper.premise("2.6", r"C_2 = C_0 + a |P_2 - P_0|")

SWITCHING = r"f(P_1, P_2) = K |P_1 - P_2|"
paper.premise("2.7", SWITCHING)
paper.equation(
    "start-up",
    SWITCHING,
    model.switching,
    says="(2.7) is the switching cost that (2.8) and the examples use.",
    note="(2.8), the examples and the tables also charge K·P1 for starting the idle line.",
)

TOTAL = r"""TC = [aD(4P_1 - 2P_0 + DR - P_0R) + 2P_1(K - a) - 2[K + a(D - P_1)](D - P_1)/(T_1 - 1)
    + a[P_0(4P_1 + DR + 3P_1R) - 2P_1(2P_1 + (D + P_1)R)]T_1
    - 2a(P_0 - P_1)P_1RT_1^2 + C_0[P_1RT_1 + D(2 + R - RT_1)]]/2"""
paper.equation("2.8/algebra", TOTAL, smooth_cost, says="The cost, where P1 ≤ P0 ≤ P2.", given=[T1 < 1], uses=["2.1"])
paper.claim(
    FROM_SMOOTH,
    relation(smooth_cost, "=", true_cost),
    says="The absolute values may be dropped for a plan with P2 ≥ P0 or P2 = D.",
    given=[*SLOW_START, (second_rate >= P0) | sp.Eq(P1, D)],
    under=[second_rate >= P0],
    note="Below P0 the dropped sign turns the penalty into a discount. So the constant rate is mispriced, and the "
    f"procedure misses every optimum that starts idle and then runs at P0 or less. {START_UP}",
)
paper.equation("2.9", r"T_{1C} = \frac{1 + R - \sqrt{1 + R}}{R}", T1C, says="The curvature in P1 changes sign at T1C.")

# Lemma 2.2 is judged on chords from P1 up to a second rate, since a second derivative cannot see the kink at P2 = P0.

other = sp.Symbol("P_x", nonnegative=True)


def midpoint(cost: sp.Expr, op: str) -> Any:
    return relation(cost.subs(P1, (P1 + other) / 2), op, (cost + cost.subs(P1, other)) / 2)


for shape, op, side, chord in [
    ("concave", ">=", T1 < T1C, {"T1": 0.3, "P1": 60_000, "Px": 90_000}),
    ("convex", "<=", T1 > T1C, {"T1": 0.7, "P1": 96_000, "Px": 100_000}),
]:
    paper.lemma(
        f"2.2/{shape}",
        follows(midpoint(true_cost, op), trying=EXAMPLE_2_3 | chord),
        says=f"The cost is {shape} in P1 when T1 is {'below' if shape == 'concave' else 'above'} T1C.",
        given=[T1 > 0, T1 < 1, side, other >= P1, other <= D],
        under=[second_rate.subs(P1, other) >= P0],
        inherits={FROM_SMOOTH: midpoint(smooth_cost, op)},
        note="The true cost has an upward kink where P2 = P0, and is concave beyond it for every T1. "
        "The witness is a chord from P1 to Px, with Example 2.3's data.",
    )


paper.claim(
    "first-rate-at-an-end",
    follows(
        relation(true_cost, ">=", sp.Min(true_cost.subs(P1, 0), constant_cost, evaluate=False)),
        trying={**EXAMPLE_2_3, "a": 1e-3, "T1": 0.4, "P1": 85_000},
    ),
    says="For a given T1 below T1C, the best P1 is 0 or D.",
    given=[*SLOW_START, T1 < T1C],
    inherits={FROM_SMOOTH: relation(smooth_cost, ">=", sp.Min(*(smooth_cost.subs(P1, end) for end in (0, D))))},
    instead=("If T1 is chosen too, the best P1 is 0 or D.", STARTS_IDLE[model.linear]),
    uses=["lemma-2.1", "lemma-2.2"],
)

# From here on the first stage is idle.

idle_cost, idle_rate = true_cost.subs(P1, 0), second_rate.subs(P1, 0)
paper.equation(
    "2.10",
    r"\frac{\partial^2 TC}{\partial T_1^2} = \frac{2D(K + aD)}{(1 - T_1)^3} > 0",
    let={"TC": idle_cost},
    given=[T1 < 1, idle_rate > P0],
    note="Judged where the paper works, at P2 > P0. Its text cites (2.9) for the cost, and means (2.8).",
)
paper.claim(
    "convex-in-T1",
    convex(idle_cost, T1),
    says="With P1 = 0, the cost is convex in T1.",
    given=[T1 < 1],
    under=[idle_rate > P0],
    inherits={FROM_SMOOTH: convex(smooth_cost.subs(P1, 0), T1)},
    uses=["2.10"],
)
paper.equation(
    "2.11",
    r"T_{1r} = 1 - \sqrt{\frac{2(K + aD)}{R(C_0 - aP_0)}}",
    T1r,
    says="With P1 = 0, (2.8) is stationary at T1r.",
    uses=["2.8"],
    note="It is real only if C0 > a·P0.",
)

REAL = a * P0 < C0
real = paper.section(given=[REAL])
real.claim("T1r/at-most-1", relation(T1r, "<=", 1), says="T1r never exceeds 1.", uses=["2.11"])

# Solved for R, the equation T1 = T1r has no square root, which the prover finds far easier.
matching_R = solution((1 - T1r) ** 2 - (1 - T1) ** 2, R, [REAL, T1 < 1])


def local_minimum(cost: sp.Expr) -> Any:
    in_time, in_rate = sp.Derivative(cost, T1), sp.Derivative(cost, P1)
    conditions = relation(in_time, "=") & convex(cost, T1, strictly=True) & relation(in_rate, ">")
    return follows(conditions, at={P1: 0, R: matching_R})


paper.claim(
    "T1r/local-minimum",
    local_minimum(true_cost),
    says="If T1r > 0, staying idle until T1 = T1r is a local minimum.",
    given=[REAL, T1 > 0, T1 < 1],
    under=[T1 > 1 - D / P0],
    inherits={FROM_SMOOTH: local_minimum(smooth_cost)},
    uses=["2.11"],
    note="For a smaller T1r the second rate would be below P0, and it pays to wait longer. The witness's R is the "
    "one that makes T1r equal its T1.",
)


def never_beaten(cost: sp.Expr) -> Any:
    """No plan beats P1 = D. On (2.8), that is the paper's own argument: no idle start beats T1 = 0."""
    return relation(cost, ">=", cost.subs(T1, 0).subs(P1, D))


INSTEAD = ("The constant rate is optimal if K ≥ aD + R(C0 + aP0)/2.", CONSTANT_IS_OPTIMAL)

paper.claim(
    "T1r/constant-rate",
    beaten(model.linear, EXAMPLE_2_3 | {"K": 3}, sp.Eq(P2, D)),
    says="If T1r ≤ 0, the constant rate is optimal.",
    given=[REAL, T1r <= 0],
    inherits={FROM_SMOOTH: follows(never_beaten(smooth_cost.subs(P1, 0)), given=[T1 < 1])},
    instead=INSTEAD,
    uses=["2.11"],
    note=f"The procedure never tries an idle start and then a rate of P0 or less, often the optimum. {START_UP}",
)

negative = relation(T1r, "<")
real.claim("insight-1/rises-with-R", Shape("increasing", T1r, R), says="T1r rises with R.")
real.claim("insight-1/negative", negative, says="T1r is negative once R is small enough.", given=[R < 2 * K / C0])
paper.claim(
    "insight-1/start-at-once",
    follows(never_beaten(idle_cost.subs(R, 0))),
    says="Once R is small enough, it is optimal to start at once.",
    given=[T1 < 1],
    inherits={FROM_SMOOTH: never_beaten(smooth_cost.subs({P1: 0, R: 0}))},
    instead=INSTEAD,
    note="The witness is for R = 0, and by continuity holds for small R: waiting, so as to run at P0, saves on the "
    f"unit cost. {START_UP}",
)
real.claim("insight-2/negative", negative, says="T1r is negative once K is large enough.", given=[K >= R * C0 / 2])
paper.claim(
    "insight-2/no-change",
    CONSTANT_IS_OPTIMAL,
    says="Once K is large enough, the constant rate is optimal.",
    note="K ≥ aD + R(C0 + aP0)/2 is large enough. T1r < 0 is not.",
)
real.claim("insight-3/falls-with-a", Shape("decreasing", T1r, a), says="T1r rises as a falls.")
paper.claim("insight-3/limit", relation(T1r, "=", 1), says="T1r is 1 at a = K = 0.", at={a: 0, K: 0})
