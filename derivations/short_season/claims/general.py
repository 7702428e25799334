"""Section 2, before a unit cost is chosen; and the notation that the other sections share."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from derivations.short_season import EXAMPLE_2_3, INFLEXIBLE, model, paper
from derivations.short_season.claims.plans import RATES_RISE, STARTS_IDLE
from derivations.short_season.model import C0, C1, C2, P0, P1, P2, T1, T2, D, K, R, T, UnitCost, a
from flexsym import Problem, by_instance, rational_limit, solve

paper.notation(D, P0, C0, R, K, a, P1, P2, T1, T2, T, C1, C2, words=["TC"])
paper.assume(D <= P0)
START_UP = "The costs count the start-up charge K·P1, as (2.8) and the examples do and (2.7) does not."


def beaten(unit: UnitCost, data: Mapping[str, Any], *allowed: Any) -> Any:
    """At these data, the solver's plan is set against a proved bound on every plan whose rates are `allowed`."""

    def rates() -> dict[sp.Symbol, float]:
        plan = solve(paper.model(unit.__name__), data).plan
        return {P1: plan["P1"] if plan["T1"] else 0, P2: plan["P2"]}

    def limit(restricted: Problem, rival: Any) -> Any:
        return rational_limit(restricted, data, rival, margins=[-1e-3, -1e-4, -1e-5, -1e-6])

    return by_instance(model.problem_in_rates(unit), allowed, data, rates, limit)


for unit, data in [(model.linear, EXAMPLE_2_3 | {"K": 4.5}), (model.quadratic, INFLEXIBLE)]:
    paper.claim(
        f"rates-around-design/{unit.__name__}",
        beaten(unit, data, P1 <= P0, P2 >= P0),
        says="An optimal plan has P1 ≤ P0 ≤ P2.",
        instead=("An optimal plan has P1 ≤ D ≤ P2, and P2 may lie below P0.", RATES_RISE),
        note="A faster second stage also needs a larger change of rate, which can cost more than it saves. " + START_UP,
    )

paper.equation(
    "2.1",
    r"TC = \frac{1}{2}RC_1T_1^2P_1 + RC_1T_1T_2P_1 + \frac{1}{2}RC_2T_2^2P_2 + C_1T_1P_1 + C_2T_2P_2 + f(P_1, P_2)",
    model.any_cost,
    let={"f": sp.Lambda((P1, P2), model.switching)},
    note="f is read as the plan's whole switching cost.",
)
paper.premise("2.2", r"T_1 + T_2 = T")
paper.premise("2.3", r"P_1T_1 + P_2T_2 = D")
paper.premise("2.4", r"T_1 + T_2 = 1")
paper.lemma("2.1", RATES_RISE, says="An optimal plan has P1 ≤ D ≤ P2, whatever the unit cost.", uses=["2.1"])

for unit in (model.linear, model.quadratic):
    paper.claim(
        f"idle-start/{unit.__name__}",
        STARTS_IDLE[unit],
        says="An optimal plan starts idle, unless its rate is constant.",
        uses=["lemma-2.1"],
        note="The paper's procedures and examples rely on this, but its argument reaches only the linear case with "
        f"T1 < T1C. It holds for every T1, as long as D ≤ P0. {START_UP}",
    )
