"""The appendix: each step of the two proofs."""

import sympy as sp

from derivations.short_season import model, paper
from derivations.short_season.model import C1, C2, P0, P1, P2, T1, D, second_rate, smooth_cost
from flexsym import relation

# Lemma 2.1: a first rate between D and P0 is compared with an idle start followed by that same rate.

in_season = paper.section(given=[T1 > 0, T1 < 1])
fast_start = in_season.section(given=[D < P1, P1 <= P0, P1 * T1 <= D])


def saving(part: sp.Expr, unit: model.UnitCost) -> sp.Expr:
    priced = model.by_time(part.subs({C1: unit(P1), C2: unit(P2)}))
    return priced - priced.subs({P1: 0, T1: 1 - D / P1}, simultaneous=True)


fast_start.claim("proof-2.1/second-rate", relation(second_rate, "<", D), says="If P1 > D, then P2 < D.")
for name, part, op in [("production", model.production, ">="), ("holding", model.holding, ">")]:
    for unit in (model.linear, model.quadratic):
        fast_start.claim(
            f"proof-2.1/{name}/{unit.__name__}",
            relation(saving(part, unit), op),
            says=f"The idle start has {'a lower' if op == '>' else 'no higher a'} {name} cost.",
        )
for name, latex, derived in [
    ("fast-start", r"K[P_x + (P_x - D)/T_2]", model.by_time(model.switching)),
    ("idle-start", r"KP_x", model.switching.subs({P1: 0, P2: P1}, simultaneous=True)),
    ("difference", r"K(P_x - D)/T_2", saving(model.switching, model.linear)),
]:
    let = {"P_x": P1, "T_2": 1 - T1}
    fast_start.equation(f"proof-2.1/switching/{name}", latex, derived, let=let, uses=["2.7"])
fast_start.claim(
    "proof-2.1/total",
    relation(saving(model.any_cost, model.linear), ">"),
    says="The idle start is cheaper in all.",
    note="The proof leaves out P1 > P0. There it pays to swap the two stages, so the lemma stands.",
)

# Lemma 2.2: the derivatives of (2.8), repaired, in P1.

SLOPE = r"""\frac{\partial TC}{\partial P_1} = \frac{K + 2a(D - P_1)}{(T_1 - 1)} + a[2D - 2P_1 - (P_0 - 2P_1)RT_1^2]
    + [C_0R + a[P_0(4 + 3R) - 2(DR + 2P_1(2 + R))]T_1]/2"""
slope = smooth_cost.diff(P1)
slope_without_start_up = slope - model.switch(0, P1).diff(P1)
in_season.equation(
    "4.1/bracket",
    SLOPE,
    slope_without_start_up,
    says="The slope in P1, apart from the start-up charge.",
    note="Our copy has R_1 for the last T_1, which is read as a garbled letter.",
)
in_season.equation(
    "4.1/start-up",
    SLOPE.replace("]T_1]/2", "]]T_1/2"),
    slope,
    says="The slope in P1, with its bracket repaired.",
    edits={"charge": (r"\frac{K + 2a", r"K + \frac{K + 2a")},
    inherits={"start-up": slope_without_start_up},
    uses=["2.8"],
)
paper.equation(
    "4.2",
    r"\frac{\partial^2 TC}{\partial P_1^2} = \frac{2a(1+R(T_1-1)^2 - 2T_1)T_1}{T_1-1}",
    model.curvature(),
    uses=["2.8"],
)

ROOTS = {"T_11": "0", "T_12": r"(1+R - \sqrt{1+R})/R", "T_13": r"(1+R + \sqrt{1+R})/R"}
ZEROS = {name: paper.printed(latex) for name, latex in ROOTS.items()}
for name, root in ZEROS.items():
    says = f"The curvature is 0 at {name} = {root}."
    paper.claim(f"proof-2.2/{name}", relation(model.curvature(), "="), says=says, at={T1: root}, uses=["4.2"])
for name, latex in [
    ("positive", rf"{ROOTS['T_12']} > 0"),
    ("below-1", r"1 + (1 - \sqrt{1+R})/R < 1"),
    ("inside", r"0 \leq T_{12} < 1"),
    ("outside", r"T_{13} \geq 1"),
]:
    paper.equation(f"proof-2.2/{name}", latex, let=ZEROS)
for name, low, high in [("concave", "T_11", "T_12"), ("convex", "T_12", "T_13")]:
    paper.equation(
        f"proof-2.2/{name}",
        r"\frac{\partial^2 TC}{\partial P_1^2} < 0",
        says=f"The sign of the curvature for {low} < T1 < {high}, within the season.",
        let={"TC": smooth_cost},
        given=[ZEROS[low] < T1, ZEROS[high] > T1, T1 < 1],
        uses=["4.2"],
    )
