"""The units and the exercises of the lesson. Each solution is derived from model.py."""

import sympy as sp

from derivations.short_season import model
from derivations.short_season.model import C2, P0, P1, P2, T2, D, K, a
from flexsym import Exercise, Steps

UNITS = {
    "D": "units",
    "P0": "units/year",
    "C0": "dollars/unit",
    "R": "share per year",
    "K": "dollars per unit/year",
    "a": "dollars/unit per unit/year",
}


def _one_stage(rate: sp.Expr, unit_cost: sp.Expr) -> Steps:
    """The cost of waiting, and then making everything at one rate."""
    steps = Steps("TC", model.any_cost.subs(P1, 0), "(2.1), with nothing made in the first stage", [D <= P0])
    return steps.substitute({P2: rate, T2: D / rate}).substitute({C2: unit_cost}, "put in the unit cost at that rate")


def constant_rate() -> Exercise:
    return Exercise(
        r"**Exercise 1.** What does the constant rate $P_1 = P_2 = D$ cost, if $D \le P_0$?",
        _one_stage(D, model.slow(D)),
        hint="The rate is $P_0 - D$ below the design rate. On average a unit is held for half the season. "
        "Starting the line costs money too.",
    )


def design_rate() -> Exercise:
    return Exercise(
        "**Exercise 2.** What does it cost to wait, and then make everything at the design rate?",
        _one_stage(P0, model.linear(P0)),
        hint="How long does the run last? On average a unit is held for half of that.",
    )


def slow_run() -> Exercise:
    cost = model.rising_cost(model.slow, model.slow).subs({P1: 0, P2: D / T2})
    steps = Steps("TC", cost, "an idle start, and then a rate below $P_0$", [a * D < K])
    return Exercise(
        "**Exercise 3.** Repeat the derivation of (2.11) on the side that the paper leaves out, where $D/T_2 < P_0$. "
        "Which run length $T_2$ is stationary, if $K > aD$?",
        steps.collect(T2).differentiate(T2).equate(0).solve(T2),
        hint="The unit cost is now $C_0 + a(P_0 - D/T_2)$. What has happened to the sign of $a$?",
    )


def smallest_switching_cost() -> Exercise:
    run = model.best_run(sp.S.Zero, model.slow, model.slow)
    return Exercise(
        "**Exercise 4.** Use that answer to find the smallest $K$ at which the constant rate is optimal, if $D < P_0$.",
        Steps(run**2, 1, "the square of the stationary run is that of the season").solve(K),
        hint="Waiting stops paying when the stationary run is as long as the season.",
    )
