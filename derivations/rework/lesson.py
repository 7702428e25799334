"""The units and the exercises of the lesson. Each solution is derived from model.py."""

from derivations.rework import model, regimes
from derivations.rework.model import D, Q, p
from flexsym import Exercise, Steps

_UNITS = {
    "D": "units/year",
    "S": "dollars",
    "s": "years",
    "A": "dollars",
    "H": "dollars/unit per year",
    "p": "years/unit",
    "R": "dollars/unit",
    "q": "chance per unit",
    "alpha": "years/unit²",
    "r": "dollars/unit",
    "a": "dollars/year",
    "b": "dollar-years/unit²",
}


def units(names: str) -> dict[str, str]:
    return {name: _UNITS[name] for name in names.split()}


def no_supplier_stock() -> Exercise:
    steps = Steps("TC", model.fixed_quality.cost - model.supplier_holding, "(8), less the supplier's stock")
    return Exercise(
        "**Exercise 1.** Suppose that the supplier holds no stock, so that the cost per year is "
        "$D(S + A)/Q + (Q/2)(H + DRq)$. What is the best lot?",
        steps.differentiate(Q).equate(0).solve(Q),
        hint="Set the slope in $Q$ to 0, as for (9).",
    )


def quartic_at_capacity() -> Exercise:
    return Exercise(
        r"**Exercise 3.** A feasible $p$ lies between 0 and $1/D$. At $p = 0$, the quartic $g$ is $-R\alpha$. "
        "What is it at $p = 1/D$? Use `H`, `D`, `R` and `alpha`.",
        Steps("g", regimes.quartic(model.flexible), "(21)").substitute({p: 1 / D}).expand(),
        hint="The terms with $S + A$ have the factor $(1 - Dp)^2$, so they drop out.",
    )


def best_drift() -> Exercise:
    return Exercise(
        "**Exercise 2.** In the slack case of the model without a unit cost, what is the transition probability $q$ "
        "at the optimum? Use `alpha`, `H` and `R`.",
        Steps("q", model.drift, "haste costs quality").substitute(
            {p: regimes.best_time(model.flexible.cost)}, "put in (17)"
        ),
        hint=r"Put (17) into $q = \alpha/p$.",
    )
