"""Section 3: the formulas for forecast revisions."""

import sympy as sp

from derivations.short_season import EXAMPLE_2_3, model, paper
from derivations.short_season.claims.general import START_UP, beaten
from derivations.short_season.claims.linear import INSTEAD, REAL
from derivations.short_season.claims.plans import idle_start_is_best
from derivations.short_season.forecasts import remaining_rate
from derivations.short_season.model import P2, T1, D, T
from flexsym import relation

threshold = model.largest_idle_demand()

paper.equation("3.1", r"T_{1r} = T - \sqrt{\frac{2(K + aD)}{R(C_0 - aP_0)}}", model.idle_time(T), uses=["2.11"])
paper.equation(
    "3.2",
    r"D_N = \frac{-2K + (C_0 - aP_0)RT^2}{2a}",
    threshold,
    says="T1r is 0 at the demand D_N.",
    uses=["3.1"],
)
paper.claim(
    "D_N/below",
    idle_start_is_best,
    says="If D < D_N, it is optimal to start idle.",
    given=[threshold.subs(T, 1) > D],
    uses=["3.2"],
    note="Judged at T = 1, to which a change of the time unit brings any season.",
)
paper.claim(
    "D_N/above",
    beaten(model.linear, EXAMPLE_2_3 | {"K": 3}, sp.Eq(P2, D)),
    says="If D > D_N, the constant rate is optimal.",
    given=[REAL, threshold.subs(T, 1) < D],
    inherits={"T1r/constant-rate": relation(model.idle_time(), "<")},
    instead=INSTEAD,
    uses=["3.2"],
    note=f"So D_N is not the largest demand for which an idle start is optimal. {START_UP}",
)

# The procedure's formulas. At step 5, T is what was left of the season at the revision before.

now, before, stock = sp.symbols("T_i T_last I_last", nonnegative=True)
ORDERED = [before < now, now < 1]
paper.notation(now, before, stock, let={"T_{i-1}": before, "I_{i-1}": stock})
paper.equation("step-4", r"P_2^* = D_\mu/T", remaining_rate.subs(T1, 0), let={"D_mu": D}, uses=["2.3"])
paper.equation(
    "step-5/time",
    r"T = T - T_i",
    1 - now,
    says="The time that is left at revision i.",
    edits={"season": ("T - T_i", "1 - T_i")},
    let={"T": 1 - before},
    given=ORDERED,
    note="T_i is a date, so the update subtracts the earlier dates again. Table 3.1 uses 1 − T_i.",
)
paper.equation(
    "step-5/stock",
    r"I_i = I_{i-1} + \max\{(T_i - T_{i-1} - T_1^*), 0\}P_2^*",
    stock + P2 * (now - sp.Min(before + T1, now)),
    says="The stock at revision i.",
    let={"T_1_star": T1, "P_2_star": P2},
    given=ORDERED,
)
