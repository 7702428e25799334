"""Examples 2.3 and 2.4."""

import sympy as sp

from derivations.short_season import COSTLY_STOCK, COSTLY_SWITCH, EXAMPLE_2_3, EXAMPLE_2_4, INFLEXIBLE, model, paper
from derivations.short_season.claims.general import START_UP, beaten
from derivations.short_season.claims.linear import FROM_SMOOTH, T1r
from derivations.short_season.claims.plans import STARTS_IDLE
from derivations.short_season.claims.quadratic import plus, plus_as_printed
from derivations.short_season.model import P0, P1, P2, T1, D, UnitCost, linear, quadratic
from flexsym import put_data, relation

SIX_FIGURES = "The printed cost ends in 0, and is read as rounded to six figures."


def idle_plan(label: str, unit: UnitCost, data: dict, times: tuple[str, str], rate: str, cost: str) -> None:
    """A printed plan with an idle start. Its second stage is recomputed from the printed T1."""
    note = SIX_FIGURES if "e" in cost else ""
    paper.plan(f"{label}/plan", model.problem(unit), data, {P1: 0, T1: times[0]}, cost, best=unit.__name__, note=note)
    paper.number(f"{label}/T2", times[1], 1 - T1, rounded={T1: times[0]})
    paper.number(f"{label}/P2", rate, model.second_rate.subs(P1, 0), data, rounded={T1: times[0]})


# (2.8) has no one value for the constant rate, since it varies with T1. At this T1 it gives what the paper prints.
mispriced = model.smooth_cost.subs({P1: D, T1: sp.Rational("0.0909")})
idle_cost = model.cost(linear).subs({P1: 0, T1: T1r})
best = sp.Symbol("best")

for case, data, constant, times, rate, cost, saving in [
    ("base", EXAMPLE_2_3, "5371328", ("0.4649", "0.5351"), "186892", "5289973", "81355"),
    ("costly-stock", COSTLY_STOCK, "5745839", ("0.6216", "0.3784"), "264305", "5.46004e6", "285799"),
]:
    label = f"example-2.3/{case}"
    paper.number(
        f"{label}/constant-cost",
        constant,
        model.constant_cost(linear),
        data,
        says="The cost of the constant rate.",
        inherits={FROM_SMOOTH: mispriced},
        note="The printed figure is (2.8), repaired, at P1 = D and T1 = 0.0909, which is 1 − D/P0.",
    )
    paper.number(f"{label}/T1", times[0], T1r, data, uses=["2.11"])
    idle_plan(label, linear, data, times, rate, cost)
    paper.number(
        f"{label}/saving",
        saving,
        model.constant_cost(linear) - idle_cost,
        data,
        says="The saving over the constant rate.",
        inherits={f"{label}/constant-cost": int(constant) - int(float(cost))},
    )

at_design_rate = model.cost(linear).subs({P1: 0, T1: 1 - D / P0})
constant, start_up = (put_data(x, COSTLY_SWITCH) for x in (model.constant_cost(linear), model.switch(sp.S.Zero, D)))
paper.claim(
    "example-2.3/costly-switch",
    beaten(linear, COSTLY_SWITCH, sp.Eq(P2, D)),
    says="With R = 0.10 and K = 2, the constant rate is optimal.",
    inherits={"T1r/constant-rate": lambda: relation(put_data(T1r, COSTLY_SWITCH), "<=")},
    instead=(
        "Staying idle until 1 − D/P0, and then running at P0, is cheaper.",
        relation(put_data(at_design_rate, COSTLY_SWITCH), "<", constant),
    ),
    uses=["start-up"],
    note=f"{START_UP} The constant rate costs {float(constant):,.0f} with that charge. Without it, it costs "
    f"{float(constant - start_up):,.0f}, and is the cheaper of the two.",
)

paper.number("example-2.4/constant-cost", "5401500", model.constant_cost(quadratic), EXAMPLE_2_4)
idle_plan("example-2.4", quadratic, EXAMPLE_2_4, ("0.14085", "0.85915"), "116394", "5.33670e6")
paper.number(
    "example-2.4/saving",
    "64800",
    model.constant_cost(quadratic) - best,
    EXAMPLE_2_4,
    rounded={best: "5.33670e6"},
    says="The saving over the constant rate.",
)
paper.plan(
    "example-2.4/inflexible",
    model.problem(quadratic),
    INFLEXIBLE,
    {P1: INFLEXIBLE["D"], T1: 0},
    "6396500",
    best="quadratic",
)
paper.claim(
    "quadratic-procedure",
    lambda: relation(put_data(plus, EXAMPLE_2_4), "<="),
    says="With (2.16) and (2.17) repaired, the root (2.14) is not positive at Example 2.4's T1, so that P1 = 0.",
    inherits={"2.16": lambda: relation(put_data(plus_as_printed, EXAMPLE_2_4), "<=")},
    given=[sp.Rational("0.140845") <= T1, sp.Rational("0.140855") >= T1],
    instead=("Set P1 = 0 and search T1: with D ≤ P0, an optimal plan starts idle.", STARTS_IDLE[quadratic]),
    uses=["2.14"],
    note="With (2.16) as printed and (2.17) repaired, the root is −133,809, which gives the paper's P1 = 0. With both "
    "as printed it is not real. The example's plan is optimal, but the repaired procedure does not find it: it "
    "follows a local minimum in P1, and never tries P1 = 0 while that is positive.",
)
