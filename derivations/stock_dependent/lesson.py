"""The units and the exercises of the lesson. Each solution is derived from model.py."""

import sympy as sp

from derivations.stock_dependent import model
from derivations.stock_dependent.model import S0, C_h, I, P, T, t3, theta
from flexsym import Exercise, Steps

UNITS = {
    "D": "units/day",
    "gamma": "per day",
    "S0": "units",
    "theta": "per day",
    "r": "dollars/unit",
    "g": "dollars/day",
    "alpha": "dollars/unit per unit/day",
    "S_p": "dollars/unit",
    "C_h": "dollars/unit per day",
    "C_s": "dollars",
}
_area = sp.Symbol("A", real=True)


def resting_level() -> Exercise:
    return Exercise(
        "**Exercise 1.** If the line never stopped, at what level would the stock settle? "
        "Use `P`, `D`, `theta` and `gamma`.",
        Steps(model.cycle[1].rate, 0, "in phase 2, the stock no longer changes").solve(I).tidy(),
        hint="The stock stays in phase 2, and settles where $dI/dt = 0$.",
    )


def last_area() -> Exercise:
    sold = model.demand_below * (T - t3)
    balance = Steps(sold + theta * _area, S0, "what is sold and what spoils empty the shelf")
    return Exercise(
        "**Exercise 2.** There is a shorter way to the last phase's area. The $S_0$ units on the shelf at $t_3$ are "
        "either sold or spoil. What is that area? Use `S_0`, `D`, `gamma`, `theta`, `T` and `t_3`.",
        balance.both_sides(lambda side: (side - sold) / theta, "solve for the area $A$"),
        hint=r"Sales run at $D + \gamma S_0$ for the time $T - t_3$. Spoilage takes $\theta$ times the area.",
    )


def rate_without_decay() -> Exercise:
    daily = model.earnings(sp.S.One, _area) - model.earnings(sp.S.Zero, sp.S.Zero)
    steps = Steps("pi", daily, "what a day's running adds, with the stock at a level $A$")
    return Exercise(
        "**Exercise 3.** With no decay and free holding, at which rate does a line that never stops earn most? "
        "Use `S_p`, `r` and `alpha`.",
        steps.substitute({theta: 0, C_h: 0}).expand().differentiate(P).equate(0).solve(P).tidy(),
        hint="Stock then costs nothing. At the best rate, the cost of one more unit a day equals its price.",
    )
