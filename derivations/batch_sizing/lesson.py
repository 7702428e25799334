"""The units and the exercises of the lesson. Each solution is derived from model.py."""

import sympy as sp

from derivations.batch_sizing import model
from derivations.batch_sizing.model import d, m, p
from flexsym import Exercise, Steps

UNITS = {
    "D": "units",
    "d": "units/period",
    "h": "dollars/unit per period",
    "c_S": "dollars",
    "c_T": "dollars",
    "a0": "dollars/unit per (unit/period)²",
    "a1": "dollars/unit per unit/period",
    "a2": "dollars/unit",
    "p_min": "units/period",
    "p_max": "units/period",
}


def two_batches() -> Exercise:
    return Exercise(
        "**Exercise 1.** With two equal batches, what is a lot's time-weighted stock? Use `Q` and `d`.",
        Steps("I", model.rigid_equal().stock, "the regular and the waiting stock").substitute({m: 2}).expand(),
        hint="Add the four triangles and the one wait. By Theorem 2, the rate should cancel.",
    )


def best_count() -> Exercise:
    count = sp.Symbol("m", positive=True)
    product = (model.fixed_cost * model.rigid_equal().carrying_per_unit).subs(m, count)
    steps = Steps("X", sp.factor(product), "the part of (7) that depends on $m$", [p > d]).collect(count)
    return Exercise(
        "**Exercise 2.** With equal batches and a fixed rate, treat $m$ as a real number. Which $m$ minimises (7)? "
        "Use `c_S`, `c_T`, `p` and `d`. What happens as $p$ approaches $d$?",
        steps.differentiate(count).equate(0).solve(count, "solve for $m$, which has no bound as $p$ approaches $d$"),
        hint="Only the product $(c_S + m c_T) W$ depends on $m$. It has a term in $m$ and one in $1/m$.",
    )


def growing_lot() -> Exercise:
    return Exercise(
        "**Exercise 3.** Three growing batches are made at the rates `p_1`, `p_2` and `p_3`. The first has the size "
        "`q_1`, and the demand rate is `d`. How large is the lot?",
        model.written_out(model.flexible_unequal().lot, 3),
        hint="A batch is made while the one before it is used. Does the first rate play any part?",
        assume=[model.rates(1)[0] > d],
    )
