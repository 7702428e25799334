"""The paper's symbols and standing assumptions, and the certified instances that several claims share."""

from functools import cache
from typing import Any

import sympy as sp

from derivations.batch_sizing import PROBLEMS, model, paper
from derivations.batch_sizing.model import D, Q, c_S, c_T, d, h, i, j, m, p, p_max, p_min, q_1, rate
from flexsym import Exists, ForAll, Lemma, Solution, by_bounds, relation, solve

k = sp.Symbol("k", integer=True)
x = sp.Symbol("x", positive=True)  # a number of batches that may vary smoothly
other = sp.Symbol("p_prime", positive=True)
p_0 = model.design_rate

paper.notation(
    *(D, Q, c_S, c_T, d, h, i, j, k, m, p_max, p_min, q_1, sp.IndexedBase("p"), other, model.a_0, model.a_1, model.a_2),
    words=["TC", "IC", "PC", "TWI"],
    let={"c_s": c_S, "c_p": model.unit_cost, "lambda": model.growth, "p_0": p_0},
)

# All that the formulas need of d < p_min <= p <= p_max. A claim about one case is spared the other's assumption.
FASTER, EACH_FASTER = p > d, ForAll(i, rate[i] > d)
rigid, flexible = paper.section(given=[FASTER]), paper.section(given=[EACH_FASTER])

# The theorems need the limits too. The paper searches [p_min, p_0] and [p_0, p_max], so it takes p_0 to be feasible.
DESIGN = [p_min > d, p_0 > d, relation(p_0, ">=", p_min), relation(p_0, "<=", p_max)]
theorems = paper.section(given=DESIGN)
LIMITS = [EACH_FASTER, ForAll(i, rate[i] >= p_min), ForAll(i, rate[i] <= p_max)]

POLICIES = {
    "rigid-equal": model.rigid_equal,
    "rigid-unequal": model.rigid_unequal,
    "flexible-equal": model.flexible_equal,
    "flexible-unequal": model.flexible_unequal,
}


def solver(name: str) -> Any:
    return paper.model(name).built


@cache
def optimum(name: str, number: int) -> Solution:
    """Of a problem of Table 1."""
    return solve(paper.model(name), PROBLEMS[number - 1])


def not_convex(number: str, cost: sp.Expr, variable: sp.Symbol, rates: dict[sp.Symbol, int]) -> None:
    """A dear stock and a flat unit cost lift the cost above its chord, just after these rates."""
    values = {D: 1, d: 1, h: 9, c_S: 9, c_T: 9, model.a_0: sp.Rational(1, 1000), model.a_1: sp.Rational(1, 100)}
    values |= {model.a_2: 1, **rates, other: rates[variable] + sp.Rational(1, 10)}
    middle, end = (cost.xreplace({variable: place}) for place in ((variable + other) / 2, other))
    above = relation(middle, ">", (cost + end) / 2)
    lemma = Lemma(Exists(tuple(values), sp.And(*(speed > d for speed in (*rates, other)), above)))
    lemma.example(*values.values())
    paper.claim(f"{number}-not-convex", lemma, says=f"The cost ({number}) need not be convex in a rate.", uses=[number])


_BOUNDS: dict[sp.Symbol, tuple[float, float]] = {}


def least_cost(name: str, bounds: tuple[float, float]) -> sp.Symbol:
    """A symbol for a cost that the solver certifies to lie within these bounds."""
    cost = sp.Symbol(name, real=True)
    _BOUNDS[cost] = bounds
    return cost


def each_is_less(*pairs: tuple[Any, Any]) -> Any:
    """That in each pair of such costs, the first is less than the second."""
    return by_bounds(sp.And(*(relation(less, "<", more) for less, more in pairs)), _BOUNDS)


def decisions(plan: Any) -> dict[str, Any]:
    """A solver's plan, by the names of `model.problem`."""
    rates = plan["p"]
    named = {f"p_{k}": value for k, value in enumerate(rates, start=1)} if isinstance(rates, list) else {"p": rates}
    return {"Q": plan["Q"], **named}
