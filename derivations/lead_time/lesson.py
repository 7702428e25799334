"""The units and the exercises of the lesson. Each solution is derived from model.py."""

import sympy as sp

from derivations.lead_time import model
from derivations.lead_time.model import c1, c2, s, t, u, y1, y2
from flexsym import Exercise, Steps, along

UNITS = {
    "T": "days",
    "L": "days",
    "c1": "dollars/unit per unit/day",
    "c2": "dollars/unit per unit/day",
    "h1": "dollars/unit per day",
    "h2": "dollars/unit per day",
    "h11": "dollars/unit per day",
    "b": "dollars/unit",
    "p": "dollars/unit",
    "demand": "units",
}
_FROM_REST = model.output.subs({model.a: model.shared_bend, model.v: 0, model.e: t})  # t after a late start in Case 1


def late_duration() -> Exercise:
    quantity = sp.Symbol("q", positive=True)
    return Exercise(
        "**Exercise 2.** In Case 1.2 the line starts from rest and makes `q` units. For how long does it work? "
        "Use `q`, `c_1`, `c_2` and `h_2`.",
        Steps(_FROM_REST.subs(t, u), quantity, "by (18), the output after a time $u$ is the quantity").solve(u),
        hint="From rest, one stage makes $h u^2/(4c)$ in a time $u$. What are $c$ and $h$ in Case 1?",
    )


def late_cost() -> Exercise:
    running = sp.factor(along(model.running, {y1(t): _FROM_REST, y2(t): _FROM_REST}).subs(t, s))
    return Exercise(
        "**Exercise 3.** What does that plan cost in production and holding, if it works for a time `u`? "
        "Use `u`, `c_1`, `c_2` and `h_2`.",
        Steps("C", sp.Integral(running, (s, 0, u)), "add up the running cost, on (18)").evaluate().tidy(),
        hint="Put (18) into $(c_1 + c_2) y'^2 + h_2 y$, and integrate from 0 to $u$. The two terms come out equal.",
    )


def newsvendor() -> Exercise:
    share = sp.Symbol("F", real=True)
    free = model.marginal.subs({c1: 0, c2: 0, model.chance: share})
    return Exercise(
        "**Exercise 1.** If making were free, this would be the newsvendor's problem. What would $F(q)$ be at the best "
        "quantity? Use `p`, `b`, `h_11` and `L`.",
        Steps(free, 0, "(24), with $c_1 = c_2 = 0$").solve(share).tidy(),
        hint="Put $c_1 = c_2 = 0$ in (24), the condition on the last unit.",
    )
